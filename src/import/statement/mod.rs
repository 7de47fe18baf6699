//! Bank and custodian statements. Money into the account is positive.
//!
//! The published crates for these formats each read one of them strictly, and give no line numbers.
//! Banks bend all four, so they are read here.

mod bai2;
mod bank_file;
mod camt;
mod columns;
mod directions;
mod element;
mod joining;
mod mapping;
mod model;
mod mt940;
mod ofx;
mod table;
mod words;

use bank_file::BankFile;
pub(super) use columns::USUAL_COLUMNS;
use encoding_rs::Encoding;
pub(crate) use mapping::StatementMapping;
pub(crate) use model::{Statement, StatementLine};

use super::source::{assumed_encoding, is_workbook, opening_text, whole_text};
use super::{Input, ReadOptions};
use crate::error::{Problems, Result};

/// A month of a million lines in BAI2 or OFX, or a hundred thousand in camt.053.
const MAX_BYTES: u64 = 256 << 20;

type Reader = fn(&str, &mut BankFile<'_>) -> Result<()>;

/// One for each account and period, in the file's order. There is at least one.
pub(crate) fn read_statements(
    input: &Input,
    options: &ReadOptions,
    mapping: Option<&StatementMapping>,
    problems: &mut Problems,
) -> Result<Vec<Statement>> {
    let opening = match is_workbook(input) {
        true => String::new(),
        false => opening_text(input, encoding_rs::UTF_8, 1 << 16)?
            .replace('\r', "\n")
            .replace(['\0', '\u{feff}'], ""),
    };
    let statements = match (bank_format(&opening).map_err(|why| input.fault(why))?, mapping) {
        (Some((format, _)), Some(_)) => {
            return Err(
                input.fault(format!("is {format}, which needs no mapping; leave out --map"))
            );
        }
        (Some((format, read)), None) => {
            let encoding = options.encoding.or_else(|| declared_encoding(&opening));
            read_bank_file(input, encoding, format, read, problems)?
        }
        (None, _) => table::read(input, options, mapping, problems)?,
    };
    problems.check()?;
    Ok(statements)
}

/// The name and the reader of the format that a file starts like, unless it may be a table.
fn bank_format(opening: &str) -> Result<Option<(&'static str, Reader)>, &'static str> {
    let start = opening.trim_start();
    let upper = start.to_ascii_uppercase();
    let starts = |words: &[&str]| words.iter().any(|word| upper.starts_with(word));
    let is_markup = start.starts_with('<');
    let is_ofx = upper
        .lines()
        .any(|line| ["OFXHEADER", "<OFX>"].iter().any(|it| line.trim_start().starts_with(it)));
    if is_ofx || (is_markup && ["<OFX>", "<OFX ", "<?OFX"].iter().any(|tag| upper.contains(tag))) {
        Ok(Some(("OFX", ofx::read)))
    } else if is_markup && start.contains("BkToCstmrStmt") {
        Ok(Some(("camt.053", camt::read)))
    } else if is_markup && start.contains("BkToCstmr") {
        Err("is a camt.052 report or a camt.054 notice, not a statement; ask the bank for camt.053")
    } else if starts(&["<?XML", "<!DOCTYPE", "<HTML", "<TABLE", "<DOCUMENT"]) {
        Err(
            "is a web page, or XML other than OFX and camt.053; open it in a spreadsheet and save it as XLSX or CSV",
        )
    } else if starts(&["!TYPE:", "!ACCOUNT", "!OPTION:"]) {
        Err("is QIF, which is not read; download the statement as OFX, QFX or CSV")
    } else if bai2::is_bai2(start) {
        Ok(Some(("BAI2", bai2::read)))
    } else {
        Ok(mt940::is_mt940(start).then_some(("MT940", mt940::read)))
    }
}

#[cfg(fuzzing)]
pub(crate) fn is_bank_file(text: &str) -> bool {
    matches!(bank_format(text), Ok(Some(_)))
}

/// What OFX's header or XML's first line says. Text that is valid UTF-8 is read as that regardless.
fn declared_encoding(opening: &str) -> Option<&'static Encoding> {
    let (_, rest) = opening.split_once("CHARSET:").or(opening.split_once("encoding="))?;
    let label = rest.trim_start_matches(['"', '\'']).split(['"', '\'', '\n', ' ']).next()?;
    let encoding = [label, &format!("windows-{label}")]
        .iter()
        .find_map(|it| Encoding::for_label(it.as_bytes()));
    encoding.filter(|it| it.is_ascii_compatible() && *it != encoding_rs::UTF_8)
}

fn read_bank_file(
    input: &Input,
    encoding: Option<&'static Encoding>,
    format: &str,
    read: Reader,
    problems: &mut Problems,
) -> Result<Vec<Statement>> {
    if input.content().length > MAX_BYTES {
        return Err(input.fault(format!(
            "is larger than {} MB, the limit for {format}; download a shorter period, or CSV",
            MAX_BYTES >> 20
        )));
    }
    let text = whole_text(input, encoding)?;
    input.check_unchanged()?;
    assumed_encoding(input, encoding).into_iter().for_each(|warning| problems.warn(warning));
    let mut file = BankFile { name: &input.name, problems, statements: Vec::new() };
    read(&text, &mut file)?;
    let mut statements = file.statements;
    if statements.is_empty() {
        return Err(input.fault(format!("is {format}, but holds no statement; download it again")));
    }
    // A line is named by its number, so no two may share one.
    if !statements.iter().flat_map(|it| &it.lines).is_sorted_by(|a, b| a.line < b.line) {
        let lines = statements.iter_mut().flat_map(|it| &mut it.lines);
        lines.zip(1..).for_each(|(line, number)| line.line = number);
    }
    Ok(statements)
}
