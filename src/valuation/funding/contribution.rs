//! The contribution, and the least share of it that the sponsor may pay.

use crate::figure::{Exhibit, Expr, Fig, Unit};
use crate::plan::keys::{Contribution, MAX_LAG};
use crate::plan::setting::Fraction;
use crate::plan::{PaymentTiming, Period};
use crate::valuation::computed::figures::premium;
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::funding::{amortization, contribution_rate, liability};
use crate::valuation::ids::{Id, Scope, as_percent};
use crate::valuation::interest::compounded;
use crate::valuation::sheet::Sheet;

impl Sheet<'_> {
    pub fn contribution_year(&self) -> i32 {
        self.basis.contribution.year_set_in(self.year)
    }

    /// A figure of the latest valuation that set a fiscal year's contribution.
    pub fn set_for(&self, fiscal_year: i32, id: Id) -> Fig {
        let sets_it = |&year: &i32| {
            self.value(self.graph.find(year, Id::FundingForYear)) == Some(fiscal_year.into())
        };
        let setter = (fiscal_year - 1 - MAX_LAG..fiscal_year).rev().find(sets_it);
        setter.map_or(Fig::NONE, |year| self.graph.find(year, id))
    }

    /// An amount at the valuation date, with interest to the start of the year in which it is paid.
    fn after_lag(&self, amount: impl Into<Expr>, rate: Fig) -> Expr {
        compounded(amount, rate, self.basis.contribution.lag)
    }
}

/// What the current and the prior basis have in common.
const SHARED: [Id; 8] = [
    Id::MarketValue,
    Id::SmoothingValue,
    Id::PayrollCovered,
    Id::FundingExpectedMemberContributions,
    Id::FundingMinimumNumerator,
    Id::FundingMinimumDenominator,
    Id::FundingPremium,
    Id::FundingPremiumPct,
];

pub(in crate::valuation) fn derive(sheet: &mut Sheet<'_>) {
    if !sheet.is_interim() {
        derive_shared(sheet);
    }
    derive_at(sheet, sheet.rate());
    if !sheet.is_interim() {
        contribution_rate::derive(sheet);
    }
    if sheet.get(Scope::PriorBasis.of(Id::LiabilityTotal)) != Fig::NONE {
        let shared = SHARED.map(|id| (id, sheet.get(id)));
        sheet.scoped(Scope::PriorBasis, |sheet| {
            for (id, fig) in shared {
                sheet.alias(id, sheet.graph[fig].label.clone(), fig);
            }
            let rate = sheet.alias(Id::BasisInterest, "Interest rate", sheet.opening_rate());
            derive_at(sheet, rate);
        });
    }
}

fn derive_shared(sheet: &mut Sheet<'_>) {
    let payable = sheet.contribution_year();

    let lag = sheet.key(Contribution::lag);
    sheet.define(
        Id::FundingForYear,
        "Fiscal year of the contribution",
        Unit::Count,
        lag + (sheet.year + 1),
    );
    amortization::derive_terms(sheet);
    let expected = liability::expected_member_contributions(sheet);
    sheet.money(Id::FundingExpectedMemberContributions, "Expected member contributions", expected);
    if let Some(&Fraction(above, below)) =
        sheet.basis.contribution.minimum.as_ref().and_then(|it| it.get(&payable))
    {
        for (id, part, value) in [
            (Id::FundingMinimumNumerator, "numerator", above),
            (Id::FundingMinimumDenominator, "denominator", below),
        ] {
            let label = format!("{} for fiscal {payable}: {part}", Contribution::minimum.label);
            let unit = if value.is_integer() { Unit::Count } else { Unit::Rate };
            sheet.assumption_as(id, Contribution::minimum, (&label, unit), Some(value));
        }
    }
    if let Some(premium) = premium(sheet, payable) {
        sheet.money(Id::FundingPremium, "Group insurance premium", premium);
        rate_of_pay(sheet, Id::FundingPremium);
    }
}

fn derive_at(sheet: &mut Sheet<'_>, rate: Fig) {
    let (liability, assets) = (sheet.get(Id::LiabilityTotal), sheet.get(Id::SmoothingValue));
    let unfunded =
        sheet.money(Id::FundingUnfunded, "Unfunded liability (surplus)", liability - assets);
    sheet.money(Id::FundingBalance, "Actuarial value and unfunded liability", assets + unfunded);
    sheet.percent(Id::FundingRatioPct, "Funded ratio, on actuarial value", assets, liability);
    sheet.percent(
        Id::FundingMarketRatioPct,
        "Funded ratio, on market value",
        sheet.get(Id::MarketValue),
        liability,
    );
    if sheet.is_interim() {
        return;
    }
    let amortized = net_of_pending(sheet, unfunded, rate);
    let payment = amortization::derive(sheet, rate, amortized);
    let amortization = sheet.rounded(
        Id::FundingAmortization,
        "Accrued liability contribution",
        sheet.after_lag(payment, rate),
    );

    let gross = sheet.money(
        Id::FundingGrossNormalCost,
        "Gross normal cost",
        sheet.get(Id::NormalCostTotal),
    );
    let members = sheet.get(Id::FundingExpectedMemberContributions);
    let net = sheet.money(
        Id::FundingNetNormalCost,
        "Employer's normal cost at the valuation date",
        gross - members,
    );
    let due = sheet.payable_at(
        sheet.basis.contribution.normal_cost_timing,
        sheet.after_lag(net, rate),
        rate,
    );
    let normal_cost = sheet.rounded(Id::FundingNormalCost, "Normal contribution", due);
    sheet.money(
        Id::FundingContribution,
        "Total contribution",
        Expr::not_below_zero(amortization + normal_cost),
    );
    let at_start = sheet.value_at_start(sheet.basis.amortization.timing, amortization, rate)
        + sheet.value_at_start(sheet.basis.contribution.normal_cost_timing, normal_cost, rate);
    sheet.rounded(
        Id::FundingValueAtStart,
        "The contribution as one payment on its year's first day",
        Expr::not_below_zero(at_start),
    );
    derive_minimum(sheet, normal_cost, amortization);
    for id in [
        Id::FundingNormalCost,
        Id::FundingAmortization,
        Id::FundingContribution,
        Id::FundingMinimumNormalCost,
        Id::FundingMinimumAmortization,
        Id::FundingMinimum,
    ] {
        rate_of_pay(sheet, id);
    }
}

