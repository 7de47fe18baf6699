//! Results to text, JSON, CSV, HTML and XLSX. It knows no formula.

mod census;
pub(crate) mod commands;
mod explanation;
mod grid;
mod html;
mod journal;
mod provenance;
mod refusal;
mod report;
mod safe;
mod valuation_data;
mod valuation_text;
mod xlsx;

pub(crate) use explanation::Explanation;
pub(crate) use html::{report_html, valuation_html};
pub(crate) use refusal::refusal;
pub(crate) use report::{Datum, Report, Table, TableWriter};
pub(crate) use safe::{for_terminal, lines_for_terminal};
pub(crate) use valuation_data::{valuation_csv, valuation_json};
pub(crate) use valuation_text::valuation_text;
pub(crate) use xlsx::{report_xlsx, valuation_xlsx};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Text,
    Json,
    Csv,
}

pub(crate) use html::{brief_html, brief_text};
