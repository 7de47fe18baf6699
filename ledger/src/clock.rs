//! Commits' times, each from its writer's own clock, any of which may have been wrong.

use std::time::{SystemTime, UNIX_EPOCH};

/// In microseconds. Clocks that are both set right can differ by this much.
pub(crate) const SKEW: i64 = 60_000_000;

pub(crate) fn now() -> i64 {
    let since = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
    since.as_micros().try_into().unwrap_or(i64::MAX)
}

/// The last commit that was surely made by `time`. One whose own time cannot be believed is known
/// only from the next one's that can, or else from `now`.
pub(crate) fn last_known(times: &[i64], time: i64, now: i64) -> Option<usize> {
    if times.is_sorted() {
        return times.partition_point(|&it| it <= time).checked_sub(1);
    }
    if time >= now {
        return Some(times.len() - 1);
    }
    believed(times, now).into_iter().find(|&commit| times[commit] <= time)
}

/// The most commits whose times are in order and not in the future, newest first.
fn believed(times: &[i64], now: i64) -> Vec<usize> {
    // The commit with the earliest time that ends a run of each length, and each one's forerunner.
    let (mut ends, mut before) = (Vec::<usize>::new(), vec![None; times.len()]);
    for (commit, &time) in times.iter().enumerate().filter(|(_, time)| **time <= now) {
        let length = ends.partition_point(|&end| times[end] <= time);
        before[commit] = length.checked_sub(1).map(|shorter| ends[shorter]);
        match ends.get_mut(length) {
            Some(end) => *end = commit,
            None => ends.push(commit),
        }
    }
    std::iter::successors(ends.last().copied(), |&commit| before[commit]).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::last_known;

    #[test]
    fn a_run_of_commits_dated_in_the_future_does_not_outvote_the_next() {
        let times = [10, 900, 900, 900, 50];
        let known = [9, 10, 49, 50].map(|time| last_known(&times, time, 100));
        assert_eq!(known, [None, Some(0), Some(0), Some(4)]);
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: prop::test_runner::RngSeed::Fixed(1),
            ..ProptestConfig::default()
        })]

        /// Commit n is truly made at 1000 + 10n.
        #[test]
        fn one_wrong_clock_misdates_no_other_commit(
            wrong in 2..8usize,
            stated in prop_oneof![0..900i64, 2000..9000i64],
            now in prop_oneof![Just(1500), Just(10_000)],
        ) {
            let mut times: Vec<i64> = (0..10).map(|commit| 1000 + 10 * commit).collect();
            times[wrong] = stated;
            for commit in 0..10 {
                let sure = if commit == wrong { commit - 1 } else { commit };
                prop_assert_eq!(last_known(&times, 1005 + 10 * commit as i64, now), Some(sure));
            }
            prop_assert_eq!(last_known(&times, 999, now), None);
        }
    }
}
