//! Mappings that are kept for next month, in a folder beside the ledger.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::web::drafts::file_name;
use crate::web::site::Site;
use crate::{Error, Result};

const MAX_NAME_CHARS: usize = 40;

fn folder(site: &Site) -> PathBuf {
    // A database has no place beside it.
    let ledger = site.location().canonicalize().unwrap_or_else(|_| "vested".into());
    ledger.with_added_extension("mappings")
}

/// By name, the newest first.
pub(super) fn names(site: &Site) -> Vec<String> {
    let entries = fs::read_dir(folder(site)).into_iter().flatten().flatten();
    let mut files: Vec<_> = entries
        .filter(|entry| entry.path().extension().is_some_and(|it| it == "toml"))
        .map(|entry| (entry.metadata().and_then(|it| it.modified()).ok(), file_name(&entry.path())))
        .collect();
    files.sort();
    files.into_iter().rev().map(|(_, name)| name).collect()
}

/// Only a name that is listed makes a path.
pub(super) fn path(site: &Site, name: &str) -> Result<PathBuf> {
    let listed = names(site).into_iter().find(|kept| kept == name);
    listed.map(|name| folder(site).join(name)).ok_or_else(|| {
        Error::refused(format!("no mapping named {name:?} is kept; choose one from the list"))
    })
}

/// A file's name of letters, digits and hyphens, which no system takes for a device.
pub(super) fn name_for(title: &str) -> String {
    let title: String = title.trim_end_matches(".toml").chars().take(MAX_NAME_CHARS).collect();
    let words = title.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let words = words.map(str::to_lowercase).filter(|word| word != "mapping");
    words.chain(["mapping.toml".into()]).collect::<Vec<_>>().join("-")
}

/// Keeps a copy, and gives its name. Another mapping of that name stays, since commits cite its hash.
pub(super) fn keep(site: &Site, mapping: &Path) -> Result<String> {
    let (folder, bytes, first) = (folder(site), fs::read(mapping)?, name_for(&file_name(mapping)));
    fs::create_dir_all(&folder)?;
    let (mut name, mut version) = (first.clone(), 1);
    loop {
        match File::create_new(folder.join(&name)) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                if fs::read(folder.join(&name))? == bytes {
                    return Ok(name);
                }
                version += 1;
                name = first.replace(".toml", &format!("-{version}.toml"));
            }
            created => return Ok(created?.write_all(&bytes).map(|()| name)?),
        }
    }
}
