//! The valuation at any date, as known at any commit.

use serde_json::json;

use crate::api::{LiabilitySource, ValueRequest, Valued};
use crate::render::{self, commands::browser};
use crate::web::reply::Reply;
use crate::web::view::{Visit, or_refusal};
use crate::{Error, Result};

pub(super) const SETTINGS: [&str; 3] = ["as_of", "known_at", "liability"];

pub(super) fn request(visit: &Visit<'_>) -> Result<ValueRequest> {
    let as_of = visit.query.date("as_of")?;
    let liability = visit.query.read("liability", |source| match source {
        "certified" => Ok(LiabilitySource::Certified),
        "computed" => Ok(LiabilitySource::Computed),
        _ => Err("choose certified or computed"),
    })?;
    let known_at = visit.query.get("known_at").map(String::from);
    Ok(ValueRequest { as_of, known_at, liability, ..ValueRequest::latest() })
}

/// The query that gives this very result again, whatever is recorded later.
pub(super) fn pinned(visit: &Visit<'_>, names: &[&str], valued: &Valued) -> String {
    let query = visit.query.only(names).with("as_of", valued.valuation.as_of);
    query.with("known_at", valued.valuation.commit).encode()
}

pub(in crate::web) fn show(visit: &Visit<'_>) -> Result<Reply> {
    let valued = request(visit).and_then(|request| {
        let valued = ValueRequest { with_statistics: true, ..request }.run(visit.ledger)?;
        // The board's page withholds amounts of one or two people. Whoever keeps the books sees them.
        let valued = Valued { personal: Default::default(), ..valued };
        Ok(json!({"parts": browser::valuation(&valued)?, "pinned": pinned(visit, &SETTINGS, &valued)}))
    });
    visit.page(
        "valuation.html",
        json!({"valued": or_refusal(valued), "has_money": visit.outline.has_money}),
    )
}

/// As the command would write it, in the format that the query names.
pub(super) fn file(visit: &Visit<'_>, stem: &str, valued: &Valued) -> Result<Reply> {
    let (mut bytes, valuation) = (Vec::new(), &valued.valuation);
    let extension = match visit.query.text("format") {
        "brief" => render::brief_html(&mut bytes, valued).map(|()| "html")?,
        "html" => render::valuation_html(&mut bytes, valued).map(|()| "html")?,
        "xlsx" => render::valuation_xlsx(&mut bytes, valued).map(|()| "xlsx")?,
        "csv" => render::valuation_csv(&mut bytes, valuation, valued.is_whole).map(|()| "csv")?,
        other => {
            return Err(Error::refused(format!(
                "{other:?} is not a format; choose html, brief, xlsx or csv"
            )));
        }
    };
    Ok(Reply::download(&format!("{stem}-{}.{extension}", valuation.as_of), bytes))
}

pub(in crate::web) fn download(visit: &Visit<'_>) -> Result<Reply> {
    let format = visit.query.text("format");
    let request =
        ValueRequest { with_statistics: ["html", "brief"].contains(&format), ..request(visit)? };
    file(visit, if format == "brief" { "brief" } else { "valuation" }, &request.run(visit.ledger)?)
}
