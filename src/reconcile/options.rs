//! What to reconcile, and how loosely.

use std::fmt;
use std::str::FromStr;

use foldhash::HashMap;

use crate::calendar::Date;
use crate::event::{Entry, Kind, Nature, is_within, slug};
use crate::import::kind_named;
use crate::money::Cents;

/// How long a check may take to clear.
pub(super) const REFERENCE_REACH_DAYS: i32 = 366;

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    /// How many days apart the two sides' dates may be.
    pub window: i32,
    /// As it was given; empty for all of the fund's flows.
    pub account: String,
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

impl fmt::Display for Selector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let colon = if self.category.is_empty() { "" } else { ":" };
        write!(f, "{}{colon}{}", self.kind, self.category.replace('.', ":"))
    }
}

impl FromStr for Selector {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, category) = text.split_once(':').unwrap_or((text, ""));
        let kind = kind_named(name).filter(|kind| moves_cash(*kind)).ok_or_else(|| {
            let flows: Vec<_> = Kind::flows().chain([Kind::Transfer]).map(Kind::name).collect();
            format!("{name:?} is not an event that moves money; use one of {}", flows.join(", "))
        })?;
        Ok(Self { kind, category: slug(category) })
    }
}

impl Selector {
    fn takes(&self, entry: &Entry<'_>) -> bool {
        self.kind == entry.kind
            && (self.category.is_empty() || is_within(&slug(entry.category), &self.category))
    }
}

pub(super) fn moves_cash(kind: Kind) -> bool {
    kind.is_flow() || kind == Kind::Transfer
}

/// What an entry does to the account, or to the whole fund if `is_the_account` holds of no name.
pub(super) fn signed(entry: &Entry<'_>, is_the_account: impl FnOnce(&str) -> bool) -> Cents {
    let is_in = match entry.kind {
        Kind::Transfer => is_the_account(entry.to_account),
        kind => kind.nature() == Nature::Inflow,
    };
    if is_in { entry.cents } else { -entry.cents }
}

/// Tells which entries pass through the account.
pub(super) struct Scope<'a> {
    options: &'a Options,
    account: String,
    /// Whether each name that has been met is the account's.
    names: HashMap<String, bool>,
}

impl<'a> Scope<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self { options, account: slug(&options.account), names: HashMap::default() }
    }

    pub fn is_the_account(&mut self, name: &str) -> bool {
        if let Some(&known) = self.names.get(name) {
            return known;
        }
        *self.names.entry(name.into()).or_insert(slug(name) == self.account)
    }

    pub fn takes(&mut self, entry: &Entry<'_>) -> bool {
        let Options { only, except, .. } = self.options;
        let is_any = |selectors: &[Selector]| selectors.iter().any(|it| it.takes(entry));
        let is_through = match entry.kind {
            kind if self.account.is_empty() => kind.is_flow(),
            Kind::Transfer => {
                self.is_the_account(entry.account) || self.is_the_account(entry.to_account)
            }
            kind if entry.account.is_empty() => kind.is_flow() && !only.is_empty(),
            kind => kind.is_flow() && self.is_the_account(entry.account),
        };
        is_through && entry.cents != 0 && (only.is_empty() || is_any(only)) && !is_any(except)
    }
}
