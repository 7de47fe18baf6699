//! Finds what lies behind a difference: between a bank's statement and the books, or between the
//! books and the statement of net assets.

mod accounts;
mod balances;
mod books;
mod by_hand;
mod causes;
mod describing;
mod items;
mod matching;
mod memory;
mod options;
mod outcome;
mod period;
mod recording;
mod references;
mod settling;
mod statement;

pub(crate) use by_hand::Decisions;
pub(crate) use causes::likely_causes;
pub(crate) use describing::Unmatched;
pub(crate) use options::{Options, Selector};
pub(crate) use outcome::{Clue, Reconciliation};
pub(crate) use statement::reconcile;
