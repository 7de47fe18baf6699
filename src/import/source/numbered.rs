//! A table whose columns are known by number: a header is made up, above its first dated row.

use super::plain::Plain;
use super::record::{Record, Span};
use crate::error::Result;
use crate::import::spelling::date;

/// The header is as wide as the widest of so many first rows.
const SURVEYED_ROWS: usize = 1000;

/// The made-up name of the column at a position from 0.
pub(in crate::import) fn numbered_name(position: usize) -> String {
    format!("column {}", position + 1)
}

pub(in crate::import) struct Numbered {
    pub(super) rows: Plain,
    /// The line of the first dated row, until it is reached.
    first_line: Option<u64>,
    is_at_header: bool,
    names: String,
    spans: Vec<Span>,
}

impl Numbered {
    /// `ahead` gives the same rows. Any fault in them is left for the main pass to meet.
    pub(super) fn new(rows: Plain, mut ahead: Plain, date_column: usize) -> Self {
        let (mut first_line, mut width) = (None, 0);
        for _ in 0..SURVEYED_ROWS {
            if !ahead.advance().unwrap_or(false) {
                break;
            }
            let record = ahead.record();
            if date::is_date(record.cell(date_column)) {
                first_line.get_or_insert(record.line);
                width = width.max(record.width());
            }
        }
        let (mut names, mut spans) = (String::new(), Vec::new());
        for position in 0..width {
            let start = names.len() as u32;
            names.push_str(&numbered_name(position));
            spans.push(Span { start, end: names.len() as u32, ..Span::default() });
        }
        Self { rows, first_line, is_at_header: false, names, spans }
    }

    #[inline(never)]
    pub(super) fn advance(&mut self) -> Result<bool> {
        if std::mem::take(&mut self.is_at_header) {
            return Ok(true);
        }
        let has_row = self.rows.advance()?;
        self.is_at_header =
            has_row && self.first_line.take_if(|line| *line == self.rows.record().line).is_some();
        Ok(has_row)
    }

    #[inline(never)]
    pub(super) fn record(&self) -> Record<'_> {
        let record = self.rows.record();
        match self.is_at_header {
            true => Record { line: record.line, flaw: None, text: &self.names, spans: &self.spans },
            false => record,
        }
    }
}
