//! The types that a key's value may have: how each is read, and how the manual describes it.

use std::collections::BTreeMap;
use std::marker::PhantomData;

use rust_decimal::Decimal;
use serde_json::Value;

use super::setting::{self, Fraction, Read};
use crate::calendar::Date;
use crate::event::{Kind, slug};
use crate::figure::Unit;

pub(crate) trait ValueType {
    type Value: PartialEq;

    /// What `vested keys` calls it.
    const NAME: &str;
    /// Of a value that is a number.
    const UNIT: Unit = Unit::Count;
    const CHOICES: &[&str] = &[];
    /// Whether a fault quotes the part of the value that is wrong, so that the whole need not be.
    const FAULT_NAMES_VALUE: bool = false;

    fn read(value: &Value) -> Read<Self::Value>;

    /// What may be written, in a few words.
    fn described() -> String {
        Self::CHOICES.iter().map(|choice| format!("`{choice}`")).collect::<Vec<_>>().join(", ")
    }

    fn number(_: &Self::Value) -> Option<Decimal> {
        None
    }
}

/// A number from `LOW` to `HIGH` percent.
pub(crate) struct Percentage<const LOW: i64, const HIGH: i64>;

/// An annual rate of interest or growth.
pub(crate) type Rate = Percentage<-10, 50>;

impl<const LOW: i64, const HIGH: i64> ValueType for Percentage<LOW, HIGH> {
    type Value = Decimal;
    const NAME: &str = "number";
    const UNIT: Unit = Unit::Rate;

    fn read(value: &Value) -> Read<Decimal> {
        setting::share(value, LOW, HIGH)
    }

    fn described() -> String {
        format!("{LOW}% to {HIGH}%")
    }

    fn number(share: &Decimal) -> Option<Decimal> {
        Some(*share)
    }
}

pub(crate) struct Count<const LOW: i32, const HIGH: i32>;

impl<const LOW: i32, const HIGH: i32> ValueType for Count<LOW, HIGH> {
    type Value = i32;
    const NAME: &str = "whole-number";

    fn read(value: &Value) -> Read<i32> {
        let number = value.as_str().and_then(|text| text.trim().parse().ok());
        number
            .filter(|number| (LOW..=HIGH).contains(number))
            .ok_or_else(|| format!("write a whole number from {LOW} to {HIGH}"))
    }

    fn described() -> String {
        format!("{LOW} to {HIGH}")
    }

    fn number(count: &i32) -> Option<Decimal> {
        Some((*count).into())
    }
}

/// A length of time that need not be whole.
pub(crate) struct YearsUpTo<const HIGH: i32>;

impl<const HIGH: i32> ValueType for YearsUpTo<HIGH> {
    type Value = Decimal;
    const NAME: &str = "number";

    fn read(value: &Value) -> Read<Decimal> {
        let years = setting::decimal(value).ok();
        years
            .filter(|years| (Decimal::ZERO..=HIGH.into()).contains(years))
            .ok_or_else(|| format!("write a number of years from 0 to {HIGH}, such as 5.25"))
    }

    fn described() -> String {
        format!("0 to {HIGH} years")
    }

    fn number(years: &Decimal) -> Option<Decimal> {
        Some(*years)
    }
}

impl ValueType for bool {
    type Value = Self;
    const NAME: &str = "flag";

    fn read(value: &Value) -> Read<Self> {
        value.as_bool().ok_or_else(|| "write true or false, without quotes".into())
    }

    fn described() -> String {
        "`true`, `false`".into()
    }
}

impl ValueType for Fraction {
    type Value = Self;
    const NAME: &str = "fraction";
    const UNIT: Unit = Unit::Rate;

    fn read(value: &Value) -> Read<Self> {
        setting::fraction(value)
    }

    fn described() -> String {
        "0 to 1, such as `\"2/7\"`".into()
    }

    fn number(&Self(above, below): &Self) -> Option<Decimal> {
        above.checked_div(below)
    }
}

impl ValueType for Date {
    type Value = Self;
    const NAME: &str = "date";

    fn read(value: &Value) -> Read<Self> {
        let text = value.as_str().unwrap_or_default();
        text.parse().map_err(|_| "write a date like 2010-06-30".into())
    }

    fn described() -> String {
        "A date".into()
    }
}

impl ValueType for String {
    type Value = Self;
    const NAME: &str = "text";

