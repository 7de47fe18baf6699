//! The suspect rows that `check` lists.

use std::collections::{BTreeMap, BTreeSet};

use super::listing::ListedEvent;
use crate::error::Result;
use crate::event::EventId;
use crate::history::{Filter, History};
use crate::replay::Fund;

/// A row that was recorded although it may count money twice.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SuspectRow {
    /// The row.
    pub event: ListedEvent,
    /// The earlier event that it resembles.
    pub like: Option<EventId>,
    /// Why it is suspect.
    pub reason: String,
}

pub(crate) fn suspect_rows(history: &History, fund: &Fund) -> Result<Vec<SuspectRow>> {
    let mut open: BTreeMap<_, _> =
        history.suspects(fund)?.into_iter().map(|it| (it.event, it)).collect();
    let mut rows = Vec::new();
    for commit in open.keys().map(|id| id.commit).collect::<BTreeSet<_>>() {
        let filter =
            Filter { commit: Some(commit), calendar: fund.calendar(), ..Filter::default() };
        history.scan(fund.commit, &filter, |found| {
            let row = open.remove(&found.id).map(|it| SuspectRow {
                event: ListedEvent::of(fund, found),
                like: it.like,
                reason: it.reason,
            });
            rows.extend(row);
            Ok(())
        })?;
    }
    Ok(rows)
}
