//! `vested accept`

use super::options::{Author, Location, Reason};
use super::output::Output;
use super::status::Status;
use crate::Result;
use crate::api::AcceptRequest;
use crate::render::commands::recorded;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Suspect rows as `vested check` lists them, such as E7.10
    #[arg(value_name = "EVENT", required_unless_present = "commit", conflicts_with = "commit")]
    events: Vec<String>,
    /// Accept every suspect row of this commit
    #[arg(long, value_name = "NUMBER|HASH")]
    commit: Option<String>,
    #[command(flatten)]
    reason: Reason,
    /// Say what would be recorded, but record nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    author: Author,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    let Args { events, commit, reason, dry_run, author, output } = args;
    let events = events.iter().map(|id| id.parse()).collect::<Result<_>>()?;
    let request =
        AcceptRequest { events, commit, reason: reason.text, author: author.name, dry_run };
    let accepted = request.run(&mut location.open()?)?;
    output.announce(&accepted, &recorded::accepted(&accepted, output.format))
}
