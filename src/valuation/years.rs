//! Every year's figures, each derived from the year before.

use std::collections::BTreeMap;

use super::accounting::{self, arc, npo, schedules};
use super::assets::{classes, market, smoothing, statement};
use super::computed::{self, Computations};
use super::funding::{
    appropriations, changes, contribution, experience, layer_schedule, liability, ratios, risk,
};
use super::inputs::Inputs;
use super::overview::{exposure, membership, trends};
use super::sheet::{Break, Remarks, Sheet};
use super::{formulas, unused};
use crate::calendar::Date;
use crate::error::Result;
use crate::figure::{Fig, FigureGraph};
use crate::plan::Basis;
use crate::replay::Fund;
use crate::valuation::ids::Id;

/// Every year's figures up to a date, before any layout.
pub(crate) struct DerivedYears {
    pub graph: FigureGraph,
    /// From the year before the first that the ledger knows of.
    pub(super) remarks: BTreeMap<i32, Remarks>,
    /// A projection supplies those of each later year, and then calls [`Self::derive_next`].
    pub(super) inputs: Inputs,
    /// Of the last year derived.
    basis: Basis,
    first: i32,
}

/// How far the years had been derived.
pub(super) struct Fork {
    figures: usize,
    year: i32,
    basis: Basis,
}

impl DerivedYears {
    /// `date` is a year-end or an interim date, never a year's first day.
    pub fn derive(fund: &Fund, date: Date) -> Result<Self> {
        Self::with_computed(fund, date, &Computations::default())
    }

    pub(super) fn with_computed(
        fund: &Fund,
        date: Date,
        computations: &Computations,
    ) -> Result<Self> {
        let mut years = Self::begin(fund, date)?;
        years.derive_before(fund, date, computations)?;
        years.derive_next(fund, date, computations, true)?;
        Ok(years)
    }

    /// With the inputs through `date`, and no year yet.
    pub(super) fn begin(fund: &Fund, date: Date) -> Result<Self> {
        let calendar = fund.calendar();
        let last = calendar.year_of(date);
        let mut graph = FigureGraph::default();
        let inputs = Inputs::gather(fund, date, &mut graph);
        let first = inputs.first_year().map_or(last, |first| first.min(last)) - 1;
        let basis = fund.basis_at(calendar.end(first - 1))?;
        Ok(Self { graph, remarks: BTreeMap::new(), inputs, basis, first })
    }

    pub(super) fn next_year(&self) -> i32 {
        self.first + self.remarks.len() as i32
    }

    /// Whether `year` is still to be derived, and is not before the first that has inputs.
    pub(super) fn can_report(&self, year: i32) -> bool {
        year > self.first && year >= self.next_year()
    }

    /// Derives those that are left of the years before `date`'s.
    pub(super) fn derive_before(
        &mut self,
        fund: &Fund,
        date: Date,
        computations: &Computations,
    ) -> Result<()> {
        let calendar = fund.calendar();
        (self.next_year()..calendar.year_of(date))
            .try_for_each(|year| self.derive_next(fund, calendar.end(year), computations, false))
    }

    pub(super) fn fork(&self) -> Fork {
        Fork { figures: self.graph.len(), year: self.next_year(), basis: self.basis.clone() }
    }

    /// Forgets what has been derived since.
    pub(super) fn return_to(&mut self, fork: Fork) {
        self.graph.truncate(fork.figures);
        self.remarks.split_off(&fork.year);
        self.basis = fork.basis;
    }

    /// Derives the year after the last, up to `date`; if `is_last`, with what only a report's needs.
    pub(super) fn derive_next(
        &mut self,
        fund: &Fund,
        date: Date,
        computations: &Computations,
        is_last: bool,
    ) -> Result<()> {
        let basis = fund.basis_at(date)?;
        let mut sheet = Sheet::new(&mut self.graph, &self.inputs, fund, date, &basis, &self.basis);
        let (year, first) = (sheet.year, self.first);
        sheet.computed = computations.get(year);
        sheet.census_fault = computations.fault(year);
        derive_year(&mut sheet);
        if is_last && !sheet.is_interim() {
            layer_schedule::derive(&mut sheet);
            schedules::derive(&mut sheet, first);
            npo::derive(&mut sheet, first);
            appropriations::derive(&mut sheet, first);
            accounting::derive_latest(&mut sheet);
            risk::derive_latest(&mut sheet);
            exposure::derive(&mut sheet);
        }
        formulas::derive(&mut sheet, is_last);
        if is_last && !sheet.is_interim() {
            unused::give_notice(&mut sheet);
        }
        self.remarks.insert(year, sheet.remarks);
        self.basis = basis;
        Ok(())
    }

    /// The breaks that arise in a year.
    pub fn breaks(&self, year: i32) -> &[Break] {
        self.remarks.get(&year).map_or(&[], |remarks| &remarks.breaks)
    }

    pub fn is_brought_forward(&self, year: i32) -> bool {
        [Id::MarketNotItemised, Id::SmoothingNotItemised]
            .into_iter()
            .any(|id| self.graph.find(year, id) != Fig::NONE)
    }

    /// Why a year's assets cannot be valued: a gap year, or a missing basis.
    pub fn refusal(&self, year: i32) -> Option<&str> {
        [Id::MarketValue, Id::SmoothingValue].into_iter().find_map(|id| {
            let absent = self.graph[self.graph.find(year, id)].value.as_ref().err();
            absent.filter(|absent| absent.refuses).map(|absent| &*absent.reason)
        })
    }

    /// The year's own breaks, an earlier difference that no later statement has cleared, and the
    /// earlier breaks that it rests on.
    pub(super) fn breaks_bearing_on(&self, year: i32) -> Vec<Break> {
        let mut breaks = self.breaks(year).to_vec();
        let anchored = self.remarks.iter().rev().find(|(_, remarks)| remarks.market_is_anchored);
        if let Some((_, earlier)) = anchored.filter(|(anchored, _)| **anchored < year) {
            breaks
                .extend(earlier.breaks.iter().filter(|found| found.difference.is_some()).cloned());
        }
        let mut is_restated = self.remarks.get(&year).is_some_and(|own| own.restates_deferrals);
        for (arose, earlier) in self.remarks.range(..year).rev() {
            // The year after a break opens on it, whatever it states afresh at its own end.
            let bears =
                |(_, last): &&(Break, i32)| arose + 1 == year || (year <= *last && !is_restated);
            breaks.extend(earlier.lasting.iter().filter(bears).map(|(found, _)| found.clone()));
            is_restated |= earlier.restates_deferrals;
        }
        breaks
    }
}

fn derive_year(sheet: &mut Sheet<'_>) {
    sheet.derive_rates();
    membership::derive(sheet);
    trends::derive(sheet);
    market::derive(sheet);
    statement::derive(sheet);
    classes::derive(sheet);
    smoothing::derive(sheet);
    liability::derive(sheet);
    changes::derive(sheet);
    contribution::derive(sheet);
    ratios::derive(sheet);
    if !sheet.is_interim() {
        experience::derive(sheet);
        arc::derive(sheet);
        accounting::derive(sheet);
        risk::derive(sheet);
    }
    finish_computed_year(sheet);
}

/// The figures of a computed year that stand on its others.
fn finish_computed_year(sheet: &mut Sheet<'_>) {
    if let Some(valued) = sheet.computed {
        computed::comparison::derive_rest(sheet);
        if !sheet.is_interim() {
            computed::sources::derive(sheet, valued);
        }
    }
}
