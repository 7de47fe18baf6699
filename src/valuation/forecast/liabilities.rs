//! The members' side of a projection: what is paid to them and by them, and what is owed to them.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::run::{ROUNDING, Run};
use crate::actuarial::{FutureYear, Liabilities};
use crate::census::Census;
use crate::error::{Error, Result};
use crate::event::Kind;
use crate::figure::{FigureId, Unit};
use crate::money::{amount, round};
use crate::valuation::computed::{Variant, is_out_of_date, value_census};
use crate::valuation::ids::{Id, flow};

/// One projected year.
pub(super) struct Members {
    pub benefits: Decimal,
    pub benefits_at_start: Decimal,
    pub contributions: Decimal,
    pub payroll: Decimal,
    /// What an actuary would certify at its end.
    pub certified: Vec<(Kind, Decimal)>,
}

enum Basis {
    /// Today's members, valued at each rate that the recorded bases will bring in.
    Census(BTreeMap<Decimal, Liabilities>),
    /// Benefits that grow at a given rate, over a liability that is rolled forward.
    Trend(Decimal),
}

pub(super) struct LiabilityProjection {
    basis: Basis,
    /// The coming year of today's members, at the start. New entrants cost the same share of pay.
    first: FutureYear,
    /// The coming year of all members, at the last valuation.
    coming: FutureYear,
    years_gone: usize,
    /// What payroll has grown by, and what new entrants are owed and cost.
    payroll_index: Decimal,
    entrants_liability: Decimal,
    entrants_cost: Decimal,
    /// What it assumes, in sentences.
    pub notes: Vec<String>,
}

impl LiabilityProjection {
    pub fn new(census: Census<'_>, run: &Run<'_>) -> Result<Self> {
        let liability = run.require(Id::LiabilityTotal)?;
        let (basis, first, mut notes) = match run.scenario.benefit_growth {
            Some(growth) => trend(run, growth)?,
            None => from_census(census, run, liability)?,
        };
        notes.push(match (run.scenario.payroll_growth, &basis) {
            (Some(_), Basis::Census(_)) if first.payroll.is_zero() => {
                return Err(Error::refused("the census has no active member for new entrants to follow; leave out --payroll-growth"));
            }
            (Some(growth), Basis::Census(_)) => format!(
                "New entrants keep payroll growing {} a year. They cost and contribute the same share of pay as today's \
                 members, and draw no benefit, so payments are understated once they could retire.",
                Unit::Rate.shown(growth)
            ),
            (None, Basis::Census(_)) => "There are no new entrants: payroll and normal cost run off with today's members.".into(),
            (growth, Basis::Trend(_)) => format!(
                "New entrants replace those who leave: payroll, normal cost and member contributions grow {} a year.",
                Unit::Rate.shown(growth.unwrap_or_default())
            ),
        });
        let (payroll_index, zero) = (Decimal::ONE, Decimal::ZERO);
        Ok(Self {
            basis,
            first,
            coming: first,
            years_gone: 0,
            payroll_index,
            entrants_liability: zero,
            entrants_cost: zero,
            notes,
        })
    }

    pub fn years_gone(&self) -> usize {
        self.years_gone
    }

    /// Whether benefits follow a given rate, and so may outrun the liability.
    pub fn is_trend(&self) -> bool {
        matches!(self.basis, Basis::Trend(_))
    }

    /// Whether nothing more is owed to anyone.
    pub fn is_over(&self, run: &Run<'_>) -> bool {
        self.years_gone > 0
            && [Id::LiabilityTotal, Id::NormalCostTotal]
                .into_iter()
                .all(|id| run.figure(run.year, id) == Some(Decimal::ZERO))
    }

    pub fn advance(&mut self, run: &Run<'_>) -> Result<Members> {
        let rate = run.require(Id::BasisInterest)?;
        let year_end = run.fund.calendar().end(run.year + 1);
        let new_rate = run.fund.basis_at(year_end)?.interest.rate.unwrap_or(rate);
        let FutureYear {
            mut benefits,
            mut benefits_at_start,
            member_contributions: contributions,
            payroll,
            ..
        } = self.coming;
        let owed = run.require(Id::LiabilityTotal)? + run.require(Id::NormalCostTotal)?;
        let rolled = |at_start: Decimal, all: Decimal| {
            round((owed - at_start) * (Decimal::ONE + rate), 0) - (all - at_start)
        };
        self.years_gone += 1;
        self.payroll_index *= Decimal::ONE + run.scenario.payroll_growth.unwrap_or_default();

        self.coming = match &self.basis {
            Basis::Census(paths) => {
                let today =
                    paths.get(&new_rate).map(|path| path.year(self.years_gone)).unwrap_or_default();
                self.entrants_liability = round(
                    (self.entrants_liability + self.entrants_cost) * (Decimal::ONE + rate),
                    0,
                );
                let hired = run
                    .scenario
                    .payroll_growth
                    .map(|_| self.payroll_index - today.payroll / self.first.payroll);
                let entrants = self.working(hired.unwrap_or_default().max(Decimal::ZERO));
                self.entrants_cost = entrants.normal_cost;
                FutureYear {
                    liability: today.liability + self.entrants_liability,
                    payroll: today.payroll + entrants.payroll,
                    normal_cost: today.normal_cost + entrants.normal_cost,
                    member_contributions: today.member_contributions
                        + entrants.member_contributions,
                    offsetting_contributions: today.offsetting_contributions
                        + entrants.offsetting_contributions,
                    ..today
                }
            }
            Basis::Trend(_) if new_rate != rate => {
                return Err(Error::refused(format!(
                    "the interest rate changes at {year_end}, and a liability that is only rolled forward cannot follow it; \
                     project from the census, without --benefit-growth, or stop before then"
                )));
            }
            Basis::Trend(growth) => {
                // No more can be paid than is owed.
                if rolled(benefits_at_start, benefits) < Decimal::ZERO {
                    (benefits_at_start, benefits) = (owed, owed);
                }
                FutureYear {
                    liability: rolled(benefits_at_start, benefits),
                    ..grown(self.working(self.payroll_index), benefits, *growth)
                }
            }
        };
        let mut certified = vec![
            (Kind::Liability, self.coming.liability),
            (Kind::NormalCost, self.coming.normal_cost),
            (Kind::ExpectedMemberContribution, self.coming.offsetting_contributions),
            (Kind::CoveredPayroll, self.coming.payroll),
        ];
        // A move from the certified liability to the census's, or to a new rate, is no loss.
        let expected = rolled(benefits_at_start, benefits);
        if (expected - self.coming.liability).abs() > ROUNDING {
            certified.push((Kind::PriorBasisLiability, expected));
        }
        Ok(Members { benefits, benefits_at_start, contributions, payroll, certified })
    }

