//! Decides which recorded cash flows each statement line stands for. It knows nothing of ledgers.

use std::ops::RangeInclusive;

use foldhash::{HashMap, HashSet};

use super::pairing::{Item, pair};
use crate::calendar::Date;
use crate::event::Kind;
use crate::money::Cents;

/// A movement of cash on either side. Money in is positive.
#[derive(Clone, Copy, Debug)]
pub(super) struct Movement {
    pub date: Date,
    pub cents: Cents,
    /// The number of a reference that the statement has; otherwise 0.
    pub reference: u32,
}

/// A recorded flow, with what it may share with the others of its batch.
#[derive(Clone, Copy, Debug)]
pub(super) struct Flow {
    pub movement: Movement,
    pub kind: Kind,
    /// Hashes of the texts, and of the commit and file that it came from.
    pub category: u64,
    pub memo: u64,
    pub file: u64,
    pub own_reference: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum How {
    Reference,
    Amount,
    Batch,
}

pub(super) struct Matches {
    pub of_line: Vec<Option<How>>,
    /// The line that each flow is part of.
    pub line_of: Vec<Option<u32>>,
}

/// What the flows of one batch share.
type BatchKey = (Option<Date>, Option<Kind>, u64);

/// From the narrowest batch to the widest.
const BATCHINGS: [fn(&Flow) -> BatchKey; 9] = [
    |flow| (Some(flow.movement.date), Some(flow.kind), flow.category),
    |flow| (Some(flow.movement.date), Some(flow.kind), flow.file),
    |flow| (Some(flow.movement.date), Some(flow.kind), flow.memo),
    |flow| (Some(flow.movement.date), None, flow.own_reference),
    |flow| (Some(flow.movement.date), Some(flow.kind), 0),
    |flow| (Some(flow.movement.date), None, flow.file),
    |flow| (Some(flow.movement.date), None, u64::from(flow.movement.cents > 0)),
    |flow| (Some(flow.movement.date), None, 0),
    |flow| (None, Some(flow.kind), flow.file),
];

struct Batch {
    cents: i128,
    count: usize,
    dates: (Date, Date),
    reference: u32,
    /// Whether there are unmatched lines enough to take its flows one by one.
    is_itemised: bool,
}

struct Matcher<'a> {
    lines: &'a [Movement],
    flows: &'a [Flow],
    window: i32,
    period: &'a RangeInclusive<Date>,
    matches: Matches,
    /// References whose amounts differ between the two sides: not to be explained by another's amount.
    disputed: HashSet<u32>,
}

