//! Which benefit rules apply to those who leave active service in a given year.

use std::cell::Cell;

use super::career::{Career, Earner, PayPath};
use super::claims::{Amounts, Claim, Measure, Shape};
use super::decrements::Prospects;
use super::group::Group;
use super::increase::Rise;
use super::model::{Model, Shares};
use super::part::{Kind, Part, Term};
use super::retirement::Retirement;
use super::units::Units;
use crate::plan::rules::StartAge;
use crate::plan::{Benefit, Cause, Decrement, Pays, Tier};

/// One part of one benefit, summed over a cell's members as if all of them left.
pub(super) struct Award {
    /// The benefit's position in the basis; none for a lump sum at death after retirement.
    pub benefit: Option<usize>,
    pub insured: bool,
    pub unit: usize,
    pub amount: f64,
    /// Its present value on the day of leaving.
    pub value: f64,
    /// Whether `amount` is the allowance or lump sum itself, and not something that goes with it.
    pub is_principal: bool,
}

/// A cell's members at the start of one year.
pub(super) struct Leavers<'a> {
    pub prospects: &'a Prospects,
    pub year: i32,
    pub pay: &'a PayPath,
    pub earners: &'a [Earner],
    pub balances: &'a [f64],
    /// Whether only service and pay up to the valuation count toward the amount.
    pub is_to_date: bool,
}

pub(super) struct Rule<'m> {
    /// The positions of its benefit in the basis, and of itself in that benefit.
    pub benefit: usize,
    pub position: usize,
    pub terms: &'m Benefit,
    elections: Option<Shares>,
    /// The position of the benefit that it is the `same_as`.
    same_as: Option<usize>,
    pub is_reached: Cell<bool>,
    /// Whether it has taken its starting age from the `allowance.*` keys.
    pub has_usual_start: Cell<bool>,
}

/// A rule that is met, with the rule that has its formula, and the age at which it starts.
type Met<'a, 'm> = (&'a Rule<'m>, &'a Rule<'m>, Option<i32>);

/// The benefit rules of one sex and class.
pub(super) struct Rules<'m> {
    model: &'m Model<'m>,
    groups: &'m [Group<'m>; 6],
    retirement: &'m Retirement<'m>,
    pub all: Vec<Rule<'m>>,
    /// Positions in `all`, by decrement.
    on: [Vec<usize>; 6],
    final_years: i32,
    leavers_retire: bool,
    /// What final pay and every benefit are multiplied by.
    loads: [f64; 2],
    pub longest_average: i32,
    /// Whether any amount is other than in proportion to pay and accounts.
    pub has_limit: bool,
}

impl<'m> Rules<'m> {
    pub fn new(model: &'m Model, groups: &'m [Group; 6], career: Career) -> Self {
        let Tier { name: tier, terms, .. } = model.tier(career.class.tier);
        let mut all = Vec::new();
        for (benefit, rules) in model.assumptions.benefit.values().enumerate() {
            let rules = rules.0.iter().enumerate();
            for (position, terms) in rules.filter(|(_, rule)| rule.when.admit(tier, career.sex)) {
                let named = |name| model.assumptions.benefit.keys().position(|known| known == name);
                all.push(Rule {
                    benefit,
                    position,
                    terms,
                    elections: terms.elections.as_ref().map(|shares| model.shares(Some(shares))),
                    same_as: terms.same_as.as_ref().and_then(named),
                    is_reached: Cell::new(false),
                    has_usual_start: Cell::new(false),
                });
            }
        }
        let final_years = terms.final_years.map_or(1, |years| years.0);
        let averages = all.iter().filter_map(|rule| rule.terms.final_years).map(|years| years.0);
        let elected = all.iter().filter_map(|rule| rule.elections.as_ref());
        let mut elected = elected.chain(groups.iter().map(|group| &group.elections)).flatten();
        let is_limited =
            |it: &Group| it.rules.spouse_minimum.is_some() || it.increases.cap.is_some();
        Self {
            model,
            groups,
            retirement: model.retirement(career.class.tier, career.sex),
            on: Decrement::ALL
                .map(|on| (0..all.len()).filter(|at| all[*at].terms.on.0.contains(&on)).collect()),
            final_years,
            leavers_retire: terms.leavers_retire.unwrap_or(true),
            loads: [terms.final_pay_load, terms.load]
                .map(|load| 1.0 + load.unwrap_or_default().float),
            longest_average: averages.fold(final_years, i32::max),
            has_limit: all.iter().any(|rule| rule.terms.has_limit())
                || groups.iter().any(is_limited)
                || elected.any(|(form, _)| model.form(*form).cash_refund),
            all,
        }
    }

