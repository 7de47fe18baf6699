//! Files that may count money twice. Totals are worked out by hand.

use vested::Decimal;

use crate::office::{OPENING, Office, PLAN, Run};

pub const JANUARY: &str = "\
2021-01-31,benefit_payment,service,1000,,001
2021-01-31,benefit_payment,service,2000,,002
2021-01-31,benefit_payment,service,3000,,003
";

impl Office {
    /// Of every event of a kind, reversals included.
    #[track_caller]
    pub fn totals(&self, kind: &str, expected: &str) {
        let events = self.run(&["events", "--type", kind, "--format", "json"]).exits(0).json();
        let amounts = events["events"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["amount"].as_str().unwrap().parse::<Decimal>().unwrap());
        assert_eq!(amounts.sum::<Decimal>(), expected.parse().unwrap(), "{kind}");
    }

    #[track_caller]
    pub fn suspects_are(&self, expected: &[&str]) {
        let report = self.sh("check --format json").exits(0).json();
        assert_eq!(
            report["suspects"].as_array().unwrap().iter().map(|it| &it["id"]).collect::<Vec<_>>(),
            expected
        );
    }
}

impl Run {
    #[track_caller]
    pub fn says_nothing(self) -> Self {
        assert_eq!((self.code, self.err.as_str()), (0, ""));
        self
    }
}

/// With [`JANUARY`] as commit 2, from `jan.csv`.
pub fn january() -> Office {
    let office = Office::with(PLAN, OPENING);
    office.append_rows("jan.csv", JANUARY).says_nothing();
    office
}

#[test]
fn a_new_version_is_refused_whichever_field_changed() {
    let office = january();
    for (old, new) in [
        ("1000", "1100"),
        ("01-31", "02-02"),
        ("benefit_payment", "refund"),
        ("service", "Pensions"),
        (",00", ","),
        (",00", ",P-"),
        ("002", "002,C7"),
        ("002", "002,,checked"),
    ] {
        let run = office.append_rows("again.csv", &JANUARY.replace(old, new)).exits(2);
        run.says("new version of jan.csv (commit 2)")
            .says("--replaces jan.csv")
            .says("--accept-suspects");
    }
    let run = office.append_rows("again.csv", &JANUARY.replace("2000", "2100")).exits(2);
    let run = run.says("adds 2,100 to benefit_payment; as a correction, 100 to benefit_payment");
    run.says("again.csv:3:")
        .says("recorded: 2021-01-31 benefit_payment 2,000")
        .says("event E2.2, jan.csv:3");
    office.totals("benefit_payment", "6000");
}

#[test]
fn two_versions_in_one_command_are_refused() {
    let office = Office::with(PLAN, OPENING);
    office.write_rows("a.csv", JANUARY);
    office.write_rows("b.csv", &JANUARY.replace("1000", "1100"));
    office.sh("append a.csv b.csv").exits(2).says("append only that one").says("(a.csv:2)");
}

#[test]
fn a_version_that_only_lacks_a_row_names_it() {
    let office = january();
    let run = office.append_rows("again.csv", JANUARY.rsplit_once("2021").unwrap().0).exits(0);
    run.says("Nothing new").says("lacking: 2021-01-31 benefit_payment 3,000").says("E2.3");
}

#[test]
fn accepting_records_the_suspect_rows_and_still_skips_the_held() {
    let office = january();
    office.write_rows("more.csv", &JANUARY.replace("3000", "30"));
    office
        .sh("append more.csv --accept-suspects -m 'Back pay'")
        .says_nothing()
        .says("Accepted 1 suspect row")
        .says("Skipped 2");
    office.totals("benefit_payment", "6030");
    office.sh("events --type accept").says("of E3.1: Back pay");
    office.suspects_are(&[]);
    office.sh("append more.csv").says_nothing().says("Nothing new");
    office.sh("append more.csv --accept-suspects --allow-duplicates").exits(2);
    office.sh("verify").exits(0);
}

