//! The slips that bookkeepers look for first when the books are out by a given amount.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use rust_decimal::Decimal;

use crate::calendar::Date;
use crate::error::Result;
use crate::event::{Entry, Kind, Nature, Subtotal, slug};
use crate::history::{Event, Filter, Found, History};
use crate::money::{self, counted, dollars};
use crate::replay::Fund;

const SHOWN_OF_EACH: u64 = 3;
/// How far beyond the year an entry may have been misdated.
const CUT_OFF_DAYS: i32 = 45;

/// In the order in which they are offered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Slip {
    Extra,
    WrongSign,
    Transposed,
    Slid,
    Misdated,
    LikeAMissingOne,
}

impl Slip {
    /// Why `recorded` might stand where `right` would close the break.
    fn between(recorded: i128, right: i128) -> Option<Self> {
        let is_slid = [10, 100, 1000]
            .iter()
            .any(|shift| recorded == right * shift || right == recorded * shift);
        match right {
            _ if recorded == 0 => None,
            0 => Some(Self::Extra),
            _ if right == -recorded => Some(Self::WrongSign),
            _ if right == 2 * recorded => Some(Self::LikeAMissingOne),
            _ if is_slid => Some(Self::Slid),
            _ => is_transposed(recorded, right).then_some(Self::Transposed),
        }
    }

    fn explained(self, right: i128) -> String {
        let right = money::amount(dollars(right));
        match self {
            Self::Extra => {
                "is of that size, and may be recorded twice or not belong in the year".into()
            }
            Self::WrongSign => "is half that size, and may have the wrong sign or direction".into(),
            Self::Transposed => {
                format!("may have two digits transposed, as {right} would close the break")
            }
            Self::Slid => {
                format!("may have its decimal point misplaced, as {right} would close the break")
            }
            Self::Misdated => "is of that size, and may belong in the year".into(),
            Self::LikeAMissingOne => "is of that size, so another like it may be missing".into(),
        }
    }
}

/// Whether swapping two neighboring digits of one gives the other.
fn is_transposed(one: i128, other: i128) -> bool {
    if (one - other) % 9 != 0 || one.signum() != other.signum() {
        return false;
    }
    let (mut one, mut other) = (one.abs(), other.abs());
    while one != other && one % 10 == other % 10 {
        (one, other) = (one / 10, other / 10);
    }
    one != other
        && one / 100 == other / 100
        && one % 10 == other / 10 % 10
        && other % 10 == one / 10 % 10
}

/// Visits the money events between two dates that are neither reversed nor reversals.
fn standing(
    history: &History,
    fund: &Fund,
    kinds: impl Iterator<Item = Kind>,
    dates: &RangeInclusive<Date>,
    mut visit: impl FnMut(&Found<'_>, &Entry<'_>),
) -> Result<()> {
    let events = kinds.map(|kind| kind.name().into()).collect();
    let filter =
        Filter { from: Some(*dates.start()), to: Some(*dates.end()), events, ..Filter::default() };
    history.scan(fund.commit, &filter, |found| {
        if let Event::Money { entry, reverses: None } = &found.event
            && !fund.is_reversed(found.id)
        {
            visit(found, entry);
        }
        Ok(())
    })
}

fn describe(found: &Found<'_>, entry: &Entry<'_>) -> String {
    let place = if found.source.is_empty() {
        String::new()
    } else {
        format!("{}:{}: ", found.source, found.row)
    };
    format!("{} ({place}{entry})", found.id)
}

