//! `vested check`

use super::options::{KnownAt, Location};
use super::output::Output;
use super::status::Status;
use crate::Result;
use crate::api::CheckRequest;
use crate::render::commands::check;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    known_at: KnownAt,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    let checked = CheckRequest { known_at: args.known_at.point }.run(&location.open()?)?;
    args.output.report(&check::report(&checked))?;
    Ok(Status::finding_if(!checked.is_clean()))
}
