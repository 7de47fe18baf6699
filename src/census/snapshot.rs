//! Taking a snapshot into the membership. On its date it is the membership, whatever came before;
//! only a death reported after it was recorded prevails over it.

use super::MemberKey;
use super::reader::Listing;
use super::timeline::{Cause, Fault, Observer, Occasion, Origin, Standing, Step, Timeline};
use crate::calendar::Date;
use crate::error::Result;
use crate::event::{Birth, Member, Service, SnapshotId, Status, Years};
use crate::replay::{CensusBlock, Snapshot};

/// What is known of the snapshot being taken, and of the census before it.
struct Context {
    id: SnapshotId,
    /// By built-in status: whether the census before it, and it, say nothing of persons.
    was_unitemised: [bool; Status::ALL.len()],
    is_grouped: [bool; Status::ALL.len()],
    /// Listings that the next snapshot is written against, and that the membership does not hold.
    held_over: Vec<(usize, Listing, Member)>,
}

impl<'a> Timeline<'a> {
    pub(super) fn take_snapshot(
        &mut self,
        snapshot: &Snapshot<'a>,
        observe: &mut Observer<'_>,
    ) -> Result<()> {
        let date = snapshot.id.date;
        let was_unitemised =
            self.grouped_statuses().map(|is_grouped| is_grouped || !self.has_begun);
        self.take_cells(snapshot, observe)?;
        if let Some(start) = snapshot.roll {
            let (id, is_grouped) =
                (SnapshotId { commit: start.commit, date }, self.grouped_statuses());
            self.take_roll(
                start,
                Context { id, was_unitemised, is_grouped, held_over: Vec::new() },
                observe,
            )?;
        } else if let Some(block) = snapshot.cells.first() {
            for person in 0..self.members.len() {
                if self.standings[person] == Standing::Member {
                    let at = Occasion { person, date, reason: "", origin: Origin::of(block, 0, 0) };
                    self.remove(at, Standing::Grouped, date, observe);
                }
            }
            self.last_roll = None;
        }
        self.recent.clear();
        (self.last_snapshot, self.has_begun) = (Some(date), true);
        Ok(())
    }

    fn grouped_statuses(&self) -> [bool; Status::ALL.len()] {
        Status::ALL.map(|status| self.cells.iter().any(|(cell, _)| cell.valued_as == status))
    }

    fn take_cells(&mut self, snapshot: &Snapshot<'a>, observe: &mut Observer<'_>) -> Result<()> {
        let census = self.census;
        let earlier = std::mem::take(&mut self.cells);
        census.each_block(&snapshot.cells, |unpacked| {
            let block = unpacked.0;
            let batch = unpacked.numbered_by(&mut self.names.labels)?;
            let cells = batch
                .iter()
                .enumerate()
                .map(|(at, cell)| (cell.member, Origin::of(block, at, cell.row)));
            self.cells.extend(cells.filter(|(_, origin)| !census.fund.is_reversed(origin.id)));
            Ok(())
        })?;
        for (cells, is_new) in [(&earlier, false), (&self.cells, true)] {
            for (place, (cell, origin)) in (0..).zip(cells) {
                observe(&Step {
                    key: MemberKey::Cell(place),
                    date: snapshot.id.date,
                    cause: Cause::Unitemised,
                    reason: "",
                    is_return: false,
                    before: (!is_new).then_some(cell),
                    after: is_new.then_some(cell),
                    origin: *origin,
                    labels: &self.names.labels,
                });
            }
        }
        Ok(())
    }

    fn take_roll(
        &mut self,
        start: &CensusBlock,
        mut context: Context,
        observe: &mut Observer<'_>,
    ) -> Result<()> {
        let (census, id) = (self.census, context.id);
        let base = census.base_of(id);
        // The base is another where a snapshot was reversed, or put in between afterward.
        let is_rebased = base.is_none() || base != self.last_roll;
        let base = is_rebased.then(|| census.roll(base, &mut self.names)).transpose()?;
        self.make_room();
        if is_rebased {
            self.set_aside = Vec::new();
            self.is_set_aside.fill(true);
        }
        census.each_block(&census.differences(id), |unpacked| {
            let block = unpacked.0;
            let batch = unpacked.numbered_by(&mut self.names.labels)?;
            for (position, event) in
                batch.iter().enumerate().filter(|(_, event)| census.wants(event))
            {
                let (person, listing) = (self.person(event.id), Listing::of(event.action));
                let origin = Origin::of(block, position, event.row);
                if census.fund.reversed_events.contains(&origin.id) {
                    context.held_over.push((person, listing, event.member));
                } else {
                    self.is_set_aside[person] = false;
                    let at = Occasion { person, date: id.date, reason: event.reason, origin };
                    self.settle(at, listing, event.member, event.date, &mut context, observe);
                }
            }
            Ok(())
        })?;
        let (set_aside, people) = (std::mem::take(&mut self.set_aside), self.members.len());
        let as_in_base = base.iter().flat_map(|roll| {
            (0..people).map(|person| {
                (
                    person,
                    roll.listing(person),
                    roll.members.get(person).copied().unwrap_or_default(),
                )
            })
        });
        let set_aside = set_aside
            .into_iter()
            .map(|(person, listing, member)| (person as usize, listing, member));
        for (person, listing, member) in set_aside.chain(as_in_base) {
            if std::mem::take(&mut self.is_set_aside[person]) {
                let at =
                    Occasion { person, date: id.date, reason: "", origin: Origin::of(start, 0, 0) };
                self.settle(at, listing, member, id.date, &mut context, observe);
            }
        }
        for (person, listing, member) in context.held_over {
            self.put_aside(person, listing, member);
        }
        self.last_roll = Some(id);
        Ok(())
    }

