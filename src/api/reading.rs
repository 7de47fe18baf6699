//! How to read a user's files, where they do not show it.

use std::path::{Path, PathBuf};

use super::Ledger;
use super::builder::setters;
use crate::error::{Error, Result};
use crate::import::{EventReader, ReadOptions, StatementMapping};
use crate::plan::{DateOrder, DecimalMark, encoding_named};
use crate::replay::Fund;

/// How to read files. What is not stated comes from the mapping, then the plan, then the file itself.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    pub(crate) sheet: Option<String>,
    pub(crate) date_order: Option<DateOrder>,
    pub(crate) decimal_mark: Option<DecimalMark>,
    pub(crate) encoding: Option<String>,
    pub(crate) mapping: Option<PathBuf>,
}

impl Reading {
    /// With nothing stated.
    pub fn new() -> Self {
        Self::default()
    }

    setters! { reading;
        /// The sheet of a workbook, by name or number.
        fn sheet(name: impl Into<String>) => reading.sheet = Some(name.into());
        /// How to read `03/04/2010`.
        fn date_order(order: DateOrder) => reading.date_order = Some(order);
        /// How to read `3.000`.
        fn decimal_mark(mark: DecimalMark) => reading.decimal_mark = Some(mark);
        /// The encoding of text that is neither Unicode nor Windows-1252, such as `windows-1251`.
        fn encoding(name: impl Into<String>) => reading.encoding = Some(name.into());
        /// Reads event files as another system's export, or a bank's statement, by the rules in this mapping file.
        fn mapping(file: impl AsRef<Path>) => reading.mapping = Some(file.as_ref().into());
    }

    fn stated(&self) -> Result<ReadOptions> {
        let encoding = self.encoding.as_deref().map(encoding_named).transpose();
        let Self { date_order, decimal_mark, .. } = *self;
        let encoding = encoding.map_err(Error::refused)?;
        let sheet = self.sheet.clone();
        Ok(ReadOptions { sheet, date_order, decimal_mark, encoding, ..ReadOptions::default() })
    }

    /// For a file that holds no events.
    pub(super) fn options(&self, fund: &Fund) -> Result<ReadOptions> {
        if self.mapping.is_some() {
            return Err(Error::refused(
                "a mapping is for event files and bank statements; leave it out",
            ));
        }
        with_plan(&self.stated()?, fund)
    }

    /// For a bank's statement.
    pub(super) fn for_statements(
        &self,
        ledger: &Ledger,
        fund: &Fund,
    ) -> Result<(ReadOptions, Option<StatementMapping>)> {
        let Some(file) = &self.mapping else { return Ok((self.options(fund)?, None)) };
        let mapping = StatementMapping::read(&ledger.input(file)?, &self.stated()?)?;
        Ok((with_plan(&mapping.options, fund)?, Some(mapping)))
    }

    /// For files that are staged as events, where the plan may be one of them.
    pub(super) fn event_reader(&self, ledger: &Ledger) -> Result<EventReader> {
        match &self.mapping {
            Some(file) => EventReader::mapped(&self.stated()?, &ledger.input(file)?),
            None => Ok(EventReader { options: self.stated()?, mapping: None }),
        }
    }
}

fn with_plan(options: &ReadOptions, fund: &Fund) -> Result<ReadOptions> {
    let settings = fund.plan().map_or(&[][..], |plan| &plan.settings);
    options.with_plan_settings(settings).map_err(Error::refused)
}
