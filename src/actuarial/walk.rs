//! The walk through the years of members who are alike but for their pay, exit by exit.

use super::career::{Career, Earner, PayPath, Record, earners};
use super::decrements::{Decrements, Prospects, ServiceYear};
use super::exits::{Award, Leavers, Rules};
use super::model::Model;
use super::units::Units;
use crate::plan::Decrement;

/// Members who are alike but for their pay.
pub(super) struct ActiveCohort<'a> {
    pub career: Career,
    pub prospects: Prospects,
    pub rules: &'a Rules<'a>,
    pub decrements: &'a Decrements<'a>,
    pub pay: PayPath,
    pub earners: Vec<Earner>,
    /// Each member's contributions now: as recorded, or else as their past pay implies.
    pub balances: Vec<f64>,
}

/// Which years of a career are walked, and what they count.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Walk {
    Ahead,
    FromEntry,
    /// The years ahead decide who gets what, and service and pay to date how much.
    ToDate,
}

impl<'a> ActiveCohort<'a> {
    pub fn new(
        model: &Model,
        rules: &'a Rules<'a>,
        decrements: &'a Decrements<'a>,
        alike: &[(Career, Record)],
    ) -> Result<Self, String> {
        let career = alike[0].0;
        let last = decrements.last_year(career, 0);
        let pay = PayPath::new(model, career, [career.entry() - rules.longest_average, last + 1])?;
        let level = if rules.has_limit { f64::NEG_INFINITY } else { pay.uncapped() };
        let earners = earners(alike.iter().map(|(_, record)| *record), level);
        let implied =
            |earner| (career.entry()..0).fold(0.0, |sum, year| pay.credited(earner, sum, year));
        let balances = earners.iter().map(|it| it.balance.unwrap_or_else(|| implied(it))).collect();
        let prospects = Prospects::new(model, career, last);
        Ok(Self { career, prospects, rules, decrements, pay, earners, balances })
    }

    /// Calls `visit` with the year, the decrement, the chance and the award of every exit.
    pub fn walk(
        &self,
        units: &mut Units,
        (walk, path): (Walk, &[ServiceYear]),
        mut visit: impl FnMut(i32, Decrement, f64, Award),
    ) -> Result<(), String> {
        let Self { prospects, pay, earners, .. } = self;
        let (from, mut balances) = match walk {
            Walk::FromEntry => (self.career.entry(), vec![0.0; earners.len()]),
            _ => (0, self.balances.clone()),
        };
        let is_to_date = walk == Walk::ToDate;
        for (service, year) in path.iter().zip(from..) {
            let leavers =
                Leavers { prospects, year, pay, earners, balances: &balances, is_to_date };
            for (chance, decrement) in service.exits.into_iter().zip(Decrement::ALL) {
                if chance > 0.0 {
                    let visit = |award| visit(year, decrement, chance, award);
                    self.rules.award(units, &leavers, decrement, visit)?;
                }
            }
            for (balance, earner) in balances.iter_mut().zip(earners) {
                *balance = if is_to_date {
                    pay.with_interest(*balance, 1)
                } else {
                    pay.credited(earner, *balance, year)
                };
            }
        }
        Ok(())
    }

    /// The share of a benefit due on leaving in `year` that service to date has earned.
    pub fn earned(&self, year: i32) -> f64 {
        if year == 0 { 1.0 } else { self.career.service_in(0) / self.career.service_in(year) }
    }

    pub fn pay_in(&self, year: i32) -> f64 {
        self.earners
            .iter()
            .map(|earner| earner.count * self.pay.year(year).pensionable(earner))
            .sum()
    }
}
