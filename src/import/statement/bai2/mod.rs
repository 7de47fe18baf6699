//! BAI2: a file of groups, each of one day, of accounts, of transactions. Each of the three ends
//! with a count and a total of what is in it.

mod records;

use foldhash::HashMap;
use records::{Record, records};

use super::bank_file::{BankFile, filled, imbalance, shown};
use super::model::{StatedBalance, Statement, StatementLine};
use super::words;
use crate::calendar::Date;
use crate::error::Result;
use crate::import::spelling::quoted;
use crate::money::{Cents, MAX_CENTS};

const OPENING_LEDGER: u16 = 10;
const CLOSING_LEDGER: u16 = 15;
const TOTAL_CREDITS: u16 = 100;
const TOTAL_DEBITS: u16 = 400;
const NO_MONEY: u16 = 890;
/// Paid, certified, posted and returned, and reversed.
const CHECKS: [u16; 4] = [475, 474, 255, 395];
const RETURNS: [u16; 17] =
    [123, 252, 255, 257, 258, 261, 266, 395, 423, 552, 555, 557, 558, 561, 566, 694, 468];

pub(super) fn is_bai2(opening: &str) -> bool {
    let mut all = records(opening);
    let is_header = all.next().is_some_and(|mut header| {
        header.skip(2);
        let date = header.field();
        header.code == "01" && date.len() >= 6 && date.bytes().all(|byte| byte.is_ascii_digit())
    });
    is_header && all.next().is_none_or(|next| !next.code.is_empty())
}

/// What a trailer must agree with.
#[derive(Default)]
struct Control {
    line: u64,
    total: i128,
    records: u64,
    /// The groups of a file, or the accounts of a group.
    parts: u64,
}

#[derive(Clone)]
struct Group {
    date: Date,
    currency: String,
    status: String,
}

#[derive(Default)]
struct Account {
    statement: Statement,
    /// The stated totals of the credits and of the debits.
    summaries: [Option<Cents>; 2],
}

#[derive(Default)]
struct Reader {
    /// Of the file, the group and the account, as far as they are open.
    controls: Vec<Control>,
    group: Option<Group>,
    account: Account,
    /// Where each account's day is among the statements, for a later group to correct.
    reported: HashMap<(Option<String>, Date), Vec<usize>>,
    withdrawn: Vec<usize>,
}

pub(super) fn read(text: &str, file: &mut BankFile<'_>) -> Result<()> {
    const LEVELS: [&str; 3] = ["file", "group", "account"];
    let mut reader = Reader::default();
    for mut record in records(text) {
        let (line, depth) = (record.line, reader.controls.len());
        if let ("01", 0) | ("02", 1) | ("03", 2) = (record.code, depth) {
            reader.controls.last_mut().into_iter().for_each(|outer| outer.parts += 1);
            reader.controls.push(Control { line, ..Control::default() });
        }
        reader.controls.iter_mut().for_each(|control| control.records += record.count);
        match (record.code, depth, reader.group.clone()) {
            ("01", 0, _) => {}
            ("02", 1, _) => reader.group = Some(group(&mut record, file)?),
            ("03", 2, Some(group)) => reader.open_account(&mut record, &group, file)?,
            ("16", 3, Some(group)) => reader.transaction(&mut record, &group, file)?,
            ("49", 3, Some(group)) => {
                let opened = reader.check_trailer(&mut record, "account", file)?;
                reader.close_account(opened, &group, file)?;
            }
            ("98", 2, _) | ("99", 1, _) => {
                _ = reader.check_trailer(&mut record, LEVELS[depth - 1], file)?
            }
            ("", ..) => {
                return Err(
                    file.damaged(line, format!("{} is not a BAI2 record", quoted(&record.text())))
                );
            }
            (code, ..) => {
                return Err(
                    file.damaged(line, format!("a record of type {code} is out of place here"))
                );
            }
        }
    }
    if let Some((level, open)) = LEVELS.iter().zip(&reader.controls).next_back() {
        return Err(file.damaged(open.line, format!("the {level} that starts here has no trailer")));
    }
    reader.withdrawn.sort_unstable();
    let mut positions = 0..;
    file.statements.retain(|_| {
        positions.next().is_some_and(|at| reader.withdrawn.binary_search(&at).is_err())
    });
    Ok(())
}

