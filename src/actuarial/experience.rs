//! Why the liability at a year's end differs from what was expected at its start.
//!
//! Each member is first carried through the year as if nothing had happened to them. What did
//! happen moves the liability away from that; what was expected to happen is then taken off.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::career::{Career, PayPath};
use super::pension::Pension;
use super::unvalued::life;
use super::{Aggregator, FirstYear, Model, Person, Role, Run, Spouse, Unvalued};
use crate::money::Cents;
use crate::plan::Cause;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Source {
    Mortality,
    Retirement,
    Disability,
    Termination,
    Pay,
    /// Allowances that changed other than as assumed.
    Allowances,
    NewEntrants,
    Data,
}

impl Source {
    pub const ALL: [Self; 8] = [
        Self::Mortality,
        Self::Retirement,
        Self::Disability,
        Self::Termination,
        Self::Pay,
        Self::Allowances,
        Self::NewEntrants,
        Self::Data,
    ];
}

/// What the census says happened to a member, beyond what their two records show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum MemberOutcome {
    /// The record was corrected, or went missing with no reason.
    Corrected,
    Moved,
    Died,
}

/// A membership at both ends of a year, valued on the opening basis.
pub(crate) struct Comparison<'m> {
    opening: &'m Model<'m>,
    active: Aggregator<'m>,
    /// Pensioners, and inactive members: at the start, and carried through the year.
    others: [[Aggregator<'m>; 2]; 2],
    /// By source: as they would have been, and as they are.
    changes: [[Aggregator<'m>; 2]; 8],
}

impl<'m> Comparison<'m> {
    /// `closing` is the same basis as `opening`, a year later.
    pub fn new(opening: &'m Model<'m>, closing: &'m Model<'m>) -> Self {
        Self {
            opening,
            active: Aggregator::new(opening),
            others: [(); 2].map(|()| [Aggregator::new(opening), Aggregator::new(closing)]),
            changes: [(); 8].map(|()| [Aggregator::new(closing), Aggregator::new(closing)]),
        }
    }

    /// The error says why the person cannot be valued; the caller names them.
    pub fn add(
        &mut self,
        before: Option<&Person>,
        after: Option<&Person>,
        outcome: Option<MemberOutcome>,
    ) -> Result<(), String> {
        let carried = before.map(|before| self.carry(before)).transpose()?;
        let (from, to) = match (&carried, after) {
            _ if outcome == Some(MemberOutcome::Corrected) => {
                return self.change(Source::Data, carried.as_ref(), after);
            }
            (Some(from), Some(to)) if from.role == to.role => (from, to),
            _ => {
                return self.change(
                    source_of_move(before, after, outcome),
                    carried.as_ref(),
                    after,
                );
            }
        };
        let Person { amount, contributions, pop_up_amount, drop_balance, .. } = *to;
        let mut step = Person { amount, contributions, pop_up_amount, drop_balance, ..*from };
        let is_widowed = from.spouse.married == Some(true) && to.spouse.married != Some(true);
        if !is_widowed {
            step.spouse.amount = to.spouse.amount;
        }
        let by_amount = if from.role.earns_pay() { Source::Pay } else { Source::Allowances };
        self.change(by_amount, Some(from), Some(&step))?;
        self.change(if is_widowed { Source::Mortality } else { Source::Data }, Some(&step), after)
    }

    /// Both as one, so that threads can each fill their own.
    pub fn merged(self, other: Self) -> Self {
        fn pairs<'m, const N: usize>(
            a: [[Aggregator<'m>; 2]; N],
            b: [[Aggregator<'m>; 2]; N],
        ) -> [[Aggregator<'m>; 2]; N] {
            let mut more = b.into_iter().flatten();
            a.map(|pair| pair.map(|roll| more.next().into_iter().fold(roll, Aggregator::merged)))
        }
        Self {
            opening: self.opening,
            active: self.active.merged(other.active),
            others: pairs(self.others, other.others),
            changes: pairs(self.changes, other.changes),
        }
    }

    fn change(
        &mut self,
        source: Source,
        from: Option<&Person>,
        to: Option<&Person>,
    ) -> Result<(), String> {
        if from == to {
            return Ok(());
        }
        let mut sides = self.changes[source as usize].iter_mut().zip([from, to]);
        sides.try_for_each(|(roll, person)| person.map_or(Ok(()), |person| roll.add(person)))
    }

    /// Counts the member at the year's start, and gives them a year on with the assumed raise.
    fn carry<'p>(&mut self, person: &Person<'p>) -> Result<Person<'p>, String> {
        let model = self.opening;
        let (sex, age) = life(model, person)?;
        let times = |cents: Cents, factor: f64| (cents as f64 * factor).round() as Cents;
        let spouse = Spouse { age: person.spouse.age.map(|age| age + 1), ..person.spouse };
        let years_paid = person.years_paid.map(|years| years + 1);
        let mut carried = Person { age: Some(age + 1), spouse, years_paid, ..*person };
        if person.role == Role::Active {
            self.active.add(person)?;
            let pay = PayPath::new(model, Career::of(model, person, (sex, age))?, [-1, 1])?;
            carried.amount = times(person.amount, pay.next_census());
            carried.service_months = person.service_months.map(|months| months + 12);
            carried.contributions = pay.contributions_a_year_on(person);
            return Ok(carried);
        }
        let [at_start, at_end] = &mut self.others[usize::from(person.role == Role::Inactive)];
        at_start.add(person)?;
        if let Some(group) = at_start.group_of(person) {
            Pension::new(model, group, person, (sex, age))?.carry(&mut carried)?;
        }
        at_end.add(&carried)?;
        Ok(carried)
    }

    /// The loss from each source, in liability at the year's end; a gain is negative.
    pub fn losses(self, run: Run) -> Result<BTreeMap<Source, Decimal>, Unvalued> {
        let run = Run { accumulates: false, ..run };
        let total = |roll: Aggregator| roll.finish().value(run).map(|valued| valued.total());
        let mut losses = BTreeMap::new();
        for (source, [from, to]) in Source::ALL.into_iter().zip(self.changes) {
            losses.insert(source, total(to)? - total(from)?);
        }
        let others = [Source::Mortality, Source::Termination].into_iter().zip(self.others);
        for (source, [at_start, at_end]) in others {
            let expected = at_start.finish().value(run)?.year(1).liability;
            *losses.entry(source).or_default() += total(at_end)? - expected;
        }
        let active = self.active.finish();
        let expected = |first_year| active.value(Run { first_year, ..run }).map(|v| v.year(1));
        let if_all_stay = expected(FirstYear::None)?.liability;
        for (source, cause) in [
            (Source::Mortality, Cause::Death),
            (Source::Retirement, Cause::Retirement),
            (Source::Disability, Cause::Disability),
            (Source::Termination, Cause::Termination),
        ] {
            let expected = expected(FirstYear::Only(cause))?.liability;
            *losses.entry(source).or_default() += if_all_stay - expected;
        }
        Ok(losses)
    }
}

/// The source for someone who came, went or changed role.
fn source_of_move(
    before: Option<&Person>,
    after: Option<&Person>,
    outcome: Option<MemberOutcome>,
) -> Source {
    match (before, after.map(|after| after.role)) {
        _ if outcome == Some(MemberOutcome::Died) => Source::Mortality,
        (_, Some(Role::Beneficiary | Role::Child)) => Source::Mortality,
        (_, Some(Role::Active)) | (None, Some(Role::Inactive)) => Source::NewEntrants,
        (None, _) => Source::Data,
        (_, Some(Role::Retired)) => Source::Retirement,
        (_, Some(Role::Disabled)) => Source::Disability,
        (_, Some(Role::Inactive | Role::Deferred) | None) => Source::Termination,
    }
}
