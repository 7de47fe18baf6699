//! The year's gain or loss: how far the unfunded liability is from where it was expected, and why.

use rust_decimal::Decimal;

use crate::event::Kind;
use crate::figure::{Absent, Exhibit, Expr, Fig};
use crate::money::amount;
use crate::plan::Overpayment;
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::funding::liability;
use crate::valuation::ids::{Id, Scope};
use crate::valuation::sheet::{Sheet, total};

const LOSS: &str = "Actuarial loss (gain)";

/// Eight rounded lines meet in the remainder, each off by at most half a dollar.
const MOST_ROUNDING: Decimal = Decimal::from_parts(5, 0, 0, false, 0);

/// The sponsor's cash of the year, set against last year's receivable.
struct Payments {
    /// What counts as a contribution of this year, not of last.
    counted: Expr,
    counted_weighted: Expr,
    shortfall: Fig,
}

pub(in crate::valuation) fn derive(sheet: &mut Sheet<'_>) {
    if sheet.get(Id::SmoothingExpected) == Fig::NONE {
        let reason = format!(
            "the assets of fiscal {} are brought forward, not rolled through its flows",
            sheet.year
        );
        sheet.absent(Id::ExperienceLoss, LOSS, Absent::because(reason));
        return;
    }
    let rate = sheet.opening_rate();
    let label = format!("Unfunded liability at {}", sheet.opening_date());
    let opening =
        sheet.money(Id::ExperienceOpeningUnfunded, label, sheet.last(Id::FundingUnfunded));
    let cost = sheet.money(
        Id::ExperienceNormalCost,
        "Gross normal cost for the year",
        sheet.last(Id::NormalCostTotal),
    );
    let interest = sheet.rounded(Id::ExperienceInterest, "Interest", (opening + cost) * rate);
    let members = sheet.money(
        Id::ExperienceMemberContributions,
        "Member contributions",
        sheet.flow([Kind::MemberContribution]),
    );
    let payments = set_against_receivable(sheet);
    let employer = sheet.get(Id::MarketReceivable) + payments.counted.clone();
    let employer = sheet.money(
        Id::ExperienceEmployerContributions,
        "Employer contributions, with the receivable",
        employer,
    );
    let weighted =
        sheet.weighted_flow([Kind::MemberContribution]) + payments.counted_weighted.clone();
    let earned = sheet.rounded(
        Id::ExperienceInterestOnContributions,
        "Interest on contributions",
        weighted * rate,
    );
    let expected = opening + cost + interest - members - employer - earned;
    let expected =
        sheet.money(Id::ExperienceExpectedUnfunded, "Expected unfunded liability", expected);

    let basis_change = basis_change(sheet);
    let loss =
        sheet.get(Id::FundingUnfunded) - expected - payments.shortfall - basis_change.clone();
    let loss = sheet.money(Id::ExperienceLoss, LOSS, loss);
    let investment = sheet.get(Id::SmoothingExpected) - sheet.get(Id::SmoothingWithoutReceivable);
    let investment =
        sheet.money(Id::ExperienceInvestmentLoss, "Investment loss (gain)", investment);
    let other = sheet.money(Id::ExperienceOtherLoss, "Other loss (gain)", loss - investment);
    split_other(sheet, other, basis_change, payments);
}

fn set_against_receivable(sheet: &mut Sheet<'_>) -> Payments {
    const KIND: Kind = Kind::EmployerContribution;
    const SHORTFALL: (Id, &str) = (Id::ExperienceAppropriationShortfall, "Appropriation shortfall");
    let face = sheet.last(Id::ReceivableFace);
    if face == Fig::NONE {
        let shortfall = sheet.money(SHORTFALL.0, SHORTFALL.1, 0);
        return Payments {
            counted: sheet.flow([KIND]),
            counted_weighted: sheet.weighted_flow([KIND]),
            shortfall,
        };
    }
    let (toward, others): (Vec<_>, Vec<_>) =
        sheet.flows(KIND).iter().partition(|paid| paid.selection.fiscal_year == sheet.year);
    let paid = sheet.money(
        Id::ExperiencePaidForYear,
        format!("Paid for fiscal {}", sheet.year),
        total(toward.iter().copied()),
    );
    let settled = Expr::min(Expr::not_below_zero(paid), face);
    let settled =
        sheet.money(Id::ExperienceReceivableSettled, "Paid toward last year's receivable", settled);
    let lapsed =
        sheet.last(Id::MarketReceivable) * Expr::one_plus(sheet.opening_rate()) * (face - settled)
            / face;
    let shortfall = sheet.rounded(SHORTFALL.0, SHORTFALL.1, Expr::if_positive(face, lapsed, 0));

    // The excess is a share of every payment, and so has their average weight.
    let (excess, share) = match sheet.basis.contribution.overpayment {
        Overpayment::Contribution => {
            (paid - settled, Expr::if_positive(settled, (paid - settled) / paid, 1))
        }
        Overpayment::Other => (Expr::if_positive(face, 0, paid), Expr::if_positive(face, 0, 1)),
    };
    let excess =
        sheet.money(Id::ExperiencePaidAboveReceivable, "Paid above last year's receivable", excess);
    let weighted = sheet.weighted(KIND, &toward, paid);
    let counted_weighted =
        weighted * share + sheet.weighted(KIND, &others, total(others.iter().copied()));
    Payments { counted: excess + total(others), counted_weighted, shortfall }
}

