//! The PostgreSQL store: two tables that are only ever inserted into.
//!
//! The head is the commit with the highest number. The primary key lets only one writer insert
//! the next number, which makes each append a compare-and-swap.

mod certificate;
mod connect;
mod parameters;
mod password;
mod session;
mod tables;
mod target;
mod tls;
mod write;

use std::sync::{Arc, Mutex, PoisonError};

use tokio_postgres::Row;
use tokio_postgres::error::SqlState;
use tokio_postgres::types::Type;

use self::connect::connect;
pub(crate) use self::parameters::is_keywords;
use self::session::{Failure, Parameters, Session, column};
use self::tables::Placement;
pub(crate) use self::target::Target;
use super::{Feed, Head, RecordVisitor, Store};
use crate::{Damage, Error, Hash, Options, Result};

const RECORDS_PER_QUERY: u64 = 1000;

/// One statement, so that both maxima are of one moment.
const HEAD: &str = "
    SELECT newest.number, newest.hash, blocks.number
    FROM (SELECT max(number) AS number FROM vested_blocks WHERE fund = $1) AS blocks
    LEFT JOIN (SELECT number, hash FROM vested_commits WHERE fund = $1
               ORDER BY number DESC LIMIT 1) AS newest ON true";
const RECORDS: &str = "
    SELECT number, hash, record FROM vested_commits
    WHERE fund = $1 AND number BETWEEN $2 AND $3 ORDER BY number";
const BLOCK: &str =
    "SELECT bytes FROM vested_blocks WHERE fund = $1 AND number = $2 AND place = $3";

pub(crate) struct PostgresStore {
    target: Target,
    options: Options,
    session: Mutex<Arc<Session>>,
}

fn number_in(row: &Row, index: usize) -> Option<u64> {
    column::<i64>(row, index)?.try_into().ok()
}

/// A malformed hash reads as zeros, which match no record.
fn hash_in(row: &Row, index: usize) -> Hash {
    let bytes = column::<&[u8]>(row, index).and_then(|bytes| <[u8; 32]>::try_from(bytes).ok());
    bytes.unwrap_or_default().into()
}

impl PostgresStore {
    pub fn connect(target: Target, options: &Options) -> Result<Self> {
        let session = Mutex::new(Arc::new(connect(&target, options)?));
        let store = Self { target, options: options.clone(), session };
        match tables::find(&store.session(), &store.target).map_err(|it| store.error(&it))? {
            Placement::Plain => {}
            Placement::OneOfSeveral(warning) => (options.notify)(&warning),
            Placement::Elsewhere(refusal) => return Err(Error::Refused(refusal)),
        }
        Ok(store)
    }

    fn sql(&self, statement: &str) -> String {
        tables::qualified(statement, &self.target)
    }

    fn session(&self) -> Arc<Session> {
        Arc::clone(&self.session.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn reconnect(&self) -> Result<Arc<Session>> {
        let fresh = Arc::new(connect(&self.target, &self.options)?);
        *self.session.lock().unwrap_or_else(PoisonError::into_inner) = Arc::clone(&fresh);
        Ok(fresh)
    }

    fn error(&self, failure: &Failure) -> Error {
        let target = &self.target;
        if failure.is(&SqlState::UNDEFINED_TABLE) {
            Error::NotFound(target.to_string())
        } else if failure.is(&SqlState::LOCK_NOT_AVAILABLE) {
            Error::still_busy(target, self.options.wait)
        } else if failure.is(&SqlState::READ_ONLY_SQL_TRANSACTION) && target.servers.len() > 1 {
            Error::Refused(format!("{target}: {failure}; add target_session_attrs=read-write"))
        } else if failure.is(&SqlState::INSUFFICIENT_PRIVILEGE)
            || failure.is(&SqlState::INVALID_SCHEMA_NAME)
            || failure.is(&SqlState::READ_ONLY_SQL_TRANSACTION)
        {
            Error::Refused(format!("{target}: {failure}"))
        } else {
            Error::Storage(format!("{target}: {failure}"))
        }
    }

    /// Rows never change, so a read needs no transaction, and can be repeated on a new connection.
    fn read(&self, sql: &str, parameters: &Parameters<'_>) -> Result<Vec<Row>> {
        let (session, sql) = (self.session(), &self.sql(sql));
        let outcome = match session.query(sql, parameters) {
            Err(failure) if failure.is_transient() || failure.is_disconnection() => {
                self.reconnect()?.query(sql, parameters)
            }
            other => other,
        };
        outcome.map_err(|failure| self.error(&failure))
    }
}

impl Store for PostgresStore {
    fn head(&self) -> Result<(Head, Option<Damage>)> {
        let rows = self.read(HEAD, &[(&self.target.fund, Type::TEXT)])?;
        let head = rows
            .first()
            .and_then(|row| Some(Head { number: number_in(row, 0)?, hash: hash_in(row, 1) }));
        let next = head.map_or(0, |head| head.number + 1);
        let orphans = rows.first().and_then(|row| number_in(row, 2)).filter(|&last| last >= next);
        let damage = orphans.map(|_| Damage::new(next, "its row is missing, though blocks remain"));
        match (head, damage) {
            (Some(head), damage) => Ok((head, damage)),
            (None, Some(damage)) => Err(damage.into()),
            (None, None) => Err(Error::NotFound(self.target.to_string())),
        }
    }

    fn records(&self, first: u64, last: u64, visit: &mut RecordVisitor<'_>) -> Result<()> {
        let mut next = first;
        while next <= last {
            let end = last.min(next + RECORDS_PER_QUERY - 1);
            let (fund, low, high) = (&self.target.fund, next as i64, end as i64);
            let range: &Parameters<'_> =
                &[(fund, Type::TEXT), (&low, Type::INT8), (&high, Type::INT8)];
            for row in self.read(RECORDS, range)? {
                if number_in(&row, 0) != Some(next) {
                    return Ok(());
                }
                visit(hash_in(&row, 1), column(&row, 2).unwrap_or_default())?;
                next += 1;
            }
            if next <= end {
                break;
            }
        }
        Ok(())
    }

    fn block(&self, commit: u64, position: u32) -> Result<Option<Vec<u8>>> {
        let (fund, number, place) = (&self.target.fund, commit as i64, i64::from(position));
        let key: &Parameters<'_> =
            &[(fund, Type::TEXT), (&number, Type::INT8), (&place, Type::INT8)];
        Ok(self.read(BLOCK, key)?.first().and_then(|row| column(row, 0)))
    }

    fn require_durable(&self, head: Head) -> Result<()> {
        self.confirm(head)
    }

    fn append(&mut self, from: Option<Head>, to: Head, feed: &mut Feed<'_>) -> Result<()> {
        if from.is_none() {
            self.create_tables()?;
        }
        match self.insert(from, to, feed) {
            Err(Error::HeadMoved) if from.is_none() => Err(Error::already_exists(&self.target)),
            other => other,
        }
    }
}
