//! One money event, and the name by which any event is known.

use std::fmt;
use std::str::FromStr;

use super::{Kind, Nature, is_within, slug};
use crate::calendar::{Calendar, Date};
use crate::error::{Error, suggestion};
use crate::money::{self, Cents};

const BROUGHT_FORWARD: [&str; 4] =
    ["market_value", "actuarial_value", "net_pension_obligation", "unfunded_liability"];
const DISCLOSURES: [&str; 14] = [
    "annuity_savings_fund",
    "abo:in_payment",
    "abo:other_vested",
    "abo:non_vested",
    "payroll_paid",
    "liability_at_lower_rate",
    "liability_at_higher_rate",
    "low_default_risk_obligation",
    "whole_fund:market_value",
    "whole_fund:actuarial_value",
    "asset_class:NAME",
    "base_payment:NAME",
    "allocation:EMPLOYER",
    "stated:NAME",
];
const LIABILITY_CHANGES: [&str; 6] = [
    "service_cost",
    "interest",
    "benefit_changes",
    "experience",
    "assumption_changes",
    "restatement",
];
const MAX_BALANCE_YEARS: i32 = 150;
const MAX_CATEGORY_LEVELS: usize = 10;
const MAX_LABEL_BYTES: usize = 500;

/// A money event. Its text is borrowed, so that millions pass through without allocation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Entry<'a> {
    pub date: Date,
    pub kind: Kind,
    pub cents: Cents,
    /// As the file stated it; see [`Calendar::year_for`].
    pub fiscal_year: Option<i32>,
    pub category: &'a str,
    pub member: &'a str,
    pub reference: &'a str,
    pub memo: &'a str,
    /// The bank account that the money went into or out of.
    pub account: &'a str,
    pub employer: &'a str,
    /// Where a transfer went.
    pub to_account: &'a str,
    /// The line of its source file; 0 if it has none.
    pub row: u32,
}

impl Entry<'_> {
    /// With no text, and from no file.
    #[cfg(test)]
    pub fn new(date: Date, kind: Kind, cents: Cents) -> Self {
        let (category, member, reference, memo, account, employer, to_account) = Default::default();
        Self {
            date,
            kind,
            cents,
            fiscal_year: None,
            category,
            member,
            reference,
            memo,
            account,
            employer,
            to_account,
            row: 0,
        }
    }

    /// Whether it names an account or an employer.
    #[inline]
    pub fn has_parties(&self) -> bool {
        !(self.account.is_empty() && self.employer.is_empty() && self.to_account.is_empty())
    }

    /// What is wrong with it, whatever else the ledger holds, and what to do.
    #[inline]
    pub fn fault(&self) -> Option<String> {
        let kind = self.kind;
        if self.fiscal_year.is_none() && kind.needs_fiscal_year() {
            return Some(format!(
                "{kind} has no fiscal_year; add the year it is for, such as {}",
                self.date.year() + 1
            ));
        }
        for (column, text) in [
            ("category", self.category),
            ("member", self.member),
            ("ref", self.reference),
            ("account", self.account),
            ("employer", self.employer),
            ("to_account", self.to_account),
        ] {
            if text.len() > MAX_LABEL_BYTES {
                return Some(format!(
                    "{column} is {} bytes long; shorten it to {MAX_LABEL_BYTES}, and put the rest in memo",
                    text.len()
                ));
            }
        }
        let category = self.category;
        let colons = || category.bytes().filter(|&byte| byte == b':').count();
        if category.len() >= MAX_CATEGORY_LEVELS && colons() >= MAX_CATEGORY_LEVELS {
            return Some(format!(
                "category {category:?} is too deep; use at most {MAX_CATEGORY_LEVELS} levels"
            ));
        }
        if matches!(kind, Kind::DeferredOutflow | Kind::DeferredInflow | Kind::ProjectedCashFlow)
            && self.cents < 0
        {
            let way = match kind {
                Kind::ProjectedCashFlow => {
                    "its category gives the direction, so write it as positive"
                }
                _ => {
                    "write outflows as deferred_outflow and inflows as deferred_inflow, both positive"
                }
            };
            return Some(format!("{kind} is negative; {way}"));
        }
        if kind == Kind::Transfer || !self.to_account.is_empty() {
            return self.transfer_fault();
        }
        if kind.is_stated() { self.category_fault() } else { None }
    }

    fn transfer_fault(&self) -> Option<String> {
        let Self { kind, account, to_account, .. } = *self;
        if kind != Kind::Transfer {
            Some(format!(
                "to_account {to_account:?} is only for a transfer; empty it, or make this {kind} a transfer"
            ))
        } else if account.is_empty() || to_account.is_empty() {
            Some("a transfer needs both account and to_account; name where the money left and where it arrived".into())
        } else if slug(account) == slug(to_account) {
            Some(format!(
                "this transfer is from {account:?} to the same account; correct one of the two"
            ))
        } else {
            None
        }
    }

    /// These kinds are read by category, so an unknown one would be dropped in silence.
    fn category_fault(&self) -> Option<String> {
        let name = slug(self.category);
        let known: &[&str] = match self.kind {
            Kind::BroughtForward => &BROUGHT_FORWARD,
            Kind::Disclosure if is_within(&name, "abo") => return None,
            Kind::Disclosure if is_within(&name, "base_payment") => {
                let fault = "a base_payment has no fiscal_year; add the year in which it is paid";
                return self.fiscal_year.is_none().then(|| fault.into());
            }
            Kind::Disclosure => &DISCLOSURES,
            Kind::PensionLiabilityChange => &LIABILITY_CHANGES,
            Kind::ProjectedCashFlow => &["benefits", "contributions", "expenses"],
            Kind::DeferredOutflow | Kind::DeferredInflow => {
                &["experience", "assumption_changes", "investment", "proportion:EMPLOYER"]
            }
            _ => return None,
        };
        // A level in capitals stands for a name of the user's.
        let is_named = |known: &&str| match known.split_once(':') {
            Some((group, level)) => name.split_once('.').is_some_and(|(given, rest)| {
                given == group && (level == rest || level.starts_with(char::is_uppercase))
            }),
            None => *known == name,
        };
        if known.iter().any(is_named) {
            return None;
        }
        Some(format!(
            "category {:?} is not one that {} takes{}; use one of {}",
            self.category,
            self.kind,
            suggestion(&name, known.iter().copied()),
            known.join(", ")
        ))
    }
}

