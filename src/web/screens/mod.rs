//! One file a screen: what it shows, and what its forms do.

pub(super) mod append;
pub(super) mod entries;
pub(super) mod forecast;
pub(super) mod fund;
pub(super) mod history;
mod kept;
pub(super) mod mapping;
pub(super) mod reconcile;
pub(super) mod start;
pub(super) mod valuation;
