//! What the user may state about a file, where the file does not settle it.

use encoding_rs::Encoding;
use serde_json::Value;

use crate::plan::keys::{FileConventions, plan_key};
use crate::plan::{DateOrder, DecimalMark, Denomination, Section};

#[derive(Clone, Default)]
pub(crate) struct ReadOptions {
    /// A sheet's name, or its position from 1.
    pub sheet: Option<String>,
    pub date_order: Option<DateOrder>,
    pub decimal_mark: Option<DecimalMark>,
    /// For text that is neither marked nor UTF-8.
    pub encoding: Option<&'static Encoding>,
    /// If the columns are known by number and not by name: that of the dates, from 0.
    pub numbered_by_date: Option<usize>,
    /// For event files and published figures.
    pub amounts_in: Option<Denomination>,
}

impl ReadOptions {
    /// Fills what is unset from a plan's settings, whose values are JSON. Other keys are passed over.
    pub fn with_plan_settings(&self, settings: &[(String, String)]) -> Result<Self, String> {
        let mut options = self.clone();
        for (key, json) in settings {
            options.fill(key, &serde_json::from_str(json).unwrap_or_default())?;
        }
        Ok(options)
    }

    /// Sets one of the [`FileConventions`] unless it is set already. A bad value is refused either way.
    pub(super) fn fill(&mut self, key: &str, value: &Value) -> Result<(), String> {
        let mut stated = FileConventions::default();
        plan_key(key).ok().and_then(|found| stated.set(found.key, key, value)).transpose()?;
        let FileConventions { date_order, decimal_mark, encoding, amounts_in } = stated;
        *self =
            self.or(&Self { date_order, decimal_mark, encoding, amounts_in, ..Self::default() });
        Ok(())
    }

    pub(super) fn or(&self, other: &Self) -> Self {
        Self {
            sheet: self.sheet.clone().or_else(|| other.sheet.clone()),
            date_order: self.date_order.or(other.date_order),
            decimal_mark: self.decimal_mark.or(other.decimal_mark),
            encoding: self.encoding.or(other.encoding),
            numbered_by_date: self.numbered_by_date.or(other.numbered_by_date),
            amounts_in: self.amounts_in.or(other.amounts_in),
        }
    }
}
