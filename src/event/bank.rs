//! A recorded reconciliation: its summary, the statement's lines, and what each was matched to.
//!
//! One commit holds one, in that order. Money into the account is positive.

use bincode::{Decode, Encode};

use super::{EventId, IdSet};
use crate::calendar::Date;
use crate::money::Cents;

/// A number of things and their net amount.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Encode, Decode)]
pub(crate) struct Subtotal {
    pub count: u64,
    pub cents: i128,
}

impl Subtotal {
    pub fn add(&mut self, cents: impl Into<i128>) {
        self.count += 1;
        self.cents += cents.into();
    }
}

impl std::iter::Sum for Subtotal {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |sum, part| Self {
            count: sum.count + part.count,
            cents: sum.cents + part.cents,
        })
    }
}

/// All that the account's next statement needs to know. It settles every flow of the account that
/// an earlier commit dates from `since` to the period's end, except those that are `open`.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub(crate) struct BankSummary {
    /// The bank's id for the account; it may be empty.
    pub bank_account: String,
    /// The first day of the account's first recorded statement.
    pub since: Date,
    pub last_line: Option<Date>,
    pub opening: Option<i128>,
    pub closing: Option<i128>,
    /// Of the lines' dates and amounts in any order, by which the statement is known again.
    pub fingerprint: [u8; 32],
    pub window: i32,
    pub only: Vec<String>,
    pub except: Vec<String>,
    pub proof: Proof,
    /// Flows that the bank has yet to show.
    pub open: Vec<(Uncleared, IdSet)>,
    /// Flows that have cleared, and are dated before `since` or after the period.
    pub cleared_earlier: IdSet,
    pub cleared_ahead: IdSet,
    /// Lines that the books have yet to show, each with its event's id.
    pub open_lines: Vec<BankLine>,
}

/// The sums by which the books lead to the statement.
#[derive(Clone, Debug, Default, PartialEq, Eq, Encode, Decode)]
pub(crate) struct Proof {
    /// Recorded in the period.
    pub money_in: Subtotal,
    pub money_out: Subtotal,
    /// Left open by the last statement.
    pub brought_forward: Subtotal,
    pub lines_brought_forward: Subtotal,
    /// Dated in an earlier statement's period, and recorded since that was reconciled.
    pub recorded_late: Subtotal,
    /// Recorded in the period, and on an earlier statement.
    pub cleared_before: Subtotal,
    /// On the statement, and dated before the first period or after this one.
    pub cleared_earlier: Subtotal,
    pub cleared_ahead: Subtotal,
    pub excluded_lines: Subtotal,
    pub excluded_events: Subtotal,
    /// Of this statement and all before it.
    pub ahead_to_date: Subtotal,
    pub excluded_lines_to_date: Subtotal,
    pub excluded_events_to_date: Subtotal,
    /// The account's balance by the books, where any statement has given one to start from.
    pub books_opening: Option<i128>,
    /// The books' closing balance less the bank's, by the items that part them.
    pub books_less_bank: i128,
}

impl Proof {
    pub fn books_closing(&self) -> Option<i128> {
        let added = [self.money_in, self.money_out, self.recorded_late, self.cleared_earlier];
        Some(self.books_opening? + added.into_iter().sum::<Subtotal>().cents)
    }
}

/// Why a recorded flow is not on the statement. Stored by position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
pub(crate) enum Uncleared {
    /// It may yet clear.
    Outstanding,
    /// It should have cleared by now.
    Missing,
    /// It is reversed on a day after the period.
    Voided,
    /// A person has said that it may wait for the next statement.
    Carried,
}

#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub(crate) struct BankLine {
    /// Where it is in its file.
    pub line: u64,
    pub date: Date,
    pub cents: Cents,
    pub reference: String,
    pub check_number: Option<u64>,
    pub bank_reference: String,
    pub is_check: bool,
    pub is_return: bool,
    pub description: String,
    pub balance: Option<Cents>,
    /// For a line of an earlier statement that is open again or still: its event.
    pub origin: Option<EventId>,
}

