//! One line for several flows that belong together.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::pairing::{Item, pair};
use super::state::Matcher;
use crate::calendar::Date;
use crate::event::{How, Kind};
use crate::reconcile::items::{Flow, Movement, Standing};

/// What the flows of one batch share.
pub(super) type BatchKey = (Option<Date>, Option<Kind>, u64);

/// From the narrowest batch to the widest.
pub(super) const BATCHINGS: [fn(&Flow) -> BatchKey; 9] = [
    |flow| (Some(flow.movement.date), Some(flow.kind), flow.category.into()),
    |flow| (Some(flow.movement.date), Some(flow.kind), flow.file.into()),
    |flow| (Some(flow.movement.date), Some(flow.kind), flow.memo.into()),
    |flow| (Some(flow.movement.date), None, flow.own_reference),
    |flow| (Some(flow.movement.date), Some(flow.kind), 0),
    |flow| (Some(flow.movement.date), None, flow.file.into()),
    |flow| (Some(flow.movement.date), None, u64::from(flow.movement.cents > 0)),
    |flow| (Some(flow.movement.date), None, 0),
    |flow| (None, Some(flow.kind), flow.file.into()),
];

struct Batch {
    cents: i128,
    count: usize,
    dates: (Date, Date),
    reference: u32,
    has_a_check: bool,
    /// Whether there are unmatched lines enough to take its flows one by one.
    is_itemized: bool,
    /// Whether a return on the statement may be the line of a payment that it takes back.
    has_a_return: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Pass {
    /// Flows that share the line's reference.
    Referenced,
    /// Before single amounts are matched, so only what those could not explain.
    Whole,
    Remainder,
}

impl Matcher<'_> {
    pub(super) fn batches_by_reference(&mut self) {
        let batchings: [fn(&Flow) -> BatchKey; 2] = [
            |flow| (Some(flow.movement.date), None, flow.movement.reference.into()),
            |flow| (None, None, flow.movement.reference.into()),
        ];
        for batching in batchings {
            self.in_batches(batching, Pass::Referenced, self.window, |it| {
                it.movement.reference != 0
            });
        }
    }

    pub(super) fn whole_batches(&mut self) {
        BATCHINGS.iter().for_each(|by| self.in_batches(*by, Pass::Whole, self.window, |_| true));
    }

    pub(super) fn remaining_batches(&mut self, window: i32, takes: fn(&Flow) -> bool) {
        BATCHINGS.iter().for_each(|by| self.in_batches(*by, Pass::Remainder, window, takes));
    }

    /// All the lines of a reference for all its flows: a payment in parts, or a slow check for
    /// several invoices.
    pub(super) fn all_of_a_reference(&mut self) {
        type Side = Vec<(u32, Movement)>;
        let mut shared = BTreeMap::<u32, (Side, Side)>::new();
        for (at, line) in self.open_lines().filter(|(_, line)| line.movement.reference != 0) {
            shared.entry(line.movement.reference).or_default().0.push((at, line.movement));
        }
        for (at, flow) in self.open_flows().filter(|(_, flow)| flow.movement.reference != 0) {
            let is_known = flow.standing != Standing::Earlier || flow.movement.is_numbered;
            if let Some((_, flows)) = shared.get_mut(&flow.movement.reference).filter(|_| is_known)
            {
                flows.push((at, flow.movement));
            }
        }
        for (lines, flows) in shared.into_values() {
            let sum = |side: &Side| side.iter().map(|(_, it)| i128::from(it.cents)).sum::<i128>();
            let Some((_, first)) = flows.first() else { continue };
            let is_near =
                |(_, it): &(u32, Movement)| it.date.days_since(first.date).abs() <= self.window;
            let is_one_check = flows.iter().all(|(_, it)| it.is_numbered && it.date == first.date);
            let is_timely = is_one_check || lines.iter().chain(&flows).all(is_near);
            if is_timely && sum(&lines) == sum(&flows) {
                let how = if lines.len() > 1 { How::Split } else { How::Batch };
                self.matches.add(how, lines.iter().map(|it| it.0), flows.iter().map(|it| it.0));
            }
        }
    }

