//! The figures that moved between two points of a history.

use std::collections::BTreeSet;

use foldhash::HashMap;
use rust_decimal::Decimal;

use super::closed::valued;
use crate::calendar::Date;
use crate::census::Census;
use crate::error::{Error, Result};
use crate::figure::Unit;
use crate::replay::Fund;
use crate::valuation::{Valuation, YearEnds};

pub(crate) struct Moved {
    pub figure: String,
    pub label: String,
    pub unit: Unit,
    pub before: Option<Decimal>,
    pub after: Option<Decimal>,
}

/// What moved in the valuation at one date.
pub(crate) struct Movement {
    pub as_of: Date,
    pub figures: Vec<Moved>,
    /// Why there is no valuation at the earlier point, and at the later.
    pub refusals: [Option<String>; 2],
}

/// The valuations that differ: the one at `as_of`, or else those of every year-end.
pub(crate) fn diff(censuses: [Census<'_>; 2], as_of: Option<Date>) -> Result<Vec<Movement>> {
    let funds = censuses.map(|census| census.fund);
    let calendar =
        funds[1].plan().or(funds[0].plan()).map(|plan| plan.calendar).unwrap_or_default();
    let dates: BTreeSet<Date> = match as_of {
        Some(date) => [calendar.close_of(date)].into(),
        None => {
            let keys = funds[1].all_totals().map(|posted| &posted.total.key);
            let days = keys.map(|key| calendar.effective(key.kind, key.date));
            let spans = funds[1].census.blocks.iter().map(|block| block.span.dates);
            let days = days.chain(
                spans.flat_map(|(first, last)| [first, last]).map(|day| calendar.close_of(day)),
            );
            let years: BTreeSet<i32> = days.map(|day| calendar.year_of(day)).collect();
            // A valuation reads nothing dated later than the day after it.
            let reached = first_change(funds).plus_days(-1);
            years.into_iter().map(|year| calendar.end(year)).filter(|end| *end >= reached).collect()
        }
    };
    let mut movements = Vec::new();
    let mut shown_years = BTreeSet::new();
    let Some(&last) = dates.last() else { return Ok(movements) };
    let [mut before, mut after] = censuses.map(|census| YearEnds::through(census, last));
    for date in dates {
        let sides = [valued(before.at(date))?, valued(after.at(date))?];
        if let [Err(_), Err(reason)] = &sides {
            as_of.map_or(Ok(()), |_| Err(Error::refused(reason)))?;
            continue;
        }
        let figures =
            compare(sides.each_ref().map(|side| side.as_ref().ok().copied()), &shown_years);
        if sides.iter().all(Result::is_ok) {
            shown_years.insert(calendar.year_of(date));
        }
        if !figures.is_empty() {
            movements.push(Movement { as_of: date, figures, refusals: sides.map(Result::err) });
        }
    }
    Ok(movements)
}

/// The earliest date of anything that one fund holds and the other does not.
fn first_change([before, after]: [&Fund; 2]) -> Date {
    if before.plan() != after.plan() {
        return Date::MIN;
    }
    let totals = after.all_totals().filter(|posted| posted.commit > before.commit);
    let added = after.bases().into_iter().filter(|basis| basis.id.commit > before.commit);
    let undone = before.bases().into_iter().filter(|basis| after.is_reversed(basis.id));
    let census = after.census.blocks.iter().filter(|block| {
        block.commit > before.commit || after.reversed_in(block) != before.reversed_in(block)
    });
    let dates = totals
        .map(|posted| posted.total.key.date)
        .chain(added.chain(undone).map(|basis| basis.value.effective))
        .chain(census.map(|block| block.span.dates.0));
    dates.min().unwrap_or(Date::MAX)
}

/// Leaves out comparatives from `shown_years`, which their own valuations list.
fn compare([before, after]: [Option<&Valuation>; 2], shown_years: &BTreeSet<i32>) -> Vec<Moved> {
    let mut figures: Vec<Moved> = Vec::new();
    let mut places = HashMap::default();
    for (valuation, is_after) in [(after, true), (before, false)] {
        let Some(valuation) = valuation else { continue };
        for fig in valuation.listed() {
            let figure = &valuation.graph[fig];
            if shown_years.contains(&figure.year) {
                continue;
            }
            let place = *places.entry(valuation.id(fig)).or_insert_with_key(|id: &String| {
                let (label, unit) = (figure.label.clone(), figure.unit);
                figures.push(Moved { figure: id.clone(), label, unit, before: None, after: None });
                figures.len() - 1
            });
            // At the precision that `value` reports, so that no change is too small to see.
            let value = valuation.graph.exact(fig).and_then(|value| value.parse().ok());
            let moved = &mut figures[place];
            *(if is_after { &mut moved.after } else { &mut moved.before }) = value;
        }
    }
    figures.retain(|moved| moved.before != moved.after);
    figures
}

impl Moved {
    pub fn change(&self) -> Option<Decimal> {
        self.after?.checked_sub(self.before?)
    }
}
