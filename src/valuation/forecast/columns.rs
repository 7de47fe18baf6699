//! The figures that a projection gives for each year.

use super::run::Run;
use crate::event::Kind;
use crate::figure::{Expr, Fig, Unit};
use crate::valuation::ids::{Id, Projected, Table, flow};

pub(super) const POSITION: &[Projected] = &[
    Projected::MarketValue,
    Projected::ActuarialValue,
    Projected::Liability,
    Projected::Unfunded,
    Projected::RatioPct,
    Projected::MarketRatioPct,
];

pub(super) const FLOWS: &[Projected] = &[
    Projected::Contribution,
    Projected::Paid,
    Projected::MemberContributions,
    Projected::InvestmentIncome,
    Projected::Benefits,
    Projected::Loss,
];

pub(super) const COSTS: &[Projected] = &[
    Projected::Payroll,
    Projected::NormalCost,
    Projected::ContributionPct,
    Projected::PaidPct,
    Projected::NetAmortization,
];

pub(super) fn head(column: Projected) -> &'static str {
    match column {
        Projected::MarketValue => "Market value",
        Projected::ActuarialValue => "Actuarial value",
        Projected::Liability => "Actuarial accrued liability",
        Projected::Unfunded => "Unfunded liability",
        Projected::RatioPct => "Funded on actuarial",
        Projected::MarketRatioPct => "Funded on market",
        Projected::Contribution => "Contribution due",
        Projected::Paid => "Employer pays",
        Projected::MemberContributions => "Members pay",
        Projected::InvestmentIncome => "Investment income",
        Projected::Benefits => "Benefits and refunds",
        Projected::Loss => "Actuarial loss (gain)",
        Projected::Payroll => "Payroll",
        Projected::NormalCost => "Normal cost",
        Projected::ContributionPct => "Due as a share of pay",
        Projected::PaidPct => "Paid as a share of pay",
        Projected::NetAmortization => "Net amortization",
    }
}

impl Run<'_> {
    /// At a year's end. In a run that goes on, there are no assets once `is_out`.
    pub(super) fn position(&mut self, year: i32, is_out: Fig) -> Vec<(Projected, Fig)> {
        let liability = self.find(year, Id::LiabilityTotal);
        let mut columns = vec![(Projected::Liability, liability)];
        let [market, actuarial] = [
            (Projected::MarketValue, Id::MarketValue),
            (Projected::ActuarialValue, Id::SmoothingValue),
        ]
        .map(|(column, id)| {
            let mut value = self.find(year, id);
            if self.course.runs_on {
                value = self.column(year, column, Unit::Money, Expr::if_positive(is_out, 0, value));
            }
            columns.push((column, value));
            value
        });
        let measures = [
            (Projected::Unfunded, Id::FundingUnfunded, Unit::Money, liability - actuarial),
            (Projected::RatioPct, Id::FundingRatioPct, Unit::Percent, actuarial / liability * 100),
            (
                Projected::MarketRatioPct,
                Id::FundingMarketRatioPct,
                Unit::Percent,
                market / liability * 100,
            ),
        ];
        for (column, id, unit, formula) in measures {
            let own = self.find(year, id);
            let fig = match (self.course.runs_on, self.derived.graph.is_replaced(own)) {
                (false, _) => own,
                (true, false) => self.column(year, column, unit, formula),
                (true, true) => {
                    self.column(year, column, unit, Expr::if_positive(is_out, formula, own))
                }
            };
            columns.push((column, fig));
        }
        columns
    }

    /// During a projected year, whose pay is `payroll`.
    pub(super) fn flows(&mut self, year: i32, payroll: Fig) -> Vec<(Projected, Fig)> {
        let due = self.setter(year).map_or(Fig::NONE, |it| self.find(it, Id::FundingContribution));
        let paid = self.find(year, flow(Kind::EmployerContribution));
        let repaid = self.find(year, Id::ExperienceOpeningUnfunded)
            - self.find(year, Id::ExperienceExpectedUnfunded);
        let mut columns = vec![
            (Projected::Contribution, due),
            (Projected::Paid, paid),
            (Projected::MemberContributions, self.find(year, flow(Kind::MemberContribution))),
            (Projected::InvestmentIncome, self.find(year, flow(Kind::InvestmentIncome))),
            (Projected::Benefits, self.find(year, flow(Kind::BenefitPayment))),
            (Projected::Loss, self.find(year, Id::ExperienceLoss)),
            (Projected::Payroll, payroll),
            (Projected::NormalCost, self.find(year - 1, Id::NormalCostTotal)),
            (
                Projected::NetAmortization,
                self.column(year, Projected::NetAmortization, Unit::Money, repaid),
            ),
        ];
        for (column, amount) in [(Projected::ContributionPct, due), (Projected::PaidPct, paid)] {
            if amount != Fig::NONE && self.value(payroll).is_some_and(|pay| !pay.is_zero()) {
                let share = self.column(year, column, Unit::Percent, amount / payroll * 100);
                columns.push((column, share));
            }
        }
        columns
    }

    fn column(&mut self, year: i32, column: Projected, unit: Unit, formula: Expr) -> Fig {
        self.define(year, (column.column(), head(column)), unit, formula)
    }
}
