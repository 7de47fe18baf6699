//! What offices put around and between the rows, and rows that do not fit.

use super::read;
use crate::import::{FileKind, Input, classify};

const HEADER: &str = "date,event,amount,memo\n";
const ROWS: &str = "2010-06-30,expense,100,a\n2010-06-30,refund,20.50,b\n";

#[test]
fn titles_and_empty_rows_are_skipped_and_lines_keep_their_numbers() {
    let file = "Fund \"A\", fiscal 2010\r\nRun on:,2010-07-15\r\n\r\n DATE ,Event,Amount (USD),Memo\r\n,-,-,==\r\n\
                2010-06-30,Benefit Payments,1,\"two\r\nlines\"\r\n   \r\n\r\n2010-06-30,other-income,2,\r\n";
    let outcome = read(file).clean();
    let expected =
        ["2010-06-30 benefit_payment 1, memo \"two\\nlines\"", "2010-06-30 other_income 2"];
    assert_eq!(outcome.entries, expected);
    assert_eq!(outcome.lines, [6, 10]);
    assert_eq!(outcome.warnings, [""; 0]);
}

#[test]
fn a_total_row_is_skipped_and_checked() {
    for total in [
        "Total,,{},",
        ",TOTAL:,{},",
        ",,{},Grand total",
        "2010-06-30,Total,{},",
        "Total for June,,{}",
        "Total,{}",
        ",,Total,{}",
    ] {
        let file = |sum| format!("{HEADER}{ROWS}{}\n", total.replace("{}", sum));
        assert_eq!(read(file("120.50")).clean().cents, [10_000, 2_050], "{total}");
        read(file("125")).refuses(&["f:4:", "\"125\"", "add up to 120.50", "difference of 4.50"]);
    }
    assert_eq!(read(format!("{HEADER}{ROWS},,120.50,\n")).clean().cents.len(), 2);
    assert_eq!(
        read(format!("{HEADER}{ROWS},,125,\n")).faults.len(),
        2,
        "it lacks a date and an event"
    );
}

#[test]
fn subtotals_nest_and_a_grand_total_covers_all() {
    let file = |last| {
        format!("{HEADER}{ROWS}Subtotal,,120.50\n{ROWS}Subtotal,,120.50\nGrand Total,,{last}\n")
    };
    assert_eq!(read(file("241")).clean().cents.len(), 4);
    read(file("120.50")).refuses(&["f:8:", "add up to 241"]);
}

#[test]
fn a_row_that_mentions_a_total_is_data_unless_it_is_the_sum() {
    let file = |amount| format!("{HEADER}{ROWS}2010-06-30,expense,{amount},Total for the year\n");
    assert_eq!(read(file("7")).clean().cents, [10_000, 2_050, 700]);
    read(file("120.50")).refuses(&["f:4:", "remove it if it is their total"]);
    read(format!("{HEADER}2010-06-30,expense,5,\n,expense,5,Total disability\n"))
        .refuses(&["date is empty"]);
    let outcome = read(file("120.50").replace(" for the year", "")).clean();
    assert_eq!(outcome.cents, [10_000, 2_050]);
    assert!(outcome.warnings[0].starts_with("f:4: skipped as a total"));
    let lump = format!("{HEADER}{ROWS}2010-06-30,refund,120.50,Lump sum\n");
    assert_eq!(read(lump).clean().cents.len(), 3);
}

#[test]
fn a_footer_is_skipped_unless_it_may_hold_money() {
    let outcome =
        read(format!("{HEADER}{ROWS}Prepared by J. Smith, 7/15/2010\nPage 1 of 1\n")).clean();
    assert_eq!((outcome.cents.len(), outcome.warnings.len()), (2, 2));
    for row in ["2010-06-30 expense 50", "Late fee,50"] {
        assert!(read(format!("{HEADER}{ROWS}{row}\n")).faults[0].starts_with("f:4: date"));
    }
}

#[test]
fn two_equal_payments_are_both_read() {
    let row = "2010-06-30,benefit_payment,100,\n";
    assert_eq!(read(format!("{HEADER}{row}{row}")).clean().cents, [10_000, 10_000]);
}

#[test]
fn a_second_export_may_have_its_own_title_mark_order_and_total() {
    let second = "\u{feff}July export\n\"Amount\",Date,Event\n7,2010-07-31,expense\n7,Total,\n";
    let outcome = read(format!("\u{feff}{HEADER}{ROWS}Total,,120.50\n{second}")).clean();
    assert_eq!(outcome.entries[2..], ["2010-07-31 expense 7"]);
    assert_eq!(outcome.warnings, ["f:5: skipped \"July export\", which is not a row of data"]);
}

