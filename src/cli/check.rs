//! `vested check`

use super::Status;
use super::options::{KnownAt, Location};
use super::output::Output;
use super::request::as_reported;
use crate::error::Result;
use crate::money::counted;
use crate::reconcile::likely_causes;
use crate::render::{Datum, Report, Table, payments_table};
use crate::review::{self, Drift};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    known_at: KnownAt,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    let history = location.open()?;
    let fund = args.known_at.replay(&history)?;
    let mut checked = review::check(&fund)?;
    let (drifts, moved_years) = review::drift(&fund, &as_reported(&history))?;
    checked.breaks.extend(moved_years);
    let mut years = Table::new(
        "years",
        "",
        &["fiscal_year", "date", "status", "replayed", "statement", "difference", "closed_by"],
    );
    for row in &checked.rows {
        let difference =
            row.statement.zip(row.replayed).map(|(statement, replayed)| statement - replayed);
        let mut cells =
            vec![Datum::integer(row.fiscal_year), Datum::text(row.date), Datum::text(row.status)];
        cells.extend(
            [row.replayed, row.statement, difference].map(|amount| amount.map(Datum::money).into()),
        );
        let closing = fund.closed.get(&row.fiscal_year);
        cells.push(closing.map(|closing| Datum::integer(closing.id.commit)).into());
        years.rows.push(cells);
    }
    let mut breaks = Table::new("breaks", "Breaks", &["date", "message"]);
    breaks.rows.extend(
        checked
            .breaks
            .iter()
            .map(|found| vec![Datum::text(found.date), Datum::text(&found.message)]),
    );
    let mut causes = Table::new("likely_causes", "Likely causes", &["date", "cause"]);
    for found in &checked.breaks {
        let Some(difference) = found.difference else { continue };
        for cause in likely_causes(&history, &fund, found.date, difference)? {
            causes.rows.push(vec![Datum::text(found.date), Datum::Text(cause)]);
        }
    }
    let found = breaks.rows.len();
    let payments = payments_table(&review::suspect_payments(&history, &fund)?);
    let flagged = payments.rows.len();
    let mut closing = vec![if found == 0 {
        "No breaks.".into()
    } else {
        format!("{}.", counted(found, "break"))
    }];
    if flagged > 0 {
        closing.push(format!(
            "{} on payments; `vested events --member ID` lists a member's.",
            counted(flagged, "flag")
        ));
    }
    args.output.report(&Report {
        facts: vec![("commit", fund.commit.into()), ("head", fund.head.to_string().into())],
        tables: vec![years, drift_table(&drifts), breaks, causes, payments],
        closing,
        ..Report::default()
    })?;
    Ok(Status::finding_if(found + flagged > 0))
}

fn drift_table(drifts: &[Drift]) -> Table {
    let columns = ["fiscal_year", "figure", "recorded", "replayed", "difference"];
    let mut table =
        Table::new("moved_since_close", "Figures that moved since their year was closed", &columns);
    for Drift { fiscal_year, figure, recorded, replayed } in drifts {
        let difference = replayed.zip(*recorded).and_then(|(now, then)| now.checked_sub(then));
        let mut row = vec![Datum::integer(*fiscal_year), Datum::text(figure)];
        row.extend(
            [*recorded, *replayed, difference].map(|value| value.map(Datum::Printed).into()),
        );
        table.rows.push(row);
    }
    table
}
