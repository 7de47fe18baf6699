//! The year's gain or loss: how far the unfunded liability is from where it was expected, and why.

use rust_decimal::Decimal;

use super::expectation::{self, Expectation};
use super::pass_through;
use crate::event::Kind;
use crate::figure::{Absent, Exhibit, Expr, Fig};
use crate::money::amount;
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::funding::liability;
use crate::valuation::ids::Id;
use crate::valuation::sheet::Sheet;

const LOSS: &str = "Actuarial loss (gain)";

/// In roundings. Eight rounded lines meet in the remainder, or eleven under some conventions, each off by at most a half.
const MOST_ROUNDING: Decimal = Decimal::from_parts(55, 0, 0, false, 1);

pub(in crate::valuation) fn derive(sheet: &mut Sheet<'_>) {
    let is_rolled = sheet.get(Id::SmoothingExpected) != Fig::NONE;
    let not_rolled = Absent::because(format!(
        "the assets of fiscal {} are brought forward, not rolled through its flows",
        sheet.year
    ));
    if !is_rolled && !expectation::needs_no_flows(sheet) {
        sheet.absent(Id::ExperienceLoss, LOSS, not_rolled);
        return;
    }
    let expected = expectation::derive(sheet);
    let change = expected.unfunded - sheet.get(Id::ExperienceOpeningUnfunded);
    sheet.money(
        Id::ExperienceExpectedChange,
        "Expected rise (fall) in the unfunded liability",
        change,
    );
    let basis_change = basis_change(sheet);
    let loss = sheet.get(Id::FundingUnfunded)
        - expected.unfunded
        - expected.payments.shortfall
        - expected.benefits_after.clone()
        - basis_change.clone();
    let loss = sheet.money(Id::ExperienceLoss, LOSS, loss);
    const INVESTMENT: (Id, &str) = (Id::ExperienceInvestmentLoss, "Investment loss (gain)");
    if !is_rolled {
        sheet.absent(INVESTMENT.0, INVESTMENT.1, not_rolled);
        return;
    }
    let earlier = Expr::sum(expectation::runs_on(sheet).then(|| sheet.last(INVESTMENT.0)));
    let investment = sheet.get(Id::SmoothingExpected) - sheet.get(Id::SmoothingWithoutReceivable);
    let investment = sheet.money(INVESTMENT.0, INVESTMENT.1, investment + earlier);
    let other = sheet.money(Id::ExperienceOtherLoss, "Other loss (gain)", loss - investment);
    // Without a liability at the year's start, the parts of two years cannot be told apart.
    if !expectation::runs_on(sheet) {
        split_other(sheet, other, basis_change, expected);
        pass_through::derive(sheet);
    }
}

fn basis_change(sheet: &mut Sheet<'_>) -> Expr {
    let change = Some(sheet.get(Id::ExperienceBasisChange)).filter(|&change| change != Fig::NONE);
    if change.is_none() && sheet.opening_basis.interest.rate != sheet.basis.interest.rate {
        sheet.note(
            "experience",
            "The interest rate changed and no prior-basis liability is recorded, so the loss includes the \
             effect of the change. Append prior_basis_liability rows to set it apart.",
        );
    }
    Expr::sum(change)
}

