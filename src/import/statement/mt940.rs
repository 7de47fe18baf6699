//! SWIFT MT940, bare or in its envelope.

use super::bank_file::{BankFile, day_after_opening, filled, short_date};
use super::model::{StatedBalance, Statement, StatementLine};
use super::words;
use crate::calendar::Date;
use crate::error::Result;
use crate::import::spelling::quoted;

/// A line of text may start with a colon too, as where a time is wrapped.
const TAGS: [&str; 17] = [
    "20", "21", "25", "25P", "28", "28C", "34F", "60F", "60M", "61", "62F", "62M", "62", "64",
    "65", "86", "NS",
];
/// A line of text this long was wrapped, perhaps within a word.
const WRAPPED_CHARS: usize = 65;

struct Field<'t> {
    tag: &'t str,
    line: u64,
    first: &'t str,
    /// The lines that continue it.
    more: String,
}

fn tagged(line: &str) -> Option<(&str, &str)> {
    let line = line.rsplit_once("{4:").map_or(line, |(_, body)| body).trim_start();
    line.strip_prefix(':')?.split_once(':').filter(|(tag, _)| TAGS.contains(tag))
}

pub(super) fn is_mt940(opening: &str) -> bool {
    let has = |wanted: &[&str]| {
        let mut lines = opening.split(['\n', '\r', '@']);
        lines.any(|line| tagged(line).is_some_and(|(tag, _)| wanted.contains(&tag)))
    };
    has(&["25", "25P"]) && has(&["20", "60F", "60M"])
}

fn fields(text: &str) -> impl Iterator<Item = Field<'_>> {
    // Older German files end their lines with `@@`.
    let separator = if text.contains("@@:6") { "@@" } else { "\n" };
    let lines = text.split(separator).map(|line| line.trim_matches(char::is_control));
    let mut lines = (1..).zip(lines).peekable();
    std::iter::from_fn(move || {
        let (line, (tag, first)) = lines.find_map(|(line, text)| Some((line, tagged(text)?)))?;
        let (mut more, mut previous) = (String::new(), first);
        let is_text = |text: &str| {
            tagged(text).is_none() && !["-", "-}"].contains(&text.trim()) && !text.starts_with("-}")
        };
        while let Some((_, text)) = lines.next_if(|(_, text)| is_text(text)) {
            more.push_str(if previous.chars().count() == WRAPPED_CHARS { "" } else { " " });
            more.push_str(text);
            previous = text;
        }
        Some(Field { tag, line, first, more })
    })
}

pub(super) fn read(text: &str, file: &mut BankFile<'_>) -> Result<()> {
    const UNCLOSED: &str = "the statement that opens here has no closing balance";
    let (mut account, mut open) = (None, None::<(u64, Statement)>);
    for field in fields(text) {
        match (field.tag, &mut open) {
            ("25" | "25P", None) => account = filled(field.first),
            ("34F", _) => {
                let message = "this is an MT942 interim report, which has no balances; ask the bank for the MT940 statement";
                return Err(file.fault(field.line, message));
            }
            ("60F" | "60M", Some((line, _))) => return Err(file.damaged(*line, UNCLOSED)),
            ("60F" | "60M", None) => {
                let (opening, currency) = balance(&field, file)?;
                let (account, opening) = (account.clone(), Some(opening));
                open = Some((
                    field.line,
                    Statement { account, currency, opening, ..Statement::default() },
                ));
            }
            ("61", Some((_, statement))) => statement.lines.push(statement_line(&field, file)?),
            ("86" | "NS", Some((_, statement))) => {
                if let Some(line) = statement.lines.last_mut() {
                    line.description.push(' ');
                    line.description
                        .push_str(&without_codes(&(field.first.to_owned() + &field.more)));
                }
            }
            ("61" | "62F" | "62M" | "62", _) => {
                let Some((_, statement)) = open.take() else {
                    return Err(file.damaged(field.line, "no opening balance comes before this"));
                };
                close(statement, &field, file)?;
            }
            _ => {}
        }
    }
    open.map_or(Ok(()), |(line, _)| Err(file.damaged(line, UNCLOSED)))
}

fn close(mut statement: Statement, field: &Field<'_>, file: &mut BankFile<'_>) -> Result<()> {
    let (closing, currency) = balance(field, file)?;
    if currency.is_some() && statement.currency.is_some() && currency != statement.currency {
        return Err(
            file.damaged(field.line, "this balance is in another currency than the opening one")
        );
    }
    (statement.closing, statement.last_day) = (Some(closing), closing.date);
    statement.first_day = day_after_opening(&statement).min(closing.date);
    for line in &mut statement.lines {
        line.description = words::joined([line.description.as_str()]);
        line.read_words("", "");
    }
    file.prove(field.line, &statement)?;
    file.add(field.line, statement)
}

