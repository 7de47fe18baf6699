//! What a bank's words say of a line: which way it went, whether it is final, and its check.

use super::model::StatementLine;
use crate::import::spelling::number::Side;

/// More than the line of a check's magnetic ink has room for.
const MAX_CHECK_DIGITS: usize = 15;
/// A longer reference beside the word "check" is the bank's own.
const USUAL_CHECK_DIGITS: usize = 8;

const CHECK: &[&str] = &["check", "cheque", "chèque", "chq", "chk", "ck", "scheck"];
const FEE: &[&str] = &["fee", "fees", "charge", "charges", "chrg", "chg", "srvchg"];
const RETURN: &[&str] = &[
    "return",
    "returned",
    "rtn",
    "rtd",
    "reversal",
    "reversed",
    "reject",
    "rejected",
    "nsf",
    "chargeback",
    "unpaid",
    "bounced",
    "dishonored",
    "dishonoured",
];

/// A text's runs of letters and of digits, each with what follows it.
fn tokens(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(|c: char| !c.is_alphanumeric());
        let is_number = rest.chars().next()?.is_ascii_digit();
        let ends = |c: char| !c.is_alphanumeric() || c.is_ascii_digit() != is_number;
        let (token, after) = rest.split_at(rest.find(ends).unwrap_or(rest.len()));
        rest = after;
        Some((token, after))
    })
}

fn is_among(word: &str, words: &[&str]) -> bool {
    words.iter().any(|known| known.eq_ignore_ascii_case(word))
}

fn says(text: &str, words: &[&str]) -> bool {
    tokens(text).any(|(word, _)| is_among(word, words))
}

/// A field that is all digits, without its zeros. Banks write 0 where there is no check.
pub(super) fn check_number(field: &str) -> Option<String> {
    let digits = field.trim_start_matches(['#', ' ']).trim_end_matches(['*', ' ']);
    let digits = digits.trim_start_matches('0');
    let is_number = digits.bytes().all(|byte| byte.is_ascii_digit());
    (is_number && (1..=MAX_CHECK_DIGITS).contains(&digits.len())).then(|| digits.into())
}

/// "Transfer to CHK 4321" names an account, and "Check card 1234" a card.
fn names_a_check(text: &str) -> bool {
    const OTHER: &[&str] = &["transfer", "xfer", "tfr", "card", "crd", "pos", "purchase"];
    says(text, CHECK) && !says(text, FEE) && !says(text, OTHER)
}

/// As in `CHECK 1003`, `Check Paid #558` and `CHK1003`, but not `CHECK 07/15`.
fn check_number_in(text: &str) -> Option<String> {
    const BETWEEN: &[&str] = &["paid", "no", "nr", "nbr", "num", "number", "serial", "n"];
    let (mut follows_check, mut previous) = (false, "");
    for (token, after) in tokens(text) {
        let runs_on = match after.as_bytes() {
            [b'/' | b'.' | b',' | b'-' | b':', next, ..] => next.is_ascii_digit(),
            [next, ..] => next.is_ascii_alphabetic(),
            [] => false,
        };
        if let Some(number) = check_number(token).filter(|_| follows_check && !runs_on) {
            return Some(number);
        }
        follows_check = (is_among(token, CHECK) && !is_among(previous, &["to", "from"]))
            || (follows_check && (is_among(token, BETWEEN) || is_among(token, RETURN)));
        previous = token;
    }
    None
}

/// A fee for a return is none, and nor is a Total Return Fund or a return of capital.
pub(super) fn names_a_return(text: &str) -> bool {
    const OTHER: &[&str] = &["total", "absolute", "real", "tax", "capital"];
    says(text, RETURN) && !says(text, FEE) && !says(text, OTHER)
}