/// On what ground lines and events were matched. Stored by position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub(crate) enum How {
    Reference,
    Amount,
    /// One line for events that belong together.
    Batch,
    /// Several lines for one event or batch.
    Split,
    /// One line for events that share only its sum.
    Sum,
    /// Events that cancel, and no line.
    Void,
    /// Lines that cancel, and no event.
    Return,
    /// The reversal of a cleared event, which opens its line again.
    Reversal,
    ByHand,
    Excluded,
    /// Left open for the next statement.
    Carried,
}

#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub(crate) struct BankMatch {
    pub how: How,
    /// Positions among the commit's lines, from 0.
    pub lines: Vec<u32>,
    pub events: IdSet,
    /// The events' sum, and the first one's date.
    pub cents: i128,
    pub recorded: Option<Date>,
    /// A person's; otherwise empty.
    pub reason: String,
}

/// Stored by position.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub(crate) enum BankEvents {
    Summary(Box<BankSummary>),
    Lines(Vec<BankLine>),
    Matches(Vec<BankMatch>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub(crate) enum BankPart {
    Summary,
    Lines,
    Matches,
}

impl BankPart {
    pub const ALL: [Self; 3] = [Self::Summary, Self::Lines, Self::Matches];

    /// As `events` lists one of them.
    pub fn name(self) -> &'static str {
        match self {
            Self::Summary => "reconciliation",
            Self::Lines => "statement_line",
            Self::Matches => "match",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub(crate) struct BankBlock {
    /// As it was given; empty for the whole fund.
    pub account: String,
    pub period: (Date, Date),
    pub events: BankEvents,
}

/// What an index says of a [`BankBlock`].
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub(crate) struct BankSpan {
    pub part: BankPart,
    pub account: String,
    pub period: (Date, Date),
    /// The least and greatest check number on its lines.
    pub checks: Option<(u64, u64)>,
}

/// One of a block's events.
#[derive(Clone, Copy)]
pub(crate) enum BankEvent<'a> {
    Summary(&'a BankSummary),
    Line(&'a BankLine),
    Match(&'a BankMatch),
}

impl BankBlock {
    pub fn span(&self) -> BankSpan {
        let (part, lines) = match &self.events {
            BankEvents::Summary(_) => (BankPart::Summary, &[][..]),
            BankEvents::Lines(lines) => (BankPart::Lines, &lines[..]),
            BankEvents::Matches(_) => (BankPart::Matches, &[][..]),
        };
        let checks = || lines.iter().filter_map(|line| line.check_number);
        let checks = checks().min().zip(checks().max());
        BankSpan { part, account: self.account.clone(), period: self.period, checks }
    }

    pub fn events(&self) -> Vec<BankEvent<'_>> {
        match &self.events {
            BankEvents::Summary(summary) => vec![BankEvent::Summary(summary)],
            BankEvents::Lines(lines) => lines.iter().map(BankEvent::Line).collect(),
            BankEvents::Matches(matches) => matches.iter().map(BankEvent::Match).collect(),
        }
    }
}

impl BankEvent<'_> {
    /// A line's own; for the others, the period's last.
    pub fn date(self, span: &BankSpan) -> Date {
        if let Self::Line(line) = self { line.date } else { span.period.1 }
    }
}

impl How {
    pub const ALL: [Self; 11] = [
        Self::Reference,
        Self::Amount,
        Self::Batch,
        Self::Split,
        Self::Sum,
        Self::Void,
        Self::Return,
        Self::Reversal,
        Self::ByHand,
        Self::Excluded,
        Self::Carried,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Reference => "reference",
            Self::Amount => "amount",
            Self::Batch => "batch",
            Self::Split => "split",
            Self::Sum => "sum",
            Self::Void => "void",
            Self::Return => "return",
            Self::Reversal => "reversal",
            Self::ByHand => "hand",
            Self::Excluded => "excluded",
            Self::Carried => "carried",
        }
    }
}
