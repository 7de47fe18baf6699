//! The contribution as a rate of pay, and how far a rate that statute fixes will go.

use rust_decimal::Decimal;

use super::annuity::Payments;
use super::normal_cost::MEMBERS;
use crate::figure::{Absent, Exhibit, Expr, Fig, FigureId, Unit};
use crate::plan::ContributionForm;
use crate::plan::keys::Contribution;
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::ids::{Id, Payoff, Table, as_percent};
use crate::valuation::interest::compounded;
use crate::valuation::sheet::Sheet;

/// A fixed rate that takes longer is said never to pay off the unfunded liability.
const MAX_FUNDING_PERIOD: i32 = 100;
const NEVER: Expr = Expr::NoValue("the fixed rate never pays off the unfunded liability");

fn is_rate_of_pay(sheet: &Sheet<'_>) -> bool {
    sheet.basis.contribution.form == ContributionForm::RateOfPay
}

/// The pay that every rate is of: that of the contribution's year if it is set as a rate, and else today's.
fn payroll(sheet: &Sheet<'_>) -> Fig {
    sheet.shared(if is_rate_of_pay(sheet) { Id::RatePayroll } else { Id::PayrollCovered })
}

pub(super) fn derive_payroll(sheet: &mut Sheet<'_>) {
    if is_rate_of_pay(sheet) {
        let (growth, covered) = (sheet.payroll_growth(), sheet.get(Id::PayrollCovered));
        let label = format!("Payroll expected in fiscal {}", sheet.contribution_year());
        if covered == Fig::NONE {
            let reason = format!(
                "a rate of pay needs the payroll; append a covered_payroll row dated {}",
                sheet.date
            );
            sheet.note("funding", format!("No rate is given: {reason}."));
            sheet.absent(Id::RatePayroll, label, Absent::because(reason));
        } else {
            sheet.rounded(
                Id::RatePayroll,
                label,
                compounded(covered, growth, sheet.basis.contribution.lag),
            );
        }
    }
    beside(sheet, Id::FundingPremium, of_pay(sheet, sheet.get(Id::FundingPremium)));
}

/// In percent, rounded if the basis rounds its rates.
fn of_pay(sheet: &Sheet<'_>, amount: impl Into<Expr>) -> Expr {
    let rate = amount.into() / payroll(sheet) * 100;
    match sheet.basis.contribution.rate_places {
        Some(places) => Expr::round_to(rate, Decimal::new(1, places.unsigned_abs())),
        None => rate,
    }
}

/// Defines `rate` beside the amount `id`, if there is such an amount and there is pay.
fn beside(sheet: &mut Sheet<'_>, id: Id, rate: impl Into<Expr>) -> Fig {
    let amount = sheet.get(id);
    if amount == Fig::NONE || !sheet.is_positive(payroll(sheet)) {
        return Fig::NONE;
    }
    let label = format!("{}, as a rate of pay", sheet.graph[amount].label);
    sheet.define(as_percent(id), label, Unit::Percent, rate)
}

/// The rate of `total`: where rates are rounded, the sum of its parts' rates.
fn added(sheet: &Sheet<'_>, total: Id, parts: Option<Expr>) -> Expr {
    let (total, is_rounded) = (sheet.get(total), sheet.basis.contribution.rate_places.is_some());
    parts
        .filter(|_| is_rounded && !sheet.graph.is_replaced(total))
        .unwrap_or_else(|| of_pay(sheet, total))
}

