//! Interest, mortality, annuities and cost methods, as pure functions.
//!
//! A [`Model`] is a basis made ready for one date. People are added to a [`Aggregator`], which sums them
//! exactly into cells, and the cells are valued in a fixed order. So the result depends on neither
//! the order of the rows nor the number of threads.

mod active;
mod aggregate;
mod annuity;
mod career;
mod cells;
mod claims;
mod decrements;
mod exits;
mod experience;
mod group;
mod increase;
mod model;
mod mortality;
mod part;
mod pension;
mod pensioner;
mod person;
mod reach;
mod results;
mod retirement;
mod run;
mod test_life;
#[cfg(test)]
mod tests;
mod units;
mod unvalued;
mod walk;

pub(crate) use aggregate::Aggregator;
pub(crate) use experience::{Comparison, MemberOutcome, Source};
pub(crate) use model::Model;
pub(crate) use person::{Person, Role, Spouse};
pub(crate) use results::{FutureYear, Liabilities};
pub(crate) use run::{FirstYear, Run};
pub(crate) use test_life::{Exit, TestLife};
pub(crate) use unvalued::Unvalued;
