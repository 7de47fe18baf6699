//! One cell of a census row. What cannot be read gives `None`, and is already reported.

use rust_decimal::Decimal;

use crate::calendar::Date;
use crate::event::{Birth, Sex, Years};
use crate::import::Row;
use crate::money::{self, Cents};

const MAX_AGE: i32 = 130;
const MAX_COUNT: i64 = 100_000_000;

pub(super) fn short<'r>(row: &Row<'r>, column: usize, most: usize) -> Option<&'r str> {
    Some(row.text(column))
        .filter(|text| text.len() <= most)
        .or_else(|| row.reject(column, &format!("is too long; shorten it to {most} bytes")))
}

pub(super) fn amount(row: &Row<'_>, column: usize) -> Option<Cents> {
    Some(row.amount(column)?).filter(|&cents| cents >= 0).or_else(|| {
        row.reject(column, "is below zero; state the amount itself, not a change in it")
    })
}

pub(super) fn count(row: &Row<'_>, column: usize, member: usize) -> Option<u32> {
    match row.integer(column)? {
        count if count != 1 && !row.text(member).is_empty() => row.reject(
            column,
            "must be 1 in a row that names a member; leave the member out of a grouped row",
        ),
        count @ 0..=MAX_COUNT => Some(count as u32),
        _ => row.reject(
            column,
            &format!("is not from 0 to {}; correct it", money::amount(MAX_COUNT.into())),
        ),
    }
}

fn is_any(text: &str, words: &[&str]) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(text))
}

pub(super) fn sex(row: &Row<'_>, column: usize) -> Option<Option<Sex>> {
    match row.text(column) {
        text if is_any(text, &["", "u", "x", "unknown"]) => Some(None),
        text if is_any(text, &["m", "male", "man", "men"]) => Some(Some(Sex::Male)),
        text if is_any(text, &["f", "female", "woman", "women"]) => Some(Some(Sex::Female)),
        _ => row.reject(column, "is not known; write M or F, or leave it empty"),
    }
}

pub(super) fn flag(row: &Row<'_>, column: usize) -> Option<bool> {
    match row.text(column) {
        text if is_any(text, &["y", "yes", "true", "1"]) => Some(true),
        text if is_any(text, &["n", "no", "false", "0"]) => Some(false),
        _ => row.reject(column, "is not known; write yes or no, or leave it empty"),
    }
}

pub(super) fn years(row: &Row<'_>, column: usize, most: i32) -> Option<Years> {
    let text = row.text(column);
    if let Some(whole) = text.parse().ok().filter(|whole| (0..=most).contains(whole)) {
        return Some(Years(whole * Years::ONE));
    }
    let value =
        Some(row.decimal(column)?).filter(|value| (Decimal::ZERO..=most.into()).contains(value));
    let parts = value
        .and_then(|value| i32::try_from(money::round(value * Decimal::from(Years::ONE), 0)).ok());
    parts.map(Years).or_else(|| {
        row.reject(column, &format!("is not from 0 to {most}; write it in years, like 12.5"))
    })
}

pub(super) fn past_date(row: &Row<'_>, column: usize, date: Date) -> Option<Date> {
    Some(row.date_until(column, date.year())?).filter(|&day| day <= date).or_else(|| {
        row.reject(column, &format!("is after the row's date, {date}; correct whichever is wrong"))
    })
}

pub(super) fn birth(
    row: &Row<'_>,
    (born_in, age_in): (usize, usize),
    date: Date,
    on: Date,
) -> Option<Birth> {
    let born = row.optional(born_in, |row, column| past_date(row, column, date));
    let age = row.optional(age_in, |row, column| years(row, column, MAX_AGE));
    let Some(born) = born? else {
        return Some(age?.map(|age| Birth::aged(age, on)).unwrap_or_default());
    };
    let exact = Years::between(born, date);
    if exact.completed() > MAX_AGE {
        return row.reject(
            born_in,
            &format!(
                "gives an age above {MAX_AGE}; correct it, or leave it empty if it is not known"
            ),
        );
    }
    if age?.is_some_and(|age| (age.0 - exact.0).abs() > Years::ONE) {
        return row.reject(
            age_in,
            &format!(
                "does not fit the birth date, which gives {}; correct whichever is wrong",
                exact.completed()
            ),
        );
    }
    Some(Birth::on(born))
}
