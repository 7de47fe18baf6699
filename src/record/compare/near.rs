//! Pairing the staged rows that are not held with the earlier rows that the file lacks.

use std::cmp::Reverse;
use std::hash::BuildHasher;

use foldhash::HashSet;
use rayon::prelude::*;

use super::digest::{BLANK, Digest};
use super::equal::Equals;
use super::likeness::{Likeness, NEAR_DAYS, are_tied, count_differences, likeness};
use super::marks::{Marks, RowAt};
use super::rows::{Rows, Standing, holds, widened};
use crate::calendar::Date;
use crate::error::Result;
use crate::event::{Entry, Kind};
use crate::money::Cents;

/// How many rows under one key are weighed for a staged row. It keeps the work linear.
pub(super) const CANDIDATES: usize = 12;
/// One side has few rows if the other has this many times more.
const FEW: usize = 8;
/// A void is looked for this long after its check.
const VOID_DAYS: i32 = 2 * NEAR_DAYS;

/// Enough of a row to add up what it changes.
#[derive(Clone, Copy)]
pub(super) struct Money {
    pub at: RowAt,
    pub date: Date,
    pub kind: Kind,
    pub cents: Cents,
}

impl Money {
    pub fn of(at: RowAt, entry: &Entry<'_>) -> Self {
        Self { at, date: entry.date, kind: entry.kind, cents: entry.cents }
    }
}

impl From<&Digest> for Money {
    fn from(&Digest { at, date, kind, cents, .. }: &Digest) -> Self {
        Self { at, date, kind, cents }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub new: Money,
    pub old: Money,
    pub likeness: Likeness,
    /// By a member or a ref.
    pub is_tied: bool,
}

impl Pair {
    /// For one member, three days apart at most, and within a quarter of each other in size. A
    /// payroll that a holiday has moved is further off, and another kind of payment is further apart.
    pub fn is_close(&self) -> bool {
        let (old, new) = (self.old.cents.abs(), self.new.cents.abs());
        self.is_tied
            && self.old.kind == self.new.kind
            && self.old.date.days_since(self.new.date).abs() <= 3
            && 4 * (old - new).abs() <= old
    }
}

pub(super) type Key = fn(&Digest) -> Option<[u64; 3]>;

fn heading(row: &Digest) -> u64 {
    row.category.wrapping_add(row.kind as u64)
}

/// What a pair must share in each round, and how alike it must be. The surest come first.
const ROUNDS: [(Key, Likeness); 11] = {
    let ref_and_member: Key =
        |row| (row.reference != BLANK).then_some([row.reference, row.member, 0]);
    let ref_and_amount: Key =
        |row| (row.reference != BLANK).then_some([row.reference, row.cents as u64, 0]);
    let member: Key = |row| (row.member != BLANK).then_some([row.member, 0, 0]);
    let all_labels: Key = |row| Some([row.member, heading(row), row.memo]);
    let amount: Key = |row| Some([row.cents as u64, 0, 0]);
    [
        (|row| Some([row.member, row.reference, row.cents as u64]), Likeness::Firm),
        (ref_and_member, Likeness::Firm),
        (ref_and_amount, Likeness::Echo),
        (|row| Some([row.member, row.cents as u64, 0]), Likeness::Echo),
        (member, Likeness::Alike),
        (amount, Likeness::Echo),
        (|row| (row.reference != BLANK).then_some([row.reference, 0, 0]), Likeness::Faint),
        (all_labels, Likeness::Faint),
        (member, Likeness::Faint),
        (amount, Likeness::Distant),
        (|row| Some([row.member, heading(row), 0]), Likeness::Faint),
    ]
};

/// Two rows can pair only if they share one of these.
fn handles(row: &Digest) -> [u64; 4] {
    [
        row.cents as u64,
        row.reference,
        row.member,
        if row.member == BLANK { heading(row) } else { BLANK },
    ]
}

fn all_handles(rows: &[Digest]) -> HashSet<u64> {
    rows.iter().flat_map(handles).filter(|it| *it != BLANK).collect()
}

fn has_handle_in(row: &Digest, wanted: &HashSet<u64>) -> bool {
    handles(row).iter().any(|it| wanted.contains(it))
}

/// Whether the file's own row is still to be accounted for.
pub(super) fn is_open(equals: &Equals, at: RowAt) -> bool {
    !equals.skipped.has(at) && !equals.renewed.has(at)
}

/// Each pair has a staged row of `file` and an earlier row, and no row is in two.
pub(super) fn find_pairs(rows: &Rows<'_>, file: usize, equals: &Equals) -> Result<Vec<Pair>> {
    let (mut pairs, mut taken) = (Vec::new(), Marks::default());
    equals.retired.iter().for_each(|(new, _)| taken.set(*new));
    let dates = |block: usize, by| widened(rows.blocks[block].span.dates, by);
    let days = rows.days_with_rows(&rows.files[file].blocks);
    let earlier: Vec<usize> = rows
        .earlier(file)
        .filter(|&block| days.has_any_in(dates(block, NEAR_DAYS)))
        .filter(|&block| !rows.is_full(block, &equals.present))
        .collect();
    let days = rows.days_with_rows(&earlier);
    let own: Vec<usize> = rows.files[file]
        .blocks
        .iter()
        .copied()
        .filter(|&block| days.has_any_in(dates(block, VOID_DAYS)))
        .filter(|&block| !rows.is_full(block, &equals.skipped))
        .collect();
    for window in rows.windows(rows.files[file].days) {
        let old = rows.touching(earlier.iter().copied(), widened(window, NEAR_DAYS));
        let dates = old.iter().map(|&block| rows.blocks[block].span.dates);
        let Some(covered) = dates.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) else { continue };
        let covered = widened(covered, NEAR_DAYS);
        let window = (window.0.max(covered.0), window.1.min(covered.1));
        let new = rows.touching(own.iter().copied(), window);
        // Beside a few earlier rows, only the staged rows that could pair with them are kept.
        let few = (FEW * rows.count_in(&old) < rows.count_in(&new))
            .then(|| rows.gather(&old, |at, entry| Some(rows.digest(at, entry))))
            .transpose()?
            .map(|old| (all_handles(&old), old.iter().any(Digest::has_an_id)));
        // A digest is slow to make, and a row with a member shares no more than its amount with rows that have no id.
        let is_apart = |entry: &Entry<'_>| {
            few.as_ref().is_some_and(|(handles, has_ids)| {
                !has_ids
                    && entry.member.bytes().any(|it| it.is_ascii_alphanumeric())
                    && !handles.contains(&(entry.cents as u64))
            })
        };
        let new = rows.gather(&new, |at, entry| {
            (holds(window, entry.date) && is_open(equals, at) && !taken.has(at) && !is_apart(entry))
                .then(|| rows.digest(at, entry))
                .filter(|row| few.as_ref().is_none_or(|(few, _)| has_handle_in(row, few)))
        })?;
        let Some(reach) =
            new.iter().map(|row| (row.date, row.date)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        else {
            continue;
        };
        let reach = widened(reach, NEAR_DAYS);
        let wanted = all_handles(&new);
        let mut old = rows.gather(&rows.touching(old, reach), |at, entry| {
            let is_there = matches!(
                rows.standing(at),
                Standing::Stands | Standing::Amended | Standing::Leaving
            );
            let is_free =
                is_there && holds(reach, entry.date) && !equals.present.has(at) && !taken.has(at);
            is_free.then(|| rows.digest(at, entry)).filter(|row| has_handle_in(row, &wanted))
        })?;
        let voids: HashSet<_> = old
            .iter()
            .chain(&new)
            .filter(|row| row.reference != BLANK && row.cents < 0)
            .map(|row| (row.reference, -row.cents, row.date))
            .collect();
        // A check that was voided on a later day is no longer money that its reissue could double.
        let is_voided = |row: &Digest| {
            (1..=VOID_DAYS)
                .any(|days| voids.contains(&(row.reference, row.cents, row.date.plus_days(days))))
        };
        old.retain(|row| voids.is_empty() || rows.is_superseded(row.at) || !is_voided(row));
        // Of two rows that fit as well, the one being replaced, or else one of a file that shares rows.
        let rank = |row: &Digest| {
            (!rows.is_superseded(row.at), !equals.shared.contains_key(&rows.file_of(row.at)))
        };
        for round in ROUNDS {
            pair_round(rows, round, (&old, &new), rank, &mut taken, &mut pairs);
        }
    }
    pairs.sort_unstable_by_key(|pair| pair.new.at);
    Ok(pairs)
}

