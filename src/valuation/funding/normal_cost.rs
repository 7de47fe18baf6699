//! The normal contribution: the employer's share of the year's cost, with its loads.

use crate::figure::{Expr, Fig, FigureId};
use crate::plan::PaymentTiming;
use crate::plan::keys::Contribution;
use crate::valuation::ids::{Group, Id, TOTAL};
use crate::valuation::sheet::Sheet;

/// The one part of the normal contribution that is taken off.
pub(super) const MEMBERS: &str = "member_contributions";

pub(super) fn derive(sheet: &mut Sheet<'_>, rate: Fig) -> Fig {
    const NET: (Id, &str) =
        (Id::FundingNetNormalCost, "Employer's normal cost at the valuation date");
    const DUE: (Id, &str) = (Id::FundingNormalCost, "Normal contribution");
    let (rule, stated_at) = (&sheet.basis.contribution, sheet.cost_stated_at(sheet.year));
    let gross = sheet.money(
        Id::FundingGrossNormalCost,
        "Gross normal cost",
        sheet.get(Id::NormalCostTotal),
    );
    let load = expense_load(sheet, gross);
    let members = sheet.get(Id::FundingExpectedMemberContributions);
    let net = gross + Expr::sum(load) - members;
    let net = match stated_at {
        PaymentTiming::StartOfYear => sheet.money(NET.0, NET.1, net),
        timing => sheet.rounded(NET.0, NET.1, sheet.value_at_start(timing, net, rate)),
    };
    // A plan's formula for the net cost has no parts to show.
    if !rule.itemize || sheet.graph.is_replaced(net) {
        let due = sheet.cost_due(net, rate);
        return sheet.rounded(DUE.0, DUE.1, due);
    }
    let mut parts = categories(sheet, gross);
    parts.extend(load.map(|load| ("expense_load".into(), load)));
    parts.push((MEMBERS.into(), members));
    let mut total = Expr::sum::<Fig>([]);
    for (name, part) in parts {
        let label = format!("{}, as due", sheet.graph[part].label);
        let due = sheet.cost_due(sheet.value_at_start(stated_at, part, rate), rate);
        let due = sheet.rounded(FigureId::from(Id::FundingDue).child(&name), label, due);
        total = if name == MEMBERS { total - due } else { total + due };
    }
    sheet.money(DUE.0, DUE.1, total)
}

fn expense_load(sheet: &mut Sheet<'_>, gross: Fig) -> Option<Fig> {
    let loads = [
        (Contribution::expense_load, gross),
        (Contribution::expense_rate, sheet.get(Id::PayrollCovered)),
    ];
    let basis = sheet.basis;
    let loads =
        loads.into_iter().filter(|(key, _)| basis.number(key).is_some_and(|load| !load.is_zero()));
    let loads: Vec<Expr> = loads.map(|(key, base)| base * sheet.key(key)).collect();
    (!loads.is_empty() || sheet.has_formula(Id::FundingExpenseLoad))
        .then(|| sheet.rounded(Id::FundingExpenseLoad, "Load for expenses", Expr::sum(loads)))
}

/// The first level of the normal cost's categories; or the whole, where they do not add up to it.
fn categories(sheet: &Sheet<'_>, gross: Fig) -> Vec<(String, Fig)> {
    let found = sheet.graph.under(sheet.year, sheet.scope().of(Group::NormalCost)).into_iter();
    let found = found.filter(|(_, name)| !name.contains('.') && *name != TOTAL);
    let parts: Vec<_> = found.map(|(fig, name)| (name.to_owned(), fig)).collect();
    let is_replaced =
        [gross, sheet.get(Id::NormalCostTotal)].iter().any(|&fig| sheet.graph.is_replaced(fig));
    if parts.is_empty() || is_replaced { vec![("normal_cost".into(), gross)] } else { parts }
}
