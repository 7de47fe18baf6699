//! Mortality as a basis states it. A table's file has been replaced by its rates.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::Interpolation;
use super::number::{Age, ByYear, Growth, List, Multiple, Share, Whole, Year, deserialized};
use super::setting::Read;
use super::value_type::ValueType;

const MAX_IMPROVEMENTS: usize = 10;

/// The rates of a file, by age.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Copied<T> {
    pub file: String,
    pub rates: BTreeMap<Age, T>,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Mortality {
    /// Where several overlap, the later one's rates apply.
    table: List<Copied<Share>>,
    rates: BTreeMap<Age, Share>,
    pub interpolate: Option<Interpolation>,
    pub extrapolate: bool,
    /// Years set forward; negative for a setback.
    pub shift: Whole<-30, 30>,
    pub multiplier: Option<Multiple>,
    pub improvement: List<Improvement>,
    /// The least rate, after every other adjustment.
    pub floor: Option<Share>,
}

impl Mortality {
    /// The stated rates, in order of age.
    pub fn points(&self) -> Vec<(i32, f64)> {
        let stated = self.table.0.iter().flat_map(|table| &table.rates).chain(&self.rates);
        let by_age: BTreeMap<i32, f64> = stated.map(|(age, rate)| (age.0, rate.float)).collect();
        by_age.into_iter().collect()
    }

    fn check(&self) -> Result<(), String> {
        let points = self.points();
        if points.is_empty() {
            return Err("give a file as `table`, or `rates` by age".into());
        }
        let gap = points.windows(2).find(|pair| pair[1].0 > pair[0].0 + 1);
        if let (Some(gap), None) = (gap, self.interpolate) {
            return Err(format!(
                "there are no rates between ages {} and {}; if these are one-year rates at sample \
                 ages, set interpolate = \"log-linear\" or \"linear\"",
                gap[0].0, gap[1].0
            ));
        }
        if self.extrapolate && (self.interpolate.is_none() || points.len() < 2) {
            return Err("extrapolate needs `interpolate` and the rates of two ages".into());
        }
        if self.interpolate == Some(Interpolation::LogLinear)
            && let Some((age, _)) = points.iter().find(|(_, rate)| *rate == 0.0)
        {
            return Err(format!("the rate at {age} is 0, which has no logarithm; use \"linear\""));
        }
        let steps = &self.improvement.0;
        if steps.len() > MAX_IMPROVEMENTS {
            return Err(format!("a table takes at most {MAX_IMPROVEMENTS} improvement scales"));
        }
        if steps.windows(2).any(|pair| pair[0].to != Some(pair[1].from)) {
            return Err("each improvement's `from` must be the `to` of the one before".into());
        }
        steps.iter().try_for_each(Improvement::check)
    }
}

/// Yearly falls in mortality from the rates of the year `from`: static up to `to`, or else
/// generational.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Improvement {
    pub scale: Option<Copied<ByYear<Growth>>>,
    pub rate: Option<Growth>,
    pub from: Year,
    pub to: Option<Year>,
    pub multiplier: Option<Multiple>,
}

impl Improvement {
    fn check(&self) -> Result<(), String> {
        if self.scale.is_some() == self.rate.is_some() {
            return Err("an improvement has either a file as `scale` or one `rate`".into());
        }
        if self.to.is_some_and(|to| to < self.from) {
            return Err("an improvement's `to` is before its `from`".into());
        }
        let Some(Copied { file, rates }) = &self.scale else { return Ok(()) };
        let ages: Vec<i32> = rates.keys().map(|age| age.0).collect();
        if ages.is_empty() || ages.windows(2).any(|pair| pair[1] > pair[0] + 1) {
            return Err(format!("the scale {file} must give every age from its first to its last"));
        }
        match rates.values().map(ByYear::first_key).max() {
            Some(first) if first > self.from.0 + 1 => Err(format!(
                "the scale {file} starts in {first}, so it cannot improve the rates of {}",
                self.from.0
            )),
            _ => Ok(()),
        }
    }
}

impl ValueType for Mortality {
    type Value = Self;
    const NAME: &str = "mortality";
    const FAULT_NAMES_VALUE: bool = true;

    fn read(value: &serde_json::Value) -> Read<Self> {
        let mortality: Self = deserialized(value)?;
        mortality.check().map(|()| mortality)
    }

    fn described() -> String {
        "Rates or a table, with any adjustments".into()
    }
}
