//! One row of data. A cell that cannot be read gives `None`, and the reason is already reported.

use std::cell::RefCell;

use rust_decimal::Decimal;

use super::Table;
use super::conventions::{Unreadable, spreadsheet_error};
use crate::calendar::Date;
use crate::error::{Problem, Problems, Result};
use crate::import::source::{Form, Record};
use crate::import::spelling::{date, number, quoted};
use crate::money::{self, Cents};
use crate::plan::Denomination;

pub(crate) struct Row<'r> {
    pub(super) table: &'r Table<'r>,
    pub(super) record: Record<'r>,
    pub(super) problems: RefCell<&'r mut Problems>,
}

impl<'r> Row<'r> {
    /// The line that it starts on, or its row in the sheet.
    pub fn line(&self) -> u64 {
        self.record.line
    }

    /// Its line, as an event keeps it.
    #[inline]
    pub fn number(&self) -> u32 {
        u32::try_from(self.line()).unwrap_or(u32::MAX)
    }

    /// Trimmed; empty if the file lacks the column.
    #[inline(always)]
    pub fn text(&self, column: usize) -> &'r str {
        let cell = self.record.cell(self.table.layout.positions[column]);
        match cell.as_bytes() {
            // The apostrophe that keeps a spreadsheet from taking text for a formula.
            [b'\'', b'=' | b'+' | b'-' | b'@', ..] => &cell[1..],
            _ => cell,
        }
    }

    /// Text that may be empty, but not a spreadsheet's error or a number that has lost digits.
    #[inline(always)]
    pub fn id(&self, column: usize) -> Option<&'r str> {
        let at = self.table.layout.positions[column];
        if at >= self.record.width() {
            return Some("");
        }
        let cell = self.record.cell(at);
        match cell.as_bytes() {
            [b'\'' | b'#', ..] | [_, b'.' | b',' | b'E', ..] => self.unusual_id(column),
            _ => self.record.formatted_id(at).or(Some(cell)),
        }
    }

    fn unusual_id(&self, column: usize) -> Option<&'r str> {
        if let Some(formatted) = self.record.formatted_id(self.table.layout.positions[column]) {
            return Some(formatted);
        }
        let text = self.text(column);
        match text.as_bytes() {
            [b'\'', b'0'..=b'9', ..] => Some(&text[1..]),
            [b'#', ..] => self.checked(column, spreadsheet_error(text).map_or(Ok(text), Err)),
            [b'1'..=b'9', b'.' | b',', ..] | [b'1'..=b'9', b'E', b'+', ..] if is_shortened(text) => {
                self.reject(column, "has lost digits to exponent form; format the column as text, and export it again from its source")
            }
            _ => Some(text),
        }
    }

    #[inline(always)]
    pub fn date(&self, column: usize) -> Option<Date> {
        self.date_until(column, date::LAST_SHORT_YEAR)
    }

    /// A date such as a birth's, whose two-digit year is the latest that is not after `last_year`.
    #[inline(always)]
    pub fn date_until(&self, column: usize, last_year: i32) -> Option<Date> {
        let text = self.filled(column)?;
        let Some(date) = self.table.last_date.iso(text) else {
            return self.checked(column, self.table.conventions.date(text, self.line(), last_year));
        };
        if self.form(column) == Form::Date {
            self.table.conventions.note_true_date(date, self.line());
        }
        Some(date)
    }

    #[inline]
    pub fn amount(&self, column: usize) -> Option<Cents> {
        self.table.amounts[column].or_else(|| {
            let (text, form) = (self.filled(column)?, self.form(column));
            let declared = &self.table.columns[column];
            self.checked(column, self.table.conventions.cents(declared, text, form, self.line()))
        })
    }

    /// An amount that counts thousands or millions, which may then have more than two decimals.
    #[inline]
    pub fn amount_in(&self, column: usize, unit: Denomination) -> Option<Cents> {
        if unit == Denomination::Dollars {
            return self.amount(column);
        }
        let written = match self.table.amounts[column] {
            Some(cents) => money::dollars(cents),
            None => match self.printed(column)? {
                (_, true) => return self.reject(column, "is not an amount; write it like 1234.50"),
                (written, false) => written,
            },
        };
        self.in_cents(column, written, unit)
    }

    /// `written`, which `column` gave, as so many of `unit`.
    pub fn in_cents(&self, column: usize, written: Decimal, unit: Denomination) -> Option<Cents> {
        match number::shifted(written, unit.zeros()).map(number::cents) {
            Some(Ok(cents)) => Some(cents),
            Some(Err(number::NotCents::Fraction)) => {
                self.reject(column, "comes to a fraction of a cent; round it")
            }
            _ => self.reject(
                column,
                "comes to more than the limit of ten trillion dollars; check its unit",
            ),
        }
    }

    /// The unit that a cell names; `otherwise` if it is empty.
    #[inline(always)]
    pub fn denomination(
        &self,
        column: usize,
        otherwise: Option<Denomination>,
    ) -> Option<Denomination> {
        match self.text(column) {
            "" => Some(otherwise.unwrap_or_default()),
            name => Denomination::named(name).or_else(|| {
                self.reject(column, "is unknown; write dollars, thousands or millions")
            }),
        }
    }

    /// From a pair of columns, of which one may be empty.
    pub fn debit_less_credit(&self, debit: usize, credit: usize) -> Option<Cents> {
        match [debit, credit].map(|column| self.optional(column, Self::amount)) {
            [Some(None), Some(None)] => {
                let [debit, credit] = [debit, credit].map(|column| self.table.columns[column].name);
                self.problem(format!(
                    "{debit} and {credit} are both empty; fill one in, or remove the row"
                ));
                None
            }
            [debit, credit] => Some(debit?.unwrap_or(0) - credit?.unwrap_or(0)),
        }
    }

    /// The number as printed, with its decimals, and whether a percent sign follows it.
    pub fn printed(&self, column: usize) -> Option<(Decimal, bool)> {
        let (text, form) = (self.filled(column)?, self.form(column));
        self.checked(column, self.table.conventions.number(text, form, self.line()))
    }

    /// `2.5%` is 0.025.
    pub fn decimal(&self, column: usize) -> Option<Decimal> {
        let (value, is_percent) = self.printed(column)?;
        if is_percent { number::shifted(value, -2) } else { Some(value) }
    }

    pub fn integer(&self, column: usize) -> Option<i64> {
        if let Ok(value) = self.text(column).parse() {
            return Some(value);
        }
        let value = self.decimal(column)?;
        let whole = i64::try_from(value).ok().filter(|_| value.fract().is_zero());
        whole.or_else(|| self.reject(column, "is not a whole number; write it like 12"))
    }

    pub fn fiscal_year(&self, column: usize) -> Option<i32> {
        date::fiscal_year(self.filled(column)?).or_else(|| {
            self.reject(column, "is not a fiscal year; write the year that it ends in, like 2011")
        })
    }

    /// `Some(None)` for an empty cell, as in `row.optional(AGE, Row::integer)`.
    #[inline]
    pub fn optional<T>(
        &self,
        column: usize,
        read: impl FnOnce(&Self, usize) -> Option<T>,
    ) -> Option<Option<T>> {
        if self.text(column).is_empty() { Some(None) } else { read(self, column).map(Some) }
    }

    /// Text that must be there.
    #[inline(always)]
    pub fn filled(&self, column: usize) -> Option<&'r str> {
        let text = self.text(column);
        if text.is_empty() {
            self.report_empty(column);
        }
        Some(text).filter(|text| !text.is_empty())
    }

    #[cold]
    fn report_empty(&self, column: usize) {
        let name = self.table.columns[column].name;
        self.problem(format!("{name} is empty; fill it in, or remove the row"));
    }

    /// Reports a cell: `reason` follows its column and text, and says what to do. Gives `None`.
    #[cold]
    pub fn reject<T>(&self, column: usize, reason: &str) -> Option<T> {
        let name = self.table.columns[column].name;
        self.problem(format!("{name} {} {reason}", quoted(self.text(column))));
        None
    }

    #[cold]
    pub fn problem(&self, message: impl Into<String>) {
        self.problems.borrow_mut().push(Problem::at(&self.table.input.name, self.line(), message));
    }

    #[inline]
    fn form(&self, column: usize) -> Form {
        self.record.form(self.table.layout.positions[column])
    }

    fn checked<T>(&self, column: usize, read: Result<T, Unreadable>) -> Option<T> {
        match read {
            Ok(value) => Some(value),
            Err(unreadable) => self.reject(column, &self.table.conventions.news(unreadable)?),
        }
    }
}

