//! What the fund holds: market value, the statement that proves it, and the smoothed value.

pub(super) mod classes;
pub(super) mod deferrals;
pub(super) mod market;
mod other_methods;
pub(super) mod smoothing;
pub(super) mod statement;
