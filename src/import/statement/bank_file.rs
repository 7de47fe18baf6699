//! What the readers of the banks' own formats share: their numbers, dates and faults.

use super::model::Statement;
use crate::calendar::Date;
use crate::error::{Error, Problem, Problems, Result};
use crate::import::spelling::date::{LAST_SHORT_YEAR, Written};
use crate::import::spelling::number::{self, Numeral};
use crate::import::spelling::quoted;
use crate::money::{Cents, amount, counted, dollars};

/// Each has fixed costs, which an empty one does not pay for in bytes.
const MAX_STATEMENTS: usize = 100_000;

/// A file being read. A program wrote it, so the first fault ends the reading.
pub(super) struct BankFile<'a> {
    pub name: &'a str,
    pub problems: &'a mut Problems,
    pub statements: Vec<Statement>,
}

impl BankFile<'_> {
    pub fn fault(&self, line: u64, message: impl Into<String>) -> Error {
        Problem::at(self.name, line, message).into()
    }

    pub fn damaged(&self, line: u64, what: impl std::fmt::Display) -> Error {
        self.fault(line, format!("{what}; the file is damaged or was edited, so download it again"))
    }

    pub fn warn(&mut self, line: u64, message: impl Into<String>) {
        self.problems.warn(Problem::at(self.name, line, message));
    }

    pub fn leave_out_pending(&mut self, line: u64, cents: Cents) {
        let cents = shown(cents);
        self.warn(line, format!("left out a line of {cents}, as the bank has not posted it"));
    }

    pub fn add(&mut self, line: u64, statement: Statement) -> Result<()> {
        if self.statements.len() == MAX_STATEMENTS {
            let message = "the file has more than 100,000 statements, which is the limit; download a shorter period";
            return Err(self.fault(line, message));
        }
        self.statements.push(statement);
        Ok(())
    }

    /// These formats do not group digits, so a lone point or comma is the decimal mark.
    pub fn cents(&self, line: u64, what: &str, text: &str) -> Result<Cents> {
        let has_digit = text.bytes().any(|byte| byte.is_ascii_digit());
        let numeral = Numeral::parse(text.trim_end_matches(','))
            .filter(|it| has_digit && !it.is_percent && it.side.is_none());
        let value = numeral.and_then(|numeral| match text.matches([',', '.']).count() {
            1 if text.contains(',') => numeral.with_comma,
            _ => numeral.with_point.or(numeral.with_comma),
        });
        value.and_then(|value| number::cents(value).ok()).ok_or_else(|| {
            let limit = "is not an amount in whole cents, up to ten trillion";
            self.damaged(line, format!("{what} {} {limit}", quoted(text)))
        })
    }

    /// `240715`, `20240715` or `2024-07-15`. The day is the one written, whatever time and zone follow.
    pub fn date(&self, line: u64, what: &str, text: &str) -> Result<Date> {
        let digits = text.bytes().take_while(u8::is_ascii_digit).count();
        let date = match digits {
            6 => short_date(&text[..6]).and_then(|(year, month, day)| Date::new(year, month, day)),
            _ => match text
                .get(..if digits == 4 { 10 } else { 8 })
                .and_then(|it| Written::parse(it, 0))
            {
                Some(Written::Certain(date)) => Some(date),
                _ => None,
            },
        };
        date.ok_or_else(|| self.damaged(line, format!("{what} {} is not a date", quoted(text))))
    }

    /// Refuses a statement whose lines do not lead from its opening balance to its closing one.
    pub fn prove(&self, line: u64, statement: &Statement) -> Result<()> {
        imbalance(statement).map_or(Ok(()), |what| Err(self.damaged(line, what)))
    }
}

/// The year, month and day of `YYMMDD`.
pub(super) fn short_date(digits: &str) -> Option<(i32, u32, u32)> {
    let pair = |at: usize| digits.get(at..at + 2)?.parse::<u8>().ok();
    let year = LAST_SHORT_YEAR - (LAST_SHORT_YEAR - i32::from(pair(0)?)).rem_euclid(100);
    Some((year, pair(2)?.into(), pair(4)?.into()))
}

pub(super) fn shown(cents: impl Into<i128>) -> String {
    amount(dollars(cents))
}

pub(super) fn imbalance(statement: &Statement) -> Option<String> {
    let (opening, closing) = (statement.opening?.cents, statement.closing?.cents);
    let reached = i128::from(opening) + statement.net();
    (reached != closing.into()).then(|| {
        format!(
            "the opening balance of {} and {} come to {}, but the closing balance is {}, a difference of {}",
            shown(opening),
            counted(statement.lines.len(), "line"),
            shown(reached),
            shown(closing),
            shown((reached - i128::from(closing)).abs())
        )
    })
}

/// The first day of a statement whose opening balance may bear the date of the last one's close.
pub(super) fn day_after_opening(statement: &Statement) -> Option<Date> {
    let opened = statement.opening?.date?;
    let mut dates = statement.lines.iter().map(|line| line.date).chain(statement.last_day);
    let is_own_day = opened.day() == 1 || dates.any(|date| date <= opened);
    Some(if is_own_day { opened } else { opened.plus_days(1) })
}

pub(super) fn filled(text: &str) -> Option<String> {
    Some(text.trim().to_owned()).filter(|text| !text.is_empty())
}
