//! Decrements, merit increases and mortality, as sentences and small tables.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use serde_json::Value;

use super::benefits::conditions;
use super::values::{items, number, numbered, percent, plain, sentence, series, text, years};
use crate::money;

/// More rates than this go in a table.
const MOST_IN_A_SENTENCE: usize = 3;
/// Of more than this, every fifth is shown, with the first and the last.
const MOST_IN_A_TABLE: usize = 20;

/// One column of a table of rates.
pub(crate) struct Rates {
    /// What its rows count.
    pub axis: &'static str,
    /// Whom it is for; empty if for all.
    pub head: String,
    /// As fractions.
    pub entries: BTreeMap<i32, Decimal>,
    pub is_sample: bool,
}

/// Lists a few rates, or adds them to `tables` and says so.
fn listed(value: &Value, axis: &'static str, head: &str, tables: &mut Vec<Rates>) -> String {
    let Some(all) = numbered(value) else { return percent(value) };
    if all.len() <= MOST_IN_A_SENTENCE {
        let entry = |(key, rate): (&i32, &&Value)| format!("{} at {key}", percent(rate));
        return format!("by {axis}, {}", series(all.iter().map(entry).collect(), "and"));
    }
    let is_sample = all.len() > MOST_IN_A_TABLE;
    let is_shown = |(place, (key, _)): &(usize, (&i32, &&Value))| {
        !is_sample || *key % 5 == 0 || *place == 0 || place + 1 == all.len()
    };
    let shown = all.iter().enumerate().filter(is_shown);
    let entries = shown.filter_map(|(_, (key, rate))| Some((*key, number(rate)?))).collect();
    tables.push(Rates { axis, head: head.into(), entries, is_sample });
    format!("by {axis}, {} in the table below", if is_sample { "sampled" } else { "as" })
}

/// A sentence for each band.
pub(super) fn bands(value: &Value, tables: &mut Vec<Rates>) -> Vec<String> {
    let all = items(value);
    let mut lines = Vec::new();
    for band in all {
        let whom = match conditions(&band["when"]).join(", ") {
            whom if whom.is_empty() && !lines.is_empty() => "Otherwise".into(),
            whom => sentence(&whom),
        };
        let rates = rates_of(band, &whom, tables);
        lines.push(
            if whom.is_empty() { sentence(&rates) } else { format!("{whom}: {rates}") } + ".",
        );
    }
    if all.len() > 1 {
        lines.push("The first of these that is met applies.".into());
    }
    lines
}

fn rates_of(band: &Value, whom: &str, tables: &mut Vec<Rates>) -> String {
    let (milestone, to, since) = match text(&band["eligibility"]) {
        "earliest" => ("any", "years to any retirement", "years eligible for any retirement"),
        _ => (
            "unreduced",
            "years to unreduced retirement",
            "years eligible for unreduced retirement",
        ),
    };
    let axes = [
        ("rate", ""),
        ("by_age", "age"),
        ("by_service", "years of service"),
        ("by_years_to_eligibility", to),
        ("by_years_eligible", since),
    ];
    let stated = axes.into_iter().find_map(|(key, axis)| Some((band.get(key)?, axis)));
    let file = &band["table"];
    let source = match (stated, numbered(&file["rates"])) {
        (Some((rates, axis)), _) => listed(rates, axis, whom, tables),
        (_, Some(rows)) if rows.values().any(|row| row.is_object()) => {
            format!("by age and service, from {}", text(&file["file"]))
        }
        (_, Some(_)) => {
            let axis = if file["by_service"] == true { "years of service" } else { "age" };
            format!("{}, from {}", listed(&file["rates"], axis, whom, tables), text(&file["file"]))
        }
        _ => format!("as the mortality stated for {}", super::whom(text(&band["mortality"]))),
    };
    let has_rows =
        numbered(stated.map_or(&file["rates"], |it| it.0)).is_some_and(|it| it.len() > 1);
    let first_year = band.get("first_year").map(|load| {
        let by_points = numbered(&load["multiplier_by_points"]).map(|points| {
            let points = points.iter().map(|(sum, it)| format!("{} at {sum}", plain(it)));
            format!("multiplied, by age plus service, by {}", series(points.collect(), "and"))
        });
        let flat = load.get("multiplier_by_points").filter(|it| !it.is_object());
        let by_points = by_points.or(flat.map(|it| format!("multiplied by {}", plain(it))));
        let loads: Vec<_> = by_points.into_iter().chain(adjustments(load)).collect();
        format!("in the first year of eligibility for {milestone} retirement, {}", loads.join(", "))
    });
    let between = match text(&band["interpolate"]) {
        "linear" => "on straight lines between the rates given",
        _ => "each rate holding until the next",
    };
    let mut parts = vec![source];
    parts.extend(has_rows.then(|| between.into()));
    parts.extend(adjustments(band).chain(first_year).chain(floor(band)));
    parts.extend((band["until_retirement"] == true).then(|| "until the member may retire".into()));
    parts.join("; ")
}

