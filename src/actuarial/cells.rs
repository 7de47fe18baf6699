//! The cells into which fixed allowances are summed, as whole numbers so that the sums are exact.

use rust_decimal::Decimal;

use super::part::Part;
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
    SpouseOfForm,
    SpouseOfGroup,
    SpouseOfAllowance,
    SpouseOfPay,
    SpouseOfAssumedPay,
    SpouseMinimum,
}

impl Measure {
    /// What the `allowance.*` keys multiply it by.
    pub fn share(self, rules: &Allowance) -> Decimal {
        let shares = match self {
            Self::Cents | Self::Heads | Self::SpouseOfForm | Self::SpouseMinimum => {
                return Decimal::ONE;
            }
            Self::SpouseRecorded => {
                return rules.spouse_recorded_multiple.map_or(Decimal::ONE, |it| it.exact);
            }
            Self::SpouseOfAssumedPay => {
                return Self::SpouseOfPay.share(rules) * Self::AssumedPay.share(rules);
            }
            Self::AssumedPay => rules.assumed_pay,
            Self::SpouseOfGroup => rules.grouped_spouse_share,
            Self::SpouseOfAllowance => rules.spouse_share,
            Self::SpouseOfPay => rules.spouse_share_of_pay,
        };
        shares.unwrap_or_default().exact
    }
}

/// Which of those in a cell it counts for, where their forms of payment are assumed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Portion {
    All,
    InForm,
    InNoForm,
    /// Those whose form leaves the `allowance.*` keys for a spouse in force.
    WithSpouse,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct PensionerCohort {
    pub sex: Sex,
    pub age: u8,
    pub part: Part,
    pub measure: Measure,
    pub portion: Portion,
    /// Counted only for the share who are assumed to be married.
    pub if_married: bool,
}

/// The assumptions that have stood in for what a record lacks.
#[derive(Clone, Copy, Default)]
pub(super) struct Assumed {
    pub marriage: bool,
    pub start_age: bool,
}

impl Assumed {
    pub fn or(self, other: Self) -> Self {
        Self {
            marriage: self.marriage || other.marriage,
            start_age: self.start_age || other.start_age,
        }
    }
}
