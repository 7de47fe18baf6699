//! Laying a year's figures out as exhibits.

use std::collections::BTreeMap;

use super::categories::Tree;
use super::sheet::Remarks;
use crate::calendar::{Calendar, Date};
use crate::figure::{Cell, Exhibit, Fig, FigureGraph, FigureId, Line, REPLACED, Style};
use crate::plan::Basis;
use crate::replay::Fund;
use crate::valuation::ids::Scope;

pub(super) struct ExhibitBuilder<'a> {
    pub fund: &'a Fund,
    pub graph: &'a FigureGraph,
    pub remarks: &'a BTreeMap<i32, Remarks>,
    pub basis: &'a Basis,
    pub calendar: Calendar,
    pub year: i32,
    pub date: Date,
}

/// A column shows one year's figures in one scope.
pub(super) struct Column {
    pub title: String,
    pub year: i32,
    pub scope: Scope,
}

impl ExhibitBuilder<'_> {
    pub fn get(&self, id: impl Into<FigureId>) -> Fig {
        self.graph.find(self.year, id)
    }

    pub fn has(&self, id: impl Into<FigureId>) -> bool {
        self.graph.value(self.get(id)).is_some()
    }

    /// This year's figures, as the cells of a row.
    pub fn cells(&self, ids: impl IntoIterator<Item = impl Into<FigureId>>) -> Vec<Cell> {
        ids.into_iter().map(|id| self.get(id).into()).collect()
    }

    /// The ids of this year's figures under `group`.
    pub fn ids_under(&self, group: impl Into<FigureId>) -> Vec<FigureId> {
        let group = group.into();
        self.graph.under(self.year, &group).into_iter().map(|(_, rest)| group.child(rest)).collect()
    }

    pub fn now(&self) -> Column {
        Column { title: self.date.to_string(), year: self.year, scope: Scope::Own }
    }

    pub fn prior_basis(&self) -> Column {
        Column { title: "Prior basis".into(), year: self.year, scope: Scope::PriorBasis }
    }

    pub fn previous(&self) -> Column {
        Column {
            title: self.calendar.end(self.year - 1).to_string(),
            year: self.year - 1,
            scope: Scope::Own,
        }
    }

    /// This year, this year on the prior basis, and last year.
    pub fn comparison(&self) -> Vec<Column> {
        vec![self.now(), self.prior_basis(), self.previous()]
    }

    /// An exhibit of numbered lines. Columns that stay empty are dropped.
    pub fn exhibit(
        &self,
        id: &'static str,
        title: impl Into<String>,
        columns: Vec<Column>,
    ) -> Layout<'_> {
        let mut layout = self.table(id, title, columns.iter().map(|column| column.title.clone()));
        layout.columns = columns;
        layout
    }

    /// An exhibit whose rows are given cell by cell, and not numbered.
    pub fn table(
        &self,
        id: &'static str,
        title: impl Into<String>,
        heads: impl IntoIterator<Item = impl Into<String>>,
    ) -> Layout<'_> {
        let columns = heads.into_iter().map(Into::into).collect();
        let exhibit =
            Exhibit { id, title: title.into(), columns, lines: Vec::new(), notes: Vec::new() };
        Layout { exhibits: self, exhibit, columns: Vec::new(), depth: 0, left_out: Vec::new() }
    }
}

pub(super) struct Layout<'a> {
    exhibits: &'a ExhibitBuilder<'a>,
    exhibit: Exhibit,
    columns: Vec<Column>,
    depth: usize,
    /// Reasons, each with the labels of the lines that it keeps out.
    left_out: Vec<(String, Vec<String>)>,
}

