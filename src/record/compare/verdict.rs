//! What the likenesses between one staged file and the earlier ones come to.

use std::collections::{BTreeMap, BTreeSet};

use super::equal::Equals;
use super::kinship::{Kinship, MANY, kinships};
use super::leftovers::pair_leftovers;
use super::likeness::{Likeness, NEAR_DAYS};
use super::marks::{Marks, RowAt};
use super::near::{Money, Pair, find_pairs, is_open};
use super::refs::find_shared_refs;
use super::rows::{Rows, Standing, holds, widened};
use crate::calendar::Date;
use crate::error::Result;
use crate::event::Entry;
use crate::record::suspects::Cause;

/// A staged row that may count money twice.
#[derive(Clone, Copy)]
pub(super) struct Flag {
    pub new: Money,
    pub old: Option<Money>,
    /// The earlier file that casts the doubt.
    pub file: usize,
    pub cause: Cause,
}

pub(super) struct Verdict {
    pub equals: Equals,
    /// In the order of the staged rows.
    pub flags: Vec<Flag>,
    /// The staged rows that take the place of rows which this commit reverses.
    pub changed: Vec<Pair>,
    pub kinships: BTreeMap<usize, Kinship>,
    /// By earlier file of which this is a version: the rows that it lacks.
    pub missing: BTreeMap<usize, Vec<Money>>,
    /// Rows of an old version that came again as it was. They are skipped.
    pub returned: Vec<(RowAt, RowAt)>,
}

impl Verdict {
    pub fn of(rows: &Rows<'_>, file: usize) -> Result<Self> {
        let mut equals = Equals::find(rows, file, &BTreeSet::new())?;
        let pairs = find_pairs(rows, file, &equals)?;
        let kinships = kinships(rows, file, &equals, &pairs)?;
        let is_unrelated = |other: &usize| {
            kinships[other].is_unrelated && rows.files[*other].replaced_by.is_none()
        };
        let unrelated: BTreeSet<usize> = equals
            .shared
            .iter()
            .filter(|it| it.1.example.is_some())
            .map(|it| *it.0)
            .filter(is_unrelated)
            .collect();
        if !unrelated.is_empty() {
            equals = Equals::find(rows, file, &unrelated)?;
        }
        let (flags, changed, missing, returned) = Default::default();
        let mut verdict = Self { equals, flags, changed, kinships, missing, returned };
        let mut settled = Marks::default();
        verdict.judge_equals(rows, file, &mut settled)?;
        verdict.judge_pairs(rows, file, &pairs, &mut settled);
        verdict.judge_refs(rows, file, &mut settled)?;
        verdict.judge_the_rest(rows, file, &settled)?;
        verdict.judge_leftovers(rows, file, &pairs, &settled)?;
        verdict.flags.sort_unstable_by_key(|flag| (flag.new.at, !flag.cause.refuses()));
        verdict.flags.dedup_by_key(|flag| flag.new.at);
        Ok(verdict)
    }

    fn judge_equals(&mut self, rows: &Rows<'_>, file: usize, settled: &mut Marks) -> Result<()> {
        let (twins, mut doubted) = (rows.files_with_same_bytes(file), BTreeMap::new());
        for &(new, old) in &self.equals.retired {
            if twins.contains(&rows.file_of(old)) && !rows.accepts_suspects {
                self.equals.skipped.set(new);
                self.returned.push((new, old));
            } else {
                doubted.insert(new, (old, Cause::TakenOut));
            }
        }
        doubted
            .extend(self.equals.coincident.iter().map(|&(new, old)| (new, (old, Cause::EqualRow))));
        doubted
            .extend(self.equals.doubled.iter().map(|&(new, old)| (new, (old, Cause::SecondTime))));
        let blocks: BTreeSet<usize> = doubted.keys().map(|at| at.block()).collect();
        let flags = rows.gather(&Vec::from_iter(blocks), |at, entry| {
            let &(old, cause) = doubted.get(&at)?;
            Some(Flag {
                new: Money::of(at, entry),
                old: Some(Money::of(old, entry)),
                file: rows.file_of(old),
                cause,
            })
        })?;
        flags.iter().for_each(|flag| settled.set(flag.new.at));
        self.flags = flags;
        Ok(())
    }

