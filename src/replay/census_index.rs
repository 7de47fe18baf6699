//! Where the census's blocks lie in the history.

use crate::event::{CensusSpan, Content, EventId, Headcount, Index};

/// A block of census events, and its place in the history.
#[derive(Clone, Debug)]
pub(crate) struct CensusBlock {
    pub commit: u64,
    pub position: usize,
    /// How many of the commit's events come before it.
    offset: u64,
    pub events: u32,
    pub source: Option<u32>,
    pub span: CensusSpan,
}

impl CensusBlock {
    pub fn event_id(&self, position: usize) -> EventId {
        EventId { commit: self.commit, number: self.offset + position as u64 + 1 }
    }

    pub fn holds(&self, id: EventId) -> bool {
        (self.event_id(0)..self.event_id(self.events as usize)).contains(&id)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct CensusIndex {
    /// In the order recorded, reversed or not.
    pub blocks: Vec<CensusBlock>,
    pub headcounts: Vec<Headcount>,
}

impl CensusIndex {
    pub fn apply(&mut self, commit: u64, index: &Index) {
        let mut offset = 0;
        for (position, info) in index.blocks.iter().enumerate() {
            if let Content::Census(span) = &info.content {
                let (events, source, span) = (info.events, info.source, span.clone());
                self.blocks.push(CensusBlock { commit, position, offset, events, source, span });
            }
            offset += u64::from(info.events);
        }
        self.headcounts.extend_from_slice(&index.headcounts);
    }
}
