//! What a valuation gives, and the running sums behind it.

use std::collections::{BTreeMap, BTreeSet};

use rust_decimal::Decimal;
use rust_decimal::prelude::FromPrimitive;

use super::annuity::Flow;
use crate::money::round;
use crate::plan::CostMethod;

pub(super) const TOO_LARGE: &str =
    "the liability is too large to compute; check the interest rate and the rates of increase";

/// Far enough below `Decimal`'s own limit that sums of such amounts cannot overflow.
const MAX_DOLLARS: f64 = 1e18;

/// The value of a membership, in whole dollars. Each category is rounded on its own.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Liabilities {
    pub method: CostMethod,
    /// By category, such as `in_payment:service`, `deferred` and `active:withdrawal`.
    pub liability: BTreeMap<String, Decimal>,
    /// Due at the start of the year, by benefit, before member contributions.
    pub normal_cost: BTreeMap<String, Decimal>,
    /// The present value of all benefits, for past and future service, by category.
    pub benefits_value: BTreeMap<String, Decimal>,
    /// The accumulated benefit obligation: `in_payment`, `other_vested` and `non_vested`.
    pub accumulated: BTreeMap<String, Decimal>,
    /// A year's cost of the insured benefits, which are in no other figure.
    pub term_cost: Decimal,
    /// The present value of future pay.
    pub future_pay: Decimal,
    /// The part of that which is the coming year's.
    pub coming_pay: Decimal,
    /// Active members' pay, as the census gives it.
    pub payroll: Decimal,
    /// From the year after the valuation until the last payment, with no new entrants.
    pub years: Vec<FutureYear>,
    /// In the coming year, by status.
    pub expected_deaths: BTreeMap<String, f64>,
    /// How many are older than their table's last age, and so are taken to die within the year.
    pub past_table: u64,
    /// How many have reached the age at which their allowance stops, and so are owed nothing.
    pub past_end_age: u64,
    /// How many are put in the default tier for want of a tier or a date, where that matters.
    pub without_tier: u64,
    /// The keys, and the rules within keys, that apply to nobody.
    pub unreached: Vec<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct FutureYear {
    /// At the start of the year.
    pub liability: Decimal,
    /// Allowances, lump sums and refunds.
    pub benefits: Decimal,
    /// The part of `benefits` that is discounted from the year's start; the rest is from its end.
    pub benefits_at_start: Decimal,
    pub payroll: Decimal,
    pub normal_cost: Decimal,
    pub member_contributions: Decimal,
    /// The part of `member_contributions` that reduces the employer's normal cost.
    pub offsetting_contributions: Decimal,
}

impl Liabilities {
    pub fn total(&self) -> Decimal {
        self.liability.values().sum()
    }

    pub fn total_normal_cost(&self) -> Decimal {
        self.normal_cost.values().sum()
    }

    /// A year counted from 0; all zero once nobody is left.
    pub fn year(&self, year: usize) -> FutureYear {
        self.years.get(year).copied().unwrap_or_default()
    }
}

/// A factor or a projected amount, as a decimal.
pub(super) fn decimal(value: f64) -> Result<Decimal, &'static str> {
    // A value too small for `Decimal` is zero.
    (value.abs() < MAX_DOLLARS)
        .then(|| Decimal::from_f64(value).unwrap_or_default())
        .ok_or(TOO_LARGE)
}

/// What active members earn and pay in one year.
#[derive(Clone, Copy, Default)]
pub(super) struct Working {
    pub payroll: f64,
    pub normal_cost: f64,
    pub contributions: f64,
    pub offsetting: f64,
}

#[derive(Clone, Default)]
pub(super) struct Sums {
    /// Unrounded, and without its years.
    pub values: Liabilities,
    pub payments: Flow,
    pub working: Vec<Working>,
    /// The keys that have applied to someone; each with the position of any rule of it that has.
    pub reached: BTreeSet<(String, Option<usize>)>,
}

