//! Reads another system's export as events, by the rules of a mapping file.

mod parse;
mod pattern;
mod read;
mod rule_index;
mod watch;

pub(super) use parse::read_mapping;
use pattern::Pattern;
use vested_ledger::Hash;

use super::events::{Spellings, kind_named, unknown_kind};
use super::spelling::number::Side;

use super::{Column, ReadOptions, Row};
use crate::calendar::Date;

use crate::event::{Entry, Kind, Nature};
use crate::money::{self, Cents};
use crate::plan::Denomination;

/// A position among the export's columns that the mapping names.
type Theirs = usize;

pub(crate) struct Mapping {
    /// The mapping file's, for the commit to record.
    pub name: String,
    pub hash: Hash,
    /// What it says of the export's sheet, date order, decimal mark and encoding.
    pub(super) options: ReadOptions,
    /// The side that a positive amount is on; `None` where it is the event's own direction.
    positive: Option<Side>,
    minus: Option<Minus>,
    /// Whether its constant date holds even where a column gives another.
    ignores_other_dates: bool,
    theirs: Vec<(String, Use)>,
    columns: Columns,
    constants: Values,
    rules: Vec<Rule>,
}

/// What the mapping says that a minus sign in a debit or credit column means.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Minus {
    /// This side is always written with one.
    Marks(Side),
    Reversal,
}

/// How one of their columns is read. The greater wins where a column has two uses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Use {
    Text,
    Id,
    Date,
    Amount,
}

#[derive(Default)]
struct Columns {
    date: Option<Theirs>,
    event: Option<Theirs>,
    amount: Option<Theirs>,
    debit: Option<Theirs>,
    credit: Option<Theirs>,
    /// Says `D` or `C` of an unsigned amount.
    side: Option<Theirs>,
    fiscal_year: Option<Theirs>,
    /// The columns that are joined into each of [`TEXTS`].
    texts: [Vec<Theirs>; TEXTS.len()],
}

/// Our text columns, and what stands between the parts of each.
const TEXTS: [(&str, &str); 7] = [
    ("category", ":"),
    ("member", "-"),
    ("ref", "-"),
    ("memo", " "),
    ("account", "-"),
    ("employer", "-"),
    ("to_account", "-"),
];

/// What a rule, or `[constants]`, says of an event.
#[derive(Default)]
struct Values {
    date: Option<Date>,
    event: Option<Kind>,
    fiscal_year: Option<i32>,
    texts: [Option<String>; TEXTS.len()],
    amount: Option<Theirs>,
    negate: Option<bool>,
}

struct Rule {
    line: u64,
    /// Every column must match one of its patterns.
    when: Vec<(Theirs, Vec<Pattern>)>,
    /// None, for rows to ignore.
    entries: Vec<Values>,
}

/// Kept from row to row, so that none allocates.
#[derive(Default)]
struct Scratch {
    kinds: Spellings,
    texts: [String; TEXTS.len()],
}

