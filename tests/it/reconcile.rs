//! Statements against the books, and the likely causes of a break.

mod bank;
mod campaign;
mod matching;
mod memory;
mod monthly;
mod simulation;
mod years;

use serde_json::{Value, json};

use self::bank::{column, with_books};
use crate::office::{OPENING, Office, PLAN, fixture};

#[track_caller]
fn reconcile(office: &Office, lines: &str, options: &[&str], code: i32) -> Value {
    office.write("bank.csv", format!("date,amount,ref,description,balance\n{lines}\n"));
    let arguments = [&["reconcile", "bank.csv", "--format", "json"], options].concat();
    office.run(&arguments).exits(code).json()
}

/// Lines matched by reference, by amount and as batches.
fn matched(report: &Value) -> Value {
    column(report, "matched", "lines")
}

#[test]
fn two_payments_of_100_against_one_in_the_books_match_once() {
    let office = with_books("2020-07-10,benefit_payment,,100");
    let report = reconcile(&office, "2020-07-10,-100\n2020-07-10,-100", &[], 1);
    assert_eq!(matched(&report), json!([0, 1, 0]));
    assert_eq!(column(&report, "statement_only", "line"), json!([3]));
    assert_eq!(report["books_only"], json!([]));
}

#[test]
fn money_in_does_not_match_money_out() {
    let office = with_books("2020-07-10,benefit_payment,,100,,,7");
    let report = reconcile(&office, "2020-07-10,100,7", &[], 1);
    assert_eq!(matched(&report), json!([0, 0, 0]));
    assert_eq!(column(&report, "statement_only", "amount"), json!(["100"]));
    assert_eq!(column(&report, "books_only", "amount"), json!(["-100"]));
}

#[test]
fn a_reference_outranks_the_date_and_an_amount_keeps_to_the_window() {
    let office = with_books(
        "2020-07-02,refund,,100,,,1001\n2020-08-20,refund,,100,,,1002\n2020-08-10,expense,,7",
    );
    let lines = "2020-08-16,-7\n2020-08-20,-100,0001001";
    let report = reconcile(&office, lines, &["--from", "2020-08-01"], 1);
    assert_eq!(matched(&report), json!([1, 0, 0]));
    assert_eq!(column(&report, "books_only", "id"), json!(["E2.3", "E2.2"]));
    assert_eq!(column(&report, "books_only", "status"), json!(["missing", "outstanding"]));
    let wider = ["--from", "2020-08-01", "--window", "6"];
    assert_eq!(matched(&reconcile(&office, lines, &wider, 1)), json!([1, 1, 0]));
    reconcile(&office, lines, &[&wider[..], &["--allow-outstanding"]].concat(), 0);
}

#[test]
fn a_cheque_paid_for_another_amount_is_not_explained_away() {
    let office = with_books("2020-07-10,refund,,54,,,1001\n2020-07-10,expense,,45");
    let report = reconcile(&office, "2020-07-10,-45,1001", &["--new-events", "new.csv"], 1);
    assert_eq!(report["statement_only"][0]["note"], "E2.1 has this ref, for (54) on 2020-07-10");
    assert_eq!(std::fs::read_to_string(office.path("new.csv")).unwrap().lines().count(), 1);
}

#[test]
fn corrections_to_the_new_events_outlive_another_run() {
    let office = with_books("2020-07-10,refund,,54");
    let run =
        || reconcile(&office, "2020-07-10,-54\n2020-07-11,-7", &["--new-events", "new.csv"], 1);
    let read = |name| std::fs::read_to_string(office.path(name)).ok();
    run();
    run();
    assert_eq!(read("new.csv.previous-1"), None);
    let written = read("new.csv");
    for (correction, kept) in [("first", "new.csv.previous-1"), ("second", "new.csv.previous-2")] {
        office.write("new.csv", correction);
        run();
        assert_eq!((read(kept).as_deref(), read("new.csv")), (Some(correction), written.clone()));
    }
}

#[test]
fn a_payroll_run_matches_one_line_even_beside_a_line_the_size_of_one_payment() {
    let payroll: String =
        (0..150).map(|member| format!("2020-07-10,benefit_payment,,100,,{member}\n")).collect();
    let office = with_books(&format!(
        "{payroll}2020-07-10,refund,,30\n2020-07-11,expense,,1,,,B\n2020-07-12,refund,,2,,,B"
    ));
    let report = reconcile(
        &office,
        "2020-07-10,-100\n2020-07-12,-15000\n2020-07-12,-30\n2020-07-13,-3,B",
        &[],
        1,
    );
    assert_eq!(column(&report, "matched", "entries"), json!([0, 1, 152]));
    assert_eq!(column(&report, "statement_only", "amount"), json!(["-100"]));

    let without = "2020-07-10,-30\n2020-07-13,-3,B";
    let unpaid = reconcile(&office, without, &[], 1);
    assert_eq!(column(&unpaid, "books_only", "entries"), json!([150]));
    assert_eq!(column(&unpaid, "books_only", "amount"), json!(["-15000"]));
    assert_eq!(reconcile(&office, without, &["--all"], 1)["books_only"][149]["member"], "149");
    reconcile(&office, without, &["--except", "benefit_payment"], 0);
}

#[test]
fn payments_listed_one_by_one_are_not_taken_for_a_batch() {
    let office = with_books("2020-07-10,refund,,50\n2020-07-10,refund,,50");
    let report = reconcile(&office, "2020-07-10,-100\n2020-07-10,-50\n2020-07-10,-50", &[], 1);
    assert_eq!(column(&report, "statement_only", "amount"), json!(["-100"]));
}

