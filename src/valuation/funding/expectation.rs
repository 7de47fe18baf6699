//! Where the unfunded liability was expected to be, under the plan's conventions.

use crate::event::Kind;
use crate::figure::{Expr, Fig};
use crate::plan::{ContributionsCounted, Overpayment, Payers, PaymentTiming, Timing};
use crate::valuation::ids::{Group, Id};
use crate::valuation::inputs::Input;
use crate::valuation::sheet::{Sheet, total};

/// The sponsor's cash of the year, set against last year's receivable.
pub(super) struct Payments {
    /// What counts as a contribution of this year, not of last.
    pub counted: Expr,
    /// As the assets weight it, and as gain and loss does.
    pub counted_weighted: [Expr; 2],
    pub shortfall: Fig,
}

/// An amount, and the same weighted by the time for which it earns interest.
#[derive(Clone)]
struct Earner(Expr, Expr);

impl Earner {
    fn at(sheet: &Sheet<'_>, timing: PaymentTiming, amount: impl Into<Expr>) -> Self {
        let amount = amount.into();
        Self(amount.clone(), sheet.held_from(timing, amount, sheet.funding_earning()))
    }

    fn none() -> Self {
        Self(Expr::sum::<Fig>([]), Expr::sum::<Fig>([]))
    }

    fn with_interest(self, rate: Fig) -> Expr {
        self.0 + self.1 * rate
    }
}

pub(super) struct Expectation {
    pub unfunded: Fig,
    pub payments: Payments,
    /// The change of benefits, unless the expected amount has it.
    pub benefits_after: Expr,
    /// What the plan's conventions add to each part of the loss, where they differ from the defaults.
    pub to_liability: Option<Expr>,
    pub to_expenses: Option<Expr>,
    pub to_contributions: Option<Expr>,
}

/// Whether the contributions that the plan counts are known in a year whose flows are not itemized.
pub(super) fn needs_no_flows(sheet: &Sheet<'_>) -> bool {
    let rule = &sheet.basis.experience;
    rule.contributions == ContributionsCounted::Expected
        || (rule.payers == Payers::Employer && !sheet.flows(Kind::EmployerContribution).is_empty())
}

/// Whether last year had no valuation, so that the roll runs on from the one before.
pub(super) fn runs_on(sheet: &Sheet<'_>) -> bool {
    sheet.value(sheet.last(Id::FundingUnfunded)).is_none()
        && sheet.value(sheet.last(Id::ExperienceExpectedUnfunded)).is_some()
}

fn if_any(fig: Fig) -> Option<Fig> {
    (fig != Fig::NONE).then_some(fig)
}

fn derive_opening(sheet: &mut Sheet<'_>) -> Fig {
    let date = sheet.opening_date();
    if !runs_on(sheet) {
        let label = format!("Unfunded liability at {date}");
        return sheet.money(Id::ExperienceOpeningUnfunded, label, sheet.last(Id::FundingUnfunded));
    }
    sheet.note(
        "experience",
        format!("There is no valuation at {date}, so the loss is that since the last one."),
    );
    let is_after = sheet.opening_basis.experience.benefit_change_timing.is_none();
    let opening = sheet.last(Id::ExperienceExpectedUnfunded)
        + sheet.last(Id::ExperienceAppropriationShortfall)
        + Expr::sum(if_any(sheet.last(Id::ExperienceBenefitChange)).filter(|_| is_after));
    sheet.money(
        Id::ExperienceOpeningUnfunded,
        format!("Unfunded liability expected at {date}"),
        opening,
    )
}

