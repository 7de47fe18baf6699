//! Excel's three formats, read cell by cell where the library allows.

use std::io::BufReader;

use calamine::{
    Data, DataRef, Reader, SheetType, SheetVisible, Xls, XlsError, XlsOptions, Xlsb, Xlsx,
};
use foldhash::HashSet;

use super::sheet::{Shown, number_text};
use super::unpacking::{Unpacking, Unread};
use crate::import::input::Bytes;
use crate::import::source::Form;

/// The library lays an XLS sheet out in full, empty cells and all.
const MAX_XLS_CELLS: usize = 6_000_000;
/// Stands in a cell whose formula was never calculated, so that it is not taken for empty.
pub(super) const NO_RESULT: &str = "#UNCALCULATED!";

type File = BufReader<Bytes>;

fn worksheets(workbook: &impl Reader<File>) -> Vec<(String, bool)> {
    let sheets =
        workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    sheets.map(|sheet| (sheet.name.clone(), sheet.visible == SheetVisible::Visible)).collect()
}

pub(super) fn read_xlsx(file: File, has_formulas: bool, out: &mut Unpacking) -> Result<(), Unread> {
    let mut workbook = Xlsx::new(file)?;
    for (name, is_visible) in worksheets(&workbook) {
        if !out.begin(&name, is_visible) {
            continue;
        }
        let mut uncalculated = HashSet::default();
        if has_formulas {
            let mut cells = workbook.worksheet_cells_reader(&name)?;
            while let Some(cell) = cells.next_cell_with_formula_metadata()? {
                if cell.formula.is_some() && cell.value == DataRef::Empty {
                    uncalculated.insert(cell.pos);
                }
            }
        }
        let mut cells = workbook.worksheet_cells_reader(&name)?;
        let format = |style: &calamine::Style| {
            style.number_format.as_ref().map_or_else(Shown::default, |f| shown(&f.format_code))
        };
        let formats: Vec<Shown> = cells.styles().iter().map(format).collect();
        let rows = cells.dimensions().end.0;
        let mut progress = out.observer.start(format!("Unpacking {name}"), u64::from(rows));
        while let Some((cell, style)) = cells.next_cell_with_style_id()? {
            let at = cell.get_position();
            if at.0.is_multiple_of(4096) {
                progress.set(at.0.into());
            }
            if uncalculated.contains(&at) {
                out.put(at, Form::Text, NO_RESULT)?;
            } else {
                put(out, at, cell.get_value(), formats.get(style).copied().unwrap_or_default())?;
            }
        }
    }
    Ok(())
}

pub(super) fn read_xlsb(file: File, out: &mut Unpacking) -> Result<(), Unread> {
    let mut workbook = Xlsb::new(file)?;
    for (name, is_visible) in worksheets(&workbook) {
        if out.begin(&name, is_visible) {
            let mut cells = workbook.worksheet_cells_reader(&name)?;
            while let Some(cell) = cells.next_cell()? {
                put(out, cell.get_position(), cell.get_value(), Shown::default())?;
            }
        }
    }
    Ok(())
}

pub(super) fn read_xls(file: File, out: &mut Unpacking) -> Result<(), Unread> {
    let mut options = XlsOptions::default();
    options.max_cells = MAX_XLS_CELLS;
    let mut workbook = Xls::new_with_options(file, options).map_err(|error| match error {
        XlsError::CellLimitExceeded { .. } => {
            Unread::too_large("is an XLS file whose sheets span more than 6 million cells")
        }
        other => other.into(),
    })?;
    for (name, is_visible) in worksheets(&workbook) {
        if !out.begin(&name, is_visible) {
            continue;
        }
        let range = workbook.worksheet_range(&name)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let value = match value {
                Data::Int(number) => DataRef::Int(*number),
                Data::Float(number) => DataRef::Float(*number),
                Data::DateTime(date) => DataRef::DateTime(*date),
                other => DataRef::String(other.to_string()),
            };
            put(out, (top + row as u32, left + column as u32), &value, Shown::default())?;
        }
    }
    Ok(())
}

fn put(out: &mut Unpacking, at: (u32, u32), value: &DataRef, shown: Shown) -> Result<(), Unread> {
    /// The serial number of the last day that a spreadsheet has.
    const LAST_DAY: f64 = 2_958_465.0;
    match value {
        DataRef::Empty => Ok(()),
        DataRef::Int(number) => out.put(at, Form::Number, &number_text(*number as f64, shown)),
        DataRef::Float(number) => out.put(at, Form::Number, &number_text(*number, shown)),
        DataRef::DateTime(date)
            if date.is_datetime() && (1.0..=LAST_DAY).contains(&date.as_f64()) =>
        {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            out.put(at, Form::Date, &format!("{year:04}-{month:02}-{day:02}"))
        }
        DataRef::DateTime(time) => out.put(at, Form::Text, &format!("time {}", time.as_f64())),
        DataRef::SharedString(text) => out.put(at, Form::Text, text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            out.put(at, Form::Text, text)
        }
        DataRef::Bool(truth) => out.put(at, Form::Text, if *truth { "TRUE" } else { "FALSE" }),
        DataRef::Error(error) => out.put(at, Form::Text, &error.to_string()),
    }
}

/// Reads a format code such as `00000`, `#,##0.00` or `0.0%`.
fn shown(code: &str) -> Shown {
    let positive = code.split(';').next().unwrap_or_default();
    let unquoted: String = positive.split('"').step_by(2).collect();
    let zeros = |text: &str| text.bytes().take_while(|&byte| byte == b'0').count();
    Shown {
        digits: if zeros(positive) == positive.len() { positive.len() } else { 0 },
        decimals: unquoted.split_once('.').map_or(0, |(_, fraction)| zeros(fraction) as u32),
        is_percent: unquoted.replace("\\%", "").contains('%'),
    }
}
