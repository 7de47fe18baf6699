//! Hands the census to the actuarial calculations, and names whoever they cannot value.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;
use rayon::prelude::*;
use rust_decimal::Decimal;

use crate::actuarial::{
    Aggregator, Comparison, Liabilities, MemberOutcome, Model, Person, Role, Run, Source, Spouse,
    TestLife, Unvalued,
};
use crate::calendar::Calendar;
use crate::census::{Cause, MemberKey, Membership, Period};
use crate::error::{Error, Result};
use crate::event::{Birth, Member, Sex, Status, Years};
use crate::money::counted;
use crate::plan;
use crate::plan::{AgeRule, Assumptions, Basis, CostMethod, no_interest};

/// More members than this who cannot be valued are counted but not named.
const MAX_NAMED: usize = 20;

/// A valuation on the basis, but for what is given here.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Variant {
    pub interest: Option<Decimal>,
    pub method: Option<CostMethod>,
}

/// A membership as one set of assumptions sees it.
struct Valuer<'a, 'b> {
    membership: &'a Membership,
    model: Model<'b>,
    age_rule: AgeRule,
    /// What each of the census's codes stands for.
    tiers: Vec<Result<Option<u8>, String>>,
    forms: Vec<Result<u8, String>>,
}

/// The first few who cannot be valued, and how many there are.
#[derive(Default)]
struct Faults {
    first: BTreeMap<MemberKey, String>,
    count: u64,
}

impl Faults {
    fn note(&mut self, key: MemberKey, added: Result<(), String>) {
        if let Err(reason) = added {
            *self = std::mem::take(self).merged(Self { first: [(key, reason)].into(), count: 1 });
        }
    }

    fn merged(mut self, other: Self) -> Self {
        self.first.extend(other.first);
        while self.first.len() > MAX_NAMED {
            self.first.pop_last();
        }
        Self { first: self.first, count: self.count + other.count }
    }

    fn check(self, membership: &Membership) -> Result<()> {
        if self.count == 0 {
            return Ok(());
        }
        let mut message = format!("the census at {} cannot be valued:", membership.date);
        for (key, reason) in &self.first {
            message += &format!("\n  {}: {reason}", membership.name(*key));
        }
        if self.count > MAX_NAMED as u64 {
            message += &format!("\n  and {} more", self.count - MAX_NAMED as u64);
        }
        Err(Error::refused(message))
    }
}

fn role(status: Status) -> Role {
    match status {
        Status::Active => Role::Active,
        Status::Inactive => Role::Inactive,
        Status::Deferred => Role::Deferred,
        Status::Service => Role::Retired,
        Status::OrdinaryDisability | Status::AccidentalDisability => Role::Disabled,
        Status::BeneficiaryOfPensioner | Status::BeneficiaryOfActive => Role::Beneficiary,
        Status::Child => Role::Child,
    }
}

fn sex(sex: Sex) -> plan::Sex {
    match sex {
        Sex::Male => plan::Sex::Male,
        Sex::Female => plan::Sex::Female,
    }
}

impl<'a, 'b> Valuer<'a, 'b> {
    fn new(membership: &'a Membership, assumptions: &'b Assumptions, calendar: Calendar) -> Self {
        let date = membership.date;
        let model = Model::new(assumptions, date, calendar.year_of(date.plus_days(1)));
        let codes = || membership.labels().codes().iter();
        let tiers = codes().map(|code| model.tier_named(code)).collect();
        let forms = codes().map(|code| model.form_named(code)).collect();
        Self { membership, model, age_rule: assumptions.conventions.age, tiers, forms }
    }

