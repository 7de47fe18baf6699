//! The few events that are neither money nor membership.

use bincode::{Decode, Encode};

use super::EventId;
use crate::calendar::{Calendar, Date};

/// A record and the line of its source file; 0 if it has none.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub(crate) struct SourcedRecord {
    pub row: u32,
    pub record: Record,
}

/// Stored by position: new variants go at the end.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub(crate) enum Record {
    Plan(Plan),
    Basis(BasisChange),
    /// Undoes a whole commit, or the listed events. Money is undone by the reversal batches
    /// beside this record; other events by this record itself.
    Reversal {
        commit: Option<u64>,
        events: Vec<EventId>,
        reason: String,
    },
    /// Locks a fiscal year, and keeps the figures reported for it as ids and decimal strings.
    Close {
        fiscal_year: i32,
        figures: Vec<(String, String)>,
    },
    Reopen {
        fiscal_year: i32,
        reason: String,
    },
    /// Says that suspect rows are right as they stand.
    Accept {
        events: Vec<EventId>,
        reason: String,
    },
}

impl Record {
    pub const NAMES: [&str; 6] = ["plan", "basis", "reversal", "close", "reopen", "accept"];

    /// As `events` lists it.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Plan(_) => "plan",
            Self::Basis(_) => "basis",
            Self::Reversal { .. } => "reversal",
            Self::Close { .. } => "close",
            Self::Reopen { .. } => "reopen",
            Self::Accept { .. } => "accept",
        }
    }

    pub fn date(&self, calendar: Calendar) -> Option<Date> {
        match self {
            Self::Plan(_) | Self::Reversal { .. } | Self::Accept { .. } => None,
            Self::Basis(change) => Some(change.effective),
            Self::Close { fiscal_year, .. } | Self::Reopen { fiscal_year, .. } => {
                Some(calendar.end(*fiscal_year))
            }
        }
    }
}

/// What the fund is. A later one replaces it, but may not move the year-end.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub(crate) struct Plan {
    pub name: String,
    pub calendar: Calendar,
    /// Further keys of the plan file's `[plan]`, held as a basis holds its own.
    pub settings: Vec<(String, String)>,
}

/// Assumptions and methods that apply from the valuation on `effective` onwards.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub(crate) struct BasisChange {
    pub effective: Date,
    /// Dotted keys, sorted, with their values as JSON in which numbers are decimal strings.
    /// New keys therefore need no new format.
    pub settings: Vec<(String, String)>,
}
