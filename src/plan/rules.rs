//! Why active members leave, and what they get when they do.

use serde::Deserialize;

use super::choices::Sex;
use super::number::{Age, ByAge, Dollars, List, Multiple, Rule, Share, Whole, Years};

/// A way of leaving active service.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Decrement {
    OrdinaryDeath,
    AccidentalDeath,
    OrdinaryDisability,
    AccidentalDisability,
    Retirement,
    Termination,
}

impl Decrement {
    /// Where the rates add to more than one, the later give way to the earlier.
    pub const ALL: [Self; 6] = [
        Self::OrdinaryDeath,
        Self::AccidentalDeath,
        Self::OrdinaryDisability,
        Self::AccidentalDisability,
        Self::Retirement,
        Self::Termination,
    ];

    pub fn cause(self) -> Cause {
        match self {
            Self::OrdinaryDeath | Self::AccidentalDeath => Cause::Death,
            Self::OrdinaryDisability | Self::AccidentalDisability => Cause::Disability,
            Self::Retirement => Cause::Retirement,
            Self::Termination => Cause::Termination,
        }
    }

    /// The status of whoever draws the allowance that follows it.
    pub fn status(self) -> &'static str {
        match self {
            Self::OrdinaryDeath | Self::AccidentalDeath => "beneficiary_of_active",
            Self::OrdinaryDisability => "ordinary_disability",
            Self::AccidentalDisability => "accidental_disability",
            Self::Retirement => "service",
            Self::Termination => "deferred",
        }
    }
}

/// Who a rate or a benefit is for. Every condition that is given must hold.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Conditions {
    min_age: Option<Age>,
    below_age: Option<Age>,
    min_service: Option<Years>,
    below_service: Option<Years>,
    /// Age plus service.
    min_points: Option<Years>,
    sex: Option<Sex>,
    pub(super) tier: List<String>,
}

impl Conditions {
    pub fn admit(&self, tier: &str, sex: Sex) -> bool {
        self.sex.is_none_or(|only| only == sex)
            && (self.tier.0.is_empty() || self.tier.0.iter().any(|name| name == tier))
    }

    pub fn hold_at(&self, age: i32, service: f64) -> bool {
        self.min_age.is_none_or(|least| age >= least.0)
            && self.below_age.is_none_or(|limit| age < limit.0)
            && self.min_service.is_none_or(|least| service >= least.float)
            && self.below_service.is_none_or(|limit| service < limit.float)
            && self.min_points.is_none_or(|least| f64::from(age) + service >= least.float)
    }

    fn check(&self) -> Result<(), String> {
        let no_age = self.min_age.zip(self.below_age).is_some_and(|(low, high)| low >= high);
        let service = self.min_service.zip(self.below_service);
        if no_age || service.is_some_and(|(low, high)| low.exact >= high.exact) {
            return Err("nobody meets `when`: a `min_` must be less than its `below_`".into());
        }
        Ok(())
    }
}

/// How a table of sample points is filled in.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Interpolation {
    Step,
    Linear,
    LogLinear,
}

/// The yearly rate of one decrement for those who meet `when`. The first band met applies.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Band {
    pub when: Conditions,
    pub rate: Option<Share>,
    pub by_age: Option<ByAge<Share>>,
    pub by_service: Option<ByAge<Share>>,
    /// The name of a `mortality.*` table.
    pub mortality: Option<String>,
    pub interpolate: Option<Interpolation>,
    pub multiplier: Option<Multiple>,
    /// Stops once the member may retire.
    pub until_retirement: bool,
}

impl Rule for Band {
    fn check(&self) -> Result<(), String> {
        let (by_age, by_service) = (self.by_age.is_some(), self.by_service.is_some());
        let sources = [self.rate.is_some(), by_age, by_service, self.mortality.is_some()];
        if sources.into_iter().filter(|given| *given).count() != 1 {
            return Err("give exactly one of rate, by_age, by_service and mortality".into());
        }
        if self.interpolate == Some(Interpolation::LogLinear) {
            return Err("a decrement is interpolated by \"step\" or \"linear\"".into());
        }
        self.when.check()
    }
}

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

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Reduction {
    pub before_age: Age,
    pub per_year: Share,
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
    reduction: Option<Reduction>,
    pub minimum: Option<Dollars>,
    pub maximum: Option<Dollars>,
    pub at_least_refund: bool,
    pub final_years: Option<Whole<1, 50>>,
    pub start_age: Option<Age>,
    pub end_age: Option<Age>,
    /// A spouse's allowance rises with the salary scale until the member would have had this service.
    pub raised_until_service: Option<Age>,
    /// The share of those entitled who take it.
    pub elected: Option<Share>,
    /// Paid by insurance: it has a term cost and no liability.
    pub insured: bool,
}

impl Benefit {
    /// The share of final pay and the flat dollars due on leaving at `age` with `service`.
    /// `start_age` is when the allowance begins, if it is deferred.
    pub fn formula(&self, age: i32, service: f64, start_age: Option<Age>) -> (f64, f64) {
        let earning = service - self.accrual_after.map_or(0.0, |years| years.float);
        let share = self.share.map_or(0.0, |share| share.float)
            + self.accrual.as_ref().map_or(0.0, |rates| rates.accrued(earning));
        let share = self.max_share.map_or(share, |most| share.min(most.float));
        let dollars = self.dollars.map_or(0.0, |dollars| dollars.float)
            + self.dollars_per_year.as_ref().map_or(0.0, |rates| rates.accrued(earning));
        let starts = start_age.map_or(age, |start| start.0.max(age));
        let kept = self.reduction.map_or(1.0, |Reduction { before_age, per_year }| {
            (1.0 - per_year.float * f64::from((before_age.0 - starts).max(0))).max(0.0)
        });
        (share * kept, dollars * kept)
    }

    pub fn depends_on_pay(&self) -> bool {
        self.share.is_some() || self.accrual.is_some()
    }

    /// Whether a limit in dollars stops members from being valued on their mean pay.
    pub fn has_limit(&self) -> bool {
        self.minimum.is_some() || self.maximum.is_some() || self.at_least_refund
    }
}

impl Rule for Benefit {
    fn check(&self) -> Result<(), String> {
        let deaths = self.on.0.iter().filter(|on| on.cause() == Cause::Death).count();
        let has_formula =
            self.depends_on_pay() || self.dollars.is_some() || self.dollars_per_year.is_some();
        let has_ages = self.start_age.is_some() || self.end_age.is_some();
        let faults = [
            (self.on.0.is_empty(), "say which decrement it follows, as in on = \"retirement\""),
            (
                self.pays != Pays::Refund && !has_formula,
                "give its amount: share, accrual, dollars or dollars_per_year",
            ),
            (
                self.raised_until_service.is_some() && self.pays != Pays::Spouse,
                "only a spouse's allowance has raised_until_service",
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
                self.start_age.zip(self.end_age).is_some_and(|(start, end)| start >= end),
                "start_age must be less than end_age",
            ),
            (
                self.at_least_refund && self.pays != Pays::LumpSum,
                "only a lump sum can be at_least_refund",
            ),
            (
                self.minimum.zip(self.maximum).is_some_and(|(low, high)| low.exact > high.exact),
                "the minimum is above the maximum",
            ),
        ];
        match faults.into_iter().find(|(found, _)| *found) {
            Some((_, fault)) => Err(fault.into()),
            None => self.when.check(),
        }
    }
}

/// Why an active member leaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    Death,
    Disability,
    Retirement,
    Termination,
}
