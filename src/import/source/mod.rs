//! Bytes to rows of cells, whatever form the file was saved in.

mod delimited;
mod encoding;
mod numbered;
mod plain;
mod record;
mod splitter;
mod workbook;

use std::sync::Arc;

use delimited::Delimited;
pub(super) use encoding::{assumed_encoding, opening_text, whole_text};
use numbered::Numbered;
pub(super) use numbered::numbered_name;
use plain::Plain;
pub(super) use record::{Flaw, Form, NO_RESULT, Record};
use workbook::SheetRows;
pub(super) use workbook::Workbook;
pub(crate) use workbook::is_workbook;

use super::{Input, ReadOptions};
use crate::error::Result;

const SEPARATORS: [u8; 4] = *b",;\t|";

/// One way to see a file as a grid: under one separator, or one of its sheets.
#[derive(Clone)]
pub(super) struct View {
    grid: Grid,
    numbered_by_date: Option<usize>,
}

#[derive(Clone)]
enum Grid {
    Text { separator: u8, encoding: &'static encoding_rs::Encoding },
    Sheet { workbook: Arc<Workbook>, position: usize },
}

impl Grid {
    fn all(input: &Input, options: &ReadOptions) -> Result<Vec<Self>> {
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

    fn rows(&self, input: &Input) -> Plain {
        match self {
            Self::Text { separator, encoding } => {
                Plain::Text(Box::new(Delimited::new(input, encoding, *separator)))
            }
            Self::Sheet { workbook, position } => {
                Plain::Sheet(SheetRows::new(Arc::clone(workbook), *position))
            }
        }
    }
}

impl View {
    pub fn all(input: &Input, options: &ReadOptions) -> Result<Vec<Self>> {
        let view = |grid| Self { grid, numbered_by_date: options.numbered_by_date };
        Ok(Grid::all(input, options)?.into_iter().map(view).collect())
    }

    pub fn separator(&self) -> Option<u8> {
        match self.grid {
            Grid::Text { separator, .. } => Some(separator),
            Grid::Sheet { .. } => None,
        }
    }

    pub fn sheet_name(&self) -> Option<&str> {
        match &self.grid {
            Grid::Text { .. } => None,
            Grid::Sheet { workbook, position } => Some(workbook.name(*position)),
        }
    }

    pub fn rows(&self, input: &Input) -> Source {
        let rows = || self.grid.rows(input);
        match self.numbered_by_date {
            Some(column) => Source::Numbered(Box::new(Numbered::new(rows(), rows(), column))),
            None => Source::Plain(rows()),
        }
    }
}

pub(super) enum Source {
    Plain(Plain),
    Numbered(Box<Numbered>),
}

impl Source {
    /// Moves to the next row; false at the end.
    #[inline(always)]
    pub fn advance(&mut self) -> Result<bool> {
        match self {
            Self::Plain(rows) => rows.advance(),
            Self::Numbered(rows) => rows.advance(),
        }
    }

    #[inline(always)]
    pub fn record(&self) -> Record<'_> {
        match self {
            Self::Plain(rows) => rows.record(),
            Self::Numbered(rows) => rows.record(),
        }
    }

    /// How much has been read, and of how much.
    pub fn progress(&self) -> (u64, u64) {
        match self {
            Self::Plain(rows) => rows.progress(),
            Self::Numbered(numbered) => numbered.rows.progress(),
        }
    }
}
