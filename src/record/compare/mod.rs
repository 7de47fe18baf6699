//! Judges each staged file as a whole against the ledger's files and the staged ones before it.
//!
//! Equal rows are paired first, then what is left of both sides by how alike it is. From those
//! pairs follows whether two files are versions of one, and from that what each pair means. Only
//! blocks whose bounds overlap are read, so a new month costs nothing for the years before.

mod digest;
mod equal;
mod held;
mod kinship;
mod leftovers;
mod likeness;
mod marks;
mod messages;
mod near;
mod refs;
mod rows;
mod verdict;

use std::collections::{BTreeMap, BTreeSet};

use likeness::NEAR_DAYS;
use marks::Marks;
use messages::Texts;
pub(super) use rows::Superseded;
use rows::{Rows, Standing, holds, widened};
use verdict::Verdict;

use super::decisions::Suspect;
use super::difference::{Difference, ROWS_LISTED, RowChange};
use super::stage::Stage;
use super::suspects::Findings;
use super::versions::Versions;
use crate::error::Result;
use crate::event::{Entry, EventId, FileId};
use crate::history::History;
use crate::money::dollars;
use crate::replay::Fund;

/// What came of the comparison. Staged rows are named as events of the stage before any is left out.
#[derive(Default)]
pub(super) struct Comparison {
    /// By the position of each staged block that has rows which are held already: its other rows.
    pub repeats: BTreeMap<usize, Vec<u32>>,
    pub findings: Findings,
    /// The rows of replaced files that their new versions do not hold.
    pub undone: BTreeSet<EventId>,
    pub difference: Difference,
    /// How many of the rows that they lack are dated before or after all of theirs.
    pub removed_outside: usize,
    /// Recorded files, each with a staged source that seems to be a version of it.
    pub versions: Vec<(FileId, u32)>,
}

impl Comparison {
    pub fn of(
        history: &History,
        fund: &Fund,
        stage: &Stage,
        versions: &Versions,
        superseded: &Superseded,
    ) -> Result<Self> {
        let mut comparison = Self::default();
        if stage.index().totals.is_empty() && superseded.files.is_empty() {
            return Ok(comparison);
        }
        let mut rows = Rows::new(history, fund, stage, versions, superseded);
        let (mut kept, mut changed) = (Marks::default(), Vec::new());
        for file in 0..rows.files.len() {
            let Some(FileId { source, .. }) =
                rows.files[file].id.filter(|_| rows.files[file].is_staged)
            else {
                continue;
            };
            if superseded.files.is_empty() && is_recorded_whole(&rows, file) {
                for block in rows.files[file].blocks.clone() {
                    let count = rows.count_in(&[block]);
                    rows.skipped.fill_block(block, count);
                }
                continue;
            }
            let mut verdict = Verdict::of(&rows, file)?;
            verdict.describe(&rows, file, &mut comparison.findings)?;
            comparison.findings.suspects.extend(verdict.flags.iter().map(|flag| Suspect {
                event: rows.id(flag.new.at),
                like: flag.old.map(|old| rows.id(old.at)),
                reason: flag.cause.reason().into(),
                refuses: flag.cause.refuses(),
            }));
            let related =
                verdict.kinships.iter().filter(|(_, it)| it.is_version || it.has_same_bytes);
            comparison
                .versions
                .extend(related.filter_map(|(other, _)| Some((rows.files[*other].id?, source))));
            rows.skipped.add(&verdict.equals.skipped);
            kept.add(&verdict.equals.present);
            changed.append(&mut verdict.changed);
        }
        for (place, block) in
            rows.blocks.iter().enumerate().filter(|(place, _)| rows.skipped.count_in(*place) > 0)
        {
            let kept = comparison.repeats.entry(block.at.position).or_default();
            if !rows.is_full(place, &rows.skipped) {
                let new = rows.all_of(place).filter(|&at| !rows.skipped.has(at));
                kept.extend(new.map(|at| at.row() as u32));
            }
        }
        comparison.find_difference(&rows, superseded, &kept, &changed)?;
        Ok(comparison)
    }

