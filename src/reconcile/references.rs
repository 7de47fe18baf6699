//! References in the form in which they are compared, and which of them are checks' numbers.

use crate::event::BankLine;

/// A longer number is a trace number or an account's.
const LONGEST_CHECK_NUMBER: usize = 10;
/// Where the statement does not say that a line is a check, a longer number may be the bank's own.
const LONGEST_UNLABELED: usize = 7;

/// Banks pad a check's number with zeros, and change its case and punctuation: `Chk #0012` is `12`.
pub(super) fn plain_reference(reference: &str, plain: &mut String) {
    const LABELS: [&str; 5] = ["check", "cheque", "chk", "chq", "ck"];
    plain.clear();
    if reference.is_empty() {
        return;
    }
    plain.extend(reference.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase));
    let unlabeled = LABELS.iter().find_map(|label| plain.strip_prefix(label));
    let unlabeled = unlabeled.map(|rest| rest.trim_start_matches(|c| "number o".contains(c)));
    let kept = unlabeled.filter(|rest| is_check_number(rest)).unwrap_or(plain);
    let dropped = plain.len() - kept.trim_start_matches('0').len();
    plain.drain(..dropped);
}

pub(super) fn is_check_number(plain: &str) -> bool {
    (1..=LONGEST_CHECK_NUMBER).contains(&plain.len()) && plain.bytes().all(|c| c.is_ascii_digit())
}

/// Whether any word of `text` is one of `words`, which are in lower case.
pub(super) fn says(text: &str, words: &[&str]) -> bool {
    let mut own = text.split(|c: char| !c.is_alphabetic());
    own.any(|own| words.iter().any(|word| word.eq_ignore_ascii_case(own)))
}

pub(super) fn is_electronic(text: &str) -> bool {
    says(text, &["ach", "wire", "eft", "card", "transfer", "xfer", "sepa", "bacs", "fee"])
}

/// The same of the books' memo, in which such a word may be part of a payee's name or of what was bought.
pub(super) fn is_paid_electronically(memo: &str) -> bool {
    let (lower, first) = (memo.to_lowercase(), memo.split_whitespace().next().unwrap_or_default());
    says(memo, &["ach", "eft", "xfer", "sepa", "bacs"])
        || says(first, &["wire", "wired", "card", "transfer"])
        || ["direct deposit", "wire transfer", "by wire", "bank fee", "debit card", "credit card"]
            .iter()
            .any(|words| lower.contains(words))
        || lower.ends_with(" wire")
}

/// Whether a line, whose reference is `plain`, is a check that bears its number.
pub(super) fn is_numbered(line: &BankLine, plain: &str) -> bool {
    let is_payment = line.cents < 0 || line.is_return;
    let is_implied = || plain.len() <= LONGEST_UNLABELED && !is_electronic(&line.description);
    line.check_number.is_some()
        || (is_payment && is_check_number(plain) && (line.is_check || is_implied()))
}

#[cfg(test)]
mod tests {
    use super::plain_reference;

    #[test]
    fn a_checks_number_is_found_under_its_label() {
        let cases = [
            ("001001", "1001"),
            ("Chk #0012", "12"),
            ("Check No. 77", "77"),
            ("JE-0704-1", "je07041"),
            ("Checking 12", "checking12"),
            ("000", ""),
        ];
        for (written, expected) in cases {
            let mut plain = String::new();
            plain_reference(written, &mut plain);
            assert_eq!(plain, expected);
        }
    }
}
