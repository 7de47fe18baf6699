//! Today's members as the census has them, and those who are hired to follow them.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::entrants::{Profile, has_unindexed_limit};
use super::outlook::{End, Members, combined, scaled};
use crate::actuarial::FutureYear;
use crate::error::{Error, Result};
use crate::figure::Unit;
use crate::import::Entrant;
use crate::money::amount;
use crate::valuation::computed::{Variant, is_out_of_date, value_census};
use crate::valuation::forecast::start::{ROUNDING, Start};
use crate::valuation::ids::Id;

pub(super) fn project(
    start: &Start<'_>,
    growth: Option<Decimal>,
    entrants: Option<&[Entrant]>,
) -> Result<Members> {
    let date = start.date(0);
    let membership = start.census.at(date)?.filter(|membership| !is_out_of_date(membership));
    let membership = membership
        .ok_or_else(|| no_census(Error::refused(format!("there is no census of {date}"))))?;
    // Everyone is valued at each rate that the recorded bases will bring in.
    let mut paths: BTreeMap<Decimal, Vec<FutureYear>> =
        (0..=start.years()).map(|year| (start.rate(year), Vec::new())).collect();
    let variant = |&rate| Variant { interest: Some(rate), ..Variant::default() };
    let variants: Vec<_> = paths.keys().map(variant).collect();
    let valued =
        value_census(&membership, &start.bases[0], start.census.fund.calendar(), &variants);
    for (path, valued) in paths.values_mut().zip(valued.map_err(no_census)?) {
        *path = (0..=start.years()).map(|year| valued.year(year)).collect();
    }
    let first = paths[&start.rate(0)][0];
    let mut notes = vec![format!(
        "Members die, retire and are paid as the assumptions in force at {date} expect."
    )];
    let certified = start.require(Id::LiabilityTotal)?;
    if (first.liability - certified).abs() > ROUNDING {
        notes.push(format!(
            "The census gives a liability of {} at {date}, against {} certified. Later years follow the census; the \
             difference is a change of assumptions in the first.",
            amount(first.liability),
            amount(certified)
        ));
    }
    let hiring = match hiring_growth(start, growth, entrants.is_some())? {
        None => None,
        Some(_) if first.payroll.is_zero() => {
            return Err(Error::refused(
                "the census has no active member for new entrants to follow; leave out --payroll-growth and --entrants",
            ));
        }
        Some(growth) => Some(match entrants {
            Some(entrants) => Profile::stated(entrants, growth),
            None => {
                let tiers = start.bases[0].tiers().map_err(Error::refused)?;
                Profile::of_recent_hires(&membership, &tiers, growth)
            }
        }),
    };
    notes.extend(hiring_notes(start, hiring.as_ref()));

    let (mut members, mut index) = (Members::new(start, first, notes)?, Decimal::ONE);
    while let Some(year) = members.next(start) {
        if let Some(profile) = &hiring {
            index *= Decimal::ONE + profile.growth;
            let vacant = first.payroll * index - paths[&start.rate(year)][year].payroll;
            if let Err(reason) = hire(start, &mut paths, profile, (year, index), vacant) {
                members.end = Some(End::Refused(reason));
                break;
            }
        }
        members.push(start, scaled(paths[&start.rate(year)][year], Decimal::ONE), true);
    }
    Ok(members)
}

fn hiring_notes(start: &Start<'_>, hiring: Option<&Profile>) -> Vec<String> {
    let Some(Profile { growth, description, .. }) = hiring else {
        return vec![
            "There are no new entrants: payroll and normal cost run off with today's members, so later shares of pay \
             mean little. --payroll-growth keeps hiring."
                .into(),
        ];
    };
    let growth = Unit::Rate.shown(*growth);
    let mut notes = vec![format!(
        "New entrants keep payroll growing {growth} a year. They are {description}, and retire, die and draw benefits \
         as the basis in force when they join expects."
    )];
    if has_unindexed_limit(&start.bases[start.years()]) {
        notes.push(format!(
            "The basis limits pay and gives the limit no growth, so for new entrants it grows {growth} a year too. Set \
             pay_cap_increase to say otherwise, or to 0 if it is frozen."
        ));
    }
    notes
}

/// Adds to each path those who are hired after `year` years to earn `vacant`, at `index` times today's pay.
fn hire(
    start: &Start<'_>,
    paths: &mut BTreeMap<Decimal, Vec<FutureYear>>,
    profile: &Profile,
    (year, index): (usize, Decimal),
    vacant: Decimal,
) -> Result<(), String> {
    if vacant <= Decimal::ZERO {
        return Ok(());
    }
    let is_to_come = |rate: Decimal| (year..=start.years()).any(|year| start.rate(year) == rate);
    let (rates, paths): (Vec<Decimal>, Vec<_>) =
        paths.iter_mut().filter(|(rate, _)| is_to_come(**rate)).unzip();
    for (path, cohort) in paths.into_iter().zip(profile.value(start, year, index, &rates)?) {
        let payroll = cohort.first().map(|first| first.payroll).unwrap_or_default();
        let scale = vacant.checked_div(payroll).ok_or(
            "new entrants would earn no pay, as the basis has them leave at once; give younger ones with --entrants",
        )?;
        for (sum, more) in path[year..].iter_mut().zip(cohort) {
            *sum = combined(*sum, more, |sum, more| sum.saturating_add(more.saturating_mul(scale)));
        }
    }
    Ok(())
}

/// Entrants who are stated with no rate of growth follow the plan's own.
fn hiring_growth(
    start: &Start<'_>,
    growth: Option<Decimal>,
    is_stated: bool,
) -> Result<Option<Decimal>> {
    if growth.is_some() || !is_stated {
        return Ok(growth);
    }
    let basis = &start.bases[0];
    basis.payroll_growth().and_then(|key| basis.number(key)).map(Some).ok_or_else(|| {
        Error::refused(
            "the plan assumes no growth of payroll to say how many are hired; add --payroll-growth RATE",
        )
    })
}

fn no_census(error: Error) -> Error {
    match error {
        Error::Refused(reason) => Error::refused(format!(
            "future benefits come from the census and its assumptions, but {reason}\nTo project without them, give \
             --streams FILE, with the actuary's projection, or --benefit-growth RATE, by which last year's payments \
             are to grow."
        )),
        other => other,
    }
}
