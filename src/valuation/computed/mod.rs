//! Liabilities computed from the census: which years get one, and what is worked out for each.

pub(super) mod comparison;
pub(super) mod figures;
mod members;
pub(super) mod sources;
mod working;

use std::collections::BTreeMap;

use members::Experience;
pub(crate) use members::{Variant, value_census};

use crate::actuarial::Liabilities;
use crate::calendar::{Calendar, Date, YEARS};
use crate::census::{Census, Membership, Period, Walk};
use crate::error::{Error, Result};
use crate::event::Kind;
use crate::plan::Basis;

/// Where a valuation's liability comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LiabilitySource {
    /// The actuary's recorded results.
    Certified,
    /// The census, valued on the basis.
    Computed,
}

/// One date's valuation of the census.
pub(crate) struct Computed {
    pub valued: Liabilities,
    /// On the previous valuation's assumptions, if they differ.
    prior: Option<Liabilities>,
    census_date: Date,
    basis: Basis,
    calendar: Calendar,
    /// Kept for the last year, and for any that is valued again.
    membership: Option<Membership>,
    /// With the valuation of the year's start that it is measured from.
    experience: Option<(Liabilities, Experience)>,
    /// Each with the id of the exhibit that shows it.
    notes: Vec<(&'static str, String)>,
    /// What the basis or the census says to no effect.
    unused: Vec<String>,
}

impl Computed {
    fn of(membership: &Membership, basis: Basis, calendar: Calendar) -> Result<Self> {
        let (date, census_date) = (membership.date, membership.census_date);
        if is_out_of_date(membership) {
            return Err(Error::refused(format!(
                "the latest census by {date} is the grouped one of {census_date}, which cannot say \
                 who has died or retired since; append a newer one"
            )));
        }
        let valued = value_once(membership, &basis, calendar, Variant::default())?;
        let notes = members::edge_notes(&valued).map(|note| ("liability", note)).collect();
        let unused = members::unused(&valued, membership, &basis);
        let (prior, membership, experience) = (None, None, None);
        Ok(Self {
            valued,
            prior,
            census_date,
            basis,
            calendar,
            membership,
            experience,
            notes,
            unused,
        })
    }

    /// The same members on any basis, rates or method; `None` if they were not kept.
    pub fn revalue(&self, basis: &Basis, variants: &[Variant]) -> Option<Result<Vec<Liabilities>>> {
        Some(value_census(self.membership.as_ref()?, basis, self.calendar, variants))
    }

    fn value_on_prior_basis(&mut self, membership: &Membership, opening: &Basis) -> Result<()> {
        let [before, now] = [opening, &self.basis].map(|b| b.assumptions().map_err(Error::refused));
        let (before, now) = (before?, now?);
        // Assumptions that are stated for the first time are no change.
        let is_changed = before.can_value() && before != now;
        if opening.interest.rate.is_none()
            || (!is_changed && opening.interest.rate == self.basis.interest.rate)
        {
            return Ok(());
        }
        let basis = if is_changed { opening } else { &self.basis };
        let variant = Variant { interest: opening.interest.rate, method: None };
        match refusal(value_once(membership, basis, self.calendar, variant))? {
            Ok(prior) => self.prior = Some(prior),
            Err(reason) => self.notes.push((
                "experience",
                format!(
                    "The loss includes a change of assumptions, since on the old ones {reason}."
                ),
            )),
        }
        Ok(())
    }

