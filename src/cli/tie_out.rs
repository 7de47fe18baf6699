//! `vested tie-out`

use std::path::PathBuf;

use super::options::{KnownAt, Location};
use super::output::{Output, caution};
use super::reading::Reading;
use super::status::Status;
use super::wildcards;
use crate::Result;
use crate::api::TieOutRequest;
use crate::render::Format;
use crate::render::commands::tie_out;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Published figures, in columns as_of, figure and printed
    file: PathBuf,
    /// In text, list the equal figures too
    #[arg(long)]
    all: bool,
    /// Lay this plan, event or census file over the ledger without recording it; may be repeated
    #[arg(long, value_name = "FILE")]
    with: Vec<PathBuf>,
    #[command(flatten)]
    known_at: KnownAt,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    reading: Reading,
}

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    let Args { file, all, with, known_at, output, reading } = args;
    let request = TieOutRequest {
        file,
        known_at: known_at.point,
        what_if: wildcards::expanded(with),
        reading: reading.into(),
    };
    let tied = request.run(&location.open()?)?;
    caution(&tied.warnings);
    output.report(&tie_out::report(&tied, all || output.format != Format::Text))?;
    Ok(Status::finding_if(!tied.is_clean()))
}
