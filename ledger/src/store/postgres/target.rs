//! Which servers to try and on what terms. Each parameter is honored here, or refused by name.

use std::fmt;
use std::net::IpAddr;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::parameters::{Environment, Given, Home, gather, malformed, named};
use crate::{Error, Result};

const DEFAULT_FUND: &str = "default";
const MAX_FUND_BYTES: usize = 200;
/// PostgreSQL would cut a longer name short.
const MAX_SCHEMA_BYTES: usize = 63;
const MAX_CONNECT_SECONDS: u64 = 86_400;
const MAX_HOSTS: usize = 100;

/// Parameters that are supported only at these values, if at any.
const LIMITED: [(&str, &[&str]); 21] = [
    ("channel_binding", &["disable", "prefer", "require"]),
    ("load_balance_hosts", &["disable", "random"]),
    ("sslcertmode", &["disable", "allow"]),
    ("sslsni", &["0", "1"]),
    ("sslcompression", &["0"]),
    ("sslnegotiation", &["postgres"]),
    ("ssl_min_protocol_version", &["TLSv1", "TLSv1.1", "TLSv1.2", "TLSv1.3"]),
    ("ssl_max_protocol_version", &["TLSv1.2", "TLSv1.3"]),
    ("min_protocol_version", &["3.0"]),
    ("gssencmode", &["disable", "prefer"]),
    ("replication", &["false", "off", "no", "0"]),
    ("keepalives", &["0", "1"]),
    ("require_auth", &[]),
    ("sslpassword", &[]),
    ("sslkeylogfile", &[]),
    ("scram_client_key", &[]),
    ("scram_server_key", &[]),
    ("oauth_issuer", &[]),
    ("oauth_client_id", &[]),
    ("oauth_client_secret", &[]),
    ("oauth_scope", &[]),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SslMode {
    Disable,
    Allow,
    Prefer,
    Require,
    VerifyCa,
    VerifyFull,
}

const SSL_MODES: [(&str, SslMode); 6] = [
    ("prefer", SslMode::Prefer),
    ("disable", SslMode::Disable),
    ("allow", SslMode::Allow),
    ("require", SslMode::Require),
    ("verify-ca", SslMode::VerifyCa),
    ("verify-full", SslMode::VerifyFull),
];

/// The kind of session that `target_session_attrs` asks for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    Any,
    ReadWrite,
    ReadOnly,
    Primary,
    Standby,
    PreferStandby,
}

const SESSIONS: [(&str, Wanted); 6] = [
    ("any", Wanted::Any),
    ("read-write", Wanted::ReadWrite),
    ("read-only", Wanted::ReadOnly),
    ("primary", Wanted::Primary),
    ("standby", Wanted::Standby),
    ("prefer-standby", Wanted::PreferStandby),
];

pub(super) struct Server {
    /// A name, an address or a socket's directory.
    pub host: String,
    /// Where to connect, in place of looking up the host.
    pub address: Option<IpAddr>,
    pub port: u16,
}

impl Server {
    pub fn is_socket(&self) -> bool {
        self.address.is_none() && self.host.starts_with('/')
    }
}

/// Has no `Debug`, which would show the password.
pub(crate) struct Target {
    pub(super) fund: String,
    /// Never empty.
    pub(super) servers: Vec<Server>,
    pub(super) database: String,
    pub(super) user: String,
    pub(super) ssl_mode: SslMode,
    pub(super) wanted: Wanted,
    pub(super) connect_timeout: Duration,
    given: Given,
    home: Home,
}

/// To libpq, an empty value is the same as none.
fn value<'a>(given: &'a Given, name: &str) -> Option<&'a str> {
    given.get(name).map(String::as_str).filter(|it| !it.is_empty())
}

/// The first choice is the default.
fn choice<T: Copy>(given: &Given, name: &str, choices: &[(&str, T)]) -> Result<T> {
    let text = given.get(name).map_or(choices[0].0, String::as_str);
    choices.iter().find(|it| it.0 == text).map(|it| it.1).ok_or_else(|| {
        let names = Vec::from_iter(choices.iter().map(|it| it.0)).join(", ");
        malformed(&format!("{} is not one of {names}", named(name)))
    })
}

