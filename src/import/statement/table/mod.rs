//! A statement saved as CSV or as a workbook.

mod account;
mod balance_rows;

use super::columns::{
    self, ACCOUNT, AMOUNT, BALANCE, BANK_ID, CHECK, COLUMNS, CREDIT, CURRENCY, DATE, DEBIT,
    DESCRIPTION, EXTRAS, MEMO, REFERENCE, SIDE, STATUS, TYPE,
};
use account::{Account, Draft, Signs};
use balance_rows::{Label, date_in, stated_balance};
use foldhash::HashMap;

use super::directions::Cue;
use super::mapping::{Meaning, StatementMapping};
use super::model::{StatedBalance, Statement, StatementLine};
use super::words::{self, Status};
use crate::error::{Error, Problem, Problems, Result};
use crate::import::spelling::number::{Numeral, Side};
use crate::import::spelling::{date, quoted};
use crate::import::{Column, Input, ReadOptions, Row, Table};

const MAX_ACCOUNTS: usize = 10_000;
const MAPPING_HINT: &str = "; or say where the columns are with --map";

pub(super) fn read(
    input: &Input,
    options: &ReadOptions,
    mapping: Option<&StatementMapping>,
    problems: &mut Problems,
) -> Result<Vec<Statement>> {
    let mut declared = mapping.map_or_else(|| COLUMNS.to_vec(), mapped_columns);
    let width = declared.len();
    let mut table = match mapping {
        Some(_) => Table::open_foreign(input, options, &declared, problems)?,
        None => open_by_usual_names(input, options, &mut declared, problems)?,
    };
    let signs = match mapping.and_then(|it| it.positive) {
        _ if table.has(DEBIT) && table.has(CREDIT) => Signs::TwoColumns,
        _ if !table.has(AMOUNT) => {
            let message = "no column \"amount\", nor both \"debit\" and \"credit\"; rename the statement's own to those";
            return Err(Problem::at(
                &input.name,
                table.header_line(),
                message.to_owned() + MAPPING_HINT,
            )
            .into());
        }
        Some(side) => Signs::Stated(side),
        None => Signs::Unknown,
    };
    let titles = read_titles(&table, options, &input.name, problems);
    // With no balances to keep apart, several accounts can be reconciled as one.
    let splits = mapping.is_some() || table.has(BALANCE);
    let reader = RowReader { mapping, signs, width };
    let (mut accounts, mut positions, mut at) = (vec![Account::default()], HashMap::default(), 0);
    let mut warnings = Vec::new();
    accounts[0].titles = titles;
    while let Some(row) = table.next_row(problems)? {
        if let id @ [_, ..] = row.text(ACCOUNT).as_bytes() {
            let count = positions.len();
            let position = *positions.entry(id.to_vec()).or_insert(count);
            at = if splits { position } else { 0 };
            if at == MAX_ACCOUNTS {
                return Err(input.fault("has more than 10,000 accounts, which is the limit; check which column is the account's"));
            }
            accounts.resize_with(accounts.len().max(at + 1), Account::default);
            if position == count {
                accounts[at].id = (at == position).then(|| row.text(ACCOUNT).into());
            }
        }
        let account = &mut accounts[at];
        if let Some(said) = reader.not_posted(&row) {
            let amount = [AMOUNT, DEBIT, CREDIT].map(|column| row.text(column)).concat();
            let message =
                format!("left out a line of {}, as it is marked {}", quoted(&amount), quoted(said));
            warnings.push(Problem::at(&input.name, row.line(), message));
            continue;
        }
        note_currency(&row, account);
        let texts =
            [DATE, REFERENCE, CHECK, TYPE, MEMO].into_iter().chain(DESCRIPTION..reader.width);
        let Some(label) = texts.clone().find_map(|column| Label::of(row.text(column))) else {
            reader.draft(&row).into_iter().for_each(|draft| account.add_line(draft));
            continue;
        };
        let is_dated = date::is_date(row.text(DATE));
        let has_amount = [AMOUNT, DEBIT, CREDIT].iter().any(|&it| !row.text(it).is_empty());
        let payment = (is_dated && has_amount).then(|| reader.draft(&row)).flatten();
        let payment = match payment.filter(|draft| draft.line.cents != 0) {
            Some(draft)
                if draft.line.balance.is_some_and(|it| it.abs() != draft.line.cents.abs()) =>
            {
                account.add_line(draft);
                continue;
            }
            payment => payment.filter(|draft| draft.line.balance.is_none()),
        };
        let cells: Vec<_> = texts
            .chain([AMOUNT, DEBIT, CREDIT, BALANCE])
            .map(|it| row.text(it).to_owned())
            .collect();
        let (line, date) = (row.line(), is_dated.then(|| row.date(DATE)).flatten());
        let cells: Vec<_> = cells.iter().map(String::as_str).collect();
        let is_doubtful = label.is_doubtful && payment.is_some();
        let is_borne_out =
            stated_balance(&table, &cells, line, problems).is_some_and(|(end, it)| {
                let balance = StatedBalance { date: date.or(it.date), ..it };
                account.add_balance(end, balance, payment.map(|draft| (draft, is_doubtful)))
            });
        if is_borne_out || !is_doubtful {
            table.leave_out_of_totals();
        }
    }
    warnings.into_iter().for_each(|warning| problems.warn(warning));
    if accounts.len() > 1 && !std::mem::take(&mut accounts[0].titles).is_empty() {
        let message = "ignored the balances above the table, as it has several accounts";
        problems.warn(Problem::in_file(&input.name, message));
    }
    Ok(accounts.into_iter().map(|account| account.finish(signs, &input.name, problems)).collect())
}

