//! Sentences with figures in them.

use rust_decimal::Decimal;
use serde::Serialize;

use super::chart::in_words;
use crate::figure::{Fig, Unit};
use crate::money;

/// Words, or a figure in words.
#[derive(Clone, Serialize)]
pub(super) struct Phrase {
    pub text: String,
    pub fig: Option<Fig>,
    /// The punctuation after a figure, which must not start a line.
    pub stop: String,
}

impl Phrase {
    /// Text as it is, so a user's may have an `@` in it.
    pub fn words(text: impl Into<String>) -> Self {
        Self { text: text.into(), fig: None, stop: String::new() }
    }
}

/// A sentence, unless the ledger lacks its figures.
pub(super) type Sentence = Option<Vec<Phrase>>;

#[derive(Clone, Copy)]
pub(super) struct Amount {
    pub fig: Fig,
    pub value: Decimal,
    pub unit: Unit,
}

impl Amount {
    /// Without its sign, which the words around it give.
    pub fn size(self) -> Self {
        Self { value: self.value.abs(), ..self }
    }

    pub fn by_sign(self, above_zero: &'static str, below: &'static str) -> &'static str {
        if self.value < Decimal::ZERO { below } else { above_zero }
    }

    pub fn words(self) -> String {
        match self.unit {
            Unit::Money => in_words(self.value),
            Unit::Percent => format!("{}%", money::fixed(self.value, 1).replace('-', "−")),
            unit => unit.shown(self.value),
        }
    }

    pub fn phrase(self) -> Phrase {
        Phrase { fig: Some(self.fig), ..Phrase::words(self.words()) }
    }
}

/// `wording` with an amount in place of each `@`.
pub(super) fn say(wording: &str, amounts: &[Amount]) -> Vec<Phrase> {
    let mut pieces = wording.split('@');
    let mut phrases = Vec::from_iter(pieces.next().map(Phrase::words));
    for (amount, piece) in amounts.iter().zip(pieces) {
        let (stop, rest) = piece.split_at(piece.find(' ').unwrap_or(piece.len()));
        phrases.extend([Phrase { stop: stop.into(), ..amount.phrase() }, Phrase::words(rest)]);
    }
    phrases
}

/// Each list of sentences as a paragraph, leaving out the empty.
pub(super) fn paragraphs(lists: impl IntoIterator<Item = Vec<Sentence>>) -> Vec<Vec<Phrase>> {
    let joined = lists.into_iter().map(|sentences| {
        sentences.into_iter().flatten().collect::<Vec<_>>().join(&Phrase::words(" "))
    });
    joined.filter(|paragraph| !paragraph.is_empty()).collect()
}
