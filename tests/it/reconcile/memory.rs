//! Recorded reconciliations, and what the next statement makes of them.

use serde_json::json;

use super::bank::{column, month, with_books};
use crate::office::{OPENING, Office, PLAN};

const RECORD: &[&str] = &["--record", "--allow-outstanding"];
const JSON: &[&str] = &["--allow-outstanding", "--format", "json"];
const PAYROLL: &str =
    "2024-07-01,benefit_payment,,2000,,001\n2024-07-01,benefit_payment,,1500,,002";

#[test]
fn a_check_clears_once_even_if_it_was_written_before_the_record_began() {
    for written in ["2024-07-10", "2024-03-10"] {
        let office = with_books(&format!("{written},refund,,800,,,1001\n2024-08-19,expense,,800"));
        month(&office, 7, 5000, &[(15, "CHECK", "1001", -800)], RECORD).exits(0);
        let report = month(&office, 8, 4200, &[(20, "CHECK", "1001", -800)], JSON).exits(1).json();
        assert_eq!(report["statement_only"][0]["note"], "this check was also paid on 2024-07-15");
        assert_eq!(column(&report, "books_only", "id"), json!(["E2.2"]));
    }
}

#[test]
fn an_event_that_cleared_before_its_date_is_not_expected_again() {
    let office = with_books("2024-08-01,benefit_payment,,900");
    month(&office, 7, 1000, &[(31, "PAYROLL", "", -900)], RECORD).exits(0);
    month(&office, 8, 100, &[(1, "PAYROLL", "", -900)], &[])
        .exits(1)
        .says("1 line on the statement only");
    month(&office, 8, 100, &[], &["--record"]).exits(0).says("Balance per books 100 Difference 0");
}

#[test]
fn a_check_may_take_months_and_a_deposit_may_not() {
    let office =
        with_books("2024-07-30,employer_contribution,,90000\n2024-07-10,refund,,800,,,1001");
    month(&office, 7, 1000, &[], &["--record"]).exits(1).says("Nothing was recorded");
    month(&office, 7, 1000, &[], RECORD).exits(0).says("Recorded as commit 3");
    let report = month(&office, 8, 1000, &[], JSON).exits(1).json();
    assert_eq!(column(&report, "books_only", "status"), json!(["outstanding", "missing"]));
    assert_eq!(column(&report, "books_only", "age_days"), json!([52, 32]));
    month(&office, 8, 1000, &[(19, "CITY", "", 90000)], RECORD).exits(0);
    month(&office, 9, 91000, &[(9, "ACH DEBIT", "", -800)], RECORD).exits(1);
    month(&office, 9, 91000, &[(9, "CHECK", "1001", -800)], &["--record"]).exits(0);
}

#[test]
fn a_gap_an_overlap_and_a_repeat_are_named_and_not_recorded() {
    let office = with_books(PAYROLL);
    let july = [(1, "PAYROLL", "", -3500)];
    month(&office, 7, 9000, &july, RECORD).exits(0);
    month(&office, 7, 9000, &july, RECORD).exits(2).says("already recorded, by commit 3");
    month(&office, 7, 9000, &july, &[]).exits(0).says("already recorded, by commit 3");
    month(&office, 8, 4000, &[], RECORD).exits(1).says("A gap").says("a difference of 1,500");
    month(&office, 9, 5500, &[], RECORD).exits(1).says("A gap").says("--from 2024-08-01");
    month(&office, 7, 9000, &[july[0], (9, "FEE", "", -5)], RECORD).exits(1).says("An overlap");
    month(&office, 6, 9000, &[], RECORD).exits(2).says("comes before");
    let quiet = ["--record", "--from", "2024-08-01"];
    month(&office, 9, 5500, &[], &quiet).exits(0).says("Recorded as commit 4");
}

