//! A record whose allowance is fixed, as the cells that it adds to.

use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use super::cells::{Assumed, Measure, PensionerCohort, Portion};
use super::group::{Group, without_dust};
use super::increase::Rise;
use super::model::{Model, Partner};
use super::part::{Kind, Part, Term};
use super::{Person, Role};
use crate::money::Cents;
use crate::plan::Sex;
use crate::plan::rules::StartAge;

/// One census row whose allowance is fixed.
pub(super) struct Pension<'a> {
    model: &'a Model<'a>,
    group: &'a Group<'a>,
    person: &'a Person<'a>,
    sex: Sex,
    age: i32,
    pub term: Term,
    pub assumed: Assumed,
}

type Added = Result<(), String>;

fn dollars(cents: Cents) -> f64 {
    cents as f64 / 100.0
}

fn times(cents: Cents, factor: f64) -> Cents {
    (cents as f64 * factor).round() as Cents
}

impl<'a> Pension<'a> {
    pub fn new(
        model: &'a Model,
        group: &'a Group,
        person: &'a Person,
        (sex, age): (Sex, i32),
    ) -> Result<Self, String> {
        let end = group.rules.end_age.map(|age| age.0);
        let start =
            match (group.role, group.rules.start_age) {
                (Role::Child, _) if end.is_none() => {
                    return Err(
                        "the basis has no allowance.child.end_age, when the allowance stops".into(),
                    );
                }
                (Role::Deferred, None) => {
                    return Err(
                        "the basis has no allowance.deferred.start_age, when the allowance starts"
                            .into(),
                    );
                }
                (Role::Deferred, Some(StartAge::At(start))) => Some(start.0),
                (Role::Deferred, Some(start)) => {
                    let months = person.service_months;
                    let months = months.ok_or(
                    "when the allowance starts depends on service, which the census does not give",
                )?;
                    let start = model.retirement(model.tier_of(person), sex).start(
                        start,
                        age,
                        f64::from(months) / 12.0,
                    );
                    Some(start.ok_or(
                        "with this service, no retirement rule ever lets the allowance start",
                    )?)
                }
                _ => None,
            };
        Ok(Self {
            model,
            group,
            person,
            sex,
            age,
            term: Term::new(start, end),
            assumed: Assumed::default(),
        })
    }

    /// The years for which it has been paid. `what` says what needs them.
    fn served(&mut self, what: &str) -> Result<i32, String> {
        match (self.group.role, self.person.years_paid, self.group.rules.assumed_start_age) {
            (Role::Deferred, ..) => Ok(0),
            (_, Some(years), _) => Ok(years.max(0)),
            (_, _, Some(age)) => {
                self.assumed.start_age = true;
                Ok((self.age - age.0).max(0))
            }
            _ => Err(format!(
                "{what} depends on when the allowance started; add a retirement_date column, or set allowance.{}.assumed_start_age",
                self.person.status
            )),
        }
    }

    /// Each person's allowance now, and at its start as far as that matters.
    fn each(&mut self) -> Result<[f64; 2], String> {
        let (person, increases) = (self.person, &self.group.increases);
        let each = |cents| dollars(cents) / f64::from(person.count);
        let now = each(person.amount);
        let original = match person.original_amount {
            _ if !increases.is_simple => now,
            Some(cents) => each(cents),
            None => increases.original(
                now,
                self.age,
                self.served("a simple increase with no original_amount")?,
            ),
        };
        Ok([now, original])
    }

    fn part(&mut self, kind: Kind, form: Option<u8>) -> Result<Part, String> {
        let opening = form.map_or(0, |form| self.model.form(form).opening_years());
        let served = match (opening, self.group.increases.wait) {
            (0, ..=1) => 0,
            (0, wait) => self.served("the first increase")?.min(wait),
            (_, wait) => self.served("the form of payment")?.min(wait.max(opening)),
        };
        Ok(Part { form, served: served as u8, ..Part::new(kind, self.term) })
    }

    fn cell(&self, part: Part, measure: Measure, portion: Portion) -> PensionerCohort {
        PensionerCohort {
            sex: self.sex,
            age: self.age as u8,
            part,
            measure,
            portion,
            if_married: false,
        }
    }

    /// Adds an amount that has increases. `each` is a person's allowance that decides them.
    fn rising(
        &self,
        cell: PensionerCohort,
        sum: Cents,
        [now, original]: [f64; 2],
        add: &mut impl FnMut(PensionerCohort, i64) -> Added,
    ) -> Added {
        let Some((count, base)) = self.group.increases.split(now, original).filter(|_| now > 0.0)
        else {
            return add(cell, sum);
        };
        let with = |rise| PensionerCohort { part: Part { rise, ..cell.part }, ..cell };
        add(with(Rise::Until(count)), sum)?;
        add(with(Rise::After(count)), times(sum, base / now))
    }

