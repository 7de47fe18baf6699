//! What a statement says, whatever its format.

use crate::calendar::Date;
use crate::money::Cents;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct StatementLine {
    /// Where it starts in the file. Where lines would share one, the file's are numbered from 1.
    pub line: u64,
    pub date: Date,
    pub cents: Cents,
    /// The customer's reference as written, which may be a check's number. It may be empty.
    pub reference: String,
    /// A check's number without its leading zeros, from a field for it or from the description.
    pub check_number: Option<String>,
    /// The bank's own id for the line, which the books do not know. It may be empty.
    pub bank_reference: String,
    /// The file calls it a check, with or without a number.
    pub is_check: bool,
    /// The file says that it undoes an earlier line: a returned payment or deposit, or a reversal.
    pub is_return: bool,
    pub description: String,
    /// After it, where the statement keeps a running balance.
    pub balance: Option<Cents>,
}

impl StatementLine {
    pub fn new(line: u64, date: Date, cents: Cents) -> Self {
        Self {
            line,
            date,
            cents,
            reference: String::new(),
            check_number: None,
            bank_reference: String::new(),
            is_check: false,
            is_return: false,
            description: String::new(),
            balance: None,
        }
    }
}

/// A balance that the statement gives in so many words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct StatedBalance {
    pub cents: Cents,
    /// As written. An opening balance may bear the period's first day, or the last one's last.
    pub date: Option<Date>,
}

/// One account over one period.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Statement {
    /// The bank's id for the account.
    pub account: Option<String>,
    /// In capitals, such as `USD`.
    pub currency: Option<String>,
    /// In the file's order.
    pub lines: Vec<StatementLine>,
    pub opening: Option<StatedBalance>,
    pub closing: Option<StatedBalance>,
    /// The period, where the file states one apart from its balances' dates.
    pub first_day: Option<Date>,
    pub last_day: Option<Date>,
}

impl Statement {
    /// The sum of its lines.
    pub(super) fn net(&self) -> i128 {
        self.lines.iter().map(|line| i128::from(line.cents)).sum()
    }
}
