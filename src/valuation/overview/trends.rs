//! The membership over the years, with its average pay and allowance.

use crate::figure::{Cell, Exhibit, Expr, Style};
use crate::plan::keys::CensusSource;
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::ids::{EMPLOYED, Headcount, IN_PAYMENT, TOTAL, Table};
use crate::valuation::sheet::Sheet;

const EXHIBIT: &str = "membership-history";
const YEARS: i32 = 10;

pub(in crate::valuation) fn derive(sheet: &mut Sheet<'_>) {
    for (group, label) in [(EMPLOYED, "Average pay"), (IN_PAYMENT, "Average allowance")] {
        let count = sheet.get(Headcount::Count.at(group));
        if sheet.is_positive(count) {
            let mean = sheet.get(Headcount::AnnualAmount.at(group)) / count;
            sheet.money(Headcount::Average.at(group), label, Expr::round(mean));
        }
    }
}

pub(in crate::valuation) fn exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let heads = [
        "Active members",
        "Annual pay",
        "Average pay",
        "In payment",
        "Annual allowances",
        "Average allowance",
    ];
    let mut layout = exhibits.table(EXHIBIT, "Membership over the years", heads);
    let graph = exhibits.graph;
    let years: Vec<i32> = (exhibits.year - YEARS + 1..=exhibits.year)
        .filter(|&year| graph.value(graph.find(year, Headcount::Count.at(TOTAL))).is_some())
        .collect();
    if years.len() < 2 {
        return layout.finish();
    }
    for &year in &years {
        let cells = [EMPLOYED, IN_PAYMENT].into_iter().flat_map(|group| {
            // A closed fund has no columns for active members.
            let is_shown = years
                .iter()
                .any(|&it| graph.value(graph.find(it, Headcount::Average.at(group))).is_some());
            [Headcount::Count, Headcount::AnnualAmount, Headcount::Average].map(|part| {
                if is_shown { graph.find(year, part.at(group)).into() } else { Cell::Blank }
            })
        });
        let date = exhibits.calendar.end(year).min(exhibits.date);
        layout.row(date.to_string(), Style::Plain, cells.collect());
    }
    if exhibits.basis.census.estimated.is_some() {
        layout.note(CensusSource::ESTIMATED);
    }
    layout.finish()
}
