//! A computed valuation as figures, under the ids that a certified one has.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::Computed;
use crate::actuarial::Liabilities;
use crate::event::{Kind, slug};
use crate::figure::{Cell, Derivation, Exhibit, Expr, Fig, FigureId, Style, Unit};
use crate::plan::CostMethod;
use crate::valuation::categories::Categories;
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::ids::{Expected, Group, IN_PAYMENT, Id, Scope, TOTAL, Table, as_percent};
use crate::valuation::sheet::{Sheet, some_total};

/// What ends the sentence of an amount that is a sum over the members, before its date.
pub(in crate::valuation) const FROM_CENSUS: &str = ", from the census at ";
const LATER: &str = "later";
/// Later years' payments are shown as one line; each still has its figure.
const YEARS_SHOWN: i32 = 30;

/// An amount that comes from the members, with a sentence on how.
pub(in crate::valuation) fn from_census(
    sheet: &mut Sheet<'_>,
    id: impl Into<FigureId>,
    label: &str,
    how: &str,
    value: Decimal,
) -> Fig {
    let derivation = Derivation::Described(format!("{how}{FROM_CENSUS}{}.", sheet.date));
    sheet.leaf(id, label, Unit::Money, Ok(value), derivation)
}

/// Defines `group.<category>` at every level, and `group.total`.
fn by_category(
    sheet: &mut Sheet<'_>,
    group: Group,
    how: &str,
    amounts: &BTreeMap<String, Decimal>,
) -> Fig {
    // In the order of the reports: those in payment first, and active members last.
    let rank = |name: &str| {
        [IN_PAYMENT, "deferred", "other_vested"].iter().position(|first| name.starts_with(first))
    };
    let mut amounts: Vec<_> = amounts.iter().collect();
    amounts.sort_by_key(|(category, _)| rank(category).unwrap_or(usize::MAX));
    let mut categories = Categories::default();
    for (category, amount) in amounts {
        let (id, label) = (Scope::Computed.of(group.category(&slug(category))), group.label());
        let part = from_census(sheet, &id, &format!("{label}: {category}, computed"), how, *amount);
        categories.add(category, part);
    }
    categories.define_group(sheet, Scope::Own, group)
}

pub(in crate::valuation) fn method_name(method: CostMethod) -> &'static str {
    match method {
        CostMethod::ProjectedUnitCredit => "projected unit credit",
        CostMethod::EntryAgeNormal => "entry age normal",
    }
}

fn define_costs(sheet: &mut Sheet<'_>, valued: &Liabilities) {
    let method = method_name(valued.method);
    let how = format!("The present value of the benefits that {method} assigns to past service");
    by_category(sheet, Group::Liability, &how, &valued.liability);
    let how = format!("The present value of the benefits that {method} assigns to the coming year");
    by_category(sheet, Group::NormalCost, &how, &valued.normal_cost);
}

pub(in crate::valuation) fn derive(sheet: &mut Sheet<'_>, computed: &Computed) {
    let valued = &computed.valued;
    define_costs(sheet, valued);
    if let Some(prior) = &computed.prior {
        sheet.scoped(Scope::PriorBasis, |sheet| define_costs(sheet, prior));
    }
    let how = "The present value of every expected payment, for past and future service";
    by_category(sheet, Group::BenefitsValue, how, &valued.benefits_value);
    if valued.payroll > Decimal::ZERO {
        if sheet.get(Id::PayrollCovered) == Fig::NONE {
            from_census(
                sheet,
                Id::PayrollCovered,
                "Covered payroll",
                "Active members' pay",
                valued.payroll,
            );
        }
        let how = "Active members' expected pay until they leave, discounted";
        from_census(
            sheet,
            Id::PayrollFuture,
            "Present value of future pay",
            how,
            valued.future_pay,
        );
        let how =
            "Active members' expected pay in the coming year, discounted as salary.timing says";
        let [pay_id, rate_id] = coming_year_ids();
        let pay = from_census(
            sheet,
            pay_id,
            "Present value of the coming year's pay",
            how,
            valued.coming_pay,
        );
        if sheet.is_positive(pay) {
            sheet.percent(
                rate_id,
                "Normal cost as a share of that",
                sheet.get(Id::NormalCostTotal),
                pay,
            );
        }
        let (label, how) =
            ("Member contributions in the coming year", "The basis's rate times expected pay");
        from_census(
            sheet,
            Id::ExpectedMemberContributions,
            label,
            how,
            valued.year(0).member_contributions,
        );
    }
    if valued.term_cost > Decimal::ZERO {
        let how = "The insured benefits times the chance of their falling due in the coming year";
        from_census(
            sheet,
            Id::TermCost,
            "One-year term cost of insured benefits",
            how,
            valued.term_cost,
        );
    }
    define_payments(sheet, valued);
    for (exhibit, note) in &computed.notes {
        sheet.note(exhibit, note.clone());
    }
    super::comparison::derive(sheet);
}

