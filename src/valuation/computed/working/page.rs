//! The figures and tables of one member's working. Their ids all begin with `member.`.

use std::fmt::Display;

use rust_decimal::Decimal;
use rust_decimal::prelude::FromPrimitive;

use crate::figure::{
    Cell, Derivation, Exhibit, Expr, Fig, Figure, FigureGraph, FigureId, Line, Style, Unit,
};
use crate::money::round;

pub(super) fn of_member(id: impl Display) -> FigureId {
    FigureId::spelled("member").child(id)
}

pub(super) struct Page<'a> {
    pub graph: &'a mut FigureGraph,
    /// The valuation's.
    pub year: i32,
    /// That of the row being written.
    row: (String, String),
}

impl<'a> Page<'a> {
    pub fn new(graph: &'a mut FigureGraph, year: i32) -> Self {
        Self { graph, year, row: Default::default() }
    }

    /// Later figures are under this id and label.
    pub fn under(&mut self, id: impl Display, label: impl Display) {
        self.row = (format!("{id}."), format!("{label}: "));
    }

    pub fn at_top(&mut self) {
        self.row = Default::default();
    }

    fn add(&mut self, [id, label]: [&str; 2], unit: Unit, value: Expr, how: Option<&str>) -> Fig {
        self.graph.add(Figure {
            year: self.year,
            id: of_member(format!("{}{id}", self.row.0)).to_string(),
            label: format!("{}{label}", self.row.1),
            unit,
            value: value.value(self.graph),
            derivation: how
                .map_or(Derivation::Formula(value), |how| Derivation::Described(how.into())),
        })
    }

    /// A result of the member's valuation; an amount is to the cent.
    pub fn given(&mut self, name: [&str; 2], unit: Unit, value: f64, how: &str) -> Fig {
        self.exact(name, unit, Decimal::from_f64(value).unwrap_or_default(), how)
    }

    pub fn exact(&mut self, name: [&str; 2], unit: Unit, value: Decimal, how: &str) -> Fig {
        let places = if unit == Unit::Money { 2 } else { 12 };
        self.add(name, unit, round(value, places).into(), Some(how))
    }

    pub fn worked(&mut self, name: [&str; 2], unit: Unit, formula: impl Into<Expr>) -> Fig {
        self.add(name, unit, formula.into(), None)
    }

    pub fn in_cents(&mut self, name: [&str; 2], formula: Expr) -> Fig {
        self.worked(name, Unit::Money, Expr::round(formula * 100) / 100)
    }
}

pub(super) fn table(id: &'static str, title: &str, heads: &[&str]) -> Exhibit {
    let columns = heads.iter().map(|head| (*head).into()).collect();
    Exhibit { id, title: title.into(), columns, lines: Vec::new(), notes: Vec::new() }
}

pub(super) fn line(
    label: impl Into<String>,
    style: Style,
    cells: impl IntoIterator<Item = Cell>,
) -> Line {
    let cells = cells.into_iter().collect();
    Line { number: None, label: label.into(), depth: 0, style, cells, formula: None }
}

/// A last line, with `totals` under the last columns.
pub(super) fn add_total(exhibit: &mut Exhibit, totals: &[Fig]) {
    let blanks = std::iter::repeat_n(Cell::Blank, exhibit.columns.len() - totals.len());
    exhibit.lines.push(line(
        "Total",
        Style::Total,
        blanks.chain(totals.iter().copied().map(Cell::from)),
    ));
}
