//! `append --replaces`. Totals are worked out by hand.

use super::suspects::{JANUARY, january};
use crate::office::{OPENING, Office, PLAN, assert_figures};

#[test]
fn only_what_differs_is_reversed_and_other_files_are_left_alone() {
    let office = Office::with(PLAN, OPENING);
    office.write_rows("jan.csv", JANUARY);
    office.write_rows("feb.csv", "2021-02-28,benefit_payment,service,500,,001");
    office.sh("append jan.csv feb.csv").says_nothing();
    office.write_rows("jan2.csv", &JANUARY.replace("1000", "1100").replace("3000,,003", "40,,004"));
    let report =
        office.sh("append jan2.csv --replaces jan.csv --format json").says_nothing().json();
    assert_eq!(
        ["rows_unchanged", "rows_changed", "rows_removed", "rows_added"].map(|key| &report[key]),
        [1, 1, 1, 1]
    );
    let rows = report["difference"].as_array().unwrap();
    assert_eq!(rows.iter().map(|row| &row["effect"]).collect::<Vec<_>>(), ["100", "-3000", "40"]);
    assert_eq!([&rows[0]["reverses"], &rows[1]["reverses"]], ["E2.1", "E2.3"]);
    office.totals("benefit_payment", "3640");
    office.sh("append jan2.csv --replaces jan.csv").says_nothing().says("Nothing new");
    office.sh("verify").exits(0);
}

#[test]
fn a_third_version_replaces_what_stands_of_the_first_two_and_may_go_back() {
    let office = january();
    office.write_rows("v2.csv", &JANUARY.replace("1000", "1100"));
    office.sh("append v2.csv --replaces jan.csv").says_nothing();
    office.write_rows("v3.csv", &JANUARY.replace("1000", "1200").replace("2000", "2020"));
    office.sh("append v3.csv --replaces v2.csv").says_nothing();
    office.totals("benefit_payment", "6220");
    office.sh("append jan.csv --replaces v3.csv").says_nothing();
    office.totals("benefit_payment", "6000");
    office.sh("verify").exits(0);
}

#[test]
fn the_old_version_does_not_come_back_unnoticed() {
    for replace in ["append less.csv --replaces jan.csv", "reverse 2 --reason x --replace less.csv"]
    {
        let office = january();
        office.write_rows("less.csv", JANUARY.split_once('\n').unwrap().1);
        office.sh(replace).says_nothing();
        office.sh("append jan.csv").exits(0).says("old version of less.csv").says("Nothing new");
        office
            .append_rows("ytd.csv", &format!("{JANUARY}2021-03-01,refund,,1"))
            .exits(2)
            .says("ytd.csv:2: was taken out");
        office.totals("benefit_payment", "5000");
    }
}

#[test]
fn a_name_that_fits_several_files_or_none_is_refused() {
    let office = january();
    office.append_rows("jan.csv", &JANUARY.replace("01-31", "02-28")).says_nothing();
    office.write_rows("new.csv", &JANUARY.replace("1000", "1100"));
    office.sh("append new.csv").exits(2).says("--replaces jan.csv@2");
    office
        .sh("append new.csv --replaces jan.csv")
        .exits(2)
        .says("jan.csv@2: 3 events, 2021-01-31")
        .says("jan.csv@3");
    office.sh("append new.csv --replaces jna.csv").exits(2).says("did you mean \"jan.csv\"");
    office.sh("append new.csv plan.toml --replaces jan.csv@2").exits(2).says("by itself");
    office
        .sh("append new.csv --replaces jan.csv@3")
        .exits(2)
        .says("new version of jan.csv (commit 2)");
    office.sh("append new.csv --replaces in/jan.csv@2").says_nothing();
    office.totals("benefit_payment", "12100");
}

