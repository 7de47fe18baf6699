//! Making a ledger from an export.

use std::path::Path;

use super::{Extent, OpenOptions};
use crate::error::{Error, Result};
use crate::history::History;

/// Verifies the export in `file`, and copies it to `location` with the same hashes.
pub(crate) fn restore(file: &Path, location: &Path, options: &OpenOptions) -> Result<Extent> {
    if !file.is_file() {
        let file = file.display();
        return Err(Error::refused(format!(
            "{file} is not a file; give one that `vested export` wrote"
        )));
    }
    let export = History::open(file, &options.access)?;
    let events = export.verify()?;
    export
        .observer()
        .during("Restoring", || export.ledger().copy_to(location, &options.access.store))?;
    Ok(Extent::of(&export, events))
}
