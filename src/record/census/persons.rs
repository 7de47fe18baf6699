//! A member-level snapshot to its differences from the one before.

use super::intake::Intake;
use crate::calendar::Date;
use crate::census::{Ids, Listing, Names, SnapshotMembers};
use crate::error::{Problem, Result};
use crate::event::{Action, CensusBatch, CensusEvent, Form, Member, SnapshotId};
use crate::replay::Snapshot;

/// The last snapshot dealt with, kept because the next is usually written against it.
pub(super) type Latest = Option<(SnapshotId, SnapshotMembers)>;

#[derive(Clone, Copy)]
struct Difference {
    person: u32,
    file: u32,
    row: u32,
    /// Its number in `Comparison::reasons`.
    reason: u32,
    action: Action,
    /// The day of a death; otherwise the snapshot's.
    date: Date,
}

#[derive(Default)]
struct Comparison {
    differences: Vec<Difference>,
    reasons: Ids,
}

impl<'a> Intake<'a> {
    pub(super) fn record_persons(
        &mut self,
        date: Date,
        totals: &[(usize, usize)],
        names: &mut Names,
        latest: &mut Latest,
    ) -> Result<()> {
        let Some(&(first_file, _)) = totals.first() else { return Ok(()) };
        let snapshots = self.census.fund.snapshots();
        let recorded =
            snapshots.iter().filter(|snapshot| snapshot.id.date < date).filter_map(roll_id);
        let base = recorded.chain(latest.as_ref().map(|(id, _)| *id)).max_by_key(|id| id.date);
        let mut roll = self.take_roll(base, names, latest)?;
        let Comparison { mut differences, reasons } =
            self.compare(date, totals, &mut roll, names)?;
        let id = |difference: &Difference| names.ids.get(difference.person as usize);
        differences.sort_unstable_by(|a, b| (a.file, id(a)).cmp(&(b.file, id(b))));

        let start = CensusEvent {
            date,
            action: Action::Snapshot,
            id: "",
            member: Member::blank(),
            reason: "",
            row: 0,
        };
        let mut batch = CensusBatch::new(Form::Snapshot { date, base });
        batch.push(&start);
        self.emit(&batch, &names.labels, first_file)?;
        for block in differences
            .chunk_by(|a, b| a.file == b.file)
            .flat_map(|file| file.chunks(CensusBatch::FULL_ROWS))
        {
            let mut batch = CensusBatch::new(Form::Differences(date));
            for difference @ &Difference { person, row, reason, action, date, .. } in block {
                let (member, reason) =
                    (roll.members[person as usize], reasons.get(reason as usize));
                batch.push(&CensusEvent { date, action, id: id(difference), member, reason, row });
            }
            self.emit(&batch, &names.labels, block[0].file as usize)?;
        }
        *latest = Some((SnapshotId { commit: self.census.fund.commit + 1, date }, roll));
        Ok(())
    }

    /// How the persons differ from those recorded for their date, if they do.
    pub(super) fn match_persons(
        &mut self,
        totals: &[(usize, usize)],
        recorded: &Snapshot<'a>,
        names: &mut Names,
        latest: &mut Latest,
    ) -> Result<Option<String>> {
        let id = roll_id(recorded);
        let files = totals.iter().map(|batch_of| batch_of.0);
        let is_part = self.are_sources(recorded.id.commit, files);
        if totals.is_empty() && id.is_none() {
            return Ok(None);
        }
        let mut roll = self.take_roll(id, names, latest)?;
        let differences = self.compare(recorded.id.date, totals, &mut roll, names)?.differences;
        let Some(first) =
            differences.iter().find(|found| !is_part || found.action != Action::Absent)
        else {
            *latest = id.filter(|_| differences.is_empty()).map(|id| (id, roll));
            return Ok(None);
        };
        let id = names.ids.get(first.person as usize);
        Ok(Some(match first.action {
            Action::Absent => format!("it also lists member {id:?}"),
            _ => format!(
                "it does not list member {id:?} as {}:{} does",
                self.name(first.file as usize),
                first.row
            ),
        }))
    }

    fn take_roll(
        &self,
        id: Option<SnapshotId>,
        names: &mut Names,
        latest: &mut Latest,
    ) -> Result<SnapshotMembers> {
        match latest.take().filter(|(held, _)| Some(*held) == id) {
            Some((_, roll)) => Ok(roll),
            None => self.census.roll(id, names),
        }
    }

    /// Makes `roll` that of the staged rows, and says where it changed.
    fn compare(
        &mut self,
        date: Date,
        totals: &[(usize, usize)],
        roll: &mut SnapshotMembers,
        names: &mut Names,
    ) -> Result<Comparison> {
        let mut found = Comparison::default();
        let no_reason = found.reasons.intern("") as u32;
        let first_file = totals.first().map_or(0, |batch_of| batch_of.0 as u32);
        // By person: the file and row that list them. No row is numbered 0.
        let mut seen: Vec<(u32, u32)> = Vec::new();
        for &(file, position) in totals {
            let batch = self.rows.census_batch(position, &mut names.labels)?;
            for CensusEvent { date, action, id, member, reason, row } in batch.iter() {
                let (person, listing) = (names.ids.intern(id), Listing::of(action));
                seen.resize(seen.len().max(person + 1), (0, 0));
                if let (other, earlier @ 1..) = seen[person] {
                    let message = format!(
                        "member {id:?} is a duplicate of {}:{earlier}; list each person once, and give a second allowance an id of its own",
                        self.name(other as usize)
                    );
                    self.problems.push(Problem::at(self.name(file), row, message));
                    continue;
                }
                seen[person] = (file as u32, row);
                let before = roll.listing(person);
                if before == listing
                    && (listing != Listing::Member || roll.members[person] == member)
                {
                    self.skip(file, 1);
                    continue;
                }
                roll.set(person, listing, member);
                let action = if (before, listing) == (Listing::Member, Listing::Member) {
                    Action::Changed
                } else {
                    action
                };
                let reason =
                    if reason.is_empty() { no_reason } else { found.reasons.intern(reason) as u32 };
                found.differences.push(Difference {
                    person: person as u32,
                    file: file as u32,
                    row,
                    reason,
                    action,
                    date,
                });
            }
        }
        for person in 0..roll.listings.len() {
            if roll.listings[person] == Listing::Member
                && seen.get(person).is_none_or(|(_, row)| *row == 0)
            {
                roll.set(person, Listing::Absent, Member::blank());
                let (person, action) = (person as u32, Action::Absent);
                found.differences.push(Difference {
                    person,
                    file: first_file,
                    row: 0,
                    reason: no_reason,
                    action,
                    date,
                });
            }
        }
        Ok(found)
    }
}

fn roll_id(snapshot: &Snapshot<'_>) -> Option<SnapshotId> {
    snapshot.roll.map(|start| SnapshotId { commit: start.commit, date: snapshot.id.date })
}
