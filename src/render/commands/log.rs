//! Commits, and the files that they came from.

use crate::api::LoggedCommit;
use crate::render::{Datum, Format, Report, Table};

/// Enough of a hash to name a commit.
const SHORT_HASH: usize = 12;

pub(crate) fn report(log: &[LoggedCommit], with_sources: bool, format: Format) -> Report {
    let mut commits = Table::new(
        "commits",
        "",
        &["commit", "hash", "time", "author", "events", "files", "message"],
    );
    let mut sources = Table::new("sources", "Source files", &["commit", "file", "hash"]);
    for commit in log {
        let files: Vec<&str> = commit.sources.iter().map(|(name, _)| name.as_str()).collect();
        commits.rows.push(vec![
            Datum::integer(commit.number),
            Datum::text(if format == Format::Text {
                &commit.hash[..SHORT_HASH]
            } else {
                &commit.hash
            }),
            Datum::text(commit.time),
            Datum::text(&commit.author),
            Datum::integer(commit.events),
            Datum::text(files.join(", ")),
            Datum::text(&commit.message),
        ]);
        for (name, hash) in commit.sources.iter().filter(|_| with_sources || format == Format::Json)
        {
            sources.rows.push(vec![
                Datum::integer(commit.number),
                Datum::text(name),
                Datum::text(hash),
            ]);
        }
    }
    Report { tables: vec![commits, sources], ..Report::default() }
}
