//! libpq's connection parameters, and the four places that they come from.
//!
//! No error here repeats any part of the text: when it is malformed, any part may be the password.

use std::collections::HashMap;
use std::path::PathBuf;

use percent_encoding::percent_decode_str;

use crate::durable::read_at_most;
use crate::{Error, Result};

const MAX_SERVICE_FILE_BYTES: u64 = 16 << 20;

/// Two of our own and then every one of libpq's, each with the variable that stands in for it.
const PARAMETERS: [(&str, Option<&str>); 54] = [
    ("fund", None),
    ("schema", None),
    ("host", Some("PGHOST")),
    ("hostaddr", Some("PGHOSTADDR")),
    ("port", Some("PGPORT")),
    ("dbname", Some("PGDATABASE")),
    ("user", Some("PGUSER")),
    ("password", Some("PGPASSWORD")),
    ("passfile", Some("PGPASSFILE")),
    ("service", Some("PGSERVICE")),
    ("target_session_attrs", Some("PGTARGETSESSIONATTRS")),
    ("load_balance_hosts", Some("PGLOADBALANCEHOSTS")),
    ("channel_binding", Some("PGCHANNELBINDING")),
    ("require_auth", Some("PGREQUIREAUTH")),
    ("requirepeer", Some("PGREQUIREPEER")),
    ("sslmode", Some("PGSSLMODE")),
    ("requiressl", Some("PGREQUIRESSL")),
    ("sslrootcert", Some("PGSSLROOTCERT")),
    ("sslcrl", Some("PGSSLCRL")),
    ("sslcrldir", Some("PGSSLCRLDIR")),
    ("sslcert", Some("PGSSLCERT")),
    ("sslkey", Some("PGSSLKEY")),
    ("sslpassword", None),
    ("sslcertmode", Some("PGSSLCERTMODE")),
    ("sslsni", Some("PGSSLSNI")),
    ("sslnegotiation", Some("PGSSLNEGOTIATION")),
    ("sslcompression", Some("PGSSLCOMPRESSION")),
    ("sslkeylogfile", None),
    ("ssl_min_protocol_version", Some("PGSSLMINPROTOCOLVERSION")),
    ("ssl_max_protocol_version", Some("PGSSLMAXPROTOCOLVERSION")),
    ("min_protocol_version", Some("PGMINPROTOCOLVERSION")),
    ("max_protocol_version", Some("PGMAXPROTOCOLVERSION")),
    ("gssencmode", Some("PGGSSENCMODE")),
    ("gssdelegation", Some("PGGSSDELEGATION")),
    ("gsslib", Some("PGGSSLIB")),
    ("krbsrvname", Some("PGKRBSRVNAME")),
    ("scram_client_key", None),
    ("scram_server_key", None),
    ("oauth_issuer", None),
    ("oauth_client_id", None),
    ("oauth_client_secret", None),
    ("oauth_scope", None),
    ("replication", None),
    ("connect_timeout", Some("PGCONNECT_TIMEOUT")),
    ("keepalives", None),
    ("keepalives_idle", None),
    ("keepalives_interval", None),
    ("keepalives_count", None),
    ("tcp_user_timeout", None),
    ("application_name", Some("PGAPPNAME")),
    ("fallback_application_name", None),
    ("client_encoding", Some("PGCLIENTENCODING")),
    ("options", Some("PGOPTIONS")),
    // JDBC's, which libpq takes too.
    ("ssl", None),
];

pub(super) type Given = HashMap<&'static str, String>;
pub(crate) type Environment<'a> = dyn Fn(&str) -> Option<String> + 'a;

pub(super) fn malformed(problem: &str) -> Error {
    Error::Refused(format!(
        "the database URL cannot be read: {problem}. Its form is \
         postgres://USER@HOST:PORT/DATABASE?fund=NAME&sslmode=verify-full"
    ))
}

/// `sslmode (or PGSSLMODE)`, since a user may not know that a variable is set.
pub(super) fn named(name: &str) -> String {
    let variable = PARAMETERS.iter().find(|it| it.0 == name).and_then(|it| it.1);
    variable.map_or(name.into(), |variable| format!("{name} (or {variable})"))
}

fn known(name: &str) -> Option<&'static str> {
    PARAMETERS.iter().map(|it| it.0).find(|it| *it == name)
}

fn unknown() -> Error {
    malformed("a parameter is not fund, schema or one of libpq's, such as sslmode")
}

