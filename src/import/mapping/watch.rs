//! What an export shows, as its rows go by, that its mapping does not expect.

use std::hash::BuildHasher;

use super::{Mapping, Minus, Rule, TEXTS, Use, Values};
use crate::calendar::Date;
use crate::error::{Problem, Problems};
use crate::event::{Entry, Kind, Nature, keyword};
use crate::import::Row;
use crate::import::events::Spellings;
use crate::import::spelling::number::Side;
use crate::import::spelling::quoted;
use crate::import::summaries::{Outline, Summaries, is_near, names_a_balance};
use crate::import::table::Title;
use crate::import::written::{Amounts, WrittenTotals};
use crate::money::counted;

/// Whether a column of dates, by its name, gives the very day of a row's money.
fn is_pay_date(key: &str) -> bool {
    const WORDS: [&str; 9] =
        ["pay", "paid", "chk", "check", "cheque", "post", "trans", "txn", "deposit"];
    const OTHERS: [&str; 8] = ["period", "first", "last", "next", "prior", "start", "begin", "end"];
    let has = |words: &[&str]| words.iter().any(|word| key.contains(word));
    ["date", "gldate", "entrydate"].contains(&key) || (has(&WORDS) && !has(&OTHERS))
}

/// Columns that give a day within so many of that.
const PERIOD_DATES: [&str; 10] = [
    "periodend",
    "periodending",
    "periodenddate",
    "payperiodend",
    "payperiodending",
    "payperiodenddate",
    "payperiod",
    "ppe",
    "weekending",
    "rundate",
];
const PERIOD_DAYS: i32 = 20;

/// How many amounts of each sign were seen, and the line of the first negative.
#[derive(Clone, Copy, Default)]
struct Signs {
    positive: u64,
    negative: u64,
    line: u64,
}

impl Signs {
    fn add(&mut self, cents: i128, line: u64) {
        self.positive += u64::from(cents > 0);
        self.negative += u64::from(cents < 0);
        if cents < 0 && self.negative == 1 {
            self.line = line;
        }
    }
}

pub(super) struct Watch<'m> {
    mapping: &'m Mapping,
    summaries: Summaries,
    kinds: Spellings,
    written: WrittenTotals,
    /// Of debits and credits as written,
    sides: [Signs; 2],
    /// and of the contributions and the payments that are made of the rows.
    directions: [Signs; 2],
    /// Each header's days of leeway, if it is a date's.
    leeways: Vec<(String, Option<i32>)>,
    has_refused_date: bool,
}

impl<'m> Watch<'m> {
    pub fn new(mapping: &'m Mapping) -> Self {
        let (kinds, written, sides, directions, leeways) = Default::default();
        Self {
            mapping,
            summaries: Summaries::of_export(),
            kinds,
            written,
            sides,
            directions,
            leeways,
            has_refused_date: false,
        }
    }

    fn amounts(&self, row: &Row<'_>) -> Amounts {
        let (columns, mut amounts) = (&self.mapping.columns, Amounts::default());
        let side = columns.side.and_then(|side| Side::named(row.text(side)));
        for column in
            (0..self.mapping.theirs.len()).filter(|&at| self.mapping.theirs[at].1 == Use::Amount)
        {
            *match side {
                _ if columns.debit == Some(column) => &mut amounts.debits,
                _ if columns.credit == Some(column) => &mut amounts.credits,
                Some(Side::Debit) => &mut amounts.debits,
                Some(Side::Credit) => &mut amounts.credits,
                None => &mut amounts.plain,
            } += i128::from(row.written(column).unwrap_or(0));
        }
        amounts
    }

