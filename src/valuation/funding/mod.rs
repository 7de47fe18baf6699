//! What the fund owes, what the sponsor is to pay toward it, and why that changed.

pub(super) mod amortization;
mod annuity;
pub(super) mod contribution;
pub(super) mod contribution_rate;
pub(super) mod experience;
pub(super) mod layers;
pub(super) mod liability;
pub(super) mod ratios;
pub(super) mod risk;
