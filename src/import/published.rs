//! Lists of published figures.

use rust_decimal::Decimal;

use super::spelling::number::shifted;
use super::{Column, Input, ReadOptions, Row, Table};
use crate::calendar::Date;
use crate::error::{Problems, Result};
use crate::plan::Denomination;

pub(super) const COLUMNS: [Column<'_>; 6] = [
    Column::date("as_of").or(&["date", "as of date", "valuation date"]).required(),
    Column::text("figure").or(&["figure id", "id"]).required(),
    Column::number("printed").or(&["published"]).required(),
    Column::number("recomputed"),
    Column::text("note").or(&["notes", "memo", "source"]),
    Column::text("amounts_in").like_others(),
];
const AS_OF: usize = 0;
const FIGURE: usize = 1;
const PRINTED: usize = 2;
const RECOMPUTED: usize = 3;
const AMOUNTS_IN: usize = 5;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Published {
    pub line: u64,
    pub as_of: Date,
    pub figure: String,
    /// With as many decimals as were printed.
    pub printed: Decimal,
    pub recomputed: Option<Decimal>,
    /// What those two count, if the figure is an amount.
    pub unit: Denomination,
}

pub(crate) fn read_published(
    input: &Input,
    options: &ReadOptions,
    problems: &mut Problems,
) -> Result<Vec<Published>> {
    let mut figures = Vec::new();
    let mut table = Table::open(input, options, &COLUMNS, problems)?;
    while let Some(row) = table.next_row(problems)? {
        figures.extend(published(&row, options));
    }
    problems.check()?;
    if figures.is_empty() {
        return Err(input.fault("has a header and no figures; add a row for each"));
    }
    Ok(figures)
}

fn published(row: &Row<'_>, options: &ReadOptions) -> Option<Published> {
    let as_of = row.date(AS_OF);
    let figure = row.filled(FIGURE).map(str::to_lowercase);
    let value = |row: &Row<'_>, column| match row.printed(column)? {
        (value, true) if !figure.as_ref()?.ends_with("_pct") => shifted(value, -2),
        (value, _) => Some(value),
    };
    let (printed, recomputed) = (value(row, PRINTED), row.optional(RECOMPUTED, value));
    Some(Published {
        unit: row.denomination(AMOUNTS_IN, options.amounts_in)?,
        line: row.line(),
        as_of: as_of?,
        figure: figure?,
        printed: printed?,
        recomputed: recomputed?,
    })
}
