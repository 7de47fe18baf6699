//! Reversals, corrections and closed years. Expected amounts are worked out by hand.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::manual::words;
use crate::office::{OPENING, Office, PLAN, Run, assert_figures};

/// E2.1 to E2.4. With them market value at the end of fiscal 2021 is 1,047,000.
pub const YEAR: &str = "\
2020-09-30,benefit_payment,pensions,1000,,M1,P1
2020-09-30,benefit_payment,pensions,2000,,M2,P2
2021-06-30,investment_income,,50000
2021-06-30,liability,in_payment,1400000
";

impl Office {
    /// Runs a command written as in a shell.
    pub fn sh(&self, command: &str) -> Run {
        self.run(&words(command).iter().map(String::as_str).collect::<Vec<_>>())
    }

    #[track_caller]
    fn market_is(&self, as_of: &str, value: &str) {
        assert_figures(&self.value(as_of), &[("market.value", value)]);
    }

    /// Asserts that the command is refused in these words, and records nothing.
    #[track_caller]
    fn refuses(&self, command: &str, words: &str) {
        let before = self.sh("log").out;
        self.sh(command).exits(2).says(words);
        assert_eq!(self.sh("log").out, before);
    }
}

pub fn office() -> Office {
    let office = Office::with(PLAN, OPENING);
    office.append_rows("year.csv", YEAR).exits(0);
    office
}

#[test]
fn a_reversal_adds_events_and_leaves_the_old_report_as_it_was() {
    let office = office();
    let old = office.sh("value --as-of 2021-06-30 --format json").out;
    office.refuses("reverse E2.1", "--reason");
    office.refuses("reverse E2.1 --reason ' '", "say why");
    office.sh("reverse E2.1 --reason twice --dry-run").exits(0).says("Nothing was written");
    office
        .sh("reverse E2.1 E2.2 --reason 'Paid twice' --author Accounts")
        .exits(0)
        .says("commit 3");
    office.market_is("2021-06-30", "1050000");
    assert_eq!(office.sh("value --as-of 2021-06-30 --format json --known-at 2").out, old);
    office.sh("log").says("Accounts 3 Paid twice");
    let events = office.sh("events --member M1 --format json").json();
    assert_eq!(events["events"][0]["status"], "reversed");
    let mirror = &events["events"][1];
    assert_eq!(
        [&mirror["amount"], &mirror["date"], &mirror["reverses"]],
        ["-1000", "2020-09-30", "E2.1"]
    );
    office.sh("verify").exits(0);
}

#[test]
fn nothing_is_reversed_twice() {
    let office = office();
    office.sh("reverse E2.1 E2.1 --reason x").exits(0);
    office.refuses("reverse E2.1 --reason x", "already reversed");
    for reversal in ["E3.1", "E3.2", "3"] {
        office.refuses(&format!("reverse {reversal} --reason x"), "--allow-duplicates");
    }
    office
        .sh("reverse --commit 2 --reason x")
        .exits(0)
        .says("skips E2.1")
        .says("Reversing 3 events");
    office.market_is("2020-12-31", "1000000");
    office.refuses("reverse 2 --reason x", "already reversed");
    office.refuses("reverse E2.2 --reason x", "already reversed");
    office.sh("verify").exits(0);
}

#[test]
fn what_is_not_there_is_refused() {
    let office = office();
    for (target, words) in [
        ("E2.5", "holds 4 events"),
        ("E2.0", "no event"),
        ("E9.1", "last commit is 2"),
        ("9", "names no commit"),
        ("0", "nothing to reverse"),
        ("--commit 2999-01-01", "names no commit"),
        ("1 2", "not an event id"),
        ("E2.1 E2.2 --amount 5", "one money event"),
        ("E1.2 --amount 5", "one money event"),
        ("2 --amount 5", "one money event"),
        ("E2.1 --amount 1,000", "that amount already"),
        ("E2.1 --amount 1.005", "1234.50"),
    ] {
        office.refuses(&format!("reverse {target} --reason x"), words);
    }
}

