//! Finding the staged rows that the ledger already holds, whole or edited.
//!
//! A row's identity is its content and its occurrence among equal rows of its file, so a row is a
//! repeat while there are earlier equal rows left to pair it with. The work goes a fiscal year at
//! a time and reads only blocks whose bounds overlap: a new month costs nothing for the years before.

use std::hash::BuildHasher;

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::Stage;
use crate::calendar::{Calendar, Date};
use crate::error::{Problem, Problems, Result};
use crate::event::{Batch, Entry, EntrySpan, StoredBatch};
use crate::history::{BlockAt, History};
use crate::import::spelling::plain_char;
use crate::replay::Fund;

/// More new rows than this in one year are compared in several passes, to bound memory.
const ROWS_A_PASS: u64 = 3_000_000;
const BLOCKS_AT_ONCE: usize = 16;
const MAX_EDITS_LISTED: usize = 10_000;

type Fingerprint = [u8; 16];

#[derive(Clone, Copy)]
struct Block<'a> {
    at: BlockAt<'a>,
    span: &'a EntrySpan,
}

pub(super) struct Duplicates<'a> {
    history: &'a History,
    fund: &'a Fund,
    stage: &'a Stage,
    calendar: Calendar,
    recorded: Vec<Block<'a>>,
    staged: Vec<Block<'a>>,
    /// By the position of a staged block: a bit for each of its rows.
    repeats: HashMap<usize, Vec<u64>>,
}

fn originals<'a>(blocks: impl Iterator<Item = BlockAt<'a>>) -> impl Iterator<Item = Block<'a>> {
    blocks.filter_map(|at| {
        at.info.span().filter(|span| !span.is_reversal).map(|span| Block { at, span })
    })
}

/// The blocks that have rows in `days`, and the part of `days` that they cover.
fn narrow<'a>(
    blocks: impl Iterator<Item = Block<'a>>,
    (from, to): (Date, Date),
) -> (Vec<Block<'a>>, (Date, Date)) {
    let blocks: Vec<_> =
        blocks.filter(|block| from <= to && block.span.touches(from, to)).collect();
    let first = blocks.iter().map(|block| block.span.dates.0).min().unwrap_or(Date::MAX);
    let last = blocks.iter().map(|block| block.span.dates.1).max().unwrap_or(Date::MIN);
    (blocks, (first.max(from), last.min(to)))
}

/// The rows that one pass compares: those in `days` whose hash falls to `pass`.
#[derive(Clone, Copy)]
struct Slice {
    days: (Date, Date),
    pass: u64,
    passes: u64,
}

impl Slice {
    fn all(days: (Date, Date), blocks: &[Block<'_>]) -> impl Iterator<Item = Self> + use<> {
        let passes = blocks
            .iter()
            .map(|block| u64::from(block.at.info.events))
            .sum::<u64>()
            .div_ceil(ROWS_A_PASS);
        (0..passes).map(move |pass| Self { days, pass, passes })
    }

    fn takes(self, date: Date, hash: impl FnOnce() -> u64) -> bool {
        (self.days.0..=self.days.1).contains(&date)
            && (self.passes == 1 || hash() % self.passes == self.pass)
    }
}

fn quick_hash(value: impl std::hash::Hash) -> u64 {
    foldhash::quality::FixedState::default().hash_one(value)
}

impl<'a> Duplicates<'a> {
    pub fn new(history: &'a History, fund: &'a Fund, stage: &'a Stage) -> Self {
        let standing =
            history.blocks(fund.commit).filter(|at| !fund.reversed_commits.contains(&at.commit));
        let staged = originals(BlockAt::all_of(fund.commit + 1, stage.index())).collect();
        let (calendar, repeats) = (fund.calendar(), HashMap::default());
        Self {
            history,
            fund,
            stage,
            calendar,
            recorded: originals(standing).collect(),
            staged,
            repeats,
        }
    }

    pub fn any(&self) -> bool {
        !self.repeats.is_empty()
    }

    pub fn is_repeat(&self, position: usize, row: usize) -> bool {
        self.repeats.get(&position).is_some_and(|bits| bits[row / 64] >> (row % 64) & 1 == 1)
    }

    fn is_staged(&self, block: &Block<'_>) -> bool {
        block.at.commit > self.fund.commit
    }

    /// The first and last day of each fiscal year in which a row is staged.
    fn years(&self) -> Vec<(Date, Date)> {
        let dates =
            self.stage.index().totals.iter().map(|total| self.calendar.year_of(total.key.date));
        let years: std::collections::BTreeSet<i32> = dates.collect();
        years.into_iter().map(|year| (self.calendar.start(year), self.calendar.end(year))).collect()
    }

    fn batch(&self, block: &Block<'_>) -> Result<Batch> {
        if self.is_staged(block) {
            self.stage.batch(block.at.position)
        } else {
            self.history.batch(&block.at)
        }
    }

