//! `vested reverse`

use std::path::PathBuf;

use super::Status;
use super::append::{announce, open_all, summary};
use super::options::{Author, Location, Reason, amount, date};
use super::output::Output;
use super::reading::EventReading;
use crate::calendar::Date;
use crate::error::{Error, Result};
use crate::history::{History, Target};
use crate::money::{Cents, counted};
use crate::record::{self, AppendOptions, Replacement, Reversal};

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
    #[arg(long, value_parser = amount, allow_hyphen_values = true, conflicts_with = "replace")]
    amount: Option<Cents>,
    /// Undo flows or appropriations on this later day, such as in an open year [default: their own dates]
    #[arg(long, value_name = "DATE", value_parser = date)]
    date: Option<Date>,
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

fn target(history: &History, args: &Args) -> Result<Target> {
    let commit = match &args.events[..] {
        [only] if only.parse::<u64>().is_ok() => Some(only),
        _ => args.commit.as_ref(),
    };
    let Some(commit) = commit else {
        let events = args.events.iter().map(|id| id.parse()).collect::<Result<_>>()?;
        return Ok(Target { commit: None, events });
    };
    // A time names whichever commit came last before it, which is too loose for undoing one.
    if !commit.chars().all(|c| c.is_ascii_hexdigit()) {
        return Err(Error::refused(format!(
            "{commit:?} names no commit; give its number or the start of its hash from `vested log`"
        )));
    }
    Ok(Target { commit: Some(history.resolve(Some(commit))?), ..Target::default() })
}

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    let mut history = location.open()?;
    let target = target(&history, &args)?;
    let inputs = open_all(&args.replace)?;
    let options =
        AppendOptions { allow_duplicates: args.allow_duplicates, read: args.reading.options()? };
    let replacement = match args.amount {
        Some(cents) => Replacement::Amount(cents),
        None if inputs.is_empty() => Replacement::Nothing,
        None => Replacement::Files(&inputs, &options),
    };
    let reason = args.reason.text.as_str();
    let info = args.author.info(reason.into(), args.dry_run);
    let reversal = Reversal { target, reason, date: args.date, replacement };
    let (outcome, undone) = record::reverse(&mut history, &reversal, &info)?;

    let replacing =
        outcome.files.iter().map(|file| file.1).sum::<u64>() + u64::from(args.amount.is_some());
    let mut report = summary(&history, &outcome, &info);
    report.facts.extend([("reversed", undone.into()), ("replacing", replacing.into())]);
    report.opening.push(match replacing {
        0 => format!("Reversing {}, with no replacement.", counted(undone, "event")),
        _ => format!(
            "Reversing {}, and recording {} instead.",
            counted(undone, "event"),
            counted(replacing, "event")
        ),
    });
    report
        .closing
        .extend(outcome.commit.map(|_| "`vested diff` shows the figures that moved.".into()));
    announce(&outcome, &report, &args.output)
}
