//! Opening and creating a ledger.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::builder::setters;
use crate::error::Result;
use crate::history::{Access, History};
use crate::import::Input;
use crate::progress::{Observer, Progress};
use crate::record;
use crate::replay::Fund;

/// A fund's ledger: a directory, an export, or a `postgres://` address.
pub struct Ledger {
    pub(super) history: History,
}

/// How to open a ledger, and whom to tell about its work.
///
/// ```
/// # fn main() -> vested::Result<()> {
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("fund.ledger");
/// use vested::api::OpenOptions;
///
/// let options = OpenOptions::new().on_progress(|at| println!("{}: {}", at.task, at.done));
/// let ledger = options.create(&path, "Treasurer")?;
/// assert_eq!(ledger.head(), 0);
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Default)]
pub struct OpenOptions {
    pub(super) access: Access,
}

impl OpenOptions {
    /// Waits a minute for another writer, and tells nobody of anything.
    pub fn new() -> Self {
        Self::default()
    }

    setters! { options;
        /// How long to wait for another writer. Readers wait for no one.
        fn wait(longest: Duration) => options.access.store.wait = longest;
        /// Called as long work on the ledger goes on.
        fn on_progress(callback: impl Fn(Progress<'_>) + Send + Sync + 'static)
            => options.access.observer = Observer::new(callback);
        /// Told, in a sentence, of a wait or of anything else about the store that a user should know.
        fn on_notice(callback: fn(&str)) => options.access.store.notify = callback;
    }

    /// Opens a ledger as it stands now.
    pub fn open(&self, location: impl AsRef<Path>) -> Result<Ledger> {
        Ok(Ledger { history: History::open(location.as_ref(), &self.access)? })
    }

    /// Makes an empty ledger where there is none.
    pub fn create(&self, location: impl AsRef<Path>, author: &str) -> Result<Ledger> {
        Ok(Ledger { history: History::create(location.as_ref(), author, &self.access)? })
    }
}

/// The commit that a result is known at.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Revision {
    /// Its number.
    pub commit: u64,
    /// Its hash, in hex, which vouches for everything up to it.
    pub head: String,
}

impl Revision {
    pub(crate) fn of(fund: &Fund) -> Self {
        Self { commit: fund.commit, head: fund.head.to_string() }
    }

    pub(super) fn at_head(ledger: &vested_ledger::Ledger) -> Self {
        Self { commit: ledger.head().number(), head: ledger.head().hash().to_string() }
    }
}

impl Ledger {
    /// Makes an empty ledger where there is none.
    pub fn create(location: impl AsRef<Path>) -> Result<Self> {
        OpenOptions::new().create(location, &Self::default_author())
    }

    /// Opens a ledger as it stands now.
    pub fn open(location: impl AsRef<Path>) -> Result<Self> {
        OpenOptions::new().open(location)
    }

    /// The number of the newest commit.
    pub fn head(&self) -> u64 {
        self.history.head()
    }

    pub(crate) fn default_author() -> String {
        record::default_author()
    }

    /// The fund as it was known at a commit or a time; as it stands, if there is none.
    pub(super) fn replay(&self, known_at: Option<&str>) -> Result<Fund> {
        self.history.replay(self.history.resolve(known_at)?)
    }

    pub(super) fn input(&self, file: &Path) -> Result<Input> {
        Input::open(file, self.history.observer())
    }

    pub(super) fn inputs(&self, files: &[PathBuf]) -> Result<Vec<Input>> {
        files.iter().map(|file| self.input(file)).collect()
    }
}
