//! `vested close` and `vested reopen`

use super::options::{Author, Location, Reason};
use super::output::Output;
use super::status::Status;
use crate::Result;
use crate::api::{CloseRequest, ReopenRequest, parse};
use crate::render::commands::recorded;

#[derive(clap::Args)]
struct Common {
    /// The fiscal year, named for the year that it ends in
    #[arg(value_name = "YEAR", value_parser = parse::fiscal_year)]
    year: i32,
    /// Say what would be recorded, but record nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    author: Author,
    #[command(flatten)]
    output: Output,
}

#[derive(clap::Args)]
pub(super) struct CloseArgs {
    #[command(flatten)]
    common: Common,
    /// A note for the log, such as who approved the figures
    #[arg(short, long, value_name = "TEXT")]
    message: Option<String>,
}

#[derive(clap::Args)]
pub(super) struct ReopenArgs {
    #[command(flatten)]
    common: Common,
    #[command(flatten)]
    reason: Reason,
}

pub(super) fn close(location: &Location, args: CloseArgs) -> Result<Status> {
    let Common { year, dry_run, author, output } = args.common;
    let request =
        CloseRequest { fiscal_year: year, message: args.message, author: author.name, dry_run };
    let closed = request.run(&mut location.open()?)?;
    output.announce(&closed.recorded, &recorded::closed(&closed, year, output.format))
}

pub(super) fn reopen(location: &Location, args: ReopenArgs) -> Result<Status> {
    let Common { year, dry_run, author, output } = args.common;
    let request =
        ReopenRequest { fiscal_year: year, reason: args.reason.text, author: author.name, dry_run };
    let reopened = request.run(&mut location.open()?)?;
    output.announce(&reopened, &recorded::reopened(&reopened, year, output.format))
}
