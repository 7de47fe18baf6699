//! The rows that are compared: those recorded and those staged, grouped by the file they came from.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;
use vested_ledger::BlockRef;

use super::marks::{Marks, RowAt};
use crate::calendar::{Calendar, Date};
use crate::error::Result;
use crate::event::{Batch, Entry, EntrySpan, EventId, FileId, Total};
use crate::history::{BlockAt, History, Target};
use crate::record::stage::Stage;
use crate::record::versions::Versions;
use crate::replay::Fund;

const BLOCKS_AT_ONCE: usize = 16;
/// Rows are compared in runs of days that hold about this many, to bound memory.
const ROWS_AT_ONCE: i64 = 2_000_000;

/// A first and a last day.
pub(super) type Days = (Date, Date);

pub(super) fn widened((from, to): Days, by: i32) -> Days {
    (from.plus_days(-by), to.plus_days(by))
}

pub(super) fn holds((from, to): Days, date: Date) -> bool {
    from <= date && date <= to
}

/// Days that have rows, in order, each with its kinds as bits.
pub(super) struct BusyDays(Vec<(Date, u64)>);

impl BusyDays {
    pub fn dates(&self) -> impl Iterator<Item = Date> {
        self.0.iter().map(|day| day.0)
    }

    fn within(&self, (from, to): Days) -> impl Iterator<Item = &(Date, u64)> {
        let later = &self.0[self.0.partition_point(|day| day.0 < from)..];
        later.iter().take_while(move |day| day.0 <= to)
    }

    pub fn has_any_in(&self, days: Days) -> bool {
        self.within(days).next().is_some()
    }

    /// Whether a row of the block may have the day and kind of one of these.
    pub fn may_share_with(&self, span: &EntrySpan) -> bool {
        self.within(span.dates).any(|day| day.1 & span.kinds != 0)
    }
}

/// What the commit being made takes out of the ledger.
#[derive(Default)]
pub(in crate::record) struct Superseded {
    /// Named by `reverse`.
    pub target: Target,
    /// Each recorded file's last version, with the staged source that is its next.
    pub files: Vec<(FileId, u32)>,
    /// Whether the user has said that suspect rows are new money.
    pub accepts_suspects: bool,
}

pub(super) struct Block<'a> {
    pub at: BlockAt<'a>,
    pub span: &'a EntrySpan,
    /// Its place in [`Rows::files`].
    pub file: usize,
}

/// A file with all its versions, or the rows of a commit that came from no file.
pub(super) struct File<'a> {
    /// Of the last version.
    pub id: Option<FileId>,
    pub name: &'a str,
    pub blocks: Vec<usize>,
    pub days: Days,
    pub is_staged: bool,
    /// The staged source that replaces it.
    pub replaced_by: Option<u32>,
    /// Whether the user is choosing its next version, which may then bring back any row.
    is_open: bool,
}

/// What an earlier row is to the rows that are compared with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Standing {
    Stands,
    /// Being reversed by itself. An equal row does not replace it.
    Amended,
    /// Reversed by itself, so its file does not bring it back.
    Reversed,
    /// Being reversed with its whole commit, so an equal row takes its place.
    Leaving,
    /// Taken out by a later version of its file.
    Retired,
    Gone,
}

pub(super) struct Rows<'a> {
    pub history: &'a History,
    pub fund: &'a Fund,
    pub stage: &'a Stage,
    pub calendar: Calendar,
    pub blocks: Vec<Block<'a>>,
    /// Recorded ones first, then the staged ones in order.
    pub files: Vec<File<'a>>,
    /// Staged rows that the ledger, or an earlier staged file, already holds.
    pub skipped: Marks,
    /// Seeded anew in each run, so that no file can be made to collide.
    pub hashers: [foldhash::quality::RandomState; 2],
    pub accepts_suspects: bool,
    versions: &'a Versions,
    target: &'a Target,
    rows_by_day: BTreeMap<Date, i64>,
}

