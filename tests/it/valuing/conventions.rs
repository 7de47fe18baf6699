//! Named conventions that no published plan among the fixtures shows, by hand at 10%.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::{YEAR, fund};
use crate::office::{assert_figures, figure};

/// An unfunded liability of 400,000, so a payment of 209,524 over two years.
const COST: &str = "\
2020-06-30,normal_cost,,50000
2020-06-30,expected_member_contribution,,10000
2020-06-30,covered_payroll,,300000
";

#[test]
fn the_contribution_is_loaded_and_carried_as_the_keys_say() {
    let cases = [
        ("contribution.expense_load = 0.04\ncontribution.expense_rate = 0.01", "49500", "230476"),
        (
            "contribution.normal_cost_over_lag = 'none'\namortization.over_lag = 'none'",
            "40000",
            "209524",
        ),
        (
            "contribution.normal_cost_over_lag = 'payroll'\ncontribution.payroll_growth = 0.03",
            "41200",
            "230476",
        ),
        // 1.1^1.25 = 1.1265251
        ("contribution.lag = 0\ncontribution.timing = 1.25", "45061", "236034"),
        ("contribution.timing = 'month-ends'\ncontribution.interest = 'simple'", "46383", "242961"),
        // Twelve payments in arrears are worth 0.9500409 of their sum.
        ("contribution.normal_cost_timing = 'month-ends'", "46314", "230476"),
        ("amortization.timing = 'end-of-year'", "44000", "253524"),
    ];
    for (keys, cost, payment) in cases {
        let valuation = fund(&format!("{keys}\n"), COST).value("2020-06-30");
        assert_figures(
            &valuation,
            &[("funding.normal_cost", cost), ("funding.amortization", payment)],
        );
    }
}

#[test]
fn a_report_has_one_rate_for_its_contribution() {
    // 274,476 on a payroll of 330,000; or 13.33 + 69.84.
    let keys = "contribution.form = 'rate-of-pay'\ncontribution.payroll_growth = 0.10\n";
    for (places, rate) in [("", "83.174545"), ("contribution.rate_places = 2\n", "83.17")] {
        let valuation = fund(&format!("{keys}{places}"), COST).value("2020-06-30");
        assert_figures(
            &valuation,
            &[("rate.contribution_pct", rate), ("funding.contribution_pct", rate)],
        );
    }
}

#[test]
fn gain_and_loss_counts_what_the_keys_say() {
    // By default 450,000 × 1.1 − 112,000 × 1.05.
    let rows =
        format!("{COST}{YEAR}2021-06-30,member_contribution,,12000\n2021-06-30,normal_cost,,0\n");
    let cases = [
        ("", "377400"),
        ("experience.contribution_timing = 'end-of-year'", "383000"),
        ("experience.contribution_timing = 'month-ends'", "377867"),
        ("experience.normal_cost_timing = 'end-of-year'", "372400"),
        ("experience.payers = 'employer'", "379000"),
        // 249,524 was set, and members were to pay 10,000.
        ("experience.contributions = 'expected'\ncontribution.lag = 0", "209524"),
        ("contribution.expense_load = 0.10", "382900"),
    ];
    for (keys, expected) in cases {
        let valuation = fund(&format!("{keys}\n"), &rows).value("2021-06-30");
        assert_figures(&valuation, &[("experience.expected_unfunded", expected)]);
    }
}

#[test]
fn the_unfunded_liability_is_rolled_through_the_payments_already_set() {
    let keys = "amortization.over_lag = 'roll'\n";
    let unknown = fund(keys, "").value("2020-06-30");
    assert!(unknown["omitted"]["funding.amortization"].to_string().contains("base_payment"));
    // (400,000 − 100,000) × 1.1 over two years; then (430,000 − 172,857) × 1.1.
    let rows = format!("2020-06-30,disclosure,base_payment,100000,2021\n{YEAR}");
    let office = fund(keys, &rows);
    assert_figures(
        &office.value("2020-06-30"),
        &[("funding.to_amortize", "330000"), ("funding.amortization", "172857")],
    );
    assert_figures(&office.value("2021-06-30"), &[("funding.to_amortize", "282857")]);
    let shorter = fund(&format!("{keys}amortization.period_from = 'valuation'\n"), &rows);
    assert_figures(&shorter.value("2020-06-30"), &[("funding.amortization", "330000")]);
}

#[test]
fn a_new_base_keeps_its_sources_terms_and_its_payments_follow_the_ramp() {
    let keys =
        "amortization.period = 'layered'\namortization.experience_years = 3\ncontribution.lag = 0
                base.experience = { ramp = 2, ramp_down = true }
                [[basis]]\neffective = 2021-06-30\nbase.experience = {}\n";
    let office = fund(keys, &format!("2020-06-30,amortization_base,a,0,2021\n{YEAR}"));
    // 400,000 ÷ (1 + 2/1.1 + 1/1.21)
    assert_figures(
        &office.value("2020-06-30"),
        &[
            ("layers.payment", "109751"),
            ("schedule.2021.payment", "219502"),
            ("schedule.2022.payment", "109751"),
        ],
    );
    assert_figures(&office.value("2021-06-30"), &[("layer.2020_experience.payment", "219501")]);
}

