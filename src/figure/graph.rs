//! Figures, each with how it is derived from those before it.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use rust_decimal::Decimal;

use super::{Expr, Fig, FigureId, Unit};
use crate::event::{EventId, Selection};

/// Ends the label of a figure that a plan's own formula replaces.
pub(crate) const REPLACED: &str = " (plan's formula)";

const WITHHELD: &str =
    "it is withheld, as it belongs to one or two people or would give their amounts away";

/// Why a figure has no value. Whatever uses the figure inherits it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Absent {
    /// What is missing, and what to add.
    pub reason: Arc<str>,
    /// A gap year or a missing basis: a valuation whose assets need it is refused.
    pub refuses: bool,
}

impl Absent {
    pub fn because(reason: impl Into<Arc<str>>) -> Self {
        Self { reason: reason.into(), refuses: false }
    }

    pub fn refusing(reason: impl Into<Arc<str>>) -> Self {
        Self { reason: reason.into(), refuses: true }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Derivation {
    Formula(Expr),
    /// The sum of these events.
    Events(Selection),
    /// The sum of these events, each times the part of a year from its date to the selection's end.
    WeightedEvents(Selection),
    /// A key of the basis, and the event that set it.
    Assumption {
        key: String,
        event: EventId,
    },
    /// Anything else that is not a formula over figures, described in a sentence.
    Described(String),
}

#[derive(Clone, Debug)]
pub(crate) struct Figure {
    /// The fiscal year of the valuation that it belongs to.
    pub year: i32,
    /// Unique within its year.
    pub id: String,
    pub label: String,
    pub unit: Unit,
    pub value: Result<Decimal, Absent>,
    pub derivation: Derivation,
}

/// Every figure of a valuation and of the earlier years that it stands on.
#[derive(Clone, Debug)]
pub(crate) struct FigureGraph {
    figures: Vec<Figure>,
    ids: HashMap<i32, HashMap<String, Fig>>,
    /// Those for which a plan's own formula stands in place of ours.
    replaced: HashSet<Fig>,
}

impl Default for FigureGraph {
    fn default() -> Self {
        let none = Figure {
            year: 0,
            id: String::new(),
            label: String::new(),
            unit: Unit::Money,
            value: Err(Absent::because("the ledger holds nothing to derive it from")),
            derivation: Derivation::Described(String::new()),
        };
        Self { figures: vec![none], ids: HashMap::default(), replaced: HashSet::default() }
    }
}

impl FigureGraph {
    /// Ids can come from users' categories, so one that is taken gets a suffix.
    pub fn add(&mut self, mut figure: Figure) -> Fig {
        let fig = Fig(self.figures.len() as u32);
        let ids = self.ids.entry(figure.year).or_default();
        while ids.contains_key(&figure.id) {
            figure.id.push('_');
        }
        ids.insert(figure.id.clone(), fig);
        self.figures.push(figure);
        fig
    }

    pub fn len(&self) -> usize {
        self.figures.len()
    }

    /// Forgets the figures that were added since it had `length`.
    pub fn truncate(&mut self, length: usize) {
        for (place, figure) in (length as u32..).zip(self.figures.drain(length..)) {
            self.ids.entry(figure.year).or_default().remove(&figure.id);
            self.replaced.remove(&Fig(place));
        }
    }

    /// Says in its label, and so wherever it shows, that the formula is the plan's.
    pub fn mark_replaced(&mut self, fig: Fig) {
        self.figures[fig.0 as usize].label.push_str(REPLACED);
        self.replaced.insert(fig);
    }

    /// Puts a sentence in place of its derivation.
    pub fn describe(&mut self, fig: Fig, sentence: &str) {
        self.figures[fig.0 as usize].derivation = Derivation::Described(sentence.into());
    }

    /// Takes away its value and its derivation. Figures that were worked out from it keep theirs.
    pub fn withhold(&mut self, fig: Fig) {
        self.describe(fig, "");
        self.figures[fig.0 as usize].value = Err(Absent::because(WITHHELD));
    }

    pub fn is_withheld(&self, fig: Fig) -> bool {
        self[fig].value.as_ref().is_err_and(|absent| *absent.reason == *WITHHELD)
    }

    pub fn is_replaced(&self, fig: Fig) -> bool {
        self.replaced.contains(&fig)
    }

    /// The same, of a figure or of one that it only repeats.
    pub fn shows_replaced(&self, mut fig: Fig) -> bool {
        while let (false, Derivation::Formula(Expr::Figure(repeated))) =
            (self.is_replaced(fig), &self[fig].derivation)
        {
            fig = *repeated;
        }
        self.is_replaced(fig)
    }

    /// [`Fig::NONE`] if the year has no such figure.
    pub fn find(&self, year: i32, id: impl Into<FigureId>) -> Fig {
        let id = id.into();
        self.ids.get(&year).and_then(|ids| ids.get(id.as_str())).copied().unwrap_or(Fig::NONE)
    }

    pub fn value(&self, fig: Fig) -> Option<Decimal> {
        self[fig].value.as_ref().ok().copied()
    }

    /// The decimal string that programs read.
    pub fn exact(&self, fig: Fig) -> Option<String> {
        self.value(fig).map(|value| self[fig].unit.exact(value))
    }

    /// One year's figures at any level under `group`, each with the rest of its id, in the order of derivation.
    pub fn under(&self, year: i32, group: impl Into<FigureId>) -> Vec<(Fig, &str)> {
        let (ids, start) =
            (self.ids.get(&year).into_iter().flatten(), format!("{}.", group.into()));
        let mut found: Vec<_> =
            ids.filter_map(|(id, fig)| Some((*fig, id.strip_prefix(&start)?))).collect();
        found.sort_unstable();
        found
    }

    /// Whether `test` holds of a figure or of any figure under it.
    pub fn rests_on(&self, fig: Fig, test: impl Fn(&Figure) -> bool) -> bool {
        let mut seen = HashSet::default();
        let mut pending = vec![fig];
        while let Some(fig) = pending.pop() {
            if test(&self[fig]) {
                return true;
            }
            if let Derivation::Formula(expr) = &self[fig].derivation {
                pending.extend(expr.operands().into_iter().filter(|&operand| seen.insert(operand)));
            }
        }
        false
    }

    /// One year's, in the order of derivation.
    pub fn of_year(&self, year: i32) -> impl Iterator<Item = (Fig, &Figure)> {
        let ids = self.ids.get(&year).into_iter().flatten();
        let mut figs: Vec<Fig> = ids.map(|(_, fig)| *fig).collect();
        figs.sort_unstable();
        figs.into_iter().map(|fig| (fig, &self[fig]))
    }

    /// In the order of derivation.
    pub fn iter(&self) -> impl Iterator<Item = (Fig, &Figure)> {
        (0..).map(Fig).zip(&self.figures).skip(1)
    }
}

impl std::ops::Index<Fig> for FigureGraph {
    type Output = Figure;

    fn index(&self, fig: Fig) -> &Figure {
        &self.figures[fig.0 as usize]
    }
}
