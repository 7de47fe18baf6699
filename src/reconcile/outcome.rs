//! A reconciliation, as just made or as recorded.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::balances::Jump;
use super::describing::Unmatched;
use super::references::says;
use crate::calendar::Date;
use crate::event::{
    BankLine, BankMatch, BankSummary, EventId, How, Kind, Nature, Subtotal, Uncleared,
};
use crate::money::Cents;

pub(crate) struct Reconciliation {
    /// As it was given; empty for all of the fund's flows.
    pub account: String,
    pub period: RangeInclusive<Date>,
    pub summary: BankSummary,
    /// The statement's own, then those of earlier statements that are open.
    pub lines: Vec<BankLine>,
    pub matches: Vec<BankMatch>,
    /// Recorded by the period's end, and on no statement.
    pub unmatched: Vec<Unmatched>,
    pub allow_outstanding: bool,
    /// The commit of the reconciliation that it follows, and the one that holds this statement.
    pub follows: Option<u64>,
    pub recorded_by: Option<u64>,
    pub remarks: Remarks,
}

/// What is said beside the proof, and is not recorded.
#[derive(Default)]
pub(crate) struct Remarks {
    pub jumps: Vec<Jump>,
    /// A gap or an overlap with the last statement.
    pub discontinuity: Option<String>,
    /// Why it could not be recorded, however well it matches.
    pub obstacle: Option<String>,
    /// What is known of an unexplained line, by its position.
    pub clues: BTreeMap<usize, Clue>,
    /// Dated after the statement in its last month, and not on it.
    pub later_in_month: Vec<Unmatched>,
    /// The others that are within the window of the period's ends.
    pub nearby: Subtotal,
    pub without_account: u64,
    /// The last statement's bank account, if this one names another.
    pub earlier_bank_account: Option<String>,
}

pub(crate) enum Clue {
    /// An event has its reference, and another amount.
    Differs(EventId, Date, Cents),
    /// The same check was paid on this day.
    PaidBefore(Date),
}

impl Reconciliation {
    /// For each line, the match that it is in.
    pub fn match_of_lines(&self) -> Vec<Option<&BankMatch>> {
        let mut of_line = vec![None; self.lines.len()];
        for found in &self.matches {
            found.lines.iter().for_each(|&at| of_line[at as usize] = Some(found));
        }
        of_line
    }

    /// The lines that the books do not show, with their positions and any reason to let them wait.
    pub fn statement_only(&self) -> impl Iterator<Item = (usize, &BankLine, Option<&str>)> {
        let lines = self.lines.iter().zip(self.match_of_lines()).enumerate();
        lines.filter_map(|(at, (line, found))| match found {
            None => Some((at, line, None)),
            Some(found) => (found.how == How::Carried).then_some((at, line, Some(&*found.reason))),
        })
    }

    pub fn statement_total(&self) -> Subtotal {
        let mut total = Subtotal::default();
        self.statement_only().for_each(|(_, line, _)| total.add(line.cents));
        total
    }

    pub fn books_total(&self, takes: impl Fn(&Unmatched) -> bool) -> Subtotal {
        self.unmatched.iter().filter(|entry| takes(entry)).map(|entry| entry.total).sum()
    }

    /// The steps from the opening balance to the closing one, each with its sign. The first six are
    /// in every proof.
    pub fn steps(&self) -> [(&'static str, Subtotal, i128); 12] {
        let proof = &self.summary.proof;
        let missing = self.books_total(|entry| entry.status == Uncleared::Missing);
        let outstanding = self.books_total(|entry| entry.status != Uncleared::Missing);
        let outside = [proof.cleared_earlier, proof.cleared_ahead].into_iter().sum();
        [
            ("Recorded money in", proof.money_in, 1),
            ("Recorded money out", proof.money_out, 1),
            ("Take out: recorded, and outstanding at the close", outstanding, -1),
            ("Take out: recorded, and missing from the statement", missing, -1),
            ("Put in: on the statement, and recorded in another period", outside, 1),
            ("Put in: on the statement only", self.statement_total(), 1),
            ("Put in: outstanding at the last close", proof.brought_forward, 1),
            ("Put in: recorded since, for an earlier period", proof.recorded_late, 1),
            ("Take out: recorded, and on an earlier statement", proof.cleared_before, -1),
            ("Take out: lines carried from the last statement", proof.lines_brought_forward, -1),
            ("Take out: events excluded by hand", proof.excluded_events, -1),
            ("Put in: lines excluded by hand", proof.excluded_lines, 1),
        ]
    }

    /// What the books and the items on one side only make of the statement's movement.
    pub fn movement(&self) -> i128 {
        self.steps().iter().map(|(_, total, sign)| sign * total.cents).sum()
    }

    pub fn proved_closing(&self) -> Option<i128> {
        Some(self.summary.opening? + self.movement())
    }

    /// The stated closing balance less the proved one.
    pub fn difference(&self) -> Option<i128> {
        Some(self.summary.closing? - self.proved_closing()?)
    }

    /// Each line's event is a suggestion, from its direction and its words. A line whose reference
    /// is recorded with another amount needs a correction instead, and a check paid twice needs a
    /// call to the bank, so both are left out.
    pub fn suggested_events(&self) -> impl Iterator<Item = (&BankLine, Kind, Cents)> {
        let lines = self.statement_only();
        let lines = lines
            .filter(|(at, _, carried)| carried.is_none() && !self.remarks.clues.contains_key(at));
        lines.map(|(_, line, _)| {
            let says = |words| says(&line.description, words);
            let kind = match line.cents > 0 {
                true if says(&["interest", "dividend", "dividends", "coupon"]) => {
                    Kind::InvestmentIncome
                }
                true => Kind::OtherIncome,
                false if says(&["fee", "fees", "charge", "charges"]) => Kind::Expense,
                false => Kind::OtherDeduction,
            };
            (line, kind, if kind.nature() == Nature::Inflow { line.cents } else { -line.cents })
        })
    }

    pub fn is_finding(&self, entry: &Unmatched) -> bool {
        match entry.status {
            Uncleared::Missing => true,
            Uncleared::Outstanding => !self.allow_outstanding,
            Uncleared::Voided | Uncleared::Carried => false,
        }
    }

    pub fn unexplained_lines(&self) -> usize {
        self.statement_only().filter(|(_, _, carried)| carried.is_none()).count()
    }

    pub fn is_clean(&self) -> bool {
        self.unexplained_lines() == 0
            && !self.unmatched.iter().any(|entry| self.is_finding(entry))
            && self.remarks.jumps.is_empty()
            && self.remarks.discontinuity.is_none()
            && self.difference().unwrap_or(0) == 0
    }
}
