//! Sums people into cells, and values the cells.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;

use foldhash::HashMap;
use rayon::prelude::*;
use rust_decimal::prelude::ToPrimitive;

use super::career::{Career, Class, Record};
use super::cells::{Assumed, PensionerCohort};
use super::group::Group;
use super::model::Model;
use super::pension::Pension;
use super::reach::{Reach, unreached};
use super::results::{Liabilities, Sums};
use super::run::Run;
use super::unvalued::{Unvalued, life};
use super::{Person, TestLife, active, pensioner};
use crate::plan::keys::{Allowance, Conventions};
use crate::plan::rules::PayTiming;
use crate::plan::{Decrement, MAX_AGE, Sex};

/// Those of one status and tier.
struct Pensioners<'m> {
    group: Group<'m>,
    tier: u8,
    cells: HashMap<PensionerCohort, i128>,
    /// By sex and age.
    heads: Vec<[u64; 2]>,
    assumed: Assumed,
}

impl Pensioners<'_> {
    fn are(&self, status: &str, tier: u8) -> bool {
        self.tier == tier && self.group.status == status
    }
}

/// People being summed into cells.
pub(crate) struct Aggregator<'m> {
    model: &'m Model<'m>,
    pensioners: Vec<Pensioners<'m>>,
    careers: Vec<(Career, Record)>,
    has_unknown_sex: bool,
    without_tier: u64,
}

impl<'m> Aggregator<'m> {
    pub fn new(model: &'m Model<'m>) -> Self {
        Self {
            model,
            pensioners: Vec::new(),
            careers: Vec::new(),
            has_unknown_sex: false,
            without_tier: 0,
        }
    }

    fn tier_of(&self, person: &Person) -> u8 {
        if self.model.has_pensions_by_tier { self.model.tier_of(person) } else { 0 }
    }

    /// The error says why the person cannot be valued; the caller names them.
    pub fn add(&mut self, person: &Person) -> Result<(), String> {
        if person.count == 0 {
            return match person.amount {
                0 => Ok(()),
                _ => Err("it has an amount but nobody to pay it to".into()),
            };
        }
        let (model, (sex, age)) = (self.model, life(self.model, person)?);
        self.has_unknown_sex |= person.sex.is_none();
        if person.role.earns_pay() {
            let career = Career::of(model, person, (sex, age))?;
            self.careers.push((career, Record::of(model, person, career)?));
            return Ok(());
        }
        let tier = self.tier_of(person);
        if model.has_pensions_by_tier
            && tier == 0
            && person.tier.is_none()
            && model.hired(person).is_none()
        {
            self.without_tier += u64::from(person.count);
        }
        let known = self.pensioners.iter().position(|known| known.are(person.status, tier));
        let position = known.unwrap_or_else(|| {
            let class = (tier > 0).then(|| model.tier(tier).name.as_str());
            let group =
                Group::new(model, [person.status, person.like], person.role, class.as_slice());
            let (heads, cells, assumed) =
                (vec![[0; 2]; MAX_AGE as usize + 1], HashMap::default(), Assumed::default());
            self.pensioners.push(Pensioners { group, tier, cells, heads, assumed });
            self.pensioners.len() - 1
        });
        let Pensioners { group, cells, heads, assumed, .. } = &mut self.pensioners[position];
        heads[age as usize][sex as usize] += u64::from(person.count);
        let mut pension = Pension::new(model, group, person, (sex, age))?;
        pension.cells(&mut |cell, sum| {
            match cells.entry(cell) {
                Entry::Occupied(mut known) => *known.get_mut() += i128::from(sum),
                Entry::Vacant(place) => {
                    // Checked now, while it is known whom to name if a table does not reach them.
                    cell.claimant(model, group).check(cell.part)?;
                    place.insert(sum.into());
                }
            }
            Ok(())
        })?;
        *assumed = assumed.or(pension.assumed);
        Ok(())
    }

    /// The rules of a pensioner who has been added.
    pub(super) fn group_of(&self, person: &Person) -> Option<&Group<'m>> {
        let known =
            self.pensioners.iter().find(|known| known.are(person.status, self.tier_of(person)));
        known.map(|known| &known.group)
    }

    /// Both rolls as one, so that threads can each fill their own.
    pub fn merged(mut self, other: Self) -> Self {
        self.careers.extend(other.careers);
        self.has_unknown_sex |= other.has_unknown_sex;
        self.without_tier += other.without_tier;
        for more in other.pensioners {
            let mut known = self.pensioners.iter_mut();
            let Some(known) = known.find(|known| known.are(&more.group.status, more.tier)) else {
                self.pensioners.push(more);
                continue;
            };
            for (cell, sum) in more.cells {
                *known.cells.entry(cell).or_default() += sum;
            }
            for (heads, [men, women]) in known.heads.iter_mut().zip(more.heads) {
                *heads = [heads[0] + men, heads[1] + women];
            }
            known.assumed = known.assumed.or(more.assumed);
        }
        self
    }

    pub fn finish(mut self) -> Cohorts<'m> {
        let (model, mut reach) = (self.model, Reach::default());
        self.careers.par_sort_unstable();
        self.pensioners.sort_by(|a, b| (&a.group.status, a.tier).cmp(&(&b.group.status, b.tier)));
        let mut classes = BTreeMap::new();
        for alike in self.careers.chunk_by(|a, b| a.0.class == b.0.class) {
            classes.entry(alike[0].0.class).or_insert_with_key(|class: &Class| {
                Decrement::ALL.map(|decrement| Group::after(model, decrement, &class.names(model)))
            });
        }
        let mut counted = Sums::default();
        counted.values.without_tier = self.without_tier;
        if self.has_unknown_sex {
            reach.key(Conventions::unknown_sex);
        }
        let mut pensioners = Vec::new();
        for some in self.pensioners {
            count_heads(model, &some, &mut counted.values);
            reach.tier(model, some.tier);
            if some.assumed.marriage {
                reach.key(Conventions::married);
            }
            if some.assumed.start_age {
                reach.allowance(&some.group, Allowance::assumed_start_age);
            }
            let mut sorted: Vec<_> = some.cells.into_iter().collect();
            sorted.sort_unstable();
            pensioners.push((some.group, sorted));
        }
        counted.reached = reach.finish();
        Cohorts { model, pensioners, careers: self.careers, classes, counted }
    }
}

