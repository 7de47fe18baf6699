//! A statement's opening and closing balances, and whether its running balance follows its lines.

use std::collections::BTreeSet;

use foldhash::HashMap;

use crate::import::{Statement, StatementLine};
use crate::money::Cents;

pub(crate) struct Balances {
    pub opening: Option<i128>,
    pub closing: Option<i128>,
    pub jumps: Vec<Jump>,
}

/// A running balance that the lines before it do not lead to.
pub(crate) struct Jump {
    pub line: u64,
    pub expected: i128,
    pub stated: i128,
}

impl Balances {
    /// Each is as given, or as the statement states it, or as its running balance implies.
    pub fn of(statement: &Statement, opening: Option<Cents>, closing: Option<Cents>) -> Self {
        let lines = &statement.lines;
        let [opening, closing] = [(opening, statement.opening), (closing, statement.closing)]
            .map(|(given, stated)| given.or(stated.map(|stated| stated.cents)).map(i128::from));
        let known = opening.or(closing.map(|closing| closing - net(lines)));
        let faults = |it: &Self| {
            (it.jumps.len(), known.is_some() && it.opening.is_some() && it.opening != known)
        };
        // Many banks list the newest line first, and on one day only the balances can tell.
        let mut orders = [Self::running(lines.iter()), Self::running(lines.iter().rev())];
        if lines.first().zip(lines.last()).is_some_and(|(first, last)| last.date < first.date) {
            orders.reverse();
        }
        let [likely, other] = orders;
        let mut best = if faults(&other) < faults(&likely) { other } else { likely };
        if faults(&best) != (0, false) {
            let by_day = Self::by_day(lines, known);
            best = if faults(&by_day) < faults(&best) { by_day } else { best };
        }
        Self { opening: opening.or(best.opening), closing: closing.or(best.closing), ..best }
    }

    /// Some statements give the balance only on each day's last line.
    fn running<'a>(lines: impl Iterator<Item = &'a StatementLine>) -> Self {
        let (mut opening, mut last, mut since, mut jumps) = (None, None, 0, Vec::new());
        for line in lines {
            since += i128::from(line.cents);
            let Some(stated) = line.balance.map(i128::from) else { continue };
            let expected = last.unwrap_or(*opening.get_or_insert(stated - since)) + since;
            if expected != stated {
                jumps.push(Jump { line: line.line, expected, stated });
            }
            (last, since) = (Some(stated), 0);
        }
        Self { opening, closing: last.map(|last| last + since), jumps }
    }

    /// With each day's lines in any order. A day allows certain opening balances, and all must agree on one.
    fn by_day(lines: &[StatementLine], known: Option<i128>) -> Self {
        let mut sorted: Vec<&StatementLine> = lines.iter().collect();
        sorted.sort_by_key(|line| line.date);
        // The openings that every day since the last jump allows.
        let mut allowed = BTreeSet::<i128>::new();
        let (mut opening, mut moved, mut jumps) = (None, 0, Vec::new());
        let pick = |allowed: &BTreeSet<i128>| {
            known.filter(|it| allowed.contains(it)).or(allowed.first().copied())
        };
        for day in sorted.chunk_by(|a, b| a.date == b.date) {
            let (before, day_net) = (moved, net(day.iter().copied()));
            moved += day_net;
            let Some(first) = day.iter().find(|line| line.balance.is_some()) else { continue };
            let starts = possible_starts(day);
            let implied: BTreeSet<i128> = starts.iter().map(|start| start - before).collect();
            let agreed: BTreeSet<i128> = implied
                .iter()
                .copied()
                .filter(|it| allowed.is_empty() || allowed.contains(it))
                .collect();
            if !agreed.is_empty() {
                allowed = agreed;
                continue;
            }
            let so_far = pick(&allowed).or(known).unwrap_or(balance_before(first) - before);
            opening.get_or_insert(so_far);
            let end = walk(day, so_far + before, &mut jumps);
            allowed = if implied.is_empty() { [end - moved].into() } else { implied };
        }
        let last = pick(&allowed);
        Self { opening: opening.or(last), closing: last.map(|last| last + moved), jumps }
    }
}

fn net<'a>(lines: impl IntoIterator<Item = &'a StatementLine>) -> i128 {
    lines.into_iter().map(|line| i128::from(line.cents)).sum()
}

fn balance_after(line: &StatementLine) -> i128 {
    line.balance.unwrap_or(0).into()
}

fn balance_before(line: &StatementLine) -> i128 {
    balance_after(line) - i128::from(line.cents)
}

/// The lines that start from a balance which no line of the day ends at, and the balances that no
/// line starts from. In a sound day there is one of each, or none if it ends where it began.
fn loose_ends<'a>(day: &[&'a StatementLine]) -> (Vec<&'a StatementLine>, Vec<i128>) {
    let stated = || day.iter().copied().filter(|line| line.balance.is_some());
    let mut unused = HashMap::<i128, u32>::default();
    stated().for_each(|line| *unused.entry(balance_after(line)).or_default() += 1);
    let mut take = |balance| {
        unused.get_mut(&balance).filter(|left| **left > 0).map(|left| *left -= 1).is_some()
    };
    let starts = stated().filter(|line| !take(balance_before(line))).collect();
    (starts, stated().map(balance_after).filter(|&balance| take(balance)).collect())
}

