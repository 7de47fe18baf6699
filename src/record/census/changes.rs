//! The rows of change files that the ledger does not hold yet, in the order in which they apply.

use foldhash::HashMap;

use super::intake::Intake;
use crate::error::Result;
use crate::event::{Action, CensusBatch, CensusEvent, Form, Labels};

/// Rows as read, each group with its file's place among the sources.
pub(super) type Batches = Vec<(usize, CensusBatch)>;

/// A row's content, short enough to keep for millions.
fn fingerprint(event: CensusEvent<'_>) -> (u64, u64) {
    use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
    let (hasher, content) =
        (BuildHasherDefault::<DefaultHasher>::default(), CensusEvent { row: 0, ..event });
    (hasher.hash_one((0u8, content)), hasher.hash_one((1u8, content)))
}

/// Among one day's changes, so that files may come in any order.
fn rank(action: Action) -> u8 {
    match action {
        Action::Joined => 0,
        Action::Retired | Action::StatusChanged => 1,
        Action::Left => 3,
        Action::Died => 4,
        Action::Corrected => 5,
        _ => 2,
    }
}

impl Intake<'_> {
    pub(super) fn record_changes(&mut self, totals: Batches, labels: &mut Labels) -> Result<()> {
        let mut held = self.held_changes(&totals, labels)?;
        let is_alone = held.is_empty()
            && totals.first().map(|batch_of| batch_of.0)
                == totals.last().map(|batch_of| batch_of.0);
        let mut new = Vec::new();
        for (batch_of, (file, batch)) in totals.iter().enumerate() {
            for (position, event) in batch.iter().enumerate() {
                if !is_alone && held.entry(fingerprint(event)).or_default().is_repeat(*file as u32)
                {
                    self.skip(*file, 1);
                } else if !self.is_closed(*file, Some(event.row), event.date) {
                    new.push((event.date, rank(event.action), batch_of as u32, position as u32));
                }
            }
        }
        drop(held);
        new.sort_unstable();
        let file_of = |batch_of: u32| totals[batch_of as usize].0;
        for block in new
            .chunk_by(|a, b| file_of(a.2) == file_of(b.2))
            .flat_map(|run| run.chunks(CensusBatch::FULL_ROWS))
        {
            let mut batch = CensusBatch::new(Form::Changes);
            for &(_, _, batch_of, position) in block {
                batch.push(&totals[batch_of as usize].1.get(position as usize));
            }
            self.emit(&batch, labels, file_of(block[0].2))?;
        }
        Ok(())
    }

    /// The recorded changes of the same dates. A reversed row counts, unless its whole commit is reversed.
    fn held_changes(
        &self,
        totals: &Batches,
        labels: &mut Labels,
    ) -> Result<HashMap<(u64, u64), Occurrences>> {
        let (census, mut held) = (self.census, HashMap::<_, Occurrences>::default());
        let dates = totals.iter().map(|(_, batch)| batch.span().dates);
        let Some((from, to)) = dates.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) else {
            return Ok(held);
        };
        let blocks = census.fund.census.blocks.iter().filter(|block| {
            let (first, last) = block.span.dates;
            block.span.form == Form::Changes
                && first <= to
                && from <= last
                && !census.fund.reversed_commits.contains(&block.commit)
        });
        census.each_block(&blocks.collect::<Vec<_>>(), |unpacked| {
            for event in unpacked
                .numbered_by(labels)?
                .iter()
                .filter(|event| (from..=to).contains(&event.date))
            {
                held.entry(fingerprint(event)).or_default().held += 1;
            }
            Ok(())
        })?;
        Ok(held)
    }
}

/// A row's identity is its content and its number among the equal rows of its file.
#[derive(Default)]
struct Occurrences {
    held: u32,
    file: u32,
    in_file: u32,
}

impl Occurrences {
    fn is_repeat(&mut self, file: u32) -> bool {
        self.in_file =
            if std::mem::replace(&mut self.file, file) == file { self.in_file + 1 } else { 1 };
        let is_repeat = self.in_file <= self.held;
        self.held = self.held.max(self.in_file);
        is_repeat
    }
}
