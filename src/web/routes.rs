//! Each address and what answers it. Whatever GET reaches is given a ledger that it cannot change.

use hyper::StatusCode;
use serde_json::json;

use super::form::Form;
use super::reply::Reply;
use super::screens::{
    append, entries, forecast, fund, history, mapping, reconcile, start, valuation,
};
use super::site::{Outcome, Site};
use super::upload::Posted;
use super::view::{self, Visit};
use crate::render::commands::browser;
use crate::{Error, Ledger, Result};

type Screen = fn(&Visit<'_>) -> Result<Reply>;
type Write = fn(&Site, &mut Ledger, &Form) -> Result<Outcome>;

fn not_found() -> Reply {
    Reply::refusal(StatusCode::NOT_FOUND, "There is no such page.")
}

pub(super) fn get(site: &Site, page: &str, query: &Form) -> Reply {
    let shown = match page {
        "progress" => Ok(Reply::json(&site.progress())),
        // It must answer when the ledger is too damaged to open.
        "verify" => history::verify(site),
        _ => match (view::asset(page), screen(page)) {
            (Some(asset), _) => Ok(asset),
            (_, Some(screen)) => site.open_fund().and_then(|found| match &found {
                Some((ledger, outline)) => screen(&Visit { site, ledger, outline, query }),
                None => start::show(site),
            }),
            _ => Ok(not_found()),
        },
    };
    shown.unwrap_or_else(|error| view::refusal(site, &error))
}

fn screen(page: &str) -> Option<Screen> {
    Some(match page {
        "" | "fund" => fund::show,
        "append" => append::show,
        "entries" => entries::show,
        "mapping" => mapping::show,
        "reconcile" => reconcile::show,
        "valuation" => valuation::show,
        "valuation-download" => valuation::download,
        "history" => history::show,
        "checkpoint" => history::checkpoint,
        "backup" => history::backup,
        "forecast" => forecast::show,
        "forecast-download" => forecast::download,
        _ => return None,
    })
}

fn write(action: &str) -> Option<Write> {
    Some(match action {
        "append-record" => append::record,
        "reconcile-record" => reconcile::record,
        "accept" => history::accept,
        "reverse" => history::reverse,
        "close" => history::close,
        "reopen" => history::reopen,
        _ => return None,
    })
}

/// The page to go on to; `None` if there is no such action.
fn act(site: &Site, action: &str, posted: Posted) -> Option<Result<String>> {
    let form = &posted.form;
    Some(match action {
        "demo" => start::open_demo(site),
        "demo-leave" => {
            site.show_demo(None);
            Ok("fund".into())
        }
        "start" => site.once(action, form, || start::create(site, form)),
        "append-upload" => append::upload(site, posted),
        "append-revise" => append::revise(site, form),
        "entries-review" => entries::review(site, form),
        "mapping-use" => mapping::apply(site, form),
        "reconcile-upload" => reconcile::upload(site, posted),
        "reconcile-revise" => reconcile::revise(site, form),
        "reconcile-decide" => reconcile::decide(site, form),
        _ => {
            let write = write(action)?;
            site.once(action, form, || write(site, &mut site.open_unchanged(form)?, form))
        }
    })
}

/// The page's script asks for JSON, so that a refusal leaves the form as it was filled in.
pub(super) fn post(site: &Site, action: &str, posted: Result<Posted>, is_scripted: bool) -> Reply {
    let next = posted.map_or_else(|error: Error| Some(Err(error)), |it| act(site, action, it));
    match (next, is_scripted) {
        (None, _) => not_found(),
        (Some(Ok(page)), false) => Reply::see(page),
        (Some(Ok(page)), true) => Reply::json(&json!({"next": page})),
        (Some(Err(error)), false) => view::refusal(site, &error),
        (Some(Err(error)), true) => Reply::json(&json!({"refusal": browser::refusal(&error)})),
    }
}
