//! What a census says of one person, or of one grouped cell. Millions are held at once, so a
//! record is 88 bytes and owns no text.

use std::fmt;

use bincode::{Decode, Encode};

use crate::calendar::Date;
use crate::money::Cents;

/// The built-in statuses. Stored by position: new variants go at the end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
pub(crate) enum Status {
    #[default]
    Active,
    /// A member who neither contributes nor earns service, and has no pension fixed yet.
    Inactive,
    Deferred,
    Service,
    OrdinaryDisability,
    AccidentalDisability,
    BeneficiaryOfPensioner,
    BeneficiaryOfActive,
    Child,
}

impl Status {
    pub const ALL: [Self; 9] = [
        Self::Active,
        Self::Inactive,
        Self::Deferred,
        Self::Service,
        Self::OrdinaryDisability,
        Self::AccidentalDisability,
        Self::BeneficiaryOfPensioner,
        Self::BeneficiaryOfActive,
        Self::Child,
    ];

    pub const fn name(self) -> &'static str {
        match self {
            Self::Active => "active",
            Self::Inactive => "inactive",
            Self::Deferred => "deferred",
            Self::Service => "service",
            Self::OrdinaryDisability => "ordinary_disability",
            Self::AccidentalDisability => "accidental_disability",
            Self::BeneficiaryOfPensioner => "beneficiary_of_pensioner",
            Self::BeneficiaryOfActive => "beneficiary_of_active",
            Self::Child => "child",
        }
    }

    pub fn parse(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|status| status.name() == name)
    }

    /// Its annual amount is a salary.
    pub fn is_employed(self) -> bool {
        matches!(self, Self::Active | Self::Inactive)
    }

    pub fn is_disabled(self) -> bool {
        matches!(self, Self::OrdinaryDisability | Self::AccidentalDisability)
    }

    pub fn is_retired(self) -> bool {
        self == Self::Service || self.is_disabled()
    }

    pub fn is_survivor(self) -> bool {
        matches!(self, Self::BeneficiaryOfPensioner | Self::BeneficiaryOfActive | Self::Child)
    }

    pub fn is_in_payment(self) -> bool {
        self.is_retired() || self.is_survivor()
    }
}

/// A status's name as a report heads it.
pub(crate) fn status_label(name: &str) -> String {
    let label = match Status::parse(name) {
        Some(Status::Active) => "Active, contributing",
        Some(Status::Inactive) => "Active, not contributing",
        Some(Status::Deferred) => "Deferred members",
        Some(Status::Service) => "Service retirements",
        Some(Status::OrdinaryDisability) => "Ordinary disability retirements",
        Some(Status::AccidentalDisability) => "Accidental disability retirements",
        Some(Status::BeneficiaryOfPensioner) => "Beneficiaries of pensioners",
        Some(Status::BeneficiaryOfActive) => "Beneficiaries of active members",
        Some(Status::Child) => "Children",
        None => name,
    };
    let mut letters = label.chars().map(|letter| if letter == '_' { ' ' } else { letter });
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// Stored by position: new variants go at the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
pub(crate) enum Sex {
    Male,
    Female,
}

impl Sex {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Male => "male",
            Self::Female => "female",
        }
    }
}

/// An age or a length of service, in ten-thousandths of a year.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Years(pub i32);

impl Years {
    /// To the nearest.
    pub fn months(self) -> i32 {
        Self(self.0 * 12).nearest()
    }

    pub const ONE: i32 = 10_000;

    pub fn between(from: Date, to: Date) -> Self {
        Self(moment(to) - moment(from))
    }

    pub fn completed(self) -> i32 {
        self.0.div_euclid(Self::ONE)
    }

    pub fn nearest(self) -> i32 {
        (self.0 + Self::ONE / 2).div_euclid(Self::ONE)
    }
}

impl fmt::Display for Years {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        rust_decimal::Decimal::new(self.0.into(), 4).normalize().fmt(f)
    }
}

/// A date as ten-thousandths of a year since year 0, on a calendar without leap days, so that
/// anniversaries are whole years apart.
fn moment(date: Date) -> i32 {
    const DAYS_BEFORE: [i32; 12] = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];
    let (year, month, day) = date.parts();
    let day = if month == 2 { day.min(28) } else { day };
    year * Years::ONE + (DAYS_BEFORE[month as usize - 1] + day as i32) * Years::ONE / 365
}

/// Every [`moment`] at which a life or a career can have begun is above this; dates and lengths
/// of service are below it.
const EARLIEST_MOMENT: i32 = 1_000 * Years::ONE;

/// A date that may be unknown, in four bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct MaybeDate(pub(super) i32);

impl MaybeDate {
    pub fn new(date: Option<Date>) -> Self {
        Self(date.map_or(0, |date| date.days_since(Date::MIN)))
    }

    pub fn get(self) -> Option<Date> {
        (self.0 != 0).then(|| Date::MIN.plus_days(self.0))
    }
}

/// An amount, not below zero, that may be unknown, in eight bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct MaybeCents(pub(super) i64);

impl MaybeCents {
    pub fn new(cents: Option<Cents>) -> Self {
        Self(cents.map_or(0, |cents| cents + 1))
    }

    pub fn get(self) -> Option<Cents> {
        (self.0 != 0).then(|| self.0 - 1)
    }
}

/// A birth date, or the moment of birth that a stated age implies, or neither. Either way it
/// stays the same from one census to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Birth(pub(super) i32);

impl Birth {
    pub fn on(date: Date) -> Self {
        Self(MaybeDate::new(Some(date)).0)
    }

