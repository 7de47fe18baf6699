//! The two sides of a reconciliation, reduced to what matching compares.

use crate::calendar::Date;
use crate::event::{EventId, Kind};
use crate::money::Cents;

/// A movement of cash on either side. Money in is positive.
#[derive(Clone, Copy, Debug)]
pub(super) struct Movement {
    pub date: Date,
    pub cents: Cents,
    /// The number of a reference that the statement has; otherwise 0.
    pub reference: u32,
    /// Its reference is a check's number, so it matches nothing that bears another.
    pub is_numbered: bool,
}

/// A line of the statement.
#[derive(Clone, Copy, Debug)]
pub(super) struct Posting {
    pub movement: Movement,
    /// The bank calls it a check, or says nothing of it.
    pub may_be_check: bool,
    pub is_return: bool,
    /// The books have reversed, on its own date, an event that it would undo.
    pub is_reversed_in_books: bool,
    /// A return that says it is of an electronic payment.
    pub is_electronic: bool,
    /// An earlier statement has paid a check of this number and amount.
    pub is_paid_before: bool,
    /// A hash.
    pub description: u64,
}

/// How a flow stands to the statements recorded so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Standing {
    /// Dated before the first: it may have cleared, or not.
    Earlier,
    /// Left open by the last.
    Carried,
    /// Dated in the period of one, and recorded since.
    Late,
    /// Dated after the last.
    New,
    /// Dated after the last, and on one already.
    Cleared,
}

/// A recorded flow, with what it may share with the others of its batch.
#[derive(Clone, Copy, Debug)]
pub(super) struct Flow {
    pub id: EventId,
    pub movement: Movement,
    pub kind: Kind,
    pub standing: Standing,
    /// A reversal, or a row with a negative amount.
    pub is_contra: bool,
    /// Its memo calls it a void, or an electronic payment.
    pub says_void: bool,
    pub says_electronic: bool,
    /// It is reversed on a day after the period.
    pub is_voided_later: bool,
    /// Hashes of the texts, 0 for none, and of the commit and file that it came from.
    pub category: u32,
    pub memo: u32,
    pub member: u32,
    pub file: u32,
    pub own_reference: u64,
}

impl Flow {
    pub fn is_brought_forward(&self) -> bool {
        matches!(self.standing, Standing::Carried | Standing::Late)
    }
}
