//! The writers' lock. The operating system drops it with the process, so it is never stale.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use crate::access::Access;
use crate::durable::{sync_directory, sync_file};
use crate::error::At;
use crate::{Error, Options, Result};

pub(super) const LOCK: &str = "LOCK";

/// A shorter wait is not worth a word.
const NOTICE_AFTER: Duration = Duration::from_millis(250);

/// Held until it is dropped.
pub(super) struct Lock(File);

/// Opens the lock file, making it if need be so that every writer can.
fn open(directory: &Path) -> io::Result<File> {
    let path = directory.join(LOCK);
    match File::create_new(&path) {
        Ok(file) => {
            Access::within(directory)?.of_file().give(&file);
            Ok(file)
        }
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            OpenOptions::new().write(true).open(&path).or_else(|error| {
                // Another user's may be closed to this one, who can write to the ledger even so.
                tempfile::tempfile_in(directory).map_err(|_| error)?;
                File::open(&path)
            })
        }
        Err(error) => Err(error),
    }
}

impl Lock {
    /// Whether a writer is at work. One that arrives just now waits only for this call.
    pub fn is_held(directory: &Path) -> bool {
        let tried =
            File::open(directory.join(LOCK)).map(|it| it.try_lock_shared().map(|()| Self(it)));
        matches!(tried, Ok(Err(TryLockError::WouldBlock)))
    }

    /// Syncs the directory, and finds out before anything is written whether files can be synced.
    pub fn sync(&self, directory: &Path) -> io::Result<()> {
        match sync_file(&self.0) {
            Err(error) if error.kind() != ErrorKind::PermissionDenied => Err(error),
            _ => sync_directory(directory),
        }
    }

    pub fn acquire(directory: &Path, options: &Options) -> Result<Self> {
        let (path, shown) = (directory.join(LOCK), directory.display());
        let file = match open(directory) {
            Err(error)
                if matches!(
                    error.kind(),
                    ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem
                ) =>
            {
                return Err(Error::Refused(format!("{shown} is read-only: {error}")));
            }
            other => other.at(&path)?,
        };
        match file.try_lock() {
            Ok(()) => return Ok(Self(file)),
            Err(TryLockError::Error(error)) => {
                return Err(Error::Storage(format!(
                    "{shown} cannot be locked ({error}), so two writers could undo each other's \
                     commits. Keep the ledger on a local disk, or in PostgreSQL to share it"
                )));
            }
            Err(TryLockError::WouldBlock) => {}
        }
        // A blocking wait joins the system's queue; a writer that polls can be passed over for ever.
        // It has no time limit, so a thread does it, and drops the lock if that comes too late.
        let (sender, receiver) = mpsc::channel();
        thread::Builder::new()
            .spawn(move || drop(sender.send(file.lock().map(|()| Self(file)))))?;
        let (quiet, seconds) = (options.wait.min(NOTICE_AFTER), options.wait.as_secs_f64());
        let granted = receiver.recv_timeout(quiet).or_else(|timeout| {
            if quiet == options.wait {
                return Err(timeout);
            }
            (options.notify)(&format!(
                "waiting up to {seconds} seconds for another command that is writing to {shown}"
            ));
            receiver.recv_timeout(options.wait - quiet)
        });
        granted.map_err(|_| Error::still_busy(shown, options.wait))?.at(&path)
    }
}

impl Drop for Lock {
    /// Closing is not enough while a child process, between fork and exec, shares the file.
    fn drop(&mut self) {
        let _ = self.0.unlock();
    }
}
