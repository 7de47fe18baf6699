//! What a projection is to assume.

use rust_decimal::Decimal;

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
}

#[derive(Clone, Debug)]
pub(crate) struct Scenario {
    pub last_year: i32,
    /// Year by year, the last one continuing; the basis's rate if there is none.
    pub returns: Vec<Decimal>,
    pub sponsor: Sponsor,
    /// A year's; the last recorded year's if not given.
    pub expenses: Option<Decimal>,
    /// New entrants keep payroll growing at this rate. Without it there are none.
    pub payroll_growth: Option<Decimal>,
    /// Last year's benefits grow at this rate, instead of coming from the census.
    pub benefit_growth: Option<Decimal>,
}
