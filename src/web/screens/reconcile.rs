//! A bank's statement beside the books.

use serde_json::{Value, json};

use crate::api::{ReconcileRequest, ReconciliationsRequest, parse};
use crate::render::Report;
use crate::render::commands::{browser, reconcile};
use crate::web::drafts::{Draft, table};
use crate::web::form::Form;
use crate::web::reply::Reply;
use crate::web::site::{Outcome, Site};
use crate::web::upload::Posted;
use crate::web::view::{Visit, or_refusal};
use crate::{Error, Ledger, Result};

const SETTINGS: [&str; 15] = [
    "account",
    "bank_account",
    "from",
    "to",
    "opening",
    "closing",
    "window",
    "only",
    "except",
    "allow_outstanding",
    "itemize",
    "sheet",
    "date_order",
    "decimal_mark",
    "encoding",
];

fn page_of(site: &Site, draft: Draft) -> Result<String> {
    Ok(format!("reconcile?draft={}", site.drafts().add(draft)?))
}

pub(in crate::web) fn upload(site: &Site, posted: Posted) -> Result<String> {
    let (files, mapping) = (posted.files("statement"), posted.files("mapping_file").pop());
    let Some(folder) = posted.folder.filter(|_| files.len() == 1) else {
        return Err(Error::refused("choose one statement"));
    };
    page_of(
        site,
        Draft { mapping, settings: posted.form.only(&SETTINGS), ..Draft::new(folder, files) },
    )
}

pub(in crate::web) fn revise(site: &Site, form: &Form) -> Result<String> {
    page_of(site, Draft { settings: form.only(&SETTINGS), ..site.draft(form)? })
}

pub(super) fn request(draft: &Draft) -> Result<ReconcileRequest> {
    let settings = &draft.settings;
    let text = |name| settings.get(name).map(String::from);
    let flows = |name| {
        settings
            .text(name)
            .split(',')
            .map(str::trim)
            .filter(|it| !it.is_empty())
            .map(String::from)
            .collect()
    };
    let window =
        settings.read("window", |days| days.parse().map_err(|_| "give a number of days"))?;
    Ok(ReconcileRequest {
        account: text("account"),
        bank_account: text("bank_account"),
        matches: draft.decisions_file.clone(),
        window: window.unwrap_or(ReconcileRequest::USUAL_WINDOW),
        from: settings.date("from")?,
        to: settings.date("to")?,
        opening: settings.read("opening", parse::amount)?,
        closing: settings.read("closing", parse::amount)?,
        only: flows("only"),
        except: flows("except"),
        allow_outstanding: settings.has("allow_outstanding"),
        itemize: settings.has("itemize"),
        reading: draft.reading()?,
        ..ReconcileRequest::new(&draft.files[0])
    })
}

/// Adds a decision about the ticked lines and events, or takes one back.
pub(in crate::web) fn decide(site: &Site, form: &Form) -> Result<String> {
    let mut draft = site.draft(form)?;
    let undone = form.read("undo", str::parse::<usize>)?.filter(|&at| at < draft.decisions.len());
    if let Some(at) = undone {
        draft.decisions.remove(at);
    } else if form.has("line") || form.has("event") {
        let [lines, events] = ["line", "event"].map(|name| form.all(name).join(" "));
        draft.decisions.push([
            lines,
            events,
            parse::reason(form.text("reason"))?,
            form.text("how").into(),
        ]);
    } else {
        return Err(Error::refused("tick the lines and entries that this is about"));
    }
    let rows = draft.decisions.iter().map(|row| row.iter().map(String::as_str).collect());
    let bytes = table(&["lines", "events", "reason", "action"], rows)?;
    draft.decisions_file =
        (!draft.decisions.is_empty()).then(|| draft.write("matches.csv", &bytes)).transpose()?;
    if undone.is_none() {
        request(&draft)?.run(&site.open()?)?;
    }
    page_of(site, draft)
}

fn statements(visit: &Visit<'_>) -> Result<Value> {
    let request = ReconciliationsRequest::new();
    if let Some(commit) = visit.query.get("commit") {
        let report = reconcile::report(&request.show(visit.ledger, commit)?, true);
        return Ok(json!({"shown": browser::report(&report, &[])}));
    }
    let mut recorded = request.run(visit.ledger)?;
    recorded.reverse();
    let mut accounts: Vec<&str> = recorded.iter().map(|it| it.account.as_str()).collect();
    let last_account = accounts.first().copied().unwrap_or_default();
    accounts.sort_unstable();
    accounts.dedup();
    let list = browser::report(&reconcile::list(&recorded), &[]);
    Ok(
        json!({"recorded": list, "accounts": accounts, "settings": {"account": last_account, "allow_outstanding": "on"}}),
    )
}

pub(in crate::web) fn show(visit: &Visit<'_>) -> Result<Reply> {
    if !visit.query.has("draft") {
        return visit.page("statements.html", statements(visit)?);
    }
    let draft = visit.site.draft(visit.query)?;
    let found = request(&draft).and_then(|it| it.run(visit.ledger)).map(|reconciled| {
        let report = browser::report(&reconcile::report(&reconciled, true), &reconciled.warnings);
        json!({"report": report, "is_clean": reconciled.is_clean()})
    });
    let values = json!({
        "file": draft.names().concat(),
        "settings": draft.settings.values(),
        "decisions": draft.decisions,
        "found": or_refusal(found),
    });
    visit.page("reconcile.html", values)
}

pub(in crate::web) fn record(site: &Site, ledger: &mut Ledger, form: &Form) -> Result<Outcome> {
    let draft = site.draft(form)?;
    let reconciled = request(&draft)?.author(&site.settings.author).record(ledger)?;
    let closing = reconcile::report(&reconciled, false).closing;
    if reconciled.recorded.and_then(|recorded| recorded.commit).is_none() {
        return Err(Error::refused(closing.join("\n")));
    }
    site.drafts().discard(&draft);
    let report = Report { closing, ..Report::default() };
    Ok(Outcome {
        screen: "reconcile",
        query: Form::default(),
        report,
        warnings: reconciled.warnings,
    })
}
