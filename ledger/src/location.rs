//! Tells a directory, an export and a database URL apart, and shows one without its password.

use std::path::Path;

use crate::store::Store;
use crate::store::export::ExportStore;
use crate::store::postgres::{PostgresStore, Target, is_keywords};
use crate::store::sled::{Branch, SledStore};
use crate::{Error, Options, Result};

/// A location as it may be printed: a database URL loses its password and its options.
pub fn display_location(location: &Path) -> String {
    match target(location) {
        Ok(Some(target)) => target.to_string(),
        Ok(None) => location.display().to_string(),
        Err(_) => "the given database URL".into(),
    }
}

/// Anything that looks meant for a database is kept from the file system, whose errors repeat it.
fn target(location: &Path) -> Result<Option<Target>> {
    let text = location.to_string_lossy();
    let mistyped = text.starts_with("postgres") && text.contains(':') && text.contains('@');
    // A ledger that is already there under such a name goes on opening.
    let has_keywords = is_keywords(&text) && !location.join("HEAD").exists() && !location.is_file();
    if text.contains("://") || text.contains("password=") || mistyped || has_keywords {
        Target::parse(&text, &|name| std::env::var(name).ok()).map(Some)
    } else {
        Ok(None)
    }
}

/// The store of an existing ledger.
pub(crate) fn open(location: &Path, options: &Options) -> Result<Box<dyn Store>> {
    let target = target(location)?;
    if target.is_none() && is_keywords(&location.to_string_lossy()) {
        (options.notify)(&format!(
            "warning: \"{}\" is being used as the name of a ledger in this folder, since there is \
             one; rename that to connect to the database instead",
            location.display()
        ));
    }
    Ok(match target {
        Some(target) => Box::new(PostgresStore::connect(target, options)?),
        None if location.is_file() => Box::new(ExportStore::open(location)?),
        None => match Branch::of_volume(location)? {
            Some(branch) => Box::new(branch),
            None => Box::new(SledStore::at(location, options)),
        },
    })
}

/// A store whose first append creates the ledger.
pub(crate) fn create(location: &Path, options: &Options) -> Result<Box<dyn Store>> {
    if location.is_file() {
        return Err(Error::already_exists(display_location(location)));
    }
    open(location, options)
}
