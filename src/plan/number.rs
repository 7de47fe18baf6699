//! The numbers and small tables that settings are made of. The ledger holds numbers as text.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;
use serde::de::{Deserialize, DeserializeOwned, Deserializer, Error};
use serde_json::Value;

use super::choices::Sex;
use super::setting::Read;
use super::value_type::ValueType;
use crate::figure::Unit;

/// Of each of tiers, benefits, tables, and the items of one list.
pub(super) const MAX_RULES: usize = 250;

/// A number from `LOW` to `HIGH`, written `0.65`, `"65%"` or `"2/3"`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Number<const LOW: i64, const HIGH: i64> {
    pub exact: Decimal,
    pub float: f64,
}

pub(crate) type Share = Number<0, 1>;
/// A yearly rate of change.
pub(crate) type Growth = Number<-1, 1>;
pub(crate) type Multiple = Number<0, 100>;
pub(crate) type Dollars = Number<0, 1_000_000_000>;
pub(crate) type Years = Number<0, 200>;

fn parse(text: &str) -> Option<Decimal> {
    let decimal = |text: &str| Decimal::from_str_exact(text.trim()).ok();
    if let Some(percent) = text.trim().strip_suffix('%') {
        return Some(decimal(percent)? / Decimal::ONE_HUNDRED);
    }
    match text.split_once('/') {
        Some((above, below)) => decimal(above)?.checked_div(decimal(below)?),
        None => decimal(text),
    }
}

impl<'de, const LOW: i64, const HIGH: i64> Deserialize<'de> for Number<LOW, HIGH> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = Value::deserialize(deserializer)?;
        let Some(exact) = value.as_str().and_then(parse) else {
            return Err(D::Error::custom(format!("{} is not a number", brief(&value))));
        };
        if exact < LOW.into() || exact > HIGH.into() {
            let hint = if HIGH == 1 { "; write 5% as 0.05" } else { "" };
            return Err(D::Error::custom(format!("{exact} is not from {LOW} to {HIGH}{hint}")));
        }
        Ok(Self { exact, float: exact.to_f64().unwrap_or_default() })
    }
}

/// A whole number from `LOW` to `HIGH`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Whole<const LOW: i32, const HIGH: i32>(pub i32);

/// No one is valued past this age.
pub(crate) const MAX_AGE: i32 = 130;

pub(crate) type Age = Whole<0, MAX_AGE>;
pub(crate) type Year = Whole<1850, 2199>;

impl<'de, const LOW: i32, const HIGH: i32> Deserialize<'de> for Whole<LOW, HIGH> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = Value::deserialize(deserializer)?;
        let whole = value.as_str().and_then(|text| text.trim().parse().ok());
        whole.filter(|whole| (LOW..=HIGH).contains(whole)).map(Self).ok_or_else(|| {
            let value = brief(&value);
            D::Error::custom(format!("{value} is not a whole number from {LOW} to {HIGH}"))
        })
    }
}

fn brief(value: &Value) -> String {
    value.to_string().chars().take(60).collect()
}

pub(super) fn typed<T: DeserializeOwned, E: Error>(value: &Value) -> Result<T, E> {
    T::deserialize(value).map_err(E::custom)
}

/// One number, or a table in which each entry holds from its key until the next.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Steps<const LOW: i32, const HIGH: i32, V>(Vec<(i32, V)>);

pub(crate) type ByYear<V> = Steps<1850, 2199, V>;
/// By age, or by years of service.
pub(crate) type ByAge<V> = Steps<0, MAX_AGE, V>;

impl<'de, const LOW: i32, const HIGH: i32, V: DeserializeOwned> Deserialize<'de>
    for Steps<LOW, HIGH, V>
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = Value::deserialize(deserializer)?;
        if !value.is_object() {
            return Ok(Self(vec![(LOW, typed(&value)?)]));
        }
        let entries: BTreeMap<Whole<LOW, HIGH>, V> = typed(&value)?;
        if entries.is_empty() {
            return Err(D::Error::custom("the table is empty"));
        }
        Ok(Self(entries.into_iter().map(|(key, value)| (key.0, value)).collect()))
    }
}

impl<const LOW: i32, const HIGH: i32, const A: i64, const B: i64> Steps<LOW, HIGH, Number<A, B>> {
    /// The first entry also holds before its key.
    pub fn at(&self, key: i32) -> f64 {
        self.0[self.position(key)].1.float
    }

    fn position(&self, key: i32) -> usize {
        self.0.partition_point(|(from, _)| *from <= key).saturating_sub(1)
    }

    /// On straight lines between the entries, and level outside them.
    pub fn linear(&self, key: i32) -> f64 {
        let position = self.position(key);
        let (from, low) = self.0[position];
        match self.0.get(position + 1) {
            Some((to, high)) if key > from => {
                low.float + (high.float - low.float) * f64::from(key - from) / f64::from(to - from)
            }
            _ => low.float,
        }
    }

