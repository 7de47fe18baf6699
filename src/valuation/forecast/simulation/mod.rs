//! Many paths of returns through the one model. Floats stand for money here, and nowhere else.

mod layout;
mod model;
mod paths;
mod percentiles;
#[cfg(test)]
mod properties;
mod returns;

pub(crate) use layout::simulated;

use super::report::Report;
use super::run::{Course, Setting};
use super::scenario::Paths;
use crate::error::Result;
use crate::progress::Observer;

pub(super) fn add(
    report: &mut Report<'_>,
    (setting, course): (&Setting, Course<'_>),
    paths: &Paths,
    observer: &Observer,
) -> Result<()> {
    let model = model::Model::of(setting, course)?;
    let returns = returns::Returns::new(paths, &model.central_returns());
    let outcome = paths::simulate(&model.program, &returns, model.years(), observer)?;
    layout::add(report, &model, paths, &outcome);
    Ok(())
}