    fn read(value: &Value) -> Read<Self> {
        value.as_str().map(Self::from).ok_or_else(|| "write text in quotes".into())
    }

    fn described() -> String {
        "Text".into()
    }
}

/// A name that becomes part of a figure's id.
pub(crate) struct FigureName;

impl ValueType for FigureName {
    type Value = String;
    const NAME: &str = "text";
    const FAULT_NAMES_VALUE: bool = true;

    fn read(value: &Value) -> Read<String> {
        let name = String::read(value)?;
        let is_plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_';
        if name.is_empty() || !name.chars().all(is_plain) {
            return Err(format!("{name:?} names a figure: use a to z, digits and _"));
        }
        Ok(name)
    }

    fn described() -> String {
        "A name of a to z, digits and `_`".into()
    }
}

/// `"none"` withdraws what an earlier basis set.
pub(crate) struct OrNone<T>(PhantomData<T>);

impl<T: ValueType> ValueType for OrNone<T> {
    type Value = Option<T::Value>;
    const NAME: &str = T::NAME;
    const UNIT: Unit = T::UNIT;

    fn read(value: &Value) -> Read<Self::Value> {
        if value == "none" { Ok(None) } else { T::read(value).map(Some) }
    }

    fn described() -> String {
        format!("{}, or `none`", T::described())
    }

    fn number(value: &Self::Value) -> Option<Decimal> {
        T::number(value.as_ref()?)
    }
}

/// A table in which each entry holds for its own year only.
pub(crate) struct ForEachYear<T>(PhantomData<T>);

impl<T: ValueType> ValueType for ForEachYear<T> {
    type Value = BTreeMap<i32, T::Value>;
    const NAME: &str = "table";
    const UNIT: Unit = T::UNIT;

    fn read(value: &Value) -> Read<Self::Value> {
        setting::by_year(value, T::read)
    }

    fn described() -> String {
        format!("For each year, {}", T::described())
    }
}

/// A floor and a ceiling, as shares of market value.
pub(crate) struct Corridor;

impl ValueType for Corridor {
    type Value = Option<(Decimal, Decimal)>;
    const NAME: &str = "list";
    const UNIT: Unit = Unit::Rate;

    fn read(value: &Value) -> Read<Self::Value> {
        let bounds = match value.as_array().map(Vec::as_slice) {
            Some([]) => Some(None),
            Some([low, high]) => {
                setting::share(low, 0, 100).ok().zip(setting::share(high, 100, 1000).ok()).map(Some)
            }
            _ => setting::choice(value, &[("none", None)]).ok(),
        };
        bounds.ok_or_else(|| {
            "write the bounds as shares of market value, such as [0.8, 1.2], or [] for none".into()
        })
    }

    fn described() -> String {
        "Two bounds, such as `[0.8, 1.2]`".into()
    }
}

/// Flows, each as a kind and the slug of a category.
pub(crate) struct OtherFlows;

impl ValueType for OtherFlows {
    type Value = Vec<(Kind, String)>;
    const NAME: &str = "list";

    fn read(value: &Value) -> Read<Self::Value> {
        const KINDS: [Kind; 3] = [Kind::OtherIncome, Kind::Expense, Kind::OtherDeduction];
        let entry = |entry: &Value| {
            let path = slug(entry.as_str()?);
            let (kind, category) = path.split_once('.').unwrap_or((&path, ""));
            Some((Kind::named(kind).filter(|kind| KINDS.contains(kind))?, category.to_owned()))
        };
        value.as_array().and_then(|entries| entries.iter().map(entry).collect()).ok_or_else(|| {
            "write a list such as [\"expense:investment\"]: other_income, expense or other_deduction, then the category".into()
        })
    }

    fn described() -> String {
        "A list, such as `[\"expense:investment\"]`".into()
    }
}

/// Declares an enum whose variants a plan file chooses among by name.
macro_rules! choices {
    ($($(#[$attribute:meta])* $name:ident { $($(#[$doc:meta])* $variant:ident $text:literal,)+ })+) => {$(
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum $name { $($(#[$doc])* $variant,)+ }

        impl $crate::plan::value_type::ValueType for $name {
            type Value = Self;
            const NAME: &str = "choice";
            const CHOICES: &[&str] = &[$($text),+];

            fn read(value: &serde_json::Value) -> $crate::plan::setting::Read<Self> {
                $crate::plan::setting::choice(value, &[$(($text, Self::$variant)),+])
            }
        }
    )+};
}
pub(super) use choices;
