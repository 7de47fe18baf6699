//! One more year of a projection, as events laid over the fund.

use rust_decimal::Decimal;
use vested_ledger::Source;

use super::liabilities::LiabilityProjection;
use super::run::Run;
use crate::calendar::Date;
use crate::error::{Error, Result};
use crate::event::{Index, Kind, Total, TotalKey};
use crate::money::round;
use crate::valuation::DerivedYears;
use crate::valuation::ids::Id;

impl Run<'_> {
    pub(super) fn advance(&mut self, liabilities: &mut LiabilityProjection) -> Result<()> {
        let (calendar, year) = (self.fund.calendar(), self.year + 1);
        let members = liabilities.advance(self)?;
        let mut events = Events {
            first_day: calendar.start(year),
            last_day: calendar.end(year),
            year,
            index: Index::default(),
        };

        let chosen = match self.fixed_rate() {
            Some(rate) => self.share_of(rate * members.payroll, self.year),
            None => self.sponsors_payment(year),
        };
        let paid = self.appropriated(year).or(chosen).unwrap_or_else(|| {
            self.unset.push(year);
            Decimal::ZERO
        });
        // A discounted receivable is one that the valuation expects at the year's end.
        let is_late = self.fund.basis_at(calendar.end(self.year))?.assets.discount_receivable;
        let early = if is_late { Decimal::ZERO } else { paid };
        let early_expenses = round(self.expenses / Decimal::TWO, 0);
        events.flow(Kind::EmployerContribution, early, paid)?;
        events.flow(Kind::MemberContribution, members.contributions, members.contributions)?;
        events.flow(Kind::BenefitPayment, members.benefits_at_start, members.benefits)?;
        events.flow(Kind::Expense, early_expenses, self.expenses)?;

        let invested = self.require(Id::MarketPreliminary)? + early + members.contributions
            - members.benefits_at_start
            - early_expenses;
        let returns = &self.scenario.returns;
        let earned = match returns.get(liabilities.years_gone() - 1).or(returns.last()) {
            Some(&rate) => rate,
            None => self.require(Id::BasisInterest)?,
        };
        events.flow(
            Kind::InvestmentIncome,
            Decimal::ZERO,
            round(invested.max(Decimal::ZERO) * earned, 0),
        )?;

        let is_open = self.appropriated(year + 1).is_none() && self.fixed_rate().is_none();
        if let Some(next) = self.sponsors_payment(year + 1).filter(|_| is_open) {
            events.add(Kind::Appropriation, events.last_day, year + 1, next)?;
        }
        members
            .certified
            .into_iter()
            .try_for_each(|(kind, amount)| events.add(kind, events.last_day, year, amount))?;

        let source = Source { name: "the projection".into(), hash: self.fund.head };
        // The commit after the head may be a what-if's.
        self.fund.apply_index(self.fund.commit + 2, &[source], &events.index);
        self.years = DerivedYears::with_computed(&self.fund, events.last_day, &self.computations)?;
        self.year = year;
        Ok(())
    }
}

/// One projected year's events.
struct Events {
    first_day: Date,
    last_day: Date,
    year: i32,
    index: Index,
}

impl Events {
    /// `total` in the year, of which `early` on its first day and the rest on its last.
    fn flow(&mut self, kind: Kind, early: Decimal, total: Decimal) -> Result<()> {
        self.add(kind, self.first_day, self.year, early)?;
        self.add(kind, self.last_day, self.year, total - early)
    }

    fn add(&mut self, kind: Kind, date: Date, fiscal_year: i32, amount: Decimal) -> Result<()> {
        const MOST_DOLLARS: i64 = 1_000_000_000_000_000_000;
        let cents = (amount.abs() < MOST_DOLLARS.into())
            .then(|| i128::try_from(round(amount * Decimal::ONE_HUNDRED, 0)).ok());
        let cents = cents.flatten().ok_or_else(|| {
            Error::refused(format!("the amounts of fiscal {} are too large to work with; lower the rates or project fewer years", self.year))
        })?;
        let category = if date == self.first_day { "Start of the year" } else { "" }.into();
        let key = TotalKey { kind, date, fiscal_year: Some(fiscal_year), category };
        self.index.totals.push(Total {
            key,
            source: Some(0),
            cents,
            count: 1,
            first_event: 0,
            rows: (0, 0),
        });
        Ok(())
    }
}