impl StatementLine {
    /// Fills in what its type and its other words say, where the file has no field for that.
    pub(super) fn read_words(&mut self, kind: &str, memo: &str) {
        let texts = [kind, &self.description, memo];
        self.is_return |= texts.iter().any(|text| names_a_return(text));
        let mut naming = texts.into_iter().filter(|text| names_a_check(text));
        let is_called_check = names_a_check(kind)
            || tokens(&self.description).next().is_some_and(|(first, _)| {
                is_among(first, CHECK) && names_a_check(&self.description)
            });
        let mut written = naming.find_map(check_number_in);
        // The number of a check that is paid in is its payer's, which the books need not know.
        if self.cents < 0 || self.is_return {
            self.is_check |= is_called_check;
            if self.is_check && written.is_none() {
                written = check_number(&self.reference).filter(|it| it.len() <= USUAL_CHECK_DIGITS);
            }
            self.check_number = self.check_number.take().or(written);
        }
        self.is_check |= self.check_number.is_some();
        if self.reference.is_empty() {
            self.reference = self.check_number.clone().unwrap_or_default();
        }
    }
}

/// Which way a line of this type goes, if it can go only one way.
pub(super) fn direction(kind: &str) -> Option<Side> {
    const OUT: &[&str] = &[
        "debits",
        "withdrawals",
        "withdraw",
        "payment",
        "pos",
        "purchase",
        "disbursement",
        "out",
        "outgoing",
        "sent",
        "directdebit",
        "repeatpmt",
        "débit",
        "soll",
        "af",
    ];
    const IN: &[&str] = &[
        "credits",
        "deposits",
        "dep",
        "directdep",
        "dslip",
        "interest",
        "int",
        "dividend",
        "div",
        "in",
        "incoming",
        "received",
        "receipt",
        "contribution",
        "crédit",
        "haben",
        "bij",
    ];
    let is_undoing = says(kind, RETURN) || says(kind, &["refund", "rebate", "void", "waived"]);
    let is_card = says(kind, &["credit"]) && says(kind, &["card"]);
    if is_undoing || is_card {
        return None;
    }
    let is_out = says(kind, OUT) || says(kind, CHECK) || says(kind, FEE);
    match (Side::named(kind), is_out, says(kind, IN)) {
        // "Deposit fee" is no deposit.
        (Some(Side::Credit), ..) if says(kind, FEE) => None,
        (Some(side), ..) => Some(side),
        (None, true, false) => Some(Side::Debit),
        (None, false, true) => Some(Side::Credit),
        _ => None,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    Posted,
    /// It has not moved the balance, and may never.
    NotPosted,
    /// It is a return, or it is what was returned.
    Returned,
}

pub(super) fn status(text: &str) -> Option<Status> {
    const NOT_POSTED: &[&str] = &[
        "pending",
        "processing",
        "hold",
        "held",
        "authorized",
        "authorised",
        "authorization",
        "scheduled",
        "uncleared",
        "unposted",
        "pdng",
        "canceled",
        "cancelled",
        "void",
        "voided",
        "failed",
        "declined",
        "denied",
        "stopped",
        "expired",
        "vorgemerkt",
    ];
    const POSTED: &[&str] = &[
        "posted",
        "cleared",
        "complete",
        "completed",
        "booked",
        "book",
        "settled",
        "paid",
        "processed",
        "reconciled",
        "unreconciled",
        "matched",
        "unmatched",
        "executed",
        "success",
        "successful",
        "succeeded",
        "final",
        "gebucht",
    ];
    match text {
        _ if says(text, NOT_POSTED) => Some(Status::NotPosted),
        _ if says(text, RETURN) => Some(Status::Returned),
        _ if says(text, &["not", "partially", "partly", "memo"]) => None,
        _ => (text.is_empty() || says(text, POSTED)).then_some(Status::Posted),
    }
}

/// Banks with no column for it write "Pending" in place of the date, or before the description.
pub(super) fn starts_with_pending(text: &str) -> bool {
    tokens(text).next().is_some_and(|(first, _)| is_among(first, &["pending"]))
}

/// The texts that say something, each once, with single spaces.
pub(super) fn joined<'t>(texts: impl IntoIterator<Item = &'t str>) -> String {
    texts.into_iter().fold(String::new(), |all, text| {
        let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
        match () {
            // A name is often its memo, cut short.
            () if text.starts_with(&all) => text,
            () if all.starts_with(&text) => all,
            () => all + " " + &text,
        }
    })
}