/// Each part is derived on its own, so the remainder proves that the roll-forward adds up.
fn split_other(sheet: &mut Sheet<'_>, other: Fig, basis_change: Expr, expectation: Expectation) {
    let Expectation { payments, to_liability, to_expenses, to_contributions, .. } = expectation;
    let [to_liability, to_expenses] =
        [to_liability, to_expenses].map(|added| Expr::sum(added.map(|added| sheet.round(added))));
    let rate = sheet.opening_rate();
    let expected = liability::expected(sheet);
    let expected = sheet.money(Id::RollExpected, "Expected accrued liability", expected);
    let benefits =
        Some(sheet.get(Id::ExperienceBenefitChange)).filter(|&change| change != Fig::NONE);
    let liability = sheet.get(Id::LiabilityTotal) - Expr::sum(benefits) - basis_change - expected
        + to_liability;
    let liability = sheet.money(Id::ExperienceLiabilityLoss, "Liability experience", liability);

    let (costs, income) = ([Kind::Expense, Kind::OtherDeduction], [Kind::OtherIncome]);
    let interest = (sheet.weighted_flow(costs) - sheet.weighted_flow(income)) * rate;
    let interest =
        sheet.rounded(Id::ExperienceInterestOnExpenses, "Interest on net expenses", interest);
    let expenses = sheet.cash_flow(costs) - sheet.cash_flow(income) + interest + to_expenses;
    let expenses = sheet.money(Id::ExperienceExpenseLoss, "Expenses net of other income", expenses);

    let employer = [Kind::EmployerContribution];
    let booked = sheet.last(Id::MarketReceivable);
    let [counted_weighted, _] = payments.counted_weighted;
    let timing = (booked - sheet.weighted_flow(employer) + counted_weighted) * rate;
    let timing = sheet.rounded(
        Id::ExperienceInterestOnReceivable,
        "Interest not earned on last year's receivable",
        timing,
    );
    let settlement = booked - payments.shortfall - sheet.flow(employer) + payments.counted + timing;
    let settlement =
        sheet.money(Id::ExperienceSettlementLoss, "Settlement of the receivable", settlement);
    let contributions = to_contributions.map(|more| {
        sheet.rounded(
            Id::ExperienceContributionLoss,
            "Contributions below (above) those counted",
            more,
        )
    });

    let left = other - liability - expenses - settlement - Expr::sum(contributions);
    // Our parts need not add up to a total that the plan's formulas have changed.
    let is_replaced =
        [sheet.basis, sheet.opening_basis].iter().any(|basis| basis.formulas.replace_any());
    let label =
        if is_replaced { "Rounding, and the effect of the plan's formulas" } else { "Rounding" };
    let rounding = sheet.money(Id::ExperienceRounding, label, left);
    let most = MOST_ROUNDING * sheet.rounding();
    if let Some(remainder) = sheet.value(rounding).filter(|left| left.abs() > most && !is_replaced)
    {
        let message = format!(
            "the parts of fiscal {}'s gain or loss miss its total by {}",
            sheet.year,
            amount(remainder)
        );
        sheet.report_break(message, None);
    }
}

pub(in crate::valuation) fn exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let mut layout = exhibits.exhibit(
        "experience",
        format!("Gain and loss in fiscal {}", exhibits.year),
        vec![exhibits.now()],
    );
    if exhibits.get(Id::ExperienceLoss) == Fig::NONE {
        return layout.finish();
    }
    let is_within = exhibits.basis.experience.benefit_change_timing.is_some();
    layout
        .lines([Id::ExperienceOpeningUnfunded, Id::ExperienceNormalCost])
        .lines(is_within.then_some(Id::ExperienceBenefitChange))
        .lines([
            Id::ExperienceInterest,
            Id::ExperienceMemberContributions,
            Id::ExperienceEmployerContributions,
            Id::ExperienceInterestOnContributions,
        ])
        .total(Id::ExperienceExpectedUnfunded)
        .lines([Id::ExperienceAppropriationShortfall])
        .lines((!is_within).then_some(Id::ExperienceBenefitChange))
        .lines([Id::ExperienceBasisChange, Id::FundingUnfunded])
        .total(Id::ExperienceLoss)
        .section("Sources", |layout| {
            layout.lines([Id::ExperienceInvestmentLoss, Id::ExperienceOtherLoss]);
        })
        .section("Parts of the other loss", |layout| {
            let parts = match exhibits.has(Id::ExperiencePassThrough) {
                true => [Id::ExperienceOwnLiabilityLoss, Id::ExperienceOwnExpenseLoss],
                false => [Id::ExperienceLiabilityLoss, Id::ExperienceExpenseLoss],
            };
            layout.lines(parts).lines([
                Id::ExperienceSettlementLoss,
                Id::ExperienceContributionLoss,
                Id::ExperienceRounding,
            ]);
        })
        .section("Neither a gain nor a loss", |layout| {
            layout.lines([Id::ExperiencePassThrough]);
        })
        .finish()
}
