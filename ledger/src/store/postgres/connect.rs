//! Finding a server to talk to: each host and address in turn, with TLS or without, as libpq does.

use std::net::IpAddr;
use std::sync::atomic::Ordering;
use std::time::Duration;

use tokio_postgres::error::SqlState;
use tokio_postgres::{Config, config};

use super::parameters::{malformed, named};
use super::password;
use super::session::{self, Failure, Outcome, Session, column};
use super::target::{Server, SslMode, Target, Wanted};
use super::tls::Connector;
use crate::{Error, Options, Result};

const KIND: &str =
    "SELECT pg_catalog.pg_is_in_recovery(), pg_catalog.current_setting('transaction_read_only')";

/// What holds for every server.
fn configure(target: &Target) -> Result<Config> {
    // Zero leaves it to the system.
    let number = |name| {
        let number = target.parameter(name).map(str::parse::<u32>).transpose();
        let number = number.map_err(|_| malformed(&format!("{name} is not a whole number")))?;
        Ok::<_, Error>(number.filter(|&it| it > 0))
    };
    let mut config = Config::new();
    config.user(&target.user).dbname(&target.database);
    let names = ["application_name", "fallback_application_name"];
    config.application_name(names.iter().find_map(|it| target.parameter(it)).unwrap_or("vested"));
    config.keepalives(target.parameter("keepalives") != Some("0"));
    config.keepalives_idle(Duration::from_secs(number("keepalives_idle")?.unwrap_or(30).into()));
    if let Some(seconds) = number("keepalives_interval")? {
        config.keepalives_interval(Duration::from_secs(seconds.into()));
    }
    if let Some(count) = number("keepalives_count")? {
        config.keepalives_retries(count);
    }
    if let Some(milliseconds) = number("tcp_user_timeout")? {
        config.tcp_user_timeout(Duration::from_millis(milliseconds.into()));
    }
    config.channel_binding(match target.parameter("channel_binding") {
        Some("disable") => config::ChannelBinding::Disable,
        Some("require") => config::ChannelBinding::Require,
        _ => config::ChannelBinding::Prefer,
    });
    if let Some(settings) = target.parameter("options") {
        config.options(settings);
    }
    Ok(config)
}

struct Search<'a> {
    target: &'a Target,
    options: &'a Options,
    config: Config,
    tls: Connector,
    /// Why each try failed.
    failures: Vec<String>,
}

pub(super) fn connect(target: &Target, options: &Options) -> Result<Session> {
    let (config, tls) = (configure(target)?, Connector::new(target)?);
    let mut search = Search { target, options, config, tls, failures: Vec::new() };
    let passes: &[_] = match target.wanted {
        Wanted::PreferStandby => &[Wanted::Standby, Wanted::Any],
        wanted => &[wanted],
    };
    let servers = search.in_turn(target.servers.iter().collect());
    for &wanted in passes {
        search.failures.clear();
        for server in &servers {
            if let Some(session) = search.try_server(server, wanted)? {
                return Ok(session);
            }
        }
    }
    Err(search.error())
}