#[test]
fn reversing_a_cleared_event_brings_its_line_back_until_it_is_replaced() {
    let office = with_books(PAYROLL);
    month(&office, 7, 9000, &[(1, "PAYROLL", "", -3500)], RECORD).exits(0);
    office.run(&["reverse", "E2.2", "--reason", "Wrong member"]).exits(0);
    let report = month(&office, 8, 5500, &[], JSON).exits(1).json();
    let line = &report["statement_only"][0];
    assert_eq!(
        [&line["line"], &line["amount"], &line["description"]],
        ["E3.2", "-1500", "PAYROLL (part of 3,500)"]
    );
    office.append_rows("right.csv", "2024-07-01,benefit_payment,,1500,,003").exits(0);
    month(&office, 8, 5500, &[], RECORD).exits(0).says("Balance per books 5,500 Difference 0");
    month(&office, 9, 5500, &[], RECORD).exits(0);
    office.run(&["reverse", "--commit", "5", "--reason", "Wrong again"]).exits(0);
    month(&office, 10, 5500, &[], RECORD).exits(1).says("(1,500)");
}

#[test]
fn an_event_dated_back_into_a_reconciled_month_is_still_expected() {
    let office = with_books(PAYROLL);
    month(&office, 7, 9000, &[(1, "PAYROLL", "", -3500)], RECORD).exits(0);
    office.append_rows("late.csv", "2024-07-09,expense,,77").exits(0);
    month(&office, 8, 5500, &[], RECORD).exits(1).says("(77) missing");
}

#[test]
fn a_recorded_proof_is_printed_again_as_it_was_and_can_be_reversed() {
    let office = with_books(
        "2024-07-10,refund,,800,,,1001\n2024-07-30,other_income,,50\n2024-07-02,expense,,7",
    );
    month(&office, 7, 1000, &[(2, "FEE", "", -7)], &[RECORD, &["--author", "Ann"]].concat())
        .exits(0);
    month(&office, 8, 993, &[(1, "DEPOSIT", "", 50)], RECORD).exits(0);
    office.run(&["reverse", "E2.1", "--reason", "Never sent"]).exits(0);
    office.run(&["export", "-o", "copy.vested"]).exits(0);
    office.run(&["-L", "copy.vested", "verify"]).exits(0);
    let shown = office.run(&["-L", "copy.vested", "reconcile", "--show", "3", "--format", "json"]);
    // The bank's 993 + 50 - 800, and the books' 1,000 + 50 - 807.
    let proof = ["993", "50", "-800", "243", "1000", "50", "-807", "243", "0"];
    assert_eq!(column(&shown.exits(0).json(), "bank_to_books", "amount"), json!(proof));
    office.run(&["reconcile", "--show", "3"]).says("Recorded by Ann");
    office.run(&["reconcile", "--show", "2"]).exits(2).says("not a reconciliation");
    office.run(&["events", "--commit", "3"]).says("amount: E3.2 with E2.3");

    let reverse =
        |target: &[&str]| office.run(&[&["reverse", "--reason", "Redo"], target].concat());
    reverse(&["--commit", "3"]).exits(2).says("reverse --commit 4");
    reverse(&["E4.2"]).exits(2).says("reversed whole");
    reverse(&["E4.1"]).exits(0);
    reverse(&["--commit", "4"]).exits(2).says("already reversed");
    let listed = office.run(&["reconcile", "--list", "--format", "json"]).exits(0).json();
    assert_eq!(column(&listed, "reconciliations", "status"), json!([null, "reversed"]));
    let again = month(&office, 8, 993, &[(1, "DEPOSIT", "", 50)], &["--record"]);
    again.exits(0).says("Balance per books 1,043 Difference 0");
    office.run(&["verify"]).exits(0);
}

#[test]
fn the_flows_that_an_account_leaves_out_are_remembered() {
    let office = with_books(
        "2024-07-15,investment_income,Unrealized,9\n2024-08-15,investment_income,Unrealized,8",
    );
    month(&office, 7, 10, &[], &["--record", "--except", "investment_income:unrealized"]).exits(0);
    month(&office, 8, 10, &[], &[]).exits(0).says("everything but investment_income:unrealized");
}

