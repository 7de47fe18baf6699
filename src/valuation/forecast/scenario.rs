//! What a projection is to assume.

use rust_decimal::Decimal;

use crate::import::{Entrant, ReturnPaths, Streams};
use crate::progress::Observer;

/// What the sponsor pays of each contribution that is not yet appropriated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sponsor {
    /// All of it.
    Full,
    /// The statutory minimum; in full, in a year that has none.
    Minimum,
    /// A share from 0 to 1, as numerator and denominator, because 2/7 has no decimal form.
    Share(Decimal, Decimal),
    /// The dollars that it would pay if all went as assumed and it paid in full.
    Baseline,
}

/// How a simulation's yearly returns are spread.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Distribution {
    /// One plus the return has a normal logarithm.
    #[default]
    Lognormal,
    /// The return is normal, but no worse than the loss of everything.
    Normal,
}

#[derive(Clone)]
pub(crate) struct Scenario {
    pub last_year: Option<i32>,
    /// With neither: thirty years, or as far as the files go if that is less.
    pub years: Option<u16>,
    /// Year by year, the last one continuing; the basis's rate if there is none.
    pub returns: Vec<Decimal>,
    pub sponsor: Sponsor,
    /// A year's; the last recorded year's if not given.
    pub expenses: Option<Decimal>,
    /// New entrants keep payroll growing at this rate.
    pub payroll_growth: Option<Decimal>,
    pub benefits: Benefits,
    pub study: Option<Study>,
    pub observer: Observer,
}

/// Where future benefits and liabilities come from.
#[derive(Clone)]
pub(crate) enum Benefits {
    /// With the new entrants, if they are stated.
    Census(Option<Vec<Entrant>>),
    /// Last year's benefits grow at this rate.
    Trend(Decimal),
    Streams(Streams),
}

/// What is run beside the one projection.
#[derive(Clone)]
pub(crate) enum Study {
    Stress,
    Simulation(Paths),
}

#[derive(Clone)]
pub(crate) enum Paths {
    Drawn(Draw),
    Given(ReturnPaths),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Draw {
    pub count: usize,
    pub seed: u64,
    pub distribution: Distribution,
    /// The standard deviation of a year's return.
    pub volatility: Decimal,
    /// Without it, the median is the return of the one projection.
    pub mean: Option<Decimal>,
}
