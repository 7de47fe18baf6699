//! The staged rows of one file that equal earlier rows.
//!
//! A row's identity is its content and its occurrence among equal rows of its file, so a row is a
//! repeat while there are earlier equal rows left to pair it with.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashSet;
use rayon::prelude::*;

use super::digest::{BLANK, is_identified};
use super::held::held_rows;
use super::marks::{Marks, RowAt};
use super::rows::{Rows, Standing, holds};
use crate::error::Result;
use crate::event::Entry;
use crate::money::Cents;

/// What the file has in common with one earlier file.
#[derive(Default)]
pub(super) struct Shared {
    pub rows: usize,
    /// Of those, the ones that a member, a ref or their kind makes one of a kind.
    pub identified: usize,
    /// The amounts of the others.
    pub amounts: HashSet<Cents>,
    /// One of those others, with the staged row that equals it.
    pub example: Option<(RowAt, RowAt)>,
}

#[derive(Default)]
pub(super) struct Equals {
    /// Staged rows that are held already.
    pub skipped: Marks,
    /// Staged rows that take the place of equal ones.
    pub renewed: Marks,
    /// Earlier rows that the file holds.
    pub present: Marks,
    /// By earlier file.
    pub shared: BTreeMap<usize, Shared>,
    /// Staged rows, each with the earlier one that it equals, where that was taken out by a later version,
    pub retired: Vec<(RowAt, RowAt)>,
    /// or is in a file that seems to be about other money,
    pub coincident: Vec<(RowAt, RowAt)>,
    /// or was paired with an equal staged row before this one,
    pub doubled: Vec<(RowAt, RowAt)>,
    /// or was reversed by itself.
    pub reversed: Vec<(RowAt, RowAt)>,
}

#[derive(Clone, Copy)]
struct Print {
    fingerprint: [u64; 2],
    parties: u64,
    at: RowAt,
    cents: Cents,
    /// `None` for the staged file's own rows.
    standing: Option<Standing>,
    is_identified: bool,
}

impl Print {
    fn of(rows: &Rows<'_>, at: RowAt, entry: &Entry<'_>, standing: Option<Standing>) -> Self {
        let is_identified = is_identified(entry);
        let (fingerprint, parties) = (rows.fingerprint(entry), rows.parties(entry));
        Self { fingerprint, parties, at, cents: entry.cents, standing, is_identified }
    }
}

