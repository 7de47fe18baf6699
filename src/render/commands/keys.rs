//! The keys of a plan file.

use std::io::{self, Write};

use serde_json::{Value, json};

use crate::api::ListedKey;
use crate::plan::Key;
use crate::render::grid::wrap;
use crate::render::{Datum, Format, Report, Table};

const WIDTH: usize = 76;

/// `` `assets.method` is `market` ``, or nothing for a key that always applies.
fn conditions(key: &Key) -> String {
    let each = key.applies_under.iter().map(|condition| {
        let values: Vec<String> = condition.1.iter().map(|value| format!("`{value}`")).collect();
        format!("`{}` is {}", condition.0.name, values.join(" or "))
    });
    each.collect::<Vec<_>>().join(", or ")
}

fn json(listed: &ListedKey) -> Value {
    let key = listed.key;
    let conditions = key.applies_under.iter().map(|it| json!({"key": it.0.name, "values": it.1}));
    json!({
        "key": key.name,
        "for_a_tier": listed.for_a_tier,
        "section": listed.section,
        "topic": listed.topic,
        "label": key.label,
        "meaning": key.meaning,
        "kind": key.nature.name(),
        "type": key.value_type.name,
        "values": (key.value_type.described)(),
        "choices": key.value_type.choices,
        "default": key.default,
        "otherwise": key.otherwise,
        "applies_under": conditions.collect::<Vec<_>>(),
    })
}

fn write_text(out: &mut dyn Write, listed: &ListedKey) -> io::Result<()> {
    let key = listed.key;
    writeln!(
        out,
        "{}  ({}, in {})",
        key.name,
        key.nature.name().replace('-', " "),
        listed.section
    )?;
    let lines = [
        Some(key.meaning.to_owned()),
        Some(format!("Value: {}", (key.value_type.described)())),
        key.default.or(key.otherwise).map(|default| format!("If not set: {default}")),
        (!key.applies_under.is_empty()).then(|| format!("Applies if {}", conditions(key))),
        listed.for_a_tier.as_ref().map(|name| format!("A tier's own: {name}")),
    ];
    let lines = lines.into_iter().flatten().flat_map(|line| wrap(&line.replace('`', ""), WIDTH));
    lines.into_iter().try_for_each(|line| writeln!(out, "    {line}"))
}

fn cells(listed: &ListedKey) -> Vec<Datum> {
    let key = listed.key;
    let texts = [
        key.name,
        listed.section,
        key.nature.name(),
        &(key.value_type.described)(),
        key.default.or(key.otherwise).unwrap_or_default(),
        &conditions(key),
        key.meaning,
    ];
    texts.map(|text| Datum::filled(text.replace('`', ""))).into()
}

pub(crate) fn write(out: &mut dyn Write, keys: &[ListedKey], format: Format) -> io::Result<()> {
    match format {
        Format::Text => keys.iter().enumerate().try_for_each(|(position, listed)| {
            out.write_all(if position > 0 { b"\n" } else { b"" })?;
            write_text(out, listed)
        }),
        Format::Json => {
            writeln!(out, "{:#}", json!({"keys": Vec::from_iter(keys.iter().map(json))}))
        }
        Format::Csv => {
            let columns = ["key", "section", "kind", "values", "default", "applies_if", "meaning"];
            let table = Table::new("keys", "", &columns).with(keys.iter().map(cells));
            Report { tables: vec![table], ..Report::default() }.write(out, format)
        }
    }
}
