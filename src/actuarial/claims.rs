//! What one rule pays to those who leave, as amounts of unit benefits.

use super::group::{Group, without_dust};
use super::increase::Rise;
use super::model::{Model, Partner};
use super::part::{Kind, Part, Term};
use crate::plan::rules::Formula;
use crate::plan::{Benefit, Pays, Sex};

/// What a unit benefit is in proportion to.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Measure {
    Own,
    Spouse,
    /// The spouse's share of the allowance itself.
    Shared,
    /// What the level increases of those three are on, past a cap.
    OwnCapped,
    SpouseCapped,
    SharedCapped,
    FinalPay,
    Heads,
    Account,
}

/// By [`Measure`].
pub(super) type Amounts = [f64; 9];

/// What the unit benefits depend on, besides the rule. Members of one shape are valued together.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Shape {
    /// The increases that compound before a cap is reached: the member's, and the spouse's.
    compounding: [Option<u8>; 2],
    cash_refund: Option<[Kind; 2]>,
}

/// One rule, as it applies to those who leave in one year.
pub(super) struct Claim<'a> {
    pub model: &'a Model<'a>,
    pub group: &'a Group<'a>,
    pub rule: &'a Benefit,
    pub sex: Sex,
    pub age: i32,
    pub service: f64,
    pub term: Term,
    pub formula: Formula,
    /// Multiplies the formula's amount.
    pub multiplier: f64,
    pub elections: &'a [(u8, f64)],
    /// The share of them for whom it carries the cover that does not depend on its amount.
    pub covered: f64,
    /// What 1 in a member's account has become when the allowance starts.
    pub account_growth: f64,
}

impl Claim<'_> {
    /// The form with a cash refund: its position, its share, and its factor.
    fn cash_refund(&self) -> Option<(u8, f64, f64)> {
        let (form, share) = self.elections.iter().find(|it| self.model.form(it.0).cash_refund)?;
        let start_age = self.age.max(self.term.start_age.into());
        Some((*form, *share, self.model.form(*form).stated_factor(start_age)?))
    }

    /// One member's amounts.
    pub fn amounts(&self, final_pay: f64, account: f64) -> (Shape, Amounts) {
        let (rules, increases) = (&self.group.rules, self.group.increases);
        let own = self.multiplier * self.formula.amount(final_pay, account);
        let of_pay = rules.spouse_share_of_pay;
        let shared =
            if of_pay.is_some() { 0.0 } else { rules.spouse_share.unwrap_or_default().float * own };
        let spouse = of_pay.map_or(shared, |share| share.float * final_pay);
        let spouse = spouse.max(rules.spouse_minimum.unwrap_or_default().float);
        let (mut shape, mut capped) = (Shape::default(), [0.0; 3]);
        let is_plain = increases.cap.is_none() && !increases.is_simple && self.elections.is_empty();
        if !is_plain && own > 0.0 && matches!(self.rule.pays, Pays::Allowance | Pays::Spouse) {
            if let Some((compounding, base)) = increases.split(own, own) {
                let follows = (compounding, spouse * base / own);
                let apart = of_pay.and_then(|_| increases.split(spouse, spouse)).unwrap_or(follows);
                shape.compounding = [Some(compounding), Some(apart.0)];
                capped = [base, apart.1, shared * base / own];
            }
            let years = |(_, _, factor)| account * self.account_growth / (own * factor);
            shape.cash_refund = self.cash_refund().map(years).and_then(Part::cash_refund);
        }
        (shape, [own, spouse, shared, capped[0], capped[1], capped[2], final_pay, 1.0, account])
    }

    /// Calls `add` with each unit benefit, what it is in proportion to, and by how much.
    pub fn parts(
        &self,
        shape: Shape,
        mut add: impl FnMut(Part, Measure, f64) -> Result<(), String>,
    ) -> Result<(), String> {
        let (rules, partner) = (&self.group.rules, self.model.partner(self.sex));
        let married = || self.model.married(self.sex).map(|share| share.float);
        let of = |kind| Part::new(kind, self.term);
        let mut rising = |part: Part, measure: Measure, weight: f64| {
            if weight <= 0.0 {
                return Ok(());
            }
            let (compounding, capped) = match measure {
                Measure::Own => (shape.compounding[0], Measure::OwnCapped),
                Measure::Spouse => (shape.compounding[1], Measure::SpouseCapped),
                Measure::Shared => (shape.compounding[0], Measure::SharedCapped),
                _ => (None, measure),
            };
            match compounding.filter(|_| !matches!(part.kind, Kind::Returned(_))) {
                None => add(part, measure, weight),
                Some(count) => {
                    add(Part { rise: Rise::Until(count), ..part }, measure, weight)?;
                    add(Part { rise: Rise::After(count), ..part }, capped, weight)
                }
            }
        };
        match self.rule.pays {
            Pays::LumpSum | Pays::Refund => return rising(of(Kind::LumpSum), Measure::Own, 1.0),
            Pays::Spouse => return rising(of(self.widowed(partner)), Measure::Own, married()?),
            Pays::Allowance => (),
        }
        let (mut usual, mut automatic) = (1.0, 1.0);
        for &(form, share) in self.elections {
            rising(Part { form: Some(form), ..of(Kind::Elected(partner)) }, Measure::Own, share)?;
            usual -= share;
            automatic -= if self.model.form(form).replaces_spouse() { share } else { 0.0 };
        }
        rising(of(Kind::Own), Measure::Own, without_dust(usual))?;
        if let Some(([account, returned], (_, share, factor))) =
            shape.cash_refund.zip(self.cash_refund())
        {
            rising(of(account), Measure::Account, share * self.account_growth)?;
            rising(of(returned), Measure::Own, share * factor)?;
        }
        if self.rule.end_age.is_some() {
            return Ok(());
        }
        if rules.covers_spouse() && without_dust(automatic) > 0.0 {
            let part = of(Kind::Reversion(partner, rules.spouse_share_of_pay.is_none()));
            let share = automatic * married()?;
            rising(part, Measure::Spouse, share * self.covered)?;
            rising(part, Measure::Shared, share * (1.0 - self.covered))?;
        }
        if rules.death_lump_sum_of_pay.is_some() {
            rising(of(Kind::DeathOfPay), Measure::FinalPay, self.covered)?;
        }
        if rules.death_lump_sum.is_some() {
            rising(of(Kind::DeathInDollars), Measure::Heads, self.covered)?;
        }
        Ok(())
    }

    fn widowed(&self, partner: Partner) -> Kind {
        let to_go = self.rule.raised_until_service.map(|until| until.0 - self.service as i32);
        let until = to_go.filter(|years| *years > 0).map_or(0, |years| self.age + years);
        Kind::Widowed(partner, until.min(u8::MAX.into()) as u8)
    }
}
