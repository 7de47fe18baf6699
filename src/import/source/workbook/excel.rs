//! Excel's three formats, read cell by cell where the library allows.

use std::io::{BufReader, Read};

use calamine::{
    Data, DataRef, Dimensions, Reader, SheetType, SheetVisible, Xls, XlsError, XlsOptions, Xlsb,
    Xlsx,
};
use foldhash::HashSet;
use quick_xml::events::Event;
use zip::ZipArchive;

use super::binary::{Marks, Results, Styles, XlsRecords, XlsbRecords};
use super::number_format::{NumberFormat, number_text};
use super::unpacking::{Position, Unpacking, Unread};
use crate::calendar::Date;
use crate::import::input::Bytes;
use crate::import::source::Form;
use crate::import::spelling::date;

/// The library lays an XLS sheet out in full, empty cells and all.
const MAX_XLS_CELLS: usize = 6_000_000;

type File = BufReader<Bytes>;

/// What an XLSX file's sheets may hold that takes another pass to read.
#[derive(Clone, Copy, Default)]
pub(super) struct Features {
    pub has_formulas: bool,
    pub has_merges: bool,
}

/// Each one's position among all of the sheets, its name, and whether it is visible.
fn worksheets(workbook: &impl Reader<File>) -> Vec<(usize, String, bool)> {
    let sheets = workbook.sheets_metadata().iter().enumerate();
    sheets
        .filter(|(_, sheet)| sheet.typ == SheetType::WorkSheet)
        .map(|(at, sheet)| (at, sheet.name.clone(), sheet.visible == SheetVisible::Visible))
        .collect()
}

pub(super) fn read_xlsx(
    file: File,
    mut archive: ZipArchive<File>,
    features: Features,
    out: &mut Unpacking,
) -> Result<(), Unread> {
    let mut workbook = Xlsx::new(file)?;
    let is_main = |name: &str| name.to_lowercase().ends_with("workbook.xml");
    let main = (0..archive.len()).find(|&at| {
        archive.by_index_raw(at).is_ok_and(|it| it.name().is_ok_and(|it| is_main(&it)))
    });
    let results = match main.filter(|_| features.has_formulas) {
        Some(position) => xlsx_results(archive.by_index(position)?)?,
        None => Results::Calculated,
    };
    let plain = NumberFormat::default();
    for (_, name, is_visible) in worksheets(&workbook) {
        if !out.begin(&name, is_visible) {
            continue;
        }
        let mut uncalculated = HashSet::default();
        if features.has_formulas {
            let mut cells = workbook.worksheet_cells_reader(&name)?;
            while let Some(cell) = cells.next_cell_with_formula_metadata()? {
                if cell.formula.is_some() && !is_result(&cell.value, results) {
                    uncalculated.insert(cell.pos);
                    out.check_room(uncalculated.len() as u64)?;
                } else if cell.formula.is_some() {
                    out.note_result(cell.pos, is_placeholder(&cell.value))?;
                }
            }
        }
        if features.has_merges {
            merge(out, workbook.merge_cells_by_sheet_name(&name)?)?;
        }
        let mut cells = workbook.worksheet_cells_reader(&name)?;
        let format = |style: &calamine::Style| {
            NumberFormat::parse(style.number_format.as_ref().map_or("", |it| &it.format_code))
        };
        let formats: Vec<NumberFormat> = cells.styles().iter().map(format).collect();
        let rows = cells.dimensions().end.0;
        let mut progress = out.observer.start(format!("Unpacking {name}"), u64::from(rows));
        while let Some((cell, style)) = cells.next_cell_with_style_id()? {
            let at = cell.get_position();
            if at.0.is_multiple_of(4096) {
                progress.set(at.0.into());
            }
            if uncalculated.contains(&at) {
                out.put_uncalculated(at)?;
            } else {
                put(out, at, cell.get_value(), formats.get(style).unwrap_or(&plain))?;
            }
        }
    }
    Ok(())
}

fn xlsx_results(workbook: impl Read) -> Result<Results, Unread> {
    let (mut xml, mut buffer) =
        (quick_xml::Reader::from_reader(BufReader::new(workbook)), Vec::new());
    loop {
        buffer.clear();
        match xml.read_event_into(&mut buffer)? {
            Event::Start(tag) | Event::Empty(tag) if tag.name().0.ends_with("calcPr") => {
                let says = |name: &str, values: &[&str]| {
                    let found = tag.try_get_attribute(name).ok().flatten();
                    found.is_some_and(|found| values.contains(&&*found.value))
                };
                return Ok(Results::of(
                    says("fullCalcOnLoad", &["1", "true"]),
                    says("calcMode", &["manual"]),
                    says("calcCompleted", &["0", "false"]),
                ));
            }
            Event::Eof => return Ok(Results::Calculated),
            _ => {}
        }
    }
}

/// Whether what is saved with a formula is known to be its result.
fn is_result(value: &DataRef, results: Results) -> bool {
    let is_awaited = results == Results::Awaited && is_placeholder(value);
    *value != DataRef::Empty && results != Results::Stale && !is_awaited
}

/// What programs that cannot calculate save with a formula.
fn is_placeholder(value: &DataRef) -> bool {
    match value {
        DataRef::Int(number) => *number == 0,
        DataRef::Float(number) => *number == 0.0,
        DataRef::DateTime(date) => date.as_f64() == 0.0,
        DataRef::String(text) => text.is_empty() || text == "0",
        _ => false,
    }
}

