//! Which keys and tables apply to one status of one class of members.

use std::collections::BTreeMap;

use super::Role;
use super::increase::Increases;
use super::model::{Model, Shares};
use super::mortality::LifeTable;
use crate::plan::keys::Allowance;
use crate::plan::rules::StartAge;
use crate::plan::{Cause, Decrement, Section, Sex};

const SPOUSE: [&str; 4] = ["spouse", "beneficiary_of_pensioner", "beneficiary", "default"];

/// The names of groups whose mortality is not that of a class's healthy pensioners.
const APART: [&str; 8] = [
    "ordinary_disability",
    "accidental_disability",
    "disability",
    "beneficiary_of_pensioner",
    "beneficiary_of_active",
    "beneficiary",
    "spouse",
    "child",
];

pub(super) struct Group<'m> {
    pub status: String,
    pub role: Role,
    pub category: String,
    pub rules: Allowance,
    pub increases: Increases,
    pub elections: Shares,
    pub assumed_forms: Shares,
    /// By the registry's name of each of `rules`: the key that gave it.
    pub keys: BTreeMap<&'static str, &'m str>,
    tables: [Option<&'m LifeTable<'m>>; 2],
    spouse_tables: [Option<&'m LifeTable<'m>>; 2],
}

/// Each of `names` under each of `classes`, as in `safety_disability`.
fn joined(classes: &[&str], names: &[&str]) -> Vec<String> {
    let under = |class| names.iter().map(move |name| format!("{class}_{name}"));
    classes.iter().flat_map(under).collect()
}

impl<'m> Group<'m> {
    /// `classes` are the member's status in service and their tier, whichever are known.
    pub fn new(
        model: &'m Model<'m>,
        [status, like]: [&str; 2],
        role: Role,
        classes: &[&str],
    ) -> Self {
        let general: Vec<&str> = [status, like].iter().chain(role.groups()).copied().collect();
        // A status that the plan declares is as narrow as a name can be.
        let declared = Some(status).filter(|_| status != like);
        let narrow = joined(classes, &general);
        let narrow = || narrow.iter().map(String::as_str).chain(declared);
        let names = || narrow().chain(classes.iter().chain(&general).copied());

        let stated = names().filter_map(|name| model.assumptions.allowance.get(name));
        let rules = stated.fold(Allowance::default(), Allowance::or);
        let set = names().filter(|name| model.assumptions.allowance.contains_key(*name));
        let set: Vec<&str> = set.collect();
        let source = |key: &'static str| {
            let given = |name: &&str| model.assumptions.stated.0.get(&key.replace("WHO", name));
            Some((key, set.iter().find_map(given)?.as_str()))
        };
        let keys = Allowance::KEYS.iter().filter_map(|key| source(key.name)).collect();

        let tables = Sex::BOTH.map(|sex| {
            let named = |name: &str| model.table(name, sex);
            let of_class =
                |name: &&str| named(name).filter(|table| model.is_for_pensions(name, table));
            let mut apart = general.iter().copied().filter(|name| APART.contains(name));
            (narrow().find_map(named))
                .or_else(|| apart.find_map(named))
                .or_else(|| classes.iter().find_map(of_class).filter(|_| !role.is_survivor()))
                .or_else(|| general.iter().copied().find_map(named))
        });
        let of_spouse = joined(classes, &SPOUSE[..3]);
        let spouse_tables = Sex::BOTH.map(|sex| {
            let mut names = of_spouse.iter().map(String::as_str).chain(SPOUSE);
            names.find_map(|name| model.table(name, sex))
        });

        let usual = if role == Role::Disabled { "disability" } else { like };
        let category = match (role, &rules.category) {
            (Role::Deferred, None) => "deferred".into(),
            (Role::Deferred, Some(category)) => format!("deferred:{category}"),
            (_, category) => format!("in_payment:{}", category.as_deref().unwrap_or(usual)),
        };
        Self {
            status: status.into(),
            role,
            category,
            increases: Increases::of(&rules),
            elections: model.shares(rules.elections.as_ref()),
            assumed_forms: model
                .shares(rules.assumed_forms.as_ref().filter(|_| !role.is_survivor())),
            rules,
            keys,
            tables,
            spouse_tables,
        }
    }

    /// The status that follows a decrement.
    pub fn after(model: &'m Model<'m>, decrement: Decrement, classes: &[&str]) -> Self {
        let role = match decrement.cause() {
            Cause::Death => Role::Beneficiary,
            Cause::Disability => Role::Disabled,
            Cause::Retirement => Role::Retired,
            Cause::Termination => Role::Deferred,
        };
        Self::new(model, [decrement.status(); 2], role, classes)
    }

    /// The forms of those whose record gives none.
    pub fn forms_assumed(&self) -> &[(u8, f64)] {
        if self.role == Role::Deferred { &self.elections } else { &self.assumed_forms }
    }

    /// The share of those for whom the keys for a spouse stay in force.
    pub fn share_with_spouse(&self, model: &Model) -> f64 {
        let replaced =
            self.forms_assumed().iter().filter(|(form, _)| model.form(*form).replaces_spouse());
        without_dust(1.0 - replaced.map(|(_, share)| share).sum::<f64>())
    }

    /// Whether a deferred member of this age may still be waiting for their allowance.
    pub fn waits_at(&self, age: i32) -> bool {
        self.role == Role::Deferred
            && !matches!(self.rules.start_age, Some(StartAge::At(start)) if age >= start.0)
    }

    pub fn table(&self, sex: Sex) -> Result<&'m LifeTable<'m>, String> {
        whole_life(self.tables[sex as usize], &self.status, sex)
    }

    pub fn spouse_table(&self, sex: Sex) -> Result<&'m LifeTable<'m>, String> {
        whole_life(self.spouse_tables[sex as usize], "spouse", sex)
    }

    /// The table that applies until a deferred allowance starts, if that is not the usual one.
    pub fn early_table(
        &self,
        model: &'m Model,
        sex: Sex,
    ) -> Result<Option<&'m LifeTable<'m>>, String> {
        let named = |name: &String| {
            let missing = || format!("the basis has no mortality.{name}.{}", sex.name());
            model.table(name, sex).ok_or_else(missing)
        };
        self.rules.mortality_before_start.as_ref().map(named).transpose()
    }
}

/// What is left of 1 after shares that add to it is nothing, whatever floating point makes of it.
pub(super) fn without_dust(share: f64) -> f64 {
    if share < 1e-9 { 0.0 } else { share }
}

fn whole_life<'m>(
    table: Option<&'m LifeTable<'m>>,
    status: &str,
    sex: Sex,
) -> Result<&'m LifeTable<'m>, String> {
    let sex = sex.name();
    let table = table.ok_or_else(|| {
        format!("the basis has neither mortality.{status}.{sex} nor mortality.default.{sex}")
    })?;
    if table.is_complete() {
        return Ok(table);
    }
    Err(format!(
        "{} stops at age {}, short of the end of life; add older ages, or set extrapolate = true",
        table.name,
        table.last_age()
    ))
}