#[test]
fn a_replacement_is_one_row_or_the_whole_file_or_an_amount() {
    let mended = YEAR.replace(",2000,", ",2500,");
    for replacement in ["--replace row.csv", "--replace year.csv", "--amount 2500"] {
        let office = office();
        office.write_rows("row.csv", mended.lines().nth(1).unwrap());
        office.append_rows("year.csv", &mended).exits(2).says("vested reverse E2.2");
        office
            .sh(&format!("reverse E2.2 --reason x {replacement}"))
            .exits(0)
            .says("3 events as commit 3");
        office.market_is("2021-06-30", "1046500");
        office.append_rows("year.csv", &mended).exits(0).says("Nothing new");
        office.append_rows("year.csv", YEAR).exits(0).says("Nothing new");
        office.sh("verify").exits(0);
    }
}

#[test]
fn a_replacement_that_is_faulty_or_adds_nothing_undoes_nothing() {
    let office = office();
    office.refuses("reverse E2.2 --reason x --replace year.csv", "replaces nothing");
    office.write_rows("bad.csv", "2020-09-31,benefit_payment,,5");
    office.refuses("reverse E2.2 --reason x --replace bad.csv", "bad.csv:2");
    office.write_rows("year.csv", &YEAR.replace(",2000,", ",2500,").replace("1400000", "7"));
    office.refuses("reverse E2.2 --reason x --replace year.csv", "vested reverse E2.4");
    office.write_rows("year.csv", &YEAR.replace(",2000,", ",2500,").replace("50000", "7"));
    office.refuses("reverse E2.2 --reason x --replace year.csv", "vested reverse E2.3");
}

#[test]
fn one_of_several_rows_with_the_same_ref_or_the_same_stated_category_can_be_corrected() {
    let rows = "2020-09-30,refund,,10,,A,BATCH\n2020-09-30,refund,,20,,B,BATCH\n\
                2021-06-30,liability,,300\n2021-06-30,liability,,400\n";
    let office = Office::with(PLAN, OPENING);
    office.append_rows("year.csv", rows).exits(0);
    office.write_rows("year.csv", &rows.replace(",20,", ",25,"));
    office.sh("reverse E2.2 --reason x --replace year.csv").exits(0);
    office.sh("reverse E2.4 --reason x --amount 450").exits(0);
    assert_figures(
        &office.value("2021-06-30"),
        &[("market.value", "999965"), ("liability.total", "750")],
    );
    office.write_rows("two.csv", "2021-06-30,liability,,301\n2021-06-30,liability,,451");
    office.refuses("reverse E2.3 --reason x --replace two.csv", "would add to");
}

#[test]
fn a_reversed_row_stays_reversed_but_a_reversed_commit_may_come_again() {
    let office = office();
    office.sh("reverse E2.1 --reason x").exits(0);
    office.sh("append year.csv").exits(0).says("Nothing new");
    office.sh("reverse 2 --reason x").exits(0);
    office.sh("append year.csv").exits(0).says("Recorded 4 events");
    office.sh("append year.csv").exits(0).says("Nothing new");
    office.market_is("2021-06-30", "1047000");
}

#[test]
fn a_wrong_correction_can_be_mended() {
    let office = office();
    office.write_rows("wrong.csv", &YEAR.replace("50000", "5"));
    office.sh("reverse 2 --reason x --replace wrong.csv").exits(0);
    office.market_is("2021-06-30", "997005");
    office.refuses("reverse 3 --reason x", "would not bring back");
    office.sh("reverse 3 --reason x --replace year.csv").exits(0).says("Reversing 4 events");
    office.market_is("2021-06-30", "1047000");
    assert!(office.sh("events --id E3.2 --format json").json()["events"][0]["status"].is_null());

    office.sh("reverse E4.6 --reason x").exits(0);
    office.market_is("2021-06-30", "1048000");
    office.write_rows("row.csv", YEAR.lines().next().unwrap());
    office.sh("append row.csv --allow-duplicates").exits(0);
    office.market_is("2021-06-30", "1047000");
    office.sh("verify").exits(0);
}

