//! A simulated path is the exact projection of the same returns, whatever the plan's rules.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rust_decimal::Decimal;

use crate::census::Census;
use crate::error::Result;
use crate::import::ReturnPaths;
use crate::valuation::Valuation;
use crate::valuation::forecast::properties::trend;
use crate::valuation::forecast::{Paths, Scenario, Sponsor, Study};
use crate::valuation::properties::{NoBlocks, fund_of};

const YEARS: usize = 9;

const ASSETS: &[&str] = &[
    "assets.method = 'market'",
    "assets.recognition = 0.2",
    "assets.recognition = 0.25\nassets.corridor = [0.9, 1.1]\nassets.discount_receivable = true",
    "assets.method = 'deferred-recognition'\nassets.years = 5",
    "assets.method = 'deferred-recognition'\nassets.years = 4\nassets.offset = true",
    "assets.method = 'deferred-recognition'\nassets.expected_on = 'market-value'\nassets.corridor = [0.8, 1.2]",
    "assets.recognition = 0.2\nassets.timing = 'dated'\nassets.investment_categories = ['expense']",
    "assets.method = 'deferred-recognition'\nassets.deferrals = 'from-original'\nrounding = 'thousands'",
    "assets.method = 'deferred-recognition'\nassets.additive = true\nassets.corridor = [0.85, 1.15]",
    "assets.method = 'average-return'\nassets.years = 3\nassets.returns = { 2019 = 0.02, 2020 = 0.11 }\nassets.corridor = [0.8, 1.2]",
    "assets.method = 'share-of-fund'\nrounding = 'cents'",
    "assets.recognition = 0.2\nassets.timings = { benefit_payment = 'month-ends' }\nday_count = 'months'",
];
const PERIODS: &[&str] = &[
    "amortization.period = 'open'\namortization.years = 15",
    "amortization.period = 'closed'\namortization.years = 6",
    "amortization.period = 'closed'\namortization.years = 12\namortization.floor_years = 10",
    "amortization.period = 'closed'\namortization.years = 12\namortization.floor_years = 10\namortization.at_floor = 'hold-payment'",
    "amortization.period = 'layered'\namortization.years = 20\namortization.experience_years = 4",
    "amortization.period = 'layered'\namortization.years = 7\nbase.experience = { ramp = 3, ramp_down = true, growth = 0.01 }",
];
const PAYMENTS: &[&str] = &[
    "",
    "amortization.timing = 'mid-year'\npart_year_interest = 'simple'",
    "amortization.method = 'level-percent'\namortization.growth = 0.03",
    "amortization.method = 'level-percent'\namortization.growth = 0.025\namortization.timing = 'mid-year'\n\
     contribution.normal_cost_timing = 'mid-year'\npart_year_interest = 'compound'",
];
const CONTRIBUTIONS: &[&str] = &[
    "",
    "contribution.surplus_offset = false",
    "contribution.minimum = { 2022 = '1/7', 2023 = '2/7', 2024 = '3/7' }",
    "contribution.form = 'rate-of-pay'\ncontribution.payroll_growth = 0.02",
    "contribution.form = 'rate-of-pay'\ncontribution.payroll_growth = 0.02\ncontribution.fixed_rate = 0.1",
    "contribution.timing = 0.75\ncontribution.interest = 'simple'\ncontribution.expense_load = 0.02",
    "contribution.itemize = true\ncontribution.normal_cost_stated_at = 'mid-year'\ncontribution.expense_rate = 0.004",
    "contribution.form = 'rate-of-pay'\ncontribution.payroll_growth = 0.02\ncontribution.rate_places = 2\n\
     contribution.normal_cost_over_lag = 'payroll'",
];
const LAGS: &[&str] = &[
    "contribution.lag = 0",
    "contribution.lag = 1",
    "contribution.lag = 2\namortization.over_lag = 'none'",
    "contribution.lag = 3",
    "contribution.lag = 1\namortization.over_lag = 'roll'",
    "contribution.lag = 2\namortization.over_lag = 'roll'\namortization.period_from = 'valuation'",
];
const FORMULAS: &[&str] = &[
    "",
    "formula.funding.contribution = 'max(built_in, funding.normal_cost) + stated.fee'",
    "formula.funding.amortization = 'if(funding.ratio_pct < 70, built_in * 1.25, min(built_in, 1.1 * otherwise(previous.funding.amortization, built_in)))'",
    "formula.funding.expected_member_contributions = 'built_in * if(market.value < 0.7 * liability.total, 1.5, 1)'",
    "formula.funding.unfunded = 'built_in + max(0, market.value - smoothing.value) / 10'",
    "formula.smoothing.without_receivable = 'round((built_in + market.preliminary) / 2, -2)'\nformula.normal_cost.total = 'built_in * 1.03'",
];

const EVENTS: &str = "date,event,category,amount,fiscal_year
2020-06-30,brought_forward,market_value,8000000000,
2020-06-30,brought_forward,actuarial_value,8300000000,
2020-06-30,liability,active,10000000000,
2020-06-30,normal_cost,,300000000,
2020-06-30,expected_member_contribution,,100000000,
2020-06-30,covered_payroll,,2000000000,
2020-06-30,benefit_payment,,900000000,
2020-06-30,expense,,5000000,
2020-06-30,disclosure,stated:fee,700000,
2020-06-30,disclosure,base_payment,150000000,2021
2020-06-30,disclosure,base_payment,150000000,2022";

