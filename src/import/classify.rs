//! Tells plan, event and census files apart by what is in them.

use super::source::{is_workbook, opening_text};
use super::{Column, EventReader, Input, Table, events, published};
use crate::error::Result;

/// Columns that a census has and an event file does not.
const CENSUS_SIGNS: [Column<'_>; 2] = [
    Column::date("date").required(),
    Column::text("annual_amount").or(&["change", "movement", "birth_date", "status"]).required(),
];

const LEDGER_SIGNS: [Column<'_>; 2] =
    [Column::text("debit").required(), Column::text("credit").required()];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileKind {
    Plan,
    Events,
    Census,
}

/// A table that is neither kind otherwise counts as events, whose reader says which column is missing.
pub(crate) fn classify(input: &Input, reader: &EventReader) -> Result<FileKind> {
    if !is_workbook(input) {
        let opening = opening_text(input, encoding_rs::UTF_8, 1 << 16)?.replace('\0', "");
        let lines =
            || opening.split(['\n', '\r']).map(|line| line.replace(char::is_whitespace, ""));
        let has = |starts: &[&str]| {
            lines().any(|line| starts.iter().any(|start| line.to_lowercase().starts_with(start)))
        };
        if has(&["[plan]", "[plan.", "[[basis]]", "[basis]", "[basis.", "plan.name="]) {
            return Ok(FileKind::Plan);
        } else if has(&["[columns]", "[[rule]]"]) {
            return Err(input.fault("is a mapping file; give it with --map, beside the export"));
        } else if opening.trim_start().starts_with('<') {
            return Err(input.fault(
                "is a web page or XML, whatever its name; open it in a spreadsheet and save it as XLSX or CSV",
            ));
        }
    }
    let fits = |columns: &[Column<'_>]| Table::fits(input, &reader.options, columns);
    let events_or_nearly = [events::COLUMNS[1], events::COLUMNS[2]];
    let is_mapped = reader.mapping.as_ref().map_or(Ok(false), |it| fits(&it.declared()))?;
    if is_mapped || fits(&events_or_nearly)? {
        Ok(FileKind::Events)
    } else if fits(&CENSUS_SIGNS)? {
        Ok(FileKind::Census)
    } else if fits(&published::COLUMNS)? {
        Err(input.fault("is a list of published figures; compare it with `vested tie-out`"))
    } else if reader.mapping.is_none() && fits(&LEDGER_SIGNS)? {
        Err(input.fault("has debits and credits, and no \"event\" column; give --map with a mapping file (`vested templates` writes one to fill in)"))
    } else {
        Ok(FileKind::Events)
    }
}