fn mapped_columns(mapping: &StatementMapping) -> Vec<Column<'_>> {
    let column = |(position, name)| match columns::named(position, name) {
        column if name.is_empty() => column,
        column => column.required(),
    };
    mapping.names.iter().map(String::as_str).enumerate().map(column).collect()
}

/// A header that is at fault is tried again without the columns that can be spared.
fn open_by_usual_names<'a>(
    input: &'a Input,
    options: &ReadOptions,
    declared: &'a mut [Column<'a>],
    problems: &mut Problems,
) -> Result<Table<'a>> {
    let mut trial = Problems::default();
    match Table::open(input, options, &COLUMNS, &mut trial) {
        Ok(table) if trial.is_empty() => {
            trial.warnings.into_iter().for_each(|warning| problems.warn(warning));
            Ok(table)
        }
        Ok(_) => {
            EXTRAS.for_each(|position| declared[position] = columns::named(position, ""));
            Table::open(input, options, declared, problems)
        }
        Err(mut error) => {
            if let Error::Input { problems, .. } = &mut error
                && matches!(Table::fits(input, options, &COLUMNS), Ok(false))
            {
                let at_header = problems.iter_mut().filter(|it| it.line.is_some());
                at_header.for_each(|it| it.message += MAPPING_HINT);
            }
            Err(error)
        }
    }
}

fn read_titles(
    table: &Table<'_>,
    options: &ReadOptions,
    file: &str,
    problems: &mut Problems,
) -> Vec<(balance_rows::End, StatedBalance)> {
    // The closing date may be the only one that shows the order of the opening one.
    for title in table.titles() {
        for date in title.cells.iter().filter_map(|cell| date_in(cell)) {
            table.loose_date(date, title.line, &mut Problems::default());
        }
    }
    let mut balances = Vec::new();
    for title in table.titles() {
        let cells: Vec<&str> = title.cells.iter().flat_map(|cell| cell.splitn(2, ": ")).collect();
        let balance = stated_balance(table, &cells, title.line, problems);
        balances.extend(balance);
        // With no header to go by, a first line whose date is mistyped looks like a title.
        if let Some(cell) = options.numbered_by_date.and_then(|at| title.cells.get(at))
            && balance.is_none()
            && cell.starts_with(|c: char| c.is_ascii_digit())
            && title.cells.iter().any(|other| other != cell && Numeral::parse(other).is_some())
        {
            let message =
                format!("date {} is not a date; correct it, or remove the row", quoted(cell));
            problems.push(Problem::at(file, title.line, message));
        }
    }
    balances
}

fn note_currency(row: &Row<'_>, account: &mut Account) {
    let currency = row.text(CURRENCY).to_uppercase();
    if !currency.is_empty() && *account.currency.get_or_insert_with(|| currency.clone()) != currency
    {
        let reason = "is not that of the lines above; give each currency a file of its own, or if the amounts are all in one, give --map without this column";
        row.reject::<()>(CURRENCY, reason);
    }
}

