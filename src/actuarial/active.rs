//! Active members: the cost methods, which share each career's benefits between past and future.

use rust_decimal::Decimal;

use super::career::{Career, Decrements, Earner, PayPath, Record, ServiceYear, earners};
use super::exits::{Award, Leavers, Rules, Units};
use super::model::{Group, Model};
use super::results::{Sums, Working, add_to, decimal};
use super::run::{FirstYear, Run};
use super::unvalued::Unvalued;
use crate::money::dollars;
use crate::plan::{CostMethod, Decrement};

/// The category of lump sums at the death of those who will have retired.
const LUMP_SUM_DEATH: &str = "lump_sum_death";

pub(super) struct Plan<'m> {
    model: &'m Model<'m>,
    run: Run,
    discount: f64,
    /// The status that follows each decrement.
    groups: [Group<'m>; 6],
    /// The benefits' names, then `LUMP_SUM_DEATH`.
    categories: Vec<&'m str>,
}

/// Present values of one category.
#[derive(Clone, Copy, Default)]
struct Cost {
    benefits: f64,
    liability: f64,
    normal_cost: f64,
}

/// The sums of those of one sex and age.
struct Cohort<'m> {
    units: Units<'m>,
    costs: Vec<Cost>,
    non_contributing: Option<f64>,
    /// Not vested, and vested.
    accumulated: [f64; 2],
    term_cost: f64,
    deaths: f64,
    working: Vec<Working>,
}

/// Members who are alike but for their pay.
struct ActiveCohort<'a> {
    career: Career,
    rules: &'a Rules<'a>,
    decrements: &'a Decrements<'a>,
    pay: PayPath,
    earners: Vec<Earner>,
}

impl ActiveCohort<'_> {
    fn path(&self, from: i32, first_year: FirstYear) -> Result<Vec<ServiceYear>, String> {
        let may_retire = |year| self.rules.may_retire(self.career, year);
        self.decrements.path(self.career, (from, first_year), may_retire)
    }

    /// Each member's contributions now: as recorded, or else as their past pay implies.
    fn balances(&self) -> Vec<f64> {
        let implied = |earner: &Earner| {
            let credit = |sum, year| self.pay.credited(earner, sum, year);
            (self.career.entry()..0).fold(0.0, credit)
        };
        self.earners
            .iter()
            .map(|earner| earner.balance.unwrap_or_else(|| implied(earner)))
            .collect()
    }

    /// Calls `visit` with the year, the chance and the award of every exit along `path`.
    fn walk(
        &self,
        units: &mut Units,
        (from, path): (i32, &[ServiceYear]),
        (pay, mut balances): (&PayPath, Vec<f64>),
        mut visit: impl FnMut(i32, f64, Award),
    ) -> Result<(), String> {
        let (career, earners) = (self.career, &self.earners[..]);
        for (service, year) in path.iter().zip(from..) {
            let leavers = Leavers { career, year, pay, earners, balances: &balances };
            for (chance, decrement) in service.exits.into_iter().zip(Decrement::ALL) {
                if chance > 0.0 {
                    let visit = |award| visit(year, chance, award);
                    self.rules.award(units, &leavers, decrement, visit)?;
                }
            }
            for (balance, earner) in balances.iter_mut().zip(earners) {
                *balance = pay.credited(earner, *balance, year);
            }
        }
        Ok(())
    }

    /// The share of a benefit due on leaving in `year` that service to date has earned.
    fn earned(&self, year: i32) -> f64 {
        if year == 0 { 1.0 } else { self.career.service_in(0) / self.career.service_in(year) }
    }
}

impl<'m> Plan<'m> {
    pub fn new(model: &'m Model<'m>, run: Run, discount: f64) -> Self {
        let names = model.assumptions.benefit.keys().map(String::as_str);
        let groups = Decrement::ALL.map(|decrement| model.group_after(decrement));
        Self { model, run, discount, groups, categories: names.chain([LUMP_SUM_DEATH]).collect() }
    }

