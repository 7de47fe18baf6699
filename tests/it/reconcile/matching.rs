//! Checks' numbers, returns, voids, and payments in parts.

use serde_json::json;

use super::bank::{column, month, with_books};

const JSON: &[&str] = &["--format", "json"];

#[test]
fn different_check_numbers_never_match_singly_or_in_a_batch() {
    let office = with_books("2024-07-29,expense,,500,,,1002\n2024-07-29,expense,,20,,,Chk #1003");
    for amount in [-500, -520] {
        let lines = [(31, "CHECK", "7777", amount)];
        month(&office, 7, 1000, &lines, &["--allow-outstanding"])
            .exits(1)
            .says("1 line on the statement only");
    }
    month(&office, 7, 1000, &[(31, "CHECK", "", -500), (31, "CHECK", "001003", -20)], &[]).exits(0);
    office.write("ids.csv", "date,reference,description,amount\n2024-07-30,550021,ACH ACME,-520\n");
    office.run(&["reconcile", "ids.csv"]).exits(0);
}

#[test]
fn a_line_with_no_number_goes_to_the_event_that_cannot_wait() {
    let office = with_books("2024-07-10,refund,,500,,,1002\n2024-07-08,expense,,500");
    let report = month(
        &office,
        7,
        1000,
        &[(10, "ACME", "", -500)],
        &["--allow-outstanding", "--format", "json"],
    );
    assert_eq!(column(&report.exits(0).json(), "books_only", "ref"), json!(["1002"]));
}

#[test]
fn a_returned_payment_is_on_both_statements_whether_or_not_they_are_recorded() {
    for options in [&[][..], &["--record"]] {
        let office = with_books(
            "2024-07-01,benefit_payment,,2000,,001\n2024-07-01,benefit_payment,,1500,,002",
        );
        office.run(&["reverse", "E2.2", "--date", "2024-08-12", "--reason", "Returned"]).exits(0);
        month(&office, 7, 9000, &[(1, "PAYROLL", "", -3500)], options).exits(0);
        // Only the record knows that the payment went out, and so must come back.
        month(&office, 8, 5500, &[], &[]).exits(options.len() as i32);
        month(&office, 8, 5500, &[(12, "ACH RETURN", "", 1500)], options).exits(0);
    }
}

#[test]
fn a_void_cancels_its_check_and_the_bank_may_not_pay_it() {
    for written in ["2024-07-10", "2024-05-10"] {
        let office = with_books(&format!(
            "{written},refund,,800,,,1001\n2024-07-28,refund,,-800,,,1001,void\n2024-07-28,refund,,800,,,1005"
        ));
        let reissue = (30, "CHECK", "1005", -800);
        let report = month(&office, 7, 5000, &[reissue], JSON).exits(0).json();
        assert_eq!(column(&report, "to_review", "events"), json!(["E2.1-E2.2"]));
        month(&office, 7, 5000, &[(29, "CHECK", "1001", -800), reissue], &["--allow-outstanding"])
            .exits(1);
        month(&office, 7, 5000, &[reissue], &["--record"]).exits(0);
        month(&office, 8, 4200, &[(2, "CHECK", "1001", -800)], &[]).exits(1);
    }
}

#[test]
fn the_void_of_an_unpaid_check_does_not_explain_a_return() {
    let office = with_books("2024-07-10,refund,,800,,,1001\n2024-07-20,refund,,-800,,,1001");
    let returned = (20, "ACH RETURN", "", 800);
    month(&office, 7, 5000, &[returned], &["--allow-outstanding"]).exits(1);
    month(&office, 7, 5000, &[(12, "CHECK", "", -800), returned], &[]).exits(0);
}

#[test]
fn a_check_voided_before_the_period_is_not_found_by_its_number() {
    let office = with_books(
        "2024-05-10,refund,,800,,,1001\n2024-05-11,refund,,70,,,1002\n2024-05-20,refund,,-70,,,1002",
    );
    office.run(&["reverse", "E2.1", "--date", "2024-06-01", "--reason", "Void"]).exits(0);
    let lines = [(9, "CHECK", "1001", -800), (9, "CHECK", "1002", -70)];
    month(&office, 7, 5000, &lines, &[]).exits(1).says("2 lines on the statement only");
}

