//! The ids by which code names figures, so that a slip does not compile. Their spelling is public.

mod catalog;
mod fixed;
mod tables;

pub(crate) use catalog::{is_reserved, known_ids, span};
pub(crate) use fixed::Id;
pub(crate) use tables::{
    Appropriations, AssetClass, Contributions, Deaths, Deferral, Depletion, EMPLOYED, Employer,
    Expected, HIGHER, Headcount, History, IN_PAYMENT, LOWER, Layer, MarketReturn, NetChange,
    NewDeferral, Npo, Payoff, Progress, Projected, Schedule, Sensitivity, TOTAL, Table,
};

use crate::event::Kind;
use crate::figure::FigureId;
use crate::plan::key::Key;

/// The year's total of a kind of flow, with its categories under it.
pub(crate) fn flow(kind: Kind) -> FigureId {
    FigureId::spelled("flow").child(kind)
}

/// A key's own figure: `basis.` and the key, with `_` for its dots.
pub(crate) fn of_key(key: &Key) -> FigureId {
    FigureId::spelled("basis").child(key.name.replace('.', "_"))
}

/// The same amount as a percentage of payroll, or of what it is compared with.
pub(crate) fn as_percent(id: impl Into<FigureId>) -> FigureId {
    FigureId::spelled(format!("{}_pct", id.into()))
}

/// An amount that is given by category, with a total.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Group {
    Liability,
    NormalCost,
    BenefitsValue,
    Abo,
}

impl Group {
    pub fn total(self) -> Id {
        match self {
            Self::Liability => Id::LiabilityTotal,
            Self::NormalCost => Id::NormalCostTotal,
            Self::BenefitsValue => Id::BenefitsValueTotal,
            Self::Abo => Id::AboTotal,
        }
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Liability => "Actuarial accrued liability",
            Self::NormalCost => "Normal cost",
            Self::BenefitsValue => "Present value of benefits",
            Self::Abo => "Accumulated benefit obligation",
        }
    }

    pub fn category(self, slug: &str) -> FigureId {
        FigureId::from(self).child(slug)
    }
}

impl From<Group> for FigureId {
    fn from(group: Group) -> Self {
        Self::spelled(group.total().name().trim_end_matches(".total"))
    }
}

/// One of several workings of the same figures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    Own,
    /// On last year's assumptions.
    PriorBasis,
    /// What comes straight from the census.
    Computed,
    /// The actuary's, beside a computed one.
    Certified,
    CertifiedOnPriorBasis,
    /// Computed less certified.
    Difference,
    /// Ours, where a plan's formula stands in its place.
    BuiltIn,
}

impl Scope {
    fn prefix(self) -> &'static str {
        match self {
            Self::Own => "",
            Self::PriorBasis => "prior_basis.",
            Self::Computed => "computed.",
            Self::Certified => "certified.",
            Self::CertifiedOnPriorBasis => "certified.prior_basis.",
            Self::Difference => "difference.",
            Self::BuiltIn => "built_in.",
        }
    }

    pub fn of(self, id: impl Into<FigureId>) -> FigureId {
        match self {
            Self::Own => id.into(),
            _ => FigureId::spelled(format!("{}{}", self.prefix(), id.into())),
        }
    }

    /// An id of this scope, as it is outside it.
    pub fn without(self, id: &str) -> Option<FigureId> {
        id.strip_prefix(self.prefix()).map(|rest| FigureId::spelled(rest.to_owned()))
    }

    /// Where the actuary's figures stand beside this scope's.
    pub fn certified(self) -> Self {
        if self == Self::PriorBasis { Self::CertifiedOnPriorBasis } else { Self::Certified }
    }
}
