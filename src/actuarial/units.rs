//! The unit benefits that active members of one sex, age and class may come to draw.

use super::annuity::Flow;
use super::career::Career;
use super::group::Group;
use super::model::Model;
use super::part::{Claimant, Part};
use crate::plan::{Decrement, Sex};

/// One part, for those who come to it at one age.
pub(super) struct Unit {
    pub decrement: Decrement,
    pub part: Part,
    pub age: i32,
    flow: Flow,
    /// On that day.
    pub value: f64,
    /// The amount that is expected to start.
    pub joining: f64,
}

/// Each is made when it is first needed.
pub(super) struct Units<'m> {
    pub model: &'m Model<'m>,
    /// The status that follows each decrement.
    pub groups: &'m [Group<'m>; 6],
    life: (Sex, i32),
    discount: f64,
    pub all: Vec<Unit>,
    /// Positions in `all`, by age and decrement.
    known: Vec<[Vec<(Part, usize)>; 6]>,
    /// The factors of forms of payment on retiring, by form and age.
    factors: Vec<((u8, i32), f64)>,
}

impl<'m> Units<'m> {
    pub fn new(model: &'m Model, groups: &'m [Group; 6], life: (Sex, i32), discount: f64) -> Self {
        let (all, known, factors) = Default::default();
        Self { model, groups, life, discount, all, known, factors }
    }

    pub fn claimant(&self, decrement: Decrement, age: i32) -> Claimant<'m> {
        let ((sex, age_now), group) = (self.life, &self.groups[decrement as usize]);
        Claimant { model: self.model, group, sex, age_now, age, grace: Career::grace(age_now, age) }
    }

    /// The unit's position.
    pub fn find(&mut self, decrement: Decrement, part: Part, age: i32) -> Result<usize, String> {
        if self.known.len() <= age as usize {
            self.known.resize_with(age as usize + 1, Default::default);
        }
        let known = &self.known[age as usize][decrement as usize];
        if let Some((_, position)) = known.iter().find(|(known, _)| *known == part) {
            return Ok(*position);
        }
        let claimant = self.claimant(decrement, age);
        let flow = claimant.flow(part, self.discount);
        let flow =
            flow.map_err(|fault| format!("on leaving as {}, {fault}", claimant.group.status))?;
        self.known[age as usize][decrement as usize].push((part, self.all.len()));
        self.all.push(Unit {
            decrement,
            part,
            age,
            value: flow.value(self.discount),
            flow,
            joining: 0.0,
        });
        Ok(self.all.len() - 1)
    }

    /// What an allowance is multiplied by for someone who retires at `age` under `form`.
    pub fn factor(&mut self, form: u8, age: i32) -> Result<f64, String> {
        if let Some((_, factor)) = self.factors.iter().find(|(known, _)| *known == (form, age)) {
            return Ok(*factor);
        }
        let claimant = self.claimant(Decrement::Retirement, age);
        let factor = claimant.factor(
            Part::for_life(form),
            self.model.partner(self.life.0),
            self.discount,
        )?;
        self.factors.push(((form, age), factor));
        Ok(factor)
    }

    pub fn payments(&self) -> Flow {
        let mut payments = Flow::default();
        for unit in self.all.iter().filter(|unit| unit.joining != 0.0) {
            payments.add(&unit.flow, unit.joining, (unit.age - self.life.1) as usize);
        }
        payments
    }
}
