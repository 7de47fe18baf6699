//! The registry: every key of a plan file, each declared once in a section.

mod accounting;
mod census;
mod formulas;
mod fund;
mod funding;
mod members;

pub(crate) use accounting::{Accounting, Experience};
pub(crate) use census::CensusSource;
pub(crate) use formulas::OwnFigures;
pub(crate) use fund::{Dating, FileConventions, Identity};
pub(crate) use funding::{
    Amortization, Assets, Contribution, Interest, MAX_LAG, MAX_RECOGNITION_YEARS,
};
pub(crate) use members::{
    Allowance, Conventions, MortalityBySex, Rules, Salary, Terms, TierMembers,
};
use serde_json::Value;

use super::key::{Key, Section};
use super::setting::Read;
use crate::error::suggestion;

/// Where a topic's keys are written, and what reads them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    /// Under `[plan]`.
    Plan,
    /// Under `[[basis]]`, for every valuation.
    Funding,
    /// Under `[[basis]]`, for a computed liability. A later basis withdraws one with `"none"`.
    Members,
}

/// Keys that the manual lists in one table.
pub(crate) struct Topic {
    pub name: &'static str,
    pub place: Place,
    pub keys: &'static [&'static Key],
    check: fn(&Key, &str, &Value) -> Option<Read<()>>,
}

const fn topic<S: Section>(name: &'static str, place: Place) -> Topic {
    Topic {
        name,
        place,
        keys: S::KEYS,
        check: |key, given, value| S::default().set(key, given, value),
    }
}

pub(crate) const TOPICS: &[Topic] = &[
    topic::<Identity>("plan", Place::Plan),
    topic::<FileConventions>("plan", Place::Plan),
    topic::<Dating>("basis", Place::Funding),
    topic::<Interest>("basis", Place::Funding),
    topic::<Assets>("assets", Place::Funding),
    topic::<Amortization>("amortization", Place::Funding),
    topic::<Contribution>("contribution", Place::Funding),
    topic::<Experience>("experience", Place::Funding),
    topic::<OwnFigures>("formula", Place::Funding),
    topic::<Accounting>("accounting", Place::Funding),
    topic::<CensusSource>("census", Place::Funding),
    topic::<Conventions>("conventions", Place::Members),
    topic::<MortalityBySex>("mortality", Place::Members),
    topic::<Allowance>("allowances", Place::Members),
    topic::<Salary>("actives", Place::Members),
    topic::<Terms>("actives", Place::Members),
    topic::<TierMembers>("actives", Place::Members),
    topic::<Rules>("actives", Place::Members),
];

/// A key as a user wrote it, found in the registry.
#[derive(Clone, Copy)]
pub(crate) struct Found<'a> {
    pub key: &'static Key,
    pub topic: &'static Topic,
    pub given: &'a str,
    /// The user's own name in it, such as a tier's; otherwise empty.
    pub own_name: &'a str,
}

impl Found<'_> {
    /// Whether `value` suits the key, taken alone.
    pub fn check(&self, value: &Value) -> Read<()> {
        if self.key.name == Identity::status.name {
            fund::check_status_name(self.own_name)?;
        }
        (self.topic.check)(self.key, self.given, value).unwrap_or(Ok(()))
    }
}

/// The key under which a tier states its own value of one of the [`Terms`].
pub(crate) fn for_a_tier(key: &Key) -> Option<String> {
    Some(format!("tier.NAME.{}", key.name.strip_prefix("active.")?))
}

fn keys_of(is_plan: bool) -> impl Iterator<Item = (&'static Topic, &'static Key)> {
    let topics = TOPICS.iter().filter(move |topic| (topic.place == Place::Plan) == is_plan);
    topics.flat_map(|topic| topic.keys.iter().map(move |key| (topic, *key)))
}

fn find(is_plan: bool, given: &str) -> Option<Found<'_>> {
    let of_a_tier = given.strip_prefix("tier.").and_then(|rest| rest.split_once('.'));
    keys_of(is_plan).find_map(|(topic, key)| {
        let tier = of_a_tier.filter(|(_, term)| key.name.strip_prefix("active.") == Some(term));
        let own_name = key.matches(given).or(tier.map(|(name, _)| name))?;
        Some(Found { key, topic, given, own_name })
    })
}

/// The names that could have been meant by `given`, with its own name where a key takes one.
fn hint(is_plan: bool, given: &str) -> String {
    let own_name = given.split('.').nth(1).unwrap_or("NAME");
    let names = keys_of(is_plan).flat_map(|(_, key)| [Some(key.name.to_owned()), for_a_tier(key)]);
    let names: Vec<String> = names
        .flatten()
        .map(|name| name.replace("NAME", own_name).replace("WHO", own_name))
        .collect();
    suggestion(given, names.iter().map(String::as_str))
}

/// A key of `[plan]`.
pub(crate) fn plan_key(given: &str) -> Read<Found<'_>> {
    find(true, given).ok_or_else(|| {
        let hint = hint(true, given);
        format!("{given:?} is not a key of [plan]{hint}; correct it, or move it under a [[basis]]")
    })
}

/// A key of a `[[basis]]`.
pub(crate) fn basis_key(given: &str) -> Read<Found<'_>> {
    find(false, given).ok_or_else(|| {
        format!("{given:?} is not a key of a basis{}; correct it or remove it", hint(false, given))
    })
}

/// Whether `given` names one setting of a basis, as opposed to a group of them or none.
pub(crate) fn is_basis_key(given: &str) -> bool {
    // A table under `formula` holds the further parts of an id.
    find(false, given).is_some_and(|found| !found.key.name.ends_with(".ID"))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::plan::key::literal;

    #[test]
    fn every_value_that_a_declaration_names_is_of_its_keys_type() {
        let mut names = BTreeSet::new();
        for (_, key) in keys_of(true).chain(keys_of(false)) {
            assert!(names.insert(key.name), "{} is declared twice", key.name);
            let own = key.default.iter().chain(&key.idle_value).map(|text| (key, text));
            let conditions =
                key.applies_under.iter().flat_map(|it| it.1.iter().map(|text| (it.0, text)));
            for (key, text) in own.chain(conditions) {
                assert!(key.is_value(&literal(text), text), "{text} is no value of {}", key.name);
            }
        }
    }

    #[test]
    fn a_key_is_found_under_the_users_own_name() {
        let found = |given| find(false, given).map(|found| (found.key.name, found.own_name));
        assert_eq!(found("allowance.child.end_age"), Some(("allowance.WHO.end_age", "child")));
        assert_eq!(found("tier.second.final_years"), Some(("active.final_years", "second")));
        assert_eq!(found("allowance.child"), None);
        assert_eq!(found("benefit.a.b"), None);
        assert!(
            basis_key("allowance.child.endage")
                .err()
                .unwrap()
                .contains("\"allowance.child.end_age\"")
        );
    }
}
