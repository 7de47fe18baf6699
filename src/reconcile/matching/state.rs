//! What is matched so far, and what is still open.

use std::ops::RangeInclusive;

use foldhash::HashSet;

use crate::calendar::Date;
use crate::event::How;
use crate::reconcile::items::{Flow, Posting, Standing};

/// A window that leaves no date out.
pub(super) const ANY_DISTANCE: i32 = 1_000_000;

/// Groups of lines and flows that stand for each other.
pub(in crate::reconcile) struct Matches {
    pub groups: Vec<How>,
    /// The group that each is in.
    pub of_line: Vec<Option<u32>>,
    pub of_flow: Vec<Option<u32>>,
}

impl Matches {
    pub fn none(lines: usize, flows: usize) -> Self {
        Self { groups: Vec::new(), of_line: vec![None; lines], of_flow: vec![None; flows] }
    }

    pub fn add(
        &mut self,
        how: How,
        lines: impl IntoIterator<Item = u32>,
        flows: impl IntoIterator<Item = u32>,
    ) -> u32 {
        let group = self.groups.len() as u32;
        self.groups.push(how);
        lines.into_iter().for_each(|line| self.of_line[line as usize] = Some(group));
        flows.into_iter().for_each(|flow| self.of_flow[flow as usize] = Some(group));
        group
    }
}

pub(in crate::reconcile) struct Matcher<'a> {
    pub(super) lines: &'a [Posting],
    pub(super) flows: &'a [Flow],
    pub(super) window: i32,
    /// The first day whose flows must clear, and the period's last.
    pub(super) since: Date,
    pub(super) end: Date,
    pub(super) matches: Matches,
    /// References whose amounts differ between the two sides.
    pub(super) is_disputed: HashSet<u32>,
    /// What takes no further part, although it is not matched.
    pub(super) is_line_barred: Vec<bool>,
    pub(super) is_flow_barred: Vec<bool>,
    /// Flows that would be no finding if they were left over.
    pub(super) can_wait: Vec<bool>,
}

impl<'a> Matcher<'a> {
    /// `decided` holds what is settled before any matching.
    pub fn new(
        lines: &'a [Posting],
        flows: &'a [Flow],
        window: i32,
        period: RangeInclusive<Date>,
        decided: Matches,
    ) -> Self {
        let can_wait = |flow: &Flow| flow.movement.is_numbered || flow.is_voided_later;
        Self {
            lines,
            flows,
            window,
            since: *period.start(),
            end: *period.end(),
            matches: decided,
            is_disputed: HashSet::default(),
            is_line_barred: vec![false; lines.len()],
            is_flow_barred: flows.iter().map(|flow| flow.standing == Standing::Cleared).collect(),
            can_wait: flows.iter().map(can_wait).collect(),
        }
    }

    /// The days whose flows should be on the statement.
    pub(super) fn due(&self) -> RangeInclusive<Date> {
        self.since..=self.end.plus_days(-self.window)
    }

    fn is_undisputed(&self, reference: u32) -> bool {
        reference == 0 || !self.is_disputed.contains(&reference)
    }

    pub(super) fn open_lines(&self) -> impl Iterator<Item = (u32, &'a Posting)> {
        (0..).zip(self.lines).filter(|&(at, line)| {
            self.matches.of_line[at as usize].is_none()
                && !self.is_line_barred[at as usize]
                && self.is_undisputed(line.movement.reference)
        })
    }

    pub(super) fn bar(&mut self, flows: &[u32], is_barred: bool) {
        flows.iter().for_each(|&at| self.is_flow_barred[at as usize] = is_barred);
    }

    pub(super) fn is_open(&self, flow: u32) -> bool {
        self.matches.of_flow[flow as usize].is_none() && !self.is_flow_barred[flow as usize]
    }

    pub(super) fn open_flows(&self) -> impl Iterator<Item = (u32, &'a Flow)> {
        (0..)
            .zip(self.flows)
            .filter(|&(at, flow)| self.is_open(at) && self.is_undisputed(flow.movement.reference))
    }
}