fn count_heads(
    model: &Model,
    Pensioners { group, heads, .. }: &Pensioners,
    counted: &mut Liabilities,
) {
    let deaths = counted.expected_deaths.entry(group.status.clone()).or_default();
    for (by_sex, age) in heads.iter().zip(0..) {
        for (count, sex) in by_sex.iter().zip(Sex::BOTH).filter(|(count, _)| **count > 0) {
            let Ok(table) = group.table(sex) else { continue };
            let early = group
                .early_table(model, sex)
                .ok()
                .flatten()
                .filter(|it| group.waits_at(age) && age <= it.last_age());
            *deaths += *count as f64 * early.unwrap_or(table).cohort(age)[age as usize];
            if group.rules.end_age.is_some_and(|end| age >= end.0) {
                counted.past_end_age += count;
            } else if age > table.last_age() {
                counted.past_table += count;
            }
        }
    }
}

/// A membership, ready to be valued at any rate and by either method.
pub(crate) struct Cohorts<'m> {
    model: &'m Model<'m>,
    pensioners: Vec<(Group<'m>, Vec<(PensionerCohort, i128)>)>,
    careers: Vec<(Career, Record)>,
    /// The status that follows each decrement.
    classes: BTreeMap<Class, [Group<'m>; 6]>,
    /// What depends on head counts alone.
    counted: Sums,
}

impl Cohorts<'_> {
    /// What takes a year's end to its start, and what takes its pay there.
    fn discounts(&self, run: Run) -> Result<[f64; 2], Unvalued> {
        let growth = 1.0 + run.interest.to_f64().unwrap_or_default();
        if growth <= 0.0 {
            return Err("the interest rate must be above -100%".into());
        }
        let is_mid_year = self.model.assumptions.salary.timing == PayTiming::Middle;
        Ok([1.0 / growth, if is_mid_year { 1.0 / growth.sqrt() } else { 1.0 }])
    }

    fn sums(&self, run: Run, discount: f64) -> Result<Sums, Unvalued> {
        let model = self.model;
        let pensioners = self.pensioners.par_iter().flat_map(|(group, cells)| {
            let cohorts = cells.par_chunk_by(|a, b| (a.0.sex, a.0.age) == (b.0.sex, b.0.age));
            cohorts.map(move |cells| Ok(pensioner::value(model, group, cells, discount)?))
        });
        let plan = active::Plan::new(model, run, discount);
        let cohorts =
            self.careers.par_chunk_by(|a, b| (a.0.life(), a.0.class) == (b.0.life(), b.0.class));
        let actives =
            cohorts.map(|cohort| plan.value(cohort, &self.classes[&cohort[0].0.class], None));
        let parts: Vec<Result<Sums, Unvalued>> = pensioners.chain(actives).collect();
        let mut sums = self.counted.clone();
        sums.values.method = run.method;
        for part in parts {
            sums.absorb(part?)?;
        }
        Ok(sums)
    }

    pub fn value(&self, run: Run) -> Result<Liabilities, Unvalued> {
        let [discount, pay_discount] = self.discounts(run)?;
        let mut sums = self.sums(run, discount)?;
        sums.values.unreached = unreached(self.model.assumptions, &sums.reached);
        Ok(sums.finish(discount, pay_discount)?)
    }
}

impl Model<'_> {
    /// One person's valuation, by the same steps as everyone's.
    pub fn test_life(&self, person: &Person, run: Run) -> Result<TestLife, Unvalued> {
        let mut alone = Aggregator::new(self);
        alone.add(person)?;
        let alone = alone.finish();
        let [discount, pay_discount] = alone.discounts(run)?;
        let Sums { values, payments, reached, .. } = alone.sums(run, discount)?;
        let keys = self
            .assumptions
            .stated
            .0
            .iter()
            .filter(|key| reached.contains(&((*key).clone(), None)));
        let mut life = TestLife {
            tier: (self.tiers.0.len() > 1).then(|| self.tier(self.tier_of(person)).name.clone()),
            form: person.form.map(|form| self.form_name(form).into()),
            payments: payments.0,
            benefits_value: values.benefits_value,
            liability: values.liability,
            normal_cost: values.normal_cost,
            accumulated: values.accumulated.values().sum(),
            term_cost: values.term_cost,
            pay_discount,
            keys: keys.cloned().collect(),
            ..TestLife::default()
        };
        for groups in alone.classes.values() {
            active::Plan::new(self, run, discount).value(
                &alone.careers,
                groups,
                Some(&mut life),
            )?;
        }
        for (group, cells) in &alone.pensioners {
            let Some((cell, _)) = cells.first() else { continue };
            let alive = cell.claimant(self, group).life(cell.part.term)?;
            life.alive = (0..life.payments.len()).map(|year| alive.at(year)).collect();
        }
        Ok(life)
    }
}
