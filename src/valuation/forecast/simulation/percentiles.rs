//! Percentiles, as a spreadsheet's PERCENTILE gives them.

/// Each one's complement is here too, so a figure that falls as another rises reads them backward.
pub(super) const PERCENTILES: [usize; 7] = [5, 10, 25, 50, 75, 90, 95];

pub(super) type Percentiles = [f64; PERCENTILES.len()];

/// A float's bits as an integer of the same order, which compares faster; and back again.
fn ordered(bits: i64) -> i64 {
    bits ^ (((bits >> 63) as u64) >> 1) as i64
}

/// Of `count` values, given in parts. All are NaN if any value is not finite.
pub(super) fn percentiles<'a>(parts: impl Iterator<Item = &'a [f64]>, count: usize) -> Percentiles {
    let (mut keys, mut are_finite) = (Vec::with_capacity(count), true);
    for part in parts {
        are_finite &= part.iter().fold(true, |all, value| all & value.is_finite());
        keys.extend(part.iter().map(|value| ordered(value.to_bits() as i64)));
    }
    if !are_finite {
        return [f64::NAN; PERCENTILES.len()];
    }
    let places =
        PERCENTILES.map(|percent| (percent * (count - 1) / 100, percent * (count - 1) % 100));
    let mut ranks: Vec<_> =
        places.iter().flat_map(|&(rank, part)| [rank, rank + part.min(1)]).collect();
    ranks.sort_unstable();
    ranks.dedup();
    select(&mut keys, 0, &ranks);
    let value = |rank: usize| f64::from_bits(ordered(keys[rank]) as u64);
    places.map(|(rank, part)| {
        value(rank) + (value(rank + part.min(1)) - value(rank)) * part as f64 / 100.0
    })
}

/// Puts the keys of these ranks where sorting would. `keys` starts at rank `first`.
fn select(keys: &mut [i64], first: usize, ranks: &[usize]) {
    let center = first + keys.len() / 2;
    let Some(middle) = (0..ranks.len()).min_by_key(|&at| ranks[at].abs_diff(center)) else {
        return;
    };
    let (below, _, above) = keys.select_nth_unstable(ranks[middle] - first);
    select(below, first, &ranks[..middle]);
    select(above, ranks[middle] + 1, &ranks[middle + 1..]);
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn between_two_values_it_interpolates() {
        let found = percentiles([&[40.0, -10.0][..], &[20.0]].into_iter(), 3);
        assert_eq!(found, [-7.0, -4.0, 5.0, 20.0, 30.0, 36.0, 38.0]);
        assert!(percentiles([&[1.0, f64::NAN][..]].into_iter(), 2)[0].is_nan());
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 60, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn they_are_what_sorting_gives(values in prop::collection::vec(-900..2000_i32, 1..3000), floor in -900..900) {
            let mut values: Vec<f64> = values.into_iter().map(|it| f64::from(it.max(floor))).collect();
            let found = percentiles(values.chunks(256), values.len());
            values.sort_by(f64::total_cmp);
            for (found, percent) in found.into_iter().zip(PERCENTILES) {
                let place = (values.len() - 1) as f64 * percent as f64 / 100.0;
                let (low, high) = (values[place.floor() as usize], values[place.ceil() as usize]);
                prop_assert!((found - low - (high - low) * place.fract()).abs() < 1e-6);
            }
        }
    }
}
