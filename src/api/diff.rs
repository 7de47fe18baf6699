//! What changed between two points of a history.

use super::{Ledger, LoggedCommit, Revision};
use crate::calendar::Date;
use crate::census::Census;
use crate::error::{Error, Result};
use crate::review::{self, Causes, Movement};

pub(crate) struct DiffRequest {
    /// A commit or a time; by default the commit before `to`.
    pub from: Option<String>,
    /// By default the last commit.
    pub to: Option<String>,
    /// Compare only the valuation at this date, and not every year-end's.
    pub as_of: Option<Date>,
}

pub(crate) struct Differences {
    pub from: Revision,
    pub to: Revision,
    pub movements: Vec<Movement>,
    pub commits: Vec<LoggedCommit>,
    pub causes: Causes,
}

impl DiffRequest {
    pub fn run(&self, ledger: &Ledger) -> Result<Differences> {
        let history = &ledger.history;
        let to = history.resolve(self.to.as_deref())?;
        let from = self
            .from
            .as_deref()
            .map_or(Ok(to.saturating_sub(1)), |from| history.resolve(Some(from)))?;
        if from > to {
            return Err(Error::refused(format!(
                "--from is commit {from}, after --to at commit {to}; swap them"
            )));
        }
        let (before, after) = (history.replay(from)?, history.replay(to)?);
        Ok(Differences {
            movements: review::diff(
                [&before, &after].map(|fund| Census::new(fund, history)),
                self.as_of,
            )?,
            commits: (from + 1..=to).map(|commit| LoggedCommit::of(ledger, commit)).collect(),
            causes: Causes::since(from, history, &after, self.as_of)?,
            from: Revision::of(&before),
            to: Revision::of(&after),
        })
    }
}

impl Differences {
    pub fn any(&self) -> bool {
        self.causes.any || !self.movements.is_empty()
    }
}
