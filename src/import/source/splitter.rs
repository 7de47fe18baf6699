//! Splits separated text into rows, in constant memory.
//!
//! The `csv` crate reads an unclosed quote as one cell that swallows the rows after it, miscounts
//! lines around blank ones, and cannot bound a row's length; hence this reader.

use std::ops::Range;

use encoding_rs::Encoding;

use super::encoding::Decoding;
use super::{Flaw, Record};
use crate::error::{Error, Problem, Result};
use crate::import::Input;
use crate::import::source::record::{Span, push_clean};

const MAX_ROW_BYTES: usize = 1 << 20;
/// As many as a spreadsheet has.
const MAX_COLUMNS: usize = 16_384;
/// Bytes looked through at once, one for each bit of a word.
const STRIDE: usize = 64;

/// The whole rows of a stretch of the file.
#[derive(Default)]
pub(super) struct SplitRows {
    pub rows: Vec<SplitRow>,
    pub bytes_read: u64,
    pub is_last: bool,
    /// Why it is the last, if that is not the end of the file.
    pub fault: Option<Error>,
    spans: Vec<Span>,
    text: String,
    cleaned: String,
}

#[derive(Clone, Copy, Default)]
pub(super) struct SplitRow {
    line: u64,
    flaw: Option<Flaw>,
    /// Whether its spans point into `cleaned` rather than `text`.
    is_cleaned: bool,
    spans: (u32, u32),
}

impl SplitRows {
    #[inline(always)]
    pub fn record(&self, row: &SplitRow) -> Record<'_> {
        let text = if row.is_cleaned { &self.cleaned } else { &self.text };
        let spans = &self.spans[row.spans.0 as usize..row.spans.1 as usize];
        Record { line: row.line, flaw: row.flaw, text, spans }
    }
}

pub(super) struct Splitter {
    name: String,
    decoding: Decoding,
    separator: u8,
    buffer: String,
    position: usize,
    next_line: u64,
    /// The row being split.
    row: SplitRow,
    rows: Vec<SplitRow>,
    spans: Vec<Span>,
    cleaned: String,
    unquoted: String,
}

/// How a quoted cell ends.
enum Quoted {
    /// With this content, and a separator or line end at this place.
    Closed(Range<usize>, usize),
    /// It is text that merely starts with a quotation, as in `"Special" payment`.
    Literal,
    Unclosed,
    NeedsMore,
}

impl Splitter {
    pub fn new(input: &Input, encoding: &'static Encoding, separator: u8) -> Self {
        Self {
            name: input.name.clone(),
            decoding: Decoding::new(input, encoding),
            separator,
            buffer: String::new(),
            position: 0,
            next_line: 1,
            row: SplitRow::default(),
            rows: Vec::new(),
            spans: Vec::new(),
            cleaned: String::new(),
            unquoted: String::new(),
        }
    }

    pub fn next_chunk(&mut self) -> SplitRows {
        fn taken<T>(list: &mut Vec<T>) -> Vec<T> {
            let room = Vec::with_capacity(list.len() + list.len() / 8);
            std::mem::replace(list, room)
        }
        let has_more = self.split_rows();
        let rest = self.buffer.split_off(std::mem::take(&mut self.position));
        SplitRows {
            rows: taken(&mut self.rows),
            bytes_read: self.decoding.position(),
            is_last: !matches!(has_more, Ok(true)),
            fault: has_more.err(),
            spans: taken(&mut self.spans),
            text: std::mem::replace(&mut self.buffer, rest),
            cleaned: std::mem::take(&mut self.cleaned),
        }
    }

    /// Splits the rows that the buffer holds whole, and at least one. False at the end of the file.
    fn split_rows(&mut self) -> Result<bool> {
        loop {
            self.split_plain_rows();
            if self.position == self.buffer.len() && self.decoding.is_finished {
                return Ok(false);
            }
            let (first, cleaned) = (self.spans.len(), self.cleaned.len());
            self.row = SplitRow { line: self.next_line, ..SplitRow::default() };
            let end = self.split_any(first);
            if end.unwrap_or(self.buffer.len()) - self.position > MAX_ROW_BYTES {
                return Err(self.too_large("is longer than 1 MB"));
            }
            if self.spans.len() - first > MAX_COLUMNS {
                return Err(self.too_large("has more than 16,384 columns"));
            }
            let Some(end) = end else {
                self.spans.truncate(first);
                self.cleaned.truncate(cleaned);
                if !self.rows.is_empty() {
                    return Ok(true);
                }
                self.decoding.read_into(&mut self.buffer, &self.name, self.row.line)?;
                continue;
            };
            self.position = match self.buffer.as_bytes()[end..] {
                [b'\r', b'\n', ..] => end + 2,
                [_, ..] => end + 1,
                [] => {
                    self.row.flaw.get_or_insert(Flaw::NoLineEnd);
                    end
                }
            };
            self.next_line += 1;
            self.rows.push(SplitRow { spans: (first as u32, self.spans.len() as u32), ..self.row });
        }
    }

