//! What active members get on leaving.

use serde::{Deserialize, Deserializer};
use serde_json::Value;

use super::conditions::{Cause, Conditions, Decrement, StartAge, first_fault};
use super::form::Elections;
use super::table::RateTable;
use crate::plan::number::{
    Age, ByAge, Dollars, Growth, List, Multiple, Rule, Share, Whole, Years, typed,
};
use crate::plan::setting::Read;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Pays {
    /// To the member, for life.
    #[default]
    Allowance,
    /// To the spouse, for life.
    Spouse,
    LumpSum,
    /// The member's contributions, with their interest.
    Refund,
}

/// What is kept of an allowance that starts early.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Reduction {
    /// The years early are the fewest to any of these three.
    before_age: Option<Age>,
    before_service: Option<Years>,
    before_points: Option<Years>,
    /// For each year early, by how many years early it is.
    per_year: Option<ByAge<Share>>,
    /// The share kept.
    by_age: Option<ByAge<Share>>,
    table: Option<RateTable>,
}

impl Reduction {
    fn years_early(&self, age: i32, service: f64) -> Option<f64> {
        let short = [
            self.before_age.map(|full| f64::from(full.0 - age)),
            self.before_service.map(|full| full.float - service),
            self.before_points.map(|full| full.float - f64::from(age) - service),
        ];
        short.into_iter().flatten().reduce(f64::min)
    }

    fn kept(&self, age: i32, service: f64) -> f64 {
        match (&self.per_year, &self.by_age, &self.table) {
            (Some(rates), ..) => {
                (1.0 - rates.accrued(self.years_early(age, service).unwrap_or(0.0))).max(0.0)
            }
            (_, Some(by_age), _) => by_age.at(age),
            (.., table) => table.as_ref().map_or(1.0, |table| table.at(age, service, false)),
        }
    }

    fn check(&self) -> Read<()> {
        let sources = [self.per_year.is_some(), self.by_age.is_some(), self.table.is_some()];
        first_fault([
            (
                sources.into_iter().filter(|given| *given).count() != 1,
                "a reduction has exactly one of per_year, by_age and table",
            ),
            (
                self.per_year.is_some() != self.years_early(0, 0.0).is_some(),
                "a reduction's per_year goes with before_age, before_service or before_points",
            ),
            (
                self.per_year.as_ref().is_some_and(|rates| rates.first_key() != 0),
                "a table of per_year is by years early, from 0: { 0 = \"1/15\", 5 = \"1/30\" }",
            ),
            (
                self.by_age
                    .as_ref()
                    .is_some_and(|kept| kept.at(kept.first_key()) > kept.at(kept.last_key())),
                "a reduction's by_age is the share that is kept, which rises with age: 0.7 for 30% off",
            ),
            (self.table.as_ref().is_some_and(RateTable::is_empty), "the table is empty"),
        ])
    }
}

/// A multiple of the member's account; `true` is 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct TimesAccount(pub f64);

impl<'de> Deserialize<'de> for TimesAccount {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Value::deserialize(deserializer)? {
            Value::Bool(flag) => Ok(Self(flag.into())),
            value => typed(&value).map(|multiple: Multiple| Self(multiple.float)),
        }
    }
}

/// One rule of a benefit. Of a benefit's rules, the first that is met applies.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Benefit {
    pub on: List<Decrement>,
    pub when: Conditions,
    pub pays: Pays,
    share: Option<Multiple>,
    accrual: Option<ByAge<Share>>,
    /// Service that earns no accrual, for a threshold that is not a whole year.
    accrual_after: Option<Years>,
    max_share: Option<Multiple>,
    dollars: Option<Dollars>,
    dollars_per_year: Option<ByAge<Dollars>>,
    /// A multiple of the member's account, by service.
    account: Option<ByAge<Multiple>>,
    reduction: Option<Reduction>,
    minimum: Option<Dollars>,
    maximum: Option<Dollars>,
    /// The benefit whose first rule met gives the amount, in place of all the above.
    pub same_as: Option<String>,
    /// Multiplies the amount.
    pub multiplier: Option<Multiple>,
    /// This is paid at once instead, to anyone for whom it is worth more.
    pub at_least_refund: TimesAccount,
    pub final_years: Option<Whole<1, 50>>,
    pub start_age: Option<StartAge>,
    pub end_age: Option<Age>,
    /// A spouse's allowance rises with the salary scale until the member would have had this service.
    pub raised_until_service: Option<Age>,
    /// A spouse gets the survivor's part of this form, as if the member had retired under it.
    pub form: Option<String>,
    pub elections: Option<Elections>,
    /// The share of those entitled who take it.
    pub elected: Option<Share>,
    pub load: Option<Growth>,
    /// Paid by insurance: it has a term cost and no liability.
    pub insured: bool,
}

/// A rule's amount, but for the member's own pay and account.
#[derive(Clone, Copy)]
pub(crate) struct Formula {
    of_pay: f64,
    dollars: f64,
    of_account: f64,
    least: f64,
    most: f64,
}

impl Formula {
    pub fn amount(&self, final_pay: f64, account: f64) -> f64 {
        let amount = self.of_pay * final_pay + self.dollars + self.of_account * account;
        amount.max(self.least).min(self.most)
    }
}

impl Benefit {
    /// The share that is kept of an allowance that starts at `age` after `service`.
    pub fn kept(&self, age: i32, service: f64) -> f64 {
        self.reduction.as_ref().map_or(1.0, |reduction| reduction.kept(age, service))
    }

