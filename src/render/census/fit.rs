//! Fitting a table of text to a terminal: its words wrap, and its columns go on below.

use crate::render::{Datum, Table, grid};

const WIDTH: usize = 80;
const GAP: usize = 2;
/// Words are not wrapped narrower than this.
const NARROWEST: usize = 20;

/// `table` as one or more that fit. Each has its leading columns of text, and a count stays with
/// its amount.
pub(crate) fn fitted(table: Table) -> Vec<Table> {
    let filled = (0..table.columns.len()).filter(|&at| cells(&table, at).any(is_filled));
    let mut keys: Vec<usize> = filled.collect();
    let leading = keys.iter().take_while(|&&at| is_text(&table, at)).count();
    // Of a listing that is mostly words, the first column is enough to find one's place by.
    let rest = keys.split_off(if leading > 2 { 1 } else { leading });
    let least =
        |columns: &[usize]| -> usize { columns.iter().map(|&at| widths(&table, at).0 + GAP).sum() };
    let mut parts: Vec<Vec<usize>> = Vec::new();
    for group in rest.chunk_by(|_, &next| table.columns[next].ends_with("amount")) {
        match parts.last_mut().filter(|part| least(part) + least(group) <= WIDTH + GAP) {
            Some(part) => part.extend(group),
            None => parts.push([&keys, group].concat()),
        }
    }
    if parts.is_empty() {
        return vec![table];
    }
    let part = |(place, columns): (usize, Vec<usize>)| {
        let rows = table.rows.iter().map(|row| columns.iter().map(|&at| row[at].clone()).collect());
        let title = format!("{}{}", table.title, if place > 0 { ", continued" } else { "" });
        wrapped(Table {
            id: table.id.clone(),
            title,
            columns: columns.iter().map(|&at| table.columns[at].clone()).collect(),
            rows: rows.filter(|row: &Vec<Datum>| row[keys.len()..].iter().any(is_filled)).collect(),
        })
    };
    parts.into_iter().enumerate().map(part).collect()
}

fn cells(table: &Table, column: usize) -> impl Iterator<Item = &Datum> {
    table.rows.iter().map(move |row| &row[column])
}

fn is_filled(cell: &Datum) -> bool {
    !cell.shown().is_empty()
}

fn is_text(table: &Table, column: usize) -> bool {
    cells(table, column).all(|cell| matches!(cell, Datum::Text(_) | Datum::Blank))
}

/// The least that a column can be wrapped to, and what it takes unwrapped.
fn widths(table: &Table, column: usize) -> (usize, usize) {
    let is_text = is_text(table, column);
    let head = grid::width(&table.columns[column]) + usize::from(!is_text);
    let shown = || cells(table, column).map(Datum::shown);
    let whole = shown().map(|cell| grid::width(&cell)).fold(head, usize::max);
    let longest_word = |cell: String| cell.split(' ').map(grid::width).max().unwrap_or(0);
    let least = shown().map(longest_word).fold(head.max(NARROWEST), usize::max);
    (if is_text { least.min(whole) } else { whole }, whole)
}

/// With its columns of words wrapped, no more than is needed.
fn wrapped(table: Table) -> Table {
    let all: Vec<_> = (0..table.columns.len()).map(|at| widths(&table, at)).collect();
    let whole: usize = all.iter().map(|(_, whole)| whole + GAP).sum();
    let mut excess = whole.saturating_sub(WIDTH + GAP);
    let narrow = |&(least, whole): &(usize, usize)| {
        let cut = excess.min(whole - least);
        excess -= cut;
        whole - cut
    };
    let limits: Vec<usize> = all.iter().map(narrow).collect();
    let lines = |row: &Vec<Datum>| {
        let wrap = |(cell, &limit): (&Datum, &usize)| match cell {
            Datum::Text(_) if grid::width(&cell.shown()) > limit => {
                grid::wrap(&cell.shown(), limit).into_iter().map(Datum::Text).collect()
            }
            _ => vec![cell.clone()],
        };
        let cells: Vec<Vec<Datum>> = row.iter().zip(&limits).map(wrap).collect();
        let height = cells.iter().map(Vec::len).max().unwrap_or(0);
        (0..height).map(move |line| cells.iter().map(|it| it.get(line).cloned().into()).collect())
    };
    Table { rows: table.rows.iter().flat_map(lines).collect(), ..table }
}
