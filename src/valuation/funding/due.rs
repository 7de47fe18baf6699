//! From the valuation date to the day on which the contribution is due.

use crate::figure::{Expr, Fig, FigureId, Unit};
use crate::plan::keys::{Contribution, MAX_LAG};
use crate::plan::{AmortizationCarry, Carry, Compounding, PaymentTiming};
use crate::valuation::ids::{Id, Scope};
use crate::valuation::interest::{compounded, compounded_to, share_of};
use crate::valuation::sheet::Sheet;

impl Sheet<'_> {
    pub fn contribution_year(&self) -> i32 {
        self.basis.contribution.year_set_in(self.year)
    }

    /// A figure of the latest valuation that set a fiscal year's contribution.
    pub fn set_for(&self, fiscal_year: i32, id: impl Into<FigureId>) -> Fig {
        let sets_it = |&year: &i32| {
            self.value(self.graph.find(year, Id::FundingForYear)) == Some(fiscal_year.into())
        };
        let setter = (fiscal_year - 1 - MAX_LAG..fiscal_year).rev().find(sets_it);
        setter.map_or(Fig::NONE, |year| self.graph.find(year, id))
    }

    /// The time of year at which this valuation's normal cost is valued, or last year's. The census's
    /// and a projection's are at the start.
    pub fn cost_stated_at(&self, year: i32) -> PaymentTiming {
        let is_ours = self.graph.find(year, Id::BenefitsValueTotal) != Fig::NONE
            || self.fund.projected_after.is_some_and(|last| self.calendar.end(year) > last);
        let basis = if year == self.year { self.basis } else { self.opening_basis };
        if is_ours { PaymentTiming::StartOfYear } else { basis.contribution.normal_cost_stated_at }
    }

    /// [`Fig::NONE`] if the basis gives none.
    pub fn payroll_growth(&mut self) -> Fig {
        let Some(key) = self.basis.payroll_growth() else { return Fig::NONE };
        let (name, growth) =
            ((Contribution::payroll_growth.label, Unit::Rate), self.basis.number(key));
        self.scoped(Scope::Own, |sheet| {
            sheet.assumption_as(Id::BasisPayrollGrowth, key, name, growth)
        })
    }

    /// An amount at the valuation date, at the start of the year in which it is paid.
    fn over_lag(&mut self, carry: Carry, amount: impl Into<Expr>, rate: Fig) -> Expr {
        let lag = self.basis.contribution.lag;
        match carry {
            Carry::Interest => compounded(amount, rate, lag),
            Carry::Payroll => compounded(amount, self.payroll_growth(), lag),
            Carry::None => amount.into(),
        }
    }

    /// What 1 on the first day of the contribution's year comes to at `timing`.
    pub fn interest_to(&self, timing: PaymentTiming, rate: Fig) -> Expr {
        match self.basis.contribution.interest {
            Compounding::Compound => compounded_to(timing, rate),
            Compounding::Simple => Expr::one_plus(share_of(rate, timing.mean_time())),
        }
    }

    /// A normal cost at the valuation date, as it is due.
    pub fn cost_due(&mut self, cost: impl Into<Expr>, rate: Fig) -> Expr {
        let rule = &self.basis.contribution;
        let cost = self.over_lag(rule.normal_cost_over_lag, cost, rate);
        match rule.timing {
            Some(timing) => cost * self.interest_to(timing, rate),
            None => self.payable_at(rule.normal_cost_timing, cost, rate),
        }
    }

    /// A payment that the amortization factor gives, as it is due.
    pub fn payment_due(&mut self, payment: impl Into<Expr>, rate: Fig) -> Expr {
        let carry = match self.basis.amortization.over_lag {
            AmortizationCarry::Interest => Carry::Interest,
            AmortizationCarry::Payroll => Carry::Payroll,
            AmortizationCarry::None | AmortizationCarry::Roll => Carry::None,
        };
        let payment = self.over_lag(carry, payment, rate);
        match self.basis.contribution.timing {
            Some(timing) => {
                self.value_at_start(self.basis.amortization.timing, payment, rate)
                    * self.interest_to(timing, rate)
            }
            None => payment,
        }
    }

    /// What a part of the contribution is worth on its year's first day. `own` is the part's timing.
    pub fn due_at_start(&self, own: PaymentTiming, part: impl Into<Expr>, rate: Fig) -> Expr {
        match self.basis.contribution.timing {
            Some(timing) => part.into() / self.interest_to(timing, rate),
            None => self.value_at_start(own, part, rate),
        }
    }
}
