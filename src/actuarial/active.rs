//! Active members: the cost methods, which share each career's benefits between past and future.

use rust_decimal::Decimal;

use super::career::{Career, Record};
use super::decrements::{Decrements, ServiceYear};
use super::exits::{Award, Rules};
use super::group::Group;
use super::model::Model;
use super::part::Kind;
use super::reach::Reach;
use super::results::{Sums, Working, add_to, decimal};
use super::run::{FirstYear, Run};
use super::test_life::{TestLife, YearInService};
use super::units::Units;
use super::unvalued::Unvalued;
use super::walk::{ActiveCohort, Walk};
use crate::money::dollars;
use crate::plan::{CostMethod, Decrement, MAX_AGE};

/// The category of lump sums at the death of those who will have retired.
const LUMP_SUM_DEATH: &str = "lump_sum_death";

/// No career has a year further than this from the valuation.
const SPAN: i32 = MAX_AGE + 2;

pub(super) struct Plan<'m> {
    model: &'m Model<'m>,
    run: Run,
    /// By year, from `-SPAN`.
    discounts: Vec<f64>,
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

/// The sums of those of one sex, age and class.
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

impl<'m> Plan<'m> {
    pub fn new(model: &'m Model<'m>, run: Run, discount: f64) -> Self {
        let names = model.assumptions.benefit.keys().map(String::as_str);
        let discounts = (-SPAN..=SPAN).map(|year| discount.powi(year)).collect();
        Self { model, run, discounts, categories: names.chain([LUMP_SUM_DEATH]).collect() }
    }

    fn discount(&self, year: i32) -> f64 {
        self.discounts[(year + SPAN) as usize]
    }

