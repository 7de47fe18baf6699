//! Rows that state a balance, and how they are told from payments to a payee of that name.

use crate::error::Problems;
use crate::event::keyword;
use crate::import::Table;
use crate::import::spelling::date;
use crate::import::spelling::number::Numeral;
use crate::import::statement::columns::BALANCE;
use crate::import::statement::model::{StatedBalance, Statement};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    Opening,
    Closing,
}

#[derive(Clone, Copy)]
pub(super) struct Label {
    pub end: End,
    /// It is also a company's name.
    pub is_doubtful: bool,
}

impl Label {
    /// "Opening balance adjustment" is money moving, and an available balance is not the ledger's.
    pub fn of(cell: &str) -> Option<Self> {
        const OPENING: [&str; 4] = ["opening", "beginning", "starting", "previous"];
        const CLOSING: [&str; 3] = ["closing", "ending", "new"];
        const BETWEEN: [&str; 13] = [
            "ledger",
            "booked",
            "book",
            "cash",
            "account",
            "statement",
            "bank",
            "daily",
            "day",
            "of",
            "period",
            "month",
            "s",
        ];
        cell.as_bytes().windows(7).find(|word| word.eq_ignore_ascii_case(b"balance"))?;
        let words = keyword(cell);
        let (before, after) = words.split_once("balance")?;
        let (forward, after) = ["broughtforward", "carriedforward", "forward", "usd", ""]
            .iter()
            .find_map(|word| Some((*word, after.strip_prefix(word)?)))?;
        let is_dated = ["as", "at", "on"].iter().any(|word| after.starts_with(word))
            && date_in_words(cell).is_some();
        let first = OPENING.iter().chain(&CLOSING).find(|word| before.starts_with(**word));
        let mut between = &before[first.map_or(0, |word| word.len())..];
        while let Some(rest) = BETWEEN.iter().find_map(|word| between.strip_prefix(word)) {
            between = rest;
        }
        let end = match (first, forward) {
            (Some(word), _) if OPENING.contains(word) => End::Opening,
            (Some(_), _) | (None, "carriedforward") => End::Closing,
            (None, "broughtforward" | "forward") => End::Opening,
            _ => return None,
        };
        let is_bare = after.bytes().all(|byte| byte.is_ascii_digit())
            || date_in_words(cell).is_some_and(|it| keyword(it) == after);
        (between.is_empty() && (is_bare || is_dated))
            .then_some(Self { end, is_doubtful: first == Some(&"new") && !is_dated })
    }
}

fn is_date(text: &&str) -> bool {
    Numeral::parse(text).is_none() && date::is_date(text)
}

/// As in "Ending balance as of 1/31/2022".
fn date_in_words(cell: &str) -> Option<&str> {
    let endings = cell.match_indices(' ').take(20).map(|(at, _)| &cell[at + 1..]);
    endings
        .map(|text| text.trim().trim_start_matches('(').trim_end_matches([':', ')']))
        .find(is_date)
}

/// A balance's date has a cell of its own, or ends its label.
pub(super) fn date_in(cell: &str) -> Option<&str> {
    let own = Some(cell.trim().trim_end_matches(':')).filter(is_date);
    own.or_else(|| Label::of(cell).and_then(|_| date_in_words(cell)))
}

/// A row that names a balance: its last number is the amount.
pub(super) fn stated_balance(
    table: &Table<'_>,
    cells: &[&str],
    line: u64,
    problems: &mut Problems,
) -> Option<(End, StatedBalance)> {
    let label = cells.iter().find_map(|cell| Label::of(cell))?;
    let amount = cells.iter().rfind(|cell| Numeral::parse(cell).is_some())?;
    let cents = table.loose_amount(BALANCE, amount, line, problems)?;
    let written = cells.iter().find_map(|cell| date_in(cell));
    let date = written.and_then(|text| table.loose_date(text, line, problems));
    Some((label.end, StatedBalance { cents, date }))
}

/// A balance that a row may state.
#[derive(Clone, Copy)]
pub(super) struct BalanceRow {
    pub end: End,
    pub balance: StatedBalance,
    /// How many lines come before it, and their sum.
    pub place: (usize, i128),
}

impl BalanceRow {
    /// Whether the lines between the two lead from one to the other, oldest or newest first.
    pub fn agrees_with(&self, other: &Self) -> bool {
        let change = i128::from(self.balance.cents) - i128::from(other.balance.cents);
        change.abs() == (self.place.1 - other.place.1).abs()
    }
}

impl Statement {
    /// Of several pages' balances, the earliest opens the statement and the latest closes it.
    pub(super) fn note(&mut self, end: End, balance: StatedBalance) {
        let order =
            |kept: StatedBalance| balance.date.zip(kept.date).map(|(new, old)| new.cmp(&old));
        match end {
            End::Opening
                if self.opening.is_none_or(|kept| order(kept).is_some_and(|o| o.is_lt())) =>
            {
                self.opening = Some(balance);
            }
            End::Closing
                if self.closing.is_none_or(|kept| order(kept).is_none_or(|o| o.is_ge())) =>
            {
                self.closing = Some(balance);
            }
            _ => {}
        }
    }
}
