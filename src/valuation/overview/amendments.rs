//! What changed in the year in benefits, assumptions and methods.

use crate::figure::{Exhibit, Style};
use crate::plan::{Amendment, Nature, Term};
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::ids::Id;

/// A longer statement is left to the page's appendices.
const LONGEST_QUOTED: usize = 300;

pub(in crate::valuation) fn exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let opening = exhibits.calendar.end(exhibits.year - 1);
    let title = format!("Changes in benefits and assumptions since {}", opening.long());
    let mut layout = exhibits.table("amendments", title, [""]);
    let earlier = exhibits.fund.basis_at(opening).ok();
    let Some(earlier) = earlier.filter(|basis| basis.interest.rate.is_some()) else {
        return layout.finish();
    };
    let amendments = exhibits.basis.amendments_since(&earlier);
    let sections = [
        (
            Nature::BenefitTerm,
            "Benefits and members' contributions",
            Some(Id::ExperienceBenefitChange),
        ),
        (Nature::Assumption, "Assumptions", Some(Id::ExperienceBasisChange)),
        (Nature::Method, "Methods", None),
    ];
    for (nature, heading, effect) in sections {
        let changes = amendments.iter().filter_map(|amendment| {
            let term = amendment.after.as_ref().or(amendment.before.as_ref())?;
            (term.key.nature == nature).then(|| (term.title(), told(amendment)))
        });
        let changes: Vec<_> = changes.collect();
        let effect = effect.map(|id| exhibits.get(id)).filter(|&fig| {
            exhibits.graph.value(fig).is_some_and(|value| !value.is_zero() || !changes.is_empty())
        });
        layout.section(heading, |layout| {
            changes.iter().for_each(|(label, change)| _ = layout.text(label, change));
            if changes.is_empty() {
                layout.text("Changes in the plan file", "None");
            }
            if let Some(effect) = effect {
                layout.row("Added to the liability", Style::Plain, vec![effect.into()]);
            }
        });
    }
    if exhibits.basis.has_mortality() && !earlier.has_mortality() {
        layout.note("The plan file has no earlier assumptions about members to compare with.");
    }
    layout.finish()
}

fn told(Amendment { before, after }: &Amendment<'_>) -> String {
    let quoted = |term: &Term<'_>| {
        let text = term.text();
        (term.tables.is_empty() && text.len() <= LONGEST_QUOTED)
            .then(|| text.trim_end_matches('.').to_owned())
    };
    match (before.as_ref().map(quoted), after.as_ref().map(quoted)) {
        (Some(Some(before)), Some(Some(after))) if before != after => {
            format!("{after} (was: {before})")
        }
        (Some(_), Some(_)) => "Revised".into(),
        (None, Some(Some(after))) => format!("{after} (new)"),
        (None, _) => "New".into(),
        (Some(Some(before)), None) => format!("Withdrawn (was: {before})"),
        (Some(None), None) => "Withdrawn".into(),
    }
}
