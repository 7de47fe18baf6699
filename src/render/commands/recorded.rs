//! What a command that writes has recorded.

use crate::api::{Closed, Recorded, Reversed};
use crate::money::counted;
use crate::render::{Datum, Format, Report, Table};

fn facts(recorded: &Recorded) -> Vec<(&'static str, serde_json::Value)> {
    vec![
        ("commit", recorded.commit.into()),
        ("head", recorded.head.as_str().into()),
        ("dry_run", recorded.is_dry_run.into()),
    ]
}

pub(crate) fn appended(recorded: &Recorded) -> Report {
    let Recorded { head, added, skipped, .. } = recorded;
    let mut files = Table::new("files", "", &["file", "new", "skipped"]);
    for file in &recorded.files {
        files.rows.push(vec![
            Datum::text(&file.name),
            Datum::integer(file.added),
            Datum::integer(file.skipped),
        ]);
    }
    let mut totals =
        Table::new("totals", "", &["event", "count", "total", "first_date", "last_date"]);
    for total in &recorded.totals {
        totals.rows.push(vec![
            Datum::text(total.event),
            Datum::integer(total.count),
            Datum::money(total.total),
            Datum::text(total.first_date),
            Datum::text(total.last_date),
        ]);
    }
    let events = counted(*added, "event");
    let mut closing = vec![match recorded.commit {
        Some(commit) => format!("Recorded {events} as commit {commit}, head {head}."),
        None if recorded.is_dry_run => {
            format!("Dry run: {events} would be recorded. Nothing was written.")
        }
        None => "Nothing new: no commit was made.".into(),
    }];
    if *skipped > 0 {
        closing
            .push(format!("Skipped {} that the ledger already holds.", counted(*skipped, "row")));
    }
    let mut facts = facts(recorded);
    facts.extend([("added", (*added).into()), ("skipped", (*skipped).into())]);
    Report { facts, tables: vec![totals, files], closing, ..Report::default() }
}

pub(crate) fn reversed(&Reversed { ref recorded, undone, replacing }: &Reversed) -> Report {
    let mut report = appended(recorded);
    report.facts.extend([("reversed", undone.into()), ("replacing", replacing.into())]);
    let undone = counted(undone, "event");
    report.opening.push(match replacing {
        0 => format!("Reversing {undone}, with no replacement."),
        _ => format!("Reversing {undone}, and recording {} instead.", counted(replacing, "event")),
    });
    report
        .closing
        .extend(recorded.commit.map(|_| "`vested diff` shows the figures that moved.".into()));
    report
}

/// For a commit that records a decision, which `done` says.
fn decided(recorded: &Recorded, done: &str) -> Report {
    let sentence = match recorded.commit {
        Some(commit) => format!("Commit {commit} {done}, head {}.", recorded.head),
        None => format!("Dry run of a commit that {done}. Nothing was written."),
    };
    Report { facts: facts(recorded), closing: vec![sentence], ..Report::default() }
}

pub(crate) fn closed(Closed { recorded, figures }: &Closed, year: i32, format: Format) -> Report {
    let done = format!("closes fiscal {year} and records its {}", counted(figures.len(), "figure"));
    let mut report = decided(recorded, &done);
    report.facts.push(("fiscal_year", year.into()));
    if format != Format::Text {
        let rows = figures.iter().map(|(id, value)| vec![Datum::text(id), Datum::Printed(*value)]);
        report.tables.push(Table::new("figures", "", &["figure", "value"]).with(rows));
    }
    report
}

pub(crate) fn reopened(recorded: &Recorded, year: i32, format: Format) -> Report {
    let mut report = decided(recorded, &format!("reopens fiscal {year}"));
    report.facts.push(("fiscal_year", year.into()));
    if format == Format::Csv {
        let row = vec![Datum::integer(year), recorded.commit.map(Datum::integer).into()];
        report.tables.push(Table::new("", "", &["fiscal_year", "commit"]).with([row]));
    }
    report
}
