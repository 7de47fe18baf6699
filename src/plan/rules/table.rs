//! Rates by age, by service or by both, as copied from a file.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::plan::number::{Age, ByAge, Share, Whole};

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct RateTable {
    file: String,
    /// Whether the rows are years of service, and not ages.
    #[serde(default)]
    by_service: bool,
    /// Each row is one rate, or rates by service.
    rates: BTreeMap<Age, ByAge<Share>>,
}

impl RateTable {
    /// Each row and column holds until the next, and the first also holds before it. With
    /// `is_linear`, rates run on straight lines from row to row.
    pub fn at(&self, age: i32, service: f64, is_linear: bool) -> f64 {
        let years = service as i32;
        let key = if self.by_service { years } else { age };
        let row = |(key, rates): (&Age, &ByAge<Share>)| (key.0, rates.at(years));
        let (reached, next) = (Whole(key), Whole(key + 1));
        let below = self.rates.range(..=reached).next_back().map(row);
        match (below, self.rates.range(next..).next().map(row)) {
            (Some((from, low)), Some((to, high))) if is_linear => {
                low + (high - low) * f64::from(key - from) / f64::from(to - from)
            }
            (below, above) => below.or(above).map_or(0.0, |(_, rate)| rate),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.rates.is_empty()
    }
}