    /// The rows of a batch, less the staged ones already found to be repeats.
    fn rows<'b>(
        &'b self,
        block: &'b Block<'_>,
        batch: &'b Batch,
    ) -> impl Iterator<Item = (usize, Entry<'b>)> {
        batch.iter().enumerate().filter(move |(row, _)| {
            !(self.is_staged(block) && self.is_repeat(block.at.position, *row))
        })
    }

    fn fingerprint(&self, entry: &Entry<'_>, buffer: &mut Vec<u8>) -> Fingerprint {
        buffer.clear();
        buffer.push(entry.kind as u8);
        buffer.extend(entry.date.days_since(Date::MIN).to_le_bytes());
        buffer.extend(entry.cents.to_le_bytes());
        // A fiscal year left to its default equals the same year written out.
        let stated = entry
            .fiscal_year
            .filter(|&year| year != self.calendar.year_for(entry.kind, entry.date, None));
        buffer.extend(stated.unwrap_or(0).to_le_bytes());
        for (column, text) in
            [entry.category, entry.member, entry.reference, entry.memo].into_iter().enumerate()
        {
            let start = buffer.len();
            if text.is_ascii() {
                buffer.extend(text.as_bytes());
            } else {
                // A word processor's dashes and quotes do not make it another row.
                buffer.extend(text.chars().map(plain_char).collect::<String>().bytes());
            }
            // Reports take a category in any case as one.
            if column == 0 {
                buffer[start..].make_ascii_lowercase();
            }
            // Never a byte of UTF-8.
            buffer.push(0xff);
        }
        let mut fingerprint = [0; 16];
        fingerprint.copy_from_slice(&blake3::hash(buffer).as_bytes()[..16]);
        fingerprint
    }

    /// Unpacks and maps blocks on every core, then takes the results in order.
    fn each<T: Send>(
        &self,
        blocks: &[Block<'a>],
        map: impl Fn(&Block<'a>) -> Result<T> + Sync,
        mut take: impl FnMut(&Block<'a>, T),
    ) -> Result<()> {
        let mut progress =
            self.history.observer().start("Comparing with earlier rows", blocks.len() as u64);
        for window in blocks.chunks(BLOCKS_AT_ONCE) {
            progress.advance(window.len() as u64);
            let mapped: Vec<T> = window.par_iter().map(&map).collect::<Result<_>>()?;
            window.iter().zip(mapped).for_each(|(block, mapped)| take(block, mapped));
        }
        Ok(())
    }

    pub fn find_repeats(&mut self) -> Result<()> {
        let (staged, years) = (self.staged.clone(), self.years());
        let mut files_before = 0;
        for file in staged.chunk_by(|a, b| a.at.info.source == b.at.info.source) {
            for &year in &years {
                let (new, days) = narrow(file.iter().copied(), year);
                let kinds = new.iter().fold(0, |kinds, block| kinds | block.span.kinds);
                let earlier = self.recorded.iter().chain(&staged[..files_before]).copied();
                let (old, days) =
                    narrow(earlier.filter(|block| block.span.kinds & kinds != 0), days);
                let (new, days) = narrow(new.into_iter(), days);
                for slice in Slice::all(days, &new) {
                    self.pair_off(&old, &new, slice)?;
                }
            }
            files_before += file.len();
        }
        Ok(())
    }

    fn pair_off(&mut self, old: &[Block<'a>], new: &[Block<'a>], slice: Slice) -> Result<()> {
        let fingerprints = |block: &Block<'a>| {
            let (batch, mut buffer) = (self.batch(block)?, Vec::new());
            let rows = self.rows(block, &batch).filter(|(_, entry)| {
                slice.takes(entry.date, || quick_hash((entry.cents, entry.member, entry.reference)))
            });
            Ok(rows
                .map(|(row, entry)| (self.fingerprint(&entry, &mut buffer), row as u32))
                .collect::<Vec<_>>())
        };
        let mut unpaired: HashMap<Fingerprint, u32> = HashMap::default();
        let mut new_rows = Vec::new();
        self.each(new, fingerprints, |block, rows| {
            unpaired.extend(rows.iter().map(|(fingerprint, _)| (*fingerprint, 0)));
            new_rows.push((*block, rows));
        })?;
        self.each(old, fingerprints, |_, rows| {
            for (fingerprint, _) in rows {
                unpaired.entry(fingerprint).and_modify(|count| *count += 1);
            }
        })?;
        for (block, rows) in new_rows {
            for (fingerprint, row) in rows {
                if let Some(count) = unpaired.get_mut(&fingerprint).filter(|count| **count > 0) {
                    *count -= 1;
                    let words = (block.at.info.events as usize).div_ceil(64);
                    let bits =
                        self.repeats.entry(block.at.position).or_insert_with(|| vec![0; words]);
                    bits[row as usize / 64] |= 1 << (row % 64);
                }
            }
        }
        Ok(())
    }

    /// Reports each new row whose ref an earlier commit holds, in that fiscal year, with other content.
    pub fn find_edits(&self, problems: &mut Problems) -> Result<()> {
        let has_new_rows = |block: &&Block<'_>| {
            (0..block.at.info.events as usize).any(|row| !self.is_repeat(block.at.position, row))
        };
        let with_refs: Vec<_> = self
            .staged
            .iter()
            .filter(|block| block.span.references.is_some())
            .filter(has_new_rows)
            .copied()
            .collect();
        for year in self.years() {
            let (new, _) = narrow(with_refs.iter().copied(), year);
            let bounds = || new.iter().filter_map(|block| block.span.references.as_ref());
            let (least, greatest) =
                (bounds().map(|(low, _)| low).min(), bounds().map(|(_, high)| high).max());
            let overlaps = |block: &Block<'_>| {
                block
                    .span
                    .references
                    .as_ref()
                    .is_some_and(|(low, high)| Some(low) <= greatest && Some(high) >= least)
            };
            let (old, _) = narrow(self.recorded.iter().copied().filter(overlaps), year);
            if !old.is_empty() {
                Slice::all(year, &new)
                    .try_for_each(|slice| self.report_edits(&old, &new, slice, problems))?;
            }
        }
        Ok(())
    }