    /// Brings one person into line with the snapshot. `since` is the day of a death or a leaving.
    fn settle(
        &mut self,
        at: Occasion<'_>,
        listing: Listing,
        listed: Member,
        since: Date,
        context: &mut Context,
        observe: &mut Observer<'_>,
    ) {
        let (standing, record) = (self.standings[at.person], self.members[at.person]);
        match (listing, standing) {
            (Listing::Member, Standing::Dead) => {
                if let Some(death) =
                    self.exit(at.person).filter(|death| death.event.commit <= context.id.commit)
                {
                    self.fault(at, format!(
                        "is listed on {}, but died on {}; take the row out, or reverse the death if it is wrong",
                        at.date, death.date
                    ));
                }
                context.held_over.push((at.person, listing, listed));
            }
            (Listing::Member, _) => {
                let cause = match standing {
                    Standing::Member | Standing::Missing => {
                        cause_of_change(&record, &listed, at.date)
                    }
                    _ if context.was_unitemised[listed.valued_as as usize] => Cause::Unitemised,
                    _ => Cause::Joined,
                };
                self.note_override(at, &listed);
                self.find_again(at, observe);
                self.admit(at, cause, with_retirement_of(&record, listed), observe);
            }
            (Listing::Absent, Standing::Member) => {
                let is_grouped = context.is_grouped[record.valued_as as usize];
                self.remove(
                    at,
                    if is_grouped { Standing::Grouped } else { Standing::Missing },
                    since,
                    observe,
                );
            }
            (Listing::Absent, _) | (_, Standing::Dead) | (Listing::Left, Standing::Left) => (),
            (Listing::Died, _) => {
                self.check_birth(Occasion { date: since, ..at }, &record, "died");
                self.remove(at, Standing::Dead, since, observe);
            }
            (Listing::Left, _) => self.remove(at, Standing::Left, since, observe),
        }
    }

    /// Notes a change just recorded that the snapshot undoes. `at.row` is 0 where the snapshot
    /// lists the person as the one before did.
    fn note_override(&mut self, at: Occasion<'_>, listed: &Member) {
        let Some(origin) = self.recent.remove(&(at.person as u32)) else { return };
        let record = &self.members[at.person];
        let essentials = |member: &Member| {
            (
                member.annual_amount,
                member.sex,
                member.birth,
                member.spouse_birth,
                member.spouse_amount,
            )
        };
        let is_undone = self.standings[at.person] != Standing::Member
            || record.status != listed.status
            || (at.origin.row == 0 && essentials(record) != essentials(listed));
        if is_undone {
            let message = format!(
                "the snapshot of {} lists member {:?} otherwise, and prevails from that date; to change what it says, append a change dated then or later",
                at.date,
                self.names.ids.get(at.person)
            );
            self.overridden.push(Fault { origin, message });
        }
    }
}

/// Snapshots often leave out the facts of a retirement, which do not change.
fn with_retirement_of(record: &Member, mut listed: Member) -> Member {
    if record.valued_as.is_retired() && listed.valued_as.is_retired() {
        if listed.retirement_date.get().is_none() {
            listed.retirement_date = record.retirement_date;
        }
        if listed.service == Service::default() {
            listed.service = record.service;
        }
        if listed.final_pay.get().is_none() {
            listed.final_pay = record.final_pay;
        }
    }
    listed
}

fn cause_of_change(before: &Member, after: &Member, date: Date) -> Cause {
    if before.status != after.status {
        Cause::of_status_change(before, after)
    } else if before.sex != after.sex || is_another_birth(before.birth, after.birth, date) {
        Cause::Corrected
    } else {
        Cause::Amended
    }
}

/// Whole ages stated at different times of year differ by less than a year.
fn is_another_birth(before: Birth, after: Birth, date: Date) -> bool {
    before != after
        && match (before.date().and(after.date()), before.age_at(date).zip(after.age_at(date))) {
            (None, Some((first, second))) => (first.0 - second.0).abs() >= Years::ONE,
            _ => true,
        }
}
