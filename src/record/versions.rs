//! Which recorded files are versions of one another, and which rows a later version took out.

use std::collections::{BTreeMap, BTreeSet};

use crate::error::Result;
use crate::event::{Content, EventId, FileId, Note, Record};
use crate::history::{BlockAt, History};

#[derive(Default)]
pub(super) struct Versions {
    /// For a file that was replaced, the one that replaced it.
    next: BTreeMap<FileId, FileId>,
    retired_commits: BTreeSet<u64>,
    retired_events: BTreeSet<EventId>,
}

impl Versions {
    pub fn read(history: &History, through: u64) -> Result<Self> {
        let (mut versions, mut commits) = (Self::default(), BTreeSet::new());
        for (commit, note) in history.notes(through)? {
            // A later commit only, so that no stored note can make a circle.
            if let Note::Replaces { source, file } = note
                && versions.latest(file).commit < commit
            {
                versions.next.insert(versions.latest(file), FileId { commit, source });
                commits.insert(commit);
            }
        }
        let blocks = commits.iter().flat_map(|&it| BlockAt::all_of(it, history.index(it)));
        for block in blocks.filter(|block| block.info.content == Content::Records) {
            for row in history.records(&block)? {
                if let Record::Reversal { commit, events, .. } = row.record {
                    versions.retired_commits.extend(commit);
                    versions.retired_events.extend(events);
                }
            }
        }
        Ok(versions)
    }

    /// The last version of a file, by which all its versions are known.
    pub fn latest(&self, mut file: FileId) -> FileId {
        while let Some(next) = self.next.get(&file) {
            file = *next;
        }
        file
    }

    /// Whether a block holds rows that a later version of their file took out.
    pub fn may_be_retired(&self, block: &BlockAt<'_>) -> bool {
        block.file().is_some_and(|file| self.next.contains_key(&file))
    }

    pub fn is_retired(&self, id: EventId) -> bool {
        self.retired_commits.contains(&id.commit) || self.retired_events.contains(&id)
    }

    /// Every file that replaced another.
    pub fn replacements(&self) -> impl Iterator<Item = FileId> {
        self.next.values().copied()
    }
}
