//! Benefit payments held against the census: to people who are unknown or dead, or out of line
//! with their allowance.
//!
//! The payments between two snapshots are summed by person and month, and compared with the least
//! and the greatest allowance that the census gives the person in that time.

use std::collections::BTreeMap;

use super::{Cause, Census, Standing, Timeline};
use crate::calendar::Date;
use crate::error::Result;
use crate::event::{Entry, Form, Member};
use crate::money::{self, Cents};

/// How far a payment may be from the allowance, in percent: an increase may be paid before a
/// census shows it.
const TOLERANCE_PCT: i128 = 10;
/// Categories with one of these words are not payments of an allowance.
const LUMP_SUM_WORDS: [&str; 5] = ["lump", "death", "retro", "arrear", "insurance"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Doubt {
    Unknown,
    Dead,
    NotAMember,
    NotInPayment,
    OutOfLine,
}

/// The doubtful payments of one kind to one person.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Flag {
    pub member: String,
    pub doubt: Doubt,
    /// The first and last day on which one was made.
    pub dates: (Date, Date),
    pub payments: u64,
    pub cents: i128,
    pub message: String,
}

impl Doubt {
    pub fn name(self) -> &'static str {
        match self {
            Self::Unknown => "unknown_member",
            Self::Dead => "paid_after_death",
            Self::NotAMember => "not_a_member",
            Self::NotInPayment => "not_in_payment",
            Self::OutOfLine => "out_of_line",
        }
    }
}

/// Gives the visitor every benefit payment that stands and is dated in a range.
pub(crate) type Payments<'a> = dyn FnMut(Date, Date, &mut dyn FnMut(&Entry<'_>)) -> Result<()> + 'a;

/// What one person was paid in one month.
#[derive(Clone, Copy, Default)]
struct Paid {
    cents: Cents,
    payments: u16,
    day: u8,
}

/// Twelve of [`Paid`] without padding: the sums, then each month's number of payments and day.
type PaidYear = ([Cents; 12], [(u8, u8); 12]);

/// The least and greatest allowance; the first is the greater while there is none.
#[derive(Clone, Copy)]
struct Allowance(Cents, Cents);

impl Allowance {
    const NONE: Self = Self(Cents::MAX, Cents::MIN);

    fn widen(allowances: &mut Vec<Self>, person: usize, member: &Member) {
        allowances.resize(allowances.len().max(person + 1), Self::NONE);
        if member.valued_as.is_in_payment() {
            let Self(least, most) = allowances[person];
            allowances[person] =
                Self(least.min(member.annual_amount), most.max(member.annual_amount));
        }
    }

    /// Whether `cents` is about `parts` of a year's `whole`, or less if `may_be_short`.
    fn fits(self, cents: Cents, (parts, whole): (i32, i32), may_be_short: bool) -> bool {
        let due =
            |allowance: Cents, percent: i128| i128::from(allowance) * i128::from(parts) * percent;
        let paid = i128::from(cents) * i128::from(whole) * 100;
        paid <= due(self.1, 100 + TOLERANCE_PCT)
            && (may_be_short || paid >= due(self.0, 100 - TOLERANCE_PCT))
    }
}

fn month_number(date: Date) -> i32 {
    let (year, month, _) = date.parts();
    year * 12 + month as i32 - 1
}

struct Review<'a> {
    timeline: Timeline<'a>,
    allowances: Vec<Allowance>,
    /// By person: the months in which their allowance began, and in which they were last paid; 0 if unknown.
    began: Vec<i32>,
    last_paid: Vec<i32>,
    flags: BTreeMap<(String, Doubt), Flag>,
}