    fn too_large(&self, how: &str) -> Error {
        let message = format!(
            "this row {how}, which is the limit; check that the file is a table with one row a line"
        );
        Problem::at(&self.name, self.row.line, message).into()
    }

    /// Splits rows of unquoted ASCII where they lie. It stops before any other row, and before the
    /// buffer's last.
    fn split_plain_rows(&mut self) {
        let (bytes, separator) = (self.buffer.as_bytes(), self.separator);
        let (mut first, mut start, mut has_space) = (self.spans.len(), self.position, false);
        // Whether a line feed follows a carriage return must be known.
        let Some((_, before_last)) = bytes[start..].split_last() else { return };
        let (strides, _) = before_last.as_chunks::<STRIDE>();
        'rows: for (offset, stride) in (start..).step_by(STRIDE).zip(strides) {
            let mut found = notable_bytes(stride, separator);
            while found != 0 {
                let at = offset + found.trailing_zeros() as usize;
                found &= found - 1;
                let byte = bytes[at];
                if byte == separator {
                    self.spans.push(Span::plain(start, at));
                    start = at + 1;
                    continue;
                }
                match byte {
                    b' ' | b'\t' => has_space = true,
                    b'!' => {}
                    b'\n' if at < start => {}
                    b'\n' | b'\r'
                        if at - self.position <= MAX_ROW_BYTES
                            && self.spans.len() - first < MAX_COLUMNS =>
                    {
                        self.spans.push(Span::plain(start, at));
                        if std::mem::take(&mut has_space) {
                            self.spans[first..].iter_mut().for_each(|span| trim(bytes, span));
                        }
                        let (line, spans) =
                            (self.next_line, (first as u32, self.spans.len() as u32));
                        self.rows.push(SplitRow { line, spans, ..SplitRow::default() });
                        start = at + 1 + usize::from(byte == b'\r' && bytes[at + 1] == b'\n');
                        (first, self.position, self.next_line) =
                            (self.spans.len(), start, line + 1);
                    }
                    _ => break 'rows,
                }
            }
        }
        self.spans.truncate(first);
    }

    /// Splits any row into `cleaned`, and gives its end; `None` if more must be read first.
    fn split_any(&mut self, first_span: usize) -> Option<usize> {
        self.row.is_cleaned = true;
        let (mut at, mut extra_lines) = (self.position, 0);
        loop {
            let start = self.cleaned.len() as u32;
            at = match self.quoted_at(at) {
                Quoted::NeedsMore => return None,
                Quoted::Closed(content, end) => {
                    extra_lines += self.push_quoted(content);
                    end
                }
                other => {
                    if matches!(other, Quoted::Unclosed) {
                        self.row.flaw = Some(Flaw::UnclosedQuote);
                    }
                    let end = self.cell_end(at)?;
                    push_clean(&self.buffer[at..end], &mut self.cleaned);
                    end
                }
            };
            self.spans.push(Span { start, end: self.cleaned.len() as u32, ..Span::default() });
            match self.buffer.as_bytes()[at..] {
                [next, ..]
                    if next == self.separator && self.spans.len() - first_span <= MAX_COLUMNS =>
                {
                    at += 1
                }
                [] | [b'\r'] if !self.decoding.is_finished => return None,
                _ => break,
            }
        }
        if extra_lines > 0 {
            self.row.flaw.get_or_insert(Flaw::SeveralLines);
            self.next_line += extra_lines;
        }
        Some(at)
    }

    fn cell_end(&self, start: usize) -> Option<usize> {
        let rest = &self.buffer.as_bytes()[start..];
        let length = memchr::memchr3(self.separator, b'\n', b'\r', rest);
        length.or(self.decoding.is_finished.then_some(rest.len())).map(|length| start + length)
    }

    fn quoted_at(&self, start: usize) -> Quoted {
        let bytes = self.buffer.as_bytes();
        let is_padding = |c| c == ' ' || c == '\u{feff}' || (c == '\t' && self.separator != b'\t');
        let after_padding =
            |at: usize| bytes.len() - self.buffer[at..].trim_start_matches(is_padding).len();
        let open = after_padding(start);
        if bytes.get(open) != Some(&b'"') {
            return Quoted::Literal;
        }
        let mut close = open + 1;
        loop {
            let Some(distance) = memchr::memchr(b'"', &bytes[close..]) else {
                let is_hopeless =
                    self.decoding.is_finished || bytes.len() - open > MAX_ROW_BYTES / 2;
                return if is_hopeless { Quoted::Unclosed } else { Quoted::NeedsMore };
            };
            close += distance;
            if bytes.get(close + 1) != Some(&b'"') {
                break;
            }
            close += 2;
        }
        let end = after_padding(close + 1);
        let ends_cell = |byte: &u8| [self.separator, b'\n', b'\r'].contains(byte);
        match bytes.get(end) {
            None if !self.decoding.is_finished => Quoted::NeedsMore,
            next if next.is_none_or(ends_cell) => Quoted::Closed(open + 1..close, end),
            _ if bytes[open..close].iter().any(ends_cell) => Quoted::Unclosed,
            _ => Quoted::Literal,
        }
    }

    /// Adds a quoted cell's content, and counts the line ends in it.
    fn push_quoted(&mut self, content: Range<usize>) -> u64 {
        let content = &self.buffer[content];
        if !content.bytes().any(|byte| matches!(byte, b'"' | b'\n' | b'\r')) {
            push_clean(content, &mut self.cleaned);
            return 0;
        }
        self.unquoted.clear();
        for (number, part) in content.split("\"\"").enumerate() {
            self.unquoted.push_str(if number > 0 { "\"" } else { "" });
            self.unquoted.push_str(part);
        }
        push_clean(&self.unquoted, &mut self.cleaned);
        (content.matches(['\n', '\r']).count() - content.matches("\r\n").count()) as u64
    }
}

