//! Checking every stored byte, and every total that a valuation rests on.

use rayon::prelude::*;

use super::scan::WINDOW;
use super::{BlockAt, History};
use crate::census::Census;
use crate::error::{Error, Result};
use crate::event::{BlockInfo, Content, Tally, Total, codec};
use crate::progress::Task;

impl History {
    /// Reads every block against its hash and builds each commit's index again from the events.
    /// Returns the number of events, or the first bad commit.
    pub fn verify(&self) -> Result<u64> {
        let mut progress =
            self.observer().start("Verifying", self.blocks(self.head()).count() as u64);
        let verified = (0..=self.head()).map(|commit| self.verify_commit(commit, &mut progress));
        let events = verified.sum::<Result<_>>()?;
        self.verify_reversals()?;
        self.verify_headcounts().map(|()| events)
    }

    /// Head counts depend on every census event before them, so they are checked by a replay.
    fn verify_headcounts(&self) -> Result<()> {
        let is_right =
            |commit| Ok::<_, Error>(Census::new(&self.replay(commit)?, self).audit()?.1.is_empty());
        if is_right(self.head())? {
            return Ok(());
        }
        let mut first_bad = self.head();
        while first_bad > 1 && !is_right(first_bad - 1)? {
            first_bad -= 1;
        }
        Err(Error::damaged(first_bad, "its head counts are not those of the census"))
    }

    fn verify_commit(&self, commit: u64, progress: &mut Task) -> Result<u64> {
        let index = self.index(commit);
        let blocks: Vec<BlockAt<'_>> = BlockAt::all_of(commit, index).collect();
        let mut tally = Tally::default();
        for window in blocks.chunks(WINDOW) {
            progress.advance(window.len() as u64);
            let described: Vec<_> = window.par_iter().map(|block| self.describe(block)).collect();
            for description in described {
                let (info, totals) = description?;
                tally.add(info, totals);
            }
        }
        for block in blocks.iter().filter(|block| block.info.content == Content::Headcounts) {
            tally.add_headcounts(
                codec::unpack(&self.bytes(block)?).map_err(|fault| block.malformed(fault))?,
            );
        }
        if tally.index() != index {
            return Err(Error::damaged(commit, "its stored totals are not those of its events"));
        }
        self.verify_reconciliation(commit)?;
        Ok(index.events())
    }

    fn describe(&self, block: &BlockAt<'_>) -> Result<(BlockInfo, Vec<Total>)> {
        let source = block.info.source;
        Ok(match block.info.content {
            Content::Records => (BlockInfo::of_records(&self.records(block)?, source), Vec::new()),
            Content::Census(_) => {
                (BlockInfo::of_census(&self.census_batch(block)?.0, source), Vec::new())
            }
            Content::Bank(_) => (BlockInfo::of_bank(&self.bank_block(block)?, source), Vec::new()),
            Content::Headcounts => (BlockInfo::of_headcounts(), Vec::new()),
            Content::Notes => self.notes_in(block).map(|_| (BlockInfo::of_notes(), Vec::new()))?,
            Content::Entries(_) => {
                let batch = self.batch(block)?;
                (BlockInfo::of_batch(&batch, source), Total::of(&batch, source))
            }
        })
    }
}
