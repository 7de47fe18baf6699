//! Pairs statement lines with things of equal key, one to one, within a window of days.

use std::ops::RangeInclusive;

use crate::calendar::Date;

/// A statement line, an entry or a batch. Only equal keys pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Item {
    /// A reference's number or 0, and an amount.
    pub key: (u32, i128),
    pub date: Date,
    pub position: u32,
    /// Of a candidate: leaving it over is no finding, so others go first.
    pub can_wait: bool,
}

/// The positions of a line and of what it pairs with.
type Pairs = Vec<(u32, u32)>;

/// As many pairs as can be made, using as few candidates from outside `period` as can be: those
/// may belong to another statement. Time is n log n however many keys are equal.
pub(super) fn pair(
    mut lines: Vec<Item>,
    mut candidates: Vec<Item>,
    window: i32,
    period: &RangeInclusive<Date>,
) -> Pairs {
    lines.sort_unstable();
    candidates.sort_unstable();
    let (mut pairs, mut rest) = (Vec::new(), candidates.as_slice());
    for lines in lines.chunk_by(|a, b| a.key == b.key) {
        rest = &rest[rest.partition_point(|item| item.key < lines[0].key)..];
        let alike = &rest[..rest.partition_point(|item| item.key == lines[0].key)];
        let best = best_pairs(lines, alike, window, period);
        pairs.extend(best.iter().map(|(line, candidate)| (line.position, candidate.position)));
    }
    pairs
}

fn best_pairs(
    lines: &[Item],
    candidates: &[Item],
    window: i32,
    period: &RangeInclusive<Date>,
) -> Vec<(Item, Item)> {
    if let ([line], [candidate]) = (lines, candidates) {
        let is_near = line.date.days_since(candidate.date).abs() <= window;
        return Vec::from_iter(is_near.then_some((*line, *candidate)));
    }
    let completed = |mut pairs: Vec<(Item, Item)>| {
        let lines = without(lines, pairs.iter().map(|pair| pair.0));
        let candidates = without(candidates, pairs.iter().map(|pair| pair.1));
        pairs.extend(thrifty_pairs(&lines, &candidates, window, period));
        pairs
    };
    // Taking some pairs first can leave others without a partner, so each way is tried.
    let mut ways = vec![thrifty_pairs(lines, candidates, window, period)];
    let is_due = |item: &Item| !item.can_wait && item.date >= *period.start();
    if candidates.iter().any(|item| item.can_wait) && candidates.iter().any(is_due) {
        let due: Vec<Item> = candidates.iter().copied().filter(is_due).collect();
        ways.push(completed(earliest_first(lines, &due, window)));
    }
    // Same-day pairs are the likeliest, so they come last, to win a tie.
    ways.push(completed(earliest_first(lines, candidates, 0)));
    let merit = |pairs: &Vec<(Item, Item)>| {
        let count = |is_so: &dyn Fn(&Item) -> bool| pairs.iter().filter(|it| is_so(&it.1)).count();
        let is_inside = |item: &Item| period.contains(&item.date);
        (pairs.len(), count(&|it| is_due(it) && is_inside(it)), count(&is_due), count(&is_inside))
    };
    ways.into_iter().max_by_key(merit).unwrap_or_default()
}

/// `taken` is in the order of `items`.
fn without(items: &[Item], taken: impl Iterator<Item = Item>) -> Vec<Item> {
    let mut taken = taken.peekable();
    items.iter().copied().filter(|item| taken.next_if_eq(item).is_none()).collect()
}

/// Drops as many of the candidates from before the period as can go without losing a pair.
fn thrifty_pairs(
    lines: &[Item],
    candidates: &[Item],
    window: i32,
    period: &RangeInclusive<Date>,
) -> Vec<(Item, Item)> {
    let mut best = earliest_first(lines, candidates, window);
    let (mut spare, mut at_most) =
        (0, candidates.partition_point(|item| item.date < *period.start()));
    while spare < at_most {
        let dropped = (spare + at_most).div_ceil(2);
        match earliest_first(lines, &candidates[dropped..], window) {
            pairs if pairs.len() == best.len() => (best, spare) = (pairs, dropped),
            _ => at_most = dropped - 1,
        }
    }
    best
}

/// Both are in date order. Giving each line the earliest candidate in reach makes the most pairs.
fn earliest_first(lines: &[Item], candidates: &[Item], window: i32) -> Vec<(Item, Item)> {
    let mut candidates = candidates.iter().peekable();
    let partner = |line: &Item| {
        while candidates.next_if(|item| line.date.days_since(item.date) > window).is_some() {}
        candidates
            .next_if(|item| item.date.days_since(line.date) <= window)
            .map(|item| (*line, *item))
    };
    lines.iter().filter_map(partner).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const WINDOW: i32 = 3;

    fn day(number: i32) -> Date {
        Date::clamped(2020, 1, 1).plus_days(number)
    }

    fn items(drawn: &[(i128, i32)]) -> Vec<Item> {
        let item = |(position, &(cents, number))| Item {
            key: (0, cents),
            date: day(number),
            position,
            can_wait: false,
        };
        (0..).zip(drawn).map(item).collect()
    }

    fn can_pair(line: &Item, candidate: &Item) -> bool {
        line.key == candidate.key && line.date.days_since(candidate.date).abs() <= WINDOW
    }

    /// Tries every pairing: the most pairs, and then the most inside the period.
    fn exhaustive(
        lines: &[Item],
        candidates: &[Item],
        used: u32,
        period: &RangeInclusive<Date>,
    ) -> (usize, usize) {
        let Some((line, rest)) = lines.split_first() else { return (0, 0) };
        let free =
            candidates.iter().filter(|item| used >> item.position & 1 == 0 && can_pair(line, item));
        let taking = free.map(|item| {
            let (pairs, inside) = exhaustive(rest, candidates, used | 1 << item.position, period);
            (pairs + 1, inside + usize::from(period.contains(&item.date)))
        });
        taking.fold(exhaustive(rest, candidates, used, period), Ord::max)
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn no_pairing_is_better(
            lines in prop::collection::vec((1..3i128, 0..8), 0..7),
            candidates in prop::collection::vec((1..3i128, -4..12), 0..8),
        ) {
            let (lines, candidates, period) = (items(&lines), items(&candidates), day(0)..=day(7));
            let pairs = pair(lines.clone(), candidates.clone(), WINDOW, &period);
            let (mut used_lines, mut used, mut inside) = (0u32, 0u32, 0);
            for &(line, candidate) in &pairs {
                prop_assert!(can_pair(&lines[line as usize], &candidates[candidate as usize]));
                (used_lines, used) = (used_lines | 1 << line, used | 1 << candidate);
                inside += usize::from(period.contains(&candidates[candidate as usize].date));
            }
            prop_assert_eq!([used_lines, used].map(|set| set.count_ones() as usize), [pairs.len(); 2]);
            prop_assert_eq!((pairs.len(), inside), exhaustive(&lines, &candidates, 0, &period));
        }
    }

    #[test]
    fn of_two_in_reach_the_same_day_is_taken() {
        let pairs = pair(items(&[(1, 3)]), items(&[(1, 1), (1, 3)]), WINDOW, &(day(0)..=day(7)));
        assert_eq!(pairs, [(0, 1)]);
    }
}
