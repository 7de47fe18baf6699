//! Events folded into a fund's state. It knows no clock, path or store.

mod census_index;
mod fund;
mod headcounts;
mod posted_total;
mod totals;

pub(crate) use census_index::CensusBlock;
pub(crate) use fund::{Fund, Traced};
pub(crate) use headcounts::{Headcounts, Heads, Snapshot};
pub(crate) use posted_total::{PostedTotal, Sum};
