//! The members' years to come, wherever they are taken from.

use rust_decimal::Decimal;

use crate::actuarial::FutureYear;
use crate::error::Result;
use crate::event::Kind;
use crate::figure::FigureId;
use crate::money::round;
use crate::valuation::forecast::start::{ROUNDING, Start, is_too_large, too_large};
use crate::valuation::ids::{Id, flow};

/// One projected year.
pub(in crate::valuation::forecast) struct MembersYear {
    pub during: FutureYear,
    /// The year after, which is what an actuary would certify at this one's end.
    pub coming: FutureYear,
    /// What the liability would have been, where it moves for a reason that is no gain or loss.
    pub prior_liability: Option<Decimal>,
}

pub(in crate::valuation::forecast) struct Members {
    pub years: Vec<MembersYear>,
    /// Why there are no more years, if there are fewer than were asked for.
    pub end: Option<End>,
    /// What it assumes, in sentences.
    pub notes: Vec<String>,
    /// The liability and the normal cost at the last valuation.
    pub(super) owed: Decimal,
    pub(super) coming: FutureYear,
    /// What a plan's formula multiplies the normal cost by, at the start.
    cost_load: Decimal,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::valuation::forecast) enum End {
    /// Nothing more is owed to anyone.
    AllPaid,
    /// Benefits that follow a given rate have used the liability up.
    Outrun,
    /// A run that gets this far is refused, for this reason.
    Refused(String),
}

impl Members {
    pub(super) fn new(start: &Start<'_>, first: FutureYear, notes: Vec<String>) -> Result<Self> {
        let [liability, cost] =
            [Id::LiabilityTotal, Id::NormalCostTotal].map(|id| start.require(id));
        let (liability, cost) = (liability?, cost?);
        let loaded = start.graph.value(start.graph.find(start.year, Id::NormalCostTotal));
        let cost_load = loaded.and_then(|loaded| loaded.checked_div(cost)).unwrap_or(Decimal::ONE);
        let owed = liability + loaded.unwrap_or(cost);
        Ok(Self { years: Vec::new(), end: None, notes, owed, coming: first, cost_load })
    }

    pub(super) fn loaded(&self, normal_cost: Decimal) -> Decimal {
        round(normal_cost.saturating_mul(self.cost_load), 0)
    }

    /// The number of the next year, from 1, if one is still wanted.
    pub(super) fn next(&self, start: &Start<'_>) -> Option<usize> {
        (self.end.is_none() && self.years.len() < start.years()).then_some(self.years.len() + 1)
    }

    /// The liability at the next year's end, if all goes as assumed.
    pub(super) fn rolled(&self, start: &Start<'_>) -> Decimal {
        let FutureYear { benefits, benefits_at_start, .. } = self.coming;
        let growth = Decimal::ONE + start.rate(self.years.len());
        round((self.owed - benefits_at_start) * growth, 0) - (benefits - benefits_at_start)
    }

    /// Adds the next year. If `is_basis_change`, a jump in the liability is no gain or loss.
    pub(super) fn push(&mut self, start: &Start<'_>, coming: FutureYear, is_basis_change: bool) {
        let amounts = [coming.liability, coming.normal_cost, coming.benefits, coming.payroll];
        if amounts.into_iter().any(is_too_large) {
            self.end = Some(End::Refused(too_large(start.year + 1 + self.years.len() as i32)));
            return;
        }
        let prior_liability = Some(self.rolled(start))
            .filter(|rolled| is_basis_change && (rolled - coming.liability).abs() > ROUNDING);
        let during = std::mem::replace(&mut self.coming, coming);
        self.years.push(MembersYear { during, coming, prior_liability });
        self.owed = coming.liability + self.loaded(coming.normal_cost);
        if coming.liability.is_zero() && coming.normal_cost.is_zero() {
            self.end = Some(End::AllPaid);
        }
    }
}

/// The pay, cost and contributions of the coming year, as the ledger has them.
pub(super) fn recorded_work(start: &Start<'_>) -> FutureYear {
    let figure = |id: FigureId| start.figure(id).unwrap_or_default();
    let expected = figure(Id::FundingExpectedMemberContributions.into());
    FutureYear {
        payroll: figure(Id::PayrollCovered.into()),
        normal_cost: figure(Id::NormalCostTotal.into()),
        member_contributions: expected.max(figure(flow(Kind::MemberContribution))),
        offsetting_contributions: expected,
        ..FutureYear::default()
    }
}

/// Each amount of one year with the same amount of another.
pub(super) fn combined(
    a: FutureYear,
    b: FutureYear,
    combine: impl Fn(Decimal, Decimal) -> Decimal,
) -> FutureYear {
    FutureYear {
        liability: combine(a.liability, b.liability),
        benefits: combine(a.benefits, b.benefits),
        benefits_at_start: combine(a.benefits_at_start, b.benefits_at_start),
        payroll: combine(a.payroll, b.payroll),
        normal_cost: combine(a.normal_cost, b.normal_cost),
        member_contributions: combine(a.member_contributions, b.member_contributions),
        offsetting_contributions: combine(a.offsetting_contributions, b.offsetting_contributions),
    }
}

/// In whole dollars.
pub(super) fn scaled(year: FutureYear, scale: Decimal) -> FutureYear {
    combined(year, year, |amount, _| round(amount.saturating_mul(scale), 0))
}
