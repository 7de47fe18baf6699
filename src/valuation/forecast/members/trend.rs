//! Benefits that grow at a given rate, over a liability that is rolled forward.

use rust_decimal::Decimal;

use super::outlook::{End, Members, recorded_work, scaled};
use crate::actuarial::FutureYear;
use crate::error::{Error, Result};
use crate::event::Kind;
use crate::figure::Unit;
use crate::money::{amount, round};
use crate::valuation::forecast::start::Start;
use crate::valuation::ids::flow;

pub(super) fn project(
    start: &Start<'_>,
    payroll_growth: Option<Decimal>,
    growth: Decimal,
) -> Result<Members> {
    let paid: Decimal =
        [Kind::BenefitPayment, Kind::Refund].iter().filter_map(|&it| start.figure(flow(it))).sum();
    if paid <= Decimal::ZERO {
        return Err(Error::refused(format!(
            "no benefit payment is recorded in fiscal {} for --benefit-growth to start from",
            start.year
        )));
    }
    let payroll_growth = payroll_growth.unwrap_or_default();
    let notes = vec![
        format!(
            "Benefits and refunds grow {} a year from the {} of fiscal {}, and the liability is rolled forward with interest.",
            Unit::Rate.shown(growth),
            amount(paid),
            start.year
        ),
        format!(
            "New entrants replace those who leave: payroll, normal cost and member contributions grow {} a year.",
            Unit::Rate.shown(payroll_growth)
        ),
    ];
    let (work, mut index) = (recorded_work(start), Decimal::ONE);
    let mut members = Members::new(start, grown(work, paid, growth), notes)?;
    while let Some(year) = members.next(start) {
        if start.rate(year) != start.rate(year - 1) {
            members.end = Some(End::Refused(format!(
                "the interest rate changes at {}, and a liability that is only rolled forward cannot follow it; \
                 project from the census, without --benefit-growth, or stop before then",
                start.date(year)
            )));
            break;
        }
        // No more can be paid than is owed.
        if members.rolled(start) < Decimal::ZERO {
            members.coming.benefits = members.owed;
            members.coming.benefits_at_start = members.owed;
        }
        index *= Decimal::ONE + payroll_growth;
        let coming = grown(scaled(work, index), members.coming.benefits, growth);
        members.push(start, FutureYear { liability: members.rolled(start), ..coming }, false);
    }
    if members.end == Some(End::AllPaid) {
        members.end = Some(End::Outrun);
    }
    Ok(members)
}

/// `year`, paying `growth` more than `last_benefits`, evenly.
fn grown(year: FutureYear, last_benefits: Decimal, growth: Decimal) -> FutureYear {
    let benefits = round(last_benefits * (Decimal::ONE + growth), 0);
    FutureYear { benefits, benefits_at_start: round(benefits / Decimal::TWO, 0), ..year }
}
