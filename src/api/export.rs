//! Writing the whole history to one portable file.

use std::io::Write;
use std::path::Path;

use super::builder::setters;
use super::{Damage, OpenOptions, Revision};
use crate::error::Result;
use crate::history::History;

/// Writes the whole history as an export: the backup. It takes a location, since a damaged ledger
/// may not open.
///
/// ```
/// # fn main() -> vested::Result<()> {
/// # let folder = tempfile::tempdir()?;
/// # let (location, backup) = ("fixtures/format-1/fund.ledger", folder.path().join("backup"));
/// use vested::api::{ExportRequest, OpenOptions};
///
/// ExportRequest::new().run(location, &OpenOptions::new(), &backup)?;
/// assert_eq!(vested::Ledger::open(&backup)?.head(), 6);
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug, Default)]
pub struct ExportRequest {
    pub(crate) intact: bool,
    pub(crate) force: bool,
}

/// What an [`ExportRequest`] wrote.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exported {
    /// The last commit written; `None` if none is intact, and then nothing was.
    pub revision: Option<Revision>,
    /// What is wrong with the ledger; any commits from there on were left out.
    pub damage: Option<Damage>,
}

impl ExportRequest {
    /// Of the whole history, or nothing.
    pub fn new() -> Self {
        Self::default()
    }

    setters! { request;
        /// Whether to write the longest intact history that is stored, if the ledger is damaged.
        fn intact(is_salvage: bool) => request.intact = is_salvage;
        /// Whether to replace an export of a longer history, or of another ledger.
        fn force(is_forced: bool) => request.force = is_forced;
    }

    /// Writes `file` durably. On any failure it is left as it was.
    pub fn run(
        &self,
        location: impl AsRef<Path>,
        options: &OpenOptions,
        file: impl AsRef<Path>,
    ) -> Result<Exported> {
        self.write(location.as_ref(), options, |ledger| {
            if !self.force {
                ledger.require_supersedes(file.as_ref())?;
            }
            options.access.observer.during("Exporting", || ledger.export_to(file.as_ref()))
        })
    }

    pub(crate) fn stream(
        &self,
        location: &Path,
        options: &OpenOptions,
        out: &mut dyn Write,
    ) -> Result<Exported> {
        self.write(location, options, |ledger| ledger.export(out))
    }

    fn write(
        &self,
        location: &Path,
        options: &OpenOptions,
        write: impl FnOnce(&vested_ledger::Ledger) -> vested_ledger::Result<()>,
    ) -> Result<Exported> {
        let written =
            |ledger: &vested_ledger::Ledger| write(ledger).map(|()| Revision::at_head(ledger));
        if !self.intact {
            let ledger = vested_ledger::Ledger::open(location, &options.access.store)?;
            return Ok(Exported { revision: Some(written(&ledger)?), damage: None });
        }
        let found = History::longest_intact(location, &options.access)?;
        let revision = found.intact.map(|(history, _)| written(history.ledger())).transpose()?;
        Ok(Exported { revision, damage: found.damage.map(Damage::of) })
    }
}
