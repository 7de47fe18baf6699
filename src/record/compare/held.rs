//! The days that a file repeats whole, as a year-to-date file does, found without pairing their rows.
//!
//! The totals say which days can be such. Sums of their rows' fingerprints then say which are.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::digest::is_identified;
use super::marks::Marks;
use super::rows::{Rows, Standing};
use crate::calendar::Date;
use crate::error::Result;
use crate::event::{Batch, Kind};

/// One kind of event on one day.
type Day = (Date, Kind);

/// The rows of the `own` and the `earlier` blocks on days when both have the same. Each of them
/// stands and is identified, so none can be equal by chance or be there twice.
pub(super) fn held_rows(rows: &Rows<'_>, own: &[usize], earlier: &[usize]) -> Result<Marks> {
    let (mut days, mut held) = (Days::with_equal_totals(rows, own, earlier), Marks::default());
    let touching = |blocks: &[usize]| -> Vec<usize> {
        blocks
            .iter()
            .copied()
            .filter(|&block| days.of(rows, block).any(|is_held| is_held))
            .collect()
    };
    let (own, earlier) = (touching(own), touching(earlier));
    let twins = twins(rows, &own, &earlier);
    let mut balances = HashMap::<Day, Option<u128>>::default();
    for (blocks, sign) in [(&own, 1), (&earlier, u128::MAX)] {
        let unmatched: Vec<usize> =
            blocks.iter().copied().filter(|block| !twins.contains(block)).collect();
        for some in unmatched.chunks(64) {
            let sums = some.par_iter().map(|&block| sums(rows, block));
            for (day, sum) in sums.collect::<Result<Vec<_>>>()?.into_iter().flatten() {
                let balance = balances.entry(day).or_insert(Some(0));
                *balance = balance.zip(sum).map(|(a, b)| a.wrapping_add(b.wrapping_mul(sign)));
            }
        }
    }
    for (day, _) in balances.into_iter().filter(|(_, balance)| *balance != Some(0)) {
        days.0.insert(day, false);
    }

    let mut mixed = Vec::new();
    for &block in own.iter().chain(&earlier) {
        if days.of(rows, block).all(|is_held| is_held) {
            held.fill_block(block, rows.count_in(&[block]));
        } else if days.of(rows, block).any(|is_held| is_held) {
            mixed.push(block);
        }
    }
    let is_held = |day: Day| days.0.get(&day) == Some(&true);
    rows.visit(&mixed, |at, it| is_held((it.date, it.kind)).then_some(at), |at| held.set(at))?;
    Ok(held)
}

/// Each day of either side, and whether it is held for all that is known so far.
struct Days(BTreeMap<Day, bool>);

impl Days {
    fn with_equal_totals(rows: &Rows<'_>, own: &[usize], earlier: &[usize]) -> Self {
        let mut balances = BTreeMap::<Day, (i64, i128)>::new();
        for (blocks, sign) in [(own, 1), (earlier, -1)] {
            for total in rows.totals_of(blocks) {
                let (count, cents) = balances.entry((total.key.date, total.key.kind)).or_default();
                *count += sign * total.count;
                *cents += i128::from(sign) * total.cents;
            }
        }
        Self(balances.into_iter().map(|(day, balance)| (day, balance == (0, 0))).collect())
    }

    /// For each day that a block may have rows of, whether it is held.
    fn of(&self, rows: &Rows<'_>, block: usize) -> impl Iterator<Item = bool> {
        let span = rows.blocks[block].span;
        let ((from, to), kinds) = (span.dates, span.kinds);
        let within = self.0.range((from, Kind::ALL[0])..).take_while(move |(day, _)| day.0 <= to);
        within.filter(move |(day, _)| day.1.bit() & kinds != 0).map(|(_, is_held)| *is_held)
    }
}

/// The blocks that both sides have byte for byte. They add the same to both sums, so need not be read.
fn twins(rows: &Rows<'_>, own: &[usize], earlier: &[usize]) -> HashSet<usize> {
    let is_no_chance = |block: &&usize| {
        let block = &rows.blocks[**block];
        block.at.info.events as usize == Batch::FULL_ROWS
            && (block.span.members.is_some() || block.span.references.is_some())
    };
    let mut waiting: HashMap<_, _> =
        own.iter().filter(is_no_chance).map(|&block| (rows.block_ref(block), block)).collect();
    let pairs: Vec<[usize; 2]> = earlier
        .iter()
        .filter_map(|&old| Some([old, waiting.remove(&rows.block_ref(old))?]))
        .collect();
    pairs.into_par_iter().filter(|&[old, _]| rows.all_stand(old)).flatten_iter().collect()
}

/// For each key of a block, its day and the sum of its rows' fingerprints; `None` if one of them
/// has to be paired by itself.
fn sums(rows: &Rows<'_>, block: usize) -> Result<Vec<(Day, Option<u128>)>> {
    let (batch, all_stand) = (rows.batch(block)?, rows.all_stand(block));
    let mut sums: Vec<_> =
        batch.keys().iter().map(|key| ((key.date, key.kind), Some(0u128))).collect();
    // As written: rows that are equal only once their spellings are evened out get paired later.
    let of_key = |key| rows.hashers.each_ref().map(|hashers| hashers.hash_one(key));
    let keys: Vec<[u64; 2]> = batch.keys().iter().map(of_key).collect();
    for ((key, ..), at) in batch.amounts().zip(rows.all_of(block)) {
        let entry = batch.get(at.row());
        let is_plain =
            is_identified(&entry) && (all_stand || rows.standing(at) == Standing::Stands);
        let (texts, parties) = ([entry.member, entry.reference, entry.memo], rows.parties(&entry));
        let lengths = texts.iter().fold(0, |lengths, text| lengths << 21 ^ text.len() as u64);
        let half = |side: usize| {
            let mut hasher = rows.hashers[side].build_hasher();
            (keys[key][side], entry.cents, parties, lengths).hash(&mut hasher);
            texts.iter().filter(|text| !text.is_empty()).for_each(|it| hasher.write(it.as_bytes()));
            u128::from(hasher.finish())
        };
        let sum = &mut sums[key].1;
        *sum = sum.filter(|_| is_plain).map(|sum| sum.wrapping_add(half(0) << 64 | half(1)));
    }
    Ok(sums)
}
