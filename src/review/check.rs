//! Reconciling every year of a fund.

use std::collections::BTreeSet;

use rust_decimal::Decimal;

use super::own_difference::{Rolled, Roller, Stated};
use crate::calendar::Date;
use crate::error::Result;
use crate::event::{Kind, Nature};
use crate::figure::Fig;
use crate::money::amount;
use crate::replay::Fund;
use crate::valuation::ids::Id;
use crate::valuation::{Break, DerivedYears};

/// One year-end, or one statement between year-ends.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct YearCheck {
    /// The fiscal year that it ends or falls in.
    pub fiscal_year: i32,
    /// Its date.
    pub date: Date,
    /// How it came out.
    pub status: YearStatus,
    /// Market value without the receivable, by the flows; after a missing year, from the next statement.
    pub replayed: Option<Decimal>,
    /// The same by the statement of net assets.
    pub statement: Option<Decimal>,
    /// The part of [`Self::difference`] that arose since the last year-end that states net assets.
    pub own_difference: Option<Decimal>,
    /// A market value that is brought forward, less what the year's own flows lead to.
    pub unexplained: Option<Decimal>,
    /// The commit that closed the year, if it is closed.
    pub closed_by: Option<u64>,
}

impl YearCheck {
    /// The statement less the flows.
    pub fn difference(&self) -> Option<Decimal> {
        self.statement?.checked_sub(self.replayed?)
    }
}

/// How a year came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum YearStatus {
    /// The flows arrive at the statement.
    Ties,
    /// Something does not add up.
    Break,
    /// It, or a year before it, is a gap or has no basis.
    CannotBeValued,
    /// Its closing value is stated, not rolled.
    BroughtForward,
    /// It has a statement, but nothing to roll from.
    NoOpeningValue,
    /// It has flows, but nothing to prove them by.
    NoStatement,
    /// It adds up, and only carries the difference of an earlier year.
    EarlierDifference,
    /// Its own difference is within the tolerance.
    Rounding,
}

impl YearStatus {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Ties => "ties",
            Self::Break => "break",
            Self::CannotBeValued => "cannot be valued",
            Self::BroughtForward => "brought forward",
            Self::NoOpeningValue => "no opening value",
            Self::NoStatement => "no statement",
            Self::EarlierDifference => "earlier difference",
            Self::Rounding => "rounding",
        }
    }
}

#[derive(Default)]
pub(crate) struct Findings {
    pub years: Vec<YearCheck>,
    pub breaks: Vec<Break>,
    /// Each amount to look for a cause of, after the days between which it arose.
    pub differences: Vec<(Date, Date, Decimal)>,
    tolerance: Decimal,
    roller: Roller,
}

/// A year's own difference of no more than `tolerance` is rounding.
pub(crate) fn check(fund: &Fund, tolerance: Decimal) -> Result<Findings> {
    let mut checked = Findings { tolerance, ..Findings::default() };
    let calendar = fund.calendar();
    let dates = |natures: &[Nature]| -> BTreeSet<Date> {
        let keys = fund.all_totals().map(|posted| &posted.total.key);
        let keys = keys.filter(|key| natures.contains(&key.kind.nature()));
        let dates: BTreeSet<(Date, Kind)> =
            keys.map(|key| (calendar.effective(key.kind, key.date), key.kind)).collect();
        dates
            .into_iter()
            .filter(|&(date, kind)| fund.sum(kind, date, date).is_recorded())
            .map(|(date, _)| date)
            .collect()
    };
    let statements: BTreeSet<Date> =
        dates(&[Nature::Statement]).into_iter().map(|date| calendar.close_of(date)).collect();
    let mut valued = dates(&[Nature::Inflow, Nature::Outflow]);
    valued.extend(&statements);
    for kind in [Kind::BroughtForward, Kind::Liability] {
        let dates = fund
            .totals(kind, Date::MIN, Date::MAX)
            .map(|posted| calendar.close_of(posted.total.key.date));
        valued.extend(dates.filter(|&date| fund.sum(kind, date, date).is_recorded()));
    }
    let (Some(&first), Some(&last)) = (valued.first(), valued.last()) else {
        return Ok(Default::default());
    };
    fund.require_plan()?;
    let (first, last) = (calendar.year_of(first), calendar.year_of(last));
    let years = DerivedYears::derive(fund, calendar.end(last))?;
    for year in first..=last {
        for &date in statements.range(calendar.start(year)..calendar.end(year)) {
            checked.add(fund, &DerivedYears::derive(fund, date)?, year, date);
        }
        checked.add(fund, &years, year, calendar.end(year));
    }
    Ok(checked)
}

