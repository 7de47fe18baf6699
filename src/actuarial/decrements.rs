//! How likely active members are to leave in each year, and in which way.

use std::cell::Cell;

use super::career::Career;
use super::model::Model;
use super::mortality::LifeTable;
use super::run::FirstYear;
use crate::plan::rules::{Eligibility, Milestone, Moment, Timing};
use crate::plan::{Band, Decrement, Tier};

/// Years to eligibility for someone who never reaches it.
const NEVER: i32 = 1000;

/// What a member could retire on in each year of their career.
pub(super) struct Prospects {
    pub career: Career,
    /// From the year of entry.
    eligibility: Vec<Eligibility>,
    /// The year in which each milestone is first reached.
    milestones: [i32; 2],
}

impl Prospects {
    pub fn new(model: &Model, career: Career, last_year: i32) -> Self {
        let rules = model.retirement(career.class.tier, career.sex);
        let in_year = |year| rules.eligibility(career.age_in(year), career.service_in(year));
        let eligibility: Vec<_> = (career.entry()..=last_year + 1).map(in_year).collect();
        let milestones = Milestone::BOTH.map(|milestone| {
            let first = eligibility.iter().position(|then| milestone.is_reached(*then));
            let mut later = last_year + 2..=crate::plan::MAX_AGE - career.age_in(0);
            let first = first.map(|at| career.entry() + at as i32);
            first
                .or_else(|| later.find(|year| milestone.is_reached(in_year(*year))))
                .unwrap_or(NEVER)
        });
        Self { career, eligibility, milestones }
    }

    pub fn eligibility(&self, year: i32) -> Eligibility {
        self.eligibility[(year - self.career.entry()) as usize]
    }

    pub fn may_retire(&self, year: i32) -> bool {
        self.eligibility(year) != Eligibility::Nothing
    }

    fn moment(&self, year: i32) -> Moment {
        Moment {
            age: self.career.age_in(year),
            service: self.career.service_in(year),
            eligibility: self.eligibility(year),
            years_since: self.milestones.map(|reached| year - reached),
        }
    }
}

/// One year in service, for someone who was there at the start of the path.
#[derive(Clone, Copy, Default)]
pub(super) struct ServiceYear {
    /// The chance of leaving at the year's start, by decrement.
    pub exits: [f64; 6],
    /// The chance of being paid for the year.
    pub working: f64,
    /// The chance of not having left in an earlier year, and this year's rates for those.
    pub serving: f64,
    pub rates: [f64; 6],
}

pub(super) struct Rate<'m> {
    /// In its key's list.
    pub position: usize,
    band: &'m Band,
    pub table: Option<&'m LifeTable<'m>>,
    pub is_reached: Cell<bool>,
}

/// The rates of leaving, for one sex and tier.
pub(super) struct Decrements<'m> {
    pub bands: [Vec<Rate<'m>>; 6],
    /// By decrement: the share of a year's exits placed at its start.
    pub at_start: [f64; 6],
    is_at_next_age: [bool; 6],
    pub retire_by_age: i32,
}

impl<'m> Decrements<'m> {
    pub fn new(model: &'m Model<'m>, career: Career) -> Result<Self, String> {
        let Tier { name: tier, terms, .. } = model.tier(career.class.tier);
        let retire_by_age = terms.retire_by_age.ok_or(
            "the basis has no active.retire_by_age, the age by which everyone has left service",
        )?;
        let bands = Decrement::ALL.map(|decrement| {
            let bands = model.assumptions.decrement.get(&decrement).into_iter();
            let bands = bands.flat_map(|bands| &bands.0).enumerate();
            let rate = |(position, band): (usize, &'m Band)| {
                let table = band.mortality.as_ref().and_then(|name| model.table(name, career.sex));
                Rate { position, band, table, is_reached: Cell::new(false) }
            };
            bands.filter(|(_, band)| band.when.admit(tier, career.sex)).map(rate).collect()
        });
        let conventions = &model.assumptions.conventions;
        let timings = Decrement::ALL.map(|it| conventions.timing.as_ref()?.0.get(&it).copied());
        Ok(Self {
            bands,
            at_start: timings
                .map(|own| own.map_or(conventions.decrements.at_start(), Timing::at_start)),
            is_at_next_age: timings.map(|own| own == Some(Timing::NextAge)),
            retire_by_age: retire_by_age.0,
        })
    }