#[test]
fn a_basis_is_corrected_and_put_back() {
    let office = office();
    office.write("new.toml", PLAN.replace("0.10", "0.05"));
    office.sh("append new.toml").exits(2).says("vested reverse E1.2");
    office.sh("reverse E1.2 --reason x --replace new.toml").exits(0);
    assert_figures(&office.value("2021-06-30"), &[("smoothing.interest_on_assets", "55000")]);
    office.sh("reverse E3.2 --reason x --replace plan.toml --allow-duplicates").exits(0);
    assert_figures(&office.value("2021-06-30"), &[("smoothing.interest_on_assets", "110000")]);
}

#[test]
fn a_census_row_is_reversed_and_the_counts_follow() {
    let office = office();
    let census = "date,member,status,annual_amount\n2021-06-30,M1,service,1000\n2021-06-30,M2,service,2000\n";
    office.write("census.csv", census);
    office.sh("append census.csv").exits(0);
    office.write("census.csv", census.replace("2000", "2400"));
    office.refuses("reverse 3 --reason x --date 2021-12-31", "--date is for flows");
    office.sh("reverse 3 --reason x --replace census.csv").exits(0);
    office.sh("diff").exits(1).says("3,000 3,400 400");
    office.write("death.csv", "date,member,change\n2021-08-01,M1,died\n");
    office.sh("append death.csv").exits(0);
    assert_figures(&office.value("2021-12-31"), &[("census.total.count", "1")]);
    office.sh("reverse E5.1 --reason alive").exits(0);
    assert_figures(&office.value("2021-12-31"), &[("census.total.count", "2")]);
    office.sh("verify").exits(0);
}

#[test]
fn a_closed_year_takes_no_entry_until_it_is_reopened() {
    let office = office();
    office.refuses("reopen 2021 --reason x", "not closed");
    office.sh("close 2021").exits(0).says("Commit 3 closes fiscal 2021");
    office.refuses("close 2021", "already");
    office.refuses("reverse 3 --reason x", "vested reopen 2021");
    office.write_rows("late.csv", "2021-01-15,expense,,70");
    office.write_rows("july.csv", "2021-07-01,normal_cost,,70");
    for entry in ["append late.csv", "append july.csv", "reverse E2.1 --reason x"] {
        office.refuses(entry, "which commit 3 closed");
    }
    office.refuses("reverse E1.1 --reason x", "reopen every closed year");
    office.sh("append year.csv").exits(0).says("Nothing new");
    office.refuses("reopen 2021", "--reason");
    office.sh("reopen 2021 --reason 'Late invoice'").exits(0);
    office.refuses("reverse E4.1 --reason x", "vested close 2021");
    office.sh("append late.csv").exits(0);
    office.sh("close 2021").exits(0);
    office.sh("check").exits(0);
}

#[test]
fn a_later_date_corrects_after_a_close_and_keeps_the_year_it_was_for() {
    let office = office();
    office.sh("close 2021").exits(0);
    office.refuses("reverse E2.2 --reason x --date 2020-09-29", "before E2.2");
    office.refuses("reverse E2.4 --reason x --date 2021-08-01", "--date is for flows");
    office.refuses("reverse E1.2 --reason x --date 2021-08-01", "--date is for flows");
    office.sh("reverse E2.2 --reason x --date 2021-08-01 --amount 1500").exits(0);
    office.market_is("2021-06-30", "1047000");
    office.market_is("2021-08-01", "1047500");
    let events = office.sh("events --date 2021-08-01 --fiscal-year 2021 --format json").json();
    assert_eq!(events["events"].as_array().unwrap().len(), 2);
    office.sh("check").exits(0);
    office.sh("verify").exits(0);
}