/// Takes the start of a text, as far as `most` characters that pass the test.
fn take<'t>(text: &mut &'t str, most: usize, test: fn(&u8) -> bool) -> &'t str {
    let (taken, rest) = text.split_at(text.bytes().take(most).take_while(test).count());
    *text = rest;
    taken
}

/// `C240731USD1234,50`
fn balance(field: &Field<'_>, file: &BankFile<'_>) -> Result<(StatedBalance, Option<String>)> {
    let mut rest = field.first.trim();
    let sign = match take(&mut rest, 1, u8::is_ascii_uppercase) {
        "C" => 1,
        "D" => -1,
        _ => {
            let what = format!("the balance {} does not start with C or D", quoted(field.first));
            return Err(file.damaged(field.line, what));
        }
    };
    let date =
        file.date(field.line, "the balance's date", take(&mut rest, 6, u8::is_ascii_digit))?;
    let currency = filled(take(&mut rest, 3, u8::is_ascii_uppercase));
    let cents = file.cents(field.line, "the balance", rest.trim_end_matches(['-', '}']))?;
    Ok((StatedBalance { cents: sign * cents, date: Some(date) }, currency))
}

/// `2407150715D800,00NCHK1001//B4E07`: the value date, the day booked, the side, the amount, the
/// type, the customer's reference and the bank's.
fn statement_line(field: &Field<'_>, file: &BankFile<'_>) -> Result<StatementLine> {
    let unread =
        |part: &str| file.damaged(field.line, format!("{} has no {part}", quoted(field.first)));
    let mut rest = field.first.trim();
    let (value_date, booked) =
        (take(&mut rest, 6, u8::is_ascii_digit), take(&mut rest, 4, u8::is_ascii_digit));
    let date = booking_date(value_date, booked).ok_or_else(|| unread("date"))?;
    rest = rest.trim_start();
    let (sign, is_reversal) = match take(&mut rest, 3, u8::is_ascii_uppercase).as_bytes() {
        [b'C', ..] => (1, false),
        [b'D', ..] => (-1, false),
        [b'R', b'C', ..] => (-1, true),
        [b'R', b'D', ..] => (1, true),
        _ => return Err(unread("C or D")),
    };
    let amount = take(&mut rest, 30, |byte| byte.is_ascii_digit() || b",.".contains(byte));
    let cents = sign * file.cents(field.line, "the amount", amount)?;
    let kind = take(&mut rest, 4, u8::is_ascii).get(1..).unwrap_or_default();
    let (reference, bank_reference) = rest.split_once("//").unwrap_or((rest, ""));
    // Some banks pad the reference, and put a name after it.
    let (reference, name) = reference.split_once("  ").unwrap_or((reference, ""));
    let given =
        |text: &str| filled(text).filter(|it| !["NONREF", "EREF", "KREF+"].contains(&&**it));
    let (reference, is_check) = (given(reference).unwrap_or_default(), kind == "CHK");
    Ok(StatementLine {
        check_number: words::check_number(&reference)
            .filter(|_| is_check && (cents < 0 || is_reversal)),
        reference,
        bank_reference: given(bank_reference).unwrap_or_default(),
        is_check: is_check && cents < 0,
        is_return: is_reversal || kind == "RTI",
        description: format!("{name} {}", field.more),
        ..StatementLine::new(field.line, date, cents)
    })
}

/// The day booked has no year, and may fall in another than the value date.
fn booking_date(value_date: &str, booked: &str) -> Option<Date> {
    let (year, month, day) = short_date(value_date)?;
    // Interest on a year of 360 days is dated February 30.
    let value_date = Date::new(year, month, day).or_else(|| {
        (month == 2 && (29..=30).contains(&day)).then(|| Date::clamped(year, 2, day))
    })?;
    if booked.is_empty() {
        return Some(value_date);
    }
    let (month, day) = (booked.get(..2)?.parse().ok()?, booked.get(2..4)?.parse().ok()?);
    let candidates = (year - 1..=year + 1).filter_map(|year| Date::new(year, month, day));
    candidates.min_by_key(|date| date.days_since(value_date).abs())
}

/// German banks divide the text into parts numbered like `?20`, of which some run on.
fn without_codes(text: &str) -> String {
    if text.as_bytes().get(3) != Some(&b'?') {
        return text.into();
    }
    let parts = text.split('?').skip(1).map(|part| match part.split_at_checked(2) {
        Some((code, text)) if ("21"..="29").contains(&code) || code == "33" => text.into(),
        Some((code, text)) if code.bytes().all(|byte| byte.is_ascii_digit()) => format!(" {text}"),
        _ => format!("?{part}"),
    });
    parts.collect()
}
