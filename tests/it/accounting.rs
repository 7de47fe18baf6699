//! GASB 67 and 68 and ASOP 4 and 51, against Texas TRS's reports and calculations by hand at 10%.

mod employers;
mod schedules;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::Value;
use vested::Decimal;

use crate::funding_options::plan;
use crate::office::{Office, assert_figures, figure, fixture};

const GASB_67: &str =
    "assets.method = \"market\"\namortization.years = 2\naccounting.standard = \"gasb-67\"\n";
const GASB_68: &str = "assets.method = \"market\"\naccounting.standard = \"gasb-67-68\"\naccounting.service_life = 2.5\n";
const ASSETS: &str = "2020-06-30,brought_forward,market_value,1000000\n";
const LIABILITY: &str = "2020-06-30,total_pension_liability,,1500000\n";

/// The position ends at 1,175,000.
const YEAR: &str = "\
2020-12-31,member_contribution,,20000
2020-12-31,employer_contribution,,60000
2020-12-31,investment_income,,203000
2020-12-31,expense,investment:fees,3000
2020-12-31,expense,staff,5000
2020-12-31,benefit_payment,,100000
2021-06-30,total_pension_liability,,1600000
2021-06-30,pension_liability_change,service_cost,50000
2021-06-30,pension_liability_change,benefit_changes,7000
2021-06-30,pension_liability_change,assumption_changes,-25000
";

fn office(keys: &str, rows: &[&str]) -> Office {
    Office::with(&plan(keys), &rows.concat())
}

fn exhibits(valuation: &Value) -> Vec<&str> {
    valuation["exhibits"]
        .as_array()
        .unwrap()
        .iter()
        .map(|exhibit| exhibit["id"].as_str().unwrap())
        .collect()
}

#[test]
fn texas_ties_out_and_reports_only_under_its_own_standard() {
    let office = Office::with_fund("texas-trs");
    let published = fixture("texas-trs/published.csv");
    assert_eq!(
        office.run(&["tie-out", &published, "--format", "json"]).exits(0).json()["equal"],
        65
    );
    office.run(&["check"]).exits(0);
    let valuation = office.value("2024-08-31");
    assert_figures(&valuation, &[("fy2015.gasb67.net_liability", "35348668960")]);
    let shown = exhibits(&valuation);
    assert!(
        ["deferrals", "net-pension-liability", "returns"].iter().all(|id| shown.contains(id)),
        "{shown:?}"
    );
    assert!(
        !["arc", "npo", "progress", "required", "pension-expense"]
            .iter()
            .any(|id| shown.contains(id)),
        "{shown:?}"
    );
}

#[test]
fn a_plan_that_chooses_no_standard_has_none_of_the_new_exhibits() {
    let valuation = Office::with_fund("sprs").value("2011-06-30");
    let shown = exhibits(&valuation);
    assert!(shown.contains(&"arc"));
    let new = [
        "deferrals",
        "layers",
        "rate",
        "fiduciary-changes",
        "net-pension-liability",
        "discount-rate",
        "returns",
        "maturity",
        "low-default-risk",
    ];
    assert!(!new.iter().any(|id| shown.contains(id)), "{shown:?}");
}

#[test]
fn experience_is_what_the_other_changes_leave_of_a_certified_total() {
    let expected = [
        // 10% × (1,500,000 + 50,000 − 100,000 ÷ 2)
        ("gasb67.interest", "150000"),
        ("gasb67.experience", "18000"),
        ("gasb67.net_investment_income", "200000"),
        ("gasb67.administrative_expense", "-5000"),
        ("gasb67.net_liability", "425000"),
    ];
    assert_figures(&office(GASB_67, &[ASSETS, LIABILITY, YEAR]).value("2021-06-30"), &expected);
}

#[test]
fn certified_changes_that_miss_the_certified_total_are_a_break() {
    office(
        GASB_67,
        &[ASSETS, LIABILITY, YEAR, "2021-06-30,pension_liability_change,experience,17000\n"],
    )
    .run(&["value", "--as-of", "2021-06-30"])
    .exits(1)
    .says("miss the certified total by 1,000");
}

#[test]
fn the_money_weighted_return_uses_the_dates_that_it_has() {
    let rate = |payments: &str| {
        let rows = [ASSETS, payments, "2021-06-30,investment_income,,245000\n"];
        office(GASB_67, &rows).value("2021-06-30")
    };
    // 1,000,000 (1 + r) − 100,000 √(1 + r) = 1,145,000
    assert_figures(
        &rate("2021-06-30,benefit_payment,,100000\n"),
        &[("gasb67.money_weighted_return_pct", "25.712143")],
    );
    // With 60,000 out for 273 days and 40,000 for 91.
    let dated = rate("2020-09-30,benefit_payment,,60000\n2021-03-31,benefit_payment,,40000\n");
    assert_figures(&dated, &[("gasb67.money_weighted_return_pct", "25.862461")]);
}

