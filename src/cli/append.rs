//! `vested append`

use std::path::PathBuf;

use super::options::{Author, Location};
use super::output::Output;
use super::reading::EventReading;
use super::status::Status;
use super::wildcards;
use crate::api::{AppendRequest, parse};
use crate::render::commands::recorded;
use crate::{Decimal, Result};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Plan, event and census files; - reads standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Why these are being recorded
    #[arg(short, long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    message: String,
    /// Check the files and show what would be recorded, but record nothing
    #[arg(long)]
    dry_run: bool,
    /// Make the file the next version of this recorded one: reverse the rows that it changes or lacks, and add the new
    #[arg(long, value_name = "FILE[@COMMIT]", conflicts_with = "allow_duplicates")]
    replaces: Vec<String>,
    /// Record suspect rows as new money, with that decision; rows that the ledger holds are still skipped
    #[arg(long, conflicts_with = "allow_duplicates")]
    accept_suspects: bool,
    /// Refuse unless the amounts as written, rows already held included, add up to this control total
    #[arg(long, value_name = "AMOUNT", value_parser = parse::amount, allow_hyphen_values = true)]
    expect_total: Option<Decimal>,
    /// Record rows as new even if the ledger holds equal rows, or rows with their refs
    #[arg(long)]
    allow_duplicates: bool,
    #[command(flatten)]
    author: Author,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    reading: EventReading,
}

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    let Args {
        files,
        message,
        replaces,
        accept_suspects,
        expect_total,
        dry_run,
        allow_duplicates,
        author,
        output,
        reading,
    } = args;
    let request = AppendRequest {
        files: wildcards::expanded(files),
        replaces,
        accept_suspects,
        expect_total,
        message,
        allow_duplicates,
        reading: reading.into(),
        author: author.name,
        dry_run,
    };
    let appended = request.run(&mut location.open()?)?;
    output.announce(&appended, &recorded::appended(&appended))
}