    fn judge_pairs(&mut self, rows: &Rows<'_>, file: usize, pairs: &[Pair], settled: &mut Marks) {
        let mut distant = BTreeMap::<_, usize>::new();
        pairs
            .iter()
            .filter(|it| it.likeness == Likeness::Distant)
            .for_each(|it| *distant.entry(it.new.cents).or_default() += 1);
        for pair @ &Pair { new, old, likeness, .. } in pairs {
            let other = rows.file_of(old.at);
            if likeness == Likeness::Distant && distant[&new.cents] > MANY {
                // An amount that so many share does not say which row is which.
                continue;
            } else if rows.is_superseded(old.at) {
                settled.set(new.at);
                self.changed.push(*pair);
                continue;
            }
            let kinship = &self.kinships[&other];
            let is_version = kinship.is_version || kinship.has_same_bytes;
            let is_in_range = holds(rows.files[file].days, old.date) || kinship.is_whole;
            let is_moved = likeness == Likeness::Echo
                && (pair.is_tied || !self.equals.shared.contains_key(&other));
            let cause = match likeness {
                Likeness::Strong => Cause::NewVersion,
                _ if is_version
                    && (is_in_range
                        || is_moved
                        || likeness > Likeness::Echo
                        || kinship.is_echo) =>
                {
                    Cause::NewVersion
                }
                Likeness::Alike | Likeness::Firm => Cause::SimilarRow,
                _ if kinship.is_echo
                    || kinship.is_namesake
                    || (kinship.has_same_people && pair.is_tied) =>
                {
                    Cause::SimilarRow
                }
                _ => continue,
            };
            if cause.refuses() {
                settled.set(new.at);
            }
            self.flags.push(Flag { new, old: Some(old), file: other, cause });
        }
    }

    fn judge_refs(&mut self, rows: &Rows<'_>, file: usize, settled: &mut Marks) -> Result<()> {
        for shared in find_shared_refs(rows, file, &self.equals, settled)? {
            let cause = if shared.is_same_year { Cause::SameRef } else { Cause::SimilarRow };
            if cause.refuses() {
                settled.set(shared.new.at);
            }
            self.flags.push(Flag {
                new: shared.new,
                old: Some(shared.old),
                file: rows.file_of(shared.old.at),
                cause,
            });
        }
        Ok(())
    }

    /// Where a third of two files' rows are equal or in doubt, or most share their amounts.
    fn judge_leftovers(
        &mut self,
        rows: &Rows<'_>,
        file: usize,
        pairs: &[Pair],
        settled: &Marks,
    ) -> Result<()> {
        let (mut spoken_for, mut doubted) = (Marks::default(), BTreeMap::<_, usize>::new());
        for flag in &self.flags {
            spoken_for.set(flag.new.at);
            flag.old.into_iter().for_each(|old| spoken_for.set(old.at));
            let is_shared = matches!(flag.cause, Cause::EqualRow | Cause::SecondTime);
            *doubted.entry(flag.file).or_default() += usize::from(!is_shared);
        }
        let mut amounts = BTreeMap::<_, BTreeSet<_>>::new();
        for pair in pairs.iter().filter(|pair| pair.likeness == Likeness::Distant) {
            amounts.entry(rows.file_of(pair.old.at)).or_default().insert(pair.new.cents);
        }
        let equals = &self.equals;
        for (&other, _) in self.kinships.iter().filter(|(_, it)| !it.is_version) {
            let size = rows.count(file).max(rows.count(other));
            let equal = equals.shared.get(&other).map_or(0, |it| it.rows);
            let ties = equal + doubted.get(&other).copied().unwrap_or(0);
            let echoes = amounts.get(&other).map_or(0, BTreeSet::len);
            let is_kin = 3 * ties >= size || (echoes > 2 && 3 * echoes >= 2 * size);
            if !is_kin || rows.files[other].replaced_by.is_some() {
                continue;
            }
            let is_left = |at| {
                is_open(equals, at)
                    && !(equals.present.has(at) || settled.has(at) || spoken_for.has(at))
            };
            for (new, old) in pair_leftovers(rows, (file, other), is_left)? {
                spoken_for.set(new.at);
                self.flags.push(Flag {
                    new,
                    old: Some(old),
                    file: other,
                    cause: Cause::SimilarRow,
                });
            }
        }
        Ok(())
    }

