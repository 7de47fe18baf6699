//! Who is hired, and what a year's hires are owed.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use crate::actuarial::{Aggregator, FutureYear, Model, Person, Role, Run};
use crate::calendar::Date;
use crate::census::Membership;
use crate::error::suggestion;
use crate::event::{self, EventId, Status, Years};
use crate::import::Entrant;
use crate::money::{counted, dollars, fixed, round};
use crate::plan::keys::Terms;
use crate::plan::{Basis, Sex, Tier, Tiers};
use crate::valuation::forecast::start::{Start, too_large};

/// Those with less service than this are recent hires.
const RECENT_YEARS: i32 = 5;
/// A year's hires are valued as this many and scaled down, so that whole dollars lose nothing.
const HEADS_VALUED: i64 = 1_000_000;

pub(super) struct Profile {
    /// Each with its status.
    entrants: Vec<(Entrant, String)>,
    /// Of starting pay, and of the payroll that hiring keeps up.
    pub growth: Decimal,
    /// Whether the entrants' tiers are to hold even once a newer one opens.
    is_stated: bool,
    /// What follows "They are".
    pub description: String,
}

fn average_age(entrants: &[(Entrant, String)]) -> String {
    let weights: Decimal = entrants.iter().map(|(it, _)| it.weight).sum();
    let ages: Decimal = entrants.iter().map(|(it, _)| it.weight * Decimal::from(it.age)).sum();
    fixed(ages.checked_div(weights).unwrap_or_default(), 1)
}

impl Profile {
    pub fn stated(entrants: &[Entrant], growth: Decimal) -> Self {
        let with_status = |entrant: &Entrant| (entrant.clone(), Status::Active.name().into());
        let entrants: Vec<_> = entrants.iter().map(with_status).collect();
        let description = format!("as stated, aged {} on average", average_age(&entrants));
        Self { entrants, growth, is_stated: true, description }
    }

    /// Each at the age of their hire, and at the pay that they have now.
    pub fn of_recent_hires(membership: &Membership, tiers: &Tiers, growth: Decimal) -> Self {
        let date = membership.date;
        let actives = || {
            let active = membership.iter().filter(|(_, it)| it.valued_as == Status::Active);
            active.filter_map(|(_, it)| Some((it, it.age_at(date)?, it.service_at(date)?)))
        };
        let shortest = actives().map(|(.., service)| service.completed()).min().unwrap_or_default();
        // A plan that has hired nobody of late is followed from its last hires.
        let below = RECENT_YEARS + if shortest < RECENT_YEARS { 0 } else { shortest };
        let mut groups: BTreeMap<_, (u64, i128)> = BTreeMap::new();
        for (member, age, service) in actives().filter(|(.., it)| it.completed() < below) {
            let status = membership.status_name(member);
            let hired =
                member.hire_date.get().unwrap_or(Tiers::implied_hire(service.months(), date));
            let tier = member.tier.position().map(|code| &membership.labels().codes()[code]);
            let tier =
                tier.filter(|_| tiers.0.len() > 1 && !has_opened(tiers, status, [hired, date]));
            let key = (Years(age.0 - service.0).nearest(), member.sex, status, tier.cloned());
            let (count, pay) = groups.entry(key).or_default();
            (*count, *pay) =
                (*count + u64::from(member.count), *pay + i128::from(member.annual_amount));
        }
        let heads: u64 = groups.values().map(|(count, _)| count).sum();
        let entrant =
            |((age, sex, status, tier), (count, pay)): ((i32, _, &str, _), (u64, i128))| {
                let sex = Option::map(sex, |sex| match sex {
                    event::Sex::Male => Sex::Male,
                    event::Sex::Female => Sex::Female,
                });
                let (place, pay) = (format!("one aged {age}"), (pay / i128::from(count)) as i64);
                (Entrant { place, age, sex, pay, tier, weight: count.into() }, status.into())
            };
        let entrants: Vec<_> = groups.into_iter().map(entrant).collect();
        let description = format!(
            "like the {} with under {below} years of service, who joined at {} on average",
            counted(heads, "member"),
            average_age(&entrants)
        );
        Self { entrants, growth, is_stated: false, description }
    }

