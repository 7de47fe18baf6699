//! Reads another system's export as events, by the rules of a mapping file.

mod parse;
mod pattern;

pub(super) use parse::read_mapping;
use pattern::Pattern;
use vested_ledger::Hash;

use super::events::{Spellings, checked, kind_named, unknown_kind};
use super::spelling::number::Side;
use super::spelling::quoted;
use super::{Column, Input, ReadOptions, Row, Table};
use crate::calendar::Date;
use crate::error::{Problem, Problems, Result};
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
    theirs: Vec<(String, Use)>,
    columns: Columns,
    constants: Values,
    rules: Vec<Rule>,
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

    pub(super) fn read(
        &self,
        input: &Input,
        options: &ReadOptions,
        problems: &mut Problems,
        each: &mut dyn FnMut(&Entry<'_>) -> Result<()>,
    ) -> Result<()> {
        // Another system's export is seldom in the unit of the actuary's reports.
        if self.options.amounts_in.is_none()
            && options.amounts_in.unwrap_or_default() != Denomination::Dollars
        {
            let message = "the plan's amounts are not in dollars, so the mapping must say what the export's are in; \
                           add amounts_in = \"dollars\", \"thousands\" or \"millions\" under [file]";
            return Err(Problem::in_file(&self.name, message).into());
        }
        let declared = self.declared();
        let mut table = Table::open_foreign(input, options, &declared, problems)?;
        let (mut scratch, mut ignored) = (Scratch::default(), vec![0u64; self.rules.len()]);
        while let Some(row) = table.next_row(problems)? {
            let Some(position) = self.rules.iter().position(|rule| rule.covers(&row)) else {
                row.problem(self.uncovered(&row));
                continue;
            };
            let entries = &self.rules[position].entries;
            ignored[position] += u64::from(entries.is_empty());
            for values in entries {
                if values
                    .amount
                    .is_some_and(|own| entries.len() > 1 && self.has_nothing(&row, own, values))
                {
                    continue;
                }
                match self.entry(&row, values, &mut scratch).and_then(|entry| checked(entry, &row))
                {
                    Some(entry) => each(&entry)?,
                    None => break,
                }
            }
        }
        for (rule, count) in self.rules.iter().zip(ignored).filter(|(_, count)| *count > 0) {
            let rows = money::counted(count, "row");
            let message = format!("ignored {rows} by the rule at {}:{}", self.name, rule.line);
            problems.warn(Problem::in_file(&input.name, message));
        }
        Ok(())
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

    fn uncovered(&self, row: &Row<'_>) -> String {
        let is_tested = |column: &Theirs| {
            self.rules.iter().any(|rule| rule.when.iter().any(|(tested, _)| tested == column))
        };
        let describe =
            |column: Theirs| format!("{} {}", self.theirs[column].0, quoted(row.text(column)));
        let cells: Vec<_> = (0..self.theirs.len()).filter(is_tested).map(describe).collect();
        format!(
            "no rule covers {}; add a [[rule]] to {} that gives it an event, or has ignore = true",
            cells.join(", "),
            self.name
        )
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
            row: 0,
        })
    }

    /// Positive in the event's own direction.
    fn cents(&self, row: &Row<'_>, values: &Values, kind: Option<Kind>) -> Option<Cents> {
        let (cents, positive) = match (values.amount.or(self.columns.amount), self.columns.side) {
            (Some(amount), None) => (row.amount_in(amount, self.unit())?, self.positive),
            (Some(amount), Some(side)) => {
                let named = Side::named(row.filled(side)?);
                let side =
                    named.or_else(|| row.reject(side, "is neither debit nor credit; write D or C"));
                (row.amount_in(amount, self.unit())?, Some(side?))
            }
            (None, _) => {
                let debit = self.columns.debit?;
                let cents = row.debit_less_credit(debit, self.columns.credit?)?;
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
