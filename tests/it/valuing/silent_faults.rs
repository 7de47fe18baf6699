//! Mistakes in a ledger that must be said, and figures that must not be taken for others.

use super::{YEAR, fund};
use crate::office::{OPENING, Office, PLAN, assert_figures};

#[test]
fn active_members_need_a_normal_cost_under_any_label() {
    let labels = [
        ("Police:Active", 1),
        ("Fire actives:Vested", 1),
        ("Current employees", 1),
        ("Non-vested active members", 1),
        ("Police:Inactive", 0),
        ("Non-active members", 0),
        ("Retired employees", 0),
        ("In payment:Beneficiaries of active members", 0),
    ];
    for (label, code) in labels {
        fund("", &format!("2020-06-30,liability,{label},5\n"))
            .run(&["value", "--as-of", "2020-06-30"])
            .exits(code);
    }
}

#[test]
fn a_break_in_the_opening_deferrals_shows_until_they_have_run_off() {
    let years: String =
        (2021..=2023).map(|year| format!("{year}-06-30,investment_income,,0\n")).collect();
    let keys = "assets.method = 'deferred-recognition'\nassets.years = 2\n";
    let office = fund(keys, &format!("2020-06-30,deferred_gain,,-40000,2020\n{years}"));
    for date in ["2021-06-30", "2022-06-30"] {
        office
            .run(&["value", "--as-of", date])
            .exits(1)
            .says("at 2020-06-30 the deferred_gain rows");
    }
    office.value("2023-06-30");
}

#[test]
fn the_opening_year_has_no_deficiency_that_nobody_recorded() {
    let rows = format!("2020-06-30,required_contribution,,90000,2020\n{YEAR}");
    let valuation = fund("accounting.standard = 'gasb-67'\n", &rows).value("2021-06-30");
    assert!(
        valuation["omitted"]["contributions.2020.deficiency"]
            .to_string()
            .contains("no record of fiscal 2020")
    );
}

#[test]
fn a_change_of_benefits_is_not_a_loss() {
    // Without the row, the liability's loss is 65,000.
    let rows = format!("{YEAR}2021-06-30,pension_liability_change,benefit_changes,60000\n");
    assert_figures(
        &fund("", &rows).value("2021-06-30"),
        &[
            ("experience.benefit_change", "60000"),
            ("experience.liability_loss", "5000"),
            ("experience.loss", "35000"),
        ],
    );
}

#[test]
fn text_in_a_file_named_for_another_format_is_warned_of() {
    let office = Office::with_fund("cpfpf");
    for (command, file) in [("value", "v.xlsx"), ("statement", "s.HTML"), ("log", "l.csv")] {
        office.run(&[command, "-o", file]).exits(0).says(&format!("{file} will hold plain text"));
    }
    assert!(!office.run(&["log", "-o", "l.csv", "--format", "csv"]).err.contains("warning"));
    assert!(!office.run(&["log", "-o", "l.txt"]).err.contains("warning"));
}

#[test]
fn a_changed_table_is_shown_where_it_differs() {
    let with_rate_at_95 = |rate| {
        let rates = (50..100).map(|age| format!("{age} = {}", if age == 95 { rate } else { 0.5 }));
        let rates = rates.collect::<Vec<_>>().join(", ");
        format!(
            "[[basis]]\neffective = 2021-06-30\nmortality.default.unisex = {{ rates = {{ {rates} }} }}"
        )
    };
    let office = Office::with(PLAN, OPENING);
    office.write("table.toml", with_rate_at_95(0.25));
    office.run(&["append", "table.toml"]).exits(0);
    office.write("table.toml", with_rate_at_95(0.75));
    office.run(&["append", "table.toml"]).exits(2).says("95 = 0.75").says("95 = 0.25");
}
