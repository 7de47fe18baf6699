//! A consultant's scenarios: a path to a row, and a year to a column.

use rust_decimal::prelude::ToPrimitive;

use super::source::{Form, Record, View, assumed_encoding};
use super::spelling::number::Numeral;
use super::spelling::quoted;
use super::{Input, ReadOptions};
use crate::error::{Problem, Problems, Result};
use crate::event::slug;
use crate::money::counted;
use crate::plan::DecimalMark;

pub(crate) const MAX_PATHS: usize = 2_000_000;
const MAX_YEARS: usize = 200;
/// As the head of a year's column, these show that the file is the other way round.
const PATH_WORDS: [&str; 5] = ["path", "scenario", "trial", "run", "sim"];
/// As a row's name, these show that it sums the paths up.
const STATISTICS: [&str; 9] =
    ["average", "mean", "median", "total", "min", "max", "minimum", "maximum", "stdev"];

#[derive(Clone, Debug, Default)]
pub(crate) struct ReturnPaths {
    pub file: String,
    /// The head of the first year's column, if there is a header.
    pub first_head: Option<String>,
    /// For each year, every path's return as a fraction.
    pub years: Vec<Vec<f64>>,
}

/// A cell's number, and whether a percent sign follows it.
fn number(record: Record<'_>, at: usize) -> Option<(f64, bool)> {
    let text = record.cell(at);
    let digits = text.strip_suffix('%');
    if let Some(plain) = digits.unwrap_or(text).parse().ok().filter(|it: &f64| it.is_finite()) {
        return Some((plain, digits.is_some()));
    }
    // An accountant's dash is zero, but here it is more likely a return that is missing.
    let numeral = Numeral::parse(text).filter(|_| text.contains(|c: char| c.is_ascii_digit()));
    let numeral = numeral.filter(|it| it.currency.is_none() && it.side.is_none())?;
    // No return is in the thousands, so a comma can only be the decimal mark.
    let is_comma = text.contains(',') && record.form(at) == Form::Text;
    let value = numeral.with(if is_comma { DecimalMark::Comma } else { DecimalMark::Point })?;
    Some((value.to_f64()?, numeral.is_percent))
}

fn whole(record: Record<'_>, at: usize) -> Option<i64> {
    record.cell(at).parse().ok()
}

