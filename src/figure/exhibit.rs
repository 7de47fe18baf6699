//! Figures laid out as a table, in no particular output format.

use foldhash::{HashMap, HashSet};
use rust_decimal::Decimal;

use super::{Derivation, Fig, FigureGraph, Unit};
use crate::money;

#[derive(Clone, Debug)]
pub(crate) struct Exhibit {
    /// What `--exhibit` calls it.
    pub id: &'static str,
    pub title: String,
    /// The heads of the columns of cells.
    pub columns: Vec<String>,
    pub lines: Vec<Line>,
    pub notes: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub number: Option<usize>,
    pub label: String,
    /// How far the label is indented.
    pub depth: usize,
    pub style: Style,
    /// One for each column; none under a heading.
    pub cells: Vec<Cell>,
    /// How the first cell is worked out: `(1) + (2) − (3)`.
    pub formula: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Heading,
    Plain,
    Total,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Cell {
    /// It may be absent, and then the exhibit's notes say why.
    Figure(Fig),
    Text(String),
    Blank,
}

impl Cell {
    pub fn fig(&self) -> Option<Fig> {
        if let Self::Figure(fig) = self { Some(*fig) } else { None }
    }
}

impl From<Fig> for Cell {
    fn from(fig: Fig) -> Self {
        if fig == Fig::NONE { Self::Blank } else { Self::Figure(fig) }
    }
}

impl Exhibit {
    pub fn figs(&self) -> impl Iterator<Item = Fig> {
        self.lines.iter().flat_map(|line| &line.cells).filter_map(Cell::fig)
    }

    /// If one amount has cents, all show them, so that the column lines up and adds up.
    pub fn money_places(&self, graph: &FigureGraph) -> u32 {
        let amounts = self.figs().filter(|&fig| graph[fig].unit == Unit::Money);
        amounts.filter_map(|fig| graph.value(fig)).map(money::places_of).max().unwrap_or(0)
    }

    /// Numbers the lines and writes each one's formula in terms of those numbers.
    pub fn number_lines(&mut self, graph: &FigureGraph) {
        let mut numbers: HashMap<Fig, usize> = HashMap::default();
        let lines = self.lines.iter_mut().filter(|line| line.style != Style::Heading);
        for (number, line) in (1..).zip(lines) {
            line.number = Some(number);
            if let Some(fig) = line.cells.first().and_then(Cell::fig) {
                numbers.entry(fig).or_insert(number);
            }
        }
        let name = |fig: Fig| match (numbers.get(&fig), graph.value(fig)) {
            (Some(number), _) => format!("({number})"),
            // Parentheses here mean a line's number, so a negative takes a sign.
            (None, Some(value)) if value.is_sign_negative() => {
                format!("−{}", graph[fig].unit.shown(-value))
            }
            (None, Some(value)) => graph[fig].unit.shown(value),
            (None, None) => "n/a".into(),
        };
        for line in &mut self.lines {
            let Some(figure) = line.cells.first().and_then(Cell::fig).map(|fig| &graph[fig]) else {
                continue;
            };
            if let (Derivation::Formula(expr), Ok(_)) = (&figure.derivation, &figure.value) {
                let is_on_the_page = |fig| numbers.contains_key(&fig);
                let expr = expr.as_applied(graph, &is_on_the_page);
                let says_something = expr.operands().into_iter().any(is_on_the_page)
                    || !(expr.is_trivial() || figure.value == Ok(Decimal::ZERO));
                let written = expr.written(&name).replace("+ −", "− ").replace("− −", "+ ");
                // The line shows a percent sign, so the factor that makes one would read as a second.
                let share = written.strip_suffix(" × 100").filter(|_| figure.unit == Unit::Percent);
                line.formula = says_something.then(|| share.unwrap_or(&written).to_owned());
            }
        }
    }
}

/// A figure that several exhibits show keeps its formula only where most of its operands are.
pub(crate) fn work_each_figure_once(exhibits: &mut [Exhibit], graph: &FigureGraph) {
    let mut homes: HashMap<Fig, (usize, usize)> = HashMap::default();
    let worked = |line: &Line| line.formula.as_ref().and(line.cells.first()).and_then(Cell::fig);
    for (position, exhibit) in exhibits.iter().enumerate() {
        let shown: HashSet<Fig> = exhibit.figs().collect();
        for fig in exhibit.lines.iter().filter_map(worked) {
            let Derivation::Formula(expr) = &graph[fig].derivation else { continue };
            let at_hand = expr.operands().iter().filter(|operand| shown.contains(operand)).count();
            let home = homes.entry(fig).or_insert((at_hand, position));
            if at_hand > home.0 {
                *home = (at_hand, position);
            }
        }
    }
    for (position, exhibit) in exhibits.iter_mut().enumerate() {
        for line in &mut exhibit.lines {
            if worked(line).and_then(|fig| homes.get(&fig)).is_some_and(|home| home.1 != position) {
                line.formula = None;
            }
        }
    }
}

impl FigureGraph {
    /// A cell as people read it, with amounts to `money_places`.
    pub fn shown(&self, cell: &Cell, money_places: u32) -> String {
        match cell {
            Cell::Blank => String::new(),
            Cell::Text(text) => text.clone(),
            Cell::Figure(fig) => match (self.value(*fig), self[*fig].unit) {
                (None, _) if self.is_withheld(*fig) => "withheld".into(),
                (None, _) => "n/a".into(),
                (Some(value), Unit::Money) => money::grouped(value, money_places),
                (Some(value), unit) => unit.shown(value),
            },
        }
    }
}
