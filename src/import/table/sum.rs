//! The words that mark a total, and the running sum that it is checked against.

use std::collections::VecDeque;

use crate::event::keyword;
use crate::money::Cents;

/// A subtotal may reach back over this many lesser ones.
pub(super) const MAX_SUBTOTALS: usize = 1000;

/// How surely a cell says that its row is a total.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Label {
    /// `Total expenses`, which could also be a memo.
    Phrase,
    Total,
    GrandTotal,
}

impl Label {
    pub fn of(cell: &str) -> Option<Self> {
        const WORDS: [&str; 6] = ["total", "totals", "subtotal", "subtotals", "sum", "summe"];
        if cell.len() > 200 || !cell.bytes().any(|byte| matches!(byte | 0x20, b't' | b's')) {
            return None;
        }
        let is_word =
            |word: Option<&str>| word.is_some_and(|word| WORDS.contains(&keyword(word).as_str()));
        match keyword(cell).as_str() {
            "grandtotal" | "grandtotals" | "reporttotal" | "reporttotals" => Some(Self::GrandTotal),
            whole if WORDS.contains(&whole) => Some(Self::Total),
            _ => {
                let words = || cell.split_whitespace();
                let is_last = is_word(words().next_back()) && !cell.to_lowercase().ends_with("sum");
                (is_word(words().next()) || is_last).then_some(Self::Phrase)
            }
        }
    }

    /// Whether a cell could be a [`Self::Total`] or more, at no cost for most that are not.
    #[inline]
    pub fn is_possible(cell: &[u8]) -> bool {
        matches!(cell, [_, .., last] if matches!(last | 0x20, b'l' | b's' | b':' | b'm'))
    }
}

/// The running sum of one column.
#[derive(Default)]
pub(super) struct Sum {
    all: i128,
    positives: i128,
    /// The sum as it stood at the last header, and at the total rows since.
    at_header: i128,
    at_totals: VecDeque<i128>,
    /// A cell could not be read, so no total can be checked.
    pub is_spoilt: bool,
}

impl Sum {
    #[inline]
    pub fn add(&mut self, cents: Cents) {
        self.all += i128::from(cents);
        self.positives += i128::from(cents.max(0));
    }

    pub fn remove(&mut self, cents: Cents) {
        self.all -= i128::from(cents);
        self.positives -= i128::from(cents.max(0));
    }

    /// Of the rows since the last header or total.
    #[inline]
    pub fn latest(&self) -> i128 {
        self.all - self.at_totals.back().unwrap_or(&self.at_header)
    }

    /// What a total should have been, if it is the sum of no run of rows that ends here.
    pub fn expected(&self, total: Cents, label: Label) -> Option<i128> {
        let start = self.all - i128::from(total);
        let is_subtotal = label != Label::GrandTotal && self.at_totals.contains(&start);
        // As "Total deposits" and "Total withdrawals" under one signed column.
        let is_one_sign = label == Label::Phrase
            && [self.positives, self.positives - self.all].contains(&i128::from(total.abs()));
        if self.is_spoilt || start == 0 || start == self.at_header || is_subtotal || is_one_sign {
            return None;
        }
        let is_whole = label == Label::GrandTotal || self.latest() == 0;
        Some(if is_whole { self.all - self.at_header } else { self.latest() })
    }

    pub fn note_total(&mut self) {
        if self.at_totals.len() == MAX_SUBTOTALS {
            self.at_totals.pop_front();
        }
        self.at_totals.push_back(self.all);
    }

    pub fn note_header(&mut self) {
        self.at_header = self.all;
        self.at_totals.clear();
    }
}
