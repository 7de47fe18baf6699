//! Rates by age, service or year, as read from a table's file.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use serde_json::{Map, Value};

use crate::calendar::YEARS;

/// Some twenty times the largest improvement scale that is published.
pub(crate) const MAX_TABLE_BYTES: usize = 8 << 20;
const MAX_AGE: i32 = 130;

/// What a table's rows are, and then its columns.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Axes {
    #[default]
    Age,
    Service,
    AgeAndYear,
    AgeAndService,
    ServiceAndAge,
}

/// What a file says that its rates are.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Content {
    Mortality,
    Improvement,
    /// In its own words.
    Other(String),
}

#[derive(Debug, Default)]
pub(crate) struct Rates {
    pub axes: Axes,
    /// By age, unless there is only service.
    pub(super) cells: BTreeMap<(i32, Option<i32>), Decimal>,
    pub content: Option<Content>,
    /// The table's name, or that of its sheet or column; and anything more that it says of itself.
    pub title: String,
    pub description: String,
}

/// The number that heads a row or a column: the first of `65`, `65-69`, `75+`, `25 & up` or
/// `≤ 20`, and the last that is `under 25`.
pub(super) fn label(text: &str) -> Option<i32> {
    // A spreadsheet may write a whole number as `5.0`.
    if let Some(whole) = decimal(text.trim()).filter(|it| it.is_integer() && !text.contains('%')) {
        return i32::try_from(whole).ok().filter(|whole| *whole >= 0);
    }
    let text = text.trim().to_lowercase();
    let (before, rest) = text.split_at(text.find(|c: char| c.is_ascii_digit())?);
    let (digits, after) =
        rest.split_at(rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len()));
    let (number, after) = (digits.parse::<i32>().ok()?, after.trim());
    let upper = ["-", "–", "to"]
        .iter()
        .find_map(|dash| after.strip_prefix(dash)?.trim().parse::<i32>().ok());
    let open = [
        "",
        "+",
        "& up",
        "and up",
        "& over",
        "and over",
        "or more",
        "& under",
        "and under",
        "or less",
    ];
    match before.trim() {
        "" if open.contains(&after) || upper.is_some_and(|upper| upper > number) => Some(number),
        "≤" | "<=" | "≥" | ">=" if after.is_empty() => Some(number),
        "<" | "under" if after.is_empty() => Some(number - 1),
        ">" | "over" if after.is_empty() => number.checked_add(1),
        _ => None,
    }
}

impl Rates {
    pub fn by(axes: Axes) -> Self {
        Self { axes, ..Self::default() }
    }

    pub fn insert(&mut self, row: i32, column: Option<i32>, rate: &str) -> Result<(), String> {
        let (first, second) = match column {
            Some(age) if self.axes == Axes::ServiceAndAge => (age, Some(row)),
            _ => (row, column),
        };
        let within = |number: i32, what: &str, range: std::ops::RangeInclusive<i32>| match range
            .contains(&number)
        {
            true => Ok(()),
            false => {
                Err(format!("{number} is not {what} from {} to {}", range.start(), range.end()))
            }
        };
        let is_service = self.axes == Axes::Service;
        within(first, if is_service { "a length of service" } else { "an age" }, 0..=MAX_AGE)?;
        let mut place = format!("{} {first}", if is_service { "service" } else { "age" });
        match second {
            Some(year) if self.axes == Axes::AgeAndYear => within(year, "a year", YEARS)?,
            Some(service) => {
                within(service, "a length of service", 0..=MAX_AGE)?;
                place += &format!(" and service {service}");
            }
            None => (),
        }
        let value =
            decimal(&rate.trim().replace('−', "-")).filter(|rate| rate.abs() <= Decimal::ONE);
        let value = value.ok_or_else(|| {
            format!("{:?} at {place} is not a rate; write 6.2 a thousand as 0.0062", brief(rate))
        })?;
        match self.cells.insert((first, second), value.normalize()) {
            Some(_) => Err(format!("the rate at {place} is given twice")),
            None => Ok(()),
        }
    }

    /// Refuses an empty table, and one by year that has holes.
    pub fn checked(self) -> Result<Self, String> {
        let ages = || self.cells.keys().map(|(age, _)| *age);
        let years = || self.cells.keys().filter_map(|(_, year)| *year);
        let (Some(youngest), Some(oldest)) = (ages().min(), ages().max()) else {
            return Err("it holds no rates".into());
        };
        let years = years().min().zip(years().max()).filter(|_| self.axes == Axes::AgeAndYear);
        let Some((first, last)) = years else { return Ok(self) };
        let mut grid = (youngest..=oldest).flat_map(|age| (first..=last).map(move |y| (age, y)));
        match grid.find(|(age, year)| !self.cells.contains_key(&(*age, Some(*year)))) {
            Some((age, year)) => Err(format!("it has no rate for age {age} in {year}")),
            None => Ok(self),
        }
    }

    /// As a basis holds them: `{"60": "0.01"}`, or `{"60": {"2015": "0.01"}}`.
    pub fn json(&self) -> Value {
        let mut ages = Value::Object(Map::new());
        for ((age, year), rate) in &self.cells {
            let of_age = &mut ages[age.to_string()];
            let cell = match year {
                Some(year) => &mut of_age[year.to_string()],
                None => of_age,
            };
            *cell = rate.to_string().into();
        }
        ages
    }
}

pub(crate) fn brief(text: &str) -> String {
    text.chars().take(40).collect()
}

/// Reads `0.0062`, `6.2E-3` and `0.62%`.
fn decimal(text: &str) -> Option<Decimal> {
    if let Some(percent) = text.strip_suffix('%') {
        return Decimal::from_str_exact(percent.trim()).ok()?.checked_div(Decimal::ONE_HUNDRED);
    }
    if text.len() > 60 {
        return None;
    }
    if text.contains(['e', 'E']) { Decimal::from_scientific(text).ok() } else { text.parse().ok() }
}
