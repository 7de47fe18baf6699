//! Published figures beside the replay's.

use crate::api::{Comparison, TiedOut, Verdict};
use crate::money::counted;
use crate::render::{Datum, Report, Table};

/// Unless it `lists_all`, it leaves out the figures that equal print.
pub(crate) fn report(tied: &TiedOut, lists_all: bool) -> Report {
    let is_equal = |figure: &&Comparison| matches!(figure.verdict, Verdict::Equal(_));
    let equal = tied.figures.iter().filter(is_equal).count();
    let missing = tied.figures.iter().filter(|figure| figure.replayed().is_none()).count();
    let different = tied.figures.len() - equal - missing;
    let columns =
        ["line", "as_of", "figure", "status", "printed", "replayed", "difference", "note"];
    let listed = tied.figures.iter().filter(|figure| lists_all || !is_equal(figure));
    let unmatched =
        if missing > 0 { format!(", {missing} not in the replay") } else { String::new() };
    let mut facts = Vec::from(tied.revision.facts());
    facts.extend([
        ("equal", equal.into()),
        ("different", different.into()),
        ("missing", missing.into()),
    ]);
    let all = counted(tied.figures.len(), "figure");
    let mut closing =
        vec![format!("{all}: {equal} equal to print, {different} different{unmatched}.")];
    if !tied.what_if.is_empty() {
        let files = tied.what_if.join(", ");
        closing.push(format!("WHAT-IF: this includes {files}, which the ledger does not hold."));
        facts.push(("what_if", tied.what_if.clone().into()));
    }
    Report {
        facts,
        tables: vec![Table::new("figures", "", &columns).with(listed.map(cells))],
        closing,
        ..Report::default()
    }
}

fn cells(row: &Comparison) -> Vec<Datum> {
    let (status, note) = match &row.verdict {
        Verdict::Equal(_) => ("equal", None),
        Verdict::Differs(value) => {
            let note = row.recomputed.map(|recomputed| match recomputed == *value {
                true => "as the file recomputes it".into(),
                false => format!("the file recomputes it as {recomputed}"),
            });
            ("differs", note)
        }
        Verdict::Missing(reason) => ("missing", Some(reason.clone())),
    };
    let notes = note.into_iter().chain(row.is_replaced.then(|| "by the plan's formula".into()));
    let note = notes.reduce(|first, second| format!("{first}; {second}"));
    vec![
        Datum::integer(row.line),
        Datum::text(row.as_of),
        Datum::text(&row.figure),
        Datum::text(status),
        Datum::Printed(row.printed),
        row.replayed().map(Datum::Printed).into(),
        row.difference().map(Datum::Printed).into(),
        note.map(Datum::Text).into(),
    ]
}
