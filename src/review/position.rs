//! Changes in net position, month by month, from the indexes' totals.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::own_difference::net_flow;
use crate::calendar::Date;
use crate::event::{Kind, Nature};
use crate::money::dollars;
use crate::replay::Fund;

/// What became of the net position over some days.
pub(crate) struct Changes {
    pub from: Date,
    pub to: Date,
    pub opening: Decimal,
    /// For each of [`Kind::flows`], positive in its own direction.
    pub flows: Vec<(Kind, Decimal)>,
    pub additions: Decimal,
    pub deductions: Decimal,
    pub net_increase: Decimal,
    /// What takes the flows to a market value that is brought forward.
    pub not_itemized: Decimal,
    pub closing: Decimal,
}

/// The last market value that is brought forward by a day.
pub(super) fn brought_forward(fund: &Fund, by: Date) -> Option<(Date, Decimal)> {
    let mut sums = BTreeMap::<Date, (i128, i64)>::new();
    let totals = fund.totals(Kind::BroughtForward, Date::MIN, by);
    for posted in totals.filter(|posted| posted.slug == "market_value") {
        let sum = sums.entry(fund.calendar().close_of(posted.total.key.date)).or_default();
        *sum = (sum.0 + posted.total.cents, sum.1 + posted.total.count);
    }
    sums.into_iter().rfind(|(_, sum)| *sum != (0, 0)).map(|(date, sum)| (date, dollars(sum.0)))
}

/// Market value without the receivable, at the end of a day.
fn net_position(fund: &Fund, date: Date) -> Decimal {
    let (since, value) = brought_forward(fund, date).unwrap_or((Date::MIN, Decimal::ZERO));
    value + if since < date { net_flow(fund, since, date) } else { Decimal::ZERO }
}

impl Changes {
    pub fn of(fund: &Fund, from: Date, to: Date) -> Self {
        Self::opening_at(fund, from, to, net_position(fund, from.plus_days(-1)))
    }

    fn opening_at(fund: &Fund, from: Date, to: Date, opening: Decimal) -> Self {
        let flows: Vec<_> =
            Kind::flows().map(|kind| (kind, dollars(fund.sum(kind, from, to).cents))).collect();
        let [additions, deductions]: [Decimal; 2] = [Nature::Inflow, Nature::Outflow]
            .map(|nature| flows.iter().filter(|it| it.0.nature() == nature).map(|it| it.1).sum());
        let net_increase = additions - deductions;
        let is_restated = fund.totals(Kind::BroughtForward, from, to).next().is_some();
        let closing = if is_restated { net_position(fund, to) } else { opening + net_increase };
        let not_itemized = closing - opening - net_increase;
        Self {
            from,
            to,
            opening,
            flows,
            additions,
            deductions,
            net_increase,
            not_itemized,
            closing,
        }
    }

    /// The first and the last may be parts of months.
    pub fn by_month(fund: &Fund, from: Date, to: Date) -> Vec<Self> {
        let end = |start: Date| Date::clamped(start.year(), start.month(), 31).min(to);
        let starts = std::iter::successors(Some(from), |start| {
            Some(end(*start).plus_days(1)).filter(|it| *it <= to)
        });
        let mut position = net_position(fund, from.plus_days(-1));
        let month = |start| {
            let changes = Self::opening_at(fund, start, end(start), position);
            position = changes.closing;
            changes
        };
        starts.map(month).collect()
    }
}

/// Why the net position from `from` to `to` is not to be relied on, if it is not.
pub(crate) fn reservations(fund: &Fund, from: Date, to: Date) -> Vec<String> {
    let calendar = fund.calendar();
    let Some((since, _)) = brought_forward(fund, from.plus_days(-1)) else {
        return vec![format!(
            "No market value is brought forward before {from}, so the opening position is only the sum of the flows before it."
        )];
    };
    let is_gap = |&year: &i32| {
        let (start, end) = (calendar.start(year), calendar.end(year));
        !Kind::flows().any(|kind| fund.sum(kind, start, end).is_recorded())
            && brought_forward(fund, end).is_none_or(|(date, _)| date != end)
    };
    let gaps = (calendar.year_of(since) + 1..calendar.year_of(to)).filter(is_gap);
    let gaps: Vec<String> = gaps.map(|year| year.to_string()).collect();
    let years = Some(gaps.join(", ")).filter(|years| !years.is_empty());
    Vec::from_iter(years.map(|years| format!("No flow is recorded for fiscal {years}, so the position after that leaves out whatever moved then.")))
}
