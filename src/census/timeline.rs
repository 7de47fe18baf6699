//! The census in order of date: snapshots and changes folded into who is a member.

use std::collections::{BTreeMap, VecDeque};

use foldhash::HashMap;

use super::reader::{Listing, Names};
use super::{Census, MemberKey};
use crate::calendar::Date;
use crate::error::Result;
use crate::event::{Action, CensusBatch, EventId, Form, Labels, Member, SnapshotId};
use crate::replay::{CensusBlock, Fund, Snapshot};

/// More faults than this say nothing new.
const MAX_FAULTS: usize = 10_000;

/// Why someone's record changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Cause {
    StatusChanged,
    Left,
    Retired,
    Disabled,
    Died,
    Joined,
    Corrected,
    /// Absent from a snapshot with no reason given, or accounted for after that.
    Missing,
    /// A grouped or first census, which does not say who moved.
    Unitemised,
    /// A new amount, or another detail that is no movement.
    Amended,
}

/// One change to the membership.
pub(crate) struct Step<'a> {
    pub key: MemberKey,
    pub date: Date,
    pub cause: Cause,
    /// The user's own name for the movement.
    pub reason: &'a str,
    /// They joined, and had been a member before.
    pub is_return: bool,
    pub before: Option<&'a Member>,
    pub after: Option<&'a Member>,
    pub origin: Origin,
    /// What its records are numbered by.
    pub labels: &'a Labels,
}

pub(crate) type Observer<'a> = dyn FnMut(&Step<'_>) + 'a;

/// An event and its place in its file.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Origin {
    pub id: EventId,
    pub source: Option<u32>,
    pub row: u32,
}

impl Origin {
    /// Its file and row: `census-2011.csv:17`.
    pub fn place(self, fund: &Fund) -> String {
        let name = fund.source_name(self.id.commit, self.source);
        if self.row == 0 { name.into() } else { format!("{name}:{}", self.row) }
    }

    pub fn of(block: &CensusBlock, position: usize, row: u32) -> Self {
        Self { id: block.event_id(position), source: block.source, row }
    }
}

/// When and on whose word something happens to a person.
#[derive(Clone, Copy)]
pub(super) struct Occasion<'a> {
    pub person: usize,
    pub date: Date,
    pub reason: &'a str,
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    /// Not yet a member.
    Unknown,
    Member,
    /// Counted, if at all, in the cells of a grouped snapshot.
    Grouped,
    Missing,
    Left,
    Dead,
}

/// When someone went missing, left or died, and the event that says so.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Exit {
    pub date: Date,
    pub event: EventId,
}

/// An event that cannot have happened, or that a snapshot overrides.
pub(crate) struct Fault {
    pub origin: Origin,
    pub message: String,
}

/// A change to someone who was not a member on its date.
pub(super) struct Stray {
    pub origin: Origin,
    pub id: String,
    pub action: Action,
    pub date: Date,
}

/// Changes are taken by date, then in the order recorded; a commit's corrections come last.
type Turn = (Date, u64, bool, u64);

/// A block of changes and how far it has been read. It is unpacked only when its turn comes.
struct Cursor<'a> {
    block: &'a CensusBlock,
    batch: Option<CensusBatch>,
    position: usize,
}

pub(crate) struct Timeline<'a> {
    pub(super) census: Census<'a>,
    pub names: Names,
    /// By person: the latest record, which stays when they go.
    pub members: Vec<Member>,
    pub standings: Vec<Standing>,
    pub(super) exits: HashMap<u32, Exit>,
    pub cells: Vec<(Member, Origin)>,
    /// How the last snapshot listed those whose records have changed since. The next one is
    /// written against that.
    pub(super) set_aside: Vec<(u32, Listing, Member)>,
    pub(super) is_set_aside: Vec<bool>,
    /// The changes that are being recorded, since the last snapshot.
    pub(super) recent: HashMap<u32, Origin>,
    pub(super) last_roll: Option<SnapshotId>,
    pub(super) last_snapshot: Option<Date>,
    pub(super) has_begun: bool,
    snapshots: VecDeque<Snapshot<'a>>,
    changes: BTreeMap<Turn, Cursor<'a>>,
    pub(super) faults: Vec<Fault>,
    pub(super) strays: Vec<Stray>,
    pub overridden: Vec<Fault>,
}

