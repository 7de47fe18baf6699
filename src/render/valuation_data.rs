//! A valuation for programs and spreadsheets: JSON and CSV.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;

use super::{Datum, Format, TableWriter};
use crate::figure::{Cell, Exhibit, Fig, Style};
use crate::valuation::Valuation;

#[derive(Serialize)]
struct Document<'a> {
    as_of: String,
    commit: u64,
    head: String,
    plan: &'a str,
    fiscal_year: i32,
    interim: bool,
    what_if: &'a [String],
    notices: &'a [String],
    breaks: Vec<&'a str>,
    figures: BTreeMap<String, String>,
    /// Figures that apply but cannot be derived, with the reason.
    omitted: BTreeMap<String, &'a str>,
    exhibits: Vec<ExhibitJson<'a>>,
}

#[derive(Serialize)]
struct ExhibitJson<'a> {
    id: &'a str,
    title: &'a str,
    columns: &'a [String],
    lines: Vec<LineJson<'a>>,
    notes: &'a [String],
}

#[derive(Serialize)]
struct LineJson<'a> {
    number: Option<usize>,
    label: &'a str,
    style: &'static str,
    depth: usize,
    formula: Option<&'a str>,
    cells: Vec<Option<CellJson<'a>>>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum CellJson<'a> {
    Figure { figure: String, value: Option<String> },
    Text { text: &'a str },
}

pub(crate) fn valuation_json(out: &mut dyn Write, valuation: &Valuation) -> io::Result<()> {
    let listed = valuation.listed();
    let reason =
        |&fig: &Fig| Some((valuation.id(fig), &*valuation.graph[fig].value.as_ref().err()?.reason));
    let document = Document {
        as_of: valuation.as_of.to_string(),
        commit: valuation.commit,
        head: valuation.head.to_string(),
        plan: &valuation.plan,
        fiscal_year: valuation.year,
        interim: valuation.is_interim(),
        what_if: &valuation.what_if,
        notices: &valuation.notices,
        breaks: valuation.breaks.iter().map(|found| found.message.as_str()).collect(),
        figures: listed
            .iter()
            .filter_map(|&fig| Some((valuation.id(fig), valuation.graph.exact(fig)?)))
            .collect(),
        omitted: listed.iter().filter_map(reason).collect(),
        exhibits: valuation
            .exhibits
            .iter()
            .map(|exhibit| exhibit_json(valuation, exhibit))
            .collect(),
    };
    serde_json::to_writer_pretty(&mut *out, &document)?;
    writeln!(out)
}

fn exhibit_json<'a>(valuation: &Valuation, exhibit: &'a Exhibit) -> ExhibitJson<'a> {
    let cell = |cell: &'a Cell| match cell {
        Cell::Figure(fig) => Some(CellJson::Figure {
            figure: valuation.id(*fig),
            value: valuation.graph.exact(*fig),
        }),
        Cell::Text(text) => Some(CellJson::Text { text }),
        Cell::Blank => None,
    };
    let lines = exhibit.lines.iter().map(|line| LineJson {
        number: line.number,
        label: &line.label,
        style: match line.style {
            Style::Heading => "heading",
            Style::Plain => "plain",
            Style::Total => "total",
        },
        depth: line.depth,
        formula: line.formula.as_deref(),
        cells: line.cells.iter().map(cell).collect(),
    });
    ExhibitJson {
        id: exhibit.id,
        title: &exhibit.title,
        columns: &exhibit.columns,
        lines: lines.collect(),
        notes: &exhibit.notes,
    }
}

/// A row for each cell of each exhibit. With `every_figure`, then one for each figure that none shows.
pub(crate) fn valuation_csv(
    out: &mut dyn Write,
    valuation: &Valuation,
    every_figure: bool,
) -> io::Result<()> {
    let columns = ["figure", "value", "exhibit", "line", "label", "column", "formula"];
    let mut table = TableWriter::start(out, Format::Csv, &columns)?;
    let graph = &valuation.graph;
    let value =
        |fig: Fig| Datum::from(graph.value(fig).map(|value| Datum::Number(value, graph[fig].unit)));
    let remark = |table: &mut TableWriter<'_>, kind: &str, exhibit: &str, text: &str| {
        table.row(&[
            Datum::Blank,
            Datum::Blank,
            Datum::text(exhibit),
            Datum::Blank,
            Datum::text(text),
            Datum::text(kind),
            Datum::Blank,
        ])
    };
    let known_at = format!(
        "{}. {}. Known at commit {}, head {}",
        valuation.plan,
        valuation.title(),
        valuation.commit,
        valuation.head
    );
    remark(&mut table, "title", "", &known_at)?;
    valuation.what_if.iter().try_for_each(|file| remark(&mut table, "what-if", "", file))?;
    valuation.notices.iter().try_for_each(|notice| remark(&mut table, "note", "", notice))?;
    valuation
        .breaks
        .iter()
        .try_for_each(|found| remark(&mut table, "break", "", &found.message))?;
    let mut unshown = if every_figure { valuation.listed() } else { Default::default() };
    for exhibit in &valuation.exhibits {
        for line in &exhibit.lines {
            for (position, (cell, column)) in line.cells.iter().zip(&exhibit.columns).enumerate() {
                let (id, value) = match cell {
                    Cell::Figure(fig) if graph.value(*fig).is_some() => {
                        (Datum::Text(valuation.id(*fig)), value(*fig))
                    }
                    Cell::Text(text) => (Datum::Blank, Datum::text(text)),
                    _ => continue,
                };
                cell.fig().map(|fig| unshown.remove(&fig));
                let formula = line.formula.as_ref().filter(|_| position == 0).map(Datum::text);
                let number = line.number.map(Datum::integer);
                table.row(&[
                    id,
                    value,
                    Datum::text(exhibit.id),
                    number.into(),
                    Datum::text(&line.label),
                    Datum::text(column),
                    formula.into(),
                ])?;
            }
        }
        exhibit.notes.iter().try_for_each(|note| remark(&mut table, "note", exhibit.id, note))?;
    }
    for fig in unshown.into_iter().filter(|&fig| graph.value(fig).is_some()) {
        let label = Datum::text(&graph[fig].label);
        table.row(&[
            Datum::Text(valuation.id(fig)),
            value(fig),
            Datum::Blank,
            Datum::Blank,
            label,
            Datum::Blank,
            Datum::Blank,
        ])?;
    }
    table.finish()
}

impl Valuation {
    /// Writes what `vested value --format json` prints.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        valuation_json(&mut out, self)
    }
}
