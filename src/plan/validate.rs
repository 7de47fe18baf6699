//! Combinations of methods that make no sense. A key that is left over from a method which a later
//! basis has replaced is harmless; one that is set under a method that would ignore it is a mistake.

use super::assumptions::{GROUPS, class_of};
use super::basis::Basis;
use super::choices::{
    AmortizationCarry, AmortizationMethod, AssetMethod, AtFloor, Carry, ContributionForm,
    Deferrals, Period, Standard,
};
use super::key::{Condition, Key};
use super::keys::{Amortization, Assets, Contribution, MAX_RECOGNITION_YEARS, TOPICS};
use crate::error::suggestion;
use crate::event::{Labels, Status};

impl Basis {
    /// Combinations of keys that make no sense, and what to do about each. `labels` are the fund's.
    pub fn faults(&self, labels: &Labels) -> Vec<String> {
        let keys = TOPICS.iter().flat_map(|topic| topic.keys);
        let mut faults: Vec<String> = keys.filter_map(|key| ignored(self, key)).collect();
        faults.extend(recognition_fault(self));
        if self.assets.offset && self.assets.deferrals == Deferrals::FromOriginal {
            faults.push("offsetting changes a gain's original amount; remove assets.offset or assets.deferrals".into());
        }
        faults.extend(self.formulas.faults());
        faults.extend(amortization_faults(self));
        faults.extend(contribution_faults(self));
        if self.accounting.standard == Standard::Gasb67And68
            && self.accounting.service_life.is_none()
        {
            faults.push("GASB 68 spreads changes over the members' remaining service; add accounting.service_life".into());
        }
        faults.extend(self.assumptions().err());
        let idle = |key| format!("{key} is \"none\", but no earlier basis sets it; check the key");
        faults.extend(self.idly_withdrawn.iter().map(idle));
        faults.extend(unknown_statuses(self, labels));
        faults
    }
}

/// Says so if `key` is set under methods that would all ignore it.
fn ignored(basis: &Basis, key: &Key) -> Option<String> {
    if key.name == Amortization::base.name {
        let choice = basis.origin(Amortization::period).map(|origin| origin.effective);
        let set = basis.base_terms.last().filter(|set| Some(set.effective) >= choice)?;
        return (basis.amortization.period != Period::Layered).then(|| {
            format!("{} has no effect unless amortization.period is \"layered\"; set that, or remove it", set.key)
        });
    }
    let (value, Condition(choice, needed)) =
        (&basis.origin(key)?.value, key.applies_under.first()?);
    let is_harmless = key.applies_under.iter().any(|condition| basis.meets(condition))
        || key.idle_value.is_some_and(|idle| key.is_value(value, idle));
    (!is_harmless && basis.is_set_under(key, choice)).then(|| {
        let needed: Vec<String> = needed.iter().map(|value| format!("{value:?}")).collect();
        let (key, choice, needed) = (key.name, choice.name, needed.join(" or "));
        format!("{key} has no effect unless {choice} is {needed}; set that, or remove {key}")
    })
}

/// Assumptions for a status that the fund does not have, which would never apply.
fn unknown_statuses(basis: &Basis, labels: &Labels) -> Vec<String> {
    let assumptions = basis.assumptions().unwrap_or_default();
    let is_known = |(section, name): &(&str, &str)| {
        let is_class =
            labels.find_status(class_of(name)).is_some_and(|(_, like)| like.is_employed());
        labels.find_status(name).is_some()
            || (*section != "tier" && (is_class || GROUPS.contains(name)))
    };
    let fault = |(section, name)| {
        let hint = suggestion(name, GROUPS.into_iter().chain(Status::ALL.map(Status::name)));
        format!(
            "{section} is set for {name:?}, which is no status{hint}; correct it, or declare it under [plan.statuses]"
        )
    };
    let mut faults: Vec<String> =
        assumptions.statuses_named().filter(|named| !is_known(named)).map(fault).collect();
    if assumptions.statuses_named().any(|named| named == ("mortality", "active")) {
        faults.push(
            "nothing uses mortality.active: deaths in service come from a decrement; add \
             decrement.ordinary_death = { mortality = \"active\" }"
                .into(),
        );
    }
    faults
}

/// Without `assets.years`, a share of 0.25 a year means four years.
fn recognition_fault(basis: &Basis) -> Option<String> {
    let is_deferred = basis.assets.method == AssetMethod::DeferredRecognition;
    let share = basis.recognition_in_place_of_years().filter(|_| is_deferred)?;
    let years = basis.recognition_years();
    (share.is_zero() || !years.is_integer() || years > MAX_RECOGNITION_YEARS.into()).then(|| {
        format!(
            "deferred recognition runs over whole years, which assets.recognition = {share} does not give; \
             set assets.years instead"
        )
    })
}

fn amortization_faults(basis: &Basis) -> Vec<String> {
    let rule = &basis.amortization;
    let mut faults = Vec::new();
    if rule.method == AmortizationMethod::LevelPercent && rule.growth.is_none() {
        faults.push(
            "level-percent amortization needs the growth of pay; add amortization.growth".into(),
        );
    }
    match (rule.period, rule.years, rule.floor_years) {
        (Period::Closed, Some(years), floor) if floor > years => faults.push(format!(
            "amortization.floor_years is {floor}, above the period of {years} years; lower it"
        )),
        (Period::Closed, _, 1) if rule.at_floor == AtFloor::HoldPayment => faults.push(
            "holding the payment needs the longest period allowed; add amortization.floor_years, above 1".into(),
        ),
        (Period::Layered, None, _) => {
            faults.push("layered amortization needs a period for its bases; add amortization.years".into());
        }
        _ => (),
    }
    faults
}

fn contribution_faults(basis: &Basis) -> Vec<String> {
    let rule = &basis.contribution;
    let mut faults = Vec::new();
    if rule.form == ContributionForm::RateOfPay && rule.lag > 0 && basis.payroll_growth().is_none()
    {
        faults.push(
            "a contribution as a rate of a later year's pay needs the growth of pay; add contribution.payroll_growth".into(),
        );
    }
    let over_lag = basis.amortization.over_lag;
    if (rule.normal_cost_over_lag == Carry::Payroll || over_lag == AmortizationCarry::Payroll)
        && basis.payroll_growth().is_none()
    {
        faults.push("a cost that follows payroll over the lag needs its growth; add contribution.payroll_growth".into());
    }
    if rule.normal_cost_rates.is_some()
        && rule.fixed_rate.is_none()
        && basis.is_set_under(Contribution::normal_cost_rates, Contribution::fixed_rate)
    {
        faults.push("contribution.normal_cost_rates gives the funding period of a fixed rate; add contribution.fixed_rate".into());
    }
    if basis.origin(Contribution::interest).is_some()
        && rule.timing.is_none()
        && rule.also_at.is_none()
    {
        faults.push("contribution.interest has no effect without a date to run to; add contribution.timing, or remove it".into());
    }
    if basis.rolls_over_lag() && basis.assets.discount_receivable {
        faults.push("rolling over the lag books no receivable, so there is none to discount; set assets.discount_receivable = false".into());
    }
    if rule.lag == 0
        && basis.assets.discount_receivable
        && basis.is_set_under(Assets::discount_receivable, Contribution::lag)
    {
        faults.push(
            "with contribution.lag = 0 no receivable is booked, so there is none to discount; remove \
             assets.discount_receivable".into(),
        );
    }
    faults
}