fn merge(out: &mut Unpacking, regions: Vec<Dimensions>) -> Result<(), Unread> {
    regions.into_iter().try_for_each(|region| out.merge(region.start, region.end))
}

pub(super) fn read_xlsb(
    file: File,
    archive: ZipArchive<File>,
    out: &mut Unpacking,
) -> Result<(), Unread> {
    let (mut workbook, mut records) = (Xlsb::new(file)?, XlsbRecords::open(archive)?);
    for (_, name, is_visible) in worksheets(&workbook) {
        if out.begin(&name, is_visible) {
            let marks = records.marks(&name, out)?;
            merge(out, workbook.merge_cells_by_sheet_name(&name)?)?;
            let mut cells = workbook.worksheet_cells_reader(&name)?;
            while let Some(cell) = cells.next_cell()? {
                put_marked(out, cell.get_position(), cell.get_value(), &marks, &records.styles)?;
            }
        }
    }
    Ok(())
}

pub(super) fn read_xls(file: impl Fn() -> File, out: &mut Unpacking) -> Result<(), Unread> {
    let mut options = XlsOptions::default();
    options.max_cells = MAX_XLS_CELLS;
    let mut workbook = Xls::new_with_options(file(), options).map_err(|error| match error {
        XlsError::CellLimitExceeded { .. } => {
            Unread::too_large("is an XLS file whose sheets span more than 6 million cells")
        }
        other => other.into(),
    })?;
    let records = XlsRecords::open(file())?;
    for (position, name, is_visible) in worksheets(&workbook) {
        if !out.begin(&name, is_visible) {
            continue;
        }
        let marks = records.marks(position, out)?;
        merge(out, workbook.merge_cells_by_sheet_name(&name)?)?;
        let range = workbook.worksheet_range(&name)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let value = match value {
                Data::Int(number) => DataRef::Int(*number),
                Data::Float(number) => DataRef::Float(*number),
                Data::DateTime(date) => DataRef::DateTime(*date),
                Data::Error(error) => DataRef::Error(error.clone()),
                other => DataRef::String(other.to_string()),
            };
            let at = (top + row as u32, left + column as u32);
            put_marked(out, at, &value, &marks, &records.styles)?;
        }
    }
    Ok(())
}

fn put_marked(
    out: &mut Unpacking,
    at: Position,
    value: &DataRef,
    marks: &Marks,
    styles: &Styles,
) -> Result<(), Unread> {
    let mark = marks.at(at);
    if mark.is_some_and(|mark| mark.is_formula) {
        if !is_result(value, marks.results) {
            return out.put_uncalculated(at);
        }
        out.note_result(at, is_placeholder(value))?;
    }
    let format = mark.and_then(|mark| styles.format(mark.style));
    put(out, at, value, format.unwrap_or(&NumberFormat::default()))
}

fn put(
    out: &mut Unpacking,
    at: Position,
    value: &DataRef,
    format: &NumberFormat,
) -> Result<(), Unread> {
    /// The serial number of the last day that a spreadsheet has.
    const LAST_DAY: f64 = 2_958_465.0;
    let mut number = |value: f64| {
        let (text, id) = (number_text(value, format.shown), format.number_as_id(value));
        out.put_id(at, Form::Number, &text, id.as_deref())
    };
    match value {
        DataRef::Empty => Ok(()),
        DataRef::Int(value) => number(*value as f64),
        DataRef::Float(value) => number(*value),
        DataRef::DateTime(date)
            if date.is_datetime() && (1.0..=LAST_DAY).contains(&date.as_f64()) =>
        {
            let (year, month, day, hour, minute, second, milli) = date.to_ymd_hms_milli();
            let seconds = f64::from(second) + f64::from(milli) / 1000.0;
            let late = Date::new(year.into(), month.into(), day.into())
                .filter(|_| (hour, minute) == (23, 59) && shows_as_a_minute(seconds, format));
            let text = match late {
                Some(date) => date.plus_days(1).to_string(),
                None => format!("{year:04}-{month:02}-{day:02}"),
            };
            out.put(at, Form::Date, &text)
        }
        DataRef::DateTime(time) => out.put(at, Form::Text, &format!("time {}", time.as_f64())),
        DataRef::SharedString(text) => {
            out.put_id(at, Form::Text, text, format.text_as_id(text).as_deref())
        }
        DataRef::String(text) => {
            out.put_id(at, Form::Text, text, format.text_as_id(text).as_deref())
        }
        DataRef::DateTimeIso(text) => match last_minute(text) {
            Some((date, seconds)) if shows_as_a_minute(seconds, format) => {
                out.put(at, Form::Date, &date.plus_days(1).to_string())
            }
            _ => out.put(at, Form::Text, text),
        },
        DataRef::DurationIso(text) => out.put(at, Form::Text, text),
        DataRef::Bool(truth) => out.put(at, Form::Text, if *truth { "TRUE" } else { "FALSE" }),
        DataRef::Error(error) => out.put(at, Form::Error, &error.to_string()),
    }
}

/// Excel rounds a time to the second, or to the decimals of one that are shown, even to show a day.
fn shows_as_a_minute(seconds: f64, format: &NumberFormat) -> bool {
    seconds >= 60.0 - 0.5 / 10f64.powi(format.shown.decimals.min(3) as i32)
}

/// The day and the seconds of a time such as `2024-06-30T23:59:59.9`.
pub(super) fn last_minute(text: &str) -> Option<(Date, f64)> {
    let (day, seconds) = text.split_once("T23:59:")?;
    Some((date::iso(day)?, seconds.trim_end_matches('Z').parse().ok()?))
}
