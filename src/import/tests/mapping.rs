//! Other systems' exports, read through a mapping.

use super::{Outcome, read_by};
use crate::error::Result;
use crate::import::{EventReader, Input, ReadOptions};

const LEDGER: &str = include_str!("../../../fixtures/mapping/general-ledger.csv");
const LEDGER_MAPPING: &str = include_str!("../../../fixtures/mapping/general-ledger.toml");

fn options(mapping: &str) -> Result<EventReader> {
    EventReader::mapped(&ReadOptions::default(), &Input::from_bytes("m", mapping.as_bytes()))
}

fn mapped(export: &str, mapping: &str) -> Outcome {
    read_by(export, &options(mapping).unwrap())
}

#[test]
fn debits_and_credits_take_the_events_own_direction() {
    let outcome = mapped(LEDGER, LEDGER_MAPPING).clean();
    let cents =
        [41_288_015, 5_810_460, 6_125_000, 35_000_000, 1_843_210, -121_000, 2_750_000, 950_000];
    assert_eq!(outcome.cents, cents);
    assert_eq!(
        outcome.entries[3],
        "2024-07-08 employer_contribution 350,000, category \"City\", ref \"JE-0703-2\", memo \"City appropriation\", fiscal_year 2025"
    );
    assert_eq!(outcome.warnings, ["f: ignored 7 rows by the rule at m:19"]);
}

#[test]
fn a_row_that_no_rule_covers_is_an_error_and_ignored_rows_count_in_the_total() {
    mapped(&LEDGER.replace(",6100,", ",7100,"), LEDGER_MAPPING).refuses(&[
        "f:18:",
        "no rule covers",
        "Account \"7100\"",
    ]);
    mapped(&LEDGER.replace("470,984.75", "470,984.57"), LEDGER_MAPPING)
        .refuses(&["f:20:", "Credit", "0.18"]);
    mapped(&LEDGER.replace("Journal,", "Batch,"), LEDGER_MAPPING)
        .refuses(&["no column \"Journal\""]);
}

#[test]
fn a_payroll_row_splits_into_an_event_for_each_column() {
    let mapping = r#"
        columns.member = "Emp #"
        constants = { date = 2024-07-31, memo = "July" }
        [[rule]]
        entry = [{ amount = "EE", event = "member_contribution" }, { amount = "ER", event = "Employer contribution" }]
    "#;
    let export = "Emp #,Name,EE,ER\n007,Sumner,10.50,21\n008,Total Recall,,5\n009,Lee,0,0\nTotal,,10.50,26\n";
    let expected = [
        "2024-07-31 member_contribution 10.50, member \"007\", memo \"July\"",
        "2024-07-31 employer_contribution 21, member \"007\", memo \"July\"",
        "2024-07-31 employer_contribution 5, member \"008\", memo \"July\"",
    ];
    assert_eq!(mapped(export, mapping).clean().entries, expected);
    mapped("Emp #,EE,ER\n007,n/a,1\n", mapping).refuses(&["f:2: EE \"n/a\""]);
}

#[test]
fn one_amount_column_may_be_signed_marked_or_have_its_side_beside_it() {
    let cents = |settings: &str, cell: &str| {
        let mapping = format!(
            "columns.amount = 'Net'\nconstants.date = 2024-07-31\ncolumns.event = 'What'\n{settings}"
        );
        mapped(&format!("What,Net,DC\nexpense,{cell}\nother income,{cell}\n"), &mapping)
            .clean()
            .cents
    };
    assert_eq!(cents("", "5,"), [500, 500]);
    assert_eq!(cents("constants.negate = true", "5,"), [-500, -500]);
    assert_eq!(cents("file.positive = 'debit'", "5,"), [500, -500]);
    assert_eq!(cents("file.positive = 'credit'", "5,"), [-500, 500]);
    assert_eq!(cents("file.positive = 'debit'", "5 CR,"), [-500, 500]);
    assert_eq!(cents("columns.side = 'DC'", "5,Cr"), [-500, 500]);
}

#[test]
fn every_fault_in_a_mapping_is_named_with_its_line() {
    let faults = |mapping| options(mapping).err().unwrap().to_string();
    let listed = faults(
        "[columns]\ndat = 'D'\n[constants]\ndate = '03/04/2010'\n[[rule]]\nevent = 'expens'\nignore = true\n",
    );
    for fault in [
        "m:2: key \"dat\" is unknown (did you mean \"date\"?)",
        "m:4: date \"03/04/2010\"",
        "m:5: a rule takes one of",
    ] {
        assert!(listed.contains(fault), "{listed}");
    }
    let listed = faults("[columns]\ndebit = 'D'\n[[rule]]\nignore = true\n[[rule]]\nwhen.A = 1\n");
    for fault in [
        "both debit and credit",
        "no date is given",
        "m:3: this rule has no `when`",
        "m:5: no event",
    ] {
        assert!(listed.contains(fault), "{listed}");
    }
    assert!(
        faults("[columns]\ndate = Posting Date\n")
            .starts_with("m:2: \"date = Posting Date\" is not TOML")
    );
    assert!(faults(&format!("a = {}", "[".repeat(100_000))).contains("is not TOML"));
}
