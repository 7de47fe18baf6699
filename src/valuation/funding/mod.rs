//! What the fund owes, what the sponsor is to pay toward it, and why that changed.

pub(super) mod amortization;
mod annuity;
pub(super) mod appropriations;
mod bases;
pub(super) mod changes;
pub(super) mod contribution;
pub(super) mod contribution_rate;
mod due;
mod expectation;
pub(super) mod experience;
pub(super) mod layer_schedule;
pub(super) mod layers;
pub(super) mod liability;
mod normal_cost;
mod pass_through;
pub(super) mod ratios;
pub(super) mod risk;
