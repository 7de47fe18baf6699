//! Results as values for the browser's templates, which escape them.

use serde_json::{Map, Value, json};

use super::events;
use crate::api::{ListedEvent, Valued};
use crate::error::{Error, Problem, Result};
use crate::money::counted;
use crate::render::provenance::capitalised;
use crate::render::safe::for_page;
use crate::render::{Datum, Report, Table, valuation_html};

pub(crate) const STYLE: &str = concat!(
    include_str!("../html/assets/page.css"),
    include_str!("../html/assets/chart.css"),
    include_str!("../html/assets/trail.css"),
    include_str!("../html/assets/print.css"),
    include_str!("../html/assets/brief.css"),
);
pub(crate) const TRAIL_SCRIPT: &str = include_str!("../html/assets/trail.js");

const MOST_ROWS: usize = 1000;
const MOST_LINES: usize = 200;

/// What the command line's advice names, as the screens name it. Of two that start alike, the longer is first.
const CONTROLS: &[(&str, &str)] = &[
    ("add `--accept-suspects`", "choose “It is new money”"),
    ("add `--replaces ", "say that it corrects `"),
    ("run `vested reverse ", "correct `"),
    (" --replace FILE --reason TEXT`", "` in History"),
    ("give --date-order mdy or --date-order dmy", "give the order of dates"),
    ("--new-events FILE writes the statement-only lines as an event file to review.", ""),
    ("`vested diff` shows the figures that moved.", ""),
    ("; --record records one", ""),
    ("explain the rest with --matches FILE", "explain the rest by hand"),
    (
        "give --map with a mapping file (`vested templates` writes one to fill in)",
        "map its columns",
    ),
    ("`vested accept EVENT --reason TEXT`", "a reason, on the Fund screen"),
    ("`vested check`", "The Fund screen"),
    ("`vested log`", "History"),
    ("--accept-suspects", "“It is new money”"),
    ("--allow-outstanding", "“Carry uncleared items forward”"),
    ("--bank-account", "“Bank's account number”"),
    ("--streams FILE, with the actuary's projection, or --benefit-growth RATE", "--benefit-growth"),
    ("--benefit-growth", "“Growth of benefits”"),
    ("--decimal-mark", "“Decimal mark”:"),
    ("--date-order", "“Order of dates”:"),
    ("--replaces", "“It corrects”"),
    ("--opening", "“Opening balance”"),
    ("--closing", "“Closing balance”"),
    ("--account", "“Account”"),
    ("--as-of", "a date"),
    ("--sheet", "“Sheet”"),
    ("--from", "“From”"),
    ("--to ", "“To” "),
];

fn for_screen(text: &str) -> String {
    CONTROLS.iter().fold(text.into(), |text, (flag, control)| text.replace(flag, control))
}

/// A whole page, in which no text can reorder another.
pub(crate) fn safe(page: &str) -> String {
    for_page(&page.replace("\r\n", "\n"))
}

pub(crate) fn count(number: u64, noun: &str) -> String {
    counted(number, noun)
}

fn lines(problems: &[Problem], unlisted: u64) -> Vec<String> {
    let more = problems.len().saturating_sub(MOST_LINES) as u64 + unlisted;
    let listed = problems.iter().take(MOST_LINES).map(|problem| for_screen(&problem.to_string()));
    listed.chain((more > 0).then(|| format!("And {more} more."))).collect()
}

pub(crate) fn refusal(error: &Error) -> Vec<String> {
    match error {
        Error::Input { problems, unlisted } => lines(problems, *unlisted),
        other => vec![capitalised(&for_screen(&other.to_string()))],
    }
}

/// Each row is by column. A column with nothing in it is not listed.
fn table(table: &Table) -> Value {
    let shown = &table.rows[..table.rows.len().min(MOST_ROWS)];
    let text = |cell: &Datum| cell.shown().trim_end().to_owned();
    let columns = table.columns.iter().enumerate().filter_map(|(at, key)| {
        let mut filled = shown.iter().filter_map(|row| row.get(at)).filter(|cell| !text(cell).is_empty());
        let is_number = !matches!(filled.next()?, Datum::Text(_));
        Some(json!({"key": key, "name": capitalised(&key.replace('_', " ")), "is_number": is_number}))
    });
    let cells = |row: &Vec<Datum>| -> Map<_, _> {
        table.columns.iter().cloned().zip(row.iter().map(|cell| text(cell).into())).collect()
    };
    json!({
        "id": table.id,
        "title": table.title,
        "columns": columns.collect::<Vec<_>>(),
        "rows": shown.iter().map(cells).collect::<Vec<_>>(),
        "more": table.rows.len() - shown.len(),
    })
}

pub(crate) fn report(report: &Report, warnings: &[Problem]) -> Value {
    let sentences = |all: &[String]| -> Vec<String> {
        all.iter().map(|it| for_screen(it)).filter(|it| !it.is_empty()).collect()
    };
    json!({
        "opening": sentences(&report.opening),
        "closing": sentences(&report.closing),
        "warnings": lines(warnings, 0),
        "tables": report.tables.iter().map(table).collect::<Vec<_>>(),
    })
}

pub(crate) fn events(listed: Vec<ListedEvent>) -> Value {
    table(&Table::new("events", "", &events::COLUMNS).with(listed.into_iter().map(events::cells)))
}

/// Parts of the board's report, as markup. They are cut at its own tags, which no user's text can hold.
pub(crate) fn valuation(valued: &Valued) -> Result<Value> {
    let mut page = Vec::new();
    valuation_html(&mut page, valued)?;
    // The screens allow no inline style, so their script applies these.
    let page = String::from_utf8_lossy(&page).replace(" style=\"", " data-style=\"");
    let inside = |start: &str, end: &str| {
        let rest = page.split_once(start).and_then(|(_, rest)| rest.split_once('>'));
        rest.and_then(|(_, rest)| rest.split_once(end)).map_or("", |(inside, _)| inside)
    };
    let trail = page.split_once("</footer>").and_then(|(_, rest)| rest.rsplit_once("<script>"));
    Ok(json!({
        "title": valued.valuation.title(),
        "as_of": valued.valuation.as_of.to_string(),
        "commit": valued.valuation.commit,
        "chapters": inside("<nav ", "</nav>"),
        "overview": inside("<section class=\"overview\"", "</section>").replace("href=\"#", "href=\"valuation#"),
        "alerts": inside("<div id=\"alerts\"", "</div>"),
        "main": inside("<main ", "</main>"),
        "trail": trail.map_or("", |(trail, _)| trail),
    }))
}
