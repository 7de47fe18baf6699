//! A plan file's keys, and a basis read through them.
//!
//! Each key is declared once, in `keys/`. Parsing, validation, `vested keys`, the manual's tables
//! and the report's labels all come from that declaration.

mod assumptions;
mod basis;
mod choices;
pub(crate) mod ids;
mod key;
pub(crate) mod keys;
mod mortality;
mod number;
pub(crate) mod rules;
pub(crate) mod setting;
mod spelling;
mod tiers;
mod validate;
mod value_type;

pub(crate) use assumptions::Assumptions;
pub(crate) use basis::{Basis, no_interest};
pub(crate) use choices::{
    AgeRule, AmortizationMethod, AssetMethod, AtFloor, CensusPay, ContributionForm, CostMethod,
    ExpectedOn, Overpayment, PartYear, PaymentTiming, Period, Sex, Standard, Timing,
};
pub(crate) use key::{Key, Section};
pub(crate) use mortality::{Improvement, Mortality};
pub(crate) use number::{Age, ByYear, MAX_AGE, Share};
pub(crate) use rules::{Band, Benefit, Cause, Decrement, Interpolation, Pays};
pub(crate) use spelling::encoding_named;
pub use spelling::{DateOrder, DecimalMark};
pub(crate) use tiers::{Tier, Tiers};