#[test]
fn unknown_columns_are_reported_and_slips_refused() {
    let file = |name| format!("date,event,amount,{name}\n2010-06-30,expense,1,x\n");
    assert_eq!(
        read(file("Approved by")).clean().warnings,
        ["f:1: ignored unknown column \"Approved by\""]
    );
    read(file("catagory")).refuses(&["f:1:", "did you mean \"category\""]);
    read(file("Amount")).refuses(&["two columns are named"]);
    read("date,event,amuont\n").refuses(&["no column \"amount\"", "by \"amuont\""]);
    read(ROWS).refuses(&["header row that names date, event, amount"]);
    read("").refuses(&["is empty"]);
}

#[test]
fn every_fault_of_every_row_is_reported_in_one_pass() {
    let outcome = read(format!("{HEADER}2010-13-01,expens,x,\n{ROWS}2010-06-30,expense,,\n"));
    let expected = [
        "f:2: date \"2010-13-01\" is not a date from 1850 to 2199; write it like 2010-06-30",
        "f:2: event \"expens\" is unknown (did you mean \"expense\"?); correct it",
        "f:2: amount \"x\" is not an amount; write it like 1234.50",
        "f:5: amount is empty; fill it in, or remove the row",
    ];
    assert_eq!(outcome.faults, expected);
    assert_eq!(outcome.lines, [3, 4]);
}

#[test]
fn what_would_lose_or_change_money_in_silence_is_refused() {
    let cases = [
        (
            format!("{HEADER}2010-06-30,expense,1,234.50,\n"),
            "f:2:",
            "\"1,234.50\" looks like one amount",
        ),
        (format!("{HEADER}2010-06-30,expense,1,a,b\n"), "f:2:", "more cells than the header"),
        (format!("{HEADER}2010-06-30,expense,1,\"open\n{ROWS}"), "f:2:", "is not closed"),
        (
            format!("{HEADER}2010-06-30,expense,1,\"\n2010-06-30,expense,2,\"\n"),
            "f:2:",
            "takes in the rows",
        ),
        (format!("{HEADER}{ROWS}2010-06-30,expense,12"), "f:4:", "ends in the middle"),
        (format!("2010-06-30,expense,5,\n{HEADER}{ROWS}"), "f:1:", "above the header"),
        (format!("{HEADER}2010-06-30,expense,1,234.50\n"), "f:2:", "one amount or two cells"),
        (format!("($ millions)\n{HEADER}{ROWS}"), "f:1:", "amounts are scaled"),
        (format!("Expenses in $K\n{HEADER}{ROWS}"), "f:1:", "amounts are scaled"),
        (format!("(Dollars in thousands)\n{HEADER}{ROWS}"), "f:1:", "amounts are scaled"),
        (format!("date,event,amount ($000),memo\n{ROWS}"), "f:1:", "amounts are scaled"),
    ];
    for (file, line, reason) in cases {
        read(file).refuses(&[line, reason]);
    }
    let other_separator = read(format!("{HEADER}{ROWS}2010-06-30;expense;5;a b\n"));
    assert!(other_separator.faults[0].starts_with("f:4: date"));
}

#[test]
fn rows_are_held_to_the_limits() {
    read(format!("{HEADER}2010-06-30,expense,1,{}\n", "x".repeat(1 << 20)))
        .refuses(&["f:2:", "longer than 1 MB"]);
    read(format!("{HEADER}2010-06-30,expense,1{}\n", ",".repeat(16_384)))
        .refuses(&["f:2:", "16,384 columns"]);
    let stray = format!("date,event,amount{0}\n2010-06-30,expense,1{0}x\n", ",".repeat(16_381));
    assert!(read(stray).clean().warnings[0].contains("ignored \"x\""));
}

#[test]
fn files_are_told_apart_by_content() {
    let kind = |text: &str| classify(&Input::from_bytes("f", text.as_bytes()), &Default::default());
    assert_eq!(kind("\u{feff}# A fund\r\n[ plan ]\r\nname = 'x'").unwrap(), FileKind::Plan);
    assert_eq!(kind("[[basis]]\neffective = 2010-06-30").unwrap(), FileKind::Plan);
    assert_eq!(kind("Title\nDate;Status;Annual Amount\n").unwrap(), FileKind::Census);
    assert_eq!(kind("date,status,event,amount\n").unwrap(), FileKind::Events);
    for (text, advice) in
        [("as_of,figure,printed\n", "tie-out"), ("[columns]\n", "--map"), ("<html>", "web page")]
    {
        assert!(kind(text).unwrap_err().to_string().contains(advice));
    }
}
