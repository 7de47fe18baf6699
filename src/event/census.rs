//! Census events, and what a commit's index says of them.

use bincode::{Decode, Encode};

use super::member::Code;
use super::{Birth, Member, Sex, Status};
use crate::calendar::Date;
use crate::money::{self, Cents};

/// What a census event says. Stored by position: new variants go at the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Action {
    /// A row of a grouped snapshot.
    Cell,
    /// A member-level snapshot was taken.
    Snapshot,
    /// A snapshot lists someone whom the one before did not.
    Added,
    /// A snapshot lists someone differently.
    Changed,
    /// A snapshot no longer lists someone.
    Absent,
    Joined,
    Retired,
    Died,
    Left,
    AmountChanged,
    StatusChanged,
    Corrected,
}

impl Action {
    pub const ALL: [Self; 12] = [
        Self::Cell,
        Self::Snapshot,
        Self::Added,
        Self::Changed,
        Self::Absent,
        Self::Joined,
        Self::Retired,
        Self::Died,
        Self::Left,
        Self::AmountChanged,
        Self::StatusChanged,
        Self::Corrected,
    ];

    /// Those that a change file may hold.
    pub fn changes() -> &'static [Self] {
        &Self::ALL[Self::Joined as usize..]
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Cell => "census_cell",
            Self::Snapshot => "census_snapshot",
            Self::Added => "census_added",
            Self::Changed => "census_changed",
            Self::Absent => "census_absent",
            Self::Joined => "joined",
            Self::Retired => "retired",
            Self::Died => "died",
            Self::Left => "left",
            Self::AmountChanged => "amount_changed",
            Self::StatusChanged => "status_changed",
            Self::Corrected => "corrected",
        }
    }
}

/// A census event. In a change, the record holds only what the row stated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CensusEvent<'a> {
    pub date: Date,
    pub action: Action,
    pub id: &'a str,
    pub member: Member,
    /// The user's own name for the movement.
    pub reason: &'a str,
    /// The line of its source file; 0 if it has none.
    pub row: u32,
}

impl Member {
    pub const NO_STATUS: u8 = u8::MAX;
    pub const NO_AMOUNT: Cents = -1;

    /// One person, of whom nothing is stated.
    pub fn blank() -> Self {
        Self {
            status: Self::NO_STATUS,
            annual_amount: Self::NO_AMOUNT,
            count: 1,
            ..Self::default()
        }
    }

    pub fn stated_amount(&self) -> Option<Cents> {
        (self.annual_amount != Self::NO_AMOUNT).then_some(self.annual_amount)
    }

    /// The columns that hold anything, with their values on `date`.
    pub fn columns(&self, date: Date, labels: &Labels) -> Vec<(&'static str, String)> {
        let cents = |cents: Option<Cents>| cents.map(|cents| money::plain(money::dollars(cents)));
        let day = |date: Option<Date>| date.map(|date| date.to_string());
        let sex = |sex: Option<Sex>| sex.map(|sex| sex.name().to_owned());
        let flag = |flag: Option<bool>| flag.map(|flag| if flag { "yes" } else { "no" }.to_owned());
        let age = |birth: Birth| {
            birth.age_at(date).filter(|_| birth.date().is_none()).map(|age| age.to_string())
        };
        let columns = [
            ("status", Some(labels.status_name(self).to_owned()).filter(|name| !name.is_empty())),
            ("count", (self.count != 1).then(|| self.count.to_string())),
            ("annual_amount", cents(self.stated_amount())),
            ("sex", sex(self.sex)),
            ("birth_date", day(self.birth.date())),
            ("age", age(self.birth)),
            ("service", self.service.at(date).map(|years| years.to_string())),
            ("hire_date", day(self.hire_date.get())),
            ("retirement_date", day(self.retirement_date.get())),
            ("final_pay", cents(self.final_pay.get())),
            ("contributions", cents(self.contributions.get())),
            ("vested", flag(self.vested)),
            ("married", flag(self.married)),
            ("spouse_sex", sex(self.spouse_sex)),
            ("spouse_birth_date", day(self.spouse_birth.date())),
            ("spouse_age", age(self.spouse_birth)),
            ("spouse_amount", cents(self.spouse_amount.get())),
            ("tier", labels.code(self.tier).map(str::to_owned)),
            ("payment_form", labels.code(self.payment_form).map(str::to_owned)),
            ("original_amount", cents(self.original_amount.get())),
            ("pop_up_amount", cents(self.pop_up_amount.get())),
            ("drop_balance", cents(self.drop_balance.get())),
        ];
        columns.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
    }
}

