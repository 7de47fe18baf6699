//! `vested templates`

use std::path::PathBuf;

use super::output::say;
use super::status::Status;
use crate::{Result, api};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Where to write them; files that are already there are left as they are
    #[arg(value_name = "DIR", default_value = "templates")]
    folder: PathBuf,
}

pub(super) fn run(args: Args) -> Result<Status> {
    for (path, is_new) in api::write_templates(&args.folder)? {
        say(&format!("{} {}", if is_new { "Wrote" } else { "Kept the existing" }, path.display()))?;
    }
    Ok(Status::Clean)
}
