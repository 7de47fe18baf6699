//! Who may retire, and from when. It all follows from the benefits that are paid on retirement.

use crate::plan::rules::{Eligibility, Milestone, StartAge};
use crate::plan::{Assumptions, Benefit, Decrement, MAX_AGE, Sex};

/// The retirement rules of one sex and tier, each with its benefit's position.
pub(super) struct Retirement<'m>(Vec<(usize, &'m Benefit)>);

impl<'m> Retirement<'m> {
    pub fn new(assumptions: &'m Assumptions, tier: &str, sex: Sex) -> Self {
        let benefits = assumptions.benefit.values().enumerate();
        let rules = benefits.flat_map(|(n, rules)| rules.0.iter().map(move |rule| (n, rule)));
        let applies = |(_, rule): &(usize, &Benefit)| {
            rule.on.0.contains(&Decrement::Retirement) && rule.when.admit(tier, sex)
        };
        Self(rules.filter(applies).collect())
    }

    pub fn is_possible(&self) -> bool {
        !self.0.is_empty()
    }

    /// It is unreduced if no benefit that is payable has any reduction.
    pub fn eligibility(&self, age: i32, service: f64) -> Eligibility {
        let mut last = None;
        for (benefit, rule) in &self.0 {
            if last == Some(benefit) || !rule.when.hold_at(age, service) {
                continue;
            }
            let starts = if let Some(StartAge::At(start)) = rule.start_age { start.0 } else { 0 };
            if rule.kept(age.max(starts), service) < 1.0 {
                return Eligibility::Reduced;
            }
            last = Some(benefit);
        }
        if last.is_some() { Eligibility::Unreduced } else { Eligibility::Nothing }
    }

    /// When the allowance of someone who leaves at `age` starts; `None` if it never does.
    pub fn start(&self, start: StartAge, age: i32, service: f64) -> Option<i32> {
        let first = |milestone: Milestone| {
            (age..=MAX_AGE).find(|age| milestone.is_reached(self.eligibility(*age, service)))
        };
        match start {
            StartAge::At(age) => Some(age.0),
            StartAge::On(milestone) => first(milestone),
        }
    }
}