    fn split_by_source(
        &mut self,
        period: &Period,
        opening: &Basis,
        known: Option<&Self>,
    ) -> Result<()> {
        let calendar = self.calendar;
        let split = members::experience(period, opening, calendar).and_then(|experience| {
            let value = || value_once(&period.opening, opening, calendar, Variant::default());
            Ok((known.map_or_else(value, |known| Ok(known.valued.clone()))?, experience))
        });
        match refusal(split)? {
            Ok(split) => self.experience = Some(split),
            Err(reason) => self.notes.push((
                "experience",
                format!("There is no split by source, since on last year's basis {reason}."),
            )),
        }
        Ok(())
    }
}

fn value_once(
    membership: &Membership,
    basis: &Basis,
    calendar: Calendar,
    variant: Variant,
) -> Result<Liabilities> {
    Ok(value_census(membership, basis, calendar, &[variant])?.pop().unwrap_or_default())
}

/// Sets a refusal apart from damage to the ledger, which nothing may pass over.
fn refusal<T>(result: Result<T>) -> Result<Result<T, String>> {
    match result {
        Err(Error::Refused(reason)) => Ok(Err(reason.replace("\n ", ""))),
        other => other.map(Ok),
    }
}

/// The computed valuations that one valuation stands on.
#[derive(Default)]
pub(crate) struct Computations {
    /// By fiscal year; or why a year that has a census and a basis could not be valued.
    years: BTreeMap<i32, Result<Computed, String>>,
}

impl Computations {
    /// `date` is a close. Unless `source` says otherwise, a certified liability stands, and then
    /// the census is not read.
    pub fn of(census: Census<'_>, date: Date, source: Option<LiabilitySource>) -> Result<Self> {
        Self::since(*YEARS.start(), &mut Walk::through(census, date), date, source)
    }

    /// As [`Self::of`], for a caller that has no more need of the years before `first`.
    pub fn since(
        first: i32,
        walk: &mut Walk<'_>,
        date: Date,
        source: Option<LiabilitySource>,
    ) -> Result<Self> {
        let census = walk.census;
        let (fund, calendar) = (census.fund, census.fund.calendar());
        let is_certified = |date| fund.sum(Kind::Liability, date, date).is_recorded();
        let is_asked = source == Some(LiabilitySource::Computed);
        // An interim valuation that is not asked to compute rolls the last year-end forward.
        let rolls = !(is_asked || calendar.is_year_end(date) || is_certified(date));
        let date = if rolls { calendar.end(calendar.year_of(date) - 1) } else { date };
        let mut computations = Self::default();
        if !is_asked && (source.is_some() || is_certified(date)) {
            return Ok(computations);
        }
        if let Some(lack) = lack(census, date)? {
            return if is_asked { Err(Error::refused(lack)) } else { Ok(computations) };
        }
        let last = calendar.year_of(date);
        let lacks_census = |year: &i32| fund.census_date(calendar.end(*year)).is_none();
        let first = (first..last - 1).rfind(lacks_census).map_or(first, |year| year + 1);
        for year in first..last - 1 {
            let end = calendar.end(year);
            if !is_certified(end)
                && lack(census, end)?.is_none()
                && let Some(membership) = walk.at(end)?
            {
                computations.add_earlier(census, &membership)?;
                computations.keep_if_needed(year, membership);
            }
        }
        let wants_opening = is_asked || !is_certified(calendar.end(last - 1));
        computations.add_last_two(walk, date, (is_asked, wants_opening))?;
        Ok(computations)
    }

    pub fn is_empty(&self) -> bool {
        self.years.is_empty()
    }

    fn add_earlier(&mut self, census: Census<'_>, membership: &Membership) -> Result<()> {
        let year = census.fund.calendar().year_of(membership.date);
        self.years.insert(year, refusal(compute(census, membership))?);
        Ok(())
    }

    /// GASB 67 values a year again at a rate that depends on its assets, and a change of basis is
    /// split by valuing the new benefit terms alone.
    fn keep_if_needed(&mut self, year: i32, membership: Membership) {
        if let Some(Ok(computed)) = self.years.get_mut(&year)
            && (computed.basis.accounting.standard.has_gasb67() || computed.prior.is_some())
        {
            computed.membership = Some(membership);
        }
    }

