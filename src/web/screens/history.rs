//! The events and commits, and what is done to them: reverse, accept, close, verify and copy.

use std::io::{BufWriter, Write};

use serde_json::{Value, json};

use crate::api::{
    self, AcceptRequest, CloseRequest, EventId, EventsRequest, ExportRequest, ReopenRequest,
    ReverseRequest, VerifyRequest, parse,
};
use crate::render::commands::{browser, log, recorded, verify};
use crate::render::{Format, Report};
use crate::web::form::Form;
use crate::web::reply::{Body, Reply};
use crate::web::site::{Outcome, Site};
use crate::web::view::{self, Visit, or_refusal};
use crate::{Error, Ledger, Problem, Result};

/// Named as the options of `vested events` are.
const FILTERS: [&str; 13] = [
    "from",
    "to",
    "type",
    "category",
    "no_subcategories",
    "fiscal_year",
    "member",
    "ref",
    "account",
    "employer",
    "commit",
    "id",
    "known_at",
];
const EVENTS_ON_A_PAGE: usize = 50;
const COMMITS_ON_A_PAGE: u64 = 10;

fn events(visit: &Visit<'_>) -> Result<Value> {
    let query = visit.query;
    let text = |name| query.get(name).map(String::from);
    let request = EventsRequest {
        from: query.date("from")?,
        to: query.date("to")?,
        types: text("type").into_iter().collect(),
        category: text("category"),
        no_subcategories: query.has("no_subcategories"),
        fiscal_year: query.read("fiscal_year", parse::fiscal_year)?,
        member: text("member"),
        reference: text("ref"),
        account: text("account"),
        employer: text("employer"),
        commit: text("commit"),
        id: query.read("id", str::parse)?,
        known_at: text("known_at"),
    };
    let after = query.read("after", str::parse)?;
    let mut found = request.run(visit.ledger)?.page(after, EVENTS_ON_A_PAGE + 1)?;
    let has_more = found.len() > EVENTS_ON_A_PAGE;
    found.truncate(EVENTS_ON_A_PAGE);
    let next = found
        .last()
        .filter(|_| has_more)
        .map(|last| query.only(&FILTERS).with("after", last.id).encode());
    Ok(json!({"table": browser::events(found), "next": next}))
}

pub(in crate::web) fn show(visit: &Visit<'_>) -> Result<Reply> {
    let mut commits = api::log(visit.ledger, visit.query.get("through"), Some(COMMITS_ON_A_PAGE))?;
    let older = commits.first().and_then(|first| first.number.checked_sub(1));
    commits.reverse();
    let values = json!({
        "events": or_refusal(events(visit)),
        "search": visit.query.only(&FILTERS).encode(),
        "commits": browser::report(&log::report(&commits, false, Format::Text), &[]),
        "older": older,
        "kinds": api::kinds().collect::<Vec<_>>(),
    });
    visit.page("history.html", values)
}

fn ticked(form: &Form) -> Result<Vec<EventId>> {
    let read = |id: &str| id.parse().map_err(|fault| Error::refused(format!("{id:?}: {fault}")));
    match form.all("event") {
        none if none.is_empty() => Err(Error::refused("tick the events that this is about")),
        ids => ids.into_iter().map(read).collect(),
    }
}

fn on_fund_screen(report: Report, warnings: Vec<Problem>, year: Option<i32>) -> Outcome {
    let query = year.into_iter().fold(Form::default(), |query, year| query.with("year", year));
    Outcome { screen: "fund", query, report, warnings }
}

pub(in crate::web) fn reverse(site: &Site, ledger: &mut Ledger, form: &Form) -> Result<Outcome> {
    let request = match form.get("commit") {
        Some(commit) => ReverseRequest::of_commit(commit, form.text("reason")),
        None => ReverseRequest::of_events(ticked(form)?, form.text("reason")),
    };
    let request = ReverseRequest {
        amount: form.read("amount", parse::amount)?,
        date: form.date("date")?,
        ..request
    };
    let reversed = request.author(&site.settings.author).run(ledger)?;
    let query = Form::default().with("commit", ledger.head());
    Ok(Outcome {
        screen: "history",
        query,
        report: recorded::reversed(&reversed),
        warnings: reversed.recorded.warnings,
    })
}

pub(in crate::web) fn accept(site: &Site, ledger: &mut Ledger, form: &Form) -> Result<Outcome> {
    let request = AcceptRequest::of_events(ticked(form)?, form.text("reason"));
    let accepted = request.author(&site.settings.author).run(ledger)?;
    Ok(on_fund_screen(recorded::accepted(&accepted, Format::Text), accepted.warnings, None))
}

fn year(form: &Form) -> Result<i32> {
    form.read("year", parse::fiscal_year)?.ok_or_else(|| Error::refused("give the fiscal year"))
}

pub(in crate::web) fn close(site: &Site, ledger: &mut Ledger, form: &Form) -> Result<Outcome> {
    let (year, message) = (year(form)?, form.get("reason").map(String::from));
    let closed = CloseRequest { message, ..CloseRequest::new(year) }
        .author(&site.settings.author)
        .run(ledger)?;
    Ok(on_fund_screen(
        recorded::closed(&closed, year, Format::Text),
        closed.recorded.warnings,
        Some(year),
    ))
}

pub(in crate::web) fn reopen(site: &Site, ledger: &mut Ledger, form: &Form) -> Result<Outcome> {
    let year = year(form)?;
    let reopened =
        ReopenRequest::new(year, form.text("reason")).author(&site.settings.author).run(ledger)?;
    Ok(on_fund_screen(
        recorded::reopened(&reopened, year, Format::Text),
        reopened.warnings,
        Some(year),
    ))
}

pub(in crate::web) fn verify(site: &Site) -> Result<Reply> {
    let verified = VerifyRequest::new().run(site.location(), &site.settings.options)?;
    let report = verify::report(&verified, Format::Text);
    let values = match verified.is_sound() {
        true => json!({"title": "The history is intact", "done": browser::report(&report, &[])}),
        false => json!({"title": "The history is damaged", "refusal": report.opening}),
    };
    view::page(site, "message.html", values)
}

pub(in crate::web) fn checkpoint(visit: &Visit<'_>) -> Result<Reply> {
    let text = api::checkpoint(visit.ledger, None, None)?;
    Ok(Reply::download(&format!("commit-{}.checkpoint", visit.ledger.head()), text.into_bytes()))
}

/// It is written whole before any of it is sent, so that a fault cannot pass for a short backup.
pub(in crate::web) fn backup(visit: &Visit<'_>) -> Result<Reply> {
    let (site, file) = (visit.site, tempfile::tempfile_in(visit.site.scratch())?);
    let mut out = BufWriter::new(&file);
    let exported =
        ExportRequest::new().stream(&site.location(), &site.settings.options, &mut out)?;
    out.flush()?;
    drop(out);
    let commit = exported.revision.map_or(0, |revision| revision.commit);
    Ok(Reply::download(&format!("commit-{commit}.vested"), Body::of_file(file)?))
}
