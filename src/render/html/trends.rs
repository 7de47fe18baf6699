//! The charts of assets by class, and of pay and allowances over the years.

use std::cmp::Reverse;

use rust_decimal::Decimal;

use super::chart::{self, Bar, Chart, Mark, Point, Series, Tone, in_words};
use super::pictures::{self, YEARS, history};
use crate::figure::{Fig, FigureId};
use crate::money;
use crate::valuation::Valuation;
use crate::valuation::ids::{AssetClass, EMPLOYED, Headcount, IN_PAYMENT, Id, Table};

/// This year's classes, largest first.
fn classes(valuation: &Valuation) -> Vec<(&str, Fig)> {
    let mut classes: Vec<_> = AssetClass::Amount.rows(&valuation.graph, valuation.year).collect();
    classes.sort_by_key(|(_, fig)| Reverse(valuation.graph.value(*fig)));
    classes
}

/// By class where classes are recorded, and otherwise by line of the statement.
pub(super) fn allocation(valuation: &Valuation) -> Option<Chart> {
    let graph = &valuation.graph;
    let bar = |(row, fig): (&str, Fig)| {
        let value = graph.value(fig)?;
        let share = graph.value(graph.find(valuation.year, AssetClass::SharePct.at(row)))?;
        let amount = format!("{} · {}%", in_words(value), money::fixed(share, 1).replace('-', "−"));
        let (name, span) = (graph[fig].label.clone(), (Decimal::ZERO, value));
        Some(Bar { name, amount, span, tone: Tone::Dark, fig: Some(fig) })
    };
    let bars: Vec<Bar> = classes(valuation).into_iter().filter_map(bar).collect();
    if bars.is_empty() {
        return pictures::allocation(valuation);
    }
    Some(chart::rows("Asset allocation", &bars, &[]))
}

/// This year's largest classes, and all the others together.
pub(super) fn allocation_by_year(valuation: &Valuation) -> Option<Chart> {
    let graph = &valuation.graph;
    let largest = classes(valuation).into_iter().zip([Tone::Dark, Tone::Gold, Tone::Middling]);
    let plotted: Vec<_> = largest
        .map(|((row, fig), tone)| {
            (&*graph[fig].label, Mark::Stacked, tone, AssetClass::Amount.at(row))
        })
        .collect();
    let mut chart = history(valuation, "Assets by class over time", &plotted);
    let rest = |year| {
        let value = |id: &FigureId| graph.value(graph.find(year, id));
        let named: Decimal = plotted.iter().filter_map(|series| value(&series.3)).sum();
        let value = value(&AssetClass::Amount.whole())? - named;
        (!value.is_zero()).then_some(Point { value, fig: None })
    };
    let points = (valuation.year - YEARS + 1..=valuation.year).map(rest).collect();
    let name = "Other classes".into();
    chart.series.push(Series { name, mark: Mark::Stacked, tone: Tone::Pale, points });
    chart.series.retain(|series| series.points.iter().any(Option::is_some));
    chart.draw().filter(|_| !plotted.is_empty())
}

/// Pay is the covered payroll where that is known for more years than the census is.
pub(super) fn pay_and_allowances(valuation: &Valuation) -> Option<Chart> {
    let plotted = [
        ("Annual pay", Mark::Bar, Tone::Dark, Headcount::AnnualAmount.at(EMPLOYED)),
        ("Covered payroll", Mark::Bar, Tone::Dark, Id::PayrollCovered.into()),
        ("Annual allowances", Mark::Bar, Tone::Pale, Headcount::AnnualAmount.at(IN_PAYMENT)),
    ];
    let mut chart = history(valuation, "Pay and allowances over time", &plotted);
    let known =
        |series: &Series| series.points.iter().flatten().filter(|it| !it.value.is_zero()).count();
    let unused = usize::from(known(&chart.series[0]) >= known(&chart.series[1]));
    chart.series.remove(unused);
    chart.series.retain(|series| known(series) > 0);
    valuation.counts_members(valuation.year).then(|| chart.draw())?
}