impl Equals {
    /// In the `unrelated` files, a row that nothing identifies may be equal by chance.
    pub fn find(rows: &Rows<'_>, file: usize, unrelated: &BTreeSet<usize>) -> Result<Self> {
        let (mut equals, own) = (Self::default(), &rows.files[file].blocks);
        let sharing = |blocks: &mut dyn Iterator<Item = usize>, others: &[usize]| -> Vec<usize> {
            let days = rows.days_with_rows(others);
            blocks.filter(|&block| days.may_share_with(rows.blocks[block].span)).collect()
        };
        let mut earlier = sharing(&mut rows.earlier(file), own);
        let mut own = sharing(&mut own.iter().copied(), &earlier);
        let held = held_rows(rows, &own, &earlier)?;
        equals.add_held(rows, &held, &own, &earlier);
        for blocks in [&mut own, &mut earlier] {
            blocks.retain(|&block| !rows.is_full(block, &held));
        }
        let is_open = |window, at, entry: &Entry<'_>| holds(window, entry.date) && !held.has(at);
        for window in rows.windows(rows.files[file].days) {
            let old = rows.touching(earlier.iter().copied(), window);
            let dates = || old.iter().map(|&block| rows.blocks[block].span.dates);
            let Some(covered) = dates().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) else {
                continue;
            };
            let window = (window.0.max(covered.0), window.1.min(covered.1));
            let new = rows.touching(own.iter().copied(), window);
            let mut prints = rows.gather(&new, |at, entry| {
                is_open(window, at, entry).then(|| Print::of(rows, at, entry, None))
            })?;
            let wanted: HashSet<u64> = prints.iter().map(|print| print.fingerprint[0]).collect();
            let print = |at, entry: &Entry<'_>| {
                let standing = Some(rows.standing(at))
                    .filter(|it| *it != Standing::Gone && is_open(window, at, entry))?;
                Some(Print::of(rows, at, entry, Some(standing)))
                    .filter(|print| wanted.contains(&print.fingerprint[0]))
            };
            rows.visit(&old, print, |print| prints.push(print))?;
            prints.par_sort_unstable_by_key(|print| {
                (print.fingerprint, print.parties, print.standing.is_some(), print.at)
            });
            equals.pair_runs(rows, &prints, unrelated);
        }
        [&mut equals.retired, &mut equals.coincident, &mut equals.doubled, &mut equals.reversed]
            .into_iter()
            .for_each(|pairs| pairs.sort_unstable());
        Ok(equals)
    }

    fn add_held(&mut self, rows: &Rows<'_>, held: &Marks, own: &[usize], earlier: &[usize]) {
        own.iter().for_each(|&block| self.skipped.copy_block(block, held));
        for &block in earlier.iter().filter(|&&block| held.count_in(block) > 0) {
            self.present.copy_block(block, held);
            let shared = self.shared.entry(rows.blocks[block].file).or_default();
            shared.rows += held.count_in(block);
            shared.identified += held.count_in(block);
        }
    }

    fn pair_runs(&mut self, rows: &Rows<'_>, prints: &[Print], unrelated: &BTreeSet<usize>) {
        let (mut old, mut bare, mut unpaired) = (Vec::new(), Vec::new(), Vec::new());
        for run in
            prints.chunk_by(|a, b| a.fingerprint == b.fingerprint).filter(|run| run.len() > 1)
        {
            bare.clear();
            unpaired.clear();
            for alike in run.chunk_by(|a, b| a.parties == b.parties) {
                let (new, earlier) =
                    alike.split_at(alike.partition_point(|print| print.standing.is_none()));
                old.clear();
                old.extend(earlier);
                let paired = self.pair(rows, new, &mut old, unrelated);
                if alike[0].parties == BLANK {
                    // A new version that names them is to put them in.
                    bare.extend(
                        old[paired..]
                            .iter()
                            .filter(|it| rows.files[rows.file_of(it.at)].replaced_by.is_none()),
                    );
                } else {
                    unpaired.extend(&new[paired..]);
                }
            }
            // A row recorded when its account and employer were not read is still the same row.
            self.pair(rows, &unpaired, &mut bare, unrelated);
        }
    }

    /// Pairs equal rows, and says how many. Those of `old` that were paired come first afterward.
    fn pair(
        &mut self,
        rows: &Rows<'_>,
        new: &[Print],
        old: &mut [Print],
        unrelated: &BTreeSet<usize>,
    ) -> usize {
        // Each earlier file is compared by itself, as if the others were not there.
        old.sort_unstable_by_key(|print| (rows.file_of(print.at), print.standing, print.at));
        for own in old.chunk_by(|a, b| rows.file_of(a.at) == rows.file_of(b.at)) {
            for (print, staged) in own.iter().zip(new) {
                if matches!(print.standing, Some(Standing::Reversed | Standing::Retired))
                    || self.present.has(print.at)
                {
                    continue;
                }
                self.present.set(print.at);
                let shared = self.shared.entry(rows.file_of(print.at)).or_default();
                shared.rows += 1;
                if print.is_identified {
                    shared.identified += 1;
                } else {
                    shared.amounts.insert(print.cents);
                    shared.example.get_or_insert((staged.at, print.at));
                }
            }
        }
        let is_chance = |print: &Print| {
            print.standing == Some(Standing::Stands)
                && !print.is_identified
                && unrelated.contains(&rows.file_of(print.at))
        };
        old.sort_unstable_by_key(|print| (is_chance(print), print.standing, print.at));
        for (staged, print) in new.iter().zip(old.iter()) {
            match print.standing {
                _ if is_chance(print) => self.coincident.push((staged.at, print.at)),
                Some(Standing::Leaving) => self.renewed.set(staged.at),
                Some(Standing::Retired) => self.retired.push((staged.at, print.at)),
                Some(Standing::Reversed) => {
                    self.reversed.push((staged.at, print.at));
                    self.skipped.set(staged.at);
                }
                _ => self.skipped.set(staged.at),
            }
        }
        if let Some(held) = old.first().filter(|it| {
            it.is_identified
                && it.standing == Some(Standing::Stands)
                && it.parties == new.first().map_or(BLANK, |new| new.parties)
        }) {
            self.doubled.extend(new.iter().skip(old.len()).map(|staged| (staged.at, held.at)));
        }
        new.len().min(old.len())
    }
}
