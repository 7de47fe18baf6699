//! A file's daily or weekly statements, as one for each account.

use foldhash::HashMap;

use super::bank_file::shown;
use super::model::{Statement, StatementLine};
use crate::calendar::Date;
use crate::error::{Problem, Result};
use crate::import::spelling::quoted;

impl Statement {
    /// One statement for each account, in the order that they first appear. Each of an account's
    /// must open where the one before it closed.
    pub fn join(statements: Vec<Self>, file: &str) -> Result<Vec<Self>> {
        let (mut accounts, mut positions) = (Vec::<Vec<Self>>::new(), HashMap::default());
        for statement in statements {
            let key = (statement.account.clone(), statement.currency.clone());
            let position = *positions.entry(key).or_insert(accounts.len());
            accounts.resize_with(accounts.len().max(position + 1), Vec::new);
            accounts[position].push(statement);
        }
        let join_account = |mut parts: Vec<Self>| {
            if parts.iter().all(|part| part.ends_on().is_some()) {
                parts.sort_by_cached_key(Self::ends_on);
            }
            if let Some(why) = parts.windows(2).find_map(|pair| pair[0].break_before(&pair[1])) {
                return Err(Problem::in_file(file, why).into());
            }
            Ok(parts.into_iter().reduce(Self::followed_by).unwrap_or_default())
        };
        accounts.into_iter().map(join_account).collect()
    }

    fn ends_on(&self) -> Option<Date> {
        let last_line = || self.lines.iter().map(|line| line.date).max();
        self.last_day.or(self.closing.and_then(|balance| balance.date)).or_else(last_line)
    }

    /// Why `next` cannot be the statement after this one.
    fn break_before(&self, next: &Self) -> Option<String> {
        let name =
            |part: &Self| part.ends_on().map_or("one".into(), |day| format!("that of {day}"));
        let is_same = |(one, other): (&StatementLine, &StatementLine)| {
            *one == StatementLine { line: one.line, ..other.clone() }
        };
        let is_repeated = !self.lines.is_empty()
            && (self.lines.len(), self.opening) == (next.lines.len(), next.opening)
            && self.lines.iter().zip(&next.lines).all(is_same);
        let implied = || Some(i128::from(next.closing?.cents) - next.net());
        let opened = next.opening.map(|it| it.cents.into()).or_else(implied);
        let what = match self.closing.map(|it| i128::from(it.cents)).zip(opened) {
            _ if is_repeated => format!("{} is there twice", name(next)),
            Some((closed, opened)) if closed != opened => format!(
                "{} closes at {}, and {} opens at {}, so one is missing or overlaps",
                name(self),
                shown(closed),
                name(next),
                shown(opened)
            ),
            _ => return None,
        };
        let account = self.account.as_ref().map(|id| format!(" for account {}", quoted(id)));
        Some(format!(
            "of the statements{}, {what}; download the period again",
            account.unwrap_or_default()
        ))
    }

    fn followed_by(mut self, next: Self) -> Self {
        // A report of no lines and no balance leaves the balance as it was.
        let closing = next.closing.or(self.closing.filter(|_| next.lines.is_empty()));
        let opening = self.opening.or(next.opening.filter(|_| self.lines.is_empty()));
        self.lines.extend(next.lines);
        Self { opening, closing, last_day: next.last_day, ..self }
    }
}
