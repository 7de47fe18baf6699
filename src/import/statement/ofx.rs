//! OFX and QFX. Version 1 is SGML, which need not close a field, and banks' version 2 is often not
//! quite XML. So both are read one way: the groups named here nest, and any other tag is a field.

use foldhash::HashSet;

use super::bank_file::{BankFile, filled};
use super::directions::{self, Cue};
use super::element::{Element, LineCounter, Nesting, push_entity};
use super::model::{StatedBalance, Statement, StatementLine};
use super::words;
use crate::error::Result;
use crate::import::spelling::quoted;

const STATEMENTS: [&str; 3] = ["STMTRS", "CCSTMTRS", "INVSTMTRS"];
const ACCOUNTS: [&str; 3] = ["BANKACCTFROM/ACCTID", "CCACCTFROM/ACCTID", "INVACCTFROM/ACCTID"];
/// A custodian's transactions that move cash, by their `TOTAL`.
const TRADES: [&str; 14] = [
    "BUYDEBT",
    "BUYMF",
    "BUYOPT",
    "BUYOTHER",
    "BUYSTOCK",
    "SELLDEBT",
    "SELLMF",
    "SELLOPT",
    "SELLOTHER",
    "SELLSTOCK",
    "INCOME",
    "INVEXPENSE",
    "MARGININTEREST",
    "RETOFCAP",
];
const KEPT: [&str; 7] =
    ["BANKACCTFROM", "CCACCTFROM", "INVACCTFROM", "LEDGERBAL", "CURRENCY", "ORIGCURRENCY", "OFX"];
/// What moves no cash, or is no part of a statement.
const DROPPED: [&str; 12] = [
    "REINVEST",
    "TRANSFER",
    "SPLIT",
    "JRNLFUND",
    "JRNLSEC",
    "CLOSUREOPT",
    "POSDEBT",
    "POSMF",
    "POSOPT",
    "POSOTHER",
    "POSSTOCK",
    "SECINFO",
];

fn is_group(name: &str) -> bool {
    let others = ["STMTTRN", "STMTTRNP", "STATUS"];
    [&STATEMENTS[..], &TRADES, &KEPT, &DROPPED, &others].iter().any(|names| names.contains(&name))
}

/// A line, until its statement closes.
struct Transaction {
    line: StatementLine,
    kind: String,
    /// The currency of its amount, if the line names one at a rate other than 1.
    currency: Option<String>,
    is_trade: bool,
}

#[derive(Default)]
struct Reader {
    nesting: Nesting,
    transactions: Vec<Transaction>,
    /// The bank's ids of the lines that later ones delete or replace.
    corrected: HashSet<String>,
}

pub(super) fn read(text: &str, file: &mut BankFile<'_>) -> Result<()> {
    let (mut reader, mut lines, mut rest) = (Reader::default(), LineCounter::new(text), text);
    take_text(&mut rest);
    while let Some(tag) = tag_at(rest) {
        let line = lines.at(text.len() - rest.len());
        rest = &rest[tag.len() + 2..];
        let content = take_text(&mut rest);
        let name = tag.trim_matches('/').split_whitespace().next().unwrap_or_default();
        let name = name.to_ascii_uppercase();
        match (tag.starts_with('/'), is_group(&name)) {
            (true, true) => match reader.nesting.close() {
                Some(group) if group.name == name => reader.close(group, file)?,
                Some(group) => {
                    return Err(
                        file.damaged(group.line, format!("this {} is not closed", group.name))
                    );
                }
                None => return Err(file.damaged(line, format!("this {name} was never opened"))),
            },
            (false, true) if !tag.ends_with('/') => {
                reader.nesting.open(Element::new(&name, line, ""), file)?;
            }
            (false, false) => reader.nesting.keep(Element::new(&name, line, &content), file)?,
            _ => {}
        }
    }
    if let Some(stray) = reader.transactions.first() {
        reader.nesting.finish(file)?;
        return Err(file.damaged(stray.line.line, "this transaction is in no statement"));
    }
    reader.nesting.finish(file)
}

