//! A basis made ready for one valuation date: its tables, tiers and forms of payment.

use std::collections::BTreeMap;

use super::Person;
use super::mortality::LifeTable;
use super::retirement::Retirement;
use crate::calendar::Date;
use crate::event::keyword;
use crate::plan::rules::{Elections, Form, LIFE};
use crate::plan::{Assumptions, Benefit, Pays, Sex, Share, Tier, Tiers};

pub(crate) struct Model<'a> {
    pub(super) assumptions: &'a Assumptions,
    date: Date,
    /// The fiscal year that follows the valuation.
    pub(super) fiscal_year: i32,
    tables: BTreeMap<&'a str, [Option<LifeTable<'a>>; 2]>,
    pub(super) tiers: Tiers,
    /// By tier and sex.
    retirement: Vec<[Retirement<'a>; 2]>,
    forms: Vec<(&'a str, Form)>,
    /// In order: whatever may be the class in a key of an allowance or a table.
    pub(super) classes: Vec<&'a str>,
    /// Whether a pensioner's tier can matter.
    pub(super) has_pensions_by_tier: bool,
}

/// Forms of payment by their position in the model, each with the share who take it.
pub(super) type Shares = Vec<(u8, f64)>;

/// A spouse, as seen from the member.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Partner {
    pub sex: Sex,
    pub older_by: i16,
}

impl<'a> Model<'a> {
    /// `fiscal_year` is that of the day after `date`.
    pub fn new(assumptions: &'a Assumptions, date: Date, fiscal_year: i32) -> Self {
        let tables = assumptions.mortality.iter().map(|(name, by_sex)| {
            let table = |sex| LifeTable::new(name, by_sex, sex, date.plus_days(1).year());
            (name.as_str(), Sex::BOTH.map(table))
        });
        let tiers = assumptions.tiers.resolved();
        let retirement =
            |tier: &Tier| Sex::BOTH.map(|sex| Retirement::new(assumptions, &tier.name, sex));
        let mut forms: Vec<_> =
            assumptions.form.iter().map(|(name, form)| (name.as_str(), form.clone())).collect();
        forms.push((LIFE, Form::default()));
        let names = assumptions.allowance.keys().chain(assumptions.mortality.keys());
        let prefixes = |name: &'a String| {
            name.match_indices('_').map(|(at, _)| &name[..at]).chain([name.as_str()])
        };
        let mut classes: Vec<&str> = names.flat_map(prefixes).collect();
        classes.sort_unstable();
        classes.dedup();
        Self {
            assumptions,
            date,
            fiscal_year,
            tables: tables.collect(),
            retirement: tiers.0.iter().map(retirement).collect(),
            has_pensions_by_tier: tiers.0[1..].iter().any(|tier| classes.contains(&&*tier.name)),
            tiers,
            forms,
            classes,
        }
    }

    pub(super) fn table(&self, name: &str, sex: Sex) -> Option<&LifeTable<'a>> {
        self.tables.get(name)?[sex as usize].as_ref()
    }

    /// Whether a table with a class's name is for its pensions, and not only for deaths in service.
    pub(super) fn is_for_pensions(&self, name: &str, table: &LifeTable) -> bool {
        name != "active" && (table.is_complete() || !self.assumptions.names_table(name))
    }

    pub(super) fn retirement(&self, tier: u8, sex: Sex) -> &Retirement<'a> {
        &self.retirement[usize::from(tier)][sex as usize]
    }

    pub(super) fn form(&self, position: u8) -> &Form {
        &self.forms[usize::from(position)].1
    }

    pub(super) fn form_name(&self, position: u8) -> &'a str {
        self.forms[usize::from(position)].0
    }

    pub(super) fn form_position(&self, name: &str) -> Option<u8> {
        self.forms.iter().position(|(known, _)| *known == name).map(|at| at as u8)
    }

    pub(super) fn shares(&self, elections: Option<&Elections>) -> Shares {
        let shares = elections.into_iter().flat_map(|shares| &shares.0);
        let shares = shares.filter(|(_, share)| share.float > 0.0);
        shares.filter_map(|(name, share)| Some((self.form_position(name)?, share.float))).collect()
    }

    /// The form that a census's `payment_form` names.
    pub fn form_named(&self, code: &str) -> Result<u8, String> {
        let wanted = keyword(code);
        let names =
            |(name, form): &(&str, Form)| form.codes.with(name).any(|known| known == wanted);
        self.forms.iter().position(names).map(|at| at as u8).ok_or_else(|| {
            let known: Vec<_> = self.forms.iter().map(|(name, _)| *name).collect();
            format!(
                "payment_form {code:?} is none of the basis's ({}); add a form.NAME with that name, or with codes = {code:?}",
                known.join(", ")
            )
        })
    }

    /// The tier that a census's `tier` names; `None` if the basis has no tiers.
    pub fn tier_named(&self, code: &str) -> Result<Option<u8>, String> {
        if self.tiers.0.len() == 1 {
            return Ok(None);
        }
        self.tiers.named(code).map(|at| Some(at as u8)).ok_or_else(|| {
            let known: Vec<_> = self.tiers.0.iter().map(|tier| tier.name.as_str()).collect();
            format!(
                "tier {code:?} is none of the basis's ({}); add tier.NAME.codes = {code:?}",
                known.join(", ")
            )
        })
    }

    /// As the census says; or if it has no date, as if they served without a break.
    pub(super) fn hired(&self, person: &Person) -> Option<Date> {
        person.hired.or_else(|| {
            let months = match person.role.earns_pay() {
                true => person.service_months?,
                false => person.service_months? + 12 * person.years_paid?,
            };
            Some(Tiers::implied_hire(months, self.date))
        })
    }

    pub(super) fn tier_of(&self, person: &Person) -> u8 {
        person.tier.unwrap_or_else(|| self.tiers.position(person.status, self.hired(person)) as u8)
    }

    pub(super) fn tier(&self, position: u8) -> &Tier {
        &self.tiers.0[usize::from(position)]
    }

    /// As the record says; or by `vesting_years`; or if leaving now would bring an allowance.
    pub(super) fn is_vested(&self, person: &Person, tier: u8, (sex, age): (Sex, i32)) -> bool {
        let Tier { name, terms, .. } = self.tier(tier);
        let service = f64::from(person.service_months.unwrap_or(0)) / 12.0;
        let by_service = terms.vesting_years.map(|needed| service >= needed.float);
        person.vested.or(by_service).unwrap_or_else(|| {
            let starts = |rule: &Benefit| {
                let start = |start| self.retirement(tier, sex).start(start, age, service);
                rule.start_age.is_none_or(|it| start(it).is_some())
            };
            let rules = self.assumptions.benefit.values().flat_map(|rules| &rules.0);
            rules
                .filter(|rule| {
                    rule.pays == Pays::Allowance && rule.on.0.iter().any(|on| on.vests())
                })
                .any(|rule| {
                    rule.when.admit(name, sex) && rule.when.hold_at(age, service) && starts(rule)
                })
        })
    }

    pub(super) fn married(&self, sex: Sex) -> Result<Share, String> {
        let married = self.assumptions.conventions.married;
        married.map(|share| share.of(sex)).ok_or_else(|| {
            "a spouse would be paid, but the basis has no marriage.married, the share who are \
             married"
                .into()
        })
    }

    /// The spouse that is assumed where the record has none.
    pub(super) fn partner(&self, sex: Sex) -> Partner {
        let older = self.assumptions.conventions.husband_older.0 as i16;
        Partner { sex: sex.other(), older_by: if sex == Sex::Male { -older } else { older } }
    }
}
