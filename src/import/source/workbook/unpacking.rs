//! Gathering the wanted sheets as a format's reader meets their cells.

use super::sheet::{FilledCell, Sheet, Workbook};
use crate::error::suggestion;
use crate::import::source::record::{Form, NO_RESULT, push_clean};
use crate::progress::Observer;

/// The longest stretch of XML without a tag.
pub(super) const MAX_RUN_BYTES: usize = 4 << 20;

/// A row and a column, from 0.
pub(super) type Position = (u32, u32);

/// Why a workbook was not read.
pub(super) enum Unread {
    Damaged(String),
    /// What is wrong and what to do.
    Refused(String),
}

impl<E: std::error::Error> From<E> for Unread {
    fn from(error: E) -> Self {
        Self::Damaged(error.to_string())
    }
}

impl Unread {
    pub fn too_large(what: &str) -> Self {
        Self::Refused(format!("{what}, which is the limit for a workbook; save the sheet as CSV"))
    }
}

/// Gathers the wanted sheets as a format's reader meets them.
pub(super) struct Unpacking<'a> {
    pub observer: &'a Observer,
    pub choice: Option<&'a str>,
    pub names: Vec<String>,
    pub sheets: Vec<Sheet>,
    /// Memory taken by all of the sheets.
    pub bytes: usize,
}

impl Unpacking<'_> {
    /// Starts the next sheet, if it is wanted.
    pub fn begin(&mut self, name: &str, is_visible: bool) -> bool {
        self.names.push(name.into());
        let is_wanted = self.choice.map_or(is_visible, |choice| {
            is_named(name, choice) || choice.parse() == Ok(self.names.len())
        });
        if is_wanted {
            self.sheets.push(Sheet::new(name));
        }
        is_wanted
    }

    pub fn finish(mut self) -> Result<Workbook, Unread> {
        if let Some(choice) = self.choice {
            // A sheet named "2" comes before the second sheet.
            if self.sheets.iter().any(|sheet| is_named(&sheet.name, choice)) {
                self.sheets.retain(|sheet| is_named(&sheet.name, choice));
            }
            if self.sheets.is_empty() {
                return Err(Unread::Refused(format!(
                    "has no sheet {choice:?}{}; give --sheet one of {:?}",
                    suggestion(choice, self.names.iter().map(String::as_str)),
                    self.names
                )));
            }
        }
        self.sheets.retain(|sheet| !sheet.is_empty());
        if self.sheets.is_empty() {
            return Err(Unread::Refused("has only empty cells to read; export it again".into()));
        }
        Ok(Workbook { sheets: self.sheets })
    }
}

pub(super) fn is_named(name: &str, choice: &str) -> bool {
    name.trim().to_lowercase() == choice.trim().to_lowercase()
}

const MAX_SHEET_BYTES: u64 = 256 << 20;

/// Cells further right are all taken to lie in this column, so a row is never long to lay out.
const LAST_COLUMN: u32 = 1024;

impl Unpacking<'_> {
    /// Adds a cell to the sheet last begun.
    pub(super) fn put(&mut self, at: Position, form: Form, text: &str) -> Result<(), Unread> {
        self.put_id(at, form, text, None)
    }

    pub(super) fn put_uncalculated(&mut self, at: Position) -> Result<(), Unread> {
        self.put(at, Form::Error, NO_RESULT)
    }

    /// The same, with how its format shows it if it is an id.
    pub(super) fn put_id(
        &mut self,
        at: Position,
        form: Form,
        text: &str,
        id: Option<&str>,
    ) -> Result<(), Unread> {
        let Some(sheet) = self.sheets.last_mut() else { return Ok(()) };
        if sheet.cells.last().is_some_and(|last| last.row > at.0) {
            return Err(Unread::Damaged("its rows are out of order".into()));
        }
        let start = sheet.text.len();
        push_clean(text, &mut sheet.text);
        if sheet.text.len() > start {
            let value_end = sheet.text.len();
            if let Some(id) = id {
                push_clean(id, &mut sheet.text);
            }
            // What is longer than that is prose.
            let id_bytes = u8::try_from(sheet.text.len() - value_end).unwrap_or(0);
            sheet.text.truncate(value_end + usize::from(id_bytes));
            let (end, column) = (sheet.text.len() as u32, at.1.min(LAST_COLUMN) as u16);
            sheet.cells.push(FilledCell { row: at.0, end, column, form, id_bytes });
        }
        self.bytes += text.len() + id.map_or(0, str::len) + size_of::<FilledCell>();
        self.check_room(0)
    }

    /// Notes that a cell of the sheet last begun is a formula's saved result.
    pub(super) fn note_result(&mut self, at: Position, is_zero: bool) -> Result<(), Unread> {
        match self.sheets.last_mut().map(|sheet| &mut sheet.idle_formulas) {
            Some(Some(idle)) if is_zero => {
                idle.insert(at);
                self.bytes += size_of::<FilledCell>();
            }
            Some(idle) => *idle = None,
            None => {}
        }
        self.check_room(0)
    }

    /// Notes a merged cell of the sheet last begun, by its corners.
    pub(super) fn merge(&mut self, first: Position, last: Position) -> Result<(), Unread> {
        if let Some(sheet) = self.sheets.last_mut().filter(|_| first.1 < LAST_COLUMN) {
            let last_column = last.1.clamp(first.1, LAST_COLUMN) as u16;
            sheet.merges.insert((first.0, first.1 as u16), (last.0, last_column));
            self.bytes += 2 * size_of::<FilledCell>();
        }
        self.check_room(0)
    }

    /// Refuses now if so many more cells cannot fit.
    pub(super) fn check_room(&self, cells: u64) -> Result<(), Unread> {
        let more = cells.saturating_mul(size_of::<FilledCell>() as u64);
        if more.saturating_add(self.bytes as u64) > MAX_SHEET_BYTES {
            return Err(Unread::too_large("has more than 256 MB of cells"));
        }
        Ok(())
    }
}
