//! What a command that writes has recorded.

use crate::api::{Closed, Difference, Recorded, Reversed, SuspectRow};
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
    let suspects: Vec<String> = recorded.suspects.iter().map(ToString::to_string).collect();
    if let Some(first) = suspects.first() {
        let more = if suspects.len() > 1 { ", ..." } else { "" };
        closing.push(format!("Suspect: {first}{more}. {}", suspects_advice(suspects.len())));
    }
    if recorded.accepted > 0 {
        closing.push(format!("Accepted {}.", counted(recorded.accepted, "suspect row")));
    }
    facts.extend([("suspects", suspects.into()), ("accepted", recorded.accepted.into())]);
    let mut report = Report { facts, tables: vec![totals, files], closing, ..Report::default() };
    recorded.difference.iter().for_each(|difference| show_difference(difference, &mut report));
    report
}

fn show_difference(difference: &Difference, report: &mut Report) {
    let Difference { unchanged, changed, removed, added, rows } = difference;
    let counts = [
        ("rows_unchanged", unchanged),
        ("rows_changed", changed),
        ("rows_removed", removed),
        ("rows_added", added),
    ];
    report.facts.extend(counts.map(|(name, count)| (name, (*count).into())));
    report.opening.push(format!(
        "The new version has {} unchanged, {changed} changed, {removed} removed and {added} added.",
        counted(*unchanged, "row")
    ));
    let rows = rows.iter().map(|row| {
        vec![
            row.event.map(Datum::text).into(),
            row.row.map(Datum::integer).into(),
            Datum::money(row.effect),
            row.was.as_ref().map(Datum::text).into(),
            row.now.as_ref().map(Datum::text).into(),
        ]
    });
    report.tables.push(
        Table::new("difference", "The difference", &["reverses", "row", "effect", "was", "now"])
            .with(rows),
    );
}

pub(super) fn suspects_advice(count: usize) -> String {
    let (rows, is) = (counted(count, "row"), if count == 1 { "it is" } else { "each is" });
    format!(
        "{rows} may count money twice. `vested check` says so until {is} reversed, or accepted with `vested accept EVENT --reason TEXT`."
    )
}

pub(super) fn suspects_table(suspects: &[SuspectRow]) -> Table {
    let rows = suspects.iter().map(|SuspectRow { event, like, reason }| {
        vec![
            Datum::text(event.id),
            event.date.map(Datum::text).into(),
            Datum::text(event.event),
            event.amount.map(Datum::money).into(),
            Datum::text(format!("{}:{}", event.file, event.row.unwrap_or(0))),
            like.map(Datum::text).into(),
            Datum::text(reason),
        ]
    });
    Table::new(
        "suspects",
        "Suspect rows",
        &["id", "date", "event", "amount", "source", "like", "reason"],
    )
    .with(rows)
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

pub(crate) fn accepted(recorded: &Recorded, format: Format) -> Report {
    let mut report =
        decided(recorded, &format!("accepts {}", counted(recorded.accepted, "suspect row")));
    report.facts.push(("accepted", recorded.accepted.into()));
    if format == Format::Csv {
        let row =
            vec![Datum::integer(recorded.accepted), recorded.commit.map(Datum::integer).into()];
        report.tables.push(Table::new("", "", &["accepted", "commit"]).with([row]));
    }
    report
}
