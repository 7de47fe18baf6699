//! `vested reverse`

use std::path::PathBuf;

use super::options::{Author, Location, Reason, date};
use super::output::Output;
use super::reading::EventReading;
use super::status::Status;
use super::wildcards;
use crate::api::{ReverseRequest, parse};
use crate::render::commands::recorded;
use crate::{Date, Decimal, Result};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Events as `vested events` lists them, such as E7.10; or one commit's number
    #[arg(value_name = "EVENT", required_unless_present = "commit", conflicts_with = "commit")]
    events: Vec<String>,
    /// Reverse every event of this commit that still stands
    #[arg(long, value_name = "NUMBER|HASH")]
    commit: Option<String>,
    #[command(flatten)]
    reason: Reason,
    /// Record what is new in these files in the same commit: the right rows alone, or the whole corrected file
    #[arg(long, value_name = "FILE", num_args = 1..)]
    replace: Vec<PathBuf>,
    /// Record the one reversed event again, with this amount
    #[arg(long, value_parser = parse::amount, allow_hyphen_values = true, conflicts_with = "replace")]
    amount: Option<Decimal>,
    /// Undo flows or appropriations on this later day, such as in an open year [default: their own dates]
    #[arg(long, value_name = "DATE", value_parser = date)]
    date: Option<Date>,
    /// Record the replacement's suspect rows as new money, with that decision
    #[arg(long, requires = "replace", conflicts_with = "allow_duplicates")]
    accept_suspects: bool,
    /// Record every row of the replacement, even if the ledger holds or has reversed an equal row
    #[arg(long, requires = "replace")]
    allow_duplicates: bool,
    /// Show what would be recorded, but record nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    author: Author,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    reading: EventReading,
}

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    let Args { replace, amount, date, allow_duplicates, dry_run, .. } = args;
    let (events, commit) = match &args.events[..] {
        [only] if only.parse::<u64>().is_ok() => (Vec::new(), Some(only.clone())),
        ids => (ids.iter().map(|id| id.parse()).collect::<Result<_>>()?, args.commit),
    };
    let request = ReverseRequest {
        events,
        commit,
        reason: args.reason.text,
        replace: wildcards::expanded(replace),
        amount,
        date,
        allow_duplicates,
        accept_suspects: args.accept_suspects,
        reading: args.reading.into(),
        author: args.author.name,
        dry_run,
    };
    let reversed = request.run(&mut location.open()?)?;
    args.output.announce(&reversed.recorded, &recorded::reversed(&reversed))
}
