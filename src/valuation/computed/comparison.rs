//! The computed results beside the actuary's.

use crate::event::{Kind, is_within};
use crate::figure::{Cell, Exhibit, Expr, Fig, FigureGraph, FigureId, Style};
use crate::money::{amount, fixed};
use crate::valuation::categories::Categories;
use crate::valuation::exhibits::{Column, ExhibitBuilder};
use crate::valuation::ids::{Group, Id, Scope, as_percent};
use crate::valuation::sheet::{Sheet, some_total};

pub(super) fn derive(sheet: &mut Sheet<'_>) {
    let groups = [
        (Scope::Own, Group::Liability, Kind::Liability),
        (Scope::Own, Group::NormalCost, Kind::NormalCost),
        (Scope::PriorBasis, Group::Liability, Kind::PriorBasisLiability),
        (Scope::PriorBasis, Group::NormalCost, Kind::PriorBasisNormalCost),
    ];
    for (scope, group, kind) in groups {
        let stated = sheet.stated(kind);
        if !stated.is_empty() {
            compare(sheet, &Categories::of(stated), scope, group);
        }
    }
}

/// The figures that are defined after the liability.
pub(in crate::valuation) fn derive_rest(sheet: &mut Sheet<'_>) {
    let mut disclosed = sheet.stated(Kind::Disclosure);
    disclosed.retain(|input| is_within(&input.selection.category, "abo"));
    let is_computed = sheet.get(Scope::Computed.of(Group::Abo.category("non_vested"))) != Fig::NONE;
    if !disclosed.is_empty() && is_computed {
        compare(sheet, &Categories::below(disclosed, 1), Scope::Own, Group::Abo);
    }
    let id = Id::FundingExpectedMemberContributions;
    let stated = some_total(sheet.stated(Kind::ExpectedMemberContribution));
    if let Some(stated) = stated.filter(|_| sheet.get(id) != Fig::NONE) {
        sheet.money(Scope::Certified.of(id), "Expected member contributions", stated);
        define_difference(sheet, &id.into());
    }
}

fn compare(sheet: &mut Sheet<'_>, certified: &Categories, scope: Scope, group: Group) {
    certified.define_group(sheet, scope.certified(), group);
    let parts = sheet.graph.under(sheet.year, scope.certified().of(group));
    let ids: Vec<FigureId> = parts.iter().map(|(_, part)| scope.of(group.category(part))).collect();
    ids.iter().for_each(|id| define_difference(sheet, id));
}

/// Only where both sides have the group: a name that one side lacks is not a zero.
fn define_difference(sheet: &mut Sheet<'_>, id: &FigureId) {
    let (computed, certified) = (sheet.get(id), sheet.get(Scope::Certified.of(id)));
    if computed == Fig::NONE {
        return;
    }
    let label = format!("{}, computed less certified", sheet.graph[computed].label);
    let id = Scope::Difference.of(id);
    let difference = sheet.money(&id, label.clone(), Expr::from(computed) - certified);
    if sheet.is_positive(certified) {
        sheet.percent(as_percent(id), label, difference, certified);
    }
}

pub(in crate::valuation) fn exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    lay_out(exhibits, ("comparison", "Computed and certified"), Scope::Own)
}

pub(in crate::valuation) fn prior_basis_exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let name = ("prior-comparison", "Computed and certified, on the prior basis");
    lay_out(exhibits, name, Scope::PriorBasis)
}

fn lay_out(
    exhibits: &ExhibitBuilder<'_>,
    (id, title): (&'static str, &str),
    scope: Scope,
) -> Exhibit {
    let columns = [("Computed", scope), ("Certified", scope.certified())]
        .map(|(title, scope)| Column { title: title.into(), year: exhibits.year, scope });
    let mut layout = exhibits.exhibit(id, title, columns.into());
    for group in [Group::Liability, Group::NormalCost, Group::Abo] {
        if exhibits.has(Scope::Difference.of(scope.of(group.total()))) {
            layout.section(group.label(), |layout| {
                let label = format!("{}, total", group.label());
                layout.categories(group).labelled(group.total(), &label, Style::Total);
            });
        }
    }
    if exhibits.has(scope.certified().of(Id::FundingExpectedMemberContributions)) {
        layout.lines([Id::FundingExpectedMemberContributions]);
    }

    let mut exhibit = layout.finish();
    exhibit.columns.extend(["Difference".into(), "Difference, %".into()]);
    for line in exhibit.lines.iter_mut().filter(|line| line.style != Style::Heading) {
        let certified = line.cells.get(1).and_then(Cell::fig);
        let id = certified.and_then(|fig| Scope::Certified.without(&exhibits.graph[fig].id));
        line.cells.extend(match id.map(|id| Scope::Difference.of(id)) {
            Some(id) => exhibits.cells([id.clone(), as_percent(id)]),
            None => vec![Cell::Blank; 2],
        });
        line.formula = None;
    }
    exhibit
}

/// How the notice of a computed liability starts.
pub(crate) const COMPUTED_NOTICE: &str =
    "This liability is computed from the census, and is not the certified one.";

/// Says that the liability is not the actuary's, and how far from it.
pub(in crate::valuation) fn notice(graph: &FigureGraph, year: i32) -> Option<String> {
    let value = |id: FigureId| graph.value(graph.find(year, id));
    value(Id::LiabilityTotal.into())?;
    let difference = Scope::Difference.of(Id::LiabilityTotal);
    let Some((certified, dollars)) =
        value(Scope::Certified.of(Id::LiabilityTotal)).zip(value(difference.clone()))
    else {
        return Some(format!(
            "{COMPUTED_NOTICE} The ledger holds no certified liability at this date to compare it with."
        ));
    };
    let share = value(as_percent(difference))
        .map(|share| format!(" ({}%)", fixed(share.abs(), 2)))
        .unwrap_or_default();
    let side = if dollars.is_sign_negative() { "below" } else { "above" };
    Some(format!(
        "{COMPUTED_NOTICE} It is ${}{share} {side} the ${} that the actuary certified.",
        amount(dollars.abs()),
        amount(certified)
    ))
}
