//! The years ahead of active members who are alike but for their pay: what they will earn and
//! pay in, and how likely they are to leave.

use super::model::Model;
use super::run::FirstYear;
use super::{Person, Role};
use crate::money::Cents;
use crate::plan::keys::Terms;
use crate::plan::{Band, ByYear, CensusPay, Decrement, Interpolation, Sex, Share, Tier};

/// Everything about a member that probabilities and rules depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Career {
    pub sex: Sex,
    age: i16,
    pub tier: u8,
    months: i16,
    pub inactive: bool,
    pub vested: bool,
}

impl Career {
    pub fn of(model: &Model, person: &Person, (sex, age): (Sex, i32)) -> Result<Self, String> {
        let months = person.service_months.ok_or("the census gives no service")?;
        if !(0..=age * 12).contains(&months) {
            return Err(format!("{} years of service cannot be earned by age {age}", months / 12));
        }
        Ok(Self {
            sex,
            age: age as i16,
            tier: model.tier_of(person) as u8,
            months: months as i16,
            inactive: person.role == Role::Inactive,
            vested: model.is_vested(person, (sex, age)),
        })
    }

    pub fn life(self) -> (Sex, i32) {
        (self.sex, self.age.into())
    }

    pub fn age_in(self, year: i32) -> i32 {
        i32::from(self.age) + year
    }

    pub fn service_in(self, year: i32) -> f64 {
        f64::from((i32::from(self.months) + 12 * year).max(0)) / 12.0
    }

    /// The year of entry, counted from the valuation: zero or less.
    pub fn entry(self) -> i32 {
        -(i32::from(self.months) + 6) / 12
    }
}

/// A census row's money.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Record {
    pub pay: Cents,
    pub count: u32,
    contributions: Option<Cents>,
}

impl Record {
    pub fn of(model: &Model, person: &Person, career: Career) -> Result<Self, String> {
        let pay = person.final_pay.filter(|_| career.inactive).unwrap_or(person.amount);
        let refund_only = career.inactive && !career.vested && person.contributions.is_some();
        if pay <= 0 && !refund_only {
            let mut rules = model.assumptions.benefit.values().flat_map(|rules| &rules.0);
            if rules.any(|rule| rule.depends_on_pay()) {
                return Err("benefits depend on pay, and the census gives none".into());
            }
        }
        Ok(Self { pay, count: person.count, contributions: person.contributions })
    }
}

/// `count` people, with each one's pay and contributions.
#[derive(Clone, Copy, Default)]
pub(super) struct Earner {
    pub count: f64,
    pub pay: f64,
    pub balance: Option<f64>,
}

/// Those who earn no more than `level` are taken together at their mean pay, which is exact as
/// long as no limit in dollars can touch them.
pub(super) fn earners(records: impl Iterator<Item = Record>, level: f64) -> Vec<Earner> {
    let each = |count: u64, pay: i128, balance: Option<i128>| {
        let per_head = |cents: i128| cents as f64 / 100.0 / count as f64;
        Earner { count: count as f64, pay: per_head(pay), balance: balance.map(per_head) }
    };
    let mut earners = Vec::new();
    // Count, pay and balance: of those without a recorded balance, and of those with one.
    let mut pooled = [(0, 0, 0); 2];
    for Record { pay, count, contributions } in records {
        let earner = each(count.into(), pay.into(), contributions.map(i128::from));
        if earner.pay > level {
            earners.push(earner);
            continue;
        }
        let pool = &mut pooled[usize::from(contributions.is_some())];
        let balance = i128::from(contributions.unwrap_or(0));
        *pool = (pool.0 + u64::from(count), pool.1 + i128::from(pay), pool.2 + balance);
    }
    for ((count, pay, balance), recorded) in pooled.into_iter().zip([false, true]) {
        if count > 0 {
            earners.push(each(count, pay, recorded.then_some(balance)));
        }
    }
    earners
}

/// One year's terms of pay.
#[derive(Clone, Copy)]
pub(super) struct PayYear {
    /// Pay as a multiple of the census's.
    pub scale: f64,
    cap: f64,
    pub contribution_rate: f64,
    pub offset_rate: f64,
}

impl PayYear {
    /// The pay that counts toward benefits and contributions.
    pub fn pensionable(&self, earner: &Earner) -> f64 {
        (earner.pay * self.scale).min(self.cap)
    }
}

/// Pay in each year, counted from the valuation.
#[derive(Clone)]
pub(super) struct PayPath {
    first: i32,
    /// The year whose pay the census gives.
    census: i32,
    refund_interest: f64,
    years: Vec<PayYear>,
}

