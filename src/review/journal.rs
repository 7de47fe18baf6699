//! What a double-entry journal needs beside the flows in order to total to market value.

use rust_decimal::Decimal;

use crate::calendar::Date;
use crate::error::Result;
use crate::event::{Kind, Nature};
use crate::figure::Fig;
use crate::money::dollars;
use crate::replay::Fund;
use crate::valuation::DerivedYears;
use crate::valuation::ids::Id;

pub(crate) enum Adjustment {
    /// What takes the assets to a brought-forward market value.
    BroughtForward,
    /// A change in the appropriation receivable.
    Receivable,
}

/// Those of every year-end up to `through`, and of that day itself.
pub(crate) fn adjustments(
    fund: &Fund,
    through: Option<Date>,
) -> Result<Vec<(Date, Adjustment, Decimal)>> {
    let calendar = fund.calendar();
    let keys = || fund.all_totals().map(|posted| &posted.total.key);
    let days = || keys().map(|key| calendar.effective(key.kind, key.date));
    let (Some(first), Some(last)) = (days().min(), days().max()) else { return Ok(Vec::new()) };
    let year_end = calendar.end(calendar.year_of(last));
    let through = through.map_or(year_end, |date| calendar.close_of(date).min(year_end));
    let graph = DerivedYears::derive(fund, through)?.graph;
    let (mut assets, mut booked, mut adjustments) = (Decimal::ZERO, Decimal::ZERO, Vec::new());
    for year in calendar.year_of(first)..=calendar.year_of(through) {
        let (start, date) = (calendar.start(year), calendar.end(year).min(through));
        let total = |nature| {
            dollars(
                Kind::of_nature(nature).map(|kind| fund.sum(kind, start, date).cents).sum::<i128>(),
            )
        };
        assets += total(Nature::Inflow) - total(Nature::Outflow);
        let value = |id| graph.value(graph.find(year, id));
        // Only a stated value is adjusted to: in any other year the flows must get there alone.
        let is_stated = graph.find(year, Id::MarketNotItemised) != Fig::NONE;
        if let Some(stated) = value(Id::MarketPreliminary).filter(|_| is_stated) {
            adjustments.push((date, Adjustment::BroughtForward, stated - assets));
            assets = stated;
        }
        if let Some(receivable) = value(Id::MarketReceivable) {
            adjustments.push((date, Adjustment::Receivable, receivable - booked));
            booked = receivable;
        }
    }
    adjustments.retain(|(_, _, amount)| !amount.is_zero());
    Ok(adjustments)
}
