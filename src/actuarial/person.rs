//! A member, or a group of like members, as the calculations see them.

use crate::calendar::Date;
use crate::money::Cents;
use crate::plan::Sex;

/// What a status means for a valuation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Role {
    #[default]
    Active,
    /// No longer contributing, and valued as leaving now.
    Inactive,
    Deferred,
    Retired,
    Disabled,
    Beneficiary,
    Child,
}

impl Role {
    /// The names under which settings are looked for after the status's own, narrowest first.
    pub(super) fn groups(self) -> &'static [&'static str] {
        match self {
            Self::Active | Self::Inactive => &["default"],
            Self::Deferred => &["deferred", "pensioner", "default"],
            Self::Retired => &["service", "pensioner", "default"],
            Self::Disabled => &["disability", "pensioner", "default"],
            Self::Beneficiary => &["beneficiary", "default"],
            Self::Child => &["child", "default"],
        }
    }

    /// Whether the amount on record is pay, and not an allowance.
    pub fn earns_pay(self) -> bool {
        matches!(self, Self::Active | Self::Inactive)
    }

    pub fn is_survivor(self) -> bool {
        matches!(self, Self::Beneficiary | Self::Child)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Spouse {
    pub married: Option<bool>,
    pub sex: Option<Sex>,
    pub age: Option<i32>,
    /// The survivor's allowance on record.
    pub amount: Option<Cents>,
}

/// One row of a census on the valuation date. Amounts are totals over `count` people.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Person<'a> {
    pub status: &'a str,
    /// The built-in status that it is valued as.
    pub like: &'a str,
    /// A cell of a grouped census, which has no records of spouses.
    pub grouped: bool,
    pub role: Role,
    pub sex: Option<Sex>,
    pub age: Option<i32>,
    pub count: u32,
    /// The yearly allowance, or pay.
    pub amount: Cents,
    pub service_months: Option<i32>,
    pub hired: Option<Date>,
    pub vested: Option<bool>,
    pub contributions: Option<Cents>,
    pub final_pay: Option<Cents>,
    pub spouse: Spouse,
    /// The positions in the model of the tier and the form of payment that the census names.
    pub tier: Option<u8>,
    pub form: Option<u8>,
    /// Since retirement, to the nearest year.
    pub years_paid: Option<i32>,
    /// The allowance when it started.
    pub original_amount: Option<Cents>,
    /// The allowance if the spouse dies first.
    pub pop_up_amount: Option<Cents>,
    pub drop_balance: Option<Cents>,
}