    /// A version that both lacks rows and has new ones for the same days has changed them past recognition.
    fn judge_the_rest(&mut self, rows: &Rows<'_>, file: usize, settled: &Marks) -> Result<()> {
        let (own, mut paired) = (&rows.files[file], Marks::default());
        self.flags.iter().filter_map(|flag| flag.old).for_each(|old| paired.set(old.at));
        let equals = &self.equals;
        let is_left = |at: RowAt| is_open(equals, at) && !settled.has(at);
        let left_in = |days, is_wanted: &(dyn Fn(&Entry<'_>) -> bool + Sync)| {
            let blocks =
                own.blocks.iter().copied().filter(|&block| rows.all_of(block).any(is_left));
            rows.gather(&rows.touching(blocks, days), |at, entry: &Entry<'_>| {
                (is_left(at) && holds(days, entry.date) && is_wanted(entry))
                    .then(|| Money::of(at, entry))
            })
        };
        for (&other, kinship) in self.kinships.iter().filter(|(other, it)| {
            it.is_version && !it.is_part && rows.files[**other].replaced_by.is_none()
        }) {
            let earlier = &rows.files[other];
            let days = if kinship.is_whole { earlier.days } else { own.days };
            let is_missing = |at| {
                rows.standing(at) == Standing::Stands && !equals.present.has(at) && !paired.has(at)
            };
            let mut blocks = rows.touching(earlier.blocks.iter().copied(), days);
            blocks.retain(|&block| rows.all_of(block).any(is_missing));
            let missing = rows.gather(&blocks, |at, entry| {
                (is_missing(at) && holds(days, entry.date)).then(|| Money::of(at, entry))
            })?;
            if !missing.is_empty() {
                // Many rows with other members and other refs are the next part of a list.
                let may_stand_in = |entry: &Entry<'_>| {
                    missing.len() <= MANY || entry.member.is_empty() || entry.reference.is_empty()
                };
                let added =
                    left_in((Date::MIN, widened(earlier.days, NEAR_DAYS).1), &may_stand_in)?;
                self.flags.extend(added.into_iter().map(|new| Flag {
                    new,
                    old: None,
                    file: other,
                    cause: Cause::AmongChanges,
                }));
                self.missing.insert(other, missing);
            }
        }
        if let Some(other) = rows.read_the_same_way(file) {
            let added = left_in(own.days, &|_| true)?;
            self.flags.extend(added.into_iter().map(|new| Flag {
                new,
                old: None,
                file: other,
                cause: Cause::ReadDifferently,
            }));
        } else if let Some(other) = rows
            .files_with_same_bytes(file)
            .into_iter()
            .find(|&other| own.days.1 < rows.files[other].days.0 && !rows.is_workbook(file))
        {
            let first = left_in(own.days, &|_| true)?.into_iter().next();
            self.flags.extend(first.map(|new| Flag {
                new,
                old: None,
                file: other,
                cause: Cause::MovedBack,
            }));
        }
        Ok(())
    }
}

impl Rows<'_> {
    /// If it is, the same bytes may have given another sheet's rows.
    fn is_workbook(&self, file: usize) -> bool {
        self.files[file].id.is_some_and(|id| self.stage.origins.workbooks.contains(&id.source))
    }

    /// An earlier file that had these very bytes and this mapping, and so can only have had these rows.
    fn read_the_same_way(&self, file: usize) -> Option<usize> {
        let source = self.files[file].id.filter(|_| !self.is_workbook(file))?.source;
        self.files_with_same_bytes(file).into_iter().find(|&other| {
            let earlier = &self.files[other];
            let Some(id) =
                earlier.id.filter(|_| !earlier.is_staged && earlier.replaced_by.is_none())
            else {
                return false;
            };
            let sources = &self.history.commit(id.commit).content().sources;
            let is_source = |hash| sources.iter().any(|it| it.hash == hash);
            is_source(self.stage.sources()[source as usize].hash)
                && self.stage.origins.mapping.is_none_or(is_source)
                && earlier
                    .blocks
                    .iter()
                    .flat_map(|&block| self.all_of(block))
                    .all(|at| self.standing(at) == Standing::Stands)
        })
    }
}
