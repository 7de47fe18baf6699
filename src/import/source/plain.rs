//! A file's own rows, of text or of a sheet.

use super::delimited::Delimited;
use super::record::Record;
use super::workbook::SheetRows;
use crate::error::Result;

pub(in crate::import) enum Plain {
    Text(Box<Delimited>),
    Sheet(SheetRows),
}

impl Plain {
    /// Moves to the next row; false at the end.
    #[inline(always)]
    pub fn advance(&mut self) -> Result<bool> {
        match self {
            Self::Text(rows) => rows.advance(),
            Self::Sheet(rows) => Ok(rows.advance()),
        }
    }

    #[inline(always)]
    pub fn record(&self) -> Record<'_> {
        match self {
            Self::Text(rows) => rows.record(),
            Self::Sheet(rows) => rows.record(),
        }
    }

    /// How much has been read, and of how much.
    pub fn progress(&self) -> (u64, u64) {
        match self {
            Self::Text(rows) => rows.progress(),
            Self::Sheet(rows) => rows.progress(),
        }
    }
}