fn project(rules: &str, scenario: &Scenario) -> Result<Valuation> {
    let plan = format!(
        "[plan]\nname = 'Any'\nfiscal_year_end = '06-30'\n[[basis]]\neffective = 2020-06-30\ninterest = 0.07\n{rules}"
    );
    let fund = fund_of(&plan, EVENTS);
    Valuation::projection(Census::new(&fund, &NoBlocks), fund.calendar().end(2020), None, scenario)
}

/// Projects `returns`, in hundredths of a percent, exactly and as a simulation's one path.
fn assert_agree(rules: &str, sponsor: Sponsor, returns: &[i64]) {
    let assumed = Scenario { sponsor, ..trend(2020 + returns.len() as i32) };
    let years = returns.iter().map(|&rate| vec![rate as f64 / 1e4]).collect();
    let study = Some(Study::Simulation(Paths::Given(ReturnPaths { years, ..Default::default() })));
    let simulated = project(rules, &Scenario { study, ..assumed.clone() });
    let simulated = simulated.unwrap_or_else(|error| panic!("{error} under\n{rules}"));
    let returns = returns.iter().map(|&rate| Decimal::new(rate, 4)).collect();
    let exact = project(rules, &Scenario { returns, ..assumed }).unwrap();

    let depletion = exact.figure("projection.depletion_year");
    let chance = simulated.figure("simulation.chance.depletion_pct");
    assert_eq!(chance, Some(if depletion.is_some() { 100 } else { 0 }.into()), "{rules}");
    let mut is_low = false;
    for year in 2021..=exact.projected_to.unwrap() {
        let is_out = depletion == Some(year.into());
        let right = |name: &str| match name {
            "market_value" | "actuarial_value" | "ratio_pct" | "market_ratio_pct" if is_out => {
                Some(Decimal::ZERO)
            }
            "unfunded" if is_out => exact.figure(&format!("projection.{year}.liability")),
            _ => exact.figure(&format!("projection.{year}.{name}")),
        };
        is_low |= right("market_ratio_pct").unwrap() <= 40.into();
        for column in super::model::FIGURES {
            let name = crate::valuation::ids::Table::column(column);
            let got = simulated.figure(&format!("simulation.{year}.{name}.p50"));
            let (Some(got), Some(right)) = (got, right(name)) else {
                assert_eq!(got, right(name), "{name} of {year} under\n{rules}");
                continue;
            };
            // A figure near zero may still differ in its last digit.
            let digit = if name.ends_with("_pct") { Decimal::new(1, 6) } else { Decimal::ONE };
            let within = digit.max(right.abs() / Decimal::from(1_000_000));
            assert!(
                (got - right).abs() <= within,
                "{name} of {year} is {got}, not {right}, under\n{rules}"
            );
        }
    }
    let chance = simulated.figure("simulation.chance.below_40_pct");
    assert_eq!(chance, Some(if is_low { 100 } else { 0 }.into()), "{rules}");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1, max_shrink_iters: 0, rng_seed: RngSeed::Fixed(1974), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_simulated_path_is_the_exact_projection_to_a_part_in_a_million(
        turns in prop::collection::vec(
            (prop::collection::vec(-3500..4500i64, YEARS), 0..PAYMENTS.len(), 0..CONTRIBUTIONS.len(), 0..LAGS.len(), 0..FORMULAS.len(), 0..5usize),
            ASSETS.len() * PERIODS.len(),
        ),
    ) {
        let share = |above: i32| Sponsor::Share(above.into(), 7.into());
        let sponsors = [Sponsor::Full, Sponsor::Minimum, Sponsor::Baseline, share(2), share(0)];
        let pairs = ASSETS.iter().flat_map(|assets| PERIODS.iter().map(move |period| (*assets, *period)));
        for ((assets, period), (returns, payment, contribution, lag, formula, sponsor)) in pairs.zip(turns) {
            let rules = [assets, period, PAYMENTS[payment], CONTRIBUTIONS[contribution], LAGS[lag], FORMULAS[formula]].join("\n");
            assert_agree(&rules, sponsors[sponsor], &returns);
        }
    }
}

#[test]
fn a_path_that_runs_out_agrees_until_it_does() {
    let (rules, nothing) =
        (format!("{}\n{}", ASSETS[3], PERIODS[0]), Sponsor::Share(0.into(), 1.into()));
    assert_agree(&rules, nothing, &[-3000; YEARS]);
}

#[test]
fn a_plan_that_cannot_be_compiled_is_refused_by_name() {
    let years = vec![vec![0.07]; 4];
    let study = Some(Study::Simulation(Paths::Given(ReturnPaths { years, ..Default::default() })));
    let scenario = Scenario { study, ..trend(2024) };
    for (formula, named) in [
        (
            "built_in * (1 + otherwise(previous.gasb67.money_weighted_return_pct, 0) / 100)",
            "gasb67.money_weighted_return_pct",
        ),
        // Which argument has a value is settled as the formula is read, and here it depends on assets.
        ("built_in + otherwise(rescue_amount, 0)", "projected."),
    ] {
        let rules = format!(
            "{}\n{}\ncontribution.lag = 0\naccounting.standard = 'gasb-67'\nformula.funding.amortization = '{formula}'\n\
             formula.rescue_amount = '0.01 * liability.total / if(market.value < 0.6 * liability.total, 1, 0)'",
            ASSETS[0], PERIODS[0]
        );
        let error = project(&rules, &scenario).unwrap_err().to_string();
        assert!(error.starts_with("cannot simulate") && error.contains(named), "{error}");
    }
}