/// Each rate is worked out once, so that a report never shows two for one thing.
pub(super) fn derive(sheet: &mut Sheet<'_>) {
    if !is_rate_of_pay(sheet) && !sheet.is_positive(payroll(sheet)) {
        return;
    }
    let define = |sheet: &mut Sheet<'_>, amount: Id, (id, label): (Id, &str), rate: Expr| {
        if !is_rate_of_pay(sheet) {
            return beside(sheet, amount, rate);
        }
        let rate = sheet.define(id, label, Unit::Percent, rate);
        let repeated = beside(sheet, amount, rate);
        if repeated != Fig::NONE
            && sheet.graph.is_replaced(rate)
            && !sheet.graph.is_replaced(repeated)
        {
            sheet.graph.mark_replaced(repeated);
        }
        rate
    };
    let parts = derive_parts(sheet);
    let rate = added(sheet, Id::FundingNormalCost, parts);
    let cost = define(
        sheet,
        Id::FundingNormalCost,
        (Id::RateNormalCostPct, "Normal contribution rate"),
        rate,
    );
    let rate = of_pay(sheet, sheet.get(Id::FundingAmortization));
    let name = (Id::RateAmortizationPct, "Accrued liability contribution rate");
    let payment = define(sheet, Id::FundingAmortization, name, rate);
    let rate = added(sheet, Id::FundingContribution, Some(Expr::not_below_zero(cost + payment)));
    define(
        sheet,
        Id::FundingContribution,
        (Id::RateContributionPct, "Employer's contribution rate"),
        rate,
    );

    let [cost, payment] = [Id::FundingMinimumNormalCost, Id::FundingMinimumAmortization]
        .map(|id| beside(sheet, id, of_pay(sheet, sheet.get(id))));
    let rate = added(sheet, Id::FundingMinimum, Some(Expr::not_below_zero(cost + payment)));
    beside(sheet, Id::FundingMinimum, rate);
}

/// The rates of an itemized normal contribution; gives their sum.
fn derive_parts(sheet: &mut Sheet<'_>) -> Option<Expr> {
    if !sheet.basis.contribution.itemize {
        return None;
    }
    let parts = sheet.graph.under(sheet.year, sheet.scope().of(Id::FundingDue)).into_iter();
    let parts: Vec<_> = parts.map(|(part, name)| (part, name.to_owned())).collect();
    let mut total = None;
    for (part, name) in parts {
        let label = sheet.graph[part].label.replace(", as due", ", as a rate of pay");
        let id = as_percent(FigureId::from(Id::RatePart).child(&name));
        let rate = sheet.define(id, label, Unit::Percent, of_pay(sheet, part));
        total =
            Some(if name == MEMBERS { Expr::sum(total) - rate } else { Expr::sum(total) + rate });
    }
    total
}

pub(super) fn derive_fixed(sheet: &mut Sheet<'_>) {
    const PERIOD: (Id, &str) =
        (Id::RateFundingPeriod, "Years in which the fixed rate pays off the unfunded liability");
    let rule = &sheet.basis.contribution;
    if !is_rate_of_pay(sheet) || rule.fixed_rate.is_none() {
        return;
    }
    let payroll = payroll(sheet);
    let fixed = sheet.assumption(Id::BasisFixedRate, Contribution::fixed_rate);
    let margin = fixed * 100 - sheet.get(Id::RateContributionPct);
    sheet.define(Id::RateMarginPct, "Above (below) the rate needed", Unit::Percent, margin);
    let paid =
        sheet.rounded(Id::RateFixedContribution, "Contribution at the fixed rate", payroll * fixed);
    let rate = sheet.rate();
    let is_projected =
        sheet.basis.rolls_over_lag() && sheet.get(Id::FundingToAmortize) != Fig::NONE;
    let lag = if is_projected { 0 } else { rule.lag };
    let left = (paid - sheet.get(Id::FundingNormalCost)) / compounded(1, rate, lag);
    let left = sheet.rounded(
        Id::RateForAmortization,
        "Left for amortization, at the valuation date",
        left,
    );
    let unfunded = match sheet.get(Id::FundingToAmortize) {
        Fig::NONE => sheet.get(Id::FundingUnfunded),
        net => net,
    };
    let payments = Payments::on_the_basis(sheet, rate);
    let (unfunded, years) = match rule.normal_cost_rates {
        Some(_) => (sheet.get(Id::FundingUnfunded), year_by_year(sheet, fixed)),
        None => {
            let years = payments.years_to_pay(sheet, unfunded.into(), left);
            (unfunded, Expr::if_positive(payments.ever_pay(sheet, unfunded, left), years, NEVER))
        }
    };
    sheet.define(PERIOD.0, PERIOD.1, Unit::Count, Expr::if_positive(unfunded, years, 0));
}

