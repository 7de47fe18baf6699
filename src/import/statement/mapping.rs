//! A mapping file that says where a statement's columns are, and what the bank's words mean.

use foldhash::HashMap;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::columns::{AMOUNT, CREDIT, DATE, DEBIT, DESCRIPTION, KEYS, SIDE};
use crate::error::{Problem, Problems, Result, suggestion};
use crate::event::keyword;
use crate::import::source::numbered_name;
use crate::import::spelling::number::Side;
use crate::import::spelling::quoted;
use crate::import::{Input, ReadOptions};

const SECTIONS: [&str; 3] = ["file", "columns", "words"];
const FILE_KEYS: [&str; 6] =
    ["sheet", "date_order", "decimal_mark", "encoding", "positive", "header"];
const WORD_KEYS: [&str; 4] = ["money_in", "money_out", "posted", "skip"];
const MAX_DESCRIPTIONS: usize = 50;
/// As far as a workbook is read.
const LAST_COLUMN: usize = 1024;

pub(crate) struct StatementMapping {
    /// What the user stated, and then what the mapping does.
    pub options: ReadOptions,
    /// The file's name for each of our columns, or nothing; then more for the description.
    pub(super) names: Vec<String>,
    /// If given, the amounts are signed.
    pub(super) positive: Option<Side>,
    words: HashMap<String, Meaning>,
}

/// What a type or a status says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    Moves(Side),
    Posted,
    Skip,
}

type Value<'t> = Spanned<DeValue<'t>>;

struct Parser<'a> {
    name: &'a str,
    line_starts: Vec<usize>,
    problems: Problems,
}

impl StatementMapping {
    pub fn read(file: &Input, stated: &ReadOptions) -> Result<Self> {
        let text = file.text_in(stated.encoding)?;
        let line_starts = text.match_indices('\n').map(|(at, _)| at + 1).collect();
        let mut parser = Parser { name: &file.name, line_starts, problems: Problems::default() };
        let root = DeTable::parse(&text).map_err(|error| {
            let message = format!("this line is not TOML: {}; correct it", error.message());
            parser.problem(error.span().unwrap_or_default().start, message)
        })?;
        let root = Spanned::new(0..0, DeValue::Table(root.into_inner()));
        let names = vec![String::new(); KEYS.len()];
        let mut mapping =
            Self { options: stated.clone(), names, positive: None, words: HashMap::default() };
        let mut sections = parser.keys(&root, &SECTIONS);
        sections.sort_by_key(|(section, _)| *section);
        let mut has_header = true;
        for (section, value) in sections {
            match SECTIONS[section] {
                "file" => has_header = parser.file(value, &mut mapping),
                "columns" => parser.columns(value, has_header, &mut mapping),
                _ => parser.words(value, &mut mapping),
            }
        }
        parser.problems.check()?;
        if !mapping.names[SIDE].is_empty() && mapping.positive.take() == Some(Side::Debit) {
            return Err(
                file.fault("positive is for signed amounts, and side for unsigned; remove one")
            );
        }
        match [DATE, AMOUNT, DEBIT, CREDIT].map(|column| !mapping.names[column].is_empty()) {
            [true, true, false, false] => Ok(mapping),
            [true, false, true, true] if mapping.positive.is_none() => Ok(mapping),
            [true, false, true, true] => {
                Err(file.fault("positive is for one column of amounts; remove it"))
            }
            _ => Err(file.fault(
                "[columns] needs date, and either amount or both debit and credit; name them",
            )),
        }
    }

    pub(super) fn meaning(&self, text: &str) -> Option<Meaning> {
        self.words.get(&text.to_lowercase()).copied()
    }
}

/// One value stands for a list of one.
fn list<'v, 't>(value: &'v Value<'t>) -> &'v [Value<'t>] {
    value.get_ref().as_array().map_or(std::slice::from_ref(value), |items| items)
}

/// With or without quotes. A header such as `2024` is past the last column, and so is a name.
fn is_number(value: &Value<'_>) -> bool {
    let is_position = |text: &str| text.parse::<usize>().is_ok_and(|it| it <= LAST_COLUMN);
    value.get_ref().is_integer() || value.get_ref().as_str().is_some_and(is_position)
}

/// `3`, or a spreadsheet's `C`, as a position from 0.
fn position(text: &str) -> Option<usize> {
    let letter = |number: usize, byte: u8| {
        byte.is_ascii_alphabetic()
            .then(|| 26 * number + usize::from(byte.to_ascii_uppercase() - b'@'))
    };
    let number = text.parse().ok().or_else(|| text.bytes().take(4).try_fold(0, letter))?;
    (1..=LAST_COLUMN).contains(&number).then(|| number - 1)
}

