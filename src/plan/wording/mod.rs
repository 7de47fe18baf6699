//! A basis in words: each setting under its heading, with its label and in its unit.

mod benefits;
mod rates;
mod values;

pub(crate) use rates::Rates;
use serde_json::Value;

use self::values::{sentence, spaced};
use super::assumptions::UNSET;
use super::basis::{Basis, Origin};
use super::key::{Key, Nature, Section, literal};
use super::keys::{
    Amortization, Conventions, Found, OwnFigures, Place, Rules, Salary, TOPICS, TierMembers,
    basis_key,
};
use crate::event::{Status, status_label};

/// One setting, as a report states it.
pub(crate) struct Term<'a> {
    pub key: &'static Key,
    pub heading: String,
    pub label: String,
    /// The members that it is for, unless it is for all.
    pub whom: Option<String>,
    /// A sentence for each rule, or else the one value.
    pub lines: Vec<String>,
    /// Those that the lines refer to.
    pub tables: Vec<Rates>,
    /// `None` for a default.
    pub origin: Option<&'a Origin>,
    /// Where the registry has its topic, its own name, and where the topic has its key.
    order: (usize, bool, &'a str, usize),
}

/// A setting that differs between two bases. One side is missing if it is new or withdrawn.
pub(crate) struct Amendment<'a> {
    pub before: Option<Term<'a>>,
    pub after: Option<Term<'a>>,
}

impl Term<'_> {
    pub fn text(&self) -> String {
        self.lines.join(" ")
    }

    /// A label that needs no heading.
    pub fn title(&self) -> String {
        match &self.whom {
            Some(whom) => format!("{}, {whom}", self.label),
            None if Rules::KEYS.iter().any(|key| key.name == self.key.name) => {
                format!("{}: {}", self.heading, self.label.to_lowercase())
            }
            None => self.label.clone(),
        }
    }
}

