//! An actuary's own projection of the liability, normal cost, benefits and payroll.

use rust_decimal::Decimal;
use vested_ledger::Source;

use super::outlook::{Members, recorded_work, scaled};
use crate::actuarial::FutureYear;
use crate::error::{Error, Result};
use crate::event::{Index, Kind, Total, TotalKey};
use crate::figure::Unit;
use crate::import::Streams;
use crate::money::{amount, round};
use crate::replay::Fund;
use crate::valuation::Valuation;
use crate::valuation::forecast::start::{ROUNDING, Start};
use crate::valuation::ids::Id;

/// Gives the starting valuation whatever it lacks of the first row.
pub(in crate::valuation::forecast) fn certify_where_missing(
    fund: &mut Fund,
    start: &Valuation,
    streams: &Streams,
) {
    let first = streams.years[0];
    let stated = [
        (Id::LiabilityTotal, Kind::Liability, Some(first.liability)),
        (Id::NormalCostTotal, Kind::NormalCost, Some(first.normal_cost)),
        (Id::PayrollCovered, Kind::CoveredPayroll, Some(first.payroll)),
        (
            Id::FundingExpectedMemberContributions,
            Kind::ExpectedMemberContribution,
            first.member_contributions,
        ),
    ];
    let (date, mut index) = (start.as_of, Index::default());
    for (id, kind, amount) in stated {
        let known = start.graph.value(start.graph.find(start.year, id));
        let is_missing =
            known.unwrap_or_default().is_zero() && !fund.sum(kind, date, date).is_recorded();
        if let Some(amount) = amount.filter(|_| is_missing) {
            let key = TotalKey { kind, date, fiscal_year: None, category: String::new() };
            let cents = i128::try_from(round(amount, 0)).unwrap_or_default() * 100;
            let total =
                Total { key, source: Some(0), cents, count: 1, first_event: 0, rows: (0, 0) };
            index.totals.push(total);
        }
    }
    let source = Source { name: streams.file.clone(), hash: fund.head };
    // The commit after the head may be a what-if's.
    fund.apply_index(fund.commit + 2, &[source], &index);
}

pub(super) fn project(start: &Start<'_>, streams: &Streams) -> Result<Members> {
    let Streams { file, first_year, years } = streams;
    if ![0, 1, start.year.into(), i64::from(start.year) + 1].contains(first_year) {
        return Err(Error::refused(format!(
            "{file} starts with year {first_year}, but its first row must be the position at {}; start it with \
             year 1 or {}, or change --as-of",
            start.date(0),
            start.year
        )));
    }
    let certified = start.require(Id::LiabilityTotal)?;
    let liability = years[0].liability;
    if liability * Decimal::TEN < certified || certified * Decimal::TEN < liability {
        return Err(Error::refused(format!(
            "{file} starts with a liability of {}, but the ledger's is {}; give the streams of this fund, in \
             dollars and not thousands",
            amount(round(liability, 0)),
            amount(certified)
        )));
    }
    let mut work = recorded_work(start);
    work.payroll = if work.payroll.is_zero() { years[0].payroll } else { work.payroll };
    let share_of_pay = |amount: Decimal| amount.checked_div(work.payroll).unwrap_or_default();
    let [paying, offsetting] =
        [work.member_contributions, work.offsetting_contributions].map(share_of_pay);

    let mut early_share = Decimal::new(5, 1);
    let mut stream = |at: usize| {
        let row = years[at];
        // What is paid on the first day earns no interest, so the next liability shows how much is.
        let is_steady = at < start.years() && start.rate(at) == start.rate(at + 1);
        if let Some(next) = years.get(at + 1).filter(|_| is_steady) {
            let (rate, owed) = (start.rate(at), row.liability + row.normal_cost);
            let lost = owed * (Decimal::ONE + rate) - row.benefits - next.liability;
            let implied = lost.checked_div(rate * row.benefits).unwrap_or(early_share);
            early_share = implied.clamp(Decimal::ZERO, Decimal::ONE);
        }
        let of_pay =
            |share: Decimal| row.member_contributions.unwrap_or(row.payroll.saturating_mul(share));
        let year = FutureYear {
            liability: row.liability,
            benefits: row.benefits,
            benefits_at_start: row.benefits * early_share,
            payroll: row.payroll,
            normal_cost: row.normal_cost,
            member_contributions: of_pay(paying),
            offsetting_contributions: of_pay(offsetting),
        };
        scaled(year, Decimal::ONE)
    };
    let first = stream(0);
    let mut members = Members::new(start, first, Vec::new())?;
    let is_restated =
        (first.liability + members.loaded(first.normal_cost) - members.owed).abs() > ROUNDING;
    let mut unexplained = Decimal::ZERO;
    while let Some(year) = members.next(start) {
        let coming = stream(year);
        let is_change = (year == 1 && is_restated) || start.rate(year) != start.rate(year - 1);
        if !is_change {
            unexplained = unexplained.max((coming.liability - members.rolled(start)).abs());
        }
        members.push(start, coming, is_change);
    }

    let notes = &mut members.notes;
    notes.push(format!("The liability, normal cost, benefits and payroll are those of {file}."));
    if let Some(share) = first.benefits_at_start.checked_div(first.benefits) {
        notes.push(format!(
            "Benefits are paid when those liabilities imply: in the first year, {} on its first day and the rest on its last.",
            Unit::Rate.shown(round(share, 2))
        ));
    }
    if years[0].member_contributions.is_none() {
        let share = Unit::Rate.shown(round(paying, 4));
        notes.push(format!("Members pay {share} of payroll, as at the start."));
    }
    if is_restated {
        notes.push(format!(
            "The streams start from a liability of {} and a normal cost of {}, which are not the valuation's. The \
             difference is a change of assumptions in the first year.",
            amount(first.liability),
            amount(first.normal_cost)
        ));
    }
    if unexplained > ROUNDING {
        notes.push(format!(
            "The liabilities do not follow from one another at the assumed rate, by up to {} in a year. That is \
             counted as a gain or loss.",
            amount(round(unexplained, 0))
        ));
    }
    Ok(members)
}