fn projected(benefits: u32) -> String {
    let year = |year| {
        format!(
            "2020-06-30,projected_cash_flow,benefits,{benefits},{year}\n2020-06-30,projected_cash_flow,contributions,50000,{year}\n\
             2020-06-30,projected_cash_flow,expenses,10000,{year}\n"
        )
    };
    (2021..=2024).map(year).collect()
}

#[test]
fn payments_after_depletion_are_discounted_at_the_municipal_rate() {
    let keys = format!("{GASB_67}accounting.municipal_rate = 0.04");
    let expected = [
        // 1,000,000 × 1.1 − 410,000 × √1.1
        ("depletion.2021.closing", "669988"),
        ("depletion.year", "2023"),
        // 450,000 × (1.1^−0.5 + 1.1^−1.5), and 450,000 × (1.04^−2.5 + 1.04^−3.5)
        ("depletion.funded_value", "819111"),
        ("depletion.unfunded_value", "800251"),
        ("gasb67.discount_rate", "0.05525"),
    ];
    assert_figures(&office(&keys, &[ASSETS, &projected(450_000)]).value("2020-06-30"), &expected);
    assert_figures(
        &office(&keys, &[ASSETS, &projected(300_000)]).value("2020-06-30"),
        &[("gasb67.discount_rate", "0.1")],
    );
    let without = office(GASB_67, &[ASSETS, &projected(450_000)]).value("2020-06-30");
    assert!(
        without["omitted"]["gasb67.discount_rate"]
            .as_str()
            .unwrap()
            .contains("accounting.municipal_rate")
    );
}

/// One pensioner, paid 500,000 now and at the start of each of the next two years.
fn with_pensioner(keys: &str) -> Office {
    let keys = format!(
        "{keys}\npayments.per_year = 1\nmortality.default.unisex = {{ rates = {{ 70 = 0, 71 = 0, 72 = 1 }} }}\n"
    );
    let office = office(&keys, &[ASSETS]);
    office.write("census.csv", "date,member,status,sex,birth_date,annual_amount\n2020-06-30,A,beneficiary_of_active,F,1950-06-30,500000\n");
    office.run(&["append", "census.csv"]).exits(0);
    office
}

#[test]
fn a_census_is_valued_at_the_single_rate_a_point_either_side_and_at_the_low_default_rate() {
    let keys = format!(
        "{GASB_67}accounting.municipal_rate = 0.04\naccounting.contribution_share = 0\nrisk.low_default_rate = 0.03\nrisk.maturity = true"
    );
    let valuation = with_pensioner(&keys).value("2020-06-30");
    let expected = [
        // 500,000 × (1 + 1/1.1 + 1/1.04²)
        ("depletion.value", "1416823"),
        ("gasb67.discount_rate", "0.0599"),
        // 500,000 × (1 + v + v²) at 4.99%, 5.99%, 6.99% and 3%
        ("gasb67.lower.liability", "1429837"),
        ("gasb67.liability", "1416825"),
        ("gasb67.higher.net_liability", "404134"),
        ("low_default.obligation", "1456735"),
    ];
    assert_figures(&valuation, &expected);
    // (1,379,556 − 1,356,262) ÷ (0.02 × 1,367,769)
    assert_eq!(figure(&valuation, "maturity.duration").round_dp(3).to_string(), "0.852");
}

#[test]
fn a_sponsor_that_pays_off_the_deficit_keeps_the_long_term_rate() {
    let keys =
        format!("{GASB_67}amortization.period = \"closed\"\naccounting.municipal_rate = 0.04");
    assert_figures(
        &with_pensioner(&keys).value("2020-06-30"),
        &[("gasb67.discount_rate", "0.1"), ("gasb67.liability", "1367769")],
    );
}

#[test]
fn the_depletion_test_follows_the_plans_own_amortization() {
    // The deficit is 367,769, so two level payments of 192,641 pay it off. Half of the first leaves
    // 298,592 after a year, which is 105,951 more than was planned.
    let half = "accounting.municipal_rate = 0.04\naccounting.contribution_share = 0.5\n";
    let policies = [
        ("amortization.period = \"open\"", "156405"),
        ("amortization.period = \"closed\"", "298592"),
        // 192,641 + 105,951 ÷ (1 + 1/1.1)
        ("amortization.period = \"layered\"", "248139"),
    ];
    for (policy, second) in policies {
        let valuation = with_pensioner(&format!(
            "{GASB_67}{half}\n[[basis]]\neffective = 2020-06-30\n{policy}"
        ))
        .value("2020-06-30");
        assert_figures(
            &valuation,
            &[("depletion.2021.amortization", "192641"), ("depletion.2022.amortization", second)],
        );
    }
}

