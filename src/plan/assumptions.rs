//! The assumptions and benefit rules by which the census is valued.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::Value;

use super::key::Section;
use super::keys::{Allowance, Conventions, Found, MortalityBySex, Place, Rules, Salary, basis_key};
use super::number::{List, MAX_RULES};
use super::rules::{Band, Benefit, Decrement};
use super::setting::Read;
use super::tiers::{FIRST_TIER, StatedTiers};
use super::value_type::{FigureName, ValueType};

/// The value by which a later basis withdraws a key.
pub(crate) const UNSET: &str = "none";

/// The names that keys may be for, besides statuses.
pub(super) const GROUPS: [&str; 5] =
    ["default", "pensioner", "disability", "beneficiary", "spouse"];

/// Everything but interest that a liability depends on.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Assumptions {
    pub conventions: Conventions,
    pub salary: Salary,
    pub tiers: StatedTiers,
    pub allowance: BTreeMap<String, Allowance>,
    pub mortality: BTreeMap<String, MortalityBySex>,
    pub decrement: BTreeMap<Decrement, List<Band>>,
    pub benefit: BTreeMap<String, List<Benefit>>,
}

impl Assumptions {
    /// Reads its own keys among `settings`, and checks that they agree with each other.
    pub fn read<'a>(settings: impl IntoIterator<Item = (&'a str, &'a Value)>) -> Read<Self> {
        let mut assumptions = Self::default();
        for (given, value) in settings {
            assumptions.set(basis_key(given)?, value)?;
        }
        assumptions.check_together()?;
        Ok(assumptions)
    }

    pub(super) fn check_setting(found: Found<'_>, value: &Value) -> Read<()> {
        Self::default().set(found, value)
    }

    fn set(&mut self, found: Found<'_>, value: &Value) -> Read<()> {
        let Found { key, given, own_name, topic } = found;
        if topic.place != Place::Members || value == UNSET {
            return Ok(());
        }
        let set = match given.split('.').next() {
            Some("allowance") => {
                self.allowance.entry(own_name.into()).or_default().set(key, given, value)
            }
            Some("mortality") => {
                self.mortality.entry(own_name.into()).or_default().set(key, given, value)
            }
            _ => (self.conventions.set(key, given, value))
                .or_else(|| self.salary.set(key, given, value))
                .or_else(|| self.tiers.set(found, value)),
        };
        set.unwrap_or_else(|| self.set_rules(found, value))
    }

    fn set_rules(&mut self, found: Found<'_>, value: &Value) -> Read<()> {
        let (mut rules, name) = (Rules::default(), Value::from(found.own_name));
        let named = |fault: String| format!("{}: {fault}", found.given);
        rules.set(found.key, found.given, value).transpose()?;
        if let Some(bands) = rules.decrement {
            let decrement = Decrement::deserialize(&name).map_err(|it| named(it.to_string()))?;
            self.decrement.insert(decrement, bands);
        }
        if let Some(benefit) = rules.benefit {
            self.benefit.insert(FigureName::read(&name).map_err(named)?, benefit);
        }
        Ok(())
    }

    fn bands(&self) -> impl Iterator<Item = &Band> {
        self.decrement.values().flat_map(|bands| &bands.0)
    }

    fn check_together(&self) -> Read<()> {
        let counts = [self.tiers.named.len(), self.benefit.len(), self.mortality.len()];
        if counts.into_iter().any(|count| count > MAX_RULES) {
            return Err(format!("a basis holds at most {MAX_RULES} tiers, tables or benefits"));
        }
        let benefits = self.benefit.values().flat_map(|rules| &rules.0);
        let conditions = self.bands().map(|band| &band.when).chain(benefits.map(|rule| &rule.when));
        for tier in conditions.flat_map(|when| &when.tier.0) {
            if tier != FIRST_TIER && !self.tiers.named.contains_key(tier) {
                return Err(format!("a rule is for tier {tier:?}, but no tier.{tier} key is set"));
            }
        }
        for name in self.bands().filter_map(|band| band.mortality.as_ref()) {
            if !self.mortality.contains_key(name) {
                return Err(format!("a decrement uses mortality.{name}, which is not set"));
            }
        }
        self.tiers.check()
    }

    /// Whether there is a mortality table, without which nobody can be valued.
    pub fn can_value(&self) -> bool {
        !self.mortality.is_empty()
    }

    /// The statuses and groups that keys are for, each with its section. Tables that decrements
    /// use may have any name.
    pub(super) fn statuses_named(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let is_for_status =
            |name: &&String| !self.bands().any(|band| band.mortality.as_ref() == Some(name));
        let tables = self.mortality.keys().filter(is_for_status).map(|name| ("mortality", &**name));
        let tiers = self.tiers.named.values();
        let tiers = tiers.filter_map(|(members, _)| Some(("tier", members.status.as_deref()?)));
        tables.chain(self.allowance.keys().map(|name| ("allowance", &**name))).chain(tiers)
    }
}
