//! `vested reconcile`

use std::path::{Path, PathBuf};

use super::options::{KnownAt, Location, date};
use super::output::{Destination, Output, caution};
use super::reading::Reading;
use super::status::Status;
use crate::api::{ReconcileRequest, parse};
use crate::render::Format;
use crate::render::commands::reconcile;
use crate::{Date, Decimal, Error, Result};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A bank or custodian statement with a date, and an amount or debit and credit; - reads standard input
    statement: PathBuf,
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
    /// Accept events recorded within the window of the period's end that have not yet cleared
    #[arg(long)]
    allow_outstanding: bool,
    /// List every match too, and each event of a large unmatched batch
    #[arg(long)]
    all: bool,
    /// Write the statement-only lines to this event file, to review and append
    #[arg(long, value_name = "FILE")]
    new_events: Option<PathBuf>,
    #[command(flatten)]
    known_at: KnownAt,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    reading: Reading,
}

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    let Args {
        statement, window, from, to, opening, closing, only, except, allow_outstanding, ..
    } = args;
    let is_statement = |path: &Path| {
        path.canonicalize().is_ok_and(|path| statement.canonicalize().is_ok_and(|it| it == path))
    };
    if args.new_events.iter().chain(&args.output.destination.file).any(|path| is_statement(path)) {
        return Err(Error::refused("that would write over the statement; name another file"));
    }
    let request = ReconcileRequest {
        statement,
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
        reading: args.reading.into(),
    };
    let reconciled = request.run(&location.open()?)?;
    caution(&reconciled.warnings);
    if args.new_events.is_some() {
        let events = reconcile::new_events(&reconciled);
        Destination { file: args.new_events }.write(|out| Ok(events.write(out, Format::Csv)?))?;
    }
    args.output.report(&reconcile::report(&reconciled, args.all))?;
    Ok(Status::finding_if(!reconciled.is_clean()))
}