fn yearly_return(record: Record<'_>, at: usize) -> Result<f64, &'static str> {
    match number(record, at) {
        Some((percent, true)) if (-100.0..=1000.0).contains(&percent) => Ok(percent / 100.0),
        Some((_, true)) => Err("is not from -100% to 1000%"),
        Some((fraction, false)) if fraction.abs() < 1.0 => Ok(fraction),
        _ => Err("is not a return; write it like 7.5% or 0.075"),
    }
}

fn width(record: Record<'_>) -> usize {
    record.filled().last().map_or(0, |(at, _)| at + 1)
}

/// A title, or the heads of the years: `1`, `2` and so on, or like `Year 1`, `FY2031` or `2030-31`.
fn is_header(record: Record<'_>) -> bool {
    let width = width(record);
    let is_words =
        |at| record.cell(at).contains(char::is_alphabetic) && number(record, at).is_none();
    if width == 1 {
        return is_words(0) || whole(record, 0).is_some_and(|year| year >= 1);
    }
    let names_year = |at| {
        let cell = record.cell(at);
        let is_span = cell.len() >= 7 && cell.contains(['-', '/']) && number(record, at).is_none();
        cell.contains(|c: char| c.is_ascii_digit()) && (is_words(at) || is_span)
    };
    let follows = |at| {
        let (before, this) = (whole(record, at - 1), whole(record, at));
        this.is_some() && before.and_then(|it| it.checked_add(1)) == this
    };
    let counts_up = (if whole(record, 0).is_some() { 1 } else { 2 }..width).all(follows)
        && whole(record, width - 1).is_some_and(|last| last >= 1);
    let starts_a_path = whole(record, 0).is_none() && number(record, 0).is_some();
    !starts_a_path && (counts_up || (1..width).all(names_year))
}

/// The sheet or the separator under which the file is a grid of returns.
fn view(input: &Input, options: &ReadOptions, problems: &mut Problems) -> Result<View> {
    const ROWS_TRIED: usize = 100;
    let views = View::all(input, options)?;
    let mut fitting = Vec::new();
    for view in &views {
        let (mut rows, mut most, mut tried) = (view.rows(input), 0, 0);
        while tried < ROWS_TRIED && rows.advance()? {
            let record = rows.record();
            let returns = record.filled().filter(|&(at, _)| yearly_return(record, at).is_ok());
            (most, tried) = (most.max(returns.count()), tried + 1);
        }
        fitting.extend((most > 0).then_some((most, view)));
    }
    let sheets: Vec<_> = fitting.iter().filter_map(|(_, view)| view.sheet_name()).collect();
    if sheets.len() > 1 {
        let sheets = sheets.join(", ");
        return Err(input.fault(format!("has returns on the sheets {sheets}; choose with --sheet")));
    }
    assumed_encoding(input, options.encoding).into_iter().for_each(|it| problems.warn(it));
    let best = fitting.iter().rev().max_by_key(|(most, _)| *most).map(|(_, view)| *view);
    best.or(views.first()).cloned().ok_or_else(|| input.fault("holds no path"))
}

/// How the rows are laid out, as the header or else the first path shows.
#[derive(Clone, Copy)]
struct Layout {
    width: usize,
    /// Whether the first column names the path.
    is_labelled: bool,
}

pub(crate) fn read_return_paths(
    input: &Input,
    options: &ReadOptions,
    problems: &mut Problems,
) -> Result<ReturnPaths> {
    let mut rows = view(input, options, problems)?.rows(input);
    let mut progress = input.observer.start(format!("Reading {}", input.name), rows.progress().1);
    let mut paths = ReturnPaths { file: input.name.clone(), ..ReturnPaths::default() };
    let (mut layout, mut count) = (None::<Layout>, 0);
    while rows.advance()? {
        let record = rows.record();
        let (width, first) = (width(record), record.cell(0));
        let mut fault =
            |message: String| problems.push(Problem::at(&input.name, record.line, message));
        if record.filled().all(|(_, cell)| cell.bytes().all(|byte| b"-=_".contains(&byte))) {
            continue;
        }
        // A header replaces any of another width, which was a title.
        if count == 0 && layout.is_none_or(|known| known.width != width) && is_header(record) {
            let is_labelled = width > 1 && !first.contains(|c: char| c.is_ascii_digit());
            let head = record.cell(is_labelled.into());
            if width > 1
                && (PATH_WORDS.iter().any(|word| slug(head).starts_with(word))
                    || (is_labelled && slug(first).ends_with("year")))
            {
                fault("the years seem to run down the rows; give a path to a row, and head the first column `path`".into());
            }
            paths.first_head = (width > 1).then(|| head.to_owned());
            layout = (width > 1).then_some(Layout { width, is_labelled });
            continue;
        }
        if first.starts_with(char::is_alphabetic) && STATISTICS.contains(&slug(first).as_str()) {
            fault(format!("{} is not a path; remove the row", quoted(first)));
        }
        let is_named = first.contains(char::is_alphabetic) && number(record, 0).is_none();
        let expected =
            *layout.get_or_insert(Layout { width, is_labelled: is_named || first == "1" });
        let skipped = usize::from(expected.is_labelled);
        count += 1;
        if count > MAX_PATHS || width > MAX_YEARS + skipped {
            let limits = format!("{MAX_PATHS} rows or {MAX_YEARS} columns");
            return Err(input.fault(format!("has more than {limits}; give a path to a row")));
        }
        if width != expected.width {
            let [has, others] = [width, expected.width].map(|cells| cells - skipped);
            let has = counted(has, "year");
            fault(format!("this path has {has}, not {others}; give each path every year"));
            continue;
        }
        let is_label = is_named || whole(record, 0) == Some(count as i64);
        if expected.is_labelled && paths.first_head.is_none() && !is_label {
            fault(format!(
                "{} is not the next path's number or a name, as the first row's is; add a header that starts with `path`",
                quoted(first)
            ));
        } else if expected.is_labelled
            && whole(record, 0).is_none()
            && yearly_return(record, 0).is_ok()
        {
            fault(format!(
                "{} reads as a return, but the header gives its column no year; head it with one, or put the paths' names there",
                quoted(first)
            ));
        }
        paths.years.resize(width - skipped, Vec::new());
        for (year, at) in paths.years.iter_mut().zip(skipped..) {
            match yearly_return(record, at) {
                Ok(rate) => year.push(rate),
                Err(why) => {
                    fault(format!("{} in column {} {why}", quoted(record.cell(at)), at + 1))
                }
            }
        }
        if count.is_multiple_of(4096) {
            progress.set(rows.progress().0);
        }
    }
    input.check_unchanged()?;
    problems.check()?;
    if paths.years.is_empty() {
        return Err(
            input.fault("holds no path; give each a row of yearly returns, like 7.5%,-3%,12%")
        );
    }
    Ok(paths)
}