    fn find_difference(
        &mut self,
        rows: &Rows<'_>,
        superseded: &Superseded,
        kept: &Marks,
        changed: &[near::Pair],
    ) -> Result<()> {
        let rows_of = |is_wanted: fn(&rows::File<'_>, &Superseded) -> bool| {
            let blocks = rows
                .files
                .iter()
                .filter(move |file| is_wanted(file, superseded))
                .flat_map(|file| &file.blocks);
            blocks
                .flat_map(|&block| rows.all_of(block))
                .filter(|&at| rows.standing(at) == Standing::Stands)
        };
        let old = || rows_of(|file, _| file.replaced_by.is_some());
        let new = rows_of(|file, superseded| {
            file.is_staged
                && superseded.files.iter().any(|it| Some(it.1) == file.id.map(|id| id.source))
        });
        let mut paired = Marks::default();
        changed.iter().flat_map(|pair| [pair.old.at, pair.new.at]).for_each(|at| paired.set(at));
        self.undone = old().filter(|&at| !kept.has(at)).map(|at| rows.id(at)).collect();
        let staged = || rows.files.iter().filter(|file| file.is_staged).map(|file| file.days);
        let blocks: BTreeSet<usize> =
            old().filter(|&at| !kept.has(at) && !paired.has(at)).map(|at| at.block()).collect();
        let is_outside = |at, entry: &Entry<'_>| {
            let is_removed =
                rows.standing(at) == Standing::Stands && !kept.has(at) && !paired.has(at);
            (is_removed && !staged().any(|days| holds(widened(days, NEAR_DAYS), entry.date)))
                .then_some(())
        };
        rows.visit(&Vec::from_iter(blocks), is_outside, |()| self.removed_outside += 1)?;
        let changes = changed
            .iter()
            .filter(|_| !superseded.files.is_empty())
            .map(|pair| (Some(pair.old.at), Some(pair.new.at)));
        let removed =
            old().filter(|&at| !kept.has(at) && !paired.has(at)).map(|at| (Some(at), None));
        let added = new.filter(|&at| !paired.has(at)).map(|at| (None, Some(at)));
        let (difference, mut listed) = (&mut self.difference, Vec::new());
        difference.unchanged = old().filter(|&at| kept.has(at)).count() as u64;
        for change in changes.chain(removed).chain(added) {
            *match change {
                (Some(_), Some(_)) => &mut difference.changed,
                (Some(_), None) => &mut difference.removed,
                (None, _) => &mut difference.added,
            } += 1;
            listed.extend((listed.len() < ROWS_LISTED).then_some(change));
        }
        let mentioned = || listed.iter().flat_map(|&(old, new)| [old, new]).flatten();
        let (texts, wanted) = (Texts::of(rows, mentioned())?, mentioned().collect::<BTreeSet<_>>());
        let blocks: BTreeSet<usize> = mentioned().map(|at| at.block()).collect();
        let amounts = rows.gather(&Vec::from_iter(blocks), |at, entry| {
            wanted.contains(&at).then_some((at, entry.cents))
        })?;
        let amounts: BTreeMap<_, _> = amounts.into_iter().collect();
        let cents = |at: Option<_>| at.and_then(|at| amounts.get(&at)).copied().unwrap_or(0);
        difference.rows.extend(listed.iter().map(|&(old, new)| RowChange {
            event: old.map(|at| rows.id(at)),
            was: old.map(|at| texts.text(at).into()),
            row: new.map(|at| texts.line(at)),
            now: new.map(|at| texts.text(at).into()),
            effect: dollars(cents(new) - cents(old)),
        }));
        Ok(())
    }
}

/// Whether a recorded file of this name stands, whose blocks are the very same. No row need be read then.
fn is_recorded_whole(rows: &Rows<'_>, file: usize) -> bool {
    let own = &rows.files[file];
    let is_same = |(&new, &old): (&usize, &usize)| {
        rows.block_ref(new) == rows.block_ref(old) && rows.all_stand(old)
    };
    let mut namesakes = rows
        .files
        .iter()
        .filter(|it| !it.is_staged && it.name == own.name && it.blocks.len() == own.blocks.len());
    namesakes.any(|other| own.blocks.iter().zip(&other.blocks).all(is_same))
}
