//! A second look at a file of which a good part is in doubt, though too little to call it a version.
//!
//! Likenesses that mean nothing by themselves do mean something there, so the rows that are left
//! on both sides are paired more loosely.

use foldhash::HashMap;

use super::digest::{BLANK, Digest};
use super::likeness::{NEAR_DAYS, are_tied, is_other_share};
use super::marks::{Marks, RowAt};
use super::near::{CANDIDATES, Key, Money};
use super::rows::{Rows, Standing};
use crate::error::Result;

/// The surest come first.
const KEYS: [Key; 4] = [
    |row| Some([row.member, row.cents as u64, 0]),
    |row| Some([row.cents as u64, 0, 0]),
    |row| (row.member != BLANK).then_some([row.member, day(row), 0]),
    |row| Some([row.category, day(row), 0]),
];

fn day(row: &Digest) -> u64 {
    row.date.days_since(crate::calendar::Date::MIN) as u64
}

/// The same amount on an earlier or a near day, or the same day and nearly the same amount.
fn may_be_one(old: &Digest, new: &Digest) -> bool {
    let is_other_member = old.member != BLANK && new.member != BLANK && old.member != new.member;
    if is_other_member || old.is_of_another_party(new) || is_other_share(old, new) {
        return false;
    }
    let (is_tied, gap) = (are_tied(old, new), (old.cents - new.cents).abs());
    let is_moved = gap == 0 && new.cents != 0 && new.date.days_since(old.date) <= NEAR_DAYS;
    let is_revised = old.date == new.date && gap * if is_tied { 4 } else { 10 } <= old.cents.abs();
    old.kind.is_flow()
        && new.kind.is_flow()
        && (is_moved || is_revised)
        && (is_tied || old.kind == new.kind || old.category == new.category)
}

/// Pairs of a row of the staged `file` and one of the `other`, of those that are left.
pub(super) fn pair_leftovers(
    rows: &Rows<'_>,
    (file, other): (usize, usize),
    is_left: impl Fn(RowAt) -> bool + Sync,
) -> Result<Vec<(Money, Money)>> {
    let is_left = |at| is_left(at) && rows.standing(at) == Standing::Stands;
    let blocks_of = |file: usize| {
        let blocks = rows.files[file].blocks.iter().copied();
        blocks.filter(|&block| rows.all_of(block).any(is_left)).collect::<Vec<_>>()
    };
    let (new, old) = (blocks_of(file), blocks_of(other));
    if new.is_empty() || old.is_empty() {
        return Ok(Vec::new());
    }
    let digests =
        |blocks| rows.gather(blocks, |at, entry| is_left(at).then(|| rows.digest(at, entry)));
    let (new, old) = (digests(&new)?, digests(&old)?);
    let (mut pairs, mut taken) = (Vec::new(), Marks::default());
    for key in KEYS {
        let mut waiting = HashMap::<_, Vec<&Digest>>::default();
        for row in old.iter().rev().filter(|row| !taken.has(row.at)) {
            key(row).into_iter().for_each(|key| waiting.entry(key).or_default().push(row));
        }
        for row in &new {
            let alike = key(row).filter(|_| !taken.has(row.at)).and_then(|it| waiting.get_mut(&it));
            let Some(alike) = alike else { continue };
            let mut nearest = (0..alike.len()).rev().take(CANDIDATES);
            if let Some(place) = nearest.find(|&place| may_be_one(alike[place], row)) {
                let earlier = alike.remove(place);
                [row.at, earlier.at].into_iter().for_each(|at| taken.set(at));
                pairs.push((row.into(), earlier.into()));
            }
        }
    }
    Ok(pairs)
}
