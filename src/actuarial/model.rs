//! A basis made ready for one valuation date: which table and which rules apply to whom.

use std::collections::BTreeMap;

use super::annuity::{Life, Schedule, Stream};
use super::mortality::LifeTable;
use super::{Person, Role};
use crate::calendar::Date;
use crate::plan::keys::Allowance;
use crate::plan::{Assumptions, Cause, Decrement, Pays, Sex, Share, Tier, Tiers};

pub(crate) struct Model<'a> {
    pub(super) assumptions: &'a Assumptions,
    date: Date,
    /// The fiscal year that follows the valuation.
    pub(super) fiscal_year: i32,
    tables: BTreeMap<(&'a str, Sex), LifeTable<'a>>,
    pub(super) tiers: Tiers,
}

/// The rules and tables of one status.
pub(super) struct Group<'m> {
    pub status: String,
    pub role: Role,
    pub category: String,
    pub rules: Allowance,
    tables: [Option<&'m LifeTable<'m>>; 2],
    spouse_tables: [Option<&'m LifeTable<'m>>; 2],
}

/// The ages at which an allowance starts and stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Term {
    pub start_age: i16,
    pub end_age: i16,
}

impl Term {
    pub fn new(start_age: Option<i32>, end_age: Option<i32>) -> Self {
        let end_age = end_age.unwrap_or(Schedule::FOR_LIFE);
        Self { start_age: start_age.unwrap_or(0) as i16, end_age: end_age as i16 }
    }
}

/// A spouse, as seen from the member.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Partner {
    pub sex: Sex,
    pub older_by: i16,
}

impl Partner {
    fn life<'t>(self, table: &'t LifeTable, member_age: i32) -> Life<'t> {
        let older_by = i32::from(self.older_by);
        Life { rates: table.cohort(member_age + older_by), older_by }
    }
}

/// One of the things that a pension pays.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Part {
    Own(Term),
    /// With whether it rises with the member's allowance.
    Reversion(Term, Partner, bool),
    /// To the spouse of someone who has died in service. It rises with active members' pay until
    /// the member would have reached the age given.
    Widowed(Partner, i16),
    DeathOfPay(Term),
    DeathInDollars(Term),
    LumpSum,
}

impl Part {
    pub fn is_death_benefit(self) -> bool {
        matches!(self, Self::DeathOfPay(_) | Self::DeathInDollars(_))
    }
}

impl<'a> Model<'a> {
    /// `fiscal_year` is that of the day after `date`.
    pub fn new(assumptions: &'a Assumptions, date: Date, fiscal_year: i32) -> Self {
        let mut tables = BTreeMap::new();
        for (name, by_sex) in &assumptions.mortality {
            for sex in Sex::BOTH {
                if let Some(stated) = by_sex.of(sex) {
                    let label = format!("mortality.{name} ({})", sex.name());
                    let table = LifeTable::new(label, stated, date.plus_days(1).year());
                    tables.insert((name.as_str(), sex), table);
                }
            }
        }
        Self { assumptions, date, fiscal_year, tables, tiers: assumptions.tiers.resolved() }
    }

    pub(super) fn table(&self, name: &'a str, sex: Sex) -> Option<&LifeTable<'a>> {
        self.tables.get(&(name, sex))
    }

    pub(super) fn group(&self, status: &str, like: &str, role: Role) -> Group<'_> {
        let names = || [status, like].into_iter().chain(role.groups().iter().copied());
        let stated = names().filter_map(|name| self.assumptions.allowance.get(name));
        let rules = stated.fold(Allowance::default(), Allowance::or);
        let tables = |names: &[&str]| {
            Sex::BOTH.map(|sex| {
                let named = |name: &&str| self.tables.iter().find(|(key, _)| **key == (*name, sex));
                names.iter().find_map(named).map(|(_, table)| table)
            })
        };
        let usual = if role == Role::Disabled { "disability" } else { like };
        let category = match (role, &rules.category) {
            (Role::Deferred, None) => "deferred".into(),
            (Role::Deferred, Some(category)) => format!("deferred:{category}"),
            (_, category) => format!("in_payment:{}", category.as_deref().unwrap_or(usual)),
        };
        Group {
            status: status.into(),
            role,
            category,
            rules,
            tables: tables(&names().collect::<Vec<_>>()),
            spouse_tables: tables(&[
                "spouse",
                "beneficiary_of_pensioner",
                "beneficiary",
                "default",
            ]),
        }
    }

