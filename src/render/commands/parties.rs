//! Totals by account or by employer, and what each employer owes.

use rust_decimal::Decimal;

use crate::api::{EmployerDue, EventListing, Party};
use crate::error::Result;
use crate::render::{Datum, Report, Table};

fn money(amount: Option<Decimal>) -> Datum {
    amount.map(Datum::money).into()
}

pub(crate) fn report(listing: &EventListing<'_>, by: Party) -> Result<Report> {
    let party = if by == Party::Account { "account" } else { "employer" };
    let totals = listing.totals(by)?;
    let rows = totals.iter().map(|it| {
        vec![
            Datum::filled(&it.name),
            Datum::text(it.event),
            Datum::integer(it.count),
            Datum::money(it.amount),
        ]
    });
    let each = Table::new("totals", "", &[party, "event", "count", "amount"]).with(rows);
    let rows = totals.chunk_by(|a, b| a.name == b.name).map(|own| {
        let side = |is_in: bool| -> Decimal {
            own.iter()
                .filter_map(|it| it.cash)
                .filter(|cash| cash.is_sign_positive() == is_in)
                .sum()
        };
        let amounts = [side(true), side(false), side(true) + side(false)].map(Datum::money);
        [Datum::filled(&own[0].name)].into_iter().chain(amounts).collect()
    });
    let net = Table::new("cash", "Money moved", &[party, "in", "out", "net"]).with(rows);
    let mut tables = vec![each, net];
    if by == Party::Employer {
        tables.push(dues(&listing.employer_dues()?));
    }
    let closing = Vec::from_iter(totals.is_empty().then(|| "No money event matches.".into()));
    Ok(Report { facts: listing.revision().facts().into(), tables, closing, ..Report::default() })
}

pub(super) fn dues(dues: &[EmployerDue]) -> Table {
    let rows = dues.iter().map(|it| {
        let mut row = vec![Datum::filled(&it.employer), Datum::integer(it.fiscal_year)];
        row.extend([it.due, Some(it.paid), it.unpaid()].map(money));
        row
    });
    let columns = ["employer", "fiscal_year", "due", "paid", "unpaid"];
    Table::new("employers", "Due against paid", &columns).with(rows)
}
