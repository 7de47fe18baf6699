//! The options that say how to read a user's files.

use std::path::PathBuf;

use encoding_rs::Encoding;

use crate::error::{Error, Result};
use crate::import::{EventReader, Input, ReadOptions};
use crate::plan::{DateOrder, DecimalMark, encoding_named};
use crate::replay::Fund;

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
    #[arg(long, value_name = "NAME", value_parser = encoding_named, help_heading = "Reading files")]
    encoding: Option<&'static Encoding>,
}

impl Reading {
    fn stated(&self) -> ReadOptions {
        let Self { date_order, decimal_mark, encoding, .. } = *self;
        ReadOptions { sheet: self.sheet.clone(), date_order, decimal_mark, encoding }
    }

    /// With the plan's settings for whatever was not stated.
    pub fn options(&self, fund: &Fund) -> Result<ReadOptions> {
        let settings = fund.plan().map_or(&[][..], |plan| &plan.settings);
        self.stated().with_plan_settings(settings).map_err(Error::refused)
    }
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

impl EventReading {
    pub fn options(&self) -> Result<EventReader> {
        let stated = self.reading.stated();
        match &self.map {
            Some(path) => EventReader::mapped(&stated, &Input::open(path)?),
            None => Ok(EventReader { options: stated, mapping: None }),
        }
    }
}