    fn person(&self, key: MemberKey, member: &Member) -> Result<Person<'a>, String> {
        let date = self.membership.date;
        let whole = if self.age_rule == AgeRule::Last { Years::completed } else { Years::nearest };
        let age = |birth: Birth| birth.age_at(date).map(whole);
        let tier = member.tier.position().map(|code| self.tiers[code].clone());
        // A form is chosen on retiring.
        let form = member.payment_form.position().filter(|_| !member.valued_as.is_employed());
        let retired = member.retirement_date.get().filter(|_| member.valued_as.is_in_payment());
        Ok(Person {
            status: self.membership.status_name(member),
            like: member.valued_as.name(),
            grouped: matches!(key, MemberKey::Cell(_)),
            role: role(member.valued_as),
            sex: member.sex.map(sex),
            age: age(member.birth),
            count: member.count,
            amount: member.annual_amount,
            service_months: member.service_at(date).map(Years::months),
            hired: member.hire_date.get(),
            vested: member.vested,
            contributions: member.contributions.get(),
            final_pay: member.final_pay.get(),
            spouse: Spouse {
                married: member.has_spouse().then_some(true).or(member.married),
                sex: member.spouse_sex.map(sex),
                age: age(member.spouse_birth),
                amount: member.spouse_amount.get(),
            },
            tier: tier.transpose()?.flatten(),
            form: form.map(|code| self.forms[code].clone()).transpose()?,
            years_paid: retired.map(|retired| Years::between(retired, date).nearest()),
            original_amount: member.original_amount.get().filter(|cents| *cents > 0),
            pop_up_amount: member.pop_up_amount.get().filter(|cents| *cents > 0),
            drop_balance: member.drop_balance.get(),
        })
    }

    fn roll(&self) -> Result<Aggregator<'_>> {
        let start = || (Aggregator::new(&self.model), Faults::default());
        let parts =
            self.membership.par_iter().fold(start, |(mut roll, mut faults), (key, member)| {
                faults.note(key, self.person(key, member).and_then(|person| roll.add(&person)));
                (roll, faults)
            });
        let (roll, faults) = parts.reduce(start, |a, b| (a.0.merged(b.0), a.1.merged(b.1)));
        faults.check(self.membership).map(|()| roll)
    }

    fn blame(&self, unvalued: &Unvalued) -> Error {
        let mut members = self.membership.iter();
        let found = members.find(|(key, m)| {
            self.person(*key, m).is_ok_and(|it| unvalued.concerns(&self.model, &it))
        });
        let who =
            found.map_or(String::new(), |(key, _)| format!("{}: ", self.membership.name(key)));
        let date = self.membership.date;
        Error::refused(format!("the census at {date} cannot be valued: {who}{}", unvalued.reason))
    }
}

fn prepare(basis: &Basis, membership: &Membership) -> Result<(Assumptions, Run)> {
    let assumptions = basis.assumptions().map_err(Error::refused)?;
    let interest =
        basis.interest.rate.ok_or_else(|| Error::refused(no_interest(membership.date)))?;
    let run = Run::new(interest, assumptions.conventions.method);
    Ok((assumptions, run))
}

/// Values the members on each variant of the basis, reading them once.
pub(crate) fn value_census(
    membership: &Membership,
    basis: &Basis,
    calendar: Calendar,
    variants: &[Variant],
) -> Result<Vec<Liabilities>> {
    let (assumptions, usual) = prepare(basis, membership)?;
    let valuer = Valuer::new(membership, &assumptions, calendar);
    let cells = valuer.roll()?.finish();
    let value = |variant: &Variant| {
        let interest = variant.interest.unwrap_or(usual.interest);
        let run = Run::new(interest, variant.method.unwrap_or(usual.method));
        // Only the valuation on the basis itself reports them.
        let run =
            Run { accumulates: variant.interest.is_none() && variant.method.is_none(), ..run };
        cells.value(run).map_err(|unvalued| valuer.blame(&unvalued))
    };
    variants.iter().map(value).collect()
}

/// What a reader should know of members who were valued at the edge of the assumptions.
pub(super) fn edge_notes(valued: &Liabilities) -> impl Iterator<Item = String> {
    let edges = [
        (
            valued.past_table,
            "older than their mortality table, and so taken to die within the year",
        ),
        (valued.past_end_age, "at or past the allowance's end_age, and so owed nothing more"),
        (
            valued.without_tier,
            "retired or deferred with neither a tier nor a hire_date, and so in the default tier",
        ),
    ];
    let found = edges.into_iter().filter(|(count, _)| *count > 0);
    found.map(|(count, edge)| format!("The census has {} {edge}.", counted(count, "member")))
}

