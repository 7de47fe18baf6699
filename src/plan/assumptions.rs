//! The assumptions and benefit rules by which the census is valued.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;
use serde_json::Value;

use super::key::Section;
use super::keys::{Allowance, Conventions, Found, MortalityBySex, Place, Rules, Salary, basis_key};
use super::number::{List, MAX_RULES};
use super::rules::{Band, Benefit, Decrement, Elections, Form, LIFE};
use super::setting::Read;
use super::tiers::{FIRST_TIER, StatedTiers, check_codes};
use super::value_type::{FigureName, ValueType};
use crate::event::Status;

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
    pub form: BTreeMap<String, Form>,
    pub stated: StatedKeys,
}

/// The keys that are set, as written. Stating a default changes no assumption, so all are equal.
#[derive(Clone, Debug, Default)]
pub(crate) struct StatedKeys(pub BTreeSet<String>);

impl PartialEq for StatedKeys {
    fn eq(&self, _: &Self) -> bool {
        true
    }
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
        self.stated.0.insert(given.into());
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
        if let Some(form) = rules.form {
            self.form.insert(found.own_name.into(), form);
        }
        Ok(())
    }

    fn bands(&self) -> impl Iterator<Item = &Band> {
        self.decrement.values().flat_map(|bands| &bands.0)
    }

    fn benefits(&self) -> impl Iterator<Item = &Benefit> {
        self.benefit.values().flat_map(|rules| &rules.0)
    }

    /// The tables that decrements and `mortality_before_start` name.
    fn tables_named(&self) -> impl Iterator<Item = &String> {
        let deferred = self.allowance.values().filter_map(|it| it.mortality_before_start.as_ref());
        self.bands().filter_map(|band| band.mortality.as_ref()).chain(deferred)
    }

    /// Whether some key uses this table by its name.
    pub fn names_table(&self, name: &str) -> bool {
        self.tables_named().any(|named| named == name)
    }

    fn check_together(&self) -> Read<()> {
        let counts =
            [self.tiers.named.len(), self.benefit.len(), self.mortality.len(), self.form.len()];
        if counts.into_iter().any(|count| count > MAX_RULES) {
            return Err(format!(
                "a basis holds at most {MAX_RULES} tiers, tables, benefits or forms of payment"
            ));
        }
        let merit = self.salary.merit.iter().flat_map(|bands| &bands.0).map(|merit| &merit.0);
        let rates = self.bands().chain(merit).map(|band| &band.when);
        for tier in
            rates.chain(self.benefits().map(|rule| &rule.when)).flat_map(|when| &when.tier.0)
        {
            if tier != FIRST_TIER && !self.tiers.named.contains_key(tier) {
                return Err(format!("a rule is for tier {tier:?}, but no tier.{tier} key is set"));
            }
        }
        if let Some(name) = self.tables_named().find(|name| !self.mortality.contains_key(*name)) {
            return Err(format!("a key uses the table mortality.{name}, which is not set"));
        }
        for name in self.benefits().filter_map(|rule| rule.same_as.as_ref()) {
            let rules = self
                .benefit
                .get(name)
                .ok_or_else(|| format!("a rule is the same_as benefit.{name}, which is not set"))?;
            if rules.0.iter().any(|rule| rule.same_as.is_some()) {
                return Err(format!(
                    "a rule is the same_as benefit.{name}, which has a same_as itself; name the benefit that has the formula"
                ));
            }
        }
        self.check_forms()?;
        self.tiers.check()
    }

    fn check_forms(&self) -> Read<()> {
        let known = |name: &String| match name == LIFE || self.form.contains_key(name) {
            true => Ok(()),
            false => {
                Err(format!("a key uses the form of payment {name:?}, but form.{name} is not set"))
            }
        };
        let of_groups = self.allowance.values().flat_map(|it| [&it.elections, &it.assumed_forms]);
        let of_rules = self.benefits().map(|rule| &rule.elections);
        for Elections(shares) in of_groups.chain(of_rules).flatten() {
            shares.keys().try_for_each(known)?;
            let forms = shares.keys().filter_map(|name| self.form.get(name));
            if forms.filter(|form| form.cash_refund).count() > 1 {
                return Err("one set of elections may have only one form with a cash_refund".into());
            }
        }
        for name in self.benefits().filter_map(|rule| rule.form.as_ref()) {
            known(name)?;
            if self.form.get(name).is_none_or(|form| form.survivor_share() == 0.0) {
                return Err(format!("a spouse is paid under form {name:?}, which has no survivor"));
            }
        }
        check_codes("forms", self.form.iter().map(|(name, form)| (name, &form.codes)))
    }

    /// Whether there is a mortality table, without which nobody can be valued.
    pub fn can_value(&self) -> bool {
        !self.mortality.is_empty()
    }

    /// The statuses and groups that keys are for, each with its section. A key may also be for a
    /// tier, or for a class and a group together; tables that other keys name may have any name.
    pub(super) fn statuses_named(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let tables = self.mortality.keys().filter(|name| !self.names_table(name));
        let tables = tables.map(|name| ("mortality", &**name));
        let keys = tables.chain(self.allowance.keys().map(|name| ("allowance", &**name)));
        let is_tier = |name: &str| self.tiers.named.contains_key(name);
        let classes = keys.filter(move |(_, name)| !is_tier(name) && !is_tier(class_of(name)));
        let tiers = self.tiers.named.values();
        classes.chain(tiers.filter_map(|(members, _)| Some(("tier", members.status.as_deref()?))))
    }
}

/// `safety` of `safety_disability`; or the whole name, if it ends in no status or group.
pub(super) fn class_of(name: &str) -> &str {
    let groups = GROUPS.into_iter().chain(Status::ALL.map(Status::name));
    let classes = groups.filter_map(|group| name.strip_suffix(group)?.strip_suffix('_'));
    classes.min_by_key(|class| class.len()).unwrap_or(name)
}
