//! How many members there are and what they are paid, from the head counts in the commits' indexes.

use crate::event::{Status, status_label};
use crate::figure::{Cell, Derivation, Exhibit, Expr, Fig, Style, Unit};
use crate::money;
use crate::plan::keys::CensusSource;
use crate::valuation::exhibits::{Column, ExhibitBuilder, Layout};
use crate::valuation::ids::{EMPLOYED, Headcount, IN_PAYMENT, TOTAL, Table};
use crate::valuation::sheet::Sheet;

const EXHIBIT: &str = "membership";

struct StatusGroup {
    id: &'static str,
    label: &'static str,
    amount: &'static str,
    takes: fn(Status) -> bool,
}

/// These ids, and `total`, may not name a declared status.
const GROUPS: [StatusGroup; 2] = [
    StatusGroup {
        id: EMPLOYED,
        label: "Active members",
        amount: "Annual compensation",
        takes: Status::is_employed,
    },
    StatusGroup {
        id: IN_PAYMENT,
        label: "Pensioners and beneficiaries",
        amount: "Annual allowances",
        takes: Status::is_in_payment,
    },
];

pub(in crate::valuation) fn derive(sheet: &mut Sheet<'_>) {
    let Some(headcounts) = sheet.fund.headcounts(sheet.date) else { return };
    let taken = headcounts.census_date;
    if let Some(notice) = sheet.basis.census.notice() {
        sheet.notice(notice);
        sheet.note(EXHIBIT, CensusSource::ESTIMATED);
    }
    // An earlier year's census says nothing of this year's deaths.
    if taken <= sheet.opening_date().plus_days(-i32::from(sheet.is_interim())) {
        return sheet.note(
            "summary",
            format!("The membership is left out: the latest census is of {taken}."),
        );
    }
    if taken != sheet.date {
        sheet.note(EXHIBIT, format!("The census was last brought up to date on {taken}."));
    }
    let mut statuses: Vec<_> =
        headcounts.groups.keys().map(|(valued_as, name, _)| (*valued_as, name.as_str())).collect();
    statuses.dedup();
    let mut figures: Vec<(Status, Fig, Fig)> = Vec::new();
    for (valued_as, name) in statuses {
        let heads = headcounts.sum(|_, status, _| status == name);
        let label = status_label(name);
        let mut leaf = |part: Headcount, what: &str, unit, value| {
            let told = format!(
                "The {what} of the census rows with status {name} on {taken}; `vested census --as-of {}` tabulates them.",
                sheet.date
            );
            sheet.leaf(
                part.at(name),
                format!("{label}, {what}"),
                unit,
                Ok(value),
                Derivation::Described(told),
            )
        };
        let count = leaf(Headcount::Count, "number", Unit::Count, heads.count.into());
        figures.push((
            valued_as,
            count,
            leaf(
                Headcount::AnnualAmount,
                "annual amount",
                Unit::Money,
                money::dollars(heads.cents),
            ),
        ));
    }
    for StatusGroup { id, label, amount, takes } in GROUPS {
        let parts = || figures.iter().filter(|(status, ..)| takes(*status));
        sheet.define(
            Headcount::Count.at(id),
            label,
            Unit::Count,
            Expr::sum(parts().map(|part| part.1)),
        );
        sheet.money(Headcount::AnnualAmount.at(id), amount, Expr::sum(parts().map(|part| part.2)));
    }
    sheet.define(
        Headcount::Count.at(TOTAL),
        "Total participants",
        Unit::Count,
        Expr::sum(figures.iter().map(|part| part.1)),
    );
}

/// The participant lines of the key results.
pub(in crate::valuation) fn participants(layout: &mut Layout<'_>) {
    layout
        .lines([Headcount::Count.at(EMPLOYED)])
        .labelled(Headcount::Count.at(Status::Deferred.name()), "Deferred members", Style::Plain)
        .lines([Headcount::Count.at(IN_PAYMENT)])
        .total(Headcount::Count.at(TOTAL))
        .lines([Headcount::AnnualAmount.at(EMPLOYED), Headcount::AnnualAmount.at(IN_PAYMENT)]);
}

pub(in crate::valuation) fn exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let years = [exhibits.now(), exhibits.previous()];
    let heads = years.iter().flat_map(|Column { title, .. }| {
        [format!("Number {title}"), format!("Annual amount {title}")]
    });
    let mut layout = exhibits.table(EXHIBIT, "Membership", heads);
    if !exhibits.has(Headcount::Count.at(TOTAL)) {
        return layout.finish();
    }
    let cells = |name: &str| -> Vec<Cell> {
        let ids = [Headcount::Count, Headcount::AnnualAmount].map(|part| part.at(name));
        years
            .iter()
            .flat_map(|column| ids.iter().map(|id| exhibits.graph.find(column.year, id).into()))
            .collect()
    };
    let labels = exhibits.fund.recorded_labels();
    let rows = |layout: &mut Layout<'_>, takes: fn(Status) -> bool| {
        let mut statuses: Vec<_> =
            labels.statuses().iter().filter(|(_, valued_as)| takes(*valued_as)).collect();
        statuses.sort_by_key(|(_, valued_as)| *valued_as);
        statuses.retain(|(name, _)| cells(name).iter().any(|cell| cell.fig().is_some()));
        statuses
            .iter()
            .for_each(|(name, _)| _ = layout.row(status_label(name), Style::Plain, cells(name)));
        statuses.len()
    };
    for (place, group) in GROUPS.iter().enumerate() {
        if rows(&mut layout, group.takes) > 1 {
            layout.row(format!("{}, total", group.label), Style::Total, cells(group.id));
        }
        if place == 0 {
            rows(&mut layout, |status| status == Status::Deferred);
        }
    }
    layout.row("Total participants", Style::Total, cells(TOTAL)).finish()
}
