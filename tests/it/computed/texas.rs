//! The Texas teachers' plan, whose provisions fit in one plan file.

use super::compute;
use crate::office::{Office, figure, fixture};

pub(super) fn file(name: &str) -> String {
    fixture(&format!("plans/texas-trs-census/{name}"))
}

#[test]
fn active_members_come_close_to_the_actuarys_results() {
    let plan = std::fs::read_to_string(file("plan.toml")).unwrap();
    assert!(plan.lines().count() < 300 && plan.lines().all(|line| line.len() <= 100));
    let office = Office::new();
    let run =
        office.run(&["append", &file("plan.toml"), &file("census.csv"), &file("opening.csv")]);
    assert_eq!(run.exits(0).err, "");
    let valuation = compute(&office, "2024-08-31").exits(0).json();
    // Pages 16 and 17: the liability is the value of benefits less that of future normal costs.
    for (id, published, within) in [
        ("liability.active", 187_884_499_767.0 - 59_524_634_671.0, 0.015),
        ("benefits_value.active", 187_884_499_767.0, 0.015),
        ("payroll.future", 517_122_182_135.0, 0.03),
        ("computed.normal_cost_pct", 12.10, 0.03),
    ] {
        let computed = f64::try_from(figure(&valuation, id)).unwrap();
        assert!((computed / published - 1.0_f64).abs() <= within, "{id} is {computed}");
    }
}
