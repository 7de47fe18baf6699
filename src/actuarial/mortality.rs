//! Rates of death for a life of a given age on the valuation date.

use std::sync::OnceLock;

use crate::plan::keys::MortalityBySex;
use crate::plan::{Improvement, Interpolation, MAX_AGE, Mortality, Sex};

/// A table that stops before this age must end in a rate of nearly one to value a whole life.
const LEAST_LAST_AGE: i32 = 100;

/// A mortality assumption, made ready for one valuation year.
pub(super) struct LifeTable<'a> {
    pub name: String,
    /// The key that states it.
    pub key: String,
    stated: &'a Mortality,
    /// The calendar year of the rates for the year that follows the valuation.
    year: i32,
    /// The table's own first age, before any shift.
    first: i32,
    base: Vec<f64>,
    cohorts: Vec<OnceLock<Vec<f64>>>,
}

impl<'a> LifeTable<'a> {
    pub fn new(name: &str, by_sex: &'a MortalityBySex, sex: Sex, year: i32) -> Option<Self> {
        let stated = by_sex.of(sex)?;
        let is_unisex = by_sex.unisex.as_ref().is_some_and(|unisex| std::ptr::eq(unisex, stated));
        let key = format!("mortality.{name}.{}", if is_unisex { "unisex" } else { sex.name() });
        let name = format!("mortality.{name} ({})", sex.name());
        let points = stated.points();
        let given = (points.first().map_or(0, |p| p.0), points.last().map_or(0, |p| p.0));
        let (first, last) = if stated.extrapolate { (0, MAX_AGE) } else { given };
        let how = stated.interpolate.unwrap_or(Interpolation::Step);
        let mut base: Vec<f64> =
            (first..=last).map(|age| interpolated(&points, age, how)).collect();
        let certain = base.iter().zip(first..).position(|(q, age)| *q >= 1.0 && age >= given.1);
        base.truncate(certain.map_or(base.len(), |position| position + 1));
        let cohorts = (0..=MAX_AGE).map(|_| OnceLock::new()).collect();
        Some(Self { name, key, stated, year, first, base, cohorts })
    }

    /// The youngest age that has a rate.
    pub fn first_age(&self) -> i32 {
        self.first - self.stated.shift.0
    }

    pub fn last_age(&self) -> i32 {
        self.first_age() + self.base.len() as i32 - 1
    }

    /// Whether it runs to the end of life, as the table of an annuity must.
    pub fn is_complete(&self) -> bool {
        self.last_age() + self.stated.shift.0 >= LEAST_LAST_AGE
            || self.base.last().is_some_and(|rate| *rate >= 0.99)
    }

    /// Refuses an age more than `grace` years below its first. `who` says whose it is.
    pub fn reaches(&self, who: &str, age: i32, grace: i32) -> Result<(), String> {
        let first = self.first_age().max(0);
        if age >= (first - grace).max(0) {
            return Ok(());
        }
        Err(format!("{who} {age} is below {first}, the first age of {}", self.name))
    }

    /// Refuses an age past the end of a table that stops short of the end of life.
    pub fn runs_to(&self, age: i32) -> Result<(), String> {
        if age <= self.last_age() || self.is_complete() {
            return Ok(());
        }
        Err(format!("{} has no rate at age {age}", self.name))
    }

    /// The rate at each age from 0 for someone aged `age` now. Ages below the table have its first
    /// rate, and everyone dies at the last age of a complete table, or past that of any other.
    pub fn cohort(&self, age: i32) -> &[f64] {
        let generational = self.stated.improvement.0.iter().any(|step| step.to.is_none());
        let age = if generational { age.clamp(0, MAX_AGE) } else { 0 };
        self.cohorts[age as usize].get_or_init(|| {
            (0..=MAX_AGE).map(|attained| self.rate(attained, self.year + attained - age)).collect()
        })
    }

    fn rate(&self, age: i32, year: i32) -> f64 {
        if age == MAX_AGE || (age >= self.last_age() && self.is_complete()) {
            return 1.0;
        }
        let Some(base) = self.base.get((age - self.first_age()).max(0) as usize) else {
            return 1.0;
        };
        let table_age = age + self.stated.shift.0;
        let steps = self.stated.improvement.0.iter();
        let improved: f64 = steps.map(|step| improvement(step, table_age, year)).product();
        let rate = base * improved * self.stated.multiplier.map_or(1.0, |by| by.float);
        rate.clamp(self.stated.floor.unwrap_or_default().float, 1.0)
    }
}

/// The rate at `age` on the line through the two nearest points.
fn interpolated(points: &[(i32, f64)], age: i32, how: Interpolation) -> f64 {
    let reached = points.partition_point(|(at, _)| *at <= age).saturating_sub(1);
    if points[reached].0 == age || points.len() == 1 || how == Interpolation::Step {
        return points[reached].1;
    }
    let left = reached.min(points.len() - 2);
    let ((from, low), (to, high)) = (points[left], points[left + 1]);
    let along = f64::from(age - from) / f64::from(to - from);
    let rate = match how {
        Interpolation::LogLinear => low * (high / low).powf(along),
        _ => low + (high - low) * along,
    };
    rate.clamp(0.0, 1.0)
}

/// What one scale multiplies the rate at `age` by, for the calendar year `year`.
fn improvement(step: &Improvement, age: i32, year: i32) -> f64 {
    // Ages outside a scale take its nearest age's rates.
    let by_year = step.scale.as_ref().and_then(|scale| {
        let mut ages = scale.rates.iter();
        ages.find(|(at, _)| at.0 >= age).or(scale.rates.last_key_value()).map(|(_, rates)| rates)
    });
    let kept = |year: i32| {
        let rate = by_year.map_or(step.rate.map_or(0.0, |rate| rate.float), |rates| rates.at(year));
        (1.0 - rate * step.multiplier.map_or(1.0, |by| by.float)).max(f64::EPSILON)
    };
    let (from, to) = (step.from.0, step.to.map_or(year, |to| to.0));
    (from + 1..=to).map(kept).product::<f64>() / (to + 1..=from).map(kept).product::<f64>()
}
