//! A few entries typed in. They become an event file, and are reviewed as any other is.

use serde_json::{Value, json};

use super::{append, reconcile};
use crate::api::{self, parse};
use crate::render::Datum;
use crate::render::commands::reconcile::new_events;
use crate::web::drafts::{Draft, table};
use crate::web::form::Form;
use crate::web::reply::Reply;
use crate::web::site::Site;
use crate::web::view::Visit;
use crate::{Error, Result};

const COLUMNS: [&str; 8] =
    ["date", "event", "amount", "category", "fiscal_year", "ref", "memo", "account"];
const AMOUNT: usize = 2;
const MOST_SUGGESTED: usize = 200;

/// The events and categories that a step of the year-end usually needs.
fn outline(step: &str) -> &'static [(&'static str, &'static str)] {
    match step {
        "opening" => &[
            ("brought_forward", "market_value"),
            ("brought_forward", "actuarial_value"),
            ("liability", ""),
        ],
        "statement" => &[
            ("statement_asset", "Cash"),
            ("statement_asset", "Investments"),
            ("statement_payable", ""),
        ],
        "liability" => &[
            ("liability", ""),
            ("normal_cost", ""),
            ("expected_member_contribution", ""),
            ("covered_payroll", ""),
        ],
        _ => &[],
    }
}

/// An entry for each of a statement's lines that the books lack.
fn missing(visit: &Visit<'_>) -> Result<Vec<Value>> {
    let reconciled = reconcile::request(&visit.site.draft(visit.query)?)?.run(visit.ledger)?;
    let cell = |datum: Datum| match datum {
        Datum::Text(text) => text,
        Datum::Number(amount, _) => amount.to_string(),
        _ => String::new(),
    };
    let rows = new_events(&reconciled).tables.into_iter().flat_map(|table| {
        let named = move |row: Vec<Datum>| {
            table.columns.clone().into_iter().zip(row.into_iter().map(cell)).collect()
        };
        table.rows.into_iter().map(named)
    });
    Ok(rows.take(MOST_SUGGESTED).collect())
}

pub(in crate::web) fn show(visit: &Visit<'_>) -> Result<Reply> {
    let row = |(event, category): &(&str, &str)| json!({"date": visit.query.text("date"), "event": event, "category": category});
    let rows = match visit.query.has("draft") {
        true => missing(visit)?,
        false => outline(visit.query.text("step")).iter().map(row).collect(),
    };
    visit.page("entries.html", json!({"rows": rows, "kinds": api::kinds().collect::<Vec<_>>()}))
}

pub(in crate::web) fn review(site: &Site, form: &Form) -> Result<String> {
    let (columns, mut rows) = (COLUMNS.map(|name| form.column(name)), Vec::new());
    for (at, amount) in columns[AMOUNT].iter().enumerate().filter(|(_, amount)| !amount.is_empty())
    {
        let mut row =
            columns.each_ref().map(|column| column.get(at).copied().unwrap_or_default().to_owned());
        let refuse =
            |fault| Error::refused(format!("the amount {amount:?} in row {}: {fault}", at + 1));
        row[AMOUNT] = format!("{:.2}", parse::amount(amount).map_err(refuse)?);
        rows.push(row);
    }
    if rows.is_empty() {
        return Err(Error::refused("give an amount in one row or more"));
    }
    // Whatever the plan says of the office's files, these are dollars with a decimal point.
    let cells = rows.iter().map(|row| row.iter().map(String::as_str).chain(["dollars"]).collect());
    let bytes = table(&[&COLUMNS[..], &["amounts_in"]].concat(), cells)?;
    let mut draft = Draft::new(tempfile::tempdir_in(site.scratch())?, Vec::new());
    // Files of one name would be taken for versions of each other.
    draft.files =
        vec![draft.write(&format!("typed-{}.csv", &blake3::hash(&bytes).to_hex()[..8]), &bytes)?];
    draft.settings = Form::default().with("decimal_mark", "point");
    if form.has("draft") {
        site.draft(form)?;
        draft.reconciling = Some(form.text("draft").into());
    }
    append::page_of(site, draft)
}
