//! Bank and custodian statements. Money into the account is positive.

mod joining;
mod mapping;
mod model;
mod table;

pub(crate) use mapping::StatementMapping;
pub(crate) use model::{Statement, StatementLine};
pub(super) use table::USUAL_COLUMNS;

use super::{Input, ReadOptions};
use crate::error::{Problem, Problems, Result};

/// One for each account and period, in the file's order. There is at least one.
pub(crate) fn read_statements(
    input: &Input,
    options: &ReadOptions,
    _mapping: Option<&StatementMapping>,
    problems: &mut Problems,
) -> Result<Vec<Statement>> {
    Ok(vec![table::read(input, options, problems)?])
}

/// For a file of one statement.
pub(crate) fn read_statement(
    input: &Input,
    options: &ReadOptions,
    problems: &mut Problems,
) -> Result<Statement> {
    let all = read_statements(input, options, None, problems)?;
    let [statement] = <[_; 1]>::try_from(all).map_err(|all| {
        let message = format!("holds {} statements; give a file of one", all.len());
        Problem::in_file(&input.name, message)
    })?;
    Ok(statement)
}