/// What could explain a statement of net assets at `date` that is `difference` above what was stated
/// at `opened` and the flows since. The two days are one where a value is brought forward.
pub(crate) fn likely_causes(
    history: &History,
    fund: &Fund,
    opened: Date,
    date: Date,
    difference: Decimal,
) -> Result<Vec<String>> {
    let difference = money::round(difference * Decimal::ONE_HUNDRED, 0).mantissa();
    let calendar = fund.calendar();
    // An opening value that a statement bears out, or that one takes the place of, is no suspect.
    let has_statement =
        Kind::of_nature(Nature::Statement).any(|kind| fund.sum(kind, opened, opened).is_recorded());
    let is_opening_suspect = opened == date || !has_statement;
    let mut found_slips = BTreeMap::<Slip, (u64, Vec<String>)>::new();
    let mut note = |slip: Slip, right: i128, subject: &dyn Fn() -> String| {
        let (count, shown) = found_slips.entry(slip).or_default();
        *count += 1;
        if *count <= SHOWN_OF_EACH {
            shown.push(format!("{} {}", subject(), slip.explained(right)));
        }
    };
    // The amount that would close the break, for an entry that adds to the statement or to the books.
    let right = |kind: Kind, cents: i128| match (kind, kind.nature()) {
        (Kind::StatementAsset, _) | (_, Nature::Outflow) => cents - difference,
        _ => cents + difference,
    };
    let mut batches = BTreeMap::<(u64, Date, Kind), Subtotal>::new();
    let kinds =
        Kind::flows().chain(Kind::of_nature(Nature::Statement)).chain([Kind::BroughtForward]);
    let dates = opened.plus_days(-CUT_OFF_DAYS)..=date.plus_days(CUT_OFF_DAYS);
    standing(history, fund, kinds, &dates, |found, entry| {
        let counts = match entry.kind.nature() {
            Nature::Statement => calendar.close_of(entry.date) == date || entry.date == date,
            Nature::Certified => {
                is_opening_suspect
                    && calendar.close_of(entry.date) == opened
                    && slug(entry.category) == "market_value"
            }
            _ => opened < entry.date && entry.date <= date,
        };
        let (cents, right) = (entry.cents.into(), right(entry.kind, entry.cents.into()));
        let slip = match Slip::between(cents, right) {
            slip if counts => slip,
            Some(Slip::LikeAMissingOne) if entry.kind.is_flow() && opened < date => {
                Some(Slip::Misdated)
            }
            _ => None,
        };
        if let Some(slip) = slip {
            note(slip, right, &|| describe(found, entry));
        }
        if counts && entry.kind.is_flow() {
            batches.entry((found.id.commit, entry.date, entry.kind)).or_default().add(cents);
        }
    })?;
    for ((commit, date, kind), batch) in batches.into_iter().filter(|(_, batch)| batch.count > 1) {
        let right = right(kind, batch.cents);
        let is_whole =
            |slip: &Slip| matches!(slip, Slip::Extra | Slip::WrongSign | Slip::LikeAMissingOne);
        if let Some(slip) = Slip::between(batch.cents, right).filter(is_whole) {
            let rows = counted(batch.count, &format!("{kind} event"));
            note(slip, right, &|| format!("the batch of {rows} on {date} in commit {commit}"));
        }
    }
    let mut causes = Vec::new();
    for (count, shown) in found_slips.into_values() {
        causes.extend(shown);
        if count > SHOWN_OF_EACH {
            causes.push(format!("and {} like those", counted(count - SHOWN_OF_EACH, "other")));
        }
    }
    Ok(causes)
}

#[cfg(test)]
mod tests {
    use super::Slip;

    #[test]
    fn slips_are_told_by_the_amount_that_would_be_right() {
        let cases = [
            (3_184_279_600, 3_184_297_600, Some(Slip::Transposed)),
            (-1_050, -150, Some(Slip::Transposed)),
            (12_300, 32_100, None),
            (12_300, 12_309, None),
            (12_300, 1_230, Some(Slip::Slid)),
            (12_300, -12_300, Some(Slip::WrongSign)),
            (12_300, 0, Some(Slip::Extra)),
            (12_300, 24_600, Some(Slip::LikeAMissingOne)),
            (0, 900, None),
        ];
        for (recorded, right, slip) in cases {
            assert_eq!(Slip::between(recorded, right), slip, "{recorded} {right}");
        }
    }
}
