//! What `append` records, skips and refuses.

mod campaign;
mod exports;
mod repeats;
mod suspects;
mod versions;

use crate::office::{OPENING, Office, PLAN, assert_figures};

fn head(office: &Office) -> u64 {
    office.run(&["log", "-n", "1", "--format", "json"]).exits(0).json()["commits"][0]["commit"]
        .as_u64()
        .unwrap()
}

fn paid(office: &Office, amount: &str) {
    assert_figures(&office.value("2021-07-01"), &[("market.deductions", amount)]);
}

#[test]
fn every_bad_row_of_every_file_is_reported_and_nothing_is_written() {
    let office = Office::with(PLAN, OPENING);
    office.write_rows("a.csv", "2021-06-31,expense,,5\n2021-06-30,expense,,5\n2021-06-30,expence,,5\n2021-06-30,appropriation,,5");
    office.write(
        "b.toml",
        "[[basis]]\neffective = 2021-06-30\nintrest = 0.07\nassets.recognition = 20\n",
    );
    let run = office.run(&["append", "a.csv", "b.toml"]).exits(2).says("a.csv:2:").says("a.csv:4:");
    let run = run
        .says("a.csv:5: appropriation has no fiscal_year")
        .says("b.toml:3:")
        .says("did you mean \"interest\"");
    run.says("b.toml:4: assets.recognition is 20").says("5 faults");
    assert_eq!(head(&office), 1);
}

#[test]
fn a_dry_run_shows_the_totals_and_writes_nothing() {
    let office = Office::with(PLAN, OPENING);
    office.write_rows("a.csv", "2021-06-30,expense,,1200.25\n2021-01-31,expense,,34.25");
    office
        .run(&["append", "a.csv", "--dry-run"])
        .exits(0)
        .says("expense 2 1,234.50 2021-01-31 2021-06-30");
    assert_eq!(head(&office), 1);
}

#[test]
fn equal_rows_of_one_file_are_kept_and_an_overlap_adds_only_what_is_new() {
    let office = Office::with(PLAN, OPENING);
    let twice = "2021-03-01,refund,,100\n2021-03-01,refund,,100\n";
    office.append_rows("a.csv", twice).exits(0);
    office.run(&["append", "a.csv", "plan.toml"]).exits(0).says("Nothing new");
    paid(&office, "200");
    // A third equal row, an earlier one, and the same year written out.
    office
        .append_rows("b.csv", &format!("2021-01-01,refund,,7\n{twice}2021-03-01,refund,,100,2021"))
        .exits(0)
        .says("Skipped 2 rows");
    paid(&office, "307");
    office.run(&["append", "a.csv", "--allow-duplicates"]).exits(0);
    paid(&office, "507");
}

#[test]
fn overlapping_files_of_one_append_are_not_doubled_across_blocks_and_years() {
    let office = Office::with(PLAN, OPENING);
    let rows = |range: std::ops::Range<u32>| {
        range.map(|n| format!("202{}-05-01,refund,,1,,M{n},R{n}\n", 1 + n % 2)).collect::<String>()
    };
    office.write_rows("a.csv", &rows(0..12_000));
    office.write_rows("b.csv", &rows(9_000..20_000));
    office.run(&["append", "a.csv", "b.csv"]).exits(0).says("Skipped 3,000 rows");
    office.append_rows("c.csv", &rows(5_000..22_000)).exits(0).says("Skipped 15,000 rows");
    paid(&office, "11000");
    office.run(&["verify"]).exits(0);
}

#[test]
fn a_known_ref_with_other_content_is_refused_in_its_fiscal_year_only() {
    let office = Office::with(PLAN, OPENING);
    office.append_rows("a.csv", "2021-03-01,refund,,100,,,R1").exits(0);
    let run = office.append_rows("b.csv", "2020-09-01,refund,,110,,,R1").exits(2);
    run.says("this row: 2020-09-01 refund 110")
        .says("recorded: 2021-03-01 refund 100")
        .says("a.csv:2");
    office.append_rows("c.csv", "2021-07-01,refund,,110,,,R1").exits(0);
    office.run(&["append", "b.csv", "--allow-duplicates"]).exits(0);
    paid(&office, "210");
}

#[test]
fn an_edited_total_without_a_ref_is_refused() {
    let office = Office::with(PLAN, OPENING);
    office.append_rows("a.csv", "2021-06-30,refund,,100\n2021-06-30,expense,,5").exits(0);
    office
        .append_rows("a.csv", "2021-06-30,refund,,110\n2021-06-30,expense,,5")
        .exits(2)
        .says("event E2.1, a.csv:2");
}

#[test]
fn a_stated_value_is_never_added_to() {
    let office = Office::with(PLAN, OPENING);
    for (date, category) in
        [("2020-06-30", "in_payment"), ("2020-07-01", "In payment:service"), ("2020-06-30", "")]
    {
        office
            .append_rows("again.csv", &format!("{date},liability,{category},9"))
            .exits(2)
            .says("vested reverse E1.5");
    }
    office.run(&["append", "opening.csv", "--allow-duplicates"]).exits(2);
    let subtotal = "2020-06-30,liability,deferred,30\n2020-06-30,liability,deferred:a,10\n2020-06-30,liability,deferred:b,20";
    office.append_rows("subtotal.csv", subtotal).exits(2).says("would count twice");
    office.append_rows("more.csv", "2020-06-30,liability,in_payment_late,9").exits(0);
}

