//! How a file differs from the version that it replaces.

use rust_decimal::Decimal;

use crate::event::EventId;

pub(super) const ROWS_LISTED: usize = 1_000;

/// How a file differs from the version that it replaces.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Difference {
    /// Events that stay as they are.
    pub unchanged: u64,
    /// Events that are reversed, and recorded again as the new version has them.
    pub changed: u64,
    /// Events that are reversed, since the new version lacks them.
    pub removed: u64,
    /// Rows that only the new version has.
    pub added: u64,
    /// The first 1,000 of the money events that are not unchanged.
    pub rows: Vec<RowChange>,
}

/// A row that a new version changes, removes or adds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RowChange {
    /// The event that is reversed, unless the row is added.
    pub event: Option<EventId>,
    /// That event in words.
    pub was: Option<String>,
    /// The line of the new version, unless the row is removed.
    pub row: Option<u32>,
    /// That line in words.
    pub now: Option<String>,
    /// The new amount less the old.
    pub effect: Decimal,
}
