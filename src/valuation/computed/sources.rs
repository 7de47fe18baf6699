//! The liability's gain or loss by source, and actual against expected deaths.

use rust_decimal::Decimal;
use rust_decimal::prelude::FromPrimitive;

use super::Computed;
use super::figures::from_census;
use super::members::Experience;
use crate::actuarial::{Liabilities, Source};
use crate::event::slug;
use crate::figure::{Derivation, Exhibit, Expr, Fig, Style, Unit};
use crate::money::round;
use crate::valuation::categories::readable;
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::ids::{Deaths, Id, Scope, TOTAL, Table};
use crate::valuation::sheet::Sheet;

const PAYMENTS: Id = Id::SourcesBenefitPayments;
const ASSUMPTIONS: Id = Id::SourcesAssumptions;
const OPENING: Id = Id::SourcesOpeningDifference;

fn named(source: Source) -> (Id, &'static str) {
    match source {
        Source::Mortality => (Id::SourcesMortality, "Mortality"),
        Source::Retirement => (Id::SourcesRetirement, "Retirement"),
        Source::Disability => (Id::SourcesDisability, "Disability"),
        Source::Termination => (Id::SourcesTermination, "Termination"),
        Source::Pay => (Id::SourcesPay, "Pay"),
        Source::Allowances => (Id::SourcesAllowances, "Changes in allowances"),
        Source::NewEntrants => (Id::SourcesNewEntrants, "New entrants"),
        Source::Data => (Id::SourcesData, "Data corrections"),
    }
}

pub(in crate::valuation) fn derive(sheet: &mut Sheet<'_>, computed: &Computed) {
    let opens_certified = sheet.last(Id::BenefitsValueTotal) == Fig::NONE;
    let Some((opening, experience)) = &computed.experience else {
        if opens_certified && sheet.value(sheet.last(Id::LiabilityTotal)).is_some() {
            let note = "The year opens on the certified liability and closes on the computed one, so \
                        the loss includes the difference between the two.";
            sheet.note("experience", note);
        }
        return;
    };
    let how = "The effect on the closing liability of what happened to each member, less that of \
               what last year's basis expected";
    let mut parts = Vec::new();
    for (source, loss) in &experience.losses {
        let (id, label) = named(*source);
        parts.push(from_census(sheet, id, label, how, *loss));
    }
    let (closing, prior) =
        (sheet.get(Id::LiabilityTotal), sheet.get(Scope::PriorBasis.of(Id::LiabilityTotal)));
    let change = if prior == Fig::NONE { Expr::from(0) } else { closing - prior };
    parts.push(sheet.money(ASSUMPTIONS, "Change of assumptions", change));

    let label = "Closing liability expected at the start of the year";
    let how = "The opening liability and normal cost, less expected payments, with interest";
    let foreseen = from_census(sheet, Id::SourcesForeseen, label, how, opening.year(1).liability);
    let rolled = sheet.get(Id::RollExpected);
    let expected = if sheet.value(rolled).is_some() {
        parts.extend(explain_roll(sheet, opening, opens_certified));
        rolled
    } else {
        sheet.note(
            "sources",
            "The year's payments are not itemized, so they are taken as expected.",
        );
        foreseen
    };
    let total = sheet.money(Id::SourcesTotal, "Liability loss (gain)", closing - expected);
    sheet.money(Id::SourcesRemainder, "Remainder", total - Expr::sum(parts));
    derive_deaths(sheet, opening, experience);
}

