//! Copies the tables that a basis names into its settings, so that a replay reads no other file.

use serde_json::{Value, json};

use super::rates::{
    Axes, Content, MAX_TABLE_BYTES, Rates, read_by_age, read_by_age_or_service, read_grid,
};
use super::{Input, ReadOptions, xtbml};
use crate::error::{Error, Problems, Result};
use crate::plan::{AgeRule, Sex};

/// More files than this in one table of mortality are a mistake.
const MAX_FILES: usize = 10;
/// As many as a list may have rules.
const MAX_RULES: usize = 250;

#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    Mortality,
    Improvement,
    /// Of a decrement, a raise or a reduction.
    Other,
}

/// What a setting's files say of themselves that the user should know.
#[derive(Default)]
pub(super) struct Remarks {
    pub warnings: Vec<String>,
    /// The mortality tables that say which birthday their ages are at.
    pub ages: Vec<(String, AgeRule)>,
}

struct Copier<'a> {
    open: &'a dyn Fn(&str) -> Result<Input>,
    remarks: Remarks,
}

/// Replaces each file name in the setting of `key` by the file's rates.
pub(super) fn copy_tables(plan: &Input, key: &str, value: &mut Value) -> Result<Remarks> {
    inline(key, value, &|name| {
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

fn inline(key: &str, value: &mut Value, open: &dyn Fn(&str) -> Result<Input>) -> Result<Remarks> {
    let mut copier = Copier { open, remarks: Remarks::default() };
    let sex = |name: &str| Sex::BOTH.into_iter().find(|sex| sex.name() == name);
    if key.starts_with("mortality.") {
        let sex = key.rsplit('.').next().and_then(sex);
        for table in items(value.get_mut("table"), MAX_FILES)? {
            copier.copy(table, Wanted::Mortality, sex)?;
        }
        for step in items(value.get_mut("improvement"), MAX_FILES)? {
            step.get_mut("scale").map_or(Ok(()), |it| copier.copy(it, Wanted::Improvement, sex))?;
        }
    } else if key.starts_with("decrement.") || key.starts_with("benefit.") || key == "salary.merit"
    {
        let place = if key.starts_with("benefit.") { "/reduction/table" } else { "/table" };
        for rule in items(Some(value), MAX_RULES)? {
            let sex = rule.pointer("/when/sex").and_then(Value::as_str).and_then(sex);
            rule.pointer_mut(place).map_or(Ok(()), |it| copier.copy(it, Wanted::Other, sex))?;
        }
    }
    Ok(copier.remarks)
}

fn items(value: Option<&mut Value>, most: usize) -> Result<&mut [Value]> {
    match value {
        Some(Value::Array(items)) if items.len() > most => {
            Err(Error::refused(format!("a list holds at most {most} of these")))
        }
        Some(Value::Array(items)) => Ok(items),
        Some(item) => Ok(std::slice::from_mut(item)),
        None => Ok(&mut []),
    }
}

/// A file, and which of its tables is meant.
#[derive(Default, serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct Named {
    file: String,
    part: Option<String>,
    sheet: Option<String>,
    column: Option<String>,
}

impl Copier<'_> {
    fn copy(&mut self, slot: &mut Value, wanted: Wanted, sex: Option<Sex>) -> Result<()> {
        // Already copied, as in a plan that was printed from a ledger.
        if slot.get("rates").is_some() {
            return Ok(());
        }
        let named = match &*slot {
            Value::String(file) => Named { file: file.clone(), ..Named::default() },
            other => serde_json::from_value(other.clone()).map_err(|_| {
                Error::refused(
                    "name a table's file as \"rates.csv\", or as { file = \"t.xml\", part = 2 } with \
                     any of part, sheet and column",
                )
            })?,
        };
        let input = (self.open)(&named.file)?;
        let rates = self.read(&input, &named, wanted)?;
        let is_scale =
            rates.axes == Axes::AgeAndYear || rates.content == Some(Content::Improvement);
        let fault = match wanted {
            Wanted::Mortality | Wanted::Other if is_scale => {
                Some("is an improvement scale; name it as the `scale` of an `improvement`")
            }
            Wanted::Improvement
                if rates.content.as_ref().is_some_and(|it| *it != Content::Improvement) =>
            {
                Some("holds rates of death, not of improvement; name it as `table`")
            }
            Wanted::Mortality | Wanted::Improvement
                if !matches!(rates.axes, Axes::Age | Axes::AgeAndYear) =>
            {
                Some("has rates by service or duration; of a select table, give the ultimate rates")
            }
            _ => None,
        };
        fault.map_or(Ok(()), |fault| Err(input.fault(fault)))?;
        self.remark(&input.name, &rates, wanted, sex);
        *slot = json!({ "file": input.name, "rates": rates.json() });
        if rates.axes == Axes::Service {
            slot["by_service"] = true.into();
        }
        Ok(())
    }

    fn read(&mut self, input: &Input, named: &Named, wanted: Wanted) -> Result<Rates> {
        let first = input.content().head.iter().find(|byte| byte.is_ascii_graphic());
        if first == Some(&b'<') {
            if named.sheet.is_some() || named.column.is_some() {
                return Err(input.fault("is XTbML, so it takes a `part`, and no sheet or column"));
            }
            let part = named.part.as_ref().map(|part| part.parse().unwrap_or(0));
            return xtbml::parse(input.text()?.as_bytes(), part)
                .map_err(|fault| input.fault(fault));
        }
        if named.part.is_some() {
            return Err(input.fault("has one table, so it takes no `part`"));
        }
        let options = ReadOptions { sheet: named.sheet.clone(), ..ReadOptions::default() };
        let grid = if named.column.is_none() { read_grid(input, &options)? } else { None };
        let (mut problems, how) = (Problems::default(), (&options, named.column.as_deref()));
        let mut rates = match grid {
            Some(rates) => rates,
            None if wanted == Wanted::Other => read_by_age_or_service(input, how, &mut problems)?,
            None => read_by_age(input, how, &mut problems)?,
        };
        rates.description = named.sheet.clone().unwrap_or_default();
        self.remarks.warnings.extend(problems.warnings.iter().map(ToString::to_string));
        Ok(rates)
    }

    fn remark(&mut self, file: &str, rates: &Rates, wanted: Wanted, sex: Option<Sex>) {
        let name = if rates.title.is_empty() {
            file.into()
        } else {
            format!("{file} ({:?})", rates.title)
        };
        // What is most its own is believed first.
        let texts = [&*rates.title, &rates.description, file].map(words);
        if let (Wanted::Mortality, Some(Content::Other(content))) = (wanted, &rates.content) {
            self.remarks.warnings.push(format!(
                "{name} says that it holds {content:?} rates, which are not mortality from all causes; check that it is the table meant"
            ));
        }
        let said = said_of(
            &texts,
            [
                (&["male", "males", "men"], Sex::Male),
                (&["female", "females", "women"], Sex::Female),
            ],
        );
        if let Some((said, wanted)) = said.zip(sex).filter(|(said, wanted)| said != wanted) {
            let (said, wanted) = (said.name(), wanted.name());
            self.remarks.warnings.push(format!("{name} is a {said} table, and is given for {wanted}s; check that it is the table meant"));
        }
        let ages = said_of(
            &texts,
            [
                (&["alb", "last birthday"], AgeRule::Last),
                (&["anb", "nearest birthday"], AgeRule::Nearest),
            ],
        );
        self.remarks
            .ages
            .extend(ages.filter(|_| wanted == Wanted::Mortality).map(|ages| (name, ages)));
    }
}

/// In lower case, with a space before and after each word.
fn words(text: &str) -> String {
    format!(" {} ", text.to_lowercase().replace(|c: char| !c.is_alphabetic(), " "))
}

/// The one of two things that is named by the first of `texts` to name either.
fn said_of<T: Copy>(texts: &[String], either: [(&[&str], T); 2]) -> Option<T> {
    let names = |text: &String| {
        either.map(|(words, _)| words.iter().any(|word| text.contains(&format!(" {word} "))))
    };
    match texts.iter().map(names).find(|named| named.contains(&true))? {
        [true, true] => None,
        [is_first, _] => Some(either[usize::from(!is_first)].1),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn inlined(mut setting: Value, file: &str) -> Result<Value, String> {
        let open = |name: &str| Ok(Input::from_bytes(name, file.as_bytes()));
        inline("mortality.default.male", &mut setting, &open)
            .map(|_| setting)
            .map_err(|error| error.to_string())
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
