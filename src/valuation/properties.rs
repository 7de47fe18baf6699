//! What holds of any history, tried on random ones.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rust_decimal::Decimal;

use super::Valuation;
use crate::calendar::{Calendar, Date};
use crate::census::{Blocks, Census};
use crate::error::Problems;
use crate::event::Kind;
use crate::figure::Unit;
use crate::import::{EventReader, Input};
use crate::money::{dollars, plain};
use crate::record::stage_files;
use crate::replay::Fund;

pub(super) struct NoBlocks;

impl Blocks for NoBlocks {
    fn block(&self, _: u64, _: usize) -> crate::Result<Vec<u8>> {
        unreachable!("these funds have no census")
    }
}

/// A fund of a plan file and an event file, in memory.
pub(super) fn fund_of(plan: &str, events: &str) -> Fund {
    let inputs = [
        Input::from_bytes("plan.toml", plan.as_bytes()),
        Input::from_bytes("events.csv", events.as_bytes()),
    ];
    let (empty, mut problems) = (Fund::known_at(0, [0; 32].into()), Problems::default());
    let stage = stage_files(&empty, &inputs, &EventReader::default(), &mut problems).unwrap();
    problems.check().unwrap();
    stage.laid_over(&empty).unwrap()
}

const FIRST: i32 = 2019;
const LAST: i32 = 2022;

#[derive(Clone, Debug)]
struct Flow {
    date: Date,
    kind: Kind,
    category: &'static str,
    cents: i64,
    fiscal_year: Option<i32>,
}

#[derive(Clone, Debug)]
struct History {
    calendar: Calendar,
    basis: String,
    rows: Vec<Flow>,
}

impl History {
    fn value(&self, date: Date) -> Valuation {
        let plan = format!(
            "[plan]\nname = 'Any'\nfiscal_year_end = '{}'\n[[basis]]\neffective = 2000-01-01\n\
             assets.recognition = 0.2\namortization.years = 15\ncontribution.minimum = {{ 2024 = '3/7' }}\n{}",
            self.calendar, self.basis
        );
        let line = |row: &Flow| {
            let year = row.fiscal_year.map(|year| year.to_string()).unwrap_or_default();
            format!(
                "{},{},{},{},{year}\n",
                row.date,
                row.kind,
                row.category,
                plain(dollars(row.cents))
            )
        };
        let events: String = std::iter::once("date,event,category,amount,fiscal_year\n".into())
            .chain(self.rows.iter().map(line))
            .collect();
        Valuation::of(Census::new(&fund_of(&plan, &events), &NoBlocks), date, None).unwrap()
    }

    /// At the last year-end, and 200 days before it.
    fn valuations(&self) -> [Valuation; 2] {
        [0, -200].map(|days| self.value(self.calendar.end(LAST).plus_days(days)))
    }

    fn figures(&self) -> [BTreeMap<String, Decimal>; 2] {
        self.valuations().map(|valuation| valuation.figures().collect())
    }
}

fn year_of_rows(calendar: Calendar, year: i32) -> impl Strategy<Value = Vec<Flow>> {
    let flow = (
        0..8usize,
        0..365i32,
        -50_000_000..900_000_000i64,
        prop::sample::select(&["", "a", "a:b", "c"][..]),
        -1..=1i32,
    );
    let certified = prop::array::uniform5(100_000_000..900_000_000i64);
    (prop::collection::vec(flow, 1..12), certified).prop_map(
        move |(flows, [in_payment, active, cost, due, cut])| {
            let date = calendar.end(year);
            let stated = |kind, category, cents, fiscal_year| Flow {
                date,
                kind,
                category,
                cents,
                fiscal_year,
            };
            let mut rows = vec![
                stated(Kind::Liability, "in_payment", in_payment * 30, None),
                stated(Kind::Liability, "active", active * 30, None),
                stated(Kind::NormalCost, "", cost, None),
                stated(Kind::ExpectedMemberContribution, "", cost / 3, None),
                stated(Kind::Appropriation, "", due, Some(year + 1)),
                stated(Kind::AppropriationReduction, "", cut.min(due), Some(year + 1)),
            ];
            if year == FIRST {
                rows.push(stated(Kind::BroughtForward, "market_value", 20_000_000_000, None));
                rows.push(stated(Kind::BroughtForward, "actuarial_value", 21_000_000_000, None));
                return rows;
            }
            for (kind, days, cents, category, shift) in flows {
                // The sponsor's payments take the most paths, so there are more of them.
                let kind =
                    if cents % 3 == 0 { Kind::EmployerContribution } else { Kind::ALL[kind] };
                let fiscal_year = (kind == Kind::EmployerContribution).then_some(year + shift);
                rows.push(Flow { date: date.plus_days(-days), kind, category, cents, fiscal_year });
            }
            rows
        },
    )
}