#[test]
fn a_reduction_larger_than_its_appropriation_says_what_to_add() {
    let office = Office::with(PLAN, OPENING);
    let rows = "2020-06-30,appropriation,,100,2021\n2020-06-30,appropriation_reduction,,101,2021";
    office
        .append_rows("cut.csv", rows)
        .exits(2)
        .says("cut.csv:3")
        .says("add the appropriation row with fiscal_year 2021");
}

#[test]
fn values_that_no_valuation_would_read_are_refused() {
    let office = Office::with(PLAN, OPENING);
    office
        .append_rows("a.csv", "2021-03-31,brought_forward,market_value,5")
        .exits(2)
        .says("not a year-end");
    office
        .append_rows("b.csv", "2021-06-30,brought_forward,market value s,5")
        .exits(2)
        .says("did you mean \"market_value\"");
}

#[test]
fn an_edited_basis_is_refused_but_a_further_key_is_not() {
    let office = Office::with(PLAN, OPENING);
    office.write("plan.toml", PLAN.replace("0.10", "0.11"));
    office.run(&["append", "plan.toml"]).exits(2).says("already sets it to 0.1");
    office.write("plan.toml", PLAN.replace("06-30\"", "12-31\""));
    office.run(&["append", "plan.toml"]).exits(2).says("a ledger keeps one year-end");
    office.write("plan.toml", PLAN.replace("0.10", "0.1000") + "assets.discount_receivable = true");
    office.run(&["append", "plan.toml"]).exits(0).says("Recorded 1 event");
}

#[test]
fn a_mistyped_path_is_an_error_and_creates_nothing() {
    let office = Office::new();
    office.write("plan.toml", PLAN);
    office
        .run(&["append", "plan.toml", "-L", "fnud.ledger"])
        .exits(2)
        .says("no ledger at fnud.ledger");
    assert!(!office.path("fnud.ledger").exists());
    office.run(&["init"]).exits(2);
}

#[test]
fn a_row_that_only_says_total_is_not_added_to_the_others() {
    let office = Office::with(PLAN, OPENING);
    let liabilities = "2021-06-30,liability,active,300\n2021-06-30,normal_cost,,10\n2021-06-30,liability,Total,300";
    for rows in [
        liabilities,
        "2020-06-30,liability,Total liability,9",
        "2021-01-31,expense,,4\n2021-01-31,expense,Total,10",
    ] {
        office.append_rows("a.csv", rows).exits(2).says("reads as a total");
    }
    office.append_rows("a.csv", "2021-06-30,liability,Total,9\n2021-06-30,statement_asset,Total return fund,9\n2021-06-30,statement_asset,Cash,1").exits(0);
    office.append_rows("b.csv", "2021-06-30,liability,active,9").exits(2).says("reads as a total");
}

#[test]
fn one_file_may_not_state_a_value_on_both_days_of_a_close() {
    let rows = "2021-06-30,liability,in_payment,9\n2021-07-01,liability,in_payment,9";
    Office::with(PLAN, OPENING).append_rows("a.csv", rows).exits(2).says("keep one of the two");
}

#[test]
fn what_looks_recorded_already_is_skipped_or_warned_of() {
    let office = Office::with(PLAN, OPENING);
    office
        .append_rows(
            "a.csv",
            "2021-04-30,refund,early,100,,007,001001\n2020-06-01,appropriation,,50,2021",
        )
        .exits(0);
    office
        .append_rows("b.csv", "2021-04-30,refund,Early,100,,007,001001")
        .exits(0)
        .says("Nothing new");
    office.append_rows("c.csv", "2021-04-30,refund,early,100,,7,1001").exits(2).says("event E2.1");
    office
        .append_rows("d.csv", "2020-06-15,appropriation,,50,2021")
        .exits(0)
        .says("the same as that of event E2.2");
    office.write("plan.toml", PLAN.replace("amortization.years = 2", ""));
    office.run(&["append", "plan.toml"]).exits(0).says("also sets amortization.years");
}

#[test]
fn correcting_one_row_of_a_batch_does_not_let_in_an_edit_of_another() {
    let office = Office::with(PLAN, OPENING);
    let batch = |first, second| {
        format!("2021-04-30,refund,,{first},,1,J1\n2021-04-30,refund,,{second},,2,J1")
    };
    office.append_rows("a.csv", &batch(100, 200)).exits(0);
    office.write_rows("a.csv", &batch(110, 220));
    office.run(&["reverse", "E2.1", "--replace", "a.csv", "--reason", "x"]).exits(2).says("E2.2");
    office.run(&["reverse", "E2.1", "E2.2", "--replace", "a.csv", "--reason", "x"]).exits(0);
    paid(&office, "330");
}

#[test]
fn a_closed_year_takes_no_statement_dated_the_next_day() {
    let office = Office::with(PLAN, OPENING);
    office.run(&["close", "2020"]).exits(0);
    office.append_rows("a.csv", "2020-07-01,statement_asset,Cash,5").exits(2).says("closed");
}

#[test]
fn a_report_overwrites_no_input_key_or_backup() {
    let office = Office::with(PLAN, OPENING);
    office.run(&["append", "plan.toml", "-o", "./plan.toml"]).exits(2).says("this command reads");
    for (command, holds) in [("keygen", "a private key"), ("export", "an export")] {
        office.run(&[command, "-o", command]).exits(0);
        office.run(&["log", "-o", command]).exits(2).says(holds);
    }
    office.run(&["export", "-o", "export"]).exits(0);
}
