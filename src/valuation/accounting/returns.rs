//! The annual money-weighted rate of return: the one rate at which the opening position and the
//! year's external flows grow to the closing position.

use std::collections::BTreeMap;

use rust_decimal::{Decimal, MathematicalOps};

use super::position::is_investment;
use super::schedules::YEARS;
use super::solve::solve;
use crate::event::{Kind, Nature};
use crate::figure::{Absent, Derivation, Exhibit, Style, Unit};
use crate::money::{self, amount};
use crate::plan::Timing;
use crate::plan::setting::Fraction;
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::ids::Id;
use crate::valuation::inputs::Input;
use crate::valuation::sheet::Sheet;

const ID: Id = Id::Gasb67MoneyWeightedReturnPct;
const EXHIBIT: &str = "returns";

/// Amounts by the half-days for which they were invested, so that mid-year is a whole number.
type Invested = BTreeMap<i32, Decimal>;

pub(super) fn derive(sheet: &mut Sheet<'_>) {
    let ends = [Id::Gasb67OpeningPosition, Id::Gasb67Position].map(|id| sheet.value(sheet.get(id)));
    let ([Some(opening), Some(closing)], true) = (ends, sheet.is_itemised()) else { return };
    let year = 2 * sheet.calendar.days_in(sheet.year);
    let (mut invested, has_totals) = external_flows(sheet);
    if has_totals {
        sheet.note(
            EXHIBIT,
            "A category with one date in the year is taken at mid-year, or at the time that the basis assumes. GASB 67 asks for flows at least monthly: \
             record them so, or set assets.timing = \"dated\".",
        );
    }
    let flows: Decimal = invested.values().sum();
    *invested.entry(year).or_default() += opening;
    let rate = rate_of(&invested, closing, year).ok_or_else(|| {
        Absent::because("no rate of return brings the year's flows to its closing position")
    });
    let how = format!(
        "The rate, found by iteration, at which {} at the year's start and net external flows of {}, each compounded \
         from its date, come to {}.",
        amount(opening),
        amount(flows),
        amount(closing)
    );
    let percent = rate.map(|rate| money::round(rate * Decimal::ONE_HUNDRED, 8));
    sheet.leaf(
        ID,
        "Money-weighted rate of return",
        Unit::Percent,
        percent,
        Derivation::Described(how),
    );
}

/// With whether any was taken at mid-year for want of its dates.
fn external_flows(sheet: &Sheet<'_>) -> (Invested, bool) {
    let (mut invested, mut has_totals) = (Invested::new(), false);
    for flow in Kind::flows().flat_map(|kind| sheet.flows(kind)).filter(|flow| !is_investment(flow))
    {
        let kind = flow.selection.kind;
        let is_total = flow.only_date.is_some()
            && sheet.basis.assets.timing_of(kind, &flow.selection.category) != Timing::Dated;
        has_totals |= is_total;
        let posted = sheet.fund.select(&flow.selection);
        let posted =
            posted.map(|posted| (posted.total.key.date, money::dollars(posted.total.cents)));
        let supplied = flow.only_date.zip(sheet.value(flow.fig)).filter(|_| sheet.is_projected());
        for (date, dollars) in supplied.into_iter().chain(posted.filter(|_| supplied.is_none())) {
            let half_days = match is_total {
                true => assumed_half_days(sheet, flow),
                false => 2 * sheet.date.days_since(date),
            };
            *invested.entry(half_days).or_default() +=
                if kind.nature() == Nature::Inflow { dollars } else { -dollars };
        }
    }
    (invested, has_totals)
}

/// For a year's total, from the time at which the basis takes it to happen.
fn assumed_half_days(sheet: &Sheet<'_>, flow: &Input) -> i32 {
    let days = sheet.calendar.days_in(sheet.year);
    let Timing::Assumed(timing) =
        sheet.basis.assets.timing_of(flow.selection.kind, &flow.selection.category)
    else {
        return days;
    };
    let Fraction(above, below) = timing.mean_time();
    money::round((Decimal::ONE - above / below) * Decimal::from(2 * days), 0)
        .try_into()
        .unwrap_or(days)
}

/// Solves for the growth in half a day, in which the closing position is a polynomial.
fn rate_of(invested: &Invested, closing: Decimal, year: i32) -> Option<Decimal> {
    let gap = |growth: Decimal| {
        let (mut value, mut left) = (Decimal::ZERO, year);
        for (&half_days, &amount) in invested.iter().rev().chain([(&0, &-closing)]) {
            value = value
                .checked_mul(growth.checked_powi((left - half_days).into())?)?
                .checked_add(amount)?;
            left = half_days;
        }
        Some(value)
    };
    // Flows of both signs can give a second root far away, so the usual returns are tried first:
    // about −50% to +110% a year, and then −99.9% to +3,700%.
    let brackets =
        [(999, 1001), (990, 1005)].map(|(low, high)| (Decimal::new(low, 3), Decimal::new(high, 3)));
    let growth = brackets.into_iter().find_map(|(low, high)| solve(gap, low, high))?;
    Some(growth.checked_powi(year.into())? - Decimal::ONE)
}

pub(in crate::valuation) fn exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let mut layout = exhibits.table(
        EXHIBIT,
        "Schedule of investment returns (GASB 67)",
        ["Money-weighted return"],
    );
    if exhibits.has(Id::Gasb67Position) {
        for year in exhibits.year - YEARS + 1..=exhibits.year {
            layout.row(
                format!("Fiscal {year}"),
                Style::Plain,
                vec![exhibits.graph.find(year, ID).into()],
            );
        }
    }
    layout.finish()
}