/// The older ways to give `sslmode` take its place in their own turn.
fn set(given: &mut Given, name: &'static str, value: String) -> Result<()> {
    match (name, value.as_str()) {
        ("requiressl", "1") | ("ssl", "true") => given.insert("sslmode", "require".into()),
        ("requiressl", "0") => given.insert("sslmode", "prefer".into()),
        ("requiressl" | "ssl", _) => {
            return Err(malformed(&format!("give sslmode in place of {}", named(name))));
        }
        _ => given.insert(name, value),
    };
    Ok(())
}

fn decode(text: &str) -> Result<String> {
    let decoded = percent_decode_str(text).decode_utf8().ok().filter(|it| !it.contains('\0'));
    decoded.map(String::from).ok_or_else(|| malformed("a percent-encoded part is not text"))
}

fn from_url(url: &str) -> Result<Given> {
    let rest = ["postgres://", "postgresql://"].iter().find_map(|scheme| url.strip_prefix(scheme));
    let rest = rest.ok_or_else(|| malformed("it does not start with postgres://"))?;
    let (login, rest) = rest.rsplit_once('@').unwrap_or(("", rest));
    if login.contains(['/', '?']) {
        return Err(malformed("within a name or password write @ as %40, / as %2F and ? as %3F"));
    }
    let (user, password) = login.split_once(':').unwrap_or((login, ""));
    let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
    let (addresses, database) = rest.split_once('/').unwrap_or((rest, ""));
    let (hosts, ports): (Vec<_>, Vec<_>) = addresses
        .split(',')
        .map(|address| match address.strip_prefix('[').and_then(|it| it.split_once(']')) {
            Some((host, port)) => (host, port.trim_start_matches(':')),
            None => address.split_once(':').unwrap_or((address, "")),
        })
        .unzip();
    let mut given = Given::new();
    let parts = [
        ("user", user),
        ("password", password),
        ("host", &hosts.join(",")),
        ("port", &ports.join(",")),
        ("dbname", database),
    ];
    for (name, value) in parts.into_iter().filter(|(_, value)| !value.is_empty()) {
        given.insert(name, decode(value)?);
    }
    for pair in query.split('&').filter(|pair| !pair.is_empty()) {
        let (name, value) = pair.split_once('=').ok_or_else(unknown)?;
        set(&mut given, known(name).ok_or_else(unknown)?, decode(value)?)?;
    }
    Ok(given)
}

/// Whether it reads as `host=db dbname=books`, and not as a URL or a path.
pub(crate) fn is_keywords(text: &str) -> bool {
    let is_word = |it: &str| it.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'_');
    let is_of_libpq =
        |it: &str| PARAMETERS[2..].iter().any(|known| known.0.eq_ignore_ascii_case(it));
    let mut names = text.rsplit('=').skip(1).filter_map(|it| it.split_whitespace().next_back());
    text.split_once('=').is_some_and(|(first, _)| is_word(first.trim())) && names.any(is_of_libpq)
}

fn from_keywords(text: &str) -> Result<Given> {
    let (mut given, mut rest) = (Given::new(), text.trim_start());
    while !rest.is_empty() {
        let (name, after) =
            rest.split_once('=').ok_or_else(|| malformed("a word has no = after it"))?;
        let after = after.trim_start();
        let quoted = after.strip_prefix('\'');
        let (mut value, mut characters) = (String::new(), quoted.unwrap_or(after).chars());
        loop {
            match (characters.next(), quoted.is_some()) {
                (None, true) => return Err(malformed("a quotation mark is not closed")),
                (None, false) | (Some('\''), true) => break,
                (Some(space), false) if space.is_whitespace() => break,
                (Some('\\'), _) => value.extend(characters.next()),
                (Some(other), _) => value.push(other),
            }
        }
        set(&mut given, known(name.trim_end()).ok_or_else(unknown)?, value)?;
        rest = characters.as_str().trim_start();
    }
    Ok(given)
}

/// The places where libpq looks for a user's files.
pub(super) struct Home {
    folder: Option<PathBuf>,
    /// `%APPDATA%\postgresql`, on Windows.
    application_data: Option<PathBuf>,
}

impl Home {
    pub fn of(environment: &Environment<'_>, is_windows: bool) -> Self {
        let variable = |name| environment(name).filter(|it| !it.is_empty()).map(PathBuf::from);
        Self {
            folder: variable("HOME").filter(|_| !is_windows).or_else(std::env::home_dir),
            application_data: variable("APPDATA")
                .filter(|_| is_windows)
                .map(|it| it.join("postgresql")),
        }
    }

