//! A statement saved as CSV or as a workbook.

use super::model::{StatedBalance, Statement, StatementLine};
use crate::error::{Problem, Problems, Result};
use crate::event::keyword;
use crate::import::spelling::date;
use crate::import::spelling::number::{Numeral, Side};
use crate::import::{Column, Input, ReadOptions, Row, Table};

const COLUMNS: [Column<'_>; 8] = [
    Column::date("date")
        .or(&[
            "posting date",
            "post date",
            "posted date",
            "date posted",
            "booking date",
            "settlement date",
            "settle date",
            "transaction date",
            "value date",
            "effective date",
            "trade date",
        ])
        .required(),
    Column::amount("amount")
        .or(&["net amount", "transaction amount", "net cash"])
        .positive(Side::Credit),
    Column::amount("debit")
        .or(&[
            "debits",
            "debit amount",
            "withdrawal",
            "withdrawals",
            "withdrawal amount",
            "paid out",
            "money out",
            "payments",
            "disbursements",
        ])
        .positive(Side::Debit),
    Column::amount("credit")
        .or(&[
            "credits",
            "credit amount",
            "deposit",
            "deposits",
            "deposit amount",
            "paid in",
            "money in",
            "receipts",
        ])
        .positive(Side::Credit),
    Column::id("ref").or(&[
        "reference",
        "check number",
        "check no",
        "check",
        "cheque number",
        "cheque no",
        "cheque",
        "check or slip no",
        "customer reference",
        "reference number",
        "reference no",
        "ref no",
        "serial number",
    ]),
    Column::text("description").or(&[
        "memo",
        "narrative",
        "transaction description",
        "payee",
        "particulars",
        "details",
    ]),
    Column::balance("balance")
        .or(&["running balance", "running bal", "ledger balance"])
        .positive(Side::Credit),
    Column::text("side").or(&[
        "dr cr",
        "cr dr",
        "debit credit",
        "credit debit",
        "d c",
        "credit debit indicator",
        "type",
        "transaction type",
    ]),
];
pub(in crate::import) const USUAL_COLUMNS: [Column<'_>; 5] =
    [COLUMNS[DATE], COLUMNS[DESCRIPTION], COLUMNS[REFERENCE], COLUMNS[AMOUNT], COLUMNS[BALANCE]];
const DATE: usize = 0;
const AMOUNT: usize = 1;
const DEBIT: usize = 2;
const CREDIT: usize = 3;
const REFERENCE: usize = 4;
const DESCRIPTION: usize = 5;
const BALANCE: usize = 6;
const SIDE: usize = 7;

#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    Opening,
    Closing,
}

impl End {
    fn named(cell: &str) -> Option<Self> {
        const OPENING: [&str; 6] = [
            "opening",
            "beginning",
            "starting",
            "previous",
            "balanceforward",
            "balancebroughtforward",
        ];
        const CLOSING: [&str; 4] = ["closing", "ending", "newbalance", "balancecarriedforward"];
        cell.as_bytes().windows(7).find(|word| word.eq_ignore_ascii_case(b"balance"))?;
        let words = keyword(cell);
        let starts = |names: &[&str]| names.iter().any(|name| words.starts_with(name));
        // "Opening balance adjustment" is money moving, and an available balance is not the ledger's.
        let rest = words.rsplit("balance").next()?.trim_end_matches(|c: char| c.is_ascii_digit());
        let is_bare = ["", "forward", "broughtforward", "carriedforward", "usd"].contains(&rest);
        let is_dated = ["as", "at", "on"].iter().any(|word| rest.starts_with(word));
        match (is_bare || is_dated) && !words.contains("available") {
            true if starts(&OPENING) => Some(Self::Opening),
            true if starts(&CLOSING) => Some(Self::Closing),
            _ => None,
        }
    }
}

impl Statement {
    /// Of several pages' balances, the earliest opens the statement and the latest closes it.
    fn note(&mut self, end: End, balance: StatedBalance) {
        let order =
            |kept: StatedBalance| balance.date.zip(kept.date).map(|(new, old)| new.cmp(&old));
        match end {
            End::Opening
                if self.opening.is_none_or(|kept| order(kept).is_some_and(|o| o.is_lt())) =>
            {
                self.opening = Some(balance);
            }
            End::Closing
                if self.closing.is_none_or(|kept| order(kept).is_none_or(|o| o.is_ge())) =>
            {
                self.closing = Some(balance);
            }
            _ => {}
        }
    }
}

