//! A row without its text: hashes that are enough to tell how two rows differ.

use std::borrow::Cow;
use std::hash::{BuildHasher, Hasher};

use super::marks::RowAt;
use super::rows::Rows;
use crate::calendar::Date;
use crate::event::{Entry, Kind};
use crate::import::spelling::plain_char;
use crate::money::Cents;

/// The hash of an empty text.
pub(super) const BLANK: u64 = 0;

#[derive(Clone, Copy)]
pub(super) struct Digest {
    pub at: RowAt,
    pub date: Date,
    pub kind: Kind,
    pub cents: Cents,
    /// With the fiscal year, if that is not the date's own.
    pub category: u64,
    pub memo: u64,
    /// The number in the member's id, or its letters if it has none.
    pub member: u64,
    /// The letters beside that number, which a spreadsheet's format may have added.
    pub member_letters: u64,
    pub reference: u64,
    pub account: u64,
    pub employer: u64,
}

impl Digest {
    pub fn has_an_id(&self) -> bool {
        self.member != BLANK || self.reference != BLANK
    }

    /// Whether the two name different employers or accounts.
    pub fn is_of_another_party(&self, other: &Self) -> bool {
        let differ = |a, b| a != BLANK && b != BLANK && a != b;
        differ(self.employer, other.employer) || differ(self.account, other.account)
    }
}

/// Whether a member, a ref or its kind makes a row one of a kind.
pub(super) fn is_identified(entry: &Entry<'_>) -> bool {
    !(entry.member.is_empty() && entry.reference.is_empty() && entry.kind.is_flow())
}

/// A word processor's dashes and quotes do not make it another text.
fn plain(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        text.into()
    } else {
        text.chars().map(plain_char).collect::<String>().into()
    }
}

/// Reports take a label in any case as one.
fn label(text: &str) -> Cow<'_, str> {
    let text = plain(text);
    if text.bytes().any(|byte| byte.is_ascii_uppercase()) {
        text.to_ascii_lowercase().into()
    } else {
        text
    }
}

impl Rows<'_> {
    /// A fiscal year left to its default equals the same year written out.
    fn stated_year(&self, entry: &Entry<'_>) -> Option<i32> {
        entry
            .fiscal_year
            .filter(|&year| year != self.calendar.year_for(entry.kind, entry.date, None))
    }

    /// Of all that a row says but its accounts and employer.
    pub fn fingerprint(&self, entry: &Entry<'_>) -> [u64; 2] {
        let texts =
            (label(entry.category), plain(entry.member), plain(entry.reference), plain(entry.memo));
        let content = (entry.kind, entry.date, entry.cents, self.stated_year(entry), texts);
        self.hashers.each_ref().map(|hasher| hasher.hash_one(&content))
    }

    pub fn parties(&self, entry: &Entry<'_>) -> u64 {
        if !entry.has_parties() {
            return BLANK;
        }
        self.hashers[0].hash_one([entry.account, entry.employer, entry.to_account].map(label)) | 1
    }

    pub fn hash_text(&self, text: &str) -> u64 {
        if text.is_empty() { BLANK } else { self.hashers[0].hash_one(text) | 1 }
    }

    /// The characters of an id that are `wanted`, less what a spreadsheet adds or drops: case,
    /// leading zeros and a `.0`.
    fn loose_id(&self, id: &str, wanted: impl Fn(&char) -> bool) -> u64 {
        let (mut hasher, mut is_in_number, mut is_blank) =
            (self.hashers[0].build_hasher(), false, true);
        for c in id.strip_suffix(".0").unwrap_or(id).chars().filter(wanted) {
            is_blank = false;
            if c != '0' || is_in_number {
                hasher.write_u32(c.to_ascii_lowercase().into());
                is_in_number = c.is_ascii_digit();
            }
        }
        if is_blank { BLANK } else { hasher.finish() | 1 }
    }

    pub fn digest(&self, at: RowAt, entry: &Entry<'_>) -> Digest {
        let number = self.loose_id(entry.member, char::is_ascii_digit);
        let letters = self.loose_id(entry.member, |c| c.is_alphabetic());
        Digest {
            at,
            date: entry.date,
            kind: entry.kind,
            cents: entry.cents,
            category: self.hashers[0].hash_one((label(entry.category), self.stated_year(entry))),
            memo: self.hash_text(&label(entry.memo)),
            member: if number == BLANK { letters } else { number },
            member_letters: letters,
            reference: self.loose_id(entry.reference, |c| c.is_alphanumeric()),
            account: self.hash_text(&label(entry.account)),
            employer: self.hash_text(&label(entry.employer)),
        }
    }
}