impl<'a> Timeline<'a> {
    pub fn new(census: Census<'a>) -> Self {
        let blocks = census.fund.census_blocks();
        let changes =
            blocks.filter(|block| block.span.form == Form::Changes && census.wants_block(block));
        let cursor = |block: &'a CensusBlock| {
            let turn = (block.span.dates.0, block.commit, false, block.event_id(0).number);
            (turn, Cursor { block, batch: None, position: 0 })
        };
        Self {
            census,
            names: census.names(),
            members: Vec::new(),
            standings: Vec::new(),
            exits: HashMap::default(),
            cells: Vec::new(),
            set_aside: Vec::new(),
            is_set_aside: Vec::new(),
            recent: HashMap::default(),
            last_roll: None,
            last_snapshot: None,
            has_begun: false,
            snapshots: census.fund.snapshots().into(),
            changes: changes.map(cursor).collect(),
            faults: Vec::new(),
            strays: Vec::new(),
            overridden: Vec::new(),
        }
    }

    /// Takes in every event stated for `cut` or earlier.
    pub fn advance(&mut self, cut: Date, observe: &mut Observer<'_>) -> Result<()> {
        let end = (cut, u64::MAX, true, u64::MAX);
        while let Some(snapshot) =
            self.snapshots.front().filter(|next| next.id.date <= cut).cloned()
        {
            self.take_changes((snapshot.id.date, snapshot.id.commit, true, 0), observe)?;
            self.take_snapshot(&snapshot, observe)?;
            self.snapshots.pop_front();
        }
        self.take_changes(end, observe)
    }

    fn take_changes(&mut self, until: Turn, observe: &mut Observer<'_>) -> Result<()> {
        while let Some(entry) = self.changes.first_entry().filter(|entry| *entry.key() < until) {
            let Cursor { block, batch, position } = entry.remove();
            let batch = match batch {
                Some(batch) => batch,
                None => self.census.unpack(block)?.numbered_by(&mut self.names.labels)?,
            };
            let until = self.changes.keys().next().map_or(until, |&other| until.min(other));
            for position in position..batch.len() {
                let event = batch.get(position);
                let origin = Origin::of(block, position, event.row);
                let turn =
                    (event.date, block.commit, event.action == Action::Corrected, origin.id.number);
                if turn > until {
                    self.changes.insert(turn, Cursor { block, batch: Some(batch), position });
                    break;
                }
                if self.census.wants(&event) && !self.census.fund.is_reversed(origin.id) {
                    self.take_change(&event, origin, observe);
                    self.has_begun = true;
                }
            }
        }
        Ok(())
    }

    pub fn exit(&self, person: usize) -> Option<Exit> {
        self.exits.get(&(person as u32)).copied()
    }

    /// The number of the person with this id, who may be new.
    pub(super) fn person(&mut self, id: &str) -> usize {
        let person = self.names.ids.intern(id);
        self.make_room();
        person
    }

    pub(super) fn make_room(&mut self) {
        let people = self.names.ids.len();
        if self.members.len() < people {
            self.members.resize(people, Member::blank());
            self.standings.resize(people, Standing::Unknown);
            self.is_set_aside.resize(people, false);
        }
    }

    pub(super) fn has_snapshot_to_come(&self) -> bool {
        !self.snapshots.is_empty()
    }

    pub(super) fn put_aside(&mut self, person: usize, listing: Listing, member: Member) {
        if !std::mem::replace(&mut self.is_set_aside[person], true) {
            self.set_aside.push((person as u32, listing, member));
        }
    }

    pub(super) fn fault(&mut self, at: Occasion<'_>, what: String) {
        if self.faults.len() < MAX_FAULTS {
            let message = format!("member {:?} {what}", self.names.ids.get(at.person));
            self.faults.push(Fault { origin: at.origin, message });
        }
    }

    pub(super) fn stray(&mut self, stray: Stray) {
        if self.strays.len() < MAX_FAULTS {
            self.strays.push(stray);
        }
    }

    /// Makes `record` the person's, as a member.
    pub(super) fn admit(
        &mut self,
        at: Occasion<'_>,
        cause: Cause,
        record: Member,
        observe: &mut Observer<'_>,
    ) {
        let standing = std::mem::replace(&mut self.standings[at.person], Standing::Member);
        let before = std::mem::replace(&mut self.members[at.person], record);
        if !matches!(standing, Standing::Member | Standing::Unknown) {
            self.exits.remove(&(at.person as u32));
        }
        let before = Some(&before).filter(|_| standing == Standing::Member);
        if before != Some(&record) || cause != Cause::Amended {
            observe(&Step {
                is_return: standing == Standing::Left,
                ..at.step(cause, [before, Some(&record)], &self.names.labels)
            });
        }
    }

    /// Takes back, as they were, someone who had gone missing.
    pub(super) fn find_again(&mut self, at: Occasion<'_>, observe: &mut Observer<'_>) {
        if self.standings[at.person] == Standing::Missing {
            self.admit(
                Occasion { reason: "", ..at },
                Cause::Missing,
                self.members[at.person],
                observe,
            );
        }
    }

    /// Takes the person out of the membership, if they are in it. `since` is the day they went.
    pub(super) fn remove(
        &mut self,
        at: Occasion<'_>,
        standing: Standing,
        since: Date,
        observe: &mut Observer<'_>,
    ) {
        self.find_again(at, observe);
        if std::mem::replace(&mut self.standings[at.person], standing) == Standing::Member {
            let cause = match standing {
                Standing::Dead => Cause::Died,
                Standing::Left => Cause::Left,
                Standing::Missing => Cause::Missing,
                _ => Cause::Unitemised,
            };
            observe(&at.step(cause, [Some(&self.members[at.person]), None], &self.names.labels));
        }
        if standing != Standing::Grouped {
            self.exits.insert(at.person as u32, Exit { date: since, event: at.origin.id });
        }
    }
}

impl<'a> Occasion<'a> {
    fn step(
        self,
        cause: Cause,
        [before, after]: [Option<&'a Member>; 2],
        labels: &'a Labels,
    ) -> Step<'a> {
        let Self { person, date, reason, origin } = self;
        let key = MemberKey::Person(person as u32);
        Step { key, date, cause, reason, is_return: false, before, after, origin, labels }
    }
}

impl Cause {
    /// What it means that a member's status went from that of `before` to that of `after`.
    pub(super) fn of_status_change(before: &Member, after: &Member) -> Self {
        let (from, to) = (before.valued_as, after.valued_as);
        match to {
            _ if from.is_in_payment() => Self::StatusChanged,
            _ if to.is_disabled() => Self::Disabled,
            _ if to.is_retired() => Self::Retired,
            crate::event::Status::Deferred if from.is_employed() => Self::Left,
            _ => Self::StatusChanged,
        }
    }
}