impl fmt::Display for Entry<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {}", self.date, self.kind, money::amount(money::dollars(self.cents)))?;
        let texts = [
            ("category", self.category),
            ("member", self.member),
            ("ref", self.reference),
            ("account", self.account),
            ("to_account", self.to_account),
            ("employer", self.employer),
            ("memo", self.memo),
        ];
        for (column, text) in texts.into_iter().filter(|(_, text)| !text.is_empty()) {
            write!(f, ", {column} {text:?}")?;
        }
        self.fiscal_year.map_or(Ok(()), |year| write!(f, ", fiscal_year {year}"))
    }
}

impl Calendar {
    /// The day on which an event of `kind` dated `date` counts.
    pub fn effective(self, kind: Kind, date: Date) -> Date {
        if kind.nature() == Nature::Certified { self.close_of(date) } else { date }
    }

    /// The fiscal year that an amount is for: as stated, or else that of its date.
    pub fn year_for(self, kind: Kind, date: Date, stated: Option<i32>) -> i32 {
        stated.unwrap_or_else(|| self.year_of(self.effective(kind, date)))
    }

    /// Why a balance at `date` cannot belong to the fiscal year that it states.
    pub fn year_fault(self, kind: Kind, date: Date, stated: Option<i32>) -> Option<String> {
        let (own, stated) = (self.year_for(kind, date, None), stated?);
        let later = own + 1..=own + MAX_BALANCE_YEARS;
        let (years, meaning) = match kind {
            Kind::DeferredGain => (own - MAX_BALANCE_YEARS..=own, "the year in which it arose"),
            Kind::AmortizationBase => (later, "the year at whose end it is paid off"),
            Kind::ProjectedCashFlow => (later, "the year in which it is expected"),
            Kind::DeferredOutflow | Kind::DeferredInflow => {
                (later, "the year in which it is to be recognized")
            }
            _ => return None,
        };
        (!years.contains(&stated)).then(|| {
            format!(
                "has fiscal_year {stated}; give {meaning}, from {} to {}",
                years.start(),
                years.end()
            )
        })
    }
}

/// An event's commit and its place there, from 1. The `E` of `E7.10` keeps it text in a spreadsheet.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, bincode::Encode, bincode::Decode,
)]
pub struct EventId {
    pub(crate) commit: u64,
    pub(crate) number: u64,
}

impl EventId {
    /// The commit that recorded it.
    pub fn commit(self) -> u64 {
        self.commit
    }
}

impl fmt::Display for EventId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("E{}.{}", self.commit, self.number))
    }
}

impl FromStr for EventId {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let parts = text.trim().trim_start_matches(['E', 'e']).split_once(['.', ':']);
        parts
            .and_then(|(commit, number)| {
                Some(Self { commit: commit.parse().ok()?, number: number.parse().ok()? })
            })
            .ok_or_else(|| {
                Error::refused(format!(
                    "{text:?} is not an event id; `vested events` lists them, like E7.10"
                ))
            })
    }
}
