//! `vested keys`

use super::output::Output;
use super::status::Status;
use crate::render::commands::keys;
use crate::{Result, api};

#[derive(clap::Args)]
pub(super) struct Args {
    /// List only the keys whose names hold this, such as amortization
    #[arg(value_name = "TEXT")]
    wanted: Option<String>,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(args: Args) -> Result<Status> {
    let listed = api::keys(args.wanted.as_deref())?;
    args.output.destination.write(|out| Ok(keys::write(out, &listed, args.output.format)?))?;
    Ok(Status::Clean)
}
