//! The default store: a directory of sled databases ("volumes"), and a `HEAD` file that lists them.
//!
//! No file that `HEAD` lists is ever written again. An append writes new volumes, syncs them and
//! renames a new `HEAD` into place; that rename is the commit. `docs/format.md` has the argument.

mod cache;
mod listing;
mod lock;
mod manifest;
mod pool;
mod series;
mod strays;
mod unlisted;
mod volume;
mod write;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, Once};

use self::cache::{OpenVolumes, locked};
use self::listing::Listing;
use self::lock::Lock;
use self::manifest::{Found, HEAD, Manifest, SPARE, Series, Volume};
pub(crate) use self::pool::Branch;
use self::pool::Pool;
use self::volume::{CHUNK_BYTES, Fault, Key, Reader};
use super::{Feed, Head, RecordVisitor, Store};
use crate::durable::sync_directory;
use crate::error::At;
use crate::{Damage, Error, Hash, Options, Result};

/// So many are read on two threads.
const MANY_RECORDS: u64 = 200;

/// The directory at one moment.
struct Loaded {
    manifest: Arc<Manifest>,
    /// Taken just before `HEAD` was read.
    listing: Listing,
    damage: Option<Damage>,
}

pub(crate) struct SledStore {
    directory: PathBuf,
    options: Options,
    manifest: Mutex<Option<Arc<Manifest>>>,
    open: OpenVolumes,
    warned: Once,
    /// Kept from a lost race until the next append, so that the retry cannot lose again.
    lock: Option<Lock>,
}

impl SledStore {
    /// Touches nothing until it is used.
    pub fn at(directory: &Path, options: &Options) -> Self {
        Self {
            directory: directory.into(),
            options: options.clone(),
            manifest: Mutex::default(),
            open: OpenVolumes::default(),
            warned: Once::new(),
            lock: None,
        }
    }

    /// Reads `HEAD` afresh, or its spare if it is damaged.
    fn load(&self) -> Result<Loaded> {
        let mut current = locked(&self.manifest);
        // In the opposite order to a writer, so that nothing else is seen to be ahead of `HEAD`.
        let listing = Listing::of(&self.directory);
        let spare = Manifest::read(&self.directory.join(SPARE))?;
        let head = Manifest::read(&self.directory.join(HEAD))?;
        let (manifest, fault) = match (head, spare) {
            (Found::Sound(head), Found::Sound(spare)) if spare.head.number > head.head.number => {
                (spare, Some("has been replaced by an older one"))
            }
            (Found::Sound(head), _) => (head, None),
            (Found::Missing, Found::Sound(spare)) => (spare, Some("is missing")),
            (Found::Altered, Found::Sound(spare)) => (spare, Some("fails its checksum")),
            (Found::Missing, Found::Missing) if listing.is_unfinished() => {
                return Err(Error::NotFound(self.directory.display().to_string()));
            }
            _ => return Err(Damage::new(0, "neither HEAD nor its spare can be read").into()),
        };
        let damage = fault.map(|fault| {
            let last = manifest.head.number;
            let reason = format!("the HEAD file {fault}; its spare ends at commit {last}");
            Damage::new(last.saturating_add(1), reason)
        });
        let damage = unlisted::beyond_a_crash(&self.directory, &listing, manifest.head).or(damage);
        Ok(Loaded { manifest: Arc::clone(current.insert(Arc::new(manifest))), listing, damage })
    }

    fn reader(&self, volume: &Volume) -> Result<Arc<Reader>, Fault> {
        let (reader, is_fresh) = self.open.get(&self.directory, &volume.name(), &volume.seal)?;
        // One that is no longer listed was only being removed, after a merge.
        let listed = || self.load().is_ok_and(|now| now.manifest.volumes().any(|it| it == volume));
        if is_fresh && reader.rebuilt && listed() {
            (self.options.notify)(&format!(
                "the snapshot file in {} is missing or altered. No history is lost, but check the \
                 disk; `vested export` and `vested restore` make a sound copy",
                self.directory.join(volume.name()).display()
            ));
        }
        Ok(reader)
    }

    /// Adds a chunk to `value` and gives its length.
    fn chunk(
        &self,
        series: Series,
        commit: u64,
        key: &Key,
        value: &mut Vec<u8>,
    ) -> Result<Option<usize>> {
        let mut listed = locked(&self.manifest).as_ref().and_then(|it| it.volume_for(series, key));
        while let Some(volume) = listed {
            let fault = match self.reader(&volume).and_then(|reader| reader.get(key)) {
                Ok(chunk) => return Ok(chunk.inspect(|it| value.extend(&**it)).map(|it| it.len())),
                Err(fault) => fault,
            };
            // Readers take no lock, so a writer may have merged this volume into a newer one.
            listed = self.load()?.manifest.volume_for(series, key);
            if listed == Some(volume) {
                return Err(series::read_error(&self.directory, &volume, commit, fault));
            }
        }
        Ok(None)
    }

