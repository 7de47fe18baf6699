//! Writing files so that they survive a power cut, and are never seen half written.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use tempfile::NamedTempFile;

use crate::access::Access;
use crate::error::At;
use crate::{Error, Result, temporary};

/// Some network and virtual file systems have no way to sync, and say so in one of these ways.
fn is_unsupported(error: &io::Error) -> bool {
    // ENOTSUP, which on these systems is not the EOPNOTSUPP that the standard library knows.
    let on_apple = cfg!(target_vendor = "apple") && error.raw_os_error() == Some(45);
    on_apple || matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported)
}

pub(crate) fn sync_file(file: &File) -> io::Result<()> {
    file.sync_all().map_err(|error| match is_unsupported(&error) {
        true => io::Error::new(
            ErrorKind::Unsupported,
            format!(
                "this drive or share cannot sync ({error}), so a power cut could lose a commit \
                 that was reported as recorded. Keep the ledger on a local disk, or in \
                 PostgreSQL to share it"
            ),
        ),
        false => error,
    })
}

/// Makes the names in a directory durable.
#[cfg(not(windows))]
pub(crate) fn sync_directory(directory: &Path) -> io::Result<()> {
    sync_file(&File::open(directory)?)
}

/// Asks for the names in a directory to be made durable. Shares and some drives refuse, as does a
/// folder that this user can only read, and Windows has no other way; so no refusal is an error.
#[cfg(windows)]
pub(crate) fn sync_directory(directory: &Path) -> io::Result<()> {
    use std::os::windows::fs::OpenOptionsExt;
    /// Without it a directory cannot be opened.
    const FILE_FLAG_BACKUP_SEMANTICS: u32 = 0x0200_0000;
    let opened =
        File::options().write(true).custom_flags(FILE_FLAG_BACKUP_SEMANTICS).open(directory);
    let _ = opened.and_then(|directory| directory.sync_all());
    Ok(())
}

/// Whether Windows may be refusing only because another program has the file open.
fn may_be_in_use(error: &io::Error) -> bool {
    // Access is denied; a sharing violation; a lock violation.
    cfg!(windows) && matches!(error.raw_os_error(), Some(5 | 32 | 33))
}

/// Readers, virus scanners and sync tools open a file for a moment, and Windows then refuses to
/// rename over it. So that is tried again for a while.
pub(crate) fn once_free<T>(mut work: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    const PATIENCE: Duration = Duration::from_secs(3);
    let started = Instant::now();
    loop {
        match work() {
            Err(error) if !may_be_in_use(&error) => return Err(error),
            Err(error) if started.elapsed() > PATIENCE => {
                return Err(io::Error::new(
                    ErrorKind::ResourceBusy,
                    format!(
                        "another program, such as Excel, has the file open, or it is read-only. \
                         Close it there and try again. Windows says: {error}"
                    ),
                ));
            }
            Err(_) => std::thread::sleep(Duration::from_millis(10)),
            done => return done,
        }
    }
}

pub(crate) fn parent_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Makes a directory and any missing parents, durably.
pub(crate) fn create_directories(directory: &Path) -> io::Result<()> {
    let parent = parent_of(directory);
    if parent != directory && !parent.is_dir() {
        create_directories(parent)?;
    }
    fs::create_dir_all(directory)?;
    sync_directory(parent)
}

/// Who may read a new file, and whether it may take the place of an old one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Publish {
    Replacing,
    ReplacingAndClosedToOthers,
    New,
    NewAndPrivate,
}

/// A file that appears at its path whole or not at all, with the mode of any that it replaces.
pub struct WholeFile {
    partial: NamedTempFile,
    path: PathBuf,
    publish: Publish,
}

impl WholeFile {
    /// Starts it under a hidden name beside `path`, and clears any that a killed command left there.
    pub fn create(path: &Path) -> io::Result<Self> {
        Self::start(path, Publish::Replacing)
    }

    fn start(path: &Path, publish: Publish) -> io::Result<Self> {
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let old = fs::metadata(&path).ok();
        let mode = match publish {
            _ if old.is_some() => 0o600,
            Publish::NewAndPrivate => 0o600,
            Publish::ReplacingAndClosedToOthers => 0o660,
            Publish::Replacing | Publish::New => 0o666,
        };
        let partial = temporary::partial_file(parent_of(&path), mode)?;
        if let Some(old) = old {
            Access::replacing(&old).give(partial.as_file());
        }
        Ok(Self { partial, path, publish })
    }

    /// What to write to.
    pub fn as_file(&self) -> &File {
        self.partial.as_file()
    }

    /// Puts it in place. Dropped without this, it leaves the path as it was.
    pub fn finish(self) -> io::Result<()> {
        let mut unpublished = Some(self.partial);
        once_free(|| {
            let Some(partial) = unpublished.take() else { return Ok(()) };
            let published = match self.publish {
                Publish::New | Publish::NewAndPrivate => partial.persist_noclobber(&self.path),
                _ => partial.persist(&self.path),
            };
            published.map(drop).map_err(|failure| {
                unpublished = Some(failure.file);
                failure.error
            })
        })
    }
}

/// Whether a file that was written is known to be on the disk.
#[must_use]
pub(crate) enum Written {
    Durably,
    /// With a sentence that says so.
    Unsynced(String),
}

impl Written {
    /// For a caller with no other way to tell its user.
    pub fn or_fail(self) -> Result<()> {
        match self {
            Self::Durably => Ok(()),
            Self::Unsynced(warning) => Err(Error::Storage(warning)),
        }
    }
}

/// Writes a whole file or, on any failure, leaves `path` as it was.
pub(crate) fn write_whole(
    path: &Path,
    publish: Publish,
    write: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<Written> {
    // Renaming over a device or a pipe would destroy it.
    if fs::metadata(path).is_ok_and(|found| !found.is_file()) {
        return Err(Error::Refused(format!("{} is not a regular file", path.display())));
    }
    let file = WholeFile::start(path, publish).at(path)?;
    let folder = parent_of(&file.path).to_owned();
    let mut writer = BufWriter::with_capacity(1 << 20, file.as_file());
    write(&mut writer)?;
    writer.flush().at(path)?;
    drop(writer);
    let is_done = |sync: io::Result<()>| match sync {
        Err(error) if error.kind() == ErrorKind::Unsupported => Ok(false),
        other => other.map(|()| true).at(path),
    };
    let has_bytes = is_done(sync_file(file.as_file()))?;
    match file.finish() {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            return Err(Error::already_exists(path.display()));
        }
        other => other.at(path)?,
    }
    if is_done(sync_directory(&folder))? && has_bytes {
        return Ok(Written::Durably);
    }
    Ok(Written::Unsynced(format!(
        "{} was written, but its drive or share cannot sync, so a power cut could still lose it. \
         Keep another copy on a local disk",
        path.display()
    )))
}

/// Reads a file that should be small, stopping just past `limit` bytes.
pub(crate) fn read_at_most(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    io::Read::read_to_end(&mut io::Read::take(File::open(path)?, limit + 1), &mut bytes)?;
    Ok(bytes)
}

pub(crate) fn names_in(directory: &Path) -> io::Result<Vec<String>> {
    fs::read_dir(directory)?.map(|it| Ok(it?.file_name().to_string_lossy().into_owned())).collect()
}
