//! A statement's opening and closing balances, and whether its running balance follows its lines.

use crate::import::{Statement, StatementLine};
use crate::money::Cents;

pub(crate) struct Balances {
    pub opening: Option<i128>,
    pub closing: Option<i128>,
    pub jumps: Vec<Jump>,
}

/// A running balance that the lines before it do not lead to.
pub(crate) struct Jump {
    pub line: u64,
    pub expected: i128,
    pub stated: i128,
}

impl Balances {
    /// Each is as given, or as the statement states it, or as its running balance implies.
    pub fn of(statement: &Statement, opening: Option<Cents>, closing: Option<Cents>) -> Self {
        let lines = &statement.lines;
        let (forward, backward) = (Self::running(lines.iter()), Self::running(lines.iter().rev()));
        // Many banks list the newest line first, and on one day only the balances can tell.
        let dates = lines.first().zip(lines.last()).map(|(first, last)| last.date.cmp(&first.date));
        let order = backward.jumps.len().cmp(&forward.jumps.len());
        let running =
            if dates.is_some_and(|dates| order.then(dates).is_lt()) { backward } else { forward };
        let [opening, closing] = [(opening, statement.opening), (closing, statement.closing)]
            .map(|(given, stated)| given.or(stated.map(|stated| stated.cents)).map(i128::from));
        Self {
            opening: opening.or(running.opening),
            closing: closing.or(running.closing),
            ..running
        }
    }

    /// Some statements give the balance only on each day's last line.
    fn running<'a>(lines: impl Iterator<Item = &'a StatementLine>) -> Self {
        let (mut opening, mut last, mut since, mut jumps) = (None, None, 0, Vec::new());
        for line in lines {
            since += i128::from(line.cents);
            let Some(stated) = line.balance.map(i128::from) else { continue };
            let expected = last.unwrap_or(*opening.get_or_insert(stated - since)) + since;
            if expected != stated {
                jumps.push(Jump { line: line.line, expected, stated });
            }
            (last, since) = (Some(stated), 0);
        }
        Self { opening, closing: last.map(|last| last + since), jumps }
    }
}
