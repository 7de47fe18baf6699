//! The money events that a reversal undoes, and whether its commit undoes exactly those.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::scan::WINDOW;
use super::{BlockAt, History};
use crate::error::{Error, Result};
use crate::event::{Batch, Content, Entry, EventId, Record};
use crate::replay::Fund;

/// What one reversal names: a whole commit, or single events.
#[derive(Clone, Debug, Default)]
pub(crate) struct Target {
    pub commit: Option<u64>,
    pub events: BTreeSet<EventId>,
}

impl Target {
    pub fn names(&self, id: EventId) -> bool {
        self.commit == Some(id.commit) || self.events.contains(&id)
    }

    /// The ids of a block's events that it names and that `fund` has not reversed, with their positions.
    pub fn standing_in(
        &self,
        fund: &Fund,
        block: &BlockAt<'_>,
    ) -> impl Iterator<Item = (usize, EventId)> {
        let ids = (0..block.info.events as usize).map(|at| (at, block.event_id(at)));
        ids.filter(|(_, id)| self.names(*id) && !fund.is_reversed(*id))
    }

    /// The blocks of `fund`'s commits that hold an event that it names.
    pub fn blocks<'a>(&self, history: &'a History, fund: &Fund) -> Vec<BlockAt<'a>> {
        let commits: BTreeSet<u64> =
            self.events.iter().map(|id| id.commit).chain(self.commit).collect();
        let blocks = commits
            .range(..=fund.commit)
            .flat_map(|&commit| BlockAt::all_of(commit, history.index(commit)));
        let is_named = |block: &BlockAt<'_>| {
            let first = self.events.range(block.event_id(0)..).next();
            self.commit == Some(block.commit) || first.is_some_and(|id| block.holds(*id))
        };
        blocks.filter(is_named).collect()
    }
}

impl History {
    /// Maps, a block at a time and on every core, the money events that reversing `target` would
    /// undo, then takes the results in order.
    pub fn each_undone<T: Send>(
        &self,
        fund: &Fund,
        target: &Target,
        map: impl Fn(&[(EventId, Entry<'_>)]) -> Result<T> + Sync,
        mut take: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let mut blocks = target.blocks(self, fund);
        blocks.retain(|block| block.info.span().is_some_and(|span| !span.is_reversal));
        let map_block = |block: &BlockAt<'_>| {
            let batch = self.batch(block)?;
            let standing = target.standing_in(fund, block).take_while(|(at, _)| *at < batch.len());
            map(&standing.map(|(at, id)| (id, batch.get(at))).collect::<Vec<_>>())
        };
        for window in blocks.chunks(WINDOW) {
            let mapped: Vec<Result<T>> = window.par_iter().map(map_block).collect();
            mapped.into_iter().try_for_each(|mapped| take(mapped?))?;
        }
        Ok(())
    }

    /// Checks that in every commit the mirrored events are the opposites of those that its reversal
    /// names, in their order: none missing, none besides, and none that was undone before.
    pub(super) fn verify_reversals(&self) -> Result<()> {
        let mut fund = Fund::known_at(0, self.commit(0).hash());
        for commit in 1..=self.head() {
            let blocks: Vec<BlockAt<'_>> = BlockAt::all_of(commit, self.index(commit)).collect();
            let (mut target, mut rows) = (Target::default(), Vec::new());
            for block in blocks.iter().filter(|block| block.info.content == Content::Records) {
                for (position, row) in self.records(block)?.into_iter().enumerate() {
                    if let Record::Reversal { commit, events, .. } = &row.record {
                        target.commit = target.commit.or(*commit);
                        target.events.extend(events);
                    }
                    rows.push((block.event_id(position), row));
                }
            }
            self.verify_reversal(&fund, &target, &blocks)?;
            rows.into_iter().for_each(|(id, row)| fund.apply_record(id, None, row));
            fund.commit = commit;
        }
        Ok(())
    }

    fn verify_reversal(&self, fund: &Fund, target: &Target, blocks: &[BlockAt<'_>]) -> Result<()> {
        let fault = |reason: String| Error::damaged(fund.commit + 1, reason);
        let mut reversals =
            blocks.iter().filter(|block| block.info.span().is_some_and(|span| span.is_reversal));
        let (mut mirror, mut next) = (Batch::default(), 0);
        let owned = |originals: &[(EventId, Entry<'_>)]| {
            let mut batch = Batch::default();
            originals.iter().for_each(|(id, entry)| batch.push_reversal(*id, entry, entry.date));
            Ok(batch)
        };
        self.each_undone(fund, target, owned, |expected| {
            for (position, entry) in expected.iter().enumerate() {
                if next == mirror.len() {
                    let block = reversals.next().map(|block| self.batch(block)).transpose()?;
                    (mirror, next) = (block.unwrap_or_default(), 0);
                }
                let id = expected.reverses(position);
                if mirror.reverses(next) != id || !is_same_reversal(&entry, &mirror.get(next)) {
                    let id = id.map(|id| id.to_string()).unwrap_or_default();
                    return Err(fault(format!(
                        "its reversal of {id} is not that event's opposite"
                    )));
                }
                next += 1;
            }
            Ok(())
        })?;
        if next < mirror.len() || reversals.next().is_some() {
            return Err(fault(
                "it undoes an event that it does not name, or one undone before".into(),
            ));
        }
        Ok(())
    }
}

/// A reversal given a later date writes out the fiscal year that its original left to be implied.
fn is_same_reversal(expected: &Entry<'_>, found: &Entry<'_>) -> bool {
    let year = expected.date.year();
    let implied = found.fiscal_year.filter(|stated| (year..=year + 1).contains(stated));
    let postponed =
        Entry { date: found.date, fiscal_year: expected.fiscal_year.or(implied), ..*expected };
    found == expected
        || (found.date > expected.date && !expected.kind.is_stated() && *found == postponed)
}
