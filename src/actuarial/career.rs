//! The years ahead of active members who are alike but for their pay: what they will earn and
//! pay in.

use super::model::Model;
use super::{Person, Role};
use crate::money::Cents;
use crate::plan::keys::Terms;
use crate::plan::{ByYear, CensusPay, Sex, Share, Tier};

/// What decides which keys apply to a member.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Class {
    pub tier: u8,
    /// Their status's position among the model's classes, if any key may be for it.
    status: Option<u16>,
    pub inactive: bool,
}

impl Class {
    /// What keys for their pensions may be under, narrowest first.
    pub fn names<'m>(self, model: &'m Model) -> Vec<&'m str> {
        let like = if self.inactive { "inactive" } else { "active" };
        let status = self.status.map(|at| model.classes[usize::from(at)]).filter(|it| *it != like);
        let tier = (self.tier > 0).then(|| model.tier(self.tier).name.as_str());
        [status, tier, Some(like)].into_iter().flatten().collect()
    }
}

/// Everything about a member that probabilities and rules depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Career {
    pub sex: Sex,
    age: i16,
    pub class: Class,
    months: i16,
    pub vested: bool,
}

impl Career {
    pub fn of(model: &Model, person: &Person, (sex, age): (Sex, i32)) -> Result<Self, String> {
        let months = person.service_months.ok_or("the census gives no service")?;
        if !(0..=age * 12).contains(&months) {
            return Err(format!("{} years of service cannot be earned by age {age}", months / 12));
        }
        let tier = model.tier_of(person);
        let status = model.classes.binary_search(&person.status).ok().map(|at| at as u16);
        Ok(Self {
            sex,
            age: age as i16,
            class: Class { tier, status, inactive: person.role == Role::Inactive },
            months: months as i16,
            vested: model.is_vested(person, tier, (sex, age)),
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

    /// The year in which they entered, counted from the valuation: zero or less.
    pub fn entry(self) -> i32 {
        -(i32::from(self.months) + 11) / 12
    }

    /// How much of `year` is in their service: all of it, but for the year of entry.
    pub fn part_of(self, year: i32) -> f64 {
        f64::from((i32::from(self.months) + 12 * (year + 1)).clamp(0, 12)) / 12.0
    }

    /// How many years below a table's first age a member may be at `age`. Tables start at about 18,
    /// and an age at entry is only implied.
    pub fn grace(age_now: i32, age: i32) -> i32 {
        if age < age_now.max(21) { 10 } else { 0 }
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
        let pay = person.final_pay.filter(|_| career.class.inactive).unwrap_or(person.amount);
        let refund_only = career.class.inactive && !career.vested && person.contributions.is_some();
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
    /// What 1 of pay adds to the member's account by the year's end.
    credit: f64,
}

impl PayYear {
    /// The pay that counts toward benefits and contributions.
    pub fn pensionable(&self, earner: &Earner) -> f64 {
        (earner.pay * self.scale).min(self.cap)
    }
}

/// Pay in each year, counted from the valuation.
pub(super) struct PayPath {
    first: i32,
    /// The year whose pay the census gives.
    census: i32,
    refund_interest: f64,
    years: Vec<PayYear>,
}

impl PayPath {
    pub fn new(model: &Model, career: Career, [first, last]: [i32; 2]) -> Result<Self, String> {
        let salary = &model.assumptions.salary;
        let Tier { name: tier, terms, .. } = model.tier(career.class.tier);
        let merit = salary.merit.iter().flat_map(|bands| &bands.0);
        let merit: Vec<_> = merit.filter(|band| band.0.when.admit(tier, career.sex)).collect();
        if salary.increase.is_none() && merit.is_empty() && !career.class.inactive {
            return Err("the basis has no salary.increase; set it to 0 if pay is level".into());
        }
        let raise = |year: i32| {
            let (age, service) = (career.age_in(year), career.service_in(year));
            let raise = salary.increase.as_ref().map_or(0.0, |by| by.at(model.fiscal_year + year))
                + salary.merit_by_service.as_ref().map_or(0.0, |by| by.at(service as i32))
                + salary.merit_by_age.as_ref().map_or(0.0, |by| by.linear(age))
                + merit.iter().find_map(|band| band.at(age, service)).unwrap_or(0.0);
            if career.class.inactive { 1.0 } else { (1.0 + raise).max(0.01) }
        };
        let refund_interest = terms.refund_interest.unwrap_or_default().float;
        let earning = terms.interest_from.map_or(0.0, |from| from.at_start());
        let by_year_end = (1.0 + refund_interest).powf(earning);
        let mut scale = 1.0;
        let pay_year = |year: i32| {
            scale *= raise(year);
            let fiscal_year = model.fiscal_year + year;
            let rate = |rates: &ByYear<Share>| rates.at(fiscal_year);
            let contribution_rate = terms.contribution_rate.as_ref().map_or(0.0, rate);
            let offset_rate = terms.offset_rate.as_ref().map_or(1.0, rate).min(contribution_rate);
            let credit = contribution_rate * career.part_of(year) * by_year_end;
            PayYear {
                scale,
                cap: pay_cap(terms, fiscal_year),
                contribution_rate,
                offset_rate,
                credit,
            }
        };
        let census = if salary.census == CensusPay::YearEnded { -1 } else { 0 };
        let mut path =
            Self { first, census, refund_interest, years: (first..=last).map(pay_year).collect() };
        let level = path.year(census).scale;
        path.years.iter_mut().for_each(|year| year.scale /= level);
        Ok(path)
    }

    pub fn year(&self, year: i32) -> &PayYear {
        &self.years[(year - self.first) as usize]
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

    /// A balance after `years` with nothing paid in.
    pub fn with_interest(&self, balance: f64, years: i32) -> f64 {
        balance * (1.0 + self.refund_interest).powi(years)
    }

    /// A balance of contributions a year on.
    pub fn credited(&self, earner: &Earner, balance: f64, year: i32) -> f64 {
        let year = self.year(year);
        balance * (1.0 + self.refund_interest) + year.credit * year.pensionable(earner)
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
