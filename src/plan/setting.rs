//! Reading the value of one key of a basis. A fault says what the value should be.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use serde_json::Value;

use crate::calendar::YEARS;
use crate::error::suggestion;

pub(crate) type Read<T> = Result<T, String>;

/// A value as the plan file would show it.
pub(crate) fn shown(value: &Value) -> String {
    match value {
        Value::String(text) if Decimal::from_str_exact(text).is_ok() => text.clone(),
        Value::Array(items) => {
            format!("[{}]", items.iter().map(shown).collect::<Vec<_>>().join(", "))
        }
        Value::Object(table) => {
            let pairs: Vec<_> =
                table.iter().map(|(key, value)| format!("{key} = {}", shown(value))).collect();
            format!("{{ {} }}", pairs.join(", "))
        }
        other => other.to_string(),
    }
}

const LONGEST_IN_A_MESSAGE: usize = 120;

/// [`shown`], cut to fit in a message.
pub(crate) fn brief(value: &Value) -> String {
    cut(&shown(value))
}

fn cut(text: &str) -> String {
    match text.char_indices().nth(LONGEST_IN_A_MESSAGE) {
        Some((cut, _)) => format!("{}...", &text[..cut]),
        None => text.into(),
    }
}

/// Each as [`brief`] gives it, but from near the first difference if that would be cut off.
pub(crate) fn contrasted(values: [&Value; 2]) -> [String; 2] {
    const CONTEXT: usize = 30;
    let texts = values.map(shown);
    let shared = texts[0].chars().zip(texts[1].chars()).take_while(|(a, b)| a == b).count();
    texts.map(|text| {
        if shared + CONTEXT <= LONGEST_IN_A_MESSAGE {
            return cut(&text);
        }
        cut(&"...".chars().chain(text.chars().skip(shared - CONTEXT)).collect::<String>())
    })
}

/// `0.0795` or `"7.95%"`.
pub(crate) fn decimal(value: &Value) -> Read<Decimal> {
    let text = value.as_str().unwrap_or_default().trim();
    let (digits, scale) = text.strip_suffix('%').map_or((text, 1), |digits| (digits.trim(), 100));
    let number = Decimal::from_str_exact(digits).map_err(|_| "write a number, such as 0.075")?;
    Ok((number / Decimal::from(scale)).normalize())
}

/// A number from `low` to `high` percent.
pub(crate) fn share(value: &Value, low: i64, high: i64) -> Read<Decimal> {
    let (low, high) = (Decimal::new(low, 2).normalize(), Decimal::new(high, 2).normalize());
    let number = decimal(value)?;
    if (low..=high).contains(&number) {
        return Ok(number);
    }
    Err(format!("write a fraction from {low} to {high}; 7.5% is 0.075"))
}

pub(crate) fn choice<T: Copy>(value: &Value, choices: &[(&str, T)]) -> Read<T> {
    let text = value.as_str().unwrap_or_default().trim().to_lowercase().replace(['_', ' '], "-");
    let names = || choices.iter().map(|(name, _)| *name);
    choices.iter().find(|(name, _)| *name == text).map(|(_, chosen)| *chosen).ok_or_else(|| {
        let listed: Vec<_> = names().map(|name| format!("{name:?}")).collect();
        format!("write one of {}{}", listed.join(", "), suggestion(&text, names()))
    })
}

/// `{ 2012 = ..., 2013 = ... }`
pub(crate) fn by_year<T>(
    value: &Value,
    read: impl Fn(&Value) -> Read<T>,
) -> Read<BTreeMap<i32, T>> {
    let table = value.as_object().ok_or("write a table by year, such as { 2012 = 0.75 }")?;
    let entry = |(year, value): (&String, &Value)| {
        let number = year.parse().ok().filter(|year| YEARS.contains(year));
        let number = number.ok_or_else(|| format!("{year:?} is not a year; write it like 2012"))?;
        Ok((number, read(value).map_err(|fault| format!("for {year}, {fault}"))?))
    };
    table.iter().map(entry).collect()
}

/// A share from 0 to 1, kept as numerator and denominator because 1/7 has no decimal form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fraction(pub Decimal, pub Decimal);

pub(crate) fn fraction(value: &Value) -> Read<Fraction> {
    let part = |text: &str| text.trim().parse::<u32>().ok().map(Decimal::from);
    let fraction = match value.as_str().and_then(|text| text.split_once('/')) {
        Some((above, below)) => part(above).zip(part(below)),
        None => decimal(value).ok().map(|number| (number, Decimal::ONE)),
    };
    fraction
        .filter(|(above, below)| !below.is_zero() && (Decimal::ZERO..=*below).contains(above))
        .map(|(above, below)| Fraction(above, below))
        .ok_or_else(|| "write a share from 0 to 1, such as \"2/7\" or 0.4".into())
}
