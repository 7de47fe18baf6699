//! A projection under way, and what the sponsor pays in it.

use rust_decimal::Decimal;

use super::{Scenario, Sponsor};
use crate::calendar::Date;
use crate::error::{Error, Result};
use crate::event::Kind;
use crate::figure::FigureId;
use crate::money::{dollars, round};
use crate::plan::keys::MAX_LAG;
use crate::replay::{Fund, Sum};
use crate::valuation::DerivedYears;
use crate::valuation::computed::Computations;
use crate::valuation::ids::Id;

/// Amounts this close are the same but for rounding to whole dollars.
pub(super) const ROUNDING: Decimal = Decimal::from_parts(10, 0, 0, false, 0);

/// A projection under way: the fund with the years projected so far, and their figures.
pub(super) struct Run<'a> {
    pub scenario: &'a Scenario,
    pub computations: Computations,
    pub fund: Fund,
    pub years: DerivedYears,
    /// The last fiscal year valued.
    pub year: i32,
    pub expenses: Decimal,
    /// Fiscal years for which nothing says what the sponsor is to pay.
    pub unset: Vec<i32>,
}

impl Run<'_> {
    pub fn figure(&self, year: i32, id: impl Into<FigureId>) -> Option<Decimal> {
        self.years.graph.value(self.years.graph.find(year, id))
    }

    /// A figure of the last year valued, without which there is no going on.
    pub fn require(&self, id: impl Into<FigureId>) -> Result<Decimal> {
        let graph = &self.years.graph;
        let value = graph[graph.find(self.year, id)].value.clone();
        value.map_err(|absent| {
            Error::refused(format!("cannot project from fiscal {}: {}", self.year, absent.reason))
        })
    }

    pub fn is_out_of_money(&self) -> bool {
        self.figure(self.year, Id::MarketPreliminary).is_some_and(|assets| assets < -ROUNDING)
    }

    /// The valuation that set a fiscal year's contribution.
    pub fn setter(&self, fiscal_year: i32) -> Option<i32> {
        let earlier = fiscal_year - 1 - MAX_LAG..fiscal_year;
        earlier
            .rev()
            .find(|&year| self.figure(year, Id::FundingForYear) == Some(fiscal_year.into()))
    }

    /// The sponsor's share of what the valuation of `setter` asks for.
    pub fn share_of(&self, due: Decimal, setter: i32) -> Option<Decimal> {
        let set = |id| self.figure(setter, id);
        let share = match self.scenario.sponsor {
            Sponsor::Full => None,
            Sponsor::Minimum => set(Id::FundingMinimum)
                .zip(set(Id::FundingContribution).filter(|due| !due.is_zero())),
            Sponsor::Share(above, below) => Some((above, below)),
        };
        let (above, below) = share.unwrap_or((Decimal::ONE, Decimal::ONE));
        Some(round(due.checked_mul(above)?.checked_div(below)?, 0))
    }

    /// What the sponsor chooses to pay for a year, if a valuation has set its contribution.
    pub fn sponsors_payment(&self, fiscal_year: i32) -> Option<Decimal> {
        let setter = self.setter(fiscal_year)?;
        self.share_of(self.figure(setter, Id::FundingValueAtStart)?, setter)
    }

    /// What is still to be paid of a year's appropriation, if it has one.
    pub fn appropriated(&self, fiscal_year: i32) -> Option<Decimal> {
        let [appropriated, cut, paid] =
            [Kind::Appropriation, Kind::AppropriationReduction, Kind::EmployerContribution].map(
                |kind| {
                    let mut sum = Sum::default();
                    let totals = self.fund.totals(kind, Date::MIN, Date::MAX);
                    totals
                        .filter(|posted| posted.total.key.fiscal_year == Some(fiscal_year))
                        .for_each(|posted| sum.add(posted));
                    sum
                },
            );
        appropriated
            .is_recorded()
            .then(|| dollars((appropriated.cents - cut.cents - paid.cents).max(0)))
    }

    /// The employer's rate of pay, where statute fixes it.
    pub fn fixed_rate(&self) -> Option<Decimal> {
        self.figure(self.year, Id::BasisFixedRate)
    }
}
