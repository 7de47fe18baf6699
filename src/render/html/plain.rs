//! A report's sentences and tables as a page, with no script.

use std::io::{self, Write};

use minijinja::{Environment, context};

use crate::render::safe::for_page;
use crate::render::{Datum, Report, Table};

/// The first of the report's opening sentences is the heading.
pub(crate) fn report_html(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    let table = |table: &Table| {
        let is_number = |at: usize| {
            table.rows.iter().any(|row| !matches!(row[at], Datum::Text(_) | Datum::Blank))
        };
        let heads = table.columns.iter().map(|column| column.replace('_', " "));
        let shown = |row: &Vec<Datum>| row.iter().map(Datum::shown).collect::<Vec<_>>();
        context! {
            title => table.title.as_str(),
            heads => heads.collect::<Vec<_>>(),
            is_number => (0..table.columns.len()).map(is_number).collect::<Vec<_>>(),
            rows => table.rows.iter().map(shown).collect::<Vec<_>>(),
        }
    };
    let tables: Vec<_> = report.tables.iter().filter(|it| !it.rows.is_empty()).map(table).collect();
    let values =
        context! { opening => report.opening.clone(), closing => report.closing.clone(), tables };
    // The name's ending turns on escaping.
    let page = Environment::new().render_named_str(
        "plain.html",
        include_str!("assets/plain.html"),
        values,
    );
    out.write_all(for_page(&page.map_err(io::Error::other)?).as_bytes())
}