#[test]
fn a_year_with_a_break_or_a_gap_cannot_be_closed() {
    let office = office();
    office.refuses("close 2023", "is a gap");
    office.refuses("close 21", "such as 2010");
    office.append_rows("statement.csv", "2021-06-30,statement_asset,,1047001").exits(0);
    office.refuses("close 2021", "the statement is 1 higher");
}

#[test]
fn check_names_the_figures_of_a_closed_year_that_an_earlier_change_moved() {
    let office = office();
    office.sh("close 2021").exits(0);
    office.sh("reverse E1.3 --amount 1000040 --reason x").exits(0);
    let report = office.sh("check --format json").exits(1).says("closed by commit 3").json();
    let moved = report["moved_since_close"].as_array().unwrap();
    let market = moved.iter().find(|row| row["figure"] == "market.value").unwrap();
    assert_eq!([&market["recorded"], &market["replayed"]], ["1047000", "1047040"]);
    assert!(moved.iter().all(|row| row["figure"] != "liability.total"));
    office.sh("check --known-at 3").exits(0);
    office.sh("reverse E4.3 --amount 1000000 --reason x").exits(0);
    office.sh("check").exits(0);
}

#[test]
fn two_reversals_of_one_event_at_once_record_one() {
    let office = office();
    let mut codes = std::thread::scope(|scope| {
        let reverse = || office.sh("reverse E2.1 --reason x").code;
        [scope.spawn(reverse), scope.spawn(reverse)].map(|run| run.join().unwrap())
    });
    codes.sort_unstable();
    assert_eq!(codes, [0, 2]);
    office.market_is("2021-06-30", "1048000");
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 4,
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// Against a list of the payments that stand, kept by the test.
    #[test]
    fn any_run_of_corrections_leaves_the_sum_of_what_stands(
        steps in prop::collection::vec((0..3u8, any::<prop::sample::Index>(), 1..999i64), 6),
    ) {
        let office = Office::with(PLAN, OPENING);
        let mut standing: Vec<(usize, usize, i64)> = Vec::new();
        let mut totals = Vec::new();
        for (commit, (action, pick, amount)) in (2..).zip(steps) {
            let amount = amount + 1000 * commit as i64;
            match (action, (!standing.is_empty()).then(|| *pick.get(&standing))) {
                (1, Some(event @ (of, number, _))) => {
                    office.sh(&format!("reverse E{of}.{number} --amount {amount} --reason x")).exits(0);
                    standing.retain(|other| *other != event);
                    standing.push((commit, 3, amount));
                }
                (2, Some((of, 1 | 2, _))) => {
                    office.sh(&format!("reverse {of} --reason x")).exits(0);
                    standing.retain(|other| other.0 != of);
                }
                _ => {
                    let rows = format!("2020-09-30,refund,,{amount}\n").repeat(2);
                    office.append_rows("more.csv", &rows).exits(0);
                    standing.extend([(commit, 1, amount), (commit, 2, amount)]);
                }
            }
            totals.push((commit, standing.iter().map(|event| event.2).sum::<i64>()));
        }
        for (commit, paid) in totals {
            let run = office.sh(&format!("value --as-of 2020-12-31 --format json --known-at {commit}"));
            assert_figures(&run.json(), &[("market.value", &(1_000_000 - paid).to_string())]);
        }
        office.sh("verify").exits(0);
    }
}

#[test]
fn a_new_amount_is_said_to_be_dollars_where_files_are_in_thousands() {
    let plan = PLAN.replace("[plan]", "[plan]\namounts_in = 'thousands'");
    let office = Office::with(&plan, OPENING);
    office.append_rows("fee.csv", "2020-08-01,expense,,6").exits(0);
    office
        .sh("reverse E2.1 --amount 5000 --reason Lower")
        .exits(0)
        .says("the new amount is 5,000 dollars");
    office.totals("expense", "5000");
}
