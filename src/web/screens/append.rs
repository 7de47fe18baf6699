//! Files: see what they would record, then record them.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::kept;
use crate::api::{self, AppendRequest, parse};
use crate::render::commands::{browser, recorded};
use crate::web::drafts::{Draft, file_name};
use crate::web::form::Form;
use crate::web::reply::Reply;
use crate::web::site::{Outcome, Site};
use crate::web::upload::Posted;
use crate::web::view::{Visit, or_refusal};
use crate::{Error, Ledger, Problem, Result};

const SETTINGS: [&str; 7] = [
    "replaces",
    "accept_suspects",
    "control_total",
    "sheet",
    "date_order",
    "decimal_mark",
    "encoding",
];
/// The recorded files that are offered as the one to correct.
const MOST_EARLIER: usize = 500;

pub(super) fn page_of(site: &Site, draft: Draft) -> Result<String> {
    Ok(format!("append?draft={}", site.drafts().add(draft)?))
}

pub(in crate::web) fn upload(site: &Site, posted: Posted) -> Result<String> {
    let (files, sent_mapping) = (posted.files("files"), posted.files("mapping_file").pop());
    let Some(folder) = posted.folder.filter(|_| !files.is_empty()) else {
        return Err(Error::refused("choose one file or more"));
    };
    let chosen = posted.form.get("mapping").map(|name| kept::path(site, name)).transpose()?;
    if sent_mapping.is_some() && chosen.is_some() {
        return Err(Error::refused("choose a kept mapping or send one, not both"));
    }
    let is_mapping_new = sent_mapping.is_some();
    page_of(
        site,
        Draft { mapping: sent_mapping.or(chosen), is_mapping_new, ..Draft::new(folder, files) },
    )
}

/// The form's `changes` name the settings that it speaks for; the others stay.
pub(in crate::web) fn revise(site: &Site, form: &Form) -> Result<String> {
    let (mut draft, changes) = (site.draft(form)?, form.text("changes").split(' '));
    let changes: Vec<&str> = changes.filter(|name| SETTINGS.contains(name)).collect();
    draft.settings.0.retain(|(name, _)| !changes.contains(&name.as_str()));
    draft.settings.0.extend(form.only(&changes).0);
    if let Some(name) = form.get("mapping") {
        (draft.mapping, draft.is_mapping_new) = (Some(kept::path(site, name)?), false);
    }
    page_of(site, draft)
}

fn request(draft: &Draft) -> Result<AppendRequest> {
    let settings = &draft.settings;
    Ok(AppendRequest {
        replaces: settings.all("replaces").into_iter().map(String::from).collect(),
        accept_suspects: settings.has("accept_suspects"),
        expect_total: settings.read("control_total", parse::amount)?,
        reading: draft.reading()?,
        ..AppendRequest::new(&draft.files)
    })
}

/// Recorded files as `--replaces` names them, the newest first.
fn earlier_files(ledger: &Ledger) -> Result<Vec<String>> {
    let (log, mut uses) = (api::log(ledger, None, None)?, BTreeMap::<&str, u32>::new());
    let sources =
        || log.iter().rev().flat_map(|it| it.sources.iter().map(|(name, _)| (name, it.number)));
    sources().for_each(|(name, _)| *uses.entry(name).or_default() += 1);
    let files = sources().filter(|(name, _)| !name.contains("mapping") || !name.ends_with(".toml"));
    let named = |(name, commit): (&String, u64)| match uses[name.as_str()] {
        1 => name.clone(),
        _ => format!("{name}@{commit}"),
    };
    Ok(files.take(MOST_EARLIER).map(named).collect())
}

/// What recording would do, with the ways on that a refusal itself offers.
fn trial(visit: &Visit<'_>, draft: &Draft) -> Result<Value> {
    // A dry run needs a ledger that it could write to, and it must be the one that the page names.
    let mut ledger =
        visit.site.open_unchanged(&Form::default().with("head", visit.ledger.revision().head))?;
    let earlier = earlier_files(&ledger)?;
    let tried = request(draft).and_then(|it| it.dry_run(true).run_on_uploads(&mut ledger));
    let advice = tried.as_ref().err().map(Error::to_string).unwrap_or_default();
    let is_advised = |name: &&String| {
        let mut named =
            advice.split("--replaces ").skip(1).map(|rest| rest.trim_start_matches('"'));
        named.any(|rest| {
            rest.strip_prefix(*name)
                .is_some_and(|rest| !rest.starts_with(|c: char| c.is_alphanumeric() || c == '@'))
        })
    };
    let mut shown = or_refusal(tried.map(|tried| {
        let mut report = recorded::appended(&tried);
        // The page says these in its own words.
        report.closing.clear();
        json!({
            "report": browser::report(&report, &tried.warnings),
            "added": (tried.added > 0).then(|| browser::count(tried.added, "event")),
            "counts": ([tried.skipped, tried.suspects.len() as u64 + tried.accepted].map(|it| browser::count(it, "row"))),
        })
    }));
    shown["advised"] = json!(earlier.iter().filter(is_advised).collect::<Vec<_>>());
    shown["may_accept"] = advice.contains("--accept-suspects").into();
    shown["needs_date_order"] = advice.contains("--date-order").into();
    shown["needs_decimal_mark"] = advice.contains("--decimal-mark").into();
    shown["earlier"] = earlier.into();
    Ok(shown)
}

pub(in crate::web) fn show(visit: &Visit<'_>) -> Result<Reply> {
    let mappings = kept::names(visit.site);
    if !visit.query.has("draft") {
        return visit.page("append.html", json!({"mappings": mappings}));
    }
    let draft = visit.site.draft(visit.query)?;
    let values = json!({
        "files": draft.names(),
        "mapping": draft.mapping.as_deref().map(file_name),
        "mappings": mappings,
        "settings": draft.settings.values(),
        "replaces": draft.settings.all("replaces"),
        "trial": trial(visit, &draft)?,
    });
    visit.page("review.html", values)
}

pub(in crate::web) fn record(site: &Site, ledger: &mut Ledger, form: &Form) -> Result<Outcome> {
    let draft = site.draft(form)?;
    let request = request(&draft)?.message(form.text("message")).author(&site.settings.author);
    let appended = request.run_on_uploads(ledger)?;
    let (mut report, mut warnings) = (recorded::appended(&appended), appended.warnings);
    if let Some(mapping) = draft.mapping.as_ref().filter(|_| draft.is_mapping_new) {
        // The commit is made, so a failure here must not read as a refusal.
        match kept::keep(site, mapping) {
            Ok(name) => report.closing.push(format!("The mapping is kept as {name}.")),
            Err(error) => warnings
                .push(Problem::in_file(&file_name(mapping), format!("was not kept: {error}"))),
        }
    }
    site.drafts().discard(&draft);
    let (screen, query) = match &draft.reconciling {
        Some(id) => ("reconcile", Form::default().with("draft", id)),
        None => ("append", Form::default()),
    };
    Ok(Outcome { screen, query, report, warnings })
}