fn history(options: &'static [&'static str]) -> impl Strategy<Value = History> {
    let year_end = prop::sample::select(&["06-30", "12-31", "02-28", "08-31"][..]);
    (year_end, 0..900i32, prop::sample::subsequence(options, 0..=options.len())).prop_flat_map(
        |(year_end, rate, options)| {
            let calendar = Calendar::parse(year_end).unwrap();
            let basis =
                format!("interest = {}\n{}", Decimal::new(rate.into(), 4), options.join("\n"));
            let years: Vec<_> = (FIRST..=LAST).map(|year| year_of_rows(calendar, year)).collect();
            years.prop_map(move |years| History {
                calendar,
                basis: basis.clone(),
                rows: years.concat(),
            })
        },
    )
}

const OPTIONS: &[&str] = &[
    "assets.timing = 'dated'",
    "assets.employer_timing = 'dated'",
    "assets.discount_receivable = true",
    "assets.corridor = [0.95, 1.05]",
    "experience.overpayment = 'other'",
    "amortization.period = 'closed'",
    "amortization.timing = 'mid-year'",
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 32, max_shrink_iters: 100, rng_seed: RngSeed::Fixed(1952), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn row_order_changes_no_figure(
        (history, rows) in history(OPTIONS).prop_flat_map(|history| (Just(history.clone()), Just(history.rows).prop_shuffle()))
    ) {
        prop_assert_eq!(history.figures(), History { rows, ..history }.figures());
    }

    #[test]
    fn splitting_a_total_into_many_payments_changes_no_figure(history in history(OPTIONS), parts in 2..9i64) {
        let split = |row: &Flow| {
            let (part, row) = (row.cents / parts, row.clone());
            (0..parts).map(move |at| Flow { cents: if at == 0 { row.cents - part * (parts - 1) } else { part }, ..row.clone() })
        };
        let rows = history.rows.iter().flat_map(split).collect();
        prop_assert_eq!(history.figures(), History { rows, ..history }.figures());
    }

    #[test]
    fn each_roll_forward_adds_up(history in history(OPTIONS)) {
        let [year_end, interim] = history.valuations();
        for valuation in [&year_end, &interim] {
            let rows = history.rows.iter().filter(|row| row.date <= valuation.as_of && row.kind.is_flow());
            let net: i64 = rows.map(|row| if row.kind <= Kind::InvestmentIncome { row.cents } else { -row.cents }).sum();
            prop_assert_eq!(valuation.figure("market.preliminary"), Some(dollars(20_000_000_000 + net)));
            prop_assert_eq!(valuation.breaks().count(), 0);
        }
        let sum = |ids: &[&str]| ids.iter().map(|id| year_end.figure(id).unwrap_or_default()).sum::<Decimal>();
        let smoothed = sum(&[
            "previous.smoothing.value", "smoothing.net_cash_flow", "smoothing.interest_on_assets", "smoothing.interest_on_cash_flow",
            "smoothing.adjustment", "smoothing.corridor_adjustment", "market.receivable",
        ]);
        prop_assert_eq!(year_end.figure("smoothing.value"), Some(smoothed - sum(&["previous.market.receivable"])));
        // These parts are each derived apart from the unfunded liability that they should arrive at.
        let explained = sum(&[
            "experience.expected_unfunded", "experience.appropriation_shortfall", "experience.investment_loss",
            "experience.liability_loss", "experience.expense_loss", "experience.settlement_loss",
        ]);
        prop_assert!((year_end.figure("funding.unfunded").unwrap() - explained).abs() <= Decimal::from(4));
        let rolled = sum(&["npo.opening", "npo.required", "npo.interest", "npo.adjustment"]) - sum(&["npo.contribution"]);
        prop_assert_eq!(year_end.figure("npo.closing"), Some(rolled));
    }

    #[test]
    fn a_dollar_more_moves_no_amount_by_more_than_a_few(history in history(&[]), which: prop::sample::Index) {
        let mut nudged = history.clone();
        which.get_mut(&mut nudged.rows).cents += 100;
        for (before, after) in history.valuations().iter().zip(nudged.valuations()) {
            for (id, value) in before.figures().filter(|(id, _)| before.graph[before.find(id).unwrap()].unit == Unit::Money) {
                let moved = after.figure(&id).unwrap() - value;
                prop_assert!(moved.abs() <= Decimal::from(5), "{id} moved by {moved}");
            }
        }
    }
}
