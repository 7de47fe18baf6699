//! `vested reconcile`

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::options::{Author, KnownAt, Location, date};
use super::output::{Destination, Output, caution, keep_previous, warn};
use super::reading::Reading;
use super::status::Status;
use crate::api::{self, ReconcileRequest, ReconciliationsRequest, parse};
use crate::render::commands::reconcile;
use crate::render::{Format, Report};
use crate::{Date, Decimal, Error, Result};

const FOR_A_STATEMENT: [&str; 14] = [
    "statement",
    "record",
    "bank_account",
    "matches",
    "window",
    "from",
    "to",
    "opening",
    "closing",
    "only",
    "except",
    "allow_outstanding",
    "new_events",
    "map",
];

#[derive(clap::Args)]
pub(super) struct Args {
    /// A bank or custodian statement: CSV, a workbook, OFX, QFX, BAI2, camt.053 or MT940; - reads standard input
    #[arg(required_unless_present_any = ["list", "show"])]
    statement: Option<PathBuf>,
    /// If nothing is unexplained, commit the statement and its matches, and carry forward what is outstanding
    #[arg(long, conflicts_with = "known_at")]
    record: bool,
    /// A note for the log
    #[arg(short, long, value_name = "TEXT", requires = "record")]
    message: Option<String>,
    #[command(flatten)]
    author: Author,
    /// Only the events that name this account, and transfers into and out of it
    #[arg(long, value_name = "NAME")]
    account: Option<String>,
    /// Which of the file's accounts to read: the bank's number for it, or the end of that
    #[arg(long, value_name = "NUMBER")]
    bank_account: Option<String>,
    /// Match, exclude or carry by hand: a table of lines, events and a reason
    #[arg(long, value_name = "FILE")]
    matches: Option<PathBuf>,
    /// List the recorded reconciliations
    #[arg(long, conflicts_with_all = FOR_A_STATEMENT, conflicts_with = "show")]
    list: bool,
    /// Print a recorded reconciliation again, with its bank-to-book proof
    #[arg(long, value_name = "COMMIT", conflicts_with_all = FOR_A_STATEMENT, conflicts_with = "account")]
    show: Option<String>,
    /// How many days apart the bank's date and the books' may be
    #[arg(long, value_name = "DAYS", default_value_t = ReconcileRequest::USUAL_WINDOW)]
    #[arg(value_parser = clap::value_parser!(u16).range(0..=i64::from(ReconcileRequest::WIDEST_WINDOW)))]
    window: u16,
    /// The first day of the period [default: from the statement]
    #[arg(long, value_name = "DATE", value_parser = date)]
    from: Option<Date>,
    /// The last day of the period [default: from the statement]
    #[arg(long, value_name = "DATE", value_parser = date)]
    to: Option<Date>,
    /// The opening balance [default: from the statement]
    #[arg(long, value_name = "AMOUNT", value_parser = parse::amount, allow_hyphen_values = true)]
    opening: Option<Decimal>,
    /// The closing balance [default: from the statement]
    #[arg(long, value_name = "AMOUNT", value_parser = parse::amount, allow_hyphen_values = true)]
    closing: Option<Decimal>,
    /// Only these flows pass through the account; may be repeated
    #[arg(long, value_name = "EVENT[:CATEGORY]", value_parser = parse::flows)]
    only: Vec<String>,
    /// These flows do not pass through the account, such as investment_income:unrealized; may be repeated
    #[arg(long, value_name = "EVENT[:CATEGORY]", value_parser = parse::flows)]
    except: Vec<String>,
    /// Accept what has not cleared yet: numbered checks for a year, and other events for the window
    #[arg(long)]
    allow_outstanding: bool,
    /// List every match too, and each event of a large unmatched batch
    #[arg(long)]
    all: bool,
    /// Write the statement-only lines to this event file, to review and append
    #[arg(long, value_name = "FILE")]
    new_events: Option<PathBuf>,
    /// Read a CSV file or workbook by the columns that this mapping file names
    #[arg(long, value_name = "FILE", help_heading = "Reading files")]
    map: Option<PathBuf>,
    #[command(flatten)]
    known_at: KnownAt,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    reading: Reading,
}

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    let Some(statement) = args.statement else { return look_back(location, args) };
    let is_statement = |path: &Path| {
        path.canonicalize().is_ok_and(|path| statement.canonicalize().is_ok_and(|it| it == path))
    };
    if args.new_events.iter().chain(&args.output.destination.file).any(|path| is_statement(path)) {
        return Err(Error::refused("that would write over the statement; name another file"));
    }
    let Args {
        account,
        bank_account,
        matches,
        message,
        window,
        from,
        to,
        opening,
        closing,
        only,
        except,
        allow_outstanding,
        ..
    } = args;
    let request = ReconcileRequest {
        statement,
        account,
        bank_account,
        matches,
        author: args.author.name,
        message,
        window,
        from,
        to,
        opening,
        closing,
        only,
        except,
        allow_outstanding,
        itemize: args.all,
        known_at: args.known_at.point,
        reading: api::Reading { mapping: args.map, ..args.reading.into() },
    };
    let mut ledger = location.open()?;
    let reconciled = if args.record { request.record(&mut ledger) } else { request.run(&ledger) }?;
    caution(&reconciled.warnings);
    let report = reconcile::report(&reconciled, args.all);
    let write_events = || {
        let file = args.new_events.as_deref();
        file.map_or(Ok(()), |file| write_for_review(file, &reconcile::new_events(&reconciled)))
    };
    if let Some(recorded) = reconciled.recorded.as_ref().filter(|it| it.commit.is_some()) {
        write_events().unwrap_or_else(|error| warn(&format!("warning: {error}")));
        return args.output.announce(recorded, &report);
    }
    write_events()?;
    args.output.report(&report)?;
    Ok(Status::finding_if(!reconciled.is_clean()))
}

/// The user corrects this file, and may then run the same command again.
fn write_for_review(file: &Path, events: &Report) -> Result<()> {
    let mut new = Vec::new();
    events.write(&mut new, Format::Csv)?;
    if file.is_file() && file != Path::new("-") {
        let lines: HashSet<&[u8]> = new.split(|&byte| byte == b'\n').collect();
        let is_kept = |old: Vec<u8>| old.split(|&byte| byte == b'\n').all(|it| lines.contains(it));
        if !fs::read(file).is_ok_and(is_kept) {
            keep_previous(file, "other rows")?;
        }
    }
    Destination { file: Some(file.into()) }.write(|out| Ok(out.write_all(&new)?))
}

fn look_back(location: &Location, args: Args) -> Result<Status> {
    let request = ReconciliationsRequest {
        account: args.account,
        itemize: args.all,
        known_at: args.known_at.point,
    };
    let ledger = location.open()?;
    args.output.report(&match args.show {
        Some(commit) => reconcile::report(&request.show(&ledger, commit)?, args.all),
        None => reconcile::list(&request.run(&ledger)?),
    })?;
    Ok(Status::Clean)
}
