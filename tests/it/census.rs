//! Census files in, and the membership out.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::office::{OPENING, Office, PLAN, Run, assert_figures, fixture};

const PEOPLE: &str = "\
date,member,status,sex,birth_date,service,annual_amount
2020-06-30,001,active,M,1965-06-30,25,90000
2020-06-30,002,active,F,1990-01-15,4.5,50000
2020-06-30,003,service,M,1940-06-30,,24000
2020-06-30,004,beneficiary_of_pensioner,F,1935-03-01,,12000
";
const CHANGES: &str = "date,member,change,status,annual_amount,birth_date\n";

fn append(office: &Office, name: &str, text: &str) -> Run {
    office.write(name, text);
    office.run(&["append", name])
}

/// [`PEOPLE`] as commit 2.
fn office() -> Office {
    let office = Office::with(PLAN, OPENING);
    append(&office, "people.csv", PEOPLE).exits(0);
    office
}

fn change(office: &Office, rows: &str) -> Run {
    let padded =
        rows.lines().map(|row| format!("{row}{}\n", ",".repeat(5 - row.matches(',').count())));
    append(office, "changes.csv", &format!("{CHANGES}{}", padded.collect::<String>()))
}

/// [`PEOPLE`] a year on, less those whose ids are in `without`.
fn next_year(without: &[&str]) -> String {
    let rows =
        PEOPLE.lines().filter(|row| !without.iter().any(|id| row.contains(&format!(",{id},"))));
    let text = rows.map(|row| format!("{row}\n")).collect::<String>();
    text.replace("2020-06-30", "2021-06-30").replace(",25,", ",26,").replace(",4.5,", ",5.5,")
}

/// A table's CSV without its header.
#[track_caller]
fn table(office: &Office, name: &str, more: &[&str]) -> Vec<String> {
    let run =
        office.run(&[&["census", "--table", name, "--format", "csv"], more].concat()).exits(0);
    run.out.lines().skip(1).map(String::from).collect()
}

fn moved(office: &Office, as_of: &str) -> Vec<String> {
    let mut lines = table(office, "movements", &["--as-of", as_of]);
    lines.retain(|line| !line.starts_with("opening") && !line.starts_with("closing"));
    lines
}

fn with_census(fund: &str, years: [&str; 2]) -> Office {
    let office = Office::with_fund(fund);
    let [later, earlier] = years.map(|year| fixture(&format!("{fund}/census-{year}.csv")));
    office.run(&["append", &later, &earlier]).exits(0);
    office
}

#[test]
fn the_key_results_have_the_reports_participant_data() {
    let figures = [
        ("census.employed.count", "2844"),
        ("census.employed.annual_amount", "275219752"),
        ("census.in_payment.count", "2818"),
        ("census.total.count", "5662"),
        ("previous.census.employed.count", "3030"),
        ("previous.census.employed.annual_amount", "289980657"),
        ("previous.census.in_payment.count", "2652"),
        ("previous.census.in_payment.annual_amount", "138873702"),
    ];
    assert_figures(&with_census("sprs", ["2011", "2010"]).value("2011-07-01"), &figures);

    let office = with_census("cpfpf", ["2010", "2009"]);
    let figures = [
        ("census.service.count", "32"),
        ("census.service.annual_amount", "441459"),
        ("census.total.count", "396"),
        ("previous.census.total.count", "446"),
    ];
    assert_figures(&office.value("2010-07-01"), &figures);
    assert_eq!(office.value("2016-07-01")["figures"]["census.total.count"], Value::Null);
    assert!(moved(&office, "2010-07-01").contains(&"not_itemised,service,-8".into()));
}