    /// What is due from `age` to someone who leaves with `service`.
    pub fn formula(&self, age: i32, service: f64) -> Formula {
        self.counting((age, service), service, 1.0)
    }

    /// What service to date has earned of that, for someone of `age_now` and `service_now`.
    ///
    /// A part that does not grow with service is earned evenly: until the rule's conditions are
    /// first met if it `vests`, and otherwise until the member leaves.
    pub fn accrued(
        &self,
        (age, service): (i32, f64),
        (age_now, service_now): (i32, f64),
        vests: bool,
    ) -> Formula {
        let met = self.when.service_when_met(age_now, service_now);
        let whole = if vests { met.min(service) } else { service };
        let earned = if whole > service_now { service_now / whole } else { 1.0 };
        self.counting((age, service), service_now, earned)
    }

    fn counting(&self, (age, service): (i32, f64), counted: f64, of_fixed: f64) -> Formula {
        let earning = counted - self.accrual_after.unwrap_or_default().float;
        let share = of_fixed * self.share.unwrap_or_default().float
            + self.accrual.as_ref().map_or(0.0, |rates| rates.accrued(earning));
        let share = self.max_share.map_or(share, |most| share.min(most.float));
        let dollars = of_fixed * self.dollars.unwrap_or_default().float
            + self.dollars_per_year.as_ref().map_or(0.0, |rates| rates.accrued(earning));
        let usual = if self.pays == Pays::Refund { 1.0 } else { 0.0 };
        let of_account = self.account.as_ref().map_or(usual, |by| by.at(service as i32));
        let kept = self.kept(age, service);
        Formula {
            of_pay: share * kept,
            dollars: dollars * kept,
            of_account: of_account * kept,
            least: of_fixed * self.minimum.unwrap_or_default().float,
            most: self.maximum.map_or(f64::INFINITY, |most| most.float),
        }
    }

    pub fn depends_on_pay(&self) -> bool {
        self.share.is_some() || self.accrual.is_some()
    }

    pub fn depends_on_account(&self) -> bool {
        self.pays == Pays::Refund || self.account.is_some() || self.at_least_refund.0 > 0.0
    }

    /// Whether a limit stops members from being valued on their mean pay.
    pub fn has_limit(&self) -> bool {
        self.minimum.is_some() || self.maximum.is_some() || self.at_least_refund.0 > 0.0
    }
}

impl Rule for Benefit {
    fn check(&self) -> Read<()> {
        let deaths = self.on.0.iter().filter(|on| on.cause() == Cause::Death).count();
        let has_formula =
            self.depends_on_pay() || self.dollars.is_some() || self.dollars_per_year.is_some();
        let has_amount = has_formula || self.account.is_some();
        let has_terms = self.accrual_after.is_some()
            || self.max_share.is_some()
            || self.reduction.is_some()
            || self.final_years.is_some()
            || self.minimum.or(self.maximum).is_some();
        let has_ages = self.start_age.is_some() || self.end_age.is_some();
        let is_derived = self.same_as.is_some()
            || matches!(self.start_age, Some(StartAge::On(_)))
            || !self.when.eligible_for.0.is_empty();
        first_fault([
            (self.on.0.is_empty(), "say which decrement it follows, as in on = \"retirement\""),
            (
                self.pays != Pays::Refund && !has_amount && self.same_as.is_none(),
                "give its amount: share, accrual, dollars, dollars_per_year, account or same_as",
            ),
            (
                self.same_as.is_some() && (has_amount || has_terms || self.pays == Pays::Refund),
                "same_as takes the whole formula from the other benefit; change it only by multiplier",
            ),
            (
                is_derived && self.on.0.contains(&Decrement::Retirement),
                "retirement rules say who is eligible, so they have no same_as, when.eligible_for, \
                 or start_age in words",
            ),
            (
                self.raised_until_service.is_some() && self.pays != Pays::Spouse,
                "only a spouse's allowance has raised_until_service",
            ),
            (
                self.form.is_some() && self.pays != Pays::Spouse,
                "only a spouse's allowance has a form; a member's has elections",
            ),
            (
                self.elections.is_some()
                    && (self.pays != Pays::Allowance || self.end_age.is_some()),
                "only an allowance for life has elections",
            ),
            (
                self.pays != Pays::LumpSum
                    && [self.share, self.max_share].iter().flatten().any(|share| share.float > 2.0),
                "an allowance's share and max_share are fractions of pay, at most 2: 65% is 0.65",
            ),
            (self.pays == Pays::Refund && has_formula, "a refund has no formula"),
            (
                self.pays == Pays::Allowance && deaths > 0,
                "a death pays \"spouse\", \"lump-sum\" or \"refund\": set `pays`",
            ),
            (
                self.pays == Pays::Spouse && deaths < self.on.0.len(),
                "only a death pays \"spouse\"; a pensioner's spouse is under allowance.*",
            ),
            (
                self.pays != Pays::Allowance && has_ages,
                "only an allowance has start_age or end_age",
            ),
            (
                matches!((self.start_age, self.end_age), (Some(StartAge::At(start)), Some(end)) if start >= end),
                "start_age must be less than end_age",
            ),
            (
                self.at_least_refund.0 > 0.0 && self.pays == Pays::Refund,
                "a refund has no at_least_refund; give a multiple of it as `account`",
            ),
            (
                self.minimum.zip(self.maximum).is_some_and(|(low, high)| low.exact > high.exact),
                "the minimum is above the maximum",
            ),
        ])?;
        self.reduction.iter().try_for_each(Reduction::check)?;
        self.when.check()
    }
}
