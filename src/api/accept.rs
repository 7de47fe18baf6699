//! Settling suspect rows.

use super::builder::commit_setters;
use super::recorded::{commit_info, reason};
use super::{Ledger, Recorded};
use crate::error::Result;
use crate::event::EventId;
use crate::record;

/// Records that suspect rows are right as they stand, so that `check` lists them no more.
///
/// ```
/// # fn main() -> vested::Result<()> {
/// # let folder = tempfile::tempdir()?;
/// # let mut ledger = vested::Ledger::create(folder.path().join("fund.ledger"))?;
/// # let [police, fire] = ["police.csv", "fire.csv"].map(|name| folder.path().join(name));
/// # let rows = "date,event,amount\n2024-01-05,refund,250\n2024-01-05,refund,";
/// # std::fs::write(&police, format!("{rows}310\n"))?;
/// # std::fs::write(&fire, format!("{rows}415\n"))?;
/// use vested::api::{AcceptRequest, AppendRequest};
///
/// let suspects = AppendRequest::new([police, fire]).run(&mut ledger)?.suspects;
/// let accepted = AcceptRequest::of_events(suspects, "Two people").run(&mut ledger)?;
/// assert_eq!(accepted.accepted, 1);
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct AcceptRequest {
    pub(crate) events: Vec<EventId>,
    pub(crate) commit: Option<String>,
    pub(crate) reason: String,
    pub(crate) author: Option<String>,
    pub(crate) dry_run: bool,
}

impl AcceptRequest {
    /// Accepts these events. The reason is kept for good.
    pub fn of_events(events: impl IntoIterator<Item = EventId>, reason: impl Into<String>) -> Self {
        Self {
            events: events.into_iter().collect(),
            commit: None,
            reason: reason.into(),
            author: None,
            dry_run: false,
        }
    }

    /// Accepts every open suspect of a commit, named by its number or the start of its hash.
    pub fn of_commit(commit: impl ToString, reason: impl Into<String>) -> Self {
        Self { commit: Some(commit.to_string()), ..Self::of_events([], reason) }
    }

    commit_setters!();

    /// Records the decision. An event that is not an open suspect is refused.
    pub fn run(&self, ledger: &mut Ledger) -> Result<Recorded> {
        let info = commit_info(&self.author, reason(&self.reason)?, self.dry_run);
        let target = ledger.target(&self.events, self.commit.as_deref())?;
        let (outcome, accepted) = record::accept(&mut ledger.history, &target, &info)?;
        Ok(Recorded { accepted, ..Recorded::of(outcome, ledger, &info) })
    }
}
