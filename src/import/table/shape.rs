//! Rows that do not fit under the header, and text around the table that changes its meaning.

use super::Table;
use super::header::Holds;
use crate::error::{Problem, Problems};
use crate::import::source::{Flaw, Record};
use crate::import::spelling::number::Numeral;
use crate::import::spelling::{date, quoted};

/// Whether a cell has the shape of what follows the comma in `1,234` or `1,234.50`.
#[inline]
fn may_end_an_amount(cell: &[u8]) -> bool {
    matches!(cell, [_, _, _] | [_, _, _, b'.', ..])
}

impl Table<'_> {
    /// False, with the reason reported, if the row's cells may not be where the header says.
    pub(super) fn check_shape(&mut self, problems: &mut Problems) -> bool {
        let record = self.source.record();
        let at_row = |message| Problem::at(&self.input.name, record.line, message);
        if let Some(message) = self.separator.and_then(|by| self.misshapen(record, by.into())) {
            problems.push(at_row(message));
            self.sums.iter_mut().for_each(|sum| sum.is_spoilt = true);
            return false;
        }
        self.short_rows += u64::from((2..self.named_width).contains(&record.width()));
        let is_unnamed = |at: &usize| self.layout.names.get(*at).is_none_or(String::is_empty);
        if !self.has_warned_of_strays
            && let Some(at) = (self.named_width..record.width())
                .filter(is_unnamed)
                .find(|&at| !record.cell(at).is_empty())
        {
            self.has_warned_of_strays = true;
            let cell = quoted(record.cell(at));
            problems.warn(at_row(format!(
                "ignored {cell}, and any other cell in a column with no name"
            )));
        }
        true
    }

    fn misshapen(&self, record: Record<'_>, separator: char) -> Option<String> {
        let width = self.layout.names.len();
        let is_row = |line: &str| {
            line.matches(separator).count() + 1 >= width.max(3)
                && line.split(separator).any(date::is_date)
        };
        let swallows_rows = || record.filled().any(|(_, cell)| cell.lines().any(is_row));
        match record.flaw {
            Some(Flaw::UnclosedQuote) => {
                return Some(
                    "a quotation mark opens a cell and is not closed; close it or remove it".into(),
                );
            }
            Some(Flaw::SeveralLines) if swallows_rows() => {
                return Some("a quotation mark opens a cell that takes in the rows below it; close it or remove it".into());
            }
            Some(Flaw::NoLineEnd)
                if (2..self.named_width).contains(&record.width())
                    && self.short_rows == 0
                    && self.rows > 1
                    && self.is_dated(record) =>
            {
                return Some("the file ends in the middle of this row; export it again, or end the line if the row is whole".into());
            }
            _ => {}
        }
        if record.width() <= self.named_width
            || super::Layout::repeated(record, self.columns).is_some()
        {
            return None;
        }
        if let Some(split) =
            self.split_amount(record).filter(|_| separator == ',' && record.width() > width)
        {
            return Some(format!(
                "{split:?} looks like one amount cut in two by its comma; put it in quotes, or leave the comma out"
            ));
        }
        let (_, extra) = record.filled().find(|(at, _)| *at >= width)?;
        Some(format!(
            "this row has more cells than the header's {width}, starting with {}; put quotes around any cell that has {separator:?} in it",
            quoted(extra)
        ))
    }

    fn is_dated(&self, record: Record<'_>) -> bool {
        self.dated.is_none_or(|column| date::is_date(self.cell(&record, column)))
    }

    /// `1,234.50` without quotes is a cell of 1 and a cell of 234.50.
    fn split_amount(&self, record: Record<'_>) -> Option<String> {
        self.summed.iter().map(|&column| self.layout.positions[column]).find_map(|at| {
            let joined = format!("{},{}", record.cell(at), record.cell(at + 1));
            let is_cut =
                !record.cell(at).is_empty() && record.cell(at + 1).split('.').next()?.len() <= 3;
            Numeral::parse(&joined).filter(|_| is_cut).map(|_| joined)
        })
    }

    #[inline(always)]
    pub(super) fn may_have_cut_amount(&self, record: Record<'_>) -> bool {
        let after = |&column: &usize| record.bytes(self.layout.positions[column] + 1);
        self.summed.iter().map(after).any(may_end_an_amount)
    }

    /// A typed row that leaves off its last cell, or a header with a spare one, has room for both halves of `1,234`.
    pub(super) fn refuse_cut_amount(&self, problems: &mut Problems) {
        let record = self.source.record();
        let is_cut = |&column: &usize| {
            let at = self.layout.positions[column] + 1;
            let rest = record.bytes(at);
            if !may_end_an_amount(rest) || record.cell(at - 1).len() > 5 {
                return false;
            }
            let next = self
                .columns
                .iter()
                .zip(&self.layout.positions)
                .find(|(_, position)| **position == at);
            match next.map(|(next, _)| (next.holds, next.name)) {
                _ if self.layout.names.get(at).is_none_or(String::is_empty) => true,
                _ if self.is_foreign => false,
                Some((Holds::Text, "memo")) => true,
                None | Some((Holds::Text, _)) => rest.len() > 3 || rest == b"000",
                Some((Holds::Id, _)) => rest.len() == 6,
                Some(_) => false,
            }
        };
        if self.separator == Some(b',')
            && self.summed.iter().any(is_cut)
            && let Some(split) = self.split_amount(record)
        {
            let message = format!(
                "{split:?} could be one amount or two cells; put one amount in quotes, or write the first cell with its cents"
            );
            problems.push(Problem::at(&self.input.name, record.line, message));
        }
    }

    /// Passes over a heading, a footnote or a comment, and says so. False if it may be more.
    pub(super) fn skip_note(&self, record: Record<'_>, problems: &mut Problems) -> bool {
        let mut cells = record.filled().map(|(_, cell)| cell);
        let first = cells.next().unwrap_or_default();
        let has_digit = |cell: &str| cell.bytes().any(|byte| byte.is_ascii_digit());
        let is_prose = !has_digit(first)
            || (first.contains(' ')
                && !date::is_date(first)
                && !first.split(' ').take(1).any(date::is_date));
        // A row with another separator also comes as one cell.
        let has_cells = first.matches([',', ';', '\t', '|']).count() > 1 && has_digit(first);
        // As in `Prepared by, J. Smith`: words where the date belongs, and no money anywhere.
        let is_worded = |column| self.cell(&record, column).starts_with(char::is_alphabetic);
        let is_footer = self.dated.is_some_and(is_worded)
            && !self.is_dated(record)
            && !self.summed.is_empty()
            && self.summed.iter().all(|&column| self.cell(&record, column).is_empty())
            && record.filled().all(|(_, cell)| Numeral::parse(cell).is_none());
        let is_lone =
            self.named_width > 1 && (cells.next().is_none() || is_footer) && is_prose && !has_cells;
        let is_comment =
            record.cell(0).starts_with("# ") && (self.dated.is_none() || !self.is_dated(record));
        if is_lone && !is_comment {
            self.refuse_scaling(first, record.line, problems);
            let message = format!("skipped {}, which is not a row of data", quoted(first));
            problems.warn(Problem::at(&self.input.name, record.line, message));
        }
        is_lone || is_comment
    }

    pub(super) fn review_titles(&self, problems: &mut Problems) {
        for title in &self.titles {
            let cell = |column: usize| {
                title.cells.get(self.layout.positions[column]).map_or("", String::as_str)
            };
            let is_value = |column: usize| match self.columns[column].holds {
                Holds::Date => date::is_date(cell(column)),
                Holds::Text | Holds::Id => !cell(column).is_empty(),
                _ => Numeral::parse(cell(column)).is_some(),
            };
            let required =
                || (0..self.columns.len()).filter(|&column| self.columns[column].is_required);
            if required().count() > 1 && required().all(is_value) && !self.is_foreign {
                let message = format!(
                    "this row is above the header on line {}; move the header to the top",
                    self.layout.line
                );
                problems.push(Problem::at(&self.input.name, title.line, message));
            }
            self.refuse_scaling(&title.cells.join(" "), title.line, problems);
        }
    }

    /// A table "in thousands" would be read a thousand times too small.
    pub(super) fn refuse_scaling(&self, text: &str, line: u64, problems: &mut Problems) {
        const SCALES: [&str; 14] = [
            "thousands",
            "millions",
            "billions",
            "$000",
            "(000",
            "'000",
            "000s",
            "$k",
            "$m",
            "$mm",
            "$ k",
            "$ m",
            "$bn",
            "k$",
        ];
        let lower = text.to_lowercase().replace('\u{2019}', "'");
        let stands_alone = |scale: &&str| {
            lower.match_indices(*scale).any(|(at, _)| {
                let is_digit = |c: char| c.is_ascii_digit();
                let after = &lower[at + scale.len()..];
                let runs_on =
                    scale.ends_with(char::is_alphabetic) && after.starts_with(char::is_alphabetic);
                !(lower[..at].ends_with(is_digit) || after.starts_with(is_digit) || runs_on)
            })
        };
        if !self.summed.is_empty() && SCALES.iter().any(stands_alone) {
            let message = format!(
                "{} says that the amounts are scaled; give them in full, and remove those words",
                quoted(text.trim())
            );
            problems.push(Problem::at(&self.input.name, line, message));
        }
    }
}