pub(super) fn derive(sheet: &mut Sheet<'_>) -> Expectation {
    let (rule, rate) = (&sheet.basis.experience, sheet.opening_rate());
    let opening = derive_opening(sheet);

    let timing = rule.normal_cost_timing.unwrap_or(sheet.cost_stated_at(sheet.year - 1));
    let expense_timing = rule.expense_timing.unwrap_or(timing);
    let is_employers = rule.payers == Payers::Employer;
    let gross = sheet.last(Id::NormalCostTotal);
    let load = if_any(sheet.last(Id::FundingExpenseLoad));
    let members_share = is_employers.then(|| sheet.last(Id::FundingExpectedMemberContributions));
    let label = if is_employers {
        "Employer's normal cost for the year"
    } else {
        "Gross normal cost for the year"
    };
    let cost = sheet.money(
        Id::ExperienceNormalCost,
        label,
        gross + Expr::sum(load) - Expr::sum(members_share),
    );
    let expenses = if_any(sheet.last(Group::NormalCost.category("expenses")))
        .filter(|_| expense_timing != timing);
    let weighted = |amount: Fig, expenses: Vec<Fig>| {
        let apart = (!expenses.is_empty()).then(|| Expr::sum(expenses));
        Earner::at(sheet, timing, amount - Expr::sum(apart.clone())).1
            + Expr::sum(apart.map(|apart| Earner::at(sheet, expense_timing, apart).1))
    };
    let all_expenses = expenses.into_iter().chain(load.filter(|_| expense_timing != timing));
    let (cost_weighted, gross_weighted) =
        (weighted(cost, all_expenses.collect()), weighted(gross, Vec::from_iter(expenses)));

    let change = if_any(sheet.get(Id::ExperienceBenefitChange));
    let within = change
        .zip(rule.benefit_change_timing)
        .map(|(change, timing)| Earner::at(sheet, timing, change));
    let benefits_after = Expr::sum(change.filter(|_| within.is_none()));
    let is_usual = timing == PaymentTiming::StartOfYear && expenses.is_none() && within.is_none();
    let within = within.unwrap_or_else(Earner::none);
    let interest = (opening + cost_weighted + within.1.clone()) * rate;
    let interest = sheet.rounded(Id::ExperienceInterest, "Interest", interest);

    let (paid, payments, to_contributions) = derive_contributions(sheet);
    let expected = opening + cost + within.0 + interest - paid;
    let in_place_of_members =
        members_share.map(|share| Earner::at(sheet, timing, share).with_interest(rate));
    Expectation {
        unfunded: sheet.money(
            Id::ExperienceExpectedUnfunded,
            "Expected unfunded liability",
            expected,
        ),
        payments,
        benefits_after,
        to_liability: (!is_usual).then(|| (gross - gross_weighted - within.1) * rate),
        to_expenses: load.map(|load| -Earner::at(sheet, expense_timing, load).with_interest(rate)),
        to_contributions: to_contributions.map(|more| more + Expr::sum(in_place_of_members)),
    }
}

fn both_ways(sheet: &mut Sheet<'_>, flows: &[&Input], sum: Expr) -> [Expr; 2] {
    [None, sheet.basis.experience.contribution_timing]
        .map(|timing| sheet.weighted_at(timing, flows, sum.clone(), sheet.funding_earning()))
}

/// Gives the contributions counted with their interest, and by how much that is more than the assets had of them.
fn derive_contributions(sheet: &mut Sheet<'_>) -> (Expr, Payments, Option<Expr>) {
    const KIND: Kind = Kind::MemberContribution;
    let (rule, rate) = (&sheet.basis.experience, sheet.opening_rate());
    let is_expected = rule.contributions == ContributionsCounted::Expected;
    let [as_assets, as_counted] =
        both_ways(sheet, &sheet.flows(KIND).iter().collect::<Vec<_>>(), sheet.flow([KIND]));
    let members = match is_expected {
        true => {
            let timing = assumed(sheet).unwrap_or(sheet.cost_stated_at(sheet.year - 1));
            Earner::at(sheet, timing, sheet.last(Id::FundingExpectedMemberContributions))
        }
        false => Earner(sheet.flow([KIND]), as_counted),
    };
    let name =
        |payer: &str| if is_expected { format!("{payer}, as expected") } else { payer.into() };
    let members = (rule.payers == Payers::All).then(|| {
        (
            sheet.money(Id::ExperienceMemberContributions, name("Member contributions"), members.0),
            members.1,
        )
    });
    let payments = set_against_receivable(sheet);
    let received = sheet.get(Id::MarketReceivable) + payments.counted.clone();
    let (label, employer) = match is_expected {
        true => (name("Employer contributions"), expected_of_employer(sheet)),
        false => (
            "Employer contributions, with the receivable".into(),
            Earner(received.clone(), payments.counted_weighted[1].clone()),
        ),
    };
    let paid = sheet.money(Id::ExperienceEmployerContributions, label, employer.0);
    let (members, weighted) = members.unzip();
    let earned = (Expr::sum(weighted) + employer.1) * rate;
    let earned =
        sheet.rounded(Id::ExperienceInterestOnContributions, "Interest on contributions", earned);
    let counted = Expr::sum(members) + paid + earned;

    let is_usual = !is_expected
        && rule.payers == Payers::All
        && rule.contribution_timing.is_none()
        && ![paid, earned].into_iter().chain(members).any(|fig| sheet.graph.is_replaced(fig));
    let actual =
        Earner(sheet.flow([KIND]) + received, as_assets + payments.counted_weighted[0].clone());
    let more = (!is_usual).then(|| counted.clone() - actual.with_interest(rate));
    (counted, payments, more)
}