fn is_shortened(text: &str) -> bool {
    text.contains(['E', 'e']) && text.replace(',', ".").parse::<f64>().is_ok()
}

impl Table<'_> {
    /// The next row of data, which reports its faults to `problems`.
    #[inline(always)]
    pub fn next_row<'r>(&'r mut self, problems: &'r mut Problems) -> Result<Option<Row<'r>>> {
        while self.source.advance()? {
            let is_sound = self.read_amounts();
            let record = self.source.record();
            let is_ordinary = is_sound
                && self.is_regular(record)
                && self.is_plainly_data(record)
                && !self.may_have_cut_amount(record);
            if is_ordinary || self.is_data_after_all(is_sound, problems) {
                self.count_row();
                let (record, problems) = (self.source.record(), RefCell::new(problems));
                return Ok(Some(Row { table: self, record, problems }));
            }
        }
        self.conventions.half_converted_dates().into_iter().for_each(|it| problems.push(it));
        self.conventions.maybe_year_first().into_iter().for_each(|it| problems.warn(it));
        self.input.check_unchanged()?;
        Ok(None)
    }

    #[inline(always)]
    fn is_regular(&self, record: Record<'_>) -> bool {
        record.flaw.is_none()
            && record.width() == self.named_width
            && record.width() == self.layout.names.len()
    }

    /// Looks into a row that is not ordinary, and reports what is wrong with it.
    #[inline(never)]
    fn is_data_after_all(&mut self, is_sound: bool, problems: &mut Problems) -> bool {
        let is_data = (self.is_regular(self.source.record()) || self.check_shape(problems))
            && ((is_sound && self.is_plainly_data(self.source.record()))
                || self.sort_out(problems))
            && self.check_cells(problems);
        if is_data {
            self.refuse_cut_amount(problems);
        }
        is_data
    }
}
