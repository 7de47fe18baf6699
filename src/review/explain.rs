//! A figure's derivation as an outline, in which each operand is worked out once.

use std::collections::VecDeque;

use foldhash::HashMap;

use super::evidence::{EventSource, Evidence, WHAT_IF};
use crate::error::Result;
use crate::figure::{Derivation, Expr, Fig, FigureGraph};
use crate::history::History;
use crate::replay::Fund;
use crate::valuation::Valuation;

/// Deeper than this, an outline goes on in a section of its own.
const MAX_INDENT: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shown {
    /// With its derivation under it.
    Here,
    /// Under another figure that uses it, or in a later section.
    Elsewhere,
    /// Beyond the depth asked for.
    No,
}

#[derive(Debug)]
pub(crate) struct Step {
    pub fig: Fig,
    /// 0 starts a section.
    pub indent: usize,
    /// The fewest formulas between it and the figure explained.
    pub depth: usize,
    pub shown: Shown,
    /// The events right under it.
    pub sources: Vec<EventSource>,
    /// Where some of those are only totaled: the options with which `vested events` lists them.
    pub listing: Option<String>,
}

impl Step {
    fn new(fig: Fig, indent: usize, depth: usize, shown: Shown) -> Self {
        Self { fig, indent, depth, shown, sources: Vec::new(), listing: None }
    }
}

struct Outline<'a> {
    graph: &'a FigureGraph,
    max_depth: usize,
    /// For each figure in reach, its depth and the user under which it is worked out.
    places: HashMap<Fig, (usize, Fig)>,
    sections: VecDeque<Fig>,
    steps: Vec<Step>,
}

pub(crate) fn operands(graph: &FigureGraph, fig: Fig) -> Vec<Fig> {
    let Derivation::Formula(expr) = &graph[fig].derivation else { return Vec::new() };
    expr.operands().into_iter().filter(|&operand| operand != Fig::NONE).collect()
}

/// Traces a figure of `fund` down to its events, or through `max_depth` formulas.
pub(crate) fn explain(
    history: &History,
    fund: &Fund,
    graph: &FigureGraph,
    root: Fig,
    max_depth: usize,
) -> Result<Vec<Step>> {
    let (mut steps, mut evidence) = (outline(graph, root, max_depth), Evidence::new(history, fund));
    for step in steps.iter_mut().filter(|step| step.shown == Shown::Here) {
        match &graph[step.fig].derivation {
            Derivation::Events(selection) | Derivation::WeightedEvents(selection) => {
                step.sources = evidence.under(selection)?;
                let is_totalled =
                    |source: &EventSource| source.id.is_none() && source.remark != WHAT_IF;
                step.listing =
                    step.sources.iter().any(is_totalled).then(|| fund.listing_options(selection));
            }
            Derivation::Assumption { event, .. } => step.sources.extend(evidence.basis(*event)),
            Derivation::Formula(_) | Derivation::Described(_) => (),
        }
    }
    Ok(steps)
}

/// The figure's own year comes first; what it takes from other years follows in sections.
fn outline(graph: &FigureGraph, root: Fig, max_depth: usize) -> Vec<Step> {
    let mut places = HashMap::from_iter([(root, (0, Fig::NONE))]);
    let mut pending = VecDeque::from([(root, 0)]);
    while let Some((fig, depth)) = pending.pop_front().filter(|(_, depth)| *depth < max_depth) {
        for operand in operands(graph, fig) {
            places.entry(operand).or_insert_with(|| {
                pending.push_back((operand, depth + 1));
                (depth + 1, fig)
            });
        }
    }
    let mut outline =
        Outline { graph, max_depth, places, sections: [root].into(), steps: Vec::new() };
    while let Some(fig) = outline.sections.pop_front() {
        outline.work_out(fig, 0);
    }
    outline.steps
}

impl Outline<'_> {
    fn work_out(&mut self, fig: Fig, indent: usize) {
        let depth = self.places[&fig].0;
        let shown = if depth < self.max_depth { Shown::Here } else { Shown::No };
        self.steps.push(Step::new(fig, indent, depth, shown));
        if shown == Shown::No {
            return;
        }
        for operand in operands(self.graph, fig) {
            let (depth, user) = self.places[&operand];
            let is_open = depth < self.max_depth;
            let waits = is_open
                && !operands(self.graph, operand).is_empty()
                && (self.graph[operand].year != self.graph[fig].year || indent >= MAX_INDENT);
            if user == fig && !waits {
                self.work_out(operand, indent + 1);
                continue;
            }
            if user == fig {
                self.sections.push_back(operand);
            }
            let shown = if is_open { Shown::Elsewhere } else { Shown::No };
            self.steps.push(Step::new(operand, indent + 1, depth, shown));
        }
    }
}

/// How a figure comes about, in terms of other figures' ids.
pub(crate) fn derivation(valuation: &Valuation, fig: Fig) -> String {
    let name = |fig| if fig == Fig::NONE { "n/a".into() } else { valuation.id(fig) };
    match &valuation.graph[fig].derivation {
        Derivation::Formula(expr @ Expr::Round(_)) => {
            format!("{}, to the dollar", expr.written(&name))
        }
        Derivation::Formula(expr) => expr.written(&name),
        Derivation::Events(_) => "the sum of its events".into(),
        Derivation::WeightedEvents(selection) => {
            format!(
                "the sum of its events, each × its days to {} ÷ the days in the year",
                selection.to
            )
        }
        Derivation::Assumption { key, .. } => format!("{key} in the basis"),
        Derivation::Described(sentence) => sentence.clone(),
    }
}
