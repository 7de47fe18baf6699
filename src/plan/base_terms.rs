//! The terms that an amortization base may have of its own.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use serde_json::Value;

use super::setting::{self, Read};
use super::value_type::{Count, Rate, ValueType, YearsUpTo};
use crate::calendar::Date;
use crate::error::suggestion;
use crate::event::EventId;

const TERMS: [&str; 6] = ["growth", "ramp", "ramp_down", "first_year", "factors", "outside"];

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct BaseTerms {
    /// Of its payments; 0 is level dollar.
    pub growth: Option<Decimal>,
    /// The years over which payments rise in equal steps to their full level.
    pub ramp: Option<i32>,
    /// Whether they fall the same way at the end.
    pub ramp_down: bool,
    /// The fiscal year of the ramp's first step.
    pub first_year: Option<i32>,
    /// Balance ÷ payment, by the fiscal year of the payment.
    pub factors: BTreeMap<i32, Decimal>,
    /// Whether it is paid without being part of the unfunded liability.
    pub outside: bool,
}

/// One `base.NAME`, as a basis set it.
#[derive(Clone, Debug)]
pub(crate) struct DatedTerms {
    /// As it was written.
    pub key: String,
    /// The slug of its NAME.
    pub name: String,
    pub event: EventId,
    pub effective: Date,
    pub terms: BaseTerms,
}

impl ValueType for BaseTerms {
    type Value = Self;
    const NAME: &str = "table";

    fn read(value: &Value) -> Read<Self> {
        let table = value.as_object().ok_or("write a table, such as { growth = 0, ramp = 5 }")?;
        let mut terms = Self::default();
        for (name, value) in table {
            let factor = |value: &Value| match YearsUpTo::<1000>::read(value) {
                Ok(factor) if !factor.is_zero() => Ok(factor),
                _ => Err("write the balance ÷ the payment, such as 8.801".into()),
            };
            let read = match name.as_str() {
                "growth" => Rate::read(value).map(|rate| terms.growth = Some(rate)),
                "ramp" => Count::<1, 20>::read(value).map(|years| terms.ramp = Some(years)),
                "ramp_down" => bool::read(value).map(|flag| terms.ramp_down = flag),
                "first_year" => {
                    Count::<1850, 2199>::read(value).map(|year| terms.first_year = Some(year))
                }
                "factors" => setting::by_year(value, factor).map(|table| terms.factors = table),
                "outside" => bool::read(value).map(|flag| terms.outside = flag),
                _ => Err(format!("use one of {}{}", TERMS.join(", "), suggestion(name, TERMS))),
            };
            read.map_err(|fault| format!("for {name}, {fault}"))?;
        }
        if terms.ramp.is_none() && (terms.ramp_down || terms.first_year.is_some()) {
            Err("ramp_down and first_year belong to a ramp; add its years, such as ramp = 5".into())
        } else {
            Ok(terms)
        }
    }

    fn described() -> String {
        "A table of terms".into()
    }
}
