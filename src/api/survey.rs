//! Looking into an export that has no mapping yet.

use std::path::Path;

use super::{Ledger, Reading};
use crate::error::Result;
use crate::import::{self, Survey};

/// The file's columns and first rows and, if one is named, that column's values.
pub(crate) fn survey(
    ledger: &Ledger,
    file: &Path,
    reading: &Reading,
    column: Option<&str>,
) -> Result<Survey> {
    import::survey(&ledger.input(file)?, &reading.options(&ledger.replay(None)?)?, column)
}
