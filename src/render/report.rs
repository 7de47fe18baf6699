//! What every command but `value` reports: a few facts and sentences, and plain tables.

use std::io::{self, Write};

use rust_decimal::Decimal;
use serde_json::Value;

use super::safe::{for_csv, for_terminal, lines_for_terminal};
use super::{Format, grid};
use crate::api::Revision;
use crate::figure::Unit;

/// Text columns are sized from this many rows, so that a long listing streams.
const ROWS_MEASURED: usize = 2000;
/// One long memo should not push every row's later columns off the screen.
const WIDEST_COLUMN: usize = 60;

/// One cell of a table.
#[derive(Clone, Debug)]
pub(crate) enum Datum {
    Text(String),
    /// A decimal string in JSON.
    Number(Decimal, Unit),
    /// A number with exactly the decimals that it was given.
    Printed(Decimal),
    /// A commit, a row, a year or a count: a JSON number, and never grouped.
    Integer(i64),
    Blank,
}

impl Datum {
    pub fn text(text: impl ToString) -> Self {
        Self::Text(text.to_string())
    }

    /// Blank if it is empty.
    pub fn filled(text: impl Into<String>) -> Self {
        Some(text.into()).filter(|text| !text.is_empty()).map(Self::Text).into()
    }

    pub fn money(amount: Decimal) -> Self {
        Self::Number(amount, Unit::Money)
    }

    pub fn integer(number: impl TryInto<i64>) -> Self {
        number.try_into().map_or(Self::Blank, Self::Integer)
    }

    fn exact(&self) -> String {
        match self {
            Self::Text(text) => for_csv(text).into(),
            Self::Number(value, unit) => unit.exact(*value),
            Self::Printed(value) => value.to_string(),
            Self::Integer(number) => number.to_string(),
            Self::Blank => String::new(),
        }
    }

    fn json(&self) -> Value {
        match self {
            Self::Text(text) => text.as_str().into(),
            Self::Number(..) | Self::Printed(_) => self.exact().into(),
            Self::Integer(number) => (*number).into(),
            Self::Blank => Value::Null,
        }
    }

    pub(super) fn shown(&self) -> String {
        match self {
            Self::Text(text) => for_terminal(text).into(),
            Self::Number(value, unit) => grid::hang(unit.shown(*value)),
            Self::Printed(value) => grid::hang(crate::money::grouped(*value, value.scale())),
            Self::Integer(_) => grid::hang(self.exact()),
            Self::Blank => String::new(),
        }
    }
}

impl<T: Into<Datum>> From<Option<T>> for Datum {
    fn from(datum: Option<T>) -> Self {
        datum.map_or(Self::Blank, Into::into)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    /// Its key in JSON.
    pub id: String,
    /// Above it in text, unless empty.
    pub title: String,
    /// In snake case: JSON's keys and CSV's header. Text shows them with spaces.
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Datum>>,
}

impl Table {
    pub fn new(id: &str, title: impl Into<String>, columns: &[&str]) -> Self {
        let columns = columns.iter().map(|column| (*column).into()).collect();
        Self { id: id.into(), title: title.into(), columns, rows: Vec::new() }
    }

