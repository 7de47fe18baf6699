//! New rows whose ref the ledger holds already, however far apart their dates.

use std::collections::BTreeSet;

use foldhash::HashSet;
use rayon::prelude::*;

use super::digest::Digest;
use super::equal::Equals;
use super::likeness::count_differences;
use super::marks::{Marks, RowAt};
use super::near::{Money, is_open};
use super::rows::{Days, Rows, Standing, holds, widened};
use crate::error::Result;
use crate::event::{Entry, StoredBatch};

/// Refs may start again each fiscal year, so in another year only a row this near is suspect.
const DAYS_ACROSS_YEARS: i32 = 92;
const CANDIDATES: usize = 32;

pub(super) struct SharedRef {
    pub new: Money,
    pub old: Money,
    pub is_same_year: bool,
}

/// A row with the hash of its ref as written.
type Held = (u64, Digest);

/// `settled` are the staged rows that need no more judging.
pub(super) fn find_shared_refs(
    rows: &Rows<'_>,
    file: usize,
    equals: &Equals,
    settled: &Marks,
) -> Result<Vec<SharedRef>> {
    let bounds = |block: &usize| rows.blocks[*block].span.references.as_ref();
    let is_wanted = |at: RowAt| is_open(equals, at) && !settled.has(at);
    let own = rows.files[file].blocks.iter().copied();
    let own = own.filter(|&block| !rows.is_full(block, &equals.skipped));
    let own: Vec<usize> =
        own.filter(|block| bounds(block).is_some() && rows.all_of(*block).any(is_wanted)).collect();
    let years: BTreeSet<i32> = rows
        .days_with_rows(&rows.files[file].blocks)
        .dates()
        .map(|day| rows.calendar.year_of(day))
        .collect();
    let mut found = Vec::new();
    for year in years.into_iter().map(|year| (rows.calendar.start(year), rows.calendar.end(year))) {
        for window in rows.windows(year) {
            let new = rows.touching(own.iter().copied(), window);
            let least = new.iter().filter_map(bounds).map(|it| &it.0).min();
            let greatest = new.iter().filter_map(bounds).map(|it| &it.1).max();
            let may_share = |block: &usize| {
                let file = &rows.files[rows.blocks[*block].file];
                !file.is_staged
                    && file.replaced_by.is_none()
                    && bounds(block)
                        .is_some_and(|(low, high)| Some(low) <= greatest && Some(high) >= least)
            };
            let own_days = rows.files[file].days;
            let near =
                widened((window.0.max(own_days.0), window.1.min(own_days.1)), DAYS_ACROSS_YEARS);
            let reach = (year.0.min(near.0), year.1.max(near.1));
            let old = rows.touching(rows.earlier(file).filter(may_share), reach);
            if old.is_empty() {
                continue;
            }
            // A ref with no number in it, such as ACH, names no one payment.
            let ref_of = |at, entry: &Entry<'_>| {
                (is_wanted(at)
                    && holds(window, entry.date)
                    && entry.reference.contains(char::is_numeric))
                .then(|| rows.hash_text(entry.reference))
            };
            let held = Holders::of(rows, &old, rows.gather(&new, ref_of)?.into_iter().collect())?;
            if held.by_member.is_empty() {
                continue;
            }
            let new =
                rows.gather(&new, |at, entry| Some((ref_of(at, entry)?, rows.digest(at, entry))))?;
            found.extend(new.iter().filter_map(|row| held.judge(row, year, equals)));
        }
    }
    found.sort_unstable_by_key(|shared| shared.new.at);
    Ok(found)
}

/// The recorded rows under some refs, in two orders.
struct Holders {
    by_member: Vec<Held>,
    by_amount: Vec<u32>,
}

impl Holders {
    fn of(rows: &Rows<'_>, old: &[usize], refs: HashSet<u64>) -> Result<Self> {
        let sharing = |&block: &usize| {
            let at = &rows.blocks[block].at;
            let column =
                StoredBatch::read(&rows.history.bytes(at)?).and_then(|stored| stored.references());
            let column = column.map_err(|fault| at.malformed(fault))?;
            Ok(column.iter().any(|text| refs.contains(&rows.hash_text(text))).then_some(block))
        };
        let old: Vec<Option<usize>> = old.par_iter().map(sharing).collect::<Result<_>>()?;
        let mut by_member =
            rows.gather(&old.into_iter().flatten().collect::<Vec<_>>(), |at, entry| {
                let reference = rows.hash_text(entry.reference);
                (refs.contains(&reference) && rows.standing(at) == Standing::Stands)
                    .then(|| (reference, rows.digest(at, entry)))
            })?;
        by_member.par_sort_unstable_by_key(|(reference, row)| (*reference, row.member, row.at));
        let mut by_amount: Vec<u32> = (0..by_member.len() as u32).collect();
        by_amount.par_sort_unstable_by_key(|&at| {
            (by_member[at as usize].0, by_member[at as usize].1.cents, at)
        });
        Ok(Self { by_member, by_amount })
    }

    fn judge(&self, &(reference, new): &Held, year: Days, equals: &Equals) -> Option<SharedRef> {
        let with_amount = |cents| {
            let rows = |at: &u32| &self.by_member[*at as usize];
            let start = self
                .by_amount
                .partition_point(|at| (rows(at).0, rows(at).1.cents) < (reference, cents));
            self.by_amount[start..]
                .iter()
                .map(rows)
                .take(CANDIDATES)
                .take_while(move |it| (it.0, it.1.cents) == (reference, cents))
        };
        let from_member = |member| {
            let start =
                self.by_member.partition_point(|it| (it.0, it.1.member) < (reference, member));
            self.by_member[start..].iter().take(CANDIDATES).take_while(|it| it.0 == reference)
        };
        let is_void = |(_, old): &Held| old.kind == new.kind && old.date <= new.date;
        if new.cents != 0 && with_amount(-new.cents).any(is_void) {
            return None;
        }
        let is_suspect = |old: &&Digest| {
            let is_moved = (old.kind, old.cents, old.member, old.member_letters)
                == (new.kind, new.cents, new.member, new.member_letters)
                && old.date.days_since(new.date).abs() <= DAYS_ACROSS_YEARS
                && !equals.present.has(old.at);
            // A further row that equals a recorded one is a second occurrence, not an edit.
            !old.is_of_another_party(&new)
                && (is_moved || (holds(year, old.date) && count_differences(old, &new) > 0))
        };
        let candidates =
            from_member(new.member).chain(with_amount(new.cents)).chain(from_member(0));
        let old = candidates
            .map(|it| &it.1)
            .filter(is_suspect)
            .min_by_key(|old| (!holds(year, old.date), count_differences(old, &new), old.at))?;
        Some(SharedRef { new: (&new).into(), old: old.into(), is_same_year: holds(year, old.date) })
    }
}
