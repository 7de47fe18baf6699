//! The order of writes that makes a commit all or nothing.

use std::collections::HashSet;
use std::fs::{self, File};
use std::panic::resume_unwind;
use std::path::Path;
use std::{io, thread};

use super::lock::{LOCK, Lock};
use super::manifest::{self, HEAD, Manifest, NEXT, SPARE, Series};
use super::series::SeriesWriter;
use crate::durable::{create_directories, sync_directory};
use crate::error::At;
use crate::store::{Feed, Head, Item};
use crate::{Error, Options, Result};

/// There until the first `HEAD` is: it tells a crashed `init` from a ledger that lost its head.
const UNFINISHED: &str = "UNFINISHED";

fn names_in(directory: &Path) -> io::Result<Vec<String>> {
    fs::read_dir(directory)?.map(|it| Ok(it?.file_name().to_string_lossy().into_owned())).collect()
}

fn is_volume(name: &str) -> bool {
    manifest::parse_name(name).is_some()
}

/// Whether a directory with no `HEAD` never held a ledger.
pub(super) fn is_unfinished(directory: &Path) -> bool {
    let names = names_in(directory).unwrap_or_default();
    names.iter().any(|name| name == UNFINISHED) || !names.iter().any(|name| is_volume(name))
}

/// Passes only a directory that is absent, empty, or the remains of an unfinished creation.
fn require_vacant(directory: &Path) -> Result<()> {
    let names = match names_in(directory) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(()),
        other => other.at(directory)?,
    };
    let marked = names.iter().any(|name| name == UNFINISHED);
    let remains = |name: &str| name == UNFINISHED || name == NEXT || is_volume(name);
    if names.iter().all(|name| name == LOCK || marked && remains(name)) {
        return Ok(());
    }
    Err(Error::already_exists(directory.display()))
}

pub(super) fn create(
    directory: &Path,
    options: &Options,
    to: Head,
    feed: &mut Feed<'_>,
) -> Result<Manifest> {
    require_vacant(directory)?;
    let existed = directory.exists();
    create_directories(directory).at(directory)?;
    let _lock = Lock::acquire(directory, options)?;
    require_vacant(directory)?;
    let empty = Manifest { head: to, records: Vec::new(), blocks: Vec::new() };
    let outcome = File::create(directory.join(UNFINISHED))
        .and_then(|_| sync_directory(directory))
        .at(directory)
        .and_then(|()| commit(directory, &empty, to, feed));
    if outcome.is_err() && !directory.join(HEAD).exists() && sweep(directory, &empty).is_ok() {
        // Only tidiness: the remains would not stop another try.
        let _ = fs::remove_file(directory.join(UNFINISHED));
        if !existed {
            let _ = fs::remove_file(directory.join(LOCK)).and_then(|()| fs::remove_dir(directory));
        }
    }
    outcome
}

/// The caller holds the lock, and `old` is the `HEAD` on disk.
pub(super) fn extend(
    directory: &Path,
    old: &Manifest,
    to: Head,
    feed: &mut Feed<'_>,
) -> Result<Manifest> {
    // The last writer may have died before its `HEAD` was durable, and sweeping relies on it.
    sync_directory(directory).at(directory)?;
    commit(directory, old, to, feed)
}

fn commit(directory: &Path, old: &Manifest, to: Head, feed: &mut Feed<'_>) -> Result<Manifest> {
    sweep(directory, old).at(directory)?;
    let new = write_volumes(directory, old, to, feed).inspect_err(|_| {
        // Gives a full disk its space back; the next writer would do it otherwise.
        let _ = sweep(directory, old);
    })?;
    new.publish(directory, HEAD)
        .and_then(|()| sync_directory(directory))
        .map_err(|error| Error::in_doubt(to.number, format!("{}: {error}", directory.display())))?;
    // The commit stands, whatever happens now. The next one makes up for any step that fails.
    let _ = new.publish(directory, SPARE).and_then(|()| {
        let _ = fs::remove_file(directory.join(UNFINISHED));
        sync_directory(directory)?;
        sweep(directory, &new)
    });
    Ok(new)
}

fn write_volumes(
    directory: &Path,
    old: &Manifest,
    head: Head,
    feed: &mut Feed<'_>,
) -> Result<Manifest> {
    let mut records =
        SeriesWriter::new(directory, Series::Records, old.records.clone(), head.number);
    let mut blocks = SeriesWriter::new(directory, Series::Blocks, old.blocks.clone(), head.number);
    feed(&mut |item| match item {
        Item::Record { commit, bytes } => {
            records.push(commit.number, 0, &[commit.hash.as_bytes(), bytes].concat())
        }
        Item::Block { commit, position, bytes } => blocks.push(commit, position, bytes),
    })?;
    // Side by side, since each mostly waits for the disk.
    let (records, blocks) = thread::scope(|scope| {
        let records = thread::Builder::new().spawn_scoped(scope, || records.finish())?;
        let blocks = blocks.finish();
        Ok::<_, Error>((records.join().unwrap_or_else(|cause| resume_unwind(cause))?, blocks?))
    })?;
    let new = Manifest { head, records, blocks };
    sync_directory(directory).at(directory)?;
    Ok(new)
}

/// Removes what `kept` does not list: merged volumes, and whatever a crashed writer left.
fn sweep(directory: &Path, kept: &Manifest) -> io::Result<()> {
    let kept: HashSet<_> = kept.volumes().map(|volume| volume.name()).collect();
    for name in names_in(directory)? {
        if name == NEXT {
            fs::remove_file(directory.join(name))?;
        } else if is_volume(&name) && !kept.contains(&name) {
            fs::remove_dir_all(directory.join(name))?;
        }
    }
    Ok(())
}