fn unsupported(name: &str, supported: &[&str]) -> Error {
    let name = named(name);
    Error::Refused(match supported.join(", ").as_str() {
        "" => format!("vested does not support {name}, and will not ignore it; leave it out"),
        values => format!("vested supports {name} only as one of: {values}"),
    })
}

fn require_supported(given: &Given) -> Result<()> {
    for (name, supported) in LIMITED {
        if value(given, name).is_some_and(|it| !supported.contains(&it)) {
            return Err(unsupported(name, supported));
        }
    }
    Ok(())
}

fn servers(given: &Given) -> Result<Vec<Server>> {
    let list =
        |name| value(given, name).map_or(Vec::new(), |it| it.split(',').map(str::trim).collect());
    let (hosts, addresses, ports) = (list("host"), list("hostaddr"), list("port"));
    let count = hosts.len().max(addresses.len()).max(1);
    if count > MAX_HOSTS {
        return Err(malformed(&format!("it names more than {MAX_HOSTS} hosts")));
    }
    let fits = |list: &[&str]| list.is_empty() || list.len() == count;
    if !(fits(&hosts) && fits(&addresses) && (fits(&ports) || ports.len() == 1)) {
        return Err(malformed("host, hostaddr and port are lists of different lengths"));
    }
    let server = |place: usize| {
        let [host, address, port] =
            [hosts.get(place), addresses.get(place), ports.get(place).or(ports.first())]
                .map(|item| item.copied().filter(|it| !it.is_empty()));
        if host.is_some_and(|it| it.starts_with('@') || it.starts_with('/') && !cfg!(unix)) {
            return Err(malformed("host names a kind of socket that vested cannot use"));
        }
        let not_numeric = |_| malformed(&format!("{} is not an IP address", named("hostaddr")));
        Ok(Server {
            host: host.or(address).unwrap_or("localhost").into(),
            address: address.map(str::parse).transpose().map_err(not_numeric)?,
            port: port
                .map_or(Ok(5432), str::parse)
                .map_err(|_| malformed("the port is not a number"))?,
        })
    };
    (0..count).map(server).collect()
}

impl Target {
    /// Reads a URL, or libpq's `host=db dbname=books`.
    pub fn parse(text: &str, environment: &Environment<'_>) -> Result<Self> {
        let home = Home::of(environment, cfg!(windows));
        let given = gather(text, environment, &home)?;
        require_supported(&given)?;
        for (name, most) in [("fund", MAX_FUND_BYTES), ("schema", MAX_SCHEMA_BYTES)] {
            let is_bad =
                |it: &String| it.is_empty() || it.len() > most || it.contains(char::is_control);
            if given.get(name).is_some_and(is_bad) {
                return Err(malformed(&format!("{name} is not a name of 1 to {most} bytes")));
            }
        }
        let servers = servers(&given)?;
        if value(&given, "requirepeer").is_some() && servers.iter().any(Server::is_socket) {
            return Err(unsupported("requirepeer", &[]));
        }
        let login = ["USER", "LOGNAME", "USERNAME"].into_iter().find_map(environment);
        let user = value(&given, "user").or(login.as_deref()).unwrap_or("postgres").to_owned();
        let seconds = value(&given, "connect_timeout").unwrap_or("10").parse::<i64>();
        let seconds = seconds.map_err(|_| malformed("connect_timeout is not in whole seconds"))?;
        // To other PostgreSQL clients, 0 or less means for ever.
        let seconds = if seconds > 0 { seconds as u64 } else { u64::MAX }.min(MAX_CONNECT_SECONDS);
        Ok(Self {
            fund: value(&given, "fund").unwrap_or(DEFAULT_FUND).into(),
            servers,
            database: value(&given, "dbname").unwrap_or(&user).into(),
            user,
            ssl_mode: match choice(&given, "sslmode", &SSL_MODES)? {
                SslMode::Disable => SslMode::Disable,
                // Public authorities sign for anyone, so with them only the name tells servers apart.
                _ if value(&given, "sslrootcert") == Some("system") => SslMode::VerifyFull,
                mode => mode,
            },
            wanted: choice(&given, "target_session_attrs", &SESSIONS)?,
            connect_timeout: Duration::from_secs(seconds),
            given,
            home,
        })
    }

