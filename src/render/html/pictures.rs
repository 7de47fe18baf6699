//! Which figures each of the report's charts shows.

use std::ops::RangeInclusive;

use rust_decimal::Decimal;

use super::chart::{self, Bar, Chart, Columns, Mark, Point, Series, Tone, in_words};
use super::members::GROUPS;
use super::story::Story;
use crate::figure::{Derivation, Expr, Fig, FigureGraph, FigureId, Unit};
use crate::money;
use crate::valuation::Valuation;
use crate::valuation::forecast::{STRESSES, simulated, stressed};
use crate::valuation::ids::{Appropriations, Contributions, Headcount, Id, Projected, Table};

pub(super) const YEARS: i32 = 10;
const MOST_ASSET_LINES: usize = 8;

/// A series' name and look, and the id of its figure.
type Plotted<'a, T> = (&'a str, Mark, Tone, T);

/// A chart in dollars of the figures that `find` gives for each year and id.
fn by_year<'a, T: Clone>(
    graph: &FigureGraph,
    title: &'a str,
    years: RangeInclusive<i32>,
    plotted: &[Plotted<'_, T>],
    find: impl Fn(i32, T) -> Fig,
) -> Columns<'a> {
    let series = |(name, mark, tone, id): &Plotted<'_, T>| Series {
        name: (*name).into(),
        mark: *mark,
        tone: *tone,
        points: years.clone().map(|year| Point::of(graph, find(year, id.clone()))).collect(),
    };
    Columns {
        title,
        unit: Unit::Money,
        counted: "dollars",
        across: "Fiscal year",
        series: plotted.iter().map(series).collect(),
        labels: years.map(|year| year.to_string()).collect(),
        expected_from: None,
        level: None,
    }
}

/// Each year's own figures, over the last ten.
pub(super) fn history<'a>(
    valuation: &Valuation,
    title: &'a str,
    plotted: &[Plotted<'_, impl Into<FigureId> + Clone>],
) -> Columns<'a> {
    let (graph, years) = (&valuation.graph, valuation.year - YEARS + 1..=valuation.year);
    let across = if valuation.is_interim() {
        "End of fiscal year; the last is the interim date"
    } else {
        "End of fiscal year"
    };
    Columns { across, ..by_year(graph, title, years, plotted, |year, id| graph.find(year, id)) }
}

pub(super) fn assets_and_liabilities(valuation: &Valuation) -> Option<Chart> {
    if Story(valuation).is_on_gasb67() {
        let plotted = [
            ("Total pension liability", Mark::Bar, Tone::Pale, Id::Gasb67Liability),
            ("Fiduciary net position", Mark::Bar, Tone::Dark, Id::Gasb67Position),
        ];
        return history(valuation, "Assets against liabilities", &plotted).draw();
    }
    let plotted = [
        ("Actuarial accrued liability", Mark::Bar, Tone::Pale, Id::LiabilityTotal),
        ("Actuarial value", Mark::Bar, Tone::Dark, Id::SmoothingValue),
        ("Market value", Mark::Line, Tone::Gold, Id::MarketValue),
    ];
    history(valuation, "Assets against liabilities", &plotted).draw()
}

pub(super) fn funded_ratio(valuation: &Valuation) -> Option<Chart> {
    if Story(valuation).is_on_gasb67() {
        return funded(history(
            valuation,
            "Funded ratio",
            &[("Under GASB 67", Mark::Line, Tone::Dark, Id::Gasb67RatioPct)],
        ))
        .draw();
    }
    let plotted = [
        ("On actuarial value", Mark::Line, Tone::Dark, Id::FundingRatioPct),
        ("On market value", Mark::Line, Tone::Gold, Id::FundingMarketRatioPct),
    ];
    funded(history(valuation, "Funded ratio", &plotted)).draw()
}

