//! Which recorded files are versions of one another, and which rows a later version took out.

use std::collections::{BTreeMap, BTreeSet};

use crate::error::Result;
use crate::event::{Content, EventId, FileId, Note, Record};
use crate::history::{BlockAt, History};

#[derive(Default)]
pub(super) struct Versions {
    /// For a file that was replaced, the one that replaced it.
    next: BTreeMap<FileId, FileId>,
    /// For a commit that only corrects single rows of one file, that file.
    corrections: BTreeMap<u64, FileId>,
    corrected_events: BTreeSet<EventId>,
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
        for commit in (1..=through).filter(|commit| !commits.contains(commit)) {
            versions.read_correction(history, commit)?;
        }
        Ok(versions)
    }

    fn read_correction(&mut self, history: &History, commit: u64) -> Result<()> {
        let blocks = || BlockAt::all_of(commit, history.index(commit));
        let [added, undone] = [false, true].map(|is_reversal| {
            blocks()
                .filter(|it| it.info.span().is_some_and(|span| span.is_reversal == is_reversal))
                .map(|it| it.info.events)
                .sum::<u32>()
        });
        let Some(first) = blocks()
            .next()
            .filter(|it| (1..=undone).contains(&added) && it.info.content == Content::Records)
        else {
            return Ok(());
        };
        let Some(Record::Reversal { commit: None, events, .. }) =
            history.records(&first)?.pop().map(|row| row.record)
        else {
            return Ok(());
        };
        let origin = |id: &EventId| {
            let mut blocks = BlockAt::all_of(id.commit, history.index(id.commit.min(commit)));
            self.file_of(&blocks.find(|block| block.holds(*id))?)
        };
        let files: BTreeSet<Option<FileId>> = events.iter().map(origin).collect();
        if let [Some(file)] = Vec::from_iter(files)[..] {
            self.corrections.insert(commit, file);
            self.corrected_events.extend(events);
        }
        Ok(())
    }

    /// The last version of the file that a block's rows belong to.
    pub fn file_of(&self, block: &BlockAt<'_>) -> Option<FileId> {
        self.origin(block).map(|file| self.latest(file))
    }

    fn origin(&self, block: &BlockAt<'_>) -> Option<FileId> {
        let is_money = block.info.span().is_some_and(|span| !span.is_reversal);
        self.corrections.get(&block.commit).copied().filter(|_| is_money).or(block.file())
    }

    /// Whether a correction has put another row in this one's place.
    pub fn is_corrected(&self, id: EventId) -> bool {
        self.corrected_events.contains(&id)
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
        self.origin(block).is_some_and(|file| {
            self.next.contains_key(&file) || self.corrections.contains_key(&block.commit)
        })
    }

    pub fn is_retired(&self, id: EventId) -> bool {
        self.retired_commits.contains(&id.commit) || self.retired_events.contains(&id)
    }

    /// Every file that replaced another.
    pub fn replacements(&self) -> impl Iterator<Item = FileId> {
        self.next.values().copied()
    }
}
