//! What a commit says about its own files and rows. A note is no event, and no valuation reads it.

use bincode::{Decode, Encode};

use super::EventId;

/// One of the files that a commit was read from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
pub(crate) struct FileId {
    pub commit: u64,
    /// Its position among the commit's sources.
    pub source: u32,
}

/// Stored by position: new variants go at the end.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub(crate) enum Note {
    /// A row that was recorded although it may count money twice.
    Suspect {
        event: EventId,
        /// The event that it resembles.
        like: Option<EventId>,
        reason: String,
    },
    /// One of this commit's sources is the next version of an earlier file.
    Replaces { source: u32, file: FileId },
}
