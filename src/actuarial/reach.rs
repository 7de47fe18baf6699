//! Which keys of the basis have applied to someone, so that the others can be named.

use std::collections::BTreeSet;

use super::career::Career;
use super::decrements::Decrements;
use super::exits::Rules;
use super::group::Group;
use super::model::Model;
use super::part::{Claimant, Kind, Part};
use super::units::Units;
use crate::plan::keys::{Allowance, Conventions, Salary, Terms, TierMembers};
use crate::plan::{Assumptions, Decrement, Key, Section};

/// Keys as written; each alone, or with the position of one of its rules.
pub(super) type Reached = BTreeSet<(String, Option<usize>)>;

#[derive(Default)]
pub(super) struct Reach<'m> {
    keys: BTreeSet<&'m str>,
    forms: BTreeSet<&'m str>,
    others: Reached,
}

impl<'m> Reach<'m> {
    pub fn key(&mut self, key: &'static Key) {
        self.keys.insert(key.name);
    }

    /// The key that gives `key` to a group.
    pub fn allowance(&mut self, group: &Group<'m>, key: &'static Key) {
        self.keys.extend(group.keys.get(key.name));
    }

    fn rule(&mut self, key: String, position: usize) {
        self.others.extend([(key.clone(), None), (key, Some(position))]);
    }

    /// What says who is in a tier.
    pub fn tier(&mut self, model: &Model, tier: u8) {
        let keys =
            TierMembers::KEYS.iter().map(|key| key.name.replace("NAME", &model.tier(tier).name));
        self.others.extend(keys.map(|key| (key, None)));
    }

    /// What the payments of a part depend on.
    pub fn part(&mut self, claimant: &Claimant<'m>, part: Part) {
        let Claimant { model, group, sex, age, .. } = *claimant;
        self.forms.extend(part.form.map(|form| model.form_name(form)));
        let has_survivor = part.form.is_some_and(|form| model.form(form).survivor_share() > 0.0);
        let (is_annuity, partner) = match part.kind {
            Kind::LumpSum | Kind::DropBalance => return,
            Kind::Own => (true, None),
            Kind::Elected(partner) => (true, Some(partner).filter(|_| has_survivor)),
            Kind::Reversion(partner, _) | Kind::PopUp(partner) | Kind::Widowed(partner, _) => {
                (true, Some(partner))
            }
            Kind::DeathOfPay | Kind::DeathInDollars | Kind::Account(_) | Kind::Returned(_) => {
                (false, None)
            }
        };
        let (is_widowed, is_deferred) =
            (matches!(part.kind, Kind::Widowed(..)), i32::from(part.term.start_age) > age);
        let tables = match partner {
            Some(partner) if is_widowed => [group.table(partner.sex).ok(), None],
            _ => [group.table(sex).ok(), partner.and_then(|it| group.spouse_table(it.sex).ok())],
        };
        let early = group.early_table(model, sex).ok().flatten().filter(|_| is_deferred);
        self.keys
            .extend(tables.into_iter().chain([early]).flatten().map(|table| table.key.as_str()));
        let rises = is_annuity && group.increases.rate != 0.0;
        let is_cover = part.is_death_benefit() || matches!(part.kind, Kind::Reversion(..));
        let applies = [
            (Allowance::load, true),
            (Allowance::end_age, true),
            (Allowance::increase, is_annuity),
            (Allowance::increase_kind, rises),
            (Allowance::increase_on_first, is_annuity && group.increases.cap.is_some()),
            (Allowance::increase_after, rises),
            (Allowance::increase_from_age, rises),
            (Allowance::mortality_before_start, is_deferred),
            (Allowance::covered_while_deferred, is_deferred && is_cover),
            (Allowance::death_lump_sum, part.kind == Kind::DeathInDollars),
            (Allowance::death_lump_sum_of_pay, part.kind == Kind::DeathOfPay),
        ];
        applies.into_iter().filter(|it| it.1).for_each(|(key, _)| self.allowance(group, key));
        if is_annuity {
            self.key(Conventions::payments_per_year);
            self.key(Conventions::payment_timing);
        }
        if partner == Some(model.partner(sex)) {
            self.key(Conventions::husband_older);
        }
    }

    /// A share of nothing values no part, but it does keep a wider key from applying.
    pub fn nil_shares(&mut self, group: &Group<'m>) {
        let rules = &group.rules;
        let shares = [
            (Allowance::spouse_share, rules.spouse_share),
            (Allowance::spouse_share_of_pay, rules.spouse_share_of_pay),
            (Allowance::grouped_spouse_share, rules.grouped_spouse_share),
        ];
        for (key, _) in shares.iter().filter(|(_, share)| share.is_some_and(|it| it.float == 0.0)) {
            self.allowance(group, key);
        }
    }

