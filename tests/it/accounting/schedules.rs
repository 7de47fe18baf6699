//! The lines and years that GASB 67's schedules need, and what its tests must not pass over.

use super::{ASSETS, GASB_67, GASB_68, LIABILITY, YEAR, office, with_pensioner};
use crate::office::assert_figures;

#[test]
fn a_closed_plans_changes_are_checked_with_no_service_cost() {
    let rows =
        "2021-06-30,benefit_payment,,100000\n2021-06-30,pension_liability_change,experience,5000\n";
    let ending = |total: u32| format!("2021-06-30,total_pension_liability,,{total}\n");
    // Interest is 10% of 1,450,000.
    let sound = office(GASB_67, &[ASSETS, LIABILITY, rows, &ending(1_550_000)]);
    assert_figures(
        &sound.value("2021-06-30"),
        &[("gasb67.service_cost", "0"), ("gasb67.interest", "145000")],
    );
    let unsound = office(GASB_67, &[ASSETS, LIABILITY, rows, &ending(1_559_999)]);
    unsound
        .run(&["check"])
        .exits(1)
        .says("miss the certified total by 9,999, and give no service_cost");
}

#[test]
fn a_restatement_earns_interest_and_is_no_experience() {
    // Interest is 10% of 1,520,000 + 50,000 − 50,000.
    let restated = "2021-06-30,pension_liability_change,restatement,20000\n";
    let office = office(GASB_67, &[ASSETS, LIABILITY, YEAR, restated]);
    assert_figures(
        &office.value("2021-06-30"),
        &[
            ("gasb67.interest", "152000"),
            ("gasb67.experience", "-4000"),
            ("gasb67.liability_change", "80000"),
            ("gasb67.investment_income", "203000"),
            ("gasb67.investment_expense", "-3000"),
            ("gasb67.net.position_change.amount", "-95000"),
        ],
    );
    office
        .run(&["value", "--as-of", "2021-06-30", "--exhibit", "net-liability-columns"])
        .says("Balances, beginning 1,500,000 1,000,000 500,000")
        .says("Restatement of the beginning liability 20,000 20,000")
        .says("Balances, ending 1,600,000 1,175,000 425,000");
}

#[test]
fn projected_earnings_follow_the_timing_of_the_flows() {
    // The net flow is −25,000, on December 31; √1.1 = 1.0488088.
    let cases = [
        ("", "98750"),
        ("assets.timing = 'dated'", "98760"),
        ("assets.timing = 'dated'\nday_count = 'months'", "98750"),
        ("assets.employer_timing = 'start-of-year'", "101750"),
        ("assets.timing = 'dated'\naccounting.flow_timing = 'end-of-year'", "100000"),
        ("accounting.part_year_interest = 'compound'", "98780"),
    ];
    for (keys, earnings) in cases {
        let office = office(&format!("{GASB_68}{keys}\n"), &[ASSETS, LIABILITY, YEAR]);
        assert_figures(&office.value("2021-06-30"), &[("gasb68.projected_earnings", earnings)]);
    }
}

#[test]
fn a_deferral_may_be_rounded_from_its_original_amount() {
    // A gain of 101,252: 81,002, 60,751, 40,501 and 20,250 are left in turn.
    let keys = format!("{GASB_68}accounting.remainder = 'from-original'\n");
    let office = office(&keys, &[ASSETS, LIABILITY, YEAR, "2021-06-30,investment_income,more,2\n"]);
    let parts = ["20251", "20250", "20251", "20250"];
    for (year, part) in (2022..).zip(parts) {
        assert_figures(
            &office.value("2021-06-30"),
            &[(&format!("gasb68.inflow.investment.in_{year}"), part)],
        );
    }
}

#[test]
fn a_year_is_covered_only_by_its_opening_position() {
    // Contributions meet the first year's benefits, but 1,000,000 does not. Then the position is enough.
    let flows = "\
2020-06-30,projected_cash_flow,benefits,1100000,2021
2020-06-30,projected_cash_flow,contributions,1100000,2021
2020-06-30,projected_cash_flow,benefits,1000000,2022
2020-06-30,required_contribution,,1000,2020
2020-06-30,employer_contribution,,600
";
    let office = office(&format!("{GASB_67}accounting.municipal_rate = 0\n"), &[ASSETS, flows]);
    assert_figures(
        &office.value("2020-06-30"),
        &[
            ("depletion.year", "2021"),
            ("depletion.unfunded_value", "1100000"),
            ("depletion.funded_value", "866784"),
        ],
    );
    office
        .run(&["value", "--as-of", "2020-06-30"])
        .says("the employer paid 60.00% of the determined");
}

#[test]
fn the_schedule_of_contributions_has_ten_finished_years() {
    let year = |year| {
        format!(
            "{year}-06-30,employer_contribution,,1\n{year}-06-30,required_contribution,,2,{year}\n"
        )
    };
    let years: String = (2021..=2031).map(year).collect();
    let office = office(GASB_67, &[ASSETS, &years]);
    let shown =
        office.run(&["value", "--as-of", "2031-06-30", "--exhibit", "determined"]).exits(0).out;
    assert!(shown.contains("Fiscal 2022") && !shown.contains("Fiscal 2021"), "{shown}");
}

#[test]
fn a_test_from_the_census_counts_administrative_expense() {
    // The expense is 1% of a liability of 954,545, which runs off to 500,000.
    let office = with_pensioner(&format!("{GASB_67}accounting.municipal_rate = 0.04"));
    office
        .append_rows(
            "year.csv",
            "2020-07-01,benefit_payment,,500000\n2021-06-30,expense,staff,9545",
        )
        .exits(0);
    assert_figures(
        &office.value("2021-06-30"),
        &[("depletion.2022.expenses", "9545"), ("depletion.2023.expenses", "5000")],
    );
}
