//! The year's changes in three columns: liability, net position and net liability.

use super::position;
use crate::figure::{Cell, Exhibit, Fig, FigureId, Style};
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::ids::{Id, NetChange, Table};
use crate::valuation::sheet::Sheet;

/// A row's label, and its figures of the liability and of the position. With no label it has its figure's.
type Row = (&'static str, Option<Id>, Option<Id>);

fn rows() -> Vec<Row> {
    let of_liability = [
        Id::Gasb67ServiceCost,
        Id::Gasb67Interest,
        Id::Gasb67BenefitChanges,
        Id::Gasb67Experience,
        Id::Gasb67AssumptionChanges,
    ];
    let mut rows = vec![
        ("Balances, beginning", Some(Id::Gasb67OpeningLiability), Some(Id::Gasb67OpeningPosition)),
        ("", Some(Id::Gasb67Restatement), None),
    ];
    rows.extend(of_liability.map(|id| ("", Some(id), None)));
    rows.extend(position::CHANGES.into_iter().filter_map(|id| match id {
        Id::Gasb67Benefits => Some(("", Some(Id::Gasb67Paid), Some(Id::Gasb67Paid))),
        Id::Gasb67Refunds => None,
        id => Some(("", None, Some(id))),
    }));
    rows.push(("Net changes", Some(Id::Gasb67LiabilityChange), Some(Id::Gasb67PositionChange)));
    rows
}

/// The third column's figure, where the row has one of the position.
fn net_of(position: Id) -> FigureId {
    NetChange::Amount.at(position.name().trim_start_matches("gasb67."))
}

pub(super) fn derive(sheet: &mut Sheet<'_>) {
    if sheet.value(sheet.get(Id::Gasb67LiabilityChange)).is_none() {
        return;
    }
    for (label, liability, position) in rows() {
        let Some((id, fig)) =
            position.map(|id| (id, sheet.get(id))).filter(|(_, fig)| *fig != Fig::NONE)
        else {
            continue;
        };
        let label = if label.is_empty() { &sheet.graph[fig].label } else { label };
        let net = liability.map_or(-fig, |liability| sheet.get(liability) - fig);
        sheet.money(net_of(id), format!("{label}: net pension liability"), net);
    }
}

pub(in crate::valuation) fn exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let heads = ["Total pension liability", "Fiduciary net position", "Net pension liability"];
    let title =
        format!("Liability, net position and net liability in fiscal {} (GASB 67)", exhibits.year);
    let mut layout = exhibits.table("net-liability-columns", title, heads);
    if exhibits.has(net_of(Id::Gasb67PositionChange)) {
        for (label, liability, position) in rows() {
            let [first, second] =
                [liability, position].map(|id| id.map_or(Fig::NONE, |id| exhibits.get(id)));
            let net = position.map_or(first, |id| exhibits.get(net_of(id)));
            let (label, style) = match label {
                "" => (exhibits.graph[first.max(second)].label.as_str(), Style::Plain),
                label => (label, Style::Total),
            };
            layout.row(label, style, [first, second, net].map(Cell::from).to_vec());
        }
        let closing = [Id::Gasb67Liability, Id::Gasb67Position, Id::Gasb67NetLiability];
        layout.row("Balances, ending", Style::Total, exhibits.cells(closing));
    }
    layout.finish()
}
