//! What the commits' indexes say of the census: its snapshots and its head counts. No block is read.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::{CensusBlock, Fund};
use crate::calendar::Date;
use crate::event::{Form, Labels, Sex, SnapshotId, Status};

/// A snapshot that stands. Some statuses may be grouped, and others listed by person.
#[derive(Clone, Debug)]
pub(crate) struct Snapshot<'a> {
    /// The first commit that recorded any of it, and its date as stated.
    pub id: SnapshotId,
    pub cells: Vec<&'a CensusBlock>,
    /// The block that starts its list of persons.
    pub roll: Option<&'a CensusBlock>,
}

/// A number of people and their annual amount in cents.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Heads {
    pub count: i64,
    pub cents: i128,
}

impl Heads {
    pub fn add(&mut self, count: impl Into<i64>, cents: impl Into<i128>) {
        self.count = self.count.saturating_add(count.into());
        self.cents = self.cents.saturating_add(cents.into());
    }
}

/// The membership in totals.
#[derive(Clone, Debug)]
pub(crate) struct Headcounts {
    /// The day of the latest snapshot or movement that it rests on.
    pub census_date: Date,
    /// By the built-in status, the status's own name, and sex. None is zero.
    pub groups: BTreeMap<(Status, String, Option<Sex>), Heads>,
}

impl Headcounts {
    pub fn sum(&self, takes: impl Fn(Status, &str, Option<Sex>) -> bool) -> Heads {
        let mut sum = Heads::default();
        for ((valued_as, name, sex), heads) in &self.groups {
            if takes(*valued_as, name, *sex) {
                sum.add(heads.count, heads.cents);
            }
        }
        sum
    }
}

impl Fund {
    /// The built-in statuses, then those that the plan declares.
    pub fn census_labels(&self) -> Labels {
        let mut labels = Labels::default();
        for (key, json) in self.plan().map_or(&[][..], |plan| &plan.settings) {
            if let Some((name, valued_as)) =
                key.strip_prefix("statuses.").zip(Status::parse(json.trim_matches('"')))
            {
                labels.add_status(name, valued_as);
            }
        }
        labels
    }

    /// [`Self::census_labels`], and the statuses that only an earlier plan declared.
    pub fn recorded_labels(&self) -> Labels {
        let mut labels = self.census_labels();
        self.census
            .headcounts
            .iter()
            .for_each(|entry| _ = labels.add_status(&entry.status, entry.valued_as));
        labels
    }

    /// The census blocks of which some event stands.
    pub fn census_blocks(&self) -> impl Iterator<Item = &CensusBlock> {
        self.census.blocks.iter().filter(|block| self.reversed_in(block) < block.events as usize)
    }

    /// How many of a block's events are reversed.
    pub fn reversed_in(&self, block: &CensusBlock) -> usize {
        let (events, is_whole) =
            (block.events as usize, self.reversed_commits.contains(&block.commit));
        if is_whole {
            events
        } else {
            self.reversed_events.range(block.event_id(0)..block.event_id(events)).count()
        }
    }

    /// The snapshots that stand, oldest first.
    pub fn snapshots(&self) -> Vec<Snapshot<'_>> {
        let mut snapshots = BTreeMap::new();
        for block in self.census_blocks() {
            let (Form::Cells(date) | Form::Snapshot { date, .. }) = block.span.form else {
                continue;
            };
            let id = SnapshotId { commit: block.commit, date };
            let snapshot =
                snapshots.entry(date).or_insert(Snapshot { id, cells: Vec::new(), roll: None });
            match block.span.form {
                Form::Cells(_) => snapshot.cells.push(block),
                _ => snapshot.roll = Some(block),
            }
        }
        snapshots.into_values().collect()
    }

    fn has_snapshot_on(&self, date: Date) -> bool {
        self.snapshots().iter().any(|snapshot| snapshot.id.date == date)
    }

    /// The last stated date that a census at `date` takes in. A snapshot on a fiscal year's first
    /// day belongs to the close before, and brings that day's changes with it.
    pub fn census_cut(&self, date: Date) -> Date {
        let calendar = self.calendar();
        let (close, next) = (calendar.close_of(date), calendar.close_of(date).plus_days(1));
        let is_taken = calendar.close_of(next) == close && self.has_snapshot_on(next);
        if is_taken { next } else { close }
    }

    /// The day of the latest snapshot or movement up to `date`, if there is any.
    pub fn census_date(&self, date: Date) -> Option<Date> {
        let cut = self.census_cut(date);
        let snapshots = self.snapshots().into_iter().map(|snapshot| snapshot.id.date);
        let changes = self.census_blocks().filter(|block| block.span.form == Form::Changes);
        let first = snapshots
            .chain(changes.map(|block| block.span.dates.0))
            .filter(|&day| day <= cut)
            .max()?;
        let mut net: BTreeMap<_, Heads> = BTreeMap::new();
        for entry in
            self.census.headcounts.iter().filter(|entry| (first..=cut).contains(&entry.date))
        {
            net.entry((entry.date, &entry.status, entry.sex))
                .or_default()
                .add(entry.count, entry.cents);
        }
        let moved =
            net.iter().rfind(|(_, heads)| **heads != Heads::default()).map(|(key, _)| key.0);
        let latest = moved.unwrap_or(first);
        Some(if self.has_snapshot_on(latest) { self.calendar().close_of(latest) } else { latest })
    }

    /// The membership at `date`, unless there is no census by then.
    pub fn headcounts(&self, date: Date) -> Option<Headcounts> {
        let (census_date, cut) = (self.census_date(date)?, self.census_cut(date));
        let mut sums: HashMap<_, (Status, Heads)> = HashMap::default();
        for entry in self.census.headcounts.iter().filter(|entry| entry.date <= cut) {
            let (_, heads) = sums
                .entry((&entry.status, entry.sex))
                .or_insert((entry.valued_as, Heads::default()));
            heads.add(entry.count, entry.cents);
        }
        let labels = self.census_labels();
        let group = |((name, sex), (recorded_as, heads)): ((&String, _), _)| {
            let valued_as = labels.find_status(name).map_or(recorded_as, |known| known.1);
            ((valued_as, name.clone(), sex), heads)
        };
        let mut groups: BTreeMap<_, Heads> = sums.into_iter().map(group).collect();
        groups.retain(|_, heads| *heads != Heads::default());
        Some(Headcounts { census_date, groups })
    }
}