    fn in_batches(
        &mut self,
        batching: fn(&Flow) -> BatchKey,
        pass: Pass,
        window: i32,
        takes: fn(&Flow) -> bool,
    ) {
        let key = |reference, cents| (if pass == Pass::Referenced { reference } else { 0 }, cents);
        let lines = self.open_lines().map(|(at, line)| (at, line.movement));
        let mut lines: Vec<Item> = lines
            .filter(|(_, line)| pass != Pass::Referenced || line.reference != 0)
            .map(|(position, line)| Item {
                key: key(line.reference, line.cents.into()),
                date: line.date,
                position,
                can_wait: false,
            })
            .collect();
        if lines.is_empty() {
            return;
        }
        let (mut amounts, mut claimed) = (HashMap::<i128, u32>::default(), HashMap::default());
        lines.iter().for_each(|line| *amounts.entry(line.key.1).or_default() += 1);
        let returns = self.open_lines().filter(|(_, line)| line.is_return && pass == Pass::Whole);
        let returns: HashSet<_> = returns.map(|(_, line)| line.movement.cents).collect();
        let (mut batches, mut positions) =
            (Vec::<Batch>::new(), HashMap::<BatchKey, u32>::default());
        let (mut members, mut singles) = (Vec::new(), Vec::new());
        for (at, flow) in self.open_flows().filter(|(_, flow)| takes(flow)) {
            let Movement { date, cents, reference, is_numbered } = flow.movement;
            let position = *positions.entry(batching(flow)).or_insert_with(|| {
                batches.push(Batch {
                    cents: 0,
                    count: 0,
                    dates: (date, date),
                    reference,
                    has_a_check: false,
                    is_itemized: true,
                    has_a_return: false,
                });
                batches.len() as u32 - 1
            });
            let batch = &mut batches[position as usize];
            (batch.cents, batch.count) = (batch.cents + i128::from(cents), batch.count + 1);
            batch.dates = (batch.dates.0.min(date), batch.dates.1.max(date));
            batch.has_a_check |= is_numbered;
            batch.has_a_return |= flow.is_contra && returns.contains(&cents);
            let listed = amounts.get(&cents.into()).filter(|_| pass == Pass::Whole);
            batch.is_itemized = batch.is_itemized
                && listed.is_some_and(|listed| {
                    let claimed = claimed.entry((position, cents)).or_insert(0);
                    *claimed += 1;
                    *claimed <= *listed
                });
            singles.extend(listed.map(|_| (i128::from(cents), date)));
            members.push((at, position));
        }
        singles.sort_unstable();
        lines.retain(|line| {
            let [first, last] =
                [-window, window].map(|days| (line.key.1, line.date.plus_days(days)));
            let next = singles.partition_point(|single| *single < first);
            singles.get(next).is_none_or(|single| *single > last)
        });
        let mut group_of = vec![None; batches.len()];
        let is_numbered = |line: &Item| {
            pass != Pass::Referenced && self.lines[line.position as usize].movement.is_numbered
        };
        let (numbered, others): (Vec<Item>, Vec<Item>) = lines.into_iter().partition(is_numbered);
        for (lines, takes_checks) in [(numbered, false), (others, true)] {
            let candidate = |(position, batch): (u32, &Batch)| {
                let is_brief = batch.dates.1.days_since(batch.dates.0) <= self.window;
                let is_candidate = batch.count > 1
                    && (is_brief || pass == Pass::Referenced)
                    && !(batch.is_itemized || batch.has_a_return)
                    && (takes_checks || !batch.has_a_check)
                    && group_of[position as usize].is_none();
                let key = key(batch.reference, batch.cents);
                is_candidate.then_some(Item { key, date: batch.dates.1, position, can_wait: false })
            };
            let candidates = (0..).zip(&batches).filter_map(candidate).collect();
            for (line, batch) in pair(lines, candidates, window, &self.due()) {
                group_of[batch as usize] = Some(self.matches.add(How::Batch, [line], []));
            }
        }
        for (flow, batch) in members {
            self.matches.of_flow[flow as usize] = group_of[batch as usize];
        }
    }
}
