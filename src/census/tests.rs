//! Random histories against a plain model: a map from id to record, changed day by day.

use std::collections::BTreeMap;
use std::fmt::Write;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Cause, Census, Walk};
use crate::calendar::Date;
use crate::event::{Record, SourcedRecord};
use crate::history::History;
use crate::import::Input;
use crate::record::{self, CommitInfo, Outcome, Stage};
use crate::{Result, money};

const YEARS: i32 = 4;

/// By id: status, and annual amount in dollars.
type World = BTreeMap<String, (&'static str, i64)>;

struct Ledger {
    history: History,
    _folder: tempfile::TempDir,
}

impl Ledger {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let history = History::create(&folder.path().join("ledger"), "test", &Default::default());
        Self { history: history.unwrap(), _folder: folder }
    }

    fn append(&mut self, texts: &[&str]) -> Result<Outcome> {
        let inputs: Vec<_> =
            texts.iter().map(|text| Input::from_bytes("census.csv", text.as_bytes())).collect();
        record::append(&mut self.history, &inputs, &Default::default(), &CommitInfo::default())
    }

    fn record(&mut self, record: &Record) -> Result<Outcome> {
        record::commit(&mut self.history, &CommitInfo::default(), |_, _, _| {
            let mut stage = Stage::default();
            stage
                .push_records(None, &[SourcedRecord { row: 0, record: record.clone() }])
                .map(|()| stage)
        })
    }

    fn reverse(&mut self, commit: u64) -> Result<Outcome> {
        self.record(&Record::Reversal {
            commit: Some(commit),
            events: Vec::new(),
            reason: "test".into(),
        })
    }

    fn reverse_event(&mut self, id: &str) -> Result<Outcome> {
        self.record(&Record::Reversal {
            commit: None,
            events: vec![id.parse()?],
            reason: "test".into(),
        })
    }

    /// The replay and the head counts must both give `expected`.
    #[track_caller]
    fn assert_holds(&self, date: Date, expected: &World) {
        let fund = self.history.replay(self.history.head()).unwrap();
        let members = Census::new(&fund, &self.history).at(date).unwrap().unwrap();
        let found = members.iter().map(|(key, member)| {
            (members.name(key), (member.valued_as.name(), member.annual_amount / 100))
        });
        let named = expected.iter().map(|(id, record)| (format!("member {id:?}"), *record));
        assert_eq!(found.collect::<World>(), named.collect::<World>(), "at {date}");
        for status in ["active", "service"] {
            let heads = fund.headcounts(date).unwrap().sum(|_, name, _| name == status);
            let amounts =
                || expected.values().filter(|record| record.0 == status).map(|record| record.1);
            let sums = (amounts().count() as i64, amounts().sum::<i64>().into());
            assert_eq!((heads.count, money::dollars(heads.cents)), sums, "{status} at {date}");
        }
    }
}

fn year_end(year: i32) -> Date {
    Date::clamped(2010 + year, 6, 30)
}

fn snapshot(date: Date, world: &World) -> String {
    let rows =
        world.iter().map(|(id, (status, amount))| format!("{date},{id},{status},{amount}\n"));
    format!("date,member,status,annual_amount\n{}", rows.rev().collect::<String>())
}

/// Each year's closing world and its change file, with the world on the day of every change.
#[derive(Default)]
struct Story {
    closings: Vec<World>,
    changes: Vec<String>,
    days: Vec<(Date, World)>,
}

fn story(years: &[Vec<(u8, prop::sample::Index, i64)>]) -> Story {
    let mut world: World = (0..9).map(|number| (format!("0{number}"), ("active", 1000))).collect();
    let mut story = Story { closings: vec![world.clone()], ..Story::default() };
    for (year, moves) in (0..).zip(years) {
        let mut file = String::from("date,member,change,annual_amount\n");
        for (turn, &(what, who, amount)) in (1..).zip(moves) {
            let date = year_end(year).plus_days(turn * 30);
            let mut id = world.keys().nth(who.index(world.len())).unwrap().clone();
            let change = match (what, world[&id].0) {
                (0, _) if world.len() > 1 => world.remove(&id).map(|_| "died"),
                (1, _) if world.len() > 1 => world.remove(&id).map(|_| "left"),
                (2, "active") => world.insert(id.clone(), ("service", amount)).map(|_| "retired"),
                (3, status) => world.insert(id.clone(), (status, amount)).map(|_| "amount_changed"),
                _ => None,
            };
            if change.is_none() {
                id = format!("N{year}{turn}");
                world.insert(id.clone(), ("active", amount));
            }
            writeln!(file, "{date},{id},{},{amount}", change.unwrap_or("joined")).unwrap();
            story.days.push((date, world.clone()));
        }
        story.closings.push(world.clone());
        story.changes.push(file);
    }
    story
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 6, max_shrink_iters: 0, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_date_reads_rightly_whatever_the_order_of_recording(
        years in prop::collection::vec(prop::collection::vec((0u8..5, any::<prop::sample::Index>(), 1i64..99_999), 1..9), YEARS as usize),
        order in Just((0..=YEARS).collect::<Vec<_>>()).prop_shuffle(),
        undone in 1..=YEARS,
    ) {
        let (story, mut ledger) = (story(&years), Ledger::new());
        let file = |year: i32| snapshot(year_end(year), &story.closings[year as usize]);
        let mut commits = BTreeMap::new();
        for &year in &order {
            commits.insert(year, ledger.append(&[&file(year)]).unwrap().commit.unwrap());
            commits.keys().for_each(|&year| ledger.assert_holds(year_end(year), &story.closings[year as usize]));
        }

        ledger.reverse(commits[&undone]).unwrap();
        for year in 0..=YEARS {
            let in_force = if year == undone { year - 1 } else { year };
            ledger.assert_holds(year_end(year), &story.closings[in_force as usize]);
        }

        let changes: Vec<&str> = story.changes.iter().rev().map(String::as_str).collect();
        prop_assert!(ledger.append(&changes).unwrap().warnings.is_empty());
        story.days.iter().for_each(|(date, world)| ledger.assert_holds(*date, world));
        prop_assert!(ledger.append(&[&file(undone)]).unwrap().commit.is_some());
        let all: Vec<String> = (0..=YEARS).map(file).chain(story.changes.clone()).collect();
        prop_assert!(ledger.append(&all.iter().map(String::as_str).collect::<Vec<_>>()).unwrap().commit.is_none());

        let fund = ledger.history.replay(ledger.history.head()).unwrap();
        let period = Walk::through(Census::new(&fund, &ledger.history), year_end(YEARS)).between(year_end(0), year_end(YEARS)).unwrap().unwrap();
        for (cause, word) in [(Cause::Died, ",died,"), (Cause::Retired, ",retired,"), (Cause::Joined, ",joined,"), (Cause::Missing, ",missing,")] {
            let moved = period.movements.iter().filter(|movement| movement.cause == cause).count();
            prop_assert_eq!(moved, story.changes.concat().matches(word).count(), "{:?}", cause);
        }
        ledger.history.verify().unwrap();
    }
}

