//! When in a year something is paid, or is taken to be.

use rust_decimal::Decimal;
use serde_json::Value;

use super::setting::{self, Fraction, Read};
use super::value_type::{FigureName, ValueType};
use crate::event::{Kind, slug};

const MAX_NAMED_DATES: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PaymentTiming {
    StartOfYear,
    MidYear,
    EndOfYear,
    /// In equal parts, one in each of so many periods of the year.
    Instalments {
        count: i32,
        in_advance: bool,
    },
    /// So many years after the year's start.
    After(Fraction),
}

/// When a recorded flow is taken to happen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Timing {
    Dated,
    Assumed(PaymentTiming),
}

const NAMED: [(&str, PaymentTiming); 7] = [
    ("start-of-year", PaymentTiming::StartOfYear),
    ("mid-year", PaymentTiming::MidYear),
    ("end-of-year", PaymentTiming::EndOfYear),
    ("month-starts", PaymentTiming::Instalments { count: 12, in_advance: true }),
    ("month-ends", PaymentTiming::Instalments { count: 12, in_advance: false }),
    ("quarter-starts", PaymentTiming::Instalments { count: 4, in_advance: true }),
    ("quarter-ends", PaymentTiming::Instalments { count: 4, in_advance: false }),
];

/// The names of [`NAMED`], then those that only a recorded flow may have.
const NAMES: &[&str] = &[
    NAMED[0].0,
    NAMED[1].0,
    NAMED[2].0,
    NAMED[3].0,
    NAMED[4].0,
    NAMED[5].0,
    NAMED[6].0,
    "dated",
    "as-assets",
];

impl PaymentTiming {
    /// The years from the year's start to the payment, or to the mean of the payments.
    pub fn mean_time(self) -> Fraction {
        let of = |above: i32, below: i32| Fraction(above.into(), below.into());
        match self {
            Self::StartOfYear => of(0, 1),
            Self::MidYear => of(1, 2),
            Self::EndOfYear => of(1, 1),
            Self::Instalments { count, in_advance: true } => of(count - 1, 2 * count),
            Self::Instalments { count, in_advance: false } => of(count + 1, 2 * count),
            Self::After(years) => years,
        }
    }

    /// As the table of methods has it.
    pub fn words(self) -> String {
        match (self, NAMED.iter().find(|(_, named)| *named == self)) {
            (Self::MidYear, _) => "mid-year".into(),
            (_, Some((name, _))) => format!("at {}", name.replace('-', " ")),
            _ => match self.mean_time() {
                Fraction(years, below) if below == Decimal::ONE => {
                    format!("{years} years into the year")
                }
                Fraction(above, below) => format!("{above}/{below} of the way through the year"),
            },
        }
    }

    /// `names` are all that the key takes.
    fn read(value: &Value, most_years: i32, names: &[&str]) -> Read<Self> {
        let part = |text: &str| setting::decimal(&text.into()).ok();
        let text = value.as_str().unwrap_or_default();
        let (above, below) = text.split_once('/').unwrap_or((text, "1"));
        let Some((above, below)) = part(above).zip(part(below)) else {
            let known: Vec<_> = names.iter().copied().zip(0..).collect();
            let position: usize = setting::choice(value, &known)
                .map_err(|fault| format!("{fault}, or a part of a year such as \"15/365\""))?;
            return NAMED.get(position).map(|(_, timing)| *timing).ok_or_else(String::new);
        };
        let is_sound = below > Decimal::ZERO
            && above
                .checked_div(below)
                .is_some_and(|years| (Decimal::ZERO..=most_years.into()).contains(&years));
        match is_sound {
            true => Ok(Self::After(Fraction(above, below))),
            false => Err(format!("write the years after the year's start, from 0 to {most_years}")),
        }
    }
}

fn is_named(value: &Value, name: &str) -> bool {
    setting::choice(value, &[(name, ())]).is_ok()
}