    /// Values those of one sex, age and class, given in order. `trace` is for one row alone.
    pub fn value(
        &self,
        members: &[(Career, Record)],
        groups: &'m [Group<'m>; 6],
        mut trace: Option<&mut TestLife>,
    ) -> Result<Sums, Unvalued> {
        let about = |career| move |reason| Unvalued { reason, career: Some(career) };
        let (model, first) = (self.model, members[0].0);
        if !model.retirement(first.class.tier, first.sex).is_possible() {
            return Err(about(first)("no benefit of the basis is paid on their retirement".into()));
        }
        let rules = Rules::new(model, groups, first);
        let decrements = Decrements::new(model, first).map_err(about(first))?;
        let mut cohort = Cohort {
            units: Units::new(model, groups, first.life(), self.discount(1)),
            costs: vec![Cost::default(); self.categories.len()],
            non_contributing: None,
            accumulated: [0.0; 2],
            term_cost: 0.0,
            deaths: 0.0,
            working: vec![Working::default(); decrements.last_year(first, 0) as usize + 2],
        };
        for alike in members.chunk_by(|a, b| a.0 == b.0) {
            let added = ActiveCohort::new(model, &rules, &decrements, alike).and_then(|cell| {
                self.add(&cell, &mut cohort)?;
                trace.as_mut().map_or(Ok(()), |life| self.trace(&cell, &mut cohort, life))
            });
            added.map_err(about(alike[0].0))?;
        }
        let mut reach = Reach::default();
        reach.careers(first, &cohort.units, &rules, &decrements);
        Ok(Sums { reached: reach.finish(), ..self.sums(cohort, members)? })
    }

    fn category(&self, award: &Award) -> usize {
        award.benefit.unwrap_or(self.categories.len() - 1)
    }

    fn add(&self, cell: &ActiveCohort, cohort: &mut Cohort) -> Result<(), String> {
        let career = cell.career;
        let first_year = if career.class.inactive { FirstYear::All } else { self.run.first_year };
        let path = cell.decrements.path(&cell.prospects, 0, first_year)?;
        let mut costs = vec![Cost::default(); self.categories.len()];
        // The value, in the year it falls due, of what one year of service earns.
        let mut yearly = vec![0.0; path.len()];
        let mut starts = Vec::new();
        cell.walk(&mut cohort.units, (Walk::Ahead, &path), |year, _, chance, award| {
            if award.insured {
                return;
            }
            let (cost, value) = (&mut costs[self.category(&award)], chance * award.value);
            let a_year = if year == 0 { 0.0 } else { value / career.service_in(year) };
            cost.benefits += value * self.discount(year);
            cost.liability += value * self.discount(year) * cell.earned(year);
            cost.normal_cost += a_year * self.discount(year);
            yearly[year as usize] += a_year;
            starts.push((award.unit, chance * award.amount));
        })?;
        for (unit, amount) in starts {
            cohort.units.all[unit].joining += amount;
        }
        if career.class.inactive {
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
                    later = self.discount(1) * (later + due);
                }
            }
            CostMethod::EntryAgeNormal => self.level_from_entry(cell, &path, &mut costs, cohort)?,
        }
        for (sum, cost) in cohort.costs.iter_mut().zip(costs) {
            sum.benefits += cost.benefits;
            sum.liability += cost.liability;
            sum.normal_cost += cost.normal_cost;
        }
        for ((working, service), year) in cohort.working.iter_mut().zip(&path).zip(0..) {
            let (pay, terms) = (cell.pay_in(year) * service.working, cell.pay.year(year));
            working.payroll += pay;
            working.contributions += pay * terms.contribution_rate;
            working.offsetting += pay * terms.offset_rate;
        }
        if self.run.accumulates {
            let accumulated = &mut cohort.accumulated[usize::from(career.vested)];
            cell.walk(&mut cohort.units, (Walk::ToDate, &path), |year, _, chance, award| {
                if !award.insured {
                    *accumulated += chance * award.value * self.discount(year);
                }
            })?;
        }
        self.add_first_year(cell, cohort)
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
            years.map(|(service, year)| pay_in(service, year) * self.discount(year)).sum()
        };
        let entry = cell.career.entry();
        let career = cell.decrements.path(&cell.prospects, entry, FirstYear::All)?;
        let mut at_entry = vec![0.0; costs.len()];
        cell.walk(&mut cohort.units, (Walk::FromEntry, &career), |year, _, chance, award| {
            if !award.insured {
                at_entry[self.category(&award)] += chance * award.value * self.discount(year);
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

    /// The coming year's expected deaths, and its cost of the insured benefits.
    fn add_first_year(&self, cell: &ActiveCohort, cohort: &mut Cohort) -> Result<(), String> {
        if cell.decrements.last_year(cell.career, 0) == 0 {
            return Ok(());
        }
        let rates = cell.decrements.rates(&cell.prospects, 0)?;
        let heads: f64 = cell.earners.iter().map(|earner| earner.count).sum();
        let deaths = [Decrement::OrdinaryDeath, Decrement::AccidentalDeath];
        cohort.deaths += heads * deaths.iter().map(|death| rates[*death as usize]).sum::<f64>();
        if !cell.rules.all.iter().any(|rule| rule.terms.insured) {
            return Ok(());
        }
        let mut path = [ServiceYear::default(); 2];
        for (at, (rate, at_start)) in rates.into_iter().zip(cell.decrements.at_start).enumerate() {
            [path[0].exits[at], path[1].exits[at]] = [rate * at_start, rate * (1.0 - at_start)];
        }
        cell.walk(&mut cohort.units, (Walk::Ahead, &path), |year, _, chance, award| {
            if award.insured {
                cohort.term_cost += chance * award.value * self.discount(year);
            }
        })
    }

    /// Writes down the years of a cell that has been added alone.
    fn trace(
        &self,
        cell: &ActiveCohort,
        cohort: &mut Cohort,
        life: &mut TestLife,
    ) -> Result<(), String> {
        let path = cell.decrements.path(&cell.prospects, 0, FirstYear::All)?;
        let (earner, mut account) = (&cell.earners[0], cell.balances[0]);
        for ((service, working), year) in path.iter().zip(&cohort.working).zip(0..) {
            life.service.push(YearInService {
                service: cell.career.service_in(year),
                pay: cell.pay_in(year),
                account: account * earner.count,
                serving: service.serving,
                rates: service.rates,
                expected_pay: working.payroll,
                normal_cost: working.normal_cost,
            });
            account = cell.pay.credited(earner, account, year);
        }
        let mut awards = Vec::new();
        cell.walk(&mut cohort.units, (Walk::Ahead, &path), |year, by, chance, award| {
            awards.push((year, by, chance, award));
        })?;
        for (year, by, chance, award) in awards.into_iter().filter(|it| !it.3.insured) {
            let benefit = self.categories[self.category(&award)].to_owned();
            let (exit, unit) =
                (life.exits.entry((year, by, benefit)).or_default(), &cohort.units.all[award.unit]);
            (exit.chance, exit.value) = (chance, exit.value + award.value);
            if award.is_principal {
                exit.amount += award.amount;
                exit.start_age = (unit.part.kind != Kind::LumpSum)
                    .then(|| unit.age.max(unit.part.term.start_age.into()));
            }
        }
        Ok(())
    }

    fn sums(&self, cohort: Cohort, members: &[(Career, Record)]) -> Result<Sums, String> {
        let mut sums =
            Sums { working: cohort.working, payments: cohort.units.payments(), ..Sums::default() };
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
        let contributing = members.iter().filter(|(career, _)| !career.class.inactive);
        values.payroll =
            dollars(contributing.map(|(_, record)| i128::from(record.pay)).sum::<i128>());
        if values.payroll != Decimal::ZERO || cohort.deaths > 0.0 {
            values.expected_deaths.insert("active".into(), cohort.deaths);
        }
        Ok(sums)
    }
}
