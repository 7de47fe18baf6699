//! A file's date order, decimal mark and currency: stated, or learnt from its cells. Never guessed.

use std::cell::{Cell, OnceCell};

use rust_decimal::Decimal;

use super::header::{Column, Holds, Layout, Located};
use crate::calendar::{Date, YEARS};
use crate::error::Problem;
use crate::import::source::{Form, View};
use crate::import::spelling::date::{self, LAST_SHORT_YEAR, Written};
use crate::import::spelling::number::{self, NotCents, Numeral};
use crate::import::spelling::quoted;
use crate::import::{Input, ReadOptions};
use crate::money::Cents;
use crate::plan::{DateOrder, DecimalMark};

/// Why a cell was not read: the rest of a sentence that starts with its column and text.
pub(super) enum Unreadable {
    Because(String),
    /// One option cures every such cell, so only the first is reported.
    Unsettled(Setting, String),
}

#[derive(Clone, Copy)]
pub(super) enum Setting {
    DateOrder,
    DecimalMark,
}

impl From<&str> for Unreadable {
    fn from(reason: &str) -> Self {
        Self::Because(reason.into())
    }
}

/// A convention, and the cell that showed it unless the user stated it.
struct Settled<T> {
    value: T,
    witness: Option<(u64, String)>,
}

impl<T> Settled<T> {
    fn stated(value: Option<T>) -> OnceCell<Self> {
        value.map_or_else(OnceCell::new, |value| Self { value, witness: None }.into())
    }

    fn shown(value: T, line: u64, cell: &str) -> Self {
        Self { value, witness: Some((line, quoted(cell))) }
    }
}

pub(super) struct Conventions<'a> {
    input: &'a Input,
    columns: &'a [Column<'a>],
    view: View,
    order: OnceCell<Settled<DateOrder>>,
    mark: OnceCell<Settled<DecimalMark>>,
    currency: OnceCell<Settled<char>>,
    order_surveyed: OnceCell<()>,
    /// Once surveyed: whether some amount, such as `2,258`, is whole cents only as thousands.
    groups_with_commas: OnceCell<bool>,
    reported: [Cell<bool>; 2],
    /// Of a workbook's true dates: the line of the first whose day and month could be swapped,
    /// and whether any could not have been.
    swappable_date: OnceCell<u64>,
    has_late_day: Cell<bool>,
}