#[test]
fn a_computed_change_of_benefits_keeps_its_own_period_in_every_later_valuation() {
    let rates: Vec<String> = (70..76).map(|age| format!("{age} = 0")).collect();
    let keys = format!(
        "amortization.period = \"layered\"\namortization.years = 10\n\
         assets.method = \"market\"\npayments.per_year = 1\n\
         mortality.default.unisex = {{ rates = {{ {}, 76 = 1 }} }}\n\
         [[basis]]\neffective = 2021-06-30\nallowance.default.increase = 0.10\n",
        rates.join(", ")
    );
    let office = office(&keys, &[ASSETS]);
    office.write("census.csv", "date,member,status,sex,birth_date,annual_amount\n2020-06-30,A,beneficiary_of_active,F,1950-06-30,500000\n");
    let paid = (2020..2024).map(|year| format!("{year}-07-01,benefit_payment,,{}\n", year * 10));
    office.write_rows("years.csv", &paid.collect::<String>());
    office.run(&["append", "census.csv", "years.csv"]).exits(0);
    // Six payments that rise with interest are worth 3,000,000, and six level ones 2,395,393.
    assert_figures(&office.value("2021-06-30"), &[("experience.benefit_change", "604607")]);
    // With 8 and 7 of 10 payments left, 5.868419 and 5.355261 of each 6.759024 are still owed.
    for (as_of, left) in [("2023-06-30", "524941"), ("2024-06-30", "479038")] {
        let bases =
            [("layer.2021_benefits.balance", left), ("layer.2021_assumptions.balance", "0")];
        assert_figures(&office.value(as_of), &bases);
    }
}

#[test]
fn a_disclosed_obligation_with_no_rate_is_named() {
    office(
        "",
        &[
            ASSETS,
            "2020-06-30,liability,,9\n2020-06-30,disclosure,low_default_risk_obligation,15\n",
        ],
    )
    .run(&["value", "--as-of", "2020-06-30"])
    .says("does not use the disclosure \"low_default_risk_obligation\"");
}

#[test]
fn computed_changes_set_new_terms_and_a_new_rate_apart_from_experience() {
    let office = with_pensioner(&format!("{GASB_67}accounting.discount_rate = 0.10"));
    office.write("later.toml", "[[basis]]\neffective = 2021-06-30\naccounting.discount_rate = 0.05\nallowance.default.increase = 0.10\n");
    office.write_rows("year.csv", "2020-07-01,benefit_payment,,500000\n");
    office.run(&["append", "later.toml", "year.csv"]).exits(0);
    let expected = [
        // 500,000 × (1 + 1/1.1) = 954,545 becomes 1,000,000 with the increase, and 1,023,810 at 5%.
        ("gasb67.benefit_changes", "45455"),
        ("experience.benefit_change", "45455"),
        ("experience.basis_change", "0"),
        ("gasb67.assumption_changes", "23810"),
        // The payment came at the year's start, but interest takes it at mid-year.
        ("gasb67.experience", "-25001"),
        ("gasb67.liability", "1023810"),
    ];
    assert_figures(&office.value("2021-06-30"), &expected);
}

#[test]
fn pension_expense_takes_a_part_of_each_change_and_defers_the_rest() {
    let valuation = office(GASB_68, &[ASSETS, LIABILITY, YEAR]).value("2021-06-30");
    let expected = [
        // 10% × (1,000,000 − 25,000 ÷ 2)
        ("gasb68.projected_earnings", "98750"),
        // 50,000 + 150,000 + 7,000 − 20,000 − 98,750 + 5,000 + (18,000 − 25,000) ÷ 2.5 − 101,250 ÷ 5
        ("gasb68.expense", "70200"),
        ("gasb68.outflow.experience", "10800"),
        ("gasb68.inflow.assumption_changes", "15000"),
        ("gasb68.inflow.investment", "81000"),
        ("gasb68.to_recognise.2022", "-23050"),
        ("gasb68.to_recognise.2023", "-21650"),
        ("gasb68.to_recognise.2025", "-20250"),
    ];
    assert_figures(&valuation, &expected);
}

