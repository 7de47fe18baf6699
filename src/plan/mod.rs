//! A plan file's keys, and a basis read through them.
//!
//! Each key is declared once, in `keys/`. Parsing, validation, `vested keys`, the manual's tables
//! and the report's labels all come from that declaration.

mod assumptions;
mod base_terms;
mod basis;
mod choices;
mod formulas;
pub(crate) mod ids;
mod key;
pub(crate) mod keys;
mod mortality;
mod number;
pub(crate) mod rules;
pub(crate) mod setting;
mod spelling;
mod tiers;
mod timing;
mod validate;
mod value_type;
mod wording;

pub(crate) use assumptions::Assumptions;
pub(crate) use base_terms::DatedTerms;
pub(crate) use basis::{Basis, no_interest};
pub(crate) use choices::{
    AgeRule, AmortizationCarry, AmortizationMethod, AssetMethod, AtFloor, Carry, CensusPay,
    Compounding, ContributionForm, ContributionsCounted, CostMethod, DayCount, Deferrals,
    Denomination, ExpectedOn, Overpayment, PartYear, Payers, Period, PeriodStart, Remainder, Sex,
    Shares, Standard,
};
pub(crate) use formulas::{Formulas, Reference};
pub(crate) use key::{Key, Nature, Section};
pub(crate) use mortality::{Improvement, Mortality};
pub(crate) use number::{ByYear, MAX_AGE, Share};
pub(crate) use rules::{Band, Benefit, Cause, Decrement, Interpolation, Pays};
pub(crate) use spelling::encoding_named;
pub use spelling::{DateOrder, DecimalMark};
pub(crate) use tiers::{Tier, Tiers};
pub(crate) use timing::{PaymentTiming, Timing};
pub(crate) use wording::{Amendment, Rates, Term};
