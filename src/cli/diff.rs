//! `vested diff`

use std::collections::BTreeMap;

use foldhash::HashSet;

use super::options::{Location, date};
use super::output::Output;
use super::request::as_reported;
use super::{Status, events};
use crate::calendar::{Date, Time};
use crate::error::{Error, Result};
use crate::event::{Content, Record};
use crate::figure::Unit;
use crate::history::{Event, Filter, History};
use crate::money::{counted, dollars};
use crate::render::{Datum, Format, Report, Table};
use crate::replay::Fund;
use crate::review::{self, Moved, Movement};

/// A commit with more events than this is given by its totals, and so is any past `MOST_IN_ALL`.
const MOST_IN_A_COMMIT: u64 = 40;
const MOST_IN_ALL: usize = 200;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The earlier point: a commit (a number or hash) or a time (UTC) [default: the commit before --to]
    #[arg(long, value_name = "COMMIT|TIME")]
    from: Option<String>,
    /// The later point [default: the last commit]
    #[arg(long, visible_alias = "known-at", value_name = "COMMIT|TIME")]
    to: Option<String>,
    /// Compare only the valuation at this date [default: every year-end]
    #[arg(long, value_name = "DATE", value_parser = date)]
    as_of: Option<Date>,
    /// In text, also list the schedule lines that later valuations repeat, and wholly new valuations
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    let history = location.open()?;
    let to = history.resolve(args.to.as_deref())?;
    let from = args
        .from
        .as_deref()
        .map_or(Ok(to.saturating_sub(1)), |from| history.resolve(Some(from)))?;
    if from > to {
        return Err(Error::refused(format!(
            "--from is commit {from}, after --to at commit {to}; swap them"
        )));
    }
    let (before, after) = (history.replay(from)?, history.replay(to)?);
    let movements = review::diff([&before, &after], args.as_of, &as_reported(&history))?;
    let mut causes = Causes::new(location, &history, &after, args.as_of);
    (from + 1..=to).try_for_each(|commit| causes.add(commit))?;

    let moved: usize = movements.iter().map(|movement| movement.figures.len()).sum();
    let is_brief = args.output.format == Format::Text && !args.all;
    let (figures, mut closing) = figures_table(&movements, is_brief);
    closing.push(match moved {
        0 => "No figure moved.".into(),
        _ => format!(
            "{} moved, in {}.",
            counted(moved, "figure"),
            counted(movements.len(), "valuation")
        ),
    });
    let Causes { commits, events, totals, differs, .. } = causes;
    let differs = differs || moved > 0;
    args.output.report(&Report {
        facts: vec![
            ("from", from.into()),
            ("from_head", before.head.to_string().into()),
            ("to", to.into()),
            ("to_head", after.head.to_string().into()),
            ("differs", differs.into()),
        ],
        opening: vec![format!("From commit {from} to commit {to}.")],
        tables: vec![figures, commits, events, totals],
        closing,
    })?;
    Ok(Status::finding_if(differs))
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
        for Moved { figure, label, unit, before, after } in figures {
            let names_a_year =
                figure.split('.').any(|part| part.len() == 4 && part.parse::<u16>().is_ok());
            if is_brief && names_a_year && !seen.insert((figure, before, after)) {
                repeated += 1;
                continue;
            }
            let change = before.zip(*after).and_then(|(before, after)| after.checked_sub(before));
            // A ratio keeps all its decimals, or a small move would read as none.
            let datum = |value| {
                if *unit == Unit::Money { Datum::money(value) } else { Datum::Printed(value) }
            };
            let mut row = vec![Datum::text(as_of), Datum::text(figure)];
            row.extend([*before, *after, change].map(|value| value.map(datum).into()));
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

/// The commits between the two points, and their events.
struct Causes<'a> {
    location: &'a Location,
    history: &'a History,
    fund: &'a Fund,
    /// Events dated after this cannot reach the valuation compared.
    last_day: Date,
    commits: Table,
    events: Table,
    totals: Table,
    /// Whether any does more than close or reopen a year.
    differs: bool,
}