fn group(record: &mut Record<'_>, file: &mut BankFile<'_>) -> Result<Group> {
    record.skip(2);
    let (status, date) =
        (record.field().into(), file.date(record.line, "the date", record.field())?);
    record.skip(1);
    let currency = filled(record.field()).unwrap_or("USD".into());
    if ["1", "3"].contains(&record.field()) {
        file.warn(
            record.line,
            format!("the bank marks its report of {date} as interim, so it may lack lines"),
        );
    }
    Ok(Group { date, currency, status })
}

/// Passes over when the money becomes available, which takes a number of fields that depends on its kind.
fn skip_availability(record: &mut Record<'_>, file: &BankFile<'_>) -> Result<()> {
    let (line, kind) = (record.line, record.field());
    let fields = match kind.to_ascii_uppercase().as_str() {
        "" | "0" | "1" | "2" | "Z" => Some(0),
        "V" => Some(2),
        "S" => Some(3),
        "D" => record.field().parse::<u8>().ok().map(|days| 2 * usize::from(days)),
        _ => None,
    };
    let unknown = || file.damaged(line, format!("the funds type {} is unknown", quoted(kind)));
    fields.map(|fields| record.skip(fields)).ok_or_else(unknown)
}

fn whole<T: std::str::FromStr>(
    text: &str,
    what: &str,
    line: u64,
    file: &BankFile<'_>,
) -> Result<T> {
    text.parse()
        .map_err(|_| file.damaged(line, format!("{what} {} is not a whole number", quoted(text))))
}

impl Reader {
    /// An amount is in its currency's smallest unit. It goes into the control totals as it is written.
    fn amount(&mut self, record: &mut Record<'_>, file: &BankFile<'_>) -> Result<Option<Cents>> {
        let Some(text) = filled(record.field()) else { return Ok(None) };
        let units = i128::from(whole::<i64>(&text, "the amount", record.line, file)?);
        self.controls.iter_mut().for_each(|control| control.total += units);
        let thousandths = match self.account.statement.currency.as_deref().unwrap_or_default() {
            "JPY" | "KRW" | "CLP" | "ISK" | "VND" | "PYG" | "XAF" | "XOF" | "XPF" => units * 1000,
            "BHD" | "IQD" | "JOD" | "KWD" | "LYD" | "OMR" | "TND" => units,
            _ => units * 10,
        };
        if thousandths % 10 != 0 || thousandths.abs() / 10 > MAX_CENTS.into() {
            let what =
                format!("the amount {} is not in whole cents, up to ten trillion", quoted(&text));
            return Err(file.damaged(record.line, what));
        }
        Ok(Some((thousandths / 10) as Cents))
    }

    fn open_account(
        &mut self,
        record: &mut Record<'_>,
        group: &Group,
        file: &BankFile<'_>,
    ) -> Result<()> {
        let (account, day) = (filled(record.field()), Some(group.date));
        let currency =
            Some(filled(record.field()).unwrap_or(group.currency.clone()).to_uppercase());
        let statement =
            Statement { account, currency, first_day: day, last_day: day, ..Statement::default() };
        self.account = Account { statement, ..Account::default() };
        while !record.is_read() {
            let Some(code) = filled(record.field()) else { continue };
            let code = whole(&code, "the type code", record.line, file)?;
            let cents = self.amount(record, file)?;
            record.skip(1);
            skip_availability(record, file)?;
            let balance = cents.map(|cents| StatedBalance { cents, date: day });
            match code {
                OPENING_LEDGER => self.account.statement.opening = balance,
                CLOSING_LEDGER => self.account.statement.closing = balance,
                TOTAL_CREDITS => self.account.summaries[0] = cents,
                TOTAL_DEBITS => self.account.summaries[1] = cents,
                _ => {}
            }
        }
        Ok(())
    }

