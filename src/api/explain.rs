//! Tracing a figure down to its events.

use rust_decimal::Decimal;

use super::builder::setters;
use super::{Ledger, ValueRequest, Valued};
use crate::error::{Error, Result};
use crate::figure::Fig;
use crate::review::{self, EventSource, Shown, Step};

/// Traces a figure through its formula and operands down to the events.
///
/// ```
/// # fn main() -> vested::Result<()> {
/// # let folder = tempfile::tempdir()?;
/// # let mut ledger = vested::Ledger::create(folder.path().join("fund.ledger"))?;
/// # let files = ["plan.toml", "fy2006-2010-summary.csv", "fy2011.csv"];
/// # ledger.append(files.map(|file| format!("fixtures/sprs/{file}")), "")?;
/// use vested::api::{ExplainRequest, ValueRequest};
///
/// let valuation = ValueRequest::new("2011-07-01".parse()?);
/// let explained = ExplainRequest::new("funding.unfunded", valuation).run(&ledger)?;
/// let first = explained.figures().next().unwrap();
/// assert_eq!(first.operands, ["liability.total", "smoothing.value"]);
/// assert!(explained.figures().flat_map(|it| it.sources).any(|it| it.file == "fy2011.csv"));
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct ExplainRequest {
    pub(crate) figure: String,
    pub(crate) valuation: ValueRequest,
    pub(crate) depth: Option<usize>,
}

/// A figure's derivation.
#[non_exhaustive]
pub struct Explained {
    /// The valuation that it is a figure of.
    pub valued: Valued,
    pub(crate) fig: Fig,
    /// As an outline.
    pub(crate) steps: Vec<Step>,
}

/// One figure of a derivation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExplainedFigure<'a> {
    /// Its id.
    pub id: String,
    /// As a report names it.
    pub label: &'a str,
    /// As the JSON gives it; `None` if it cannot be derived.
    pub value: Option<Decimal>,
    /// The fewest formulas between it and the figure explained.
    pub depth: usize,
    /// How it comes about, for people.
    pub formula: String,
    /// The ids of the figures that it is worked out from.
    pub operands: Vec<String>,
    /// The events right under it.
    pub sources: &'a [EventSource],
    pub(crate) step: &'a Step,
}

impl ExplainRequest {
    /// `figure` is an id, such as `funding.unfunded`. If the valuation is of one member, it
    /// stands for their part in that figure.
    pub fn new(figure: impl Into<String>, valuation: ValueRequest) -> Self {
        Self { figure: figure.into(), valuation, depth: None }
    }

    setters! { request;
        /// Stops this many formulas down, instead of going on to the events.
        fn depth(formulas: usize) => request.depth = Some(formulas);
    }

    /// Values the fund, and traces the figure.
    pub fn run(&self, ledger: &Ledger) -> Result<Explained> {
        let valued = self.valuation.run(ledger)?;
        let (valuation, depth) = (&valued.valuation, self.depth.unwrap_or(usize::MAX));
        let fig = match valuation.members_part(&self.figure) {
            Some(part) => part,
            None if self.valuation.member.is_none() || self.figure.starts_with("member.") => {
                valuation.require(&self.figure)?
            }
            None => {
                return Err(Error::refused(format!(
                    "this member has no part of their own in {:?}; try liability.total, or a figure of `vested value --member ID --format csv`",
                    self.figure
                )));
            }
        };
        let steps =
            review::explain(&ledger.history, &valued.fund, &valued.valuation.graph, fig, depth)?;
        Ok(Explained { valued, fig, steps })
    }
}

impl Explained {
    /// The figure itself, and then each that it rests on, once.
    pub fn figures(&self) -> impl Iterator<Item = ExplainedFigure<'_>> {
        let (valuation, mut seen) = (&self.valued.valuation, foldhash::HashSet::default());
        let steps = self
            .steps
            .iter()
            .filter(move |step| step.shown != Shown::Elsewhere && seen.insert(step.fig));
        steps.map(move |step| {
            let operands = review::operands(&valuation.graph, step.fig).into_iter();
            ExplainedFigure {
                id: valuation.id(step.fig),
                label: &valuation.graph[step.fig].label,
                value: valuation.reported(step.fig),
                depth: step.depth,
                formula: review::derivation(valuation, step.fig),
                operands: operands.map(|fig| valuation.id(fig)).collect(),
                sources: &step.sources,
                step,
            }
        })
    }
}