    fn meets<'a>(
        &'a self,
        rule: &'a Rule<'m>,
        on: Decrement,
        leavers: &Leavers,
    ) -> Option<Met<'a, 'm>> {
        let (Leavers { prospects, year, .. }, terms) = (leavers, rule.terms);
        let (age, service) = (prospects.career.age_in(*year), prospects.career.service_in(*year));
        if !(terms.when.hold_at(age, service) && terms.when.allow(prospects.eligibility(*year))) {
            return None;
        }
        let is_deferred = on == Decrement::Termination && terms.pays == Pays::Allowance;
        let usual = self.groups[on as usize].rules.start_age.filter(|_| is_deferred);
        let start = |start: StartAge| self.retirement.start(start, age, service);
        let start = match terms.start_age.or(usual) {
            Some(stated) => Some(start(stated)?),
            None => None,
        };
        if terms.start_age.is_none() && usual.is_some() {
            rule.has_usual_start.set(true);
        }
        let Some(other) = rule.same_as else { return Some((rule, rule, start)) };
        let starts = start.map_or(age, |start| start.max(age));
        let holds = |it: &&Rule| it.benefit == other && it.terms.when.hold_at(starts, service);
        Some((rule, self.all.iter().find(holds)?, start))
    }

    /// The first rule that is met of each benefit.
    fn met<'a>(&'a self, on: Decrement, leavers: &'a Leavers) -> impl Iterator<Item = Met<'a, 'm>> {
        let mut last = None;
        self.on[on as usize].iter().filter_map(move |at| {
            let rule = Some(&self.all[*at]).filter(|rule| last != Some(rule.benefit))?;
            self.meets(rule, on, leavers).inspect(|_| last = Some(rule.benefit))
        })
    }

    /// Whoever leaves alive without a disability benefit retires if they may.
    fn paid_as(&self, decrement: Decrement, leavers: &Leavers) -> Decrement {
        match decrement.cause() {
            Cause::Death => decrement,
            Cause::Termination if !self.leavers_retire => decrement,
            Cause::Disability if self.met(decrement, leavers).next().is_some() => decrement,
            _ if leavers.prospects.may_retire(leavers.year) => Decrement::Retirement,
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
        let (career, year) = (leavers.prospects.career, leavers.year);
        let (age, service) = (career.age_in(year), career.service_in(year));
        let decrement = self.paid_as(decrement, leavers);
        let group = &self.groups[decrement as usize];
        // Cover that does not depend on the allowance goes with one life allowance only.
        let mut uncovered = 1.0_f64;
        for (rule, source, start) in self.met(decrement, leavers) {
            rule.is_reached.set(true);
            source.is_reached.set(true);
            let (terms, starts) = (rule.terms, start.map_or(age, |start| start.max(age)));
            let elected = terms.elected.map_or(1.0, |share| share.float);
            let is_for_life = terms.pays == Pays::Allowance && terms.end_age.is_none();
            let covered = if is_for_life { elected.min(uncovered) } else { 0.0 };
            uncovered -= covered;
            let mut multiplier = terms.multiplier.map_or(1.0, |by| by.float);
            if let Some(form) = terms.form.as_ref().and_then(|name| self.model.form_position(name))
            {
                multiplier *= self.model.form(form).survivor_share() * units.factor(form, age)?;
            }
            let formula = if leavers.is_to_date {
                let vests = source.terms.on.0.iter().any(|on| on.vests());
                let now = (career.age_in(0), career.service_in(0));
                source.terms.accrued((starts, service), now, vests)
            } else {
                source.terms.formula(starts, service)
            };
            let is_yearly = matches!(terms.pays, Pays::Allowance | Pays::Spouse);
            let end = terms.end_age.or(group.rules.end_age).filter(|_| is_yearly);
            let claim = Claim {
                model: self.model,
                group,
                rule: terms,
                sex: career.sex,
                age,
                service,
                term: Term::new(start.filter(|start| *start > age), end.map(|age| age.0)),
                formula,
                multiplier,
                elections: if is_for_life {
                    rule.elections.as_ref().unwrap_or(&group.elections)
                } else {
                    &[]
                },
                covered: if elected > 0.0 { covered / elected } else { 0.0 },
                account_growth: if starts > age {
                    leavers.pay.with_interest(1.0, starts - age)
                } else {
                    1.0
                },
            };
            let scale = elected * self.loads[1] * (1.0 + terms.load.unwrap_or_default().float);
            let years = source.terms.final_years.map_or(self.final_years, |years| years.0);
            self.settle(
                units,
                decrement,
                (&claim, years),
                leavers,
                |units, part, measure, amount| {
                    if amount * scale != 0.0 {
                        let unit = units.find(decrement, part, age)?;
                        award(Award {
                            benefit: (!part.is_death_benefit()).then_some(rule.benefit),
                            insured: terms.insured,
                            unit,
                            amount: amount * scale,
                            value: amount * scale * units.all[unit].value,
                            is_principal: measure == Measure::Own
                                && !matches!(
                                    (part.kind, part.rise),
                                    (Kind::Returned(_), _) | (_, Rise::After(_))
                                ),
                        });
                    }
                    Ok(())
                },
            )?;
        }
        Ok(())
    }

    /// Sums the members who take the claim, and those for whom a refund is worth more.
    fn settle(
        &self,
        units: &mut Units,
        decrement: Decrement,
        (claim, final_years): (&Claim, i32),
        leavers: &Leavers,
        mut pay: impl FnMut(&mut Units, Part, Measure, f64) -> Result<(), String>,
    ) -> Result<(), String> {
        let (times_account, mut refunds) = (claim.rule.at_least_refund.0, 0.0);
        let pay_year = if leavers.is_to_date { 0 } else { leavers.year };
        // The members of one shape so far, and what 1 of each of their measures is worth.
        let mut run: Option<(Shape, Amounts, Amounts)> = None;
        let mut close = |units: &mut Units, run: Option<(Shape, Amounts, Amounts)>| {
            let Some((shape, totals, _)) = run else { return Ok(()) };
            claim.parts(shape, |part, measure, weight| {
                pay(units, part, measure, weight * totals[measure as usize])
            })
        };
        for (earner, balance) in leavers.earners.iter().zip(leavers.balances) {
            let final_pay = self.loads[0] * leavers.pay.final_pay(earner, pay_year, final_years);
            let (shape, amounts) = claim.amounts(final_pay, *balance);
            if run.is_none_or(|(open, ..)| open != shape) {
                let mut worth = Amounts::default();
                if times_account > 0.0 {
                    claim.parts(shape, |part, measure, weight| {
                        let unit = units.find(decrement, part, claim.age)?;
                        worth[measure as usize] += weight * units.all[unit].value;
                        Ok(())
                    })?;
                }
                close(units, run.replace((shape, Amounts::default(), worth)))?;
            }
            let Some((_, totals, worth)) = &mut run else { continue };
            let refund = times_account * amounts[Measure::Account as usize];
            if refund > 0.0 && refund > amounts.iter().zip(worth).map(|(a, b)| a * *b).sum() {
                refunds += earner.count * refund;
            } else {
                for (total, amount) in totals.iter_mut().zip(&amounts) {
                    *total += earner.count * amount;
                }
            }
        }
        close(units, run)?;
        pay(units, Part::new(Kind::LumpSum, Term::FOR_LIFE), Measure::Own, refunds)
    }
}
