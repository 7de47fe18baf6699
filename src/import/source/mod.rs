//! Bytes to rows of cells, whatever form the file was saved in.

mod delimited;
mod encoding;
mod record;
mod workbook;

use std::sync::Arc;

use delimited::Delimited;
pub(super) use encoding::{assumed_encoding, opening_text};
pub(super) use record::{Flaw, Form, NO_RESULT, Record};
use workbook::SheetRows;
pub(super) use workbook::{Workbook, is_workbook};

use super::{Input, ReadOptions};
use crate::error::Result;

const SEPARATORS: [u8; 4] = *b",;\t|";

/// One way to see a file as a grid: under one separator, or one of its sheets.
#[derive(Clone)]
pub(super) enum View {
    Text { separator: u8, encoding: &'static encoding_rs::Encoding },
    Sheet { workbook: Arc<Workbook>, position: usize },
}

impl View {
    pub fn all(input: &Input, options: &ReadOptions) -> Result<Vec<Self>> {
        if is_workbook(input) {
            let workbook = Workbook::of(input, options.sheet.as_deref())?;
            let sheet = |position| Self::Sheet { workbook: Arc::clone(&workbook), position };
            return Ok((0..workbook.len()).map(sheet).collect());
        }
        let encoding = encoding::settle(input, options.encoding)?;
        let text = |separator| Self::Text { separator, encoding };
        // Excel's way to state the separator.
        let opening = opening_text(input, encoding, 32)?;
        Ok(match opening.trim_start_matches('"').as_bytes() {
            [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', stated, b'\r' | b'\n' | b'"', ..]
                if stated.is_ascii_punctuation() && *stated != b'"' =>
            {
                vec![text(*stated)]
            }
            _ => SEPARATORS.map(text).into(),
        })
    }

    pub fn separator(&self) -> Option<u8> {
        match self {
            Self::Text { separator, .. } => Some(*separator),
            Self::Sheet { .. } => None,
        }
    }

    pub fn sheet_name(&self) -> Option<&str> {
        match self {
            Self::Text { .. } => None,
            Self::Sheet { workbook, position } => Some(workbook.name(*position)),
        }
    }

    pub fn rows(&self, input: &Input) -> Source {
        match self {
            Self::Text { separator, encoding } => {
                Source::Text(Box::new(Delimited::new(input, encoding, *separator)))
            }
            Self::Sheet { workbook, position } => {
                Source::Sheet(SheetRows::new(Arc::clone(workbook), *position))
            }
        }
    }
}

pub(super) enum Source {
    Text(Box<Delimited>),
    Sheet(SheetRows),
}

impl Source {
    /// Moves to the next row; false at the end.
    #[inline]
    pub fn advance(&mut self) -> Result<bool> {
        match self {
            Self::Text(rows) => rows.advance(),
            Self::Sheet(rows) => Ok(rows.advance()),
        }
    }

    #[inline]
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