    /// The sum over `years` of each year's rate; years before the first key earn nothing.
    pub fn accrued(&self, years: f64) -> f64 {
        let ends = self.0.iter().skip(1).map(|(key, _)| f64::from(*key)).chain([f64::INFINITY]);
        let earned = |((from, rate), end): (&(i32, Number<A, B>), f64)| {
            (years.min(end) - f64::from(*from)).max(0.0) * rate.float
        };
        self.0.iter().zip(ends).map(earned).sum()
    }

    pub fn first_key(&self) -> i32 {
        self.0.first().map_or(LOW, |(key, _)| *key)
    }

    pub fn last_key(&self) -> i32 {
        self.0.last().map_or(LOW, |(key, _)| *key)
    }
}

/// A list, which may be written as its only item.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct List<T>(pub Vec<T>);

impl<T> Default for List<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<'de, T: DeserializeOwned> Deserialize<'de> for List<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let items = match Value::deserialize(deserializer)? {
            Value::Array(items) => items,
            item => return Ok(Self(vec![typed(&item)?])),
        };
        let read = |(position, item): (usize, &Value)| {
            T::deserialize(item)
                .map_err(|error| D::Error::custom(format!("item {}: {error}", position + 1)))
        };
        items.iter().enumerate().map(read).collect::<Result<_, _>>().map(Self)
    }
}

/// One value for everyone, or one for each sex.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BySex<T>([T; 2]);

impl<T: Copy> BySex<T> {
    pub fn of(self, sex: Sex) -> T {
        self.0[sex as usize]
    }
}

pub(super) fn deserialized<T: DeserializeOwned>(value: &Value) -> Read<T> {
    T::deserialize(value).map_err(|error| error.to_string())
}

impl<const LOW: i64, const HIGH: i64> ValueType for Number<LOW, HIGH> {
    type Value = Self;
    const NAME: &str = "number";
    const UNIT: Unit = match HIGH {
        1 | 100 => Unit::Rate,
        1_000_000_000 => Unit::Money,
        _ => Unit::Count,
    };
    const FAULT_NAMES_VALUE: bool = true;

    fn read(value: &Value) -> Read<Self> {
        deserialized(value)
    }

    fn described() -> String {
        format!("{LOW} to {}", crate::money::grouped(HIGH.into(), 0))
    }

    fn number(number: &Self) -> Option<Decimal> {
        Some(number.exact)
    }
}

impl<const LOW: i32, const HIGH: i32> ValueType for Whole<LOW, HIGH> {
    type Value = Self;
    const NAME: &str = "whole-number";
    const FAULT_NAMES_VALUE: bool = true;

    fn read(value: &Value) -> Read<Self> {
        deserialized(value)
    }

    fn described() -> String {
        format!("{LOW} to {HIGH}")
    }

    fn number(whole: &Self) -> Option<Decimal> {
        Some(whole.0.into())
    }
}

impl<const LOW: i32, const HIGH: i32, V> ValueType for Steps<LOW, HIGH, V>
where
    V: ValueType + DeserializeOwned + PartialEq,
{
    type Value = Self;
    const NAME: &str = "number-or-table";
    const UNIT: Unit = V::UNIT;
    const FAULT_NAMES_VALUE: bool = true;

    fn read(value: &Value) -> Read<Self> {
        deserialized(value)
    }

    fn described() -> String {
        format!("{}, or a table of those", V::described())
    }
}

impl<T: ValueType + DeserializeOwned + Copy + PartialEq> ValueType for BySex<T> {
    type Value = Self;
    const NAME: &str = "number-or-table";
    const UNIT: Unit = T::UNIT;
    const FAULT_NAMES_VALUE: bool = true;

    fn read(value: &Value) -> Read<Self> {
        #[derive(serde::Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Each<T> {
            male: T,
            female: T,
        }
        if value.is_object() {
            return deserialized(value).map(|Each { male, female }| Self([male, female]));
        }
        deserialized(value).map(|both| Self([both; 2]))
    }

    fn described() -> String {
        format!("{}, or `{{ male = ..., female = ... }}`", T::described())
    }
}

/// An item of a key's list, which has parts that must agree.
pub(super) trait Rule: DeserializeOwned + PartialEq {
    fn check(&self) -> Read<()>;
}

impl<T: Rule> ValueType for List<T> {
    type Value = Self;
    const NAME: &str = "rules";
    const FAULT_NAMES_VALUE: bool = true;

    fn read(value: &Value) -> Read<Self> {
        let list: Self = deserialized(value)?;
        if list.0.len() > MAX_RULES {
            return Err(format!("a list holds at most {MAX_RULES} rules"));
        }
        list.0.iter().try_for_each(T::check).map(|()| list)
    }

    fn described() -> String {
        "A rule, or a list of them".into()
    }
}