#[test]
fn another_employers_equal_row_is_listed_until_it_is_settled() {
    for settle in ["accept E2.3", "accept --commit 2", "reverse E2.3"] {
        let office = Office::with(PLAN, OPENING);
        office.write_rows("police.csv", "2020-06-05,refund,,250\n2020-06-05,refund,,310");
        office.write_rows("fire.csv", "2020-06-05,refund,,250\n2020-06-05,refund,,415");
        office
            .sh("append police.csv fire.csv")
            .exits(0)
            .says("fire.csv:2:")
            .says("police.csv:2")
            .says("E2.3");
        office.totals("refund", "1225");
        office.suspects_are(&["E2.3"]);
        office.sh("append fire.csv police.csv").says_nothing().says("Nothing new");
        office.sh("close 2020 --dry-run").exits(0);
        office.sh("accept E2.2 --reason x").exits(2).says("not a suspect");
        office.sh(&format!("{settle} --reason x")).exits(0);
        office.suspects_are(&[]);
        office.sh("accept E2.3 --reason x").exits(2);
        office.sh("verify").exits(0);
    }
}

#[test]
fn a_suspect_keeps_its_id_behind_skipped_rows_and_reversals() {
    let office = january();
    office.append_rows("fee.csv", "2021-02-01,expense,,25\n2021-02-01,refund,,7").exits(0);
    office.write_rows("jan2.csv", &(JANUARY.replace("3000", "3300") + "2021-02-03,expense,,25"));
    office.sh("append jan2.csv --replaces jan.csv").exits(0).says("jan2.csv:5:");
    office.suspects_are(&["E4.4"]);
    office.sh("events --id E4.4").says("2021-02-03 expense 25");
}

#[test]
fn new_money_goes_through_without_a_word() {
    let office = Office::with(PLAN, OPENING);
    let members = JANUARY.replace("benefit_payment,service", "member_contribution,");
    office.append_rows("payroll.csv", &members).says_nothing();
    office.append_rows("payroll.csv", &members.replace("member_", "employer_")).says_nothing();
    office.append_rows("payroll.csv", &members.replace("01-31", "02-07")).says_nothing();
    office
        .append_rows(
            "ytd.csv",
            &(members.clone()
                + &members.replace("01-31", "02-07")
                + &members.replace("01-31", "02-14")),
        )
        .says_nothing();
    office.totals("member_contribution", "18000");
    office
        .append_rows("checks.csv", "2021-03-01,refund,,700,,A,C1\n2021-03-01,refund,,50,,C,C2")
        .says_nothing();
    office.append_rows("checks2.csv", "2021-03-01,refund,,700,,B,C3").says_nothing();
    office.append_rows("void.csv", "2021-04-01,refund,,-700,,A,C1").says_nothing();
    office.totals("refund", "750");
}

#[test]
fn employers_and_accounts_keep_their_own_rows_and_refs() {
    let office = Office::with(PLAN, OPENING);
    let file = |columns: &str, rest: &str| {
        format!(
            "date,event,amount,ref,{columns}\n2021-01-05,refund,250,1001,{rest}\n2021-01-06,refund,40,,{rest}\n"
        )
    };
    office.write("old.csv", file("whose", "Police"));
    office.sh("append old.csv").exits(0).says("ignored unknown column");
    office.write("old.csv", file("employer", "Police"));
    office.sh("append old.csv").says_nothing().says("Nothing new");
    office.write("a.csv", file("account", "Payroll").replace("01-0", "03-0").replace("1001", "7"));
    office.write(
        "b.csv",
        file("account", "Operating")
            .replace("01-0", "03-0")
            .replace("1001", "7")
            .replace("250", "99"),
    );
    office.sh("append a.csv").says_nothing();
    office.sh("append b.csv").says_nothing();
    office.totals("refund", "719");
}

