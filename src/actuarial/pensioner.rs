//! Members whose allowance is fixed: those in payment, and deferred members.

use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use super::model::{Group, Model, Part, Partner, Term};
use super::results::{Sums, TOO_LARGE, decimal};
use super::{Person, Role};
use crate::plan::Sex;
use crate::plan::keys::Allowance;

/// What a cell's sum is a sum of. Shares are applied to whole cells, so that the sums stay exact.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Measure {
    Cents,
    Heads,
    /// Allowances that stand in for final pay.
    AssumedPay,
    SpouseRecorded,
    SpouseOfGroup,
    SpouseOfAllowance,
    SpouseOfPay,
    SpouseOfAssumedPay,
    SpouseMinimum,
}

impl Measure {
    /// The dollars of benefit for each one summed.
    fn dollars(self, rules: &Allowance) -> Decimal {
        let cent = Decimal::new(1, 2);
        let [assumed_pay, grouped, of_allowance, of_pay] = [
            rules.assumed_pay,
            rules.grouped_spouse_share,
            rules.spouse_share,
            rules.spouse_share_of_pay,
        ]
        .map(|share| share.unwrap_or_default().exact);
        match self {
            Self::Cents => cent,
            Self::Heads => Decimal::ONE,
            Self::AssumedPay => cent * assumed_pay,
            Self::SpouseRecorded => rules.spouse_recorded_multiple.map_or(cent, |m| m.exact * cent),
            Self::SpouseOfGroup => cent * grouped,
            Self::SpouseOfAllowance => cent * of_allowance,
            Self::SpouseOfPay => cent * of_pay,
            Self::SpouseOfAssumedPay => cent * of_pay * assumed_pay,
            Self::SpouseMinimum => rules.spouse_minimum.unwrap_or_default().exact,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct PensionerCohort {
    pub sex: Sex,
    pub age: i16,
    part: Part,
    measure: Measure,
    /// Counted only for the share who are assumed to be married.
    if_married: bool,
}

/// Calls `add` with each cell that the person adds to, and by how much.
pub(super) fn cells(
    model: &Model,
    group: &Group,
    person: &Person,
    (sex, age): (Sex, i32),
    mut add: impl FnMut(PensionerCohort, i64),
) -> Result<(), String> {
    let (rules, term) = (&group.rules, term(group)?);
    let mut add = |part, (measure, sum), if_married| {
        group.check_ages((sex, age), part)?;
        add(PensionerCohort { sex, age: age as i16, part, measure, if_married }, sum);
        Ok::<_, String>(())
    };
    add(Part::Own(term), (Measure::Cents, person.amount), false)?;
    if rules.death_lump_sum.is_some() {
        add(Part::DeathInDollars(term), (Measure::Heads, person.count.into()), false)?;
    }
    if rules.death_lump_sum_of_pay.is_some() {
        let pay = final_pay(rules, person, [Measure::Cents, Measure::AssumedPay])?;
        add(Part::DeathOfPay(term), pay, false)?;
    }
    let spouse = person.spouse;
    let is_covered = rules.covers_spouse() || spouse.amount.is_some_and(|cents| cents > 0);
    if group.role.is_survivor() || spouse.married == Some(false) || !is_covered {
        return Ok(());
    }
    let if_married = spouse.married.is_none();
    if if_married && model.married(sex)?.float == 0.0 {
        return Ok(());
    }
    let assumed = model.partner(sex);
    let spouse_sex = spouse.sex.unwrap_or(assumed.sex);
    let usual_gap = if spouse_sex == sex { 0 } else { assumed.older_by };
    let older_by = spouse.age.map_or(usual_gap, |spouse_age| (spouse_age - age) as i16);
    let amount = survivor_amount(rules, person)?;
    let follows = !matches!(amount.0, Measure::SpouseOfPay | Measure::SpouseMinimum);
    add(Part::Reversion(term, Partner { sex: spouse_sex, older_by }, follows), amount, if_married)
}

fn term(group: &Group) -> Result<Term, String> {
    let [start, end] = [group.rules.start_age, group.rules.end_age].map(|age| age.map(|age| age.0));
    match (group.role, start, end) {
        (Role::Deferred, None, _) => {
            Err("the basis has no allowance.deferred.start_age, when the allowance starts".into())
        }
        (Role::Child, _, None) => {
            Err("the basis has no allowance.child.end_age, when the allowance stops".into())
        }
        (Role::Deferred, ..) => Ok(Term::new(start, end)),
        _ => Ok(Term::new(None, end)),
    }
}

fn final_pay(
    rules: &Allowance,
    person: &Person,
    [recorded, assumed]: [Measure; 2],
) -> Result<(Measure, i64), String> {
    match (person.final_pay, rules.assumed_pay) {
        (Some(pay), _) => Ok((recorded, pay)),
        (None, Some(_)) => Ok((assumed, person.amount)),
        (None, None) => Err(format!(
            "a benefit depends on final pay, which the census does not give; add a final_pay \
             column, or set allowance.{}.assumed_pay",
            person.status
        )),
    }
}

fn survivor_amount(rules: &Allowance, person: &Person) -> Result<(Measure, i64), String> {
    let (measure, sum) = match person.spouse.amount {
        Some(recorded) => (Measure::SpouseRecorded, recorded),
        None if person.grouped && rules.grouped_spouse_share.is_some() => {
            (Measure::SpouseOfGroup, person.amount)
        }
        None if rules.spouse_share_of_pay.is_some() => {
            final_pay(rules, person, [Measure::SpouseOfPay, Measure::SpouseOfAssumedPay])?
        }
        None => (Measure::SpouseOfAllowance, person.amount),
    };
    let falls_short = rules.spouse_minimum.is_some_and(|minimum| {
        Decimal::from(sum) * measure.dollars(rules) < minimum.exact * Decimal::from(person.count)
    });
    Ok(if falls_short { (Measure::SpouseMinimum, person.count.into()) } else { (measure, sum) })
}

/// Values cells of one status.
pub(super) fn value(
    model: &Model,
    group: &Group,
    cells: &[(PensionerCohort, i128)],
    discount: f64,
) -> Result<Sums, String> {
    let mut sums = Sums::default();
    for (cell, sum) in cells {
        let age = i32::from(cell.age);
        let stream = model.stream(group, (cell.sex, age), cell.part, [age, age])?;
        let married = if cell.if_married { model.married(cell.sex)?.exact } else { Decimal::ONE };
        let amount = Decimal::try_from_i128_with_scale(*sum, 0).ok();
        let amount = amount.and_then(|sum| sum.checked_mul(cell.measure.dollars(&group.rules)));
        let amount = amount.ok_or(TOO_LARGE)? * married;
        let value = amount.checked_mul(decimal(stream.values(discount)[0])?).ok_or(TOO_LARGE)?;
        let is_deferred = group.role == Role::Deferred;
        let category = match cell.part.is_death_benefit() && !is_deferred {
            true => "in_payment:death_benefit",
            false => &group.category,
        };
        sums.add_fixed(category, if is_deferred { "other_vested" } else { "in_payment" }, value)?;
        stream.pay(age, &[amount.to_f64().unwrap_or_default()], &mut sums.payments);
    }
    Ok(sums)
}