impl PayPath {
    pub fn new(model: &Model, career: Career, [first, last]: [i32; 2]) -> Result<Self, String> {
        let (salary, terms) =
            (&model.assumptions.salary, &model.tiers.0[usize::from(career.tier)].terms);
        if salary.increase.is_none() && !career.inactive {
            return Err("the basis has no salary.increase; set it to 0 if pay is level".into());
        }
        let raise = |year: i32| {
            let service = career.service_in(year) as i32;
            let raise = salary.increase.as_ref().map_or(0.0, |by| by.at(model.fiscal_year + year))
                + salary.merit_by_service.as_ref().map_or(0.0, |by| by.at(service))
                + salary.merit_by_age.as_ref().map_or(0.0, |by| by.linear(career.age_in(year)));
            if career.inactive { 1.0 } else { (1.0 + raise).max(0.01) }
        };
        let mut scale = 1.0;
        let pay_year = |year: i32| {
            scale *= raise(year);
            let fiscal_year = model.fiscal_year + year;
            let rate = |rates: &ByYear<Share>| rates.at(fiscal_year);
            let contribution_rate = terms.contribution_rate.as_ref().map_or(0.0, rate);
            let offset_rate = terms.offset_rate.as_ref().map_or(1.0, rate).min(contribution_rate);
            PayYear { scale, cap: pay_cap(terms, fiscal_year), contribution_rate, offset_rate }
        };
        let census = if salary.census == CensusPay::YearEnded { -1 } else { 0 };
        let refund_interest = terms.refund_interest.unwrap_or_default().float;
        let mut path =
            Self { first, census, refund_interest, years: (first..=last).map(pay_year).collect() };
        let level = path.year(census).scale;
        path.years.iter_mut().for_each(|year| year.scale /= level);
        Ok(path)
    }

    pub fn year(&self, year: i32) -> &PayYear {
        &self.years[(year - self.first) as usize]
    }

    /// The same with no raise after the census, in pay or in its cap.
    pub fn frozen(&self) -> Self {
        let (mut frozen, now) = (self.clone(), *self.year(self.census));
        for year in &mut frozen.years[(self.census - self.first) as usize..] {
            (year.scale, year.cap) = (now.scale, now.cap);
        }
        frozen
    }

    /// The highest census pay that never reaches the cap.
    pub fn uncapped(&self) -> f64 {
        self.years.iter().map(|year| year.cap / year.scale).fold(f64::INFINITY, f64::min)
    }

    /// The mean pensionable pay of the `years` before `year`.
    pub fn final_pay(&self, earner: &Earner, year: i32, years: i32) -> f64 {
        let sum: f64 = (year - years..year).map(|year| self.year(year).pensionable(earner)).sum();
        sum / f64::from(years)
    }

    /// A balance of contributions a year on. A year's own earn interest from its end.
    pub fn credited(&self, earner: &Earner, balance: f64, year: i32) -> f64 {
        let year = self.year(year);
        balance * (1.0 + self.refund_interest) + year.contribution_rate * year.pensionable(earner)
    }

    /// Pay in the next census as a multiple of this one's.
    pub fn next_census(&self) -> f64 {
        self.year(self.census + 1).scale
    }

    pub fn contributions_a_year_on(&self, person: &Person) -> Option<Cents> {
        let record =
            Record { pay: person.amount, count: person.count, contributions: person.contributions };
        let earner = earners([record].into_iter(), f64::INFINITY).pop()?;
        Some((self.credited(&earner, earner.balance?, 0) * earner.count * 100.0).round() as Cents)
    }
}

fn pay_cap(terms: &Terms, fiscal_year: i32) -> f64 {
    let Some(caps) = &terms.pay_cap else { return f64::INFINITY };
    let growth = 1.0 + terms.pay_cap_increase.map_or(0.0, |increase| increase.float);
    caps.at(fiscal_year) * growth.powi((fiscal_year - caps.last_key()).max(0))
}

/// One year in service, for someone who was there at the start of the path.
#[derive(Clone, Copy, Default)]
pub(super) struct ServiceYear {
    /// The chance of leaving at the year's start, by decrement.
    pub exits: [f64; 6],
    /// The chance of being paid for the year.
    pub working: f64,
}

/// The rates of leaving, for one sex and tier.
pub(super) struct Decrements<'m> {
    model: &'m Model<'m>,
    bands: [Vec<&'m Band>; 6],
    pub retire_by_age: i32,
}

