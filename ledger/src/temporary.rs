//! Temporary files and directories, and the clearing of those that a killed command left.
//!
//! Each is locked by its maker before any data goes in. The system drops the lock with the process.

use std::fs::{self, DirEntry, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Once;
use std::time::Duration;

use tempfile::{Builder, NamedTempFile, TempDir};

const PARTIAL: (&str, &str) = (".vested-", ".partial");
const SCRATCH: (&str, &str) = ("vested-", "");
const RANDOM_CHARACTERS: usize = 6;
const IN_USE: &str = "in-use";
/// Where no lock can tell, only age does.
const ABANDONED_AFTER: Duration = Duration::from_secs(3600);

#[cfg_attr(not(unix), allow(unused_variables))]
fn builder((prefix, suffix): (&'static str, &'static str), mode: u32) -> Builder<'static, 'static> {
    let mut builder = Builder::new();
    builder.prefix(prefix).suffix(suffix).rand_bytes(RANDOM_CHARACTERS);
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(mode));
    builder
}

fn named_like(folder: &Path, (prefix, suffix): (&str, &str)) -> impl Iterator<Item = DirEntry> {
    fs::read_dir(folder).into_iter().flatten().flatten().filter(move |entry| {
        let name = entry.file_name();
        let random = name.to_str().and_then(|it| it.strip_prefix(prefix)?.strip_suffix(suffix));
        random.is_some_and(|it| {
            it.len() == RANDOM_CHARACTERS && it.bytes().all(|byte| byte.is_ascii_alphanumeric())
        })
    })
}

/// One with no data may have been made a moment ago, and be about to be locked.
fn is_abandoned(entry: &DirEntry, lock: &Path, has_data: bool) -> bool {
    let age = entry.metadata().and_then(|it| it.modified()).ok().and_then(|it| it.elapsed().ok());
    let is_old = age.is_some_and(|age| age > ABANDONED_AFTER);
    match File::open(lock).map(|file| file.try_lock_shared()) {
        Ok(Ok(())) => has_data || is_old,
        Ok(Err(TryLockError::WouldBlock)) => false,
        _ => is_old,
    }
}

/// A hidden file in `folder`, with `mode` less the umask.
pub(crate) fn partial_file(folder: &Path, mode: u32) -> io::Result<NamedTempFile> {
    for entry in named_like(folder, PARTIAL) {
        let file = entry.metadata().ok().filter(|found| found.is_file());
        if file.is_some_and(|file| is_abandoned(&entry, &entry.path(), file.len() > 0)) {
            let _ = fs::remove_file(entry.path());
        }
    }
    let partial = builder(PARTIAL, mode).tempfile_in(folder)?;
    let _ = partial.as_file().lock();
    Ok(partial)
}

/// Where copies go, in order: a ledger on a full disk must still be readable.
pub(crate) fn scratch_places() -> [PathBuf; 2] {
    // Wine has that folder too, but not its locks, and would clear copies that are in use.
    let spare = if cfg!(unix) { "/dev/shm".into() } else { std::env::temp_dir() };
    [std::env::temp_dir(), spare]
}

/// A private directory for a copy of a volume.
pub(crate) struct Scratch {
    _in_use: File,
    directory: TempDir,
}

impl Scratch {
    pub fn within(parent: &Path) -> io::Result<Self> {
        static CLEARED: Once = Once::new();
        CLEARED.call_once(|| scratch_places().iter().for_each(|place| clear_copies(place)));
        let directory = builder(SCRATCH, 0o700).tempdir_in(parent)?;
        let in_use = File::create(directory.path().join(IN_USE))?;
        let _ = in_use.lock();
        Ok(Self { _in_use: in_use, directory })
    }

    pub fn path(&self) -> &Path {
        self.directory.path()
    }
}

/// Whether sled gives this name to a file of a database.
pub(crate) fn is_of_sled(name: &str) -> bool {
    ["db", "conf", "blobs"].contains(&name) || name.starts_with("snap.")
}

fn clear_copies(parent: &Path) {
    // A user's own folder may have such a name, but not such contents.
    let is_of_a_copy = |it: DirEntry| {
        let name = it.file_name().to_string_lossy().into_owned();
        name == IN_USE || is_of_sled(&name)
    };
    for entry in named_like(parent, SCRATCH) {
        let path = entry.path();
        let is_copy = entry.file_type().is_ok_and(|it| it.is_dir())
            && fs::read_dir(&path).is_ok_and(|mut all| all.all(|it| it.is_ok_and(is_of_a_copy)));
        if is_copy && is_abandoned(&entry, &path.join(IN_USE), path.join("db").exists()) {
            let _ = fs::remove_dir_all(path);
        }
    }
}
