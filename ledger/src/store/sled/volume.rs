//! One volume: a small sled database that is written once, and afterward only copied.
//!
//! This is the only module that calls sled. sled rewrites its files whenever it opens them, and
//! trusts what it finds in them, so it is never given a file that the ledger depends on.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::RangeInclusive;
use std::path::Path;
use std::time::{Duration, Instant};

use crate::Hash;
use crate::access::Access;
use crate::durable::{names_in, read_at_most, sync_directory, sync_file};
use crate::temporary::{Scratch, scratch_places};

/// The largest value. sled moves anything over 128 KiB to a file of its own.
pub(super) const CHUNK_BYTES: usize = 60 << 10;
/// No file of a volume comes near this.
pub(super) const MAX_FILE_BYTES: u64 = 32 << 20;

/// sled's log is a row of segments, each starting with a header.
const SEGMENT_BYTES: usize = 512 << 10;
const SEGMENT_HEADER_BYTES: usize = 20;
/// Filled in key order, a page of sled's tree ends with this many keys.
const KEYS_PER_PAGE: u8 = 9;
/// Up to this many values get a page each, so that damage to one spares its neighbors.
const MOST_VALUES_KEPT_APART: usize = 256;

/// A commit's number, a block's position in it, and a chunk's place in that; big-endian.
pub(super) type Key = [u8; 14];
pub(super) type Entry = (Key, Vec<u8>);

/// What a reader must know of a volume's files before it lets sled near them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Seal {
    pub log_bytes: u64,
    /// The number in the name of sled's snapshot, which maps its pages to places in the log.
    pub snapshot: u64,
    pub snapshot_hash: Hash,
    /// Needed only without the snapshot: what sled reads from the log, it checks itself.
    pub log_hash: Hash,
}