impl<'m> Decrements<'m> {
    pub fn new(model: &'m Model<'m>, career: Career) -> Result<Self, String> {
        let Tier { name: tier, terms, .. } = &model.tiers.0[usize::from(career.tier)];
        let retire_by_age = terms.retire_by_age.ok_or(
            "the basis has no active.retire_by_age, the age by which everyone has left service",
        )?;
        let bands = Decrement::ALL.map(|decrement| {
            let bands = model.assumptions.decrement.get(&decrement).into_iter();
            bands.flat_map(|bands| &bands.0).filter(|b| b.when.admit(tier, career.sex)).collect()
        });
        Ok(Self { model, bands, retire_by_age: retire_by_age.0 })
    }

    /// The year in which the last of them leaves.
    pub fn last_year(&self, career: Career, from: i32) -> i32 {
        if career.inactive { from } else { (self.retire_by_age - career.age_in(0)).max(from) }
    }

    /// The chance of leaving by each decrement in `year`, for someone in service at its start.
    pub fn rates(&self, career: Career, year: i32, may_retire: bool) -> Result<[f64; 6], String> {
        let (age, service) = (career.age_in(year), career.service_in(year));
        let mut rates = [0.0; 6];
        let mut left = 1.0_f64;
        for (decrement, bands) in Decrement::ALL.into_iter().zip(&self.bands) {
            let band = bands.iter().find(|band| band.when.hold_at(age, service));
            let is_closed = match decrement {
                Decrement::Retirement => !may_retire,
                _ => may_retire && band.is_some_and(|band| band.until_retirement),
            };
            if let Some(band) = band.filter(|_| !is_closed) {
                rates[decrement as usize] = self.rate(band, career, year)?.min(left);
                left -= rates[decrement as usize];
            }
        }
        Ok(rates)
    }

    fn rate(&self, band: &'m Band, career: Career, year: i32) -> Result<f64, String> {
        let age = career.age_in(year);
        let by_age = band.by_age.as_ref().map(|rates| (rates, age));
        let by_service = band.by_service.as_ref().map(|r| (r, career.service_in(year) as i32));
        let rate = match (by_age.or(by_service), &band.mortality) {
            (Some((rates, at)), _) if band.interpolate == Some(Interpolation::Linear) => {
                rates.linear(at)
            }
            (Some((rates, at)), _) => rates.at(at),
            (None, Some(name)) => {
                let table = self.model.table(name, career.sex);
                let rate = table.map(|table| table.cohort(career.age_in(0))[age as usize]);
                rate.filter(|rate| !rate.is_nan()).ok_or_else(|| {
                    format!("mortality.{name} ({}) has no rate at age {age}", career.sex.name())
                })?
            }
            (None, None) => band.rate.unwrap_or_default().float,
        };
        Ok(rate * band.multiplier.map_or(1.0, |by| by.float))
    }

    /// Each year from `from` until everyone has left.
    pub fn path(
        &self,
        career: Career,
        (from, first_year): (i32, FirstYear),
        may_retire: impl Fn(i32) -> bool,
    ) -> Result<Vec<ServiceYear>, String> {
        let mut path = vec![ServiceYear::default()];
        let mut serving = 1.0;
        for year in from.. {
            let is_last = year >= self.last_year(career, from);
            let (mut rates, mut at_start) = ([0.0; 6], 1.0);
            if is_last {
                let by =
                    if may_retire(year) { Decrement::Retirement } else { Decrement::Termination };
                rates[by as usize] = 1.0;
            } else {
                rates = self.rates(career, year, may_retire(year))?;
                at_start = self.model.assumptions.conventions.decrements.at_start();
            }
            let is_masked = year == from && first_year != FirstYear::All;
            for (rate, decrement) in rates.iter_mut().zip(Decrement::ALL) {
                if is_masked && first_year != FirstYear::Only(decrement.cause()) {
                    *rate = 0.0;
                }
            }
            let (leaving, position): (f64, _) = (rates.iter().sum(), path.len() - 1);
            path[position].working = serving * (1.0 - at_start * leaving);
            for (exits, rate) in path[position].exits.iter_mut().zip(rates) {
                *exits += serving * rate * at_start;
            }
            if is_last && !is_masked {
                break;
            }
            let exits = rates.map(|rate| serving * rate * (1.0 - at_start));
            path.push(ServiceYear { exits, working: 0.0 });
            serving *= (1.0 - leaving).max(0.0);
        }
        Ok(path)
    }
}
