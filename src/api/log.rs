//! Listing commits.

use super::Ledger;
use crate::calendar::Time;
use crate::error::Result;

pub(crate) struct LoggedCommit {
    pub number: u64,
    pub hash: String,
    pub time: Time,
    pub author: String,
    pub events: u64,
    /// Each source file's name and hash.
    pub sources: Vec<(String, String)>,
    pub message: String,
}

impl LoggedCommit {
    pub(super) fn of(ledger: &Ledger, number: u64) -> Self {
        let commit = ledger.history.commit(number);
        let content = commit.content();
        let sources = content.sources.iter().map(|it| (it.name.clone(), it.hash.to_string()));
        Self {
            number,
            hash: commit.hash().to_string(),
            time: Time(content.time),
            author: content.author.clone(),
            events: ledger.history.index(number).events(),
            sources: sources.collect(),
            message: content.message.clone(),
        }
    }
}

/// The commits up to `known_at`, oldest first; with a `limit`, only the newest.
pub(crate) fn log(
    ledger: &Ledger,
    known_at: Option<&str>,
    limit: Option<u64>,
) -> Result<Vec<LoggedCommit>> {
    let last = ledger.history.resolve(known_at)?;
    let first = limit.map_or(0, |limit| (last + 1).saturating_sub(limit));
    Ok((first..=last).map(|number| LoggedCommit::of(ledger, number)).collect())
}