impl<'a> Rows<'a> {
    pub fn new(
        history: &'a History,
        fund: &'a Fund,
        stage: &'a Stage,
        versions: &'a Versions,
        superseded: &'a Superseded,
    ) -> Self {
        let (mut blocks, mut files, mut places) = (Vec::new(), Vec::new(), BTreeMap::new());
        let recorded = history.blocks(fund.commit).filter(|at| {
            !fund.reversed_commits.contains(&at.commit) || versions.may_be_retired(at)
        });
        for at in recorded.chain(BlockAt::all_of(fund.commit + 1, stage.index())) {
            let Some(span) = at.info.span().filter(|span| !span.is_reversal) else { continue };
            let (id, is_staged) = (versions.file_of(&at), at.commit > fund.commit);
            let file = *places.entry(id.ok_or(at.commit)).or_insert(files.len());
            if file == files.len() {
                let name = match id {
                    Some(id) if !is_staged => fund.source_name(id.commit, Some(id.source)),
                    _ => stage.source_name(at.info.source),
                };
                let replaced_by =
                    superseded.files.iter().find(|it| Some(it.0) == id).map(|it| it.1);
                let (blocks, days, is_open) = (Vec::new(), span.dates, replaced_by.is_some());
                files.push(File { id, name, blocks, days, is_staged, replaced_by, is_open });
            }
            let own = &mut files[file];
            own.blocks.push(blocks.len());
            own.days = (own.days.0.min(span.dates.0), own.days.1.max(span.dates.1));
            own.is_open |= superseded.target.commit == Some(at.commit);
            blocks.push(Block { at, span, file });
        }
        let mut rows_by_day = BTreeMap::new();
        for total in fund.all_totals().map(|posted| &posted.total).chain(&stage.index().totals) {
            *rows_by_day.entry(total.key.date).or_default() += total.count.max(0);
        }
        let (calendar, target) = (fund.calendar(), &superseded.target);
        let (skipped, hashers) = Default::default();
        Self {
            history,
            fund,
            stage,
            calendar,
            blocks,
            files,
            skipped,
            hashers,
            accepts_suspects: superseded.accepts_suspects,
            versions,
            target,
            rows_by_day,
        }
    }

    pub fn id(&self, at: RowAt) -> EventId {
        self.blocks[at.block()].at.event_id(at.row())
    }

    pub fn file_of(&self, at: RowAt) -> usize {
        self.blocks[at.block()].file
    }

    /// How many rows a file has had, in all its versions.
    pub fn count(&self, file: usize) -> usize {
        self.count_in(&self.files[file].blocks)
    }

    pub fn count_in(&self, blocks: &[usize]) -> usize {
        blocks.iter().map(|&block| self.blocks[block].at.info.events as usize).sum()
    }

    /// Whether every row of a block is marked.
    pub fn is_full(&self, block: usize, marks: &Marks) -> bool {
        marks.count_in(block) == self.count_in(&[block])
    }

    pub fn all_of(&self, block: usize) -> impl Iterator<Item = RowAt> + use<> {
        (0..self.blocks[block].at.info.events as usize).map(move |row| RowAt::new(block, row))
    }

    pub fn standing(&self, at: RowAt) -> Standing {
        let (block, id) = (&self.blocks[at.block()], self.id(at));
        let file = &self.files[block.file];
        if file.is_staged {
            if self.skipped.has(at) { Standing::Gone } else { Standing::Stands }
        } else if !self.fund.is_reversed(id) {
            match (self.target.names(id), self.target.commit) {
                (false, _) => Standing::Stands,
                (true, None) => Standing::Amended,
                (true, Some(_)) => Standing::Leaving,
            }
        } else if self.versions.is_retired(id) && self.versions.may_be_retired(&block.at) {
            if file.is_open { Standing::Gone } else { Standing::Retired }
        } else if self.fund.reversed_commits.contains(&id.commit)
            || self.target.commit == Some(id.commit)
            || (file.replaced_by.is_some() && self.versions.is_corrected(id))
        {
            Standing::Gone
        } else {
            Standing::Reversed
        }
    }

    pub fn all_stand(&self, block: usize) -> bool {
        let Block { at, file, .. } = &self.blocks[block];
        if self.files[*file].is_staged {
            return self.skipped.count_in(block) == 0;
        }
        let ids = at.event_id(0)..at.event_id(at.info.events as usize);
        !self.fund.reversed_commits.contains(&at.commit)
            && self.target.commit != Some(at.commit)
            && self.fund.reversed_events.range(ids.clone()).next().is_none()
            && self.target.events.range(ids).next().is_none()
    }

