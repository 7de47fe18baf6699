//! One append: one transaction, tried again when the server asks, and traced when it falls silent.

use std::fmt::Display;
use std::time::Duration;

use tokio_postgres::error::SqlState;
use tokio_postgres::types::Type;

use super::session::{Failure, LONGEST_WAIT, Outcome, Session, column};
use super::{PostgresStore, hash_in};
use crate::store::{Feed, Head, Item, Store};
use crate::{Error, Result};

const SCHEMA: &str = include_str!("schema.sql");
const TABLES: &str = "SELECT 1 FROM vested_commits, vested_blocks LIMIT 0";
const HASH: &str = "SELECT hash FROM vested_commits WHERE fund = $1 AND number = $2";
const INSERT_COMMIT: &str =
    "INSERT INTO vested_commits (fund, number, hash, record) VALUES ($1, $2, $3, $4)";
const INSERT_BLOCK: &str =
    "INSERT INTO vested_blocks (fund, number, place, bytes) VALUES ($1, $2, $3, $4)";
/// Bounds the wait for another writer, and the time that this one can hold the others up if it
/// freezes. A server set to acknowledge a commit before it is on its own disk and its synchronous
/// replicas' is overruled, as is one that would keep quiet about not having waited for them.
const SETTINGS: &str = "
    SELECT current_setting('fsync'),
           set_config('lock_timeout', $1, true),
           set_config('idle_in_transaction_session_timeout', '60s', true),
           set_config('client_min_messages', 'warning', true),
           CASE WHEN current_setting('synchronous_commit') <> 'remote_apply'
               THEN set_config('synchronous_commit', 'on', true) END";
const REPLICAS: &str = "SELECT current_setting('synchronous_standby_names')";
/// Changes nothing, but writes to the server's log, so its commit waits until the replicas have
/// that and all before it.
const BARRIER: &str = "
    SAVEPOINT barrier;
    INSERT INTO vested_commits (fund, number, hash, record) VALUES ('', -1, '', '');
    ROLLBACK TO barrier";

const ATTEMPTS: u32 = 10;
const FIRST_PAUSE: Duration = Duration::from_millis(2);

/// Why a transaction ended without a commit.
enum Stop {
    Database(Failure),
    Ledger(Error),
}

impl PostgresStore {
    /// Looks first, so that a writer with no right to create tables can still start a fund.
    pub(super) fn create_tables(&self) -> Result<()> {
        let (session, tables) = (self.session(), &self.sql(TABLES));
        let outcome = match session.execute(tables) {
            // If creating them fails because another command just did, they are there now.
            Err(failure) if failure.is(&SqlState::UNDEFINED_TABLE) => session
                .execute(&self.sql(SCHEMA))
                .or_else(|failure| session.execute(tables).or(Err(failure))),
            other => other,
        };
        outcome.map_err(|failure| self.error(&failure))
    }

    pub(super) fn insert(&self, from: Option<Head>, to: Head, feed: &mut Feed<'_>) -> Result<()> {
        let mut attempt = 0;
        loop {
            attempt += 1;
            let session = self.session();
            let failure = match self.stage(&session, from, feed) {
                Ok(()) => match session.commit() {
                    Ok(None) => return Ok(()),
                    Ok(Some(warning)) => return Err(self.unconfirmed(to, warning)),
                    Err(failure) if failure.is_transient() => failure,
                    Err(failure) => return self.trace(to, &failure),
                },
                Err(Stop::Database(failure)) => failure,
                Err(Stop::Ledger(error)) => {
                    let _ = session.execute("ROLLBACK");
                    return Err(error);
                }
            };
            self.abandon(&session, &failure)?;
            if failure.is(&SqlState::UNIQUE_VIOLATION) {
                // What is in the way is a rival's commit, or the blocks of one that was removed.
                return Err(self.head()?.1.map_or(Error::HeadMoved, Error::from));
            }
            if attempt == ATTEMPTS || !(failure.is_transient() || failure.is_disconnection()) {
                return Err(self.error(&failure));
            }
            std::thread::sleep(FIRST_PAUSE * (1 << attempt));
        }
    }

    fn begin(&self, session: &Session) -> Outcome<()> {
        session.execute("BEGIN")?;
        // Zero would mean no limit.
        let wait = self.options.wait.min(LONGEST_WAIT).as_millis().max(1).to_string();
        let settings = session.query(SETTINGS, &[(&wait, Type::TEXT)])?;
        if settings.first().and_then(|row| column(row, 0)) == Some("off") {
            (self.options.notify)(
                "warning: the server runs with fsync = off, so a power cut there can lose commits \
                 that were reported as recorded",
            );
        }
        Ok(())
    }

