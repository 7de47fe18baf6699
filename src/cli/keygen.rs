//! `vested keygen`

use std::path::PathBuf;

use super::output::confirm;
use super::status::Status;
use crate::{Result, api};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The private key's file, which only you can read; the public key goes in FILE.pub
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

pub(super) fn run(args: Args) -> Result<Status> {
    let (public_file, public_key) = api::generate_keys(&args.output)?;
    confirm(&format!(
        "Wrote the private key {}. Keep it secret.\nWrote the public key {}, which is {public_key}.",
        args.output.display(),
        public_file.display()
    ));
    Ok(Status::Clean)
}
