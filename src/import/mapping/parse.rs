//! The mapping file's TOML, with every fault in it reported by line.

use encoding_rs::Encoding;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::Minus;
use super::{Columns, Mapping, Pattern, Rule, TEXTS, Theirs, Use, Values};
use crate::error::{Problem, Problems, Result, suggestion};
use crate::event::keyword;
use crate::import::events::{kind_named, unknown_kind};
use crate::import::spelling::date::{self, LAST_SHORT_YEAR, Written};
use crate::import::spelling::number::Side;
use crate::import::spelling::quoted;
use crate::import::{Input, ReadOptions};

const MAX_RULES: usize = 10_000;
const MAX_COLUMNS: usize = 200;

const SECTIONS: &[&str] = &["file", "columns", "constants", "rule"];
const FILE_KEYS: &[&str] = &[
    "sheet",
    "date_order",
    "decimal_mark",
    "encoding",
    "amounts_in",
    "positive",
    "minus",
    "other_dates",
];
const FIELDS: &[&str] = &[
    "date",
    "event",
    "fiscal_year",
    "category",
    "member",
    "ref",
    "memo",
    "account",
    "employer",
    "to_account",
];
const COLUMN_KEYS: &[&str] = &["amount", "debit", "credit", "side"];
const ENTRY_KEYS: &[&str] = &["amount", "negate"];
const RULE_KEYS: &[&str] = &["when", "ignore", "entry"];

type Value<'t> = Spanned<DeValue<'t>>;

struct Parser<'a> {
    name: &'a str,
    line_starts: Vec<usize>,
    problems: Problems,
    theirs: Vec<(String, Use)>,
}

pub(in crate::import) fn read_mapping(
    input: &Input,
    encoding: Option<&'static Encoding>,
) -> Result<Mapping> {
    let text = input.text_in(encoding)?;
    let line_starts = text.match_indices('\n').map(|(at, _)| at + 1).collect();
    let mut parser = Parser {
        name: &input.name,
        line_starts,
        problems: Problems::default(),
        theirs: Vec::new(),
    };
    let root = DeTable::parse(&text).map_err(|error| {
        let line = parser.line(error.span().unwrap_or_default().start);
        let source = text.lines().nth(line as usize - 1).unwrap_or_default();
        let message = format!("{} is not TOML: {}; correct it", quoted(source), error.message());
        Problem::at(&input.name, line, message)
    })?;
    let root = Spanned::new(0..0, DeValue::Table(root.into_inner()));
    let mut mapping = Mapping {
        name: input.name.clone(),
        hash: input.hash,
        options: ReadOptions::default(),
        positive: None,
        minus: None,
        ignores_other_dates: false,
        theirs: Vec::new(),
        columns: Columns::default(),
        constants: Values::default(),
        rules: Vec::new(),
    };
    for (section, value) in parser.keys(&root, &[SECTIONS]) {
        match section {
            "file" => parser.file(value, &mut mapping),
            "columns" => mapping.columns = parser.columns(value),
            "constants" => {
                let keys = parser.keys(value, &[FIELDS, &["negate"]]);
                mapping.constants = parser.values(&keys);
            }
            _ if list(value).len() > MAX_RULES => {
                parser.fault(
                    value,
                    format!("more than {MAX_RULES} rules; join some with * or a range"),
                );
            }
            _ => mapping.rules = list(value).iter().map(|rule| parser.rule(rule)).collect(),
        }
    }
    if mapping.rules.is_empty() {
        mapping.rules.push(Rule { line: 1, when: Vec::new(), entries: vec![Values::default()] });
    }
    parser.problems.check()?;
    parser.check_complete(&mapping);
    parser.problems.check()?;
    Ok(Mapping { theirs: parser.theirs, ..mapping })
}

/// One value stands for a list of one.
fn list<'v, 't>(value: &'v Value<'t>) -> &'v [Value<'t>] {
    match value.get_ref() {
        DeValue::Array(items) => items,
        _ => std::slice::from_ref(value),
    }
}