impl Basis {
    /// The settings in force, in the order of the registry. Where the census can be valued, the
    /// conventions that were left to their defaults are among them.
    pub fn terms(&self) -> Vec<Term<'_>> {
        let unstated = Conventions::KEYS
            .iter()
            .map(|key| key.name)
            .filter(|name| self.has_mortality() && !self.origins.contains_key(*name));
        let names = self.origins.keys().map(String::as_str).chain(unstated);
        let mut terms: Vec<_> = names.filter_map(|given| self.term(given)).collect();
        terms.sort_by_key(|term| term.order);
        terms
    }

    /// Whether the basis says how to value the census.
    pub fn has_mortality(&self) -> bool {
        self.origins.iter().any(|(given, it)| given.starts_with("mortality.") && it.value != UNSET)
    }

    /// The setting of `given`, or its default. `None` if it has neither, or has no effect.
    pub fn term<'a>(&'a self, given: &'a str) -> Option<Term<'a>> {
        let (found, value) = self.in_force(given)?;
        let Found { key, topic, own_name, .. } = found;
        let mut tables = Vec::new();
        let lines = match key.name {
            name if name == Rules::benefit.name => benefits::benefit(&value),
            name if name == Rules::form.name => vec![benefits::form(&value)],
            name if name == Rules::decrement.name || name == Salary::merit.name => {
                rates::bands(&value, &mut tables)
            }
            name if name == Amortization::base.name => vec![values::base(&value)],
            _ if topic.name == "mortality" => vec![rates::mortality(&value, &mut tables)],
            _ => vec![values::stated(key, &value)],
        };
        let place = TOPICS.iter().position(|it| it.keys.iter().any(|it| it.name == key.name))?;
        let within = topic.keys.iter().position(|it| it.name == key.name)?;
        let (heading, label, whom) = self.naming(found);
        let order = match given.split('.').next() {
            // A tier's terms and who is in it stand together, as do the rules of one kind.
            Some("tier") => (
                TOPICS.len(),
                false,
                own_name,
                if key.name.starts_with("tier.") {
                    within
                } else {
                    TierMembers::KEYS.len() + within
                },
            ),
            Some("decrement" | "benefit" | "form") => {
                (TOPICS.len() + 1 + within, false, own_name, 0)
            }
            _ => (place, !["", "default"].contains(&own_name), own_name, within),
        };
        let origin = self.origins.get(given).filter(|origin| origin.value == value);
        Some(Term { key, heading, label, whom, lines, tables, origin, order })
    }

    fn in_force<'a>(&self, given: &'a str) -> Option<(Found<'a>, Value)> {
        let found =
            basis_key(given).ok().filter(|found| found.key.nature != Nature::Description)?;
        let key = found.key;
        let is_withdrawn =
            |value: &Value| value == UNSET && !key.value_type.choices.contains(&UNSET);
        let stated = self.origins.get(given).map(|origin| origin.value.clone());
        let value = stated.filter(|value| !is_withdrawn(value)).or(key.default.map(literal))?;
        let applies =
            key.applies_under.is_empty() || key.applies_under.iter().any(|it| self.meets(it));
        (applies && !is_withdrawn(&value)).then_some((found, value))
    }

    /// A setting's heading, its label under that, and whom it is for.
    fn naming(&self, found: Found<'_>) -> (String, String, Option<String>) {
        let Found { key, topic, given, own_name } = found;
        let (label, own) = (key.label.to_owned(), sentence(&spaced(own_name)));
        let plain = |heading: &str, label| (heading.into(), label, None);
        match given.split('.').next().unwrap_or_default() {
            "benefit" => plain("Benefits", own),
            "decrement" => plain("Rates of leaving service", own),
            "form" => plain("Forms of payment", own),
            "base" => plain("Amortization", format!("{label}: {}", spaced(own_name))),
            "tier" => (format!("Tier: {own}"), label, Some(format!("tier {own}"))),
            "mortality" => (format!("Mortality: {}", whom(own_name)), label, Some(whom(own_name))),
            "allowance" => (format!("Allowances: {}", whom(own_name)), label, Some(whom(own_name))),
            "formula" => {
                let named = self.origins.get(&OwnFigures::label.name.replace("ID", own_name));
                let named = named.and_then(|origin| origin.value.as_str());
                plain("The plan's own formulas", named.unwrap_or(own_name).into())
            }
            "salary" => plain("Pay", label),
            _ => plain(
                match topic.name {
                    "basis" => "Interest",
                    "assets" => "Actuarial value of assets",
                    "amortization" => "Amortization",
                    "contribution" => "Contribution",
                    "experience" => "Gain and loss",
                    "accounting" => "Accounting and risk",
                    "actives" => "Active members",
                    _ => "General",
                },
                label,
            ),
        }
    }

    /// What differs from `earlier`. The first recording of how to value the census is no change.
    pub fn amendments_since<'a>(&'a self, earlier: &'a Self) -> Vec<Amendment<'a>> {
        let is_first_recording = self.has_mortality() && !earlier.has_mortality();
        let amendment = |given: &'a str| {
            let Found { key, topic, .. } = basis_key(given).ok()?;
            let is_same = match [earlier, self].map(|basis| basis.in_force(given)) {
                [Some((_, old)), Some((_, new))] => old == new || key.are_equal(&old, &new),
                [None, None] => true,
                _ => false,
            };
            let is_new = !earlier.origins.contains_key(given);
            let is_first = is_first_recording && is_new && topic.place == Place::Members;
            (!is_same && !is_first)
                .then(|| Amendment { before: earlier.term(given), after: self.term(given) })
        };
        let is_restated = |(given, now): &(&String, &Origin)| {
            earlier.origins.get(*given).is_none_or(|then| then.event != now.event)
        };
        let restated = self.origins.iter().filter(is_restated);
        let mut amendments: Vec<_> = restated.filter_map(|(given, _)| amendment(given)).collect();
        amendments.sort_by_key(|it| it.after.as_ref().or(it.before.as_ref()).map(|it| it.order));
        amendments
    }
}

/// The members whom a key's own name stands for.
fn whom(name: &str) -> String {
    match name {
        "default" => "all, unless stated otherwise".into(),
        "pensioner" => "retired members".into(),
        "disability" => "disabled members".into(),
        "beneficiary" => "beneficiaries".into(),
        "spouse" => "spouses".into(),
        _ if Status::parse(name).is_some() => status_label(name).to_lowercase(),
        _ => spaced(name),
    }
}
