//! The order of writes that makes a commit all or nothing.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::panic::resume_unwind;
use std::path::Path;
use std::thread;

use super::listing::{Listing, Named, UNFINISHED};
use super::lock::{LOCK, Lock};
use super::manifest::{HEAD, Manifest, SPARE, Series};
use super::series::SeriesWriter;
use super::unlisted::discard;
use crate::access::{Access, close_to_others};
use crate::durable::{create_directories, names_in, parent_of, sync_directory};
use crate::error::At;
use crate::store::{Feed, Head, Item};
use crate::{Error, Options, Result};

fn require_vacant(directory: &Path) -> Result<()> {
    match names_in(directory).map(Listing) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        Ok(listing) if listing.is_vacant() => Ok(()),
        Ok(_) => Err(Error::already_exists(directory.display())),
        Err(error) => Err(error).at(directory),
    }
}

pub(super) fn create(
    directory: &Path,
    options: &Options,
    to: Head,
    feed: &mut Feed<'_>,
) -> Result<Manifest> {
    require_vacant(directory)?;
    let is_new = !directory.exists();
    let outcome = create_directories(directory)
        .at(directory)
        .and_then(|()| start(directory, is_new, options, to, feed));
    if outcome.is_err() && is_new {
        // Fails unless it is empty.
        let _ = fs::remove_dir(directory);
    }
    outcome
}

fn start(
    directory: &Path,
    is_new: bool,
    options: &Options,
    to: Head,
    feed: &mut Feed<'_>,
) -> Result<Manifest> {
    if !close_to_others(directory, parent_of(directory), is_new).at(directory)? {
        (options.notify)(&format!(
            "warning: every user of this computer can open {}, and that could not be changed. A \
             ledger holds people's pay and birth dates",
            directory.display()
        ));
    }
    let lock = Lock::acquire(directory, options)?;
    require_vacant(directory)?;
    let empty = Manifest { head: to, records: Vec::new(), blocks: Vec::new() };
    let prepare = || {
        match File::create_new(directory.join(UNFINISHED)) {
            Err(error) if error.kind() != ErrorKind::AlreadyExists => return Err(error),
            _ => lock.sync(directory)?,
        }
        // With the mark and no `HEAD`, no commit here was ever acknowledged.
        remove_volumes(directory, |_| true)?;
        sync_directory(directory)
    };
    let outcome = prepare().at(directory).and_then(|()| commit(directory, &empty, to, feed));
    if outcome.is_err()
        && !directory.join(HEAD).exists()
        && remove_volumes(directory, |_| true).is_ok()
    {
        // Only tidiness: the remains would not stop another try.
        let _ = Manifest::remove_next(directory).and_then(|()| {
            fs::remove_file(directory.join(UNFINISHED))?;
            if is_new { fs::remove_file(directory.join(LOCK)) } else { Ok(()) }
        });
    }
    outcome
}

/// The caller holds the lock, `old` is durable, and no volume is named for the commit `to`.
pub(super) fn commit(
    directory: &Path,
    old: &Manifest,
    to: Head,
    feed: &mut Feed<'_>,
) -> Result<Manifest> {
    let access = Access::within(directory).at(directory)?;
    let new = write_volumes(directory, access, old, to, feed).inspect_err(|_| {
        // These are this command's own, and a full disk needs its space back.
        let _ = remove_volumes(directory, |it| it.head == to.number);
    })?;
    new.publish(directory, HEAD, access)
        .and_then(|()| sync_directory(directory))
        .map_err(|error| Error::in_doubt(to.number, format!("{}: {error}", directory.display())))?;
    // The commit stands, whatever happens now. The next one makes up for any step that fails.
    let spared = new.publish(directory, SPARE, access).and_then(|()| {
        let _ = fs::remove_file(directory.join(UNFINISHED));
        sync_directory(directory)
    });
    if spared.is_ok() {
        old.merged_into(&new).for_each(|volume| discard(directory, &volume.name()));
    }
    Ok(new)
}

fn write_volumes(
    directory: &Path,
    access: Access,
    old: &Manifest,
    head: Head,
    feed: &mut Feed<'_>,
) -> Result<Manifest> {
    let writer = |series, volumes: &[_]| {
        SeriesWriter::new(directory, access, series, volumes.to_vec(), head.number)
    };
    let mut records = writer(Series::Records, &old.records);
    let mut blocks = writer(Series::Blocks, &old.blocks);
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

fn remove_volumes(directory: &Path, is_unwanted: impl Fn(&Named) -> bool) -> io::Result<()> {
    let listing = Listing(names_in(directory)?);
    let mut unwanted = listing.volumes().filter(|it| it.is_exact && is_unwanted(it));
    unwanted.try_for_each(|it| fs::remove_dir_all(directory.join(it.name)))
}
