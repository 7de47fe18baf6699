//! Each command as a typed request and a typed result.
//!
//! Make a request with `new`, refine it with its methods, and `run` it on a [`Ledger`]. A request
//! that is refused writes nothing. Whatever is public here keeps working in every later release.

mod accept;
mod append;
mod builder;
mod census;
mod check;
mod checkpoint;
mod close;
mod demo;
mod diff;
mod events;
mod explain;
mod export;
mod keys;
mod ledger;
mod log;
pub(crate) mod parse;
mod project;
mod reading;
mod reconcile;
mod reconciled;
mod reconciliations;
mod recorded;
mod restore;
mod reverse;
mod standing;
mod statement;
mod survey;
mod templates;
mod tie_out;
mod value;
mod verify;

pub use accept::AcceptRequest;
pub use append::{AppendRequest, Appended};
pub(crate) use census::{CensusReport, CensusRequest, CensusTable, MemberHistory, member_history};
pub use check::{CheckRequest, Checked};
pub(crate) use checkpoint::{checkpoint, generate_keys, is_signed_checkpoint};
pub use close::{CloseRequest, Closed, ReopenRequest};
pub(crate) use demo::demo;
pub(crate) use diff::{DiffRequest, Differences};
pub use events::{EventListing, EventsRequest};
pub use explain::{ExplainRequest, Explained, ExplainedFigure};
pub use export::{ExportRequest, Exported};
pub(crate) use keys::{ListedKey, keys};
pub use ledger::{Ledger, OpenOptions, Revision};
pub(crate) use log::{LoggedCommit, log};
pub use project::ProjectRequest;
pub use reading::Reading;
pub use reconcile::ReconcileRequest;
pub use reconciled::{BookItem, Reconciled, StatementItem};
pub use reconciliations::{ListedReconciliation, ReconciliationsRequest};
pub use recorded::{EventTotal, FileSummary, Recorded};
pub(crate) use restore::restore;
pub use reverse::{ReverseRequest, Reversed};
pub(crate) use standing::{Outline, kinds};
pub(crate) use statement::{MonthlyPack, StatementRequest};
pub(crate) use survey::survey;
pub(crate) use templates::write_templates;
pub use tie_out::{Comparison, TieOutRequest, TiedOut};
pub use value::{ValueRequest, Valued};
pub use verify::{CheckpointComparison, Damage, Extent, Verified, VerifyRequest};
pub(crate) use vested_ledger::{WholeFile, display_location, panic_is_handled};

pub use crate::event::EventId;
pub(crate) use crate::plan::encoding_named;
pub use crate::plan::{DateOrder, DecimalMark};
pub use crate::progress::Progress;
pub use crate::record::{Difference, RowChange};
pub use crate::review::{
    Drift, EmployerDue, EventSource, ListedEvent, Party, PartyTotal, SuspectRow, Verdict,
    YearCheck, YearStatus,
};
pub use crate::valuation::forecast::Distribution;
pub use crate::valuation::{Break, LiabilitySource, Sponsor};
