//! Made-up payrolls and ledger exports, changed and sent again, or followed by the next period's.
//! The test keeps its own totals. `VESTED_CAMPAIGN=5000` runs the whole campaign.

use std::collections::BTreeMap;
use std::path::PathBuf;

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use vested::api::{AppendRequest, Recorded};
use vested::{Decimal, Error, Ledger, Problem};

use crate::office::Office;

const VERSIONS_A_FUND: u64 = 10;
const KINDS: [&str; 5] =
    ["member_contribution", "benefit_payment", "refund", "expense", "other_income"];

struct Dice(TestRng);

impl Dice {
    fn new(seed: u64) -> Self {
        Self(TestRng::from_seed(RngAlgorithm::ChaCha, &[seed.to_le_bytes(); 4].concat()))
    }

    fn below(&mut self, bound: usize) -> usize {
        (self.0.next_u64() % bound as u64) as usize
    }

    fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|at| items.swap(at, self.below(at + 1)));
    }
}

#[derive(Clone, Debug, PartialEq)]
struct Row {
    /// From January 1, 2024.
    day: i64,
    kind: &'static str,
    category: String,
    cents: i64,
    member: String,
    reference: String,
    memo: String,
}

/// The shape of one fund's files.
struct Books {
    is_payroll: bool,
    has_refs: bool,
    /// Each person's, or each regular entry's.
    amounts: Vec<i64>,
    kind: &'static str,
    days_apart: i64,
}

impl Books {
    fn new(dice: &mut Dice) -> Self {
        let (is_payroll, size) = (!dice.one_in(3), [3, 4, 8, 25, 60][dice.below(5)]);
        let grades = if is_payroll && size > 8 && dice.one_in(3) { 6 } else { 1 << 20 };
        let amounts = (0..size).map(|_| 5_000 + dice.below(grades) as i64 * 37).collect();
        let days_apart = if is_payroll { [7, 14, 30][dice.below(3)] } else { 30 };
        Self {
            is_payroll,
            has_refs: dice.one_in(2),
            amounts,
            kind: KINDS[dice.below(2)],
            days_apart,
        }
    }

    fn period(&self, number: i64) -> Vec<Row> {
        let row = |(at, &cents): (usize, &i64)| {
            let reference = if self.has_refs {
                format!("{:06}", number * 1000 + at as i64)
            } else {
                String::new()
            };
            let day = 20 + number * self.days_apart;
            match self.is_payroll {
                true => Row {
                    day,
                    kind: self.kind,
                    category: "regular".into(),
                    cents,
                    member: format!("{:05}", at + 1),
                    reference,
                    memo: String::new(),
                },
                false => Row {
                    day: day + (at as i64 * 7) % 23,
                    kind: KINDS[at % 5],
                    category: format!("account {}", at % 3),
                    cents,
                    member: String::new(),
                    reference,
                    memo: ["Invoice", "Batch", ""][at % 3].into(),
                },
            }
        };
        self.amounts.iter().enumerate().map(row).collect()
    }
}

fn lines(rows: &[Row]) -> String {
    let line = |row: &Row| {
        let date =
            chrono::NaiveDate::from_ymd_opt(2024, 1, 1).unwrap() + chrono::TimeDelta::days(row.day);
        let Row { kind, category, member, reference, memo, .. } = row;
        format!(
            "{date},{kind},{category},{},,{member},{reference},{memo}\n",
            Decimal::new(row.cents, 2)
        )
    };
    rows.iter().map(line).collect()
}

fn write(office: &Office, name: &str, rows: &[Row]) -> PathBuf {
    office.write_rows(name, &lines(rows));
    office.path(name)
}

/// What a commit adds to each kind, less what it should: nothing, if it is right.
fn is_right(recorded: &Recorded, old: &[Row], new: &[Row]) -> bool {
    let mut off = BTreeMap::<&str, Decimal>::new();
    let rows = old.iter().map(|row| (row, 1)).chain(new.iter().map(|row| (row, -1)));
    rows.for_each(|(row, sign)| {
        *off.entry(row.kind).or_default() += Decimal::new(row.cents * sign, 2)
    });
    recorded.totals.iter().for_each(|total| *off.entry(total.event).or_default() += total.total);
    off.values().all(Decimal::is_zero)
}

/// Makes one slip or correction, in one row or in many. Amounts change in few, as corrections do.
fn change(
    dice: &mut Dice,
    way: usize,
    rows: &mut Vec<(Option<usize>, Row)>,
    may_be_all: &mut usize,
) {
    let is_all = way < 7 && way > 0 && *may_be_all > 0 && dice.one_in(2);
    *may_be_all -= usize::from(is_all);
    let (first, shift) = (dice.below(rows.len()), [-6, -3, -1, 1, 2, 6][dice.below(6)]);
    let (few, variant) = (1 + dice.below(rows.len().div_ceil(8)), dice.below(3));
    let hit = if is_all { 0..rows.len() } else { first..(first + few).min(rows.len()) };
    for (_, row) in &mut rows[hit] {
        match way {
            0 => row.cents += 1 + dice.below(9_000) as i64,
            1 => row.day += shift,
            2 => row.kind = "other_deduction",
            3 => row.category = format!("Renamed {}", row.category),
            4 if row.member.is_empty() => row.member = "Vendor".into(),
            4 if variant == 0 => row.member = format!("E-{}", row.member),
            4 => row.member = row.member.trim_start_matches('0').into(),
            5 if row.reference.is_empty() || variant == 0 => {
                row.reference = format!("N{}", dice.below(1 << 30))
            }
            5 if variant == 1 => row.reference.clear(),
            5 => row.reference = row.reference.trim_start_matches('0').into(),
            6 => row.memo = "checked".into(),
            7 => row.day -= 9,
            _ => (),
        }
    }
    match way {
        8 => drop(rows.remove(first)),
        9 => rows.push((
            None,
            Row {
                cents: 1_234_567,
                member: "99999".into(),
                reference: String::new(),
                ..rows[first].1.clone()
            },
        )),
        _ => (),
    }
}

