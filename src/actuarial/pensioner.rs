//! Members whose allowance is fixed: those in payment, and deferred members.

use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use super::Role;
use super::cells::{Measure, PensionerCohort, Portion};
use super::group::{Group, without_dust};
use super::model::Model;
use super::part::{Claimant, Kind};
use super::reach::Reach;
use super::results::{Sums, TOO_LARGE, decimal};
use crate::plan::keys::Allowance;

impl PensionerCohort {
    pub fn claimant<'m>(&self, model: &'m Model, group: &'m Group) -> Claimant<'m> {
        let age = i32::from(self.age);
        Claimant { model, group, sex: self.sex, age_now: age, age, grace: 0 }
    }

    /// The dollars of benefit for each one summed.
    fn dollars(&self, model: &Model, group: &Group) -> Result<Decimal, String> {
        let form = self.part.form.map(|form| model.form(form));
        let each = match (self.measure, form) {
            (Measure::Heads, _) => Decimal::ONE,
            (Measure::SpouseOfForm, Some(form)) => {
                form.exact_survivor_share() / Decimal::ONE_HUNDRED
            }
            (measure, _) => measure.share(&group.rules) / Decimal::ONE_HUNDRED,
        };
        let shares = group.forms_assumed().iter();
        let share = match self.portion {
            Portion::All => 1.0,
            Portion::InForm => {
                shares.filter(|it| Some(it.0) == self.part.form).map(|it| it.1).sum()
            }
            Portion::InNoForm => without_dust(1.0 - shares.map(|it| it.1).sum::<f64>()),
            Portion::WithSpouse => group.share_with_spouse(model),
        };
        let married = if self.if_married { model.married(self.sex)?.exact } else { Decimal::ONE };
        Ok(each * married * decimal(share)?)
    }

    /// The keys by which its amount is found.
    fn reach<'m>(&self, group: &Group<'m>, reach: &mut Reach<'m>) {
        let keys: &[_] = match self.measure {
            Measure::Cents | Measure::Heads | Measure::SpouseOfForm | Measure::SpouseMinimum => &[],
            Measure::AssumedPay => &[Allowance::assumed_pay],
            Measure::SpouseRecorded => &[Allowance::spouse_recorded_multiple],
            Measure::SpouseOfGroup => &[Allowance::grouped_spouse_share],
            Measure::SpouseOfAllowance => &[Allowance::spouse_share],
            Measure::SpouseOfPay => &[Allowance::spouse_share_of_pay],
            Measure::SpouseOfAssumedPay => {
                &[Allowance::spouse_share_of_pay, Allowance::assumed_pay]
            }
        };
        keys.iter().for_each(|key| reach.allowance(group, key));
        if matches!(self.part.kind, Kind::Reversion(..)) && self.measure != Measure::SpouseOfForm {
            reach.allowance(group, Allowance::spouse_minimum);
        }
        if self.portion == Portion::InForm {
            let is_deferred = group.role == Role::Deferred;
            reach.allowance(
                group,
                if is_deferred { Allowance::elections } else { Allowance::assumed_forms },
            );
        }
    }
}

/// Values cells of one status and tier.
pub(super) fn value<'m>(
    model: &'m Model,
    group: &'m Group,
    cells: &[(PensionerCohort, i128)],
    discount: f64,
) -> Result<Sums, String> {
    let (mut sums, mut reach) = (Sums::default(), Reach::default());
    let is_deferred = group.role == Role::Deferred;
    for (cell, sum) in cells {
        let claimant = cell.claimant(model, group);
        let flow = claimant.flow(cell.part, discount)?;
        let (amount, each) =
            (Decimal::try_from_i128_with_scale(*sum, 0), cell.dollars(model, group)?);
        let amount = amount.ok().and_then(|sum| sum.checked_mul(each)).ok_or(TOO_LARGE)?;
        let value = amount.checked_mul(decimal(flow.value(discount))?).ok_or(TOO_LARGE)?;
        let category = match cell.part.is_death_benefit() && !is_deferred {
            true => "in_payment:death_benefit",
            false => &group.category,
        };
        sums.add_fixed(category, if is_deferred { "other_vested" } else { "in_payment" }, value)?;
        sums.payments.add(&flow, amount.to_f64().unwrap_or_default(), 0);
        reach.part(&claimant, cell.part);
        cell.reach(group, &mut reach);
    }
    reach.allowance(group, Allowance::category);
    reach.nil_shares(group);
    if is_deferred {
        reach.allowance(group, Allowance::start_age);
    }
    sums.reached = reach.finish();
    Ok(sums)
}