#[test]
fn a_person_matches_excludes_and_carries_with_a_reason() {
    let office = with_books(
        "2024-07-01,refund,,60,,,1001\n2024-07-02,other_income,,500\n2024-07-03,expense,,9",
    );
    let july = [(20, "CHECK", "7001", -60), (21, "BANK ERROR", "", -33), (22, "NOT OURS", "", 4)];
    let by_hand = |rows: &str| {
        office.write("matches.csv", format!("lines,events,reason,action\n{rows}"));
        month(&office, 7, 1000, &july, &["--record", "--matches", "matches.csv"])
    };
    by_hand("3,E2.3,Guess,\n9,,None,\n,E2.9,None,\n")
        .exits(2)
        .says("matches.csv:2: the lines come to (60) and the events to (9)")
        .says("no amount on line 9")
        .says("E2.9 is not an open flow");
    by_hand("3,E2.1,,\n").exits(2).says("reason");
    by_hand("3,2.1,A spreadsheet's number,\n").exits(2).says("write it like E2.1");
    by_hand("3,E2.1,Misread,\n3,,Twice,\n").exits(2).says("in an earlier row");
    by_hand("3,E2.1,Misread,\n4,E2.2,Asked the bank,carry\n5,,Another's,\n,E2.3,Petty cash,\n")
        .exits(0);
    month(&office, 7, 1000, &july, &[]).exits(0).says("Misread");
    office.run(&["events", "--commit", "3"]).says("hand: E3.2 with E2.1 - Misread");

    let report = month(&office, 8, 911, &[], JSON).exits(1).json();
    assert_eq!(column(&report, "statement_only", "line"), json!(["E3.3"]));
    assert_eq!(column(&report, "books_only", "id"), json!(["E2.2"]));
    office.write("matches.csv", "lines,reason,action\nE3.3 3,The bank put it back,match\n");
    let august = [(5, "CREDIT", "", 33), (6, "DEPOSIT", "", 500)];
    // 1,000 - 60 + 500 - 9.
    month(&office, 8, 911, &august, &["--record", "--matches", "matches.csv"])
        .exits(0)
        .says("Balance per books 1,431 Difference 0");
    office.run(&["verify"]).exits(0);
}

#[test]
fn each_account_has_its_own_flows_and_its_own_record() {
    let office = Office::with(PLAN, OPENING);
    office.write(
        "books.csv",
        "date,event,amount,account,to_account\n2024-07-01,transfer,2000,Custody,Checking\n\
         2024-07-01,benefit_payment,1900,checking,\n2024-07-02,employer_contribution,9000,custody,\n",
    );
    office.run(&["append", "books.csv"]).exits(0);
    let (paid, received) = ((1, "PAYROLL", "", -1900), (2, "CITY", "", 9000));
    month(&office, 7, 0, &[paid, received], &[]).exits(0);
    month(&office, 7, 0, &[paid], &["--account", "cheking"]).exits(2).says("the accounts are");
    month(&office, 7, 0, &[paid], &["--account", "checking"]).exits(1).says("transfer 1 2,000");
    month(&office, 7, 0, &[(1, "IN", "", 2000), paid], &["--account", "checking", "--record"])
        .exits(0);
    month(&office, 7, 0, &[paid, received], &["--record"]).exits(2).says("say with --account");
    month(
        &office,
        7,
        5000,
        &[(1, "OUT", "", -2000), received],
        &["--account", "CUSTODY", "--record"],
    )
    .exits(0);
    month(&office, 8, 100, &[], &["--account", "checking", "--record"]).exits(0);
}

#[test]
fn what_is_dated_just_before_the_record_is_listed() {
    let office = with_books("2024-07-02,employer_contribution,,5000\n2024-07-20,expense,,10");
    office.write("july.csv", "Date,Description,Amount,Balance\n2024-07-20,FEE,-10,990\n");
    office
        .sh("reconcile july.csv --to 2024-07-31 --record")
        .exits(0)
        .says("5,000 earlier")
        .says("Not looked for: 1 event");
    office.append_rows("late.csv", "2024-06-28,employer_contribution,,7777").exits(0);
    month(&office, 8, 990, &[], &[]).exits(0).says("7,777 earlier");
}

#[test]
fn a_check_is_not_taken_for_an_electronic_payment() {
    let office = with_books(
        "2024-07-03,expense,,640,,,1001,Acme Wire Works\n2024-07-03,expense,,90,,,1002,Actuarial fee",
    );
    month(&office, 7, 1000, &[], JSON).exits(0);
    let lines = [(16, "CHECK", "5002", -200), (29, "RETURNED ACH ACCOUNT CLOSED", "", 200)];
    month(&office, 7, 1000, &lines, &["--allow-outstanding"])
        .exits(1)
        .says("2 lines on the statement only");
}
