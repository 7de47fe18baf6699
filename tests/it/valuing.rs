//! Valuations of a small fund, against figures worked out by hand.

mod conventions;
mod formulas;
mod silent_faults;
mod units;

use crate::office::{OPENING, Office, PLAN, assert_figures, figure};

const YEAR: &str = "\
2021-06-30,employer_contribution,,100000
2021-06-30,benefit_payment,,300000
2021-06-30,investment_income,,50000
2021-06-30,liability,in_payment,1400000
";

fn fund(more_basis: &str, rows: &str) -> Office {
    Office::with(&format!("{PLAN}{more_basis}"), &format!("{OPENING}{rows}"))
}

#[test]
fn a_year_end_follows_the_methods_line_by_line() {
    // Expected 1,100,000 − 200,000 + 110,000 − 10,000; a fifth of the gap to 850,000 is recognized.
    // ä = 1 + 1/1.1, so 430,000 ÷ ä = 225,238.
    assert_figures(
        &fund("", YEAR).value("2021-07-01"),
        &[
            ("market.value", "850000"),
            ("smoothing.expected", "1000000"),
            ("smoothing.value", "970000"),
            ("funding.unfunded", "430000"),
            ("funding.contribution", "247762"),
            ("experience.expected_unfunded", "335000"),
            ("experience.investment_loss", "30000"),
            ("experience.liability_loss", "65000"),
            ("arc.total", "272538"),
        ],
    );
}

#[test]
fn any_other_year_end_gives_the_same_figures() {
    let june = fund("", YEAR).value("2021-07-01");
    for (year_end, next_day) in [("12-31", "2022-01-01"), ("03-31", "2021-04-01")] {
        let moved = |text: &str| text.replace("06-30", year_end);
        let office = Office::with(&moved(PLAN), &moved(&format!("{OPENING}{YEAR}")));
        assert_eq!(office.value(next_day)["figures"], june["figures"]);
    }
}

#[test]
fn on_a_years_first_day_a_certified_result_is_last_years_and_a_flow_is_the_new_years() {
    let rows = YEAR.replace("2021-06-30,liability", "2021-07-01,liability")
        + "2021-07-01,benefit_payment,,7\n";
    let valuation = fund("", &rows).value("2021-07-01");
    assert_eq!(valuation["as_of"], "2021-06-30");
    assert_figures(&valuation, &[("liability.total", "1400000"), ("market.value", "850000")]);
}

#[test]
fn an_interim_valuation_takes_the_part_of_the_year_gone() {
    let rows = "2020-06-30,appropriation,,90000,2021\n2020-08-01,employer_contribution,,40000,2021\n2020-08-31,benefit_payment,,60000\n";
    // September 11 is 73 days in: a fifth of the year.
    let valuation = fund("", rows).value("2020-09-11");
    assert_eq!(valuation["interim"], true);
    assert_figures(
        &valuation,
        &[
            ("market.receivable", "50000"),
            ("smoothing.interest_on_assets", "22000"),
            ("smoothing.interest_on_cash_flow", "-200"),
            ("smoothing.adjustment", "-4872"),
            ("liability.total", "1469400"),
        ],
    );
    assert!(valuation["figures"].get("funding.contribution").is_none());
}

#[test]
fn an_interim_valuation_says_when_the_years_flows_are_not_recorded() {
    fund("", "")
        .run(&["value", "--as-of", "2020-12-31"])
        .exits(0)
        .says("Interim valuation")
        .says("not yet recorded");
}

#[test]
fn with_dated_flows_interim_assets_run_into_the_year_end() {
    let office = fund(
        "assets.timing = \"dated\"",
        &YEAR
            .replace("2021-06-30,e", "2020-10-01,e")
            .replace("2021-06-30,b", "2021-02-01,b")
            .replace("2021-06-30,i", "2021-03-01,i"),
    );
    let [eve, end] =
        ["2021-06-29", "2021-06-30"].map(|date| figure(&office.value(date), "smoothing.value"));
    // One more day's interest and recognition.
    assert!((end - eve).abs() < 300.into(), "{eve} to {end}");
}

#[test]
fn a_closed_period_counts_down_from_the_basis_that_closes_it_and_stays_at_its_floor() {
    let closing = "[[basis]]\neffective = 2020-06-30\namortization.years = 5\n\
                   [[basis]]\neffective = 2022-07-01\namortization.period = \"closed\"\namortization.floor_years = 3\n\
                   [[basis]]\neffective = 2023-06-30\namortization.period = \"closed\"\n";
    let rows: String =
        (2021..=2026).map(|year| format!("{year}-06-30,investment_income,,1\n")).collect();
    let office = fund(closing, &rows);
    let years =
        (2021..=2026).map(|year| figure(&office.value(&format!("{year}-07-01")), "funding.years"));
    assert_eq!(years.collect::<Vec<_>>(), [5, 5, 4, 3, 3, 3].map(Into::into));
}

