//! Where the fund stands, and what this year-end still needs.

use serde_json::{Value, json};

use crate::Result;
use crate::api::{CheckRequest, ValueRequest, YearStatus, parse};
use crate::render::commands::{browser, check};
use crate::web::reply::Reply;
use crate::web::view::{Visit, or_refusal};

fn year_end(visit: &Visit<'_>) -> Result<Value> {
    let checked = CheckRequest::new().run(visit.ledger)?;
    let wanted = visit.query.read("year", parse::fiscal_year)?;
    let fiscal_year = wanted.unwrap_or_else(|| visit.outline.year_in_hand(&checked));
    let year = visit.outline.year_end(visit.ledger, &checked, fiscal_year)?;
    Ok(json!({
        "number": year.fiscal_year,
        "eve": year.start.plus_days(-1).to_string(),
        "start": year.start.to_string(),
        "end": year.end.to_string(),
        "has_opening_value": year.has_opening_value,
        "flows": (year.flows > 0).then(|| browser::count(year.flows.unsigned_abs(), "cash flow")),
        "reconciled_through": year.reconciled_through.map(|day| day.to_string()),
        "is_reconciled": year.reconciled_through >= Some(year.end),
        "has_statement": year.has_statement,
        "has_liability": year.has_liability,
        "ties": matches!(year.status, Some(YearStatus::Ties | YearStatus::EarlierDifference)),
        "status": year.status.map(YearStatus::name),
        "closed_by": year.closed_by,
        "is_clean": checked.is_clean(),
        "check": browser::report(&check::report(&checked), &[]),
    }))
}

pub(in crate::web) fn show(visit: &Visit<'_>) -> Result<Reply> {
    let value = || browser::valuation(&ValueRequest::latest().run(visit.ledger)?);
    let valued = visit.outline.has_money.then(value).map(or_refusal);
    visit.page("fund.html", json!({"year": or_refusal(year_end(visit)), "valued": valued}))
}