impl Parser<'_> {
    fn line(&self, offset: usize) -> u64 {
        self.line_starts.partition_point(|&start| start <= offset) as u64 + 1
    }

    fn fault<T>(&mut self, at: &Spanned<T>, message: String) {
        self.problems.push(Problem::at(self.name, self.line(at.span().start), message));
    }

    fn table<'v, 't>(&mut self, value: &'v Value<'t>) -> Option<&'v DeTable<'t>> {
        let table = value.get_ref().as_table();
        if table.is_none() {
            self.fault(
                value,
                "a table is needed here, such as [columns] or { Account = \"4010\" }".into(),
            );
        }
        table
    }

    /// A table's known keys, in our spelling.
    fn keys<'v, 't>(
        &mut self,
        value: &'v Value<'t>,
        known: &[&[&'static str]],
    ) -> Vec<(&'static str, &'v Value<'t>)> {
        let (known, mut found) = (known.concat(), Vec::new());
        for (key, value) in self.table(value).into_iter().flatten() {
            let given = key.get_ref();
            match known.iter().find(|name| keyword(name) == keyword(given)) {
                Some(name) if found.iter().any(|(seen, _)| seen == name) => {
                    self.fault(key, format!("{name} is given twice; remove one"));
                }
                Some(name) => found.push((*name, value)),
                None => {
                    let hint = suggestion(given, known.iter().copied());
                    let known = known.join(", ");
                    self.fault(
                        key,
                        format!("key {} is unknown{hint}; use one of {known}", quoted(given)),
                    );
                }
            }
        }
        found
    }

    fn text(&mut self, key: &str, value: &Value<'_>) -> Option<String> {
        match value.get_ref() {
            DeValue::String(text) => Some(text.trim().into()),
            DeValue::Integer(number) => Some(number.to_string()),
            DeValue::Datetime(date) => Some(date.to_string()),
            other => {
                self.fault(value, format!("{key} takes text in quotes, not {}", other.type_str()));
                None
            }
        }
    }

    /// `read` gives the rest of a sentence about text that it cannot take.
    fn parsed<T>(
        &mut self,
        key: &str,
        value: &Value<'_>,
        read: impl FnOnce(&str) -> Result<T, String>,
    ) -> Option<T> {
        let text = self.text(key, value)?;
        read(&text)
            .map_err(|reason| self.fault(value, format!("{key} {} {reason}", quoted(&text))))
            .ok()
    }

    fn flag(&mut self, key: &str, value: &Value<'_>) -> Option<bool> {
        value.get_ref().as_bool().or_else(|| {
            self.parsed(key, value, |text| {
                text.to_lowercase().parse().map_err(|_| "is not true or false".into())
            })
        })
    }

    fn column<T>(&mut self, name: &str, used: Use, at: &Spanned<T>) -> Option<Theirs> {
        let is_same = |(known, _): &(String, Use)| known.to_lowercase() == name.to_lowercase();
        if let Some(position) = self.theirs.iter().position(is_same) {
            self.theirs[position].1 = self.theirs[position].1.max(used);
            return Some(position);
        } else if name.is_empty() {
            self.fault(
                at,
                "a column's name is empty; give it as the export's header has it".into(),
            );
            return None;
        } else if self.theirs.len() == MAX_COLUMNS {
            self.fault(at, format!("more than {MAX_COLUMNS} columns are named; use fewer"));
            return None;
        }
        self.theirs.push((name.into(), used));
        Some(self.theirs.len() - 1)
    }

    fn named_column(&mut self, key: &str, value: &Value<'_>, used: Use) -> Option<Theirs> {
        let name = self.text(key, value)?;
        self.column(&name, used, value)
    }

    fn file(&mut self, section: &Value<'_>, mapping: &mut Mapping) {
        for (key, value) in self.keys(section, &[FILE_KEYS]) {
            match key {
                "sheet" => mapping.options.sheet = self.text(key, value),
                "minus" => {
                    let read = |text: &str| match (Side::named(text), keyword(text).as_str()) {
                        (Some(side), _) => Ok(Minus::Marks(side)),
                        (None, "reversal") => Ok(Minus::Reversal),
                        _ => Err("is unknown; use credit, debit or reversal".into()),
                    };
                    mapping.minus = self.parsed(key, value, read);
                }
                "other_dates" => {
                    let read = |text: &str| match keyword(text).as_str() {
                        "check" => Ok(false),
                        "ignore" => Ok(true),
                        _ => Err("is unknown; use check or ignore".into()),
                    };
                    mapping.ignores_other_dates = self.parsed(key, value, read).unwrap_or(false);
                }
                "positive" => {
                    let read = |text: &str| match (Side::named(text), keyword(text).as_str()) {
                        (Some(side), _) => Ok(Some(side)),
                        (None, "natural") => Ok(None),
                        _ => Err("is unknown; use natural, debit or credit".into()),
                    };
                    mapping.positive = self.parsed(key, value, read).flatten();
                }
                _ => {
                    if let Some(Err(reason)) =
                        self.text(key, value).map(|text| mapping.options.fill(key, &text.into()))
                    {
                        self.fault(value, reason);
                    }
                }
            }
        }
    }

    fn columns(&mut self, section: &Value<'_>) -> Columns {
        let mut columns = Columns::default();
        for (key, value) in self.keys(section, &[FIELDS, COLUMN_KEYS]) {
            if let Some(field) = TEXTS.iter().position(|(name, _)| *name == key) {
                let used = if matches!(key, "member" | "ref") { Use::Id } else { Use::Text };
                let parts =
                    list(value).iter().filter_map(|part| self.named_column(key, part, used));
                columns.texts[field] = parts.collect();
                continue;
            }
            let (slot, used) = match key {
                "date" => (&mut columns.date, Use::Date),
                "event" => (&mut columns.event, Use::Text),
                "fiscal_year" => (&mut columns.fiscal_year, Use::Text),
                "side" => (&mut columns.side, Use::Text),
                "debit" => (&mut columns.debit, Use::Amount),
                "credit" => (&mut columns.credit, Use::Amount),
                _ => (&mut columns.amount, Use::Amount),
            };
            *slot = self.named_column(key, value, used);
        }
        columns
    }

    fn values(&mut self, keys: &[(&str, &Value<'_>)]) -> Values {
        let mut values = Values::default();
        let date = |text: &str| match Written::parse(text, LAST_SHORT_YEAR) {
            Some(Written::Certain(date)) => Ok(date),
            _ => Err("is not a date in a form with one meaning; write it like 2010-06-30".into()),
        };
        let year =
            |text: &str| date::fiscal_year(text).ok_or("is not a year; write it like 2011".into());
        let kind = |text: &str| kind_named(text).ok_or_else(|| unknown_kind(text));
        for &(key, value) in keys {
            match (key, TEXTS.iter().position(|(name, _)| *name == key)) {
                (_, Some(field)) => values.texts[field] = self.text(key, value),
                ("date", _) => values.date = self.parsed(key, value, date),
                ("event", _) => values.event = self.parsed(key, value, kind),
                ("fiscal_year", _) => values.fiscal_year = self.parsed(key, value, year),
                ("amount", _) => values.amount = self.named_column(key, value, Use::Amount),
                _ => values.negate = self.flag(key, value),
            }
        }
        values
    }

    fn rule(&mut self, table: &Value<'_>) -> Rule {
        let mut rule =
            Rule { line: self.line(table.span().start), when: Vec::new(), entries: Vec::new() };
        let (mut own, mut is_ignored) = (Vec::new(), false);
        for (key, value) in self.keys(table, &[RULE_KEYS, FIELDS, ENTRY_KEYS]) {
            match key {
                "when" => rule.when = self.conditions(value),
                "ignore" => is_ignored = self.flag(key, value).unwrap_or(false),
                "entry" => {
                    for entry in list(value) {
                        let keys = self.keys(entry, &[FIELDS, ENTRY_KEYS]);
                        rule.entries.push(self.values(&keys));
                    }
                }
                _ => own.push((key, value)),
            }
        }
        let forms = [is_ignored, !own.is_empty(), !rule.entries.is_empty()];
        if forms.iter().filter(|&&is_used| is_used).count() > 1 {
            let message = "a rule takes one of: ignore = true, an event's own keys, or [[rule.entry]] tables; keep one";
            self.fault(table, message.into());
        } else if !is_ignored && rule.entries.is_empty() {
            rule.entries.push(self.values(&own));
        }
        rule
    }

    fn conditions(&mut self, when: &Value<'_>) -> Vec<(Theirs, Vec<Pattern>)> {
        let mut conditions = Vec::new();
        for (name, wanted) in self.table(when).into_iter().flatten() {
            let texts =
                list(wanted).iter().filter_map(|pattern| self.text(name.get_ref(), pattern));
            let patterns = texts.map(|text| Pattern::parse(&text)).collect();
            conditions
                .extend(self.column(name.get_ref(), Use::Text, name).map(|at| (at, patterns)));
        }
        conditions
    }

    /// Every entry must get a date, an event and an amount from somewhere.
    fn check_complete(&mut self, mapping: &Mapping) {
        let Mapping { columns, constants, rules, .. } = mapping;
        let has_sides = columns.debit.is_some() && columns.credit.is_some();
        let mut faults = Vec::new();
        if columns.debit.is_some() != columns.credit.is_some()
            || (has_sides && columns.amount.is_some())
        {
            faults.push((
                1,
                "[columns] takes either amount, or both debit and credit; give one or the other",
            ));
        }
        if matches!(mapping.minus, Some(Minus::Marks(_))) && !has_sides && columns.side.is_none() {
            faults.push((1, "minus is for debit and credit columns, or a side column; for one signed amount, give positive"));
        }
        if let Some(open) = rules.iter().rev().skip(1).rfind(|rule| rule.when.is_empty()) {
            faults.push((open.line, "this rule has no `when`, so the rules after it are never reached; add one, or move it to the end"));
        }
        for (line, entry) in
            rules.iter().flat_map(|rule| rule.entries.iter().map(|entry| (rule.line, entry)))
        {
            if entry.date.or(constants.date).is_none() && columns.date.is_none() {
                faults.push((
                    1,
                    "no date is given; name its column in [columns], or give it in [constants]",
                ));
            }
            if entry.event.or(constants.event).is_none() && columns.event.is_none() {
                faults.push((
                    line,
                    "no event is given; add event = \"...\" to the [[rule]], or to [constants]",
                ));
            }
            if entry.amount.or(columns.amount).is_none() && !has_sides {
                faults.push((
                    1,
                    "no amount is given; name amount, or debit and credit, in [columns]",
                ));
            }
        }
        faults.sort_unstable();
        faults.dedup();
        for (line, message) in faults {
            self.problems.push(Problem::at(self.name, line, message));
        }
    }
}
