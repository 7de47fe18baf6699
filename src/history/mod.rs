//! A ledger read as a fund's events: its commits' indexes, their blocks, and the replay of both.

mod bank;
mod reversal;
#[cfg(test)]
mod reversal_tests;
mod salvage;
mod scan;
mod suspects;
mod verify;

use std::path::Path;

pub(crate) use bank::ReconciliationAt;
use rayon::prelude::*;
pub(crate) use reversal::Target;
pub(crate) use scan::{Event, Filter, Found};
use vested_ledger::{Commit, Draft, Ledger, Options};

use crate::calendar::Time;
use crate::census::Blocks;
use crate::error::{Error, Result};
use crate::event::codec::{self, Malformed};
use crate::event::{
    Batch, BlockInfo, CensusBatch, Content, EventId, FileId, IdSet, Index, Labels, Note,
    SourcedRecord,
};
use crate::progress::Observer;
use crate::replay::Fund;

/// How a ledger is opened, and who is told of long work on it.
#[derive(Clone, Default)]
pub(crate) struct Access {
    pub store: Options,
    pub observer: Observer,
}

pub(crate) struct History {
    ledger: Ledger,
    observer: Observer,
    /// One for each commit.
    indexes: Vec<Index>,
}

/// A block's place in the history.
#[derive(Clone, Copy)]
pub(crate) struct BlockAt<'a> {
    pub commit: u64,
    pub position: usize,
    /// How many of the commit's events come before it.
    pub offset: u64,
    pub info: &'a BlockInfo,
}

impl<'a> BlockAt<'a> {
    pub fn all_of(commit: u64, index: &'a Index) -> impl Iterator<Item = Self> {
        index.blocks.iter().enumerate().scan(0, move |events, (position, info)| {
            let offset = *events;
            *events += u64::from(info.events);
            Some(Self { commit, position, offset, info })
        })
    }

    /// The file that it was read from.
    pub fn file(&self) -> Option<FileId> {
        self.info.source.map(|source| FileId { commit: self.commit, source })
    }

    pub fn event_id(&self, position: usize) -> EventId {
        EventId { commit: self.commit, number: self.offset + position as u64 + 1 }
    }

    pub fn holds(&self, id: EventId) -> bool {
        let numbers = self.offset + 1..=self.offset + u64::from(self.info.events);
        id.commit == self.commit && numbers.contains(&id.number)
    }

    pub fn holds_any(&self, ids: &IdSet) -> bool {
        let last = (self.info.events as usize).saturating_sub(1);
        ids.meets(self.event_id(0), self.event_id(last))
    }

    /// The error for bytes that match their hash but are not what the index says.
    pub fn malformed(&self, _: Malformed) -> Error {
        Error::damaged(self.commit, format!("block {} cannot be read as events", self.position))
    }
}

impl Blocks for History {
    fn block(&self, commit: u64, position: usize) -> Result<Vec<u8>> {
        Ok(self.ledger.block(self.commit(commit), position)?)
    }
}

impl History {
    pub fn create(location: &Path, author: &str, access: &Access) -> Result<Self> {
        let mut first = Draft::default();
        (first.time, first.author) = (Time::now().0, author.into());
        first.message = "Create the ledger".into();
        Self::of(Ledger::create(location, first, &access.store)?, access)
    }

    pub fn open(location: &Path, access: &Access) -> Result<Self> {
        Self::of(Ledger::open(location, &access.store)?, access)
    }

    pub fn of(ledger: Ledger, access: &Access) -> Result<Self> {
        let mut history = Self { ledger, observer: access.observer.clone(), indexes: Vec::new() };
        history.read_indexes()?;
        Ok(history)
    }

    fn read_indexes(&mut self) -> Result<()> {
        let read = |commit: &Commit| {
            let number = commit.number();
            let unreadable = || Error::damaged(number, "its index cannot be read");
            let index = Index::decode(&commit.content().index).map_err(|_| unreadable())?;
            let index = index.ok_or_else(|| {
                Error::refused(format!(
                    "commit {number} was written by a later release; upgrade vested"
                ))
            })?;
            Some(index)
                .filter(|it| it.blocks.len() == commit.content().blocks.len())
                .ok_or_else(unreadable)
        };
        let new = &self.ledger.commits()[self.indexes.len()..];
        let indexes: Vec<Result<Index>> = new.par_iter().with_min_len(256).map(read).collect();
        indexes.into_iter().try_for_each(|index| index.map(|index| self.indexes.push(index)))
    }

