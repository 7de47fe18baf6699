//! `vested init`

use super::options::{Author, Location};
use super::output::say;
use super::status::Status;
use crate::{Ledger, Result};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    author: Author,
}

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    let author = args.author.name.unwrap_or_else(Ledger::default_author);
    location.options().create(&location.path, &author)?;
    say(&format!("Created the ledger {}. Next, append a plan file.", location.shown()))?;
    Ok(Status::Clean)
}