    pub fn with(mut self, rows: impl IntoIterator<Item = Vec<Datum>>) -> Self {
        self.rows.extend(rows);
        self
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Report {
    /// For JSON only, before the tables.
    pub facts: Vec<(&'static str, Value)>,
    /// For text only: sentences before the tables, and after them.
    pub opening: Vec<String>,
    pub closing: Vec<String>,
    /// Text leaves out the empty ones. CSV parts them with an empty line and the next one's title.
    pub tables: Vec<Table>,
}

impl Revision {
    pub(super) fn facts(&self) -> [(&'static str, Value); 2] {
        [("commit", self.commit.into()), ("head", self.head.as_str().into())]
    }
}

impl Report {
    pub fn write(&self, out: &mut dyn Write, format: Format) -> io::Result<()> {
        let mut started = false;
        let mut gap = |out: &mut dyn Write| {
            if std::mem::replace(&mut started, true) { writeln!(out) } else { Ok(()) }
        };
        let sentences = |out: &mut dyn Write, lines: &[String]| {
            lines.iter().try_for_each(|line| writeln!(out, "{}", lines_for_terminal(line)))
        };
        if format == Format::Json {
            let mut keys = Vec::new();
            for (key, value) in &self.facts {
                keys.push(format!("{}: {value}", Value::from(*key)).into_bytes());
            }
            for table in &self.tables {
                let mut key = format!("{}: ", Value::from(table.id.as_str())).into_bytes();
                write_table(&mut key, format, table)?;
                keys.push(key);
            }
            return out.write_all(&[b"{\n", &keys.join(&b",\n"[..])[..], b"\n}\n"].concat());
        }
        if format == Format::Text && !self.opening.is_empty() {
            gap(out).and_then(|()| sentences(out, &self.opening))?;
        }
        for (position, table) in self.tables.iter().enumerate() {
            if table.rows.is_empty() && (format == Format::Text || position > 0) {
                continue;
            }
            gap(out)?;
            match format {
                Format::Text if !table.title.is_empty() => {
                    writeln!(out, "{}", for_terminal(&table.title))?
                }
                Format::Csv if position > 0 => {
                    TableWriter::start(out, format, &[&table.title])?.finish()?
                }
                _ => (),
            }
            write_table(out, format, table)?;
        }
        if format == Format::Text && !self.closing.is_empty() {
            gap(out).and_then(|()| sentences(out, &self.closing))?;
        }
        Ok(())
    }
}

fn write_table(out: &mut dyn Write, format: Format, table: &Table) -> io::Result<()> {
    let mut writer = TableWriter::start(out, format, &table.columns)?;
    table.rows.iter().try_for_each(|row| writer.row(row))?;
    writer.finish()
}

/// Writes a table a row at a time; in JSON, as an array of objects.
pub(crate) struct TableWriter<'a> {
    columns: Vec<String>,
    rows: usize,
    target: Target<'a>,
}

enum Target<'a> {
    Json(&'a mut dyn Write),
    Csv(Box<csv::Writer<&'a mut dyn Write>>),
    /// Rows wait until each column's width, and whether it is numeric, is settled.
    Text {
        out: &'a mut dyn Write,
        waiting: Vec<Vec<Datum>>,
        layout: Option<Vec<(usize, bool)>>,
    },
}

/// Keeps a closed pipe recognizable.
fn csv_error(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}

impl<'a> TableWriter<'a> {
    pub fn start(
        out: &'a mut dyn Write,
        format: Format,
        columns: &[impl AsRef<str>],
    ) -> io::Result<Self> {
        let columns: Vec<String> = columns.iter().map(|column| column.as_ref().into()).collect();
        let target = match format {
            Format::Json => write!(out, "[").map(|()| Target::Json(out))?,
            Format::Csv => {
                let mut writer =
                    csv::WriterBuilder::new().quote_style(csv::QuoteStyle::Never).from_writer(out);
                writer
                    .write_record(columns.iter().map(|column| for_csv(column).into_owned()))
                    .map_err(csv_error)?;
                Target::Csv(Box::new(writer))
            }
            Format::Text => Target::Text { out, waiting: Vec::new(), layout: None },
        };
        Ok(Self { columns, rows: 0, target })
    }

    pub fn row(&mut self, row: &[Datum]) -> io::Result<()> {
        self.rows += 1;
        match &mut self.target {
            Target::Json(out) => {
                write!(out, "{}\n  {{", if self.rows > 1 { "," } else { "" })?;
                for (position, (column, datum)) in self.columns.iter().zip(row).enumerate() {
                    write!(
                        out,
                        "{}{}: {}",
                        if position > 0 { ", " } else { "" },
                        Value::from(column.as_str()),
                        datum.json()
                    )?;
                }
                write!(out, "}}")
            }
            Target::Csv(writer) => {
                writer.write_record(row.iter().map(Datum::exact)).map_err(csv_error)
            }
            Target::Text { out, layout: Some(layout), .. } => {
                write_line(*out, layout, row.iter().map(Datum::shown))
            }
            Target::Text { waiting, .. } => {
                waiting.push(row.to_vec());
                if self.rows >= ROWS_MEASURED { self.settle_layout() } else { Ok(()) }
            }
        }
    }

    fn settle_layout(&mut self) -> io::Result<()> {
        let Target::Text { out, waiting, layout: layout @ None } = &mut self.target else {
            return Ok(());
        };
        let (mut settled, mut heads) = (Vec::new(), Vec::new());
        for (position, column) in self.columns.iter().enumerate() {
            let cells = || waiting.iter().filter_map(|row| row.get(position));
            let is_numeric = cells().any(|cell| !matches!(cell, Datum::Text(_) | Datum::Blank));
            let widest = cells().map(|cell| grid::width(&cell.shown())).max().unwrap_or(0);
            let head = for_terminal(column).replace('_', " ");
            // A column with nothing in it is left out, unless rows may follow that fill it.
            let head = if widest == 0 && self.rows < ROWS_MEASURED {
                String::new()
            } else if is_numeric {
                grid::hang(head)
            } else {
                head
            };
            settled.push((widest.min(WIDEST_COLUMN).max(grid::width(&head)), is_numeric));
            heads.push(head);
        }
        write_line(*out, &settled, heads.into_iter())?;
        write_line(*out, &settled, settled.iter().map(|(width, _)| "-".repeat(*width)))?;
        waiting
            .drain(..)
            .try_for_each(|row| write_line(*out, &settled, row.iter().map(Datum::shown)))?;
        *layout = Some(settled);
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        match &mut self.target {
            Target::Json(out) => write!(out, "{}]", if self.rows > 0 { "\n" } else { "" }),
            Target::Csv(writer) => writer.flush(),
            Target::Text { .. } if self.rows == 0 => Ok(()),
            Target::Text { .. } => self.settle_layout(),
        }
    }
}

fn write_line(
    out: &mut dyn Write,
    layout: &[(usize, bool)],
    cells: impl Iterator<Item = String>,
) -> io::Result<()> {
    let padded = cells.zip(layout).filter(|(_, (width, _))| *width > 0).map(
        |(cell, &(width, is_numeric))| {
            if is_numeric { grid::right(&cell, width) } else { grid::left(&cell, width) }
        },
    );
    writeln!(out, "{}", padded.collect::<Vec<_>>().join("  ").trim_end())
}