    /// Adds a commit. If another writer was first, catches up with it and returns `None`.
    pub fn try_append(
        &mut self,
        draft: Draft,
        read_block: impl FnMut(usize) -> std::io::Result<Vec<u8>>,
    ) -> Result<Option<u64>> {
        let appended = match self.ledger.append(draft, read_block) {
            Ok(commit) => Some(commit.number()),
            Err(vested_ledger::Error::HeadMoved) => self.ledger.refresh().map(|()| None)?,
            Err(other) => return Err(other.into()),
        };
        self.read_indexes()?;
        Ok(appended)
    }

    pub fn observer(&self) -> &Observer {
        &self.observer
    }

    pub fn ledger(&self) -> &Ledger {
        &self.ledger
    }

    pub fn head(&self) -> u64 {
        self.ledger.head().number()
    }

    /// `number` is at most [`Self::head`].
    pub fn commit(&self, number: u64) -> &Commit {
        &self.ledger.commits()[number as usize]
    }

    pub fn index(&self, commit: u64) -> &Index {
        &self.indexes[commit as usize]
    }

    /// The commit that a number, the start of a hash or a time names; the head if there is none.
    pub fn resolve(&self, point: Option<&str>) -> Result<u64> {
        const SHORTEST_HASH: usize = 7;
        let Some(point) = point.map(str::trim) else { return Ok(self.head()) };
        let commits = self.ledger.commits();
        if let Some(number) = point.parse().ok().filter(|&number| number <= self.head()) {
            return Ok(number);
        }
        if let Some(Time(time)) = Time::parse_through(point) {
            return self.ledger.known_at(time).map(Commit::number).ok_or_else(|| {
                let created = Time(commits[0].content().time);
                Error::refused(format!(
                    "nothing was known at {point}: the ledger was created at {created}"
                ))
            });
        }
        let start = point.to_lowercase();
        let mut named =
            commits.iter().filter(|commit| commit.hash().to_string().starts_with(&start));
        match (named.next(), named.next()) {
            (Some(commit), None) if point.len() >= SHORTEST_HASH => Ok(commit.number()),
            _ => Err(Error::refused(format!(
                "{point:?} names no commit; give a number from 0 to {}, the start of a hash from \
                 `vested log`, or a time such as 2024-09-30 or 2024-09-30T17:00Z",
                self.head()
            ))),
        }
    }

    /// Every block of commits 0 to `through`, in order.
    pub fn blocks(&self, through: u64) -> impl Iterator<Item = BlockAt<'_>> {
        (0..=through).flat_map(|commit| BlockAt::all_of(commit, self.index(commit)))
    }

    /// A block's bytes, checked against its hash.
    pub fn bytes(&self, block: &BlockAt<'_>) -> Result<Vec<u8>> {
        self.block(block.commit, block.position)
    }

    pub fn batch(&self, block: &BlockAt<'_>) -> Result<Batch> {
        Batch::decode(&self.bytes(block)?).map_err(|fault| block.malformed(fault))
    }

    /// With the labels that its records are numbered by.
    pub fn census_batch(&self, block: &BlockAt<'_>) -> Result<(CensusBatch, Labels)> {
        CensusBatch::decode(&self.bytes(block)?).map_err(|fault| block.malformed(fault))
    }

    pub fn records(&self, block: &BlockAt<'_>) -> Result<Vec<SourcedRecord>> {
        codec::unpack(&self.bytes(block)?).map_err(|fault| block.malformed(fault))
    }

    fn notes_in(&self, block: &BlockAt<'_>) -> Result<Vec<Note>> {
        codec::unpack(&self.bytes(block)?).map_err(|fault| block.malformed(fault))
    }

    /// The notes of commits 0 to `through`, each with its commit.
    pub fn notes(&self, through: u64) -> Result<Vec<(u64, Note)>> {
        let mut notes = Vec::new();
        for block in self.blocks(through).filter(|block| block.info.content == Content::Notes) {
            notes.extend(self.notes_in(&block)?.into_iter().map(|note| (block.commit, note)));
        }
        Ok(notes)
    }

    /// The name of the file that a block was read from.
    pub fn source_name(&self, block: &BlockAt<'_>) -> &str {
        let sources = &self.commit(block.commit).content().sources;
        let source = block.info.source.and_then(|source| sources.get(source as usize));
        source.map_or("", |source| &source.name)
    }

    /// The fund as it was known at a commit. Money comes from the indexes' totals.
    pub fn replay(&self, through: u64) -> Result<Fund> {
        let mut fund = Fund::known_at(through, self.commit(through).hash());
        for commit in 0..=through {
            let index = self.index(commit);
            fund.apply_index(commit, &self.commit(commit).content().sources, index);
            for block in BlockAt::all_of(commit, index) {
                if block.info.content == Content::Records {
                    for (position, row) in self.records(&block)?.into_iter().enumerate() {
                        fund.apply_record(block.event_id(position), block.info.source, row);
                    }
                }
            }
        }
        Ok(fund)
    }
}