    /// What has applied to active members of one sex, age and class.
    pub fn careers(
        &mut self,
        career: Career,
        units: &Units<'m>,
        rules: &Rules,
        decrements: &Decrements<'m>,
    ) {
        let model = units.model;
        for unit in &units.all {
            let claimant = units.claimant(unit.decrement, unit.age);
            let (group, of_pay) =
                (claimant.group, claimant.group.rules.spouse_share_of_pay.is_some());
            self.part(&claimant, unit.part);
            match unit.part.kind {
                Kind::Own | Kind::Elected(_) => self.nil_shares(group),
                Kind::Widowed(..) => self.key(Conventions::married),
                Kind::Reversion(..) => {
                    self.key(Conventions::married);
                    let share = if of_pay {
                        Allowance::spouse_share_of_pay
                    } else {
                        Allowance::spouse_share
                    };
                    self.allowance(group, share);
                    self.allowance(group, Allowance::spouse_minimum);
                }
                _ => (),
            }
            if group.elections.iter().any(|(form, _)| Some(*form) == unit.part.form) {
                self.allowance(group, Allowance::elections);
            }
        }
        let names: Vec<_> = model.assumptions.benefit.keys().collect();
        let reached = || rules.all.iter().filter(|rule| rule.is_reached.get());
        for rule in reached() {
            self.rule(format!("benefit.{}", names[rule.benefit]), rule.position);
            self.others.extend(rule.terms.form.iter().map(|name| (format!("form.{name}"), None)));
            if rule.has_usual_start.get() {
                self.allowance(
                    &units.groups[Decrement::Termination as usize],
                    Allowance::start_age,
                );
            }
        }
        for (decrement, bands) in Decrement::ALL.into_iter().zip(&decrements.bands) {
            for rate in bands.iter().filter(|rate| rate.is_reached.get()) {
                self.rule(format!("decrement.{}", decrement.name()), rate.position);
                self.keys.extend(rate.table.map(|table| table.key.as_str()));
            }
        }
        let has_account = reached().any(|rule| rule.terms.depends_on_account())
            || units.all.iter().any(|unit| matches!(unit.part.kind, Kind::Account(_)));
        let of_pay = || reached().filter(|rule| rule.terms.depends_on_pay());
        let has_cover_of_pay = units.all.iter().any(|unit| match unit.part.kind {
            Kind::Reversion(_, follows) => !follows,
            kind => kind == Kind::DeathOfPay,
        });
        let acts =
            |by: &Decrement| decrements.bands[*by as usize].iter().any(|it| it.is_reached.get());
        let own = model.assumptions.conventions.timing.as_ref();
        for by in Decrement::ALL.into_iter().filter(acts) {
            let has_own = own.is_some_and(|own| own.0.contains_key(&by));
            self.key(if has_own { Conventions::timing } else { Conventions::decrements });
        }
        let terms = &model.tier(career.class.tier).terms;
        let idle = [
            (Terms::pay_cap_increase, terms.pay_cap.is_none()),
            (Terms::offset_rate, terms.contribution_rate.is_none()),
            (Terms::refund_interest, !has_account),
            (Terms::interest_from, !has_account || terms.refund_interest.is_none()),
            (
                Terms::final_years,
                !has_cover_of_pay && of_pay().all(|it| it.terms.final_years.is_some()),
            ),
            (Terms::final_pay_load, !has_cover_of_pay && of_pay().next().is_none()),
            (Terms::leavers_retire, !acts(&Decrement::Termination)),
        ];
        self.terms(model, career, &idle);
    }

    /// The terms of membership and of pay, but for those that are marked `idle`.
    fn terms(&mut self, model: &'m Model, career: Career, idle: &[(&Key, bool)]) {
        let tier = model.tier(career.class.tier);
        self.tier(model, career.class.tier);
        for key in
            Terms::KEYS.iter().filter(|key| !idle.iter().any(|it| it.1 && it.0.name == key.name))
        {
            let own = key.name.replacen("active", &format!("tier.{}", tier.name), 1);
            self.keys.insert(model.assumptions.stated.0.get(&own).map_or(key.name, String::as_str));
        }
        if career.class.inactive {
            return;
        }
        self.keys.extend(
            Salary::KEYS.iter().map(|key| key.name).filter(|key| *key != Salary::merit.name),
        );
        let mut merit = model.assumptions.salary.merit.iter().flat_map(|bands| &bands.0);
        if merit.any(|band| band.0.when.admit(&tier.name, career.sex)) {
            self.key(Salary::merit);
        }
    }

    pub fn finish(mut self) -> Reached {
        self.others.extend(self.keys.into_iter().map(|key| (key.into(), None)));
        self.others.extend(self.forms.into_iter().map(|name| (format!("form.{name}"), None)));
        self.others
    }
}

/// The keys that are set and have applied to nobody, and such rules of those that have.
pub(super) fn unreached(assumptions: &Assumptions, reached: &Reached) -> Vec<String> {
    let mut idle = Vec::new();
    for key in &assumptions.stated.0 {
        let is_reached = |rule| reached.contains(&(key.clone(), rule));
        let rules = match key.split_once('.') {
            // These two say how the liability is reported, whoever it is for.
            _ if [Conventions::method.name, Conventions::age.name].contains(&key.as_str()) => {
                continue;
            }
            Some(("benefit", name)) => assumptions.benefit.get(name).map(|rules| rules.0.len()),
            Some(("decrement", name)) => assumptions
                .decrement
                .iter()
                .find(|(it, _)| it.name() == name)
                .map(|(_, bands)| bands.0.len()),
            _ => None,
        };
        if is_reached(None) {
            let rules = (0..rules.unwrap_or(0)).filter(|rule| !is_reached(Some(*rule)));
            idle.extend(rules.map(|rule| format!("item {} of {key}", rule + 1)));
        } else {
            idle.push(key.clone());
        }
    }
    idle
}
