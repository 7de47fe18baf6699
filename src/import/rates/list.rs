//! Rates laid out one to a row, beside their age, service or year.

use super::table::{Axes, Rates, label};
use crate::error::{Problems, Result};
use crate::import::{Column, Input, ReadOptions, Row, Table};

const AGE: usize = 0;
const RATE: usize = 1;
/// The year of a scale, or service.
const OTHER: usize = 2;

/// Rates of death or of improvement. `column` names the one to read, where there are several.
pub(in crate::import) fn read_by_age(
    input: &Input,
    (options, column): (&ReadOptions, Option<&str>),
    problems: &mut Problems,
) -> Result<Rates> {
    let usual = Column::number("rate").or(&["q", "qx", "q x", "mortality", "improvement"]);
    let columns = [
        Column::number("age").or(&["x", "attained age"]).required(),
        column.map_or(usual, Column::number).required(),
        Column::number("year").or(&["calendar year"]),
    ];
    read(input, (options, column), &columns, problems, |table| {
        Some(if table.has(OTHER) { Axes::AgeAndYear } else { Axes::Age })
    })
}

/// Rates for active members.
pub(in crate::import) fn read_by_age_or_service(
    input: &Input,
    (options, column): (&ReadOptions, Option<&str>),
    problems: &mut Problems,
) -> Result<Rates> {
    let usual = Column::number("rate").or(&["q", "qx", "probability", "increase", "factor"]);
    let columns = [
        Column::number("age").or(&["x", "attained age"]),
        column.map_or(usual, Column::number).required(),
        Column::number("service").or(&["years of service"]),
    ];
    read(input, (options, column), &columns, problems, |table| {
        match (table.has(AGE), table.has(OTHER)) {
            (true, true) => Some(Axes::AgeAndService),
            (true, false) => Some(Axes::Age),
            (false, true) => Some(Axes::Service),
            (false, false) => None,
        }
    })
}

fn read(
    input: &Input,
    (options, column): (&ReadOptions, Option<&str>),
    columns: &[Column<'_>],
    problems: &mut Problems,
    axes: impl Fn(&Table<'_>) -> Option<Axes>,
) -> Result<Rates> {
    let open = if column.is_some() { Table::open_foreign } else { Table::open };
    let mut table = open(input, options, columns, problems)?;
    let axes =
        axes(&table).ok_or_else(|| input.fault("has neither an age nor a service column"))?;
    let mut rates = Rates { title: column.unwrap_or_default().into(), ..Rates::by(axes) };
    while let Some(row) = table.next_row(problems)? {
        // Tables printed side by side start and end at different ages.
        if column.is_none() || !row.text(RATE).is_empty() {
            insert(&mut rates, &row)
                .and_then(std::result::Result::err)
                .into_iter()
                .for_each(|fault| row.problem(fault));
        }
    }
    problems.check()?;
    rates.checked().map_err(|fault| input.fault(fault))
}

fn insert(rates: &mut Rates, row: &Row<'_>) -> Option<std::result::Result<(), String>> {
    let whole = |column| {
        label(row.text(column))
            .or_else(|| row.integer(column).map(|it| it.try_into().unwrap_or(i32::MAX)))
    };
    let (first, rate) =
        (whole(if rates.axes == Axes::Service { OTHER } else { AGE }), row.decimal(RATE));
    let has_two = matches!(rates.axes, Axes::AgeAndYear | Axes::AgeAndService);
    let second = if has_two { Some(whole(OTHER)?) } else { None };
    Some(rates.insert(first?, second, &rate?.to_string()))
}
