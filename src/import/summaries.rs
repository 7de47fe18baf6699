//! Rows that sum or carry forward other rows, and that are not called totals.

use super::Row;
use super::spelling::date::{LAST_SHORT_YEAR, Written};
use super::spelling::quoted;
use crate::calendar::Date;
use crate::error::{Problem, Problems};
use crate::money::{amount, counted, dollars};

/// Whether a cell says no more than that its row is a balance: `Beginning Balance`, `Bal. c/f`.
#[inline]
pub(super) fn names_a_balance(cell: &str) -> bool {
    const SIGNS: [&[u8]; 10] =
        [b"bal", b"fwd", b"war", b"b/f", b"c/f", b"net", b"ope", b"ytd", b"rio", b"yea"];
    let could = |w: &[u8]| SIGNS.iter().any(|sign| w.eq_ignore_ascii_case(sign));
    let is_carried = || cell.get(..7).is_some_and(|start| start.eq_ignore_ascii_case("carried"));
    cell.len() <= 60
        && (cell.as_bytes().windows(3).any(could) || is_carried())
        && has_balance_words(cell)
}

#[cold]
fn has_balance_words(cell: &str) -> bool {
    const POINTS: [&str; 23] = [
        "beginning",
        "begin",
        "beg",
        "opening",
        "open",
        "starting",
        "start",
        "initial",
        "ending",
        "end",
        "closing",
        "close",
        "final",
        "forward",
        "fwd",
        "bf",
        "cf",
        "prior",
        "previous",
        "running",
        "ytd",
        "as",
        "at",
    ];
    const OTHERS: [&str; 16] = [
        "of", "for", "the", "period", "month", "year", "fiscal", "fy", "account", "acct",
        "brought", "carried", "current", "new", "ledger", "book",
    ];
    let plain = cell.to_lowercase().replace("/f", "f");
    let words: Vec<&str> =
        plain.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).collect();
    let is_balance = |word: &&str| ["balance", "balances", "bal"].contains(word);
    match words[..] {
        ["balance" | "opening" | "bf" | "cf"]
        | ["brought" | "carried" | "carry", "forward" | "fwd" | "over", ..] => true,
        ["year", "to", "date"]
        | ["ytd"]
        | ["ytd", "through" | "thru" | "to", ..]
        | ["prior", "period" | "periods"]
        | ["period", "activity"] => true,
        ["beginning" | "opening" | "starting" | "ending" | "closing", "balance", ..]
        | ["balance", "forward" | "brought" | "carried", ..] => true,
        ["net", "change" | "activity" | "movement", ref rest @ ..] => {
            rest.iter().all(|word| OTHERS.contains(word))
        }
        _ => {
            words.iter().any(is_balance)
                && words.iter().any(|word| POINTS.contains(word))
                && words
                    .iter()
                    .all(|word| is_balance(word) || POINTS.contains(word) || OTHERS.contains(word))
        }
    }
}

/// What a reader knows of a row before it makes events of it.
pub(super) struct Outline<'r> {
    /// All its amounts together, credits taken from debits.
    pub cents: i128,
    /// The kinds that it may give, as bits; none if it is ignored.
    pub kinds: u64,
    /// Changes where the account does.
    pub section: u64,
    /// Its member, or else its ref.
    pub id: &'r str,
    /// Whether that is a member, or would be if the row had one.
    pub is_member: bool,
    /// Its own date's cell.
    pub date: &'r str,
    /// As [`Row::filled_cells`]; 0 where only the id tells.
    pub filled: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum IdForm {
    Empty,
    Numbered,
    Word,
    Words,
}

impl IdForm {
    #[inline]
    fn of(id: &str) -> Self {
        match id.as_bytes() {
            [] => Self::Empty,
            bytes if bytes.iter().fold(false, |found, &byte| found | (byte == b' ')) => Self::Words,
            bytes if bytes.iter().rev().any(u8::is_ascii_digit) => Self::Numbered,
            _ => Self::Word,
        }
    }
}

