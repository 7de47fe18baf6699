//! A set of money events, by what they share.

use super::Kind;
use crate::calendar::Date;

/// The events under one input of a valuation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Selection {
    pub kind: Kind,
    /// The days on which they count.
    pub from: Date,
    pub to: Date,
    /// Exactly this category's slug.
    pub category: String,
    pub fiscal_year: i32,
}
