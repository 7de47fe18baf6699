//! Recording files.

use std::path::{Path, PathBuf};

use super::builder::{commit_setters, paths, setters};
use super::recorded::commit_info;
use super::{Ledger, Reading, Recorded};
use crate::error::Result;
use crate::record::{self, AppendOptions};

/// Records plan, event and census files as one commit, all or nothing.
///
/// ```
/// # fn main() -> vested::Result<()> {
/// # let folder = tempfile::tempdir()?;
/// use vested::api::AppendRequest;
///
/// let mut ledger = vested::Ledger::create(folder.path().join("fund.ledger"))?;
/// let request = AppendRequest::new(["fixtures/sprs/plan.toml", "fixtures/sprs/fy2011.csv"])
///     .message("Fiscal 2011");
/// assert_eq!(request.run(&mut ledger)?.commit, Some(1));
/// assert_eq!(request.run(&mut ledger)?.added, 0);
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct AppendRequest {
    pub(crate) files: Vec<PathBuf>,
    pub(crate) message: String,
    pub(crate) allow_duplicates: bool,
    pub(crate) reading: Reading,
    pub(crate) author: Option<String>,
    pub(crate) dry_run: bool,
}

impl AppendRequest {
    /// The file `-` is standard input.
    pub fn new(files: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let (message, reading) = Default::default();
        Self {
            files: paths(files),
            message,
            reading,
            allow_duplicates: false,
            author: None,
            dry_run: false,
        }
    }

    commit_setters!();

    setters! { request;
        /// Why these are being recorded.
        fn message(text: impl Into<String>) => request.message = text.into();
        /// Whether to record rows as new even if the ledger holds equal rows, or rows with their refs.
        fn allow_duplicates(is_allowed: bool) => request.allow_duplicates = is_allowed;
        /// How to read the files.
        fn reading(reading: Reading) => request.reading = reading;
    }

    /// Records what is new, or reports every fault and records nothing.
    pub fn run(&self, ledger: &mut Ledger) -> Result<Recorded> {
        let read = self.reading.event_reader(ledger)?;
        let options = AppendOptions { read, allow_duplicates: self.allow_duplicates };
        let (inputs, info) =
            (ledger.inputs(&self.files)?, commit_info(&self.author, &self.message, self.dry_run));
        let outcome = record::append(&mut ledger.history, &inputs, &options, &info)?;
        Ok(Recorded::of(outcome, ledger, &info))
    }
}

/// What [`Ledger::append`] did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Appended {
    /// The new commit, unless the files held nothing new.
    pub commit: Option<u64>,
    /// Events recorded.
    pub added: u64,
    /// Rows that the ledger already held.
    pub skipped: u64,
}

impl Ledger {
    /// Records plan, event and census files as one commit, all or nothing. An [`AppendRequest`] has
    /// more options, and gives the warnings too.
    pub fn append(
        &mut self,
        files: impl IntoIterator<Item = impl AsRef<Path>>,
        message: &str,
    ) -> Result<Appended> {
        let Recorded { commit, added, skipped, .. } =
            AppendRequest::new(files).message(message).run(self)?;
        Ok(Appended { commit, added, skipped })
    }
}
