//! What can go wrong, sorted by what the caller should do about it.

use std::fmt;
use std::path::Path;
use std::time::Duration;

/// The result of a ledger operation.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a ledger operation failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Nothing is stored at the location.
    #[error("there is no ledger at {0}")]
    NotFound(String),
    /// The request cannot be met as it stands; nothing was written.
    #[error("{0}")]
    Refused(String),
    /// Stored bytes are missing, or are not the ones that the head vouches for.
    #[error("{0}")]
    Damaged(Damage),
    /// Another writer appended first. Refresh, check the draft again, and retry; or drop the
    /// ledger, since in a directory it keeps its turn until it does one or the other.
    #[error("another writer appended first")]
    HeadMoved,
    /// The disk, the network or the database failed.
    #[error("{0}")]
    Storage(String),
}

impl Error {
    pub(crate) fn already_exists(what: impl fmt::Display) -> Self {
        Self::Refused(format!("{what} already exists"))
    }

    pub(crate) fn newer_format(what: impl fmt::Display) -> Self {
        Self::Refused(format!(
            "{what} was written by a newer version of vested; upgrade to read it"
        ))
    }

    pub(crate) fn still_busy(ledger: impl fmt::Display, waited: Duration) -> Self {
        let seconds = waited.as_secs_f64();
        Self::Refused(format!(
            "another command is still writing to {ledger} after {seconds} seconds; \
             try again, or raise --wait"
        ))
    }

    /// A failure so late in a commit that it may have been recorded all the same.
    pub(crate) fn in_doubt(number: u64, cause: impl fmt::Display) -> Self {
        Self::Storage(format!(
            "{cause}\ncommit {number} is either recorded whole or not at all; `vested log` shows \
             which. Running the command again is safe: rows already recorded are skipped, unless \
             duplicates are allowed"
        ))
    }
}

/// Says which file an I/O error is about.
pub(crate) trait At<T> {
    fn at(self, path: &Path) -> Result<T>;
}

impl<T> At<T> for std::io::Result<T> {
    fn at(self, path: &Path) -> Result<T> {
        self.map_err(|error| Error::Storage(format!("{}: {error}", path.display())))
    }
}

/// The first place where a stored history fails its checks.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Damage {
    /// The first bad commit; all before it are intact.
    pub commit: u64,
    /// What is wrong with it.
    pub reason: String,
}

impl Damage {
    /// Damage found at `commit`.
    pub fn new(commit: u64, reason: impl Into<String>) -> Self {
        Self { commit, reason: reason.into() }
    }
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the history is damaged at commit {}: {}", self.commit, self.reason)
    }
}

impl From<Damage> for Error {
    fn from(damage: Damage) -> Self {
        Self::Damaged(damage)
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::Storage(error.to_string())
    }
}