/// What lies between `<` and `>`, if the text starts with a tag. A payee's name may hold a bare `<`.
fn tag_at(text: &str) -> Option<&str> {
    let inside = text.strip_prefix('<')?;
    let end = inside.find(['<', '>']).filter(|&end| inside[end..].starts_with('>'))?;
    let is_named = inside.trim_start_matches('/').starts_with(|c: char| c.is_ascii_alphabetic());
    is_named.then(|| &inside[..end])
}

/// The text up to the next tag.
fn take_text(rest: &mut &str) -> String {
    let mut text = String::new();
    loop {
        let (plain, after) = rest.split_at(rest.find(['<', '&']).unwrap_or(rest.len()));
        text.push_str(plain);
        *rest = after;
        if after.is_empty() || tag_at(after).is_some() {
            return text.trim().into();
        } else if let Some(data) = after.strip_prefix("<![CDATA[") {
            let (data, after) = data.split_once("]]>").unwrap_or((data, ""));
            text.push_str(data);
            *rest = after;
        } else if after.starts_with("<!--") {
            *rest = after.split_once("-->").map_or("", |(_, after)| after);
        } else {
            let end = after.bytes().take(10).position(|byte| byte == b';');
            let end =
                end.filter(|&end| after.starts_with('&') && push_entity(&after[1..end], &mut text));
            text.push_str(if end.is_none() { &after[..1] } else { "" });
            *rest = &after[end.unwrap_or(0) + 1..];
        }
    }
}

impl Reader {
    fn close(&mut self, group: Element, file: &mut BankFile<'_>) -> Result<()> {
        match group.name.as_str() {
            "STMTTRNP" => file.leave_out_pending(group.line, group.cents("TRNAMT", file)?),
            "STMTTRN" => self.transaction(&group, false, file)?,
            "STATUS" if group.text("SEVERITY").eq_ignore_ascii_case("ERROR") => {
                let said = quoted(group.first_text(&["MESSAGE", "CODE"]));
                let message = format!("the bank reports the error {said}; download the file again");
                return Err(file.fault(group.line, message));
            }
            name if TRADES.contains(&name) => self.transaction(&group, true, file)?,
            name if STATEMENTS.contains(&name) => self.statement(&group, file)?,
            name if KEPT.contains(&name) => self.nesting.keep(group, file)?,
            _ => {}
        }
        Ok(())
    }

    fn transaction(
        &mut self,
        group: &Element,
        is_trade: bool,
        file: &mut BankFile<'_>,
    ) -> Result<()> {
        let cents = group.cents(if is_trade { "TOTAL" } else { "TRNAMT" }, file)?;
        let kind = if is_trade { &group.name } else { group.text("TRNTYPE") };
        self.corrected.extend(filled(group.text("CORRECTFITID")));
        if group.text("CORRECTACTION").eq_ignore_ascii_case("DELETE") {
            file.warn(group.line, "left out a line that the bank deletes, and this note of it");
            return Ok(());
        } else if kind.eq_ignore_ascii_case("HOLD") {
            file.leave_out_pending(group.line, cents);
            return Ok(());
        }
        let date = group.date(&["DTPOSTED", "DTSETTLE", "DTTRADE"], file)?;
        let date = date.ok_or_else(|| file.damaged(group.line, "this transaction has no date"))?;
        let check = Some(group.text("CHECKNUM")).filter(|it| it.bytes().any(|byte| byte != b'0'));
        let names = [group.first_text(&["EXTDNAME", "NAME"]), group.text("MEMO")];
        // Some banks fill the field on every line, with an id of their own.
        let may_be_check =
            ["CHECK", "DEBIT", "OTHER", "PAYMENT", "CREDIT", ""].contains(&&*kind.to_uppercase());
        let line = StatementLine {
            reference: check.unwrap_or(group.text("REFNUM")).into(),
            check_number: check.filter(|_| may_be_check).and_then(words::check_number),
            bank_reference: group.text("FITID").into(),
            description: filled(&words::joined(names)).unwrap_or_else(|| kind.into()),
            ..StatementLine::new(group.line, date, cents)
        };
        let is_at_par = group.text("CURRENCY/CURRATE").parse() == Ok(1.0);
        let currency = filled(group.text("CURRENCY/CURSYM")).filter(|_| !is_at_par);
        self.transactions.push(Transaction { line, kind: kind.into(), currency, is_trade });
        Ok(())
    }

