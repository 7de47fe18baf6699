//! Adds values to a series of volumes, by writing new volumes only.

use std::path::Path;

use super::manifest::{self, Series, Volume};
use super::volume::{self, CHUNK_BYTES, Entry, Fault, Key, Reader};
use crate::access::Access;
use crate::{Damage, Error, Result};

/// A reader copies a whole volume to read any of it, and pays a fixed cost for each.
const VOLUME_BYTES: u64 = 4 << 20;
/// A volume this small is always merged into the next.
const SMALL_VOLUME_BYTES: u64 = 32 << 10;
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

pub(super) struct SeriesWriter<'a> {
    root: &'a Path,
    access: Access,
    series: Series,
    next_id: (u64, u32),
    volumes: Vec<Volume>,
    pending: Vec<Entry>,
    pending_bytes: u64,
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
        }
    }

    /// A value ends with its first chunk that is not full, which may be empty.
    pub fn push(&mut self, commit: u64, position: u32, value: &[u8]) -> Result<()> {
        let end = value.len().is_multiple_of(CHUNK_BYTES).then_some(&[][..]);
        for (place, chunk) in (0..).zip(value.chunks(CHUNK_BYTES).chain(end)) {
            if self.pending_bytes >= VOLUME_BYTES {
                self.write_pending()?;
            }
            self.pending.push((key(commit, position, place), chunk.to_vec()));
            self.pending_bytes += chunk.len() as u64 + ENTRY_OVERHEAD_BYTES;
        }
        Ok(())
    }

    /// The whole series. The last volume takes in those before it that are not much larger, so
    /// many small commits leave few volumes, and each value is rewritten only a few times.
    pub fn finish(mut self) -> Result<Vec<Volume>> {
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
        self.write_pending()?;
        Ok(self.volumes)
    }

    fn write_pending(&mut self) -> Result<()> {
        let directory = self.root.join(manifest::name(self.series, self.next_id));
        let seal = volume::write(&directory, self.access, &self.pending).map_err(|fault| {
            let cause = match fault {
                Fault::Damaged(how) => format!("the new volume {how}"),
                Fault::Io(error) => error.to_string(),
            };
            Error::Storage(format!("cannot write {}: {cause}", directory.display()))
        })?;
        let first = self.pending[0].0;
        self.volumes.push(Volume { series: self.series, id: self.next_id, first, seal });
        self.next_id.1 += 1;
        self.pending.clear();
        self.pending_bytes = 0;
        Ok(())
    }
}