    /// Calls `add` with each cell that the person adds to, and by how much.
    pub fn cells(&mut self, add: &mut impl FnMut(PensionerCohort, i64) -> Added) -> Added {
        let (person, rules) = (self.person, &self.group.rules);
        let has_record = person.spouse.amount.or(person.pop_up_amount).is_some();
        let assumed =
            if has_record || person.form.is_some() { &[] } else { self.group.forms_assumed() };
        for (form, _) in assumed {
            self.in_form(Some(*form), Portion::InForm, add)?;
        }
        if without_dust(1.0 - assumed.iter().map(|it| it.1).sum::<f64>()) > 0.0 {
            let portion = if assumed.is_empty() { Portion::All } else { Portion::InNoForm };
            self.in_form(person.form, portion, add)?;
        }
        let of = |kind, measure| self.cell(Part::new(kind, self.term), measure, Portion::All);
        if rules.death_lump_sum.is_some() {
            add(of(Kind::DeathInDollars, Measure::Heads), person.count.into())?;
        }
        if rules.death_lump_sum_of_pay.is_some() {
            let (measure, pay) = self.final_pay([Measure::Cents, Measure::AssumedPay])?;
            add(of(Kind::DeathOfPay, measure), pay)?;
        }
        if let Some(balance) = person.drop_balance.filter(|cents| *cents > 0) {
            let part = self.part(Kind::DropBalance, person.form)?;
            add(self.cell(part, Measure::Cents, Portion::All), balance)?;
        }
        let form = person.form.map(|form| self.model.form(form));
        let is_recorded = person.spouse.amount.is_some_and(|cents| cents > 0);
        let is_covered = match form {
            Some(form) if form.survivor_share() > 0.0 => false,
            Some(form) if form.replaces_spouse() => is_recorded,
            _ if !assumed.is_empty() && self.group.share_with_spouse(self.model) == 0.0 => false,
            _ => is_recorded || rules.covers_spouse(),
        };
        let portion = if assumed.is_empty() { Portion::All } else { Portion::WithSpouse };
        if is_covered { self.spouse(portion, add) } else { Ok(()) }
    }

    /// The spouse on record or the assumed one; none if the record says so.
    fn partner(&self) -> Option<Partner> {
        let (spouse, assumed) = (self.person.spouse, self.model.partner(self.sex));
        let sex = spouse.sex.unwrap_or(assumed.sex);
        let usual_gap = if sex == self.sex { 0 } else { assumed.older_by };
        let older_by = spouse.age.map_or(usual_gap, |age| (age - self.age) as i16);
        let has_none = self.group.role.is_survivor() || spouse.married == Some(false);
        (!has_none).then_some(Partner { sex, older_by })
    }

    /// The allowance, and what its form pays with it.
    fn in_form(
        &mut self,
        position: Option<u8>,
        portion: Portion,
        add: &mut impl FnMut(PensionerCohort, i64) -> Added,
    ) -> Added {
        let (person, each) = (self.person, self.each()?);
        let own = self.part(Kind::Own, position)?;
        let form = position.map(|form| self.model.form(form));
        let is_elected = portion == Portion::InForm && self.group.role == Role::Deferred;
        let of = |it: &Self, kind, measure| it.cell(Part { kind, ..own }, measure, portion);
        let partner = self.partner();
        let kind = match is_elected {
            true => Kind::Elected(partner.unwrap_or(self.model.partner(self.sex))),
            false => Kind::Own,
        };
        self.rising(of(self, kind, Measure::Cents), person.amount, each, add)?;
        if form.is_none() && person.pop_up_amount.is_none() {
            return Ok(());
        }
        if let Some(partner) = partner.filter(|_| !is_elected) {
            if form.is_some_and(|form| form.survivor_share() > 0.0) {
                let recorded = person.spouse.amount.map(|cents| (Measure::SpouseRecorded, cents));
                let (measure, sum) = recorded.unwrap_or((Measure::SpouseOfForm, person.amount));
                self.rising(of(self, Kind::Reversion(partner, true), measure), sum, each, add)?;
            }
            if let Some(rise) = self.pop_up(position)?.filter(|rise| *rise > 0) {
                self.rising(of(self, Kind::PopUp(partner), Measure::Cents), rise, each, add)?;
            }
        }
        let Some(form) = form else { return Ok(()) };
        if form.drop.is_some_and(|drop| (1..drop.years.0).contains(&own.served.into()))
            && person.drop_balance.is_none()
        {
            return Err("they are in a DROP, and the census gives no drop_balance".into());
        }
        if form.cash_refund {
            let account = person
                .contributions
                .ok_or("the form has a cash refund, and the census gives no contributions")?;
            let factor = form.stated_factor(self.age.max(self.term.start_age.into()));
            let paid = times(person.amount, factor.filter(|_| is_elected).unwrap_or(1.0));
            if let Some([whole, returned]) = Part::cash_refund(account as f64 / paid as f64) {
                add(of(self, whole, Measure::Cents), account)?;
                add(of(self, returned, Measure::Cents), paid)?;
            }
        }
        Ok(())
    }

