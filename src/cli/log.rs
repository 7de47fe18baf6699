//! `vested log`

use super::options::{KnownAt, Location};
use super::output::Output;
use super::status::Status;
use crate::render::commands::log;
use crate::{Result, api};

#[derive(clap::Args)]
pub(super) struct Args {
    /// List only the newest commits
    #[arg(short = 'n', long, value_name = "COUNT")]
    limit: Option<u64>,
    /// In text, also list each source file with its hash
    #[arg(long)]
    sources: bool,
    #[command(flatten)]
    known_at: KnownAt,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    let commits = api::log(&location.open()?, args.known_at.point.as_deref(), args.limit)?;
    args.output.report(&log::report(&commits, args.sources, args.output.format))?;
    Ok(Status::Clean)
}