    /// Whether the row is a balance or a total, which is then reported. `rule` is the one that covers it.
    pub fn skips(&mut self, row: &Row<'_>, rule: Option<&Rule>) -> bool {
        let mapping = self.mapping;
        let kind_of = |entry: &Values| {
            entry
                .event
                .or(mapping.constants.event)
                .filter(|_| entry.event.is_some() || mapping.columns.event.is_none())
        };
        let kinds = rule.map_or(u64::MAX, |rule| {
            rule.entries
                .iter()
                .fold(0, |all, entry| all | kind_of(entry).map_or(u64::MAX, Kind::bit))
        });
        let named_kind = mapping.columns.event.and_then(|column| self.kinds.kind(row.text(column)));
        let kinds =
            named_kind.filter(|_| rule.is_some() && kinds == u64::MAX).map_or(kinds, Kind::bit);
        let is_flow = Kind::flows().chain([Kind::Transfer]).any(|kind| kinds & kind.bit() != 0);
        let tested =
            || rule.into_iter().flat_map(|rule| &rule.when).map(|(column, _)| row.text(*column));
        // A rule that picks such rows by their wording means them to be taken.
        let is_picked = |cell: &str| {
            let mut conditions = rule.into_iter().flat_map(|rule| &rule.when);
            conditions.any(|(column, patterns)| {
                row.text(*column) == cell && !patterns.iter().any(|it| it.matches(""))
            })
        };
        let label = row
            .cells()
            .map(|(_, cell)| cell)
            .find(|cell| is_flow && names_a_balance(cell) && !is_picked(cell));

        let amounts = self.amounts(row);
        let text = |name| {
            TEXTS
                .iter()
                .zip(&mapping.columns.texts)
                .find(|(it, _)| it.0 == name)
                .and_then(|(_, columns)| columns.first())
                .map(|&at| row.text(at))
        };
        let id = text("member").or(text("ref")).unwrap_or_default();
        match label {
            // A system gives no journal number to a balance, so one that has a number may be a payment.
            Some(label) if id.contains(char::is_numeric) && id != label => {
                row.doubt(row.line(), format!("{} reads as a balance; if it is one, give the mapping a [[rule]] with ignore = true for it", quoted(label)), true);
            }
            Some(label) => {
                row.warn(format!(
                    "skipped {}: a balance is no money paid or received",
                    quoted(label)
                ));
                return true;
            }
            None => (),
        }
        self.refuse_cut_debit(row);
        let hasher = foldhash::fast::FixedState::default();
        let credits = if mapping.minus == Some(Minus::Marks(Side::Credit)) {
            amounts.credits
        } else {
            -amounts.credits
        };
        let outline = Outline {
            cents: amounts.plain + amounts.debits + credits,
            kinds: if is_flow { kinds } else { 0 },
            section: tested().fold(hasher.hash_one((kinds, text("category"))), |all, cell| {
                hasher.hash_one((all, cell))
            }),
            id,
            is_member: text("member").is_some(),
            date: mapping.columns.date.map_or("", |column| row.text(column)),
            filled: row.filled_cells(),
        };
        if self.summaries.skips(row, &outline) {
            return true;
        }
        self.written.add_row(amounts, kinds != 0);
        self.sides[0].add(amounts.debits, row.line());
        self.sides[1].add(amounts.credits, row.line());
        false
    }

    /// An unquoted `1,200.50` fills both of a pair of columns, of which a row uses one.
    fn refuse_cut_debit(&self, row: &Row<'_>) {
        let Some((debit, credit)) = self.mapping.columns.debit.zip(self.mapping.columns.credit)
        else {
            return;
        };
        let [thousands, rest] = [debit, credit].map(|column| row.text(column));
        let is_whole = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        let units = rest.split('.').next().unwrap_or_default();
        if (1..=3).contains(&thousands.len())
            && !thousands.starts_with('0')
            && units.len() == 3
            && is_whole(thousands)
            && is_whole(units)
        {
            row.problem(format!("\"{thousands},{rest}\" could be one debit, or a debit and a credit; put one amount in quotes, or write the debit with its cents"));
        }
    }

