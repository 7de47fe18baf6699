//! A simulation's outcome as figures and exhibits.

use rust_decimal::Decimal;
use rust_decimal::prelude::FromPrimitive;

use super::model::{FIGURES, Model};
use super::paths::Outcome;
use super::percentiles::PERCENTILES;
use crate::figure::{Absent, Fig, Figure, FigureId, Style, Unit};
use crate::money::{counted, fixed, round};
use crate::valuation::forecast::columns::head;
use crate::valuation::forecast::report::Report;
use crate::valuation::forecast::run::LOW_RATIO_PCT;
use crate::valuation::forecast::scenario::{Distribution, Paths};
use crate::valuation::forecast::start::is_too_large;
use crate::valuation::ids::{Projected, Table};

const HEADS: [&str; PERCENTILES.len()] = ["5th", "10th", "25th", "Median", "75th", "90th", "95th"];

/// Each table's id and title, and the figure whose spread it shows.
const TABLES: [(&str, &str, Projected); 2] = [
    ("simulated-ratio", "Funded ratio on market value, by percentile", Projected::MarketRatioPct),
    (
        "simulated-rate",
        "Contribution due as a share of pay, by percentile",
        Projected::ContributionPct,
    ),
];
/// In place of the rate, for a fund with no payroll.
const DOLLARS: (&str, &str, Projected) =
    ("simulated-contribution", "Contribution due, by percentile", Projected::Contribution);

/// `simulation.2030.market_value.p05`
pub(crate) fn simulated(year: i32, column: Projected, percentile: usize) -> FigureId {
    let figure = FigureId::spelled("simulation").child(year).child(column.column());
    figure.child(format_args!("p{percentile:02}"))
}

fn decimal(value: f64, unit: Unit) -> Result<Decimal, Absent> {
    let value = Decimal::from_f64(value).filter(|&value| !is_too_large(value));
    let value = value.map(|value| round(value, if unit == Unit::Money { 0 } else { 8 }));
    value.ok_or_else(|| {
        Absent::because("on some paths it has no value, or is too large to work out")
    })
}

pub(super) fn add(report: &mut Report<'_>, model: &Model<'_>, paths: &Paths, outcome: &Outcome) {
    let (run, all) = (&model.run, counted(outcome.count, "path"));
    report.last = run.year();
    let how = format!(
        "A percentile of this figure over {all}, interpolated as a spreadsheet's PERCENTILE is."
    );
    for (at, (year, figures)) in (report.first..).zip(&run.years).enumerate() {
        for (position, column) in FIGURES.into_iter().enumerate() {
            let fig = figures.get(column);
            let Figure { unit, value, .. } = &run.derived.graph[fig];
            for (rank, percentile) in
                PERCENTILES.into_iter().enumerate().filter(|_| fig != Fig::NONE)
            {
                // Every path starts from the valuation.
                let value = match (at.checked_sub(1), value) {
                    (Some(stage), Ok(_)) => decimal(outcome.years[stage][position][rank], *unit),
                    _ => value.clone(),
                };
                let label = format!("{}, {year}: {percentile}th percentile", head(column));
                report.state((simulated(year, column, percentile), label), *unit, value, &how);
            }
        }
    }

    let (known, last) = (report.exhibits.len(), report.last);
    add_chances(report, outcome, described(paths, report.first, model.years()));
    // Five columns of dollars are as many as a page holds.
    let row = |column: Projected| {
        let cells = PERCENTILES[1..6].iter().map(|&it| report.cell(simulated(last, column, it)));
        (head(column).to_owned(), Style::Plain, cells.collect())
    };
    let rows = FIGURES.map(row).into();
    let title = format!("Where the fund may stand in {last}, by percentile");
    let note = "Each figure is ranked on its own, so a column is not one path: the paths with the least assets have \
                the highest contributions.";
    let notes = std::iter::once(note.into()).chain(report.caution_on_pay());
    report.table(("simulated-end", &title), HEADS[1..6].iter().copied(), rows, notes);
    let has_pay = run.years.iter().any(|year| year.get(Projected::ContributionPct) != Fig::NONE);
    for (id, title, column) in [TABLES[0], if has_pay { TABLES[1] } else { DOLLARS }] {
        let rows = report.by_year(|year| PERCENTILES.map(|it| simulated(year, column, it)).into());
        let note = report.caution_on_pay().filter(|_| column == Projected::ContributionPct);
        report.table((id, title), HEADS, rows, note);
    }
    report.exhibits.rotate_left(known);
}

fn add_chances(report: &mut Report<'_>, outcome: &Outcome, mut notes: Vec<String>) {
    let (all, last) = (counted(outcome.count, "path"), report.last);
    let chances = [
        (
            format!("below_{LOW_RATIO_PCT}_pct"),
            format!("Ever at or below {LOW_RATIO_PCT}% funded, on market value"),
        ),
        ("depletion_pct".into(), "The money runs out".into()),
    ];
    let (mut rows, mut shown) = (Vec::new(), Vec::new());
    for ((name, label), marked) in chances.into_iter().zip(outcome.marked) {
        let id = FigureId::spelled("simulation.chance").child(name);
        let share = decimal(100.0 * marked / outcome.count as f64, Unit::Percent);
        shown.extend(share.iter().map(|&share| fixed(share, 1)));
        let how = format!(
            "The share of {all} on which this is so at any year-end, from the start to {last}."
        );
        report.state((id.clone(), label.clone()), Unit::Percent, share, &how);
        rows.push((label, Style::Total, vec![report.cell(id)]));
    }
    if let [low, out] = &shown[..] {
        // The scenario comes first, and then where it ends.
        if let Some(verdict) = report.notices.get_mut(1) {
            verdict.insert_str(0, "In the single projection: ");
        }
        let chances = format!(
            "Of {all} through fiscal {last}, {low}% are at some time {LOW_RATIO_PCT}% funded or less, and {out}% run out of money."
        );
        report.notices.insert(1, chances);
    }
    notes.push(
        "Only returns vary. Pay, inflation, deaths and retirements go as assumed, and the assumed rate and the funding \
         policy never respond. A path that runs out has no assets from then on."
            .into(),
    );
    report.table(
        ("simulation", &format!("Chances through {last}")),
        ["Share of paths"],
        rows,
        notes,
    );
}

fn described(paths: &Paths, first: i32, years: usize) -> Vec<String> {
    let draw = match paths {
        Paths::Drawn(draw) => draw,
        Paths::Given(paths) => {
            let head = paths.first_head.as_ref().map(|head| format!(", headed {head:?},"));
            return vec![format!(
                "Returns are those of {}. Its first year{} is taken as fiscal {}, and {years} of its {} are used.",
                paths.file,
                head.unwrap_or_default(),
                first + 1,
                counted(paths.years.len(), "year")
            )];
        }
    };
    let shape = match draw.distribution {
        Distribution::Lognormal => "lognormal",
        Distribution::Normal => "normal",
    };
    let center =
        draw.mean.map_or("the return of the single projection as their median".into(), |mean| {
            format!("a mean of {}", Unit::Rate.shown(mean))
        });
    let volatility = Unit::Rate.shown(draw.volatility);
    // Twice the standard error of a share of one half.
    let error = 100.0 / (draw.count as f64).sqrt();
    vec![
        format!(
            "Returns are {shape} and independent from year to year, with {center} and a standard deviation of \
             {volatility}. The seed is {}.",
            draw.seed
        ),
        format!("Sampling moves a chance by up to {error:.1} points, 19 times in 20."),
    ]
}
