//! A what-if valuation, set beside the recorded one.

use foldhash::HashSet;

use super::{Break, Valuation};
use crate::census::Census;
use crate::error::{Error, Result};
use crate::event::Kind;
use crate::figure::{Cell, Derivation, Exhibit, Fig, Figure, FigureId, Line, Style};
use crate::replay::Fund;
use crate::valuation::ids::Id;

impl Valuation {
    /// Values `laid`, which is `recorded` with `files` over it, and shows what they change.
    pub(crate) fn what_if(
        recorded: Census<'_>,
        laid: Census<'_>,
        files: Vec<String>,
        value: impl Fn(Census<'_>) -> Result<Self>,
    ) -> Result<Self> {
        let mut valuation = value(laid)?;
        valuation.what_if = files;
        valuation.flag_stale_liabilities(recorded.fund, laid.fund)?;
        match value(recorded) {
            Ok(before) => valuation.compare_with(&before),
            Err(Error::Refused(_)) => valuation
                .notices
                .push("The ledger alone gives no valuation at this date to compare with.".into()),
            Err(other) => return Err(other),
        }
        Ok(valuation)
    }

    /// A certified liability is a number, and does not follow the basis that it was worked out on.
    fn flag_stale_liabilities(&mut self, recorded: &Fund, laid: &Fund) -> Result<()> {
        for year in [self.year - 1, self.year] {
            let date = self.calendar.end(year).min(self.as_of);
            let is_recorded_liability = |figure: &Figure| match &figure.derivation {
                Derivation::Events(selection) if selection.kind == Kind::Liability => {
                    laid.select(selection).any(|posted| posted.commit <= recorded.commit)
                }
                _ => false,
            };
            let (old, new) = (recorded.basis_at(date)?, laid.basis_at(date)?);
            // Assumptions that are stated for the first time are no change.
            let is_changed =
                old.assumptions().is_ok_and(|old| old.can_value() && Ok(old) != new.assumptions());
            if (old.interest.rate != new.interest.rate || is_changed)
                && self
                    .graph
                    .rests_on(self.graph.find(year, Id::LiabilityTotal), is_recorded_liability)
            {
                let message = format!(
                    "the what-if changes the interest rate or an assumption at {date}, but the liability is the one certified \
                     on the recorded basis; add --liability computed, or lay liability rows on the new basis over it too"
                );
                self.breaks.push(Break { date, message, difference: None });
            }
        }
        Ok(())
    }

    /// Adds, as the first exhibit, each key result and each total that moves.
    fn compare_with(&mut self, before: &Self) {
        let mut seen = HashSet::default();
        let headline = self.exhibits.iter().flat_map(|exhibit| {
            exhibit
                .lines
                .iter()
                .filter(|line| exhibit.id == "summary" || line.style == Style::Total)
        });
        let figs: Vec<Fig> = headline
            .filter_map(|line| line.cells.first()?.fig())
            .filter(|&fig| seen.insert(fig))
            .collect();
        let mut lines = Vec::new();
        for fig in figs {
            let Figure { year, id, label, unit, value, .. } = self.graph[fig].clone();
            let old =
                before.graph[before.graph.find(year, FigureId::spelled(id.clone()))].value.clone();
            if old.as_ref().ok() == value.as_ref().ok() {
                continue;
            }
            let mut add = |side: &str, suffix: &str, value, derivation| {
                self.graph.add(Figure {
                    year,
                    id: format!("what_if.{side}.{id}"),
                    label: format!("{label}, {suffix}"),
                    unit,
                    value,
                    derivation,
                })
            };
            let change = value.and_then(|new| Ok(new - old.clone()?));
            let old = add(
                "recorded",
                "as recorded",
                old,
                Derivation::Described("The same figure without the what-if files.".into()),
            );
            let change = add("difference", "difference", change, Derivation::Formula(fig - old));
            let cells = [old, fig, change].map(Cell::from).to_vec();
            lines.push(Line {
                number: None,
                label,
                depth: 0,
                style: Style::Plain,
                cells,
                formula: None,
            });
        }
        if lines.is_empty() {
            self.notices.push("The what-if files move no key result or total at this date.".into());
            return;
        }
        let columns = ["Recorded", "What-if", "Difference"].map(String::from).to_vec();
        self.exhibits.insert(
            0,
            Exhibit {
                id: "what-if",
                title: "What the what-if changes".into(),
                columns,
                lines,
                notes: Vec::new(),
            },
        );
    }
}