fn pair_round(
    rows: &Rows<'_>,
    (key, least): (Key, Likeness),
    (old, new): (&[Digest], &[Digest]),
    rank: impl Fn(&Digest) -> (bool, bool),
    taken: &mut Marks,
    pairs: &mut Vec<Pair>,
) {
    let hashed = |row: &Digest| key(row).map(|key| rows.hashers[0].hash_one(key));
    let free = old.iter().zip(0u32..).filter(|(row, _)| !taken.has(row.at));
    let mut sorted: Vec<_> =
        free.filter_map(|(row, place)| Some((hashed(row)?, row.date, rank(row), place))).collect();
    if sorted.is_empty() {
        return;
    }
    sorted.par_sort_unstable();
    let keys: HashSet<u64> = sorted.iter().map(|it| it.0).collect();
    let mut unpaired = Unpaired((0..=sorted.len() as u32).collect());
    // The same day first, for every row, so that none takes another's own.
    for days in [0, NEAR_DAYS] {
        for row in new {
            let Some(key) = hashed(row).filter(|key| !taken.has(row.at) && keys.contains(key))
            else {
                continue;
            };
            let (from, to) = widened((row.date, row.date), days);
            let mut at = unpaired.from(sorted.partition_point(|it| (it.0, it.1) < (key, from)));
            let mut best = None;
            for _ in 0..CANDIDATES {
                let Some(&(_, date, rank, place)) =
                    sorted.get(at).filter(|it| it.0 == key && it.1 <= to)
                else {
                    break;
                };
                let other = &old[place as usize];
                if let Some(likeness) = likeness(other, row).filter(|it| *it >= least) {
                    let apart = (date.days_since(row.date)).abs();
                    best = best.max(Some((
                        likeness,
                        Reverse((count_differences(other, row), rank, apart, at)),
                    )));
                }
                at = unpaired.from(at + 1);
            }
            let Some((likeness, Reverse((.., at)))) = best else { continue };
            let other = &old[sorted[at].3 as usize];
            unpaired.0[at] += 1;
            [row.at, other.at].into_iter().for_each(|at| taken.set(at));
            pairs.push(Pair {
                new: row.into(),
                old: other.into(),
                likeness,
                is_tied: are_tied(other, row),
            });
        }
    }
}

/// For each place in a list, a place at or before the next that is not paired yet.
struct Unpaired(Vec<u32>);

impl Unpaired {
    fn from(&mut self, mut at: usize) -> usize {
        while self.0[at] as usize != at {
            self.0[at] = self.0[self.0[at] as usize];
            at = self.0[at] as usize;
        }
        at
    }
}