    /// The first year's pay, cost and contributions, times `scale`.
    fn working(&self, scale: Decimal) -> FutureYear {
        let scaled = |amount: Decimal| round(amount.saturating_mul(scale), 0);
        FutureYear {
            payroll: scaled(self.first.payroll),
            normal_cost: scaled(self.first.normal_cost),
            member_contributions: scaled(self.first.member_contributions),
            offsetting_contributions: scaled(self.first.offsetting_contributions),
            ..FutureYear::default()
        }
    }
}

/// `year`, paying `growth` more than `last_benefits`, evenly.
fn grown(year: FutureYear, last_benefits: Decimal, growth: Decimal) -> FutureYear {
    let benefits = round(last_benefits * (Decimal::ONE + growth), 0);
    FutureYear { benefits, benefits_at_start: round(benefits / Decimal::TWO, 0), ..year }
}

fn trend(run: &Run<'_>, growth: Decimal) -> Result<(Basis, FutureYear, Vec<String>)> {
    let figure = |id: FigureId| run.figure(run.year, id).unwrap_or_default();
    let paid = figure(flow(Kind::BenefitPayment)) + figure(flow(Kind::Refund));
    if paid <= Decimal::ZERO {
        return Err(Error::refused(format!(
            "no benefit payment is recorded in fiscal {} for --benefit-growth to start from",
            run.year
        )));
    }
    let expected = figure(Id::FundingExpectedMemberContributions.into());
    let working = FutureYear {
        payroll: figure(Id::PayrollCovered.into()),
        normal_cost: figure(Id::NormalCostTotal.into()),
        member_contributions: expected.max(figure(flow(Kind::MemberContribution))),
        offsetting_contributions: expected,
        ..FutureYear::default()
    };
    let note = format!(
        "Benefits and refunds grow {} a year from the {} of fiscal {}, and the liability is rolled forward with interest.",
        Unit::Rate.shown(growth),
        amount(paid),
        run.year
    );
    Ok((Basis::Trend(growth), grown(working, paid, growth), vec![note]))
}

fn from_census(
    census: Census<'_>,
    run: &Run<'_>,
    liability: Decimal,
) -> Result<(Basis, FutureYear, Vec<String>)> {
    let (fund, calendar) = (census.fund, census.fund.calendar());
    let date = calendar.end(run.year);
    let mut rates = Vec::new();
    for year in run.year..=run.scenario.last_year {
        rates.extend(
            fund.basis_at(calendar.end(year))?.interest.rate.filter(|rate| !rates.contains(rate)),
        );
    }
    let variants: Vec<_> =
        rates.iter().map(|&rate| Variant { interest: Some(rate), method: None }).collect();
    let valued = match census.at(date)? {
        Some(membership) if !is_out_of_date(&membership) => {
            value_census(&membership, &fund.basis_at(date)?, calendar, &variants)
        }
        _ => Err(Error::refused(format!("there is no census of {date}"))),
    };
    let paths = valued.map_err(|error| match error {
        Error::Refused(reason) => Error::refused(format!(
            "future benefits come from the census and its assumptions, but {reason}\nTo project without them, give \
             --benefit-growth RATE, by which last year's payments are to grow."
        )),
        other => other,
    })?;
    let first = paths.first().map(|path| path.year(0)).unwrap_or_default();
    let mut notes = vec![format!(
        "Members die, retire and are paid as the assumptions in force at {date} expect."
    )];
    if (first.liability - liability).abs() > ROUNDING {
        notes.push(format!(
            "The census gives a liability of {} at {date}, against {} certified. Later years follow the census; the \
             difference is a change of assumptions in the first.",
            amount(first.liability),
            amount(liability)
        ));
    }
    Ok((Basis::Census(rates.into_iter().zip(paths).collect()), first, notes))
}