    /// The years of those hired after `year` years at `index` times today's pay, at each of `rates`.
    pub fn value(
        &self,
        start: &Start<'_>,
        year: usize,
        index: Decimal,
        rates: &[Decimal],
    ) -> Result<Vec<Vec<FutureYear>>, String> {
        let (date, fiscal_year) = (start.date(year), start.year + year as i32 + 1);
        let assumptions =
            with_limit_indexed(&start.bases[year], self.growth, date)?.assumptions()?;
        let (model, tiers) =
            (Model::new(&assumptions, date, fiscal_year), assumptions.tiers.resolved());
        let weights: Decimal = self.entrants.iter().map(|(entrant, _)| entrant.weight).sum();
        let blame = |entrant: &Entrant, reason: &str| {
            format!("the new entrants of {date} cannot be valued: {}: {reason}", entrant.place)
        };
        let (mut roll, mut people) = (Aggregator::new(&model), Vec::new());
        for (entrant, status) in &self.entrants {
            let count = round(entrant.weight / weights * Decimal::from(HEADS_VALUED), 0);
            let pay = (dollars(entrant.pay) * Decimal::ONE_HUNDRED * count).checked_mul(index);
            let is_kept = self.is_stated || !has_opened(&tiers, status, [start.date(0), date]);
            let tier = entrant.tier.as_ref().filter(|_| is_kept).map(|name| named(name, &tiers));
            let tier = tier.transpose().map_err(|why| blame(entrant, &why))?;
            let person = Person {
                status,
                like: Status::Active.name(),
                role: Role::Active,
                sex: entrant.sex,
                age: Some(entrant.age),
                count: count.to_u32().unwrap_or_default(),
                amount: pay.and_then(|pay| pay.to_i64()).ok_or_else(|| too_large(fiscal_year))?,
                service_months: Some(0),
                hired: Some(date),
                tier,
                ..Person::default()
            };
            roll.add(&person).map_err(|reason| blame(entrant, &reason))?;
            people.push((entrant, person));
        }
        let cohorts = roll.finish();
        let at_rate = |&rate: &Decimal| {
            let valued = cohorts.value(Run::new(rate, assumptions.conventions.method));
            let mut years = valued.map(|valued| valued.years).map_err(|unvalued| {
                let found = people.iter().find(|(_, person)| unvalued.concerns(&model, person));
                found.map_or(unvalued.reason.clone(), |(it, _)| blame(it, &unvalued.reason))
            })?;
            // What is owed from the first day, as for a death, is a cost of hiring and no loss.
            if let Some(first) = years.first_mut() {
                first.normal_cost += std::mem::take(&mut first.liability);
            }
            Ok(years)
        };
        rates.iter().map(at_rate).collect()
    }
}

/// Whether those hired at the later date join a newer tier than those hired at the earlier.
fn has_opened(tiers: &Tiers, status: &str, [earlier, later]: [Date; 2]) -> bool {
    tiers.position(status, Some(earlier)) != tiers.position(status, Some(later))
}

fn named(name: &str, tiers: &Tiers) -> Result<u8, String> {
    tiers.named(name).map(|position| position as u8).ok_or_else(|| {
        let known: Vec<_> = tiers.0.iter().map(|tier| tier.name.as_str()).collect();
        let hint = suggestion(name, known.iter().copied());
        format!("there is no tier {name:?}{hint}; the basis has {}", known.join(", "))
    })
}

/// Whether some tier limits pay, and the basis does not say how that limit grows.
pub(super) fn has_unindexed_limit(basis: &Basis) -> bool {
    let is_unindexed =
        |tier: &Tier| tier.terms.pay_cap.is_some() && tier.terms.pay_cap_increase.is_none();
    basis.tiers().is_ok_and(|tiers| tiers.0.iter().any(is_unindexed))
}

/// A limit left as it is would in time fall below starting pay, so it grows as that does.
fn with_limit_indexed(basis: &Basis, growth: Decimal, date: Date) -> Result<Basis, String> {
    let mut indexed = basis.clone();
    if has_unindexed_limit(basis) {
        let setting = (Terms::pay_cap_increase.name.into(), format!("\"{growth}\""));
        indexed.apply(EventId { commit: 0, number: 0 }, date, &[setting])?;
    }
    Ok(indexed)
}