pub(super) enum Fault {
    /// The volume's files are not as they were written.
    Damaged(String),
    Io(io::Error),
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl From<sled::Error> for Fault {
    fn from(error: sled::Error) -> Self {
        match error {
            sled::Error::Io(error) if error.kind() != io::ErrorKind::UnexpectedEof => error.into(),
            _ => Self::Damaged("fails its checksum".into()),
        }
    }
}

/// Writes `entries`, which are in key order, as a new volume, and makes it durable.
pub(super) fn write(directory: &Path, access: Access, entries: &[Entry]) -> Result<Seal, Fault> {
    access.create_directory(directory)?;
    without_panic(|| fill(&config(directory).open()?, entries))?;
    // sled writes its snapshot only on opening. This also shows that it kept everything.
    without_panic(|| {
        let db = reopen(directory)?;
        for (key, value) in entries {
            if db.get(key)?.as_deref() != Some(value) {
                return Err(Fault::Damaged("did not read back as it was written".into()));
            }
        }
        Ok(())
    })?;
    seal(directory, access.of_file())
}

fn config(directory: &Path) -> sled::Config {
    sled::Config::new().path(directory).segment_size(SEGMENT_BYTES).flush_every_ms(None)
}

/// sled rewrites a page whenever it splits it, which would write each value three times. So the
/// tree is first grown with empty values; each real one is then written once, and stays there.
fn fill(db: &sled::Db, entries: &[Entry]) -> Result<(), Fault> {
    let apart = entries.len() <= MOST_VALUES_KEPT_APART;
    for (place, (key, _)) in entries.iter().enumerate() {
        db.insert(key, &[])?;
        let spacers = match place + 1 == entries.len() {
            // The last page is the one that has not been split down to size.
            true => 2 * KEYS_PER_PAGE,
            false if apart => KEYS_PER_PAGE - 1,
            false => 0,
        };
        for spacer in 0..spacers {
            db.insert([key, &[spacer][..]].concat(), &[])?;
        }
    }
    for (key, value) in entries {
        db.insert(key, value.as_slice())?;
    }
    db.flush()?;
    Ok(())
}

/// One of sled's threads may hold its file lock for a moment after the database is dropped.
fn reopen(directory: &Path) -> Result<sled::Db, Fault> {
    let started = Instant::now();
    loop {
        match config(directory).open() {
            Err(sled::Error::Io(error))
                if error.to_string().starts_with("could not acquire lock")
                    && started.elapsed() < Duration::from_secs(30) =>
            {
                std::thread::sleep(Duration::from_micros(200));
            }
            other => return Ok(other?),
        }
    }
}

/// sled's `flush` is not an `fsync`, and it syncs neither its settings nor its directory.
fn seal(directory: &Path, access: Access) -> Result<Seal, Fault> {
    let snapshot = snapshots_in(directory)?.into_iter().max().ok_or_else(no_snapshot)?;
    // Fails unless it is empty, as it must be: readers do not copy it.
    fs::remove_dir(directory.join("blobs"))?;
    for name in ["db", "conf", &snapshot_name(snapshot)] {
        let file = OpenOptions::new().write(true).open(directory.join(name))?;
        // The snapshot is named for the end of the log, which sled has padded to a whole segment.
        if name == "db" {
            file.set_len(file.metadata()?.len().min(snapshot))?;
        }
        access.give(&file);
        sync_file(&file)?;
    }
    sync_directory(directory)?;
    own_seal(directory)
}

/// The seal of a volume's files as they are now, for one that no `HEAD` vouches for. sled checks a
/// snapshot's own checksum before it trusts it, and the chain checks all that is read.
pub(super) fn own_seal(directory: &Path) -> Result<Seal, Fault> {
    let open = |name: &str| {
        let file = if_present(File::open(directory.join(name)))?;
        file.ok_or_else(|| Fault::Damaged(format!("has lost its file {name}")))
    };
    let log = open("db")?;
    let length = log.metadata()?.len();
    // A volume that was copied over another of its name has the snapshots of both.
    let snapshots = if_present(snapshots_in(directory))?.unwrap_or_default();
    let snapshot = snapshots.into_iter().min_by_key(|it| it.abs_diff(length));
    let snapshot = snapshot.filter(|&it| it <= MAX_FILE_BYTES).ok_or_else(no_snapshot)?;
    let snapshot_hash = hash_of(open(&snapshot_name(snapshot))?)?;
    Ok(Seal { log_bytes: snapshot, snapshot, snapshot_hash, log_hash: hash_of(log)? })
}

fn snapshots_in(directory: &Path) -> io::Result<Vec<u64>> {
    let number = |name: &String| u64::from_str_radix(name.strip_prefix("snap.")?, 16).ok();
    Ok(names_in(directory)?.iter().filter_map(number).collect())
}

fn no_snapshot() -> Fault {
    Fault::Damaged("has no snapshot".into())
}

fn snapshot_name(number: u64) -> String {
    format!("snap.{number:016X}")
}

fn hash_of(source: impl Read) -> io::Result<Hash> {
    let mut hasher = blake3::Hasher::new();
    Ok(Hash::from(*hasher.update_reader(source.take(MAX_FILE_BYTES))?.finalize().as_bytes()))
}

fn if_present<T>(outcome: io::Result<T>) -> io::Result<Option<T>> {
    use io::ErrorKind::{IsADirectory, NotADirectory, NotFound};
    match outcome {
        Err(error) if matches!(error.kind(), NotFound | NotADirectory | IsADirectory) => Ok(None),
        other => other.map(Some),
    }
}

/// A private copy of a volume, open for reading.
pub(super) struct Reader {
    db: sled::Db,
    /// Whether its snapshot was missing or altered, which loses nothing.
    pub rebuilt: bool,
    _scratch: Scratch,
}

impl Reader {
    pub fn open(directory: &Path, seal: &Seal) -> Result<Self, Fault> {
        let snapshot = read_at_most(&directory.join(snapshot_name(seal.snapshot)), MAX_FILE_BYTES);
        let snapshot = if_present(snapshot)?
            .filter(|bytes| blake3::hash(bytes) == *seal.snapshot_hash.as_bytes());
        let log = if_present(File::open(directory.join("db")))?;
        let log = log.ok_or_else(|| Fault::Damaged("has lost its data file".into()))?;
        // sled can make the snapshot again, but is not safe on any log but the one that it wrote.
        if snapshot.is_none() && hash_of(&log)? != seal.log_hash {
            return Err(Fault::Damaged("has both its data and its snapshot altered".into()));
        }
        let copy_in = |parent: &Path| copy(parent, &log, snapshot.as_deref(), seal);
        let [temporary, spare] = scratch_places();
        let scratch = copy_in(&temporary).or_else(|error| copy_in(&spare).or(Err(error))).map_err(
            |error| {
                let (place, name) =
                    (temporary.display(), if cfg!(windows) { "TMP" } else { "TMPDIR" });
                io::Error::other(format!("cannot copy it to {place} (set by {name}): {error}"))
            },
        )?;
        let db = without_panic(|| Ok(config(scratch.path()).temporary(true).open()?))?;
        if !scratch.path().join(snapshot_name(seal.snapshot)).exists() {
            return Err(io::Error::other("its copy could not be read to the end").into());
        }
        if cfg!(unix) {
            // The open file lives on without a name, so a killed process leaves no copy behind.
            let _ = fs::remove_dir_all(scratch.path());
        }
        Ok(Self { db, rebuilt: snapshot.is_none(), _scratch: scratch })
    }

