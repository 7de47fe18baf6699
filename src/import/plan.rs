//! A plan file to records: the `[plan]`, and one basis change for each `[[basis]]`.

use rust_decimal::Decimal;
use serde_json::Value;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Input, mortality};
use crate::calendar::Date;
use crate::error::{Problem, Problems, Result, suggestion};
use crate::event::{BasisChange, Plan, Record, SourcedRecord};
use crate::plan::keys::{Dating, Identity, is_basis_key, plan_key};
use crate::plan::setting::Read;
use crate::plan::{AgeRule, Basis, Section};

const MAX_DEPTH: usize = 16;
const MAX_BASES: usize = 2000;

#[derive(Default)]
pub(crate) struct PlanFile {
    pub records: Vec<SourcedRecord>,
    /// For each table that says which birthday its ages are at: the date of its basis, that
    /// birthday, and the warning to give if the basis then takes the other.
    pub ages: Vec<(Date, AgeRule, Problem)>,
}

/// Every fault goes to `problems`.
pub(crate) fn read_plan(input: &Input, problems: &mut Problems) -> Result<PlanFile> {
    let text = input.text()?;
    let line_starts = text.match_indices('\n').map(|(at, _)| at + 1).collect();
    let mut reader = Reader { input, line_starts, problems, ages: Vec::new() };
    let (document, faults) = DeTable::parse_recoverable(&text);
    for fault in &faults {
        let span = fault.span().unwrap_or_default();
        let start =
            text.get(..span.start).and_then(|before| before.rfind('\n')).map_or(0, |at| at + 1);
        let line: String =
            text[start..].lines().next().unwrap_or_default().trim().chars().take(120).collect();
        let message = format!(
            "{line:?} is not valid TOML ({}); write key = value, with text in quotes and numbers like 0.075",
            fault.message()
        );
        reader.fault(span.start, message);
    }
    let records = if faults.is_empty() { reader.document(document.get_ref()) } else { Vec::new() };
    Ok(PlanFile { records, ages: reader.ages })
}

struct Reader<'a> {
    input: &'a Input,
    line_starts: Vec<usize>,
    problems: &'a mut Problems,
    ages: Vec<(Date, AgeRule, Problem)>,
}

/// A dotted key, where it stands in the text, and its value.
type Setting = (String, usize, Value);

