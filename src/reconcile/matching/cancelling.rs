//! What cancels on its own side: a flow and its void, or a line and its return.

use std::collections::VecDeque;

use foldhash::{HashMap, HashSet};

use super::state::Matcher;
use crate::calendar::Date;
use crate::event::{How, Kind};
use crate::money::Cents;
use crate::reconcile::items::{Flow, Standing};

/// What a flow and its void must share, if the flow can be either by this rule.
type Shared = fn(&Flow) -> Option<(Option<Kind>, Option<Date>, u64)>;
/// What else must hold of a flow and its void.
type Fits = fn(&Flow, &Flow) -> bool;

/// From the surest.
const VOIDS: [(Shared, Fits); 3] = [
    (|it| (it.own_reference != 0).then_some((Some(it.kind), None, it.own_reference)), |_, _| true),
    // A reissue comes after the void, and a check's number is not passed over lightly.
    (
        |it| Some((Some(it.kind), None, it.member.into())),
        |flow, void| {
            (flow.movement.date, flow.id) < (void.movement.date, void.id)
                && !void.movement.is_numbered
                && (!flow.movement.is_numbered || void.member != 0 || void.says_void)
        },
    ),
    // One journal entry that moves an amount to another heading.
    (
        |it| Some((None, Some(it.movement.date), it.id.commit)),
        |flow, void| {
            (flow.kind, flow.category) != (void.kind, void.category)
                && (flow.own_reference == void.own_reference
                    || !(flow.movement.is_numbered || void.movement.is_numbered))
        },
    ),
];
/// How many flows of the same amount and heading are tried for one void.
const MOST_TRIED: usize = 16;

impl Matcher<'_> {
    /// Open flows with the open contra flows that undo them, by the period's end.
    fn voids(&self, reversals: &[(u32, u32)], rules: &[(Shared, Fits)]) -> Vec<(u32, u32)> {
        let flow = |at: u32| &self.flows[at as usize];
        let is_void = |at: u32| self.is_open(at) && flow(at).movement.date <= self.end;
        let mut pairs: Vec<(u32, u32)> = reversals.to_vec();
        pairs.retain(|&(original, reversal)| self.is_open(original) && is_void(reversal));
        let mut taken: HashSet<u32> = pairs.iter().flat_map(|pair| [pair.0, pair.1]).collect();
        let all = || 0..self.flows.len() as u32;
        let voids = all().filter(|&at| flow(at).is_contra && is_void(at) && !taken.contains(&at));
        let voids: Vec<u32> = voids.collect();
        if voids.is_empty() {
            return pairs;
        }
        let amounts: HashSet<Cents> = voids.iter().map(|&at| -flow(at).movement.cents).collect();
        let mut originals: Vec<u32> = all()
            .filter(|&at| !flow(at).is_contra && self.is_open(at))
            .filter(|&at| amounts.contains(&flow(at).movement.cents))
            .collect();
        originals
            .sort_by_key(|&at| (flow(at).standing == Standing::Earlier, flow(at).movement.date));
        for (shared, fits) in rules {
            let mut waiting = HashMap::<_, VecDeque<u32>>::default();
            for &at in originals.iter().filter(|at| !taken.contains(at)) {
                if let Some(key) = shared(flow(at)) {
                    waiting.entry((key, flow(at).movement.cents)).or_default().push_back(at);
                }
            }
            for &at in &voids {
                let void = flow(at);
                let key = shared(void).filter(|_| !taken.contains(&at));
                let queue = key.and_then(|key| waiting.get_mut(&(key, -void.movement.cents)));
                let Some(queue) = queue else { continue };
                let undoes = |&original: &u32| {
                    flow(original).movement.date <= void.movement.date && fits(flow(original), void)
                };
                let found = queue.iter().take(MOST_TRIED).position(undoes);
                if let Some(original) = found.and_then(|found| queue.remove(found)) {
                    taken.extend([original, at]);
                    pairs.push((original, at));
                }
            }
        }
        pairs
    }

    /// A line goes to another flow before one that may be void, and never to one voided long since.
    pub(super) fn foresee_voids(&mut self, reversals: &[(u32, u32)]) {
        for (original, void) in self.voids(reversals, &VOIDS) {
            self.can_wait[original as usize] = true;
            self.can_wait[void as usize] = true;
        }
        for (original, void) in self.voids(reversals, &VOIDS[..1]) {
            self.is_flow_barred[original as usize] |=
                self.flows[void as usize].standing == Standing::Earlier;
        }
    }

    pub(super) fn voids_of_unpaid_checks(&self, reversals: &[(u32, u32)]) -> Vec<u32> {
        let is_unpaid_check =
            |flow: &Flow| flow.movement.is_numbered && flow.standing != Standing::Earlier;
        let voids = self.voids(reversals, &VOIDS[..1]).into_iter();
        voids
            .filter(|pair| is_unpaid_check(&self.flows[pair.0 as usize]))
            .map(|pair| pair.1)
            .collect()
    }

    /// Says whether there were any.
    pub(super) fn cancel_voids(&mut self, reversals: &[(u32, u32)]) -> bool {
        let mut voids = self.voids(reversals, &VOIDS);
        voids.retain(|&(_, void)| self.flows[void as usize].standing != Standing::Earlier);
        for &(original, void) in &voids {
            self.matches.add(How::Void, [], [original, void]);
        }
        !voids.is_empty()
    }

    /// Says which they were.
    pub(super) fn set_aside_later_voids(&mut self) -> Vec<u32> {
        let voided = self.open_flows().filter(|(_, flow)| flow.is_voided_later);
        let voided: Vec<u32> = voided.map(|(at, _)| at).collect();
        self.bar(&voided, true);
        voided
    }

    /// A line that the bank itself takes back needs no event. An equal amount does not show that it did.
    pub(super) fn cancel_returns(&mut self) {
        let open =
            (0..).zip(self.lines).filter(|(at, _)| self.matches.of_line[*at as usize].is_none());
        let mut open: Vec<_> = open.collect();
        open.sort_by_key(|(_, line)| (line.movement.date, line.is_return));
        let mut waiting = HashMap::<Cents, Vec<u32>>::default();
        for (at, line) in open {
            if !line.is_return {
                waiting.entry(line.movement.cents).or_default().push(at);
                continue;
            }
            let Some(earlier) = waiting.get_mut(&-line.movement.cents) else { continue };
            let fits = |&other: &u32| {
                let other = self.lines[other as usize].movement;
                let is_another =
                    other.is_numbered && (line.movement.is_numbered || line.is_electronic);
                (other.reference != 0 && other.reference == line.movement.reference)
                    || (line.is_reversed_in_books && !is_another)
            };
            if let Some(back) = earlier.iter().rev().take(MOST_TRIED).position(fits) {
                let original = earlier.remove(earlier.len() - 1 - back);
                self.matches.add(How::Return, [original, at], []);
            }
        }
    }
}
