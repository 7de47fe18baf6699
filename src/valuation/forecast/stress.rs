//! The stress test of Hawaii's statute, HRS 88-105.5: a baseline and four shortfalls, side by side.

use std::fmt::Display;

use rust_decimal::Decimal;

use super::columns::{COSTS, FLOWS, POSITION, head};
use super::report::Report;
use super::run::{Course, Return, Run, Setting};
use super::scenario::Sponsor;
use crate::error::Result;
use crate::figure::{Cell, Fig, Figure, FigureId, Style, Unit};
use crate::valuation::ids::{Projected, Table};

const MARGIN: Decimal = Decimal::from_parts(2, 0, 0, false, 2);
const LOSS: Decimal = Decimal::from_parts(20, 0, 0, true, 2);
const YEARS_AFTER_LOSS: usize = 20;

/// Each run's id and head.
pub(crate) const STRESSES: [(&str, &str); 5] = [
    ("baseline", "Baseline"),
    ("low", "Low returns"),
    ("low_held", "Low returns, held"),
    ("shock", "Shock"),
    ("shock_held", "Shock, held"),
];

/// Each table's id and title, and the figure that it compares.
const TABLES: [(&str, &str, Projected); 5] = [
    ("stress-ratio", "Stress test: funded ratio, on market value", Projected::MarketRatioPct),
    ("stress-assets", "Stress test: market value", Projected::MarketValue),
    ("stress-unfunded", "Stress test: unfunded liability", Projected::Unfunded),
    ("stress-paid", "Stress test: what the employer pays", Projected::Paid),
    ("stress-rate", "Stress test: what the employer pays, as a share of pay", Projected::PaidPct),
];

/// `stress.low_held.2030.market_value`
pub(crate) fn stressed(run: &str, year: impl Display, column: Projected) -> FigureId {
    FigureId::spelled("stress").child(run).child(year).child(column.column())
}

fn depletion_id(run: &str) -> FigureId {
    FigureId::spelled("stress").child(run).child("depletion_year")
}

pub(super) fn add(report: &mut Report<'_>, setting: &Setting, sponsor: Sponsor) -> Result<()> {
    let course = Course { sponsor, ..Course::AS_ASSUMED };
    let baseline = setting.run(course)?;
    let payments = baseline.payments();
    report.last = baseline.year();
    state(report, STRESSES[0], &baseline);
    let low = vec![Return::Below(MARGIN)];
    let shock =
        [vec![Return::Given(LOSS)], low.repeat(YEARS_AFTER_LOSS), vec![Return::Assumed]].concat();
    let courses = [&low, &shock].into_iter().flat_map(|returns| {
        [None, Some(&payments[..])].map(|held| Course { returns, held, ..course })
    });
    for (&name, course) in STRESSES[1..].iter().zip(courses) {
        state(report, name, &setting.run(course)?);
    }

    let (last, heads) = (report.last, STRESSES.map(|(_, head)| head));
    let row = |column: &Projected| {
        let cells = STRESSES.map(|(run, _)| report.cell(stressed(run, last, *column)));
        (head(*column).to_owned(), Style::Plain, cells.to_vec())
    };
    let mut rows: Vec<_> =
        POSITION.iter().chain(&FLOWS[..2]).chain([&Projected::PaidPct]).map(row).collect();
    let depletion = STRESSES.map(|(run, _)| {
        let year = report.graph.value(report.graph.find(report.first, depletion_id(run)));
        Cell::Text(year.map_or("lasts".into(), |year| year.to_string()))
    });
    rows.push(("The money runs out in".into(), Style::Plain, depletion.to_vec()));
    let notes = [
        "Low returns are 2 points below the assumed rate in every year. The shock is a loss of 20%, then 20 years at 2 \
         points below, and then the assumed rate.",
        "Held means that the employer pays the dollars of the baseline. Otherwise it follows the funding policy.",
        "A fund that runs out has no assets from then on. What it then takes to pay benefits is not in these figures.",
    ];
    let known = report.exhibits.len();
    let title = format!("Stress test: where the fund stands in {last}");
    report.table(("stress", &title), heads, rows, notes.map(String::from));
    for (id, title, column) in TABLES {
        let rows =
            report.by_year(|year| STRESSES.map(|(run, _)| stressed(run, year, column)).into());
        report.table((id, title), heads, rows, []);
    }
    report.exhibits[1..].rotate_left(known - 1);
    Ok(())
}

fn state(report: &mut Report<'_>, (id, name): (&str, &str), run: &Run<'_>) {
    let how = format!("From the stress test's run {id}, which is a projection of its own.");
    for (year, figures) in (report.first..).zip(&run.years) {
        for &column in [POSITION, FLOWS, COSTS].into_iter().flatten() {
            let fig = figures.get(column);
            if fig != Fig::NONE {
                let Figure { unit, value, .. } = &run.derived.graph[fig];
                let label = format!("{name}: {}, {year}", head(column).to_lowercase());
                report.state((stressed(id, year, column), label), *unit, value.clone(), &how);
            }
        }
    }
    if let Some(year) = run.depletion_year() {
        let label = format!("{name}: fiscal year in which the money runs out");
        report.state((depletion_id(id), label), Unit::Count, Ok(year.into()), &how);
    }
}
