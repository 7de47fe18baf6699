//! Each year's own difference. The fund opens fiscal 2021 with 1,000,000.

use serde_json::{Value, json};

use super::bank::{column, with_books};
use crate::office::Office;

/// Each year has a contribution of 100, and a statement that is 1,000,000 and this much.
fn years(statements: &[(i32, i64)]) -> Office {
    let year = |(year, above): &(i32, i64)| {
        format!(
            "{year}-06-30,member_contribution,,100\n{year}-06-30,statement_asset,,{}\n",
            1_000_000 + above
        )
    };
    with_books(&statements.iter().map(year).collect::<String>())
}

#[track_caller]
fn check(office: &Office, options: &[&str], code: i32) -> Value {
    let mut report =
        office.run(&[&["check", "--format", "json"], options].concat()).exits(code).json();
    report["years"].as_array_mut().unwrap().remove(0);
    report
}

#[test]
fn a_sound_year_is_not_blamed_for_an_earlier_difference() {
    let office = years(&[(2021, 109), (2022, 209), (2023, 1209)]);
    let report = check(&office, &[], 1);
    assert_eq!(column(&report, "years", "status"), json!(["break", "earlier difference", "break"]));
    assert_eq!(column(&report, "years", "difference"), json!(["9", "9", "909"]));
    assert_eq!(column(&report, "years", "own_difference"), json!(["9", "0", "900"]));
    assert_eq!(column(&report, "breaks", "date"), json!(["2021-06-30", "2023-06-30"]));
    office
        .run(&["check"])
        .says("member_contribution 100) may have its decimal point misplaced, as 1,000");
}

#[test]
fn a_difference_that_the_next_year_undoes_is_put_down_to_the_cut_off() {
    let office = years(&[(2021, 137), (2022, 200)]);
    assert_eq!(column(&check(&office, &[], 1), "years", "status"), json!(["break", "ties"]));
    office.run(&["check"]).says("2022-06-30 is out by as much the other way");
}

#[test]
fn differences_within_the_tolerance_are_listed_as_rounding() {
    let office = years(&[(2021, 101), (2022, 203), (2023, 303)]);
    let statuses = |tolerance, code| {
        column(&check(&office, &["--tolerance", tolerance], code), "years", "status")
    };
    assert_eq!(statuses("2", 0), json!(["rounding", "rounding", "earlier difference"]));
    assert_eq!(statuses("1.99", 1), json!(["rounding", "break", "earlier difference"]));
    office.run(&["check", "--tolerance=-1"]).exits(2);
}

#[test]
fn checking_goes_on_from_the_first_statement_after_a_missing_year() {
    let report = check(&years(&[(2021, 100), (2023, 5000), (2024, 5100), (2025, 5250)]), &[], 1);
    let statuses = ["ties", "cannot be valued", "cannot be valued", "ties", "break"];
    assert_eq!(column(&report, "years", "status"), json!(statuses));
    assert_eq!(column(&report, "years", "own_difference"), json!(["0", null, null, "0", "50"]));
}

#[test]
fn a_value_brought_forward_over_flows_shows_what_they_do_not_explain() {
    let office = years(&[(2021, 4000)]);
    office.append_rows("value.csv", "2021-06-30,brought_forward,market_value,1004000").exits(0);
    let report = check(&office, &[], 0);
    assert_eq!(
        [&report["years"][0]["status"], &report["years"][0]["unexplained"]],
        ["brought forward", "3900"]
    );
}

#[test]
fn an_empty_ledger_has_nothing_to_check() {
    let run = Office::new().run(&["check"]).exits(0).says("Nothing to check");
    assert!(!run.out.contains("No breaks"));
}
