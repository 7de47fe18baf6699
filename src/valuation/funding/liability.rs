//! The accrued liability and the normal cost, by group.

use crate::event::Kind;
use crate::figure::{Absent, Exhibit, Expr, Fig, Style};
use crate::valuation::categories::Categories;
use crate::valuation::computed::figures;
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::ids::{Group, Id, Scope, flow};
use crate::valuation::inputs::Input;
use crate::valuation::sheet::{Sheet, some_total, total};

pub(in crate::valuation) const PAID_TO_MEMBERS: [Kind; 2] = [Kind::BenefitPayment, Kind::Refund];

pub(in crate::valuation) fn derive(sheet: &mut Sheet<'_>) {
    if let Some(payroll) = some_total(sheet.stated(Kind::CoveredPayroll)) {
        sheet.money(Id::PayrollCovered, "Covered payroll", payroll);
    }
    if let Some(computed) = sheet.computed {
        return figures::derive(sheet, computed);
    }
    let certified = sheet.stated(Kind::Liability);
    if !certified.is_empty() {
        certify(sheet, &certified, Kind::NormalCost);
    } else if sheet.is_interim() {
        roll_forward(sheet);
    } else {
        let remedy = match sheet.census_fault {
            Some(fault) => format!(", and {fault}"),
            None => "; append the actuary's liability rows".into(),
        };
        let reason = match [Kind::TotalPensionLiability, Kind::PensionLiabilityChange]
            .iter()
            .all(|&kind| sheet.stated(kind).is_empty())
        {
            true => format!("no liability is certified at {}{remedy}", sheet.date),
            false => format!(
                "the liability at {} is recorded only for GASB 67, and not for funding{remedy}",
                sheet.date
            ),
        };
        sheet.absent(Id::LiabilityTotal, Group::Liability.label(), Absent::because(reason.clone()));
        match sheet.stated(Kind::NormalCost).as_slice() {
            [] => sheet.absent(
                Id::NormalCostTotal,
                Group::NormalCost.label(),
                Absent::because(reason),
            ),
            costs => define_normal_cost(sheet, costs),
        };
    }
    let prior = sheet.stated(Kind::PriorBasisLiability);
    if !prior.is_empty() {
        sheet.scoped(Scope::PriorBasis, |sheet| certify(sheet, &prior, Kind::PriorBasisNormalCost));
    }
}

fn define_normal_cost(sheet: &mut Sheet<'_>, costs: &[&Input]) -> Fig {
    Categories::of(costs.iter().copied()).define_group(sheet, Scope::Own, Group::NormalCost)
}

fn certify(sheet: &mut Sheet<'_>, liabilities: &[&Input], cost_kind: Kind) {
    Categories::of(liabilities.iter().copied()).define_group(sheet, Scope::Own, Group::Liability);
    let costs = sheet.stated(cost_kind);
    if !costs.is_empty() {
        define_normal_cost(sheet, &costs);
        return;
    }
    if sheet.is_interim() {
        return;
    }
    let date = sheet.date;
    let remedy = format!("append a {cost_kind} row dated {date} (0 if benefits are frozen)");
    let is_active =
        |input: &&Input| names_actives(&input.selection.category) && sheet.is_positive(input.fig);
    let has_active_liability = liabilities.iter().any(is_active);
    let members_accrue =
        [Id::PayrollCovered.into(), Id::NormalCostTotal.into(), flow(Kind::MemberContribution)]
            .iter()
            .any(|id| sheet.is_positive(sheet.graph.find(sheet.year, id)));
    if has_active_liability {
        let message =
            format!("at {date} active members have a liability but no normal cost; {remedy}");
        sheet.report_lasting_break(message, 1);
    }
    if has_active_liability || members_accrue {
        let reason =
            format!("the fund has active members but no normal cost is certified; {remedy}");
        sheet.absent(Id::NormalCostTotal, Group::NormalCost.label(), Absent::because(reason));
    } else {
        sheet.money(Id::NormalCostTotal, Group::NormalCost.label(), 0);
    }
}

/// Whether a category, at any level, is of members who still work: `Police:Active`, `Current employees`.
fn names_actives(slug: &str) -> bool {
    const WORKING: [&str; 3] = ["employee", "employees", "contributing"];
    const PAID: [&str; 7] = [
        "payment",
        "beneficiary",
        "beneficiaries",
        "survivor",
        "survivors",
        "deceased",
        "pensioners",
    ];
    const LEFT: [&str; 7] =
        ["inactive", "former", "retired", "terminated", "vested", "deferred", "disabled"];
    let words: Vec<&str> = slug.split(['.', '_']).collect();
    let has = |words: &[&str], any: &[&str]| words.iter().any(|word| any.contains(word));
    match words.iter().position(|word| word.starts_with("active")) {
        // What follows the word, as in `Active:Survivors`, is a benefit that active members may earn.
        Some(at) => {
            !has(&words[..at], &PAID) && !matches!(words[..at], [.., "non" | "not" | "formerly"])
        }
        None => {
            let last: Vec<&str> = slug.rsplit('.').next().unwrap_or(slug).split('_').collect();
            has(&last, &WORKING) && ![&PAID[..], &LEFT, &["non"]].iter().any(|not| has(&words, not))
        }
    }
}

