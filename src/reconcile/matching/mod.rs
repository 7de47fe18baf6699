//! Decides which recorded cash flows each statement line stands for. It knows nothing of ledgers.

mod batches;
mod cancelling;
mod combinations;
mod pairing;
mod state;

use foldhash::{HashMap, HashSet};
use pairing::{Item, pair};
use state::ANY_DISTANCE;
pub(super) use state::{Matcher, Matches};

use super::items::{Flow, Movement, Posting, Standing};
use crate::event::How;

impl Matcher<'_> {
    /// Matches what is still open, on the strongest evidence first. `reversals` are the positions of
    /// flows and of their reversals.
    pub fn run(mut self, reversals: &[(u32, u32)]) -> Matches {
        self.foresee_voids(reversals);
        self.by_reference();
        self.dispute();
        // A check that has not been paid cannot come back, so its void takes no line until it has.
        let held = self.voids_of_unpaid_checks(reversals);
        self.bar(&held, true);
        self.by_amount();
        self.bar(&held, false);
        // A payroll may be sent with a payment that is reversed afterward, or without it.
        if self.cancel_voids(reversals) || !held.is_empty() {
            self.by_amount();
        }
        let voided_later = self.set_aside_later_voids();
        if !voided_later.is_empty() {
            self.by_amount();
        }
        self.overdue();
        self.is_disputed.clear();
        self.cancel_returns();
        self.splits();
        if !voided_later.is_empty() {
            self.bar(&voided_later, false);
            self.splits();
            self.bar(&voided_later, true);
        }
        self.sums();
        self.matches
    }

    fn by_reference(&mut self) {
        let has_one = |movement: &Movement| movement.reference != 0;
        let (window, how) = (self.window, How::Reference);
        self.singly(how, window, |line| has_one(&line.movement), |flow| has_one(&flow.movement));
        // A reference that recurs, such as a vendor's, says nothing of which month it is for.
        let uses = self.uses();
        let is_telling = |Flow { movement, standing, .. }: &Flow| {
            uses.get(&(movement.reference, movement.cents > 0)) == Some(&1)
                || (has_one(movement) && movement.is_numbered && *standing != Standing::Earlier)
        };
        self.singly(how, ANY_DISTANCE, |line| has_one(&line.movement), is_telling);
        self.batches_by_reference();
        self.all_of_a_reference();
    }

    /// How many flows have each of the statement's references, in each direction.
    fn uses(&self) -> HashMap<(u32, bool), usize> {
        let mut uses = HashMap::default();
        for Flow { movement, .. } in self.flows.iter().filter(|it| it.movement.reference != 0) {
            *uses.entry((movement.reference, movement.cents > 0)).or_default() += 1;
        }
        uses
    }

    /// What its reference did not explain is not to be explained by another's amount.
    fn dispute(&mut self) {
        let uses = self.uses();
        let open: HashSet<u32> = self.open_lines().map(|(_, it)| it.movement.reference).collect();
        let disputed = self.open_flows().filter(|(_, Flow { movement, standing, .. })| {
            uses.get(&(movement.reference, movement.cents > 0)) == Some(&1)
                && open.contains(&movement.reference)
                && *standing != Standing::Earlier
                && movement.date <= self.end
        });
        self.is_disputed = disputed.map(|(_, flow)| flow.movement.reference).collect();
        for (at, line) in self.lines.iter().enumerate() {
            let Movement { reference, cents, is_numbered, .. } = line.movement;
            let is_in_books = is_numbered && line.may_be_check && cents < 0;
            self.is_line_barred[at] =
                line.is_paid_before || (is_in_books && uses.contains_key(&(reference, false)));
        }
    }

    fn by_amount(&mut self) {
        // Whole batches come first, or a stray line of the same size as one payment would break them.
        self.whole_batches();
        let window = self.window;
        let is_numbered = |line: &Posting| line.movement.is_numbered;
        self.singly(How::Amount, window, is_numbered, |flow| !flow.movement.is_numbered);
        self.singly(How::Amount, window, |line| !is_numbered(line), |_| true);
        self.remaining_batches(window, |_| true);
    }

    /// What earlier statements left open is known not to have cleared, so it may on any later day.
    fn overdue(&mut self) {
        if !self.open_flows().any(|(_, flow)| flow.is_brought_forward()) {
            return;
        }
        let is_due = |flow: &Flow, is_numbered| {
            flow.is_brought_forward() && flow.movement.is_numbered == is_numbered
        };
        self.singly(How::Amount, ANY_DISTANCE, |_| true, |flow| is_due(flow, false));
        let is_bare_check = |line: &Posting| line.may_be_check && !line.movement.is_numbered;
        self.singly(How::Amount, ANY_DISTANCE, is_bare_check, |flow| is_due(flow, true));
        self.remaining_batches(ANY_DISTANCE, Flow::is_brought_forward);
    }

    fn singly(
        &mut self,
        how: How,
        window: i32,
        takes_line: impl Fn(&Posting) -> bool,
        takes_flow: impl Fn(&Flow) -> bool,
    ) {
        let item = |position, movement: &Movement, can_wait| {
            let reference = if how == How::Reference { movement.reference } else { 0 };
            Item {
                key: (reference, movement.cents.into()),
                date: movement.date,
                position,
                can_wait,
            }
        };
        let lines = self.open_lines().filter(|(_, line)| takes_line(line));
        let lines: Vec<Item> = lines.map(|(at, line)| item(at, &line.movement, false)).collect();
        if lines.is_empty() {
            return;
        }
        let amounts: HashSet<i128> = lines.iter().map(|line| line.key.1).collect();
        let flows = self
            .open_flows()
            .filter(|(_, flow)| takes_flow(flow) && amounts.contains(&flow.movement.cents.into()))
            .map(|(at, flow)| item(at, &flow.movement, self.can_wait[at as usize]));
        for (line, flow) in pair(lines, flows.collect(), window, &self.due()) {
            self.matches.add(how, [line], [flow]);
        }
    }
}
