//! One member's valuation, year by year, by which an actuary checks the system.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use crate::plan::Decrement;

/// Amounts are those of a census row: of everyone in it, if it is grouped. Nothing is rounded.
#[derive(Default)]
pub(crate) struct TestLife {
    pub tier: Option<String>,
    pub form: Option<String>,
    /// Until everyone has left, for someone who has not.
    pub service: Vec<YearInService>,
    /// By year, decrement and benefit.
    pub exits: BTreeMap<(i32, Decrement, String), Exit>,
    /// The chance of being alive at the start of each year, for someone who has left.
    pub alive: Vec<f64>,
    /// At the start and the end of each year.
    pub payments: Vec<[f64; 2]>,
    /// By category, as in [`super::Liabilities`].
    pub benefits_value: BTreeMap<String, Decimal>,
    pub liability: BTreeMap<String, Decimal>,
    pub normal_cost: BTreeMap<String, Decimal>,
    pub accumulated: Decimal,
    pub term_cost: Decimal,
    /// What takes a year's pay to the start of its year.
    pub pay_discount: f64,
    /// The keys that apply.
    pub keys: Vec<String>,
}

pub(crate) struct YearInService {
    pub service: f64,
    /// For the year, and the member's account at its start, if they stay.
    pub pay: f64,
    pub account: f64,
    /// The chance of being in service at its start, and the chance of each decrement if so.
    pub serving: f64,
    pub rates: [f64; 6],
    pub expected_pay: f64,
    pub normal_cost: f64,
}

/// What leaving in one way at the start of one year brings under one benefit.
#[derive(Clone, Copy, Default)]
pub(crate) struct Exit {
    pub chance: f64,
    /// The yearly allowance or the lump sum, times the share who are paid it.
    pub amount: f64,
    /// The age at which an allowance starts; none for a lump sum.
    pub start_age: Option<i32>,
    /// On that day, with all that goes with it.
    pub value: f64,
}
