//! A valuation as a workbook: its inputs on one sheet, and every other figure a live formula.

mod cover;
mod formula;
mod places;
mod plain;
mod sheets;
mod style;

use std::io::{self, Write};

use rust_xlsxwriter::{DocProperties, ExcelDateTime, Workbook};

use self::formula::Formulas;
use self::places::Places;
pub(crate) use self::plain::report_xlsx;
use self::sheets::Sheets;
use self::style::Written;
use super::provenance::alerts;
use crate::api::Valued;
use crate::replay::Fund;
use crate::valuation::Valuation;

pub(crate) fn valuation_xlsx(out: &mut dyn Write, valued: &Valued) -> io::Result<()> {
    out.write_all(&workbook(&valued.valuation, &valued.fund).map_err(io::Error::other)?)
}

fn workbook(valuation: &Valuation, fund: &Fund) -> Written<Vec<u8>> {
    let (places, alerts) = (Places::of(valuation), alerts(valuation));
    let formulas = Formulas::new(&valuation.graph, &places);
    let mut sheets = Sheets { valuation, fund, places: &places, alerts: &alerts, formulas };
    let mut workbook = Workbook::new();
    workbook.push_worksheet(cover::sheet(valuation, &places, &alerts)?);
    workbook.push_worksheet(sheets.inputs()?);
    for position in 0..valuation.exhibits.len() {
        workbook.push_worksheet(sheets.exhibit(position)?);
    }
    // Last, because it takes the overflow of the other sheets' formulas.
    workbook.push_worksheet(sheets.workings()?);

    // Dated by the valuation, not the clock, so that one history always gives the same bytes.
    let (year, month, day) = valuation.as_of.parts();
    let date = ExcelDateTime::from_ymd(year as u16, month as u8, day as u8)
        .or_else(|_| ExcelDateTime::from_ymd(1900, 1, 1))?;
    let properties = DocProperties::new().set_title(valuation.title()).set_creation_datetime(&date);
    workbook.set_properties(&properties).save_to_buffer()
}
