//! The contribution as a rate of pay, and how far a rate that statute fixes will go.

use super::annuity::Payments;
use crate::event::Kind;
use crate::figure::{Absent, Exhibit, Expr, Fig, Unit};
use crate::plan::ContributionForm;
use crate::plan::keys::Contribution;
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::ids::Id;
use crate::valuation::interest::compounded;
use crate::valuation::sheet::Sheet;

pub(in crate::valuation) fn derive(sheet: &mut Sheet<'_>) {
    if let Some(paid) = sheet.stated_as(Kind::Disclosure, "payroll_paid") {
        sheet.money(Id::PayrollPaid, "Payroll of the year", paid);
    }
    let rule = &sheet.basis.contribution;
    if rule.form != ContributionForm::RateOfPay {
        return;
    }
    let growth = sheet.basis.payroll_growth().map_or(Fig::NONE, |key| {
        let name = (Contribution::payroll_growth.label, Unit::Rate);
        sheet.assumption_as(Id::BasisPayrollGrowth, key, name, sheet.basis.number(key))
    });
    let label = format!("Payroll expected in fiscal {}", sheet.contribution_year());
    let covered = sheet.get(Id::PayrollCovered);
    let payroll = if covered == Fig::NONE {
        let reason = format!(
            "a rate of pay needs the payroll; append a covered_payroll row dated {}",
            sheet.date
        );
        sheet.note("funding", format!("No rate is given: {reason}."));
        sheet.absent(Id::RatePayroll, label, Absent::because(reason))
    } else {
        sheet.rounded(Id::RatePayroll, label, compounded(covered, growth, rule.lag))
    };
    let parts = [
        (Id::RateNormalCostPct, Id::FundingNormalCost, "Normal contribution rate"),
        (Id::RateAmortizationPct, Id::FundingAmortization, "Accrued liability contribution rate"),
        (Id::RateContributionPct, Id::FundingContribution, "Employer's contribution rate"),
    ];
    for (id, amount, label) in parts {
        sheet.percent(id, label, sheet.get(amount), payroll);
    }
    if rule.fixed_rate.is_some() {
        derive_fixed(sheet, payroll);
    }
}

fn derive_fixed(sheet: &mut Sheet<'_>, payroll: Fig) {
    const PERIOD: (Id, &str) =
        (Id::RateFundingPeriod, "Years in which the fixed rate pays off the unfunded liability");
    let rule = &sheet.basis.contribution;
    let fixed = sheet.assumption(Id::BasisFixedRate, Contribution::fixed_rate);
    let margin = fixed * 100 - sheet.get(Id::RateContributionPct);
    sheet.define(Id::RateMarginPct, "Above (below) the rate needed", Unit::Percent, margin);
    let paid =
        sheet.rounded(Id::RateFixedContribution, "Contribution at the fixed rate", payroll * fixed);
    let rate = sheet.rate();
    let left = (paid - sheet.get(Id::FundingNormalCost)) / compounded(1, rate, rule.lag);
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
    let years = Expr::if_positive(
        payments.ever_pay(sheet, unfunded, left),
        payments.years_to_pay(sheet, unfunded.into(), left),
        Expr::NoValue("the fixed rate never pays off the unfunded liability"),
    );
    sheet.define(PERIOD.0, PERIOD.1, Unit::Count, Expr::if_positive(unfunded, years, 0));
}

/// The rate that was set for a fiscal year that is over, times the pay of that year, if both are known.
pub(in crate::valuation) fn on_actual_payroll(sheet: &Sheet<'_>, year: i32) -> Option<Expr> {
    let (rate, payroll) =
        (sheet.set_for(year, Id::RateContributionPct), sheet.graph.find(year, Id::PayrollPaid));
    sheet.value(rate).and(sheet.value(payroll)).map(|_| Expr::round(payroll * rate / 100))
}

pub(in crate::valuation) fn exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let title = format!(
        "Contribution rate for fiscal {}",
        exhibits.basis.contribution.year_set_in(exhibits.year)
    );
    let mut layout = exhibits.exhibit("rate", title, vec![exhibits.now()]);
    if exhibits.has(Id::RatePayroll) {
        layout
            .lines([
                Id::PayrollCovered,
                Id::RatePayroll,
                Id::RateNormalCostPct,
                Id::RateAmortizationPct,
            ])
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
