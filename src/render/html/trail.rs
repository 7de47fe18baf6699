//! What the page's script shows of a figure: its formula and operands, or the events under it.

use std::collections::BTreeMap;

use foldhash::HashMap;
use serde::Serialize;

use crate::api::Valued;
use crate::event::Selection;
use crate::figure::{Derivation, Expr, Fig};
use crate::money;
use crate::render::provenance::{Events, capitalised, setter};
use crate::valuation::Valuation;

/// The lines of events that the page carries for each input of the last two years, and of earlier
/// ones. So its size depends on the fund's categories and years, not on its events.
const RECENT_LINES: usize = 12;
const EARLIER_LINES: usize = 3;

#[derive(Default, Serialize)]
pub(super) struct Step {
    id: String,
    label: String,
    /// Empty for this year's figures.
    #[serde(skip_serializing_if = "String::is_empty")]
    year: String,
    value: String,
    /// With `(1)` for the first operand.
    #[serde(skip_serializing_if = "String::is_empty")]
    formula: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    operands: Vec<Fig>,
    #[serde(skip_serializing_if = "String::is_empty")]
    note: String,
    /// How many events it sums.
    #[serde(skip_serializing_if = "Option::is_none")]
    count: Option<i64>,
    /// Each line's name, place and amount.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    events: Vec<[String; 3]>,
    #[serde(skip_serializing_if = "String::is_empty")]
    command: String,
}

/// A step for each figure shown, and for all that those stand on.
pub(super) fn trail(
    valuation: &Valuation,
    valued: &Valued,
    mut pending: Vec<Fig>,
) -> BTreeMap<Fig, Step> {
    let mut steps = BTreeMap::new();
    while let Some(fig) = pending.pop() {
        steps.entry(fig).or_insert_with(|| {
            let step = step(valuation, valued, fig);
            pending.extend(&step.operands);
            step
        });
    }
    steps
}

fn step(valuation: &Valuation, valued: &Valued, fig: Fig) -> Step {
    let (figure, fund) = (&valuation.graph[fig], &valued.fund);
    let mut step = Step { value: "n/a".into(), ..Step::default() };
    if fig == Fig::NONE {
        return Step { label: "Nothing recorded".into(), ..step };
    }
    (step.id, step.label) = (valuation.id(fig), figure.label.clone());
    if figure.year != valuation.year {
        step.year = format!("Fiscal {}", figure.year);
    }
    match &figure.value {
        Ok(value) => step.value = figure.unit.shown(*value),
        Err(absent) => return Step { note: format!("{}.", capitalised(&absent.reason)), ..step },
    }
    let most = if valuation.year - figure.year < 2 { RECENT_LINES } else { EARLIER_LINES };
    let mut list = |selection: &Selection| {
        let events = Events::under(fund, selection, most);
        let amount = |cents| money::amount(money::dollars(cents));
        let lines = events.runs.iter().map(|run| [run.name(), run.place(), amount(run.cents)]);
        let rest = events.rest.map(|(count, cents)| {
            [money::counted(count, "more event"), "In other files".into(), amount(cents)]
        });
        if valued.personal.itemized.contains(&fig) {
            step.note = "Its events are not listed here, as some are one or two people's.".into();
        } else {
            step.events = lines.chain(rest).collect();
        }
        (step.count, step.command) = (Some(events.count), events.command);
    };
    match &figure.derivation {
        Derivation::Formula(expr) => {
            step.operands = expr.operands();
            let numbers: HashMap<Fig, usize> = step.operands.iter().copied().zip(1..).collect();
            step.formula = expr.written(&|operand| format!("({})", numbers[&operand]));
            if matches!(expr, Expr::Round(_)) {
                step.note = "Rounded to whole dollars.".into();
            }
        }
        Derivation::Events(selection) => list(selection),
        Derivation::WeightedEvents(selection) => {
            list(selection);
            step.count = None;
            step.note =
                "Each event counts for the part of the year that is left after its date.".into();
        }
        Derivation::Assumption { key, event } => {
            let basis = fund.bases().into_iter().find(|basis| basis.id == *event);
            let place = basis.map(|basis| {
                let file = fund.source_name(event.commit, basis.source);
                format!("Effective {}, {file}", basis.value.effective)
            });
            step.events =
                vec![[setter(fund, *event), place.unwrap_or_default(), step.value.clone()]];
            step.note = format!("An assumption: the basis sets {key}.");
            if event.commit <= fund.commit {
                step.command = format!("vested events --id {event}");
            }
        }
        Derivation::Described(sentence) => step.note.clone_from(sentence),
    }
    step
}
