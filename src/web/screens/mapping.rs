//! Building the mapping of an unknown export, by choosing its columns.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{append, kept};
use crate::api;
use crate::web::drafts::{Draft, file_name};
use crate::web::form::Form;
use crate::web::reply::Reply;
use crate::web::site::Site;
use crate::web::view::Visit;
use crate::{Error, Result};

const FIELDS: [&str; 10] = [
    "date", "amount", "debit", "credit", "category", "member", "ref", "memo", "account", "employer",
];
const FILE_KEYS: [&str; 4] = ["sheet", "date_order", "decimal_mark", "encoding"];
const ASKED_FILE_KEYS: [&str; 3] = ["date_order", "positive", "minus"];
/// In place of an event: these rows are left out.
const IGNORE: &str = "ignore";

/// As much of a mapping file as the form can say.
#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Mapping {
    file: BTreeMap<String, String>,
    columns: BTreeMap<String, toml::Value>,
    constants: BTreeMap<String, toml::Value>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    rule: Vec<Rule>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Rule {
    event: Option<String>,
    ignore: Option<bool>,
    when: BTreeMap<String, String>,
}

impl Mapping {
    /// The draft's own, to start from, unless it says more than the form can.
    fn of(draft: &Draft) -> Self {
        let text = draft.mapping.as_ref().and_then(|path| std::fs::read_to_string(path).ok());
        let is_by_one_column = |it: &Self| {
            it.rule.iter().all(|rule| rule.when.keys().map(String::as_str).eq(it.sorting_column()))
        };
        text.and_then(|text| toml::from_str::<Self>(&text).ok())
            .filter(is_by_one_column)
            .unwrap_or_default()
    }

    fn sorting_column(&self) -> Option<&str> {
        self.rule.first()?.when.keys().next().map(String::as_str)
    }

    /// What each value of a column is recorded as.
    fn decisions(&self, column: &str) -> BTreeMap<&str, &str> {
        let rules = self.rule.iter();
        rules
            .filter_map(|it| {
                Some((it.when.get(column)?.as_str(), it.event.as_deref().unwrap_or(IGNORE)))
            })
            .collect()
    }
}

pub(in crate::web) fn show(visit: &Visit<'_>) -> Result<Reply> {
    let draft = visit.site.draft(visit.query)?;
    let (known, file) = (Mapping::of(&draft), &draft.files[0]);
    let is_asked = !visit.query.column("by").is_empty();
    let by = if is_asked { visit.query.get("by") } else { known.sorting_column() };
    let survey = api::survey(visit.ledger, file, &draft.conventions()?, by)?;
    let mut decisions = known.decisions(by.unwrap_or_default());
    let mut values = Vec::new();
    for (value, (count, row)) in &survey.values {
        let others =
            row.iter().filter(|cell| !cell.is_empty() && *cell != value).map(String::as_str);
        let example = others.collect::<Vec<_>>().join(" · ");
        values.push(json!({"value": value, "count": count, "example": example, "event": decisions.remove(value.as_str())}));
    }
    // Those of earlier months may come again.
    values.extend(
        decisions.iter().map(
            |(value, event)| json!({"value": value, "count": 0, "example": "", "event": event}),
        ),
    );
    let values = json!({
        "file": file_name(file),
        "name": draft.mapping.as_deref().map(file_name).as_deref().map(|it| it.trim_end_matches("-mapping.toml")),
        "columns": survey.columns,
        "rows": survey.rows,
        "by": by,
        "values": values,
        "known": known,
        "kinds": api::kinds().collect::<Vec<_>>(),
    });
    visit.page("mapping.html", values)
}

fn rules(form: &Form, column: &str) -> Vec<Rule> {
    let decided = form.column("value").into_iter().zip(form.column("becomes"));
    let mut decided: Vec<_> = decided.filter(|(_, event)| !event.is_empty()).collect();
    // A value that reads as a pattern must not take the rows of another.
    decided.sort_by_key(|(value, _)| {
        (value.contains('*') || value.contains(".."), usize::MAX - value.len())
    });
    let rule = |(value, event): (&str, &str)| Rule {
        when: [(column.into(), value.into())].into(),
        event: (event != IGNORE).then(|| event.into()),
        ignore: (event == IGNORE).then_some(true),
    };
    decided.into_iter().map(rule).collect()
}

pub(in crate::web) fn apply(site: &Site, form: &Form) -> Result<String> {
    let mut draft = site.draft(form)?;
    // What the form does not ask stays as the earlier mapping had it.
    let mut mapping = Mapping::of(&draft);
    mapping.file.retain(|key, _| !ASKED_FILE_KEYS.contains(&key.as_str()));
    mapping.file.extend(draft.settings.only(&FILE_KEYS).0);
    mapping.file.extend(form.only(&ASKED_FILE_KEYS).0);
    // The draft's own would override the one just chosen.
    draft.settings.0.retain(|(name, _)| name != "date_order");
    for field in FIELDS {
        match form.all(field)[..] {
            [] => mapping.columns.remove(field),
            [column] => mapping.columns.insert(field.into(), column.into()),
            ref joined => mapping.columns.insert(field.into(), joined.to_vec().into()),
        };
    }
    let by = form.get("by");
    let constants: [(&str, Option<toml::Value>); 3] = [
        ("date", form.date("same_date")?.map(|date| date.to_string().into())),
        ("negate", form.has("negate").then(|| true.into())),
        ("event", form.get("event").filter(|_| by.is_none()).map(Into::into)),
    ];
    for (key, value) in constants {
        match value {
            Some(value) => mapping.constants.insert(key.into(), value),
            None => mapping.constants.remove(key),
        };
    }
    mapping.rule = by.map(|column| rules(form, column)).unwrap_or_default();
    if mapping.rule.is_empty() && !mapping.constants.contains_key("event") {
        return Err(Error::refused("say what the rows are to be recorded as"));
    }
    let text = toml::to_string(&mapping).map_err(|error| Error::refused(error.to_string()))?;
    let mapping = Some(draft.write(&kept::name_for(form.text("name")), text.as_bytes())?);
    append::page_of(site, Draft { mapping, is_mapping_new: true, ..draft })
}
