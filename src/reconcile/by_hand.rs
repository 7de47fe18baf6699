//! What a person has decided: to match some lines and events, to exclude them, or to let them wait.

use foldhash::HashMap;

use super::books::Books;
use super::items::Standing;
use super::matching::Matches;
use crate::calendar::Date;
use crate::error::{Problem, Problems, Result};
use crate::event::{BankLine, EventId, How, IdSet, keyword};
use crate::history::History;
use crate::import::{Column, Input, ReadOptions, Row, Table};
use crate::money::{amount, dollars};

const COLUMNS: [Column<'_>; 4] = [
    Column::text("lines").or(&["line", "statement lines", "statement line"]),
    Column::text("events").or(&["event", "ids", "id", "event ids", "event id"]),
    Column::text("reason").or(&["why", "note", "memo"]).required(),
    Column::text("action"),
];
const LINES: usize = 0;
const EVENTS: usize = 1;
const REASON: usize = 2;
const ACTION: usize = 3;
/// More than any statement or payroll holds.
const MOST_NAMED: u64 = 5_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum LineName {
    /// Its place in the statement's file.
    Own(u64),
    /// A line of an earlier statement.
    Earlier(EventId),
}

#[derive(Clone)]
struct Decision {
    row: u64,
    how: How,
    lines: Vec<LineName>,
    events: IdSet,
    reason: String,
}

#[derive(Clone, Default)]
pub(crate) struct Decisions {
    /// `None` for those that the ledger has recorded, which lapse if they no longer hold.
    file: Option<String>,
    rows: Vec<Decision>,
}

/// Numbers or event ids, singly or in ranges: `4 7-9`, `E2.1; E2.5-E2.90`. A number has commit 0.
fn named(row: &Row<'_>, column: usize, budget: &mut u64) -> Option<Vec<EventId>> {
    let one = |text: &str| match text.parse() {
        Ok(number) => Some(EventId { commit: 0, number }).filter(|_| column == LINES),
        // Without its E, a spreadsheet makes E2.10 into 2.1.
        Err(_) => {
            text.parse().ok().filter(|id: &EventId| id.commit > 0 && text.starts_with(['E', 'e']))
        }
    };
    let mut ids = Vec::new();
    let words = row.text(column).split(|c: char| c.is_whitespace() || ",;+|".contains(c));
    for word in words.filter(|word| !word.is_empty()) {
        let (first, last) = word.split_once(['-', '–']).unwrap_or((word, word));
        let range = one(first)
            .zip(one(last))
            .filter(|(a, b)| a.commit == b.commit && a <= b && a.number > 0);
        let Some((first, last)) = range else {
            let like = if column == LINES { "4 7-9" } else { "E2.1 E2.5-E2.9" };
            return row
                .reject(column, &format!("cannot be read at {word:?}; write it like {like}"));
        };
        let Some(left) = budget.checked_sub(last.number - first.number + 1) else {
            return row.reject(
                column,
                &format!("takes the file past {MOST_NAMED} lines and events; check its range"),
            );
        };
        *budget = left;
        ids.extend((first.number..=last.number).map(|number| EventId { number, ..first }));
    }
    Some(ids)
}

fn decision(row: &Row<'_>, budget: &mut u64) -> Option<Decision> {
    let (lines, events) = (named(row, LINES, budget), named(row, EVENTS, budget));
    let (reason, (lines, events)) = (row.filled(REASON)?, lines.zip(events)?);
    let how = match keyword(row.text(ACTION)).as_str() {
        _ if lines.is_empty() && events.is_empty() => {
            row.problem("names no line and no event; fill in lines, events or both");
            return None;
        }
        "" if lines.is_empty() || events.is_empty() => How::Excluded,
        "" | "match" => How::ByHand,
        "exclude" => How::Excluded,
        "carry" => How::Carried,
        _ => return row.reject(ACTION, "is not an action; write match, exclude or carry"),
    };
    let name =
        |id: EventId| if id.commit == 0 { LineName::Own(id.number) } else { LineName::Earlier(id) };
    let (lines, events) = (lines.into_iter().map(name).collect(), events.into_iter().collect());
    Some(Decision { row: row.line(), how, lines, events, reason: reason.into() })
}

impl Decisions {
    pub fn read(input: &Input, options: &ReadOptions, problems: &mut Problems) -> Result<Self> {
        let (mut rows, mut budget) = (Vec::new(), MOST_NAMED);
        let mut table = Table::open(input, options, &COLUMNS, problems)?;
        while let Some(row) = table.next_row(problems)? {
            rows.extend(decision(&row, &mut budget));
        }
        problems.check()?;
        Ok(Self { file: Some(input.name.clone()), rows })
    }