impl Mapping {
    pub(super) fn declared(&self) -> Vec<Column<'_>> {
        let columns = self.theirs.iter().map(|(name, used)| match (used, self.positive) {
            (Use::Text, _) => Column::text(name),
            (Use::Id, _) => Column::id(name),
            (Use::Date, _) => Column::date(name),
            (Use::Amount, None) => Column::amount(name),
            (Use::Amount, Some(side)) => Column::amount(name).positive(side),
        });
        columns.map(Column::required).collect()
    }

    fn unit(&self) -> Denomination {
        self.options.amounts_in.unwrap_or_default()
    }

    /// A row that is split has nothing for some of its columns. But a stated value of zero says something.
    fn has_nothing(&self, row: &Row<'_>, column: Theirs, values: &Values) -> bool {
        let kind = values
            .event
            .or_else(|| kind_named(row.text(self.columns.event?)))
            .or(self.constants.event);
        let cents =
            row.optional(column, |row, column| row.amount_in(column, self.unit())).flatten();
        cents.is_none_or(|cents| cents == 0 && !kind.is_some_and(Kind::is_stated))
    }

    /// Each value is the rule's, or else the row's, or else the constant.
    fn entry<'s>(
        &self,
        row: &Row<'_>,
        values: &Values,
        scratch: &'s mut Scratch,
    ) -> Option<Entry<'s>> {
        let (columns, constants) = (&self.columns, &self.constants);
        let is_filled = |column: &Theirs| !row.text(*column).is_empty();
        let date = match columns.date.filter(|column| is_filled(column) || constants.date.is_none())
        {
            Some(column) if values.date.is_none() => row.date(column),
            _ => values.date.or(constants.date),
        };
        let kind =
            match columns.event.filter(|column| is_filled(column) || constants.event.is_none()) {
                Some(column) if values.event.is_none() => row.filled(column).and_then(|name| {
                    scratch.kinds.kind(name).or_else(|| row.reject(column, &unknown_kind(name)))
                }),
                _ => values.event.or(constants.event),
            };
        let fiscal_year = match columns.fiscal_year.filter(is_filled) {
            Some(column) if values.fiscal_year.is_none() => row.fiscal_year(column).map(Some),
            _ => Some(values.fiscal_year.or(constants.fiscal_year)),
        };
        let cents = self.cents(row, values, kind);
        for (field, text) in scratch.texts.iter_mut().enumerate() {
            text.clear();
            for &column in columns.texts[field].iter().filter(|column| is_filled(column)) {
                text.push_str(if text.is_empty() { "" } else { TEXTS[field].1 });
                text.push_str(if TEXTS[field].0 == "memo" {
                    row.text(column)
                } else {
                    row.id(column)?
                });
            }
            let constant = constants.texts[field].as_ref().filter(|_| text.is_empty());
            if let Some(stated) = values.texts[field].as_ref().or(constant) {
                text.clone_from(stated);
            }
        }
        let [category, member, reference, memo, account, employer, to_account] = &scratch.texts;
        let (date, kind, cents, fiscal_year) = (date?, kind?, cents?, fiscal_year?);
        Some(Entry {
            date,
            kind,
            cents,
            fiscal_year,
            category,
            member,
            reference,
            memo,
            account,
            employer,
            to_account,
            row: row.number(),
        })
    }

    /// -1 if the export writes every amount of this side with a minus.
    fn sign_of(&self, side: Side) -> Cents {
        if self.minus == Some(Minus::Marks(side)) { -1 } else { 1 }
    }

    /// Positive in the event's own direction.
    fn cents(&self, row: &Row<'_>, values: &Values, kind: Option<Kind>) -> Option<Cents> {
        let (cents, positive) = match (values.amount.or(self.columns.amount), self.columns.side) {
            (Some(amount), None) => (row.amount_in(amount, self.unit())?, self.positive),
            (Some(amount), Some(side)) => {
                let named = Side::named(row.filled(side)?);
                let side =
                    named.or_else(|| row.reject(side, "is neither debit nor credit; write D or C"));
                (row.amount_in(amount, self.unit())? * self.sign_of(side?), side)
            }
            (None, _) => {
                let (debit, credit) = (self.columns.debit?, self.columns.credit?);
                let signed = |column, side| row.written(column).unwrap_or(0) * self.sign_of(side);
                // This reports the cells that cannot be read.
                row.debit_less_credit(debit, credit)?;
                let cents = signed(debit, Side::Debit) - signed(credit, Side::Credit);
                let cents = match self.unit() {
                    Denomination::Dollars => cents,
                    unit => row.in_cents(debit, money::dollars(cents), unit)?,
                };
                (cents, Some(Side::Debit))
            }
        };

        let kind = kind?;
        let is_opposite = match (positive, natural_side(kind)) {
            (None, _) => false,
            (Some(positive), Some(natural)) => positive != natural,
            (Some(_), None) => {
                row.problem(format!("{kind} is neither a debit nor a credit; record it from a file with a plain amount column"));
                return None;
            }
        };
        let negate = values.negate.or(self.constants.negate).unwrap_or(false);
        Some(if is_opposite != negate { -cents } else { cents })
    }
}

/// The side of its own account on which a general ledger books an event.
fn natural_side(kind: Kind) -> Option<Side> {
    match (kind.nature(), kind) {
        (Nature::Inflow, _) | (_, Kind::StatementPayable | Kind::Appropriation) => {
            Some(Side::Credit)
        }
        (Nature::Certified | Nature::Internal, _) => None,
        _ => Some(Side::Debit),
    }
}

impl Rule {
    fn covers(&self, row: &Row<'_>) -> bool {
        self.when.iter().all(|(column, patterns)| {
            let cell = row.text(*column);
            patterns.iter().any(|pattern| pattern.matches(cell))
        })
    }
}
