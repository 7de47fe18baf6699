//! One row's cells, in the one form that every way of saving them leads to.

use unicode_normalization::UnicodeNormalization;

/// What a workbook says a cell holds. A text file holds only text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::import) enum Form {
    #[default]
    Text,
    /// Written with a decimal point and no grouping, whatever the file's text cells use.
    Number,
    /// Written like 2010-06-30.
    Date,
    /// What a formula gave in place of a value, or [`NO_RESULT`].
    Error,
}

/// Stands in a cell whose formula was never calculated, so that it is not taken for empty or 0.
pub(in crate::import) const NO_RESULT: &str = "#UNCALCULATED!";

#[derive(Clone, Copy, Default)]
pub(in crate::import) struct Span {
    pub start: u32,
    pub end: u32,
    pub form: Form,
    /// So many bytes after `end` are the cell as an id's format shows it.
    pub id_bytes: u8,
    /// It is a part, but not the first, of a merged cell.
    pub is_merged: bool,
    /// It is a formula that gives 0, in a sheet where every formula does.
    pub is_idle_formula: bool,
}

impl Span {
    #[inline]
    pub fn plain(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32, ..Self::default() }
    }
}

/// One row's cells, trimmed and cleaned.
#[derive(Clone, Copy)]
pub(in crate::import) struct Record<'a> {
    /// The line that it starts on, from 1.
    pub line: u64,
    pub flaw: Option<Flaw>,
    pub text: &'a str,
    pub spans: &'a [Span],
}

/// What is unusual about how a row is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::import) enum Flaw {
    UnclosedQuote,
    SeveralLines,
    NoLineEnd,
    /// In a workbook, it has an error, a merged cell or an idle formula.
    OddCells,
}

impl<'a> Record<'a> {
    pub fn width(&self) -> usize {
        self.spans.len()
    }

    /// Empty past the row's end.
    #[inline]
    pub fn cell(&self, position: usize) -> &'a str {
        self.spans
            .get(position)
            .map_or("", |span| &self.text[span.start as usize..span.end as usize])
    }

    /// As [`Self::cell`], at less cost.
    #[inline]
    pub fn bytes(&self, position: usize) -> &'a [u8] {
        let span = self.spans.get(position);
        span.map_or(&[], |span| &self.text.as_bytes()[span.start as usize..span.end as usize])
    }

    #[inline]
    pub fn form(&self, position: usize) -> Form {
        self.spans.get(position).map_or(Form::Text, |span| span.form)
    }

    /// The cell with the characters that its number format adds, if it adds any: `012-34-5678`.
    #[inline]
    pub fn formatted_id(&self, position: usize) -> Option<&'a str> {
        let span = self.spans.get(position).filter(|span| span.id_bytes > 0)?;
        Some(&self.text[span.end as usize..][..span.id_bytes.into()])
    }

    pub fn is_merged(&self, position: usize) -> bool {
        self.spans.get(position).is_some_and(|span| span.is_merged)
    }

    pub fn is_idle_formula(&self, position: usize) -> bool {
        self.spans.get(position).is_some_and(|span| span.is_idle_formula)
    }

    /// The cells that hold something, with their positions.
    pub fn filled(self) -> impl Iterator<Item = (usize, &'a str)> {
        (0..self.width()).map(move |at| (at, self.cell(at))).filter(|(_, cell)| !cell.is_empty())
    }
}

/// Marks that carry no meaning and that only some programs keep.
pub(super) fn is_invisible(c: char) -> bool {
    matches!(c, '\0' | '\u{1a}' | '\u{ad}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{feff}')
        || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2060}')
}

pub(super) fn is_odd_space(c: char) -> bool {
    matches!(c, '\u{a0}' | '\u{2000}'..='\u{200a}' | '\u{202f}' | '\u{205f}' | '\u{3000}')
}

/// Adds a cell to `out` in the one form that every way of saving it leads to.
pub(super) fn push_clean(cell: &str, out: &mut String) {
    let is_padding = |c: char| c.is_whitespace() || is_invisible(c);
    let cell = cell.trim_matches(is_padding);
    // ="00123" is how exports keep a spreadsheet from dropping the zeros.
    let quoted = cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
    let cell = quoted.filter(|inner| !inner.contains('"')).map_or(cell, str::trim);
    if cell.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
        return out.push_str(cell);
    }
    let mut previous = ' ';
    for c in cell.chars().filter(|&c| !is_invisible(c)).nfc() {
        match c {
            '\n' if previous == '\r' => {}
            '\r' => out.push('\n'),
            _ if is_odd_space(c) => out.push(' '),
            _ => out.push(c),
        }
        previous = c;
    }
}
