//! The sheets of figures: the inputs, the exhibits and the workings.

use rust_decimal::Decimal;
use rust_xlsxwriter::{Format, FormatAlign, Formula, Worksheet};
use unicode_width::UnicodeWidthStr;

use super::formula::Formulas;
use super::places::{HEAD_ROW, INPUTS, Place, Places, Tab, VALUE_COLUMN, WORKINGS};
use super::style::{self, Written};
use crate::figure::{Cell, Derivation, Exhibit, Fig, Line, Style, Unit};
use crate::money;
use crate::render::provenance::{Alert, Events, setter};
use crate::replay::Fund;
use crate::valuation::Valuation;

pub(super) const FIXED_LIABILITIES: &str = "Liabilities and normal costs are inputs here: they do \
    not follow the interest rate. A new rate changes only the amortization and the interest.";
/// Where the inputs sheet says whether each value is still the ledger's, and what it says if not.
pub(super) const STATE_COLUMN: char = 'E';
pub(super) const CHANGED: &str = "CHANGED";
const AS_RECORDED: &str = "as recorded";

const ID_HEAD: &str = "Figure id";
const NUMBER_WIDTH: usize = 6;
const LABEL_WIDTH: usize = 60;
const ID_WIDTH: usize = 46;
const WIDEST_TEXT: usize = 56;
const SOURCES_NAMED: usize = 2;

pub(super) struct Sheets<'a> {
    pub valuation: &'a Valuation,
    pub fund: &'a Fund,
    pub places: &'a Places,
    pub alerts: &'a [Alert],
    pub formulas: Formulas<'a>,
}

fn live(formula: String, value: Option<Decimal>) -> Formula {
    Formula::new(formula).set_result(value.map_or("#N/A".into(), |v| v.normalize().to_string()))
}

