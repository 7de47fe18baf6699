//! The plan's policy for paying off the unfunded liability: now, and in a later year.

use super::annuity::{Payments, grown};
use crate::figure::{Expr, Fig, Unit};
use crate::plan::keys::Amortization;
use crate::plan::{AmortizationMethod, AtFloor, PaymentTiming, Period, PeriodStart};
use crate::valuation::funding::layers;
use crate::valuation::ids::Id;
use crate::valuation::sheet::Sheet;

const YEARS: Id = Id::BasisAmortizationYears;
const FLOOR: Id = Id::BasisAmortizationFloor;
const GROWTH: Id = Id::BasisAmortizationGrowth;

/// The terms that the basis sets, which the prior basis shares.
pub(in crate::valuation) fn derive_terms(sheet: &mut Sheet<'_>) {
    let rule = &sheet.basis.amortization;
    if rule.method == AmortizationMethod::LevelPercent {
        sheet.assumption(GROWTH, Amortization::growth);
    }

    sheet.assumption(YEARS, Amortization::years);
    match rule.period {
        Period::Open => (),
        Period::Closed => {
            sheet.assumption(FLOOR, Amortization::floor_years);
        }
        Period::Layered => layers::derive_terms(sheet),
    }
}

/// Defines the period, its annuity and the payment on `unfunded` at the valuation date; gives the last.
pub(in crate::valuation) fn derive(sheet: &mut Sheet<'_>, rate: Fig, unfunded: Fig) -> Fig {
    let (period, payments) = (sheet.basis.amortization.period, Payments::on_the_basis(sheet, rate));
    let years = match period {
        Period::Open => sheet.shared(YEARS).into(),
        Period::Closed => {
            let held = held_payment(sheet);
            closed_period(sheet, payments, unfunded.into(), 0, held.map(Expr::from))
        }
        Period::Layered => layers::usual_period(sheet).into(),
    };
    let rule = &sheet.basis.amortization;
    let is_shortened = sheet.basis.rolls_over_lag()
        && rule.period_from == PeriodStart::Valuation
        && sheet.get(Id::FundingHeldPayment) == Fig::NONE;
    let years =
        if is_shortened { Expr::max(years - sheet.basis.contribution.lag, 1) } else { years };
    let years = sheet.define(Id::FundingYears, "Amortization period, in years", Unit::Count, years);
    sheet.define(
        Id::FundingAnnuity,
        "Amortization factor",
        Unit::Factor,
        payments.annuity(sheet, years),
    );
    let on_layers = (period == Period::Layered).then(|| layers::derive(sheet, rate, unfunded));
    let payment = match on_layers.filter(|_| sheet.value(unfunded).is_some()) {
        Some(payment) => net_of_credits(sheet, unfunded, payment.into()) + outside(sheet),
        None => payment_on(sheet, unfunded),
    };
    let label = match sheet.basis.rolls_over_lag() {
        true => "Amortization of the projected balance",
        false => "Amortization at the valuation date",
    };
    sheet.rounded(Id::FundingAmortizationAtValuation, label, payment)
}

/// What is paid on bases that are no part of the unfunded liability.
fn outside(sheet: &Sheet<'_>) -> Expr {
    Expr::sum(Some(sheet.get(Id::LayersOutsidePayment)).filter(|&paid| paid != Fig::NONE))
}

/// One year's payment on `unfunded`. A surplus pays nothing back unless it may offset normal cost.
pub(in crate::valuation) fn payment_on(sheet: &Sheet<'_>, unfunded: Fig) -> Expr {
    let annuity = sheet.get(Id::FundingAnnuity);
    if sheet.basis.amortization.period == Period::Layered {
        // Whatever the bases do not cover is spread like a new one.
        let uncovered = (unfunded - sheet.get(Id::LayersBalance)) / annuity;
        net_of_credits(sheet, unfunded, sheet.get(Id::LayersPayment) + uncovered) + outside(sheet)
    } else if !sheet.basis.contribution.surplus_offset {
        Expr::not_below_zero(unfunded) / annuity
    } else {
        unfunded / annuity
    }
}

/// The bases' payments can net to a credit even when there is no surplus, and to a charge when there is.
pub(in crate::valuation) fn net_of_credits(
    sheet: &Sheet<'_>,
    unfunded: Fig,
    payment: Expr,
) -> Expr {
    match sheet.basis.contribution.surplus_offset {
        true => payment,
        false => Expr::if_positive(unfunded, Expr::not_below_zero(payment), 0),
    }
}

/// What is left of a closed period at the valuation `ahead` years from this one.
fn years_left(sheet: &Sheet<'_>, ahead: i32) -> Expr {
    // The count starts when the period is closed, and again whenever it is given a new length.
    let changes = [Amortization::period, Amortization::years].map(|key| sheet.basis.origin(key));
    let start =
        changes.into_iter().flatten().map(|origin| sheet.calendar.year_of(origin.effective)).max();
    sheet.shared(YEARS) - (sheet.year + ahead - start.unwrap_or(sheet.year))
}

fn holds_payment(sheet: &Sheet<'_>, ahead: i32) -> bool {
    let (left, floor) = (years_left(sheet, ahead), sheet.value(sheet.shared(FLOOR)));
    sheet.basis.amortization.at_floor == AtFloor::HoldPayment
        && left.value(sheet.graph).is_ok_and(|left| Some(left) < floor)
}

/// Last year's payment, grown, if the policy holds it now.
fn held_payment(sheet: &mut Sheet<'_>) -> Option<Fig> {
    let last = holds_payment(sheet, 0).then(|| sheet.last(Id::FundingAmortizationAtValuation))?;
    if sheet.value(last).is_none() {
        sheet.note(
            "funding",
            "Last year's payment is not known, so it cannot be held: the longest period is used.",
        );
        return None;
    }
    Some(sheet.rounded(
        Id::FundingHeldPayment,
        "Payment held from last year",
        grown(sheet, last, 1),
    ))
}

/// The closed period at the valuation `ahead` years from this one, which may hold a payment.
fn closed_period(
    sheet: &Sheet<'_>,
    payments: Payments,
    unfunded: Expr,
    ahead: i32,
    held: Option<Expr>,
) -> Expr {
    let floor = sheet.shared(FLOOR);
    let Some(held) = held else {
        return match holds_payment(sheet, ahead) {
            true => floor.into(),
            false => Expr::max(years_left(sheet, ahead), floor),
        };
    };
    let needed = Expr::max(payments.years_to_pay(sheet, unfunded.clone(), held.clone()), 1);
    let room = held * payments.annuity(sheet, floor) - unfunded.clone();
    Expr::if_positive(Expr::min(unfunded, room), needed, floor)
}

/// The payment on `unfunded` that a valuation `ahead` years from this one would set, valued at the
/// start of its year. Under layers it is that on a new base. `last` is the payment of the year before.
pub(in crate::valuation) fn payment_ahead(
    sheet: &Sheet<'_>,
    unfunded: Expr,
    ahead: i32,
    last: Fig,
) -> Expr {
    let payments = Payments {
        timing: PaymentTiming::StartOfYear,
        ..Payments::on_the_basis(sheet, sheet.rate())
    };
    let years = match sheet.basis.amortization.period {
        Period::Closed if ahead > 0 => {
            let held = holds_payment(sheet, ahead).then(|| sheet.round(grown(sheet, last, 1)));
            closed_period(sheet, payments, unfunded.clone(), ahead, held)
        }
        _ => sheet.get(Id::FundingYears).into(),
    };
    unfunded / payments.annuity(sheet, years)
}