#[test]
fn a_surplus_offsets_the_normal_cost_unless_the_plan_forbids_it() {
    let rows = YEAR.replace("1400000", "949000") + "2021-06-30,normal_cost,,20000\n";
    // −21,000 ÷ ä = −11,000.
    assert_figures(&fund("", &rows).value("2021-07-01"), &[("funding.contribution", "9900")]);
    let kept = fund("contribution.surplus_offset = false", &rows).value("2021-07-01");
    assert_figures(&kept, &[("funding.contribution", "22000")]);
}

#[test]
fn a_break_prints_in_full_exits_1_and_is_carried_until_a_statement_clears_it() {
    let office = fund(
        "",
        &format!("{YEAR}2021-06-30,statement_asset,Cash,850000.01\n2022-06-30,expense,,5\n"),
    );
    office
        .run(&["value", "--as-of", "2021-07-01"])
        .exits(1)
        .says("BREAK")
        .says("0.01 higher")
        .says("247,762");
    office.run(&["value", "--as-of", "2022-07-01"]).exits(1).says("at 2021-06-30 the statement");
    office.run(&["check"]).exits(1).says("1 break.");
    office.append_rows("statement.csv", "2022-06-30,statement_asset,Cash,849995").exits(0);
    office.value("2022-07-01");
}

#[test]
fn an_active_liability_with_no_normal_cost_is_a_break_and_gives_no_contribution() {
    let run = fund("", &YEAR.replace("in_payment", "active")).run(&[
        "value",
        "--as-of",
        "2021-07-01",
        "--format",
        "json",
    ]);
    let valuation = run.exits(1).says("append a normal_cost row dated 2021-06-30").json();
    assert!(valuation["figures"].get("funding.contribution").is_none());
    assert!(valuation["omitted"]["funding.contribution"].is_string());
}

#[test]
fn a_gap_year_and_a_missing_basis_are_refused_with_what_to_add() {
    let office = fund("", &YEAR.replace("2021", "2022"));
    office
        .run(&["value", "--as-of", "2022-07-01"])
        .exits(2)
        .says("fiscal 2021 is a gap")
        .says("brought_forward");
    office.run(&["check"]).exits(1).says("fiscal 2021 is a gap");

    let late = Office::with(&PLAN.replace("2019-06-30", "2021-06-30"), &format!("{OPENING}{YEAR}"));
    late.run(&["value", "--as-of", "2021-07-01"])
        .exits(2)
        .says("effective = 2020-06-30 or earlier");
    let planless = Office::new();
    planless.append_rows("opening.csv", OPENING).exits(0);
    planless.run(&["value", "--as-of", "2020-07-01"]).exits(2).says("append a plan file");
}

#[test]
fn a_new_rate_without_a_prior_basis_says_that_the_loss_includes_it() {
    let office = fund("[[basis]]\neffective = 2021-06-30\ninterest = 0.09", YEAR);
    office
        .run(&["value", "--as-of", "2021-07-01"])
        .exits(0)
        .says("the loss includes the effect of the change");
}

#[test]
fn text_numbers_its_lines_and_shows_their_formulas() {
    let office = Office::with_fund("cpfpf");
    let head = office.value("2010-07-01")["head"].as_str().unwrap().to_owned();
    let run = office
        .run(&["value", "--as-of", "2010-07-01", "--exhibit", "smoothing"])
        .exits(0)
        .says(&head);
    let run = run
        .says("4. Interest on net cash flow = (2) ÷ 2 × 2.00% (26,596)")
        .says("= (1) + (2) + (5) 11,100,101");
    assert!(!run.out.contains("Key results"));
    office
        .run(&["value", "--as-of", "2010-07-01", "--exhibit", "smothing"])
        .exits(2)
        .says("did you mean \"smoothing\"");
}

#[test]
fn csv_carries_every_figure_of_the_json() {
    let office = Office::with_fund("sprs");
    let csv = office.run(&["value", "--as-of", "2011-07-01", "--format", "csv"]).exits(0).out;
    for (id, value) in office.value("2011-07-01")["figures"].as_object().unwrap() {
        assert!(csv.contains(&format!("\n{id},{},", value.as_str().unwrap())), "{id}");
    }
}

#[test]
fn the_table_of_methods_has_the_cost_method_and_the_salary_scale() {
    let office = Office::with_fund("sprs");
    office.run(&["append", &crate::office::fixture("sprs/assumptions.toml")]).exits(0);
    let run = office.run(&["value", "--as-of", "2011-07-01", "--exhibit", "methods"]).exits(0);
    run.says("Projected unit credit").says("3.45% through 2016 and 4.7% from 2017");
}

#[test]
fn a_benefit_that_another_body_funds_is_pointed_out() {
    let run = Office::with_fund("cpfpf").run(&[
        "value",
        "--as-of",
        "2010-07-01",
        "--exhibit",
        "experience",
    ]);
    run.exits(0).says("\"Pension adjustment\" is both other income and a benefit");
}
