//! Comparing published figures with the replay.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::closed::valued;
use crate::calendar::Date;
use crate::census::Census;
use crate::error::Result;
use crate::figure::{Figure, Unit};
use crate::import::Published;
use crate::money;
use crate::valuation::{Valuation, YearEnds};

/// How a published figure compares with the replay.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It is the same, at the precision of the printed one.
    Equal(Decimal),
    /// The replayed value, at the precision of the printed one.
    Differs(Decimal),
    /// Why the replay has no such figure.
    Missing(String),
}

/// A verdict for each published figure, in order, with whether the plan's formula replaces it.
pub(crate) fn tie_out(published: &[Published], census: Census<'_>) -> Result<Vec<(Verdict, bool)>> {
    let mut by_date: BTreeMap<Date, Vec<usize>> = BTreeMap::new();
    for (position, row) in published.iter().enumerate() {
        by_date.entry(row.as_of).or_default().push(position);
    }
    let mut verdicts = BTreeMap::new();
    let Some(&last) = by_date.keys().next_back() else { return Ok(Vec::new()) };
    let mut year_ends = YearEnds::through(census, last);
    for (date, positions) in by_date {
        let valuation = valued(year_ends.at(date))?;
        for position in positions {
            let verdict = match &valuation {
                Ok(valuation) => compare(valuation, &published[position]),
                Err(reason) => Verdict::Missing(reason.clone()),
            };
            let is_replaced = valuation.as_ref().is_ok_and(|valuation| {
                valuation
                    .find(&published[position].figure)
                    .is_some_and(|fig| valuation.graph.is_replaced(fig))
            });
            verdicts.insert(position, (verdict, is_replaced));
        }
    }
    Ok(verdicts.into_values().collect())
}

fn compare(valuation: &Valuation, row: &Published) -> Verdict {
    let replayed = match valuation.require(&row.figure).map(|fig| &valuation.graph[fig]) {
        Ok(Figure { value: Ok(dollars), unit: Unit::Money, .. }) => {
            dollars / Decimal::from(10i64.pow(row.unit.zeros().unsigned_abs().into()))
        }
        Ok(Figure { value: Ok(value), .. }) => *value,
        Ok(Figure { value: Err(absent), .. }) => {
            return Verdict::Missing(absent.reason.to_string());
        }
        Err(error) => return Verdict::Missing(error.to_string()),
    };
    let mut replayed = money::round(replayed, row.printed.scale());
    replayed.rescale(row.printed.scale());
    if replayed == row.printed { Verdict::Equal(replayed) } else { Verdict::Differs(replayed) }
}
