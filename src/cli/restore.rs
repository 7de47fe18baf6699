//! `vested restore`

use std::path::PathBuf;

use super::options::Location;
use super::output::confirm;
use super::status::Status;
use crate::render::commands::verify;
use crate::{Result, api};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A file that `vested export` wrote
    file: PathBuf,
}

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    let restored = api::restore(&args.file, &location.path, &location.options())?;
    confirm(&verify::restored(&restored, &location.shown()));
    Ok(Status::Clean)
}