    /// A title such as `Pay date 02/28/2025` must agree with the mapping's date too.
    pub fn check_titles(&self, titles: &[Title], file: &str, problems: &mut Problems) {
        let mapping = self.mapping;
        let Some(date) = mapping
            .constants
            .date
            .filter(|_| mapping.columns.date.is_none() && !mapping.ignores_other_dates)
        else {
            return;
        };
        for title in titles {
            let text = title.cells.join(" ");
            let agrees = text
                .split_whitespace()
                .filter_map(|word| is_near(word, date, PERIOD_DAYS))
                .reduce(|a, b| a || b);
            if agrees == Some(false)
                && keyword(&text).contains("pay")
                && !mapping
                    .rules
                    .iter()
                    .flat_map(|rule| &rule.entries)
                    .any(|entry| entry.date.is_some())
            {
                let message = format!(
                    "the title says {}, but {} dates the rows {date}; correct the mapping's date, or add other_dates = \"ignore\" under [file]",
                    quoted(text.trim()),
                    mapping.name
                );
                problems.push(Problem::at(file, title.line, message));
            }
        }
    }

    /// `is_constant` if the event's date is the mapping's, and not the row's.
    pub fn note(&mut self, row: &Row<'_>, entry: &Entry<'_>, is_constant: bool) {
        match (entry.kind, entry.kind.nature()) {
            (Kind::MemberContribution | Kind::EmployerContribution, _) => {
                self.directions[0].add(entry.cents.into(), row.line())
            }
            (_, Nature::Outflow) => self.directions[1].add(entry.cents.into(), row.line()),
            _ => (),
        }
        if is_constant
            && entry.kind.is_flow()
            && !self.mapping.ignores_other_dates
            && !self.has_refused_date
        {
            self.check_date(row, entry.date);
        }
    }

    fn check_date(&mut self, row: &Row<'_>, date: Date) {
        let mut contrary = None;
        for (name, cell) in row.cells() {
            let known = self.leeways.iter().position(|(it, _)| it == name).unwrap_or_else(|| {
                let key = keyword(name);
                let leeway = is_pay_date(&key)
                    .then_some(0)
                    .or(PERIOD_DATES.contains(&key.as_str()).then_some(PERIOD_DAYS));
                self.leeways.push((name.into(), leeway));
                self.leeways.len() - 1
            });
            match self.leeways[known].1.and_then(|days| Some((is_near(cell, date, days)?, days))) {
                Some((true, 0)) => return,
                Some((false, _)) => contrary = contrary.or(Some((name, cell))),
                _ => (),
            }
        }
        if let Some((name, cell)) = contrary {
            self.has_refused_date = true;
            row.problem(format!(
                "{} is {}, but {} dates this row {date}; give date = {name:?} under [columns], or correct the mapping's date. If its date is \
                right all the same, add other_dates = \"ignore\" under [file]",
                quoted(name), quoted(cell), self.mapping.name
            ));
        }
    }

    pub fn finish(self, file: &str, problems: &mut Problems) -> WrittenTotals {
        let mapping = self.mapping;
        for (signs, side) in self.sides.iter().zip(["debit", "credit"]) {
            if mapping.minus.is_none() && signs.negative > 0 && signs.negative >= signs.positive {
                problems.push(Problem::at(file, signs.line, format!(
                    "{} negative, from this one on. If the export writes every {side} so, add minus = \"{side}\" under [file] in {}; if a minus \
                    undoes an entry, add minus = \"reversal\"",
                    counted(signs.negative, side) + if signs.negative == 1 { " is" } else { " are" }, mapping.name
                )));
            }
        }
        let has_sides = mapping.columns.debit.is_some() || mapping.columns.side.is_some();
        for (own, other, what) in [(0, 1, "contribution"), (1, 0, "payment")]
            .map(|(a, b, what)| (self.directions[a], self.directions[b], what))
        {
            let is_one_column = other.positive > 0 && other.negative == 0
                || (what == "contribution" && own.negative > 1);
            if !has_sides
                && mapping.minus.is_none()
                && own.negative > 0
                && own.positive == 0
                && is_one_column
            {
                problems.doubt(Problem::at(file, own.line, format!(
                    "every {what} is negative, from this one on; if the sign only shows the side, give positive = \"debit\" or \"credit\" under \
                    [file] in {}, or negate = true in the rule", mapping.name )), true);
            }
        }
        self.summaries.finish(file, problems);
        self.written
    }
}
