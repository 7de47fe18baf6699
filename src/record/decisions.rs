//! What a commit is to say of its own rows and files, kept until its events have their numbers.

use std::borrow::Cow;

use crate::event::{EventId, FileId, Note};

#[derive(Clone)]
pub(super) struct Suspect {
    pub event: EventId,
    pub like: Option<EventId>,
    pub reason: Cow<'static, str>,
    /// Whether it is recorded only if the user accepts it.
    pub refuses: bool,
}

impl Suspect {
    /// Changes the ids that are of its own commit.
    pub fn renumber(&mut self, number: impl Fn(u64) -> u64) {
        let commit = self.event.commit;
        for id in
            [&mut self.event].into_iter().chain(&mut self.like).filter(|id| id.commit == commit)
        {
            id.number = number(id.number);
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Decisions {
    pub suspects: Vec<Suspect>,
    pub accepted: Vec<EventId>,
    /// Recorded files, each with the source that is its next version.
    pub replaced: Vec<(FileId, u32)>,
}

impl Decisions {
    /// As they are when so many events are put before those that they name.
    pub fn after(mut self, events: u64) -> Self {
        self.suspects.iter_mut().for_each(|suspect| suspect.renumber(|number| number + events));
        self.accepted.iter_mut().for_each(|id| id.number += events);
        self
    }

    pub fn notes(&self) -> impl Iterator<Item = Note> {
        let replaced = self.replaced.iter().map(|&(file, source)| Note::Replaces { source, file });
        replaced.chain(self.suspects.iter().map(|it| Note::Suspect {
            event: it.event,
            like: it.like,
            reason: it.reason.to_string(),
        }))
    }
}