/// A reference that one flow alone has is matched up to `reach` days away, as a cheque's is.
pub(super) fn matches(
    lines: &[Movement],
    flows: &[Flow],
    window: i32,
    reach: i32,
    period: &RangeInclusive<Date>,
) -> Matches {
    let matches = Matches { of_line: vec![None; lines.len()], line_of: vec![None; flows.len()] };
    let mut matcher =
        Matcher { lines, flows, window, period, matches, disputed: HashSet::default() };
    let mut uses = HashMap::<u32, usize>::default();
    flows.iter().for_each(|flow| *uses.entry(flow.movement.reference).or_default() += 1);
    let is_unique = |reference| reference != 0 && uses.get(&reference) == Some(&1);

    matcher.singly(How::Reference, window, |movement| movement.reference != 0);
    matcher.singly(How::Reference, reach, |movement| is_unique(movement.reference));
    matcher.in_batches(
        |flow| (Some(flow.movement.date), None, flow.movement.reference.into()),
        Pass::Referenced,
    );
    matcher.in_batches(|flow| (None, None, flow.movement.reference.into()), Pass::Referenced);
    let open: HashSet<u32> = matcher.open_lines().map(|(_, line)| line.reference).collect();
    let near = matcher.open_flows().filter(|(_, flow)| period.contains(&flow.movement.date));
    let references = near.map(|(_, flow)| flow.movement.reference);
    matcher.disputed = references.filter(|&it| is_unique(it) && open.contains(&it)).collect();

    // Whole batches come first, or a stray line of the same size as one payment would break them.
    BATCHINGS.iter().for_each(|batching| matcher.in_batches(*batching, Pass::Whole));
    matcher.singly(How::Amount, window, |_| true);
    BATCHINGS.iter().for_each(|batching| matcher.in_batches(*batching, Pass::Remainder));
    matcher.matches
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
    fn open_lines(&self) -> impl Iterator<Item = (u32, &Movement)> {
        let open =
            (0..).zip(self.lines).filter(|(at, _)| self.matches.of_line[*at as usize].is_none());
        open.filter(|(_, line)| !self.disputed.contains(&line.reference))
    }

    fn open_flows(&self) -> impl Iterator<Item = (u32, &Flow)> {
        let open =
            (0..).zip(self.flows).filter(|(at, _)| self.matches.line_of[*at as usize].is_none());
        open.filter(|(_, flow)| !self.disputed.contains(&flow.movement.reference))
    }

    fn singly(&mut self, how: How, window: i32, takes: impl Fn(&Movement) -> bool) {
        let item = |(position, movement): (u32, &Movement)| {
            let key =
                (if how == How::Reference { movement.reference } else { 0 }, movement.cents.into());
            takes(movement).then_some(Item { key, date: movement.date, position })
        };
        let lines = self.open_lines().filter_map(item).collect();
        let flows = self.open_flows().filter_map(|(at, flow)| item((at, &flow.movement))).collect();
        for (line, flow) in pair(lines, flows, window, self.period) {
            self.matches.of_line[line as usize] = Some(how);
            self.matches.line_of[flow as usize] = Some(line);
        }
    }

    fn in_batches(&mut self, batching: fn(&Flow) -> BatchKey, pass: Pass) {
        let key = |reference, cents| (if pass == Pass::Referenced { reference } else { 0 }, cents);
        let takes = |movement: &Movement| pass != Pass::Referenced || movement.reference != 0;
        let item = |(position, line): (u32, &Movement)| {
            takes(line).then_some(Item {
                key: key(line.reference, line.cents.into()),
                date: line.date,
                position,
            })
        };
        let mut lines: Vec<Item> = self.open_lines().filter_map(item).collect();
        if lines.is_empty() {
            return;
        }
        let (mut amounts, mut claimed) = (HashMap::<i128, u32>::default(), HashMap::default());
        lines.iter().for_each(|line| *amounts.entry(line.key.1).or_default() += 1);
        let (mut batches, mut positions) =
            (Vec::<Batch>::new(), HashMap::<BatchKey, u32>::default());
        let (mut members, mut singles) = (Vec::new(), Vec::new());
        for (at, flow) in self.open_flows().filter(|(_, flow)| takes(&flow.movement)) {
            let Movement { date, cents, reference } = flow.movement;
            let position = *positions.entry(batching(flow)).or_insert_with(|| {
                batches.push(Batch {
                    cents: 0,
                    count: 0,
                    dates: (date, date),
                    reference,
                    is_itemised: true,
                });
                batches.len() as u32 - 1
            });
            let batch = &mut batches[position as usize];
            (batch.cents, batch.count) = (batch.cents + i128::from(cents), batch.count + 1);
            batch.dates = (batch.dates.0.min(date), batch.dates.1.max(date));
            let listed = amounts.get(&cents.into()).filter(|_| pass == Pass::Whole);
            batch.is_itemised = batch.is_itemised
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
            let next = singles.partition_point(|single| {
                *single < (line.key.1, line.date.plus_days(-self.window))
            });
            singles
                .get(next)
                .is_none_or(|single| *single > (line.key.1, line.date.plus_days(self.window)))
        });
        let candidate = |(position, batch): (u32, &Batch)| {
            let is_brief =
                pass == Pass::Referenced || batch.dates.1.days_since(batch.dates.0) <= self.window;
            let item =
                Item { key: key(batch.reference, batch.cents), date: batch.dates.1, position };
            (batch.count > 1 && is_brief && !batch.is_itemised).then_some(item)
        };
        let candidates = (0..).zip(&batches).filter_map(candidate).collect();
        let mut line_of_batch = vec![None; batches.len()];
        for (line, batch) in pair(lines, candidates, self.window, self.period) {
            self.matches.of_line[line as usize] = Some(How::Batch);
            line_of_batch[batch as usize] = Some(line);
        }
        for (flow, batch) in members {
            self.matches.line_of[flow as usize] = line_of_batch[batch as usize];
        }
    }
}
