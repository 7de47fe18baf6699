//! Undoing events with new ones.

use std::path::{Path, PathBuf};

use rust_decimal::Decimal;

use super::builder::{commit_setters, paths, setters};
use super::recorded::{commit_info, policy, reason};
use super::{Ledger, Reading, Recorded, parse};
use crate::calendar::Date;
use crate::error::{Error, Result};
use crate::event::EventId;
use crate::record::{self, Replacement, Reversal};

/// Undoes events or a whole commit, and records what replaces them, in one new commit.
///
/// ```
/// # fn main() -> vested::Result<()> {
/// # let folder = tempfile::tempdir()?;
/// # let mut ledger = vested::Ledger::create(folder.path().join("fund.ledger"))?;
/// # ledger.append(["fixtures/cpfpf/plan.toml"], "")?;
/// # ledger.append(["fixtures/cpfpf/fy2001-2005-summary.csv"], "")?;
/// use vested::api::ReverseRequest;
///
/// let request = ReverseRequest::of_events(["E2.3".parse()?], "Digits transposed");
/// let reversed = request.amount(31_842_976.into()).run(&mut ledger)?;
/// assert_eq!((reversed.undone, reversed.replacing), (1, 1));
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct ReverseRequest {
    pub(crate) events: Vec<EventId>,
    pub(crate) commit: Option<String>,
    pub(crate) reason: String,
    pub(crate) replace: Vec<PathBuf>,
    pub(crate) amount: Option<Decimal>,
    pub(crate) date: Option<Date>,
    pub(crate) allow_duplicates: bool,
    pub(crate) accept_suspects: bool,
    pub(crate) reading: Reading,
    pub(crate) author: Option<String>,
    pub(crate) dry_run: bool,
}

/// What a [`ReverseRequest`] did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reversed {
    /// The commit.
    pub recorded: Recorded,
    /// How many events it undoes.
    pub undone: u64,
    /// How many it records in their place.
    pub replacing: u64,
}

impl ReverseRequest {
    /// Undoes these events. The reason is kept for good.
    pub fn of_events(events: impl IntoIterator<Item = EventId>, reason: impl Into<String>) -> Self {
        Self {
            events: events.into_iter().collect(),
            commit: None,
            reason: reason.into(),
            replace: Vec::new(),
            amount: None,
            date: None,
            allow_duplicates: false,
            accept_suspects: false,
            reading: Reading::new(),
            author: None,
            dry_run: false,
        }
    }

    /// Undoes what still stands of a commit, named by its number or the start of its hash.
    pub fn of_commit(commit: impl ToString, reason: impl Into<String>) -> Self {
        Self { commit: Some(commit.to_string()), ..Self::of_events([], reason) }
    }

    commit_setters!();

    setters! { request;
        /// Records what is new in these files in the same commit.
        fn replace(files: impl IntoIterator<Item = impl AsRef<Path>>) => request.replace = paths(files);
        /// Records the one reversed event again, with this amount.
        fn amount(amount: Decimal) => request.amount = Some(amount);
        /// Undoes flows or appropriations on this later day, instead of on their own dates.
        fn date(date: Date) => request.date = Some(date);
        /// Whether to record every row of the replacement, even if the ledger holds an equal row.
        fn allow_duplicates(is_allowed: bool) => request.allow_duplicates = is_allowed;
        /// Whether to record suspect rows, with that decision. Rows that the ledger holds are still skipped.
        fn accept_suspects(is_accepted: bool) => request.accept_suspects = is_accepted;
        /// How to read the replacement.
        fn reading(reading: Reading) => request.reading = reading;
    }

    /// Records the reversal, or refuses and records nothing.
    pub fn run(&self, ledger: &mut Ledger) -> Result<Reversed> {
        let (reason, target) =
            (reason(&self.reason)?, ledger.target(&self.events, self.commit.as_deref())?);
        let (inputs, read) = (ledger.inputs(&self.replace)?, self.reading.event_reader(ledger)?);
        let policy = policy(self.allow_duplicates, self.accept_suspects)?;
        let replacement = match (self.amount, inputs.is_empty()) {
            (None, true) => Replacement::Nothing,
            (None, false) => Replacement::Files(&inputs, &read, policy),
            (Some(amount), true) => Replacement::Amount(parse::cents(amount)?),
            (Some(_), false) => return Err(Error::refused("give a new amount or files, not both")),
        };
        let info = commit_info(&self.author, reason, self.dry_run);
        let reversal = Reversal { target, reason, date: self.date, replacement };
        let (outcome, undone) = record::reverse(&mut ledger.history, &reversal, &info)?;
        let recorded = Recorded::of(outcome, ledger, &info);
        let from_files: u64 = recorded.files.iter().map(|file| file.added).sum();
        Ok(Reversed { recorded, undone, replacing: from_files + u64::from(self.amount.is_some()) })
    }
}
