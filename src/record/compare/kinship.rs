//! Whether a staged file, taken as a whole, is a version of an earlier one.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashSet;

use super::equal::{Equals, Shared};
use super::likeness::Likeness;
use super::near::Pair;
use super::rows::{Days, Rows, Standing, holds};
use crate::error::Result;
use crate::import::STANDARD_INPUT;
use crate::money::Cents;

/// So many rows that agree are no chance, whatever else the files hold.
pub(super) const MANY: usize = 5;

/// How the staged file stands to one earlier file.
#[derive(Default)]
pub(super) struct Kinship {
    /// Its rows show it to be a version, so any row that it lacks is news.
    pub is_version: bool,
    pub has_same_name: bool,
    pub has_same_bytes: bool,
    /// It has the name, and a row for each of the earlier file's, but no amount in common.
    pub is_namesake: bool,
    /// Every row of each has the amount of a row of the other.
    pub is_echo: bool,
    /// Most rows of each are for the same members, with amounts of about the same size.
    pub has_same_people: bool,
    /// It has too few rows to be the whole of the earlier file.
    pub is_part: bool,
    /// The equal rows seem to be equal by chance.
    pub is_unrelated: bool,
    /// It holds most of the earlier file, and does not go on to later days.
    pub is_whole: bool,
}

fn count_standing(rows: &Rows<'_>, file: usize, days: Option<Days>) -> Result<usize> {
    let stands = |at| matches!(rows.standing(at), Standing::Stands | Standing::Leaving);
    let blocks = rows.files[file].blocks.iter().copied();
    let days = days.unwrap_or(rows.files[file].days);
    let is_inside = |block: &usize| {
        let (first, last) = rows.blocks[*block].span.dates;
        holds(days, first) && holds(days, last)
    };
    let (inside, across): (Vec<_>, Vec<_>) =
        rows.touching(blocks, days).into_iter().partition(is_inside);
    let mut count =
        inside.iter().flat_map(|&block| rows.all_of(block)).filter(|&at| stands(at)).count();
    rows.visit(
        &across,
        |at, entry| (holds(days, entry.date) && stands(at)).then_some(()),
        |()| count += 1,
    )?;
    Ok(count)
}

/// By earlier file, for those that have anything in common with `file`.
pub(super) fn kinships(
    rows: &Rows<'_>,
    file: usize,
    equals: &Equals,
    pairs: &[Pair],
) -> Result<BTreeMap<usize, Kinship>> {
    let mut by_file: BTreeMap<usize, Vec<&Pair>> =
        equals.shared.keys().map(|&it| (it, Vec::new())).collect();
    for pair in pairs.iter().filter(|pair| rows.standing(pair.old.at) != Standing::Amended) {
        by_file.entry(rows.file_of(pair.old.at)).or_default().push(pair);
    }
    let (own, nothing) = (&rows.files[file], Shared::default());
    let own_rows = rows.count(file);
    let twins = rows.files_with_same_bytes(file);
    let mut kinships = BTreeMap::new();
    for (other, pairs) in by_file {
        let (shared, earlier) = (equals.shared.get(&other).unwrap_or(&nothing), &rows.files[other]);
        let has_same_name = earlier.name == own.name && own.name != STANDARD_INPUT;
        let mut kinship =
            Kinship { has_same_name, has_same_bytes: twins.contains(&other), ..Kinship::default() };
        let evidence = Evidence::of(shared, &pairs);
        let close: Vec<_> = pairs.iter().filter(|pair| pair.is_close()).collect();
        if evidence.total > 0 || close.len() > 2 || has_same_name || pairs.len() == own_rows {
            let whole = count_standing(rows, other, None)?;
            let in_range = count_standing(rows, other, Some(own.days))?;
            let same_day = pairs
                .iter()
                .filter(|pair| pair.old.date == pair.new.date && pair.likeness != Likeness::Distant)
                .count();
            let goes_on = own.days.1 > earlier.days.1;
            // Two employers' rows of one day may well be equal. Half of a run of days is less likely.
            let is_half_again = !goes_on
                && earlier.days.0 < earlier.days.1
                && 2 * shared.rows >= own_rows
                && 2 * own_rows >= whole;
            let is_most = |rows: usize| rows > 2 && 3 * rows >= 2 * whole.max(own_rows);
            let is_revised = |pair: &&&&Pair| {
                pair.old.date == pair.new.date && (pair.old.cents < 0) == (pair.new.cents < 0)
            };
            (kinship.has_same_people, kinship.is_part) =
                (is_most(close.len()), 2 * own_rows < in_range);
            kinship.is_version = is_half_again
                || is_most(close.iter().filter(is_revised).count())
                || evidence.is_half_of(whole.min(own_rows))
                || (evidence.is_half_of(in_range) && (shared.rows > 0 || evidence.total >= MANY))
                || (has_same_name
                    && (shared.rows > 0 || (evidence.total > 0 && same_day == whole)));
            let echoes = pairs.iter().filter(|pair| {
                pair.likeness > Likeness::Distant
                    || (pair.likeness == Likeness::Distant && whole > 2)
            });
            kinship.is_echo = whole == own_rows
                && echoes.map(|pair| pair.new.cents).collect::<BTreeSet<_>>().len() == whole;
            kinship.is_namesake = has_same_name && same_day == whole;
            kinship.is_unrelated = !kinship.is_version
                && !kinship.has_same_bytes
                && shared.rows < in_range.min(own_rows);
            kinship.is_whole = !goes_on
                && ((is_half_again && shared.rows < own_rows)
                    || 2 * (shared.rows + pairs.len()) + usize::from(has_same_name) > whole);
        }
        kinships.insert(other, kinship);
    }
    Ok(kinships)
}

/// How many rows speak for two files being one.
struct Evidence {
    total: usize,
    /// Whether a member or a ref ties any of them.
    is_tied: bool,
}

impl Evidence {
    /// Rows that only their amounts tie count once for each amount: many people pay the same.
    fn of(shared: &Shared, pairs: &[&Pair]) -> Self {
        let (mut tied, mut amounts) = (shared.identified, shared.amounts.clone());
        let mut distant: HashSet<Cents> = HashSet::default();
        for pair in pairs {
            match pair.likeness {
                Likeness::Firm | Likeness::Strong | Likeness::Echo if pair.is_tied => tied += 1,
                Likeness::Firm | Likeness::Strong | Likeness::Echo => {
                    _ = amounts.insert(pair.new.cents)
                }
                Likeness::Distant => _ = distant.insert(pair.new.cents),
                Likeness::Faint | Likeness::Alike => (),
            }
        }
        if distant.len() >= MANY {
            amounts.extend(distant);
        }
        Self { total: tied + amounts.len(), is_tied: tied > 0 }
    }

    fn is_half_of(&self, rows: usize) -> bool {
        if self.is_tied { 2 * self.total >= rows } else { self.total > 1 && 2 * self.total > rows }
    }
}

impl Rows<'_> {
    /// The earlier files that have a version with the very bytes of the staged `file`.
    pub fn files_with_same_bytes(&self, file: usize) -> BTreeSet<usize> {
        let hash = |block: usize| {
            let at = &self.blocks[block].at;
            let sources = match at.commit > self.fund.commit {
                true => self.stage.sources(),
                false => &self.history.commit(at.commit).content().sources,
            };
            at.info.source.and_then(|source| sources.get(source as usize)).map(|source| source.hash)
        };
        let own = hash(self.files[file].blocks[0]);
        self.earlier(file)
            .filter(|&block| hash(block) == own)
            .map(|block| self.blocks[block].file)
            .collect()
    }
}
