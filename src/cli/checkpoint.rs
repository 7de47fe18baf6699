//! `vested checkpoint`

use std::path::{Path, PathBuf};

use super::options::Location;
use super::output::{confirm, keep_previous, say};
use super::status::Status;
use crate::{Result, api};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Sign it with this private key, from `vested keygen`
    #[arg(long, value_name = "FILE")]
    key: Option<PathBuf>,
}

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    let file = args.output.as_deref().filter(|file| *file != Path::new("-"));
    let ledger = location.open()?;
    if let Some(file) = file.filter(|file| args.key.is_none() && api::is_signed_checkpoint(file)) {
        keep_previous(file, "a signed checkpoint")?;
    }
    let checkpoint = api::checkpoint(&ledger, args.key.as_deref(), file)?;
    match file {
        None => say(&checkpoint)?,
        Some(file) => confirm(&format!(
            "Wrote {} checkpoint of commit {} to {}. Keep it where the ledger's writers cannot change it.",
            if args.key.is_some() { "a signed" } else { "an unsigned" },
            ledger.head(),
            file.display()
        )),
    }
    Ok(Status::Clean)
}
