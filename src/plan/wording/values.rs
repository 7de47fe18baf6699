//! Numbers, choices and small tables in words.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use serde::Deserialize;
use serde_json::Value;

use crate::calendar::{Date, YEARS};
use crate::figure::Unit;
use crate::money;
use crate::plan::key::Key;
use crate::plan::number::Number;
use crate::plan::timing::Due;
use crate::plan::value_type::ValueType;

/// Choices whose names are not their words.
const CHOICES: [(&str, &str); 22] = [
    ("gasb-25-27", "GASB 25 and 27"),
    ("gasb-67", "GASB 67"),
    ("gasb-67-68", "GASB 67 and 68"),
    ("expected-value", "expected value, adjusted toward market value"),
    ("market", "market value"),
    ("advance", "in advance"),
    ("arrears", "in arrears"),
    ("mid-year", "mid-year"),
    ("next-age", "end of year, at the age then reached"),
    ("dated", "on their dates"),
    ("as-assets", "as in the actuarial value of assets"),
    ("level-percent", "level percent of pay"),
    ("share-of-fund", "a share of a larger fund's value"),
    ("mixed", "simple on cash flows, and compound on a contribution due at mid-year"),
    ("months", "months of 30 days"),
    ("roll", "balances are rolled forward"),
    ("hold-period", "the period is held"),
    ("hold-payment", "the payment is held"),
    ("year-ended", "the year just ended"),
    ("year-ahead", "the coming year"),
    ("unreduced", "the first age of unreduced retirement"),
    ("earliest", "the first age of any retirement"),
];

pub(super) fn spaced(name: &str) -> String {
    name.replace('_', " ")
}