/// How the roll-forward of recorded amounts differs from what the opening valuation foresaw.
fn explain_roll(sheet: &mut Sheet<'_>, opening: &Liabilities, opens_certified: bool) -> Vec<Fig> {
    let (rate, year) = (sheet.opening_rate(), opening.year(0));
    let how = "As expected at the start of the year";
    let expected =
        from_census(sheet, Id::SourcesExpectedPayments, "Expected payments", how, year.benefits);
    let label = "Expected payments that earn the year's interest";
    let early = from_census(sheet, Id::SourcesExpectedEarly, label, how, year.benefits_at_start);
    let due = sheet.get(Id::RollOpening) + sheet.get(Id::RollNormalCost);
    let paid = due.clone() * Expr::one_plus(rate) - sheet.get(Id::RollExpected);
    let label = "Benefits and refunds paid, less those expected";
    let mut parts = vec![sheet.rounded(PAYMENTS, label, paid - expected - early * rate)];
    if opens_certified {
        let (label, how) = ("Opening liability and normal cost, computed", "Last year's valuation");
        let amount = opening.total() + opening.total_normal_cost();
        let computed = from_census(sheet, Id::SourcesComputedOpening, label, how, amount);
        let label = "Computed less certified at the start of the year";
        parts.push(sheet.rounded(OPENING, label, (computed - due) * Expr::one_plus(rate)));
    }
    parts
}

fn derive_deaths(sheet: &mut Sheet<'_>, opening: &Liabilities, experience: &Experience) {
    let mut sums = [Vec::new(), Vec::new()];
    for (status, expected) in &opening.expected_deaths {
        let actual = Decimal::from(experience.deaths.get(status).copied().unwrap_or(0));
        let expected = round(Decimal::from_f64(*expected).unwrap_or_default(), 6);
        let sides = [
            (
                Deaths::Actual,
                actual,
                "Members at the start of the year whose death is recorded in it.",
            ),
            (Deaths::Expected, expected, "The sum of their rates of death on last year's basis."),
        ];
        let (id, name) = (slug(status), readable(status));
        let figs = sides.map(|(side, count, how)| {
            let (id, label) = (side.at(&id), format!("{name}: {} deaths", side.column()));
            sheet.leaf(&id, label, Unit::Count, Ok(count), Derivation::Described(how.into()))
        });
        define_ratio(sheet, &id, &name, figs);
        sums.iter_mut().zip(figs).for_each(|(sum, fig)| sum.push(fig));
    }
    let [actual, expected] = sums.map(Expr::sum);
    let actual =
        sheet.define(Deaths::Actual.at(TOTAL), "Total: actual deaths", Unit::Count, actual);
    let expected =
        sheet.define(Deaths::Expected.at(TOTAL), "Total: expected deaths", Unit::Count, expected);
    define_ratio(sheet, TOTAL, "Total", [actual, expected]);
}

fn define_ratio(sheet: &mut Sheet<'_>, id: &str, name: &str, [actual, expected]: [Fig; 2]) {
    if sheet.is_positive(expected) {
        let label = format!("{name}: actual to expected deaths");
        sheet.percent(Deaths::RatioPct.at(id), label, actual, expected);
    }
}

pub(in crate::valuation) fn exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let title = format!("Liability gain and loss by source in fiscal {}", exhibits.year);
    exhibits
        .exhibit("sources", title, vec![exhibits.now()])
        .lines(Source::ALL.map(|source| named(source).0))
        .lines([PAYMENTS, ASSUMPTIONS, OPENING, Id::SourcesRemainder])
        .total(Id::SourcesTotal)
        .finish()
}

pub(in crate::valuation) fn deaths_exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let title = format!("Deaths in fiscal {}", exhibits.year);
    let mut layout = exhibits.table("deaths", title, ["Actual", "Expected", "Actual to expected"]);
    for (status, fig) in Deaths::Actual.rows(exhibits.graph, exhibits.year) {
        if let Some((name, _)) = exhibits.graph[fig].label.rsplit_once(": ") {
            let cells = exhibits.cells(
                [Deaths::Actual, Deaths::Expected, Deaths::RatioPct].map(|side| side.at(status)),
            );
            layout.row(name, if status == TOTAL { Style::Total } else { Style::Plain }, cells);
        }
    }
    layout.finish()
}