/// The names behind records' numbers. The built-in statuses come first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Labels {
    pub(super) statuses: Vec<(String, Status)>,
    /// Tiers and forms of payment, as the census writes them.
    pub(super) codes: Vec<String>,
}

impl Default for Labels {
    fn default() -> Self {
        let statuses = Status::ALL.map(|status| (status.name().to_owned(), status));
        Self { statuses: statuses.into(), codes: Vec::new() }
    }
}

impl Labels {
    /// The most statuses that a fund may have, and the most codes.
    pub const MAX: usize = 250;

    /// Each status's name, and the built-in one that it is valued as.
    pub fn statuses(&self) -> &[(String, Status)] {
        &self.statuses
    }

    pub fn find_status(&self, name: &str) -> Option<(u8, Status)> {
        let place = self.statuses.iter().position(|(known, _)| known == name)?;
        Some((place as u8, self.statuses[place].1))
    }

    /// Adds a status unless its name is known. `None` if there are too many.
    pub fn add_status(&mut self, name: &str, valued_as: Status) -> Option<(u8, Status)> {
        if self.find_status(name).is_none() && self.statuses.len() < Self::MAX {
            self.statuses.push((name.into(), valued_as));
        }
        self.find_status(name)
    }

    pub fn codes(&self) -> &[String] {
        &self.codes
    }

    pub fn code(&self, code: Code) -> Option<&str> {
        self.codes.get(code.position()?).map(String::as_str)
    }

    /// Adds a code unless it is known or empty. `None` if there are too many.
    pub fn add_code(&mut self, text: &str) -> Option<Code> {
        if text.is_empty() {
            return Some(Code::default());
        }
        let position = self.codes.iter().position(|known| known == text).or_else(|| {
            (self.codes.len() < Self::MAX).then(|| self.codes.push(text.into()))?;
            Some(self.codes.len() - 1)
        });
        position.map(|position| Code(position as u8 + 1))
    }

    /// Empty where the record states none.
    pub fn status_name(&self, member: &Member) -> &str {
        self.statuses.get(usize::from(member.status)).map_or("", |(name, _)| name)
    }
}

/// A snapshot's commit and date.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Encode, Decode)]
pub(crate) struct SnapshotId {
    pub commit: u64,
    pub date: Date,
}

/// What a block of census events is part of. Stored by position: new variants go at the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub(crate) enum Form {
    /// Rows of the grouped snapshot of that date.
    Cells(Date),
    /// The one event that starts a member-level snapshot, and the snapshot it is written against.
    Snapshot { date: Date, base: Option<SnapshotId> },
    /// How the member-level snapshot of that date differs from its base, in order of id.
    Differences(Date),
    /// Rows of a change file, in order of date.
    Changes,
}

impl Form {
    pub fn snapshot_date(self) -> Option<Date> {
        match self {
            Self::Cells(date) | Self::Snapshot { date, .. } | Self::Differences(date) => Some(date),
            Self::Changes => None,
        }
    }
}

/// The bounds of a block of census events, by which a search passes over it unread.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub(crate) struct CensusSpan {
    pub form: Form,
    pub dates: (Date, Date),
    /// The least and greatest id, in byte order.
    pub members: Option<(String, String)>,
}

impl CensusSpan {
    pub fn may_hold(&self, id: &str) -> bool {
        self.members.as_ref().is_some_and(|(least, most)| (&**least..=&**most).contains(&id))
    }
}

/// What a commit adds to the number and the annual amount of a status and sex, from `date` on.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub(crate) struct Headcount {
    pub date: Date,
    pub status: String,
    pub valued_as: Status,
    pub sex: Option<Sex>,
    pub count: i64,
    pub cents: i128,
}
