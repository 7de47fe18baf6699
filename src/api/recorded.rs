//! What a request that writes has recorded.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::{Ledger, Revision};
use crate::calendar::Date;
use crate::error::{Error, Problem, Result};
use crate::event::{EventId, Total};
use crate::history::Target;
use crate::money::dollars;
use crate::record::{CommitInfo, Difference, Outcome, Policy};

/// What a commit holds, or would have held.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Recorded {
    /// The new commit; `None` after a dry run, or if there was nothing new.
    pub commit: Option<u64>,
    /// The ledger's head afterward, in hex.
    pub head: String,
    /// Whether it was a dry run.
    pub is_dry_run: bool,
    /// Events recorded.
    pub added: u64,
    /// Rows that the ledger already held.
    pub skipped: u64,
    /// The same for each file.
    pub files: Vec<FileSummary>,
    /// The money among the events, by kind.
    pub totals: Vec<EventTotal>,
    /// What the user should look at, though it refused nothing.
    pub warnings: Vec<Problem>,
    /// Rows that were recorded although they may count money twice. `check` lists them.
    pub suspects: Vec<EventId>,
    /// How many suspect rows the commit accepts.
    pub accepted: u64,
    /// How the files differ from the versions that they replace.
    pub difference: Option<Difference>,
}

/// What came of one file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FileSummary {
    /// Without its directories.
    pub name: String,
    /// Events recorded.
    pub added: u64,
    /// Rows that the ledger already held.
    pub skipped: u64,
}

/// The events of one kind in a commit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EventTotal {
    /// As files spell it: `benefit_payment`.
    pub event: &'static str,
    /// How many, reversals included.
    pub count: u64,
    /// Their sum.
    pub total: Decimal,
    /// The earliest of their dates.
    pub first_date: Date,
    /// The latest.
    pub last_date: Date,
}

impl Recorded {
    pub(super) fn of(outcome: Outcome, ledger: &Ledger, info: &CommitInfo) -> Self {
        let mut totals = BTreeMap::new();
        for Total { key, cents, count, .. } in &outcome.index.totals {
            let sum = totals.entry(key.kind).or_insert(EventTotal {
                event: key.kind.name(),
                count: 0,
                total: Decimal::ZERO,
                first_date: key.date,
                last_date: key.date,
            });
            sum.count += count.unsigned_abs();
            sum.total = sum.total.saturating_add(dollars(*cents));
            (sum.first_date, sum.last_date) =
                (sum.first_date.min(key.date), sum.last_date.max(key.date));
        }
        let file = |(name, added, skipped)| FileSummary { name, added, skipped };
        let files: Vec<FileSummary> = outcome.files.into_iter().map(file).collect();
        Self {
            commit: outcome.commit,
            head: Revision::at_head(ledger.history.ledger()).head,
            is_dry_run: info.dry_run,
            added: outcome.index.events(),
            skipped: files.iter().map(|file| file.skipped).sum(),
            files,
            totals: totals.into_values().collect(),
            warnings: outcome.warnings,
            suspects: outcome.suspects,
            accepted: outcome.accepted,
            difference: outcome.difference,
        }
    }
}

pub(super) fn commit_info(author: &Option<String>, message: &str, dry_run: bool) -> CommitInfo {
    let author = author.clone().unwrap_or_else(Ledger::default_author);
    CommitInfo { author, message: message.into(), dry_run }
}

/// A reason is kept for good, so there must be one.
pub(super) fn reason(text: &str) -> Result<&str> {
    Some(text.trim())
        .filter(|text| !text.is_empty())
        .ok_or(Error::refused("say why, in a few words"))
}

pub(super) fn policy(allow_duplicates: bool, accept_suspects: bool) -> Result<Policy> {
    match (allow_duplicates, accept_suspects) {
        (true, true) => Err(Error::refused(
            "allowing duplicates compares no rows, so none is suspect; ask for one of the two",
        )),
        (true, false) => Ok(Policy::AllowDuplicates),
        (false, true) => Ok(Policy::Accept),
        (false, false) => Ok(Policy::Judge),
    }
}

impl Ledger {
    /// The events that a request names, or else its commit.
    pub(super) fn target(&self, events: &[EventId], commit: Option<&str>) -> Result<Target> {
        let Some(commit) = commit else {
            if events.is_empty() {
                return Err(Error::refused("name the events, or a commit"));
            }
            return Ok(Target { commit: None, events: events.iter().copied().collect() });
        };
        // A time names whichever commit came last before it, which is too loose for deciding on one.
        if !commit.chars().all(|c| c.is_ascii_hexdigit()) {
            return Err(Error::refused(format!(
                "{commit:?} names no commit; give its number or the start of its hash from `vested log`"
            )));
        }
        Ok(Target { commit: Some(self.history.resolve(Some(commit))?), ..Target::default() })
    }
}
