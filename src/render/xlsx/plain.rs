//! A report's tables as a workbook of values, a sheet for each.

use std::io::{self, Write};

use rust_decimal::prelude::ToPrimitive;
use rust_xlsxwriter::{DocProperties, ExcelDateTime, Workbook, Worksheet};

use super::places::HEAD_ROW;
use super::style::{self, Written};
use crate::calendar::Date;
use crate::render::{Datum, Report, Table};

/// It is dated `date`, not by the clock, so that one history always gives the same bytes.
pub(crate) fn report_xlsx(out: &mut dyn Write, report: &Report, date: Date) -> io::Result<()> {
    out.write_all(&workbook(report, date).map_err(io::Error::other)?)
}

fn workbook(report: &Report, date: Date) -> Written<Vec<u8>> {
    let mut workbook = Workbook::new();
    for table in report.tables.iter().filter(|table| !table.rows.is_empty()) {
        workbook.push_worksheet(sheet(report, table)?);
    }
    let (year, month, day) = date.parts();
    let date = ExcelDateTime::from_ymd(year.max(1900) as u16, month as u8, day.min(28) as u8)?;
    workbook.set_properties(&DocProperties::new().set_creation_datetime(&date)).save_to_buffer()
}

fn sheet(report: &Report, table: &Table) -> Written<Worksheet> {
    let cells = |column: usize| table.rows.iter().filter_map(move |row| row.get(column));
    let width = |column| cells(column).map(|cell| cell.shown().chars().count() + 4).max();
    let widths: Vec<_> =
        (0..table.columns.len()).map(|at| width(at).unwrap_or(0).clamp(14, 60)).collect();
    let mut sheet = style::blank_sheet(&table.title, &widths)?;
    sheet.set_landscape().write_string_with_format(0, 0, &table.title, &style::title())?;
    sheet.write_string_with_format(
        1,
        0,
        style::text(&report.opening.join(". ")),
        &style::quiet(),
    )?;
    let heads: Vec<String> = table.columns.iter().map(|column| column.replace('_', " ")).collect();
    let is_number =
        |at: u16| cells(at.into()).any(|cell| !matches!(cell, Datum::Text(_) | Datum::Blank));
    style::heads(
        &mut sheet,
        &heads.iter().map(String::as_str).collect::<Vec<_>>(),
        &widths,
        is_number,
    )?;
    for (row, cells) in (HEAD_ROW + 1..).zip(&table.rows) {
        for (column, cell) in (0..).zip(cells) {
            match cell {
                Datum::Text(text) => sheet.write_string(row, column, style::text(text))?,
                Datum::Number(value, unit) => {
                    let number = value.to_f64().unwrap_or(f64::NAN);
                    sheet.write_number_with_format(
                        row,
                        column,
                        number,
                        &style::number(*unit, *value, 2),
                    )?
                }
                Datum::Printed(value) => {
                    sheet.write_number(row, column, value.to_f64().unwrap_or(f64::NAN))?
                }
                Datum::Integer(number) => sheet.write_number(row, column, *number as f64)?,
                Datum::Blank => continue,
            };
        }
    }
    for (row, sentence) in (HEAD_ROW + 2 + table.rows.len() as u32..).zip(&report.closing) {
        sheet.write_string_with_format(row, 0, style::text(sentence), &style::quiet())?;
    }
    Ok(sheet)
}
