//! The registry of plan keys: `vested keys`, and the manual's tables that are made from it.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::Value;

use crate::office::{Office, PLAN};

fn keys() -> Vec<Value> {
    let listing = Office::bare().run(&["keys", "--format", "json"]).exits(0).json();
    listing["keys"].as_array().unwrap().clone()
}

fn row(key: &Value) -> String {
    let text = |name: &str| key[name].as_str().unwrap_or_default();
    let default = key["default"].as_str().map_or(text("otherwise").into(), |it| format!("`{it}`"));
    let condition = |condition: &Value| {
        let values = condition["values"].as_array().unwrap().iter();
        values.map(|value| format!("`{}`", value.as_str().unwrap())).collect::<Vec<_>>()
    };
    let mut conditions: Vec<_> =
        key["applies_under"].as_array().unwrap().iter().flat_map(condition).collect();
    let mut seen = BTreeSet::new();
    conditions.retain(|value| seen.insert(value.clone()));
    let only = if conditions.is_empty() {
        String::new()
    } else {
        format!(" Only under {}.", conditions.join(" or "))
    };
    format!("| `{}` | {} | {default} | {}{only} |\n", text("key"), text("values"), text("meaning"))
}

/// Each table stands between `<!-- keys: TOPIC -->` and `<!-- end -->`.
#[test]
fn the_manuals_tables_are_the_registrys() {
    let (keys, mut shown) = (keys(), Vec::new());
    for page in std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs")).unwrap() {
        let page = page.unwrap().path();
        let Ok(text) = std::fs::read_to_string(&page).map(|text| text.replace("\r\n", "\n")) else {
            continue;
        };
        let mut pieces = text.split("<!-- keys: ");
        let mut expected = pieces.next().unwrap().to_owned();
        for piece in pieces {
            let (topic, rest) = piece.split_once(" -->\n").unwrap();
            let rows: String = keys.iter().filter(|key| key["topic"] == topic).map(row).collect();
            let head = "| Key | Value | If not set | Meaning |\n|---|---|---|---|\n";
            expected += &format!(
                "<!-- keys: {topic} -->\n{head}{rows}{}",
                &rest[rest.find("<!-- end -->").unwrap()..]
            );
            shown.push(topic.to_owned());
        }
        if expected != text {
            let may_write = std::env::var("INSTA_UPDATE").is_ok_and(|update| update == "always");
            assert!(may_write, "{} is out of date; run with INSTA_UPDATE=always", page.display());
            std::fs::write(&page, expected).unwrap();
        }
    }
    shown.sort();
    let topics: BTreeSet<_> = keys.iter().map(|key| key["topic"].as_str().unwrap()).collect();
    assert_eq!(shown, Vec::from_iter(topics));
}

#[test]
fn every_listed_choice_is_one_that_a_plan_file_may_write() {
    let office = Office::new();
    let mut tried = 0;
    for key in keys().iter().filter(|key| key["section"] == "[[basis]]") {
        let name = key["key"].as_str().unwrap();
        let Some(last) = key["choices"].as_array().unwrap().last() else { continue };
        office.write("plan.toml", format!("{PLAN}{name} = {last}\n\n[[basis]]\neffective = 2020-06-30\n{name} = 'other than that'\n"));
        let run = office
            .run(&["append", "plan.toml"])
            .exits(2)
            .says(&format!("{name} is \"other than that\""));
        run.says("error: 1 fault found");
        tried += 1;
    }
    assert!(tried >= 15);
}

#[test]
fn a_key_is_looked_up_by_any_part_of_its_name() {
    let office = Office::bare();
    let run = office.run(&["keys", "floor_years"]).exits(0);
    run.says("amortization.floor_years (method, in [[basis]])")
        .says("If not set: 1")
        .says("Applies if amortization.period is closed");
    office
        .run(&["keys", "allowance.child.end_age"])
        .exits(0)
        .says("allowance.WHO.end_age (benefit term");
    office.run(&["keys", "intrest"]).exits(2).says("did you mean \"interest\"");
}
