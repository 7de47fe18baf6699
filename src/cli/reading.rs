//! The options that say how to read a user's files.

use std::path::PathBuf;

use crate::api::{self, DateOrder, DecimalMark};

#[derive(clap::Args)]
pub(super) struct Reading {
    /// The sheet of a workbook to read, by name or number [default: the one with the header]
    #[arg(long, value_name = "NAME", help_heading = "Reading files")]
    sheet: Option<String>,
    /// How to read 03/04/2010, where the file does not show it
    #[arg(long, value_name = "mdy|dmy|ymd", help_heading = "Reading files")]
    date_order: Option<DateOrder>,
    /// How to read 3.000, where the file does not show it
    #[arg(long, value_name = "point|comma", help_heading = "Reading files")]
    decimal_mark: Option<DecimalMark>,
    /// The encoding of text that is neither Unicode nor Windows-1252, such as windows-1251
    #[arg(long, value_name = "NAME", value_parser = encoding, help_heading = "Reading files")]
    encoding: Option<String>,
}

/// For files that are staged as events, where the plan may be one of them.
#[derive(clap::Args)]
pub(super) struct EventReading {
    /// Read event files as another system's export, by the rules in this mapping file
    #[arg(long, value_name = "FILE", help_heading = "Reading files")]
    map: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
}

fn encoding(name: &str) -> Result<String, String> {
    api::encoding_named(name).map(|_| name.into())
}

impl From<Reading> for api::Reading {
    fn from(Reading { sheet, date_order, decimal_mark, encoding }: Reading) -> Self {
        Self { sheet, date_order, decimal_mark, encoding, mapping: None }
    }
}

impl From<EventReading> for api::Reading {
    fn from(EventReading { map, reading }: EventReading) -> Self {
        Self { mapping: map, ..reading.into() }
    }
}
