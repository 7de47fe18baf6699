//! The appendices of provisions and of assumptions: the basis in force, in words and small tables.

use std::collections::BTreeSet;

use super::table::{Grid, GridCell, GridRow};
use crate::plan::{Basis, Nature, Rates, Term};
use crate::render::provenance::{capitalised, setter};
use crate::replay::Fund;

/// Each appendix's title and tables. Either may have no rows.
pub(super) fn appendices(fund: &Fund, basis: &Basis) -> [(&'static str, Vec<Grid>); 2] {
    let (provisions, assumptions): (Vec<_>, Vec<_>) =
        basis.terms().into_iter().partition(|term| term.key.nature == Nature::BenefitTerm);
    [
        ("basis-provisions", "Appendix: provisions", provisions),
        ("basis-assumptions", "Appendix: assumptions and methods", assumptions),
    ]
    .map(|(id, title, terms)| {
        let mut grids = Vec::new();
        for section in terms.chunk_by(|a, b| a.heading == b.heading) {
            grids.push(Grid {
                id: if grids.is_empty() { id.into() } else { String::new() },
                title: section[0].heading.clone(),
                heads: vec![String::new(); 2],
                rows: section.iter().map(|term| row(fund, term)).collect(),
                is_prose: true,
                ..Grid::default()
            });
            for term in section {
                let alike = term.tables.chunk_by(|a, b| a.axis == b.axis);
                grids.extend(alike.map(|columns| rates(term, columns)));
            }
        }
        (title, grids)
    })
}

fn row(fund: &Fund, term: &Term<'_>) -> GridRow {
    let since = term.origin.map_or("By default".into(), |origin| {
        format!("Since {} · {}", origin.effective, setter(fund, origin.event))
    });
    GridRow {
        label: term.label.clone(),
        cells: vec![GridCell::plain(term.lines.join("\n")), GridCell::plain(since)],
        ..GridRow::default()
    }
}

/// Columns of rates that run along the same axis.
fn rates(term: &Term<'_>, columns: &[Rates]) -> Grid {
    let shown: Vec<_> = columns.iter().map(Rates::shown).collect();
    let keys: BTreeSet<i32> = shown.iter().flat_map(|column| column.keys().copied()).collect();
    let row = |key: i32| GridRow {
        label: key.to_string(),
        cells: shown
            .iter()
            .map(|column| GridCell::plain(column.get(&key).cloned().unwrap_or_default()))
            .collect(),
        ..GridRow::default()
    };
    let head = |column: &Rates| match column.head.as_str() {
        "" => "Annual rate".into(),
        "Otherwise" => "All others".into(),
        head => head.to_owned(),
    };
    let is_sample = columns.iter().any(|column| column.is_sample);
    Grid {
        title: format!("{}, by {}", term.title(), columns[0].axis),
        corner: capitalised(columns[0].axis),
        heads: columns.iter().map(head).collect(),
        rows: keys.into_iter().map(row).collect(),
        notes: Vec::from_iter(is_sample.then(|| "Sample rates; the ledger holds them all.".into())),
        ..Grid::default()
    }
}