    /// The year in which the last of them leaves.
    pub fn last_year(&self, career: Career, from: i32) -> i32 {
        if career.class.inactive { from } else { (self.retire_by_age - career.age_in(0)).max(from) }
    }

    /// The chance of leaving by each decrement in `year`, for someone in service at its start.
    pub fn rates(&self, prospects: &Prospects, year: i32) -> Result<[f64; 6], String> {
        let (mut rates, mut left) = ([0.0; 6], 1.0_f64);
        let (at, part) = (prospects.moment(year), prospects.career.part_of(year));
        for decrement in Decrement::ALL.into_iter().filter(|it| !self.is_at_next_age[*it as usize])
        {
            rates[decrement as usize] =
                (part * self.rate(decrement, prospects.career, &at)?).min(left);
            left -= rates[decrement as usize];
        }
        let staying = left;
        for decrement in Decrement::ALL.into_iter().filter(|it| self.is_at_next_age[*it as usize]) {
            let rate = self.rate(decrement, prospects.career, &prospects.moment(year + 1))?;
            rates[decrement as usize] = (part * staying * rate).min(left);
            left -= rates[decrement as usize];
        }
        Ok(rates)
    }

    fn rate(&self, decrement: Decrement, career: Career, at: &Moment) -> Result<f64, String> {
        let may_retire = at.eligibility != Eligibility::Nothing;
        let met = self.bands[decrement as usize].iter().find(|rate| rate.band.is_met(at));
        let is_open = |rate: &&Rate| match decrement {
            Decrement::Retirement => may_retire,
            _ => !(may_retire && rate.band.until_retirement),
        };
        let Some(Rate { band, table, is_reached, .. }) = met.filter(is_open) else {
            return Ok(0.0);
        };
        is_reached.set(true);
        let rate = match (table, &band.mortality) {
            (Some(table), _) => {
                table.reaches("age", at.age, Career::grace(career.age_in(0), at.age))?;
                table.runs_to(at.age)?;
                table.cohort(career.age_in(0))[at.age as usize]
            }
            (None, Some(name)) => {
                return Err(format!("the basis has no mortality.{name}.{}", career.sex.name()));
            }
            (None, None) => band.stated(at),
        };
        Ok(band.adjusted(rate, at))
    }

    /// Each year from `from` until everyone has left.
    pub fn path(
        &self,
        prospects: &Prospects,
        from: i32,
        first_year: FirstYear,
    ) -> Result<Vec<ServiceYear>, String> {
        let last_year = self.last_year(prospects.career, from);
        let mut path = Vec::with_capacity((last_year - from + 2) as usize);
        let mut now = ServiceYear { serving: 1.0, ..ServiceYear::default() };
        for year in from.. {
            let (is_last, mut at_start) = (year >= last_year, [1.0; 6]);
            if is_last {
                let retires = prospects.may_retire(year);
                let by = if retires { Decrement::Retirement } else { Decrement::Termination };
                now.rates[by as usize] = 1.0;
            } else {
                (now.rates, at_start) = (self.rates(prospects, year)?, self.at_start);
            }
            let is_masked = year == from && first_year != FirstYear::All;
            let mut next = ServiceYear { serving: now.serving, ..ServiceYear::default() };
            now.working = now.serving;
            for (at, decrement) in Decrement::ALL.into_iter().enumerate() {
                if is_masked && first_year != FirstYear::Only(decrement.cause()) {
                    now.rates[at] = 0.0;
                }
                let leaving = now.serving * now.rates[at];
                now.exits[at] += leaving * at_start[at];
                now.working -= leaving * at_start[at];
                next.exits[at] = leaving * (1.0 - at_start[at]);
            }
            next.serving *= (1.0 - now.rates.iter().sum::<f64>()).max(0.0);
            now.working = now.working.max(0.0) * prospects.career.part_of(year);
            path.push(now);
            if is_last && !is_masked {
                break;
            }
            now = next;
        }
        Ok(path)
    }
}