    /// Those that `commit` recorded with this same statement, whose lines may be in another order.
    pub(super) fn recorded(history: &History, commit: u64, lines: &[BankLine]) -> Result<Self> {
        let mut matches = history.bank_matches(commit)?;
        matches.retain(|found| !found.reason.is_empty());
        if matches.is_empty() {
            return Ok(Self::default());
        }
        let (stored, mut alike) = (history.bank_lines(commit)?, HashMap::<_, Vec<u64>>::default());
        for line in lines.iter().rev() {
            alike
                .entry((line.date, line.cents, &line.reference, &line.description))
                .or_default()
                .push(line.line);
        }
        let mut name = |at: u32| {
            let line = &stored[at as usize];
            let key = (line.date, line.cents, &line.reference, &line.description);
            line.origin
                .map(LineName::Earlier)
                .or_else(|| alike.get_mut(&key)?.pop().map(LineName::Own))
        };
        let rows = matches.into_iter().filter_map(|found| {
            let lines = found.lines.into_iter().map(&mut name).collect::<Option<_>>()?;
            Some(Decision {
                row: 0,
                how: found.how,
                lines,
                events: found.events,
                reason: found.reason,
            })
        });
        Ok(Self { file: None, rows: rows.collect() })
    }

    pub(super) fn events(&self) -> IdSet {
        self.rows.iter().flat_map(|row| row.events.iter()).collect()
    }

    /// Adds them to `matches`, and gives each one's reason by its group.
    pub(super) fn apply(
        &self,
        lines: &[BankLine],
        books: &Books,
        end: Date,
        matches: &mut Matches,
    ) -> Result<HashMap<u32, String>> {
        let (mut reasons, mut problems) = (HashMap::default(), Problems::default());
        if self.rows.is_empty() {
            return Ok(reasons);
        }
        let name =
            |line: &BankLine| line.origin.map_or(LineName::Own(line.line), LineName::Earlier);
        let positions = lines.iter().map(name).zip(0..).collect();
        let sides = Sides { lines, positions, books, end };
        for decision in &self.rows {
            match (sides.find(decision, matches), &self.file) {
                (Ok((lines, flows)), _) => {
                    reasons
                        .insert(matches.add(decision.how, lines, flows), decision.reason.clone());
                }
                (Err(fault), Some(file)) => problems.push(Problem::at(file, decision.row, fault)),
                (Err(_), None) => (),
            }
        }
        problems.check().map(|()| reasons)
    }
}

struct Sides<'a> {
    lines: &'a [BankLine],
    positions: HashMap<LineName, u32>,
    books: &'a Books,
    end: Date,
}

impl Sides<'_> {
    /// The positions of its lines and its flows, or what is wrong with it.
    fn find(&self, decision: &Decision, matches: &Matches) -> Result<(Vec<u32>, Vec<u32>), String> {
        let line = |name: &LineName| {
            let shown = match name {
                LineName::Own(number) => number.to_string(),
                LineName::Earlier(id) => id.to_string(),
            };
            match self.positions.get(name) {
                Some(&at) if matches.of_line[at as usize].is_none() => Ok(at),
                Some(_) => Err(format!("line {shown} is in an earlier row too; name it once")),
                None => Err(format!(
                    "the statement has no amount on line {shown}; use the numbers that `vested reconcile` lists"
                )),
            }
        };
        let flow = |id: EventId| {
            let found = self.books.position(id).map(|at| (at, &self.books.flows[at as usize]));
            match found.filter(|(_, flow)| flow.standing != Standing::Cleared) {
                None => Err(format!(
                    "{id} is not an open flow of this account: it has cleared, is reversed or excluded, belongs elsewhere \
                     or does not exist (a line for an excluded event is excluded too); `vested events --id {id}` shows it"
                )),
                Some((at, _)) if matches.of_flow[at as usize].is_some() => {
                    Err(format!("{id} is in an earlier row too, or is reversed; name it once"))
                }
                Some((_, flow))
                    if decision.how == How::Carried
                        && (flow.standing == Standing::Earlier
                            || flow.movement.date > self.end) =>
                {
                    Err(format!(
                        "{id} is dated outside the periods reconciled, so there is nothing to carry; leave it out"
                    ))
                }
                Some((at, _)) => Ok(at),
            }
        };
        let mut lines = decision.lines.iter().map(line).collect::<Result<Vec<_>, _>>()?;
        let flows = decision.events.iter().map(flow).collect::<Result<Vec<_>, _>>()?;
        lines.sort_unstable();
        lines.dedup();
        let stated: i128 = lines.iter().map(|&at| i128::from(self.lines[at as usize].cents)).sum();
        let cents = |&at: &u32| i128::from(self.books.flows[at as usize].movement.cents);
        let recorded: i128 = flows.iter().map(cents).sum();
        if decision.how == How::ByHand && stated != recorded {
            let [stated, recorded, difference] =
                [stated, recorded, (stated - recorded).abs()].map(|cents| amount(dollars(cents)));
            return Err(format!(
                "the lines come to {stated} and the events to {recorded}; record the difference of {difference} as an \
                 event, and name that too"
            ));
        }
        Ok((lines, flows))
    }
}