    fn value(&self, series: Series, commit: u64, position: u32) -> Result<Option<Vec<u8>>> {
        let mut value = Vec::new();
        for place in 0..=u16::MAX {
            match self.chunk(series, commit, &series::key(commit, position, place), &mut value)? {
                Some(CHUNK_BYTES) => {}
                Some(_) => return Ok(Some(value)),
                None => break,
            }
        }
        Ok(None)
    }
}

impl Store for SledStore {
    fn head(&self) -> Result<(Head, Option<Damage>)> {
        let Loaded { manifest, listing, damage } = self.load()?;
        if damage.is_none() {
            self.warned.call_once(|| self.mention_next_commit(&listing, manifest.head));
        }
        Ok((manifest.head, damage))
    }

    fn records(&self, first: u64, last: u64, visit: &mut RecordVisitor<'_>) -> Result<()> {
        let read = |number| self.value(Series::Records, number, 0);
        // Reading a record from sled takes as long as all else that is done with it.
        let half =
            if last.saturating_sub(first) < MANY_RECORDS { last } else { first.midpoint(last) };
        std::thread::scope(|scope| {
            let read_ahead =
                move || (half + 1..=last).map_while(|it| read(it).ok().flatten()).collect();
            let thread = (half < last).then(|| scope.spawn(read_ahead));
            // What the thread could not read is read again here, which gives the reason.
            let mut ahead =
                thread.into_iter().flat_map(|it| it.join().unwrap_or(Vec::new())).fuse();
            for number in first..=last {
                let value = if number > half { ahead.next() } else { None };
                let value = value.map_or_else(|| read(number), |value| Ok(Some(value)))?;
                let Some((hash, record)) = value.as_deref().and_then(<[u8]>::split_first_chunk)
                else {
                    break;
                };
                visit(Hash::from(*hash), record)?;
            }
            Ok(())
        })
    }

    fn block(&self, commit: u64, position: u32) -> Result<Option<Vec<u8>>> {
        self.value(Series::Blocks, commit, position)
    }

    fn require_nothing_stray(&self) -> Result<()> {
        let Loaded { manifest, listing, .. } = self.load()?;
        self.mention_set_aside(&listing);
        self.require_one_history(&listing, &manifest)
    }

    fn longest_history(&self, is_damaged: bool) -> Result<Option<Box<dyn Store>>> {
        let (listing, listed) = match self.load() {
            Ok(Loaded { manifest, listing, .. }) => (listing, Some(manifest)),
            Err(Error::Damaged(_)) => (Listing::of(&self.directory), None),
            Err(other) => return Err(other),
        };
        let is_all_listed = listed.as_ref().is_some_and(|it| listing.strays(it).is_empty());
        // What a live writer has put there is not yet a commit.
        if !is_damaged && (is_all_listed || Lock::is_held(&self.directory)) {
            return Ok(None);
        }
        let volumes = listing.volumes().filter(|it| !it.is_set_aside());
        let longest = Pool::of(&self.directory, volumes, listed.as_deref())?.longest()?;
        Ok(longest.map(|branch| Box::new(branch) as _))
    }

    fn require_durable(&self, _: Head) -> Result<()> {
        sync_directory(&self.directory).at(&self.directory)
    }

    fn append(&mut self, from: Option<Head>, to: Head, feed: &mut Feed<'_>) -> Result<()> {
        let written = match from {
            None => write::create(&self.directory, &self.options, to, feed)?,
            Some(from) => {
                let acquire = || Lock::acquire(&self.directory, &self.options);
                let lock = self.lock.take().map_or_else(acquire, Ok)?;
                let Loaded { manifest: old, listing, damage } = self.load()?;
                damage.map_or(Ok(()), Err)?;
                if old.head != from {
                    self.lock = Some(lock);
                    return Err(Error::HeadMoved);
                }
                // The last writer may have died before its `HEAD` was durable.
                lock.sync(&self.directory).at(&self.directory)?;
                self.clear_strays(&listing, &old)?;
                write::commit(&self.directory, &old, to, feed)?
            }
        };
        *locked(&self.manifest) = Some(Arc::new(written));
        Ok(())
    }
}
