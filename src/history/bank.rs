//! Reading recorded reconciliations, and checking that each holds together.

use super::{BlockAt, History};
use crate::error::{Error, Result};
use crate::event::{
    BankBlock, BankEvents, BankLine, BankMatch, BankPart, BankSpan, BankSummary, Content, EventId,
    How, codec,
};
use crate::replay::Fund;

/// A commit that records a reconciliation. Its summary is its first event.
#[derive(Clone, Copy)]
pub(crate) struct ReconciliationAt<'a> {
    pub commit: u64,
    pub span: &'a BankSpan,
}

impl ReconciliationAt<'_> {
    pub fn id(&self) -> EventId {
        EventId { commit: self.commit, number: 1 }
    }

    /// Of the line at a position among its lines.
    pub fn line_id(&self, position: usize) -> EventId {
        EventId { commit: self.commit, number: position as u64 + 2 }
    }
}

impl History {
    pub fn reconciliation_at(&self, commit: u64) -> Option<ReconciliationAt<'_>> {
        match &self.index(commit).blocks.first()?.content {
            Content::Bank(span) => Some(ReconciliationAt { commit, span }),
            _ => None,
        }
    }

    /// Those of every account that stand in `fund`, oldest first.
    pub fn reconciliations(&self, fund: &Fund) -> Vec<ReconciliationAt<'_>> {
        let all = (0..=fund.commit).filter_map(|commit| self.reconciliation_at(commit));
        all.filter(|found| !fund.is_reversed(found.id())).collect()
    }

    pub fn bank_block(&self, block: &BlockAt<'_>) -> Result<BankBlock> {
        codec::unpack(&self.bytes(block)?).map_err(|fault| block.malformed(fault))
    }

    fn bank_events(&self, commit: u64, part: BankPart) -> impl Iterator<Item = Result<BankEvents>> {
        BlockAt::all_of(commit, self.index(commit))
            .filter(
                move |block| matches!(&block.info.content, Content::Bank(it) if it.part == part),
            )
            .map(|block| Ok(self.bank_block(&block)?.events))
    }

    pub fn bank_summary(&self, commit: u64) -> Result<BankSummary> {
        match self.bank_events(commit, BankPart::Summary).next().transpose()? {
            Some(BankEvents::Summary(summary)) => Ok(*summary),
            _ => Err(Error::damaged(commit, "its reconciliation has no summary")),
        }
    }

    pub fn bank_lines(&self, commit: u64) -> Result<Vec<BankLine>> {
        let mut all = Vec::new();
        for events in self.bank_events(commit, BankPart::Lines) {
            if let BankEvents::Lines(lines) = events? {
                all.extend(lines);
            }
        }
        Ok(all)
    }

    /// Each names only lines that the commit holds, and events of earlier commits.
    pub fn bank_matches(&self, commit: u64) -> Result<Vec<BankMatch>> {
        let mut all = Vec::new();
        for events in self.bank_events(commit, BankPart::Matches) {
            if let BankEvents::Matches(matches) = events? {
                all.extend(matches);
            }
        }
        let lines = self.index(commit).events().saturating_sub(all.len() as u64 + 1);
        let events: Vec<u64> = (0..commit).map(|earlier| self.index(earlier).events()).collect();
        let exist = |(first, last): (EventId, EventId)| {
            first.number > 0 && events.get(last.commit as usize).is_some_and(|n| last.number <= *n)
        };
        let is_sound = |found: &BankMatch| {
            found.lines.iter().all(|&line| u64::from(line) < lines)
                && found.events.runs().all(exist)
        };
        match all.iter().all(is_sound) {
            true => Ok(all),
            false => Err(Error::damaged(commit, "it matches a line or an event that is not there")),
        }
    }

    /// The lines lead from one balance to the other, and each is in one match, of its own amount.
    pub(super) fn verify_reconciliation(&self, commit: u64) -> Result<()> {
        if self.reconciliation_at(commit).is_none() {
            return Ok(());
        }
        let (summary, lines) = (self.bank_summary(commit)?, self.bank_lines(commit)?);
        let own = lines.iter().filter(|line| line.origin.is_none());
        let moved: i128 = own.map(|line| i128::from(line.cents)).sum();
        let mut is_sound = summary
            .opening
            .zip(summary.closing)
            .is_none_or(|(opening, closing)| closing.checked_sub(opening) == Some(moved));
        let mut uses = vec![0u32; lines.len()];
        for found in self.bank_matches(commit)? {
            let mut cents = 0;
            for &at in &found.lines {
                cents += lines.get(at as usize).map_or(0, |line| i128::from(line.cents));
                uses.get_mut(at as usize).into_iter().for_each(|uses| *uses += 1);
            }
            is_sound &= cents == found.cents
                || matches!(found.how, How::Excluded | How::Carried | How::Reversal);
        }
        match is_sound && uses.iter().all(|&uses| uses == 1) {
            true => Ok(()),
            false => Err(Error::damaged(commit, "its reconciliation does not add up")),
        }
    }
}
