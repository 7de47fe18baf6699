//! The one way into a ledger: files are staged, rid of what is already there, checked against
//! the fund they would make, and then written as one commit.

mod accept;
mod append;
mod census;
mod closing;
mod compare;
mod decisions;
mod deduplicate;
mod difference;
mod files;
mod replace;
mod reversal;
mod reverse;
mod reversible;
mod rules;
mod stage;
mod suspects;
mod versions;
mod what_if;

pub(crate) use accept::accept;
pub(crate) use append::{AppendOptions, append};
pub(crate) use closing::{close, reopen};
pub use difference::{Difference, RowChange};
pub(crate) use files::stage_files;
pub(crate) use reversal::{Replacement, Reversal};
pub(crate) use reverse::reverse;
pub(crate) use stage::{Overlay, Stage};
pub(crate) use suspects::Policy;
use vested_ledger::Draft;
pub(crate) use what_if::what_if;

use crate::calendar::Time;
use crate::error::{Problem, Problems, Result};
use crate::event::{EventId, Index};
use crate::history::History;

use crate::replay::Fund;

/// Who records a commit, why, and whether to stop short of writing it.
#[derive(Clone, Debug, Default)]
pub(crate) struct CommitInfo {
    pub author: String,
    pub message: String,
    pub dry_run: bool,
}

/// What a commit holds, or would have held.
pub(crate) struct Outcome {
    /// `None` after a dry run, or if there was nothing new.
    pub commit: Option<u64>,
    pub index: Index,
    /// Each source's name, with how many of its events were new and how many were already there.
    pub files: Vec<(String, u64, u64)>,
    pub warnings: Vec<Problem>,
    /// The rows that `check` will list.
    pub suspects: Vec<EventId>,
    /// How many suspect rows were accepted instead.
    pub accepted: u64,
    pub difference: Option<Difference>,
}

/// The login name, which is all that a commit's author claims to be.
pub(crate) fn default_author() -> String {
    let named = ["VESTED_AUTHOR", "USER", "USERNAME", "LOGNAME"]
        .into_iter()
        .filter_map(|name| std::env::var(name).ok());
    named.into_iter().find(|name| !name.trim().is_empty()).unwrap_or_else(|| "unknown".into())
}

/// Holds a deduplicated stage to every rule, and completes it with the census's head counts.
pub(crate) fn vet(
    history: &History,
    before: &Fund,
    stage: &mut Stage,
    problems: &mut Problems,
) -> Result<()> {
    rules::check(before, &stage.laid_over(before)?, problems);
    census::settle(history, before, stage, problems)
}

/// Writes the stage that `prepare` makes from the fund at the head. If another writer gets in
/// first, `prepare` and every rule run again on the new head.
pub(crate) fn commit(
    history: &mut History,
    info: &CommitInfo,
    prepare: impl FnMut(&History, &Fund, &mut Problems) -> Result<Stage>,
) -> Result<Outcome> {
    let fund = history.replay(history.head())?;
    commit_onto(history, fund, info, prepare)
}

/// As [`commit`], for a caller that has replayed the fund to the head.
fn commit_onto(
    history: &mut History,
    mut before: Fund,
    info: &CommitInfo,
    mut prepare: impl FnMut(&History, &Fund, &mut Problems) -> Result<Stage>,
) -> Result<Outcome> {
    if !info.dry_run {
        history.ledger().require_appendable()?;
    }
    loop {
        let mut problems = Problems::default();
        let mut stage = prepare(history, &before, &mut problems)?;
        stage.seal(&info.message)?;
        vet(history, &before, &mut stage, &mut problems)?;
        problems.check()?;
        let index = stage.index().clone();
        let mut outcome = Outcome {
            commit: None,
            index,
            files: stage.files(),
            warnings: problems.warnings,
            suspects: stage.decisions.suspects.iter().map(|it| it.event).collect(),
            accepted: stage.decisions.accepted.len() as u64,
            difference: None,
        };
        if info.dry_run {
            return Ok(outcome);
        }
        if outcome.index.events() == 0 {
            history.ledger().require_durable()?;
            return Ok(outcome);
        }
        let mut draft = Draft::default();
        (draft.time, draft.author, draft.message) =
            (Time::now().0, info.author.clone(), info.message.clone());
        (draft.sources, draft.blocks, draft.index) =
            (stage.sources().to_vec(), stage.block_refs(), stage.encoded_index()?);
        let mut progress = history.observer().start("Recording", draft.blocks.len() as u64);
        outcome.commit = history.try_append(draft, |position| {
            progress.set(position as u64);
            stage.bytes(position)
        })?;
        if outcome.commit.is_some() {
            return Ok(outcome);
        }
        before = history.replay(history.head())?;
    }
}
