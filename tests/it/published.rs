//! The real funds' published figures, from their input files as they are.

use serde_json::Value;
use vested::api::ValueRequest;
use vested::{Decimal, Ledger};

use crate::office::{Office, fixture};

/// Each figure that differs from print, with its replayed value.
fn differences(fund: &str, equal: u64) -> Vec<(String, String)> {
    let published = fixture(&format!("{fund}/published.csv"));
    let report =
        Office::with_fund(fund).run(&["tie-out", &published, "--format", "json"]).exits(1).json();
    assert_eq!((report["equal"].as_u64(), report["missing"].as_u64()), (Some(equal), Some(0)));
    let differing =
        report["figures"].as_array().unwrap().iter().filter(|row| row["status"] != "equal");
    differing
        .map(|row| {
            (row["figure"].as_str().unwrap().into(), row["replayed"].as_str().unwrap().into())
        })
        .collect()
}

#[test]
fn the_closed_fund_differs_from_print_only_where_the_reports_are_known_to_err() {
    let expected = [
        ("progress.2002.unfunded", "4507588"),
        ("contributions.2004.required", "5330927"),
        ("experience.appropriation_shortfall", "371280"),
        ("experience.loss", "674329"),
        ("experience.other_loss", "206456"),
    ];
    assert_eq!(differences("cpfpf", 304), expected.map(|(id, value)| (id.into(), value.into())));
}

#[test]
fn the_open_fund_differs_from_print_only_by_a_sum_of_rounded_rates() {
    assert_eq!(
        differences("sprs", 141),
        [("prior_basis.funding.minimum_pct".into(), "9.79".into())]
    );
}

#[test]
fn every_year_of_both_funds_reconciles() {
    for fund in ["cpfpf", "sprs"] {
        Office::with_fund(fund).run(&["check"]).exits(0).says("ties").says("No breaks.");
    }
}

/// Each ledger that the manual lists, with its counts of figures: all, equal and close.
fn listed_plans() -> Vec<(String, [usize; 3])> {
    let page = std::fs::read_to_string(fixture("../docs/tie-out.md")).unwrap();
    let row = |line: &str| {
        let cells: Vec<&str> = line.strip_prefix("| `")?.split('|').map(str::trim).collect();
        let count = |column: usize| cells.get(column)?.parse().ok();
        Some((cells[0].trim_end_matches('`').to_owned(), [count(1)?, count(2)?, count(3)?]))
    };
    page.lines().filter_map(row).collect()
}

fn with_plan(name: &str) -> Office {
    let office = Office::new();
    let [plan, events] =
        ["plan.toml", "events.csv"].map(|file| fixture(&format!("plans/{name}/{file}")));
    office.run(&["append", &plan, &events]).exits(0);
    office
}

#[test]
fn other_actuaries_plans_tie_out_as_the_manual_says() {
    let plans = listed_plans();
    assert_eq!(plans.len(), 13);
    for (name, counts) in plans {
        let office = with_plan(&name);
        office.run(&["check"]).exits(0);
        let published = fixture(&format!("plans/{name}/published.csv"));
        let report = office.run(&["tie-out", &published, "--format", "json"]).json();
        let last_places = |row: &Value| {
            let difference: Decimal = row["difference"].as_str().unwrap().parse().unwrap();
            let printed: Decimal = row["printed"].as_str().unwrap().parse().unwrap();
            difference.abs() / Decimal::new(1, printed.scale())
        };
        let gaps: Vec<Decimal> =
            report["figures"].as_array().unwrap().iter().map(last_places).collect();
        let within = |most: i32| gaps.iter().filter(|&&gap| gap <= most.into()).count();
        assert_eq!([gaps.len(), within(0), within(3) - within(0)], counts, "{name}");
    }
}

/// `append` judges a formula by that list, so one out of order would refuse a sound formula.
#[test]
fn the_list_of_ids_is_in_the_order_of_derivation() {
    let source = std::fs::read_to_string(fixture("../src/plan/ids/fixed.rs")).unwrap();
    let listed: Vec<&str> = source.split('"').skip(1).step_by(2).collect();
    let floats = |id: &str| id.starts_with("basis.") || id == "gasb67.liability";
    let mut funds: Vec<_> = [
        ("cape-coral", "2016-09-30"),
        ("lacers", "2016-06-30"),
        ("texas-trs-funding", "2024-08-31"),
    ]
    .into_iter()
    .chain([("winter-springs", "2008-09-30"), ("florida-frs-bases", "2022-06-30")])
    .map(|(name, date)| (with_plan(name), date))
    .collect();
    funds.extend([
        (Office::with_fund("sprs"), "2011-06-30"),
        (Office::with_fund("texas-trs"), "2024-08-31"),
    ]);
    for (office, date) in funds {
        let ledger = Ledger::open(office.path("fund.ledger")).unwrap();
        let valued = ValueRequest::new(date.parse().unwrap()).run(&ledger).unwrap();
        let ids = valued.valuation.figures().map(|(id, _)| id).filter(|id| !floats(id));
        let places: Vec<_> =
            ids.filter_map(|id| Some((listed.iter().position(|it| *it == id)?, id))).collect();
        assert!(places.len() > 10);
        assert_eq!(places.windows(2).find(|pair| pair[0] > pair[1]), None);
    }
}

#[test]
fn the_manual_takes_a_report_to_a_tie_out() {
    crate::manual::run_page("docs/tie-out.md");
}