impl<'a> Causes<'a> {
    fn new(
        location: &'a Location,
        history: &'a History,
        fund: &'a Fund,
        as_of: Option<Date>,
    ) -> Self {
        let columns =
            ["commit", "file", "event", "count", "total", "first_date", "last_date", "command"];
        Self {
            location,
            history,
            fund,
            last_day: as_of.map_or(Date::MAX, |date| fund.calendar().close_of(date)),
            commits: Table::new(
                "commits",
                "Commits",
                &["commit", "time", "author", "events", "message"],
            ),
            events: Table::new("events", "Events", &events::COLUMNS),
            totals: Table::new("totals", "Events too many to list", &columns),
            differs: false,
        }
    }

    fn add(&mut self, commit: u64) -> Result<()> {
        let (content, count) =
            (self.history.commit(commit).content(), self.history.index(commit).events());
        self.commits.rows.push(vec![
            Datum::integer(commit),
            Datum::text(Time(content.time)),
            Datum::text(&content.author),
            Datum::integer(count),
            Datum::text(&content.message),
        ]);
        let mut filter = Filter { commit: Some(commit), ..Filter::default() };
        if count > MOST_IN_A_COMMIT || self.events.rows.len() >= MOST_IN_ALL {
            filter.events = Record::NAMES.map(String::from).into();
            self.add_totals(commit);
        }
        let calendar = self.fund.calendar();
        self.history.scan(commit, &filter, |found| {
            let (date, is_lock) = match found.event {
                Event::Money { entry, .. } => {
                    (Some(calendar.effective(entry.kind, entry.date)), false)
                }
                Event::Census(event, _) => (Some(calendar.close_of(event.date)), false),
                Event::Record(Record::Close { .. } | Record::Reopen { .. }) => (None, true),
                Event::Record(record) => {
                    (record.date(calendar).map(|date| calendar.close_of(date)), false)
                }
            };
            if date.is_none_or(|date| date <= self.last_day) {
                // A reversal has no date of its own: with --as-of, what it undid decides.
                self.differs |= !is_lock && (date.is_some() || self.last_day == Date::MAX);
                self.events.rows.push(events::cells(self.fund, found));
            }
            Ok(())
        })
    }

    /// From the commit's index alone, however many its events.
    fn add_totals(&mut self, commit: u64) {
        let (index, calendar) = (self.history.index(commit), self.fund.calendar());
        let mut groups = BTreeMap::new();
        let mut add =
            |source: Option<u32>, name, count: u64, cents: i128, (first, last): (Date, Date)| {
                let group = groups.entry((source, name)).or_insert((0, 0, first, last));
                *group = (group.0 + count, group.1 + cents, group.2.min(first), group.3.max(last));
            };
        for total in &index.totals {
            let (kind, date) = (total.key.kind, total.key.date);
            if calendar.effective(kind, date) <= self.last_day {
                add(
                    total.source,
                    Some(kind),
                    total.count.unsigned_abs(),
                    total.cents,
                    (date, date),
                );
            }
        }
        for block in &index.blocks {
            if let Content::Census(span) = &block.content
                && calendar.close_of(span.dates.0) <= self.last_day
            {
                add(block.source, None, block.events.into(), 0, span.dates);
            }
        }
        self.differs |= !groups.is_empty();
        for ((source, kind), (count, cents, first, last)) in groups {
            let only = kind.map_or_else(String::new, |kind| format!(" --type {kind}"));
            let command = format!("events --commit {commit}{only} --from {first} --to {last}");
            self.totals.rows.push(vec![
                Datum::integer(commit),
                source.map(|_| Datum::text(self.fund.source_name(commit, source))).into(),
                Datum::text(kind.map_or("census", |kind| kind.name())),
                Datum::integer(count),
                kind.map(|_| Datum::money(dollars(cents))).into(),
                Datum::text(first),
                Datum::text(last),
                Datum::Text(self.location.command(&command)),
            ]);
        }
    }
}
