//! Each command's result as a report.

mod bank_proof;
pub(crate) mod browser;
pub(crate) mod census;
pub(crate) mod check;
pub(crate) mod diff;
pub(crate) mod events;
pub(crate) mod keys;
pub(crate) mod log;
pub(crate) mod parties;
pub(crate) mod reconcile;
pub(crate) mod recorded;
pub(crate) mod statement;
pub(crate) mod tie_out;
pub(crate) mod verify;