impl Reader<'_> {
    fn line(&self, offset: usize) -> u32 {
        self.line_starts.partition_point(|&start| start <= offset) as u32 + 1
    }

    fn fault(&mut self, offset: usize, message: impl Into<String>) {
        self.problems.push(Problem::at(&self.input.name, self.line(offset), message));
    }

    fn document(&mut self, document: &DeTable<'_>) -> Vec<SourcedRecord> {
        let mut rows = Vec::new();
        for (key, value) in document {
            let at = key.span().start;
            match (key.get_ref().as_ref(), value.get_ref()) {
                ("plan", DeValue::Table(table)) => rows.extend(self.plan(at, table)),
                ("basis", DeValue::Table(table)) => rows.extend(self.basis(at, table)),
                ("basis", DeValue::Array(bases)) if bases.len() > MAX_BASES => {
                    self.fault(
                        at,
                        format!("there are {} bases; a file may hold {MAX_BASES}", bases.len()),
                    );
                }
                ("basis", DeValue::Array(bases)) => {
                    for basis in bases.iter() {
                        match basis.get_ref() {
                            DeValue::Table(table) => {
                                rows.extend(self.basis(basis.span().start, table))
                            }
                            _ => self.fault(
                                at,
                                "basis is not a table; start each one with a line [[basis]]",
                            ),
                        }
                    }
                }
                (other, _) => {
                    let hint = suggestion(other, ["plan", "basis"]);
                    self.fault(at, format!("{other:?} is not a section of a plan file{hint}; put keys under [plan] or [[basis]]"));
                }
            }
        }
        rows.sort_by_key(|row| row.row);
        rows
    }

    fn plan(&mut self, at: usize, table: &DeTable<'_>) -> Option<SourcedRecord> {
        let (mut identity, mut settings, mut stated) =
            (Identity::default(), Vec::new(), Vec::new());
        for (given, at, value) in self.settings(table, "", &|_| false) {
            let read = plan_key(&given).and_then(|found| {
                stated.push(found.key.name);
                found.check(&value)?;
                identity.set(found.key, &given, &value).unwrap_or(Ok(()))
            });
            read.err().into_iter().for_each(|fault| self.fault(at, fault));
            // These two have fields of their own in the record.
            if ![Identity::name.name, Identity::fiscal_year_end.name].contains(&given.as_str()) {
                settings.push((given, value.to_string()));
            }
        }
        for (key, example) in
            [(Identity::name, "\"City Pension Fund\""), (Identity::fiscal_year_end, "\"06-30\"")]
        {
            if !stated.contains(&key.name) {
                let example = format!("{} = {example}", key.name);
                self.fault(at, format!("[plan] is incomplete; add a line like {example}"));
            }
        }
        Some(SourcedRecord {
            row: self.line(at),
            record: Record::Plan(Plan {
                name: identity.name?,
                calendar: identity.fiscal_year_end?,
                settings,
            }),
        })
    }

    fn basis(&mut self, at: usize, table: &DeTable<'_>) -> Option<SourcedRecord> {
        let (mut dating, mut is_dated, mut settings) = (Dating::default(), false, Vec::new());
        let mut ages = Vec::new();
        for (key, at, mut value) in self.settings(table, "", &is_basis_key) {
            let fault = if key == Dating::effective.name {
                is_dated = true;
                dating.set(Dating::effective, &key, &value).and_then(Read::err)
            } else if let Err(error) = self.copy_tables((&key, at), &mut value, &mut ages) {
                Some(format!("{key}: {error}"))
            } else {
                settings.push((key.clone(), value.to_string()));
                Basis::check_setting(&key, &value).err()
            };
            fault.into_iter().for_each(|fault| self.fault(at, fault));
        }
        if !is_dated {
            self.fault(at, "this basis has no date; add a line like effective = 2010-06-30");
        }
        let effective = dating.effective?;
        self.ages.extend(ages.into_iter().map(|(rule, warning)| (effective, rule, warning)));
        Some(SourcedRecord {
            row: self.line(at),
            record: Record::Basis(BasisChange { effective, settings }),
        })
    }

    fn copy_tables(
        &mut self,
        (key, at): (&str, usize),
        value: &mut Value,
        ages: &mut Vec<(AgeRule, Problem)>,
    ) -> Result<()> {
        let (remarks, line) = (mortality::copy_tables(self.input, key, value)?, self.line(at));
        let warning = |text: String| Problem::at(&self.input.name, line, format!("{key}: {text}"));
        remarks.warnings.into_iter().for_each(|text| self.problems.warn(warning(text)));
        for (table, rule) in remarks.ages {
            let [own, other] =
                if rule == AgeRule::Last { ["last", "nearest"] } else { ["nearest", "last"] };
            ages.push((rule, warning(format!(
                "{table} is by age {own} birthday, but the basis takes the {other}, which is half a year out; set liability.age = \"{own}-birthday\", or use the table's other form"
            ))));
        }
        Ok(())
    }

    /// A table's values under dotted keys, sorted. A table is one value if `is_key` takes its key.
    fn settings(
        &mut self,
        table: &DeTable<'_>,
        prefix: &str,
        is_key: &dyn Fn(&str) -> bool,
    ) -> Vec<Setting> {
        let mut settings = Vec::new();
        for (key, value) in table {
            let (at, key) = (key.span().start, format!("{prefix}{}", key.get_ref()));
            match value.get_ref() {
                DeValue::Table(inner)
                    if !inner.is_empty()
                        && !is_key(&key)
                        && key.matches('.').count() < MAX_DEPTH =>
                {
                    settings.extend(self.settings(inner, &format!("{key}."), is_key));
                }
                _ => match to_json(value, MAX_DEPTH) {
                    Ok(value) => settings.push((key, at, value)),
                    Err(fault) => self.fault(at, format!("{key} {fault}")),
                },
            }
        }
        settings.sort_by(|a, b| a.0.cmp(&b.0));
        settings
    }
}

/// Numbers become decimal strings, read from the file's own digits and never through a float.
fn to_json(value: &Spanned<DeValue<'_>>, depth: usize) -> Result<Value, String> {
    let depth =
        depth.checked_sub(1).ok_or(format!("is nested more than {MAX_DEPTH} deep; flatten it"))?;
    let number = |digits: &str| {
        let exact = if digits.contains(['e', 'E']) {
            Decimal::from_scientific(digits)
        } else {
            Decimal::from_str_exact(digits)
        };
        exact
            .map(|number| Value::from(number.normalize().to_string()))
            .map_err(|_| format!("is {digits}; write a plain number of at most 28 digits"))
    };
    match value.get_ref() {
        DeValue::String(text) => Ok(text.as_ref().into()),
        DeValue::Integer(integer) => number(&integer.to_string()),
        DeValue::Float(float) => number(float.as_str()),
        DeValue::Boolean(flag) => Ok((*flag).into()),
        DeValue::Datetime(date) => Ok(date.to_string().into()),
        DeValue::Array(items) => items.iter().map(|item| to_json(item, depth)).collect(),
        DeValue::Table(table) => table
            .iter()
            .map(|(key, value)| Ok((key.get_ref().to_string(), to_json(value, depth)?)))
            .collect(),
    }
}
