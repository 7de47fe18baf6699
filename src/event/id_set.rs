//! A set of events, held as runs of consecutive ids.

use std::fmt;

use bincode::{Decode, Encode};

use super::EventId;

/// Each run is its first id and its length. Runs ascend, and do not overlap.
#[derive(Clone, Debug, Default, PartialEq, Eq, Encode, Decode)]
pub(crate) struct IdSet(Vec<(EventId, u32)>);

fn last_of(&(first, length): &(EventId, u32)) -> EventId {
    EventId { number: first.number.saturating_add(length.into()).saturating_sub(1), ..first }
}

impl IdSet {
    /// `id` follows all that it holds.
    pub fn push(&mut self, id: EventId) {
        match self.0.last_mut() {
            Some(run) if (EventId { number: id.number - 1, ..id }) == last_of(run) => run.1 += 1,
            _ => self.0.push((id, 1)),
        }
    }

    pub fn len(&self) -> u64 {
        self.0.iter().map(|run| u64::from(run.1)).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn first(&self) -> Option<EventId> {
        self.0.first().map(|run| run.0)
    }

    pub fn contains(&self, id: EventId) -> bool {
        self.meets(id, id)
    }

    /// Whether it holds any id from `first` to `last`.
    pub fn meets(&self, first: EventId, last: EventId) -> bool {
        let next = self.0.partition_point(|run| last_of(run) < first);
        self.0.get(next).is_some_and(|run| run.0 <= last)
    }

    /// The first and last id of each run.
    pub fn runs(&self) -> impl Iterator<Item = (EventId, EventId)> {
        self.0.iter().map(|run| (run.0, last_of(run)))
    }

    pub fn iter(&self) -> impl Iterator<Item = EventId> {
        self.runs().flat_map(|(first, last)| {
            (first.number..=last.number).map(move |number| EventId { number, ..first })
        })
    }
}

impl FromIterator<EventId> for IdSet {
    fn from_iter<T: IntoIterator<Item = EventId>>(ids: T) -> Self {
        let (mut ids, mut set) = (Vec::from_iter(ids), Self::default());
        ids.sort_unstable();
        ids.dedup();
        ids.into_iter().for_each(|id| set.push(id));
        set
    }
}

/// As a file of matches spells it, cut short if it is long: `E2.1 E2.5-E2.90`.
impl fmt::Display for IdSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_RUNS: usize = 20;
        for (position, (first, last)) in self.runs().take(MOST_RUNS).enumerate() {
            write!(f, "{}{first}", if position > 0 { " " } else { "" })?;
            if last != first {
                write!(f, "-{last}")?;
            }
        }
        if self.0.len() > MOST_RUNS {
            write!(f, " and more, {} in all", self.len())
        } else {
            Ok(())
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn it_answers_as_a_plain_set_does(
            drawn in prop::collection::vec((1..4u64, 1..12u64), 0..25),
            (commit, number, more) in (1..4u64, 1..12u64, 0..3u64),
        ) {
            let ids = || drawn.iter().map(|&(commit, number)| EventId { commit, number });
            let (set, plain) = (IdSet::from_iter(ids()), BTreeSet::from_iter(ids()));
            prop_assert!(set.iter().eq(plain.iter().copied()));
            prop_assert_eq!(set.len(), plain.len() as u64);
            let [first, last] = [number, number + more].map(|number| EventId { commit, number });
            prop_assert_eq!(set.meets(first, last), plain.range(first..=last).next().is_some());
        }
    }
}