impl Parser<'_> {
    fn problem(&self, offset: usize, message: String) -> Problem {
        let line = self.line_starts.partition_point(|&start| start <= offset) + 1;
        Problem::at(self.name, line as u64, message)
    }

    fn fault<T>(&mut self, at: &Spanned<T>, message: impl Into<String>) {
        self.problems.push(self.problem(at.span().start, message.into()));
    }

    /// A table's values, each with its key's place in `known`.
    fn keys<'v, 't>(
        &mut self,
        table: &'v Value<'t>,
        known: &[&str],
    ) -> Vec<(usize, &'v Value<'t>)> {
        let Some(entries) = table.get_ref().as_table() else {
            self.fault(table, "a section is needed here, such as [columns]");
            return Vec::new();
        };
        let mut found: Vec<(usize, _)> = Vec::new();
        for (key, value) in entries {
            let given = key.get_ref();
            match known.iter().position(|name| keyword(name) == keyword(given)) {
                Some(at) if found.iter().all(|(seen, _)| *seen != at) => found.push((at, value)),
                Some(at) => self.fault(key, format!("{} is given twice; remove one", known[at])),
                None => {
                    let (hint, known) =
                        (suggestion(given, known.iter().copied()), known.join(", "));
                    let given = quoted(given);
                    self.fault(
                        key,
                        format!(
                            "{given} is unknown in a statement's mapping{hint}; use one of {known}"
                        ),
                    );
                }
            }
        }
        found
    }

    fn text(&mut self, value: &Value<'_>) -> Option<String> {
        match value.get_ref() {
            DeValue::String(text) => Some(text.trim().into()),
            DeValue::Integer(number) => Some(number.to_string()),
            DeValue::Boolean(truth) => Some(truth.to_string()),
            other => {
                self.fault(
                    value,
                    format!("text in quotes is needed here, not {}", other.type_str()),
                );
                None
            }
        }
    }

    /// False if the statement is said to have no header.
    fn file(&mut self, section: &Value<'_>, mapping: &mut StatementMapping) -> bool {
        let mut has_header = true;
        for (key, value) in self.keys(section, &FILE_KEYS) {
            let Some(text) = self.text(value) else { continue };
            match (FILE_KEYS[key], keyword(&text).as_str()) {
                ("sheet", _) => _ = mapping.options.sheet.get_or_insert(text),
                ("header", truth @ ("true" | "false")) => has_header = truth == "true",
                ("header", _) => self.fault(value, "header is true or false; write one of those"),
                ("positive", "credit" | "in" | "moneyin" | "natural") => mapping.positive = Some(Side::Credit),
                ("positive", "debit" | "out" | "moneyout") => mapping.positive = Some(Side::Debit),
                ("positive", _) => self.fault(value, "positive is \"credit\" for money in, or \"debit\" for money out; write one of those"),
                (key, _) => {
                    if let Err(reason) = mapping.options.fill(key, &text.into()) {
                        self.fault(value, reason);
                    }
                }
            }
        }
        has_header
    }

    fn columns(&mut self, section: &Value<'_>, has_header: bool, mapping: &mut StatementMapping) {
        let keys = self.keys(section, &KEYS);
        let mut values = keys.iter().flat_map(|(_, value)| list(value));
        let is_numbered = !has_header || values.any(is_number);
        for (key, value) in keys {
            // An event file's mapping calls the description a memo.
            let is_described = key == DESCRIPTION || KEYS[key] == "memo";
            if list(value).len() > if is_described { MAX_DESCRIPTIONS } else { 1 } {
                self.fault(value, format!("too many columns are given for {}; give one, or up to 50 for the description", KEYS[key]));
                continue;
            }
            for item in list(value) {
                let Some(text) = self.text(item) else { continue };
                let name = match position(&text).filter(|_| !has_header || is_number(item)) {
                    Some(at) => {
                        mapping.options.numbered_by_date =
                            mapping.options.numbered_by_date.or((key == DATE).then_some(at));
                        numbered_name(at)
                    }
                    None if is_numbered || keyword(&text).is_empty() => {
                        let remedy = "give every column by its name in the header, or every one by its number from 1";
                        self.fault(
                            item,
                            format!("{} {} is not a column; {remedy}", KEYS[key], quoted(&text)),
                        );
                        continue;
                    }
                    None => text,
                };
                if is_described { mapping.names.push(name) } else { mapping.names[key] = name }
            }
        }
        if mapping.names.len() > KEYS.len() {
            mapping.names.remove(DESCRIPTION);
        }
    }

    fn words(&mut self, section: &Value<'_>, mapping: &mut StatementMapping) {
        let meanings = [
            Meaning::Moves(Side::Credit),
            Meaning::Moves(Side::Debit),
            Meaning::Posted,
            Meaning::Skip,
        ];
        for (key, value) in self.keys(section, &WORD_KEYS) {
            for item in list(value) {
                let Some(word) = self.text(item) else { continue };
                if mapping.words.insert(word.to_lowercase(), meanings[key]).is_some() {
                    self.fault(item, format!("{} is given twice; remove one", quoted(&word)));
                }
            }
        }
    }
}