impl Findings {
    fn add(&mut self, fund: &Fund, years: &DerivedYears, fiscal_year: i32, date: Date) {
        let find = |id| years.graph.find(fiscal_year, id);
        let [replayed, statement] =
            [Id::MarketPreliminary, Id::StatementNet].map(|id| years.graph.value(find(id)));
        let is_brought_forward = find(Id::MarketNotItemised) != Fig::NONE;
        let Rolled { replayed: rolled, own, unexplained } =
            self.roller.roll(fund, Stated { date, replayed, statement, is_brought_forward });
        let difference = statement.zip(rolled).map(|(statement, rolled)| statement - rolled);
        let own = own.or(difference.map(|all| (fund.calendar().end(fiscal_year - 1), all)));
        let is_material = |(_, amount): &(Date, Decimal)| amount.abs() > self.tolerance;
        // A statement that the whole history arrives at is right, whatever the one before it said.
        let is_out = difference.is_some_and(|difference| !difference.is_zero());
        let fault = own.filter(|own| is_out && is_material(own));
        let unexplained_gap = unexplained.filter(is_material);

        let before = self.breaks.len();
        self.breaks
            .extend(years.breaks(fiscal_year).iter().filter(|it| it.difference.is_none()).cloned());
        if let Some(((since, own), statement)) = fault.zip(statement) {
            let message = own_break(
                date,
                since,
                statement,
                own,
                difference == Some(own) && replayed.is_some(),
            );
            self.breaks.push(Break { date, message, difference });
        }
        let has_break = self.breaks.len() > before;
        let suspected = fault.into_iter().chain(unexplained_gap);
        self.differences.extend(suspected.map(|(since, amount)| (since, date, amount)));
        let refusal = years.refusal(fiscal_year);
        // One gap keeps every later year from being valued; it is one finding.
        if let Some(reason) =
            refusal.filter(|reason| self.breaks.iter().all(|found| found.message != *reason))
        {
            self.breaks.push(Break { date, message: reason.into(), difference: None });
        }
        let is_rolled_anew = replayed.is_none() && difference.is_some();
        let status = match () {
            () if has_break => YearStatus::Break,
            () if refusal.is_some() && !is_rolled_anew => YearStatus::CannotBeValued,
            () if unexplained_gap.is_some() => YearStatus::BroughtForward,
            () if is_out && own.is_some_and(|(_, own)| own.is_zero()) => {
                YearStatus::EarlierDifference
            }
            () if is_out || unexplained.is_some() => YearStatus::Rounding,
            () if difference.is_some() => YearStatus::Ties,
            () if years.is_brought_forward(fiscal_year) => YearStatus::BroughtForward,
            () if statement.is_some() => YearStatus::NoOpeningValue,
            () => YearStatus::NoStatement,
        };
        self.years.push(YearCheck {
            fiscal_year,
            date,
            status,
            replayed: rolled,
            statement,
            own_difference: own.map(|(_, amount)| amount),
            unexplained: unexplained.map(|(_, amount)| amount),
            closed_by: fund.closed.get(&fiscal_year).map(|closing| closing.id.commit),
        });
    }
}

fn own_break(date: Date, since: Date, statement: Decimal, own: Decimal, is_all: bool) -> String {
    let source = match is_all {
        true => "the recorded history gives".into(),
        false => format!("that of {since} and the flows since give"),
    };
    format!(
        "at {date} the statement shows net assets of {}, but {source} {}: the statement is {} {}",
        amount(statement),
        amount(statement - own),
        amount(own.abs()),
        if own.is_sign_positive() { "higher" } else { "lower" }
    )
}
