//! The figures that moved between two points, and the events between them.

use foldhash::HashSet;

use super::events;
use crate::api::Differences;
use crate::figure::Unit;
use crate::money::{counted, dollars};
use crate::render::{Datum, Report, Table};
use crate::review::{Moved, Movement, UnlistedEvents};

/// `events_command` is `vested events`, on this ledger.
pub(crate) fn report(found: &Differences, is_brief: bool, events_command: &str) -> Report {
    let Differences { from, to, movements, commits, causes } = found;
    let (figures, mut closing) = figures_table(movements, is_brief);
    closing.push(match movements.iter().map(|movement| movement.figures.len()).sum::<usize>() {
        0 => "No figure moved.".into(),
        moved => format!(
            "{} moved, in {}.",
            counted(moved, "figure"),
            counted(movements.len(), "valuation")
        ),
    });
    let commits = commits.iter().map(|commit| {
        vec![
            Datum::integer(commit.number),
            Datum::text(commit.time),
            Datum::text(&commit.author),
            Datum::integer(commit.events),
            Datum::text(&commit.message),
        ]
    });
    let columns =
        ["commit", "file", "event", "count", "total", "first_date", "last_date", "command"];
    let totals = causes.totals.iter().map(|total| total_cells(total, events_command));
    Report {
        facts: vec![
            ("from", from.commit.into()),
            ("from_head", from.head.as_str().into()),
            ("to", to.commit.into()),
            ("to_head", to.head.as_str().into()),
            ("differs", found.any().into()),
        ],
        opening: vec![format!("From commit {} to commit {}.", from.commit, to.commit)],
        tables: vec![
            figures,
            Table::new("commits", "Commits", &["commit", "time", "author", "events", "message"])
                .with(commits),
            Table::new("events", "Events", &events::COLUMNS)
                .with(causes.events.iter().cloned().map(events::cells)),
            Table::new("totals", "Events too many to list", &columns).with(totals),
        ],
        closing,
    }
}

fn total_cells(total: &UnlistedEvents, events_command: &str) -> Vec<Datum> {
    let &UnlistedEvents { commit, kind, count, cents, dates: (first, last), .. } = total;
    let only = kind.map_or_else(String::new, |kind| format!(" --type {kind}"));
    vec![
        Datum::integer(commit),
        total.file.as_ref().map(Datum::text).into(),
        Datum::text(kind.map_or("census", |kind| kind.name())),
        Datum::integer(count),
        kind.map(|_| Datum::money(dollars(cents))).into(),
        Datum::text(first),
        Datum::text(last),
        Datum::Text(format!("{events_command} --commit {commit}{only} --from {first} --to {last}")),
    ]
}

/// With notes on valuations that came or went, and on what was left out.
fn figures_table(movements: &[Movement], is_brief: bool) -> (Table, Vec<String>) {
    let columns = ["as_of", "figure", "before", "after", "change", "label"];
    let mut table = Table::new("figures", "Figures", &columns);
    let (mut notes, mut seen, mut repeated) = (Vec::new(), HashSet::default(), 0);
    for Movement { as_of, figures, refusals } in movements {
        let count = counted(figures.len(), "figure");
        notes.extend(match refusals {
            [_, Some(reason)] => {
                Some(format!("The valuation at {as_of} is lost, with {count}: {reason}."))
            }
            [Some(_), _] => Some(format!("The valuation at {as_of} is new, with {count}.")),
            _ => None,
        });
        if is_brief && refusals.iter().any(Option::is_some) {
            continue;
        }
        for moved @ Moved { figure, label, unit, before, after } in figures {
            let names_a_year =
                figure.split('.').any(|part| part.len() == 4 && part.parse::<u16>().is_ok());
            if is_brief && names_a_year && !seen.insert((figure, before, after)) {
                repeated += 1;
                continue;
            }

            // A ratio keeps all its decimals, or a small move would read as none.
            let datum = |value| {
                if *unit == Unit::Money { Datum::money(value) } else { Datum::Printed(value) }
            };
            let mut row = vec![Datum::text(as_of), Datum::text(figure)];
            row.extend([*before, *after, moved.change()].map(|value| value.map(datum).into()));
            row.push(Datum::text(label));
            table.rows.push(row);
        }
    }
    if repeated > 0 {
        let lines = counted(repeated, "schedule line");
        notes.push(format!("Later valuations repeat {lines} shown above; --all lists them."));
    }
    (table, notes)
}
