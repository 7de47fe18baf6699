//! Copies the tables that a basis names into its settings, so that a replay reads no other file.

use serde_json::{Value, json};

use super::rates::{MAX_TABLE_BYTES, Rates};
use super::{Column, Input, ReadOptions, Row, Table, xtbml};
use crate::error::{Error, Problems, Result};

const COLUMNS: [Column<'_>; 3] = [
    Column::number("age").or(&["x", "attained age"]).required(),
    Column::number("rate").or(&["q", "qx", "q x", "mortality", "improvement"]).required(),
    Column::number("year").or(&["calendar year"]),
];
const AGE: usize = 0;
const RATE: usize = 1;
const YEAR: usize = 2;

/// More files than this in one setting are a mistake.
const MAX_FILES: usize = 10;

#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    Mortality,
    Improvement,
}

/// Replaces each file name in the setting of a `mortality.*` key by the file's rates.
pub(super) fn copy_tables(plan: &Input, key: &str, value: &mut Value) -> Result<()> {
    if !key.starts_with("mortality.") {
        return Ok(());
    }
    inline(value, &mut |name| {
        let path = plan.sibling(name);
        if path.metadata().is_ok_and(|file| file.is_file() && file.len() <= MAX_TABLE_BYTES as u64)
        {
            return Input::open(&path, &plan.observer);
        }
        Err(Error::refused(format!(
            "{:?} is not a file of at most {} MB; a table's path starts from the plan file's folder",
            path.display().to_string(),
            MAX_TABLE_BYTES >> 20
        )))
    })
}

fn inline(value: &mut Value, open: &mut dyn FnMut(&str) -> Result<Input>) -> Result<()> {
    for table in items(value.get_mut("table"))? {
        copy(table, Wanted::Mortality, open)?;
    }
    for step in items(value.get_mut("improvement"))? {
        if let Some(scale) = step.get_mut("scale") {
            copy(scale, Wanted::Improvement, open)?;
        }
    }
    Ok(())
}

fn items(value: Option<&mut Value>) -> Result<&mut [Value]> {
    match value {
        Some(Value::Array(items)) if items.len() > MAX_FILES => {
            Err(Error::refused(format!("a list may name at most {MAX_FILES} files")))
        }
        Some(Value::Array(items)) => Ok(items),
        Some(item) => Ok(std::slice::from_mut(item)),
        None => Ok(&mut []),
    }
}

fn copy(
    slot: &mut Value,
    wanted: Wanted,
    open: &mut dyn FnMut(&str) -> Result<Input>,
) -> Result<()> {
    // Already copied, as in a plan that was printed from a ledger.
    if slot.get("rates").is_some() {
        return Ok(());
    }
    let (file, part) = named(slot).ok_or_else(|| {
        Error::refused("name a table's file as \"rates.csv\", or { file = \"t.xml\", part = 2 }")
    })?;
    let input = open(file)?;
    let rates = read(&input, part)?;
    let is_improvement = rates.is_by_year() || rates.is_improvement == Some(true);
    if wanted == Wanted::Mortality && is_improvement {
        return Err(
            input.fault("is an improvement scale; name it as the `scale` of an `improvement`")
        );
    }
    if wanted == Wanted::Improvement && rates.is_improvement == Some(false) {
        return Err(input.fault("holds rates of death, not of improvement; name it as `table`"));
    }
    *slot = json!({ "file": input.name, "rates": rates.json() });
    Ok(())
}

fn named(slot: &Value) -> Option<(&str, Option<usize>)> {
    let Value::Object(keys) = slot else { return Some((slot.as_str()?, None)) };
    let part = match keys.get("part") {
        Some(part) => Some(part.as_str()?.parse().ok()?),
        None => None,
    };
    let file = keys.get("file")?.as_str()?;
    (keys.len() == 1 + usize::from(part.is_some())).then_some((file, part))
}

fn read(input: &Input, part: Option<usize>) -> Result<Rates> {
    let first = input.content().head.iter().find(|byte| byte.is_ascii_graphic());
    if first == Some(&b'<') {
        return xtbml::parse(input.text()?.as_bytes(), part).map_err(|fault| input.fault(fault));
    }
    if part.is_some() {
        return Err(input.fault("has one table, so it takes no `part`"));
    }
    let (mut problems, mut rates) = (Problems::default(), Rates::default());
    let mut table = Table::open(input, &ReadOptions::default(), &COLUMNS, &mut problems)?;
    let by_year = table.has(YEAR);
    while let Some(row) = table.next_row(&mut problems)? {
        if let Some(Err(fault)) = insert(&mut rates, &row, by_year) {
            row.problem(fault);
        }
    }
    problems.check()?;
    rates.checked().map_err(|fault| input.fault(fault))
}

fn insert(rates: &mut Rates, row: &Row<'_>, by_year: bool) -> Option<Result<(), String>> {
    let (age, rate) = (row.integer(AGE), row.decimal(RATE));
    let year = if by_year { Some(row.integer(YEAR)?.to_string()) } else { None };
    Some(rates.insert(&age?.to_string(), year.as_deref(), &rate?.to_string()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn inlined(mut setting: Value, file: &str) -> Result<Value, String> {
        let mut open = |name: &str| Ok(Input::from_bytes(name, file.as_bytes()));
        inline(&mut setting, &mut open).map(|()| setting).map_err(|error| error.to_string())
    }

    #[test]
    fn a_files_name_gives_way_to_its_rates() {
        let table = inlined(json!({"table": "q.csv"}), "Age;qx\n60;0,01\n61;2,5%\n").unwrap();
        assert_eq!(
            table["table"],
            json!({"file": "q.csv", "rates": {"60": "0.01", "61": "0.025"}})
        );
        let setting = json!({"improvement": [{"scale": "mp.csv"}]});
        let scale = inlined(setting, "age,year,improvement\n60,2015,-0.001\n").unwrap();
        assert_eq!(scale["improvement"][0]["scale"]["rates"], json!({"60": {"2015": "-0.001"}}));
    }

    #[test]
    fn three_decimals_are_a_rate_and_not_thousands() {
        let table = inlined(json!({"table": "q.csv"}), "age,q\n60,0.500\n61,1.000\n").unwrap();
        assert_eq!(table["table"]["rates"], json!({"60": "0.5", "61": "1"}));
    }

    #[test]
    fn a_bad_table_is_refused_by_file_and_row() {
        let cases = [
            ("age,q\n60,0.01\n61,6.2\n", "q.csv:3: \"6.2\" at age 61 is not a rate"),
            ("age,q\n60,0.01\n60,0.02\n", "q.csv:3: the rate at age 60 is given twice"),
            ("age,year,rate\n60,2015,0.01\n", "is an improvement scale"),
            ("age,year,rate\n60,2015,0.01\n61,2016,0.01\n", "no rate for age 60 in 2016"),
            ("age,q\n", "holds no rates"),
        ];
        for (file, reason) in cases {
            let error = inlined(json!({"table": "q.csv"}), file).unwrap_err();
            assert!(error.contains(reason), "{error}");
        }
    }
}