fn basis_change(sheet: &mut Sheet<'_>) -> Expr {
    let prior = sheet.get(Scope::PriorBasis.of(Id::LiabilityTotal));
    if prior != Fig::NONE {
        return sheet
            .money(
                Id::ExperienceBasisChange,
                "Change of assumptions",
                sheet.get(Id::LiabilityTotal) - prior,
            )
            .into();
    }
    if sheet.opening_basis.interest.rate != sheet.basis.interest.rate {
        sheet.note(
            "experience",
            "The interest rate changed and no prior-basis liability is recorded, so the loss includes the \
             effect of the change. Append prior_basis_liability rows to set it apart.",
        );
    }
    Expr::sum::<Fig>([])
}

/// Each part is derived on its own, so the remainder proves that the roll-forward adds up.
fn split_other(sheet: &mut Sheet<'_>, other: Fig, basis_change: Expr, payments: Payments) {
    let rate = sheet.opening_rate();
    let expected = liability::expected(sheet);
    let expected = sheet.money(Id::RollExpected, "Expected accrued liability", expected);
    let liability = sheet.get(Id::LiabilityTotal) - basis_change - expected;
    let liability = sheet.money(Id::ExperienceLiabilityLoss, "Liability experience", liability);

    let (costs, income) = ([Kind::Expense, Kind::OtherDeduction], [Kind::OtherIncome]);
    let interest = (sheet.weighted_flow(costs) - sheet.weighted_flow(income)) * rate;
    let interest =
        sheet.rounded(Id::ExperienceInterestOnExpenses, "Interest on net expenses", interest);
    let expenses = sheet.cash_flow(costs) - sheet.cash_flow(income) + interest;
    let expenses = sheet.money(Id::ExperienceExpenseLoss, "Expenses net of other income", expenses);

    let employer = [Kind::EmployerContribution];
    let booked = sheet.last(Id::MarketReceivable);
    let timing = (booked - sheet.weighted_flow(employer) + payments.counted_weighted) * rate;
    let timing = sheet.rounded(
        Id::ExperienceInterestOnReceivable,
        "Interest not earned on last year's receivable",
        timing,
    );
    let settlement = booked - payments.shortfall - sheet.flow(employer) + payments.counted + timing;
    let settlement =
        sheet.money(Id::ExperienceSettlementLoss, "Settlement of the receivable", settlement);

    let rounding =
        sheet.money(Id::ExperienceRounding, "Rounding", other - liability - expenses - settlement);
    if let Some(remainder) =
        sheet.value(rounding).filter(|remainder| remainder.abs() > MOST_ROUNDING)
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
    layout
        .lines([
            Id::ExperienceOpeningUnfunded,
            Id::ExperienceNormalCost,
            Id::ExperienceInterest,
            Id::ExperienceMemberContributions,
            Id::ExperienceEmployerContributions,
            Id::ExperienceInterestOnContributions,
        ])
        .total(Id::ExperienceExpectedUnfunded)
        .lines([
            Id::ExperienceAppropriationShortfall,
            Id::ExperienceBasisChange,
            Id::FundingUnfunded,
        ])
        .total(Id::ExperienceLoss)
        .section("Sources", |layout| {
            layout.lines([Id::ExperienceInvestmentLoss, Id::ExperienceOtherLoss]);
        })
        .section("Parts of the other loss", |layout| {
            layout.lines([
                Id::ExperienceLiabilityLoss,
                Id::ExperienceExpenseLoss,
                Id::ExperienceSettlementLoss,
                Id::ExperienceRounding,
            ]);
        })
        .finish()
}