/// Rows that follow one another, and what they all have in common.
#[derive(Clone, Copy, Default)]
struct Run {
    rows: u64,
    cents: i128,
    kinds: u64,
    filled: u64,
    id: Option<IdForm>,
}

impl Run {
    #[inline]
    fn add(&mut self, row: &Outline<'_>, id: IdForm) {
        let is_first = self.rows == 0;
        self.filled = if is_first { row.filled } else { self.filled & row.filled };
        self.id = Some(id).filter(|_| is_first || self.id == Some(id));
        (self.rows, self.cents, self.kinds) =
            (self.rows + 1, self.cents + row.cents, self.kinds | row.kinds);
    }
}

/// Follows a file's sums, to find a row that repeats one and is not shaped like the rows in it.
#[derive(Default)]
pub(super) struct Summaries {
    /// Another system's export, in which such rows are to be expected.
    is_export: bool,
    /// Since the last summary, since the section began, and since the file did.
    runs: [Run; 3],
    section: u64,
    section_date: String,
    /// A row that is a closing balance if its section ends with it.
    last_of_section: Option<(u64, String)>,
    strangers: Strangers,
}

/// The rows with no id among rows that have one.
#[derive(Default)]
struct Strangers {
    rows: Vec<Stranger>,
    /// By kinds: how many rows have an id, their largest amount, and whether the id is a member's.
    others: Vec<(u64, u64, i128, bool)>,
}

struct Stranger {
    line: u64,
    cents: i128,
    kinds: u64,
    /// The rows with ids that follow it.
    below: Run,
}

impl Strangers {
    /// More than this are no strangers.
    const MOST: usize = 1_000;

    #[inline]
    fn note(&mut self, line: u64, row: &Outline<'_>, id: IdForm) {
        if row.kinds == 0 || self.rows.len() > Self::MOST {
            return;
        } else if id != IdForm::Numbered {
            return self.rows.push(Stranger {
                line,
                cents: row.cents,
                kinds: row.kinds,
                below: Run::default(),
            });
        }
        match self.others.iter_mut().find(|it| it.0 == row.kinds) {
            Some((_, count, largest, _)) => {
                (*count, *largest) = (*count + 1, row.cents.abs().max(*largest))
            }
            None => self.others.push((row.kinds, 1, row.cents.abs(), row.is_member)),
        }
        self.rows
            .last_mut()
            .filter(|it| it.kinds == row.kinds)
            .into_iter()
            .for_each(|it| it.below.add(row, id));
    }

    /// Each that is the sum of the rows below it, or in an export outweighs them all; and whether that refuses it.
    fn doubts(&self, is_export: bool) -> impl Iterator<Item = (u64, String, bool)> {
        self.rows.iter().filter(|_| self.rows.len() <= Self::MOST).filter_map(move |row| {
            let &(_, count, largest, is_member) = self.others.iter().find(|it| it.0 == row.kinds)?;
            let (shown, id) = (amount(dollars(row.cents.abs())), if is_member { "member" } else { "ref" });
            if row.below.rows > 1 && row.below.cents == row.cents {
                return Some((row.line, format!("{shown} is the sum of the {} below, and this row has no {id}; if it is their total, leave it out", counted(row.below.rows, "row")), is_member || is_export));
            }
            let is_rare = || 2 * self.rows.iter().filter(|it| it.kinds == row.kinds).count() as u64 <= count;
            (is_export && row.cents.abs() > largest && is_rare()).then(|| {
                (row.line, format!("{shown} is more than any row that has a {id}, and this row has none; if it is a balance or a total, leave it out"), is_member)
            })
        })
    }
}

fn dates(cell: &str) -> impl Iterator<Item = Date> {
    let readings = match Written::parse(cell, LAST_SHORT_YEAR) {
        Some(Written::Certain(date)) => [Some(date), None, None],
        Some(Written::Ordered { month_first, day_first, year_first }) => {
            [month_first, day_first, year_first]
        }
        None => [None; 3],
    };
    readings.into_iter().flatten()
}

impl Summaries {
    pub fn of_export() -> Self {
        Self { is_export: true, ..Self::default() }
    }

