//! What can happen to a fund, and its frozen encoding. `docs/format.md` specifies the bytes.

mod bank;
mod batch;
mod census;
mod census_batch;
pub(crate) mod codec;
mod entry;
mod id_set;
mod index;
mod kind;
mod member;
mod note;
mod record;
mod selection;
mod text;

pub(crate) use bank::{
    BankBlock, BankEvent, BankEvents, BankLine, BankMatch, BankPart, BankSpan, BankSummary, How,
    Proof, Subtotal, Uncleared,
};
pub(crate) use batch::{Batch, StoredBatch, TotalKey};
pub(crate) use census::{Action, CensusEvent, CensusSpan, Form, Headcount, Labels, SnapshotId};
pub(crate) use census_batch::CensusBatch;
pub(crate) use entry::Entry;
pub use entry::EventId;
pub(crate) use id_set::IdSet;
pub(crate) use index::{BlockInfo, Content, EntrySpan, Index, Tally, Total};
pub(crate) use kind::{Kind, Nature};
pub(crate) use member::{
    Birth, MaybeCents, MaybeDate, Member, Service, Sex, Status, Years, status_label,
};
pub(crate) use note::{FileId, Note};
pub(crate) use record::{BasisChange, Plan, Record, SourcedRecord};
pub(crate) use selection::Selection;
pub(crate) use text::{is_within, keyword, slug};
