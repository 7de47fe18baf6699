//! A valuation as plain text, fit to hand to a board.

use std::fmt;
use std::io::{self, Write};

use super::grid::{self, width};
use super::safe::for_terminal;
use crate::figure::{Cell, Exhibit, FigureGraph, Line, Style};
use crate::valuation::Valuation;

const PAGE_WIDTH: usize = 80;
/// A table that would leave its labels less than this goes on in a second part.
const NARROWEST_LABELS: usize = 26;
/// A cell longer than this is a sentence, and wraps.
const LONGEST_NUMBER: usize = 24;
const GAP: usize = 2;

pub(crate) fn valuation_text(out: &mut dyn Write, valuation: &Valuation) -> io::Result<()> {
    heading(out, valuation)?;
    for exhibit in &valuation.exhibits {
        writeln!(out, "\n").and_then(|()| paragraph(out, "", &exhibit.title))?;
        for (position, part) in fitted(exhibit, &valuation.graph).iter().enumerate() {
            write!(out, "{}", if position > 0 { "\n" } else { "" })?;
            write_table(out, part, exhibit.money_places(&valuation.graph), &valuation.graph)?;
        }
        write!(out, "{}", if exhibit.notes.is_empty() { "" } else { "\n" })?;
        exhibit.notes.iter().try_for_each(|note| paragraph(out, "  * ", note))?;
    }
    Ok(())
}

/// The plan, the date and the commit, and what a reader must know before any figure.
pub(super) fn heading(out: &mut dyn Write, valuation: &Valuation) -> io::Result<()> {
    let known = format!("Known at commit {}, head {}", valuation.commit, valuation.head);
    [&valuation.plan, &valuation.title(), &known]
        .into_iter()
        .try_for_each(|line| paragraph(out, "", line))?;
    if !valuation.what_if.is_empty() {
        writeln!(out)?;
        paragraph(
            out,
            "WHAT-IF: ",
            &format!(
                "this includes {}, which the ledger does not hold.",
                valuation.what_if.join(", ")
            ),
        )?;
    }
    for notice in &valuation.notices {
        writeln!(out).and_then(|()| paragraph(out, "NOTE: ", notice))?;
    }
    for found in &valuation.breaks {
        writeln!(out).and_then(|()| paragraph(out, "BREAK: ", &format!("{}.", found.message)))?;
    }

    Ok(())
}

pub(super) fn paragraph(out: &mut dyn Write, lead: &str, text: &str) -> io::Result<()> {
    for (position, line) in
        grid::wrap(&for_terminal(text), PAGE_WIDTH - width(lead)).iter().enumerate()
    {
        writeln!(out, "{}{line}", grid::left(if position == 0 { lead } else { "" }, width(lead)))?;
    }
    Ok(())
}

/// A column's head, in lines, and the width that it takes with the gap before it.
fn measure(
    exhibit: &Exhibit,
    column: usize,
    places: u32,
    graph: &FigureGraph,
) -> (Vec<String>, usize) {
    let cells = exhibit.lines.iter().filter_map(|line| line.cells.get(column));
    let widest = cells.map(|cell| width(&shown(cell, places, graph))).max().unwrap_or(0);
    let head: Vec<String> = grid::wrap(&for_terminal(&exhibit.columns[column]), widest.max(11) - 1)
        .into_iter()
        .map(grid::hang)
        .collect();
    let width = head.iter().map(|line| width(line)).fold(widest, usize::max) + GAP;
    (head, width)
}

fn shown(cell: &Cell, places: u32, graph: &FigureGraph) -> String {
    grid::hang(for_terminal(&graph.shown(cell, places)).into())
}

/// As several tables with the same labels, if one would be wider than the page.
fn fitted(exhibit: &Exhibit, graph: &FigureGraph) -> Vec<Exhibit> {
    let lead = |line: &Line| {
        2 * line.depth
            + line.number.map_or(0, |_| 4)
            + line.formula.as_ref().map_or(0, |_| NARROWEST_LABELS)
    };
    let labels =
        exhibit.lines.iter().map(|line| lead(line) + width(&line.label)).max().unwrap_or(0);
    let (room, places) = (PAGE_WIDTH - labels.min(NARROWEST_LABELS), exhibit.money_places(graph));
    let (mut runs, mut used) = (Vec::<std::ops::Range<usize>>::new(), 0);
    for column in 0..exhibit.columns.len() {
        let (_, width) = measure(exhibit, column, places, graph);
        match runs.last_mut().filter(|_| used + width <= room) {
            Some(run) => (run.end, used) = (column + 1, used + width),
            None => {
                runs.push(column..column + 1);
                used = width;
            }
        }
    }
    let part = |run: std::ops::Range<usize>| {
        let line = |line: &Line| Line {
            cells: line.cells.iter().skip(run.start).take(run.len()).cloned().collect(),
            formula: line.formula.clone().filter(|_| run.start == 0),
            ..line.clone()
        };
        Exhibit {
            columns: exhibit.columns[run.clone()].to_vec(),
            lines: exhibit.lines.iter().map(line).collect(),
            ..exhibit.clone()
        }
    };
    runs.into_iter().map(part).collect()
}

