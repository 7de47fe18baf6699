//! The membership at any date, replayed from census events.
//!
//! A member-level snapshot is stored as its differences from an earlier snapshot's file, never from
//! the replayed membership. So files may be recorded and reversed in any order, and each still
//! reads as it was written.

mod audit;
mod change;
mod ids;
mod life;
mod member_key;
mod membership;
mod payments;
mod reader;
mod snapshot;
mod statistics;
#[cfg(test)]
mod tests;
mod timeline;
mod vesting;

pub(crate) use ids::Ids;
pub(crate) use life::Episode;
pub(crate) use member_key::MemberKey;
pub(crate) use membership::{Membership, Period, Walk};
pub(crate) use payments::Flag;
pub(crate) use reader::{Listing, Names, SnapshotMembers};
pub(crate) use statistics::{Averages, CensusStatistics, Class, Mean};
pub(crate) use timeline::{Cause, Origin, Standing, Step, Timeline};

use crate::error::Result;
use crate::replay::Fund;

/// Where a replay gets a block's bytes, checked against its hash.
pub(crate) trait Blocks: Sync {
    fn block(&self, commit: u64, position: usize) -> Result<Vec<u8>>;
}

/// A fund's census as known at one commit. It reads blocks only when asked.
#[derive(Clone, Copy)]
pub(crate) struct Census<'a> {
    pub fund: &'a Fund,
    blocks: &'a dyn Blocks,
    /// The one person whose events are read, if not everyone's.
    only: Option<&'a str>,
}

impl<'a> Census<'a> {
    pub fn new(fund: &'a Fund, blocks: &'a dyn Blocks) -> Self {
        Self { fund, blocks, only: None }
    }

    /// The history's blocks, for the few questions about money that its totals do not answer.
    pub fn blocks(&self) -> &'a dyn Blocks {
        self.blocks
    }
}
