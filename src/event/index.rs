//! What a commit says of its own blocks. It is hashed with the commit, so a valuation can rest on
//! its totals without reading a block, and `verify` builds it again from the blocks.

use std::io;

use bincode::{Decode, Encode};
use foldhash::HashMap;

use super::batch::{Batch, TotalKey};
use super::codec::{self, Malformed};
use super::{BankBlock, BankSpan, CensusBatch, CensusSpan, Headcount, SourcedRecord};
use crate::calendar::Date;

/// The versions of the index, and of the blocks that it describes. Each only adds to the one before.
const FORMAT_VERSIONS: std::ops::RangeInclusive<u8> = 1..=2;

#[derive(Clone, Debug, Default, PartialEq, Eq, Encode, Decode)]
pub(crate) struct Index {
    /// One for each of the commit's blocks, in order.
    pub blocks: Vec<BlockInfo>,
    /// In the order of their first events.
    pub totals: Vec<Total>,
    /// What its [`Content::Headcounts`] blocks hold.
    pub headcounts: Vec<Headcount>,
}

#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub(crate) struct BlockInfo {
    /// The position of its file among the commit's sources.
    pub source: Option<u32>,
    pub events: u32,
    pub content: Content,
}

impl BlockInfo {
    pub fn of_records(rows: &[SourcedRecord], source: Option<u32>) -> Self {
        Self { source, events: rows.len() as u32, content: Content::Records }
    }

    pub fn of_batch(batch: &Batch, source: Option<u32>) -> Self {
        Self { source, events: batch.len() as u32, content: Content::Entries(EntrySpan::of(batch)) }
    }

    pub fn of_census(batch: &CensusBatch, source: Option<u32>) -> Self {
        Self { source, events: batch.len() as u32, content: Content::Census(batch.span()) }
    }

    pub fn of_headcounts() -> Self {
        Self { source: None, events: 0, content: Content::Headcounts }
    }

    pub fn of_notes() -> Self {
        Self { source: None, events: 0, content: Content::Notes }
    }

    pub fn of_bank(block: &BankBlock, source: Option<u32>) -> Self {
        Self { source, events: block.events().len() as u32, content: Content::Bank(block.span()) }
    }

    pub fn span(&self) -> Option<&EntrySpan> {
        if let Content::Entries(span) = &self.content { Some(span) } else { None }
    }
}

/// Stored by position: new variants go at the end.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub(crate) enum Content {
    /// A packed list of [`SourcedRecord`].
    Records,
    /// A [`Batch`].
    Entries(EntrySpan),
    /// A [`super::CensusBatch`].
    Census(CensusSpan),
    /// A packed list of [`Headcount`], and no event.
    Headcounts,
    /// A packed list of [`super::Note`], and no event.
    Notes,
    /// A packed [`BankBlock`].
    Bank(BankSpan),
}

/// The bounds of a batch, by which a search passes over it unread.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub(crate) struct EntrySpan {
    pub is_reversal: bool,
    /// The kinds present, as bits.
    pub kinds: u64,
    pub dates: (Date, Date),
    /// The least and greatest that are not empty, in byte order.
    pub members: Option<(String, String)>,
    pub references: Option<(String, String)>,
}

impl EntrySpan {
    pub fn of(batch: &Batch) -> Self {
        let dates = || batch.keys().iter().map(|key| key.date);
        Self {
            is_reversal: batch.is_reversal(),
            kinds: batch.keys().iter().fold(0, |kinds, key| kinds | key.kind.bit()),
            dates: (dates().min().unwrap_or(Date::MAX), dates().max().unwrap_or(Date::MIN)),
            members: batch.members().bounds(),
            references: batch.references().bounds(),
        }
    }

    pub fn touches(&self, from: Date, to: Date) -> bool {
        self.dates.0 <= to && from <= self.dates.1
    }
}

/// The sum of one source's events under one key.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub(crate) struct Total {
    pub key: TotalKey,
    pub source: Option<u32>,
    pub cents: i128,
    /// Negative for reversals.
    pub count: i64,
    /// The number in the commit of its first event.
    pub first_event: u64,
    /// The rows of its first and last events.
    pub rows: (u32, u32),
}

impl Total {
    /// A batch's totals, with its events numbered from 1.
    pub fn of(batch: &Batch, source: Option<u32>) -> Vec<Self> {
        let step = if batch.is_reversal() { -1 } else { 1 };
        let start = |key: &TotalKey| Self {
            key: key.clone(),
            source,
            cents: 0,
            count: 0,
            first_event: 0,
            rows: (0, 0),
        };
        let mut totals: Vec<Self> = batch.keys().iter().map(start).collect();
        for (number, (key, cents, row)) in (1..).zip(batch.amounts()) {
            let total = &mut totals[key];
            if total.count == 0 {
                (total.first_event, total.rows.0) = (number, row);
            }
            total.cents += i128::from(cents);
            total.count += step;
            total.rows.1 = row;
        }
        totals
    }
}

/// Builds a commit's index, block by block.
#[derive(Clone, Default)]
pub(crate) struct Tally {
    index: Index,
    events: u64,
    positions: HashMap<(TotalKey, Option<u32>, bool), usize>,
}

impl Tally {
    pub fn add(&mut self, block: BlockInfo, totals: Vec<Total>) {
        for total in totals {
            let key = (total.key.clone(), total.source, total.count < 0);
            let position = *self.positions.entry(key).or_insert(self.index.totals.len());
            match self.index.totals.get_mut(position) {
                Some(merged) => {
                    merged.cents += total.cents;
                    merged.count += total.count;
                    merged.rows.1 = total.rows.1;
                }
                None => self
                    .index
                    .totals
                    .push(Total { first_event: self.events + total.first_event, ..total }),
            }
        }
        self.events += u64::from(block.events);
        self.index.blocks.push(block);
    }

    /// What a [`Content::Headcounts`] block holds.
    pub fn add_headcounts(&mut self, headcounts: Vec<Headcount>) {
        self.index.headcounts.extend(headcounts);
    }

    pub fn index(&self) -> &Index {
        &self.index
    }
}

impl Index {
    pub fn events(&self) -> u64 {
        self.blocks.iter().map(|block| u64::from(block.events)).sum()
    }

    /// `version` is the first that has all that the commit holds.
    pub fn encode(&self, version: u8) -> io::Result<Vec<u8>> {
        Ok([vec![version], codec::pack(self)?].concat())
    }

    /// `Ok(None)` if a later release wrote it.
    pub fn decode(bytes: &[u8]) -> Result<Option<Self>, Malformed> {
        match bytes.split_first() {
            None => Ok(Some(Self::default())),
            Some((version, packed)) if FORMAT_VERSIONS.contains(version) => {
                codec::unpack(packed).map(Some)
            }
            Some(_) => Ok(None),
        }
    }
}
