//! Long files, and files that repeat whole days. Totals are worked out by hand.

use super::suspects::january;
use crate::office::{OPENING, Office, PLAN};

/// One dollar more for each member, from 100.
fn payroll(day: &str, members: u32) -> String {
    (0..members).map(|id| format!("{day},benefit_payment,service,{},,M{id}\n", 100 + id)).collect()
}

#[test]
fn a_year_to_date_file_adds_only_its_new_month_however_it_is_ordered() {
    let office = Office::with(PLAN, OPENING);
    let [july, august, september] =
        ["2020-07-31", "2020-08-31", "2020-09-30"].map(|day| payroll(day, 9_000));
    office.append_rows("july.csv", &july).says_nothing();
    let ytd = office.append_rows("to-august.csv", &format!("{july}{august}"));
    ytd.says_nothing().says("Recorded 9,000 events").says("Skipped 9,000 rows");
    let backward: String =
        format!("{july}{august}{september}").split_inclusive('\n').rev().collect();
    let ytd = office.append_rows("to-september.csv", &backward);
    ytd.says_nothing().says("Recorded 9,000 events").says("Skipped 18,000 rows");
    // Three months of 9,000 × (100 + 9,099) ÷ 2.
    let paid = office.value("2020-09-30");
    crate::office::assert_figures(&paid, &[("flow.benefit_payment", "124186500")]);
}

#[test]
fn a_day_with_the_same_count_and_total_is_not_taken_for_the_same_rows() {
    let office = Office::with(PLAN, OPENING);
    let july = payroll("2020-07-31", 9_000);
    office.append_rows("july.csv", &july).says_nothing();
    // Past the first block, which both files have byte for byte.
    let swapped =
        july.replace(",9000,,M8900", ",9001,,M8900").replace(",9001,,M8901", ",9000,,M8901");
    office.append_rows("again.csv", &swapped).exits(2).says("with 2 rows changed");
}

#[test]
fn a_reversed_row_in_a_repeated_day_stays_reversed() {
    let office = january();
    office.sh("reverse E2.2 --reason Returned").exits(0);
    office.append_rows("copy.csv", super::suspects::JANUARY).exits(0).says("Nothing new");
    office.totals("benefit_payment", "4000");
}

#[test]
fn rows_keep_their_lines_and_text_far_into_a_long_file() {
    let office = Office::with(PLAN, OPENING);
    let row = |id| {
        format!("2020-07-31,refund,{id},M{id},\"{id}, said \"\"Zoë\"\"\r\n{:80}.\"\r\n", "and")
    };
    let rows: String = (1..=20_000).map(row).collect();
    office.write(
        "long.csv",
        format!("date,event,amount,member,memo\r\n{rows}2020-07-31,refund,x,M0,\r\n"),
    );
    office.sh("append long.csv").exits(2).says("long.csv:40002");
    office.write("long.csv", format!("date,event,amount,member,memo\r\n{rows}"));
    office.sh("append long.csv").exits(0);
    let last = office.sh("events --member M20000 --format json").exits(0).json();
    assert_eq!(last["events"][0]["memo"], format!("20000, said \"Zoë\"\n{:80}.", "and"));
    // 20,000 × 20,001 ÷ 2.
    crate::office::assert_figures(&office.value("2020-07-31"), &[("flow.refund", "200010000")]);
}

#[test]
fn the_last_changed_row_of_a_doubtful_file_is_named_too() {
    let office = Office::with(PLAN, OPENING);
    let rows = |amounts: [u32; 3], last_day| {
        format!(
            "2021-01-31,expense,Rent,{}\n2021-01-31,expense,Audit,{}\n{last_day},expense,Legal,{}\n",
            amounts[0], amounts[1], amounts[2]
        )
    };
    office.append_rows("costs.csv", &rows([1210, 3470, 5830], "2021-01-31")).says_nothing();
    let again = office.append_rows("other.csv", &rows([1210, 3490, 5830], "2020-12-15"));
    assert!(
        ["other.csv:3", "other.csv:4"].iter().all(|row| again.err.contains(row)),
        "{}",
        again.err
    );
}

#[test]
fn the_first_rule_that_covers_a_row_wins_whether_it_names_the_cell_or_a_pattern() {
    let office = Office::with(PLAN, OPENING);
    let rule =
        |when: &str, event: &str| format!("[[rule]]\nwhen = {{ {when} }}\nevent = '{event}'\n");
    let rules = [
        rule("Account = 'Éa', Unit = 'x'", "refund"),
        rule("Account = 'b*'", "expense"),
        rule("Unit = 'y'", "other_deduction"),
        rule("Account = ['éa', 'bb', 'c']", "benefit_payment"),
    ];
    office
        .write("map.toml", format!("[columns]\ndate = 'Day'\namount = 'Sum'\n{}", rules.concat()));
    let rows =
        [("ÉA", "X", 1), ("BB", "y", 20), ("éa", "y", 300), ("éa", "z", 4000), ("C", "x", 50000)];
    let rows = rows.map(|(account, unit, sum)| format!("2021-01-31,{account},{unit},{sum}\n"));
    office.write("export.csv", format!("Day,Account,Unit,Sum\n{}", rows.concat()));
    office.sh("append export.csv --map map.toml").exits(0);
    for (kind, total) in [
        ("refund", "1"),
        ("expense", "20"),
        ("other_deduction", "300"),
        ("benefit_payment", "54000"),
    ] {
        office.totals(kind, total);
    }
}
