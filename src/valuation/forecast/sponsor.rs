//! What the sponsor pays in a projected year, and what it promises for the next.

use rust_decimal::Decimal;

use super::run::Run;
use super::scenario::Sponsor;
use crate::calendar::Date;
use crate::event::Kind;
use crate::figure::{Expr, Fig};
use crate::money::dollars;
use crate::plan::keys::MAX_LAG;
use crate::replay::Sum;
use crate::valuation::ids::Id;

impl Run<'_> {
    /// The valuation that set a fiscal year's contribution.
    pub(super) fn setter(&self, fiscal_year: i32) -> Option<i32> {
        let earlier = fiscal_year - 1 - MAX_LAG..fiscal_year;
        earlier
            .rev()
            .find(|&year| self.figure(year, Id::FundingForYear) == Some(fiscal_year.into()))
    }

    /// The employer's rate of pay, where statute fixes it.
    pub(super) fn fixed_rate(&self) -> Option<Fig> {
        Some(self.find(self.year(), Id::BasisFixedRate)).filter(|&rate| self.value(rate).is_some())
    }

    /// What is paid in the coming year, whose pay is `payroll`; `None` if nothing says.
    pub(super) fn payment(&self, payroll: Fig) -> Option<Expr> {
        if let Some(held) = self.course.held {
            return Some(held[self.years.len() - 1].paid.into());
        }
        let (year, promised) = (self.year() + 1, self.last().promised);
        match (self.appropriated(year), self.fixed_rate()) {
            (Some(recorded), _) => Some(recorded.into()),
            _ if promised != Fig::NONE => Some(promised.into()),
            (_, Some(rate)) => Some(self.share_of(rate * payroll, self.year())),
            (_, None) => self.chosen(year),
        }
    }

    /// What is appropriated in the coming year for the one after, if the ledger does not say.
    pub(super) fn promise(&self) -> Option<Expr> {
        if let Some(held) = self.course.held {
            return held[self.years.len() - 1].promised.map(Expr::from);
        }
        let year = self.year() + 2;
        self.chosen(year)
            .filter(|_| self.appropriated(year).is_none() && self.fixed_rate().is_none())
    }

    /// What the sponsor chooses to pay for a year, if a valuation has set its contribution.
    fn chosen(&self, fiscal_year: i32) -> Option<Expr> {
        let setter = self.setter(fiscal_year)?;
        let due = self.find(setter, Id::FundingValueAtStart);
        self.value(due).map(|_| self.share_of(due.into(), setter))
    }

    /// The sponsor's share of what the valuation of `setter` asks for.
    fn share_of(&self, due: Expr, setter: i32) -> Expr {
        let [least, whole] =
            [Id::FundingMinimum, Id::FundingContribution].map(|id| self.find(setter, id));
        Expr::round(match self.course.sponsor {
            Sponsor::Minimum if self.value(least).is_some() => {
                Expr::if_positive(whole, due.clone() * least / whole, due)
            }
            Sponsor::Share(above, below) => due * above / below,
            Sponsor::Full | Sponsor::Minimum | Sponsor::Baseline => due,
        })
    }

    /// What is still to be paid of a year's recorded appropriation, if it has one.
    fn appropriated(&self, fiscal_year: i32) -> Option<Decimal> {
        let kinds = [Kind::Appropriation, Kind::AppropriationReduction, Kind::EmployerContribution];
        let [appropriated, cut, paid] = kinds.map(|kind| {
            let mut sum = Sum::default();
            let totals = self.setting.fund.totals(kind, Date::MIN, Date::MAX);
            totals
                .filter(|posted| posted.total.key.fiscal_year == Some(fiscal_year))
                .for_each(|posted| sum.add(posted));
            sum
        });
        appropriated
            .is_recorded()
            .then(|| dollars((appropriated.cents - cut.cents - paid.cents).max(0)))
    }
}
