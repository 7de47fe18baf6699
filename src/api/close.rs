//! Locking a fiscal year, and unlocking it.

use rust_decimal::Decimal;

use super::builder::{commit_setters, setters};
use super::recorded::{commit_info, reason};
use super::{Ledger, Recorded};
use crate::calendar::{Time, YEARS};
use crate::census::Census;
use crate::error::{Error, Problem, Result};
use crate::{record, review};

/// Records a fiscal year's figures, and refuses later entries dated in it.
///
/// ```
/// # fn main() -> vested::Result<()> {
/// # let folder = tempfile::tempdir()?;
/// # let mut ledger = vested::Ledger::create(folder.path().join("fund.ledger"))?;
/// # let files = ["plan.toml", "fy2006-2010-summary.csv", "fy2011.csv"];
/// # ledger.append(files.map(|file| format!("fixtures/sprs/{file}")), "")?;
/// use vested::api::{CloseRequest, ReopenRequest};
///
/// let closed = CloseRequest::new(2011).message("Approved by the board").run(&mut ledger)?;
/// assert!(closed.figures.contains(&("funding.contribution".into(), 89_535_903.into())));
/// ReopenRequest::new(2011, "A late invoice").run(&mut ledger)?;
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct CloseRequest {
    pub(crate) fiscal_year: i32,
    pub(crate) message: Option<String>,
    pub(crate) author: Option<String>,
    pub(crate) dry_run: bool,
}

/// What a [`CloseRequest`] did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Closed {
    /// The commit.
    pub recorded: Recorded,
    /// The year's figures, by id.
    pub figures: Vec<(String, Decimal)>,
}

impl CloseRequest {
    /// A fiscal year is named for the year that it ends in.
    pub fn new(fiscal_year: i32) -> Self {
        Self { fiscal_year, message: None, author: None, dry_run: false }
    }

    commit_setters!();

    setters! { request;
        /// A note for the log, such as who approved the figures.
        fn message(text: impl Into<String>) => request.message = Some(text.into());
    }

    /// Closes the year, unless it has a break or cannot be valued. It warns if the year has not
    /// ended, or if recorded reconciliations do not prove its cash.
    pub fn run(&self, ledger: &mut Ledger) -> Result<Closed> {
        let (year, mut figures) = (self.fiscal_year, Vec::new());
        if !YEARS.contains(&year) {
            return Err(Error::refused(format!(
                "{year} is not a fiscal year; give one such as 2010"
            )));
        }
        let message = self.message.clone().unwrap_or_else(|| format!("Close fiscal {year}"));
        let info = commit_info(&self.author, &message, self.dry_run);
        let mut warnings = Vec::new();
        let mut outcome = record::close(&mut ledger.history, year, &info, |history, fund| {
            let (start, end) = (fund.calendar().start(year), fund.calendar().end(year));
            warnings = review::unproved_cash(history, fund, start, end)?;
            if Time::parse_through(&end.to_string()).is_some_and(|ends| Time::now() <= ends) {
                warnings.insert(0, format!("the year has not ended: it runs to {end}, and nothing more can be recorded in it until it is reopened"));
            }
            figures = review::to_report(Census::new(fund, history), year)?;
            Ok(figures.clone())
        })?;
        let subject = format!("fiscal {year}");
        outcome.warnings.extend(warnings.into_iter().map(|it| Problem::in_file(&subject, it)));
        let figures = figures.into_iter().filter_map(|(id, value)| Some((id, value.parse().ok()?)));
        Ok(Closed { recorded: Recorded::of(outcome, ledger, &info), figures: figures.collect() })
    }
}

/// Unlocks a closed fiscal year. [`CloseRequest`] has an example.
#[derive(Clone, Debug)]
pub struct ReopenRequest {
    pub(crate) fiscal_year: i32,
    pub(crate) reason: String,
    pub(crate) author: Option<String>,
    pub(crate) dry_run: bool,
}

impl ReopenRequest {
    /// The reason is kept for good.
    pub fn new(fiscal_year: i32, reason: impl Into<String>) -> Self {
        Self { fiscal_year, reason: reason.into(), author: None, dry_run: false }
    }

    commit_setters!();

    /// Reopens the year, if it is closed.
    pub fn run(&self, ledger: &mut Ledger) -> Result<Recorded> {
        let reason = reason(&self.reason)?;
        let info = commit_info(&self.author, reason, self.dry_run);
        let outcome = record::reopen(&mut ledger.history, self.fiscal_year, reason, &info)?;
        Ok(Recorded::of(outcome, ledger, &info))
    }
}
