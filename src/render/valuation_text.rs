//! A valuation as plain text, fit to hand to a board.

use std::fmt;
use std::io::{self, Write};

use super::grid::{self, width};
use super::safe::for_terminal;
use crate::figure::{Cell, Exhibit, FigureGraph, Line, Style};
use crate::valuation::Valuation;

const PAGE_WIDTH: usize = 100;
const NARROWEST_LABELS: usize = 36;
const GAP: usize = 2;

pub(crate) fn valuation_text(out: &mut dyn Write, valuation: &Valuation) -> io::Result<()> {
    writeln!(out, "{}\n{}", for_terminal(&valuation.plan), valuation.title())?;
    writeln!(out, "Known at commit {}, head {}", valuation.commit, valuation.head)?;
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
    for exhibit in &valuation.exhibits {
        writeln!(out, "\n\n{}", for_terminal(&exhibit.title))?;
        write_exhibit(out, exhibit, &valuation.graph)?;
    }
    Ok(())
}

fn paragraph(out: &mut dyn Write, lead: &str, text: &str) -> io::Result<()> {
    for (position, line) in
        grid::wrap(&for_terminal(text), PAGE_WIDTH - width(lead)).iter().enumerate()
    {
        writeln!(out, "{}{line}", grid::left(if position == 0 { lead } else { "" }, width(lead)))?;
    }
    Ok(())
}

fn write_exhibit(out: &mut dyn Write, exhibit: &Exhibit, graph: &FigureGraph) -> io::Result<()> {
    let places = exhibit.money_places(graph);
    let shown = |cell: &Cell| grid::hang(for_terminal(&graph.shown(cell, places)).into());
    let rows: Vec<Vec<String>> =
        exhibit.lines.iter().map(|line| line.cells.iter().map(shown).collect()).collect();
    let mut widths = Vec::new();
    let mut heads = Vec::new();
    for (column, title) in exhibit.columns.iter().enumerate() {
        let widest = rows
            .iter()
            .filter_map(|row| row.get(column))
            .map(|cell| width(cell))
            .max()
            .unwrap_or(0);
        let head: Vec<String> =
            grid::wrap(&for_terminal(title), widest.max(12)).into_iter().map(grid::hang).collect();
        widths.push(head.iter().map(|line| width(line)).fold(widest, usize::max) + GAP);
        heads.push(head);
    }
    let cells_width: usize = widths.iter().sum();
    let number_width = exhibit
        .lines
        .iter()
        .filter_map(|line| line.number)
        .max()
        .map_or(0, |last| last.to_string().len() + 2);
    let room = PAGE_WIDTH.saturating_sub(cells_width).max(NARROWEST_LABELS);
    let labels: Vec<Vec<String>> =
        exhibit.lines.iter().map(|line| label_lines(line, number_width, room)).collect();
    let label_width = labels.iter().flatten().map(|label| width(label)).max().unwrap_or(0);

    let write_row = |out: &mut dyn Write, label: &str, cells: &[String]| {
        let cells: String =
            cells.iter().zip(&widths).map(|(cell, &width)| grid::right(cell, width)).collect();
        writeln!(out, "{}", (grid::left(label, label_width) + &cells).trim_end())
    };
    writeln!(out, "{}", "=".repeat((label_width + cells_width).max(width(&exhibit.title))))?;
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
    if !exhibit.notes.is_empty() {
        writeln!(out)?;
    }
    exhibit.notes.iter().try_for_each(|note| paragraph(out, "  * ", note))
}

/// The line's number, label and formula; the formula goes below if it does not fit beside.
fn label_lines(line: &Line, number_width: usize, room: usize) -> Vec<String> {
    let number = line.number.map_or_else(String::new, |number| format!("{number}. "));
    let lead = grid::right(&number, number_width) + &"  ".repeat(line.depth);
    let room = room.saturating_sub(width(&lead) + 2).max(20);
    let mut parts = grid::wrap(&for_terminal(&line.label), room);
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
