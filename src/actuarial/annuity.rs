//! Payments that depend on one or two lives.
//!
//! A year's payments are split between its start and its end, which is the two-term approximation
//! written as cash flows. Present values and expected payments then come from the same steps.

use crate::plan::MAX_AGE;

/// Ages run past `MAX_AGE` because a younger spouse outlives the member's table.
const LAST_STEP: i32 = 2 * MAX_AGE;

/// A life's rates of death, looked up by the member's age.
#[derive(Clone, Copy)]
pub(super) struct Life<'a> {
    pub rates: &'a [f64],
    /// This life's age less the member's.
    pub older_by: i32,
}

impl Life<'_> {
    fn dies(&self, member_age: i32) -> f64 {
        let age = usize::try_from(member_age + self.older_by);
        age.map_or(f64::NAN, |age| self.rates.get(age).copied().unwrap_or(1.0))
    }
}

/// When an annuity of 1 a year is paid, by the member's age.
#[derive(Clone, Copy)]
pub(super) struct Schedule {
    pub start_age: i32,
    pub end_age: i32,
    /// Compounds on each anniversary once payment has started.
    pub increase: f64,
    /// The share of a year's payments placed at its end.
    pub at_end: f64,
}

impl Schedule {
    pub const FOR_LIFE: i32 = LAST_STEP;

    fn growth(&self, age: i32) -> f64 {
        if age >= self.start_age { 1.0 + self.increase } else { 1.0 }
    }
}

/// One year of a stream. `first` is the state it begins in, and `second` is widowhood.
#[derive(Clone, Copy, Default)]
struct Step {
    stays_first: f64,
    moves: f64,
    stays_second: f64,
    /// Paid at the year's start and end, for each 1 in that state at its start.
    first_pays: [f64; 2],
    second_pays: [f64; 2],
}

impl Step {
    /// Nothing is paid in or after a year like this.
    fn is_last(&self) -> bool {
        self.stays_first == 0.0 && self.moves == 0.0 && self.stays_second == 0.0
    }
}

/// A unit benefit, for each age of the member from `from` on.
pub(super) struct Stream {
    from: i32,
    steps: Vec<Step>,
}

impl Stream {
    /// `through` is the last age at which anyone may join the stream.
    fn of(from: i32, through: i32, step: impl Fn(i32) -> Step) -> Self {
        let mut steps = Vec::new();
        for age in from..LAST_STEP {
            let step = step(age);
            steps.push(step);
            if age >= through && step.is_last() {
                break;
            }
        }
        Self { from, steps }
    }

    /// A life annuity, which may be deferred or temporary.
    pub fn annuity([from, through]: [i32; 2], life: Life, schedule: Schedule) -> Self {
        Self::of(from, through, |age| {
            if age >= schedule.end_age {
                return Step::default();
            }
            let lives = 1.0 - life.dies(age);
            let due = if age >= schedule.start_age { 1.0 } else { 0.0 };
            let first_pays = [due * (1.0 - schedule.at_end), due * schedule.at_end * lives];
            Step { stays_first: lives * schedule.growth(age), first_pays, ..Step::default() }
        })
    }

    /// The same, with the amount multiplied by `raise(age)` at the end of each year.
    pub fn raised(mut self, raise: impl Fn(i32) -> f64) -> Self {
        for (step, age) in self.steps.iter_mut().zip(self.from..) {
            step.stays_first *= raise(age);
        }
        self
    }

    /// A life annuity to `spouse` after the death of `member` at `covered_from` or later. It
    /// takes the increases of the member's lifetime only if it `follows` the member's allowance.
    pub fn reversion(
        [from, through]: [i32; 2],
        [member, spouse]: [Life; 2],
        schedule: Schedule,
        (covered_from, follows): (i32, bool),
    ) -> Self {
        Self::of(from, through, |age| {
            let (dies, survives) = (member.dies(age), 1.0 - spouse.dies(age));
            let covered = (covered_from..schedule.end_age).contains(&age);
            let widowed = if covered { dies * survives } else { 0.0 };
            let growth = if follows { schedule.growth(age) } else { 1.0 };
            Step {
                stays_first: (1.0 - dies) * survives * growth,
                moves: widowed * growth,
                stays_second: survives * (1.0 + schedule.increase),
                first_pays: [0.0, schedule.at_end * widowed],
                second_pays: [1.0 - schedule.at_end, schedule.at_end * survives],
            }
        })
    }

    /// `amount(age)` at death, half at each end of the year.
    pub fn insurance([from, through]: [i32; 2], life: Life, amount: impl Fn(i32) -> f64) -> Self {
        Self::of(from, through, |age| {
            let dies = life.dies(age);
            let first_pays = [dies * amount(age) / 2.0; 2];
            Step { stays_first: 1.0 - dies, first_pays, ..Step::default() }
        })
    }

    /// 1, paid at once.
    pub fn lump_sum([from, through]: [i32; 2]) -> Self {
        Self::of(from, through, |_| Step { first_pays: [1.0, 0.0], ..Step::default() })
    }

    /// The present value on joining at each age from the first; NaN where a rate is missing.
    pub fn values(&self, discount: f64) -> Vec<f64> {
        let mut values = vec![0.0; self.steps.len()];
        let (mut first, mut second) = (0.0, 0.0);
        for (step, value) in self.steps.iter().zip(&mut values).rev() {
            let later = step.first_pays[1] + step.stays_first * first + step.moves * second;
            first = step.first_pays[0] + discount * later;
            second =
                step.second_pays[0] + discount * (step.second_pays[1] + step.stays_second * second);
            *value = first;
        }
        values
    }

    /// Adds the expected payments, by year from `age`, of the amounts that join in each year.
    pub fn pay(&self, age: i32, joining: &[f64], payments: &mut Vec<[f64; 2]>) {
        let steps = self.steps.get((age - self.from) as usize..).unwrap_or_default();
        if payments.len() < steps.len() {
            payments.resize(steps.len(), [0.0; 2]);
        }
        let (mut first, mut second) = (0.0, 0.0);
        for (year, (step, paid)) in steps.iter().zip(payments).enumerate() {
            first += joining.get(year).copied().unwrap_or(0.0);
            if first == 0.0 && second == 0.0 {
                continue;
            }
            for (side, paid) in paid.iter_mut().enumerate() {
                *paid += first * step.first_pays[side] + second * step.second_pays[side];
            }
            second = first * step.moves + second * step.stays_second;
            first *= step.stays_first;
        }
    }
}
