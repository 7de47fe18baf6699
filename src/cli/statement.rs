//! `vested statement`

use super::options::{KnownAt, Location, date};
use super::output::Destination;
use super::status::Status;
use crate::api::StatementRequest;
use crate::render::commands::statement;
use crate::{Date, Error, Result, render};

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
    Csv,
    /// One page, to read or print
    Html,
    /// A workbook, with a sheet for each table
    Xlsx,
}

#[derive(clap::Args)]
pub(super) struct Args {
    /// The first day [default: that of the fiscal year]
    #[arg(long, value_name = "DATE", value_parser = date)]
    from: Option<Date>,
    /// The last day [default: the end of the last month with a flow]
    #[arg(long, value_name = "DATE", value_parser = date)]
    to: Option<Date>,
    #[command(flatten)]
    known_at: KnownAt,
    /// The form of the report
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    destination: Destination,
}

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    if args.format == Format::Xlsx && args.destination.is_terminal() {
        return Err(Error::refused(
            "a workbook cannot be shown in a terminal; name a file, as in -o statement.xlsx",
        ));
    }
    let request = StatementRequest { from: args.from, to: args.to, known_at: args.known_at.point };
    let pack = request.run(&location.open()?)?;
    let report = statement::report(&pack);
    if args.format == Format::Text {
        args.destination.warn_if_named_for(&["json", "csv", "html", "xlsx"]);
    }
    args.destination.write(|out| {
        Ok(match args.format {
            Format::Text => report.write(out, render::Format::Text),
            Format::Json => report.write(out, render::Format::Json),
            Format::Csv => report.write(out, render::Format::Csv),
            Format::Html => render::report_html(out, &report),
            Format::Xlsx => render::report_xlsx(out, &report, pack.whole.to),
        }?)
    })?;
    Ok(Status::Clean)
}
