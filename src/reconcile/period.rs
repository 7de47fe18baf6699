//! The days that a statement covers, and whether it takes up where the last one left off.

use std::ops::RangeInclusive;

use super::memory::Last;
use super::options::Options;
use crate::calendar::Date;
use crate::error::{Error, Result};
use crate::import::Statement;
use crate::money::{amount, dollars};

/// A weekend and a holiday may lie between one statement's dates and the next's.
const SLACK_DAYS: i32 = 5;

pub(super) fn month_start(date: Date) -> Date {
    Date::clamped(date.year(), date.month(), 1)
}

pub(super) fn month_end(date: Date) -> Date {
    Date::clamped(date.year(), date.month(), 31)
}

/// The first and last days, where the user or the statement says them.
fn stated_ends(statement: &Statement, options: &Options) -> [Option<Date>; 2] {
    let [opened, closed] = [statement.opening, statement.closing].map(|balance| balance?.date);
    [options.from.or(statement.first_day).or(opened), options.to.or(statement.last_day).or(closed)]
}

/// The statement's dates. An end with no dated balance runs on to a month's end within the window.
pub(super) fn period(statement: &Statement, options: &Options) -> Result<RangeInclusive<Date>> {
    let [opened, closed] = stated_ends(statement, &Options::default());
    let dates = || statement.lines.iter().map(|line| line.date).chain(opened).chain(closed);
    let widened = |date: Date, day, stated: Option<Date>| {
        let edge = Date::clamped(date.year(), date.month(), day);
        if stated.is_none() && edge.days_since(date).abs() <= options.window { edge } else { date }
    };
    let from = options.from.or_else(|| Some(widened(dates().min()?, 1, opened)));
    let to = options.to.or_else(|| Some(widened(dates().max()?, 31, closed)));
    match from.zip(to) {
        Some((from, to)) if from <= to => Ok(from..=to),
        Some((from, to)) => Err(Error::refused(format!(
            "the period would run from {from} back to {to}; check --from and --to"
        ))),
        None => {
            Err(Error::refused("the statement has no lines; give its period with --from and --to"))
        }
    }
}

/// The gap or the overlap between the last recorded statement and this one, as a sentence.
pub(super) fn discontinuity(
    last: &Last,
    statement: &Statement,
    period: &RangeInclusive<Date>,
    opening: Option<i128>,
    options: &Options,
) -> Option<String> {
    let (start, commit, closed) = (*period.start(), last.commit, last.end);
    let balances = opening.zip(last.summary.closing);
    let first_line = statement.lines.iter().map(|line| line.date).min();
    let repeats_days = first_line.zip(last.summary.last_line).is_some_and(|(new, old)| new <= old);
    let is_joined = balances.is_some_and(|(opening, closing)| opening == closing);
    let is_overlap = *period.end() < closed
        || (repeats_days && (!is_joined || closed.days_since(start) > SLACK_DAYS));
    // Where either end is known only by a line's date, the days between may just have been quiet.
    let is_end_stated = last.summary.last_line != Some(closed);
    let skips_days = match stated_ends(statement, options)[0].filter(|_| is_end_stated) {
        Some(_) => start.days_since(closed) > SLACK_DAYS,
        None => start > month_end(month_end(closed).plus_days(1)),
    };
    let difference = balances.filter(|_| !is_joined).map(|(opening, closing)| {
        let [opening, closing, difference] =
            [opening, closing, (opening - closing).abs()].map(|cents| amount(dollars(cents)));
        format!(" It opens at {opening}, and that one closed at {closing}: a difference of {difference}.")
    });
    let (fault, remedy) = match () {
        () if is_overlap => ("An overlap", format!("Export it again, starting after {closed}.")),
        () if difference.is_some() => {
            ("A gap", "Reconcile the statement between them first.".to_owned())
        }
        () if skips_days => (
            "A gap",
            format!(
                "Reconcile the statement between them first; if no money moved, give --from {}.",
                closed.plus_days(1)
            ),
        ),
        () => return None,
    };
    let known = &last.summary.bank_account;
    let remedy = match statement.account.as_ref().filter(|it| !known.is_empty() && *it != known) {
        Some(own) => {
            format!("It is of bank account {own}, and that one of {known}: check --account.")
        }
        None => remedy,
    };
    Some(format!(
        "{fault}: this statement starts on {}, and the last one recorded, in commit {commit}, ends on \
         {closed}.{} {remedy}",
        first_line.map_or(start, |line| line.min(start)),
        difference.unwrap_or_default()
    ))
}
