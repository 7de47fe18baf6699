//! Why members cannot be valued.

use super::Person;
use super::career::Career;
use super::model::Model;
use crate::plan::{MAX_AGE, Sex};

/// Why cells could not be valued.
#[derive(Debug)]
pub(crate) struct Unvalued {
    pub reason: String,
    pub(super) career: Option<Career>,
}

impl Unvalued {
    /// Whether the fault was met in valuing this person.
    pub fn concerns(&self, model: &Model, person: &Person) -> bool {
        let career = || Career::of(model, person, life(model, person).ok()?).ok();
        person.role.earns_pay() && self.career.is_some() && career() == self.career
    }
}

impl<T: Into<String>> From<T> for Unvalued {
    fn from(reason: T) -> Self {
        Self { reason: reason.into(), career: None }
    }
}

pub(super) fn life(model: &Model, person: &Person) -> Result<(Sex, i32), String> {
    let age = person.age.ok_or("the census gives neither birth_date nor age")?;
    let sex = person.sex.or(model.assumptions.conventions.unknown_sex);
    let sex = sex.ok_or("the census gives no sex; add it, or set liability.unknown_sex")?;
    match [Some(age), person.spouse.age]
        .into_iter()
        .flatten()
        .find(|age| !(0..=MAX_AGE).contains(age))
    {
        Some(age) => Err(format!("an age of {age} is not from 0 to {MAX_AGE}")),
        None => Ok((sex, age)),
    }
}
