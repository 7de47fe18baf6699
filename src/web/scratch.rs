//! The private folder for uploads, which hold people's pay and birth dates.
//!
//! A server that is killed, as closing its window does on Windows, leaves it. The next removes it.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::sync::Mutex;

use tempfile::TempDir;

const PREFIX: &str = "vested-serve-";
/// Locked by the folder's server. The system drops the lock with the process.
const IN_USE: &str = "served";

pub(super) struct Scratch {
    in_use: Mutex<Option<File>>,
    folder: TempDir,
}

impl Scratch {
    pub fn new() -> io::Result<Self> {
        remove_abandoned();
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let folder = builder.prefix(PREFIX).tempdir()?;
        // It gets its name only once it is locked, so a new folder is never taken for abandoned.
        let unnamed = folder.path().join("new");
        let in_use = File::create_new(&unnamed)?;
        if in_use.lock().is_ok() {
            _ = fs::rename(unnamed, folder.path().join(IN_USE));
        }
        Ok(Self { in_use: Mutex::new(Some(in_use)), folder })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// For when the server stops, since a request that is still at work keeps this from being dropped.
    pub fn remove(&self) {
        // Windows may keep a folder that has a file open.
        _ = self.in_use.lock().map(|mut file| file.take());
        remove(self.path());
    }
}

/// The mark goes last, so that whatever cannot be removed now is tried again.
fn remove(folder: &Path) {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let uploads = entries.filter(|entry| entry.file_type().is_ok_and(|it| it.is_dir()));
    if uploads.filter(|upload| fs::remove_dir_all(upload.path()).is_err()).count() == 0 {
        _ = fs::remove_dir_all(folder);
    }
}

fn remove_abandoned() {
    for entry in fs::read_dir(std::env::temp_dir()).into_iter().flatten().flatten() {
        let mark = entry.path().join(IN_USE);
        if entry.file_name().to_string_lossy().starts_with(PREFIX)
            && entry.file_type().is_ok_and(|it| it.is_dir())
            && mark.is_file()
            && File::open(&mark).is_ok_and(|file| file.try_lock_shared().is_ok())
        {
            remove(&entry.path());
        }
    }
}