impl Layout<'_> {
    /// The lines that `fill` adds, under a heading that is dropped if there are none.
    pub fn section(&mut self, heading: &str, fill: impl FnOnce(&mut Self)) -> &mut Self {
        self.push(heading.into(), Style::Heading, Vec::new());
        let length = self.exhibit.lines.len();
        self.depth += 1;
        fill(self);
        self.depth -= 1;
        if self.exhibit.lines.len() == length {
            self.exhibit.lines.pop();
        }
        self
    }

    /// A line for each id, under the figure's own label. A figure that does not apply has no line.
    pub fn lines(&mut self, ids: impl IntoIterator<Item = impl Into<FigureId>>) -> &mut Self {
        ids.into_iter().for_each(|id| self.figure(&id.into(), Style::Plain, str::to_owned));
        self
    }

    pub fn total(&mut self, id: impl Into<FigureId>) -> &mut Self {
        self.figure(&id.into(), Style::Total, str::to_owned);
        self
    }

    pub fn labelled(&mut self, id: impl Into<FigureId>, label: &str, style: Style) -> &mut Self {
        self.figure(&id.into(), style, |_| label.into());
        self
    }

    /// A line for every category under `group`, with subtotals, but not the total of them all.
    pub fn categories(&mut self, group: impl Into<FigureId>) -> &mut Self {
        let group = &group.into();
        self.branches(&self.tree(group), group, "", usize::MAX);
        self
    }

    /// The figure `id` and the categories under it: one line if it has at most one, else a section.
    pub fn group(&mut self, id: &FigureId, name: &str) -> &mut Self {
        let tree = self.tree(id);
        match tree.children("") {
            [] => self.lines([id]),
            [only] if tree.children(only).is_empty() => {
                let label = &self.exhibits.graph[self.exhibits.get(id.child(only))].label;
                self.labelled(id, label, Style::Plain)
            }
            _ => self.section(name, |layout| {
                layout.branches(&tree, id, "", usize::MAX);
                layout.labelled(id, &format!("{name}, total"), Style::Total);
            }),
        }
    }

    /// The first level of [`Self::categories`] only.
    pub fn top_categories(&mut self, group: impl Into<FigureId>) -> &mut Self {
        let group = &group.into();
        self.branches(&self.tree(group), group, "", 1);
        self
    }

    fn tree(&self, group: &FigureId) -> Tree {
        let mut tree = Tree::default();
        for column in &self.columns {
            let figures = self.exhibits.graph.under(column.year, column.scope.of(group));
            figures
                .into_iter()
                .map(|(_, path)| path)
                .filter(|path| !["total", "ratio_pct"].contains(path))
                .for_each(|path| tree.insert(path));
        }
        tree
    }

    fn branches(&mut self, tree: &Tree, group: &FigureId, path: &str, levels: usize) {
        let last_level = |label: &str| label.rsplit(": ").next().unwrap_or(label).to_owned();
        for child in tree.children(path) {
            let id = group.child(child);
            if levels == 1 || tree.children(child).is_empty() {
                self.figure(&id, Style::Plain, last_level);
            } else if let Some(fig) = self.cells(&id).iter().find_map(Cell::fig) {
                let name = last_level(&self.exhibits.graph[fig].label);
                self.section(&name, |layout| {
                    layout.branches(tree, group, child, levels - 1);
                    layout.labelled(&id, &format!("{name}, total"), Style::Total);
                });
            }
        }
    }

    fn cells(&self, id: &FigureId) -> Vec<Cell> {
        let cell =
            |column: &Column| self.exhibits.graph.find(column.year, column.scope.of(id)).into();
        self.columns.iter().map(cell).collect()
    }

    fn figure(&mut self, id: &FigureId, style: Style, label: impl FnOnce(&str) -> String) {
        let cells = self.cells(id);
        if let Some(fig) = cells.iter().find_map(Cell::fig) {
            self.row(label(&self.exhibits.graph[fig].label), style, cells);
        }
    }

    /// A row of any cells. It is left out, with the reason, if none of them has a value.
    pub fn row(&mut self, label: impl Into<String>, style: Style, cells: Vec<Cell>) -> &mut Self {
        let (graph, mut label) = (self.exhibits.graph, label.into());
        let is_replaced = cells.iter().filter_map(Cell::fig).any(|fig| graph.shows_replaced(fig));
        if is_replaced && !label.contains(REPLACED) {
            label.push_str(REPLACED);
        }
        let shown = cells.iter().any(|cell| has_value(graph, cell));
        // Only the first column of numbered lines is this valuation's own to account for.
        let accounted = if self.columns.is_empty() { cells.len() } else { 1 };
        for fig in cells.iter().take(accounted).filter_map(Cell::fig) {
            let Err(absent) = &graph[fig].value else { continue };
            // Rows of a schedule that lack the same thing, each at its own date, share a note.
            let reason = absent.reason.replace(&format!("at {label}"), "at that date");
            match self.left_out.iter_mut().find(|(known, _)| *known == reason) {
                Some((_, labels)) if labels.last() != Some(&label) => labels.push(label.clone()),
                Some(_) => (),
                None => self.left_out.push((reason, vec![label.clone()])),
            }
        }
        if shown {
            self.push(label, style, cells);
        }
        self
    }

    pub fn text(&mut self, label: &str, text: impl Into<String>) -> &mut Self {
        self.row(label, Style::Plain, vec![Cell::Text(text.into())])
    }

    fn push(&mut self, label: String, style: Style, cells: Vec<Cell>) {
        self.exhibit.lines.push(Line {
            number: None,
            label,
            depth: self.depth,
            style,
            cells,
            formula: None,
        });
    }

    pub fn note(&mut self, text: impl Into<String>) -> &mut Self {
        self.exhibit.notes.push(text.into());
        self
    }

    pub fn finish(&mut self) -> Exhibit {
        const NAMED: usize = 3;
        let graph = self.exhibits.graph;
        let mut exhibit = self.exhibit.clone();
        if !self.columns.is_empty() {
            // Last year's column alone is no exhibit of this year's.
            if !exhibit
                .lines
                .iter()
                .any(|line| line.cells.first().is_some_and(|cell| has_value(graph, cell)))
            {
                exhibit.lines.clear();
            }
            exhibit.number_lines(graph);
        }
        drop_empty_columns(&mut exhibit, graph);
        let notes = self
            .exhibits
            .remarks
            .get(&self.exhibits.year)
            .into_iter()
            .flat_map(|remarks| &remarks.notes);
        exhibit
            .notes
            .extend(notes.filter(|(id, _)| *id == exhibit.id).map(|(_, note)| note.clone()));
        for (reason, labels) in &self.left_out {
            let named = labels[..labels.len().min(NAMED)].join("; ");
            let more = if labels.len() > NAMED {
                format!("; and {} more", labels.len() - NAMED)
            } else {
                String::new()
            };
            exhibit.notes.push(format!("Left out ({named}{more}): {reason}."));
        }
        exhibit
    }
}

fn has_value(graph: &FigureGraph, cell: &Cell) -> bool {
    matches!(cell, Cell::Text(_)) || cell.fig().is_some_and(|fig| graph.value(fig).is_some())
}

fn drop_empty_columns(exhibit: &mut Exhibit, graph: &FigureGraph) {
    for column in (0..exhibit.columns.len()).rev() {
        let mut cells = exhibit.lines.iter().filter_map(|line| line.cells.get(column));
        if !cells.any(|cell| has_value(graph, cell)) {
            exhibit.columns.remove(column);
            for line in exhibit.lines.iter_mut().filter(|line| column < line.cells.len()) {
                line.cells.remove(column);
            }
        }
    }
}

/// For lines that other exhibits work out, or that speak for themselves.
pub(super) fn without_formulas(mut exhibit: Exhibit) -> Exhibit {
    exhibit.lines.iter_mut().for_each(|line| line.formula = None);
    exhibit
}
