//! `vested check`

use super::options::{KnownAt, Location};
use super::output::Output;
use super::status::Status;
use crate::api::{CheckRequest, parse};
use crate::render::commands::check;
use crate::{Decimal, Result};

#[derive(clap::Args)]
pub(super) struct Args {
    /// List a year's own difference of up to this much as rounding, and not as a break
    #[arg(long, value_name = "AMOUNT", default_value = "0", value_parser = parse::amount)]
    tolerance: Decimal,
    #[command(flatten)]
    known_at: KnownAt,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    let checked = CheckRequest { tolerance: args.tolerance, known_at: args.known_at.point }
        .run(&location.open()?)?;
    args.output.report(&check::report(&checked))?;
    Ok(Status::finding_if(!checked.is_clean()))
}
