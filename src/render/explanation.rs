//! A figure's derivation: an outline for people, and two tables for programs.

use std::io::{self, Write};

use super::{Datum, Report, Table, for_terminal, grid};
use crate::api::Explained;
use crate::figure::Derivation;
use crate::money::{amount, counted};
use crate::review::{EventSource, Shown, Step, derivation};
use crate::valuation::Valuation;

pub(crate) struct Explanation<'a> {
    pub explained: &'a Explained,
    /// `vested events`, on this ledger.
    pub events_command: String,
    /// And `vested value`.
    pub value_command: String,
}

impl Explanation<'_> {
    fn valuation(&self) -> &Valuation {
        &self.explained.valued.valuation
    }

    fn command(&self, step: &Step) -> Option<String> {
        step.listing.as_ref().map(|options| format!("{} {options}", self.events_command))
    }

    /// What shows a member's part in a figure that comes from the census.
    fn working_command(&self, step: &Step) -> Option<String> {
        let (valuation, value) = (self.valuation(), &self.value_command);
        let (date, commit) = (valuation.census_under(step.fig)?, valuation.commit);
        let with: String =
            valuation.what_if.iter().map(|file| format!(" --with {file:?}")).collect();
        Some(format!("{value} --as-of {date} --known-at {commit}{with} --member ID"))
    }

    /// A step's own line and those under it: an amount, how far to indent, and the text.
    fn lines(&self, step: &Step) -> Vec<(String, usize, String)> {
        let figure = &self.valuation().graph[step.fig];
        let value = figure.value.as_ref().map_or("n/a".into(), |value| figure.unit.shown(*value));
        let pointer = if step.shown == Shown::Elsewhere { " *" } else { "" };
        let title = format!("{}{pointer}  {}", self.valuation().id(step.fig), figure.label);
        let mut lines = vec![(value, step.indent, title)];
        if step.shown != Shown::Here {
            return lines;
        }
        let mut add = |amount: String, text: String| lines.push((amount, step.indent + 1, text));
        match (&figure.derivation, &figure.value) {
            (Derivation::Events(_), _) => (),
            (Derivation::Described(sentence), _) => add(String::new(), sentence.clone()),
            _ => add(String::new(), format!("= {}", derivation(self.valuation(), step.fig))),
        }
        if let Some(absent) = figure.value.as_ref().err().filter(|_| step.fig == self.explained.fig)
        {
            add(String::new(), format!("It has no value: {}.", absent.reason));
        }
        for source in &step.sources {
            add(source.amount.map(amount).unwrap_or_default(), told(source));
        }
        self.command(step)
            .into_iter()
            .for_each(|command| add(String::new(), format!("To list them: {command}")));
        if let Some(command) = self.working_command(step) {
            add(String::new(), format!("For one member, year by year: {command}"));
        }
        lines
    }

    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let valuation = self.valuation();
        let mut heading = vec![
            valuation.plan.clone(),
            valuation.title(),
            format!("Known at commit {}, head {}", valuation.commit, valuation.head),
        ];
        heading.extend(
            valuation
                .what_if
                .iter()
                .map(|file| format!("WHAT-IF, with {file}, which is not recorded")),
        );
        heading.extend(valuation.notices.iter().cloned());
        heading.iter().try_for_each(|line| writeln!(out, "{}", for_terminal(line)))?;
        let lines: Vec<_> = self.explained.steps.iter().flat_map(|step| self.lines(step)).collect();
        let width = lines.iter().map(|(amount, ..)| grid::width(amount) + 1).max().unwrap_or(0);
        for (amount, indent, text) in lines {
            let (gap, amount) =
                (if indent == 0 { "\n" } else { "" }, grid::right(&grid::hang(amount), width));
            writeln!(out, "{gap}{amount}  {}{}", "  ".repeat(indent), for_terminal(&text))?;
        }
        let notes = [
            (Shown::Elsewhere, "* Worked out once, above or below."),
            (
                Shown::No,
                "This stops at the depth asked for; without --depth it goes on to the events.",
            ),
        ];
        let applies = |shown| self.explained.steps.iter().any(|step| step.shown == shown);
        notes
            .iter()
            .filter(|(shown, _)| applies(*shown))
            .try_for_each(|(_, note)| writeln!(out, "\n{note}"))
    }

    pub fn report(&self) -> Report {
        let (valuation, graph) = (self.valuation(), &self.valuation().graph);
        let columns =
            ["figure", "value", "depth", "label", "formula", "operands", "absent", "command"];
        let mut figures = Table::new("figures", "Figures", &columns);
        let mut events = Table::new("events", "Events", &SOURCE_COLUMNS);
        for explained in self.explained.figures() {
            let (id, step, figure) = (explained.id, explained.step, &graph[explained.step.fig]);
            figures.rows.push(vec![
                Datum::text(&id),
                graph.value(step.fig).map(|value| Datum::Number(value, figure.unit)).into(),
                Datum::integer(step.depth),
                Datum::text(&figure.label),
                Datum::Text(explained.formula),
                Datum::filled(explained.operands.join(" ")),
                figure.value.as_ref().err().map(|absent| Datum::text(&absent.reason)).into(),
                self.command(step).or_else(|| self.working_command(step)).map(Datum::Text).into(),
            ]);
            events.rows.extend(step.sources.iter().map(|source| cells(&id, source)));
        }
        let facts = vec![
            ("as_of", valuation.as_of.to_string().into()),
            ("commit", valuation.commit.into()),
            ("head", valuation.head.to_string().into()),
            ("what_if", valuation.what_if.clone().into()),
            ("figure", valuation.id(self.explained.fig).into()),
            ("value", graph.exact(self.explained.fig).into()),
        ];
        Report { facts, tables: vec![figures, events], ..Report::default() }
    }
}

