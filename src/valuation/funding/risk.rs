//! ASOP 4's low-default-risk obligation, and ASOP 51's measures of a plan's maturity.

use crate::event::{Kind, Nature};
use crate::figure::{Exhibit, Expr, Fig, Unit};
use crate::plan::keys::Accounting;
use crate::valuation::accounting::measure::ONE_POINT;
use crate::valuation::exhibits::{Column, ExhibitBuilder, without_formulas};
use crate::valuation::funding::liability::PAID_TO_MEMBERS;
use crate::valuation::ids::{
    EMPLOYED, Group, HIGHER, Headcount, IN_PAYMENT, Id, LOWER, Scope, Sensitivity, Table,
};
use crate::valuation::sheet::Sheet;

const MATURITY_YEARS: i32 = 5;

pub(in crate::valuation) fn derive(sheet: &mut Sheet<'_>) {
    if !sheet.basis.accounting.maturity {
        return;
    }
    let (market, liability) = (sheet.get(Id::MarketValue), sheet.get(Id::LiabilityTotal));
    let payroll = [Id::PayrollCovered, Id::PayrollPaid]
        .map(|id| sheet.get(id))
        .into_iter()
        .find(|&fig| sheet.is_positive(fig));
    if let Some(payroll) = payroll {
        sheet.percent(
            Id::MaturityAssetsToPayrollPct,
            "Market value as a share of payroll",
            market,
            payroll,
        );
        sheet.percent(
            Id::MaturityLiabilityToPayrollPct,
            "Accrued liability as a share of payroll",
            liability,
            payroll,
        );
    }
    let in_payment = sheet.get(Group::Liability.category(IN_PAYMENT));
    if in_payment != Fig::NONE {
        sheet.percent(
            Id::MaturityInPaymentPct,
            "Share of the liability that is in payment",
            in_payment,
            liability,
        );
    }
    let pensioners = sheet.get(Headcount::Count.at(IN_PAYMENT));
    if sheet.is_positive(pensioners) {
        let ratio = sheet.get(Headcount::Count.at(EMPLOYED)) / pensioners;
        sheet.define(
            Id::MaturityActivesPerPensioner,
            "Active members for each pensioner",
            Unit::Count,
            ratio,
        );
    }
    if sheet.is_itemised() {
        derive_flows(sheet, market);
    }
}

fn derive_flows(sheet: &mut Sheet<'_>, market: Fig) {
    let cash_in = Kind::of_nature(Nature::Inflow).filter(|&kind| kind != Kind::InvestmentIncome);
    let net = sheet.cash_flow(cash_in) - sheet.cash_flow(Kind::of_nature(Nature::Outflow));
    sheet.percent(Id::MaturityCashFlowPct, "Net cash flow as a share of market value", net, market);
    let contributions = sheet.flow([Kind::MemberContribution, Kind::EmployerContribution]);
    if contributions.value(sheet.graph).is_ok_and(|paid| !paid.is_zero()) {
        let label = "Benefits and refunds as a share of contributions";
        sheet.percent(
            Id::MaturityBenefitsToContributionsPct,
            label,
            sheet.flow(PAID_TO_MEMBERS),
            contributions,
        );
    }
}

/// What values the census again, and so is for the year of the report only.
pub(in crate::valuation) fn derive_latest(sheet: &mut Sheet<'_>) {
    if sheet.basis.accounting.maturity {
        derive_duration(sheet);
    }
    if sheet.basis.accounting.low_default_rate.is_none() {
        return;
    }
    let rate = sheet.assumption(Id::BasisLowDefaultRate, Accounting::low_default_rate);
    let name = (Id::LowDefaultObligation, "Low-default-risk obligation");
    let obligation = sheet.liability_at(name, "low_default_risk_obligation", rate.into(), None);
    sheet.money(
        Id::LowDefaultExcess,
        "Above the accrued liability",
        obligation - sheet.get(Id::LiabilityTotal),
    );
    sheet.percent(
        Id::LowDefaultRatioPct,
        "Market value as a share of the obligation",
        sheet.get(Id::MarketValue),
        obligation,
    );
}

/// From the liability a point either side of its rate: the funding one if computed, or else GASB 67's.
fn derive_duration(sheet: &mut Sheet<'_>) {
    let sides = [
        (Id::MaturityLowerLiability, LOWER, sheet.rate() - ONE_POINT),
        (Id::MaturityHigherLiability, HIGHER, sheet.rate() + ONE_POINT),
    ];
    let [lower, higher] =
        sides.map(|(id, side, rate)| match sheet.revalued(sheet.basis, rate, None) {
            Some(valued) => sheet.census_total(
                id,
                &format!("Accrued liability at a rate one point {side}"),
                valued,
            ),
            None => sheet.get(Sensitivity::Liability.at(side)),
        });
    let middle =
        sheet.get(if sheet.computed.is_some() { Id::LiabilityTotal } else { Id::Gasb67Liability });
    let duration = (lower - higher) / (Expr::from(2) * ONE_POINT * middle);
    if duration.value(sheet.graph).is_ok() {
        sheet.define(
            Id::MaturityDuration,
            "Duration of the liability, in years",
            Unit::Ratio,
            duration,
        );
    }
}

pub(in crate::valuation) fn obligation_exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let mut layout = exhibits.exhibit(
        "low-default-risk",
        "Low-default-risk obligation (ASOP 4)",
        vec![exhibits.now()],
    );
    if exhibits.has(Id::BasisLowDefaultRate) {
        layout
            .lines([Id::BasisInterest, Id::LiabilityTotal, Id::BasisLowDefaultRate])
            .total(Id::LowDefaultObligation)
            .lines([Id::LowDefaultExcess, Id::MarketValue, Id::LowDefaultRatioPct])
            .note("The excess is what the plan expects to gain by bearing investment risk. It sets no contribution.");
    }
    layout.finish()
}

pub(in crate::valuation) fn maturity_exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let column =
        |year| Column { title: exhibits.calendar.end(year).to_string(), year, scope: Scope::Own };
    let columns = (0..MATURITY_YEARS).map(|back| column(exhibits.year - back)).collect();
    without_formulas(
        exhibits
            .exhibit("maturity", "Measures of maturity (ASOP 51)", columns)
            .lines([
                Id::MaturityAssetsToPayrollPct,
                Id::MaturityLiabilityToPayrollPct,
                Id::MaturityInPaymentPct,
                Id::MaturityActivesPerPensioner,
                Id::MaturityCashFlowPct,
                Id::MaturityBenefitsToContributionsPct,
                Id::MaturityDuration,
            ])
            .finish(),
    )
}