fn assumed(sheet: &Sheet<'_>) -> Option<PaymentTiming> {
    match sheet.basis.experience.contribution_timing {
        Some(Timing::Assumed(timing)) => Some(timing),
        _ => None,
    }
}

/// What was set for the year, less what it pays on bases outside the unfunded liability.
fn expected_of_employer(sheet: &mut Sheet<'_>) -> Earner {
    // Where receivables are booked, the year's own was counted last year, and next year's is now.
    let is_booked = sheet.last(Id::ReceivableFace) != Fig::NONE;
    let year = sheet.year + i32::from(is_booked);
    let rate = sheet.set_for(year, Id::BasisInterest);
    let outside = if_any(sheet.set_for(year, Id::LayersOutsidePayment))
        .map(|paid| sheet.payment_due(paid, rate));
    if let Some(timing) = assumed(sheet).filter(|_| !is_booked) {
        let outside = Expr::sum(outside.map(|due| sheet.round(due)));
        return Earner::at(sheet, timing, sheet.set_for(year, Id::FundingContribution) - outside);
    }
    let outside = outside
        .map(|due| sheet.round(sheet.due_at_start(sheet.basis.amortization.timing, due, rate)));
    let timing = if is_booked { PaymentTiming::EndOfYear } else { PaymentTiming::StartOfYear };
    Earner::at(sheet, timing, sheet.set_for(year, Id::FundingValueAtStart) - Expr::sum(outside))
}

fn set_against_receivable(sheet: &mut Sheet<'_>) -> Payments {
    const KIND: Kind = Kind::EmployerContribution;
    const SHORTFALL: (Id, &str) = (Id::ExperienceAppropriationShortfall, "Appropriation shortfall");
    let face = sheet.last(Id::ReceivableFace);
    if face == Fig::NONE {
        let shortfall = sheet.money(SHORTFALL.0, SHORTFALL.1, 0);
        let counted_weighted =
            both_ways(sheet, &sheet.flows(KIND).iter().collect::<Vec<_>>(), sheet.flow([KIND]));
        return Payments { counted: sheet.flow([KIND]), counted_weighted, shortfall };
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
    let (excess, share) = match sheet.basis.experience.overpayment {
        Overpayment::Contribution => {
            (paid - settled, Expr::if_positive(settled, (paid - settled) / paid, 1))
        }
        Overpayment::Other => (Expr::if_positive(face, 0, paid), Expr::if_positive(face, 0, 1)),
    };
    let excess =
        sheet.money(Id::ExperiencePaidAboveReceivable, "Paid above last year's receivable", excess);
    let [toward, rest] = [(&toward, paid.into()), (&others, total(others.iter().copied()))]
        .map(|(flows, sum)| both_ways(sheet, flows, sum));
    let counted_weighted =
        [0, 1].map(|way| toward[way].clone() * share.clone() + rest[way].clone());
    Payments { counted: excess + total(others), counted_weighted, shortfall }
}