/// A bit for each byte that is the separator, is `"` or comes before it, or comes after `~`.
#[inline]
fn notable_bytes(stride: &[u8; STRIDE], separator: u8) -> u64 {
    // Multiplying by this brings the low bit of each byte into the top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    // With no branch, this compiles to vector instructions.
    let mut flags = [0; STRIDE];
    for (flag, &byte) in flags.iter_mut().zip(stride) {
        *flag = u8::from((byte == separator) | (byte.wrapping_add(1) as i8 <= b'#' as i8));
    }
    let words = flags.as_chunks::<8>().0.iter().rev();
    words.fold(0, |bits, word| bits << 8 | u64::from_le_bytes(*word).wrapping_mul(GATHER) >> 56)
}

fn trim(bytes: &[u8], span: &mut Span) {
    let cell = bytes[span.start as usize..span.end as usize].trim_ascii_start();
    span.start = span.end - cell.len() as u32;
    span.end = span.start + cell.trim_ascii_end().len() as u32;
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn rows_of(text: &str, separator: u8) -> Vec<(u64, Vec<String>)> {
        let input = Input::from_bytes("t.csv", text.as_bytes());
        let (mut splitter, mut rows) =
            (Splitter::new(&input, encoding_rs::UTF_8, separator), vec![]);
        loop {
            let chunk = splitter.next_chunk();
            rows.extend(chunk.rows.iter().map(|row| chunk.record(row)).map(|record| {
                (record.line, (0..record.width()).map(|at| record.cell(at).into()).collect())
            }));
            if chunk.is_last {
                return rows;
            }
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(21), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn unquoted_rows_split_as_the_standard_library_splits_them(
            lines in prop::collection::vec(("[ab1,;|\t !#~]{0,90}é?", "\n|\r\n|\r"), 0..20),
            separator in prop::sample::select(b",;\t|".to_vec()),
        ) {
            let text: String = lines.iter().flat_map(|(line, end)| [line.as_str(), end]).collect();
            let even = text.replace("\r\n", "\n").replace('\r', "\n");
            let cells = |line: &str| line.split(char::from(separator)).map(|it| it.trim().into()).collect();
            let expected: Vec<(u64, Vec<String>)> = (1..).zip(even.lines().map(cells)).collect();
            prop_assert_eq!(rows_of(&text, separator), expected);
        }
    }
}
