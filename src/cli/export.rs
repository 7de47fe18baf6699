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
    /// If the history is damaged, write the commits before the first bad one
    #[arg(long)]
    intact: bool,
}

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    let (request, options) = (ExportRequest { intact: args.intact }, location.options());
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
    if revision.is_none() {
        warn("error: no commit is intact, so nothing was written");
    }
    warn(&format!("warning: {damage}\nThat commit and any after it were left out."));
    Ok(Status::Finding)
}
