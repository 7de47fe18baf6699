//! `vested append`

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::Status;
use super::options::{Author, Location};
use super::output::{Output, warn};
use super::reading::EventReading;
use crate::error::Result;
use crate::event::Kind;
use crate::history::History;
use crate::import::Input;
use crate::money::{counted, dollars};
use crate::record::{self, AppendOptions, CommitInfo, Outcome};
use crate::render::{Datum, Report, Table};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Plan, event and census files; - reads standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Why these are being recorded
    #[arg(short, long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    message: String,
    /// Check the files and show what would be recorded, but record nothing
    #[arg(long)]
    dry_run: bool,
    /// Record rows as new even if the ledger holds equal rows, or rows with their refs
    #[arg(long)]
    allow_duplicates: bool,
    #[command(flatten)]
    author: Author,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    reading: EventReading,
}

pub(super) fn open_all(files: &[PathBuf]) -> Result<Vec<Input>> {
    files.iter().map(|file| Input::open(file)).collect()
}

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    let mut history = location.open()?;
    let options =
        AppendOptions { allow_duplicates: args.allow_duplicates, read: args.reading.options()? };
    let info = args.author.info(args.message, args.dry_run);
    let outcome = record::append(&mut history, &open_all(&args.files)?, &options, &info)?;
    announce(&outcome, &summary(&history, &outcome, &info), &args.output)
}

/// Says what a commit holds. It is recorded by now, so a failure to say so must not read as a refusal.
pub(super) fn announce(outcome: &Outcome, report: &Report, output: &Output) -> Result<Status> {
    outcome.warnings.iter().for_each(|warning| warn(&format!("warning: {warning}")));
    match (output.report(report), outcome.commit) {
        (Err(error), Some(commit)) => warn(&format!(
            "warning: commit {commit} is recorded, but its summary was not written: {error}"
        )),
        (written, _) => written?,
    }
    Ok(Status::Clean)
}

pub(super) fn summary(history: &History, outcome: &Outcome, info: &CommitInfo) -> Report {
    let mut files = Table::new("files", "", &["file", "new", "skipped"]);
    for (name, added, skipped) in &outcome.files {
        files.rows.push(vec![Datum::text(name), Datum::integer(*added), Datum::integer(*skipped)]);
    }
    let mut sums: BTreeMap<Kind, Vec<_>> = BTreeMap::new();
    outcome
        .index
        .totals
        .iter()
        .for_each(|total| sums.entry(total.key.kind).or_default().push(total));
    let mut totals =
        Table::new("totals", "", &["event", "count", "total", "first_date", "last_date"]);
    for (kind, sums) in sums {
        let dates = || sums.iter().map(|total| total.key.date);
        totals.rows.push(vec![
            Datum::text(kind),
            Datum::integer(sums.iter().map(|total| total.count.unsigned_abs()).sum::<u64>()),
            Datum::money(dollars(sums.iter().map(|total| total.cents).sum::<i128>())),
            dates().min().map(Datum::text).into(),
            dates().max().map(Datum::text).into(),
        ]);
    }
    let (added, skipped) =
        (outcome.index.events(), outcome.files.iter().map(|file| file.2).sum::<u64>());
    let events = counted(added, "event");
    let head = history.commit(history.head()).hash();
    let mut closing = vec![match outcome.commit {
        Some(commit) => format!("Recorded {events} as commit {commit}, head {head}."),
        None if info.dry_run => {
            format!("Dry run: {events} would be recorded. Nothing was written.")
        }
        None => "Nothing new: no commit was made.".into(),
    }];
    if skipped > 0 {
        closing.push(format!("Skipped {} that the ledger already holds.", counted(skipped, "row")));
    }
    let facts = vec![
        ("commit", outcome.commit.into()),
        ("head", head.to_string().into()),
        ("dry_run", info.dry_run.into()),
        ("added", added.into()),
        ("skipped", skipped.into()),
    ];
    Report { facts, tables: vec![totals, files], closing, ..Report::default() }
}