/// Last year's liability carried to this date, as if all went as assumed.
pub(in crate::valuation) fn expected(sheet: &mut Sheet<'_>) -> Expr {
    let label = format!("Actuarial accrued liability at {}", sheet.opening_date());
    let opening = sheet.money(Id::RollOpening, label, sheet.last(Id::LiabilityTotal));
    let cost = sheet.last(Id::NormalCostTotal);
    let cost = if sheet.is_interim() {
        sheet.rounded(Id::RollNormalCost, "Normal cost to date", sheet.pro_rata(cost))
    } else {
        sheet.money(Id::RollNormalCost, Group::NormalCost.label(), cost)
    };
    let paid =
        sheet.money(Id::RollBenefits, "Benefits and refunds paid", sheet.flow(PAID_TO_MEMBERS));
    let earning = sheet.held_since_opening(opening + cost) - sheet.weighted_flow(PAID_TO_MEMBERS);
    let interest = sheet.rounded(Id::RollInterest, "Interest", earning * sheet.opening_rate());
    note_benefits_paid_for_others(sheet);
    opening + cost - paid + interest
}

/// Money that comes in and goes out under one name is likely paid for another body, and then is no
/// part of the liability that it is taken from.
fn note_benefits_paid_for_others(sheet: &mut Sheet<'_>) {
    let categories =
        sheet.flows(Kind::OtherIncome).iter().map(|income| income.selection.category.as_str());
    let income: foldhash::HashSet<&str> =
        categories.filter(|category| !category.is_empty()).collect();
    let mut benefits = sheet.flows(Kind::BenefitPayment).iter();
    let Some(paid) = benefits.find(|paid| income.contains(paid.selection.category.as_str())) else {
        return;
    };
    let (exhibit, effect) = if sheet.is_interim() {
        ("liability", "the liability rolled forward is too low by what was paid")
    } else {
        (
            "experience",
            "it is neither a gain nor a loss, and is set apart here if the two amounts are equal",
        )
    };
    let category = &paid.category;
    sheet.note(exhibit, format!("{category:?} is both other income and a benefit. If the liability leaves that benefit out, {effect}."));
}

fn roll_forward(sheet: &mut Sheet<'_>) {
    let rolled = expected(sheet);
    sheet.money(Id::LiabilityTotal, Group::Liability.label(), rolled);
    sheet.note(
        "liability",
        "The liability is rolled forward from the last valuation, on its assumptions.",
    );
}

/// What members are expected to pay toward the normal cost.
pub(in crate::valuation) fn expected_member_contributions(sheet: &mut Sheet<'_>) -> Expr {
    if let Some(computed) = sheet.computed {
        return figures::offsetting_contributions(sheet, computed).into();
    }
    let stated = sheet.stated(Kind::ExpectedMemberContribution);
    if stated.is_empty() && sheet.is_positive(sheet.get(flow(Kind::MemberContribution))) {
        sheet.note("funding", "No expected_member_contribution is recorded, so the employer bears the whole normal cost.");
    }
    total(stated)
}

pub(in crate::valuation) fn exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let mut layout = exhibits.exhibit(
        "liability",
        "Actuarial accrued liability",
        vec![exhibits.now(), exhibits.prior_basis()],
    );
    if !exhibits.calendar.is_year_end(exhibits.date) {
        layout.lines([Id::RollOpening, Id::RollNormalCost, Id::RollBenefits, Id::RollInterest]);
    }
    layout
        .categories(Group::Liability)
        .labelled(Id::LiabilityTotal, "Total actuarial accrued liability", Style::Total)
        .finish()
}

pub(in crate::valuation) fn normal_cost_exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let mut layout = exhibits.exhibit(
        "normal-cost",
        Group::NormalCost.label(),
        vec![exhibits.now(), exhibits.prior_basis()],
    );
    if exhibits.graph.value(exhibits.get(Id::NormalCostTotal)).is_some_and(|cost| !cost.is_zero()) {
        layout.categories(Group::NormalCost).labelled(
            Id::NormalCostTotal,
            "Total normal cost",
            Style::Total,
        );
    }
    layout.finish()
}
