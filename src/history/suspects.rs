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
    /// Reversing the row that one resembles does not settle it: a correction may have taken that row's place.
    pub fn suspects(&self, fund: &Fund) -> Result<Vec<OpenSuspect>> {
        let accepted = fund.accepted();
        let open = self.notes(fund.commit)?.into_iter().filter_map(|(_, note)| match note {
            Note::Suspect { event, like, reason } => Some(OpenSuspect { event, like, reason }),
            Note::Replaces { .. } => None,
        });
        let is_settled =
            |it: &OpenSuspect| accepted.contains(&it.event) || fund.is_reversed(it.event);
        Ok(open.filter(|it| !is_settled(it)).collect())
    }
}