    fn unconfirmed(&self, commit: Head, cause: impl Display) -> Error {
        Error::Storage(format!(
            "{}: {cause}\ncommit {} is on the primary server, but no replica has confirmed it, so a \
             failover could lose it. Once the replica is back, running the command again is safe: \
             rows that are there are skipped, unless duplicates are allowed",
            self.target, commit.number
        ))
    }

    /// Waits until the synchronous replicas, if there are any, have a commit that the server has.
    pub(super) fn confirm(&self, commit: Head) -> Result<()> {
        let replicas = self.read(REPLICAS, &[]).map_err(|it| Error::in_doubt(commit.number, it))?;
        if replicas.first().and_then(|row| column(row, 0)) == Some("") {
            return Ok(());
        }
        let session = self.session();
        let barrier = || {
            self.begin(&session)?;
            session.execute(&self.sql(BARRIER))?;
            session.commit()
        };
        match barrier() {
            Ok(None) => Ok(()),
            Ok(Some(warning)) => Err(self.unconfirmed(commit, warning)),
            Err(failure) => {
                let _ = self.abandon(&session, &failure);
                Err(self.unconfirmed(commit, failure))
            }
        }
    }

    /// Ends a failed transaction, so that the store can be used again.
    fn abandon(&self, session: &Session, failure: &Failure) -> Result<()> {
        match failure {
            // It may still be busy, so nothing more is sent on it.
            Failure::Silent(_) => drop(self.reconnect()),
            _ if failure.is_disconnection() => drop(self.reconnect()?),
            _ => drop(session.execute("ROLLBACK")),
        }
        Ok(())
    }

    /// Everything but the commit. The record goes first, so a loser learns it before its blocks.
    fn stage(
        &self,
        session: &Session,
        from: Option<Head>,
        feed: &mut Feed<'_>,
    ) -> std::result::Result<(), Stop> {
        self.begin(session).map_err(Stop::Database)?;
        if let Some(parent) = from
            && self.holds(session, parent).map_err(Stop::Database)? != Some(true)
        {
            return Err(Stop::Ledger(Error::HeadMoved));
        }
        let mut failure = None;
        let fed = feed(&mut |item| {
            self.insert_item(session, item).map_err(|cause| self.error(failure.insert(cause)))
        });
        fed.map_err(|error| failure.map_or(Stop::Ledger(error), Stop::Database))
    }

    fn insert_item(&self, session: &Session, item: Item<'_>) -> Outcome<()> {
        let fund = (&self.target.fund as _, Type::TEXT);
        match item {
            Item::Record { commit, bytes } => {
                let (number, hash) = (commit.number as i64, &commit.hash.as_bytes()[..]);
                let row = [
                    fund,
                    (&number as _, Type::INT8),
                    (&hash as _, Type::BYTEA),
                    (&bytes as _, Type::BYTEA),
                ];
                session.query(&self.sql(INSERT_COMMIT), &row).map(drop)
            }
            Item::Block { commit, position, bytes } => {
                let (number, place) = (commit as i64, i64::from(position));
                let row = [
                    fund,
                    (&number as _, Type::INT8),
                    (&place as _, Type::INT8),
                    (&bytes as _, Type::BYTEA),
                ];
                session.query(&self.sql(INSERT_BLOCK), &row).map(drop)
            }
        }
    }

    /// Whether the commit stored under this number is this one; `None` if there is none.
    fn holds(&self, session: &Session, commit: Head) -> Outcome<Option<bool>> {
        let number = commit.number as i64;
        let rows = session
            .query(&self.sql(HASH), &[(&self.target.fund, Type::TEXT), (&number, Type::INT8)])?;
        Ok(rows.first().map(|row| hash_in(row, 0) == commit.hash))
    }

    /// Finds out what became of a commit that the server did not answer.
    fn trace(&self, commit: Head, failure: &Failure) -> Result<()> {
        let found = self.reconnect().ok().and_then(|session| self.holds(&session, commit).ok());
        match found.flatten() {
            Some(true) => {
                self.confirm(commit)?;
                (self.options.notify)("the connection was lost, but the commit had been recorded");
                Ok(())
            }
            Some(false) => Err(Error::HeadMoved),
            // It may yet land, as when the server is waiting for a replica.
            None => Err(Error::in_doubt(commit.number, format_args!("{}: {failure}", self.target))),
        }
    }
}