/// The whole years until the unfunded liability is gone, as the normal cost's rate changes.
fn year_by_year(sheet: &mut Sheet<'_>, fixed: Fig) -> Expr {
    let (basis, rate, growth) = (sheet.basis, sheet.rate(), sheet.payroll_growth());
    let (covered, mut unfunded) = (sheet.get(Id::PayrollCovered), sheet.get(Id::FundingUnfunded));
    if sheet.value(covered).and(sheet.value(unfunded)).is_none() {
        return unfunded / covered;
    }
    let paid_in = fixed + sheet.get(Id::FundingExpectedMemberContributions) / covered;
    let (mut years, mut cost) = (Expr::from(1), sheet.get(Id::FundingGrossNormalCost) / covered);
    for ahead in 0..MAX_FUNDING_PERIOD {
        let year = sheet.year + 1 + ahead;
        let rates = basis.contribution.normal_cost_rates.as_ref();
        let stated = rates.and_then(|rates| rates.range(..=year).next_back());
        if let Some((from, &stated)) = stated {
            let (id, label) =
                (Payoff::NormalCostRate.at(from), format!("Normal cost rate from fiscal {from}"));
            cost = sheet
                .assumption_as(
                    id,
                    Contribution::normal_cost_rates,
                    (&label, Unit::Rate),
                    Some(stated),
                )
                .into();
        }
        let pay =
            if growth == Fig::NONE { covered.into() } else { compounded(covered, growth, ahead) };
        let paid = sheet.value_at_start(
            basis.amortization.timing,
            pay * (paid_in.clone() - cost.clone()),
            rate,
        );
        // Once it is gone it stays gone, so that the years are a count of those that end with some left.
        let left = Expr::not_below_zero(sheet.round((unfunded - paid) * Expr::one_plus(rate)));
        let label = format!("Unfunded liability left at the end of fiscal {year}");
        unfunded =
            sheet.money(Payoff::Unfunded.at(year), label, Expr::if_positive(unfunded, left, 0));
        years = years + Expr::if_positive(unfunded, 1, 0);
    }
    Expr::if_positive(unfunded, NEVER, years)
}

/// The rate that was set for a fiscal year that is over, times the pay of that year, if both are known.
pub(in crate::valuation) fn on_actual_payroll(sheet: &Sheet<'_>, year: i32) -> Option<Expr> {
    let (rate, payroll) =
        (sheet.set_for(year, Id::RateContributionPct), sheet.graph.find(year, Id::PayrollPaid));
    sheet.value(rate).and(sheet.value(payroll)).map(|_| sheet.round(payroll * rate / 100))
}

pub(in crate::valuation) fn exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let title = format!(
        "Contribution rate for fiscal {}",
        exhibits.basis.contribution.year_set_in(exhibits.year)
    );
    let mut layout = exhibits.exhibit("rate", title, vec![exhibits.now()]);
    if exhibits.has(Id::RatePayroll) {
        layout
            .lines([Id::PayrollCovered, Id::RatePayroll])
            .lines(exhibits.ids_under(Id::RatePart))
            .lines([Id::RateNormalCostPct, Id::RateAmortizationPct])
            .total(Id::RateContributionPct)
            .lines([
                Id::BasisFixedRate,
                Id::RateMarginPct,
                Id::RateFixedContribution,
                Id::RateForAmortization,
                Id::RateFundingPeriod,
            ]);
    }
    layout.finish()
}
