//! The membership at one date in every way that it is tabulated, and its movements since another.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::vesting::Vesting;
use super::{Cause, Census, MemberKey, Standing, Step};
use crate::calendar::Date;
use crate::error::Result;
use crate::event::{Labels, Member, Sex, Status, Years};
use crate::money::Cents;
use crate::replay::Heads;

/// The lines of the reconciliation, in order. A row's `reason` names a line of its own.
const LINES: [&str; 17] = [
    "changed_to_contributing",
    "changed_to_noncontributing",
    "terminated_vested",
    "terminated_non_vested",
    "terminated",
    "service_retirement",
    "new_disabled",
    "new_death",
    "payments_began",
    "payments_ceased",
    "new_actives",
    "rehires",
    "new_beneficiaries",
    "other_status_changes",
    "data_corrections",
    "missing",
    "not_itemised",
];

/// A sum of ages or of service, over those for whom it is known.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Mean {
    pub people: i64,
    /// In the units of [`Years`].
    pub sum: i128,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Averages {
    pub heads: Heads,
    pub age: Mean,
    pub service: Mean,
    pub age_at_retirement: Mean,
    /// The allowances when they started, of those for whom that is known.
    pub at_retirement: Heads,
}

/// What the members of one cell of a distribution share. Ages and service are in whole years.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Class {
    pub status: u8,
    pub sex: Option<Sex>,
    pub age: Option<i32>,
    /// Only for members not yet retired, as is `vested`.
    pub service: Option<i32>,
    pub vested: Option<bool>,
}

/// Someone who is absent from a snapshot with no reason given.
pub(crate) struct Missing {
    pub id: String,
    pub since: Date,
    pub last_known: Member,
}

pub(crate) struct CensusStatistics {
    pub labels: Labels,
    pub classes: HashMap<Class, Heads>,
    /// By status: everyone, and those whose allowance began in the period.
    pub all: BTreeMap<u8, Averages>,
    pub new: BTreeMap<u8, Averages>,
    /// By status: the number at the start of the period.
    pub opening: BTreeMap<u8, i64>,
    /// Each line of the reconciliation, with the change in each status.
    pub movements: Vec<(String, BTreeMap<u8, i64>)>,
    pub missing: Vec<Missing>,
}

impl Mean {
    fn add(&mut self, years: Option<Years>, count: u32) {
        if let Some(years) = years {
            self.people += i64::from(count);
            self.sum += i128::from(years.0) * i128::from(count);
        }
    }

    fn absorb(&mut self, other: Self) {
        self.people += other.people;
        self.sum += other.sum;
    }
}

impl Averages {
    fn add(
        &mut self,
        member: &Member,
        date: Date,
        (retired, first): (Option<Date>, Option<Cents>),
    ) {
        self.heads.add(member.count, member.annual_amount);
        self.age.add(member.age_at(date), member.count);
        self.service.add(member.service_at(date), member.count);
        self.age_at_retirement
            .add(retired.and_then(|retired| member.age_at(retired)), member.count);
        if let Some(cents) = first {
            self.at_retirement.add(member.count, cents);
        }
    }

    pub fn absorb(&mut self, other: &Self) {
        self.heads.add(other.heads.count, other.heads.cents);
        self.age.absorb(other.age);
        self.service.absorb(other.service);
        self.age_at_retirement.absorb(other.age_at_retirement);
        self.at_retirement.add(other.at_retirement.count, other.at_retirement.cents);
    }
}