/// The balances that a day can have begun with, in some order of its lines.
fn possible_starts(day: &[&StatementLine]) -> Vec<i128> {
    let day_net = net(day.iter().copied());
    let stated: Vec<i128> = day.iter().filter_map(|line| line.balance).map(i128::from).collect();
    let mut starts = Vec::new();
    // The day's closing balance, on one of its lines or on all of them.
    if stated.iter().all(|&balance| balance == stated[0]) {
        starts.extend(stated.first().map(|end| end - day_net));
    }
    if stated.len() < day.len() {
        let orders =
            [Balances::running(day.iter().copied()), Balances::running(day.iter().rev().copied())];
        starts.extend(orders.iter().filter(|it| it.jumps.is_empty()).filter_map(|it| it.opening));
    } else {
        match loose_ends(day).0[..] {
            [] => starts.extend(stated),
            [first] => starts.push(balance_before(first)),
            _ => {}
        }
    }
    starts
}

/// Reports where a day that begins at `start` breaks, and gives the balance that it ends at.
fn walk(day: &[&StatementLine], start: i128, jumps: &mut Vec<Jump>) -> i128 {
    let (mut firsts, mut ends) = loose_ends(day);
    if firsts.is_empty() {
        firsts.extend(day.iter().find(|line| line.balance.is_some()));
        ends.extend(firsts.first().map(|line| balance_before(line)));
    }
    // The run that starts at the right balance comes first; each other follows some run's end.
    firsts.sort_by_key(|line| balance_before(line) != start);
    let due = start + net(day.iter().copied());
    ends.sort_by_key(|end| std::cmp::Reverse((end - due).abs()));
    for (line, from) in firsts.iter().zip([start].iter().chain(&ends)) {
        if balance_before(line) != *from {
            let (expected, stated) = (from + i128::from(line.cents), balance_after(line));
            jumps.push(Jump { line: line.line, expected, stated });
        }
    }
    ends.last().copied().unwrap_or(due)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::calendar::Date;

    /// Lines of July, from their day, amount and balance.
    fn statement(lines: &[(u32, Cents, Option<Cents>)]) -> Statement {
        let line = |(&(day, cents, balance), number)| StatementLine {
            balance,
            ..StatementLine::new(number, Date::new(2024, 7, day).unwrap(), cents)
        };
        Statement { lines: lines.iter().zip(1..).map(line).collect(), ..Statement::default() }
    }

    fn found(
        lines: &[(u32, Cents, Option<Cents>)],
        opening: Option<Cents>,
    ) -> (i128, i128, Vec<u64>) {
        let Balances { opening, closing, jumps } = Balances::of(&statement(lines), opening, None);
        (opening.unwrap(), closing.unwrap(), jumps.iter().map(|jump| jump.line).collect())
    }

    #[test]
    fn a_days_closing_balance_may_stand_on_any_or_all_of_its_lines() {
        let on_all = [(1, -10, Some(70)), (1, -20, Some(70)), (2, 5, Some(76)), (2, 1, Some(76))];
        assert_eq!(found(&on_all, None), (100, 76, vec![]));
        let on_one = [(1, -10, Some(70)), (1, -20, None), (2, 5, None), (2, 1, Some(76))];
        assert_eq!(found(&on_one, None), (100, 76, vec![]));
    }

    #[test]
    fn a_day_that_ends_where_it_began_opens_where_it_is_known_to() {
        let day = [(1, -20, Some(80)), (1, 20, Some(100))];
        assert_eq!(found(&day, Some(80)), (80, 80, vec![]));
        assert_eq!(found(&day, Some(100)), (100, 100, vec![]));
    }

    #[test]
    fn a_missing_line_is_one_jump_in_a_shuffled_day() {
        // From 1,000: -1, -2, the missing -4, -8 and -16.
        let day = [(1, -16, Some(969)), (1, -1, Some(999)), (1, -8, Some(985)), (1, -2, Some(997))];
        let Balances { closing, jumps, .. } = Balances::of(&statement(&day), Some(1000), None);
        let jumps: Vec<_> = jumps.iter().map(|it| (it.line, it.expected, it.stated)).collect();
        assert_eq!((closing, jumps), (Some(969), vec![(3, 989, 985)]));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(15), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn any_order_is_sound_and_any_altered_amount_is_seen(
            mut flows in prop::collection::vec((1..5u32, -4..5i64, any::<u16>()), 1..25),
            altered in any::<prop::sample::Index>(),
        ) {
            flows.sort_by_key(|flow| flow.0);
            let mut balance = 100;
            let mut lines: Vec<_> = flows.iter().map(|&(day, cents, place)| {
                balance += cents;
                (place, (day, cents, Some(balance)))
            }).collect();
            lines.sort_unstable();
            let mut lines: Vec<_> = lines.into_iter().map(|(_, line)| line).collect();
            prop_assert_eq!(found(&lines, Some(100)), (100, balance.into(), vec![]));

            altered.get_mut(&mut lines).1 += 1000;
            let (opening, closing, jumps) = found(&lines, Some(100));
            prop_assert!(!jumps.is_empty() || opening + net(&statement(&lines).lines) != closing);
        }
    }
}
