//! The rows that were recorded under suspicion, and that nobody has settled.

use super::History;
use crate::error::Result;
use crate::event::{EventId, Note};
use crate::replay::Fund;

pub(crate) struct OpenSuspect {
    pub event: EventId,
    pub like: Option<EventId>,
    pub reason: String,
}

impl History {
    /// Reversing either of two like rows settles the doubt, as accepting the later one does.
    pub fn suspects(&self, fund: &Fund) -> Result<Vec<OpenSuspect>> {
        let accepted = fund.accepted();
        let open = self.notes(fund.commit)?.into_iter().filter_map(|(_, note)| match note {
            Note::Suspect { event, like, reason } => Some(OpenSuspect { event, like, reason }),
            Note::Replaces { .. } => None,
        });
        let is_settled = |it: &OpenSuspect| {
            accepted.contains(&it.event)
                || it.like.into_iter().chain([it.event]).any(|id| fund.is_reversed(id))
        };
        Ok(open.filter(|it| !is_settled(it)).collect())
    }
}
