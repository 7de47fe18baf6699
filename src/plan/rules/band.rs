//! Yearly rates for active members: of leaving, and of merit increases.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::Value;

use super::conditions::{
    Conditions, Decrement, Eligibility, Interpolation, Milestone, first_fault,
};
use super::table::RateTable;
use crate::plan::number::{ByAge, Multiple, Rule, Share, deserialized};
use crate::plan::setting::Read;
use crate::plan::value_type::{ValueType, choices};

choices! {
    PayTiming {
        Start "start-of-year",
        Middle "mid-year",
    }
}

/// Where a member stands in their career.
#[derive(Clone, Copy)]
pub(crate) struct Moment {
    pub age: i32,
    pub service: f64,
    pub eligibility: Eligibility,
    /// The years since each [`Milestone`], if they stay; negative before it.
    pub years_since: [i32; 2],
}

/// The yearly rate for those who meet `when`. The first band met applies.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Band {
    pub when: Conditions,
    rate: Option<Share>,
    by_age: Option<ByAge<Share>>,
    by_service: Option<ByAge<Share>>,
    /// The band is only for those who are not yet eligible.
    by_years_to_eligibility: Option<ByAge<Share>>,
    /// The band is only for those who are, and their first year is 0.
    by_years_eligible: Option<ByAge<Share>>,
    table: Option<RateTable>,
    /// The name of a `mortality.*` table.
    pub mortality: Option<String>,
    /// What those two tables and `first_year` count from.
    eligibility: Option<Milestone>,
    interpolate: Option<Interpolation>,
    multiplier: Option<Multiple>,
    plus: Option<Share>,
    first_year: Option<FirstYearLoad>,
    floor: Option<Share>,
    /// Stops once the member may retire.
    pub until_retirement: bool,
}

/// What is done to the rate in the first year of eligibility.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct FirstYearLoad {
    multiplier: Option<Multiple>,
    /// By age plus service, and interpolated.
    multiplier_by_points: Option<ByAge<Multiple>>,
    plus: Option<Share>,
}

impl Band {
    fn years_eligible(&self, at: &Moment) -> i32 {
        at.years_since[self.eligibility.unwrap_or(Milestone::Unreduced) as usize]
    }

    pub fn is_met(&self, at: &Moment) -> bool {
        let is_eligible = self.years_eligible(at) >= 0;
        let other_side =
            if is_eligible { &self.by_years_to_eligibility } else { &self.by_years_eligible };
        other_side.is_none()
            && self.when.hold_at(at.age, at.service)
            && self.when.allow(at.eligibility)
    }

    /// Before any adjustment; zero if it comes from a mortality table.
    pub fn stated(&self, at: &Moment) -> f64 {
        let is_linear = self.interpolate == Some(Interpolation::Linear);
        let tables = [
            (&self.by_age, at.age),
            (&self.by_service, at.service as i32),
            (&self.by_years_to_eligibility, -self.years_eligible(at)),
            (&self.by_years_eligible, self.years_eligible(at)),
        ];
        match tables.into_iter().find_map(|(rates, key)| Some((rates.as_ref()?, key))) {
            Some((rates, key)) if is_linear => rates.linear(key),
            Some((rates, key)) => rates.at(key),
            None => match &self.table {
                Some(table) => table.at(at.age, at.service, is_linear),
                None => self.rate.unwrap_or_default().float,
            },
        }
    }

    pub fn adjusted(&self, rate: f64, at: &Moment) -> f64 {
        let mut rate =
            rate * self.multiplier.map_or(1.0, |by| by.float) + self.plus.unwrap_or_default().float;
        if let Some(load) = self.first_year.as_ref().filter(|_| self.years_eligible(at) == 0) {
            let points = at.age + at.service as i32;
            rate *= load.multiplier.map_or(1.0, |by| by.float)
                * load.multiplier_by_points.as_ref().map_or(1.0, |by| by.linear(points));
            rate += load.plus.unwrap_or_default().float;
        }
        rate.max(self.floor.unwrap_or_default().float)
    }

    fn counts_years(&self) -> bool {
        self.by_years_to_eligibility.is_some()
            || self.by_years_eligible.is_some()
            || self.first_year.is_some()
    }
}

impl Rule for Band {
    fn check(&self) -> Read<()> {
        let tables = [
            &self.by_age,
            &self.by_service,
            &self.by_years_to_eligibility,
            &self.by_years_eligible,
        ];
        let others = [self.rate.is_some(), self.table.is_some(), self.mortality.is_some()];
        let sources = tables.map(Option::is_some).into_iter().chain(others);
        first_fault([
            (
                sources.filter(|given| *given).count() != 1,
                "give exactly one of rate, by_age, by_service, by_years_to_eligibility, \
                 by_years_eligible, table and mortality",
            ),
            (
                self.interpolate == Some(Interpolation::LogLinear),
                "a decrement is interpolated by \"step\" or \"linear\"",
            ),
            (self.table.as_ref().is_some_and(RateTable::is_empty), "the table is empty"),
            (
                self.eligibility.is_some() && !self.counts_years(),
                "`eligibility` is for by_years_to_eligibility, by_years_eligible and first_year; to \
                 limit the band, use when.eligible_for",
            ),
            (
                self.first_year.is_some() && self.by_years_to_eligibility.is_some(),
                "by_years_to_eligibility ends before the first_year of eligibility",
            ),
            (
                self.first_year == Some(FirstYearLoad::default()),
                "give first_year a multiplier, multiplier_by_points or plus",
            ),
        ])?;
        self.when.check()
    }
}

/// A band of merit increases, which depend on age and service alone.
#[derive(Clone, Debug, PartialEq, Deserialize)]
pub(crate) struct Merit(pub Band);

impl Merit {
    /// `None` unless the band is met.
    pub fn at(&self, age: i32, service: f64) -> Option<f64> {
        let at = Moment { age, service, eligibility: Eligibility::Nothing, years_since: [-1; 2] };
        self.0.is_met(&at).then(|| self.0.adjusted(self.0.stated(&at), &at))
    }
}

impl Rule for Merit {
    fn check(&self) -> Read<()> {
        let band = &self.0;
        let is_of_leaving = band.counts_years()
            || band.until_retirement
            || band.mortality.is_some()
            || !band.when.eligible_for.0.is_empty();
        first_fault([(is_of_leaving, "a raise depends on neither mortality nor eligibility")])?;
        band.check()
    }
}

/// When in the year one decrement acts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Timing {
    StartOfYear,
    MidYear,
    EndOfYear,
    /// At the year's end, on those who are left, by the age and service that they have reached.
    NextAge,
}

impl Timing {
    /// The share of a year's exits placed at its start; the rest fall at its end.
    pub fn at_start(self) -> f64 {
        match self {
            Self::StartOfYear => 1.0,
            Self::MidYear => 0.5,
            Self::EndOfYear | Self::NextAge => 0.0,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
pub(crate) struct Timings(pub BTreeMap<Decrement, Timing>);

impl ValueType for Timings {
    type Value = Self;
    const NAME: &str = "table";
    const FAULT_NAMES_VALUE: bool = true;

    fn read(value: &Value) -> Read<Self> {
        if !value.is_object() {
            return Err("write a table such as { termination = \"start-of-year\" }; one timing \
                        for all is liability.decrements"
                .into());
        }
        deserialized(value)
    }

    fn described() -> String {
        "By decrement: `start-of-year`, `mid-year`, `end-of-year`, `next-age`".into()
    }
}
