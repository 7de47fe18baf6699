//! Every year's reconciliation, and what does not add up.

use super::recorded::{suspects_advice, suspects_table};
use crate::api::{Checked, Drift, YearCheck, YearStatus};
use crate::money::{amount, counted};
use crate::render::census::payments_table;
use crate::render::{Datum, Report, Table};

pub(crate) fn report(checked: &Checked) -> Report {
    let columns = [
        "fiscal_year",
        "date",
        "status",
        "replayed",
        "statement",
        "difference",
        "closed_by",
        "own_difference",
        "unexplained",
    ];
    let years = Table::new("years", "", &columns).with(checked.years.iter().map(year_cells));
    let columns = ["fiscal_year", "figure", "recorded", "replayed", "difference"];
    let drifts =
        Table::new("moved_since_close", "Figures that moved since their year was closed", &columns)
            .with(checked.drifts.iter().map(drift_cells));
    let breaks =
        checked.breaks.iter().map(|it| vec![Datum::text(it.date), Datum::text(&it.message)]);
    let breaks = Table::new("breaks", "Breaks", &["date", "message"]).with(breaks);
    let causes = checked.likely_causes.iter().map(|it| vec![Datum::text(it.0), Datum::text(&it.1)]);
    let causes = Table::new("likely_causes", "Likely causes", &["date", "cause"]).with(causes);

    let mut closing = vec![match checked.breaks.len() {
        0 if checked.years.is_empty() => {
            "Nothing to check: the ledger has no flow, statement or opening value.".into()
        }
        0 => "No breaks.".into(),
        found => format!("{}.", counted(found, "break")),
    }];
    closing.extend(reservations(&checked.years));
    if !checked.payments.is_empty() {
        let flags = counted(checked.payments.len(), "flag");
        closing.push(format!("{flags} on payments; `vested events --member ID` lists a member's."));
    }
    closing.extend((!checked.suspects.is_empty()).then(|| suspects_advice(checked.suspects.len())));
    Report {
        facts: checked.revision.facts().into(),
        tables: vec![
            years,
            drifts,
            breaks,
            causes,
            payments_table(&checked.payments),
            suspects_table(&checked.suspects),
        ],
        closing,
        ..Report::default()
    }
}

/// What is no break, and yet is not proved.
fn reservations(years: &[YearCheck]) -> Vec<String> {
    let mut sentences = Vec::new();
    for year in years.iter().filter(|year| year.status != YearStatus::Rounding) {
        sentences.extend(year.unexplained.map(|unexplained| {
            let way = if unexplained.is_sign_positive() { "more" } else { "less" };
            format!(
                "The market value brought forward at {} is {} {way} than the year's flows explain.",
                year.date,
                amount(unexplained.abs())
            )
        }));
    }
    let rounded = years.iter().filter(|year| year.status == YearStatus::Rounding).count();
    if rounded > 0 {
        sentences.push(format!(
            "{} within the tolerance, taken as rounding.",
            counted(rounded, "difference")
        ));
    }
    if !years.is_empty() && years.iter().all(|year| year.statement.is_none()) {
        sentences.push("No year has a statement of net assets, so none is proved.".into());
    }
    sentences
}

fn year_cells(year: &YearCheck) -> Vec<Datum> {
    let mut cells = vec![
        Datum::integer(year.fiscal_year),
        Datum::text(year.date),
        Datum::text(year.status.name()),
    ];
    let amounts = [year.replayed, year.statement, year.difference()];
    cells.extend(amounts.map(|amount| amount.map(Datum::money).into()));
    cells.push(year.closed_by.map(Datum::integer).into());
    cells.extend([year.own_difference, year.unexplained].map(|it| it.map(Datum::money).into()));
    cells
}

fn drift_cells(drift: &Drift) -> Vec<Datum> {
    let mut cells = vec![Datum::integer(drift.fiscal_year), Datum::text(&drift.figure)];
    let values = [drift.recorded, drift.replayed, drift.difference()];
    cells.extend(values.map(|value| value.map(Datum::Printed).into()));
    cells
}
