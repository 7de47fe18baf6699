//! `vested close` and `vested reopen`

use super::Status;
use super::append::announce;
use super::options::{Author, Location, Reason};
use super::output::Output;
use super::request::as_reported;
use crate::calendar::YEARS;
use crate::error::Result;
use crate::history::History;
use crate::money::counted;
use crate::record::{self, Outcome};
use crate::render::{Datum, Format, Report, Table};
use crate::review;

#[derive(clap::Args)]
struct Common {
    /// The fiscal year, named for the year that it ends in
    #[arg(value_name = "YEAR", value_parser = fiscal_year)]
    year: i32,
    /// Say what would be recorded, but record nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    author: Author,
    #[command(flatten)]
    output: Output,
}

#[derive(clap::Args)]
pub(super) struct CloseArgs {
    #[command(flatten)]
    common: Common,
    /// A note for the log, such as who approved the figures
    #[arg(short, long, value_name = "TEXT")]
    message: Option<String>,
}

#[derive(clap::Args)]
pub(super) struct ReopenArgs {
    #[command(flatten)]
    common: Common,
    #[command(flatten)]
    reason: Reason,
}

fn fiscal_year(text: &str) -> Result<i32, &'static str> {
    let year =
        text.trim().trim_start_matches(['F', 'f']).trim_start_matches(['Y', 'y']).parse().ok();
    year.filter(|year| YEARS.contains(year)).ok_or("give the year that it ends in, such as 2010")
}

pub(super) fn close(
    location: &Location,
    CloseArgs { common, message }: CloseArgs,
) -> Result<Status> {
    let (mut history, year) = (location.open()?, common.year);
    let message = message.unwrap_or_else(|| format!("Close fiscal {year}"));
    let mut figures = Vec::new();
    let info = common.author.info(message, common.dry_run);
    let outcome = record::close(&mut history, year, &info, |history, fund| {
        figures = review::to_report(fund, year, &as_reported(history))?;
        Ok(figures.clone())
    })?;
    let done = format!("closes fiscal {year} and records its {}", counted(figures.len(), "figure"));
    let mut report = common.report(&history, &outcome, &done);
    if common.output.format != Format::Text {
        let mut table = Table::new("figures", "", &["figure", "value"]);
        for (id, value) in figures {
            table.rows.push(vec![Datum::Text(id), value.parse().ok().map(Datum::Printed).into()]);
        }
        report.tables.push(table);
    }
    announce(&outcome, &report, &common.output)
}

pub(super) fn reopen(
    location: &Location,
    ReopenArgs { common, reason }: ReopenArgs,
) -> Result<Status> {
    let (mut history, year) = (location.open()?, common.year);
    let info = common.author.info(reason.text.clone(), common.dry_run);
    let outcome = record::reopen(&mut history, year, &reason.text, &info)?;
    let mut report = common.report(&history, &outcome, &format!("reopens fiscal {year}"));
    if common.output.format == Format::Csv {
        let mut table = Table::new("", "", &["fiscal_year", "commit"]);
        table.rows.push(vec![Datum::integer(year), outcome.commit.map(Datum::integer).into()]);
        report.tables.push(table);
    }
    announce(&outcome, &report, &common.output)
}

impl Common {
    fn report(&self, history: &History, outcome: &Outcome, done: &str) -> Report {
        let head = history.commit(history.head()).hash();
        let sentence = match outcome.commit {
            Some(commit) => format!("Commit {commit} {done}, head {head}."),
            None => format!("Dry run of a commit that {done}. Nothing was written."),
        };
        let facts = vec![
            ("commit", outcome.commit.into()),
            ("head", head.to_string().into()),
            ("dry_run", self.dry_run.into()),
            ("fiscal_year", self.year.into()),
        ];
        Report { facts, closing: vec![sentence], ..Report::default() }
    }
}
