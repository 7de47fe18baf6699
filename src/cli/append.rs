//! `vested append`

use std::path::PathBuf;

use super::options::{Author, Location};
use super::output::Output;
use super::reading::EventReading;
use super::status::Status;
use crate::Result;
use crate::api::AppendRequest;
use crate::render::commands::recorded;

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
    let Args { files, message, dry_run, allow_duplicates, author, output, reading } = args;
    let request = AppendRequest {
        files,
        message,
        allow_duplicates,
        reading: reading.into(),
        author: author.name,
        dry_run,
    };
    let appended = request.run(&mut location.open()?)?;
    output.announce(&appended, &recorded::appended(&appended))
}
