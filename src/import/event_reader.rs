//! How event files are read: in our own columns, or through a mapping.

use std::sync::Arc;

use super::mapping::{Mapping, read_mapping};
use super::written::WrittenTotals;
use super::{Input, ReadOptions, events};
use crate::error::{Problems, Result};
use crate::event::Entry;

#[derive(Clone, Default)]
pub(crate) struct EventReader {
    pub options: ReadOptions,
    /// How to read another system's export as events.
    pub mapping: Option<Arc<Mapping>>,
}

impl EventReader {
    /// Reads through the mapping in `input`, which also fills what `options` leave unset.
    pub fn mapped(options: &ReadOptions, input: &Input) -> Result<Self> {
        let mapping = read_mapping(input, options.encoding)?;
        Ok(Self { options: options.or(&mapping.options), mapping: Some(mapping.into()) })
    }

    /// Gives `each` every good row, in order. Every bad one goes to `problems`.
    pub fn read(
        &self,
        input: &Input,
        problems: &mut Problems,
        each: &mut dyn FnMut(&Entry<'_>) -> Result<()>,
    ) -> Result<WrittenTotals> {
        match &self.mapping {
            Some(mapping) => mapping.read(input, &self.options, problems, each),
            None => events::read_entries(input, &self.options, problems, each),
        }
    }
}
