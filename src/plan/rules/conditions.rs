//! What the rules are written in: ways of leaving, eligibility, and who a rule is for.

use serde::{Deserialize, Deserializer};
use serde_json::Value;

use crate::plan::choices::Sex;
use crate::plan::number::{Age, List, Years, deserialized, typed};
use crate::plan::setting::Read;
use crate::plan::value_type::ValueType;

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

    pub fn name(self) -> &'static str {
        match self {
            Self::OrdinaryDeath => "ordinary_death",
            Self::AccidentalDeath => "accidental_death",
            Self::OrdinaryDisability => "ordinary_disability",
            Self::AccidentalDisability => "accidental_disability",
            Self::Retirement => "retirement",
            Self::Termination => "termination",
        }
    }

    /// Whether a benefit that follows it is the member's to take by leaving.
    pub fn vests(self) -> bool {
        matches!(self, Self::Retirement | Self::Termination)
    }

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

/// The retirement benefit that a member could take at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Eligibility {
    Nothing,
    Reduced,
    Unreduced,
}

/// A point that the retirement benefits fix in each career.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Milestone {
    /// The first age at which any retirement benefit is payable.
    Earliest,
    Unreduced,
}

impl Milestone {
    pub const BOTH: [Self; 2] = [Self::Earliest, Self::Unreduced];

    pub fn is_reached(self, eligibility: Eligibility) -> bool {
        match self {
            Self::Earliest => eligibility >= Eligibility::Reduced,
            Self::Unreduced => eligibility == Eligibility::Unreduced,
        }
    }
}

/// When a deferred allowance starts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum StartAge {
    At(Age),
    /// On the service that the member left with.
    On(Milestone),
}

impl<'de> Deserialize<'de> for StartAge {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = Value::deserialize(deserializer)?;
        match value.as_str().is_some_and(|text| text.starts_with(char::is_alphabetic)) {
            true => typed(&value).map(Self::On),
            false => typed(&value).map(Self::At),
        }
    }
}

impl ValueType for StartAge {
    type Value = Self;
    const NAME: &str = "whole-number";
    const FAULT_NAMES_VALUE: bool = true;

    fn read(value: &Value) -> Read<Self> {
        deserialized(value)
    }

    fn described() -> String {
        format!("{}, `unreduced` or `earliest`", Age::described())
    }
}

/// What the census may write for a tier or a form of payment, besides its name.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
pub(crate) struct Codes(List<String>);

impl Codes {
    /// Case, spaces and punctuation do not count.
    pub fn with<'a>(&'a self, name: &'a str) -> impl Iterator<Item = String> {
        self.0.0.iter().map(String::as_str).chain([name]).map(crate::event::keyword)
    }
}

impl ValueType for Codes {
    type Value = Self;
    const NAME: &str = "list";

    fn read(value: &Value) -> Read<Self> {
        deserialized(value).map_err(|_| "write a code, or a list such as [\"2\", \"B\"]".into())
    }

    fn described() -> String {
        "Text, or a list".into()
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
    below_points: Option<Years>,
    pub(super) eligible_for: List<Eligibility>,
    sex: Option<Sex>,
    pub tier: List<String>,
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
            && self.below_points.is_none_or(|limit| f64::from(age) + service < limit.float)
    }

    pub fn allow(&self, eligibility: Eligibility) -> bool {
        self.eligible_for.0.is_empty() || self.eligible_for.0.contains(&eligibility)
    }

    /// The service with which someone now of `age` and `service` meets every minimum, if they stay.
    pub(super) fn service_when_met(&self, age: i32, service: f64) -> f64 {
        let waits = [
            self.min_age.map(|least| f64::from(least.0 - age)),
            self.min_service.map(|least| least.float - service),
            self.min_points.map(|least| (least.float - f64::from(age) - service) / 2.0),
        ];
        service + waits.into_iter().flatten().fold(0.0, f64::max)
    }

    pub(super) fn check(&self) -> Result<(), String> {
        let no_age = self.min_age.zip(self.below_age).is_some_and(|(low, high)| low >= high);
        let spans =
            [self.min_service.zip(self.below_service), self.min_points.zip(self.below_points)];
        if no_age || spans.into_iter().flatten().any(|(low, high)| low.exact >= high.exact) {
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

/// The first of `faults` that is found.
pub(super) fn first_fault<const N: usize>(faults: [(bool, &str); N]) -> Read<()> {
    faults.into_iter().find(|(found, _)| *found).map_or(Ok(()), |(_, fault)| Err(fault.into()))
}

/// Why an active member leaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    Death,
    Disability,
    Retirement,
    Termination,
}