    pub(super) fn parameter(&self, name: &str) -> Option<&str> {
        value(&self.given, name)
    }

    /// The file that a parameter names, or else the one at its usual place if that is there.
    pub(super) fn file(&self, name: &str, under_home: &str) -> Option<PathBuf> {
        self.parameter(name)
            .map(Path::new)
            .map(Path::to_owned)
            .or_else(|| self.home.file(under_home))
    }
}

impl fmt::Display for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (host, port) = (self.host.replace('/', "%2F"), self.port);
        if host.contains(':') { write!(f, "[{host}]:{port}") } else { write!(f, "{host}:{port}") }
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let servers = Vec::from_iter(self.servers.iter().map(Server::to_string)).join(",");
        write!(f, "postgres://{}@{servers}/{}", self.user, self.database)?;
        let fund = Some(self.fund.as_str()).filter(|it| *it != DEFAULT_FUND);
        let mut joint = '?';
        for (name, value) in [("fund", fund), ("schema", self.parameter("schema"))] {
            if let Some(value) = value {
                write!(f, "{}{name}={value}", std::mem::replace(&mut joint, '&'))?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn parse(url: &str) -> Result<Target> {
        Target::parse(url, &|name| match name {
            "PGUSER" => Some("clerk".into()),
            "PGSSLMODE" => Some("require".into()),
            _ => None,
        })
    }

    #[test]
    fn the_url_comes_before_the_environment() {
        let url = "postgresql://ann:p%40ss@[::1]:6432/books?fund=police%20fire&sslmode=verify-full";
        let target = parse(url).unwrap();
        assert_eq!(target.to_string(), "postgres://ann@[::1]:6432/books?fund=police fire");
        assert_eq!(target.parameter("password"), Some("p@ss"));
        assert_eq!(target.ssl_mode, SslMode::VerifyFull);

        let target = parse("postgres://").unwrap();
        assert_eq!(target.to_string(), "postgres://clerk@localhost:5432/clerk");
        assert_eq!(target.ssl_mode, SslMode::Require);
    }

    #[test]
    fn a_misspelt_parameter_is_refused() {
        for query in ["found=police", "sslmode=verify", "fund=", "fund", "port=many"] {
            assert!(parse(&format!("postgres://localhost/books?{query}")).is_err(), "{query}");
        }
    }

    #[test]
    fn each_host_has_its_own_port_or_all_share_one() {
        let shown = |text| parse(text).unwrap().to_string();
        assert_eq!(shown("postgres://a:1,[::1],c:3/x"), "postgres://clerk@a:1,[::1]:5432,c:3/x");
        assert_eq!(shown("host=a,/run port=7 dbname=x"), "postgres://clerk@a:7,%2Frun:7/x");
        assert!(parse("host=a,b,c port=1,2").is_err());
        assert!(parse("host=a,b hostaddr=127.0.0.1").is_err());
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: prop::test_runner::RngSeed::Fixed(1),
            ..ProptestConfig::default()
        })]

        #[test]
        fn a_password_is_never_shown_however_badly_it_is_escaped(marks in "[@/?#:&=%,\\[\\]]{0,4}") {
            let password = format!("QQ{marks}QQ");
            for url in [
                format!("postgres://ann:{password}@localhost/books"),
                format!("postgres://localhost/books?password={password}"),
                format!("postgress://ann:{password}@localhost/books"),
                format!("postgres://ann:{password}"),
                format!("host=localhost password={password}"),
            ] {
                // With no host after it, what follows an @ is the host.
                prop_assume!(url.contains("localhost") || !marks.contains('@'));
                let shown = parse(&url).map_or_else(|error| error.to_string(), |it| it.to_string());
                prop_assert!(!shown.contains("QQ"), "{url} gave {shown}");
            }
        }
    }
}