/// With a capital.
pub(super) fn sentence(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// `a, b or c`
pub(super) fn series(mut items: Vec<String>, conjunction: &str) -> String {
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} {conjunction} {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// A list's items; a list may be written as its only item.
pub(super) fn items(value: &Value) -> &[Value] {
    match value {
        Value::Array(items) => items,
        Value::Null => &[],
        item => std::slice::from_ref(item),
    }
}

pub(super) fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default().trim()
}

pub(super) fn number(value: &Value) -> Option<Decimal> {
    Number::<{ i64::MIN }, { i64::MAX }>::deserialize(value).ok().map(|number| number.exact)
}

pub(super) fn choice(value: &Value) -> String {
    let name = text(value).to_lowercase().replace(['_', ' '], "-");
    let known = CHOICES.iter().find(|(known, _)| *known == name);
    known.map_or_else(|| name.replace('-', " "), |(_, words)| (*words).into())
}

/// With no more decimals than it needs: 65%, 7.95%, and 2/3 as it was written.
pub(super) fn percent(value: &Value) -> String {
    match number(value) {
        Some(share) if share > Decimal::ONE || !text(value).contains('/') => {
            let percent = share.saturating_mul(Decimal::ONE_HUNDRED);
            let places = if text(value).contains('/') { 2 } else { 6 };
            format!("{}%", money::round(percent, places).normalize()).replace('-', "−")
        }
        _ => text(value).into(),
    }
}

pub(super) fn dollars(value: &Value) -> String {
    number(value).map_or_else(|| text(value).into(), |it| format!("${}", money::amount(it)))
}

pub(super) fn plain(value: &Value) -> String {
    let shown = |number: Decimal| money::round(number, 6).normalize().to_string();
    number(value).map_or_else(|| text(value).into(), shown)
}

pub(super) fn years(value: &Value) -> String {
    format!("{} year{}", plain(value), if number(value) == Some(Decimal::ONE) { "" } else { "s" })
}

/// A table's entries in order, if every key is a whole number.
pub(super) fn numbered(value: &Value) -> Option<BTreeMap<i32, &Value>> {
    let entries = value.as_object().filter(|table| !table.is_empty())?.iter();
    entries.map(|(key, value)| Some((key.trim().parse().ok()?, value))).collect()
}

/// One value, or entries that each hold until the next: `3.45% through 2016, and 4.7% from 2017`.
/// `at` names a key.
pub(super) fn steps(
    value: &Value,
    shown: &dyn Fn(&Value) -> String,
    at: &dyn Fn(i32) -> String,
) -> String {
    let Some(entries) = numbered(value) else { return shown(value) };
    let second = entries.keys().nth(1);
    let step = |(place, (key, value)): (usize, (&i32, &&Value))| match (place, second) {
        (0, None) => shown(value),
        (0, Some(next)) => format!("{} through {}", shown(value), at(next - 1)),
        _ => format!("{} from {}", shown(value), at(*key)),
    };
    series(entries.iter().enumerate().map(step).collect(), "and")
}

/// `80% life and 20% option 1`
pub(super) fn elections(value: &Value) -> String {
    let shares = value.as_object().into_iter().flatten();
    series(shares.map(|(form, it)| format!("{} {}", percent(it), spaced(form))).collect(), "and")
}

/// The value of a key that is neither rules nor mortality.
pub(super) fn stated(key: &Key, value: &Value) -> String {
    let (kind, unit) = (key.value_type.name, key.value_type.unit);
    let one = |value: &Value| match (value, kind, unit) {
        (Value::Bool(flag), ..) => if *flag { "yes" } else { "no" }.into(),
        (_, "formula", _) => text(value).into(),
        (_, "date", _) => text(value).parse().map_or_else(|_| plain(value), |it: Date| it.long()),
        (_, "text" | "list", Unit::Count) => spaced(text(value)).replace(':', ": "),
        _ if number(value).is_none() => choice(value),
        (.., Unit::Rate) => percent(value),
        (.., Unit::Money) => dollars(value),
        (_, "timing" | "table", _) => {
            Due::read(value).map_or_else(|_| plain(value), |it| it.words())
        }
        _ => plain(value),
    };
    let at = |place: i32| match place {
        _ if YEARS.contains(&place) => place.to_string(),
        _ if key.name.ends_with("service") => format!("{place} years of service"),
        _ => format!("age {place}"),
    };
    let words = match value {
        _ if kind == "formula" => return one(value),
        Value::Array(items) if items.is_empty() => "none".into(),
        Value::Array(bounds) if unit == Unit::Rate => {
            format!("{} of market value", series(bounds.iter().map(one).collect(), "to"))
        }
        Value::Array(items) => series(items.iter().map(one).collect(), "and"),
        Value::Object(table) => match numbered(value) {
            // Entries that hold for their own year, or that are points on a line.
            Some(entries) if kind == "table" || key.name.ends_with("merit_by_age") => {
                let word = if kind == "table" { "for" } else { "at" };
                let entry = |(key, it): (&i32, &&Value)| format!("{} {word} {}", one(it), at(*key));
                series(entries.iter().map(entry).collect(), "and")
            }
            Some(_) => steps(value, &one, &at),
            None if kind == "number-or-table" => {
                format!("{} of men and {} of women", one(&value["male"]), one(&value["female"]))
            }
            None if key.name.starts_with("allowance.") => elections(value),
            None => {
                let entry =
                    |(name, it): (&String, &Value)| format!("{}: {}", spaced(name), one(it));
                table.iter().map(entry).collect::<Vec<_>>().join("; ")
            }
        },
        _ => one(value),
    };
    sentence(&words)
}

/// The terms of an amortization base.
pub(super) fn base(terms: &Value) -> String {
    let mut parts = Vec::new();
    parts.extend(terms.get("growth").map(|growth| match number(growth) {
        Some(rate) if rate.is_zero() => "level dollar".into(),
        _ => format!("payments grow {} a year", percent(growth)),
    }));
    parts.extend(terms.get("ramp").map(|ramp| {
        let way = if terms["ramp_down"] == true { "up and down" } else { "up" };
        let first = terms.get("first_year").map(|year| format!(", from fiscal {}", plain(year)));
        format!("payments ramp {way} over {}{}", years(ramp), first.unwrap_or_default())
    }));
    parts.extend(numbered(&terms["factors"]).map(|factors| {
        let factors = factors.iter().map(|(year, it)| format!("{} for {year}", plain(it)));
        format!("the payment is the balance divided by {}", series(factors.collect(), "and"))
    }));
    parts.extend((terms["outside"] == true).then(|| "outside the unfunded liability".into()));
    if parts.is_empty() { "The usual terms".into() } else { sentence(&parts.join("; ")) }
}
