//! The year in a few numbers and plain sentences. Each is a figure; none is worked out here.

mod changes;
mod risk;
mod sponsor;
mod standing;

use serde::Serialize;

use super::phrase::{Amount, Phrase, paragraphs};
use crate::figure::FigureId;
use crate::valuation::Valuation;
use crate::valuation::ids::Id;

/// A headline number.
#[derive(Serialize)]
pub(super) struct Tile {
    pub name: String,
    pub amount: Phrase,
    pub remark: String,
}

pub(super) struct Story<'a>(pub &'a Valuation);

impl Story<'_> {
    fn amount(&self, year: i32, id: impl Into<FigureId>) -> Option<Amount> {
        let (graph, fig) = (&self.0.graph, self.0.graph.find(year, id));
        Some(Amount { fig, value: graph.value(fig)?, unit: graph[fig].unit })
    }

    fn now(&self, id: impl Into<FigureId>) -> Option<Amount> {
        self.amount(self.0.year, id)
    }

    fn nonzero(&self, id: impl Into<FigureId>) -> Option<Amount> {
        self.now(id).filter(|amount| !amount.value.is_zero())
    }

    fn last(&self, id: impl Into<FigureId>) -> Option<Amount> {
        self.amount(self.0.year - 1, id)
    }

    fn then(&self) -> &'static str {
        if self.0.is_interim() { "at the last year-end" } else { "a year ago" }
    }

    /// Whether the only liability is the one for the financial statements.
    pub fn is_on_gasb67(&self) -> bool {
        self.now(Id::LiabilityTotal).is_none() && self.now(Id::Gasb67NetLiability).is_some()
    }

    /// For the top of the full report.
    pub fn overview(&self) -> Vec<Vec<Phrase>> {
        paragraphs([
            vec![self.position(), self.ratio()],
            vec![self.flows(), self.experience(), self.new_terms()],
            vec![
                self.contribution(),
                self.minimum(),
                self.paid(),
                self.cut(),
                self.premium(),
                self.shortfalls(),
            ],
        ])
    }

    /// The brief's four questions, each with its answer.
    pub fn answers(&self) -> [(&'static str, Vec<Vec<Phrase>>); 4] {
        [
            (
                "Where we stand",
                paragraphs([
                    vec![self.position(), self.ratio(), self.cents_on_the_dollar()],
                    vec![self.members()],
                ]),
            ),
            (
                "What changed, and why",
                paragraphs([
                    vec![self.movement(), self.causes()],
                    vec![self.flows(), self.smoothing()],
                ]),
            ),
            (
                "What was paid, and what is due",
                paragraphs([
                    vec![self.paid(), self.cut(), self.premium(), self.shortfalls()],
                    vec![self.next_appropriation(), self.contribution(), self.minimum()],
                ]),
            ),
            (
                "The risk ahead",
                paragraphs([
                    vec![
                        self.assumed_return(),
                        self.sensitivity(),
                        self.after_a_fall(),
                        self.deferred(),
                    ],
                    vec![self.cash_flow(), self.depletion()],
                ]),
            ),
        ]
    }
}