impl Sheets<'_> {
    /// A sheet with its title, and a line that any printed page of it needs.
    fn start(&self, name: &str, title: &str, widths: &[usize]) -> Written<Worksheet> {
        let Valuation { plan, as_of, commit, .. } = self.valuation;
        let mut sheet = style::blank_sheet(name, widths)?;
        sheet.write_string_with_format(0, 0, style::text(title), &style::title())?;
        let mut kinds: Vec<_> = self.alerts.iter().map(|alert| alert.kind.to_uppercase()).collect();
        kinds.dedup();
        let known = format!("At {as_of}, as known at commit {commit}. {plan}");
        let (subtitle, format) = match kinds.as_slice() {
            [] => (known, style::quiet().set_text_wrap()),
            _ => (format!("{}: see the first sheet. {known}", kinds.join(", ")), style::warning()),
        };
        style::paragraph(&mut sheet, 1, &widths[..widths.len().min(3)], (&subtitle, &format))?;
        Ok(sheet)
    }

    /// Room for the longest of these figures to grow a thousandfold.
    fn value_width(&self, figs: impl Iterator<Item = Fig>) -> usize {
        let values = figs.filter_map(|fig| self.valuation.graph.value(fig));
        values.map(|value| money::grouped(value, 2).len() + 3).fold(14, usize::max)
    }

    /// A figure's year, label and id on its line of the inputs or the workings; and its format.
    fn describe(&self, sheet: &mut Worksheet, row: u32, fig: Fig) -> Written<Format> {
        let graph = &self.valuation.graph;
        let (figure, value) = (&graph[fig], graph.value(fig).unwrap_or_default());
        let year = style::quiet().set_align(FormatAlign::Left);
        sheet.write_number_with_format(row, 0, figure.year, &year)?;
        sheet.write_string_with_format(row, 1, style::text(&figure.label), &style::prose())?;
        let id = style::text(&self.valuation.id(fig));
        sheet.write_string_with_format(
            row,
            VALUE_COLUMN + 1,
            id,
            &style::indented(style::quiet(), 1),
        )?;
        style::fit_row(sheet, row, style::lines(&figure.label, LABEL_WIDTH))?;
        Ok(style::number(figure.unit, value, money::places_of(value)))
    }

    fn id_width(&self, figs: &[Fig]) -> usize {
        let widths = figs.iter().map(|&fig| self.valuation.id(fig).width());
        widths.fold(ID_WIDTH, usize::max).min(2 * ID_WIDTH)
    }

    pub fn inputs(&self) -> Written<Worksheet> {
        let figs = &self.places.inputs;
        let value_width = self.value_width(figs.iter().copied());
        let widths = [NUMBER_WIDTH, LABEL_WIDTH, value_width, self.id_width(figs), 12, 70];
        let mut sheet = self.start(INPUTS, INPUTS, &widths)?;
        sheet.set_tab_color(style::GOLD).set_landscape();
        sheet.set_print_area(0, 0, HEAD_ROW + figs.len() as u32, widths.len() as u16 - 1)?;
        let remark = (FIXED_LIABILITIES, &style::prose().set_bold());
        style::paragraph(&mut sheet, HEAD_ROW - 1, &widths[..3], remark)?;
        let heads = ["Year", "Input", "Value", &format!("  {ID_HEAD}"), "State", "Source"];
        style::heads(&mut sheet, &heads, &widths, |column| column == VALUE_COLUMN)?;
        for (line, &fig) in figs.iter().enumerate() {
            let place = Place::on(Tab::Inputs, line, 0);
            let format = style::input(self.describe(&mut sheet, place.row, fig)?);
            // Through its digits, so that the float is the one nearest to the decimal.
            let digits = self.valuation.graph.value(fig).unwrap_or_default().to_string();
            let value: f64 = digits.parse().unwrap_or(f64::NAN);
            sheet.write_number_with_format(place.row, place.column, value, &format)?;
            // Excel reads only 15 digits of a number in a formula.
            let same = format!("ABS({}-({value}))<={:E}", place.cell(), value.abs() * 1e-14);
            let state = Formula::new(format!("IF({same},\"{AS_RECORDED}\",\"{CHANGED}\")"));
            let (row, quiet) = (place.row, style::quiet());
            sheet.write_formula_with_format(row, 4, state.set_result(AS_RECORDED), &quiet)?;
            sheet.write_string_with_format(row, 5, style::text(&self.source(fig)), &quiet)?;
        }
        Ok(sheet)
    }

    fn source(&self, fig: Fig) -> String {
        match &self.valuation.graph[fig].derivation {
            Derivation::Events(selection) => {
                let events = Events::under(self.fund, selection, SOURCES_NAMED);
                if events.rest.is_some() {
                    return format!(
                        "{}: {}",
                        money::counted(events.count, "event"),
                        events.command
                    );
                }
                let runs = events.runs.iter().map(|run| format!("{}, {}", run.name(), run.place()));
                runs.collect::<Vec<_>>().join("; ")
            }
            Derivation::WeightedEvents(_) => {
                "Each event times the part of the year left after its \
                date. It does not follow the amount that it weights: change both."
                    .into()
            }
            Derivation::Assumption { key, event } => {
                format!("{}, basis key {key}", setter(self.fund, *event))
            }
            Derivation::Described(sentence) => sentence.clone(),
            Derivation::Formula(_) => String::new(),
        }
    }

    /// The figure's own formula in its home, and elsewhere a link to that.
    fn formula(&mut self, fig: Fig, place: Place) -> Option<Formula> {
        let (graph, home) = (&self.valuation.graph, self.places.home(fig)?);
        let formula = match &graph[fig].derivation {
            Derivation::Formula(expr) if home == place => self.formulas.write(fig, expr, place.tab),
            _ => self.places.reference(home, place.tab),
        };
        Some(live(formula, graph.value(fig)))
    }

    pub fn workings(&mut self) -> Written<Worksheet> {
        let figs = &self.places.workings;
        let value_width = self.value_width(self.valuation.graph.iter().map(|(fig, _)| fig));
        let widths = [NUMBER_WIDTH, LABEL_WIDTH, value_width, self.id_width(figs)];
        let mut sheet = self.start(WORKINGS, WORKINGS, &widths)?;
        sheet.set_tab_color(style::GREY);
        let heads = ["Year", "Figure", "Value", &format!("  {ID_HEAD}")];
        style::heads(&mut sheet, &heads, &widths, |column| column == VALUE_COLUMN)?;
        for (line, &fig) in figs.iter().enumerate() {
            let place = Place::on(Tab::Workings, line, 0);
            let format = self.describe(&mut sheet, place.row, fig)?;
            if let Some(formula) = self.formula(fig, place) {
                sheet.write_formula_with_format(place.row, place.column, formula, &format)?;
            }
        }
        for (line, part) in (figs.len()..).zip(std::mem::take(&mut self.formulas.parts)) {
            let Place { row, column, .. } = Place::on(Tab::Workings, line, 0);
            let label = format!("Part of the long formula of {}", self.valuation.id(part.of));
            let format = style::number(Unit::Money, Decimal::ZERO, 2);
            sheet.write_string(row, 1, style::text(&label))?;
            sheet.write_formula_with_format(
                row,
                column,
                live(part.formula, part.value),
                &format,
            )?;
        }
        Ok(sheet)
    }

    /// The widths of an exhibit's printed columns.
    fn widths(&self, exhibit: &Exhibit) -> Vec<usize> {
        let labels = exhibit.lines.iter().map(|line| line.label.width() + 2 * line.depth + 2);
        let mut widths = vec![NUMBER_WIDTH, labels.fold(24, usize::max).min(LABEL_WIDTH)];
        for column in 0..exhibit.columns.len().max(1) {
            let cells = exhibit.lines.iter().filter_map(|line| line.cells.get(column));
            let texts = cells.clone().map(|cell| match cell {
                Cell::Text(text) => (text.width() + 2).min(WIDEST_TEXT),
                _ => 0,
            });
            widths.push(texts.fold(self.value_width(cells.filter_map(Cell::fig)), usize::max));
        }
        widths
    }

    pub fn exhibit(&mut self, position: usize) -> Written<Worksheet> {
        let exhibit = &self.valuation.exhibits[position];
        let (printed, columns) = (self.widths(exhibit), exhibit.columns.len());
        // The ids stand to the right, outside the printed area: one column for each of values.
        let widths = [printed.clone(), vec![ID_WIDTH; columns]].concat();
        let mut sheet = self.start(&self.places.names[position], &exhibit.title, &widths)?;
        let id_head = format!("  {ID_HEAD}");
        let heads = ["", ""].into_iter().chain(exhibit.columns.iter().map(String::as_str));
        let heads: Vec<&str> = heads.chain(vec![id_head.as_str(); columns]).collect();
        let is_number = |column| (2..printed.len()).contains(&usize::from(column));
        style::heads(&mut sheet, &heads, &widths, is_number)?;
        let money_places = exhibit.money_places(&self.valuation.graph);
        for (at, line) in exhibit.lines.iter().enumerate() {
            let first = Place::on(Tab::Exhibit(position), at, 0);
            self.line(&mut sheet, line, first, &printed, money_places)?;
        }
        let mut last = HEAD_ROW + exhibit.lines.len() as u32;
        for (row, note) in (last + 2..).zip(&exhibit.notes) {
            style::paragraph(&mut sheet, row, &printed, (note, &style::quiet().set_text_wrap()))?;
            last = row;
        }
        if columns > 3 {
            sheet.set_landscape();
        }
        sheet.set_print_area(0, 0, last, printed.len() as u16 - 1)?;
        Ok(sheet)
    }

    fn line(
        &mut self,
        sheet: &mut Worksheet,
        line: &Line,
        first: Place,
        widths: &[usize],
        money_places: u32,
    ) -> Written {
        let (graph, row) = (&self.valuation.graph, first.row);
        let styled = |format: Format| match line.style {
            Style::Heading => format.set_bold().set_font_color(style::INK),
            Style::Plain => format,
            Style::Total => style::total(format),
        };
        if let Some(number) = line.number {
            let format = style::quiet().set_align(FormatAlign::Left);
            sheet.write_number_with_format(row, 0, number as f64, &format)?;
        }
        let label = styled(style::indented(style::prose(), line.depth));
        sheet.write_string_with_format(row, 1, style::text(&line.label), &label)?;
        let mut tallest =
            style::lines(&line.label, widths[1].saturating_sub(2 * line.depth).max(8));
        let words = styled(style::prose().set_align(FormatAlign::Right));
        for ((column, cell), &width) in (first.column..).zip(&line.cells).zip(&widths[2..]) {
            let live = cell.fig().and_then(|fig| {
                Some((fig, graph.value(fig)?, self.formula(fig, Place { column, ..first })?))
            });
            if let Some((fig, value, formula)) = live {
                let format = styled(style::number(graph[fig].unit, value, money_places));
                sheet.write_formula_with_format(row, column, formula, &format)?;
                let id_column = column + widths.len() as u16 - VALUE_COLUMN;
                let id = style::text(&self.valuation.id(fig));
                sheet.write_string_with_format(
                    row,
                    id_column,
                    id,
                    &style::indented(style::quiet(), 1),
                )?;
            } else {
                let shown = graph.shown(cell, money_places);
                sheet.write_string_with_format(row, column, style::text(&shown), &words)?;
                tallest = tallest.max(style::lines(&shown, width));
            }
        }
        style::fit_row(sheet, row, tallest)
    }
}