/// One column of sentences, each wrapped beside its label.
fn write_prose(
    out: &mut dyn Write,
    exhibit: &Exhibit,
    places: u32,
    graph: &FigureGraph,
) -> io::Result<()> {
    const LABELS: usize = 34;
    writeln!(out, "{}", "=".repeat(PAGE_WIDTH))?;
    for line in &exhibit.lines {
        let label = label_lines(line, 0, LABELS);
        let text = line
            .cells
            .first()
            .map(|cell| grid::wrap(&shown(cell, places, graph), PAGE_WIDTH - LABELS - GAP))
            .unwrap_or_default();
        for at in 0..label.len().max(text.len()) {
            let [label, text] =
                [&label, &text].map(|lines| lines.get(at).map_or("", String::as_str));
            writeln!(out, "{}", (grid::left(label, LABELS + GAP) + text).trim_end())?;
        }
    }
    Ok(())
}

fn write_table(
    out: &mut dyn Write,
    exhibit: &Exhibit,
    places: u32,
    graph: &FigureGraph,
) -> io::Result<()> {
    let is_sentence =
        |cell: &Cell| matches!(cell, Cell::Text(text) if width(text) > LONGEST_NUMBER);
    if exhibit.columns.len() == 1
        && exhibit.lines.iter().flat_map(|line| &line.cells).any(is_sentence)
    {
        return write_prose(out, exhibit, places, graph);
    }
    let rows: Vec<Vec<String>> = exhibit
        .lines
        .iter()
        .map(|line| line.cells.iter().map(|cell| shown(cell, places, graph)).collect())
        .collect();
    let (heads, widths): (Vec<_>, Vec<_>) =
        (0..exhibit.columns.len()).map(|column| measure(exhibit, column, places, graph)).unzip();
    let cells_width: usize = widths.iter().sum();
    let number_width = exhibit
        .lines
        .iter()
        .filter_map(|line| line.number)
        .max()
        .map_or(0, |last| last.to_string().len() + 2);
    let room = PAGE_WIDTH.saturating_sub(cells_width);
    let labels: Vec<Vec<String>> =
        exhibit.lines.iter().map(|line| label_lines(line, number_width, room)).collect();
    let label_width = labels.iter().flatten().map(|label| width(label)).max().unwrap_or(0);

    let write_row = |out: &mut dyn Write, label: &str, cells: &[String]| {
        let cells: String =
            cells.iter().zip(&widths).map(|(cell, &width)| grid::right(cell, width)).collect();
        writeln!(out, "{}", (grid::left(label, label_width) + &cells).trim_end())
    };
    writeln!(
        out,
        "{}",
        "=".repeat((label_width + cells_width).max(width(&exhibit.title).min(PAGE_WIDTH)))
    )?;
    for from_bottom in (1..=heads.iter().map(Vec::len).max().unwrap_or(0)).rev() {
        let part = |head: &Vec<String>| {
            head.len().checked_sub(from_bottom).map_or_else(String::new, |at| head[at].clone())
        };
        write_row(out, "", &heads.iter().map(part).collect::<Vec<_>>())?;
    }
    let rule: Vec<String> = widths.iter().map(|width| "-".repeat(width - GAP)).collect();
    for (position, ((line, label), cells)) in
        exhibit.lines.iter().zip(&labels).zip(&rows).enumerate()
    {
        if line.style == Style::Total
            && position > 0
            && exhibit.lines[position - 1].style == Style::Plain
        {
            write_row(out, "", &rule)?;
        }
        for (position, part) in label.iter().enumerate() {
            write_row(out, part, if position == 0 { cells } else { &[] })?;
        }
    }
    Ok(())
}

/// The line's number, label and formula; the formula goes below if it does not fit beside.
fn label_lines(line: &Line, number_width: usize, room: usize) -> Vec<String> {
    let number = line.number.map_or_else(String::new, |number| format!("{number}. "));
    let lead = grid::right(&number, number_width) + &"  ".repeat(line.depth);
    let (whole, label) = (room.saturating_sub(width(&lead)), for_terminal(&line.label));
    // Lines after the first are indented.
    let room = whole.saturating_sub(2).max(10);
    let mut parts = grid::wrap(&label, if width(&label) <= whole { whole } else { room });
    if let Some(formula) = &line.formula {
        match parts.last_mut() {
            Some(last) if width(last) + 3 + width(formula) <= room => last.extend([" = ", formula]),
            _ => parts.extend(grid::wrap(&format!("= {formula}"), room)),
        }
    }
    let indent = " ".repeat(width(&lead) + 2);
    parts
        .iter()
        .enumerate()
        .map(|(position, part)| format!("{}{part}", if position == 0 { &lead } else { &indent }))
        .collect()
}

/// What `vested value` prints.
impl fmt::Display for Valuation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = Vec::new();
        valuation_text(&mut text, self).map_err(|_| fmt::Error)?;
        f.write_str(&String::from_utf8_lossy(&text))
    }
}
