//! Where a chain's bytes live. A store checks no commit or block: the chain trusts none of them.

pub(crate) mod export;
pub(crate) mod postgres;
pub(crate) mod sled;

use crate::{Damage, Hash, Result};

/// The newest acknowledged commit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Head {
    pub number: u64,
    pub hash: Hash,
}

/// One stored thing. A record is kept beside its hash, so that damage is laid at the right commit.
#[derive(Clone, Copy)]
pub(crate) enum Item<'a> {
    Record { commit: Head, bytes: &'a [u8] },
    Block { commit: u64, position: u32, bytes: &'a [u8] },
}

/// Takes items one at a time, so that they need not all be in memory.
pub(crate) type Sink<'a> = dyn FnMut(Item<'_>) -> Result<()> + 'a;

/// Gives a sink one or more commits, each record before its blocks. A store that has to start
/// again calls it again.
pub(crate) type Feed<'a> = dyn FnMut(&mut Sink<'_>) -> Result<()> + 'a;

/// Takes a record's stored hash and its bytes.
pub(crate) type RecordVisitor<'a> = dyn FnMut(Hash, &[u8]) -> Result<()> + 'a;

pub(crate) trait Store: Send + Sync {
    /// The head, and any sign that the history once went further.
    fn head(&self) -> Result<(Head, Option<Damage>)>;

    /// Visits the records of commits `first..=last`, ending early at the first that is missing.
    fn records(&self, first: u64, last: u64, visit: &mut RecordVisitor<'_>) -> Result<()>;

    fn block(&self, commit: u64, position: u32) -> Result<Option<Vec<u8>>>;

    fn require_appendable(&self) -> Result<()> {
        Ok(())
    }

    /// Fails if the store also holds commits that belong to another history.
    fn require_nothing_stray(&self) -> Result<()> {
        Ok(())
    }

    /// The longest intact history in the store, where that might not be the one under its head.
    fn longest_history(&self, _is_damaged: bool) -> Result<Option<Box<dyn Store>>> {
        Ok(None)
    }

    /// Returns once `head`, which was read from the store, is as safe as an append would make it.
    fn require_durable(&self, _head: Head) -> Result<()> {
        Ok(())
    }

    /// Moves the head from `from` to `to`, all or nothing, and durably before it returns. Fails
    /// with `HeadMoved` if the head is no longer `from`. With no `from` it creates the ledger.
    fn append(&mut self, from: Option<Head>, to: Head, feed: &mut Feed<'_>) -> Result<()>;
}