#[test]
fn a_stated_payment_stands_and_one_that_names_no_base_is_a_break() {
    let (keys, base) =
        ("amortization.period = 'layered'\n", "2020-06-30,amortization_base,Old,400000,2030\n");
    let office = fund(keys, &format!("{base}2020-06-30,disclosure,base_payment:old,55000,2022\n"));
    assert_figures(
        &office.value("2020-06-30"),
        &[("layer.old_to_2030.payment", "50000"), ("funding.amortization", "55000")],
    );
    fund(
        &format!("{keys}base.olde = {{ growth = 0 }}\n"),
        &format!("{base}2020-06-30,disclosure,base_payment:new,1,2022\n"),
    )
    .run(&["value", "--as-of", "2020-06-30"])
    .exits(1)
    .says("\"base_payment:new\" names 0 bases")
    .says("base.olde names no base");
}

#[test]
fn an_average_return_takes_the_ledgers_own_years_from_their_flows() {
    // 50,000 ÷ 900,000 and 14.6316% have a geometric mean of 10%, which 1,100,000 − 100,000 earns.
    let keys = "assets.method = 'average-return'\nassets.years = 2\n";
    let stated = format!("{keys}assets.returns = {{ 2020 = 0.146315789 }}\n");
    assert_figures(&fund(&stated, YEAR).value("2021-06-30"), &[("smoothing.value", "1000000")]);
    let unknown = fund(keys, YEAR).value("2021-06-30");
    assert!(unknown["omitted"]["smoothing.value"].to_string().contains("add it to assets.returns"));
}

fn timings() -> impl Strategy<Value = &'static str> {
    select(
        &["start-of-year", "mid-year", "end-of-year", "month-ends", "quarter-starts", "15/365"][..],
    )
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, max_shrink_iters: 20, rng_seed: RngSeed::Fixed(16), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_parts_of_the_loss_add_up_under_any_conventions(
        timings in prop::array::uniform6(timings()),
        payers in select(&["all", "employer"][..]),
        (counted, lag) in select(&[("actual", 1), ("actual", 0), ("expected", 0)][..]),
        interest in select(&["mixed", "simple", "compound"][..]),
    ) {
        let names = ["assets.timing", "assets.timings.expense", "experience.contribution_timing",
            "experience.normal_cost_timing", "experience.expense_timing", "experience.benefit_change_timing"];
        let mut keys: String = names.iter().zip(timings).map(|(key, timing)| format!("{key} = '{timing}'\n")).collect();
        keys += &format!("experience.payers = '{payers}'\nexperience.contributions = '{counted}'
            contribution.lag = {lag}\npart_year_interest = '{interest}'\ncontribution.expense_load = 0.03\n");
        let rows = COST.replace("cost,,", "cost,benefits,") + YEAR + "\
            2020-06-30,normal_cost,expenses,7001\n2020-06-30,appropriation,,90000,2021\n\
            2021-06-30,member_contribution,,12345\n2021-06-30,expense,,6789\n2021-06-30,normal_cost,,0\n\
            2021-06-30,pension_liability_change,benefit_changes,33333\n";
        let valuation = fund(&keys, &rows).value("2021-06-30");
        prop_assert!(figure(&valuation, "experience.rounding").abs() <= 4.into());
    }

    #[test]
    fn rolled_bases_run_off_with_no_gain_or_loss(
        timing in timings(),
        lag in 1..=3,
        ramp in 1..=5,
        ramp_down in any::<bool>(),
    ) {
        let keys = format!("amortization.period = 'layered'\namortization.over_lag = 'roll'\ncontribution.lag = {lag}
            amortization.timing = '{timing}'
            base.a = {{ growth = 0.02, ramp = {ramp}, ramp_down = {ramp_down}, first_year = 2021 }}\n");
        let years: String = (2021..2027).map(|year| format!("{year}-06-30,investment_income,,0\n")).collect();
        let office = fund(&keys, &format!("2020-06-30,amortization_base,a,400000,2027\n{years}"));
        let (first, last) = (office.value("2020-06-30"), office.value("2026-06-30"));
        prop_assert!(figure(&last, "layer.a_to_2027.after_payment").abs() <= 5.into());
        let drift = figure(&last, "layer.a_to_2027.payment") - figure(&first, "schedule.2026.payment");
        prop_assert!(drift.abs() <= 8.into());
    }
}
