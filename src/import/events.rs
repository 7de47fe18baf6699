//! Event files.

use super::spelling::quoted;
use super::summaries::{Outline, Summaries, names_a_balance};
use super::written::{Amounts, WrittenTotals};
use super::{Column, Input, ReadOptions, Row, Table};
use crate::error::{Problem, Problems, Result, suggestion};
use crate::event::{Entry, Kind, keyword};

pub(super) const COLUMNS: [Column<'_>; 12] = [
    Column::date("date").required(),
    Column::text("event").or(&["event type", "event name"]).required(),
    Column::amount("amount").or(&["amount usd"]).required(),
    Column::text("category"),
    Column::text("fiscal_year").or(&["fy", "fiscal yr"]),
    Column::id("member").or(&["member id", "member no", "member number"]),
    Column::id("ref").or(&["reference", "ref no", "reference no", "reference number"]),
    Column::text("memo").or(&["description", "note", "notes"]),
    Column::id("account").or(&["bank account", "from account"]).like_others(),
    Column::id("employer").or(&["employer id", "employer name", "employer code"]).like_others(),
    Column::id("to_account").like_others(),
    Column::text("amounts_in").like_others(),
];
const DATE: usize = 0;
const EVENT: usize = 1;
const AMOUNT: usize = 2;
const CATEGORY: usize = 3;
const FISCAL_YEAR: usize = 4;
const MEMBER: usize = 5;
const REFERENCE: usize = 6;
const MEMO: usize = 7;
const ACCOUNT: usize = 8;
const EMPLOYER: usize = 9;
const TO_ACCOUNT: usize = 10;
const AMOUNTS_IN: usize = 11;

/// Gives `each` every good row, in order. Every bad one goes to `problems`.
pub(crate) fn read_entries(
    input: &Input,
    options: &ReadOptions,
    problems: &mut Problems,
    each: &mut dyn FnMut(&Entry<'_>) -> Result<()>,
) -> Result<WrittenTotals> {
    let mut table = Table::open(input, options, &COLUMNS, problems)?;
    let (mut kinds, mut is_empty) = (Spellings::default(), true);
    let (mut summaries, mut written) = (Summaries::default(), WrittenTotals::default());
    while let Some(row) = table.next_row(problems)? {
        is_empty = false;
        if let Some(entry) = &entry(&row, options, &mut kinds)
            && is_sound(entry, &row)
        {
            written.add_row(
                Amounts { plain: row.written(AMOUNT).unwrap_or(0).into(), ..Amounts::default() },
                true,
            );
            if entry.kind.is_flow() {
                doubt_summary(&mut summaries, &row, entry);
            }
            each(entry)?;
        }
    }
    summaries.finish(&input.name, problems);
    if is_empty {
        problems.warn(Problem::in_file(&input.name, "has a header and no rows"));
    }
    Ok(written)
}

/// A file in our own columns is meant to hold only events, so nothing in it is skipped.
#[inline]
fn doubt_summary(summaries: &mut Summaries, row: &Row<'_>, entry: &Entry<'_>) {
    if let Some(label) = [entry.memo, entry.category]
        .into_iter()
        .take(if entry.member.is_empty() { 2 } else { 1 })
        .find(|cell| names_a_balance(cell))
    {
        let message = format!(
            "{} reads as a balance, which is no money paid or received; remove the row",
            quoted(label)
        );
        return row.doubt(row.line(), message, true);
    }
    let id = if entry.member.is_empty() { entry.reference } else { entry.member };
    let kinds = entry.kind.bit();
    summaries.skips(
        row,
        &Outline {
            cents: entry.cents.into(),
            kinds,
            section: kinds,
            id,
            is_member: !entry.member.is_empty(),
            date: "",
            filled: 0,
        },
    );
}

#[inline(always)]
fn entry<'r>(row: &Row<'r>, options: &ReadOptions, kinds: &mut Spellings) -> Option<Entry<'r>> {
    // Every cell is read before any is given up on, so that all of a row's faults are reported.
    let date = row.date(DATE);
    let kind = row
        .filled(EVENT)
        .and_then(|name| kinds.kind(name).or_else(|| row.reject(EVENT, &unknown_kind(name))));
    let cents = row
        .denomination(AMOUNTS_IN, options.amounts_in)
        .and_then(|unit| row.amount_in(AMOUNT, unit));
    let fiscal_year = row.optional(FISCAL_YEAR, Row::fiscal_year);
    let (category, member, reference) = (row.id(CATEGORY), row.id(MEMBER), row.id(REFERENCE));
    let [account, employer, to_account] = [row.id(ACCOUNT), row.id(EMPLOYER), row.id(TO_ACCOUNT)];
    Some(Entry {
        date: date?,
        kind: kind?,
        cents: cents?,
        fiscal_year: fiscal_year?,
        category: category?,
        member: member?,
        reference: reference?,
        memo: row.text(MEMO),
        account: account?,
        employer: employer?,
        to_account: to_account?,
        row: row.number(),
    })
}

/// False if the entry has a fault, which is reported.
#[inline]
pub(super) fn is_sound(entry: &Entry<'_>, row: &Row<'_>) -> bool {
    entry.fault().map(|fault| row.problem(fault)).is_none()
}

/// An event's name in any case or spacing, singular or plural.
pub(crate) fn kind_named(name: &str) -> Option<Kind> {
    let given = keyword(name);
    let singular = given.strip_suffix("ies").map(|stem| format!("{stem}y"));
    let singular = singular.as_deref().or(given.strip_suffix('s')).unwrap_or(&given);
    Kind::ALL.iter().copied().find(|kind| keyword(kind.name()) == singular)
}

pub(super) fn unknown_kind(name: &str) -> String {
    let names = || Kind::ALL.iter().map(|kind| kind.name());
    match suggestion(name, names()) {
        hint if hint.is_empty() => {
            format!("is unknown; use one of {}", names().collect::<Vec<_>>().join(", "))
        }
        hint => format!("is unknown{hint}; correct it"),
    }
}

/// The file's own spellings of event names, so that each is worked out once.
#[derive(Default)]
pub(super) struct Spellings(Vec<(String, Option<Kind>)>);

impl Spellings {
    #[inline]
    pub fn kind(&mut self, name: &str) -> Option<Kind> {
        const KEPT: usize = 100;
        if let Some((_, kind)) = self.0.iter().find(|(known, _)| known == name) {
            return *kind;
        }
        let kind = kind_named(name);
        if self.0.len() < KEPT {
            self.0.push((name.into(), kind));
        }
        kind
    }
}