fn adjustments(terms: &Value) -> impl Iterator<Item = String> {
    let multiplier = terms.get("multiplier").map(|it| format!("multiplied by {}", plain(it)));
    multiplier.into_iter().chain(terms.get("plus").map(|it| format!("plus {}", percent(it))))
}

fn floor(terms: &Value) -> Option<String> {
    terms.get("floor").map(|least| format!("at least {}", percent(least)))
}

pub(super) fn mortality(terms: &Value, tables: &mut Vec<Rates>) -> String {
    let file = |table: &Value| {
        let rates = numbered(&table["rates"]).unwrap_or_default();
        let ages = rates.keys().next().zip(rates.keys().next_back());
        let ages = ages.map(|(first, last)| format!(" (ages {first} to {last})"));
        format!("the rates of {}{}", text(&table["file"]), ages.unwrap_or_default())
    };
    let mut sources: Vec<String> = items(&terms["table"]).iter().map(file).collect();
    sources.extend(terms.get("rates").map(|it| format!("rates {}", listed(it, "age", "", tables))));
    let mut parts = vec![sources.join(", overlaid with ")];
    parts.extend(terms.get("interpolate").map(|how| {
        let beyond = if terms["extrapolate"] == true { " and beyond" } else { "" };
        match text(how) {
            "step" => format!("level between{beyond} the ages given"),
            how => format!("{how} between{beyond} the ages given"),
        }
    }));
    parts.extend(number(&terms["shift"]).filter(|shift| !shift.is_zero()).map(|shift| {
        let way = if shift.is_sign_negative() { "back" } else { "forward" };
        format!("set {way} {}", years(&shift.abs().to_string().into()))
    }));
    parts.extend(adjustments(terms));
    for step in items(&terms["improvement"]) {
        let scale = match step.get("rate") {
            Some(rate) => format!("{} a year", percent(rate)),
            None => format!("the scale of {}", text(&step["scale"]["file"])),
        };
        let part = step.get("multiplier").map(|it| format!("{} of ", percent(it)));
        let span = match step.get("to") {
            Some(to) => format!("from {} to {}", plain(&step["from"]), plain(to)),
            None => format!("generationally from {}", plain(&step["from"])),
        };
        parts.push(format!("projected {span} by {}{scale}", part.unwrap_or_default()));
    }
    parts.extend(items(&terms["improvement"]).is_empty().then(|| "no improvement".into()));
    parts.extend(floor(terms));
    sentence(&parts.join("; ")) + "."
}

impl Rates {
    /// Each rate as a percentage, all to the same decimals.
    pub fn shown(&self) -> BTreeMap<i32, String> {
        let percent = |rate: &Decimal| money::round(rate.saturating_mul(Decimal::ONE_HUNDRED), 4);
        let places = self.entries.values().map(|it| percent(it).normalize().scale()).max();
        let shown = |rate| format!("{}%", money::fixed(percent(rate), places.unwrap_or(0)));
        self.entries.iter().map(|(key, rate)| (*key, shown(rate))).collect()
    }
}
