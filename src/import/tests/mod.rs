//! Whole files, read as `append` reads them.

mod bank_formats;
mod cases;
mod layouts;
mod mapping;
mod saved_cells;
mod saving;
mod statements;
mod workbooks;

use super::{EventReader, Input, ReadOptions};
use crate::error::{Error, Problem, Problems};
use crate::event::Entry;

#[derive(Debug, Default)]
struct Outcome {
    /// As an entry displays itself.
    entries: Vec<String>,
    cents: Vec<i64>,
    lines: Vec<u32>,
    faults: Vec<String>,
    warnings: Vec<String>,
}

impl Outcome {
    /// The outcome of a file that must be accepted.
    #[track_caller]
    fn clean(self) -> Self {
        assert_eq!(self.faults, [""; 0]);
        self
    }

    /// Asserts that there is one fault, and that it has all of these words.
    #[track_caller]
    fn refuses(&self, words: &[&str]) {
        let is_named = |fault: &String| words.iter().all(|word| fault.contains(word));
        assert!(self.faults.len() == 1 && is_named(&self.faults[0]), "{:#?}", self.faults);
    }
}

fn read_with(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Outcome {
    read_by(bytes, &EventReader { options: options.clone(), mapping: None })
}

fn read_by(bytes: impl AsRef<[u8]>, reader: &EventReader) -> Outcome {
    let (mut outcome, mut problems) = (Outcome::default(), Problems::default());
    let mut keep = |entry: &Entry<'_>| {
        outcome.entries.push(entry.to_string());
        outcome.cents.push(entry.cents);
        outcome.lines.push(entry.row);
        Ok(())
    };
    let input = Input::from_bytes("f", bytes.as_ref());
    let result = reader.read(&input, &mut problems, &mut keep);
    problems.absorb(result).unwrap();
    if let Err(Error::Input { problems, .. }) = problems.check() {
        outcome.faults = problems.iter().map(Problem::to_string).collect();
    }
    outcome.warnings = problems.warnings.iter().map(Problem::to_string).collect();
    outcome
}

fn read(bytes: impl AsRef<[u8]>) -> Outcome {
    read_with(bytes, &ReadOptions::default())
}

fn stating(key: &str, value: &str) -> ReadOptions {
    ReadOptions::default().with_plan_settings(&[(key.into(), format!("{value:?}"))]).unwrap()
}

/// A file of expenses with these amounts, each in quotes.
fn amounts(separator: char, cells: &[&str]) -> String {
    let row = |cell| format!("2006-06-30{separator}expense{separator}\"{cell}\"\n");
    format!("date{separator}event{separator}amount\n") + &cells.iter().map(row).collect::<String>()
}

fn dates(cells: &[&str]) -> String {
    let rows = cells.iter().map(|cell| format!("\"{cell}\",expense,1\n"));
    "date,event,amount\n".to_owned() + &rows.collect::<String>()
}
