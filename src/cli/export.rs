//! `vested export`

use std::path::{Path, PathBuf};

use super::options::Location;
use super::output::{Destination, confirm, warn};
use super::status::Status;
use crate::Result;
use crate::api::{ExportRequest, Exported, Revision};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The file to write; - is standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// If the ledger is damaged, write the longest intact history that it holds
    #[arg(long)]
    intact: bool,
    /// Replace FILE even if it holds a longer history, or another ledger's
    #[arg(long)]
    force: bool,
}

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    let request = ExportRequest { intact: args.intact, force: args.force };
    let options = location.options();
    let mut outcome = None;
    if args.output == Path::new("-") {
        Destination::default().write(|out| {
            outcome = Some(request.stream(&location.path, &options, out)?);
            Ok(())
        })?;
    } else {
        let exported = outcome.insert(request.run(&location.path, &options, &args.output)?);
        if let Some(Revision { commit, head, .. }) = &exported.revision {
            confirm(&format!(
                "Exported commits 0 to {commit} to {}, head {head}.",
                args.output.display()
            ));
        }
    }
    let Some(Exported { revision, damage: Some(damage), .. }) = outcome else {
        return Ok(Status::Clean);
    };
    warn(&match revision {
        None => format!("error: {damage}\nNo commit is intact, so nothing was written."),
        Some(_) => format!(
            "warning: {damage}\nEvery commit before that one was saved; any from there on were left out."
        ),
    });
    Ok(Status::Finding)
}
