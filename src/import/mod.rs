//! Users' files to events, or all their errors at once.
//!
//! `source` turns bytes into rows of cells, `spelling` reads one cell, and `table` joins the two
//! under a header. Each kind of file is then a short loop over a [`Table`].

mod event_reader;
mod rates;
pub(crate) mod xtbml;

mod census;
mod classify;
mod events;
mod forecast;
mod input;
mod mapping;
mod mortality;
mod options;
mod plan;
mod published;
mod return_paths;
mod source;
pub(crate) mod spelling;
mod statement;
mod summaries;
mod survey;
mod table;
mod templates;
mod written;

pub(crate) use census::{CensusRow, read_census};
pub(crate) use classify::{FileKind, classify};
pub(crate) use event_reader::EventReader;
pub(crate) use events::kind_named;
pub(crate) use forecast::{Entrant, Streams, read_entrants, read_streams};
pub(crate) use input::{Input, STANDARD_INPUT};
pub(crate) use options::ReadOptions;
pub(crate) use plan::read_plan;
pub(crate) use published::{Published, read_published};
pub(crate) use return_paths::{MAX_PATHS, ReturnPaths, read_return_paths};
pub(crate) use source::is_workbook;
#[cfg(fuzzing)]
pub(crate) use statement::is_bank_file;
pub(crate) use statement::{Statement, StatementLine, StatementMapping, read_statements};
pub(crate) use survey::{Survey, survey};
pub(crate) use table::{Column, Row, Table};
pub(crate) use templates::templates;
pub(crate) use written::WrittenTotals;

#[cfg(test)]
mod tests;