    /// Whether a row is taken out by this commit, unless the new version holds it.
    pub fn is_superseded(&self, at: RowAt) -> bool {
        self.files[self.file_of(at)].replaced_by.is_some() || self.target.names(self.id(at))
    }

    /// The blocks before those of the staged `file`.
    pub fn earlier(&self, file: usize) -> std::ops::Range<usize> {
        0..self.files[file].blocks[0]
    }

    pub fn touching(
        &self,
        blocks: impl IntoIterator<Item = usize>,
        (from, to): Days,
    ) -> Vec<usize> {
        blocks.into_iter().filter(|&block| self.blocks[block].span.touches(from, to)).collect()
    }

    /// The totals of the files that `blocks` were read from.
    pub fn totals_of(&self, blocks: &[usize]) -> impl Iterator<Item = &Total> {
        let mut sources = BTreeMap::<_, BTreeSet<_>>::new();
        for at in blocks.iter().map(|&block| &self.blocks[block].at) {
            sources.entry(at.commit).or_default().insert(at.info.source);
        }
        sources.into_iter().flat_map(|(commit, sources)| {
            let is_staged = commit > self.fund.commit;
            let index = if is_staged { self.stage.index() } else { self.history.index(commit) };
            index.totals.iter().filter(move |total| sources.contains(&total.source))
        })
    }

    /// The days on which the files of `blocks` have rows, from their totals alone.
    pub fn days_with_rows(&self, blocks: &[usize]) -> BusyDays {
        let mut days = BTreeMap::new();
        for total in self.totals_of(blocks) {
            *days.entry(total.key.date).or_default() |= total.key.kind.bit();
        }
        BusyDays(days.into_iter().collect())
    }

    /// `days` cut into runs that are small enough to hold in memory.
    pub fn windows(&self, days: Days) -> Vec<Days> {
        let (mut windows, mut rows) = (Vec::<Days>::new(), 0);
        for (&day, count) in self.rows_by_day.range(days.0..=days.1) {
            rows += count;
            match windows.last_mut().filter(|_| rows <= ROWS_AT_ONCE) {
                Some(window) => window.1 = day,
                None => {
                    windows.push((day, day));
                    rows = *count;
                }
            }
        }
        windows
    }

    pub fn block_ref(&self, block: usize) -> BlockRef {
        let Block { at, file, .. } = &self.blocks[block];
        if self.files[*file].is_staged {
            self.stage.block_ref(at.position)
        } else {
            self.history.commit(at.commit).content().blocks[at.position]
        }
    }

    pub fn batch(&self, block: usize) -> Result<Batch> {
        let Block { at, file, .. } = &self.blocks[block];
        if self.files[*file].is_staged {
            self.stage.batch(at.position)
        } else {
            self.history.batch(at)
        }
    }

    /// Maps the rows of `blocks` on every core, and keeps the results in order.
    pub fn gather<T: Send>(
        &self,
        blocks: &[usize],
        map: impl Fn(RowAt, &Entry<'_>) -> Option<T> + Sync,
    ) -> Result<Vec<T>> {
        let mut all = Vec::new();
        self.visit(blocks, map, |found| all.push(found))?;
        Ok(all)
    }

    /// As [`Self::gather`], for results that need not all be kept.
    pub fn visit<T: Send>(
        &self,
        blocks: &[usize],
        map: impl Fn(RowAt, &Entry<'_>) -> Option<T> + Sync,
        mut take: impl FnMut(T),
    ) -> Result<()> {
        let of_block = |&block: &usize| {
            let batch = self.batch(block)?;
            Ok(batch
                .iter()
                .zip(self.all_of(block))
                .filter_map(|(entry, at)| map(at, &entry))
                .collect())
        };
        let mut progress =
            self.history.observer().start("Comparing with earlier rows", blocks.len() as u64);
        for window in blocks.chunks(BLOCKS_AT_ONCE) {
            progress.advance(window.len() as u64);
            let mapped: Vec<Vec<T>> = window.par_iter().map(of_block).collect::<Result<_>>()?;
            mapped.into_iter().flatten().for_each(&mut take);
        }
        Ok(())
    }
}
