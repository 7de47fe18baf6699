//! Adds values to a series of volumes, by writing new volumes only.

use std::collections::VecDeque;
use std::path::Path;
use std::thread::{self, JoinHandle};

use super::manifest::{self, Series, Volume};
use super::volume::{self, CHUNK_BYTES, Entry, Fault, Key, Reader};
use crate::access::Access;
use crate::{Damage, Error, Result};

/// A reader copies a whole volume to read any of it, and pays a fixed cost for each.
const VOLUME_BYTES: u64 = 4 << 20;
/// A volume this small is always merged into the next.
const SMALL_VOLUME_BYTES: u64 = 32 << 10;
/// Writing a volume is half waiting for the disk.
const VOLUMES_AT_ONCE: usize = 3;
/// About what sled adds to a value.
const ENTRY_OVERHEAD_BYTES: u64 = 128;

pub(super) fn key(commit: u64, position: u32, chunk: u16) -> Key {
    let mut key = Key::default();
    key[..8].copy_from_slice(&commit.to_be_bytes());
    key[8..12].copy_from_slice(&position.to_be_bytes());
    key[12..].copy_from_slice(&chunk.to_be_bytes());
    key
}

pub(super) fn commit_of(key: &Key) -> u64 {
    key.first_chunk().map_or(0, |bytes| u64::from_be_bytes(*bytes))
}

/// The error for a fault met while reading `commit` from `volume`.
pub(super) fn read_error(root: &Path, volume: &Volume, commit: u64, fault: Fault) -> Error {
    match fault {
        Fault::Damaged(how) => {
            Damage::new(commit, format!("volume {} {how}", volume.name())).into()
        }
        Fault::Io(error) => {
            Error::Storage(format!("{}: {error}", root.join(volume.name()).display()))
        }
    }
}

/// Full volumes that other threads are writing, oldest first.
#[derive(Default)]
struct UnderWay(VecDeque<JoinHandle<Result<Volume>>>);

impl Drop for UnderWay {
    /// Nothing may be written once the append has given up its lock.
    fn drop(&mut self) {
        self.0.drain(..).for_each(|thread| drop(thread.join()));
    }
}

pub(super) struct SeriesWriter<'a> {
    root: &'a Path,
    access: Access,
    series: Series,
    next_id: (u64, u32),
    volumes: Vec<Volume>,
    pending: Vec<Entry>,
    pending_bytes: u64,
    under_way: UnderWay,
}

impl<'a> SeriesWriter<'a> {
    /// Continues `volumes` on the way to commit `head`.
    pub fn new(
        root: &'a Path,
        access: Access,
        series: Series,
        volumes: Vec<Volume>,
        head: u64,
    ) -> Self {
        Self {
            root,
            access,
            series,
            next_id: (head, 0),
            volumes,
            pending: Vec::new(),
            pending_bytes: 0,
            under_way: UnderWay::default(),
        }
    }

    /// A value ends with its first chunk that is not full, which may be empty.
    pub fn push(&mut self, commit: u64, position: u32, value: &[u8]) -> Result<()> {
        let end = value.len().is_multiple_of(CHUNK_BYTES).then_some(&[][..]);
        for (place, chunk) in (0..).zip(value.chunks(CHUNK_BYTES).chain(end)) {
            if self.pending_bytes >= VOLUME_BYTES {
                self.write_behind()?;
            }
            self.pending.push((key(commit, position, place), chunk.to_vec()));
            self.pending_bytes += chunk.len() as u64 + ENTRY_OVERHEAD_BYTES;
        }
        Ok(())
    }

    /// The whole series. The last volume takes in those before it that are not much larger, so
    /// many small commits leave few volumes, and each value is rewritten only a few times.
    pub fn finish(mut self) -> Result<Vec<Volume>> {
        self.wait_until(0)?;
        if self.pending.is_empty() {
            return Ok(self.volumes);
        }
        let mut bytes = self.pending_bytes;
        while let Some(last) = self.volumes.pop_if(|last| {
            let size = last.seal.log_bytes;
            size <= SMALL_VOLUME_BYTES.max(2 * bytes) && size + bytes <= VOLUME_BYTES
        }) {
            let commit = commit_of(&last.first);
            let earlier = Reader::open(&self.root.join(last.name()), &last.seal)
                .and_then(|reader| reader.entries())
                .map_err(|fault| read_error(self.root, &last, commit, fault))?;
            self.pending.splice(0..0, earlier);
            bytes += last.seal.log_bytes;
        }
        let last = self.take_pending()()?;
        self.volumes.push(last);
        Ok(self.volumes)
    }

    fn write_behind(&mut self) -> Result<()> {
        self.wait_until(VOLUMES_AT_ONCE - 1)?;
        let thread = thread::Builder::new().spawn(self.take_pending());
        self.under_way.0.push_back(thread.map_err(|error| Error::Storage(error.to_string()))?);
        Ok(())
    }

    /// Returns once no more than `most` volumes are being written.
    fn wait_until(&mut self, most: usize) -> Result<()> {
        while self.under_way.0.len() > most
            && let Some(thread) = self.under_way.0.pop_front()
        {
            let stopped = |_| Error::Storage("writing a volume stopped early".into());
            self.volumes.push(thread.join().map_err(stopped)??);
        }
        Ok(())
    }

    /// The work of writing the pending values as the next volume.
    fn take_pending(&mut self) -> impl FnOnce() -> Result<Volume> + use<> {
        let (series, id, access) = (self.series, self.next_id, self.access);
        let directory = self.root.join(manifest::name(series, id));
        let entries = std::mem::take(&mut self.pending);
        self.next_id.1 += 1;
        self.pending_bytes = 0;
        move || {
            let seal = volume::write(&directory, access, &entries).map_err(|fault| {
                let cause = match fault {
                    Fault::Damaged(how) => format!("the new volume {how}"),
                    Fault::Io(error) => error.to_string(),
                };
                Error::Storage(format!("cannot write {}: {cause}", directory.display()))
            })?;
            Ok(Volume { series, id, first: entries[0].0, seal })
        }
    }
}
