//! Why active members leave, and what they get when they do.

mod band;
mod benefit;
mod conditions;
mod form;
mod table;

pub(crate) use band::{Band, Merit, Moment, PayTiming, Timing, Timings};
pub(crate) use benefit::{Benefit, Formula, Pays};
pub(crate) use conditions::{
    Cause, Codes, Decrement, Eligibility, Interpolation, Milestone, StartAge,
};
pub(crate) use form::{Elections, Form, IncreaseKind, LIFE};
