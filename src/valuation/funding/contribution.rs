//! The contribution, and the least share of it that the sponsor may pay.

use crate::event::Kind;
use crate::figure::{Absent, Exhibit, Expr, Fig, FigureId, Unit};
use crate::money::amount;
use crate::plan::keys::Contribution;
use crate::plan::setting::Fraction;
use crate::plan::{PaymentTiming, Period};
use crate::valuation::categories::readable;
use crate::valuation::computed::figures::premium;
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::funding::{amortization, contribution_rate, liability, normal_cost};
use crate::valuation::ids::{Id, Scope};
use crate::valuation::sheet::{Sheet, latest};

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
        contribution_rate::derive_fixed(sheet);
    }
    if sheet.get(Scope::PriorBasis.of(Id::LiabilityTotal)) != Fig::NONE {
        let shared = SHARED.map(|id| (id, sheet.get(id)));
        sheet.scoped(Scope::PriorBasis, |sheet| {
            for (id, fig) in shared {
                if fig != Fig::NONE {
                    sheet.as_given(id, sheet.graph[fig].label.clone(), sheet.graph[fig].unit, fig);
                }
            }
            let rate = sheet.alias(Id::BasisInterest, "Interest rate", sheet.opening_rate());
            derive_at(sheet, rate);
        });
    }
}

fn derive_shared(sheet: &mut Sheet<'_>) {
    let payable = sheet.contribution_year();
    if let Some(paid) = sheet.stated_as(Kind::Disclosure, "payroll_paid") {
        sheet.money(Id::PayrollPaid, "Payroll of the year", paid);
    }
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
    }
    contribution_rate::derive_payroll(sheet);
}

fn derive_at(sheet: &mut Sheet<'_>, rate: Fig) {
    let (liability, assets) = (sheet.get(Id::LiabilityTotal), sheet.get(Id::SmoothingValue));
    let unfunded = derive_unfunded(sheet, liability - assets);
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
    let amortized = match sheet.basis.rolls_over_lag() {
        true if sheet.basis.amortization.period == Period::Layered => unfunded,
        true => rolled_over_lag(sheet, unfunded, rate),
        false => net_of_pending(sheet, unfunded, rate),
    };
    let payment = amortization::derive(sheet, rate, amortized);
    let due = sheet.payment_due(payment, rate);
    let amortization =
        sheet.rounded(Id::FundingAmortization, "Accrued liability contribution", due);
    let normal_cost = normal_cost::derive(sheet, rate);
    sheet.money(
        Id::FundingContribution,
        "Actuarially determined contribution",
        Expr::not_below_zero(amortization + normal_cost),
    );
    derive_other_dates(sheet, rate, [normal_cost, amortization]);
    derive_minimum(sheet, normal_cost, amortization);
    contribution_rate::derive(sheet);
}

/// A year whose liability or assets are not known may have it brought forward.
fn derive_unfunded(sheet: &mut Sheet<'_>, worked_out: Expr) -> Fig {
    const NAME: (Id, &str) = (Id::FundingUnfunded, "Unfunded actuarial accrued liability (UAAL)");
    let stated =
        sheet.brought_forward("unfunded_liability").filter(|_| sheet.scope() == Scope::Own);
    match (stated, worked_out.value(sheet.graph)) {
        (Some(stated), Err(_)) => return sheet.as_given(NAME.0, NAME.1, Unit::Money, stated),
        (Some(stated), Ok(value)) if stated.value(sheet.graph) != Ok(value) => {
            let message = format!(
                "at {} the liability less the actuarial value is {}, which is not the unfunded_liability brought forward; \
                 correct that row, or reverse it",
                sheet.date,
                amount(value)
            );
            sheet.report_lasting_break(message, 1);
        }
        _ => (),
    }
    sheet.money(NAME.0, NAME.1, worked_out)
}

fn derive_other_dates(sheet: &mut Sheet<'_>, rate: Fig, [normal_cost, amortization]: [Fig; 2]) {
    let (rule, total) = (&sheet.basis.contribution, sheet.get(Id::FundingContribution));
    let mut at_start = sheet.due_at_start(sheet.basis.amortization.timing, amortization, rate)
        + sheet.due_at_start(rule.normal_cost_timing, normal_cost, rate);
    if sheet.graph.is_replaced(total) {
        // What the plan's formula adds is due with the rest, and projections must pay it.
        let added = total - amortization - normal_cost;
        at_start = at_start + sheet.due_at_start(rule.normal_cost_timing, added, rate);
    }
    let label = "The contribution as one payment on its year's first day";
    let at_start = sheet.rounded(Id::FundingValueAtStart, label, Expr::not_below_zero(at_start));
    for (name, timing) in rule.also_at.iter().flatten() {
        let (id, label) = (FigureId::from(Id::FundingPayable).child(name), readable(name));
        sheet.rounded(id, format!("If paid: {label}"), at_start * sheet.interest_to(*timing, rate));
    }
}

/// The unfunded liability at the start of the contribution's year, after the payments already set.
fn rolled_over_lag(sheet: &mut Sheet<'_>, unfunded: Fig, rate: Fig) -> Fig {
    let year = sheet.contribution_year();
    let label = format!("Unfunded liability projected to {}", sheet.calendar.end(year - 1));
    let mut left = Expr::from(unfunded);
    for year in sheet.year + 1..year {
        let mut stated = sheet.for_year(Kind::Disclosure, year);
        stated.retain(|input| input.selection.category == "base_payment");
        let set = Some(sheet.set_for(year, Id::FundingAmortization))
            .filter(|&set| sheet.value(set).is_some());
        let Some(payment) = latest(stated).or(set.map(Expr::from)) else {
            let reason = format!(
                "no valuation has set the amortization payment of fiscal {year}; append a disclosure row with category \
                 base_payment for that year"
            );
            let absent =
                sheet.graph[unfunded].value.clone().err().unwrap_or(Absent::because(reason));
            return sheet.absent(Id::FundingToAmortize, label, absent);
        };
        let paid = sheet.due_at_start(sheet.basis.amortization.timing, payment, rate);
        left = sheet.round((left - paid) * Expr::one_plus(rate));
    }
    sheet.money(Id::FundingToAmortize, label, left)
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
                Id::FundingExpenseLoad,
                Id::FundingExpectedMemberContributions,
                Id::FundingNetNormalCost,
            ])
            .lines(exhibits.ids_under(Id::FundingDue))
            .lines([Id::FundingNormalCost])
            .total(Id::FundingContribution)
            .lines(exhibits.ids_under(Id::FundingPayable))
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
        other => format!("{}, in fiscal {year}", other.words()),
    };
    let rule = &exhibits.basis.contribution;
    let own = (rule.normal_cost_timing, exhibits.basis.amortization.timing);
    match rule.timing.map_or(own, |timing| (timing, timing)) {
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
