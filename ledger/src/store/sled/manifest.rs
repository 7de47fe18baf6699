//! The `HEAD` file: the newest commit, and the volumes that hold the history up to it.

use std::fmt::{self, Write as _};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use super::volume::{Key, MAX_FILE_BYTES, Seal};
use crate::access::Access;
use crate::durable::{once_free, read_at_most, sync_file};
use crate::error::At;
use crate::store::Head;
use crate::{Error, Result};

pub(super) const HEAD: &str = "HEAD";
/// A second copy, written after the first: with it, losing `HEAD` loses no history.
pub(super) const SPARE: &str = "HEAD.spare";
pub(super) const NEXT: &str = "HEAD.next";

const FIRST_LINE: &str = "vested ledger 1";
/// Room for terabytes of volumes.
const MAX_BYTES: u64 = 256 << 20;

/// Records are kept apart from blocks, so that opening a ledger reads no block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Series {
    Records,
    Blocks,
}

impl fmt::Display for Series {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Records => "records",
            Self::Blocks => "blocks",
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Volume {
    pub series: Series,
    /// The head that it was written for and its place among that head's: never used twice.
    pub id: (u64, u32),
    /// It holds the keys from here up to the next volume's.
    pub first: Key,
    pub seal: Seal,
}

impl Volume {
    pub fn name(&self) -> String {
        name(self.series, self.id)
    }

    fn parse(line: &str) -> Option<Self> {
        let fields: Vec<_> = line.split(' ').collect();
        let [name, first, log_bytes, log_hash, snapshot, snapshot_hash] = *fields else {
            return None;
        };
        let (series, id) = parse_name(name)?;
        let seal = Seal {
            log_bytes: log_bytes.parse().ok().filter(|&bytes| bytes <= MAX_FILE_BYTES)?,
            snapshot: u64::from_str_radix(snapshot, 16).ok()?,
            snapshot_hash: snapshot_hash.parse().ok()?,
            log_hash: log_hash.parse().ok()?,
        };
        Some(Self { series, id, first: hex::FromHex::from_hex(first).ok()?, seal })
    }
}

pub(super) fn name(series: Series, (head, place): (u64, u32)) -> String {
    format!("{series}-{head}-{place}")
}

pub(super) fn parse_name(name: &str) -> Option<(Series, (u64, u32))> {
    let (series, id) = name.split_once('-')?;
    let series = [Series::Records, Series::Blocks].into_iter().find(|it| it.to_string() == series);
    let (head, place) = id.split_once('-')?;
    Some((series?, (head.parse().ok()?, place.parse().ok()?)))
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Manifest {
    pub head: Head,
    /// Each in key order.
    pub records: Vec<Volume>,
    pub blocks: Vec<Volume>,
}

pub(super) enum Found {
    Sound(Manifest),
    Missing,
    Altered,
}

impl Manifest {
    pub fn volume_for(&self, series: Series, key: &Key) -> Option<Volume> {
        let volumes = if series == Series::Records { &self.records } else { &self.blocks };
        volumes[..volumes.partition_point(|volume| volume.first <= *key)].last().copied()
    }

    pub fn volumes(&self) -> impl Iterator<Item = &Volume> {
        self.records.iter().chain(&self.blocks)
    }

    /// The volumes that `next` has taken into a new one: the last few of each series.
    pub fn merged_into<'a>(&'a self, next: &'a Self) -> impl Iterator<Item = &'a Volume> {
        let series = [(&self.records, &next.records), (&self.blocks, &next.blocks)];
        series.into_iter().flat_map(|(old, new)| {
            &old[old.iter().zip(new).take_while(|(old, new)| old == new).count()..]
        })
    }

    pub fn read(path: &Path) -> Result<Found> {
        let bytes = match once_free(|| read_at_most(path, MAX_BYTES)) {
            Err(error)
                if matches!(
                    error.kind(),
                    io::ErrorKind::NotFound | io::ErrorKind::NotADirectory
                ) =>
            {
                return Ok(Found::Missing);
            }
            other => other.at(path)?,
        };
        // git and sync tools take it for text, and may change its line ends or mark it as UTF-8.
        let text = String::from_utf8_lossy(&bytes).replace("\r\n", "\n").replace('\r', "\n");
        let checked =
            text.trim_start_matches('\u{feff}').rsplit_once("check ").and_then(|(body, sum)| {
                let sum = sum.trim_end_matches('\n');
                (sum == blake3::hash(body.as_bytes()).to_hex().as_str()).then_some(body)
            });
        match checked.and_then(|body| body.split_once('\n')) {
            Some((FIRST_LINE, rest)) => Ok(Self::parse(rest).map_or(Found::Altered, Found::Sound)),
            Some(_) => Err(Error::newer_format(path.display())),
            None => Ok(Found::Altered),
        }
    }

    fn parse(text: &str) -> Option<Self> {
        let mut lines = text.lines();
        let (number, hash) = lines.next()?.strip_prefix("head ")?.split_once(' ')?;
        let head = Head { number: number.parse().ok()?, hash: hash.parse().ok()? };
        let volumes: Vec<_> = lines.map(Volume::parse).collect::<Option<_>>()?;
        let (records, blocks) = volumes.into_iter().partition(|it| it.series == Series::Records);
        Some(Self { head, records, blocks })
    }

    /// One that a crash left may be another user's, and so cannot be written over.
    pub fn remove_next(directory: &Path) -> io::Result<()> {
        match fs::remove_file(directory.join(NEXT)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            other => other,
        }
    }

    /// Puts it in place as `name` in one step. The caller syncs the directory.
    pub fn publish(&self, directory: &Path, name: &str, access: Access) -> io::Result<()> {
        let mut text = format!("{FIRST_LINE}\nhead {} {}\n", self.head.number, self.head.hash);
        for volume in self.volumes() {
            let Seal { log_bytes, log_hash, snapshot, snapshot_hash } = volume.seal;
            let _ = write!(text, "{} {} ", volume.name(), hex::encode(volume.first));
            let _ = writeln!(text, "{log_bytes} {log_hash} {snapshot:016X} {snapshot_hash}");
        }
        let sum = blake3::hash(text.as_bytes());
        let _ = writeln!(text, "check {sum}");
        Self::remove_next(directory)?;
        let mut next = File::create_new(directory.join(NEXT))?;
        access.of_file().give(&next);
        next.write_all(text.as_bytes())?;
        sync_file(&next)?;
        drop(next);
        once_free(|| fs::rename(directory.join(NEXT), directory.join(name)))
    }
}
