//! Saying that suspect rows are right as they stand.

use std::collections::BTreeSet;

use super::{CommitInfo, Outcome, Stage, commit};
use crate::error::{Error, Result};
use crate::event::{EventId, Record};
use crate::history::{History, Target};

/// Accepts the suspects that `target` names. Also returns how many there are.
pub(crate) fn accept(
    history: &mut History,
    target: &Target,
    info: &CommitInfo,
) -> Result<(Outcome, u64)> {
    let mut count = 0;
    let outcome = commit(history, info, |history, fund, _| {
        let open = history.suspects(fund)?.into_iter().map(|suspect| suspect.event);
        let events: BTreeSet<EventId> = open.filter(|id| target.names(*id)).collect();
        let fault = match (target.events.difference(&events).next(), target.commit) {
            (Some(id), _) if fund.is_reversed(*id) => format!("{id} is reversed"),
            (Some(id), _) if fund.accepted().contains(id) => format!("{id} is accepted already"),
            (Some(id), _) => format!("{id} is not a suspect row"),
            (None, Some(commit)) if events.is_empty() => {
                format!("commit {commit} has no suspect row")
            }
            (None, _) => {
                count = events.len() as u64;
                return Stage::of_record(Record::Accept {
                    events: events.into_iter().collect(),
                    reason: info.message.clone(),
                });
            }
        };
        Err(Error::refused(format!("{fault}; `vested check` lists those that are open")))
    })?;
    Ok((outcome, count))
}
