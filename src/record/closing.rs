//! Locking a fiscal year with the figures reported for it, and unlocking it.

use super::{CommitInfo, Outcome, Stage, commit};
use crate::error::{Error, Problem, Result};
use crate::event::Record;
use crate::history::History;
use crate::replay::Fund;

/// Records what `report` gives as the year's figures, from the very head that the commit follows.
pub(crate) fn close(
    history: &mut History,
    fiscal_year: i32,
    info: &CommitInfo,
    mut report: impl FnMut(&History, &Fund) -> Result<Vec<(String, String)>>,
) -> Result<Outcome> {
    commit(history, info, |history, fund, _| {
        if let Some(closing) = fund.closed.get(&fiscal_year) {
            return Err(Error::refused(format!(
                "commit {} has closed fiscal {fiscal_year} already; to record its figures anew, run `vested reopen \
                 {fiscal_year} --reason TEXT` first",
                closing.id.commit
            )));
        }
        Stage::of_record(Record::Close { fiscal_year, figures: report(history, fund)? })
    })
}

pub(crate) fn reopen(
    history: &mut History,
    fiscal_year: i32,
    reason: &str,
    info: &CommitInfo,
) -> Result<Outcome> {
    commit(history, info, |_, fund, problems| {
        let listed = |years: Vec<&i32>| {
            years.iter().map(|year| year.to_string()).collect::<Vec<_>>().join(", ")
        };
        if !fund.closed.contains_key(&fiscal_year) {
            let closed = match listed(fund.closed.keys().collect()) {
                none if none.is_empty() => "no year is".into(),
                years => format!("these are: {years}"),
            };
            return Err(Error::refused(format!("fiscal {fiscal_year} is not closed; {closed}")));
        }
        let later = listed(fund.closed.keys().filter(|year| **year > fiscal_year).collect());
        if !later.is_empty() {
            let message = format!(
                "later years stay closed ({later}); if a change to this one moves their figures, `vested check` says so"
            );
            problems.warn(Problem::in_file(&format!("fiscal {fiscal_year}"), message));
        }
        Stage::of_record(Record::Reopen { fiscal_year, reason: reason.into() })
    })
}