fn world(amounts: &[(&str, i64)]) -> World {
    amounts.iter().map(|(id, amount)| (id.to_string(), ("active", *amount))).collect()
}

#[track_caller]
fn assert_refused(outcome: Result<Outcome>, message: &str) {
    let error = outcome.err().expect("it was recorded").to_string();
    assert!(error.contains(message), "{error}");
}

#[test]
fn reversing_one_event_of_a_snapshot_leaves_the_next_snapshot_as_filed() {
    let mut ledger = Ledger::new();
    let (first, second) = (world(&[("A", 1), ("B", 2)]), world(&[("A", 5), ("C", 3)]));
    ledger.append(&[&snapshot(year_end(0), &first)]).unwrap();
    ledger.append(&[&snapshot(year_end(1), &second)]).unwrap();
    ledger.append(&[&snapshot(year_end(2), &second)]).unwrap();
    // After the snapshot itself come A's change, B's absence and C's arrival.
    for (event, left) in [
        ("E2.2", world(&[("A", 1), ("C", 3)])),
        ("E2.3", world(&[("A", 1), ("B", 2), ("C", 3)])),
        ("E2.4", first.clone()),
    ] {
        ledger.reverse_event(event).unwrap();
        ledger.assert_holds(year_end(1), &left);
        ledger.assert_holds(year_end(2), &second);
    }
    assert!(ledger.append(&[&snapshot(year_end(1), &second)]).unwrap().commit.is_none());
}

#[test]
fn a_reversal_may_not_strand_a_later_change_or_touch_a_closed_year() {
    let mut ledger = Ledger::new();
    let first = world(&[("A", 1), ("B", 2)]);
    let death = "date,member,change\n2010-09-01,B,died\n";
    ledger.append(&[&snapshot(year_end(0), &first)]).unwrap();
    ledger.append(&[death]).unwrap();
    assert_refused(ledger.reverse(1), "would make event E2.1 impossible");

    ledger.record(&Record::Close { fiscal_year: 2011, figures: Vec::new() }).unwrap();
    assert_refused(ledger.reverse_event("E2.1"), "fiscal 2011");
    assert_refused(ledger.append(&[&death.replace(",B,", ",A,")]), "fiscal 2011");
    assert_refused(
        ledger.append(&[&snapshot(year_end(1).plus_days(1), &world(&[("A", 1)]))]),
        "fiscal 2011",
    );

    ledger.record(&Record::Reopen { fiscal_year: 2011, reason: "test".into() }).unwrap();
    ledger.reverse_event("E2.1").unwrap();
    assert!(ledger.append(&[death]).unwrap().commit.is_none());
    ledger.assert_holds(year_end(1), &first);
}

#[test]
fn a_grouped_row_that_is_reversed_may_be_replaced_once() {
    let mut ledger = Ledger::new();
    let file = |amount| {
        format!(
            "date,status,age,annual_amount\n2010-06-30,service,70,100\n2010-06-30,service,71,{amount}\n"
        )
    };
    ledger.append(&[&file(20)]).unwrap();
    ledger.reverse_event("E1.2").unwrap();
    assert_eq!(ledger.append(&[&file(30)]).unwrap().index.events(), 1);
    assert_refused(ledger.append(&[&file(40)]), "a different census");
    let heads =
        ledger.history.replay(3).unwrap().headcounts(year_end(0)).unwrap().sum(|_, _, _| true);
    assert_eq!((heads.count, heads.cents), (2, 13_000));
}

#[test]
fn verify_finds_head_counts_that_are_not_those_of_the_events() {
    let mut ledger = Ledger::new();
    ledger.append(&["date,status,count,annual_amount\n2010-06-30,service,2,100\n"]).unwrap();
    let again = ledger.history.index(1).headcounts.clone();
    record::commit(&mut ledger.history, &CommitInfo::default(), |_, _, _| {
        let mut stage = Stage::default();
        let record = Record::Reopen { fiscal_year: 2000, reason: "test".into() };
        stage.push_records(None, &[SourcedRecord { row: 0, record }])?;
        stage.push_headcounts(again.clone()).map(|()| stage)
    })
    .unwrap();
    let error = ledger.history.verify().unwrap_err().to_string();
    assert!(error.contains("commit 2") && error.contains("head counts"), "{error}");
}