/// `E2.3, 2002-06-30, commit 2, fy2002.csv:4, reversed`
fn told(source: &EventSource) -> String {
    let range = |first: String, last: String, between: &str| {
        if first == last { first } else { format!("{first}{between}{last}") }
    };
    let mut parts =
        vec![source.id.map_or_else(|| counted(source.count, "event"), |id| id.to_string())];
    parts.extend(
        source.dates.map(|(first, last)| range(first.to_string(), last.to_string(), " to ")),
    );
    parts.extend(source.commit.map(|commit| format!("commit {commit}")));
    parts.push(match source.rows {
        (0, _) => source.file.clone(),
        (first, last) => {
            format!("{}:{}", source.file, range(first.to_string(), last.to_string(), "-"))
        }
    });
    parts.push(source.remark.clone());
    let texts = [("member", &source.member), ("ref", &source.reference), ("memo", &source.memo)];
    parts.extend(
        texts
            .iter()
            .filter(|(_, text)| !text.is_empty())
            .map(|(name, text)| format!("{name} {text:?}")),
    );
    parts.retain(|part| !part.is_empty());
    parts.join(", ")
}

const SOURCE_COLUMNS: [&str; 14] = [
    "figure",
    "id",
    "count",
    "amount",
    "date",
    "last_date",
    "commit",
    "file",
    "row",
    "last_row",
    "member",
    "ref",
    "memo",
    "remark",
];

fn cells(figure: &str, source: &EventSource) -> Vec<Datum> {
    let row = |row: u32| Datum::from((row > 0).then(|| Datum::integer(row)));
    let mut cells = vec![
        Datum::text(figure),
        source.id.map(Datum::text).into(),
        Datum::integer(source.count),
        source.amount.map(Datum::money).into(),
        source.dates.map(|dates| Datum::text(dates.0)).into(),
        source.dates.map(|dates| Datum::text(dates.1)).into(),
        source.commit.map(Datum::integer).into(),
        Datum::filled(&source.file),
        row(source.rows.0),
        row(source.rows.1),
    ];
    cells.extend(
        [&source.member, &source.reference, &source.memo, &source.remark].map(Datum::filled),
    );
    cells
}
