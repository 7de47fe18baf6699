//! The last resort: a few leftovers on one side that add up to one thing on the other.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::batches::BATCHINGS;
use super::state::Matcher;
use crate::calendar::Date;
use crate::event::{How, Kind};
use crate::reconcile::items::{Flow, Movement, Standing};

const MOST_PARTS: usize = 4;
/// Among more sums than this, one would fit by chance too often.
const MOST_SUMS: usize = 2_000;

#[derive(Clone, Copy)]
struct Part {
    position: u32,
    movement: Movement,
    /// Which way the whole goes that it can be part of.
    is_money_in: bool,
}

/// Sets of parts, by their sum.
#[derive(Default)]
struct Sums(HashMap<i128, Vec<Vec<Part>>>);

impl Sums {
    fn add(&mut self, parts: Vec<Part>) {
        let cents: i128 = parts.iter().map(|part| i128::from(part.movement.cents)).sum();
        if parts.len() > 1 && parts.iter().all(|part| part.is_money_in == (cents > 0)) {
            self.0.entry(cents).or_default().push(parts);
        }
    }

    /// Every two that could be in one window, then every three and so on, while they are few.
    fn of(mut parts: Vec<Part>, window: i32) -> Self {
        parts.sort_by_key(|part| (part.is_money_in, part.movement.date));
        let (mut sums, mut count) = (Self::default(), 0);
        let mut sets: Vec<Vec<usize>> = (0..parts.len()).map(|at| vec![at]).collect();
        for _ in 1..MOST_PARTS {
            let parts = &parts;
            let larger = sets.iter().flat_map(|set| {
                let first = parts[set[0]];
                let fits = move |&next: &usize| {
                    parts[next].is_money_in == first.is_money_in
                        && parts[next].movement.date.days_since(first.movement.date) <= 2 * window
                };
                let later = set[set.len() - 1] + 1..parts.len();
                later.take_while(fits).map(move |next| [&set[..], &[next]].concat())
            });
            sets = larger.take(MOST_SUMS + 1).collect();
            count += sets.len();
            if count > MOST_SUMS {
                break;
            }
            sets.iter().for_each(|set| sums.add(set.iter().map(|&at| parts[at]).collect()));
        }
        sums
    }

    /// The open set of this sum that lies closest to `date`, within the window.
    fn closest(
        &self,
        cents: i128,
        date: Date,
        window: i32,
        is_open: impl Fn(&Part) -> bool,
    ) -> Option<Vec<u32>> {
        let distance = |set: &Vec<Part>| {
            set.iter().map(|part| part.movement.date.days_since(date).abs()).max().unwrap_or(0)
        };
        let sets = self.0.get(&cents)?.iter().take(MOST_SUMS);
        let sets = sets.filter(|set| set.iter().all(&is_open) && distance(set) <= window);
        let best = sets.min_by_key(|set| (distance(set), set.len()))?;
        Some(best.iter().map(|part| part.position).collect())
    }
}

/// A check is paid whole and alone. A payroll's total is not one, whatever number it bears.
fn is_one_check(flow: &Flow) -> bool {
    let is_payroll = flow.kind == Kind::BenefitPayment && flow.member == 0;
    flow.movement.is_numbered && !flow.says_electronic && !is_payroll
}

impl<'a> Matcher<'a> {
    /// Those that are known not to have cleared.
    fn expected_flows(&self) -> impl Iterator<Item = (u32, &'a Flow)> {
        let open = self.open_flows();
        open.filter(|(_, flow)| {
            flow.standing != Standing::Earlier && flow.movement.date <= self.end
        })
    }

    /// Several lines for one flow or one batch, as a payroll is paid as net and tax.
    pub(super) fn splits(&mut self) {
        let (mut parts, mut alike) = (Vec::new(), BTreeMap::<_, Vec<Part>>::new());
        for (position, line) in self.open_lines() {
            let is_money_in = (line.movement.cents > 0) != line.is_return;
            let part = Part { position, movement: line.movement, is_money_in };
            parts.push(part);
            alike.entry((is_money_in, Some(line.movement.date), 0)).or_default().push(part);
            alike.entry((is_money_in, None, line.description)).or_default().push(part);
        }
        let mut sums = Sums::of(parts, self.window);
        alike.into_values().for_each(|parts| sums.add(parts));
        if sums.0.is_empty() {
            return;
        }
        for batching in &BATCHINGS[..5] {
            let mut batches = BTreeMap::<_, Vec<u32>>::new();
            for (at, flow) in self.expected_flows() {
                batches.entry(batching(flow)).or_default().push(at);
            }
            for flows in batches.values().filter(|flows| flows.len() > 1) {
                self.split(flows, &sums);
            }
        }
        let singles = self.expected_flows().filter(|(_, flow)| !is_one_check(flow));
        for at in singles.map(|(at, _)| at).collect::<Vec<_>>() {
            self.split(&[at], &sums);
        }
    }

    fn split(&mut self, flows: &[u32], sums: &Sums) {
        let movements = || flows.iter().map(|&at| self.flows[at as usize].movement);
        let cents = movements().map(|movement| i128::from(movement.cents)).sum();
        let has_a_check = movements().any(|movement| movement.is_numbered);
        let is_open = |part: &Part| {
            self.matches.of_line[part.position as usize].is_none()
                && !(has_a_check && part.movement.is_numbered)
        };
        let date = self.flows[flows[0] as usize].movement.date;
        if let Some(lines) = sums.closest(cents, date, self.window, is_open) {
            self.matches.add(How::Split, lines, flows.iter().copied());
        }
    }

    /// One line for a few flows, as several days' receipts are deposited together.
    pub(super) fn sums(&mut self) {
        let lines: Vec<(u32, Movement)> =
            self.open_lines().map(|(at, line)| (at, line.movement)).collect();
        let mut days: Vec<_> = lines.iter().map(|(_, line)| (line.cents > 0, line.date)).collect();
        days.sort_unstable();
        let part = |(position, flow): (u32, &Flow)| {
            let (movement, is_money_in) = (flow.movement, flow.movement.cents > 0);
            let [first, last] = [-self.window, self.window]
                .map(|days| (is_money_in, movement.date.plus_days(days)));
            let is_near = days.get(days.partition_point(|day| *day < first))? <= &last;
            (is_near && !movement.is_numbered).then_some(Part { position, movement, is_money_in })
        };
        let sums = Sums::of(self.expected_flows().filter_map(part).collect(), self.window);
        for (at, line) in lines {
            let is_open = |part: &Part| self.is_open(part.position);
            if let Some(flows) = sums.closest(line.cents.into(), line.date, self.window, is_open) {
                self.matches.add(How::Sum, [at], flows);
            }
        }
    }
}
