//! What a reconciliation found.

use rust_decimal::Decimal;

use super::{Recorded, Revision};
use crate::calendar::{Date, Time};
use crate::error::Problem;
use crate::event::{EventId, Uncleared};
use crate::money::dollars;
use crate::reconcile::Reconciliation;

/// What a [`super::ReconcileRequest`] found.
#[non_exhaustive]
pub struct Reconciled {
    /// The commit that the statement was matched against.
    pub revision: Revision,
    /// What the user should look at in the statement.
    pub warnings: Vec<Problem>,
    /// What [`super::ReconcileRequest::record`] wrote: no commit, if anything is unexplained.
    pub recorded: Option<Recorded>,
    /// The statement's file.
    pub(crate) name: String,
    /// Of one that is read back from the ledger.
    pub(crate) signature: Option<Signature>,
    pub(crate) reconciliation: Reconciliation,
}

pub(crate) struct Signature {
    pub author: String,
    pub time: Time,
    pub is_reversed: bool,
}

/// A line of the statement. Money in is positive.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StatementItem<'a> {
    /// Its line in the file.
    pub line: u64,
    /// The bank's date.
    pub date: Date,
    /// Its amount.
    pub amount: Decimal,
    /// A check's number, or another reference.
    pub reference: &'a str,
    /// The bank's words.
    pub description: &'a str,
}

/// A recorded flow, or a large batch of them. Money in is positive.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BookItem {
    /// The event, or the batch's first.
    pub id: EventId,
    /// Its date in the books.
    pub date: Date,
    /// How many events it stands for.
    pub count: u64,
    /// Their sum.
    pub amount: Decimal,
    /// Whether it may yet appear on a later statement.
    pub is_outstanding: bool,
}

impl Reconciled {
    /// Whether nothing is unexplained.
    pub fn is_clean(&self) -> bool {
        self.reconciliation.is_clean()
    }

    /// The stated closing balance less the proved one, if both balances are known.
    pub fn difference(&self) -> Option<Decimal> {
        self.reconciliation.difference().map(dollars)
    }

    /// The gap or the overlap with the account's last recorded statement, in a sentence.
    pub fn discontinuity(&self) -> Option<&str> {
        self.reconciliation.remarks.discontinuity.as_deref()
    }

    /// The lines that match nothing in the books.
    pub fn statement_only(&self) -> impl Iterator<Item = StatementItem<'_>> {
        self.reconciliation.statement_only().map(|(_, line, _)| StatementItem {
            line: line.line,
            date: line.date,
            amount: dollars(line.cents),
            reference: &line.reference,
            description: &line.description,
        })
    }

    /// What is recorded in the period or carried into it, and not on the statement.
    pub fn books_only(&self) -> impl Iterator<Item = BookItem> {
        self.reconciliation.unmatched.iter().map(|entry| BookItem {
            id: entry.id,
            date: entry.date,
            count: entry.total.count,
            amount: dollars(entry.total.cents),
            is_outstanding: entry.status != Uncleared::Missing,
        })
    }
}