#[test]
fn replacing_a_commit_names_the_files_that_go_with_it() {
    let office = Office::with(PLAN, OPENING);
    office.write_rows("jan.csv", JANUARY);
    office.write_rows("feb.csv", "2021-02-28,refund,,500");
    office.sh("append jan.csv feb.csv").says_nothing();
    office.write_rows("new.csv", &JANUARY.replace("1000", "1100"));
    let run = office
        .sh("reverse --commit 2 --reason x --replace new.csv")
        .exits(0)
        .says("feb.csv: is in commit 2 too");
    assert!(!run.err.contains("jan.csv"));
    office.sh("append feb.csv").says_nothing();
    office.totals("refund", "500");
}

#[test]
fn a_closed_year_takes_no_new_version() {
    let office = Office::with(PLAN, OPENING);
    office.sh("close 2020").exits(0);
    office.write_rows("opening.csv", &OPENING.replace("1500000", "1500001"));
    office.sh("append opening.csv --replaces opening.csv").exits(2).says("closed");
}

#[test]
fn stated_values_a_plan_and_a_census_have_versions_too() {
    let office = Office::with(PLAN, OPENING);
    office.write_rows("opening.csv", &OPENING.replace("in_payment,1500000", "Retirees,1600000"));
    office.write("plan.toml", PLAN.replace("0.10", "0.05"));
    office
        .sh("append plan.toml opening.csv --replaces opening.csv --replaces plan.toml")
        .says_nothing();
    assert_figures(&office.value("2020-06-30"), &[("liability.total", "1600000")]);
    let census = "date,member,status,annual_amount\n2020-06-30,A,service,10\n2020-06-30,B,service,20\n2020-06-30,C,service,40\n";
    office.write("census.csv", census);
    office.write("changes.csv", "date,member,change\n2020-08-01,A,died\n2020-08-01,B,died\n");
    office.sh("append census.csv changes.csv").exits(0);
    office.write("census.csv", census.replace("service,20", "service,25"));
    office.sh("append census.csv --replaces census.csv").exits(0);
    office.write("changes.csv", "date,member,change\n2020-08-01,A,died\n2020-08-01,C,died\n");
    office.sh("append changes.csv --replaces changes.csv").exits(0).says("1 row unchanged");
    let valuation = office.value("2020-12-31");
    assert_figures(
        &valuation,
        &[("census.total.count", "1"), ("census.service.annual_amount", "25")],
    );
    office.sh("verify").exits(0);
}

#[test]
fn a_single_correction_is_part_of_its_file() {
    let corrected = JANUARY.replace("1000", "111");
    for (version, total) in [
        (corrected.replace("01-31", "01-15"), "5111"),
        (corrected.split_once('\n').unwrap().1.into(), "5000"),
        (JANUARY.into(), "6000"),
    ] {
        let office = january();
        office.sh("reverse E2.1 --amount 111 --reason x").exits(0);
        office.write_rows("new.csv", &version);
        office.sh("append new.csv --replaces jan.csv").exits(0);
        office.totals("benefit_payment", total);
    }
}

#[test]
fn a_part_or_another_sort_of_file_does_not_replace_a_whole_unnoticed() {
    let office = january();
    office.sh("append jan.csv --replaces plan.toml").exits(2).says("cannot replace plan.toml");
    let run = office
        .append_rows("one.csv", "2021-01-31,benefit_payment,service,1100,,001")
        .exits(2)
        .says("as a correction, 100 to");
    assert!(!run.err.contains("--replaces"));
    office.sh("append one.csv --replaces jan.csv").exits(0).says("lacks 2 rows of jan.csv");
}

#[test]
fn a_new_version_may_name_the_accounts_that_the_old_one_lacked() {
    let office = Office::with(PLAN, OPENING);
    office.append_rows("a.csv", "2021-01-05,refund,,250").says_nothing();
    office.write("a.csv", "date,event,amount,account\n2021-01-05,refund,250,Checking\n");
    office.sh("append a.csv --replaces a.csv").says_nothing().says("1 changed");
    office.totals("refund", "250");
}