    /// Values those of one sex and age, given in order.
    pub fn value(&self, members: &[(Career, Record)]) -> Result<Sums, Unvalued> {
        let life @ (_, age) = members[0].0.life();
        let youngest = members.iter().map(|(career, _)| career.age_in(career.entry())).min();
        let limits = self.model.tiers.0.iter().filter_map(|tier| tier.terms.retire_by_age);
        let oldest = limits.map(|limit| limit.0).fold(age, i32::max) + 1;
        let mut cohort = Cohort {
            units: Units::new(self.model, &self.groups, life, [youngest.unwrap_or(age), oldest]),
            costs: vec![Cost::default(); self.categories.len()],
            non_contributing: None,
            accumulated: [0.0; 2],
            term_cost: 0.0,
            deaths: 0.0,
            working: vec![Working::default(); (oldest - age + 1) as usize],
        };
        for tier in members.chunk_by(|a, b| a.0.tier == b.0.tier) {
            let about = |career| move |reason| Unvalued { reason, career: Some(career) };
            let first = tier[0].0;
            let rules = Rules::new(self.model, &self.groups, first, self.discount);
            if !rules.has_retirement() {
                return Err(about(first)(
                    "no benefit of the basis is paid on their retirement".into(),
                ));
            }
            let decrements = Decrements::new(self.model, first).map_err(about(first))?;
            for alike in tier.chunk_by(|a, b| a.0 == b.0) {
                let cell = self.cell(&rules, &decrements, alike);
                cell.and_then(|cell| self.add(&cell, &mut cohort)).map_err(about(alike[0].0))?;
            }
        }
        Ok(self.sums(cohort, members)?)
    }

