//! When all goes as assumed, every funding method gives no gain or loss, and a closed one finishes.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rust_decimal::Decimal;

use super::{Benefits, Scenario, Sponsor};
use crate::census::Census;
use crate::progress::Observer;
use crate::valuation::Valuation;
use crate::valuation::properties::{NoBlocks, fund_of};

const ASSETS: &[&str] = &[
    "assets.method = 'market'",
    "assets.recognition = 0.2",
    "assets.recognition = 0.2\nassets.corridor = [0.9, 1.1]",
    "assets.method = 'deferred-recognition'\nassets.years = 5",
];
const PERIODS: &[&str] = &["open", "closed", "layered"];
const PAYMENTS: &[&str] = &[
    "",
    "amortization.timing = 'mid-year'",
    "amortization.method = 'level-percent'\namortization.growth = 0.03",
    "amortization.method = 'level-percent'\namortization.growth = 0.025\namortization.timing = 'mid-year'",
];

/// All as assumed, with pay and benefits growing 2% a year.
pub(in crate::valuation::forecast) fn trend(last_year: i32) -> Scenario {
    let growth = Decimal::new(2, 2);
    Scenario {
        last_year: Some(last_year),
        years: None,
        returns: Vec::new(),
        sponsor: Sponsor::Full,
        expenses: None,
        payroll_growth: Some(growth),
        benefits: Benefits::Trend(growth),
        study: None,
        observer: Observer::default(),
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 6, max_shrink_iters: 0, rng_seed: RngSeed::Fixed(1965), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn paid_in_full_on_the_assumptions_there_is_no_loss_and_a_closed_period_ends_at_zero(
        rate in 0..900i64,
        years in 2..5i32,
        unfunded in 1_000..40_000_000i64,
        turn in 0..12usize,
    ) {
        // Every pair of asset method and period, each with the payment and the lag whose turn it is.
        for (step, (assets, period)) in (turn..).zip(ASSETS.iter().flat_map(|assets| PERIODS.iter().map(move |period| (assets, period)))) {
            let (payment, lag) = (PAYMENTS[step % 4], step / 4 % 3);
            let plan = format!(
                "[plan]\nname = 'Any'\nfiscal_year_end = '06-30'\n[[basis]]\neffective = 2020-06-30\ninterest = {}\n{assets}\n\
                 amortization.period = '{period}'\namortization.years = {years}\n{payment}\ncontribution.lag = {lag}",
                Decimal::new(rate, 4)
            );
            let events = format!(
                "date,event,category,amount\n2020-06-30,brought_forward,market_value,90000000\n\
                 2020-06-30,brought_forward,actuarial_value,90000000\n2020-06-30,liability,active,{}\n\
                 2020-06-30,normal_cost,,3000000\n2020-06-30,expected_member_contribution,,1000000\n\
                 2020-06-30,benefit_payment,,4000000",
                90_000_000 + unfunded
            );
            let last_year = 2020 + years + 3;
            let scenario = trend(last_year);
            let fund = fund_of(&plan, &events);
            let projected = Valuation::projection(Census::new(&fund, &NoBlocks), fund.calendar().end(2020), None, &scenario).unwrap();
            let figure = |id: String| projected.figure(&id).unwrap_or_else(|| panic!("no {id} under\n{plan}"));
            for year in 2021..=last_year {
                let loss = figure(format!("projection.{year}.loss"));
                prop_assert!(loss.abs() <= Decimal::from(4), "a loss of {loss} in {year} under\n{plan}");
            }
            // With a long lag, a contribution that is set but not yet receivable is still unfunded.
            let pending = projected.figure(&format!("fy{last_year}.funding.pending")).unwrap_or_default();
            let left = figure("projection.end.unfunded".into()) - pending;
            let is_paid_off = left.abs() <= Decimal::from(10);
            prop_assert!(lag > 0 || is_paid_off == (*period != "open"), "{left} is left under\n{plan}");
            let amortization = figure(format!("fy{last_year}.funding.amortization"));
            prop_assert!(*period == "open" || amortization.abs() <= Decimal::from(10), "{amortization} is still due under\n{plan}");
        }
    }
}