#[test]
fn only_investment_differences_are_netted_with_those_brought_forward() {
    let earlier = "\
2020-06-30,deferred_inflow,experience,4000,2021
2020-06-30,deferred_inflow,experience,3000,2022
2020-06-30,deferred_outflow,investment,1000,2023
";
    let expected = [
        ("gasb68.expense", "66200"),
        ("gasb68.outflow.experience", "10800"),
        ("gasb68.inflow.experience", "3000"),
        ("gasb68.outflow.investment", "0"),
        ("gasb68.inflow.investment", "80000"),
    ];
    assert_figures(
        &office(GASB_68, &[ASSETS, LIABILITY, earlier, YEAR]).value("2021-06-30"),
        &expected,
    );
}

#[test]
fn maturity_is_measured_against_payroll_and_cash_flow() {
    let certified = "\
2021-06-30,liability,in_payment,1200000
2021-06-30,liability,active,400000
2021-06-30,normal_cost,,50000
2021-06-30,covered_payroll,,250000
2021-06-30,disclosure,low_default_risk_obligation,2350000
";
    let keys = "assets.method = \"market\"\nrisk.maturity = true\nrisk.low_default_rate = 0.04";
    let expected = [
        ("maturity.assets_to_payroll_pct", "470"),
        ("maturity.liability_to_payroll_pct", "640"),
        ("maturity.in_payment_pct", "75"),
        // −28,000 ÷ 1,175,000
        ("maturity.cash_flow_pct", "-2.382979"),
        ("maturity.benefits_to_contributions_pct", "125"),
        ("low_default.ratio_pct", "50"),
    ];
    assert_figures(&office(keys, &[ASSETS, YEAR, certified]).value("2021-06-30"), &expected);
}

#[test]
fn what_no_valuation_would_read_is_refused() {
    let office = Office::new();
    for (keys, reason) in [
        ("accounting.standard = \"gasb-67-68\"", "add accounting.service_life"),
        ("accounting.municipal_rate = 0.04", "no effect unless accounting.standard"),
    ] {
        office.write("plan.toml", plan(keys));
        office.run(&["append", "plan.toml"]).exits(2).says(reason);
    }
    office.write("plan.toml", plan(GASB_67));
    office.run(&["append", "plan.toml"]).exits(0);
    for (row, reason) in [
        ("2021-06-30,pension_liability_change,servce_cost,1", "service_cost"),
        ("2021-03-31,total_pension_liability,,1", "not a year-end"),
        ("2021-06-30,projected_cash_flow,benefits,1,2021", "the year in which it is expected"),
        ("2021-06-30,deferred_inflow,experience,-5,2022", "both positive"),
    ] {
        office.append_rows("rows.csv", row).exits(2).says(reason);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 6, max_shrink_iters: 20, rng_seed: RngSeed::Fixed(68), failure_persistence: None, ..ProptestConfig::default() })]

    /// The employer's entry balances, and every deferred or layered dollar is accounted for.
    #[test]
    fn any_history_adds_up(
        years in prop::collection::vec((-150_000..300_000i32, 0..90_000i32, -60_000..60_000i32, 1_300_000..1_900_000i32), 7),
        life in 0..70i64,
        offset: bool,
    ) {
        let keys = format!(
            "assets.method = \"deferred-recognition\"\nassets.offset = {offset}\namortization.period = \"layered\"\namortization.years = 4\n\
             accounting.standard = \"gasb-67-68\"\naccounting.service_life = {}", Decimal::new(life, 1)
        );
        let mut rows = format!("{ASSETS}{LIABILITY}2020-06-30,brought_forward,actuarial_value,1000000\n2020-06-30,liability,in_payment,1500000\n");
        for (year, (income, paid, assumptions, liability)) in (2021..).zip(&years) {
            rows += &format!(
                "{year}-01-31,investment_income,,{income}.37\n{year}-01-31,employer_contribution,,{paid}\n{year}-01-31,benefit_payment,,70000.05\n\
                 {year}-01-31,expense,,900\n{year}-06-30,pension_liability_change,service_cost,30000\n\
                 {year}-06-30,pension_liability_change,assumption_changes,{assumptions}\n\
                 {year}-06-30,total_pension_liability,,{liability}\n{year}-06-30,liability,in_payment,{liability}\n"
            );
        }
        let office = office(&keys, &[&rows]);
        let [before, after] = ["2026-06-30", "2027-06-30"].map(|date| office.value(date));
        let now = |id: &str| figure(&after, id);
        let rise = |id: &str| now(id) - figure(&before, id);
        prop_assert_eq!(
            now("gasb68.expense") + rise("gasb68.outflow.total"),
            rise("gasb67.net_liability") + rise("gasb68.inflow.total") + now("gasb67.employer_contributions")
        );
        prop_assert_eq!(now("smoothing.value"), now("smoothing.expected") + now("deferral.recognised"));
        prop_assert_eq!(now("layers.balance"), now("funding.unfunded"));
    }
}