    fn add_last_two(
        &mut self,
        walk: &mut Walk<'_>,
        date: Date,
        (is_asked, wants_opening): (bool, bool),
    ) -> Result<()> {
        let (census, calendar) = (walk.census, walk.census.fund.calendar());
        let (year, opened) = (calendar.year_of(date), calendar.end(calendar.year_of(date) - 1));
        let period = match lack(census, opened)? {
            None => walk.between(opened, date)?,
            Some(_) => None,
        };
        let alone = if period.is_none() { walk.at(date)? } else { None };
        let Some(closing) = period.as_ref().map(|period| &period.closing).or(alone.as_ref()) else {
            return Ok(());
        };
        let mut computed = match refusal_unless(is_asked, closing, compute(census, closing))? {
            Ok(computed) => computed,
            Err(reason) => {
                self.years.insert(year, Err(reason));
                return Ok(());
            }
        };
        computed.membership = alone;
        if let Some(period) = period {
            if wants_opening {
                self.add_earlier(census, &period.opening)?;
            }
            let by_member = period.opening.is_member_level() && period.closing.is_member_level();
            if by_member && calendar.is_year_end(date) {
                let basis = census.fund.basis_at(opened)?;
                computed.split_by_source(&period, &basis, self.get(year - 1))?;
            }
            self.keep_if_needed(year - 1, period.opening);
            computed.membership = Some(period.closing);
        }
        self.years.insert(year, Ok(computed));
        Ok(())
    }

    pub fn get(&self, year: i32) -> Option<&Computed> {
        self.years.get(&year)?.as_ref().ok()
    }

    /// Why a year's census could not be valued.
    pub(super) fn fault(&self, year: i32) -> Option<&str> {
        self.years.get(&year)?.as_ref().err().map(String::as_str)
    }

    /// Says so if the valuation of `year` rests on an older census, or leaves anything unused.
    pub(super) fn notice(&self, year: i32, date: Date) -> Vec<String> {
        let Some(Computed { census_date, unused, .. }) = self.get(year) else { return Vec::new() };
        let older = (*census_date < date).then(|| {
            format!(
                "The liability is computed from the census as it stood on {census_date}. Ages and \
                 service are brought to {date}; pay, allowances and who is a member are not."
            )
        });
        older.into_iter().chain(unused.iter().cloned()).collect()
    }
}

/// A member who cannot be valued stops the valuation. But unless a computed liability was asked
/// for, a census that is only head counts, or is out of date, merely leaves the liability out.
fn refusal_unless(
    is_asked: bool,
    membership: &Membership,
    result: Result<Computed>,
) -> Result<Result<Computed, String>> {
    let is_no_census = || {
        is_out_of_date(membership) || membership.iter().all(|(_, member)| !member.birth.is_known())
    };
    if result.is_err() && !is_asked && is_no_census() { refusal(result) } else { result.map(Ok) }
}

pub(super) fn is_out_of_date(membership: &Membership) -> bool {
    !membership.is_member_level() && membership.date.days_since(membership.census_date) >= 365
}

/// What the ledger lacks for any valuation of the census at `date`.
fn lack(census: Census<'_>, date: Date) -> Result<Option<String>> {
    if census.fund.census_date(date).is_none() {
        return Ok(Some(format!(
            "there is no census by {date} to compute a liability from; append one"
        )));
    }
    let basis = census.fund.basis_at(date)?;
    let has_table = basis.origins.keys().any(|key| key.starts_with("mortality."));
    Ok((!has_table).then(|| {
        format!(
            "the basis at {date} has no mortality table; append a [[basis]] with, for example, \
             mortality.default.male = {{ table = \"male.csv\" }} (see docs/assumptions.md)"
        )
    }))
}

fn compute(census: Census<'_>, membership: &Membership) -> Result<Computed> {
    let (fund, date) = (census.fund, membership.date);
    let calendar = fund.calendar();
    let mut computed = Computed::of(membership, fund.basis_at(date)?, calendar)?;
    if calendar.is_year_end(date) {
        let opening = fund.basis_at(calendar.end(calendar.year_of(date) - 1))?;
        computed.value_on_prior_basis(membership, &opening)?;
    }
    Ok(computed)
}