/// The value of the coming year's pay, and the normal cost as a percentage of it.
fn coming_year_ids() -> [FigureId; 2] {
    let computed = |id: FigureId| Scope::Computed.of(id);
    [computed(FigureId::spelled("coming_pay")), as_percent(computed(Group::NormalCost.into()))]
}

/// The accumulated benefit obligation; none where it could only repeat the liability.
pub(in crate::valuation) fn define_abo(sheet: &mut Sheet<'_>, computed: &Computed) -> Option<Fig> {
    let amounts = &computed.valued.accumulated;
    let how = "The present value of the benefits that service and pay to date have earned";
    amounts.contains_key("non_vested").then(|| by_category(sheet, Group::Abo, how, amounts))
}

/// What members are expected to pay toward the normal cost.
pub(in crate::valuation) fn offsetting_contributions(
    sheet: &mut Sheet<'_>,
    computed: &Computed,
) -> Fig {
    let (id, label) =
        (Id::ComputedOffsettingContributions, "Expected member contributions, computed");
    let how = "The coming year's expected pay times the rate that offsets the employer's cost";
    from_census(sheet, id, label, how, computed.valued.year(0).offsetting_contributions)
}

/// The premium recorded for a fiscal year, or else the computed term cost.
pub(in crate::valuation) fn premium(sheet: &Sheet<'_>, fiscal_year: i32) -> Option<Expr> {
    let term_cost = Some(sheet.get(Id::TermCost)).filter(|fig| *fig != Fig::NONE);
    some_total(sheet.for_year(Kind::InsurancePremium, fiscal_year)).or(term_cost.map(Expr::from))
}

fn define_payments(sheet: &mut Sheet<'_>, valued: &Liabilities) {
    let how = "Allowances, lump sums and refunds expected for today's members, not discounted";
    let mut years = Vec::new();
    for (expected, year) in valued.years.iter().zip(sheet.year + 1..) {
        let label = match sheet.is_interim() {
            true => format!("Year to {}", anniversary(sheet, year - sheet.year)),
            false => format!("Fiscal {year}"),
        };
        let (id, label) = (Expected::Benefits.at(year), format!("Expected payments: {label}"));
        years.push(from_census(sheet, &id, &label, how, expected.benefits));
    }
    if let Some(later) = years.get(YEARS_SHOWN as usize..).filter(|later| !later.is_empty()) {
        sheet.money(
            Expected::Benefits.at(LATER),
            "Expected payments: Later years",
            Expr::sum(later.to_vec()),
        );
    }
    sheet.money(Expected::Benefits.at(TOTAL), "Expected payments: Total", Expr::sum(years));
}

fn anniversary(sheet: &Sheet<'_>, years: i32) -> crate::calendar::Date {
    crate::calendar::Date::clamped(sheet.date.year() + years, sheet.date.month(), sheet.date.day())
}

pub(in crate::valuation) fn values_exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let mut layout = exhibits.exhibit(
        "present-values",
        "Present values of the membership",
        vec![exhibits.now()],
    );
    if exhibits.has(Id::PayrollFuture) {
        layout
            .top_categories(Group::BenefitsValue)
            .total(Id::BenefitsValueTotal)
            .lines([
                Id::LiabilityTotal,
                Id::PayrollFuture,
                Id::ExpectedMemberContributions,
                Id::TermCost,
            ])
            .lines(coming_year_ids());
    }
    layout.finish()
}

pub(in crate::valuation) fn payments_exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let mut layout = exhibits.table("payments", "Expected benefit payments", ["Payments"]);
    let years = (1..=YEARS_SHOWN).map(|ahead| (exhibits.year + ahead).to_string());
    for year in years.chain([LATER.into(), TOTAL.into()]) {
        let fig = exhibits.get(Expected::Benefits.at(&year));
        if let Some((_, label)) = exhibits.graph[fig].label.split_once(": ") {
            let style = if year == TOTAL { Style::Total } else { Style::Plain };
            layout.row(label, style, vec![Cell::Figure(fig)]);
        }
    }
    layout
        .note("For today's members, with their future service and pay. Nothing is discounted.")
        .finish()
}