/// A time up to `YEARS` after a year's start.
pub(crate) struct Within<const YEARS: i32>;

pub(crate) type InYear = Within<1>;
pub(crate) type Due = Within<4>;

impl<const YEARS: i32> ValueType for Within<YEARS> {
    type Value = PaymentTiming;
    const NAME: &str = "timing";
    const CHOICES: &[&str] = NAMES.split_at(NAMED.len()).0;

    fn read(value: &Value) -> Read<PaymentTiming> {
        PaymentTiming::read(value, YEARS, Self::CHOICES)
    }

    fn described() -> String {
        "A timing".into()
    }
}

impl Timing {
    pub const MID_YEAR: Self = Self::Assumed(PaymentTiming::MidYear);

    fn read_among(value: &Value, names: &[&str]) -> Read<Self> {
        match is_named(value, "dated") {
            true => Ok(Self::Dated),
            false => PaymentTiming::read(value, 1, names).map(Self::Assumed),
        }
    }

    pub fn words(self) -> String {
        match self {
            Self::Dated => "on their dates".into(),
            Self::Assumed(timing) => timing.words(),
        }
    }
}

impl ValueType for Timing {
    type Value = Self;
    const NAME: &str = "timing";
    const CHOICES: &[&str] = NAMES.split_at(NAMED.len() + 1).0;

    fn read(value: &Value) -> Read<Self> {
        Self::read_among(value, Self::CHOICES)
    }

    fn described() -> String {
        "A timing, or `dated`".into()
    }
}

/// `None` leaves each flow the timing that it has in smoothing.
pub(crate) struct OrAsAssets;

impl ValueType for OrAsAssets {
    type Value = Option<Timing>;
    const NAME: &str = "timing";
    const CHOICES: &[&str] = NAMES;

    fn read(value: &Value) -> Read<Self::Value> {
        match is_named(value, "as-assets") {
            true => Ok(None),
            false => Timing::read_among(value, NAMES).map(Some),
        }
    }

    fn described() -> String {
        "A timing, `dated` or `as-assets`".into()
    }
}

/// Each with its kind of flow and the slug of a category.
pub(crate) struct FlowTimings;

impl ValueType for FlowTimings {
    type Value = Vec<(Kind, String, Timing)>;
    const NAME: &str = "table";

    fn read(value: &Value) -> Read<Self::Value> {
        let table = value.as_object().ok_or("write a table, such as { refund = \"dated\" }")?;
        let entry = |(flow, timing): (&String, &Value)| {
            let path = slug(flow);
            let (kind, category) = path.split_once('.').unwrap_or((&path, ""));
            let kind = Kind::named(kind).filter(|kind| kind.is_flow()).ok_or_else(|| {
                format!("{flow:?} is no flow; write an event such as refund, then any category after a colon")
            })?;
            let timing = Timing::read(timing).map_err(|fault| format!("for {flow}, {fault}"))?;
            Ok((kind, category.to_owned(), timing))
        };
        table.iter().map(entry).collect()
    }

    fn described() -> String {
        "For each flow, a timing or `dated`".into()
    }
}

pub(crate) struct NamedDates;

impl ValueType for NamedDates {
    type Value = Vec<(String, PaymentTiming)>;
    const NAME: &str = "table";

    fn read(value: &Value) -> Read<Self::Value> {
        let table = value.as_object().filter(|table| table.len() <= MAX_NAMED_DATES);
        let table = table.ok_or_else(|| {
            format!(
                "write a table of at most {MAX_NAMED_DATES}, such as {{ july_15 = \"15/365\" }}"
            )
        })?;
        let entry = |(name, timing): (&String, &Value)| {
            let timing = Due::read(timing).map_err(|fault| format!("for {name}, {fault}"))?;
            Ok((FigureName::read(&name.as_str().into())?, timing))
        };
        table.iter().map(entry).collect()
    }

    fn described() -> String {
        "For each name, a timing".into()
    }
}
