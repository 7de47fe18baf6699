//! Which cell holds each figure.

use std::cmp::Reverse;

use foldhash::HashMap;
use rust_xlsxwriter::utility::{check_sheet_name, quote_sheet_name, row_col_to_cell};

use crate::figure::{Derivation, Exhibit, Fig};
use crate::render::provenance::capitalised;
use crate::valuation::Valuation;

pub(super) const COVER: &str = "About";
pub(super) const INPUTS: &str = "Inputs";
pub(super) const WORKINGS: &str = "Workings";

/// Every sheet but the cover has a title, a subtitle and a remark above its column heads.
pub(super) const HEAD_ROW: u32 = 3;
/// After a line's number or year, and its label.
pub(super) const VALUE_COLUMN: u16 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Tab {
    Inputs,
    Workings,
    Exhibit(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Place {
    pub tab: Tab,
    pub row: u32,
    pub column: u16,
}

impl Place {
    /// The value on one line of a sheet, counted from 0.
    pub fn on(tab: Tab, line: usize, column: usize) -> Self {
        Self { tab, row: HEAD_ROW + 1 + line as u32, column: VALUE_COLUMN + column as u16 }
    }

    pub fn cell(self) -> String {
        row_col_to_cell(self.row, self.column)
    }
}

pub(super) struct Places {
    /// The name of each exhibit's sheet.
    pub names: Vec<String>,
    /// In the order of their sheets: this year's first.
    pub inputs: Vec<Fig>,
    pub workings: Vec<Fig>,
    /// The one cell where a figure is entered or worked out. Every other showing links to it.
    homes: HashMap<Fig, Place>,
    showings: HashMap<(Tab, Fig), Place>,
}

impl Places {
    pub fn of(valuation: &Valuation) -> Self {
        let graph = &valuation.graph;
        let mut showings = HashMap::default();
        for (position, exhibit) in valuation.exhibits.iter().enumerate() {
            let tab = Tab::Exhibit(position);
            for (line, cells) in exhibit.lines.iter().map(|line| &line.cells).enumerate() {
                for (column, cell) in cells.iter().enumerate() {
                    if let Some(fig) = cell.fig() {
                        showings.entry((tab, fig)).or_insert(Place::on(tab, line, column));
                    }
                }
            }
        }
        let shows_working = |exhibit: &Exhibit| exhibit.lines.iter().any(|l| l.formula.is_some());
        let shows_working: Vec<bool> = valuation.exhibits.iter().map(shows_working).collect();
        let mut figures: Vec<_> = graph.iter().filter(|(_, figure)| figure.value.is_ok()).collect();
        figures.sort_by_key(|(_, figure)| Reverse(figure.year));
        let (mut homes, mut inputs, mut workings) = (HashMap::default(), Vec::new(), Vec::new());
        for (fig, figure) in figures {
            let list = |figs: &mut Vec<Fig>, tab| {
                figs.push(fig);
                Place::on(tab, figs.len() - 1, 0)
            };
            let home = if let Derivation::Formula(expr) = &figure.derivation {
                // It is worked out where a reader can best re-add it: beside its operands.
                let operands = expr.operands();
                let candidates = shows_working.iter().enumerate().filter_map(|(at, works)| {
                    let tab = Tab::Exhibit(at);
                    let place = *showings.get(&(tab, fig))?;
                    let beside = operands.iter().filter(|&&fig| showings.contains_key(&(tab, fig)));
                    Some((Reverse((*works, beside.count())), place))
                });
                let best = candidates.min_by_key(|(merit, _)| *merit);
                best.map_or_else(|| list(&mut workings, Tab::Workings), |(_, place)| place)
            } else {
                list(&mut inputs, Tab::Inputs)
            };
            homes.insert(fig, home);
        }
        Self { names: sheet_names(&valuation.exhibits), inputs, workings, homes, showings }
    }

    /// `None` for a figure without a value.
    pub fn home(&self, fig: Fig) -> Option<Place> {
        self.homes.get(&fig).copied()
    }

    /// On the same sheet if the figure shows there.
    pub fn nearest(&self, fig: Fig, from: Tab) -> Option<Place> {
        let home = self.home(fig)?;
        Some(self.showings.get(&(from, fig)).copied().unwrap_or(home))
    }

    /// As a formula on the sheet `from` names the cell.
    pub fn reference(&self, place: Place, from: Tab) -> String {
        let sheet = match place.tab {
            tab if tab == from => return place.cell(),
            Tab::Inputs => INPUTS,
            Tab::Workings => WORKINGS,
            Tab::Exhibit(position) => &self.names[position],
        };
        format!("{}!{}", quote_sheet_name(sheet), place.cell())
    }
}

/// The gist of each title if Excel allows it as a name, and otherwise the exhibit's id.
fn sheet_names(exhibits: &[Exhibit]) -> Vec<String> {
    // Excel keeps the name `History` for itself.
    let mut taken = [COVER, INPUTS, WORKINGS, "History"].map(str::to_lowercase).to_vec();
    let name = |(number, exhibit): (usize, &Exhibit)| {
        let title = exhibit.title.trim_start_matches("Schedule of ");
        let ends = [" (", ",", ":", " for ", " in fiscal"].iter().filter_map(|end| title.find(end));
        let gist = &title[..ends.min().unwrap_or(title.len())];
        let name = [gist, &exhibit.id.replace('-', " ")]
            .map(capitalised)
            .into_iter()
            .find(|name| check_sheet_name(name).is_ok() && !taken.contains(&name.to_lowercase()))
            .unwrap_or_else(|| format!("Exhibit {number}"));
        taken.push(name.to_lowercase());
        name
    };
    (1..).zip(exhibits).map(name).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sheet_names_are_short_legal_and_distinct() {
        let exhibit = |(id, title): (&'static str, &str)| Exhibit {
            id,
            title: title.into(),
            columns: Vec::new(),
            lines: Vec::new(),
            notes: Vec::new(),
        };
        let exhibits = [
            ("progress", "Schedule of funding progress (GASB 25)"),
            ("net-liability", "A title of well over thirty-one characters"),
            ("again", "FUNDING PROGRESS"),
            ("history", "Assets/liabilities"),
        ];
        let names = sheet_names(&exhibits.map(exhibit));
        assert_eq!(names, ["Funding progress", "Net liability", "Again", "Exhibit 4"]);
    }
}
