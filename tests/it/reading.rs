//! Files as offices save them, through the commands that read them.

use std::io::Write;
use std::process::Stdio;

use crate::office::{OPENING, Office, PLAN, fixture};

#[test]
fn a_second_export_adds_only_its_late_row_whatever_form_it_is_saved_in() {
    let office = Office::with(PLAN, OPENING);
    let first = "2020-07-14,refund,,1200.5,,007\n2020-07-14,refund,,1200.5,,007\n2020-07-31,expense,,9,,,,Auditor's fee - July";
    office.append_rows("first.csv", first).exits(0).says("Recorded 3 events");
    let second = "\u{feff}Payments\r\nDate;Event;Member;Amount;Memo\r\n14.07.2020;Refund;007;1.200,50\r\n\
                  14.07.2020;Refund;007;1.200,50\r\n20.07.2020;Refund;008;3\r\n31.07.2020;Expense;;9;Auditor’s fee – July\r\n";
    office
        .write("second.txt", second.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    let run = office.run(&["append", "second.txt"]).exits(0);
    run.says("refund 1 3 2020-07-20").says("Recorded 1 event").says("Skipped 3 rows");
}

#[test]
fn the_date_order_comes_from_the_option_or_else_the_plan() {
    let office = Office::with(PLAN, OPENING);
    office.write_rows("a.csv", "03/04/2021,expense,,1");
    office
        .run(&["append", "a.csv"])
        .exits(2)
        .says("a.csv:2: date \"03/04/2021\"")
        .says("--date-order");
    office.write(
        "plan.toml",
        PLAN.replace("[plan]", "\u{feff}[plan]\ndate_order = \"dmy\"").replace('\n', "\r\n"),
    );
    office.run(&["append", "plan.toml", "a.csv", "--dry-run"]).exits(0).says("2021-04-03");
    office
        .run(&["append", "plan.toml", "a.csv", "--date-order", "mdy"])
        .exits(0)
        .says("2021-03-04");
}

#[test]
fn a_workbook_may_come_on_standard_input() {
    let office = Office::new();
    let earlier = ["cpfpf/plan.toml", "cpfpf/fy2007-2009-summary.csv"].map(fixture);
    let mut command = office.command(&["append", &earlier[0], &earlier[1], "-"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
    let workbook = std::fs::read(fixture("workbooks/fy2010.xls")).unwrap();
    child.stdin.take().unwrap().write_all(&workbook).unwrap();
    assert!(child.wait().unwrap().success());
    office.run(&["append", &fixture("cpfpf/fy2010.csv")]).exits(0).says("Skipped 25 rows");
}

#[test]
fn a_mappings_hash_is_recorded_with_the_commit() {
    let office = Office::with(PLAN, OPENING);
    let mapping = fixture("mapping/general-ledger.toml");
    let export = fixture("mapping/general-ledger.csv");
    office.run(&["append", &export]).exits(2).says("--map");
    office.run(&["append", &export, "--map", &mapping]).exits(0).says("ignored 7 rows");
    let hash = blake3::hash(&std::fs::read(&mapping).unwrap()).to_hex();
    office.run(&["log", "--format", "json"]).says("general-ledger.toml").says(&hash);
}

#[test]
fn the_templates_are_readable_once_filled_in_and_never_overwrite() {
    let office = Office::new();
    office.run(&["templates", "t"]).exits(0);
    let header = std::fs::read_to_string(office.path("t/events.csv")).unwrap();
    office.write("t/events.csv", header + "2024-07-01,expense,5\n");
    office.run(&["templates", "t"]).exits(0).says("Kept the existing");
    office.run(&["append", "t/plan.toml", "t/events.csv"]).exits(0).says("expense 1 5");
    let header = std::fs::read_to_string(office.path("t/census.csv")).unwrap();
    office.write("t/census.csv", header + "2024-06-30,007,service,F,1950-01-31,,24000,\n");
    office.run(&["append", "t/census.csv"]).exits(0);
    office.write("export.csv", "Date,Account,Amount\n2024-07-02,5010,7\n2024-07-02,1000,7\n");
    office
        .run(&["append", "export.csv", "--map", "t/mapping.toml"])
        .exits(0)
        .says("benefit_payment 1 7");
}

#[test]
fn a_closed_pipe_is_quiet_and_keeps_the_exit_code() {
    let office = Office::with(PLAN, OPENING);
    office.write("bank.csv", "date,amount\n2020-07-10,5\n");
    for (arguments, code) in
        [(&["events"][..], 0), (&["templates"], 0), (&["reconcile", "bank.csv"], 1)]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = office.command(arguments).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(code), vec![]), "{arguments:?}");
    }
}

#[test]
fn the_page_on_statements_runs() {
    crate::manual::run_page("docs/statements.md");
}

#[test]
fn the_same_books_reconcile_with_each_of_the_banks_formats() {
    let office = Office::with(PLAN, OPENING);
    let rows = "2024-07-01,employer_contribution,,9000\n2024-07-03,refund,,800.25,,,1001\n2024-07-31,other_income,,150";
    office.append_rows("july.csv", rows).exits(0);
    for format in ["ofx", "bai2", "camt053.xml", "mt940"] {
        let text = std::fs::read_to_string(fixture(&format!("statements/july.{format}"))).unwrap();
        office.write("download.txt", &text);
        office.run(&["reconcile", "download.txt"]).exits(0).says("13,349.75");
        office.write("download.txt", text.replace("001001", "007777"));
        office.run(&["reconcile", "download.txt"]).exits(1).says("7777");
    }
}