impl<'a> Census<'a> {
    /// The doubtful payments from the fiscal year in which the census first names persons, to `last`.
    pub fn review_payments(&self, last: Date, payments: &mut Payments<'_>) -> Result<Vec<Flag>> {
        let (fund, calendar) = (self.fund, self.fund.calendar());
        let naming = fund
            .census_blocks()
            .filter(|block| matches!(block.span.form, Form::Snapshot { .. } | Form::Changes));
        let Some(first) = naming.map(|block| calendar.close_of(block.span.dates.0)).min() else {
            return Ok(Vec::new());
        };
        let mut review = Review {
            timeline: Timeline::new(*self),
            allowances: Vec::new(),
            began: Vec::new(),
            last_paid: Vec::new(),
            flags: BTreeMap::new(),
        };
        let snapshots: Vec<Date> =
            fund.snapshots().iter().map(|snapshot| calendar.close_of(snapshot.id.date)).collect();
        let mut from = calendar.start(calendar.year_of(first));
        review.timeline.advance(from.plus_days(-1), &mut |_| ())?;
        while from <= last {
            let next_snapshot = snapshots.iter().copied().find(|&date| date >= from);
            let to = next_snapshot.unwrap_or_else(|| calendar.end(calendar.year_of(from)));
            let was_grouped = !review.timeline.cells.is_empty();
            review.advance(fund.census_cut(to))?;
            // With grouped rows in force, someone not named may well be a member.
            let names_all =
                review.timeline.cells.is_empty() && !(was_grouped && next_snapshot.is_some());
            while from <= to {
                let (year, month, _) = from.parts();
                let until = Date::clamped(year + 1, month, 1).plus_days(-1).min(to);
                review.read(from, until, names_all, payments)?;
                from = until.plus_days(1);
            }
        }
        let mut flags: Vec<Flag> = review.flags.into_values().collect();
        flags.sort_by_key(|flag| (flag.doubt, flag.dates.0));
        Ok(flags)
    }
}