#[test]
fn a_total_beside_its_details_is_named_in_either_order() {
    for (first, second, named) in
        [("detail", "total", "total.csv:3:"), ("total", "detail", "detail.csv:2:")]
    {
        let office = Office::with(PLAN, OPENING);
        office.write_rows(
            "detail.csv",
            "2021-01-15,member_contribution,,400.10,,1\n2021-01-15,member_contribution,,480.20,,2",
        );
        office.write_rows(
            "total.csv",
            "2021-01-31,member_contribution,,12\n2021-01-31,member_contribution,,880.30",
        );
        office.sh(&format!("append {first}.csv")).says_nothing();
        office.sh(&format!("append {second}.csv")).exits(0).says(named).says("880.30");
    }
}

#[test]
fn a_closing_entry_is_named_by_its_effect_or_its_words() {
    let office = january();
    office.append_rows("a.csv", "2021-06-30,benefit_payment,service,-20").says_nothing();
    office
        .append_rows("b.csv", "2021-06-30,benefit_payment,service,-5980,,,J9")
        .exits(0)
        .says("b.csv:2:")
        .says("closing entry");
    office
        .append_rows("c.csv", "2021-06-30,expense,,-7,,,,Year-end closing entry")
        .exits(0)
        .says("c.csv:2:");
    office.suspects_are(&["E4.1", "E5.1"]);
}

#[test]
fn a_stated_value_under_new_labels_names_the_old_file() {
    let office = Office::with(PLAN, OPENING);
    office
        .append_rows("active.csv", "2020-06-30,liability,active,800\n2020-06-30,normal_cost,,9")
        .says_nothing();
    let run = office
        .append_rows(
            "new.csv",
            "2020-06-30,liability,Retirees,1530000\n2020-06-30,liability,Actives,820",
        )
        .exits(0);
    run.says("new.csv:2:").says("1,530,820").says("1,500,800").says("opening.csv:4");
    office.suspects_are(&["E3.1"]);
}

#[test]
fn a_file_read_another_way_is_not_recorded_again() {
    let office = Office::with(PLAN, OPENING);
    office.write_rows("a.csv", "01/03/2021,refund,,5");
    office.sh("append a.csv --date-order mdy").says_nothing();
    office.sh("append a.csv --date-order dmy").exits(2).says("--replaces a.csv");
}

#[test]
fn the_same_people_with_every_amount_changed_are_not_doubled_in_silence() {
    let office = january();
    let raised = JANUARY.replace("000,,", "050,,");
    office
        .append_rows("a.csv", &raised.replace("service", "Pensions"))
        .exits(2)
        .says("new version of jan.csv");
    for rows in [
        raised.replace("01-31", "02-01"),
        JANUARY.replace("service,", "service,-"),
        JANUARY.repeat(2),
    ] {
        office.write_rows("a.csv", &rows);
        office.sh("append a.csv --dry-run").exits(0).says("3 rows may count money twice");
    }
    office
        .append_rows("health.csv", &JANUARY.replace("service", "health").replace("000,,", "7,,"))
        .says_nothing();
}

#[test]
fn rows_split_in_two_are_named_by_their_sum() {
    let office = Office::with(PLAN, OPENING);
    office
        .append_rows("a.csv", "2021-01-31,refund,,100.01,,1\n2021-01-31,refund,,200,,2")
        .says_nothing();
    let split = "2021-01-31,refund,a,40,,1\n2021-01-31,refund,b,60.01,,1\n2021-01-31,refund,a,90,,2\n2021-01-31,refund,b,110,,2";
    office
        .append_rows("b.csv", split)
        .exits(0)
        .says("b.csv:2: starts 4 rows of refund that add up to 300.01");
}

#[test]
fn a_reissue_and_a_ref_that_is_only_a_word_raise_no_alarm() {
    let office = Office::with(PLAN, OPENING);
    office
        .append_rows("a.csv", "2021-03-01,refund,,700,,A,C1\n2021-03-01,expense,,9,,,ACH")
        .says_nothing();
    office.append_rows("b.csv", "2021-03-03,refund,,-700,,A,C1\n2021-03-03,refund,,700,,A,C2\n2021-04-01,expense,,8,,,ACH").says_nothing();
}