/// With a plus sign or `CR`. The plus in `9E+3` is no sign of the amount.
fn is_marked_as_credit(amount: &str) -> bool {
    let digits = |c: char| c.is_ascii_digit();
    let ends = [amount.split(digits).next(), amount.rsplit(digits).next()];
    ends.into_iter().flatten().any(|end| end.contains('+') || end.to_lowercase().contains("cr"))
}

struct RowReader<'m> {
    mapping: Option<&'m StatementMapping>,
    signs: Signs,
    /// How many columns are declared.
    width: usize,
}

impl RowReader<'_> {
    fn meaning(&self, text: &str) -> Option<Meaning> {
        self.mapping?.meaning(text)
    }

    fn status(&self, text: &str) -> Option<Status> {
        match self.meaning(text) {
            Some(Meaning::Skip) => Some(Status::NotPosted),
            Some(_) => Some(Status::Posted),
            None => words::status(text),
        }
    }

    /// The words that say that the row has not moved the balance.
    fn not_posted<'r>(&self, row: &Row<'r>) -> Option<&'r str> {
        let has_balance = || Numeral::parse(row.text(BALANCE)).is_some();
        let says_so = |&column: &usize| match (column, row.text(column)) {
            (STATUS, text) => self.status(text) == Some(Status::NotPosted),
            (TYPE | SIDE, text) if self.meaning(text).is_some() => {
                self.meaning(text) == Some(Meaning::Skip)
            }
            (DESCRIPTION, text) => {
                words::starts_with_pending(text) && !has_balance() && row.text(STATUS).is_empty()
            }
            (_, text) => words::starts_with_pending(text),
        };
        [STATUS, TYPE, SIDE, DATE, BALANCE, DESCRIPTION]
            .into_iter()
            .find(says_so)
            .map(|it| row.text(it))
    }

    fn cue(&self, row: &Row<'_>) -> Cue {
        let words =
            [SIDE, TYPE].map(|column| row.text(column)).into_iter().find(|it| !it.is_empty());
        let words = words.unwrap_or_default();
        let written = row.text(AMOUNT);
        let side = match self.meaning(words) {
            _ if is_marked_as_credit(written) => {
                return Cue { side: Some(Side::Credit), words: written.into() };
            }
            _ if words.is_empty() && self.mapping.is_none() => None,
            Some(Meaning::Moves(side)) => Some(side),
            _ => words::direction(words),
        };
        Cue { side, words: words.into() }
    }

    fn draft(&self, row: &Row<'_>) -> Option<Draft> {
        let date = row.date(DATE);
        let cents = match self.signs {
            Signs::TwoColumns => row.debit_less_credit(DEBIT, CREDIT).map(|net| -net),
            _ => row.amount(AMOUNT),
        };
        let (reference, check) = (row.id(REFERENCE), row.id(CHECK));
        let balance = row.optional(BALANCE, Row::amount)?;
        let remedy =
            "remove the row if no money moved, or give --map with the word as posted or skip";
        let is_return = match self.status(row.text(STATUS)) {
            Some(Status::Returned) if balance.is_none() => row.reject(
                STATUS,
                &format!("could mark a return, or a payment that was undone, and no running balance shows which; {remedy}"),
            )?,
            Some(status) => status == Status::Returned,
            None => row.reject(STATUS, &format!("is unknown; {remedy}"))?,
        };
        // A program that took the column for numbers may have given it decimals.
        let check = Some(check?)
            .map(|it| it.strip_suffix(".0").or(it.strip_suffix(".00")).unwrap_or(it))
            .filter(|it| it.bytes().any(|byte| byte != b'0'));
        let parts = (DESCRIPTION..self.width).map(|column| row.text(column));
        let described = parts.filter(|it| !it.is_empty()).collect::<Vec<_>>().join(" ");
        let line = StatementLine {
            reference: check.or(reference)?.into(),
            check_number: check.and_then(words::check_number),
            bank_reference: row.text(BANK_ID).into(),
            is_return,
            description: if described.is_empty() { row.text(MEMO).into() } else { described },
            balance,
            ..StatementLine::new(row.line(), date?, cents?)
        };
        let debit = match self.signs {
            Signs::TwoColumns => row.optional(DEBIT, Row::amount).flatten().unwrap_or(0),
            _ => 0,
        };
        let (kind, memo) = (row.text(TYPE).into(), row.text(MEMO).into());
        Some(Draft { line, cue: self.cue(row), kind, memo, debit })
    }
}
