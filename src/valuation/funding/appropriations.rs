//! What the sponsor was asked for, what it budgeted, cut and paid, and what the shortfalls come to.

use crate::calendar::Date;
use crate::event::Kind;
use crate::figure::{Cell, Exhibit, Expr, Fig, Style};
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::ids::{Appropriations, Contributions, Id, Table};
use crate::valuation::sheet::{Sheet, some_total};

pub(in crate::valuation) const EXHIBIT: &str = "appropriations";

/// After the schedule of contributions, and only for a fund whose sponsor appropriates.
pub(in crate::valuation) fn derive(sheet: &mut Sheet<'_>, first_year: i32) {
    if !sheet.fund.sum(Kind::Appropriation, Date::MIN, sheet.date).is_recorded() {
        return;
    }
    let mut accumulated: Option<Expr> = None;
    for year in first_year..=sheet.contribution_year().max(sheet.year + 1) {
        let shortfall = derive_row(sheet, year);
        if year > sheet.year {
            continue;
        }
        let rate = sheet.graph.find(year - 1, Id::BasisInterest);
        let grown = accumulated.take().map(|earlier| earlier * Expr::one_plus(rate));
        accumulated = match (grown, shortfall) {
            (None, None) => None,
            (grown, shortfall) => {
                let label = format!("Shortfalls with interest, to the end of fiscal {year}");
                let sum = Expr::sum(grown) + Expr::sum(shortfall);
                Some(sheet.rounded(Appropriations::Accumulated.at(year), label, sum).into())
            }
        };
    }
}

/// Gives the year's shortfall, if it is known what was asked and what was paid.
fn derive_row(sheet: &mut Sheet<'_>, year: i32) -> Option<Fig> {
    let known = |sheet: &Sheet<'_>, column: Contributions| {
        Some(sheet.get(column.at(year))).filter(|&fig| sheet.value(fig).is_some()).map(Expr::from)
    };
    let [appropriated, cut, premium] =
        [Kind::Appropriation, Kind::AppropriationReduction, Kind::InsurancePremium]
            .map(|kind| some_total(sheet.for_year(kind, year)));
    let (recommended, paid) =
        (known(sheet, Contributions::Determined), known(sheet, Contributions::Pension));
    recommended.as_ref().or(appropriated.as_ref())?;
    let mut define = |column: Appropriations, label: &str, amount: Option<Expr>| {
        Some(sheet.money(column.at(year), format!("{label}, fiscal {year}"), amount?))
    };
    let recommended = define(Appropriations::Recommended, "Recommended contribution", recommended);
    let appropriated = define(Appropriations::Appropriated, "Appropriation", appropriated);
    define(Appropriations::Cut, "Cut from the appropriation", cut);
    let paid = define(Appropriations::Paid, "Paid toward pensions", paid);
    define(Appropriations::Premium, "Group insurance premium", premium);
    let shortfall = recommended.or(appropriated).zip(paid).map(|(asked, paid)| asked - paid);
    define(Appropriations::Shortfall, "Shortfall (excess)", shortfall)
}

pub(in crate::valuation) fn exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let columns = [
        (Appropriations::Recommended, "Recommended"),
        (Appropriations::Appropriated, "Appropriated"),
        (Appropriations::Cut, "Cut"),
        (Appropriations::Paid, "Paid toward pensions"),
        (Appropriations::Shortfall, "Shortfall (excess)"),
        (Appropriations::Accumulated, "Shortfalls with interest"),
        (Appropriations::Premium, "Insurance premium, apart"),
    ];
    let mut layout = exhibits.table(EXHIBIT, "Appropriations", columns.map(|(_, head)| head));
    let rows =
        [Appropriations::Recommended, Appropriations::Appropriated, Appropriations::Accumulated]
            .into_iter()
            .flat_map(|column| column.rows(exhibits.graph, exhibits.year));
    let years: std::collections::BTreeSet<i32> =
        rows.filter_map(|(year, _)| year.parse().ok()).collect();
    for &year in &years {
        let cells: Vec<Cell> = exhibits.cells(columns.map(|(column, _)| column.at(year)));
        let expected = if year > exhibits.year { ", expected" } else { "" };
        layout.row(format!("Fiscal {year}{expected}"), Style::Plain, cells);
    }
    if let Some(first) = years.first() {
        layout.note(format!(
            "A shortfall is the recommended contribution, or the appropriation where the ledger has none, less what was paid. Each \
             earns the assumed return from the end of its year. A later recommendation asks again for part of an earlier shortfall, \
             so their sum is not a debt. The ledger shows none before fiscal {first}."
        ));
    }
    layout.finish()
}
