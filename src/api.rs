//! The library's whole surface. It is small because all of it must keep working in every release.

use std::fmt;
use std::path::Path;

use rust_decimal::Decimal;
use vested_ledger::Options;

use crate::calendar::Date;
use crate::census::Census;
use crate::error::Result;
use crate::figure::Fig;
use crate::history::History;
use crate::import::Input;
use crate::record::{self, AppendOptions, CommitInfo};
use crate::render;
use crate::valuation::Valuation;

/// A fund's ledger: a directory, an export, or a `postgres://` address.
pub struct Ledger {
    history: History,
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
    /// Makes an empty ledger where there is none.
    pub fn create(location: impl AsRef<Path>) -> Result<Self> {
        Ok(Self {
            history: History::create(
                location.as_ref(),
                &record::default_author(),
                &Options::default(),
            )?,
        })
    }

    /// Opens a ledger as it stands now.
    pub fn open(location: impl AsRef<Path>) -> Result<Self> {
        Ok(Self { history: History::open(location.as_ref(), &Options::default())? })
    }

    /// Records plan, event and census files as one commit, all or nothing.
    pub fn append(
        &mut self,
        files: impl IntoIterator<Item = impl AsRef<Path>>,
        message: &str,
    ) -> Result<Appended> {
        let inputs =
            files.into_iter().map(|file| Input::open(file.as_ref())).collect::<Result<Vec<_>>>()?;
        let info = CommitInfo {
            author: record::default_author(),
            message: message.into(),
            dry_run: false,
        };
        let outcome = record::append(&mut self.history, &inputs, &AppendOptions::default(), &info)?;
        let skipped = outcome.files.iter().map(|(_, _, skipped)| skipped).sum();
        Ok(Appended { commit: outcome.commit, added: outcome.index.events(), skipped })
    }

    /// The number of the newest commit.
    pub fn head(&self) -> u64 {
        self.history.head()
    }

    /// The valuation at a date, from all that the ledger holds.
    pub fn value(&self, as_of: Date) -> Result<Valuation> {
        self.value_known_at(as_of, self.head())
    }

    /// The valuation at a date, as it was known at a commit.
    pub fn value_known_at(&self, as_of: Date, commit: u64) -> Result<Valuation> {
        let commit = self.history.resolve(Some(&commit.to_string()))?;
        Valuation::of(Census::new(&self.history.replay(commit)?, &self.history), as_of, None)
    }

    /// Checks every stored byte and total, and returns the number of events.
    pub fn verify(&self) -> Result<u64> {
        self.history.verify()
    }
}

impl Valuation {
    /// A figure by its id, such as `funding.contribution`, as the JSON gives it; `None` if it
    /// cannot be derived.
    pub fn figure(&self, id: &str) -> Option<Decimal> {
        self.reported(self.find(id)?)
    }

    fn reported(&self, fig: Fig) -> Option<Decimal> {
        self.graph[fig].unit.exact(self.graph.value(fig)?).parse().ok()
    }

    /// Every figure that has a value, with its id.
    pub fn figures(&self) -> impl Iterator<Item = (String, Decimal)> {
        self.listed().into_iter().filter_map(|fig| Some((self.id(fig), self.reported(fig)?)))
    }

    /// What does not add up. Figures are not to be relied on while there is any.
    pub fn breaks(&self) -> impl Iterator<Item = &str> {
        self.breaks.iter().map(|found| found.message.as_str())
    }

    /// Writes what `vested value --format json` prints.
    pub fn write_json(&self, mut out: impl std::io::Write) -> std::io::Result<()> {
        render::valuation_json(&mut out, self)
    }
}

/// What `vested value` prints.
impl fmt::Display for Valuation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = Vec::new();
        render::valuation_text(&mut text, self).map_err(|_| fmt::Error)?;
        f.write_str(&String::from_utf8_lossy(&text))
    }
}
