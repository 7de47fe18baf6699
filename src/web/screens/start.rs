//! With no fund yet: the demo, or a plan from a form that the registry of keys lays out.

use std::path::Path;

use serde_json::{Value, json};

use crate::api::{self, AppendRequest, ListedKey, OpenOptions};
use crate::render::Report;
use crate::web::form::Form;
use crate::web::reply::Reply;
use crate::web::site::{Outcome, Site};
use crate::web::view;
use crate::{Error, Result};

/// The types whose value is one word or number. The others need a plan file.
const PLAIN_TYPES: [&str; 8] =
    ["text", "date", "number", "whole-number", "fraction", "flag", "choice", "timing"];
/// The topics that a first valuation reads, each with its heading.
const TOPICS: [(&str, &str); 5] = [
    ("plan", "The fund"),
    ("basis", "The basis"),
    ("assets", "Assets"),
    ("amortization", "Amortization"),
    ("contribution", "Contribution"),
];
/// Shown at once, beside those that are required.
const USUAL: [&str; 7] = [
    "assets.method",
    "assets.recognition",
    "assets.years",
    "amortization.method",
    "amortization.growth",
    "amortization.period",
    "amortization.years",
];

fn keys() -> Result<Vec<ListedKey>> {
    let fits = |listed: &ListedKey| {
        TOPICS.iter().any(|(topic, _)| *topic == listed.topic)
            && PLAIN_TYPES.contains(&listed.key.value_type.name)
            && !listed.key.name.contains(char::is_uppercase)
    };
    Ok(api::keys(None)?.into_iter().filter(fits).collect())
}

fn field(ListedKey { key, .. }: &ListedKey) -> Value {
    let (kind, is_required) = (key.value_type.name, key.otherwise == Some("Required"));
    let conditions = key.applies_under.iter().map(|it| json!([it.0.name, it.1]));
    json!({
        "name": key.name,
        "label": key.label,
        "meaning": key.meaning.replace('`', ""),
        "values": (key.value_type.described)().replace(['`', '"'], ""),
        "is_date": kind == "date",
        "choices": match kind {
            "flag" => &["true", "false"][..],
            "choice" => key.value_type.choices,
            _ => &[],
        },
        "default": key.default.unwrap_or_default(),
        "is_required": is_required,
        "is_usual": is_required || USUAL.contains(&key.name),
        "under": Value::from_iter(conditions).to_string(),
    })
}

pub(in crate::web) fn show(site: &Site) -> Result<Reply> {
    let keys = keys()?;
    let topics = TOPICS.map(|(topic, title)| {
        let fields = keys.iter().filter(|listed| listed.topic == topic).map(field);
        json!({"title": title, "fields": Value::from_iter(fields)})
    });
    view::page(site, "start.html", json!({"topics": topics}))
}

fn plan_file(form: &Form) -> Result<String> {
    let (keys, mut text) = (keys()?, String::new());
    for section in ["[plan]", "[[basis]]"] {
        text += &format!("{section}\n");
        for ListedKey { key, .. } in keys.iter().filter(|listed| listed.section == section) {
            let value = match (form.get(key.name), key.value_type.name) {
                (None, _) => continue,
                (Some(truth @ ("true" | "false")), "flag") => toml::Value::from(truth == "true"),
                (Some(text), _) => text.into(),
            };
            text += &format!("{} = {value}\n", key.name);
        }
    }
    Ok(text)
}

pub(in crate::web) fn create(site: &Site, form: &Form) -> Result<Outcome> {
    if site.open_fund()?.is_some() {
        return Err(Error::refused(
            "a fund has been started here since this page was shown; reload it",
        ));
    }
    let (folder, author) = (tempfile::tempdir_in(site.scratch())?, &site.settings.author);
    let file = folder.path().join("plan.toml");
    std::fs::write(&file, plan_file(form)?)?;
    let request = AppendRequest::new([file]).author(author).message("Start the fund");
    // A trial, so that a form with a fault leaves no empty ledger behind.
    let mut trial = OpenOptions::new().create(folder.path().join("trial"), author)?;
    request.clone().dry_run(true).run(&mut trial).map_err(|error| match error {
        // Its lines are of a file that the user never saw.
        Error::Input { problems, .. } => {
            Error::refused(problems.into_iter().map(|it| it.message).collect::<Vec<_>>().join("\n"))
        }
        other => other,
    })?;
    let (options, location) = (&site.settings.options, site.location());
    let mut ledger = match options.open_if_present(&location)? {
        Some(ledger) => ledger,
        None => options.create(&location, author)?,
    };
    let warnings = request.run(&mut ledger)?.warnings;
    let closing = vec![format!("The fund is started, in {}.", api::display_location(&location))];
    Ok(Outcome {
        screen: "fund",
        query: Form::default(),
        report: Report { closing, ..Report::default() },
        warnings,
    })
}

pub(in crate::web) fn open_demo(site: &Site) -> Result<String> {
    let _turn = site.turn_to_write();
    site.show_demo(Some(api::demo(Path::new("vested-demo"), &site.settings.options)?.shown.0));
    Ok("fund".into())
}
