//! Pages, from templates that escape every value.

use std::io;
use std::sync::LazyLock;

use hyper::StatusCode;
use minijinja::syntax::SyntaxConfig;
use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior};
use serde_json::{Value, json};

use super::form::Form;
use super::reply::Reply;
use super::site::Site;
use crate::api::{self, Outline};
use crate::render::commands::browser;
use crate::{Error, Ledger, Result};

macro_rules! templates {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("assets/", $name)))),*] };
}

static ENGINE: LazyLock<Result<Environment<'static>, minijinja::Error>> = LazyLock::new(|| {
    let mut engine = Environment::new();
    engine.set_syntax(SyntaxConfig::builder().trim_blocks(true).lstrip_blocks(true).build()?);
    engine.set_undefined_behavior(UndefinedBehavior::Chainable);
    let all = templates!(
        "layout.html",
        "parts.html",
        "message.html",
        "start.html",
        "fund.html",
        "append.html",
        "review.html",
        "entries.html",
        "mapping.html",
        "statements.html",
        "reconcile.html",
        "valuation.html",
        "history.html",
        "forecast.html"
    );
    all.iter().try_for_each(|(name, source)| engine.add_template(name, source))?;
    Ok(engine)
});

pub(super) fn asset(name: &str) -> Option<Reply> {
    Some(match name {
        "report.css" => Reply::new("text/css", browser::STYLE),
        "trail.js" => Reply::new("text/javascript", browser::TRAIL_SCRIPT),
        "screens.css" => Reply::new("text/css", include_str!("assets/screens.css")),
        "screens.js" => Reply::new("text/javascript", include_str!("assets/screens.js")),
        "icon.svg" => Reply::new("image/svg+xml", include_str!("assets/icon.svg")),
        _ => return None,
    })
}

/// A look at a fund.
pub(super) struct Visit<'a> {
    pub site: &'a Site,
    pub ledger: &'a Ledger,
    pub outline: &'a Outline,
    pub query: &'a Form,
}

impl Visit<'_> {
    pub fn page(&self, template: &str, mut values: Value) -> Result<Reply> {
        let revision = self.ledger.revision();
        values["fund"] =
            json!({"name": self.outline.name, "commit": revision.commit, "head": revision.head});
        values["query"] = self.query.values();
        values["done"] = self.site.outcome(self.query.text("done")).into();
        page(self.site, template, values)
    }
}

pub(super) fn page(site: &Site, template: &str, mut values: Value) -> Result<Reply> {
    values["location"] = api::display_location(&site.location()).into();
    values["is_demo"] = site.is_demo().into();
    values["is_read_only"] = site.settings.is_read_only.into();
    values["author"] = site.settings.author.as_str().into();
    let fault = |error: &minijinja::Error| io::Error::other(format!("{error:#}"));
    let template = ENGINE.as_ref().map_err(fault)?.get_template(template);
    let text = template.and_then(|it| it.render(minijinja::Value::from(Serde(&values))));
    Ok(Reply::new("text/html", browser::safe(&text.map_err(|error| fault(&error))?)))
}

/// For a page that shows its form whether or not the work was refused.
pub(super) fn or_refusal(result: Result<Value>) -> Value {
    result.unwrap_or_else(|error| json!({"refusal": browser::refusal(&error)}))
}

pub(super) fn refusal(site: &Site, error: &Error) -> Reply {
    let values = json!({
        "title": "That was not done",
        "refusal": browser::refusal(error),
        "is_damaged": matches!(error, Error::Damaged { .. }),
    });
    let reply = page(site, "message.html", values);
    reply
        .unwrap_or_else(|_| Reply::new("text/plain", error.to_string()))
        .with_status(StatusCode::UNPROCESSABLE_ENTITY)
}
