//! The password: from the URL or `PGPASSWORD`, or else from PostgreSQL's password file.

use super::target::{Server, Target};
use crate::durable::read_at_most;

const MAX_FILE_BYTES: u64 = 16 << 20;

pub(super) fn find(target: &Target, server: &Server, notify: fn(&str)) -> Option<String> {
    if let Some(password) = target.parameter("password") {
        return Some(password.into());
    }
    let path = target.file("passfile", ".pgpass")?;
    #[cfg(not(unix))]
    let _ = notify;
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::mode(&path.metadata().ok()?) & 0o077 != 0 {
        let path = path.display();
        notify(&format!("ignoring the password file {path}: others can read it (chmod 600 it)"));
        return None;
    }
    let text = String::from_utf8_lossy(&read_at_most(&path, MAX_FILE_BYTES).ok()?).into_owned();
    // libpq calls only its own default socket `localhost`, and which that is depends on its build.
    let alias = if server.is_socket() { "localhost" } else { &server.host };
    let port = server.port.to_string();
    let wanted: [&[&str]; 4] =
        [&[&server.host, alias], &[&port], &[&target.database], &[&target.user]];
    look_up(text.trim_start_matches('\u{feff}'), wanted)
}

/// Lines are `host:port:database:user:password`; `*` matches anything, and `\` escapes.
fn look_up(text: &str, wanted: [&[&str]; 4]) -> Option<String> {
    text.lines().filter(|line| !line.starts_with('#')).find_map(|line| {
        let fields = fields(line);
        let fits = |((field, is_escaped), names): (&(String, bool), &[&str])| {
            field == "*" && !is_escaped || names.contains(&field.as_str())
        };
        let matches = fields.iter().zip(wanted).all(fits);
        fields.into_iter().nth(4).filter(|_| matches).map(|(password, _)| password)
    })
}

/// Each with whether it holds an escape.
fn fields(line: &str) -> Vec<(String, bool)> {
    let (mut fields, mut field, mut characters) =
        (Vec::new(), (String::new(), false), line.chars());
    while let Some(character) = characters.next() {
        match character {
            ':' => fields.push(std::mem::take(&mut field)),
            '\\' => {
                field.0.push(characters.next().unwrap_or('\\'));
                field.1 = true;
            }
            other => field.0.push(other),
        }
    }
    fields.push(field);
    fields
}

#[cfg(test)]
mod tests {
    fn look_up(text: &str, wanted: [&str; 4]) -> Option<String> {
        super::look_up(text, wanted.each_ref().map(std::slice::from_ref))
    }

    #[test]
    fn the_first_matching_line_gives_the_password() {
        let text = "#*:*:*:*:comment\n\\*:*:*:*:star\ndb:5432\ndb:5432:books:bob:no\ndb:*:*:ann:a\\:b\\\\c\r\n*:*:*:ann:last";
        assert_eq!(look_up(text, ["db", "5432", "books", "ann"]).as_deref(), Some("a:b\\c"));
        assert_eq!(look_up(text, ["other", "5432", "books", "ann"]).as_deref(), Some("last"));
        assert_eq!(look_up(text, ["db", "5432", "books", "eve"]), None);
    }
}