/// With a long lag, earlier valuations have set contributions that are not yet even receivable.
/// Left in the unfunded liability, they would be asked for twice.
fn net_of_pending(sheet: &mut Sheet<'_>, unfunded: Fig, rate: Fig) -> Fig {
    let pending: Vec<Expr> = (sheet.year + 2..sheet.contribution_year())
        .map(|year| (sheet.set_for(year, Id::FundingValueAtStart), year - 1 - sheet.year))
        .filter(|&(set, _)| sheet.value(set).is_some())
        .map(|(set, years)| set / Expr::power(Expr::one_plus(rate), years))
        .collect();
    if pending.is_empty() {
        return unfunded;
    }
    let pending = sheet.rounded(
        Id::FundingPending,
        "Contributions set earlier and not yet receivable",
        Expr::sum(pending),
    );
    sheet.money(Id::FundingToAmortize, "To be amortized", unfunded - pending)
}

fn derive_minimum(sheet: &mut Sheet<'_>, normal_cost: Fig, amortization: Fig) {
    let (above, below) =
        (sheet.get(Id::FundingMinimumNumerator), sheet.get(Id::FundingMinimumDenominator));
    if above != Fig::NONE {
        let normal_cost = sheet.rounded(
            Id::FundingMinimumNormalCost,
            "Minimum normal contribution",
            normal_cost * above / below,
        );
        let amortization = sheet.rounded(
            Id::FundingMinimumAmortization,
            "Minimum accrued liability contribution",
            amortization * above / below,
        );
        sheet.money(
            Id::FundingMinimum,
            "Total minimum contribution",
            Expr::not_below_zero(normal_cost + amortization),
        );
    }
}

fn rate_of_pay(sheet: &mut Sheet<'_>, id: Id) {
    let (amount, payroll) = (sheet.get(id), sheet.get(Id::PayrollCovered));
    if amount != Fig::NONE && sheet.is_positive(payroll) {
        sheet.percent(
            as_percent(id),
            format!("{}, as a rate of pay", sheet.graph[amount].label),
            amount,
            payroll,
        );
    }
}

pub(in crate::valuation) fn exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let title = format!(
        "Contribution for fiscal {}",
        exhibits.basis.contribution.year_set_in(exhibits.year)
    );
    let mut layout =
        exhibits.exhibit("funding", title, vec![exhibits.now(), exhibits.prior_basis()]);
    if exhibits.calendar.is_year_end(exhibits.date) {
        layout.lines([Id::LiabilityTotal, Id::SmoothingValue]).total(Id::FundingUnfunded).lines([
            Id::FundingPending,
            Id::FundingToAmortize,
            Id::BasisInterest,
        ]);
        if exhibits.basis.amortization.period != Period::Layered {
            layout.lines([Id::FundingHeldPayment, Id::FundingYears, Id::FundingAnnuity]);
        }
        layout
            .lines([
                Id::FundingAmortizationAtValuation,
                Id::FundingAmortization,
                Id::FundingGrossNormalCost,
                Id::FundingExpectedMemberContributions,
                Id::FundingNetNormalCost,
                Id::FundingNormalCost,
            ])
            .total(Id::FundingContribution)
            .lines([Id::FundingPremium])
            .note(when_payable(exhibits));
    }
    layout.finish()
}

fn when_payable(exhibits: &ExhibitBuilder<'_>) -> String {
    let year = exhibits.basis.contribution.year_set_in(exhibits.year);
    let when = |timing| match timing {
        PaymentTiming::StartOfYear => format!("on {}", exhibits.calendar.start(year).long()),
        PaymentTiming::MidYear => format!("in the middle of fiscal {year}"),
    };
    match (exhibits.basis.contribution.normal_cost_timing, exhibits.basis.amortization.timing) {
        (cost, payment) if cost == payment => {
            format!("The contribution is payable {}.", when(cost))
        }
        (cost, payment) => format!(
            "The normal contribution is payable {}, and the rest {}.",
            when(cost),
            when(payment)
        ),
    }
}

pub(in crate::valuation) fn minimum_exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let title = format!(
        "Statutory minimum for fiscal {}",
        exhibits.basis.contribution.year_set_in(exhibits.year)
    );
    exhibits
        .exhibit("minimum", title, vec![exhibits.now(), exhibits.prior_basis()])
        .lines([Id::FundingMinimumNormalCost, Id::FundingMinimumAmortization])
        .total(Id::FundingMinimum)
        .finish()
}