impl<'a> Conventions<'a> {
    pub fn new(
        input: &'a Input,
        options: &ReadOptions,
        columns: &'a [Column<'a>],
        view: View,
    ) -> Self {
        Self {
            input,
            columns,
            view,
            order: Settled::stated(options.date_order),
            mark: Settled::stated(options.decimal_mark),
            currency: OnceCell::new(),
            order_surveyed: OnceCell::new(),
            groups_with_commas: OnceCell::new(),
            reported: Default::default(),
            swappable_date: OnceCell::new(),
            has_late_day: Cell::new(false),
        }
    }

    /// The reason, unless an earlier cell has given it.
    pub fn news(&self, unreadable: Unreadable) -> Option<String> {
        match unreadable {
            Unreadable::Because(reason) => Some(reason),
            Unreadable::Unsettled(setting, reason) => {
                (!self.reported[setting as usize].replace(true)).then_some(reason)
            }
        }
    }

    pub fn date(&self, text: &str, line: u64, last_year: i32) -> Result<Date, Unreadable> {
        let written = Written::parse(text, last_year).ok_or_else(|| not_a_date(text))?;
        let (month_first, day_first) = match written {
            Written::Certain(date) => return Ok(date),
            Written::Ordered { month_first, day_first, .. } => (month_first, day_first),
        };
        if let Some(order) = written.evidence() {
            self.order.get_or_init(|| Settled::shown(order, line, text));
        } else if self.order.get().is_none() && month_first != day_first {
            self.order_surveyed.get_or_init(|| self.survey_dates());
        }
        match (self.order.get(), month_first.zip(day_first)) {
            (Some(order), _) => written.with(order.value).ok_or_else(|| {
                let (name, described) = (order.value.name(), order.value.described());
                Unreadable::Because(match &order.witness {
                    Some((line, cell)) => format!(
                        "is not a date with {described}, as {cell} on line {line} has it; correct one of them, or say which is right with --date-order"
                    ),
                    None => format!(
                        "is not a date in the stated order, {name}; correct it, or give the file's own order with --date-order"
                    ),
                })
            }),
            (None, Some((one, other))) if one == other => Ok(one),
            (None, Some((one, other))) => Err(Unreadable::Unsettled(
                Setting::DateOrder,
                format!(
                    "could be {} or {}, and no date in the file settles which; give --date-order mdy or --date-order dmy, or set date_order in the plan",
                    one.long(),
                    other.long()
                ),
            )),
            (None, None) => Err("is a date only with the year first; if it is, give --date-order ymd".into()),
        }
    }

    pub fn note_true_date(&self, date: Date, line: u64) {
        if date.day() > 12 {
            self.has_late_day.set(true);
        } else if date.day() != date.month() {
            self.swappable_date.get_or_init(|| line);
        }
    }

    /// `24/06/15` shows that the month is not first, but the year could be.
    pub fn maybe_year_first(&self) -> Option<Problem> {
        let (line, cell) = self.order.get()?.witness.as_ref()?;
        Written::parse(cell.trim_matches('"'), LAST_SHORT_YEAR)?.with(DateOrder::Ymd)?;
        let message = format!(
            "read {cell} and its like with the year last; if it comes first, give --date-order ymd"
        );
        Some(Problem::at(&self.input.name, *line, message))
    }

    /// A spreadsheet that opens dates in the wrong order swaps those it can, and leaves the rest as text.
    pub fn half_converted_dates(&self) -> Option<Problem> {
        let (line, cell) = self.order.get()?.witness.as_ref()?;
        let swappable = self.swappable_date.get().filter(|_| !self.has_late_day.get())?;
        let message = format!(
            "{cell} is text among true dates that all fall on days 1 to 12, so the spreadsheet may have swapped their days and months; check those, such as line {swappable}, and if they are right give --date-order"
        );
        Some(Problem::at(&self.input.name, *line, message))
    }

    #[inline]
    pub fn plain_cents(&self, text: &str, form: Form) -> Option<Cents> {
        let mark = match form {
            Form::Number => Some(DecimalMark::Point),
            Form::Text | Form::Date | Form::Error => self.mark.get().map(|mark| mark.value),
        };
        number::plain_cents(text, mark)
    }

    pub fn cents(
        &self,
        column: &Column<'_>,
        text: &str,
        form: Form,
        line: u64,
    ) -> Result<Cents, Unreadable> {
        let numeral = Numeral::parse(text).filter(|numeral| !numeral.is_percent);
        let numeral =
            numeral.ok_or_else(|| not_a_number(text, "an amount; write it like 1234.50"))?;
        if numeral.is_shortened && form == Form::Text {
            return Err("has lost digits to exponent form; format the column as numbers with two decimals, and export it again".into());
        }
        if let Some(currency) = numeral.currency {
            let first = self.currency.get_or_init(|| Settled::shown(currency, line, text));
            if let Some((line, cell)) = first.witness.as_ref().filter(|_| first.value != currency) {
                return Err(Unreadable::Because(format!(
                    "is in another currency than {cell} on line {line}; convert it, as a ledger has one currency"
                )));
            }
        }
        let sign = match (numeral.side, column.positive) {
            (Some(_), None) => {
                return Err("is marked CR or DR; write it as positive in the event's own direction, or read the file with --map".into());
            }
            (Some(side), Some(positive)) if side != positive => -1,
            _ => 1,
        };
        match number::cents(self.value(&numeral, text, form, line, true)?) {
            Ok(cents) => Ok(sign * cents),
            Err(NotCents::Fraction) => {
                Err("has a fraction of a cent; round it to two decimals".into())
            }
            Err(NotCents::TooLarge) => {
                Err("is more than the limit of ten trillion; check the cell".into())
            }
        }
    }

    /// As written, and whether a percent sign follows it.
    pub fn number(&self, text: &str, form: Form, line: u64) -> Result<(Decimal, bool), Unreadable> {
        let numeral = Numeral::parse(text).filter(|numeral| numeral.side.is_none());
        let numeral = numeral.ok_or_else(|| not_a_number(text, "a number; write it like 12.5"))?;
        Ok((self.value(&numeral, text, form, line, false)?, numeral.is_percent))
    }

    fn value(
        &self,
        numeral: &Numeral,
        text: &str,
        form: Form,
        line: u64,
        is_money: bool,
    ) -> Result<Decimal, Unreadable> {
        let is_plain = form == Form::Number || numeral.with_point == numeral.with_comma;
        if let Some(value) = numeral.with_point.filter(|_| is_plain) {
            return Ok(value);
        }
        if let Some(mark) = numeral.evidence() {
            self.mark.get_or_init(|| Settled::shown(mark, line, text));
        }
        let groups_with_commas = self.mark.get().is_none()
            && *self.groups_with_commas.get_or_init(|| self.survey_numbers());
        if let Some(mark) = self.mark.get() {
            let name = mark.value.name();
            return numeral.with(mark.value).ok_or_else(|| {
                Unreadable::Because(match &mark.witness {
                    Some((line, cell)) => format!(
                        "is not a number with a decimal {name}, as {cell} on line {line} has; correct one of them, or say which is right with --decimal-mark"
                    ),
                    None => format!(
                        "is not a number with the stated decimal {name}; correct it, or give the file's own mark with --decimal-mark"
                    ),
                })
            });
        }
        // Where the comma is the decimal mark, files are not separated by it.
        let is_point = match self.view.separator() {
            Some(b',') => text.contains(',') || !is_money,
            Some(b';') => false,
            _ => text.contains(',') && groups_with_commas,
        };
        numeral.with_point.filter(|_| is_point).ok_or_else(|| {
            let shown = |value: Option<Decimal>| value.unwrap_or_default().normalize();
            Unreadable::Unsettled(
                Setting::DecimalMark,
                format!(
                    "could be {} or {}, and no number in the file settles which; give --decimal-mark point or --decimal-mark comma, or set decimal_mark in the plan",
                    shown(numeral.with_point),
                    shown(numeral.with_comma)
                ),
            )
        })
    }

    fn survey_dates(&self) {
        self.survey(&[Holds::Date], |_, text, line| {
            let written = date::iso(text).is_none().then(|| Written::parse(text, LAST_SHORT_YEAR));
            let order = written.flatten().and_then(Written::evidence);
            order
                .map(|order| self.order.get_or_init(|| Settled::shown(order, line, text)))
                .is_some()
        });
    }

    fn survey_numbers(&self) -> bool {
        let mut groups_with_commas = false;
        self.survey(&[Holds::Amount, Holds::Balance, Holds::Number], |column, text, line| {
            let Some(numeral) = Numeral::parse(text) else { return false };
            let is_fraction =
                numeral.with_comma.map(number::cents) == Some(Err(NotCents::Fraction));
            let is_dollars =
                text.contains(',') && text.trim_start_matches(['(', '-']).starts_with('$');
            groups_with_commas |= column.is_money() && (is_fraction || is_dollars);
            let mark = numeral.evidence();
            mark.map(|mark| self.mark.get_or_init(|| Settled::shown(mark, line, text))).is_some()
        });
        groups_with_commas
    }

    /// Reads ahead until `settles` accepts a text cell. The main pass meets any fault in the file,
    /// and any cell that contradicts this one.
    fn survey(&self, kinds: &[Holds], mut settles: impl FnMut(&Column<'_>, &str, u64) -> bool) {
        let Ok(Some(Located { mut source, mut layout, .. })) =
            Located::in_view(self.input, &self.view, self.columns)
        else {
            return;
        };
        while source.advance().unwrap_or(false) {
            let record = source.record();
            if let Some(repeated) = Layout::repeated(record, self.columns) {
                layout = repeated;
            }
            for (column, &at) in self.columns.iter().zip(&layout.positions) {
                let is_wanted = kinds.contains(&column.holds) && record.form(at) == Form::Text;
                if is_wanted && settles(column, record.cell(at), record.line) {
                    return;
                }
            }
        }
    }
}

/// What a spreadsheet leaves in a cell that it could not calculate or show.
pub(super) fn spreadsheet_error(text: &str) -> Option<Unreadable> {
    const ERRORS: [&str; 8] =
        ["#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!"];
    let reason = match text {
        _ if text.starts_with("###") => "is what a narrow column shows; widen it and export again",
        _ if ERRORS.contains(&text) => "is a spreadsheet error; correct the formula",
        _ => return None,
    };
    Some(reason.into())
}

fn not_a_number(text: &str, wanted: &str) -> Unreadable {
    spreadsheet_error(text).unwrap_or_else(|| Unreadable::Because(format!("is not {wanted}")))
}

fn not_a_date(text: &str) -> Unreadable {
    if text.parse::<f64>().is_ok_and(|serial| (10_000.0..80_000.0).contains(&serial)) {
        return "looks like a spreadsheet's serial number for a date; format the column as dates, and save it again".into();
    }
    spreadsheet_error(text).unwrap_or_else(|| {
        Unreadable::Because(format!(
            "is not a date from {} to {}; write it like 2010-06-30",
            YEARS.start(),
            YEARS.end()
        ))
    })
}
