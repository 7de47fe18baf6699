//! A projection's report as it is put together. All its figures have ids in the starting year.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use crate::figure::{
    Absent, Cell, Derivation, Exhibit, Fig, Figure, FigureGraph, FigureId, Style, Unit,
};
use crate::plan::Basis;
use crate::replay::Fund;
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::ids::{Projected, Table};

pub(super) struct Report<'a> {
    pub fund: &'a Fund,
    pub graph: FigureGraph,
    pub first: i32,
    pub last: i32,
    pub exhibits: Vec<Exhibit>,
    pub notices: Vec<String>,
}

/// A row's label and style, and its cells.
pub(super) type Row = (String, Style, Vec<Cell>);

impl Report<'_> {
    /// Gives another year's figure an id of the report's.
    pub fn alias(&mut self, id: FigureId, label: String, fig: Fig) {
        if fig != Fig::NONE {
            let Figure { unit, value, .. } = self.graph[fig].clone();
            self.add((id, label), unit, value, Derivation::Formula(fig.into()));
        }
    }

    /// A figure that was worked out elsewhere, as `how` says.
    pub fn state(
        &mut self,
        (id, label): (FigureId, String),
        unit: Unit,
        value: Result<Decimal, Absent>,
        how: &str,
    ) {
        self.add((id, label), unit, value, Derivation::Described(how.into()));
    }

    fn add(
        &mut self,
        (id, label): (FigureId, String),
        unit: Unit,
        value: Result<Decimal, Absent>,
        derivation: Derivation,
    ) {
        let (year, id) = (self.first, id.to_string());
        self.graph.add(Figure { year, id, label, unit, value, derivation });
    }

    pub fn cell(&self, id: impl Into<FigureId>) -> Cell {
        self.graph.find(self.first, id).into()
    }

    /// Rows with no value are left out, and so is a table with no rows.
    pub fn table<'h>(
        &mut self,
        (id, title): (&'static str, &str),
        heads: impl IntoIterator<Item = &'h str>,
        rows: Vec<Row>,
        notes: impl IntoIterator<Item = String>,
    ) {
        let calendar = self.fund.calendar();
        let exhibits = ExhibitBuilder {
            fund: self.fund,
            graph: &self.graph,
            remarks: &BTreeMap::new(),
            basis: &Basis::default(),
            calendar,
            year: self.first,
            date: calendar.end(self.first),
        };
        let mut layout = exhibits.table(id, title, heads);
        for (label, style, cells) in rows {
            layout.row(label, style, cells);
        }
        let mut exhibit = layout.finish();
        exhibit.notes.extend(notes);
        self.exhibits.extend(Some(exhibit).filter(|exhibit| !exhibit.lines.is_empty()));
    }

    /// For a table of shares of pay, if the payroll dwindles until they mean little.
    pub fn caution_on_pay(&self) -> Option<String> {
        let payroll = |year: i32| {
            let fig = self.graph.find(self.first, Projected::Payroll.at(year));
            self.graph[fig].value.clone().ok()
        };
        let third = payroll(self.first + 1)? / Decimal::from(3);
        let year =
            (self.first + 1..=self.last).find(|&it| payroll(it).is_some_and(|pay| pay < third))?;
        Some(format!(
            "From fiscal {year} less than a third of the payroll is left, so shares of pay mean little: read the dollars."
        ))
    }

    /// A row for each year, of the figures that `ids` names.
    pub fn by_year(&self, ids: impl Fn(i32) -> Vec<FigureId>) -> Vec<Row> {
        let cells = |year| ids(year).into_iter().map(|id| self.cell(id)).collect();
        (self.first..=self.last).map(|year| (year.to_string(), Style::Plain, cells(year))).collect()
    }
}
