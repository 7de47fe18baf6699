//! The allocation of assets by class.

use std::collections::{BTreeMap, BTreeSet};

use crate::event::{Kind, is_within};
use crate::figure::{Cell, Exhibit, Expr, Fig, Style};
use crate::valuation::categories::readable;
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::ids::{AssetClass, Id, Table};
use crate::valuation::sheet::Sheet;

pub(in crate::valuation) fn derive(sheet: &mut Sheet<'_>) {
    let mut classes: BTreeMap<String, (String, Vec<Fig>)> = BTreeMap::new();
    for input in sheet.stated(Kind::Disclosure) {
        let category = &input.selection.category;
        if let Some((_, row)) =
            category.split_once('.').filter(|_| is_within(category, AssetClass::NAME))
        {
            let levels: Vec<_> = input.category.split(':').skip(1).map(readable).collect();
            let class = classes.entry(row.replace('.', "_"));
            class.or_insert((levels.join(": "), Vec::new())).1.push(input.fig);
        }
    }
    if classes.is_empty() {
        return;
    }
    let amounts: Vec<Fig> = classes
        .iter()
        .map(|(row, (name, parts))| {
            sheet.money(AssetClass::Amount.at(row), name, Expr::sum(parts.iter().copied()))
        })
        .collect();
    let total = Expr::sum(amounts.iter().copied());
    let total = sheet.money(AssetClass::Amount.whole(), "Total of the classes", total);
    for ((row, (name, _)), amount) in classes.iter().zip(amounts) {
        sheet.percent(AssetClass::SharePct.at(row), format!("{name}, share"), amount, total);
    }
    let rest = sheet.get(Id::MarketValue) - total;
    sheet.money(AssetClass::Outside.whole(), "In no class, net", rest);
}

pub(in crate::valuation) fn exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let (graph, years) = (exhibits.graph, [exhibits.now(), exhibits.previous()]);
    let heads = years.iter().flat_map(|it| [it.title.clone(), format!("Share {}", it.title)]);
    let mut layout = exhibits.table("allocation", "Asset allocation", heads);
    if !exhibits.has(AssetClass::Amount.whole()) {
        return layout.finish();
    }
    // Largest first, and then those that were held only last year.
    let mut seen = BTreeSet::new();
    for column in &years {
        let mut rows: Vec<_> = AssetClass::Amount.rows(graph, column.year).collect();
        rows.sort_by_key(|(_, fig)| std::cmp::Reverse(graph.value(*fig)));
        for (row, fig) in rows.into_iter().filter(|(row, _)| seen.insert(*row)) {
            let cells = years.iter().flat_map(|column| {
                [AssetClass::Amount, AssetClass::SharePct]
                    .map(|part| graph.find(column.year, part.at(row)).into())
            });
            layout.row(&graph[fig].label, Style::Plain, cells.collect());
        }
    }
    let sums = [
        (AssetClass::Amount.whole(), Style::Total),
        (AssetClass::Outside.whole(), Style::Plain),
        (Id::MarketValue.into(), Style::Total),
    ];
    for (id, style) in sums {
        let cells = years.iter().flat_map(|column| {
            let has_classes = graph.find(column.year, AssetClass::Amount.whole()) != Fig::NONE;
            [
                if has_classes { graph.find(column.year, &id).into() } else { Cell::Blank },
                Cell::Blank,
            ]
        });
        if exhibits.has(&id) {
            layout.row(&graph[exhibits.get(&id)].label, style, cells.collect());
        }
    }
    layout.finish()
}