pub(super) fn add_to(
    sums: &mut BTreeMap<String, Decimal>,
    name: &str,
    amount: Decimal,
) -> Result<(), &'static str> {
    let sum = sums.entry(name.into()).or_default();
    let most = Decimal::from(MAX_DOLLARS as i64);
    *sum = sum.checked_add(amount).filter(|sum| sum.abs() < most).ok_or(TOO_LARGE)?;
    Ok(())
}

impl Liabilities {
    fn by_category(&mut self) -> [&mut BTreeMap<String, Decimal>; 4] {
        [
            &mut self.liability,
            &mut self.normal_cost,
            &mut self.benefits_value,
            &mut self.accumulated,
        ]
    }
}

impl Sums {
    /// Adds a benefit that no further service or pay can change.
    pub fn add_fixed(
        &mut self,
        category: &str,
        vesting: &str,
        value: Decimal,
    ) -> Result<(), String> {
        add_to(&mut self.values.liability, category, value)?;
        add_to(&mut self.values.benefits_value, category, value)?;
        Ok(add_to(&mut self.values.accumulated, vesting, value)?)
    }

    pub fn absorb(&mut self, mut other: Self) -> Result<(), String> {
        for (sums, more) in self.values.by_category().into_iter().zip(other.values.by_category()) {
            more.iter().try_for_each(|(name, amount)| add_to(sums, name, *amount))?;
        }
        self.values.term_cost += other.values.term_cost;
        self.values.payroll += other.values.payroll;
        for (status, deaths) in other.values.expected_deaths {
            *self.values.expected_deaths.entry(status).or_default() += deaths;
        }
        self.payments.add(&other.payments, 1.0, 0);
        self.reached.extend(other.reached);
        self.working.resize(self.working.len().max(other.working.len()), Working::default());
        for (sum, more) in self.working.iter_mut().zip(other.working) {
            sum.payroll += more.payroll;
            sum.normal_cost += more.normal_cost;
            sum.contributions += more.contributions;
            sum.offsetting += more.offsetting;
        }
        Ok(())
    }

    /// `pay_discount` takes a year's pay to the start of its year.
    pub fn finish(self, discount: f64, pay_discount: f64) -> Result<Liabilities, String> {
        let dollars = |amount: f64| decimal(amount).map(|amount| round(amount, 0));
        let mut values = self.values;
        for amount in values.by_category().into_iter().flat_map(BTreeMap::values_mut) {
            *amount = round(*amount, 0);
        }
        if let Some(in_payment) = values.accumulated.get_mut("in_payment") {
            // The same groups as in the liability, so the two agree to the dollar.
            let groups = values.liability.iter().filter(|(name, _)| name.starts_with("in_payment"));
            *in_payment = groups.map(|(_, amount)| amount).sum();
        }
        values.term_cost = round(values.term_cost, 0);
        let (mut liability, mut future_pay) = (0.0, 0.0);
        for year in (0..self.payments.0.len().max(self.working.len())).rev() {
            let [start, end] = self.payments.0.get(year).copied().unwrap_or_default();
            let working = self.working.get(year).copied().unwrap_or_default();
            liability = start - working.normal_cost + discount * (end + liability);
            future_pay = working.payroll + discount * future_pay;
            let rounded = FutureYear {
                liability: dollars(liability)?,
                benefits: dollars(start + end)?,
                benefits_at_start: dollars(start)?,
                payroll: dollars(working.payroll)?,
                normal_cost: dollars(working.normal_cost)?,
                member_contributions: dollars(working.contributions)?,
                offsetting_contributions: dollars(working.offsetting)?,
            };
            // The last year kept must not depend on interest.
            let is_empty = rounded.benefits.is_zero() && rounded.payroll.is_zero();
            if !(is_empty && values.years.is_empty()) {
                values.years.push(rounded);
            }
        }
        values.years.reverse();
        values.future_pay = dollars(future_pay * pay_discount)?;
        values.coming_pay =
            dollars(self.working.first().map_or(0.0, |it| it.payroll) * pay_discount)?;
        Ok(values)
    }
}