/// The charts of a projection, from its first year to `last`.
pub(super) fn projection(valuation: &Valuation, last: i32) -> Vec<Chart> {
    let (graph, first) = (&valuation.graph, valuation.year);
    let find = |year, column: Projected| graph.find(first, column.at(year));
    let position = [
        ("Actuarial accrued liability", Mark::Bar, Tone::Pale, Projected::Liability),
        ("Actuarial value", Mark::Line, Tone::Dark, Projected::ActuarialValue),
        ("Market value", Mark::Line, Tone::Gold, Projected::MarketValue),
    ];
    let ratios = [
        ("On actuarial value", Mark::Line, Tone::Dark, Projected::RatioPct),
        ("On market value", Mark::Line, Tone::Gold, Projected::MarketRatioPct),
    ];
    let flows = [
        ("Contribution due", Mark::Bar, Tone::Pale, Projected::Contribution),
        ("Paid by the employer", Mark::Bar, Tone::Dark, Projected::Paid),
        ("Benefits and refunds", Mark::Line, Tone::Gold, Projected::Benefits),
    ];
    let ratios = by_year(graph, "Projected funded ratio", first..=last, &ratios, find);
    let charts = [
        by_year(graph, "Projected assets against liabilities", first..=last, &position, find),
        funded(ratios),
        by_year(graph, "Projected contributions and benefits", first + 1..=last, &flows, find),
    ];
    let studies = fans(valuation, last).into_iter().chain(stresses(valuation, last));
    studies.chain(charts).filter_map(|chart| chart.draw()).collect()
}

/// A simulation's spread of outcomes. Like [`stresses`], they have no points if it was not run.
fn fans(valuation: &Valuation, last: i32) -> Vec<Columns<'_>> {
    const OUTER: &str = "9 paths in 10";
    const INNER: &str = "Half of all paths";
    let (graph, first) = (&valuation.graph, valuation.year);
    let plotted = [
        (OUTER, Mark::Edge, Tone::Pale, 5),
        (OUTER, Mark::Edge, Tone::Pale, 95),
        (INNER, Mark::Edge, Tone::Middling, 25),
        (INNER, Mark::Edge, Tone::Middling, 75),
        ("Median", Mark::Line, Tone::Dark, 50),
    ];
    let fan = |title, column, last| {
        let find = |year, percentile| graph.find(first, simulated(year, column, percentile));
        by_year(graph, title, first..=last, &plotted, find)
    };
    // As a closed group's payroll runs off, its rate grows until no earlier year could be read.
    let payroll = |year| graph.value(graph.find(first, Projected::Payroll.at(year)));
    let least = payroll(first + 1).unwrap_or_default() / Decimal::from(3);
    let has_run_off = |year: &i32| payroll(*year).is_some_and(|payroll| payroll <= least);
    let run_off = (first + 1..=last).find(has_run_off);
    let title = match run_off {
        Some(_) => "Simulated contribution rate, while a third of payroll remains",
        None => "Simulated contribution rate",
    };
    let mut charts = vec![
        funded(fan("Simulated funded ratio, on market value", Projected::MarketRatioPct, last)),
        of_pay(fan(title, Projected::ContributionPct, run_off.map_or(last, |year| year - 1))),
    ];
    charts.extend(run_off.map(|_| fan("Simulated contribution", Projected::Contribution, last)));
    charts
}

/// Each shortfall against the baseline, and what the funding policy asks in it.
fn stresses(valuation: &Valuation, last: i32) -> Vec<Columns<'_>> {
    let (graph, first) = (&valuation.graph, valuation.year);
    let chart = |title, column, runs: [usize; 3]| {
        let tones = runs.into_iter().zip([Tone::Dark, Tone::Gold, Tone::Pale]);
        let plotted: Vec<_> =
            tones.map(|(at, tone)| (STRESSES[at].1, Mark::Line, tone, STRESSES[at].0)).collect();
        let find = |year, run| graph.find(first, stressed(run, year, column));
        by_year(graph, title, first..=last, &plotted, find)
    };
    vec![
        funded(chart("Funded ratio under low returns", Projected::MarketRatioPct, [0, 1, 2])),
        funded(chart("Funded ratio after a shock", Projected::MarketRatioPct, [0, 3, 4])),
        chart("What the employer pays under the funding policy", Projected::Paid, [0, 1, 3]),
    ]
}

