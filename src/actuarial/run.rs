//! What one valuation of the members may vary.

use rust_decimal::Decimal;

use crate::plan::{Cause, CostMethod};

/// Which decrements act on active members in the coming year. Leaving some out shows what the
/// others are expected to cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FirstYear {
    All,
    Only(Cause),
    None,
}

/// What may be varied without reading the census again.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Run {
    pub interest: Decimal,
    pub method: CostMethod,
    pub first_year: FirstYear,
    /// Whether active members' accumulated benefits are wanted, which takes a walk of its own.
    pub accumulates: bool,
}

impl Run {
    pub fn new(interest: Decimal, method: CostMethod) -> Self {
        Self { interest, method, first_year: FirstYear::All, accumulates: true }
    }
}