    fn transaction(
        &mut self,
        record: &mut Record<'_>,
        group: &Group,
        file: &BankFile<'_>,
    ) -> Result<()> {
        let code = whole(record.field(), "the type code", record.line, file)?;
        let cents = match (code, self.amount(record, file)?) {
            (NO_MONEY, _) => return Ok(()),
            (_, None | Some(..0)) => {
                return Err(file.damaged(record.line, "the amount is missing, or has a minus sign"));
            }
            (100..400 | 720..=728 | 920..960, Some(cents)) => cents,
            (400..700 | 760 | 960..1000, Some(cents)) => -cents,
            _ => {
                let message = format!(
                    "the type code {code:03} is neither a credit's nor a debit's; ask the bank for standard codes, or for CSV"
                );
                return Err(file.fault(record.line, message));
            }
        };
        skip_availability(record, file)?;
        let (bank_reference, reference, is_check) =
            (record.field(), record.field(), CHECKS.contains(&code));
        let is_given = reference != "NONREF" && reference.bytes().any(|byte| byte != b'0');
        let mut line = StatementLine {
            reference: if is_given { reference.into() } else { String::new() },
            check_number: words::check_number(reference).filter(|_| is_check),
            bank_reference: bank_reference.into(),
            is_check,
            is_return: RETURNS.contains(&code),
            description: words::joined([record.text().as_str()]),
            ..StatementLine::new(record.line, group.date, cents)
        };
        line.read_words("", "");
        self.account.statement.lines.push(line);
        Ok(())
    }

    /// Gives the line that it is the trailer of.
    fn check_trailer(
        &mut self,
        record: &mut Record<'_>,
        level: &str,
        file: &BankFile<'_>,
    ) -> Result<u64> {
        let Control { line, total, records, parts } = self.controls.pop().unwrap_or_default();
        let parts = (level != "account").then_some((
            if level == "file" { "count of groups" } else { "count of accounts" },
            parts.into(),
        ));
        for (what, found) in
            [Some(("control total", total)), parts, Some(("count of records", records.into()))]
                .into_iter()
                .flatten()
        {
            let stated = filled(record.field())
                .map_or(Ok(0), |it| whole::<i128>(&it, what, record.line, file))?;
            if stated != found {
                let what =
                    format!("the {level}'s {what} is {stated}, but its records give {found}");
                return Err(file.damaged(record.line, what));
            }
        }
        Ok(line)
    }

    /// A bank may itemize only some of what it totals, so a shortfall is no damage. The proof shows it.
    fn close_account(&mut self, line: u64, group: &Group, file: &mut BankFile<'_>) -> Result<()> {
        let Account { statement, summaries } = std::mem::take(&mut self.account);
        let earlier = self.reported.entry((statement.account.clone(), group.date)).or_default();
        if ["2", "3"].contains(&group.status.as_str()) && !earlier.is_empty() {
            file.warn(line, "the bank withdraws its earlier report of this account and day, so that is left out");
            self.withdrawn.append(earlier);
        }
        if ["2", "4"].contains(&group.status.as_str()) {
            file.warn(line, "left out this account, which the bank marks as a deletion or a test");
            return Ok(());
        }
        let mut shortfalls: Vec<String> = imbalance(&statement).into_iter().collect();
        for ((what, sign), stated) in [("credits", 1), ("debits", -1)].into_iter().zip(summaries) {
            let found: i128 =
                statement.lines.iter().map(|line| i128::from(sign * line.cents).max(0)).sum();
            if let Some(stated) = stated.filter(|&stated| found != stated.into()) {
                shortfalls.push(format!(
                    "the {what} total {}, but those listed come to {}",
                    shown(stated),
                    shown(found)
                ));
            }
        }
        if !shortfalls.is_empty() {
            let account = quoted(statement.account.as_deref().unwrap_or_default());
            file.warn(
                line,
                format!(
                    "in account {account}, {}; ask the bank to itemize every transaction",
                    shortfalls.join(", and ")
                ),
            );
        }
        earlier.push(file.statements.len());
        file.add(line, statement)
    }
}
