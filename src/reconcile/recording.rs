//! A reconciliation to a commit, and back.

use super::describing::describe;
use super::outcome::{Reconciliation, Remarks};
use crate::error::{Error, Result};
use crate::event::{BankBlock, BankEvents, BlockInfo, codec, slug};
use crate::history::History;
use crate::import::Input;
use crate::record::Stage;

const PER_BLOCK: usize = 8192;

impl Reconciliation {
    /// `files` are the statement, and then whatever else it was reconciled by. The stage is empty if
    /// anything is unexplained.
    pub fn stage(&self, files: &[Input]) -> Result<Stage> {
        if let Some(obstacle) = &self.remarks.obstacle {
            return Err(Error::refused(obstacle));
        }
        let mut stage = Stage::default();
        if !self.is_clean() {
            return Ok(stage);
        }
        stage.require_version(2);
        for file in files {
            stage.add_source(&file.name, file.hash);
        }
        let summary = BankEvents::Summary(Box::new(self.summary.clone()));
        let lines = self.lines.chunks(PER_BLOCK).map(|lines| BankEvents::Lines(lines.into()));
        let matches = self.matches.chunks(PER_BLOCK).map(|found| BankEvents::Matches(found.into()));
        for events in [summary].into_iter().chain(lines).chain(matches) {
            let period = (*self.period.start(), *self.period.end());
            let block = BankBlock { account: self.account.clone(), period, events };
            stage.push(&codec::pack(&block)?, BlockInfo::of_bank(&block, Some(0)), Vec::new())?;
        }
        Ok(stage)
    }

    /// Exactly as `commit` recorded it, whatever has been recorded since.
    pub fn recorded(history: &History, commit: u64, itemize: bool) -> Result<Self> {
        let span = history.reconciliation_at(commit).map(|found| found.span).ok_or_else(|| {
            Error::refused(format!(
                "commit {commit} is not a reconciliation; `vested reconcile --list` gives their commits"
            ))
        })?;
        let summary = history.bank_summary(commit)?;
        let then = history.replay(commit - 1)?;
        let mut before = history.reconciliations(&then).into_iter().rev();
        let follows = before.find(|it| slug(&it.span.account) == slug(&span.account));
        Ok(Self {
            account: span.account.clone(),
            period: span.period.0..=span.period.1,
            lines: history.bank_lines(commit)?,
            matches: history.bank_matches(commit)?,
            unmatched: describe(history, &span.account, &summary.open, itemize)?,
            summary,
            allow_outstanding: true,
            follows: follows.map(|found| found.commit),
            recorded_by: Some(commit),
            remarks: Remarks::default(),
        })
    }
}
