//! A file's daily or weekly statements, as one for each account.

use foldhash::HashMap;

use super::model::Statement;
use crate::calendar::Date;
use crate::error::{Problem, Result};
use crate::money::{amount, dollars};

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
                parts.sort_by_key(Self::ends_on);
            }
            let mut parts = parts.into_iter();
            let first = parts.next().unwrap_or_default();
            parts
                .try_fold(first, Self::followed_by)
                .map_err(|why| Problem::in_file(file, why).into())
        };
        accounts.into_iter().map(join_account).collect()
    }

    fn ends_on(&self) -> Option<Date> {
        let last_line = || self.lines.iter().map(|line| line.date).max();
        self.last_day.or(self.closing.and_then(|balance| balance.date)).or_else(last_line)
    }

    fn followed_by(mut self, next: Self) -> Result<Self, String> {
        if let (Some(closed), Some(opened)) = (self.closing, next.opening)
            && closed.cents != opened.cents
        {
            let name =
                |part: &Self| part.ends_on().map_or("one".into(), |day| format!("that of {day}"));
            return Err(format!(
                "of the statements{}, {} closes at {}, and {} opens at {}; one is missing or repeated, so download the period again",
                self.account.as_ref().map(|id| format!(" for account {id:?}")).unwrap_or_default(),
                name(&self),
                amount(dollars(closed.cents)),
                name(&next),
                amount(dollars(opened.cents)),
            ));
        }
        self.lines.extend(next.lines);
        Ok(Self { closing: next.closing, last_day: next.last_day, ..self })
    }
}