fn runs() -> u64 {
    std::env::var("VESTED_CAMPAIGN").map_or(150, |runs| runs.parse().unwrap())
}

/// A fund with three periods recorded, and the last one's rows.
fn fund(dice: &mut Dice) -> (Office, Ledger, Books) {
    let (office, books) = (Office::bare(), Books::new(dice));
    let mut ledger = Ledger::create(office.path("fund.ledger")).unwrap();
    let files = [0, 1, 2]
        .map(|number| write(&office, &format!("period{number}.csv"), &books.period(number)));
    let recorded = AppendRequest::new(files).run(&mut ledger).unwrap();
    assert_eq!((recorded.skipped, &recorded.warnings[..]), (0, &[][..]));
    (office, ledger, books)
}

/// Whether each row that is set beside a recorded one is set beside the one that it was made from.
fn names_origins(problems: &[Problem], rows: &[(Option<usize>, Row)]) -> bool {
    problems.iter().filter(|problem| problem.message.contains("recorded: ")).all(|problem| {
        let origin = rows[problem.line.unwrap() as usize - 2].0;
        origin
            .is_some_and(|origin| problem.message.contains(&format!("period2.csv:{})", origin + 2)))
    })
}

#[test]
fn a_file_changed_and_sent_again_is_right_refused_or_named() {
    let (mut outcomes, mut faults) = (BTreeMap::<&str, u64>::new(), Vec::new());
    for seed in 0..runs() / VERSIONS_A_FUND {
        let dice = &mut Dice::new(seed);
        let (office, mut ledger, books) = fund(dice);
        let old = books.period(2);
        for _ in 0..VERSIONS_A_FUND {
            let mut rows: Vec<_> =
                old.iter().cloned().enumerate().map(|(at, row)| (Some(at), row)).collect();
            let (mut ways, mut may_be_all) = (Vec::from_iter(0..10), 2);
            dice.shuffle(&mut ways);
            ways.truncate(1 + dice.below(3));
            ways.iter().for_each(|&way| change(dice, way, &mut rows, &mut may_be_all));
            dice.shuffle(&mut rows);
            let new: Vec<Row> = rows.iter().map(|(_, row)| row.clone()).collect();
            let name = ["period2.csv", "again.csv", "Copy of export (2).csv"][dice.below(3)];
            let request = AppendRequest::new([write(&office, name, &new)]).dry_run(true);
            let changed = || {
                (2..)
                    .zip(&rows)
                    .filter(|(_, (origin, row))| origin.is_some_and(|at| old[at] != *row))
            };
            let (outcome, said) = match request.run(&mut ledger) {
                Err(Error::Input { problems, .. }) => ("refused", problems),
                Err(other) => panic!("{other}"),
                Ok(recorded) if is_right(&recorded, &old, &new) => ("right", recorded.warnings),
                Ok(Recorded { warnings, .. }) => {
                    let is_named =
                        changed().all(|(line, _)| warnings.iter().any(|it| it.line == Some(line)));
                    (if is_named && !warnings.is_empty() { "named" } else { "silent" }, warnings)
                }
            };
            *outcomes.entry(outcome).or_default() += 1;
            *outcomes.entry("beside another row").or_default() +=
                u64::from(!names_origins(&said, &rows));
            let replaced =
                request.replaces("period2.csv").accept_suspects(true).run(&mut ledger).unwrap();
            if outcome == "silent" || !is_right(&replaced, &old, &new) {
                let [old, new] = [&old, &new].map(|rows| lines(rows));
                faults.push(format!("seed {seed}, {name}, {outcome}:\n{old}then\n{new}{said:?}"));
            }
        }
    }
    println!("{outcomes:?}");
    assert!(
        faults.is_empty(),
        "{} faults:\n{}",
        faults.len(),
        faults[..faults.len().min(20)].join("\n")
    );
    assert!(outcomes["beside another row"] * 50 <= runs(), "{outcomes:?}");
}

#[test]
fn an_honest_next_file_raises_no_alarm() {
    for seed in 0..runs() / 5 / 5 {
        let dice = &mut Dice::new(1 << 32 | seed);
        let (office, mut ledger, books) = fund(dice);
        for way in 0..5 {
            let mut new = books.period(3);
            if dice.one_in(2) {
                new.iter_mut().filter(|_| dice.one_in(4)).for_each(|row| row.cents += 1_111);
                new.remove(dice.below(new.len()));
            }
            let mut rows = match way {
                0 => (0..3).flat_map(|number| books.period(number)).collect(),
                1 => books.period(2),
                _ => Vec::new(),
            };
            if way == 2 && books.is_payroll && books.kind == KINDS[0] {
                new = books
                    .period(2)
                    .into_iter()
                    .map(|row| Row {
                        kind: "employer_contribution",
                        reference: String::new(),
                        ..row
                    })
                    .collect();
            }
            rows.extend(new.iter().cloned());
            dice.shuffle(&mut rows);
            let name = ["period2.csv", "next.csv"][dice.below(2)];
            let recorded =
                AppendRequest::new([write(&office, name, &rows)]).dry_run(true).run(&mut ledger);
            let recorded =
                recorded.unwrap_or_else(|error| panic!("seed {seed}, way {way}: {error}"));
            assert_eq!(recorded.warnings, [], "seed {seed}, way {way}");
            assert!(is_right(&recorded, &[], &new), "seed {seed}, way {way}");
        }
    }
}
