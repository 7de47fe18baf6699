//! Rows and keys that a valuation has no use for, which would otherwise be ignored in silence.

use super::sheet::Sheet;
use crate::event::{Kind, is_within};
use crate::figure::{Derivation, Fig};

const NAMED: usize = 3;

/// Rows that only some option or formula reads, each with what reads it.
const OPTIONAL: [(Kind, &str, &str); 7] = [
    (Kind::Disclosure, "stated", "a formula that names it"),
    (Kind::Disclosure, "whole_fund", "assets.method = \"share-of-fund\""),
    (Kind::Disclosure, "base_payment", "layered bases, or amortization.over_lag = \"roll\""),
    (Kind::Disclosure, "allocation", "accounting.shares = \"stated\""),
    (Kind::Disclosure, "low_default_risk_obligation", "risk.low_default_rate"),
    (Kind::DeferredOutflow, "proportion", "accounting.shares"),
    (Kind::DeferredInflow, "proportion", "accounting.shares"),
];

/// Call it once the year has all its figures.
pub(super) fn give_notice(sheet: &mut Sheet<'_>) {
    let mut used: Option<foldhash::HashSet<Fig>> = None;
    for (kind, group, reader) in OPTIONAL {
        let mut rows = sheet.stated(kind);
        rows.retain(|row| {
            is_within(&row.selection.category, group)
                && !used.get_or_insert_with(|| operands(sheet)).contains(&row.fig)
        });
        if !rows.is_empty() {
            let names: Vec<_> =
                rows.iter().take(NAMED).map(|row| format!("{:?}", row.category)).collect();
            let more = if rows.len() > NAMED { ", and more" } else { "" };
            sheet.notice(format!(
                "This valuation does not use the {kind} {}{more}. Such a row needs {reader}.",
                names.join(", ")
            ));
        }
    }
    let basis = sheet.basis;
    for (kind, category, _) in
        basis.assets.timings.iter().flatten().filter(|(_, category, _)| !category.is_empty())
    {
        if !sheet
            .fund
            .all_totals()
            .any(|posted| posted.total.key.kind == *kind && is_within(&posted.slug, category))
        {
            sheet.notice(format!(
                "assets.timings names the category {category:?}, which no {kind} has."
            ));
        }
    }
}

fn operands(sheet: &Sheet<'_>) -> foldhash::HashSet<Fig> {
    let figures = sheet.graph.of_year(sheet.year);
    figures
        .flat_map(|(_, figure)| match &figure.derivation {
            Derivation::Formula(formula) => formula.operands(),
            _ => Vec::new(),
        })
        .collect()
}
