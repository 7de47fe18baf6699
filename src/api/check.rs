//! Reconciling every year of a fund.

use rust_decimal::Decimal;

use super::builder::{known_at_setter, setters};
use super::{Ledger, Revision};
use crate::calendar::Date;
use crate::census::Census;
use crate::census::Flag;
use crate::error::{Error, Result};
use crate::reconcile::likely_causes;
use crate::review::{self, Drift, Findings, SuspectRow, YearCheck};
use crate::valuation::Break;

/// Reconciles every year, and lists what does not add up.
///
/// ```
/// # fn main() -> vested::Result<()> {
/// # let folder = tempfile::tempdir()?;
/// # let mut ledger = vested::Ledger::create(folder.path().join("fund.ledger"))?;
/// # let files = ["plan.toml", "fy2006-2010-summary.csv", "fy2011.csv"];
/// # ledger.append(files.map(|file| format!("fixtures/sprs/{file}")), "")?;
/// use vested::api::{CheckRequest, YearStatus};
///
/// let checked = CheckRequest::new().run(&ledger)?;
/// assert!(checked.is_clean());
/// assert_eq!(checked.years.last().map(|year| year.status), Some(YearStatus::Ties));
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug, Default)]
pub struct CheckRequest {
    pub(crate) tolerance: Decimal,
    pub(crate) known_at: Option<String>,
}

/// What a [`CheckRequest`] found.
#[non_exhaustive]
pub struct Checked {
    /// The commit that was checked.
    pub revision: Revision,
    /// Each year-end, and each statement between year-ends.
    pub years: Vec<YearCheck>,
    /// What does not add up.
    pub breaks: Vec<Break>,
    /// Figures that have moved since their year was closed.
    pub drifts: Vec<Drift>,
    /// Slips that would explain a break, each with that break's date.
    pub likely_causes: Vec<(Date, String)>,
    /// Rows that may count money twice, until they are reversed or accepted. They are no break.
    pub suspects: Vec<SuspectRow>,
    /// Payments that the census does not bear out.
    pub(crate) payments: Vec<Flag>,
}

impl CheckRequest {
    /// Of all that the ledger holds.
    pub fn new() -> Self {
        Self::default()
    }

    known_at_setter!();

    setters! { request;
        /// The largest difference of a year's own that is rounding, and no break.
        fn tolerance(amount: Decimal) => request.tolerance = amount;
    }

    /// Checks the fund. What it finds is a result, not an error.
    pub fn run(&self, ledger: &Ledger) -> Result<Checked> {
        let (history, fund) = (&ledger.history, ledger.replay(self.known_at.as_deref())?);
        if self.tolerance < Decimal::ZERO {
            return Err(Error::refused(
                "the tolerance is negative; give the largest difference to pass, either way",
            ));
        }
        let Findings { years, mut breaks, differences, .. } = review::check(&fund, self.tolerance)?;
        let (drifts, moved_years) = review::drift(Census::new(&fund, history))?;
        breaks.extend(moved_years);
        let mut causes = Vec::new();
        for (since, date, difference) in differences {
            let next = years.iter().find(|next| next.date > date && next.own_difference.is_some());
            if let Some(next) = next.filter(|next| next.own_difference == Some(-difference)) {
                causes.push((date, format!(
                    "the statement at {} is out by as much the other way, so a flow of that size is dated on the \
                     wrong side of {date}, or this statement is misstated",
                    next.date
                )));
            }
            let found = likely_causes(history, &fund, since, date, difference)?;
            causes.extend(found.into_iter().map(|cause| (date, cause)));
        }
        let payments = review::suspect_payments(history, &fund)?;
        Ok(Checked {
            revision: Revision::of(&fund),
            suspects: review::suspect_rows(history, &fund)?,
            years,
            breaks,
            drifts,
            likely_causes: causes,
            payments,
        })
    }
}

impl Checked {
    /// Whether there is no break, and no payment that the census does not bear out.
    pub fn is_clean(&self) -> bool {
        self.breaks.is_empty() && self.payments.is_empty()
    }
}