#[test]
fn a_reversed_event_and_its_reversal_cancel_whatever_their_dates() {
    let office = with_books("2020-07-10,refund,,50\n2020-07-10,expense,,8\n2020-07-12,expense,,9");
    office.run(&["reverse", "E2.1", "--reason", "Void", "--date", "2020-09-01"]).exits(0);
    office.run(&["reverse", "E2.2", "--reason", "Slip", "--amount", "80"]).exits(0);
    let lines = "2020-07-10,-80\n2020-07-12,-9";
    assert_eq!(matched(&reconcile(&office, lines, &[], 0)), json!([0, 2, 0]));
    let before = reconcile(&office, lines, &["--known-at", "2"], 1);
    assert_eq!(column(&before, "books_only", "amount"), json!(["-50", "-8"]));
}

#[test]
fn the_statements_own_balances_are_checked_in_either_order() {
    let office = with_books("2020-07-10,refund,,50\n2020-07-10,other_income,,8");
    for lines in
        ["2020-07-10,-50,,,950\n2020-07-10,8,,,958", "2020-07-10,8,,,958\n2020-07-10,-50,,,950"]
    {
        let amounts = column(&reconcile(&office, lines, &[], 0), "proof", "amount");
        assert_eq!(amounts, json!(["1000", "8", "-50", "0", "0", "0", "0", "958", "958", "0"]));
    }
    let jumped = reconcile(&office, "2020-07-10,-50,,,950\n2020-07-11,8,,,938", &[], 1);
    assert_eq!(
        jumped["balance_jumps"],
        json!([{"line": 3, "expected": "958", "stated": "938", "difference": "-20"}])
    );
    let short = reconcile(
        &office,
        "2020-07-10,-50\n2020-07-10,8",
        &["--opening", "-10", "--closing", "1,000"],
        1,
    );
    assert_eq!(short["proof"][9], json!({"item": "Difference", "count": null, "amount": "1052"}));
}

#[test]
fn the_worked_example_reconciles_once_the_banks_fee_is_recorded() {
    let office = Office::with(PLAN, OPENING);
    let [export, mapping, bank] =
        ["general-ledger.csv", "general-ledger.toml", "bank-statement.csv"]
            .map(|name| fixture(&format!("mapping/{name}")));
    office.run(&["append", &export, "--map", &mapping]).exits(0);
    let report = office.run(&["reconcile", &bank, "--new-events", "new.csv", "--format", "json"]);
    let report = report.exits(1).json();
    assert_eq!(matched(&report), json!([1, 4, 1]));
    // In: 61,250 + 350,000 + 1,210 + 27,500. Out: 470,984.75 + 18,432.10 + 9,500.
    let proof =
        ["600000", "439960", "-498916.85", "9500", "0", "0", "-45", "550498.15", "550498.15", "0"];
    assert_eq!(column(&report, "proof", "amount"), json!(proof));
    office.run(&["append", "new.csv"]).exits(0).says("expense 1 45");
    office.run(&["reconcile", &bank]).exits(1).says("0 lines on the statement only, 1 event");
    office.run(&["reconcile", &bank, "--allow-outstanding"]).exits(0).says("Reconciled");
}

#[test]
fn check_names_the_entry_that_would_explain_a_break() {
    // The true year: 1,000,000 + 5,000 - 12,340 - 700 = 991,960.
    let cases = [
        (
            "2021-01-05,expense,,700\n2021-01-05,expense,,700",
            "E2.4 (books.csv:5: 2021-01-05 expense 700) is of that size",
        ),
        ("2021-01-05,expense,,-700", "is half that size, and may have the wrong sign"),
        ("2021-01-05,other_income,,700", "is half that size"),
        ("2021-01-05,expense,,70", "decimal point misplaced, as 700 would close"),
        (
            "2021-07-05,expense,,700",
            "2021-07-05 expense 700) is of that size, and may belong in the year",
        ),
        (
            "2021-01-05,expense,,700\n2021-02-01,refund,,5\n2021-02-01,refund,,6",
            "batch of 2 refund events on 2021-02-01",
        ),
    ];
    let year = |paid: &str, rest: &str| {
        with_books(&format!(
            "2021-06-30,statement_asset,Cash,991960\n2020-09-01,member_contribution,,5000\n2020-10-01,benefit_payment,,{paid}\n{rest}"
        ))
    };
    for (rows, cause) in cases {
        year("12340", rows).run(&["check"]).exits(1).says(cause);
    }
    let transposed = year("13240", "2021-01-05,expense,,700").run(&["check", "--format", "json"]);
    let cause = "E2.3 (books.csv:4: 2020-10-01 benefit_payment 13,240) may have two digits transposed, as 12,340 would close the break";
    assert_eq!(column(&transposed.exits(1).json(), "likely_causes", "cause"), json!([cause]));
}

#[test]
fn the_period_runs_to_the_date_of_a_closing_balance_wherever_that_is_written() {
    let office = with_books("2022-01-04,expense,,40\n2022-01-24,member_contribution,,9000");
    let table = "Date,Description,Amount\n2022-01-04,fee,-40\n";
    for statement in [
        format!(
            "Beginning balance as of 01/01/2022,,1000\nEnding balance as of 01/31/2022,,960\n\n{table}"
        ),
        format!("Beginning balance,,1000\nEnding balance,2022-01-31,960\n{table}"),
        format!("Beginning balance,,1000\n{table},Ending balance as of 2022-01-31,960\n"),
    ] {
        office.write("bank.csv", statement);
        office.run(&["reconcile", "bank.csv"]).exits(1).says("9,000");
    }
}