    fn cell<'a>(
        &self,
        rules: &'a Rules<'a>,
        decrements: &'a Decrements<'a>,
        alike: &[(Career, Record)],
    ) -> Result<ActiveCohort<'a>, String> {
        let career = alike[0].0;
        let years = [career.entry() - rules.longest_average, decrements.last_year(career, 0) + 1];
        let pay = PayPath::new(self.model, career, years)?;
        let level = if rules.has_limit { f64::NEG_INFINITY } else { pay.uncapped() };
        let earners = earners(alike.iter().map(|(_, record)| *record), level);
        Ok(ActiveCohort { career, rules, decrements, pay, earners })
    }

    fn category(&self, award: &Award) -> usize {
        award.benefit.unwrap_or(self.categories.len() - 1)
    }

    fn add(&self, cell: &ActiveCohort, cohort: &mut Cohort) -> Result<(), String> {
        let career = cell.career;
        let first_year = if career.inactive { FirstYear::All } else { self.run.first_year };
        let (path, balances) = (cell.path(0, first_year)?, cell.balances());
        let mut costs = vec![Cost::default(); self.categories.len()];
        // The value, in the year it falls due, of what one year of service earns.
        let mut yearly = vec![0.0; path.len()];
        let mut starts = Vec::new();
        let pay = (&cell.pay, balances.clone());
        cell.walk(&mut cohort.units, (0, &path), pay, |year, chance, award| {
            if award.insured {
                return;
            }
            let (cost, value) = (&mut costs[self.category(&award)], chance * award.value);
            let discount = self.discount.powi(year);
            let a_year = if year == 0 { 0.0 } else { value / career.service_in(year) };
            cost.benefits += value * discount;
            cost.liability += value * discount * cell.earned(year);
            cost.normal_cost += a_year * discount;
            yearly[year as usize] += a_year;
            starts.push((award.unit, year as usize, chance * award.amount));
        })?;
        for (unit, year, amount) in starts {
            cohort.units.all[unit].joining[year] += amount;
        }
        if career.inactive {
            let value: f64 = costs.iter().map(|cost| cost.benefits).sum();
            *cohort.non_contributing.get_or_insert(0.0) += value;
            cohort.accumulated[usize::from(career.vested)] += value;
            return Ok(());
        }
        match self.run.method {
            CostMethod::ProjectedUnitCredit => {
                let mut later = 0.0;
                for (working, due) in cohort.working.iter_mut().zip(yearly).rev() {
                    working.normal_cost += later;
                    later = self.discount * (later + due);
                }
            }
            CostMethod::EntryAgeNormal => self.level_from_entry(cell, &path, &mut costs, cohort)?,
        }
        for (sum, cost) in cohort.costs.iter_mut().zip(costs) {
            sum.benefits += cost.benefits;
            sum.liability += cost.liability;
            sum.normal_cost += cost.normal_cost;
        }
        add_pay(cell, &path, &mut cohort.working);
        self.add_accumulated(cell, &path, balances.clone(), cohort)?;
        self.add_first_year(cell, balances, cohort)
    }

    /// Entry age normal: the level share of pay that, paid from entry, meets each benefit.
    fn level_from_entry(
        &self,
        cell: &ActiveCohort,
        path: &[ServiceYear],
        costs: &mut [Cost],
        cohort: &mut Cohort,
    ) -> Result<(), String> {
        let pay_in = |service: &ServiceYear, year| service.working * cell.pay.year(year).scale;
        let future_pay = |path: &[ServiceYear], from: i32| -> f64 {
            let years = path.iter().zip(from..);
            years.map(|(service, year)| pay_in(service, year) * self.discount.powi(year)).sum()
        };
        let entry = cell.career.entry();
        let career = cell.path(entry, FirstYear::All)?;
        let mut at_entry = vec![0.0; costs.len()];
        let pay = (&cell.pay, vec![0.0; cell.earners.len()]);
        cell.walk(&mut cohort.units, (entry, &career), pay, |year, chance, award| {
            if !award.insured {
                at_entry[self.category(&award)] += chance * award.value * self.discount.powi(year);
            }
        })?;
        let (career_pay, pay_to_come) = (future_pay(&career, entry), future_pay(path, 0));
        let mut whole_rate = 0.0;
        for (cost, benefits) in costs.iter_mut().zip(at_entry) {
            let rate = if career_pay > 0.0 { benefits / career_pay } else { 0.0 };
            cost.liability = cost.benefits - rate * pay_to_come;
            cost.normal_cost = rate * pay_in(&path[0], 0);
            whole_rate += rate;
        }
        for ((working, service), year) in cohort.working.iter_mut().zip(path).zip(0..) {
            working.normal_cost += whole_rate * pay_in(service, year);
        }
        Ok(())
    }

    /// The unit credit liability with no further raises.
    fn add_accumulated(
        &self,
        cell: &ActiveCohort,
        path: &[ServiceYear],
        balances: Vec<f64>,
        cohort: &mut Cohort,
    ) -> Result<(), String> {
        let sum = &mut cohort.accumulated[usize::from(cell.career.vested)];
        let pay = (&cell.pay.frozen(), balances);
        cell.walk(&mut cohort.units, (0, path), pay, |year, chance, award| {
            if !award.insured {
                *sum += chance * award.value * self.discount.powi(year) * cell.earned(year);
            }
        })
    }

    /// The coming year's expected deaths, and its cost of the insured benefits.
    fn add_first_year(
        &self,
        cell: &ActiveCohort,
        balances: Vec<f64>,
        cohort: &mut Cohort,
    ) -> Result<(), String> {
        let career = cell.career;
        if cell.decrements.last_year(career, 0) == 0 {
            return Ok(());
        }
        let rates = cell.decrements.rates(career, 0, cell.rules.may_retire(career, 0))?;
        let heads: f64 = cell.earners.iter().map(|earner| earner.count).sum();
        let deaths = [Decrement::OrdinaryDeath, Decrement::AccidentalDeath];
        cohort.deaths += heads * deaths.iter().map(|death| rates[*death as usize]).sum::<f64>();
        let at_start = self.model.assumptions.conventions.decrements.at_start();
        let exits =
            |share: f64| ServiceYear { exits: rates.map(|rate| rate * share), working: 0.0 };
        let path = [exits(at_start), exits(1.0 - at_start)];
        cell.walk(&mut cohort.units, (0, &path), (&cell.pay, balances), |year, chance, award| {
            if award.insured {
                cohort.term_cost += chance * award.value * self.discount.powi(year);
            }
        })
    }

    fn sums(&self, cohort: Cohort, members: &[(Career, Record)]) -> Result<Sums, String> {
        let mut sums = Sums { working: cohort.working, ..Sums::default() };
        cohort.units.pay(&mut sums.payments);
        let values = &mut sums.values;
        for (name, cost) in self.categories.iter().zip(cohort.costs) {
            if cost.benefits != 0.0 || cost.normal_cost != 0.0 {
                let category = format!("active:{name}");
                add_to(&mut values.liability, &category, decimal(cost.liability)?)?;
                if cost.benefits != 0.0 {
                    add_to(&mut values.benefits_value, &category, decimal(cost.benefits)?)?;
                }
                add_to(&mut values.normal_cost, name, decimal(cost.normal_cost)?)?;
            }
        }
        if let Some(value) = cohort.non_contributing {
            add_to(&mut values.liability, "active:non_contributing", decimal(value)?)?;
            add_to(&mut values.benefits_value, "active:non_contributing", decimal(value)?)?;
        }
        for (name, value) in ["non_vested", "other_vested"].into_iter().zip(cohort.accumulated) {
            add_to(&mut values.accumulated, name, decimal(value)?)?;
        }
        values.term_cost = decimal(cohort.term_cost)?;
        let contributing = members.iter().filter(|(career, _)| !career.inactive);
        values.payroll =
            dollars(contributing.map(|(_, record)| i128::from(record.pay)).sum::<i128>());
        if values.payroll != Decimal::ZERO || cohort.deaths > 0.0 {
            values.expected_deaths.insert("active".into(), cohort.deaths);
        }
        Ok(sums)
    }
}

fn add_pay(cell: &ActiveCohort, path: &[ServiceYear], years: &mut [Working]) {
    for ((working, service), year) in years.iter_mut().zip(path).zip(0..) {
        let terms = cell.pay.year(year);
        let pay: f64 = cell.earners.iter().map(|e| e.count * terms.pensionable(e)).sum();
        let pay = pay * service.working;
        working.payroll += pay;
        working.contributions += pay * terms.contribution_rate;
        working.offsetting += pay * terms.offset_rate;
    }
}
