//! The monthly pack: changes in net position, and a trial balance.

use super::{Ledger, Revision};
use crate::calendar::Date;
use crate::error::{Error, Result};
use crate::event::Kind;
use crate::history::Filter;
use crate::review::{self, Changes, EmployerDue, TrialBalance};

/// Each is a column.
const MOST_MONTHS: i32 = 1200;

#[derive(Clone, Debug, Default)]
pub(crate) struct StatementRequest {
    /// The first day of the fiscal year of `to`, if it is not given.
    pub from: Option<Date>,
    /// The end of the month of the last flow, if it is not given.
    pub to: Option<Date>,
    pub known_at: Option<String>,
}

pub(crate) struct MonthlyPack {
    pub revision: Revision,
    pub fund_name: String,
    pub months: Vec<Changes>,
    pub whole: Changes,
    pub trial_balance: TrialBalance,
    /// Empty unless some event names an employer.
    pub employers: Vec<EmployerDue>,
    /// What a reader should know before relying on it.
    pub notes: Vec<String>,
}

impl StatementRequest {
    pub fn run(&self, ledger: &Ledger) -> Result<MonthlyPack> {
        let (history, fund) = (&ledger.history, ledger.replay(self.known_at.as_deref())?);
        let (fund_name, calendar) = (fund.require_plan()?.name.clone(), fund.calendar());
        let flows = Kind::flows().flat_map(|kind| fund.totals(kind, Date::MIN, Date::MAX));
        let last = flows.map(|posted| posted.total.key.date).chain(self.from).max();
        let to = self.to.or(last.map(|last| Date::clamped(last.year(), last.month(), 31)));
        let to = to.ok_or_else(|| {
            Error::refused("the ledger has no flows; append some, or give --from and --to")
        })?;
        let from = self.from.unwrap_or(calendar.start(calendar.year_of(to)));
        if from > to {
            return Err(Error::refused(format!(
                "the period would run from {from} back to {to}; check --from and --to"
            )));
        }
        if (to.year() - from.year()) * 12 + to.month() as i32 - from.month() as i32 >= MOST_MONTHS {
            return Err(Error::refused(format!(
                "a statement has at most {MOST_MONTHS} months; check --from and --to"
            )));
        }
        let whole = Changes::of(&fund, from, to);
        let filter = Filter { to: Some(to), calendar, ..Filter::default() };
        let mut employers = review::employer_dues(history, &fund, &filter)?;
        let is_owing = |due: &EmployerDue| due.unpaid().is_some_and(|unpaid| !unpaid.is_zero());
        employers.retain(|it| {
            it.fiscal_year >= calendar.year_of(from) || (is_owing(it) && !it.employer.is_empty())
        });
        if employers.iter().all(|due| due.employer.is_empty()) {
            employers.clear();
        }
        let mut notes = review::reservations(&fund, from, to);
        notes.extend(
            review::unproved_cash(history, &fund, from, to)?
                .iter()
                .map(|it| format!("Note: {it}.")),
        );
        Ok(MonthlyPack {
            revision: Revision::of(&fund),
            fund_name,
            months: Changes::by_month(&fund, from, to),
            trial_balance: TrialBalance::of(history, &fund, &whole)?,
            whole,
            employers,
            notes,
        })
    }
}
