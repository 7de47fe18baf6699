//! From the matches to the proof, and to what the next statement starts from.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use foldhash::HashMap;

use super::items::{Flow, Standing};
use super::matching::Matches;
use super::memory::Last;
use super::options::REFERENCE_REACH_DAYS;
use super::period::{month_end, month_start};
use crate::calendar::Date;
use crate::event::{BankLine, BankMatch, How, IdSet, Proof, Subtotal, Uncleared};

#[derive(Default)]
pub(super) struct Settled {
    pub proof: Proof,
    pub matches: Vec<BankMatch>,
    pub open: BTreeMap<Uncleared, IdSet>,
    pub cleared_earlier: IdSet,
    pub cleared_ahead: IdSet,
    /// Not on the statement, and dated after it in its last month; or before the record began, in
    /// its first month or appended since the last statement.
    pub later_in_month: IdSet,
    /// The others that are within the window of its ends.
    pub nearby: Subtotal,
}

/// An event appended for an earlier day than this before the record is history being filled in.
const BACKDATED_DAYS: i32 = 62;

pub(super) struct Settling<'a> {
    pub lines: &'a [BankLine],
    pub flows: &'a [Flow],
    pub matches: &'a Matches,
    pub last: Option<&'a Last>,
    pub period: &'a RangeInclusive<Date>,
    pub window: i32,
}

impl Settling<'_> {
    /// `reasons` are by group.
    pub fn settle(&self, mut reasons: HashMap<u32, String>) -> Settled {
        let start = |(group, &how)| BankMatch {
            how,
            lines: Vec::new(),
            events: IdSet::default(),
            cents: 0,
            recorded: None,
            reason: reasons.remove(&group).unwrap_or_default(),
        };
        let matches = (0..).zip(&self.matches.groups).map(start).collect();
        let mut settled = Settled { matches, ..Settled::default() };
        let unexplained = self.settle_lines(&mut settled);
        let uncleared = self.settle_flows(&mut settled);

        let (proof, last) = (&mut settled.proof, self.last.map(|last| &last.summary));
        let before = last.map(|last| last.proof.clone()).unwrap_or_default();
        proof.excluded_lines_to_date =
            [before.excluded_lines_to_date, proof.excluded_lines].into_iter().sum();
        proof.excluded_events_to_date =
            [before.excluded_events_to_date, proof.excluded_events].into_iter().sum();
        proof.books_less_bank = uncleared - proof.ahead_to_date.cents - unexplained
            + proof.excluded_events_to_date.cents
            - proof.excluded_lines_to_date.cents;
        for line in last.iter().flat_map(|last| &last.open_lines) {
            proof.lines_brought_forward.add(line.cents);
        }
        let earlier = last.into_iter().flat_map(|last| last.cleared_earlier.iter());
        settled.cleared_earlier = earlier.chain(settled.cleared_earlier.iter()).collect();
        settled
    }

    /// Gives the sum of those that stay open.
    fn settle_lines(&self, settled: &mut Settled) -> i128 {
        let mut open = 0;
        for ((at, line), group) in (0..).zip(self.lines).zip(&self.matches.of_line) {
            let found = group.map(|group| &mut settled.matches[group as usize]);
            match found.as_ref().map(|found| found.how) {
                None | Some(How::Carried) => open += i128::from(line.cents),
                Some(How::Excluded) => settled.proof.excluded_lines.add(line.cents),
                Some(_) => (),
            }
            found.into_iter().for_each(|found| found.lines.push(at));
        }
        open
    }

    /// Gives the sum of those that stay open.
    fn settle_flows(&self, settled: &mut Settled) -> i128 {
        let (end, payees, mut open) = (*self.period.end(), self.payees(), 0);
        let near = self.period.start().plus_days(-self.window)..=end.plus_days(self.window);
        let (proof, last_of_month) = (&mut settled.proof, month_end(end));
        for (flow, group) in self.flows.iter().zip(&self.matches.of_flow) {
            let (id, date, cents) = (flow.id, flow.movement.date, flow.movement.cents);
            let how = group.map(|group| {
                let found = &mut settled.matches[group as usize];
                found.events.push(id);
                found.cents += i128::from(cents);
                found.recorded.get_or_insert(date);
                found.how
            });
            let was_cleared = flow.standing == Standing::Cleared;
            let is_settled = was_cleared || how.is_some_and(|how| how != How::Carried);
            if how == Some(How::Excluded) {
                proof.excluded_events.add(cents);
            }
            match flow.standing {
                Standing::Earlier if is_settled => {
                    proof.cleared_earlier.add(cents);
                    settled.cleared_earlier.push(id);
                }
                _ if date > end && is_settled => {
                    proof.ahead_to_date.add(cents);
                    settled.cleared_ahead.push(id);
                    if !was_cleared {
                        proof.cleared_ahead.add(cents);
                    }
                }
                _ if date > end || flow.standing == Standing::Earlier => {
                    let is_unseen = match self.last {
                        Some(last) => {
                            id.commit > last.commit
                                && date >= last.summary.since.plus_days(-BACKDATED_DAYS)
                        }
                        None => date >= month_start(*self.period.start()),
                    };
                    if (date > end && date <= last_of_month)
                        || (date <= end && is_unseen && !flow.is_voided_later)
                    {
                        settled.later_in_month.push(id);
                    } else if near.contains(&date) && !flow.is_voided_later {
                        settled.nearby.add(cents);
                    }
                }
                standing => {
                    match standing {
                        Standing::Carried => proof.brought_forward.add(cents),
                        Standing::Late => proof.recorded_late.add(cents),
                        _ if cents > 0 => proof.money_in.add(cents),
                        _ => proof.money_out.add(cents),
                    }
                    if was_cleared {
                        proof.cleared_before.add(cents);
                    } else if !is_settled {
                        let status =
                            how.map_or_else(|| self.status(flow, &payees), |_| Uncleared::Carried);
                        settled.open.entry(status).or_default().push(id);
                        open += i128::from(cents);
                    }
                }
            }
        }
        open
    }

    /// For each number on the unmatched flows, its one payee; `None` for a number that a batch shares.
    fn payees(&self) -> HashMap<u64, Option<u32>> {
        let mut payees = HashMap::default();
        for (flow, group) in self.flows.iter().zip(&self.matches.of_flow) {
            if group.is_none() && flow.movement.is_numbered && flow.standing != Standing::Earlier {
                let payee = payees.entry(flow.own_reference).or_insert(Some(flow.member));
                *payee = payee.filter(|member| *member == flow.member);
            }
        }
        payees
    }

    fn status(&self, flow: &Flow, payees: &HashMap<u64, Option<u32>>) -> Uncleared {
        let age = self.period.end().days_since(flow.movement.date);
        let is_check = flow.movement.is_numbered
            && !flow.says_electronic
            && payees.get(&flow.own_reference).is_some_and(Option::is_some);
        match () {
            () if flow.is_voided_later => Uncleared::Voided,
            // The void of a check that the bank has paid.
            () if is_check && flow.movement.cents > 0 => Uncleared::Missing,
            () if age < self.window || (is_check && age <= REFERENCE_REACH_DAYS) => {
                Uncleared::Outstanding
            }
            () => Uncleared::Missing,
        }
    }
}
