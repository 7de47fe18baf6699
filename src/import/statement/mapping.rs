//! A mapping file that says where a statement's columns are.

use crate::error::{Error, Result};
use crate::import::{Input, ReadOptions};

pub(crate) struct StatementMapping {
    /// What the user stated, and then what the mapping does.
    pub options: ReadOptions,
}

impl StatementMapping {
    pub fn read(_file: &Input, _stated: &ReadOptions) -> Result<Self> {
        Err(Error::refused("a mapping is for event files only; leave it out"))
    }
}
