//! The things that a pension pays, each for 1 of its amount.

use super::annuity::{Flow, Schedule, Survival};
use super::group::Group;
use super::increase::Rise;
use super::model::{Model, Partner};
use super::mortality::LifeTable;
use crate::plan::rules::Form;
use crate::plan::{MAX_AGE, Sex};

/// The ages at which an allowance starts and stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Term {
    pub start_age: u8,
    pub end_age: u8,
}

impl Term {
    pub const FOR_LIFE: Self = Self { start_age: 0, end_age: u8::MAX };

    pub fn new(start_age: Option<i32>, end_age: Option<i32>) -> Self {
        Self {
            start_age: start_age.unwrap_or(0) as u8,
            end_age: end_age.map_or(u8::MAX, |age| age as u8),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Kind {
    /// The member's allowance, with any guarantee or DROP of its form.
    Own,
    /// All that is paid for a life allowance of 1, if it is taken in its form when it starts.
    Elected(Partner),
    /// With whether it rises with the member's allowance.
    Reversion(Partner, bool),
    /// To the member, once the spouse has died.
    PopUp(Partner),
    /// To the spouse of someone who has died in service. It rises with active members' pay until
    /// the member would have reached the age given.
    Widowed(Partner, u8),
    DeathOfPay,
    DeathInDollars,
    /// A cash refund on death in this many first years of payment: the account, and then the
    /// payments that are taken off it.
    Account(u8),
    Returned(u8),
    /// What a DROP account holds now.
    DropBalance,
    LumpSum,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Part {
    pub kind: Kind,
    pub term: Term,
    /// Its form of payment's position in the model.
    pub form: Option<u8>,
    /// The years for which it has been paid, as far as they matter.
    pub served: u8,
    pub rise: Rise,
}

impl Part {
    pub fn new(kind: Kind, term: Term) -> Self {
        Self { kind, term, form: None, served: 0, rise: Rise::Usual }
    }

    /// An allowance that starts at once, under a form of payment.
    pub fn for_life(form: u8) -> Self {
        Self { form: Some(form), ..Self::new(Kind::Own, Term::FOR_LIFE) }
    }

    pub fn is_death_benefit(self) -> bool {
        matches!(self.kind, Kind::DeathOfPay | Kind::DeathInDollars)
    }

    /// The two parts of a cash refund, for an account of `years` of payments. A death is at mid-year.
    pub fn cash_refund(years: f64) -> Option<[Kind; 2]> {
        let years = (years - 0.5).ceil() as u8;
        (years > 0).then_some([Kind::Account(years), Kind::Returned(years)])
    }
}

/// Someone who draws a part, or whose spouse does, from the day on which they come to it.
#[derive(Clone, Copy)]
pub(super) struct Claimant<'m> {
    pub model: &'m Model<'m>,
    pub group: &'m Group<'m>,
    pub sex: Sex,
    /// On the valuation date, which fixes the calendar year of each rate.
    pub age_now: i32,
    pub age: i32,
    /// How many years below a table's first age take its first rate.
    pub grace: i32,
}

impl Claimant<'_> {
    fn years_to(&self, age: u8) -> usize {
        (i32::from(age) - self.age).max(0) as usize
    }

    /// Their tables before the allowance starts, and after.
    fn tables(&self, term: Term) -> Result<[&LifeTable<'_>; 2], String> {
        let (table, start) = (self.group.table(self.sex)?, self.age.max(term.start_age.into()));
        let early =
            if start > self.age { self.group.early_table(self.model, self.sex)? } else { None };
        early.unwrap_or(table).reaches("age", self.age, self.grace)?;
        if let Some(early) = early {
            early.runs_to(start - 1)?;
            table.reaches("the starting age", start, 0)?;
        }
        Ok([early.unwrap_or(table), table])
    }

    /// Refuses a pensioner's part if one of its lives has no table, or is too young for it.
    pub fn check(&self, part: Part) -> Result<(), String> {
        self.tables(part.term)?;
        let (partner, age) = match part.kind {
            Kind::Reversion(partner, _) | Kind::PopUp(partner) => (partner, self.age),
            Kind::Elected(partner)
                if self.form(part).is_some_and(|it| it.survivor_share() > 0.0) =>
            {
                (partner, self.age.max(part.term.start_age.into()))
            }
            _ => return Ok(()),
        };
        self.group.spouse_table(partner.sex)?.reaches(
            "the spouse's age",
            age + i32::from(partner.older_by),
            0,
        )
    }

    /// Their own life.
    pub fn life(&self, term: Term) -> Result<Survival, String> {
        let [before, after] = self.tables(term)?.map(|table| table.cohort(self.age_now));
        let start = i32::from(term.start_age);
        let rate = |age: i32| (if age < start { before } else { after })[age as usize];
        Ok(Survival::of((self.age..=MAX_AGE).map(rate)))
    }

    /// The life of a spouse who is alive in `from` years.
    fn spouse(&self, table: &LifeTable, partner: Partner, from: usize) -> Result<Survival, String> {
        let older_by = i32::from(partner.older_by);
        let age = self.age + from as i32 + older_by;
        table.reaches("the spouse's age", age, self.grace)?;
        let rates = table.cohort(self.age_now + older_by).iter().skip(age.max(0) as usize);
        Ok(Survival::of(std::iter::repeat_n(0.0, from).chain(rates.copied())))
    }

    fn partner(&self, partner: Partner, from: usize) -> Result<Survival, String> {
        self.spouse(self.group.spouse_table(partner.sex)?, partner, from)
    }

    fn form(&self, part: Part) -> Option<&Form> {
        part.form.map(|form| self.model.form(form))
    }

    fn schedule(&self, part: Part) -> Schedule {
        let (start, served) = (self.years_to(part.term.start_age), i32::from(part.served));
        let certain = self.form(part).map_or(0, |form| (form.certain.0 - served).max(0) as usize);
        let end = match part.term.end_age {
            _ if self.form(part).is_some_and(|form| form.certain_only) => start + certain,
            u8::MAX => Schedule::FOR_LIFE,
            age => self.years_to(age),
        };
        Schedule {
            start,
            end,
            certain_until: start + certain,
            at_end: self.model.assumptions.conventions.paid_at_end(),
            index: self.group.increases.index(part.rise, self.age, start, served),
        }
    }

    /// The years to the end of its DROP, with the share credited and the interest.
    fn drop(&self, part: Part) -> Option<(usize, f64, f64)> {
        let drop = self.form(part)?.drop?;
        let left = usize::try_from(drop.years.0 - i32::from(part.served)).ok()?;
        let credit = drop.credit.map_or(1.0, |share| share.float);
        Some((self.years_to(part.term.start_age) + left, credit, drop.interest.float))
    }

    fn own(&self, life: &Survival, part: Part) -> Flow {
        let flow = Flow::annuity(life, self.schedule(part));
        match self.drop(part) {
            Some((until, credit, interest)) => flow.banked(until, credit, interest),
            None => flow,
        }
    }

    /// What a form pays for each 1 of the reduced allowance, and for each 1 of the reduction.
    fn elected(&self, part: Part, partner: Partner) -> Result<[Flow; 2], String> {
        let (life, schedule) = (self.life(part.term)?, self.schedule(part));
        let (mut reduced, mut popped) = (self.own(&life, part), Flow::default());
        if let Some(form) = self.form(part).filter(|form| form.survivor_share() > 0.0) {
            let lives = [&life, &self.partner(partner, schedule.start)?];
            let reversion = Flow::reversion(lives, schedule, (schedule.start, true));
            reduced.add(&reversion, form.survivor_share(), 0);
            if form.pop_up {
                popped = Flow::pop_up(lives, schedule);
            }
        }
        Ok([reduced, popped])
    }

    /// What the life allowance is multiplied by under the part's form.
    pub fn factor(&self, part: Part, partner: Partner, discount: f64) -> Result<f64, String> {
        let start_age = self.age.max(part.term.start_age.into());
        if let Some(stated) =
            self.form(part).map_or(Some(1.0), |form| form.stated_factor(start_age))
        {
            return Ok(stated);
        }
        let part = Part { rise: Rise::Usual, ..part };
        let life = self.own(&self.life(part.term)?, Part { form: None, ..part }).value(discount);
        let [reduced, popped] = self.elected(part, partner)?.map(|flow| flow.value(discount));
        Ok(if reduced > popped { (life - popped) / (reduced - popped) } else { 1.0 })
    }

    fn widowed(&self, part: Part, partner: Partner, raised_until: u8) -> Result<Flow, String> {
        let life = self.spouse(self.group.table(partner.sex)?, partner, 0)?;
        let spouse = Self { age: self.age + i32::from(partner.older_by), ..*self };
        let scale = self.model.assumptions.salary.increase.as_ref();
        let fiscal_year = self.model.fiscal_year + self.age - self.age_now;
        let (flow, years) =
            (Flow::annuity(&life, spouse.schedule(part)), self.years_to(raised_until));
        let Some(scale) = scale.filter(|_| years > 0) else { return Ok(flow) };
        Ok(flow.raised(
            |year| if year < years { 1.0 + scale.at(fiscal_year + year as i32) } else { 1.0 },
        ))
    }

    /// The payments expected from the day on which they come to the part.
    pub fn flow(&self, part: Part, discount: f64) -> Result<Flow, String> {
        let (rules, schedule) = (&self.group.rules, self.schedule(part));
        let life = || self.life(part.term);
        let is_covered_early = rules.covered_while_deferred == Some(true);
        let covered_from = if is_covered_early { 0 } else { schedule.start };
        let on_death = |amount: &dyn Fn(i32) -> Option<f64>| {
            let end = self.years_to(part.term.end_age);
            let amount = |year: usize| {
                amount(self.age + year as i32).filter(|_| (covered_from..end).contains(&year))
            };
            life().map(|life| Flow::insurance(&life, |year| amount(year).unwrap_or(0.0)))
        };
        let refunded = |years: u8, amount: fn(f64) -> f64| {
            let paid_for =
                |year: usize| year.checked_sub(schedule.start).filter(|it| *it < years.into());
            let amount = |year| paid_for(year).map_or(0.0, |years| amount(years as f64 + 0.5));
            life().map(|life| Flow::insurance(&life, amount))
        };
        let flow = match part.kind {
            Kind::LumpSum => return Ok(Flow::lump_sum(0)),
            Kind::DropBalance => {
                let (until, _, interest) = self.drop(part).unwrap_or_default();
                return Ok(Flow::lump_sum(until).times((1.0 + interest).powi(until as i32)));
            }
            Kind::Own => self.own(&life()?, part),
            Kind::Elected(partner) => {
                let factor = self.factor(part, partner, discount)?;
                let [reduced, popped] = self.elected(part, partner)?;
                let mut flow = reduced.times(factor);
                flow.add(&popped, (1.0 - factor).max(0.0), 0);
                flow
            }
            Kind::Reversion(partner, follows) => {
                let lives = [&life()?, &self.partner(partner, 0)?];
                Flow::reversion(lives, schedule, (covered_from, follows))
            }
            Kind::PopUp(partner) => Flow::pop_up([&life()?, &self.partner(partner, 0)?], schedule),
            Kind::Widowed(partner, raised_until) => self.widowed(part, partner, raised_until)?,
            Kind::DeathOfPay => {
                on_death(&|age| Some(rules.death_lump_sum_of_pay.as_ref()?.at(age)))?
            }
            Kind::DeathInDollars => on_death(&|age| Some(rules.death_lump_sum.as_ref()?.at(age)))?,
            Kind::Account(years) => refunded(years, |_| 1.0)?,
            Kind::Returned(years) => refunded(years, |paid| -paid)?,
        };
        Ok(flow.times(1.0 + rules.load.unwrap_or_default().float))
    }
}
