//! Files that have been sent but not recorded, with what the user has said about them.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;

use tempfile::TempDir;

use super::form::Form;
use super::guard::random_name;
use crate::api::{DateOrder, DecimalMark, Reading};
use crate::{Error, Result};

const MOST_DRAFTS: usize = 2000;
const MOST_UPLOADS: usize = 20;

/// A draft never changes: a change makes another. So a tab records what it shows, and Back undoes.
#[derive(Clone)]
pub(super) struct Draft {
    pub folder: Arc<TempDir>,
    pub files: Vec<PathBuf>,
    pub mapping: Option<PathBuf>,
    /// Whether that mapping is to be kept once the files are recorded.
    pub is_mapping_new: bool,
    pub settings: Form,
    /// A reconciliation's decisions by hand: lines, events, reason and action.
    pub decisions: Vec<[String; 4]>,
    /// The same, as the table that the library reads.
    pub decisions_file: Option<PathBuf>,
    /// The draft of the reconciliation that these are the missing entries of.
    pub reconciling: Option<String>,
}

pub(super) fn file_name(path: &std::path::Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

impl Draft {
    pub fn new(folder: TempDir, files: Vec<PathBuf>) -> Self {
        let (mapping, is_mapping_new, settings, decisions, decisions_file, reconciling) =
            Default::default();
        Self {
            folder: Arc::new(folder),
            files,
            mapping,
            is_mapping_new,
            settings,
            decisions,
            decisions_file,
            reconciling,
        }
    }

    pub fn names(&self) -> Vec<String> {
        self.files.iter().map(|path| file_name(path)).collect()
    }

    /// How to read its files, without the mapping.
    pub fn conventions(&self) -> Result<Reading> {
        let date_order = self.settings.read("date_order", |order| match order {
            "mdy" => Ok(DateOrder::Mdy),
            "dmy" => Ok(DateOrder::Dmy),
            "ymd" => Ok(DateOrder::Ymd),
            _ => Err("choose mdy, dmy or ymd"),
        })?;
        let decimal_mark = self.settings.read("decimal_mark", |mark| match mark {
            "point" => Ok(DecimalMark::Point),
            "comma" => Ok(DecimalMark::Comma),
            _ => Err("choose point or comma"),
        })?;
        let [sheet, encoding] =
            ["sheet", "encoding"].map(|name| self.settings.get(name).map(String::from));
        Ok(Reading { sheet, encoding, date_order, decimal_mark, ..Reading::new() })
    }

    pub fn reading(&self) -> Result<Reading> {
        Ok(Reading { mapping: self.mapping.clone(), ..self.conventions()? })
    }

    /// Writes a file beside the upload, under a name that no other draft's can have.
    pub fn write(&self, name: &str, bytes: &[u8]) -> Result<PathBuf> {
        let path = tempfile::tempdir_in(self.folder.path())?.keep().join(name);
        std::fs::write(&path, bytes)?;
        Ok(path)
    }
}

/// A table for the library to read, and for no spreadsheet.
pub(super) fn table<'a>(
    header: &[&'a str],
    rows: impl Iterator<Item = Vec<&'a str>>,
) -> Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in [header.to_vec()].into_iter().chain(rows) {
        writer.write_record(row).map_err(std::io::Error::from)?;
    }
    Ok(writer.into_inner().map_err(|error| error.into_error())?)
}

/// Oldest first.
#[derive(Default)]
pub(super) struct Drafts(VecDeque<(String, Draft)>);

impl Drafts {
    pub fn add(&mut self, draft: Draft) -> Result<String> {
        let id = random_name()?;
        self.0.push_back((id.clone(), draft));
        let mut uploads = Vec::new();
        for (_, draft) in self.0.iter().rev() {
            if uploads.len() < MOST_UPLOADS && !uploads.contains(&Arc::as_ptr(&draft.folder)) {
                uploads.push(Arc::as_ptr(&draft.folder));
            }
        }
        self.0.retain(|(_, draft)| uploads.contains(&Arc::as_ptr(&draft.folder)));
        self.0.drain(..self.0.len().saturating_sub(MOST_DRAFTS));
        Ok(id)
    }

    pub fn get(&self, id: &str) -> Result<Draft> {
        self.0.iter().find(|(own, _)| own == id).map(|(_, draft)| draft.clone()).ok_or_else(|| {
            Error::refused("these files are no longer waiting: they were recorded, or set aside for newer ones. History shows what is recorded")
        })
    }

    /// Removes every draft of the same upload, and so its files.
    pub fn discard(&mut self, draft: &Draft) {
        self.0.retain(|(_, other)| !Arc::ptr_eq(&other.folder, &draft.folder));
    }
}
