//! Cost-of-living increases.
//!
//! An increase on a capped amount is not proportional to the allowance, but it is the sum of two
//! things that are: the allowance compounded until it reaches the cap, and a level amount added
//! each year after that. So members can still be summed into cells.

use crate::plan::keys::Allowance;
use crate::plan::rules::IncreaseKind;

/// Which increases one part of an allowance has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Rise {
    /// All of them, with no cap.
    #[default]
    Usual,
    /// Compound, for this many.
    Until(u8),
    /// Nothing but the increases that follow this many, each on the same amount.
    After(u8),
}

/// The terms of increase of one group of allowances.
#[derive(Clone, Copy, Default)]
pub(super) struct Increases {
    pub rate: f64,
    pub is_simple: bool,
    pub cap: Option<f64>,
    /// The years in payment, and the least age, at the first.
    pub wait: i32,
    from_age: i32,
}

impl Increases {
    pub fn of(rules: &Allowance) -> Self {
        let Some(rate) = rules.increase.map(|rate| rate.float).filter(|rate| *rate != 0.0) else {
            return Self::default();
        };
        Self {
            rate,
            is_simple: rules.increase_kind == Some(IncreaseKind::Simple),
            cap: rules.increase_on_first.map(|cap| cap.float).filter(|_| rate > 0.0),
            wait: rules.increase_after.map_or(1, |years| years.0.max(1)),
            from_age: rules.increase_from_age.map_or(0, |age| age.0),
        }
    }

    /// For someone of `age`, whose allowance starts in `start` years or has been paid for `served`.
    pub fn index(self, rise: Rise, age: i32, start: usize, served: i32) -> Index {
        let old_enough = (self.from_age - age - 1).max(0) as usize;
        let first = old_enough.max(start + (self.wait - 1 - served).max(0) as usize);
        let (first, to_survivor) = match self.wait {
            _ if self.rate == 0.0 => (usize::MAX, usize::MAX),
            1 => (first, old_enough),
            _ => (first, first),
        };
        Index { rate: self.rate, is_simple: self.is_simple, rise, first, to_survivor }
    }

    /// The allowance at its start, if it has had just these increases in its `served` years.
    pub fn original(self, amount: f64, age: i32, served: i32) -> f64 {
        let had = (served - self.wait + 1).min(age - self.from_age + 1).clamp(0, served);
        let growth = self.rate * f64::from(had);
        let uncapped = amount / (1.0 + growth).max(f64::EPSILON);
        self.cap.filter(|cap| uncapped > *cap).map_or(uncapped, |cap| amount - growth * cap)
    }

    /// How many increases compound, and the amount that each later one is on; `None` if they are
    /// all in proportion to `amount`.
    pub fn split(self, amount: f64, original: f64) -> Option<(u8, f64)> {
        match self.cap {
            None if !self.is_simple || amount == original => None,
            None => Some((0, original)),
            Some(cap) if self.is_simple => Some((0, original.min(cap))),
            Some(cap) => Some((((cap / amount).ln() / self.rate.ln_1p()).ceil() as u8, cap)),
        }
    }

    /// The dollars of the next increase.
    pub fn next(self, amount: f64, original: f64) -> f64 {
        let base = if self.is_simple { original } else { amount };
        self.rate * base.min(self.cap.unwrap_or(f64::INFINITY))
    }
}

/// What 1 has become in each year from now.
#[derive(Clone, Copy)]
pub(super) struct Index {
    rate: f64,
    is_simple: bool,
    rise: Rise,
    /// The year at whose end the first increase comes.
    first: usize,
    /// The same for a survivor, who need not wait for a deferred allowance to start.
    to_survivor: usize,
}

impl Index {
    /// The increases before `year`.
    pub fn count(&self, year: usize) -> usize {
        year.saturating_sub(self.first)
    }

    pub fn is_due_to_survivor(&self, year: usize) -> bool {
        year >= self.to_survivor
    }

    pub fn after(&self, increases: usize) -> f64 {
        let compounded = |times: usize| (1.0 + self.rate).powi(times as i32);
        match self.rise {
            Rise::After(first) => self.rate * increases.saturating_sub(first.into()) as f64,
            _ if increases == 0 => 1.0,
            Rise::Usual if self.is_simple => (1.0 + self.rate * increases as f64).max(0.0),
            Rise::Usual => compounded(increases),
            Rise::Until(most) => compounded(increases.min(most.into())),
        }
    }

    pub fn in_year(&self, year: usize) -> f64 {
        self.after(self.count(year))
    }
}
