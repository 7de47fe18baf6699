//! One connection, used as if it were blocking, with a time limit on every exchange.

use std::error::Error as _;
use std::fmt;
use std::future::poll_fn;
use std::io;
use std::net::IpAddr;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use tokio::runtime::Runtime;
use tokio_postgres::error::{Severity, SqlState};
use tokio_postgres::types::{FromSql, ToSql, Type};
use tokio_postgres::{AsyncMessage, Client, Config, Row};

use super::tls::Connector;

/// The longest wait that PostgreSQL's settings can hold is about 24 days.
pub(super) const LONGEST_WAIT: Duration = Duration::from_secs(20 * 86_400);

pub(super) type Parameters<'a> = [(&'a (dyn ToSql + Sync), Type)];

/// A column's value, or `None` if someone has emptied it or changed its type.
pub(super) fn column<'a, T: FromSql<'a>>(row: &'a Row, index: usize) -> Option<T> {
    row.try_get(index).ok()
}

pub(super) enum Failure {
    Client(tokio_postgres::Error),
    Silent(Duration),
    Local(io::Error),
}

impl Failure {
    pub fn is(&self, state: &SqlState) -> bool {
        matches!(self, Self::Client(error) if error.code() == Some(state))
    }

    pub fn is_from_server(&self) -> bool {
        matches!(self, Self::Client(error) if error.as_db_error().is_some())
    }

    /// Whether the connection broke, or the server ended it.
    pub fn is_disconnection(&self) -> bool {
        let Self::Client(error) = self else { return false };
        error.as_db_error().is_none_or(|it| it.parsed_severity() != Some(Severity::Error))
    }

    /// Whether the server undid the transaction only because another ran beside it.
    pub fn is_transient(&self) -> bool {
        self.is(&SqlState::T_R_SERIALIZATION_FAILURE) || self.is(&SqlState::T_R_DEADLOCK_DETECTED)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Silent(limit) => write!(f, "no answer in {} seconds", limit.as_secs()),
            Self::Local(error) => error.fmt(f),
            Self::Client(error) => match (error.as_db_error(), error.source()) {
                (Some(refusal), _) => f.write_str(refusal.message()),
                (None, Some(cause)) => {
                    // rustls says this before a verifier's own words.
                    write!(
                        f,
                        "{error}: {}",
                        cause.to_string().trim_start_matches("unexpected error: ")
                    )
                }
                (None, None) => write!(f, "{error}"),
            },
        }
    }
}

pub(super) type Outcome<T> = std::result::Result<T, Failure>;

pub(super) struct Session {
    client: Client,
    runtime: Driver,
    /// A statement may wait for another writer, and then for the server.
    limit: Duration,
    /// The last that the server sent.
    warning: Arc<Mutex<Option<String>>>,
}

/// Runs the connection while a caller waits on it.
struct Driver(Option<Runtime>);

impl Driver {
    fn new() -> Outcome<Self> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        Ok(Self(Some(runtime.map_err(Failure::Local)?)))
    }

    fn within<T>(&self, limit: Duration, work: impl Future<Output = T>) -> Outcome<T> {
        let timed = async { tokio::time::timeout(limit, work).await.ok() };
        self.0.as_ref().and_then(|runtime| runtime.block_on(timed)).ok_or(Failure::Silent(limit))
    }

    fn run<T>(
        &self,
        limit: Duration,
        work: impl Future<Output = Result<T, tokio_postgres::Error>>,
    ) -> Outcome<T> {
        self.within(limit, work)?.map_err(Failure::Client)
    }
}

impl Drop for Driver {
    /// A plain drop would wait for a name lookup that has already timed out.
    fn drop(&mut self) {
        if let Some(runtime) = self.0.take() {
            // Lets the connection say goodbye, which keeps the server's log quiet.
            runtime.block_on(tokio::task::yield_now());
            runtime.shutdown_background();
        }
    }
}

pub(super) fn look_up(host: &str, limit: Duration) -> Outcome<Vec<IpAddr>> {
    let found = Driver::new()?.within(limit, tokio::net::lookup_host((host, 0)))?;
    Ok(found.map_err(Failure::Local)?.map(|address| address.ip()).collect())
}

impl Session {
    pub fn open(
        config: &Config,
        tls: Connector,
        timeout: Duration,
        wait: Duration,
    ) -> Outcome<Self> {
        let (runtime, warning) = (Driver::new()?, Arc::new(Mutex::new(None)));
        let heard = Arc::clone(&warning);
        let connecting = async {
            let (client, mut connection) = config.connect(tls).await?;
            tokio::spawn(async move {
                while let Some(Ok(message)) = poll_fn(|task| connection.poll_message(task)).await {
                    if let AsyncMessage::Notice(notice) = message
                        && notice.parsed_severity() == Some(Severity::Warning)
                    {
                        *heard.lock().unwrap_or_else(PoisonError::into_inner) =
                            Some(notice.message().into());
                    }
                }
            });
            Ok(client)
        };
        let client = runtime.run(timeout, connecting)?;
        Ok(Self { client, runtime, limit: wait.min(LONGEST_WAIT) + timeout, warning })
    }

    /// Commits, and gives any warning that came with the answer. A server that stops waiting for
    /// its replica says so in no other way, and in its own language.
    pub fn commit(&self) -> Outcome<Option<String>> {
        let warning = || self.warning.lock().unwrap_or_else(PoisonError::into_inner).take();
        warning();
        self.execute("COMMIT").map(|()| warning())
    }

    /// One round trip, and no statement left prepared, so it works through a connection pooler.
    pub fn query(&self, sql: &str, parameters: &Parameters<'_>) -> Outcome<Vec<Row>> {
        self.runtime.run(self.limit, self.client.query_typed(sql, parameters))
    }

    /// For statements with no values.
    pub fn execute(&self, sql: &str) -> Outcome<()> {
        self.runtime.run(self.limit, self.client.batch_execute(sql))
    }
}
