//! The assumptions and methods in force at a date, read through the registry.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use serde_json::Value;

use super::assumptions::{Assumptions, UNSET};
use super::base_terms::DatedTerms;
use super::choices::AmortizationCarry;
use super::formulas::Formulas;
use super::key::{Condition, Key, Nature, Section, literal};
use super::keys::{
    Accounting, Amortization, Assets, CensusSource, Contribution, Experience, Found, Interest,
    OwnFigures, Place, basis_key,
};
use super::setting::Read;
use super::tiers::{StatedTiers, Tiers};
use crate::calendar::Date;
use crate::event::{EventId, slug};

/// The event that last changed a key, and the value it gave.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub event: EventId,
    pub effective: Date,
    pub value: Value,
}

/// A key's whole value is replaced when a later basis names it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Basis {
    pub interest: Interest,
    pub assets: Assets,
    pub amortization: Amortization,
    pub contribution: Contribution,
    pub experience: Experience,
    pub accounting: Accounting,
    pub census: CensusSource,
    pub formulas: Formulas,
    /// Every `base.NAME` so far, oldest first, since a base keeps the terms under which it arose.
    pub base_terms: Vec<DatedTerms>,
    /// Every key that has been set, as it was written.
    pub origins: BTreeMap<String, Origin>,
    /// Keys that were withdrawn without having been set.
    pub(super) idly_withdrawn: Vec<String>,
}

impl Basis {
    /// Whether `value` suits the key `given`, taken alone.
    pub fn check_setting(given: &str, value: &Value) -> Read<()> {
        match basis_key(given)? {
            found if found.topic.place == Place::Members => {
                Assumptions::check_setting(found, value)
            }
            found => found.check(value),
        }
    }

    pub fn apply(
        &mut self,
        event: EventId,
        effective: Date,
        settings: &[(String, String)],
    ) -> Read<()> {
        for (given, json) in settings {
            let value: Value = serde_json::from_str(json).map_err(|error| error.to_string())?;
            // Restating a value changes nothing, not even the date from which a period counts down.
            if self.origins.get(given).is_none_or(|origin| origin.value != value) {
                let found = basis_key(given)?;
                if found.topic.place == Place::Funding {
                    self.set(found, &value)?;
                    if let Some(terms) = self.amortization.base.take() {
                        let (key, name) = (given.clone(), slug(found.own_name));
                        self.base_terms.push(DatedTerms { key, name, event, effective, terms });
                    }
                } else if value == UNSET && !self.origins.contains_key(given) {
                    self.idly_withdrawn.push(given.clone());
                }
                self.origins.insert(given.clone(), Origin { event, effective, value });
            }
        }
        Ok(())
    }

    fn set(&mut self, Found { key, given, own_name, .. }: Found<'_>, value: &Value) -> Read<()> {
        let mut own = OwnFigures::default();
        if let Some(read) = own.set(key, given, value) {
            return read.map(|()| self.formulas.set(own_name, own.formula, own.label));
        }
        (self.interest.set(key, given, value))
            .or_else(|| self.assets.set(key, given, value))
            .or_else(|| self.amortization.set(key, given, value))
            .or_else(|| self.contribution.set(key, given, value))
            .or_else(|| self.experience.set(key, given, value))
            .or_else(|| self.accounting.set(key, given, value))
            .or_else(|| self.census.set(key, given, value))
            .unwrap_or(Ok(()))
    }

    pub fn origin(&self, key: &Key) -> Option<&Origin> {
        self.origins.get(key.name)
    }

    fn stated_or_default(&self, key: &Key) -> Option<Value> {
        self.origin(key).map(|origin| origin.value.clone()).or(key.default.map(literal))
    }

    /// The value of a key that is one number.
    pub fn number(&self, key: &Key) -> Option<Decimal> {
        (key.value_type.number)(&self.stated_or_default(key)?)
    }

    pub(super) fn meets(&self, Condition(key, values): &Condition) -> bool {
        let is_among = |value: Value| values.iter().any(|text| key.is_value(&value, text));
        self.stated_or_default(key).is_some_and(is_among)
    }

    /// Whether `key` was set along with `choice` or since, and so is not left over from an earlier choice.
    pub(super) fn is_set_under(&self, key: &Key, choice: &Key) -> bool {
        let since = |key| self.origin(key).map(|origin| origin.effective);
        since(key).is_some() && since(key) >= since(choice)
    }

    /// The share that stands for the years of deferred recognition, where those are not stated.
    pub(super) fn recognition_in_place_of_years(&self) -> Option<Decimal> {
        self.assets.recognition.filter(|_| {
            self.origin(Assets::years).is_none()
                && self.is_set_under(Assets::recognition, Assets::method)
        })
    }

    /// The years over which deferred recognition spreads a gain.
    pub fn recognition_years(&self) -> Decimal {
        let implied = self.recognition_in_place_of_years();
        implied
            .and_then(|share| Decimal::ONE.checked_div(share))
            .unwrap_or(self.assets.years.into())
    }

    /// Whether the balances to be amortized are rolled to the year in which the payment is made.
    pub fn rolls_over_lag(&self) -> bool {
        self.amortization.over_lag == AmortizationCarry::Roll && self.contribution.lag > 0
    }

    /// The key that gives the growth of payroll, if any does.
    pub fn payroll_growth(&self) -> Option<&'static Key> {
        let keys = [Contribution::payroll_growth, Amortization::growth];
        keys.into_iter().find(|key| self.origin(key).is_some())
    }

    fn settings(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.origins.iter().map(|(given, origin)| (given.as_str(), &origin.value))
    }

    /// What values the census. It is read only when asked for, since its tables are large.
    pub fn assumptions(&self) -> Read<Assumptions> {
        Assumptions::read(self.settings())
    }

    /// The tiers alone.
    pub fn tiers(&self) -> Read<Tiers> {
        let mut tiers = StatedTiers::default();
        for (given, value) in self.settings().filter(|(_, value)| *value != UNSET) {
            tiers.set(basis_key(given)?, value).transpose()?;
        }
        Ok(tiers.resolved())
    }

    /// This basis, with the benefit terms of `later`.
    pub fn with_benefit_terms_of(&self, later: &Self) -> Self {
        let is_term = |given: &str| {
            let nature = basis_key(given).map(|found| found.key.nature);
            nature == Ok(Nature::BenefitTerm)
        };
        let terms = later.origins.iter().filter(|(given, _)| is_term(given));
        let mut amended = self.clone();
        amended.origins.extend(terms.map(|(given, origin)| (given.clone(), origin.clone())));
        amended
    }
}

/// Why nothing can be valued at a date with no rate.
pub(crate) fn no_interest(date: Date) -> String {
    format!(
        "no basis gives the interest rate at {date}; append a plan file with a [[basis]] that sets \
         interest and has effective = {date} or earlier"
    )
}
