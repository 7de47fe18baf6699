//! Sums people into cells, and values the cells.

use foldhash::HashMap;
use rayon::prelude::*;
use rust_decimal::prelude::ToPrimitive;

use super::career::{Career, Record};
use super::model::{Group, Model};
use super::pensioner::{self, PensionerCohort};
use super::results::{Liabilities, Sums};
use super::run::Run;
use super::unvalued::{Unvalued, life};
use super::{Person, Role, active};
use crate::plan::{MAX_AGE, Sex};

struct Pensioners<'m> {
    group: Group<'m>,
    cells: HashMap<PensionerCohort, i128>,
    /// By sex and age.
    heads: Vec<[u64; 2]>,
}

/// People being summed into cells.
pub(crate) struct Aggregator<'m> {
    model: &'m Model<'m>,
    pensioners: Vec<Pensioners<'m>>,
    careers: Vec<(Career, Record)>,
}

impl<'m> Aggregator<'m> {
    pub fn new(model: &'m Model<'m>) -> Self {
        Self { model, pensioners: Vec::new(), careers: Vec::new() }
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
        if person.role.earns_pay() {
            let career = Career::of(model, person, (sex, age))?;
            self.careers.push((career, Record::of(model, person, career)?));
            return Ok(());
        }
        let known = self.pensioners.iter().position(|known| known.group.status == person.status);
        let position = known.unwrap_or_else(|| {
            let group = model.group(person.status, person.like, person.role);
            let heads = vec![[0; 2]; MAX_AGE as usize + 1];
            self.pensioners.push(Pensioners { group, cells: HashMap::default(), heads });
            self.pensioners.len() - 1
        });
        let Pensioners { group, cells, heads } = &mut self.pensioners[position];
        heads[age as usize][sex as usize] += u64::from(person.count);
        pensioner::cells(model, group, person, (sex, age), |cell, sum| {
            *cells.entry(cell).or_default() += i128::from(sum);
        })
    }

    /// The coming year's increase in the allowance of someone who has been added.
    pub(super) fn increase(&self, person: &Person, age: i32) -> f64 {
        let known = self.pensioners.iter().find(|known| known.group.status == person.status);
        let Some(rules) = known.map(|known| &known.group.rules) else { return 0.0 };
        let waits =
            person.role == Role::Deferred && rules.start_age.is_some_and(|start| age < start.0);
        rules.increase.filter(|_| !waits).map_or(0.0, |increase| increase.float)
    }

    /// Both rolls as one, so that threads can each fill their own.
    pub fn merged(mut self, other: Self) -> Self {
        self.careers.extend(other.careers);
        for more in other.pensioners {
            let mut known = self.pensioners.iter_mut();
            let Some(known) = known.find(|known| known.group.status == more.group.status) else {
                self.pensioners.push(more);
                continue;
            };
            for (cell, sum) in more.cells {
                *known.cells.entry(cell).or_default() += sum;
            }
            for (heads, [men, women]) in known.heads.iter_mut().zip(more.heads) {
                *heads = [heads[0] + men, heads[1] + women];
            }
        }
        self
    }

    pub fn finish(mut self) -> Cohorts<'m> {
        self.careers.par_sort_unstable();
        self.pensioners.sort_by(|a, b| a.group.status.cmp(&b.group.status));
        let mut cells = Cohorts {
            model: self.model,
            pensioners: Vec::new(),
            careers: self.careers,
            counted: Liabilities::default(),
        };
        for pensioners in self.pensioners {
            cells.count_heads(&pensioners);
            let mut sorted: Vec<_> = pensioners.cells.into_iter().collect();
            sorted.sort_unstable();
            cells.pensioners.push((pensioners.group, sorted));
        }
        cells
    }
}

/// A membership, ready to be valued at any rate and by either method.
pub(crate) struct Cohorts<'m> {
    model: &'m Model<'m>,
    pensioners: Vec<(Group<'m>, Vec<(PensionerCohort, i128)>)>,
    careers: Vec<(Career, Record)>,
    /// What depends on head counts alone.
    counted: Liabilities,
}

impl Cohorts<'_> {
    fn count_heads(&mut self, Pensioners { group, heads, .. }: &Pensioners) {
        let deaths = self.counted.expected_deaths.entry(group.status.clone()).or_default();
        for (by_sex, age) in heads.iter().zip(0..) {
            for (count, sex) in by_sex.iter().zip(Sex::BOTH).filter(|(count, _)| **count > 0) {
                let Ok(table) = group.table(sex) else { continue };
                *deaths += *count as f64 * table.cohort(age)[age as usize];
                if group.rules.end_age.is_some_and(|end| age >= end.0) {
                    self.counted.past_end_age += count;
                } else if age > table.last_age() {
                    self.counted.past_table += count;
                }
            }
        }
    }

    pub fn value(&self, run: Run) -> Result<Liabilities, Unvalued> {
        let growth = 1.0 + run.interest.to_f64().unwrap_or_default();
        if growth <= 0.0 {
            return Err("the interest rate must be above -100%".into());
        }
        let (model, discount) = (self.model, 1.0 / growth);
        let pensioners = self.pensioners.par_iter().flat_map(|(group, cells)| {
            let cohorts = cells.par_chunk_by(|a, b| (a.0.sex, a.0.age) == (b.0.sex, b.0.age));
            cohorts.map(move |cells| Ok(pensioner::value(model, group, cells, discount)?))
        });
        let plan = active::Plan::new(model, run, discount);
        let cohorts = self.careers.par_chunk_by(|a, b| a.0.life() == b.0.life());
        let parts: Vec<Result<Sums, Unvalued>> =
            pensioners.chain(cohorts.map(|cohort| plan.value(cohort))).collect();
        let values = Liabilities { method: run.method, ..self.counted.clone() };
        let mut sums = Sums { values, ..Sums::default() };
        for part in parts {
            sums.absorb(part?)?;
        }
        Ok(sums.finish(discount)?)
    }
}