    /// Of someone who was exactly `age` on `date`.
    pub fn aged(age: Years, date: Date) -> Self {
        Self(moment(date) - age.0)
    }

    pub fn is_known(self) -> bool {
        self.0 != 0
    }

    /// `None` where the census gave only an age.
    pub fn date(self) -> Option<Date> {
        MaybeDate(self.0).get().filter(|_| self.0 < EARLIEST_MOMENT)
    }

    /// The exact age. Someone born on February 29 is a year older on the 28th, but in a leap
    /// year on the 29th.
    pub fn age_at(self, date: Date) -> Option<Years> {
        let Some(born) = self.date() else {
            return self.is_known().then(|| Years(moment(date) - self.0));
        };
        let age = Years::between(born, date);
        let is_leap_day = |date: Date| (date.month(), date.day()) == (2, 29);
        let is_eve = age.0 % Years::ONE == 0 && is_leap_day(born) && is_leap_day(date.plus_days(1));
        Some(Years(age.0 - i32::from(is_eve)))
    }
}

/// Service that has stopped, or the moment from which it is still being earned, or neither.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Service(pub(super) i32);

impl Service {
    /// `years` on `date`, which go on growing for an active member.
    pub fn new(years: Years, date: Date, status: Status) -> Self {
        Self(if status == Status::Active { moment(date) - years.0 } else { years.0 + 1 })
    }

    pub fn at(self, date: Date) -> Option<Years> {
        match self.0 {
            0 => None,
            start @ EARLIEST_MOMENT.. => Some(Years(moment(date) - start)),
            fixed => Some(Years(fixed - 1)),
        }
    }
}

/// A tier or a form of payment, as numbered by [`super::Labels`] from 1; 0 if none is stated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Code(pub(super) u8);

impl Code {
    /// Its position among the labels' codes.
    pub fn position(self) -> Option<usize> {
        usize::from(self.0).checked_sub(1)
    }
}

/// One person, or `count` people alike. Amounts are the row's totals, not each person's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Member {
    /// Its status, built-in or declared, as numbered by [`super::Labels`].
    pub status: u8,
    pub valued_as: Status,
    pub sex: Option<Sex>,
    pub birth: Birth,
    pub service: Service,
    pub hire_date: MaybeDate,
    pub retirement_date: MaybeDate,
    pub count: u32,
    /// A salary, or an allowance (for a deferred member, the one to come).
    pub annual_amount: Cents,
    pub final_pay: MaybeCents,
    /// The member's own contributions, with any interest credited.
    pub contributions: MaybeCents,
    pub vested: Option<bool>,
    /// `Some(false)` where the census says that there is no spouse.
    pub married: Option<bool>,
    pub spouse_sex: Option<Sex>,
    pub spouse_birth: Birth,
    /// The yearly allowance that the record holds for the spouse.
    pub spouse_amount: MaybeCents,
    pub tier: Code,
    pub payment_form: Code,
    /// The allowance when it started, which a simple increase is on.
    pub original_amount: MaybeCents,
    /// The allowance if the spouse dies first.
    pub pop_up_amount: MaybeCents,
    pub drop_balance: MaybeCents,
}

impl Member {
    pub fn age_at(&self, date: Date) -> Option<Years> {
        self.birth.age_at(date)
    }

    /// As stated; or else, for an active member, the time since hire.
    pub fn service_at(&self, date: Date) -> Option<Years> {
        let hired = self.hire_date.get().filter(|_| self.valued_as == Status::Active);
        self.service.at(date).or_else(|| hired.map(|hired| Years::between(hired, date)))
    }

    /// Dates of its own that cannot all be true, as the end of a sentence about the person.
    pub fn contradiction(&self) -> Option<String> {
        let (born, hired) = (self.birth.date(), self.hire_date.get());
        let retired = self.retirement_date.get();
        let pairs = [
            ("hired", hired, "birth", born),
            ("retired", retired, "birth", born),
            ("retired", retired, "hire", hired),
        ];
        pairs.into_iter().find_map(|(what, later, cause, earlier)| {
            let (later, earlier) = later.zip(earlier).filter(|(later, earlier)| later < earlier)?;
            Some(format!("would be {what} on {later}, before their {cause} on {earlier}; correct whichever date is wrong"))
        })
    }

    /// Whether the record lists a spouse.
    pub fn has_spouse(&self) -> bool {
        self.married.unwrap_or_else(|| {
            self.spouse_birth.is_known()
                || self.spouse_sex.is_some()
                || self.spouse_amount.get().is_some_and(|cents| cents > 0)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn date(text: &str) -> Date {
        text.parse().unwrap()
    }

    #[test]
    fn a_record_is_88_bytes() {
        assert_eq!(size_of::<Member>(), 88);
    }

    #[test]
    fn a_leap_day_birthday_waits_for_the_leap_day() {
        let age = |on| Birth::on(date("2020-02-29")).age_at(date(on)).unwrap().completed();
        assert_eq!([age("2024-02-28"), age("2024-02-29")], [3, 4]);
        assert_eq!([age("2023-02-27"), age("2023-02-28")], [2, 3]);
    }

    #[test]
    fn age_and_service_a_year_on_are_the_same_record() {
        let (first, second) = (date("2011-06-30"), date("2012-06-30"));
        assert_eq!(Birth::aged(Years(650_000), first), Birth::aged(Years(660_000), second));
        let earned = |status| Service::new(Years(102_500), first, status).at(second);
        assert_eq!(earned(Status::Active), Some(Years(112_500)));
        assert_eq!(earned(Status::Inactive), Some(Years(102_500)));
    }
}
