//! `vested events`

use super::options::{KnownAt, Location, date, one_of};
use super::output::{Destination, warn};
use super::status::Status;
use crate::api::{EventId, EventsRequest, Party, parse};
use crate::render::Format;
use crate::render::commands::{events, parties};
use crate::{Date, Error, Result};

const PARTIES: [(Party, &str, &str); 2] = [
    (Party::Account, "account", "Each bank account"),
    (Party::Employer, "employer", "Each employer"),
];

#[derive(clap::Args)]
pub(super) struct Args {
    /// Dated on or after this day
    #[arg(long, value_name = "DATE", value_parser = date)]
    from: Option<Date>,
    /// Dated on or before this day
    #[arg(long, value_name = "DATE", value_parser = date)]
    to: Option<Date>,
    /// Dated on this day
    #[arg(long, value_name = "DATE", value_parser = date, conflicts_with_all = ["from", "to"])]
    date: Option<Date>,
    /// Of these types, such as benefit_payment,refund
    #[arg(long = "type", visible_alias = "event", value_name = "TYPE", value_delimiter = ',', value_parser = parse::event_name)]
    types: Vec<String>,
    /// In this category or a level below it
    #[arg(long)]
    category: Option<String>,
    /// Leave out the levels below --category; without that, list only events that have no category
    #[arg(long)]
    no_subcategories: bool,
    /// For this fiscal year
    #[arg(long, value_name = "YEAR")]
    fiscal_year: Option<i32>,
    /// Of this member
    #[arg(long)]
    member: Option<String>,
    /// With this ref
    #[arg(long = "ref", value_name = "REF")]
    reference: Option<String>,
    /// Into or out of this bank account
    #[arg(long, value_name = "NAME")]
    account: Option<String>,
    /// Of this employer
    #[arg(long, value_name = "NAME")]
    employer: Option<String>,
    /// Recorded by this commit
    #[arg(long)]
    commit: Option<String>,
    /// Only this event, such as E7.10
    #[arg(long, value_name = "EVENT")]
    id: Option<EventId>,
    /// Add the events up instead; by employer, also set what was due against what was paid
    #[arg(long, visible_alias = "by", value_name = "WHAT", value_parser = one_of(&PARTIES))]
    total_by: Option<Party>,
    #[command(flatten)]
    known_at: KnownAt,
    /// The form of the list
    #[arg(long, value_enum, default_value_t)]
    format: Listing,
    #[command(flatten)]
    destination: Destination,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Listing {
    #[default]
    Text,
    Json,
    Csv,
    /// The flows in double entry, for hledger and ledger
    Journal,
}

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    let request = EventsRequest {
        from: args.date.or(args.from),
        to: args.date.or(args.to),
        types: args.types,
        category: args.category,
        no_subcategories: args.no_subcategories,
        fiscal_year: args.fiscal_year,
        member: args.member,
        reference: args.reference,
        account: args.account,
        employer: args.employer,
        commit: args.commit,
        id: args.id,
        known_at: args.known_at.point,
    };
    let ledger = location.open()?;
    let listing = request.run(&ledger)?;
    args.destination.write(|out| {
        let format = match args.format {
            Listing::Text => Format::Text,
            Listing::Json => Format::Json,
            Listing::Csv => Format::Csv,
            Listing::Journal if args.total_by.is_some() => {
                return Err(Error::refused("a journal has no totals; choose another --format"));
            }
            Listing::Journal => return events::write_journal(out, &listing),
        };
        if let Some(by) = args.total_by {
            return Ok(parties::report(&listing, by)?.write(out, format)?);
        }
        if events::write_table(out, &listing, format)? == 0 && format == Format::Text {
            warn("No event matches.");
        }
        Ok(())
    })?;
    Ok(Status::Clean)
}
