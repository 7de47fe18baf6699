//! A projection that follows its assumptions as they are changed.

use serde_json::json;

use super::valuation;
use crate::Result;
use crate::api::{ProjectRequest, Sponsor, ValueRequest, Valued, parse};
use crate::render::commands::browser;
use crate::web::form::Form;
use crate::web::reply::Reply;
use crate::web::view::{Visit, or_refusal};

const SETTINGS: [&str; 10] = [
    "as_of",
    "known_at",
    "liability",
    "return",
    "volatility",
    "sponsor",
    "years",
    "paths",
    "payroll_growth",
    "benefit_growth",
];
/// What the form starts with. The rest start as the command's defaults.
const STARTING: [(&str, &str); 2] = [("volatility", "12"), ("sponsor", "100")];

fn with_starting_values(query: &Form) -> Form {
    let unset = STARTING.iter().filter(|(name, _)| query.column(name).is_empty());
    unset.fold(query.clone(), |query, (name, value)| query.with(name, value))
}

fn project(visit: &Visit<'_>) -> Result<Valued> {
    let query = visit.query;
    let percent =
        |name, read: fn(&str) -> Result<_, String>| query.read(name, |it| read(&format!("{it}%")));
    let volatility = percent("volatility", parse::volatility)?.filter(|it| !it.is_zero());
    let sponsor = query.read("sponsor", |share| match share {
        "100" => Ok(Sponsor::Full),
        _ => parse::sponsor(&format!("{share}%")),
    })?;
    let request = ProjectRequest {
        years: query.read("years", |years| years.parse().map_err(|_| "give a whole number"))?,
        returns: percent("return", parse::yearly_return)?.into_iter().collect(),
        sponsor: sponsor.unwrap_or(Sponsor::Full),
        payroll_growth: percent("payroll_growth", parse::growth)?,
        benefit_growth: percent("benefit_growth", parse::growth)?,
        paths: query.read("paths", parse::path_count)?.filter(|_| volatility.is_some()),
        volatility,
        ..ProjectRequest::new(ValueRequest {
            with_statistics: query.text("format") == "html",
            ..valuation::request(visit)?
        })
    };
    request.run(visit.ledger)
}

pub(in crate::web) fn show(visit: &Visit<'_>) -> Result<Reply> {
    let visit = &Visit { query: &with_starting_values(visit.query), ..*visit };
    let valued = project(visit).and_then(|valued| {
        Ok(json!({"parts": browser::valuation(&valued)?, "pinned": valuation::pinned(visit, &SETTINGS, &valued)}))
    });
    visit.page(
        "forecast.html",
        json!({"valued": or_refusal(valued), "has_money": visit.outline.has_money}),
    )
}

pub(in crate::web) fn download(visit: &Visit<'_>) -> Result<Reply> {
    valuation::file(visit, "forecast", &project(visit)?)
}