    fn report_edits(
        &self,
        old: &[Block<'a>],
        new: &[Block<'a>],
        slice: Slice,
        problems: &mut Problems,
    ) -> Result<()> {
        let in_slice = |entry: &Entry<'_>| {
            !entry.reference.is_empty()
                && !self.stage.released_refs.contains(entry.reference)
                && slice.takes(entry.date, || quick_hash(entry.reference))
        };
        let mut new_refs: HashSet<u64> = HashSet::default();
        let hashes = |block: &Block<'a>| {
            let batch = self.batch(block)?;
            let rows = self.rows(block, &batch).filter(|(_, entry)| in_slice(entry));
            Ok(rows.map(|(_, entry)| quick_hash(entry.reference)).collect::<Vec<_>>())
        };
        self.each(new, hashes, |_, hashes| new_refs.extend(hashes))?;

        // Two different rows under a ref are enough: a new row differs from at least one of them.
        let mut held: HashMap<String, Vec<(Fingerprint, String)>> = HashMap::default();
        let is_new_ref = |reference: &str| new_refs.contains(&quick_hash(reference));
        let sharing_refs = |block: &Block<'a>| {
            let stored = StoredBatch::read(&self.history.bytes(&block.at)?);
            let batch = stored.and_then(|stored| {
                stored.references()?.iter().any(is_new_ref).then(|| stored.unpack()).transpose()
            });
            batch.map_err(|fault| block.at.malformed(fault))
        };
        let mut buffer = Vec::new();
        self.each(old, sharing_refs, |block, batch| {
            for (row, entry) in batch.iter().flat_map(|batch| batch.iter().enumerate()) {
                let id = block.at.event_id(row);
                if held.len() < MAX_EDITS_LISTED
                    && in_slice(&entry)
                    && is_new_ref(entry.reference)
                    && !self.fund.is_reversed(id)
                {
                    let (holders, fingerprint) = (
                        held.entry(entry.reference.into()).or_default(),
                        self.fingerprint(&entry, &mut buffer),
                    );
                    if holders.len() < 2 && holders.iter().all(|(known, _)| *known != fingerprint) {
                        let place = match self.history.source_name(&block.at) {
                            "" => String::new(),
                            file => format!(", {file}:{}", entry.row),
                        };
                        holders.push((fingerprint, format!(
                            "    recorded: {entry} (event {id}{place})\n    To correct it, run `vested reverse {id} \
                             --replace FILE --reason TEXT`. If both are right, add --allow-duplicates."
                        )));
                    }
                }
            }
        })?;
        let suspects = if held.is_empty() { &[] } else { new };
        self.each(
            suspects,
            |block| self.batch(block),
            |block, batch| {
                for (_, entry) in self.rows(block, &batch).filter(|(_, entry)| in_slice(entry)) {
                    let mut holders = held.get(entry.reference).into_iter().flatten();
                    if let Some((_, holder)) =
                        holders.find(|(known, _)| *known != self.fingerprint(&entry, &mut buffer))
                    {
                        let message = format!(
                            "ref {:?} is already recorded in this fiscal year with other content\n    this row: {entry}\n{holder}",
                            entry.reference
                        );
                        problems.push(Problem::at(
                            self.stage.source_name(block.at.info.source),
                            entry.row,
                            message,
                        ));
                    }
                }
            },
        )
    }
}
