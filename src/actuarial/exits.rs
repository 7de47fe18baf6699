//! What the benefit rules pay to those who leave active service in a given year.

use super::annuity::Stream;
use super::career::{Career, Earner, PayPath};
use super::model::{Group, Model, Part, Term};
use crate::plan::{Age, Benefit, Cause, Decrement, Pays, Sex, Tier};

/// A unit benefit that members of one cohort may come to draw.
pub(super) struct Unit {
    decrement: Decrement,
    part: Part,
    stream: Stream,
    /// By age from the cohort's youngest.
    values: Vec<f64>,
    /// The expected amounts that start in each year from the valuation.
    pub joining: Vec<f64>,
}

/// The unit benefits of those of one sex and age, each made when first needed.
pub(super) struct Units<'m> {
    model: &'m Model<'m>,
    groups: &'m [Group<'m>; 6],
    life: (Sex, i32),
    ages: [i32; 2],
    pub all: Vec<Unit>,
}

impl<'m> Units<'m> {
    pub fn new(model: &'m Model, groups: &'m [Group; 6], life: (Sex, i32), ages: [i32; 2]) -> Self {
        Self { model, groups, life, ages, all: Vec::new() }
    }

    /// The unit's position, and its value to someone who starts it at `age`.
    fn find(&mut self, decrement: Decrement, part: Part, age: i32, discount: f64) -> Found {
        let group = &self.groups[decrement as usize];
        let known = self.all.iter().position(|u| u.decrement == decrement && u.part == part);
        let position = known.unwrap_or(self.all.len());
        if known.is_none() {
            let stream = self.model.stream(group, self.life, part, self.ages)?;
            let joining = vec![0.0; (self.ages[1] - self.life.1 + 1) as usize];
            self.all.push(Unit {
                decrement,
                part,
                values: stream.values(discount),
                stream,
                joining,
            });
        }
        let value = self.all[position].values[(age - self.ages[0]) as usize];
        if value.is_nan() {
            let checked = group.check_ages((self.life.0, age), part);
            checked.map_err(|fault| format!("on leaving as {}, {fault}", group.status))?;
        }
        Ok((position, value))
    }

    pub fn pay(&self, payments: &mut Vec<[f64; 2]>) {
        for unit in &self.all {
            unit.stream.pay(self.life.1, &unit.joining, payments);
        }
    }
}

type Found = Result<(usize, f64), String>;

/// One part of one benefit, summed over a cell's members as if all of them left.
pub(super) struct Award {
    /// The benefit's position in the basis; none for a lump sum at death after retirement.
    pub benefit: Option<usize>,
    pub insured: bool,
    pub unit: usize,
    pub amount: f64,
    /// Its present value on the day of leaving.
    pub value: f64,
}

/// A cell's members at the start of one year.
pub(super) struct Leavers<'a> {
    pub career: Career,
    pub year: i32,
    pub pay: &'a PayPath,
    pub earners: &'a [Earner],
    pub balances: &'a [f64],
}

