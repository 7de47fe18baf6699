//! The members' side of a projection: what is paid to them and by them, and what is owed to them.
//! None of it depends on assets, so it is worked out once for every run.

mod census;
mod entrants;
mod outlook;
mod streams;
mod trend;

pub(super) use outlook::{End, Members, MembersYear};
pub(super) use streams::certify_where_missing;

use super::scenario::{Benefits, Scenario};
use super::start::Start;
use crate::error::Result;

pub(super) fn project(start: &Start<'_>, scenario: &Scenario) -> Result<Members> {
    let growth = scenario.payroll_growth;
    match &scenario.benefits {
        Benefits::Census(entrants) => census::project(start, growth, entrants.as_deref()),
        Benefits::Trend(benefit_growth) => trend::project(start, growth, *benefit_growth),
        Benefits::Streams(streams) => streams::project(start, streams),
    }
}
