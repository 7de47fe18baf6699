//! Contributions held at the baseline, and the stress test.

use super::{project, with_census};
use crate::office::{assert_figures, figure};

#[test]
fn each_run_of_the_stress_test_is_the_projection_of_its_returns() {
    let office = with_census("sprs", "census-2011.csv");
    let stress = project(&office, "2011-07-01", &["--stress"]);
    let shock = format!("--returns=-20%,{}7.95%", "5.95%,".repeat(20));
    let runs = [
        ("baseline", "--returns=7.95%", "full", 2041),
        ("low", "--returns=5.95%", "full", 2041),
        ("low_held", "--returns=5.95%", "baseline", 2036),
        ("shock", &shock, "full", 2041),
        ("shock_held", &shock, "baseline", 2025),
    ];
    for (run, returns, sponsor, year) in runs {
        let single = project(&office, "2011-07-01", &[returns, "--sponsor", sponsor]);
        for name in ["market_value", "unfunded", "paid", "contribution", "net_amortization"] {
            let stressed = figure(&stress, &format!("stress.{run}.{year}.{name}"));
            assert_eq!(
                stressed,
                figure(&single, &format!("projection.{year}.{name}")),
                "{run} {name}"
            );
        }
        let depletion = &stress["figures"][format!("stress.{run}.depletion_year")];
        assert_eq!(depletion, &single["figures"]["projection.depletion_year"], "{run}");
    }
    for year in 2012..=2041 {
        let paid = |run| figure(&stress, &format!("stress.{run}.{year}.paid"));
        assert_eq!([paid("low_held"), paid("shock_held")], [paid("baseline"); 2]);
    }
    // The year is that of a separate model of the fund's rules.
    assert_figures(
        &stress,
        &[("stress.low_held.depletion_year", "2037"), ("stress.low_held.2041.market_value", "0")],
    );
    let page = office.run(&["project", "--as-of", "2011-07-01", "--stress", "--format", "html"]);
    page.exits(0).says("Funded ratio after a shock");
}
