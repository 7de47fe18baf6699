//! Events as a table, or as a double-entry journal.

use std::io::Write;

use crate::api::{EventListing, ListedEvent, Revision};
use crate::error::Result;
use crate::event::{Kind, Nature};
use crate::render::journal::Transaction;
use crate::render::{Datum, Format, TableWriter};
use crate::review::{Adjustment, BROUGHT_FORWARD, asset_account, flow_account};

pub(super) const COLUMNS: [&str; 17] = [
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
    "account",
    "to_account",
    "employer",
];

/// An event under [`COLUMNS`].
pub(super) fn cells(event: ListedEvent) -> Vec<Datum> {
    vec![
        Datum::text(event.id),
        event.date.map(Datum::text).into(),
        Datum::text(event.event),
        event.amount.map(Datum::money).into(),
        Datum::filled(event.category),
        event.fiscal_year.map(Datum::integer).into(),
        Datum::filled(event.member),
        Datum::filled(event.reference),
        Datum::integer(event.id.commit),
        Datum::filled(event.file),
        event.row.map(Datum::integer).into(),
        event.reverses.map(Datum::text).into(),
        event.is_reversed.then(|| Datum::text("reversed")).into(),
        Datum::filled(event.memo),
        Datum::filled(event.account),
        Datum::filled(event.to_account),
        Datum::filled(event.employer),
    ]
}

/// Writes the events as they are read, and says how many there were.
pub(crate) fn write_table(
    out: &mut dyn Write,
    listing: &EventListing<'_>,
    format: Format,
) -> Result<u64> {
    let (before, after) =
        if format == Format::Json { ("{\n\"events\": ", "\n}\n") } else { ("", "") };
    write!(out, "{before}")?;
    let (mut table, mut count) = (TableWriter::start(out, format, &COLUMNS)?, 0);
    listing.for_each(|event| {
        count += 1;
        Ok(table.row(&cells(event))?)
    })?;
    table.finish()?;
    write!(out, "{after}")?;
    Ok(count)
}

pub(crate) fn write_journal(out: &mut dyn Write, listing: &EventListing<'_>) -> Result<()> {
    let (Revision { commit, head }, adjustments) = (listing.revision(), listing.adjustments()?);
    writeln!(out, "; Known at commit {commit}, head {head}.")?;
    let scope = match adjustments {
        Some(_) => "At each year-end that has a market value, assets total to it.",
        None => "Only the flows that were asked for: assets do not total to market value.",
    };
    writeln!(out, "; {scope}")?;
    listing.for_each_flow(|event| write_flow(out, &event))?;
    let fund = asset_account("");
    for (date, adjustment, amount) in adjustments.into_iter().flatten() {
        let (description, accounts) = match adjustment {
            Adjustment::BroughtForward => {
                ("To the market value brought forward", [&*fund, BROUGHT_FORWARD])
            }
            Adjustment::Receivable => (
                "Change in the appropriation receivable",
                ["assets:receivable", "equity:receivable"],
            ),
        };
        Transaction { date, code: "", description, tags: &[], amount, accounts }.write(out)?;
    }
    Ok(())
}

fn write_flow(out: &mut dyn Write, event: &ListedEvent) -> Result<()> {
    let (Some(kind), Some(date), Some(amount)) =
        (Kind::named(event.event), event.date, event.amount)
    else {
        return Ok(());
    };
    let (other_side, amount) = match kind.nature() {
        Nature::Inflow => (flow_account(kind, &event.category), amount),
        Nature::Outflow => (flow_account(kind, &event.category), -amount),
        Nature::Internal => (asset_account(&event.to_account), -amount),
        _ => return Ok(()),
    };
    fn or_empty(value: Option<impl ToString>) -> String {
        value.map(|value| value.to_string()).unwrap_or_default()
    }
    let dash = if event.memo.is_empty() { "" } else { " - " };
    let transaction = Transaction {
        date,
        code: &event.id.to_string(),
        description: &format!("{}{dash}{}", kind.label(), event.memo),
        tags: &[
            ("member", &event.member),
            ("ref", &event.reference),
            ("employer", &event.employer),
            ("fiscal_year", &or_empty(event.fiscal_year)),
            ("file", &event.file),
            ("row", &or_empty(event.row)),
            ("reverses", &or_empty(event.reverses)),
        ],
        amount,
        accounts: [&asset_account(&event.account), &other_side],
    };
    Ok(transaction.write(out)?)
}
