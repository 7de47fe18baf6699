//! A sheet's filled cells, held sparsely so that a stray one far away costs nothing.

use std::sync::Arc;

use rust_decimal::Decimal;

use crate::import::source::record::Span;
use crate::import::source::{Form, Record};

/// All that a spreadsheet keeps of a number.
const SIGNIFICANT_DIGITS: u32 = 15;

pub(super) struct Sheet {
    pub name: String,
    pub text: String,
    pub cells: Vec<FilledCell>,
}

#[derive(Clone, Copy)]
pub(super) struct FilledCell {
    pub row: u32,
    /// Its text starts where that of the cell before it ends.
    pub end: u32,
    pub column: u16,
    pub form: Form,
}

/// What a number's format adds to its meaning.
#[derive(Clone, Copy, Default)]
pub(super) struct Shown {
    /// Zeros in front make it this long, as in a member's number.
    pub digits: usize,
    pub decimals: u32,
    pub is_percent: bool,
}

impl Sheet {
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), text: String::new(), cells: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }
}

/// A number in full, with the zeros that its format shows: never rounded to the format.
pub(super) fn number_text(value: f64, shown: Shown) -> String {
    let exact = Decimal::from_str_exact(&value.to_string()).ok().filter(|_| value.abs() < 1e15);
    let Some(mut number) = exact else { return format!("{value:E}") };
    if shown.is_percent {
        number *= Decimal::ONE_HUNDRED;
    }
    if number.scale() > 2 {
        number = number.round_sf(SIGNIFICANT_DIGITS).unwrap_or(number);
    }
    number = number.normalize();
    if number.scale() < shown.decimals {
        number.rescale(shown.decimals.min(SIGNIFICANT_DIGITS));
    }
    let digits = if number.is_sign_negative() { 0 } else { shown.digits.min(32) };
    format!("{:0>digits$}{}", number.to_string(), if shown.is_percent { "%" } else { "" })
}

pub(in crate::import) struct SheetRows {
    workbook: Arc<Workbook>,
    sheet: usize,
    next_cell: usize,
    line: u64,
    spans: Vec<Span>,
}

impl SheetRows {
    pub fn new(workbook: Arc<Workbook>, sheet: usize) -> Self {
        Self { workbook, sheet, next_cell: 0, line: 0, spans: Vec::new() }
    }

    pub fn advance(&mut self) -> bool {
        let cells = &self.workbook.sheets[self.sheet].cells;
        let Some(first) = cells.get(self.next_cell) else { return false };
        self.line = u64::from(first.row) + 1;
        self.spans.clear();
        let mut start = self.next_cell.checked_sub(1).map_or(0, |before| cells[before].end);
        for cell in cells[self.next_cell..].iter().take_while(|cell| cell.row == first.row) {
            let column = usize::from(cell.column);
            self.spans.resize(self.spans.len().max(column + 1), Span::default());
            self.spans[column] = Span { start, end: cell.end, form: cell.form };
            start = cell.end;
            self.next_cell += 1;
        }
        true
    }

    pub fn record(&self) -> Record<'_> {
        let text = &self.workbook.sheets[self.sheet].text;
        Record { line: self.line, flaw: None, text, spans: &self.spans }
    }

    pub fn progress(&self) -> (u64, u64) {
        (self.next_cell as u64, self.workbook.sheets[self.sheet].cells.len() as u64)
    }
}

/// The chosen sheet, or else every visible one that holds anything.
pub(in crate::import) struct Workbook {
    pub(super) sheets: Vec<Sheet>,
}
