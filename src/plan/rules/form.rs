//! Forms of payment, and who is assumed to take them.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use serde::{Deserialize, Deserializer};
use serde_json::Value;

use super::conditions::{Codes, first_fault};
use crate::plan::number::{ByAge, Growth, Multiple, Number, Share, Whole, deserialized, typed};
use crate::plan::setting::Read;
use crate::plan::value_type::{ValueType, choices};

/// The form that needs no declaring: for the member's life, and nothing after.
pub(crate) const LIFE: &str = "life";

choices! {
    IncreaseKind {
        Compound "compound",
        Simple "simple",
    }
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Form {
    /// The share of the allowance that goes on to the survivor.
    survivor: Option<Share>,
    /// The reduction is undone if the survivor dies first.
    pub pop_up: bool,
    /// Years of payment that are made whether or not the member lives.
    pub certain: Whole<0, 50>,
    /// Payment stops when those years end.
    pub certain_only: bool,
    /// At death, what the payments have not yet returned of the member's account is paid.
    pub cash_refund: bool,
    pub drop: Option<DropPeriod>,
    pub factor: Option<Factor>,
    pub codes: Codes,
}

/// A deferred retirement option: the first years' payments go into an account, paid at their end.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct DropPeriod {
    pub years: Whole<1, 20>,
    /// The share of the allowance that is credited.
    pub credit: Option<Multiple>,
    pub interest: Growth,
}

/// What the life allowance is multiplied by.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Factor {
    /// By the age at which it starts.
    Stated(ByAge<Number<0, 2>>),
    /// Whatever makes the form worth the same, on the basis.
    Equivalent,
}

impl<'de> Deserialize<'de> for Factor {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Value::deserialize(deserializer)? {
            value if value == "equivalent" => Ok(Self::Equivalent),
            value => typed(&value).map(Self::Stated),
        }
    }
}

impl Form {
    pub fn survivor_share(&self) -> f64 {
        self.survivor.unwrap_or_default().float
    }

    pub fn exact_survivor_share(&self) -> Decimal {
        self.survivor.unwrap_or_default().exact
    }

    /// Whether it takes the place of the `allowance.*` keys for a spouse.
    pub fn replaces_spouse(&self) -> bool {
        self.drop.is_none() || self.survivor.is_some()
    }

    /// The years from the start in which it differs from the years after.
    pub fn opening_years(&self) -> i32 {
        self.certain.0.max(self.drop.map_or(0, |drop| drop.years.0))
    }

    /// `None` if it is whatever is equivalent.
    pub fn stated_factor(&self, start_age: i32) -> Option<f64> {
        match &self.factor {
            None => Some(1.0),
            Some(Factor::Stated(by_age)) => Some(by_age.linear(start_age)),
            Some(Factor::Equivalent) => None,
        }
    }
}

impl ValueType for Form {
    type Value = Self;
    const NAME: &str = "table";
    const FAULT_NAMES_VALUE: bool = true;

    fn read(value: &Value) -> Read<Self> {
        if !value.is_object() {
            return Err("write a table such as { survivor = 0.5 } or { certain = 10 }".into());
        }
        let form: Self = deserialized(value)?;
        let has_survivor = form.survivor_share() > 0.0;
        first_fault([
            (
                form.pop_up && !has_survivor,
                "a pop_up needs a survivor's share, such as survivor = 0.5",
            ),
            (
                form.pop_up && form.factor.is_none(),
                "a pop_up undoes a reduction; give it as `factor`, such as 0.9 or \"equivalent\"",
            ),
            (
                form.certain_only && (form.certain.0 == 0 || has_survivor),
                "certain_only needs the years as `certain`, and has no survivor",
            ),
            (
                form.cash_refund && (has_survivor || form.opening_years() > 0),
                "a cash_refund goes with a single life: no survivor, certain or drop",
            ),
            (
                form.cash_refund && form.factor == Some(Factor::Equivalent),
                "the factor of a cash_refund must be a number, or a table by age",
            ),
        ])
        .map(|()| form)
    }

    fn described() -> String {
        "A table of its terms".into()
    }
}

/// The share who take each form. The rest take none, and have the `allowance.*` keys' terms.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "BTreeMap<String, Share>")]
pub(crate) struct Elections(pub BTreeMap<String, Share>);

impl TryFrom<BTreeMap<String, Share>> for Elections {
    type Error = String;

    fn try_from(shares: BTreeMap<String, Share>) -> Read<Self> {
        // Thirds add to a little over or under 1.
        match shares.values().map(|share| share.exact).sum::<Decimal>().round_dp(12).normalize() {
            sum if sum > Decimal::ONE => Err(format!("the shares add to {sum}, which is over 1")),
            _ => Ok(Self(shares)),
        }
    }
}

impl ValueType for Elections {
    type Value = Self;
    const NAME: &str = "table";
    const FAULT_NAMES_VALUE: bool = true;

    fn read(value: &Value) -> Read<Self> {
        if !value.is_object() {
            return Err("write shares by form, such as { life = 0.8, joint = 0.2 }".into());
        }
        deserialized(value)
    }

    fn described() -> String {
        "By form, 0 to 1".into()
    }
}
