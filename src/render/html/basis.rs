//! The appendices of provisions and assumptions: every key of the basis in force, as recorded.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use serde_json::{Map, Value};

use super::table::{Grid, GridCell, GridRow};
use crate::plan::Basis;
use crate::plan::keys::PROVISIONS;
use crate::render::provenance::{capitalised, setter};
use crate::replay::Fund;

/// A table with more entries than this is described, not listed.
const LONGEST_LIST: usize = 24;

/// The provisions, and then the assumptions. Either may have no rows.
pub(super) fn appendices(fund: &Fund, basis: &Basis) -> [Grid; 2] {
    let mut sections: [BTreeMap<String, Vec<GridRow>>; 2] = Default::default();
    for (key, origin) in basis.origins.iter().filter(|(_, origin)| origin.value != "none") {
        let (group, name) = key.split_once('.').unwrap_or(("", key));
        let provision = PROVISIONS.iter().find(|(first, _)| [group, key].contains(first));
        let heading = provision.map_or_else(|| words(group), |(_, heading)| (*heading).into());
        let since = format!("{} · {}", origin.effective, setter(fund, origin.event));
        let row = GridRow {
            label: capitalised(&words(name)),
            depth: usize::from(!heading.is_empty()),
            cells: vec![GridCell::plain(described(&origin.value, true)), GridCell::plain(since)],
            ..GridRow::default()
        };
        sections[usize::from(provision.is_none())]
            .entry(capitalised(&heading))
            .or_default()
            .push(row);
    }
    let [provisions, assumptions] = sections;
    [
        ("provisions", "Appendix: provisions", provisions),
        ("assumptions", "Appendix: assumptions", assumptions),
    ]
    .map(|(id, title, sections)| {
        let rows = sections.into_iter().flat_map(|(label, rows)| {
            let heading = GridRow { label, style: "heading", ..GridRow::default() };
            Some(heading).filter(|heading| !heading.label.is_empty()).into_iter().chain(rows)
        });
        Grid {
            id: format!("basis-{id}"),
            title: title.into(),
            heads: vec!["As recorded".into(), "Since".into()],
            rows: rows.collect(),
            notes: vec!["Rates and shares are fractions: 0.05 is 5%.".into()],
            is_prose: true,
            ..Grid::default()
        }
    })
}

fn words(key: &str) -> String {
    key.replace('_', " ").replace('.', ", ")
}

/// In plain words. At the top, each rule of a list has a line of its own.
fn described(value: &Value, is_top: bool) -> String {
    match value {
        Value::String(text) => text.replace('_', " "),
        Value::Bool(flag) => if *flag { "yes" } else { "no" }.into(),
        Value::Array(items) if items.is_empty() => "none".into(),
        Value::Array(rules) if is_top && rules.iter().any(Value::is_object) => {
            let bullet = if rules.len() > 1 { "• " } else { "" };
            let lines = rules.iter().map(|rule| format!("{bullet}{}", described(rule, true)));
            lines.collect::<Vec<_>>().join("\n")
        }
        Value::Array(items) => {
            items.iter().map(|item| described(item, false)).collect::<Vec<_>>().join(", ")
        }
        Value::Object(table) => match (table.get("file"), table.get("rates")) {
            (Some(Value::String(file)), Some(Value::Object(rates))) => {
                format!("{file} ({})", extent(rates))
            }
            _ if table.len() > LONGEST_LIST && numbered(table).is_some() => extent(table),
            _ if is_top => listed(table),
            _ => format!("({})", listed(table)),
        },
        other => other.to_string(),
    }
}

/// The entries in numerical order, if every key is a number.
fn numbered(table: &Map<String, Value>) -> Option<BTreeMap<Decimal, &Value>> {
    table.iter().map(|(key, value)| Some((key.parse().ok()?, value))).collect()
}

fn extent(rates: &Map<String, Value>) -> String {
    let keys = numbered(rates).unwrap_or_default();
    match keys.first_key_value().zip(keys.last_key_value()) {
        Some(((first, _), (last, _))) => format!("{} entries, from {first} to {last}", rates.len()),
        None => format!("{} entries", rates.len()),
    }
}

fn listed(table: &Map<String, Value>) -> String {
    let entries: Vec<String> = match numbered(table) {
        Some(entries) => entries
            .iter()
            .map(|(key, value)| format!("{key}:\u{a0}{}", described(value, false)))
            .collect(),
        None => {
            // What a rule is about reads best before its terms.
            const LEADING: [&str; 5] = ["on", "when", "table", "scale", "pays"];
            let mut entries: Vec<_> = table.iter().collect();
            entries.sort_by_key(|(key, _)| {
                LEADING.iter().position(|first| first == key).unwrap_or(usize::MAX)
            });
            entries
                .iter()
                .map(|(key, value)| format!("{} {}", words(key), described(value, false)))
                .collect()
        }
    };
    entries.join("; ")
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_rate_table_is_described_and_a_short_one_listed_in_order() {
        let rates: Map<_, _> = (1..=120).map(|age| (age.to_string(), json!("0.01"))).collect();
        let setting = json!({"shift": "-3", "table": {"file": "male.csv", "rates": rates}});
        assert_eq!(
            described(&setting, true),
            "table male.csv (120 entries, from 1 to 120); shift -3"
        );
        let steps = described(&json!({"10": "0.2", "5": "0.1"}), true);
        assert_eq!(steps.replace('\u{a0}', " "), "5: 0.1; 10: 0.2");
    }
}
