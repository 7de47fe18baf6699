//! What a figure measures, and how its value is written.

use rust_decimal::Decimal;

use crate::money;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Money,
    /// Already multiplied by 100; its id ends in `_pct`.
    Percent,
    /// A fraction that people read as a percentage.
    Rate,
    Ratio,
    /// An annuity factor or a part of a year.
    Factor,
    Count,
}

impl Unit {
    /// The decimal string that programs read.
    pub fn exact(self, value: Decimal) -> String {
        match self {
            Self::Money => money::plain(value),
            Self::Percent | Self::Ratio => money::fixed(value, 6),
            Self::Rate => money::fixed(value, value.normalize().scale().clamp(6, 12)),
            Self::Factor => money::fixed(value, 10),
            Self::Count => money::round(value, 6).normalize().to_string(),
        }
    }

    /// As people read it.
    pub fn shown(self, value: Decimal) -> String {
        let needed = |value: Decimal, most: u32| money::round(value, most).normalize().scale();
        let percent = |value: Decimal, places: u32| {
            let digits = money::grouped(value, places);
            digits
                .strip_suffix(')')
                .map_or_else(|| format!("{digits}%"), |open| format!("{open}%)"))
        };
        match self {
            Self::Money => money::amount(value),
            Self::Percent => percent(value, 2),
            Self::Rate => {
                let value = value.saturating_mul(Decimal::ONE_HUNDRED);
                percent(value, needed(value, 4).max(2))
            }
            Self::Ratio => money::grouped(value, 1),
            Self::Factor => money::grouped(value, 6),
            Self::Count => money::grouped(value, needed(value, 2)),
        }
    }
}
