//! Writing blank files to fill in.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::import::templates;

/// Gives each file, and whether it was written: one that is already there is left as it is.
pub(crate) fn write_templates(folder: &Path) -> Result<Vec<(PathBuf, bool)>> {
    let write = |(name, text): (&str, String)| {
        let path = folder.join(name);
        match fs::create_dir_all(folder).and_then(|()| write_new(&path, &text)) {
            Ok(is_new) => Ok((path, is_new)),
            Err(error) => Err(Error::refused(format!("cannot write {}: {error}", path.display()))),
        }
    };
    templates().into_iter().map(write).collect()
}

fn write_new(path: &Path, text: &str) -> io::Result<bool> {
    match File::create_new(path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(false),
        created => created?.write_all(text.as_bytes()).map(|()| true),
    }
}
