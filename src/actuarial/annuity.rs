//! Payments that depend on one or two lives, as the amounts expected in each year.
//!
//! A year's payments are split between its start and its end, which is the two-term approximation
//! written as cash flows. Present values and expected payments then come from the same numbers.

use super::increase::Index;

/// The chance of being alive at the start of each year; none after the last.
pub(super) struct Survival(Vec<f64>);

impl Survival {
    /// `rates` are those of death, year by year. Nobody outlives them.
    pub fn of(rates: impl Iterator<Item = f64>) -> Self {
        let (mut chances, mut alive) = (Vec::with_capacity(rates.size_hint().0), 1.0);
        for rate in rates {
            chances.push(alive);
            alive *= 1.0 - rate;
            if alive == 0.0 {
                break;
            }
        }
        Self(chances)
    }

    pub fn at(&self, year: usize) -> f64 {
        if year < self.0.len() { self.0[year] } else { 0.0 }
    }

    fn dies(&self, year: usize) -> f64 {
        self.at(year) - self.at(year + 1)
    }

    fn years(&self) -> usize {
        self.0.len()
    }
}

/// When an annuity of 1 a year is paid, in years from now.
#[derive(Clone, Copy)]
pub(super) struct Schedule {
    pub start: usize,
    pub end: usize,
    /// Until then, payments that have started are made whether or not the member lives.
    pub certain_until: usize,
    /// The share of a year's payments placed at its end.
    pub at_end: f64,
    pub index: Index,
}

impl Schedule {
    pub const FOR_LIFE: usize = usize::MAX;

    /// A year's payments of `amount`, given the chance of being paid at its start and at its end.
    fn split(&self, amount: f64, [at_start, at_end]: [f64; 2]) -> [f64; 2] {
        [amount * (1.0 - self.at_end) * at_start, amount * self.at_end * at_end]
    }

    /// Payments in each year from the start until `until`, with the chances that `paid` gives.
    fn flow(&self, until: usize, paid: impl Fn(usize) -> [f64; 2]) -> Flow {
        let year = |year| match year >= self.start {
            true => self.split(self.index.in_year(year), paid(year)),
            false => [0.0; 2],
        };
        Flow((0..until.min(self.end)).map(year).collect())
    }
}

/// What is expected at the start and at the end of each year from now.
#[derive(Clone, Debug, Default)]
pub(super) struct Flow(pub Vec<[f64; 2]>);

impl Flow {
    /// 1, paid at the start of `year`.
    pub fn lump_sum(year: usize) -> Self {
        let mut years = vec![[0.0; 2]; year];
        years.push([1.0, 0.0]);
        Self(years)
    }

    /// A life annuity, which may be deferred, temporary or guaranteed.
    pub fn annuity(life: &Survival, schedule: Schedule) -> Self {
        schedule.flow(life.years().max(schedule.certain_until), |year| {
            match year < schedule.certain_until {
                true => [life.at(schedule.start); 2],
                false => [life.at(year), life.at(year + 1)],
            }
        })
    }

    /// An annuity to `member` once `spouse` has died.
    pub fn pop_up([member, spouse]: [&Survival; 2], schedule: Schedule) -> Self {
        let alone = |year| member.at(year) * (1.0 - spouse.at(year));
        schedule.flow(member.years(), |year| [alone(year), alone(year + 1)])
    }

    /// A life annuity to `spouse` after the death of `member` in year `covered_from` or later. It
    /// takes the increases of the member's lifetime only if it `follows` the member's allowance.
    pub fn reversion(
        [member, spouse]: [&Survival; 2],
        schedule: Schedule,
        (covered_from, follows): (usize, bool),
    ) -> Self {
        let index = schedule.index;
        // The chance that the member has died, by the increases that the spouse has had.
        let mut widowed: Vec<(usize, f64)> = Vec::new();
        let year = |year: usize| {
            let is_covered = (covered_from..schedule.end).contains(&year);
            let dies = if is_covered { member.dies(year) } else { 0.0 };
            let (now, next) =
                if follows { (index.count(year), index.count(year + 1)) } else { (0, 0) };
            let due: f64 = widowed.iter().map(|(had, chance)| chance * index.after(*had)).sum();
            let chances =
                [due * spouse.at(year), (due + dies * index.after(now)) * spouse.at(year + 1)];
            if index.is_due_to_survivor(year) {
                widowed.iter_mut().for_each(|(had, _)| *had += 1);
            }
            match widowed.last_mut() {
                Some((had, chance)) if *had == next => *chance += dies,
                _ => widowed.push((next, dies)),
            }
            let is_guaranteed = (schedule.start..schedule.certain_until).contains(&year);
            if is_guaranteed { [0.0; 2] } else { schedule.split(1.0, chances) }
        };
        Self((0..spouse.years()).map(year).collect())
    }

    /// `amount(year)` at death, half at each end of the year.
    pub fn insurance(life: &Survival, amount: impl Fn(usize) -> f64) -> Self {
        Self((0..life.years()).map(|year| [life.dies(year) * amount(year) / 2.0; 2]).collect())
    }

    /// The same, with the amount multiplied by `raise(year)` at the end of each year.
    pub fn raised(mut self, raise: impl Fn(usize) -> f64) -> Self {
        let mut level = 1.0;
        for (year, paid) in self.0.iter_mut().enumerate() {
            *paid = [paid[0] * level, paid[1] * level];
            level *= raise(year);
        }
        self
    }

    /// With `credit` times what is due before year `until` kept in an account, and paid then.
    pub fn banked(mut self, until: usize, credit: f64, interest: f64) -> Self {
        self.0.resize(self.0.len().max(until + 1), [0.0; 2]);
        let deposit = |account: f64, paid: &mut [f64; 2]| {
            let [start, end] = std::mem::take(paid);
            (account + credit * start) * (1.0 + interest) + credit * end
        };
        let account = self.0[..until].iter_mut().fold(0.0, deposit);
        self.0[until][0] += account;
        self
    }

    pub fn times(mut self, factor: f64) -> Self {
        if factor != 1.0 {
            self.0.as_flattened_mut().iter_mut().for_each(|amount| *amount *= factor);
        }
        self
    }

    /// Adds `amount` times `other`, which begins `from` years later.
    pub fn add(&mut self, other: &Self, amount: f64, from: usize) {
        self.0.resize(self.0.len().max(from + other.0.len()), [0.0; 2]);
        for (sum, [start, end]) in self.0[from..].iter_mut().zip(&other.0) {
            *sum = [sum[0] + amount * start, sum[1] + amount * end];
        }
    }

    pub fn value(&self, discount: f64) -> f64 {
        self.0.iter().rev().fold(0.0, |later, [start, end]| start + discount * (end + later))
    }
}