/// Names the keys that apply to nobody, and a `tier` column that nothing reads.
pub(super) fn unused(valued: &Liabilities, membership: &Membership, basis: &Basis) -> Vec<String> {
    let mut notices = Vec::new();
    if !valued.unreached.is_empty() {
        notices.push(format!(
            "Set in the basis, but reaching nobody in this census: {}.",
            valued.unreached.join(", ")
        ));
    }
    let has_tiers = || membership.iter().any(|(_, member)| member.tier.position().is_some());
    if !membership.labels().codes().is_empty()
        && basis.tiers().is_ok_and(|it| it.0.len() == 1)
        && has_tiers()
    {
        notices
            .push("The census gives tiers and the basis has none, so all are valued alike.".into());
    }
    notices
}

/// One member as the basis sees them, and their valuation.
pub(super) fn test_life<'a>(
    membership: &'a Membership,
    (key, member): (MemberKey, &Member),
    basis: &Basis,
    calendar: Calendar,
) -> Result<(Person<'a>, TestLife)> {
    let (assumptions, run) = prepare(basis, membership)?;
    let valuer = Valuer::new(membership, &assumptions, calendar);
    let refused =
        |reason| Error::refused(format!("{} cannot be valued: {reason}", membership.name(key)));
    let person = valuer.person(key, member).map_err(refused)?;
    let life = valuer.model.test_life(&person, run).map_err(|it| refused(it.reason))?;
    Ok((person, life))
}

/// What happened to the members in a year, valued on the basis of its start.
pub(super) struct Experience {
    pub losses: BTreeMap<Source, Decimal>,
    /// By the status at the year's start.
    pub deaths: BTreeMap<String, u64>,
}

pub(super) fn experience(period: &Period, basis: &Basis, calendar: Calendar) -> Result<Experience> {
    let (assumptions, run) = prepare(basis, &period.opening)?;
    let [opening, closing] =
        [&period.opening, &period.closing].map(|at| Valuer::new(at, &assumptions, calendar));
    let mut outcomes: HashMap<MemberKey, MemberOutcome> = HashMap::default();
    for movement in &period.movements {
        let outcome = match movement.cause {
            Cause::Died => MemberOutcome::Died,
            Cause::Corrected | Cause::Missing => MemberOutcome::Corrected,
            _ => MemberOutcome::Moved,
        };
        outcomes
            .entry(movement.key)
            .and_modify(|most| *most = outcome.max(*most))
            .or_insert(outcome);
    }
    let joined = period.closing.par_iter().filter(|(key, _)| period.opening.get(*key).is_none());
    let start = || (Comparison::new(&opening.model, &closing.model), Faults::default());
    let everyone = period.opening.par_iter().chain(joined);
    let parts = everyone.fold(start, |(mut comparison, mut faults), (key, _)| {
        let [before, after] = [&opening, &closing]
            .map(|at| at.membership.get(key).map(|member| at.person(key, member)).transpose());
        let outcome = outcomes.get(&key).copied();
        faults.note(
            key,
            before.and_then(|before| comparison.add(before.as_ref(), after?.as_ref(), outcome)),
        );
        (comparison, faults)
    });
    let (comparison, faults) = parts.reduce(start, |a, b| (a.0.merged(b.0), a.1.merged(b.1)));
    faults.check(&period.closing)?;
    let losses = comparison.losses(run).map_err(|unvalued| closing.blame(&unvalued))?;

    let dead: BTreeSet<_> =
        outcomes.iter().filter(|(_, outcome)| **outcome == MemberOutcome::Died).collect();
    let mut deaths = BTreeMap::new();
    for member in dead.into_iter().filter_map(|(key, _)| period.opening.get(*key)) {
        let status = match member.valued_as {
            // No rate of death is assumed for them, since they are valued as leaving at once.
            Status::Inactive => continue,
            Status::Active => Status::Active.name(),
            _ => period.opening.status_name(member),
        };
        *deaths.entry(status.to_owned()).or_default() += 1;
    }
    Ok(Experience { losses, deaths })
}
