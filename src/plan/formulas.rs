//! A plan's own formulas, and what can be known of them before any ledger is valued.

use std::collections::{BTreeMap, BTreeSet};

use super::ids::{is_reserved, known_ids, of_key, span};
use super::key::Key;
use super::keys::{Place, TOPICS};
use crate::error::suggestion;
use crate::figure::{NamesUsed, parse};

const MAX_FORMULAS: usize = 500;
/// Of the plan's own figures, each resting on the next.
const MAX_CHAIN: usize = 20;
const MAX_ID_BYTES: usize = 200;

/// What a name in a formula stands for.
pub(crate) enum Reference<'a> {
    /// The figure that the formula replaces, as it would have been.
    BuiltIn,
    /// The valuation's fiscal year.
    Year,
    Key(&'static Key),
    Figure(&'a str),
}

impl<'a> Reference<'a> {
    /// With the fiscal year that it is of, when read in `year`.
    pub fn of(name: &'a str, mut year: i32) -> (i32, Self) {
        let mut rest = name;
        while let Some(earlier) = rest.strip_prefix("previous.") {
            (year, rest) = (year - 1, earlier);
        }
        let dated = rest.strip_prefix("fy").and_then(|rest| rest.split_once('.'));
        if let Some((Ok(stated @ 1850..=2199), id)) = dated.map(|(year, id)| (year.parse(), id)) {
            (year, rest) = (stated, id);
        }
        let is_key = |key: &&&Key| {
            ["number", "whole-number", "fraction"].contains(&key.value_type.name)
                && (key.name == rest
                    || (rest.starts_with("basis.") && of_key(key).as_str() == rest))
                && !key.name.contains(char::is_uppercase)
        };
        let topics = TOPICS.iter().filter(|topic| topic.place != Place::Plan);
        let reference = match (rest, topics.flat_map(|topic| topic.keys).find(is_key)) {
            (_, Some(key)) => Self::Key(key),
            ("built_in", _) if rest == name => Self::BuiltIn,
            ("year", _) => Self::Year,
            (id, None) => Self::Figure(id),
        };
        (year, reference)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Formulas {
    /// By the id of the figure that each gives.
    texts: BTreeMap<String, String>,
    labels: BTreeMap<String, String>,
    withdrawn: BTreeSet<String>,
    idly_withdrawn: Vec<String>,
}

impl Formulas {
    /// A formula of `Some(None)` withdraws the earlier one.
    pub(super) fn set(&mut self, id: &str, formula: Option<Option<String>>, label: Option<String>) {
        match formula {
            Some(Some(text)) => drop(self.texts.insert(id.into(), text)),
            Some(None) if self.texts.remove(id).is_some() => drop(self.withdrawn.insert(id.into())),
            Some(None) => self.idly_withdrawn.push(id.into()),
            None => self.labels.extend(label.map(|label| (id.into(), label))),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.texts.is_empty()
    }

    pub fn replace_any(&self) -> bool {
        self.texts.keys().any(|id| !Self::is_own(id))
    }

    /// Each id, with its formula.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.texts.iter().map(|(id, text)| (id.as_str(), text.as_str()))
    }

    /// Whether a formula for `id` defines a new figure, and replaces none.
    pub fn is_own(id: &str) -> bool {
        !id.contains('.') && !is_reserved(id)
    }

    /// The formula of a new figure.
    pub fn own(&self, id: &str) -> Option<&str> {
        self.texts.get(id).filter(|_| Self::is_own(id)).map(String::as_str)
    }

    pub fn label(&self, id: &str) -> Option<&str> {
        self.labels.get(id).map(String::as_str)
    }

    /// The id that a formula for this built-in figure is given under, the formula, and the row that
    /// a star in it stands for.
    pub fn replacing<'a>(&self, id: &'a str) -> Option<(&str, &str, &'a str)> {
        if self.texts.is_empty() || Self::is_own(id) {
            return None;
        }
        let of_every_row = || {
            let (start, column) = id.rsplit_once('.')?;
            let (table, row) = start.rsplit_once('.')?;
            Some((self.texts.get_key_value(&format!("{table}.*.{column}"))?, row))
        };
        let ((given, text), row) =
            self.texts.get_key_value(id).zip(Some("")).or_else(of_every_row)?;
        Some((given, text, row))
    }

    /// Unknown ids, circles and excess depth, and what to do about each.
    pub(super) fn faults(&self) -> Vec<String> {
        if self.texts.len() > MAX_FORMULAS {
            return vec![format!(
                "there are {} formulas; a basis may hold {MAX_FORMULAS}",
                self.texts.len()
            )];
        }
        let mut faults = Vec::new();
        let mut uses: BTreeMap<&str, Vec<String>> = BTreeMap::new();
        for (id, text) in self.iter() {
            let mut names = NamesUsed::default();
            let found = parse(text, &mut names).err().into_iter().chain(target_fault(id));
            let found = found.chain(names.0.iter().filter_map(|name| self.name_fault(id, name)));
            faults.extend(found.map(|fault| format!("formula.{id}: {fault}")));
            let of_this_year =
                |name: &String| matches!(Reference::of(name, 0), (0, Reference::Figure(_)));
            uses.insert(id, names.0.into_iter().filter(of_this_year).collect());
        }
        let is_idle = |id: &&String| self.own(id).is_none() && !self.withdrawn.contains(*id);
        faults.extend(self.labels.keys().filter(is_idle).map(|id| {
            format!("label.{id} names no new figure; add formula.{id}, or remove the label")
        }));
        faults.extend(self.idly_withdrawn.iter().map(|id| {
            format!("formula.{id} is \"none\", but no earlier basis sets it; check the id")
        }));
        if faults.is_empty() {
            let mut order = Order { uses: &uses, done: BTreeMap::new(), path: Vec::new() };
            faults.extend(uses.keys().find_map(|id| order.visit(id).err()));
        }
        faults
    }

    fn name_fault(&self, target: &str, name: &str) -> Option<String> {
        match Reference::of(name, 0).1 {
            Reference::BuiltIn if Self::is_own(target) => Some(
                "built_in stands for the figure that a formula replaces, and this one is new"
                    .into(),
            ),
            Reference::Figure(id) if id.contains('*') && !target.contains('*') => {
                Some(format!("the star in {name} needs one in the id that the formula is for"))
            }
            Reference::Figure(id) if self.own(id).is_none() && span(id).is_none() => {
                let own = self.texts.keys().map(String::as_str);
                let hint = suggestion(
                    id,
                    known_ids().map(|id| -> &str { id }).chain(own).chain(["interest"]),
                );
                Some(format!(
                    "{name:?} is no figure and no key that is a number{hint}; `vested value --format csv` lists the ids"
                ))
            }
            _ => None,
        }
    }
}

fn target_fault(id: &str) -> Option<String> {
    const GIVEN: [&str; 8] = [
        "basis",
        "recorded",
        "stated",
        "prior_basis",
        "computed",
        "certified",
        "difference",
        "built_in",
    ];
    let first = id.split('.').next().unwrap_or(id);
    let is_plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_';
    if id.len() > MAX_ID_BYTES {
        Some(format!("an id is at most {MAX_ID_BYTES} bytes long"))
    } else if GIVEN.contains(&first) || matches!(Reference::of(id, 0).1, Reference::Key(_)) {
        Some("that is an input, or follows another figure; change its key, its events or that figure".into())
    } else if ["projection.", "flow.", "census.", "funding.for_year"]
        .iter()
        .any(|it| id.starts_with(it))
    {
        Some("a formula cannot replace that figure; define a new one".into())
    } else if Formulas::is_own(id) {
        (!id.starts_with(|c: char| c.is_ascii_lowercase()) || !id.chars().all(is_plain)).then(
            || "a new figure's id starts with a letter, and has only a to z, digits and _".into(),
        )
    } else {
        span(id).is_none().then(|| {
            let hint = suggestion(id, known_ids());
            format!("there is no such figure to replace{hint}; a new figure's id is one word of its own, with no dot")
        })
    }
}

/// A walk through the formulas, along what each uses of its own year.
struct Order<'a> {
    uses: &'a BTreeMap<&'a str, Vec<String>>,
    done: BTreeMap<&'a str, Needs<'a>>,
    path: Vec<&'a str>,
}

#[derive(Clone, Copy, Default)]
struct Needs<'a> {
    chain: usize,
    /// The built-in figure under it that is derived last, with its place.
    latest: Option<(usize, &'a str)>,
}

impl<'a> Order<'a> {
    fn visit(&mut self, id: &'a str) -> Result<Needs<'a>, String> {
        let too_deep = || {
            format!(
                "formula.{id} is part of a chain of more than {MAX_CHAIN} formulas, each using the next; join some"
            )
        };
        if let Some(start) = self.path.iter().position(|visited| *visited == id) {
            let hint = if Formulas::is_own(id) {
                ""
            } else {
                ", or built_in for the figure as it would have been"
            };
            let circle = self.path[start..].join(" uses ");
            return Err(format!(
                "the formulas go in a circle: {circle} uses {id}; write previous.{id} for last year's{hint}"
            ));
        } else if let Some(&needs) = self.done.get(id) {
            return Ok(needs);
        } else if self.path.len() > MAX_CHAIN {
            return Err(too_deep());
        }
        self.path.push(id);
        let (mut needs, uses) = (Needs::default(), self.uses);
        for used in &uses[id] {
            let mut latest = span(used).map(|span| (*span.start(), used.as_str()));
            if uses.contains_key(used.as_str()) {
                let below = self.visit(used)?;
                needs.chain = needs.chain.max(below.chain + 1);
                latest = latest.or(below.latest);
            }
            needs.latest = needs.latest.max(latest);
        }
        self.path.pop();
        if needs.chain >= MAX_CHAIN {
            return Err(too_deep());
        }
        if let Some(((place, later), own)) = needs.latest.zip(span(id))
            && place > *own.end()
        {
            return Err(format!(
                "formula.{id} uses {later}, which is worked out after {id} and may rest on it; use figures that come \
                 before it, or previous.{later}"
            ));
        }
        self.done.insert(id, needs);
        Ok(needs)
    }
}
