//! Recognizes total and subtotal rows, and checks them against the rows above them.

use super::Table;
use super::header::{ABSENT, Holds};
use super::sum::Label;
use crate::error::{Problem, Problems};
use crate::import::source::Record;
use crate::import::spelling::number::Numeral;
use crate::import::spelling::{date, quoted};
use crate::money::{self};

impl Table<'_> {
    pub(super) fn total_label(&self, record: Record<'_>, problems: &mut Problems) -> Option<Label> {
        let is_text = |at: usize| {
            let mut declared = self.columns.iter().zip(&self.layout.positions);
            declared.any(|(column, &position)| {
                position == at && matches!(column.holds, Holds::Text | Holds::Id)
            })
        };
        let is_identifying =
            |at| self.identifying.iter().any(|&column| self.layout.positions[column] == at);
        let is_undated =
            self.dated.is_some_and(|column| !date::is_date(self.cell(&record, column)));
        let has_letters = |cell: &str| cell.bytes().filter(u8::is_ascii_alphabetic).count() >= 3;
        let worded = || record.filled().filter(|(_, cell)| has_letters(cell));
        // With no dates to go by, a total is a row that has nothing but its label and numbers.
        let is_bare = || {
            self.dated.is_none()
                && record.filled().filter(|&(at, cell)| is_text(at) || has_letters(cell)).count()
                    == 1
        };
        let may_be_label = |cell: &str| {
            cell.as_bytes()
                .windows(3)
                .any(|w| w.eq_ignore_ascii_case(b"tot") || w.eq_ignore_ascii_case(b"sum"))
        };
        let labels = worded().filter(|(_, cell)| may_be_label(cell));
        let Some((label, at)) = labels.filter_map(|(at, cell)| Some((Label::of(cell)?, at))).max()
        else {
            let is_amount =
                |at| self.summed.iter().any(|&column| self.layout.positions[column] == at);
            let is_unmarked = self.repeats_sum()
                && self.layout.positions.iter().any(|&at| at != ABSENT && !is_amount(at))
                && record.filled().all(|(at, _)| is_amount(at));
            return is_unmarked.then_some(Label::Total);
        };
        let is_first = record.filled().next().is_some_and(|(first, _)| first == at);
        let is_marked =
            label > Label::Phrase && (is_identifying(at) || (self.dated.is_none() && is_first));
        // A row with a bad date and a memo such as "Total disability" is a bad row, not a total.
        let leads = worded().next().is_some_and(|(first, _)| first == at);
        let is_dateless = self.dated.is_some_and(|column| {
            self.layout.positions[column] == at || self.cell(&record, column).is_empty()
        });
        if (is_undated && is_dateless && (leads || label > Label::Phrase)) || is_marked || is_bare()
        {
            return Some(label);
        }
        // It reads as data too, so the user is told.
        let is_total = self.rows_since_total > 1 && self.repeats_sum();
        if is_total && label == Label::Phrase {
            let cell = quoted(record.cell(at));
            let message = format!(
                "this row says {cell} and is the sum of the rows above; remove it if it is their total, or reword it if it is not"
            );
            problems.push(Problem::at(&self.input.name, record.line, message));
        } else if is_total {
            let message = "skipped as a total: it says so, and is the sum of the rows above";
            problems.warn(Problem::at(&self.input.name, record.line, message));
        }
        is_total.then_some(label)
    }

    pub(super) fn check_total(&mut self, label: Label, problems: &mut Problems) {
        let record = self.source.record();
        let at_row = |message| Problem::at(&self.input.name, record.line, message);
        let mut unchecked = self.summed.first().map(|_| "it has no amount under the amounts");
        for &column in &self.summed {
            let mut at = self.layout.positions[column];
            let mut total = self.amounts[column];
            // `Total,1234` is typed without regard to the columns.
            let mut numbers = record.filled().filter(|(_, cell)| Numeral::parse(cell).is_some());
            if let (None, Some((only, cell)), None) = (total, numbers.next(), numbers.next())
                && self.summed.len() == 1
                && label > Label::Phrase
            {
                at = only;
                total = self
                    .conventions
                    .cents(&self.columns[column], cell, record.form(at), record.line)
                    .ok();
            }
            let sum = &mut self.sums[column];
            if let Some(total) = total {
                unchecked = sum.is_spoilt.then_some("a cell above it is not an amount");
                if let Some(expected) = sum.expected(total, label) {
                    let shown = |cents: i128| money::amount(money::dollars(cents));
                    problems.push(at_row(format!(
                        "the total under {} is {}, but the rows above add up to {}, a difference of {}; look for a missing or changed row, or correct the total",
                        self.columns[column].name,
                        quoted(record.cell(at)),
                        shown(expected),
                        shown((i128::from(total) - expected).abs())
                    )));
                }
            }
            sum.note_total();
        }
        if let Some(reason) = unchecked {
            problems.warn(at_row(format!("this total was not checked: {reason}")));
        }
        self.rows_since_total = 0;
    }
}
