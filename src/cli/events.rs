//! `vested events`

use super::options::{KnownAt, Location, date};
use super::output::{Destination, warn};
use super::{Status, journal};
use crate::calendar::Date;
use crate::error::{Error, Result, suggestion};
use crate::event::{Action, EventId, Kind, Record, slug};
use crate::history::{Event, Filter, Found};
use crate::money::dollars;
use crate::plan::setting;
use crate::render::{Datum, Format, TableWriter};
use crate::replay::Fund;

pub(super) const COLUMNS: [&str; 14] = [
    "id",
    "date",
    "event",
    "amount",
    "category",
    "fiscal_year",
    "member",
    "ref",
    "commit",
    "file",
    "row",
    "reverses",
    "status",
    "memo",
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
    #[arg(long = "type", visible_alias = "event", value_name = "TYPE", value_delimiter = ',', value_parser = event_name)]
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
    /// Recorded by this commit
    #[arg(long)]
    commit: Option<String>,
    /// Only this event, such as E7.10
    #[arg(long, value_name = "EVENT")]
    id: Option<EventId>,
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

fn event_name(text: &str) -> Result<String> {
    let name = slug(text);
    let names = || {
        Kind::ALL
            .iter()
            .map(|kind| kind.name())
            .chain(Record::NAMES)
            .chain(Action::ALL.map(Action::name))
    };
    if names().any(|known| known == name) {
        return Ok(name);
    }
    Err(Error::refused(format!(
        "not a type of event{}; use one of {}",
        suggestion(&name, names()),
        names().collect::<Vec<_>>().join(", ")
    )))
}

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    let history = location.open()?;
    let fund = args.known_at.replay(&history)?;
    let filter = Filter {
        from: args.date.or(args.from),
        to: args.date.or(args.to),
        events: args.types,
        category: args.category.as_deref().map(slug),
        no_subcategories: args.no_subcategories,
        fiscal_year: args.fiscal_year,
        member: args.member,
        reference: args.reference,
        commit: args.commit.map(|commit| history.resolve(Some(&commit))).transpose()?,
        id: args.id,
        calendar: fund.calendar(),
    };
    let format = match args.format {
        Listing::Text => Format::Text,
        Listing::Json => Format::Json,
        Listing::Csv => Format::Csv,
        Listing::Journal => {
            args.destination.write(|out| journal::write(out, &history, &fund, &filter))?;
            return Ok(Status::Clean);
        }
    };
    let mut any = false;
    args.destination.write(|out| {
        let (before, after) =
            if format == Format::Json { ("{\n\"events\": ", "\n}\n") } else { ("", "") };
        write!(out, "{before}")?;
        let mut table = TableWriter::start(out, format, &COLUMNS)?;
        history.scan(fund.commit, &filter, |found| {
            any = true;
            Ok(table.row(&cells(&fund, found))?)
        })?;
        table.finish()?;
        Ok(write!(out, "{after}")?)
    })?;
    if !any && format == Format::Text {
        warn("No event matches.");
    }
    Ok(Status::Clean)
}

/// An event under [`COLUMNS`].
pub(super) fn cells(fund: &Fund, found: &Found<'_>) -> Vec<Datum> {
    let text = |text: &str| if text.is_empty() { Datum::Blank } else { Datum::text(text) };
    let mut cells = vec![Datum::text(found.id)];
    let (reverses, memo) = match found.event {
        Event::Money { entry, reverses } => {
            cells.extend([
                Datum::text(entry.date),
                Datum::text(entry.kind),
                Datum::money(dollars(entry.cents)),
                text(entry.category),
            ]);
            cells.extend([
                entry.fiscal_year.map(Datum::integer).into(),
                text(entry.member),
                text(entry.reference),
            ]);
            (reverses, text(entry.memo))
        }
        Event::Census(event, labels) => {
            let member = &event.member;
            let amount = member.stated_amount().map(|cents| Datum::money(dollars(cents)));
            cells.extend([
                Datum::text(event.date),
                Datum::text(event.action.name()),
                amount.into(),
                text(labels.status_name(member)),
            ]);
            cells.extend([Datum::Blank, text(event.id), Datum::Blank]);
            let columns = member.columns(fund.calendar().close_of(event.date), labels).into_iter();
            let details = columns.filter(|(name, _)| !["status", "annual_amount"].contains(name));
            let reason = (!event.reason.is_empty()).then(|| ("reason", event.reason.into()));
            (
                None,
                text(
                    &details
                        .chain(reason)
                        .map(|(name, value)| format!("{name} {value}"))
                        .collect::<Vec<_>>()
                        .join("; "),
                ),
            )
        }
        Event::Record(record) => {
            cells.extend([
                record.date(fund.calendar()).map(Datum::text).into(),
                Datum::text(record.name()),
            ]);
            cells.resize(8, Datum::Blank);
            (None, Datum::Text(describe(record)))
        }
    };
    let row = (found.row > 0).then(|| Datum::integer(found.row));
    // When a correction's commit is reversed, its own reversals stand.
    let is_reversal =
        reverses.is_some() || matches!(found.event, Event::Record(Record::Reversal { .. }));
    let status = text(if !is_reversal && fund.is_reversed(found.id) { "reversed" } else { "" });
    cells.extend([
        Datum::integer(found.id.commit),
        text(found.source),
        row.into(),
        reverses.map(Datum::text).into(),
        status,
        memo,
    ]);
    cells
}

fn describe(record: &Record) -> String {
    match record {
        Record::Plan(plan) => format!("{}; the year ends {}", plan.name, plan.calendar),
        Record::Basis(change) => {
            let shown = |(key, json): &(String, String)| {
                format!(
                    "{key} = {}",
                    setting::brief(&serde_json::from_str(json).unwrap_or_default())
                )
            };
            change.settings.iter().map(shown).collect::<Vec<_>>().join("; ")
        }
        Record::Reversal { commit: Some(commit), reason, .. } => {
            format!("of commit {commit}: {reason}")
        }
        Record::Reversal { events, reason, .. } => {
            format!(
                "of {}: {reason}",
                events.iter().map(EventId::to_string).collect::<Vec<_>>().join(", ")
            )
        }
        Record::Close { fiscal_year, figures } => {
            format!("fiscal {fiscal_year}, with {} figures", figures.len())
        }
        Record::Reopen { fiscal_year, reason } => format!("fiscal {fiscal_year}: {reason}"),
    }
}
