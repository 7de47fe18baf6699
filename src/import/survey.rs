//! What a table of unknown columns holds, for a person to map it by.

use std::collections::BTreeMap;

use super::source::{Record, View};
use super::{Input, ReadOptions};
use crate::error::Result;

const MAX_TITLE_ROWS: usize = 100;
const MAX_COLUMNS: usize = 200;
const SAMPLE_ROWS: usize = 5;
const MAX_VALUES: usize = 1000;

pub(crate) struct Survey {
    pub columns: Vec<String>,
    /// The first rows, under those columns.
    pub rows: Vec<Vec<String>>,
    /// Each value of the chosen column, with how many rows have it and the first of them.
    pub values: BTreeMap<String, (u64, Vec<String>)>,
}

/// How many names the row would give as a header: none, if it holds a number or a date.
fn names_in(record: Record<'_>) -> usize {
    let is_name = |(_, cell): (usize, &str)| cell.contains(char::is_alphabetic);
    if record.filled().all(is_name) { record.filled().count() } else { 0 }
}

/// The view and the line with the most names; the first, among equals.
fn header(input: &Input, options: &ReadOptions) -> Result<(View, u64)> {
    let (mut best, mut most, mut fault) = (None, 1, None);
    for view in View::all(input, options)? {
        let (mut rows, mut seen) = (view.rows(input), 0);
        // A separator that is not the file's may make nonsense of it.
        while seen < MAX_TITLE_ROWS
            && rows.advance().map_err(|error| fault = Some(error)) == Ok(true)
        {
            let record = rows.record();
            seen += usize::from(record.filled().next().is_some());
            if names_in(record) > most {
                (best, most) = (Some((view.clone(), record.line)), names_in(record));
            }
        }
    }
    let missing =
        || input.fault("has no row of column names near its top; add one in a spreadsheet");
    best.ok_or_else(|| fault.unwrap_or_else(missing))
}

pub(crate) fn survey(input: &Input, options: &ReadOptions, chosen: Option<&str>) -> Result<Survey> {
    let (view, line) = header(input, options)?;
    let mut rows = view.rows(input);
    while rows.advance()? && rows.record().line < line {}
    let (positions, columns): (Vec<usize>, Vec<String>) =
        rows.record().filled().take(MAX_COLUMNS).map(|(at, name)| (at, name.into())).unzip();
    let chosen = columns.iter().zip(&positions).find(|(name, _)| Some(name.as_str()) == chosen);
    let (mut sample, mut values) = (Vec::new(), BTreeMap::<String, (u64, Vec<String>)>::new());
    let mut progress = input.observer.start(format!("Reading {}", input.name), rows.progress().1);
    while (chosen.is_some() || sample.len() < SAMPLE_ROWS) && rows.advance()? {
        let record = rows.record();
        let cells = || positions.iter().map(|&at| record.cell(at).into()).collect::<Vec<String>>();
        if record.filled().next().is_none() {
            continue;
        } else if sample.len() < SAMPLE_ROWS {
            sample.push(cells());
        }
        let Some((name, &at)) = chosen else { continue };
        if let Some((count, _)) = values.get_mut(record.cell(at)) {
            *count += 1;
        } else if values.len() < MAX_VALUES {
            values.insert(record.cell(at).into(), (1, cells()));
        } else {
            return Err(input.fault(format!(
                "has over {MAX_VALUES} different values under {name:?}; choose the column of accounts or of types"
            )));
        }
        if record.line % 8192 == 0 {
            progress.set(rows.progress().0);
        }
    }
    Ok(Survey { columns, rows: sample, values })
}
