//! A sheet's filled cells, held sparsely so that a stray one far away costs nothing.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::import::source::record::Span;
use crate::import::source::{Flaw, Form, Record};

pub(super) struct Sheet {
    pub name: String,
    pub text: String,
    pub cells: Vec<FilledCell>,
    /// The last row and column of each merged cell, by its first.
    pub merges: foldhash::HashMap<(u32, u16), (u32, u16)>,
    /// The formulas that give 0, until one is met that gives anything else.
    pub idle_formulas: Option<foldhash::HashSet<(u32, u32)>>,
}

#[derive(Clone, Copy)]
pub(super) struct FilledCell {
    pub row: u32,
    /// Its text starts where that of the cell before it ends.
    pub end: u32,
    pub column: u16,
    pub form: Form,
    /// How much of its text, at the end, is the cell as an id's format shows it.
    pub id_bytes: u8,
}

impl Sheet {
    pub fn new(name: &str) -> Self {
        Self {
            name: name.into(),
            text: String::new(),
            cells: Vec::new(),
            merges: Default::default(),
            idle_formulas: Some(Default::default()),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }
}

pub(in crate::import) struct SheetRows {
    workbook: Arc<Workbook>,
    sheet: usize,
    next_cell: usize,
    line: u64,
    spans: Vec<Span>,
    flaw: Option<Flaw>,
    /// The merged cells that reach this row, by first column: the content, last row and last column.
    merged: BTreeMap<u16, (Span, u32, u16)>,
}

impl SheetRows {
    pub fn new(workbook: Arc<Workbook>, sheet: usize) -> Self {
        let (spans, merged) = Default::default();
        Self { workbook, sheet, next_cell: 0, line: 0, spans, flaw: None, merged }
    }

    /// A row that holds nothing but the lower parts of merged cells is no row.
    pub fn advance(&mut self) -> bool {
        let Sheet { cells, merges, idle_formulas, .. } = &self.workbook.sheets[self.sheet];
        let Some(first) = cells.get(self.next_cell) else { return false };
        self.line = u64::from(first.row) + 1;
        self.spans.clear();
        self.flaw = None;
        self.merged.retain(|_, (_, last_row, _)| *last_row >= first.row);
        let mut start = self.next_cell.checked_sub(1).map_or(0, |before| cells[before].end);
        for cell in cells[self.next_cell..].iter().take_while(|cell| cell.row == first.row) {
            let column = usize::from(cell.column);
            self.spans.resize(self.spans.len().max(column + 1), Span::default());
            let FilledCell { form, id_bytes, .. } = *cell;
            let end = cell.end - u32::from(id_bytes);
            let is_idle_formula = idle_formulas
                .as_ref()
                .is_some_and(|idle| idle.contains(&(cell.row, cell.column.into())));
            self.spans[column] =
                Span { start, end, form, id_bytes, is_merged: false, is_idle_formula };
            if form == Form::Error || is_idle_formula {
                self.flaw = Some(Flaw::OddCells);
            }
            if !merges.is_empty()
                && let Some(&(last_row, last_column)) = merges.get(&(cell.row, cell.column))
            {
                self.merged.insert(cell.column, (self.spans[column], last_row, last_column));
            }
            start = cell.end;
            self.next_cell += 1;
        }
        if !self.merged.is_empty() {
            self.fill_merged();
        }
        true
    }

    /// A merged cell fills the rows below it. It does not fill the columns beside it, as a title
    /// would then be data; but a number marks them, as it could be theirs.
    fn fill_merged(&mut self) {
        let mut free_from = 0;
        for (&first, &(content, _, last)) in &self.merged {
            let first = usize::from(first);
            let last = if content.form == Form::Number { usize::from(last) } else { first };
            if first < free_from {
                continue;
            }
            self.spans.resize(self.spans.len().max(last + 1), Span::default());
            let is_own_row =
                (self.spans[first].start, self.spans[first].end) == (content.start, content.end);
            self.spans[first] = Span { is_merged: !is_own_row, ..content };
            self.spans[first + 1..=last].fill(Span { is_merged: true, ..Span::default() });
            free_from = last + 1;
        }
        self.flaw = Some(Flaw::OddCells);
    }

    pub fn record(&self) -> Record<'_> {
        let text = &self.workbook.sheets[self.sheet].text;
        Record { line: self.line, flaw: self.flaw, text, spans: &self.spans }
    }

    pub fn progress(&self) -> (u64, u64) {
        (self.next_cell as u64, self.workbook.sheets[self.sheet].cells.len() as u64)
    }
}

/// The chosen sheet, or else every visible one that holds anything.
pub(in crate::import) struct Workbook {
    pub(super) sheets: Vec<Sheet>,
}