    /// Whether the row is to be skipped. One that only may be a summary is doubted instead.
    #[inline]
    pub fn skips(&mut self, row: &Row<'_>, outline: &Outline<'_>) -> bool {
        let id = IdForm::of(outline.id);
        if let Some((line, message)) =
            self.last_of_section.take().filter(|_| outline.section != self.section)
        {
            row.doubt(line, message, true);
        }
        if outline.cents != 0
            && self.runs.iter().any(|run| run.cents == outline.cents)
            && let Some(is_skipped) = self.judge(row, outline, id)
        {
            self.runs[0] = Run::default();
            return is_skipped;
        }
        if outline.section != self.section || self.runs[2].rows == 0 {
            (self.section, self.runs[1]) = (outline.section, Run::default());
            if self.is_export {
                outline.date.clone_into(&mut self.section_date);
            }
        }
        self.runs.iter_mut().for_each(|run| run.add(outline, id));
        self.strangers.note(row.line(), outline, id);
        false
    }

    /// `None` if the row is data as far as can be told yet.
    #[cold]
    fn judge(&mut self, row: &Row<'_>, outline: &Outline<'_>, id: IdForm) -> Option<bool> {
        let is_sum = |run: &&Run| run.cents == outline.cents && run.kinds & outline.kinds != 0;
        let says = |run: &Run| {
            format!(
                "{} is the sum of the {} above",
                amount(dollars(run.cents.abs())),
                counted(run.rows, "row")
            )
        };
        let digits = outline.cents.unsigned_abs().to_string().trim_end_matches('0').len();
        let remedy = if self.is_export {
            "give the mapping a [[rule]] with ignore = true for it"
        } else {
            "remove it"
        };
        for run in self.runs.iter().filter(is_sum) {
            let has_other_id = run.id == Some(IdForm::Numbered) && id != IdForm::Numbered
                || run.id > Some(IdForm::Empty) && id == IdForm::Empty;
            let has_gaps = run.filled & !outline.filled != 0;
            let is_labelled = has_other_id && id == IdForm::Words;
            let is_unlike = has_other_id || (has_gaps && id == IdForm::Empty);
            if !((run.rows > 1 && is_unlike)
                || (has_gaps && (is_labelled || (self.is_export && has_other_id))))
            {
                continue;
            }
            if self.is_export && outline.date.is_empty() && (has_gaps || is_labelled) {
                let label = row.cells().next().map_or("", |(_, cell)| cell);
                row.warn(format!("skipped {} as a total: {}", quoted(label), says(run)));
                return Some(true);
            }
            row.doubt(
                row.line(),
                format!(
                    "{}, and this row lacks what they have; if it is their total, {remedy}",
                    says(run)
                ),
                self.is_export || digits > 2 || self.strangers.others.iter().any(|it| it.3),
            );
            return Some(false);
        }
        // Nothing sets it apart, so the sum must be too unlikely for chance.
        let section = &self.runs[1];

        let spans_a_month = || {
            dates(&self.section_date).any(|first| first.day() == 1)
                && dates(outline.date).any(|last| last.plus_days(1).day() == 1)
        };
        let is_alike = outline.section == self.section && section.rows > 1 && is_sum(&section);
        if self.is_export && is_alike && (digits > 3 || (id == IdForm::Empty && spans_a_month())) {
            let message = format!(
                "{}, and it is its account's last; if it is a total or a closing balance, {remedy}, and for any opening balance",
                says(section)
            );
            self.last_of_section = Some((row.line(), message));
        }
        None
    }

    pub fn finish(self, file: &str, problems: &mut Problems) {
        let last = self.last_of_section.map(|(line, message)| (line, message, true));
        for (line, message, refuses) in self.strangers.doubts(self.is_export).chain(last) {
            problems.doubt(Problem::at(file, line, message), refuses);
        }
    }
}

/// Whether a cell can be read as a day at most `days` from `date`; `None` if it is no date.
pub(super) fn is_near(cell: &str, date: Date, days: i32) -> Option<bool> {
    dates(cell).map(|own| own.days_since(date).abs() <= days).reduce(|a, b| a || b)
}