impl Census<'_> {
    /// The membership at `to`, and how it moved after `from`. `whole_age` rounds an age.
    pub fn statistics(
        &self,
        (from, to): (Date, Date),
        whole_age: fn(Years) -> i32,
    ) -> Result<CensusStatistics> {
        let calendar = self.fund.calendar();
        let (start, date) = (calendar.close_of(from), calendar.close_of(to));
        let vesting = Vesting::of(&self.fund.basis_at(date)?)?;
        let mut timeline = self.walk_to(from, &mut |_| ())?;
        let mut opening = BTreeMap::new();
        for (_, member) in timeline.current() {
            *opening.entry(member.status).or_default() += i64::from(member.count);
        }
        let mut lines: BTreeMap<String, (usize, BTreeMap<u8, i64>)> = BTreeMap::new();
        let mut began: HashMap<MemberKey, (Date, Option<Cents>)> = HashMap::default();
        timeline.advance(self.fund.census_cut(to), &mut |step| {
            let status = |member: Option<&Member>| member.map(|member| member.status);
            if status(step.before) == status(step.after) {
                return;
            }
            let is_paid = |member: Option<&Member>| {
                member.is_some_and(|member| member.valued_as.is_in_payment())
            };
            let is_newcomer = step.cause == Cause::Joined
                && step.after.is_some_and(|after| after.valued_as.is_survivor());
            if is_newcomer
                || (step.before.is_some()
                    && !is_paid(step.before)
                    && is_paid(step.after)
                    && step.cause != Cause::Corrected)
            {
                began.insert(step.key, (step.date, step.after.map(|after| after.annual_amount)));
            }
            let usual = line_of(step, &|member| vesting.holds(member, step.labels, step.date));
            let place = LINES.iter().position(|line| *line == usual).unwrap_or(LINES.len());
            let name = if step.reason.is_empty() { usual } else { step.reason };
            let (_, changes) = lines.entry(name.into()).or_insert((place, BTreeMap::new()));
            for (member, sign) in [(step.before, -1), (step.after, 1)] {
                if let Some(member) = member {
                    *changes.entry(member.status).or_default() += sign * i64::from(member.count);
                }
            }
        })?;
        let mut lines: Vec<_> = lines.into_iter().collect();
        lines.iter_mut().for_each(|(_, (_, changes))| changes.retain(|_, change| *change != 0));
        lines.sort_by_key(|(_, (place, _))| *place);
        let movements = lines
            .into_iter()
            .map(|(name, (_, changes))| (name, changes))
            .filter(|line| !line.1.is_empty())
            .collect();

        let labels = timeline.names.labels.clone();
        let (mut classes, mut all, mut new) = (
            HashMap::<_, Heads>::default(),
            BTreeMap::<_, Averages>::new(),
            BTreeMap::<_, Averages>::new(),
        );
        for (key, member) in timeline.current() {
            let is_employed = member.valued_as.is_employed();
            let class = Class {
                status: member.status,
                sex: member.sex,
                age: member.age_at(date).map(whole_age),
                service: member.service_at(date).filter(|_| is_employed).map(Years::completed),
                vested: is_employed.then(|| vesting.holds(member, &labels, date)).flatten(),
            };
            classes.entry(class).or_default().add(member.count, member.annual_amount);
            let stated = member.retirement_date.get().filter(|&retired| retired <= date);
            let (day, amount) = began.get(&key).copied().unzip();
            let retired = (stated.or(day), member.original_amount.get().or(amount.flatten()));
            all.entry(member.status).or_default().add(member, date, retired);
            if member.valued_as.is_in_payment()
                && (began.contains_key(&key) || stated.is_some_and(|retired| retired > start))
            {
                new.entry(member.status).or_default().add(member, date, retired);
            }
        }
        let absent = (0..timeline.standings.len())
            .filter(|&person| timeline.standings[person] == Standing::Missing);
        let missing = |person| {
            Some(Missing {
                id: timeline.names.ids.get(person).into(),
                since: timeline.exit(person)?.date,
                last_known: timeline.members[person],
            })
        };
        let missing = absent.filter_map(missing).collect();
        Ok(CensusStatistics { labels, classes, all, new, opening, movements, missing })
    }
}

/// The line of the reconciliation that a step falls on, unless its row names another.
pub(super) fn line_of(
    step: &Step<'_>,
    is_vested: &dyn Fn(&Member) -> Option<bool>,
) -> &'static str {
    let status = |member: Option<&Member>| member.map(|member| member.valued_as);
    match (step.cause, status(step.before), status(step.after)) {
        (Cause::Unitemised, ..) => "not_itemised",
        (Cause::Missing, ..) => "missing",
        (Cause::Corrected, ..) => "data_corrections",
        (Cause::Died, ..) => "new_death",
        (Cause::Disabled, ..) => "new_disabled",
        (Cause::Retired, Some(Status::Deferred), _) => "payments_began",
        (Cause::Retired, ..) => "service_retirement",
        (Cause::Joined, _, Some(to)) if to.is_survivor() => "new_beneficiaries",
        (Cause::Joined, _, Some(to)) if to.is_employed() && step.is_return => "rehires",
        (Cause::Joined, _, Some(to)) if to.is_employed() => "new_actives",
        // A pensioner who was never a member was left out of the earlier data.
        (Cause::Joined, ..) => "data_corrections",
        (Cause::Left, Some(from), _) if from.is_in_payment() => "payments_ceased",
        (Cause::Left, _, Some(Status::Deferred)) | (Cause::Left, Some(Status::Deferred), None) => {
            "terminated_vested"
        }
        (Cause::Left, _, None) => match step.before.and_then(is_vested) {
            Some(true) => "terminated_vested",
            Some(false) => "terminated_non_vested",
            None => "terminated",
        },
        (_, Some(Status::Inactive), Some(Status::Active)) => "changed_to_contributing",
        (_, Some(Status::Active), Some(Status::Inactive)) => "changed_to_noncontributing",
        (_, Some(from), Some(Status::Active)) if from != Status::Active => "rehires",
        _ => "other_status_changes",
    }
}