    pub fn get(&self, key: &Key) -> Result<Option<sled::IVec>, Fault> {
        without_panic(|| Ok(self.db.get(key)?))
    }

    /// Its first and last keys; an end that cannot be read is left open.
    pub fn keys(&self) -> RangeInclusive<Key> {
        // A spacer starts with the key before it.
        let key = |end: Option<(sled::IVec, _)>| end?.0.first_chunk().copied();
        let first = without_panic(|| Ok(self.db.first()?)).ok().and_then(key);
        let last = without_panic(|| Ok(self.db.last()?)).ok().and_then(key);
        first.unwrap_or_default()..=last.unwrap_or([0xff; _])
    }

    pub fn entries(&self) -> Result<Vec<Entry>, Fault> {
        without_panic(|| {
            let mut entries = Vec::new();
            for entry in self.db.iter() {
                let (key, value) = entry?;
                // Spacers have longer keys.
                entries.extend(Key::try_from(&*key).map(|key| (key, value.to_vec())));
            }
            Ok(entries)
        })
    }
}

/// Copies a volume at its sealed length. sled writes the settings file afresh.
fn copy(
    parent: &Path,
    mut log: &File,
    snapshot: Option<&[u8]>,
    seal: &Seal,
) -> io::Result<Scratch> {
    let scratch = Scratch::within(parent)?;
    let mut copy = File::create(scratch.path().join("db"))?;
    log.rewind()?;
    if io::copy(&mut log.take(seal.log_bytes), &mut copy)? < seal.log_bytes {
        copy.set_len(seal.log_bytes)?;
    }
    if let Some(snapshot) = snapshot {
        fs::write(scratch.path().join(snapshot_name(seal.snapshot)), snapshot)?;
        // With blank headers sled skips its recovery, which would drop all after a bad byte.
        for segment in (0..seal.log_bytes).step_by(SEGMENT_BYTES) {
            copy.seek(SeekFrom::Start(segment))?;
            copy.write_all(&[0; SEGMENT_HEADER_BYTES])?;
        }
    }
    Ok(scratch)
}

/// sled panics on some failed writes and on some wrong files. Here that is an ordinary error.
fn without_panic<T>(call: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    crate::panics::caught(call)
        .unwrap_or_else(|| Err(Fault::Damaged("made the storage engine fail".into())))
}