fn funded(chart: Columns<'_>) -> Columns<'_> {
    let (counted, level) = ("assets as a share of the liability", Some(Decimal::ONE_HUNDRED));
    Columns { unit: Unit::Percent, counted, level, ..chart }
}

fn of_pay(chart: Columns<'_>) -> Columns<'_> {
    Columns { unit: Unit::Percent, counted: "the contribution due as a share of pay", ..chart }
}

pub(super) fn membership(valuation: &Valuation) -> Option<Chart> {
    let plotted =
        GROUPS.map(|group| (group.name, Mark::Stacked, group.tone, Headcount::Count.at(group.row)));
    let mut chart = history(valuation, "Membership over time", &plotted);
    chart.series.retain(|series| series.points.iter().flatten().any(|at| !at.value.is_zero()));
    Columns { unit: Unit::Count, counted: "members", ..chart }.draw()
}

/// Amounts by the fiscal year that they are for, through the last that is set; those to come are marked.
fn by_fiscal_year<T: Table>(
    valuation: &Valuation,
    title: &str,
    plotted: &[Plotted<'_, T>],
) -> Option<Chart> {
    let (graph, last) =
        (&valuation.graph, valuation.contribution_year(valuation.year).unwrap_or(valuation.year));
    let find = |year, column: T| {
        let is_rough = Some(year) <= valuation.rough_through
            && column.at(year) == Contributions::Determined.at(year);
        if is_rough { Fig::NONE } else { graph.find(valuation.year, column.at(year)) }
    };
    let first = last - YEARS + 1;
    let mut chart = by_year(graph, title, first..=last, plotted, find);
    let years_to_come = usize::try_from(last - valuation.year).unwrap_or(0);
    for paid in chart.series.iter_mut().filter(|series| series.tone == Tone::Dark) {
        if paid.points.iter().rev().take(years_to_come).any(Option::is_some) {
            paid.name = paid.name.replacen("Paid", "Paid or expected", 1);
        }
    }
    Columns {
        expected_from: usize::try_from(valuation.year + 1 - first)
            .ok()
            .filter(|_| last > valuation.year),
        ..chart
    }
    .draw()
}

pub(super) fn appropriations(valuation: &Valuation) -> Option<Chart> {
    let plotted = [
        ("Recommended", Mark::Bar, Tone::Pale, Appropriations::Recommended),
        ("Appropriated", Mark::Bar, Tone::Gold, Appropriations::Appropriated),
        ("Paid", Mark::Bar, Tone::Dark, Appropriations::Paid),
    ];
    by_fiscal_year(valuation, "Recommended, appropriated and paid", &plotted)
}

pub(super) fn contributions(valuation: &Valuation) -> Option<Chart> {
    let required = [
        ("Annual required contribution", Mark::Bar, Tone::Pale, Contributions::Required),
        ("Paid, with any insurance premium", Mark::Bar, Tone::Dark, Contributions::Contributed),
    ];
    let determined = [
        ("Actuarially determined", Mark::Bar, Tone::Pale, Contributions::Determined),
        ("Paid", Mark::Bar, Tone::Dark, Contributions::Pension),
    ];
    by_fiscal_year(valuation, "Required against paid contributions", &required)
        .or_else(|| by_fiscal_year(valuation, "The employer's contributions", &determined))
}

/// The figures that a figure adds up, each with whether it is subtracted. `None` for other formulas.
fn terms(graph: &FigureGraph, fig: Fig) -> Option<Vec<(bool, Fig)>> {
    let Derivation::Formula(Expr::Sum(terms)) = &graph[fig].derivation else { return None };
    let plain = |(minus, term): &(bool, Expr)| match term {
        Expr::Figure(fig) => Some((*minus, *fig)),
        _ => None,
    };
    terms.iter().map(plain).collect()
}

/// From last year's unfunded liability to this year's. The steps and their signs are read from
/// the formulas of the gain and loss, and there is no chart unless they arrive.
pub(super) fn waterfall(valuation: &Valuation) -> Option<Chart> {
    let graph = &valuation.graph;
    let find = |id| graph.find(valuation.year, id);
    let [expected, loss, other, closing] = [
        Id::ExperienceExpectedUnfunded,
        Id::ExperienceLoss,
        Id::ExperienceOtherLoss,
        Id::FundingUnfunded,
    ]
    .map(find);
    let mut steps = terms(graph, expected)?;
    // A remainder is its whole less the other parts, which are therefore steps toward that whole.
    for remainder in [loss, other] {
        let parts =
            terms(graph, remainder)?.into_iter().filter(|&(minus, fig)| minus && fig != expected);
        steps.extend(parts.map(|(_, fig)| (false, fig)));
    }
    steps.push((false, other));

    let (mut rows, mut level) = (Vec::new(), Decimal::ZERO);
    for (position, (minus, fig)) in steps.into_iter().enumerate() {
        let change = if minus { -graph.value(fig)? } else { graph.value(fig)? };
        let span = (level, level.checked_add(change)?);
        level = span.1;
        let (tone, sign) = match position {
            0 => (Tone::Dark, ""),
            _ if change.is_zero() => continue,
            _ if change.is_sign_positive() => (Tone::Gold, "+"),
            _ => (Tone::Pale, ""),
        };
        let (name, amount) = (graph[fig].label.clone(), format!("{sign}{}", in_words(change)));
        rows.push(Bar { name, amount, span, tone, fig: Some(fig) });
    }
    rows.push(Bar {
        name: format!("Unfunded liability at {}", valuation.as_of),
        amount: in_words(level),
        span: (Decimal::ZERO, level),
        tone: Tone::Dark,
        fig: Some(closing),
    });
    let legend = [
        (Tone::Dark, "Unfunded liability; a surplus is negative"),
        (Tone::Gold, "Raised it"),
        (Tone::Pale, "Lowered it"),
    ];
    let title = "From last year's unfunded liability to this year's";
    (graph.value(closing)? == level).then(|| chart::rows(title, &rows, &legend))
}

/// The lines of the statement of net assets, largest first.
pub(super) fn allocation(valuation: &Valuation) -> Option<Chart> {
    const GROUP: Id = Id::StatementAssets;
    let graph = &valuation.graph;
    let whole = graph.find(valuation.year, GROUP);
    let total = graph.value(whole).filter(|total| *total > Decimal::ZERO)?;
    let (mut pending, mut lines) = (vec![whole], Vec::new());
    while let Some(fig) = pending.pop() {
        let parts = terms(graph, fig).unwrap_or_default().into_iter().map(|(_, part)| part);
        let parts: Vec<_> =
            parts.filter(|&part| graph[part].id.starts_with(GROUP.name())).collect();
        if parts.is_empty() {
            let name = graph[fig].label.split_once(": ").map_or("Unclassified", |(_, name)| name);
            lines.push((name.to_owned(), graph.value(fig)?, Some(fig)));
        }
        pending.extend(parts.into_iter().rev());
    }
    lines.retain(|(_, value, _)| !value.is_zero());
    lines.sort_by_key(|(_, value, _)| std::cmp::Reverse(value.abs()));
    if lines.len() > MOST_ASSET_LINES {
        let rest = lines.split_off(MOST_ASSET_LINES - 1);
        let sum =
            rest.iter().map(|(_, value, _)| *value).fold(Decimal::ZERO, Decimal::saturating_add);
        lines.push((money::counted(rest.len(), "smaller line"), sum, None));
    }
    let row = |(name, value, fig): (String, Decimal, _)| {
        let share = value.checked_div(total)?.checked_mul(Decimal::ONE_HUNDRED)?;
        let amount = format!("{} · {}%", in_words(value), money::fixed(share, 1).replace('-', "−"));
        Some(Bar { name, amount, span: (Decimal::ZERO, value), tone: Tone::Dark, fig })
    };
    let rows: Vec<Bar> = lines.into_iter().map(row).collect::<Option<_>>()?;
    Some(chart::rows("Asset allocation", &rows, &[]))
}
