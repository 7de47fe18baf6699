//! The valuation that a projection starts from.

use std::collections::BTreeSet;

use rust_decimal::Decimal;

use super::scenario::{Benefits, Paths, Scenario, Study};
use crate::calendar::{Date, YEARS};
use crate::census::Census;
use crate::error::{Error, Result};
use crate::figure::{Derivation, Fig, Figure, FigureGraph, FigureId};
use crate::money::counted;
use crate::plan::Basis;
use crate::replay::{Fund, PostedTotal};
use crate::valuation::Valuation;
use crate::valuation::ids::{Id, Scope};

const USUAL_YEARS: i32 = 30;
const MAX_YEARS: i32 = 100;

/// Amounts this close are the same but for rounding to whole dollars.
pub(super) const ROUNDING: Decimal = Decimal::from_parts(10, 0, 0, false, 0);

/// The starting valuation's figures, and the basis at each year-end from it to the last.
pub(super) struct Start<'a> {
    pub census: Census<'a>,
    pub graph: &'a FigureGraph,
    pub year: i32,
    pub bases: &'a [Basis],
}

impl Start<'_> {
    pub fn date(&self, years_on: usize) -> Date {
        self.census.fund.calendar().end(self.year + years_on as i32)
    }

    /// How many are to be projected.
    pub fn years(&self) -> usize {
        self.bases.len() - 1
    }

    pub fn rate(&self, years_on: usize) -> Decimal {
        self.bases[years_on].interest.rate.unwrap_or_default()
    }

    /// As it is before any formula of the plan's, which each projected year will apply again.
    pub fn figure(&self, id: impl Into<FigureId>) -> Option<Decimal> {
        self.graph.value(unreplaced(self.graph, self.year, id))
    }

    /// The same, where there is no going on without it.
    pub fn require(&self, id: Id) -> Result<Decimal> {
        self.figure(id).map_or_else(|| require(self.graph, self.year, id), Ok)
    }
}

/// The built-in figure, if a plan's formula has replaced it.
pub(super) fn unreplaced(graph: &FigureGraph, year: i32, id: impl Into<FigureId>) -> Fig {
    let id = id.into();
    match graph.find(year, &id) {
        fig if graph.is_replaced(fig) => graph.find(year, Scope::BuiltIn.of(id)),
        fig => fig,
    }
}

/// The figures that pass `test`, among `figs` and all that they rest on, earliest first.
pub(super) fn found_under(
    graph: &FigureGraph,
    figs: impl IntoIterator<Item = Fig>,
    test: impl Fn(&Figure) -> bool,
) -> BTreeSet<Fig> {
    let mut pending: Vec<Fig> = figs.into_iter().collect();
    let mut seen: foldhash::HashSet<Fig> = pending.iter().copied().collect();
    while let Some(fig) = pending.pop() {
        if let Derivation::Formula(expr) = &graph[fig].derivation {
            pending.extend(expr.operands().into_iter().filter(|&operand| seen.insert(operand)));
        }
    }
    seen.into_iter().filter(|&fig| test(&graph[fig])).collect()
}

/// A figure without which there is no going on.
pub(super) fn require(graph: &FigureGraph, year: i32, id: impl Into<FigureId>) -> Result<Decimal> {
    graph[graph.find(year, id)].value.clone().map_err(|absent| {
        Error::refused(format!("cannot project from fiscal {year}: {}", absent.reason))
    })
}

pub(super) fn too_large(year: i32) -> String {
    format!(
        "the amounts of fiscal {year} are too large to work with; lower the rates or project fewer years"
    )
}

pub(super) fn is_too_large(amount: Decimal) -> bool {
    amount.abs() >= Decimal::from(1_000_000_000_000_000_000_i64)
}

/// The last fiscal year to project, if the valuation and the files allow it.
pub(super) fn last_year(start: &Valuation, scenario: &Scenario) -> Result<i32> {
    if start.is_interim() {
        let year_end = start.calendar.end(start.year - 1);
        return Err(Error::refused(format!(
            "a projection starts from a year-end; give --as-of {year_end}"
        )));
    }
    let mut reaches = Vec::new();
    if let Benefits::Streams(streams) = &scenario.benefits {
        let why = ", as its first row is the starting position";
        reaches.push((streams.years.len() as i32 - 1, &streams.file, why));
    }
    if let Some(Study::Simulation(Paths::Given(paths))) = &scenario.study {
        reaches.push((paths.years.len() as i32, &paths.file, ""));
    }
    let usual = reaches.iter().map(|(years, ..)| *years).fold(USUAL_YEARS, i32::min);
    let last =
        scenario.last_year.unwrap_or(start.year + scenario.years.map_or(usual.max(1), i32::from));
    let (first, furthest) = (start.year + 1, (start.year + MAX_YEARS).min(YEARS.end() - 1));
    if !(first..=furthest).contains(&last) {
        return Err(Error::refused(format!(
            "cannot project to {last}; give a fiscal year from {first} to {furthest}"
        )));
    }
    match reaches.into_iter().find(|(years, ..)| start.year + years < last) {
        Some((years, file, why)) => Err(Error::refused(format!(
            "cannot project to {last}: {file} covers {}{why}; add years to it, or project fewer",
            counted(years, "year")
        ))),
        None => Ok(last),
    }
}

/// Money that the ledger holds for later dates is set aside, but a what-if's would be lost unseen.
pub(super) fn refuse_later_what_if(fund: &Fund, start: &Valuation) -> Result<()> {
    let is_later = |posted: &PostedTotal| {
        start.calendar.effective(posted.total.key.kind, posted.total.key.date) > start.as_of
    };
    match fund.all_totals().find(|posted| posted.commit > fund.commit && is_later(posted)) {
        None => Ok(()),
        Some(posted) => Err(Error::refused(format!(
            "{}:{} is dated {}, but a projection makes all the events after {} itself; date it by then, or use \
             --returns and --sponsor",
            fund.source_name(posted.commit, posted.total.source),
            posted.total.rows.0,
            posted.total.key.date,
            start.as_of
        ))),
    }
}