    fn statement(&mut self, group: &Element, file: &mut BankFile<'_>) -> Result<()> {
        if let Some(stray) = group.find("TRNAMT") {
            return Err(file.damaged(stray.line, "this amount is in no transaction"));
        }
        let currency = filled(&group.text("CURDEF").to_uppercase());
        let (mut transactions, corrected) =
            (std::mem::take(&mut self.transactions), std::mem::take(&mut self.corrected));
        transactions.retain(|it| !corrected.contains(&it.line.bank_reference));
        for Transaction { line, currency: own, .. } in &transactions {
            if let Some(own) = own.as_ref().filter(|own| Some(own.to_uppercase()) != currency) {
                let message = format!(
                    "this amount is in {}, not the account's currency; download each currency's account by itself",
                    quoted(own)
                );
                return Err(file.fault(line.line, message));
            }
        }
        let has_trades = transactions.iter().any(|it| it.is_trade);
        let (mut lines, kinds): (Vec<_>, Vec<_>) =
            transactions.into_iter().map(|it| (it.line, it.kind)).unzip();
        if !has_trades {
            sign_by_type(&mut lines, &kinds, file)?;
        }
        lines.iter_mut().zip(&kinds).for_each(|(line, kind)| line.read_words(kind, ""));
        let account = filled(group.first_text(&ACCOUNTS));
        let mut statement = Statement { account, currency, lines, ..Statement::default() };
        set_period(&mut statement, group, file)?;
        if let Some(balance) = group.find("LEDGERBAL").filter(|it| !it.text("BALAMT").is_empty()) {
            let (cents, date) = (balance.cents("BALAMT", file)?, balance.date(&["DTASOF"], file)?);
            statement.closing = Some(StatedBalance { cents, date });
            if let Some((date, last)) =
                date.zip(statement.last_day).filter(|(date, last)| date.days_since(*last) > 1)
            {
                let message = format!(
                    "the balance is that of {date}, and the lines end on {last}; if money moved in between, give --closing"
                );
                file.warn(balance.line, message);
            }
        }
        file.add(group.line, statement)
    }
}

/// The format gives every amount its sign, but some banks leave that to the type.
fn sign_by_type(
    lines: &mut [StatementLine],
    kinds: &[String],
    file: &mut BankFile<'_>,
) -> Result<()> {
    let cue = |(line, kind): (&StatementLine, &String)| {
        let side = words::direction(kind).filter(|_| !words::names_a_return(&line.description));
        Cue { side, words: kind.clone() }
    };
    let cues: Vec<Cue> = lines.iter().zip(kinds).map(cue).collect();
    if lines.iter().any(|line| line.cents < 0) || !cues.iter().any(Cue::must_be_debit) {
        return Ok(());
    }
    file.warn(lines[0].line, "no amount has a minus sign, so each line's type gives its direction");
    match directions::sign(lines, &cues, [None, None]).first() {
        Some(&unsure) => {
            Err(file.fault(lines[unsure].line, cues[unsure].complaint("download it as CSV")))
        }
        None => Ok(()),
    }
}

fn set_period(statement: &mut Statement, group: &Element, file: &BankFile<'_>) -> Result<()> {
    let dates = || statement.lines.iter().map(|line| line.date);
    let first = group.date(&["DTSTART"], file)?.map(|first| dates().fold(first, Ord::min));
    let last = group.date(&["DTEND"], file)?.map(|end| {
        // By the standard the end is not included, though most banks give the last day that is.
        let time = group.text("DTEND").get(8..14).unwrap_or("000000");
        let is_after = end.day() == 1 && time == "000000" && first.is_some_and(|first| first < end);
        dates().fold(end.plus_days(-i32::from(is_after)), Ord::max)
    });
    if first.zip(last).is_none_or(|(first, last)| first <= last) {
        (statement.first_day, statement.last_day) = (first, last);
    }
    Ok(())
}