    /// The file that is at `usual` in a home directory, if it exists.
    pub fn file(&self, usual: &str) -> Option<PathBuf> {
        let on_windows = match usual {
            ".pgpass" => "pgpass.conf",
            other => other.trim_start_matches(".postgresql/"),
        };
        let places = [(&self.application_data, on_windows), (&self.folder, usual)];
        let paths =
            places.into_iter().filter_map(|(folder, name)| Some(folder.as_ref()?.join(name)));
        paths.into_iter().find(|path| path.exists())
    }
}

fn from_service(service: &str, environment: &Environment<'_>, home: &Home) -> Result<Given> {
    let own = environment("PGSERVICEFILE").map(PathBuf::from);
    // libpq's own place is fixed when it is built. These are the usual ones.
    let shared = environment("PGSYSCONFDIR").map_or_else(
        || ["/etc/postgresql-common", "/etc/sysconfig/pgsql", "/etc"].map(String::from).to_vec(),
        |folder| vec![folder],
    );
    let shared = shared.into_iter().map(|it| PathBuf::from(it).join("pg_service.conf"));
    let own = own.or_else(|| home.file(".pg_service.conf"));
    for path in own.into_iter().chain(shared.filter(|path| path.exists())) {
        let refuse =
            |why: String| Error::Refused(format!("service file {}: {why}", path.display()));
        let bytes = read_at_most(&path, MAX_SERVICE_FILE_BYTES);
        let text =
            String::from_utf8_lossy(&bytes.map_err(|it| refuse(it.to_string()))?).into_owned();
        let mut lines = (1..).zip(text.trim_start_matches('\u{feff}').lines().map(str::trim));
        if !lines.any(|(_, line)| line.starts_with(&format!("[{service}]"))) {
            continue;
        }
        let mut given = Given::new();
        let section = lines.take_while(|(_, line)| !line.starts_with('['));
        for (number, line) in section.filter(|(_, it)| !it.is_empty() && !it.starts_with('#')) {
            let pair = line.split_once('=').and_then(|(name, value)| Some((known(name)?, value)));
            let (name, value) = pair.filter(|it| it.0 != "service").ok_or_else(|| {
                refuse(format!("line {number} is not NAME=VALUE for a connection parameter"))
            })?;
            if !given.contains_key(name) {
                set(&mut given, name, value.into())?;
            }
        }
        return Ok(given);
    }
    Err(Error::Refused(format!(
        "{} names a service that no service file defines; PGSERVICEFILE can name the file",
        named("service")
    )))
}

/// What the text gives, then what its service gives, then what the environment does.
pub(super) fn gather(text: &str, environment: &Environment<'_>, home: &Home) -> Result<Given> {
    let environment = &|name: &str| environment(name).filter(|value| !value.is_empty());
    let mut given = if is_keywords(text) { from_keywords(text)? } else { from_url(text)? };
    let mut inherited = Given::new();
    // Backwards, so that `PGSSLMODE` comes after `PGREQUIRESSL` and wins.
    for (name, variable) in PARAMETERS.into_iter().rev() {
        if let Some(value) = variable.and_then(environment) {
            set(&mut inherited, name, value)?;
        }
    }
    if let Some(service) = given.get("service").or(inherited.get("service")) {
        let defined = from_service(service, environment, home)?;
        inherited.extend(defined);
    }
    inherited.extend(given.drain());
    Ok(inherited)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keywords_are_quoted_and_escaped_as_libpq_s_are() {
        let given = from_keywords(r" host = db password='a \'b\' \\'dbname=x\ y user=''").unwrap();
        let values = ["host", "password", "dbname", "user"].map(|name| given[name].as_str());
        assert_eq!(values, ["db", r"a 'b' \", "x y", ""]);
        for text in ["host=db books", "host='db", "hots=db dbname=x"] {
            assert!(is_keywords(text) && from_keywords(text).is_err(), "{text}");
        }
        for path in ["fund=police", "./host=db", "books/user=ann", "host", "year=2024 copy"] {
            assert!(!is_keywords(path), "{path}");
        }
    }

    #[test]
    fn windows_keeps_a_user_s_files_under_application_data() {
        let data = tempfile::tempdir().unwrap();
        let home = Home::of(&|_| Some(data.path().to_str()?.into()), true);
        std::fs::create_dir(data.path().join("postgresql")).unwrap();
        for (usual, name) in [
            (".pgpass", "pgpass.conf"),
            (".postgresql/root.crt", "root.crt"),
            (".pg_service.conf", ".pg_service.conf"),
        ] {
            let path = data.path().join("postgresql").join(name);
            std::fs::write(&path, "").unwrap();
            assert_eq!(home.file(usual), Some(path));
        }
    }
}