pub(super) fn read(
    input: &Input,
    options: &ReadOptions,
    problems: &mut Problems,
) -> Result<Statement> {
    let mut table = Table::open(input, options, &COLUMNS, problems)?;
    let has_sides = table.has(DEBIT) && table.has(CREDIT);
    if !has_sides && !table.has(AMOUNT) {
        let message = "no column \"amount\", nor both \"debit\" and \"credit\"; rename the statement's own to those";
        return Err(Problem::at(&input.name, table.header_line(), message).into());
    }
    let (mut statement, mut sides, mut debits) = (Statement::default(), Vec::new(), Vec::new());
    // The closing date may be the only one that shows the order of the opening one.
    for title in table.titles() {
        for date in title.cells.iter().filter_map(|cell| date_in(cell)) {
            table.loose_date(date, title.line, &mut Problems::default());
        }
    }
    for title in table.titles() {
        let cells: Vec<&str> = title.cells.iter().flat_map(|cell| cell.splitn(2, ": ")).collect();
        if let Some((end, balance)) = stated_balance(&table, &cells, title.line, problems) {
            statement.note(end, balance);
        }
    }
    while let Some(row) = table.next_row(problems)? {
        if [DATE, REFERENCE, DESCRIPTION]
            .iter()
            .any(|&column| End::named(row.text(column)).is_some())
        {
            let declared = [DATE, REFERENCE, DESCRIPTION, AMOUNT, DEBIT, CREDIT, BALANCE];
            let (cells, line) = (declared.map(|column| row.text(column).to_owned()), row.line());
            let date = date::is_date(row.text(DATE)).then(|| row.date(DATE)).flatten();
            table.leave_out_of_totals();
            if let Some((end, balance)) =
                stated_balance(&table, &cells.each_ref().map(String::as_str), line, problems)
            {
                statement.note(end, StatedBalance { date: date.or(balance.date), ..balance });
            }
        } else if let Some(line) = statement_line(&row, has_sides) {
            sides.push(Side::named(row.text(SIDE)));
            debits.push(row.optional(DEBIT, Row::amount).flatten().unwrap_or(0));
            statement.lines.push(line);
        }
    }
    // Some banks put a minus sign on every withdrawal, although it has a column of its own.
    if has_sides && debits.iter().all(|&debit| debit <= 0) {
        statement.lines.iter_mut().zip(debits).for_each(|(line, debit)| line.cents += 2 * debit);
    }
    // Some banks leave amounts unsigned, and say beside each which way it went.
    let is_unsigned = !has_sides && statement.lines.iter().all(|line| line.cents >= 0);
    if is_unsigned && sides.contains(&Some(Side::Debit)) {
        for (line, side) in statement.lines.iter_mut().zip(sides) {
            match side {
                Some(Side::Debit) => line.cents = -line.cents,
                Some(Side::Credit) => {}
                None => problems.push(Problem::at(
                    &input.name,
                    line.line,
                    "the amounts have no signs, and this line's type is neither debit nor credit; write one of those",
                )),
            }
        }
    }
    problems.check()?;
    Ok(statement)
}

/// A row that names a balance: its last number is the amount.
fn stated_balance(
    table: &Table<'_>,
    cells: &[&str],
    line: u64,
    problems: &mut Problems,
) -> Option<(End, StatedBalance)> {
    let end = cells.iter().find_map(|cell| End::named(cell))?;
    let amount = cells.iter().rfind(|cell| Numeral::parse(cell).is_some())?;
    let cents = table.loose_amount(BALANCE, amount, line, problems)?;
    let written = cells.iter().find_map(|cell| date_in(cell));
    let date = written.and_then(|text| table.loose_date(text, line, problems));
    Some((end, StatedBalance { cents, date }))
}

/// A balance's date has a cell of its own, or ends its label: "Ending balance as of 1/31/2022".
fn date_in(cell: &str) -> Option<&str> {
    let is_label = End::named(cell).is_some();
    let later_words = cell.match_indices(' ').filter(|_| is_label).map(|(at, _)| &cell[at + 1..]);
    let mut endings =
        std::iter::once(cell).chain(later_words).map(|text| text.trim().trim_end_matches(':'));
    endings.find(|text| Numeral::parse(text).is_none() && date::is_date(text))
}

fn statement_line(row: &Row<'_>, has_sides: bool) -> Option<StatementLine> {
    let date = row.date(DATE);
    let cents = if has_sides {
        row.debit_less_credit(DEBIT, CREDIT).map(|net| -net)
    } else {
        row.amount(AMOUNT)
    };
    let (reference, balance) = (row.id(REFERENCE), row.optional(BALANCE, Row::amount));
    Some(StatementLine {
        reference: reference?.into(),
        description: row.text(DESCRIPTION).into(),
        balance: balance?,
        ..StatementLine::new(row.line(), date?, cents?)
    })
}
