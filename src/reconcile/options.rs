//! What to reconcile, and how loosely.

use std::str::FromStr;

use crate::calendar::Date;
use crate::event::{Entry, Kind, is_within, slug};
use crate::import::kind_named;
use crate::money::Cents;

/// How long a cheque may take to clear and still be found by its number.
pub(super) const REFERENCE_REACH_DAYS: i32 = 366;

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    /// How many days apart the two sides' dates may be.
    pub window: i32,
    pub from: Option<Date>,
    pub to: Option<Date>,
    pub opening: Option<Cents>,
    pub closing: Option<Cents>,
    /// The flows that pass through this account: any of `only` (all, if empty) and none of `except`.
    pub only: Vec<Selector>,
    pub except: Vec<Selector>,
    pub allow_outstanding: bool,
    /// List every unmatched entry, however large its batch.
    pub itemize: bool,
}

/// An event, and perhaps a category of it with the levels below: `investment_income:unrealized`.
#[derive(Clone, Debug)]
pub(crate) struct Selector {
    kind: Kind,
    category: String,
}

impl FromStr for Selector {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, category) = text.split_once(':').unwrap_or((text, ""));
        let kind = kind_named(name).filter(|kind| kind.is_flow()).ok_or_else(|| {
            let flows: Vec<_> = Kind::flows().map(Kind::name).collect();
            format!("{name:?} is not an event that moves money; use one of {}", flows.join(", "))
        })?;
        Ok(Self { kind, category: slug(category) })
    }
}

impl Selector {
    pub(super) fn takes(&self, entry: &Entry<'_>) -> bool {
        self.kind == entry.kind
            && (self.category.is_empty() || is_within(&slug(entry.category), &self.category))
    }
}
