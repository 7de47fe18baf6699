//! `vested project`

mod entrants;
mod simulation;
mod streams;
mod stress;

use serde_json::Value;

use crate::office::{OPENING, Office, PLAN, Run, assert_figures, figure, fixture};

fn project(office: &Office, as_of: &str, more: &[&str]) -> Value {
    office.run(&[&["project", "--as-of", as_of, "--format", "json"], more].concat()).exits(0).json()
}

fn small_fund() -> Office {
    Office::with(
        &PLAN.replace("assets.recognition = 0.20", "assets.method = \"market\""),
        &format!("{OPENING}2020-06-30,benefit_payment,,400000"),
    )
}

fn refused(office: &Office, as_of: &str, more: &[&str]) -> Run {
    office.run(&[&["project", "--as-of", as_of], more].concat()).exits(2)
}

fn float(projected: &Value, id: &str) -> f64 {
    figure(projected, id).try_into().unwrap()
}

fn with_census(fund: &str, census: &str) -> Office {
    let office = Office::with_fund(fund);
    office
        .run(&[
            "append",
            &fixture(&format!("{fund}/assumptions.toml")),
            &fixture(&format!("{fund}/{census}")),
        ])
        .exits(0);
    office
}

#[test]
fn a_sponsor_that_pays_nothing_runs_out_in_the_year_worked_by_hand() {
    let projected = project(
        &small_fund(),
        "2020-07-01",
        &["--benefit-growth", "0", "--sponsor", "0", "--returns", "-10%,0"],
    );
    // Half of the 400,000 leaves at once, and the other 800,000 loses a tenth.
    assert_figures(
        &projected,
        &[
            ("projection.2021.market_value", "520000"),
            ("projection.2021.liability", "1230000"),
            ("projection.2022.market_value", "120000"),
            ("projection.depletion_year", "2023"),
        ],
    );
}

#[test]
fn the_sponsor_pays_its_share_of_what_an_earlier_valuation_set() {
    let projected = project(
        &small_fund(),
        "2020-07-01",
        &["--benefit-growth", "0", "--sponsor", "1/2", "--years", "2"],
    );
    // 400,000 unfunded ÷ (1 + 1/1.1) = 209,524, × 1.1 = 230,476.
    assert_figures(
        &projected,
        &[("projection.2022.contribution", "230476"), ("projection.2022.paid", "115238")],
    );
}

#[test]
fn without_a_census_it_asks_how_benefits_grow() {
    small_fund().run(&["project", "--as-of", "2020-07-01"]).exits(2).says("--benefit-growth");
    small_fund().run(&["project", "--as-of", "2020-09-01"]).exits(2).says("--as-of 2020-06-30");
}

#[test]
fn the_statutory_minimum_is_the_published_one_and_a_census_gives_no_liability_loss() {
    let office = with_census("sprs", "census-2011.csv");
    let projected = project(
        &office,
        "2011-07-01",
        &["--sponsor", "minimum", "--to", "2014", "--payroll-growth", "3%"],
    );
    assert_figures(
        &projected,
        &[("projection.2012.paid", "12810249"), ("projection.2013.contribution", "89535903")],
    );
    assert_figures(&projected, &[("projection.2013.paid", "25581686")]);

    office.write("market.toml", "[[basis]]\neffective = 2011-06-30\nassets.method = \"market\"");
    let options = [
        "--with",
        "market.toml",
        "--liability",
        "computed",
        "--expenses",
        "0",
        "--years",
        "6",
        "--payroll-growth",
        "3%",
    ];
    let projected = project(&office, "2011-07-01", &options);
    for year in 2013..=2017 {
        assert!(figure(&projected, &format!("projection.{year}.loss")).abs() <= 5.into(), "{year}");
    }
}

#[test]
fn a_closed_fund_is_projected_from_an_earlier_year_without_its_later_money() {
    let projected =
        project(&with_census("cpfpf", "census-2006.csv"), "2006-07-01", &["--years", "3"]);
    // The receivable of 2006, not the 1,784,000 that was then paid.
    assert_figures(
        &projected,
        &[("projection.2007.paid", "1783902"), ("projection.2008.paid", "522176")],
    );
}

#[test]
fn the_sponsor_pays_an_appropriation_or_a_fixed_rate_and_an_unset_year_is_named() {
    let office = small_fund();
    let trend = ["--benefit-growth", "0", "--years", "2"];
    let with = |file| {
        project(
            &office,
            "2020-07-01",
            &[&trend[..], &["--with", file, "--with", "pay.csv"]].concat(),
        )
    };
    assert!(
        project(&office, "2020-07-01", &trend)["notices"]
            .to_string()
            .contains("Nothing is paid for fiscal 2021")
    );

    office.write_rows("pay.csv", "2020-06-30,appropriation,,20000,2021\n2020-06-30,covered_payroll,,500000\n2020-06-30,normal_cost,,0");
    let basis = "[[basis]]\neffective = 2020-06-30\ncontribution.lag = 0\n";
    office.write("now.toml", basis);
    assert_figures(&with("now.toml"), &[("projection.2021.paid", "20000")]);
    office.write(
        "fixed.toml",
        format!("{basis}contribution.form = \"rate-of-pay\"\ncontribution.fixed_rate = 0.1"),
    );
    assert_figures(&with("fixed.toml"), &[("projection.2022.paid", "50000")]);

    office.write_rows("gift.csv", "2021-01-31,other_income,,5");
    office
        .run(&["project", "--as-of", "2020-07-01", "--with", "gift.csv"])
        .exits(2)
        .says("gift.csv:2 is dated 2021-01-31");
}

#[test]
fn a_plans_formulas_are_followed_once_in_each_year() {
    let formulas = "assets.method = 'market'\ncontribution.lag = 0\n\
        formula.normal_cost.total = 'built_in * 2'\n\
        formula.funding.expected_member_contributions = 'built_in + stated.levy'\n\
        formula.funding.amortization = '0'";
    let rows = "2020-06-30,benefit_payment,,400000\n2020-06-30,normal_cost,,10000\n\
        2020-06-30,expected_member_contribution,,3000\n2020-06-30,disclosure,stated:levy,500";
    let office = Office::with(
        &PLAN.replace("assets.recognition = 0.20", formulas),
        &format!("{OPENING}{rows}"),
    );
    let projected = project(&office, "2020-07-01", &["--benefit-growth", "0", "--years", "2"]);
    assert_figures(
        &projected,
        &[
            ("projection.2022.normal_cost", "20000"),
            ("projection.2022.member_contributions", "3500"),
            ("projection.2022.paid", "16500"),
            // (1,500,000 + 20,000 − 200,000) × 1.1 − 200,000
            ("projection.2021.liability", "1252000"),
        ],
    );
    assert!(projected.to_string().contains("stated.levy, which is held at 500"));
}
