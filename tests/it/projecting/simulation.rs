//! Many paths of returns, drawn or given.

use super::{float, project, refused, small_fund, with_census};
use crate::office::{Office, assert_figures};

const UNPAID: [&str; 4] = ["--benefit-growth", "0", "--sponsor", "0"];

fn given(office: &Office, paths: &str) -> serde_json::Value {
    office.write("paths.csv", paths);
    project(office, "2020-07-01", &[&UNPAID[..], &["--return-paths", "paths.csv"]].concat())
}

#[test]
fn percentiles_and_chances_of_three_paths_are_those_worked_by_hand() {
    // 800,000 is invested in the first year, and 200,000 more leaves at each year's end and start.
    // The paths end the years at 200,000 and −200,000; 600,000 and 200,000; 1,000,000 and 1,000,000.
    let simulated = given(&small_fund(), "-50%,90%\n0,0\n0.5,50%\n");
    assert_figures(
        &simulated,
        &[
            ("simulation.2020.market_value.p05", "1000000"),
            ("simulation.2021.market_value.p05", "240000"),
            ("simulation.2021.market_value.p50", "600000"),
            ("simulation.2021.unfunded.p95", "990000"),
            ("simulation.2022.market_value.p25", "100000"),
            ("simulation.2022.market_value.p90", "840000"),
            ("simulation.chance.depletion_pct", "33.333333"),
            ("simulation.chance.below_40_pct", "66.666667"),
        ],
    );
}

#[test]
fn a_path_that_has_run_out_stays_empty_though_the_sponsor_pays() {
    let office = small_fund();
    office.write("paths.csv", "-90%,50%,50%\n");
    let options = ["--benefit-growth", "0", "--return-paths", "paths.csv"];
    assert_figures(
        &project(&office, "2020-07-01", &options),
        &[("simulation.2021.actuarial_value.p50", "0"), ("simulation.2023.market_value.p50", "0")],
    );
}

#[test]
fn a_consultants_file_is_read_in_its_usual_forms_and_never_misread() {
    let office = small_fund();
    let plain = given(&office, "-0.1,0.075\n0.125,0.03\n");
    for form in [
        "Scenario,2021,2022\n-,-,-\n1,-10%,7.5%\n2,12.5%,3%\n",
        "Capital market scenarios\n\nYear 1,Year 2\n(10.0%),7.50%\n12.5%,3e-2\n",
        ",0,1\n0,-0.1,0.075\n1,0.125,0.03\n",
        "1,2\r\n-10%,7.5%\r\n12.5%,3%",
        "\u{feff}Bad;-10,0%;7,5%\nGood;12,5%;3,0%\n",
        "1\t-0,1\t0,075\n2\t0,125\t0,03\n",
    ] {
        assert_eq!(given(&office, form)["figures"], plain["figures"], "{form}");
    }
    let options = [&UNPAID[..], &["--return-paths", "paths.csv"]].concat();
    for (paths, fault) in [
        ("5%,6%\n5%\n", "paths.csv:2: this path has 1 year, not 2"),
        ("5%,7.5\n", "\"7.5\" in column 2 is not a return"),
        ("5,6,7\n8,-3,4\n", "is not a return"),
        ("5%,,6%\n", "in column 2 is not a return"),
        ("5%,NaN\n5%,6%\n", "is not a return"),
        ("5x,6%\n5%,6%\n", "is not the next path's number"),
        (",2022\n0.05,0.06\n", "paths.csv:2: \"0.05\" reads as a return"),
        ("#REF!,2022,2023\n5%,6%,7%\n", "gives its column no year"),
        ("5%,-120%\n", "is not from -100%"),
        ("2021,2022\n", "holds no path"),
        ("Year,Path 1,Path 2\n2021,5%,6%\n", "years seem to run down"),
        ("Path,1,2\n1,5%,6%\nAverage,5%,6%\n", "is not a path"),
        ("Path,2021,2022\n,FY21,FY22\n1,5%,6%\n", "is not a return"),
    ] {
        office.write("paths.csv", paths);
        refused(&office, "2020-07-01", &options).says(fault);
    }
}

#[test]
fn options_that_would_do_nothing_are_refused() {
    let office = small_fund();
    for (options, fault) in [
        ("--paths 100", "--paths needs --volatility"),
        ("--volatility 12", "write a fraction"),
        ("--volatility 12% --paths 0", "from 1 to 2000000"),
        ("--volatility 12% --paths 99999999999", "from 1 to 2000000"),
        ("--volatility 12% --stress", "--stress cannot be used with --volatility"),
        ("--return-paths x --seed 2", "--return-paths cannot be used with --seed"),
    ] {
        refused(&office, "2020-07-01", &options.split(' ').collect::<Vec<_>>()).says(fault);
    }
}

#[test]
fn the_same_seed_gives_the_same_output_on_any_number_of_threads() {
    let office = small_fund();
    let output = |seed, threads| {
        let options = "project --as-of 2020-07-01 --benefit-growth=-20% --years 4 --volatility 12% --paths 3,001 --format csv --seed";
        let mut command = office.command(&options.split(' ').chain([seed]).collect::<Vec<_>>());
        let output = command.env("RAYON_NUM_THREADS", threads).output().unwrap();
        assert!(output.status.success());
        let lines = String::from_utf8(output.stdout).unwrap();
        lines.lines().filter(|line| line.starts_with("simulation.")).collect::<String>()
    };
    assert_eq!(output("5", "1"), output("5", "7"));
    assert_ne!(output("5", "1"), output("6", "1"));
}

/// A separate model of the fund's rules gave these from 200,000 paths. Each margin is three
/// standard errors of 20,000.
#[test]
fn the_state_police_fund_is_as_a_separate_model_found_and_the_page_has_its_fans() {
    let office = with_census("sprs", "census-2011.csv");
    let simulated = project(&office, "2011-07-01", &["--volatility", "12%", "--paths", "20000"]);
    for (id, right, within) in [
        ("2041.market_ratio_pct.p25", 46.3, 1.3),
        ("2041.market_ratio_pct.p50", 82.1, 2.0),
        ("chance.below_40_pct", 27.1, 1.0),
    ] {
        let got = float(&simulated, &format!("simulation.{id}"));
        assert!((got - right).abs() < within, "{id}: {got}");
    }
    let options = "project --as-of 2011-07-01 --payroll-growth 3% --years 5 --volatility 12% --paths 99 --format html";
    let page = office.run(&options.split(' ').collect::<Vec<_>>()).exits(0);
    assert_eq!(page.out.matches("<polygon").count(), 4);
    page.says("Simulated funded ratio").says("Simulated contribution rate");
}
