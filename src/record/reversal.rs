//! What is to be undone, and what takes its place.

use super::AppendOptions;
use crate::calendar::Date;
use crate::history::Target;
use crate::import::Input;
use crate::money::Cents;

pub(crate) enum Replacement<'a> {
    Nothing,
    /// The one reversed event again, with this amount.
    Amount(Cents),
    /// Whatever is new in these files.
    Files(&'a [Input], &'a AppendOptions),
}

pub(crate) struct Reversal<'a> {
    pub target: Target,
    pub reason: &'a str,
    /// When it takes effect, if not on each original's own date.
    pub date: Option<Date>,
    pub replacement: Replacement<'a>,
}