    /// What the allowance rises by if the spouse dies first.
    fn pop_up(&mut self, form: Option<u8>) -> Result<Option<Cents>, String> {
        let (amount, form) = (self.person.amount, form.map(|form| self.model.form(form)));
        match (self.person.pop_up_amount, form.filter(|form| form.pop_up)) {
            (Some(popped), _) => Ok(Some(popped - amount)),
            (None, None) => Ok(None),
            (None, Some(form)) => {
                let is_level = form.stated_factor(0) == form.stated_factor(crate::plan::MAX_AGE);
                let served =
                    if is_level { 0 } else { self.served("the pop-up, with no pop_up_amount,")? };
                let factor =
                    form.stated_factor((self.age - served).max(self.term.start_age.into()));
                let factor = factor.filter(|factor| *factor > 0.0).ok_or(
                    "the form has a pop-up; give pop_up_amount in the census, or the form's factor as a number",
                )?;
                Ok(Some(times(amount, 1.0 / factor - 1.0)))
            }
        }
    }

    /// The spouse's allowance under the `allowance.*` keys, or as recorded.
    fn spouse(
        &mut self,
        portion: Portion,
        add: &mut impl FnMut(PensionerCohort, i64) -> Added,
    ) -> Added {
        let Some(partner) = self.partner() else { return Ok(()) };
        let if_married = self.person.spouse.married.is_none();
        self.assumed.marriage |= if_married;
        if if_married && self.model.married(self.sex)?.float == 0.0 {
            return Ok(());
        }
        let (measure, sum) = self.survivor_amount()?;
        let follows = !matches!(measure, Measure::SpouseOfPay | Measure::SpouseMinimum);
        let mut each = self.each()?;
        if !follows && (self.group.increases.is_simple || self.group.increases.cap.is_some()) {
            let share = measure.share(&self.group.rules).to_f64().unwrap_or_default();
            each = [share * dollars(sum) / f64::from(self.person.count); 2];
        }
        let part = self.part(Kind::Reversion(partner, follows), None)?;
        self.rising(
            PensionerCohort { if_married, ..self.cell(part, measure, portion) },
            sum,
            each,
            add,
        )
    }

    fn final_pay(&self, [recorded, assumed]: [Measure; 2]) -> Result<(Measure, i64), String> {
        match (self.person.final_pay, self.group.rules.assumed_pay) {
            (Some(pay), _) => Ok((recorded, pay)),
            (None, Some(_)) => Ok((assumed, self.person.amount)),
            (None, None) => Err(format!(
                "a benefit depends on final pay, which the census does not give; add a final_pay \
                 column, or set allowance.{}.assumed_pay",
                self.person.status
            )),
        }
    }

    fn survivor_amount(&self) -> Result<(Measure, i64), String> {
        let (person, rules) = (self.person, &self.group.rules);
        let (measure, sum) = match person.spouse.amount {
            Some(recorded) => (Measure::SpouseRecorded, recorded),
            None if person.grouped && rules.grouped_spouse_share.is_some() => {
                (Measure::SpouseOfGroup, person.amount)
            }
            None if rules.spouse_share_of_pay.is_some() => {
                self.final_pay([Measure::SpouseOfPay, Measure::SpouseOfAssumedPay])?
            }
            None => (Measure::SpouseOfAllowance, person.amount),
        };
        let least = rules.spouse_minimum.map(|it| times(person.count.into(), it.float * 100.0));
        let least =
            least.filter(|least| Decimal::from(sum) * measure.share(rules) < (*least).into());
        Ok(least.map_or((measure, sum), |least| (Measure::SpouseMinimum, least)))
    }

    /// Puts the year's assumed increase, and its payments, on `carried`.
    pub fn carry(&mut self, carried: &mut Person) -> Added {
        let (person, increases) = (self.person, self.group.increases);
        let (own, [now, original]) = (self.part(Kind::Own, person.form)?, self.each()?);
        let start = (i32::from(self.term.start_age) - self.age).max(0) as usize;
        let is_due = increases.index(Rise::Usual, self.age, start, own.served.into()).count(1) > 0;
        let growth =
            if is_due && now > 0.0 { 1.0 + increases.next(now, original) / now } else { 1.0 };
        carried.amount = times(person.amount, growth);
        carried.spouse.amount = person.spouse.amount.map(|amount| times(amount, growth));
        carried.pop_up_amount = person.pop_up_amount.map(|amount| times(amount, growth));
        let form = person.form.filter(|_| start == 0).map(|form| self.model.form(form));
        if form.is_some_and(|form| form.cash_refund) {
            carried.contributions =
                person.contributions.map(|account| (account - person.amount).max(0));
        }
        let drop =
            form.and_then(|form| form.drop).filter(|drop| i32::from(own.served) < drop.years.0);
        carried.drop_balance = drop.map(|drop| {
            let (growth, at_end) =
                (1.0 + drop.interest.float, self.model.assumptions.conventions.paid_at_end());
            let credit =
                drop.credit.map_or(1.0, |share| share.float) * (growth * (1.0 - at_end) + at_end);
            times(person.drop_balance.unwrap_or(0), growth) + times(person.amount, credit)
        });
        Ok(())
    }
}
