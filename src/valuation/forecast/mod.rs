//! A look ahead. Each future year's events are laid over the fund and valued by the same code as
//! recorded ones, so there is no second model to disagree with the first.

mod advance;
mod layout;
mod liabilities;
#[cfg(test)]
mod properties;
mod run;
mod scenario;

use liabilities::LiabilityProjection;
use run::Run;
use rust_decimal::Decimal;
pub(crate) use scenario::Scenario;
pub use scenario::Sponsor;

use super::computed::Computations;
use super::{DerivedYears, LiabilitySource, Valuation};
use crate::calendar::{Date, YEARS};
use crate::census::Census;
use crate::error::{Error, Result};
use crate::event::Kind;
use crate::replay::PostedTotal;
use crate::valuation::ids::{Id, flow};

const MAX_YEARS: i32 = 100;

impl Valuation {
    /// The valuation at `as_of`, with the years that follow it in place of its exhibits.
    pub(crate) fn projection(
        census: Census<'_>,
        as_of: Date,
        source: Option<LiabilitySource>,
        scenario: &Scenario,
    ) -> Result<Self> {
        let start = Self::of(census, as_of, source)?;
        if start.is_interim() {
            let year_end = start.calendar.end(start.year - 1);
            return Err(Error::refused(format!(
                "a projection starts from a year-end; give --as-of {year_end}"
            )));
        }
        let furthest = (start.year + MAX_YEARS).min(YEARS.end() - 1);
        if !(start.year + 1..=furthest).contains(&scenario.last_year) {
            let first = start.year + 1;
            return Err(Error::refused(format!(
                "cannot project to {}; give a fiscal year from {first} to {furthest}",
                scenario.last_year
            )));
        }
        let is_later = |posted: &PostedTotal| {
            start.calendar.effective(posted.total.key.kind, posted.total.key.date) > start.as_of
        };
        if let Some(posted) = census
            .fund
            .all_totals()
            .find(|posted| posted.commit > census.fund.commit && is_later(posted))
        {
            let file = census.fund.source_name(posted.commit, posted.total.source);
            return Err(Error::refused(format!(
                "{file}:{} is dated {}, but a projection makes all the events after {} itself; date it by then, or use \
                 --returns and --sponsor",
                posted.total.rows.0, posted.total.key.date, start.as_of
            )));
        }
        let computations = Computations::of(census, start.as_of, source)?;
        let fund = census.fund.projected_from(start.as_of);
        let years = DerivedYears::with_computed(&fund, start.as_of, &computations)?;
        let mut run = Run {
            scenario,
            computations,
            fund,
            years,
            year: start.year,
            expenses: Decimal::ZERO,
            unset: Vec::new(),
        };
        run.expenses =
            scenario.expenses.or(run.figure(run.year, flow(Kind::Expense))).unwrap_or_default();
        run.require(Id::FundingContribution)?;
        let mut liabilities = LiabilityProjection::new(census, &run)?;
        while run.year < scenario.last_year && !run.is_out_of_money() && !liabilities.is_over(&run)
        {
            run.advance(&mut liabilities)?;
        }
        Ok(layout::lay_out(start, run, &liabilities))
    }
}