impl Review<'_> {
    fn advance(&mut self, cut: Date) -> Result<()> {
        let Self { timeline, allowances, began, .. } = self;
        allowances.clear();
        for (key, member) in timeline.current() {
            key.person()
                .into_iter()
                .for_each(|person| Allowance::widen(allowances, person, member));
        }
        timeline.advance(cut, &mut |step| {
            let Some((person, member)) = step.key.person().zip(step.after) else { return };
            Allowance::widen(allowances, person, member);
            if step.cause != Cause::Unitemised
                && member.valued_as.is_in_payment()
                && !step.before.is_some_and(|before| before.valued_as.is_in_payment())
            {
                began.resize(began.len().max(person + 1), 0);
                began[person] = month_number(step.date);
            }
        })?;
        let people = timeline.members.len();
        allowances.resize(people, Allowance::NONE);
        began.resize(people, 0);
        self.last_paid.resize(people, 0);
        Ok(())
    }

    /// Reviews the payments of at most twelve calendar months.
    fn read(
        &mut self,
        from: Date,
        to: Date,
        names_all: bool,
        payments: &mut Payments<'_>,
    ) -> Result<()> {
        let first_month = month_number(from);
        // By person, their place in `paid` counted from 1: only those paid take up room.
        let mut places = vec![0u32; self.timeline.members.len()];
        let mut paid: Vec<PaidYear> = Vec::new();
        let mut category = (String::new(), false);
        payments(from, to, &mut |entry| {
            if entry.member.is_empty() {
                return;
            }
            let person = self.timeline.names.ids.find_next(entry.member);
            let Some(person) =
                person.filter(|&person| self.timeline.standings[person] != Standing::Unknown)
            else {
                if names_all && entry.cents > 0 {
                    flag(
                        &mut self.flags,
                        entry.member,
                        Doubt::Unknown,
                        entry.date,
                        (1, entry.cents),
                        || "is not in the census".into(),
                    );
                }
                return;
            };
            if category.0 != entry.category {
                let lower = entry.category.to_lowercase();
                category =
                    (entry.category.into(), LUMP_SUM_WORDS.iter().any(|word| lower.contains(word)));
            }
            if !category.1 {
                if places[person] == 0 {
                    paid.push(Default::default());
                    places[person] = paid.len() as u32;
                }
                let (sums, counts) = &mut paid[places[person] as usize - 1];
                let month = (month_number(entry.date) - first_month) as usize;
                sums[month] = sums[month].saturating_add(entry.cents);
                counts[month] = (counts[month].0.saturating_add(1), entry.date.day() as u8);
            }
        })?;
        for (person, place) in places.into_iter().enumerate().filter(|(_, place)| *place > 0) {
            let (sums, counts) = paid[place as usize - 1];
            let months = std::array::from_fn(|at| Paid {
                cents: sums[at],
                payments: counts[at].0.into(),
                day: counts[at].1,
            });
            self.judge(person, first_month, &months);
        }
        Ok(())
    }

    fn judge(&mut self, person: usize, first_month: i32, months: &[Paid; 12]) {
        let paid = || (first_month..).zip(months).filter(|(_, paid)| paid.cents > 0);
        for (month, &Paid { cents, payments, day }) in paid() {
            let previous = std::mem::replace(&mut self.last_paid[person], month);
            let next = paid().map(|(later, _)| later).find(|&later| later > month);
            if let Some((doubt, message)) =
                self.doubt(person, (previous, month, next), cents, payments)
            {
                let date = Date::clamped(
                    month.div_euclid(12),
                    month.rem_euclid(12) as u32 + 1,
                    day.into(),
                );
                flag(
                    &mut self.flags,
                    self.timeline.names.ids.get(person),
                    doubt,
                    date,
                    (payments.into(), cents),
                    || message,
                );
            }
        }
    }

    fn doubt(
        &self,
        person: usize,
        (previous, month, next): (i32, i32, Option<i32>),
        cents: Cents,
        payments: u16,
    ) -> Option<(Doubt, String)> {
        let (standing, allowance) = (self.timeline.standings[person], self.allowances[person]);
        let exit = self.timeline.exit(person).map(|exit| exit.date);
        if let Some(since) = exit.filter(|&since| month > month_number(since)) {
            return Some(match standing {
                Standing::Dead => (Doubt::Dead, format!("died on {since}")),
                Standing::Left => (Doubt::NotAMember, format!("left on {since}")),
                _ => (Doubt::NotAMember, format!("has been missing from the census since {since}")),
            });
        }
        if allowance.0 > allowance.1 {
            let status = self.timeline.names.labels.status_name(&self.timeline.members[person]);
            let has_none = standing != Standing::Grouped && !status.is_empty();
            return has_none.then(|| {
                (Doubt::NotInPayment, format!("is {status}, and has no allowance in payment"))
            });
        }
        // A payment may be for the months since the last one, or until the next.
        let since_last = (previous > 0).then_some(month - previous);
        let until_next = next.map(|next| next - month);
        let is_only = since_last.is_none() && until_next.is_none();
        let spans = [
            Some(1),
            since_last,
            until_next.filter(|_| since_last.is_none()),
            is_only.then_some(12),
        ];
        let retired = self.timeline.members[person].retirement_date.get().map(month_number);
        let began = retired
            .or(Some(self.began[person]))
            .filter(|began| month - began < 12 && since_last.is_none());
        // A first payment may be for part of a month, or for all the months since it fell due.
        let may_be_short =
            began.is_some() || exit.is_some_and(|since| month == month_number(since));
        let since_retirement = began.map(|began| (month - began + 1).max(1));
        let monthly = spans
            .into_iter()
            .chain([since_retirement])
            .flatten()
            .map(|months| (months.min(12), 12));
        let weekly =
            [26, 52].into_iter().filter(|_| payments > 1).map(|whole| (payments.into(), whole));
        if monthly.chain(weekly).any(|share| allowance.fits(cents, share, may_be_short)) {
            return None;
        }
        let shown = |cents: Cents| money::amount(money::dollars(cents));
        let due = money::amount(money::round(
            money::dollars(allowance.1) / rust_decimal::Decimal::from(12),
            2,
        ));
        Some((
            Doubt::OutOfLine,
            format!(
                "was paid {} in a month, against an allowance of {} a year, or {due} a month",
                shown(cents),
                shown(allowance.1)
            ),
        ))
    }
}

fn flag(
    flags: &mut BTreeMap<(String, Doubt), Flag>,
    member: &str,
    doubt: Doubt,
    date: Date,
    (payments, cents): (u64, Cents),
    message: impl FnOnce() -> String,
) {
    let new = || Flag {
        member: member.into(),
        doubt,
        dates: (date, date),
        payments: 0,
        cents: 0,
        message: message(),
    };
    let flag = flags.entry((member.into(), doubt)).or_insert_with(new);
    flag.dates = (flag.dates.0.min(date), flag.dates.1.max(date));
    flag.payments += payments;
    flag.cents += i128::from(cents);
}
