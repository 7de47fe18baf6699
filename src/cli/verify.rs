//! `vested verify`

use std::path::PathBuf;

use super::options::Location;
use super::output::{Output, warn};
use super::status::Status;
use crate::Result;
use crate::api::VerifyRequest;
use crate::render::commands::verify;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Also check that the history continues this checkpoint
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// The key that must have signed the checkpoint: a .pub file, or 64 hex digits
    #[arg(long, value_name = "FILE|HEX", requires = "checkpoint", alias = "key")]
    public_key: Option<String>,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    let Args { checkpoint, public_key, output } = args;
    let verified =
        VerifyRequest { checkpoint, public_key }.run(&location.path, &location.options())?;
    let matched = verified.checkpoint.as_ref().filter(|compared| compared.mismatch.is_none());
    if matched.is_some_and(|compared| compared.is_signed && compared.required_signer.is_none()) {
        warn("warning: who signed the checkpoint was not checked; give --public-key");
    }
    output.report(&verify::report(&verified, output.format))?;
    Ok(Status::finding_if(!verified.is_sound()))
}