/// The benefit rules of one sex and tier.
pub(super) struct Rules<'m> {
    model: &'m Model<'m>,
    discount: f64,
    /// By decrement, each with its benefit's position.
    rules: [Vec<(usize, &'m Benefit)>; 6],
    final_years: i32,
    pub longest_average: i32,
    /// Whether any amount is held to a limit in dollars.
    pub has_limit: bool,
}

impl<'m> Rules<'m> {
    pub fn new(model: &'m Model, groups: &[Group; 6], career: Career, discount: f64) -> Self {
        let Tier { name: tier, terms, .. } = &model.tiers.0[usize::from(career.tier)];
        let all = || {
            let benefits = model.assumptions.benefit.values().enumerate();
            let rules = benefits.flat_map(|(n, rules)| rules.0.iter().map(move |rule| (n, rule)));
            rules.filter(|(_, rule)| rule.when.admit(tier, career.sex))
        };
        let final_years = terms.final_years.map_or(1, |years| years.0);
        let averages = all().filter_map(|(_, rule)| rule.final_years).map(|years| years.0);
        Self {
            model,
            discount,
            rules: Decrement::ALL.map(|on| all().filter(|(_, r)| r.on.0.contains(&on)).collect()),
            final_years,
            longest_average: averages.fold(final_years, i32::max),
            has_limit: all().any(|(_, rule)| rule.has_limit())
                || groups.iter().any(|group| group.rules.spouse_minimum.is_some()),
        }
    }

    pub fn has_retirement(&self) -> bool {
        !self.rules[Decrement::Retirement as usize].is_empty()
    }

    fn met(
        &self,
        on: Decrement,
        career: Career,
        year: i32,
    ) -> impl Iterator<Item = (usize, &Benefit)> {
        let (age, service) = (career.age_in(year), career.service_in(year));
        let mut last = None;
        self.rules[on as usize].iter().copied().filter(move |(benefit, rule)| {
            last != Some(*benefit) && rule.when.hold_at(age, service) && {
                last = Some(*benefit);
                true
            }
        })
    }

    pub fn may_retire(&self, career: Career, year: i32) -> bool {
        self.met(Decrement::Retirement, career, year).next().is_some()
    }

    /// Whoever leaves alive without a disability benefit retires if they may.
    fn paid_as(&self, decrement: Decrement, career: Career, year: i32) -> Decrement {
        match decrement.cause() {
            Cause::Death => decrement,
            Cause::Disability if self.met(decrement, career, year).next().is_some() => decrement,
            _ if self.may_retire(career, year) => Decrement::Retirement,
            _ => Decrement::Termination,
        }
    }

    /// Calls `award` with everything that leaving by `decrement` brings.
    pub fn award(
        &self,
        units: &mut Units,
        leavers: &Leavers,
        decrement: Decrement,
        mut award: impl FnMut(Award),
    ) -> Result<(), String> {
        let Leavers { career, year, .. } = *leavers;
        let decrement = self.paid_as(decrement, career, year);
        let allowance = &units.groups[decrement as usize].rules;
        let partner = self.model.partner(career.sex);
        // Cover that does not depend on the allowance goes with one life allowance only.
        let mut uncovered = 1.0_f64;
        for (benefit, rule) in self.met(decrement, career, year) {
            let elected = rule.elected.map_or(1.0, |share| share.float);
            let is_deferred = decrement == Decrement::Termination && rule.pays == Pays::Allowance;
            let start = rule.start_age.or(allowance.start_age.filter(|_| is_deferred));
            let totals = self.totals(rule, start, &units.groups[decrement as usize], leavers);
            let mut add = |part: Part, amount: f64| {
                if amount > 0.0 {
                    let age = career.age_in(year);
                    let (unit, value) = units.find(decrement, part, age, self.discount)?;
                    let benefit = (!part.is_death_benefit()).then_some(benefit);
                    award(Award {
                        benefit,
                        insured: rule.insured,
                        unit,
                        amount,
                        value: amount * value,
                    });
                }
                Ok::<_, String>(())
            };
            let own = elected * totals.own;
            let married = || self.model.married(career.sex).map(|share| share.float);
            match rule.pays {
                Pays::LumpSum | Pays::Refund => add(Part::LumpSum, own)?,
                Pays::Spouse => {
                    let served = career.service_in(year) as i32;
                    let to_go = rule
                        .raised_until_service
                        .map(|until| until.0 - served)
                        .filter(|years| *years > 0);
                    let until = to_go.map_or(0, |years| career.age_in(year) + years);
                    add(Part::Widowed(partner, until as i16), own * married()?)?;
                }
                Pays::Allowance => {
                    let end = rule.end_age.or(allowance.end_age);
                    let term = Term::new(start.map(|age| age.0), end.map(|age| age.0));
                    add(Part::Own(term), own)?;
                    if rule.end_age.is_some() {
                        continue;
                    }
                    let covered = elected.min(uncovered);
                    uncovered -= covered;
                    if allowance.covers_spouse() {
                        let amount = covered * totals.spouse + (elected - covered) * totals.shared;
                        let follows = allowance.spouse_share_of_pay.is_none();
                        add(Part::Reversion(term, partner, follows), amount * married()?)?;
                    }
                    if allowance.death_lump_sum_of_pay.is_some() {
                        add(Part::DeathOfPay(term), covered * totals.final_pay)?;
                    }
                    if allowance.death_lump_sum.is_some() {
                        add(Part::DeathInDollars(term), covered * totals.heads)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn totals(
        &self,
        rule: &Benefit,
        start: Option<Age>,
        group: &Group,
        leavers: &Leavers,
    ) -> Totals {
        let Leavers { career, year, pay, earners, balances } = *leavers;
        let (share, dollars) = rule.formula(career.age_in(year), career.service_in(year), start);
        let years = rule.final_years.map_or(self.final_years, |years| years.0);
        let least = rule.minimum.map_or(0.0, |least| least.float);
        let most = rule.maximum.map_or(f64::INFINITY, |most| most.float);
        let refunds = rule.pays == Pays::Refund || rule.at_least_refund;
        let of_pay = group.rules.spouse_share_of_pay;
        let of_allowance = group.rules.spouse_share.unwrap_or_default().float;
        let spouse_least = group.rules.spouse_minimum.unwrap_or_default().float;
        let mut totals = Totals::default();
        for (earner, balance) in earners.iter().zip(balances) {
            let final_pay = pay.final_pay(earner, year, years);
            let own = (share * final_pay + dollars).max(if refunds { *balance } else { 0.0 });
            let own = own.max(least).min(most);
            let shared = if of_pay.is_some() { 0.0 } else { of_allowance * own };
            let spouse = of_pay.map_or(shared, |share| share.float * final_pay);
            totals.shared += earner.count * shared;
            totals.own += earner.count * own;
            totals.spouse += earner.count * spouse.max(spouse_least);
            totals.final_pay += earner.count * final_pay;
            totals.heads += earner.count;
        }
        totals
    }
}

#[derive(Default)]
struct Totals {
    own: f64,
    spouse: f64,
    /// The spouse's share of the allowance itself.
    shared: f64,
    final_pay: f64,
    heads: f64,
}
