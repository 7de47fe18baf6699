//! Exhibits and plain tables, in the one form that the template writes.

use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use crate::figure::{Cell, Exhibit, Fig, FigureGraph, Style};
use crate::render::provenance::capitalised;
use crate::render::{Datum, Table};

/// The letters of numbers that fit across a printed page, beside a label.
const PAGE_LETTERS: usize = 88;
/// A text longer than this is a sentence: it wraps, and does not line up with numbers.
const LONGEST_NUMBER: usize = 24;

#[derive(Clone, Default, Serialize)]
pub(super) struct Grid {
    pub id: String,
    pub title: String,
    /// The head of the labels.
    pub corner: String,
    pub heads: Vec<String>,
    pub rows: Vec<GridRow>,
    pub notes: Vec<String>,
    pub is_numbered: bool,
    /// Its cells are words, set to the left.
    pub is_prose: bool,
}

#[derive(Clone, Default, Serialize)]
pub(super) struct GridRow {
    pub number: Option<usize>,
    pub label: String,
    pub formula: Option<String>,
    pub depth: usize,
    pub style: &'static str,
    pub cells: Vec<GridCell>,
}

#[derive(Clone, Default, Serialize)]
pub(super) struct GridCell {
    pub text: String,
    pub fig: Option<Fig>,
}

impl GridCell {
    pub fn plain(text: impl Into<String>) -> Self {
        Self { text: text.into(), fig: None }
    }
}

impl Grid {
    pub fn of_exhibit(exhibit: &Exhibit, graph: &FigureGraph) -> Self {
        let places = exhibit.money_places(graph);
        let cell = |cell: &Cell| GridCell {
            text: graph.shown(cell, places),
            fig: cell.fig().filter(|&fig| !graph.is_withheld(fig)),
        };
        let rows = exhibit.lines.iter().map(|line| GridRow {
            number: line.number,
            label: line.label.clone(),
            formula: line.formula.clone(),
            depth: line.depth,
            style: match line.style {
                Style::Heading => "heading",
                Style::Plain => "",
                Style::Total => "total",
            },
            cells: line.cells.iter().map(cell).collect(),
        });
        let mut cells = exhibit.lines.iter().flat_map(|line| &line.cells);
        let is_sentence =
            |cell: &Cell| matches!(cell, Cell::Text(text) if text.width() > LONGEST_NUMBER);
        Self {
            id: exhibit.id.into(),
            title: exhibit.title.clone(),
            corner: String::new(),
            heads: exhibit.columns.clone(),
            rows: rows.collect(),
            notes: exhibit.notes.clone(),
            is_numbered: exhibit.lines.iter().any(|line| line.number.is_some()),
            is_prose: cells.any(is_sentence),
        }
    }

    /// Its leading columns of text become the labels, and its empty columns are left out.
    pub fn of_table(table: &Table) -> Self {
        let data = |column: usize| table.rows.iter().filter_map(move |row| row.get(column));
        let filled = |&column: &usize| data(column).any(|datum| !matches!(datum, Datum::Blank));
        let mut naming: Vec<usize> = (0..table.columns.len()).filter(filled).collect();
        let is_text = |column: usize| {
            data(column).all(|datum| matches!(datum, Datum::Text(_) | Datum::Blank))
        };
        let numeric =
            naming.split_off(naming.iter().take_while(|&&column| is_text(column)).count());
        let head = |&column: &usize| capitalised(&table.columns[column].replace('_', " "));
        let mut names = vec![String::new(); naming.len()];
        let rows = table.rows.iter().map(|row| {
            let shown = |&column: &usize| {
                row.get(column).map(Datum::shown).unwrap_or_default().trim_end().to_owned()
            };
            // A name that is left blank is the one above it.
            for (name, text) in names.iter_mut().zip(naming.iter().map(shown)) {
                if !text.is_empty() {
                    *name = text;
                }
            }
            let is_total = names.iter().any(|name| name == "Total" || name.ends_with(", total"));
            GridRow {
                label: names.join(" · "),
                cells: numeric.iter().map(shown).map(GridCell::plain).collect(),
                style: if is_total { "total" } else { "" },
                ..GridRow::default()
            }
        });
        Self {
            title: table.title.clone(),
            corner: naming.first().map(head).unwrap_or_default(),
            heads: numeric.iter().map(head).collect(),
            rows: rows.collect(),
            ..Self::default()
        }
    }

    pub fn figs(&self) -> impl Iterator<Item = Fig> {
        self.rows.iter().flat_map(|row| &row.cells).filter_map(|cell| cell.fig)
    }

    /// As several tables with the same labels, if one would be wider than the page.
    pub fn fitted(self) -> Vec<Self> {
        let width = |column: usize| {
            let cells = self.rows.iter().filter_map(|row| row.cells.get(column));
            let words = self.heads[column].split(' ').map(str::width);
            cells.map(|cell| cell.text.width()).chain(words).max().unwrap_or(0) + 2
        };
        let letters: usize = (0..self.heads.len()).map(width).sum();
        let parts = letters.div_ceil(PAGE_LETTERS);
        if parts <= 1 || self.is_prose {
            return vec![self];
        }
        let each = self.heads.len().div_ceil(parts);
        let part = |first: usize| {
            let row = |row: &GridRow| GridRow {
                number: row.number,
                label: row.label.clone(),
                formula: row.formula.clone().filter(|_| first == 0),
                cells: row.cells.iter().skip(first).take(each).cloned().collect(),
                ..*row
            };
            let is_last = first + each >= self.heads.len();
            Self {
                id: if first == 0 { self.id.clone() } else { String::new() },
                title: format!("{}{}", self.title, if first == 0 { "" } else { ", continued" }),
                corner: self.corner.clone(),
                heads: self.heads.iter().skip(first).take(each).cloned().collect(),
                rows: self.rows.iter().map(row).collect(),
                notes: if is_last { self.notes.clone() } else { Vec::new() },
                ..self
            }
        };
        (0..self.heads.len()).step_by(each).map(part).collect()
    }
}