#[test]
fn made_up_members_reproduce_the_published_reconciliation() {
    let office = Office::new();
    let files = ["census-2011.csv", "changes-2011.csv", "plan.toml", "census-2010.csv"]
        .map(|name| fixture(&format!("sprs-members/{name}")));
    let run =
        office.run(&[&["append"], &files.each_ref().map(String::as_str)[..]].concat()).exits(0);
    assert_eq!(run.err, "");
    let published = std::fs::read_to_string(fixture("sprs/status-movements-2011.csv")).unwrap();
    let ours = office.run(&["census", "--table", "movements", "--format", "csv"]).exits(0).out;
    // Within a movement the report has its own order of statuses.
    let movements = |text: &str| {
        text.lines().map(|line| line.split(',').next().unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(movements(&ours), movements(&published));
    assert_eq!(ours.lines().collect::<BTreeSet<_>>(), published.lines().collect::<BTreeSet<_>>());
    office.run(&["census"]).exits(0).says("Opening 2,988 42").says("7 5,662");
    office.run(&["verify"]).exits(0);
}

#[test]
fn an_unchanged_member_costs_nothing_though_age_and_service_advance() {
    let office = Office::with(PLAN, OPENING);
    let file = |date, age, service| {
        format!("date,member,status,age,service,annual_amount\n{date},7,active,{age},{service},1\n")
    };
    append(&office, "a.csv", &file("2020-07-01", 40, 10.25)).exits(0).says("2 events");
    append(&office, "b.csv", &file("2021-06-30", 41, 11.25)).exits(0).says("1 event ");
    assert_eq!(table(&office, "age", &["--as-of", "2020-06-30"]), ["active,40,,,,,1,1,1,1"]);
    assert_eq!(table(&office, "service", &[]), ["active,11,,,,,1,1,1,1"]);
}

#[test]
fn the_tables_agree_with_a_count_by_hand() {
    let office = Office::with(&format!("{PLAN}active.vesting_years = 10\n"), OPENING);
    append(&office, "people.csv", PEOPLE).exits(0);
    assert_eq!(
        table(&office, "actives", &[])[2..4],
        ["vested,1,90000,90000,,", "non_vested,1,50000,50000,,"]
    );
    change(&office, "2021-06-30,001,retired,,60000\n2021-01-10,002,status_changed,inactive\n2020-09-01,004,died").exits(0);
    let membership = [
        "active,0,0,2,140000",
        "inactive,1,50000,0,0",
        "employed,1,50000,2,140000",
        "service,2,84000,1,24000",
        "beneficiary_of_pensioner,0,0,1,12000",
        "in_payment,2,84000,2,36000",
        "total,3,,4,",
    ];
    assert_eq!(table(&office, "membership", &[]), membership);
    let retirees = table(&office, "retirees", &[]);
    assert_eq!(retirees[0], "all,service,2,42000,68.500000,");
    assert_eq!(retirees[2], "new,service,1,60000,56.000000,56.000000");
    // Service stopped on January 10, a little over half a year after it was 4.5.
    assert_eq!(
        table(&office, "age-service", &["--as-of", "2025-06-30"]),
        ["35 to 39,5 to 9,1,50000"]
    );
    assert_eq!(
        table(&office, "sex", &["--as-of", "2020-12-31"])[0],
        "active,1,90000,1,50000,,,2,140000"
    );
    office
        .run(&["census", "--member", "001"])
        .exits(0)
        .says("2021-06-30 service_retirement service 60,000 E3.3 changes.csv:2");
    office
        .run(&["events", "--member", "004", "--type", "died"])
        .exits(0)
        .says("E3.1 2020-09-01 died 004");
    office.run(&["census", "--member", "1"]).exits(2).says("leading zeros");
}

#[test]
fn someone_missing_is_listed_until_a_reason_is_given() {
    let office = office();
    append(&office, "next.csv", &next_year(&["003"]))
        .exits(0)
        .says("1 member missing with no reason given (\"003\")");
    assert_eq!(table(&office, "missing", &[]), ["003,2021-06-30,service,24000"]);
    assert_eq!(moved(&office, "2021-06-30"), ["missing,service,-1"]);
    change(&office, "2021-02-03,003,died").exits(0);
    assert!(table(&office, "missing", &[]).is_empty());
    assert_eq!(moved(&office, "2021-06-30"), ["new_death,service,-1"]);
    assert_eq!(table(&office, "missing", &["--known-at", "3"]).len(), 1);
}

#[test]
fn a_snapshot_may_give_the_reason_itself() {
    let office = office();
    let next =
        next_year(&[]).replace("003,service", "003,Deceased").replace("002,active", "002,left");
    assert_eq!(append(&office, "next.csv", &next).exits(0).err, "");
    assert_eq!(moved(&office, "2021-06-30"), ["terminated,active,-1", "new_death,service,-1"]);
}

#[test]
fn a_death_reported_late_prevails_over_a_snapshot_but_a_raise_does_not() {
    let office = office();
    append(&office, "next.csv", &next_year(&[])).exits(0);
    change(&office, "2021-05-01,003,died\n2021-05-01,001,amount_changed,,95000")
        .exits(0)
        .says("changes.csv:3: the snapshot of 2021-06-30 lists member \"001\" otherwise");
    assert_eq!(
        table(&office, "membership", &["--as-of", "2021-05-01"])[0],
        "active,2,145000,2,140000"
    );
    assert_eq!(
        table(&office, "membership", &[])[..3],
        ["active,2,140000,2,140000", "employed,2,140000,2,140000", "service,0,0,1,24000"]
    );
    append(&office, "later.csv", &next_year(&[]).replace("2021-", "2022-"))
        .exits(2)
        .says("\"003\" is listed on 2022-06-30, but died on 2021-05-01");
    change(&office, "2021-06-30,001,corrected,,95000").exits(0);
    assert_eq!(table(&office, "membership", &[])[0], "active,2,145000,2,140000");
}

#[test]
fn a_change_on_a_years_first_day_belongs_to_the_new_year() {
    let office = office();
    change(&office, "2020-07-01,001,retired,,60000").exits(0);
    assert_figures(&office.value("2020-07-01"), &[("census.active.count", "2")]);
    assert_eq!(
        moved(&office, "2021-06-30"),
        ["service_retirement,active,-1", "service_retirement,service,1"]
    );
    assert_eq!(table(&office, "membership", &[])[0], "active,1,50000,2,140000");
}

#[test]
fn impossible_histories_are_refused() {
    let office = office();
    for (rows, message) in [
        ("2020-08-01,009,died", "changes.csv:2: member \"009\" is in no census"),
        ("2020-08-01,001,joined,,1", "is a member already"),
        ("1930-01-01,004,died", "before their birth on 1935-03-01"),
        ("2019-01-01,004,died", "is not a member until after 2019-01-01"),
        (
            "2020-09-01,004,amount_changed,,1\n2020-08-01,004,died",
            "changes.csv:2: member \"004\" died on 2020-08-01",
        ),
        ("2020-08-01,002,left\n2020-09-01,002,retired,,1", "left on 2020-08-01"),
        ("2020-08-01,003,retired,,1", "is in payment already"),
        ("2020-08-01,001,retired", "annual_amount is empty"),
        ("2020-08-01,001,status_changed,service", "between a salary and an allowance"),
        ("2020-08-01,005,joined,,1,2020-09-01", "is after the row's date"),
        ("2020-08-01,001,retried,,1", "did you mean \"retired\""),
    ] {
        change(&office, rows).exits(2).says(message);
    }
    let next = next_year(&[]);
    for (text, message) in [
        (next.replace(",002,", ",001,"), "next.csv:3: member \"001\" is a duplicate of next.csv:2"),
        (next.replace(",002,", ",,"), "next.csv:3: member is empty"),
        (next.replace("003,service", "003,servce"), "did you mean \"service\""),
        (next.replace(",26,", ",62,"), "is more than the age"),
        (next.replace("24000", "-24000"), "is below zero"),
    ] {
        append(&office, "next.csv", &text).exits(2).says(message);
    }
    assert_eq!(office.run(&["census", "--format", "json"]).exits(0).json()["commit"], 2);
}

#[test]
fn a_file_again_adds_nothing_and_a_different_one_is_refused() {
    let office = office();
    let reordered: Vec<&str> = PEOPLE.lines().take(1).chain(PEOPLE.lines().rev().take(4)).collect();
    append(&office, "again.csv", &reordered.join("\n")).exits(0).says("Nothing new");
    append(&office, "fewer.csv", &reordered[..4].join("\n"))
        .exits(2)
        .says("it also lists member \"001\"");

    let grouped = "date,status,age,count,annual_amount\n2022-06-30,service,70,2,100\n2022-06-30,service,71,1,60\n";
    let actives =
        "date,member,status,annual_amount\n2022-06-30,001,active,5\n2022-06-30,002,active,5\n";
    office.write("grouped.csv", grouped);
    office.write("actives.csv", actives);
    office.run(&["append", "grouped.csv", "actives.csv", "grouped.csv"]).exits(0);
    assert_eq!(table(&office, "sex", &[]), ["active,,,,,2,10,2,10", "service,,,,,3,160,3,160"]);
    for file in ["grouped.csv", "actives.csv"] {
        office.run(&["append", file]).exits(0).says("Nothing new");
    }
    let different = grouped.replace(",60", ",61").replace("06-30", "07-01");
    append(&office, "other.csv", &different)
        .exits(2)
        .says("commit 3 holds a different census for 2022-06-30")
        .says("--replace FILE");

    change(&office, "2022-08-01,001,amount_changed,,6").exits(0);
    change(&office, "2022-07-15,002,left\n2022-08-01,001,amount_changed,,6")
        .exits(0)
        .says("Recorded 1 event")
        .says("Skipped 1 row");
}

#[test]
fn a_status_is_declared_in_the_plan() {
    let office = Office::with(PLAN, OPENING);
    let census = "date,status,count,annual_amount\n2020-06-30,Special Retirement,3,900\n";
    append(&office, "census.csv", census).exits(2).says("[plan.statuses]");
    let declaring = |line| format!("{PLAN}[plan.statuses]\n{line}\n");
    append(&office, "plan.toml", &declaring("special_retirement = 'retired'"))
        .exits(2)
        .says("the status that it is valued as");
    append(&office, "plan.toml", &declaring("total = 'service'"))
        .exits(2)
        .says("has a meaning already");
    office.write("plan.toml", declaring("special_retirement = 'service'"));
    office.run(&["append", "census.csv", "plan.toml"]).exits(0);
    let figures =
        [("census.special_retirement.count", "3"), ("census.in_payment.annual_amount", "900")];
    assert_figures(&office.value("2020-06-30"), &figures);
}

#[test]
fn check_flags_payments_that_the_census_does_not_bear_out() {
    let office = office();
    change(&office, "2020-09-10,004,died\n2020-10-16,001,retired,,60000").exits(0);
    let pay = |rows: &[(&str, &str, u32)]| {
        let rows =
            rows.iter().map(|(day, id, amount)| format!("{day},benefit_payment,,{amount},,{id}\n"));
        office.append_rows("payments.csv", &rows.collect::<String>()).exits(0);
    };
    // Monthly, then for a quarter; a short last month; a short first one.
    pay(&[("2020-07-31", "003", 2000), ("2020-08-31", "003", 2000), ("2020-11-30", "003", 6000)]);
    pay(&[
        ("2020-08-31", "004", 1000),
        ("2020-09-30", "004", 333),
        ("2020-10-31", "001", 2500),
        ("2020-11-30", "001", 5000),
    ]);
    office.append_rows("lump.csv", "2020-12-01,benefit_payment,death benefit,5000,,004").exits(0);
    office.run(&["check"]).exits(0);

    pay(&[
        ("2020-10-31", "004", 1000),
        ("2021-08-31", "004", 1000),
        ("2020-12-31", "3", 2000),
        ("2020-12-31", "002", 10),
    ]);
    pay(&[("2020-12-30", "001", 5000), ("2020-12-31", "001", 5000), ("2020-12-31", "003", 200)]);
    let checked = office.run(&["check", "--format", "json"]).exits(1).json();
    let flags = checked["payments"].as_array().unwrap().iter();
    let flags: Vec<_> = flags
        .map(|flag| ["member", "flag", "amount"].map(|key| flag[key].as_str().unwrap()))
        .collect();
    let expected = [
        ["3", "unknown_member", "2000"],
        ["004", "paid_after_death", "2000"],
        ["002", "not_in_payment", "10"],
        ["001", "out_of_line", "10000"],
        ["003", "out_of_line", "200"],
    ];
    assert_eq!(flags, expected);
}

#[test]
fn a_snapshot_is_replaced_under_a_later_one_and_tried_without_recording() {
    let office = office();
    append(&office, "next.csv", &next_year(&[])).exits(0);
    office.write("fixed.csv", PEOPLE.replace("24000", "42000"));
    office.run(&["append", "fixed.csv"]).exits(2).says("vested reverse E2.1 --replace FILE");
    office.run(&["reverse", "E2.1", "--replace", "fixed.csv", "--reason", "Transposed"]).exits(0);
    assert_eq!(table(&office, "membership", &[])[2], "service,1,24000,1,42000");
    assert_eq!(table(&office, "membership", &["--known-at", "3"])[2], "service,1,24000,1,24000");
    office.run(&["verify"]).exits(0);

    office.write("death.csv", "date,member,change\n2020-06-30,004,died\n");
    let tried = ["value", "--as-of", "2020-06-30", "--with", "death.csv", "--format", "json"];
    assert_figures(&office.run(&tried).exits(0).json(), &[("census.total.count", "3")]);
    assert_figures(&office.value("2020-06-30"), &[("census.total.count", "4")]);
}
