//! Reading census blocks, and rebuilding the list of persons that a snapshot gave.

use rayon::prelude::*;

use super::Census;
use super::ids::Ids;
use crate::error::{Error, Result};
use crate::event::codec::Malformed;
use crate::event::{Action, CensusBatch, CensusEvent, Form, Labels, Member, SnapshotId};
use crate::replay::CensusBlock;

/// Blocks unpacked ahead of the one in use.
const WINDOW: usize = 8;

/// How a member-level snapshot lists a person.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Listing {
    #[default]
    Absent,
    Member,
    Died,
    Left,
}

impl Listing {
    pub fn of(action: Action) -> Self {
        match action {
            Action::Absent => Self::Absent,
            Action::Died => Self::Died,
            Action::Left => Self::Left,
            _ => Self::Member,
        }
    }
}

/// A member-level snapshot as its file gave it, by the numbers of [`Ids`].
#[derive(Default)]
pub(crate) struct SnapshotMembers {
    pub listings: Vec<Listing>,
    pub members: Vec<Member>,
}

impl SnapshotMembers {
    pub fn set(&mut self, person: usize, listing: Listing, member: Member) {
        if person >= self.listings.len() {
            self.listings.resize(person + 1, Listing::Absent);
            self.members.resize(person + 1, Member::default());
        }
        (self.listings[person], self.members[person]) = (listing, member);
    }

    pub fn listing(&self, person: usize) -> Listing {
        self.listings.get(person).copied().unwrap_or_default()
    }
}

/// The names behind the numbers in a replay.
#[derive(Clone)]
pub(crate) struct Names {
    pub ids: Ids,
    pub labels: Labels,
}

/// A block as read, before its records are numbered by the replay's labels.
pub(crate) struct Unpacked<'a>(pub &'a CensusBlock, CensusBatch, Labels);

impl Unpacked<'_> {
    pub fn numbered_by(self, labels: &mut Labels) -> Result<CensusBatch> {
        let Self(block, mut batch, own) = self;
        batch.relabel(&own, labels).map_err(|Malformed| {
            Error::refused(format!(
                "commit {} takes the census past {} statuses, or as many tiers and forms of payment",
                block.commit,
                Labels::MAX
            ))
        })?;
        Ok(batch)
    }
}

impl<'a> Census<'a> {
    pub fn names(&self) -> Names {
        Names { ids: Ids::default(), labels: self.fund.census_labels() }
    }

    pub(super) fn wants_block(&self, block: &CensusBlock) -> bool {
        self.only.is_none_or(|id| block.span.may_hold(id))
    }

    pub(super) fn wants(&self, event: &CensusEvent<'_>) -> bool {
        self.only.is_none_or(|id| id == event.id)
    }

    pub fn unpack(&self, block: &'a CensusBlock) -> Result<Unpacked<'a>> {
        let read = CensusBatch::decode(&self.blocks.block(block.commit, block.position)?).ok();
        let read = read.filter(|(batch, _)| batch.len() == block.events as usize);
        let damage = || {
            Error::damaged(
                block.commit,
                format!("block {} cannot be read as a census", block.position),
            )
        };
        read.map(|(batch, labels)| Unpacked(block, batch, labels)).ok_or_else(damage)
    }

    /// Visits `blocks` in order, while another core unpacks the next.
    pub fn each_block(
        &self,
        blocks: &[&'a CensusBlock],
        mut visit: impl FnMut(Unpacked<'a>) -> Result<()>,
    ) -> Result<()> {
        let mut ready: Vec<Result<Unpacked<'a>>> = Vec::new();
        for window in blocks.chunks(WINDOW).chain([&[][..]]) {
            let current = std::mem::take(&mut ready);
            rayon::in_place_scope(|scope| {
                scope
                    .spawn(|_| ready = window.par_iter().map(|block| self.unpack(block)).collect());
                current.into_iter().try_for_each(|unpacked| visit(unpacked?))
            })?;
        }
        Ok(())
    }

    /// The blocks that say how a member-level snapshot differs from its base.
    pub(super) fn differences(&self, id: SnapshotId) -> Vec<&'a CensusBlock> {
        let is_part = |block: &&CensusBlock| {
            block.commit == id.commit && block.span.form == Form::Differences(id.date)
        };
        self.fund
            .census
            .blocks
            .iter()
            .filter(is_part)
            .filter(|block| self.wants_block(block))
            .collect()
    }

    /// The snapshot that `id` is written against. It is always of an earlier date.
    pub(super) fn base_of(&self, id: SnapshotId) -> Option<SnapshotId> {
        let blocks = self.fund.census.blocks.iter().filter(|block| block.commit == id.commit);
        blocks.into_iter().find_map(|block| match block.span.form {
            Form::Snapshot { date, base } if date == id.date => {
                base.filter(|base| base.date < date)
            }
            _ => None,
        })
    }

    /// What the snapshot's file listed. Reversals do not count here: a later snapshot is written
    /// against the file, and must read the same whatever is undone before it.
    pub fn roll(&self, id: Option<SnapshotId>, names: &mut Names) -> Result<SnapshotMembers> {
        let line: Vec<SnapshotId> = std::iter::successors(id, |&id| self.base_of(id)).collect();
        let blocks: Vec<_> = line.iter().rev().flat_map(|&id| self.differences(id)).collect();
        let mut roll = SnapshotMembers::default();
        self.each_block(&blocks, |unpacked| {
            for event in
                unpacked.numbered_by(&mut names.labels)?.iter().filter(|event| self.wants(event))
            {
                roll.set(names.ids.intern(event.id), Listing::of(event.action), event.member);
            }
            Ok(())
        })?;
        Ok(roll)
    }
}