impl Search<'_> {
    fn in_turn<T>(&self, mut items: Vec<T>) -> Vec<T> {
        if self.target.parameter("load_balance_hosts") == Some("random") {
            items.sort_by_cached_key(|_| getrandom::u32().unwrap_or_default());
        }
        items
    }

    fn note(&mut self, server: &Server, why: impl std::fmt::Display) {
        let is_alone = self.target.servers.len() == 1;
        let note = if is_alone { why.to_string() } else { format!("{server}: {why}") };
        if !self.failures.contains(&note) {
            self.failures.push(note);
        }
    }

    fn error(&self) -> Error {
        let failures = self.failures.join("; ");
        let hint = if failures.contains("channel binding") {
            format!(
                "; {} is require, which takes TLS and a SCRAM password",
                named("channel_binding")
            )
        } else if failures.contains("password") {
            "; put the password in PGPASSWORD or the password file".into()
        } else {
            String::new()
        };
        Error::Storage(format!("cannot connect to {}: {failures}{hint}", self.target))
    }

    fn addresses(&self, server: &Server) -> Outcome<Vec<Option<IpAddr>>> {
        if server.is_socket() || server.address.is_some() {
            return Ok(vec![server.address]);
        }
        let found = session::look_up(&server.host, self.target.connect_timeout)?;
        Ok(self.in_turn(found.into_iter().map(Some).collect()))
    }

    /// `None` if the next server is worth a try.
    fn try_server(&mut self, server: &Server, wanted: Wanted) -> Result<Option<Session>> {
        let addresses = self.addresses(server).map_err(|failure| self.note(server, failure));
        let password = password::find(self.target, server, self.options.notify);
        for address in addresses.unwrap_or_default() {
            let mut config = self.config.clone();
            config.port(server.port);
            match address {
                Some(address) if server.host.starts_with('/') => config.host(address.to_string()),
                Some(address) => config.host(&server.host).hostaddr(address),
                None => config.host(&server.host),
            };
            if let Some(password) = &password {
                config.password(password);
            }
            match self.negotiate(server, config).and_then(|it| Ok((objection(&it, wanted)?, it))) {
                Ok((None, session)) => return Ok(Some(session)),
                Ok((Some(why), _)) => {
                    self.note(
                        server,
                        format_args!("{why}, against {}", named("target_session_attrs")),
                    );
                }
                Err(failure) => {
                    self.note(server, &failure);
                    // A server that turns the user away ends the search; one starting up does not.
                    if failure.is_from_server() && !failure.is(&SqlState::CANNOT_CONNECT_NOW) {
                        return Err(self.error());
                    }
                }
            }
        }
        Ok(None)
    }

    fn negotiate(&mut self, server: &Server, mut config: Config) -> Outcome<Session> {
        use config::SslMode::{Disable, Prefer, Require};
        let (target, wait, tls) = (self.target, self.options.wait, self.tls.clone());
        let mut open =
            |mode| Session::open(config.ssl_mode(mode), tls.clone(), target.connect_timeout, wait);
        tls.was_used.store(false, Ordering::Relaxed);
        match if server.is_socket() { SslMode::Disable } else { target.ssl_mode } {
            SslMode::Disable => open(Disable),
            SslMode::Require | SslMode::VerifyCa | SslMode::VerifyFull => open(Require),
            SslMode::Allow => match open(Disable) {
                Err(failure) if failure.is_from_server() => {
                    self.note(server, failure);
                    open(Prefer)
                }
                other => other,
            },
            SslMode::Prefer => match open(Prefer) {
                Err(failure @ Failure::Client(_)) if tls.was_used.load(Ordering::Relaxed) => {
                    self.note(server, &failure);
                    let session = open(Disable)?;
                    // A server may well ask for no TLS. A certificate that fails is worth a word.
                    if !failure.is_from_server() {
                        (self.options.notify)(&format!(
                            "warning: the connection to {server} is not encrypted, which \
                             sslmode=prefer allows when TLS fails: {failure}"
                        ));
                    }
                    Ok(session)
                }
                other => other,
            },
        }
    }
}

/// Why the session is not of the kind that is wanted.
fn objection(session: &Session, wanted: Wanted) -> Outcome<Option<&'static str>> {
    if wanted == Wanted::Any {
        return Ok(None);
    }
    let rows = session.query(KIND, &[])?;
    let is_standby = rows.first().and_then(|row| column(row, 0)) == Some(true);
    let is_read_only = is_standby || rows.first().and_then(|row| column(row, 1)) == Some("on");
    Ok(match wanted {
        Wanted::ReadWrite if is_read_only => Some("it is read-only"),
        Wanted::ReadOnly if !is_read_only => Some("it is not read-only"),
        Wanted::Primary if is_standby => Some("it is a standby"),
        Wanted::Standby if !is_standby => Some("it is not a standby"),
        _ => None,
    })
}