    /// The status that follows a decrement.
    pub(super) fn group_after(&self, decrement: Decrement) -> Group<'_> {
        let role = match decrement.cause() {
            Cause::Death => Role::Beneficiary,
            Cause::Disability => Role::Disabled,
            Cause::Retirement => Role::Retired,
            Cause::Termination => Role::Deferred,
        };
        self.group(decrement.status(), decrement.status(), role)
    }

    pub(super) fn tier_of(&self, person: &Person) -> usize {
        self.tiers.position(
            person.status,
            person.hired,
            person.service_months.unwrap_or(0),
            self.date,
        )
    }

    /// As the record says; or by `vesting_years`; or if leaving now would bring an allowance.
    pub(super) fn is_vested(&self, person: &Person, (sex, age): (Sex, i32)) -> bool {
        let Tier { name: tier, terms, .. } = &self.tiers.0[self.tier_of(person)];
        let service = f64::from(person.service_months.unwrap_or(0)) / 12.0;
        let by_service = terms.vesting_years.map(|needed| service >= needed.float);
        person.vested.or(by_service).unwrap_or_else(|| {
            let by_choice = |on: &_| matches!(on, Decrement::Termination | Decrement::Retirement);
            let rules = self.assumptions.benefit.values().flat_map(|rules| &rules.0);
            rules
                .filter(|rule| rule.pays == Pays::Allowance && rule.on.0.iter().any(by_choice))
                .any(|rule| rule.when.admit(tier, sex) && rule.when.hold_at(age, service))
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

    /// The stream of one part, for those of `sex` who are `age` now and join it within `ages`.
    pub(super) fn stream(
        &self,
        group: &Group,
        (sex, age): (Sex, i32),
        part: Part,
        ages: [i32; 2],
    ) -> Result<Stream, String> {
        let rules = &group.rules;
        let own = || group.table(sex).map(|table| Life { rates: table.cohort(age), older_by: 0 });
        let schedule = |term: Term| Schedule {
            start_age: term.start_age.into(),
            end_age: term.end_age.into(),
            increase: rules.increase.map_or(0.0, |increase| increase.float),
            at_end: self.assumptions.conventions.paid_at_end(),
        };
        let covered_from = |term: Term| match rules.covered_while_deferred {
            Some(true) => 0,
            _ => i32::from(term.start_age),
        };
        let is_covered = |term: Term, age| (covered_from(term)..term.end_age.into()).contains(&age);
        Ok(match part {
            Part::Own(term) => Stream::annuity(ages, own()?, schedule(term)),
            Part::Widowed(partner, raised_until) => {
                let life = partner.life(group.table(partner.sex)?, age);
                Stream::annuity(ages, life, schedule(Term::new(None, None))).raised(|attained| {
                    let scale = self.assumptions.salary.increase.as_ref();
                    let scale = scale.filter(|_| attained < raised_until.into());
                    1.0 + scale.map_or(0.0, |by| by.at(self.fiscal_year + attained - age))
                })
            }
            Part::Reversion(term, partner, follows) => {
                let lives = [own()?, partner.life(group.spouse_table(partner.sex)?, age)];
                Stream::reversion(ages, lives, schedule(term), (covered_from(term), follows))
            }
            Part::DeathOfPay(term) => Stream::insurance(ages, own()?, |age| {
                let multiples = rules.death_lump_sum_of_pay.as_ref();
                multiples.filter(|_| is_covered(term, age)).map_or(0.0, |by_age| by_age.at(age))
            }),
            Part::DeathInDollars(term) => Stream::insurance(ages, own()?, |age| {
                let dollars = rules.death_lump_sum.as_ref();
                dollars.filter(|_| is_covered(term, age)).map_or(0.0, |by_age| by_age.at(age))
            }),
            Part::LumpSum => Stream::lump_sum(ages),
        })
    }
}

impl<'m> Group<'m> {
    pub fn table(&self, sex: Sex) -> Result<&'m LifeTable<'m>, String> {
        whole_life(self.tables[sex as usize], &self.status, sex)
    }

    pub fn spouse_table(&self, sex: Sex) -> Result<&'m LifeTable<'m>, String> {
        whole_life(self.spouse_tables[sex as usize], "spouse", sex)
    }

    /// Refuses a part that starts when one of its lives is too young for their table.
    pub fn check_ages(&self, (sex, age): (Sex, i32), part: Part) -> Result<(), String> {
        let reaches = |who: &str, table: &LifeTable, age: i32| {
            if age >= table.first_age().max(0) {
                return Ok(());
            }
            let (name, first) = (&table.name, table.first_age().max(0));
            Err(format!("{who} {age} is below {first}, the first age of {name}"))
        };
        let of_partner = |table, partner: Partner| {
            reaches("the spouse's age", table, age + i32::from(partner.older_by))
        };
        match part {
            Part::LumpSum => Ok(()),
            Part::Widowed(partner, _) => of_partner(self.table(partner.sex)?, partner),
            Part::Reversion(_, partner, _) => {
                reaches("age", self.table(sex)?, age)?;
                of_partner(self.spouse_table(partner.sex)?, partner)
            }
            _ => reaches("age", self.table(sex)?, age),
        }
    }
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
