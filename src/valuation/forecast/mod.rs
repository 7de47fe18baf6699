//! A look ahead. Each future year's money is formulas over the year before, valued by the same code
//! as recorded money. So there is no second model to disagree with the first, and a simulation is
//! the same graph worked out for other returns.

mod advance;
mod columns;
mod layout;
mod members;
#[cfg(test)]
mod properties;
mod report;
mod run;
mod scenario;
mod simulation;
mod sponsor;
mod start;
mod stress;

use run::{Course, Return, Setting};
pub(crate) use scenario::{Benefits, Draw, Paths, Scenario, Study};
pub use scenario::{Distribution, Sponsor};
pub(crate) use simulation::simulated;
use start::Start;
pub(crate) use stress::{STRESSES, stressed};

use super::computed::Computations;
use super::{DerivedYears, LiabilitySource, Valuation};
use crate::calendar::Date;
use crate::census::Census;
use crate::error::Result;
use crate::event::Kind;
use crate::valuation::ids::{Id, flow};

impl Valuation {
    /// The valuation at `as_of`, with the years that follow it in place of its exhibits.
    pub(crate) fn projection(
        census: Census<'_>,
        as_of: Date,
        source: Option<LiabilitySource>,
        scenario: &Scenario,
    ) -> Result<Self> {
        let start = Self::of(census, as_of, source)?;
        let setting = prepare(census, &start, source, scenario)?;
        let returns: Vec<_> = scenario.returns.iter().copied().map(Return::Given).collect();
        let baseline =
            (scenario.sponsor == Sponsor::Baseline).then(|| setting.run(Course::AS_ASSUMED));
        let baseline = baseline.transpose()?;
        let payments = baseline.as_ref().map(|run| run.payments());
        let (sponsor, held) = (scenario.sponsor, payments.as_deref());
        let course = Course { returns: &returns, sponsor, held, runs_on: false };
        let mut run = setting.run(course)?;
        run.unset.extend(baseline.into_iter().flat_map(|baseline| baseline.unset));
        let mut report = layout::lay_out(&setting, run, scenario);
        match &scenario.study {
            None => (),
            Some(Study::Stress) => stress::add(&mut report, &setting, sponsor)?,
            Some(Study::Simulation(paths)) => {
                simulation::add(&mut report, (&setting, course), paths, &scenario.observer)?;
            }
        }
        Ok(Self {
            projected_to: Some(report.last),
            graph: report.graph,
            exhibits: report.exhibits,
            notices: report.notices.into_iter().chain(start.notices).collect(),
            ..start
        })
    }
}

fn prepare(
    census: Census<'_>,
    valuation: &Valuation,
    source: Option<LiabilitySource>,
    scenario: &Scenario,
) -> Result<Setting> {
    let (first, last) = (valuation.year, start::last_year(valuation, scenario)?);
    start::refuse_later_what_if(census.fund, valuation)?;
    let computations = Computations::of(census, valuation.as_of, source)?;
    let mut fund = census.fund.projected_from(valuation.as_of);
    if let Benefits::Streams(streams) = &scenario.benefits {
        members::certify_where_missing(&mut fund, valuation, streams);
    }
    let graph = &DerivedYears::with_computed(&fund, valuation.as_of, &computations)?.graph;
    start::require(graph, first, Id::FundingContribution)?;
    let bases = (first..=last).map(|year| fund.basis_at(valuation.calendar.end(year)));
    let bases = bases.collect::<Result<Vec<_>>>()?;
    let start = Start { census, graph, year: first, bases: &bases };
    let members = members::project(&start, scenario)?;
    let expenses = scenario.expenses.or(start.figure(flow(Kind::Expense))).unwrap_or_default();
    let held_amounts = Vec::new();
    let mut setting = Setting { fund, computations, first, bases, members, expenses, held_amounts };
    setting.hold_stated_amounts()?;
    Ok(setting)
}
