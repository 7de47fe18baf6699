//! `vested diff`

use super::options::{Location, date};
use super::output::Output;
use super::status::Status;
use crate::api::DiffRequest;
use crate::render::Format;
use crate::render::commands::diff;
use crate::{Date, Result};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The earlier point: a commit (a number or hash) or a time (UTC) [default: the commit before --to]
    #[arg(long, value_name = "COMMIT|TIME")]
    from: Option<String>,
    /// The later point [default: the last commit]
    #[arg(long, visible_alias = "known-at", value_name = "COMMIT|TIME")]
    to: Option<String>,
    /// Compare only the valuation at this date [default: every year-end]
    #[arg(long, value_name = "DATE", value_parser = date)]
    as_of: Option<Date>,
    /// In text, also list the schedule lines that later valuations repeat, and wholly new valuations
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    let Args { from, to, as_of, all, output } = args;
    let found = DiffRequest { from, to, as_of }.run(&location.open()?)?;
    let is_brief = output.format == Format::Text && !all;
    output.report(&diff::report(&found, is_brief, &location.command("events")))?;
    Ok(Status::finding_if(found.any()))
}