#[test]
fn a_payroll_is_paid_as_net_and_tax_but_a_check_is_paid_whole() {
    let lines = [(1, "ACH PENSIONS", "", -3600), (3, "TAX WITHHELD", "", -400)];
    for payroll in [
        "2024-07-01,benefit_payment,,4000",
        "2024-07-01,benefit_payment,,2500,,1\n2024-07-01,benefit_payment,,1500,,2",
    ] {
        let report = month(&with_books(payroll), 7, 9000, &lines, JSON).exits(0).json();
        assert_eq!(column(&report, "to_review", "lines"), json!(["3 4"]));
    }
    month(&with_books("2024-07-01,benefit_payment,,4000"), 7, 9000, &lines, &["--window", "1"])
        .exits(1);
    month(
        &with_books("2024-07-01,refund,,4000,,9,1001"),
        7,
        9000,
        &lines,
        &["--allow-outstanding"],
    )
    .exits(1);
}

#[test]
fn receipts_of_several_days_are_deposited_as_one() {
    let office = with_books(
        "2024-07-08,other_income,,120\n2024-07-09,member_contribution,,35\n2024-07-10,other_income,,7",
    );
    let report = month(&office, 7, 0, &[(10, "DEPOSIT", "", 155)], JSON).exits(1).json();
    assert_eq!(column(&report, "to_review", "events"), json!(["E2.1-E2.2"]));
    assert_eq!(column(&report, "books_only", "amount"), json!(["7"]));
}

#[test]
fn a_line_that_the_bank_takes_back_needs_no_event_but_a_returned_deposit_does() {
    let office = with_books("2024-07-08,other_income,,120");
    let deposit = (8, "DEPOSIT", "", 120);
    let returned = |check| [deposit, (9, "DEBIT", check, -44), (12, "ACH RETURN", check, 44)];
    month(&office, 7, 0, &returned("1001"), &[]).exits(0);
    month(&office, 7, 0, &returned(""), &[]).exits(1);
    office.append_rows("paid.csv", "2024-07-09,refund,,44").exits(0);
    office.run(&["reverse", "E3.1", "--reason", "Returned"]).exits(0);
    month(&office, 7, 0, &returned(""), &[]).exits(0);
    month(&office, 7, 0, &[deposit, (9, "DEBIT", "", -44), (12, "CREDIT", "", 44)], &[]).exits(1);
    month(&office, 7, 0, &[deposit, (12, "RETURNED ITEM", "", -120)], &[]).exits(1);
}

#[test]
fn an_event_later_in_the_month_is_listed_and_is_no_finding() {
    let office = with_books(
        "2024-08-02,expense,,100\n2024-08-28,employer_contribution,,90000\n2024-09-01,expense,,1",
    );
    office.write("early.csv", "date,amount\n2024-08-02,-100\n");
    let report = office.run(&["reconcile", "early.csv", "--format", "json"]).exits(0).json();
    assert_eq!(column(&report, "after_statement", "amount"), json!(["90000"]));
}

#[test]
fn a_payroll_paid_as_net_and_tax_holds_a_payment_that_comes_back_next_month() {
    let office =
        with_books("2024-07-01,benefit_payment,,2000,,001\n2024-07-01,benefit_payment,,1500,,002");
    office.run(&["reverse", "E2.2", "--date", "2024-08-12", "--reason", "Returned"]).exits(0);
    month(&office, 7, 9000, &[(1, "PAYROLL", "", -3100), (2, "TAX", "", -400)], &[]).exits(0);
}

#[test]
fn a_return_and_its_reissue_on_pay_day_are_no_part_of_the_payroll() {
    let office = with_books(
        "2024-07-01,benefit_payment,,-700,,003\n2024-07-01,benefit_payment,,700,,003,1001\n\
         2024-07-01,benefit_payment,,2000,,001\n2024-07-01,benefit_payment,,1500,,002",
    );
    let lines = [(1, "ACH RETURN", "", 700), (1, "PAYROLL", "", -3500)];
    let report = month(&office, 7, 9000, &lines, &["--allow-outstanding", "--format", "json"]);
    assert_eq!(column(&report.exits(0).json(), "books_only", "ref"), json!(["1001"]));
}
