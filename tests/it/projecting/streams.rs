//! A projection from an actuary's streams.

use super::{float, project, refused, small_fund};
use crate::office::{Office, assert_figures, fixture};

const HEADER: &str = "year,liability,normal_cost,benefits,payroll";

#[test]
fn the_published_model_plan_of_boyd_and_yin_is_reproduced() {
    let office = Office::new();
    let [plan, opening, streams] = ["plan.toml", "opening.csv", "streams.csv"]
        .map(|file| fixture(&format!("boyd-yin/{file}")));
    office.run(&["append", &plan, &opening]).exits(0);
    let options =
        "--years 29 --paths 20000 --volatility 12% --mean 8.22% --distribution normal --streams";
    let options: Vec<_> = options.split(' ').chain([&*streams]).collect();
    let projected = project(&office, "2000-12-31", &options);
    // Published for the single path. The contribution here includes the members' 5% of pay.
    let exact =
        [("2001.contribution_pct", 5.0 + 13.4452, 5e-5), ("2029.market_ratio_pct", 84.621, 1e-3)];
    for (id, published, within) in exact {
        assert!(
            (float(&projected, &format!("projection.{id}")) - published).abs() < within,
            "{id}"
        );
    }
    // Theirs are of 1,000 paths. A separate model's 400,000 gave these, and each margin is three
    // standard errors of 20,000.
    for (id, published, separate, within) in [
        ("chance.below_40_pct", 16.9, 16.96, 0.8),
        ("2029.market_ratio_pct.p50", 86.6, 86.7, 1.3),
        ("2029.market_ratio_pct.p25", 59.4, 60.1, 1.0),
        ("2029.market_ratio_pct.p10", 42.7, 43.6, 0.9),
    ] {
        let got = float(&projected, &format!("simulation.{id}"));
        assert!(
            (got - separate).abs() < within && (got - published).abs() < 2.0 * within,
            "{id}: {got}"
        );
    }
}

#[test]
fn benefits_are_paid_when_the_liabilities_imply_and_the_file_sets_how_far() {
    let office = small_fund();
    // (1,500,000 + 100,000) × 1.1 − 400,000 = 1,360,000 if all is paid last; a quarter first costs 10,000.
    let rows =
        "2020,1500000,100000,400000,1000000,30000\n2021,1350000,0,0,500000,0\n2022,1500000,0,0,0,0";
    office.write("streams.csv", format!("{HEADER},member_contributions\n{rows}\n"));
    let projected = project(&office, "2020-07-01", &["--streams", "streams.csv", "--sponsor", "0"]);
    assert_figures(
        &projected,
        &[
            ("projection.2021.investment_income", "93000"),
            ("projection.2021.market_value", "723000"),
            ("projection.2021.normal_cost", "100000"),
            ("projection.2022.payroll", "500000"),
            ("projection.2022.loss", "15000"),
            ("projection.end.liability", "1500000"),
        ],
    );
    assert!(projected.to_string().contains("by up to 15,000 in a year"));
    refused(&office, "2020-07-01", &["--streams", "streams.csv", "--years", "3"])
        .says("covers 2 years");
}

#[test]
fn streams_that_cannot_be_this_funds_are_refused() {
    let office = small_fund();
    for (rows, fault) in [
        ("1,1500000,0,1,1\n3,1500000,0,1,1", "streams.csv:3: year 3 follows 1"),
        ("2015,1500000,0,1,1\n2016,1500000,0,1,1", "starts with year 2015"),
        ("1,1500,0,1,1\n2,1500,0,1,1", "dollars and not thousands"),
        ("1,1500000,0,-1,1\n2,1500000,0,1,1", "is negative"),
        ("1,1500000,9%,1,1\n2,1500000,0,1,1", "is a percentage"),
        ("1,1500000,0,1,1\n2,1500000,,1,1", "normal_cost is empty"),
        ("1,1500000,0,1,1", "covers 0 years"),
    ] {
        office.write("streams.csv", format!("{HEADER}\n{rows}\n"));
        refused(&office, "2020-07-01", &["--streams", "streams.csv"]).says(fault);
    }
    refused(&office, "2020-07-01", &["--streams", "streams.csv", "--payroll-growth", "3%"])
        .says("--streams cannot be used with --payroll-growth");
}
