//! Recording files.

use std::path::{Path, PathBuf};

use rust_decimal::Decimal;

use super::builder::{commit_setters, paths, setters};
use super::recorded::{commit_info, policy};
use super::{Ledger, Reading, Recorded, parse};
use crate::error::{Error, Result};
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
    pub(crate) accept_suspects: bool,
    pub(crate) replaces: Vec<String>,
    pub(crate) expect_total: Option<Decimal>,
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
            accept_suspects: false,
            replaces: Vec::new(),
            expect_total: None,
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
        /// Whether to record suspect rows, with that decision. Rows that the ledger holds are still skipped.
        fn accept_suspects(is_accepted: bool) => request.accept_suspects = is_accepted;
        /// Makes the file the next version of the recorded one of this name, or of `NAME@COMMIT`. Call it once for each.
        fn replaces(name: impl Into<String>) => request.replaces.push(name.into());
        /// Refuses the files unless their amounts as written add up to this control total.
        fn expect_total(total: Decimal) => request.expect_total = Some(total);
        /// How to read the files.
        fn reading(reading: Reading) => request.reading = reading;
    }

    /// Records what is new, or reports every fault and records nothing.
    pub fn run(&self, ledger: &mut Ledger) -> Result<Recorded> {
        self.record(ledger, false)
    }

    /// For files that were sent from elsewhere: a plan among them can name only the files beside it.
    pub(crate) fn run_on_uploads(&self, ledger: &mut Ledger) -> Result<Recorded> {
        self.record(ledger, true)
    }

    fn record(&self, ledger: &mut Ledger, is_confined: bool) -> Result<Recorded> {
        let read = self.reading.event_reader(ledger)?;
        if self.allow_duplicates && !self.replaces.is_empty() {
            return Err(Error::refused(
                "allowing duplicates would double the rows that a new version keeps; accept suspects instead",
            ));
        }
        let options = AppendOptions {
            read,
            policy: policy(self.allow_duplicates, self.accept_suspects)?,
            replaces: self.replaces.clone(),
            control_total: self.expect_total.map(parse::cents).transpose()?,
        };
        let (mut inputs, info) =
            (ledger.inputs(&self.files)?, commit_info(&self.author, &self.message, self.dry_run));
        inputs.iter_mut().for_each(|input| input.is_confined = is_confined);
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
