//! Finds what lies behind a difference: between a bank's statement and the books, or between the
//! books and the statement of net assets.

mod balances;
mod books;
mod causes;
mod matching;
mod options;
mod pairing;

mod tally;

use std::ops::RangeInclusive;

use balances::Balances;
use books::{Books, Unmatched};
pub(crate) use causes::likely_causes;
pub(crate) use matching::How;
use matching::Movement;
use options::REFERENCE_REACH_DAYS;
pub(crate) use options::{Options, Selector};
pub(crate) use tally::Tally;

use crate::calendar::Date;
use crate::error::{Error, Result};
use crate::event::{Kind, Nature};
use crate::history::History;
use crate::import::{Statement, StatementLine};
use crate::money::Cents;
use crate::replay::Fund;

/// A statement line, and what it was matched to.
pub(crate) struct Line {
    pub stated: StatementLine,
    pub how: Option<How>,
    pub entries: u64,
    /// The first of them; for an unmatched line, one that has its reference.
    pub entry: Option<books::Known>,
}

pub(crate) struct Reconciliation {
    pub options: Options,
    pub period: RangeInclusive<Date>,
    pub balances: Balances,
    pub lines: Vec<Line>,
    /// Recorded in the period, and not on the statement.
    pub unmatched: Vec<Unmatched>,
    pub money_in: Tally,
    pub money_out: Tally,
    /// On the statement, and recorded before or after the period.
    pub recorded_outside: Tally,
    /// Recorded within the window of the period's ends, and not on the statement.
    pub unmatched_nearby: Tally,
}

pub(crate) fn reconcile(
    history: &History,
    fund: &Fund,
    statement: Statement,
    options: Options,
) -> Result<Reconciliation> {
    let period = period(&statement, &options)?;
    let balances = Balances::of(&statement, options.opening, options.closing);
    let mut stated = statement.lines;
    stated.retain(|line| line.cents != 0);
    let books = Books::read(history, fund, &stated, &period, &options)?;
    let movement = |line: &StatementLine| Movement {
        date: line.date,
        cents: line.cents,
        reference: books.reference(&line.reference),
    };
    let movements: Vec<Movement> = stated.iter().map(movement).collect();
    let matches =
        matching::matches(&movements, &books.flows, options.window, REFERENCE_REACH_DAYS, &period);

    let line = |(stated, how)| Line { stated, how, entries: 0, entry: None };
    let mut lines: Vec<Line> = stated.into_iter().zip(matches.of_line).map(line).collect();
    let [mut money_in, mut money_out, mut recorded_outside, mut unmatched_nearby] =
        [Tally::default(); 4];
    let (mut open, mut open_by_reference) = (Vec::new(), foldhash::HashMap::default());
    for (position, (flow, line)) in books.flows.iter().zip(matches.line_of).enumerate() {
        let Movement { date, cents, reference } = flow.movement;
        let is_inside = period.contains(&date);
        if is_inside {
            if cents > 0 { &mut money_in } else { &mut money_out }.add(cents);
        }
        match line.map(|line| &mut lines[line as usize]) {
            Some(line) => {
                line.entries += 1;
                line.entry.get_or_insert(books.known(position));
                if !is_inside {
                    recorded_outside.add(cents);
                }
            }
            None if is_inside => {
                open.push(position);
                open_by_reference.entry(reference).or_insert(position);
            }
            None if books.near.contains(&date) => unmatched_nearby.add(cents),
            None => {}
        }
    }
    for (line, movement) in lines.iter_mut().zip(&movements) {
        if line.how.is_none() && movement.reference != 0 {
            line.entry = open_by_reference.get(&movement.reference).map(|&at| books.known(at));
        }
    }
    let unmatched = books.describe(history, fund, &open, options.itemize)?;
    Ok(Reconciliation {
        options,
        period,
        balances,
        lines,
        unmatched,
        money_in,
        money_out,
        recorded_outside,
        unmatched_nearby,
    })
}

/// The statement's dates. An end with no dated balance runs on to a month's end within the window.
fn period(statement: &Statement, options: &Options) -> Result<RangeInclusive<Date>> {
    let [opened, closed] = [statement.opening, statement.closing].map(|balance| balance?.date);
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

impl Reconciliation {
    pub fn statement_only(&self) -> impl Iterator<Item = &Line> {
        self.lines.iter().filter(|line| line.how.is_none())
    }

    pub fn statement_tally(&self) -> Tally {
        let mut tally = Tally::default();
        self.statement_only().for_each(|line| tally.add(line.stated.cents));
        tally
    }

    pub fn books_tally(&self, is_outstanding: bool) -> Tally {
        let entries =
            self.unmatched.iter().filter(|entry| self.is_outstanding(entry) == is_outstanding);
        entries.fold(Tally::default(), |sum, entry| Tally {
            count: sum.count + entry.tally.count,
            cents: sum.cents + entry.tally.cents,
        })
    }

    /// Recorded so late that it may yet appear on the next statement.
    pub fn is_outstanding(&self, entry: &Unmatched) -> bool {
        self.period.end().days_since(entry.date) < self.options.window
    }

    /// The opening balance, carried through the books and the items on one side only.
    pub fn proved_closing(&self) -> Option<i128> {
        let books = self.money_in.cents + self.money_out.cents + self.recorded_outside.cents;
        let books_only: i128 = self.unmatched.iter().map(|entry| entry.tally.cents).sum();
        let statement_only: i128 =
            self.statement_only().map(|line| i128::from(line.stated.cents)).sum();
        Some(self.balances.opening? + books - books_only + statement_only)
    }

    /// The stated closing balance less the proved one.
    pub fn difference(&self) -> Option<i128> {
        Some(self.balances.closing? - self.proved_closing()?)
    }

    /// Each line's event is a suggestion, from its direction and its words. A line whose reference
    /// is recorded with another amount needs a correction instead, and is left out.
    pub fn suggested_events(&self) -> impl Iterator<Item = (&StatementLine, Kind, Cents)> {
        self.statement_only().filter(|line| line.entry.is_none()).map(|Line { stated, .. }| {
            let description = stated.description.to_lowercase();
            let says = |words: &[&str]| {
                description.split(|c: char| !c.is_alphabetic()).any(|word| words.contains(&word))
            };
            let kind = match stated.cents > 0 {
                true if says(&["interest", "dividend", "dividends", "coupon"]) => {
                    Kind::InvestmentIncome
                }
                true => Kind::OtherIncome,
                false if says(&["fee", "fees", "charge", "charges"]) => Kind::Expense,
                false => Kind::OtherDeduction,
            };
            let cents = if kind.nature() == Nature::Inflow { stated.cents } else { -stated.cents };
            (stated, kind, cents)
        })
    }

    pub fn is_clean(&self) -> bool {
        let is_allowed = |entry| self.options.allow_outstanding && self.is_outstanding(entry);
        self.statement_only().next().is_none()
            && self.unmatched.iter().all(is_allowed)
            && self.balances.jumps.is_empty()
            && self.difference().unwrap_or(0) == 0
    }
}
