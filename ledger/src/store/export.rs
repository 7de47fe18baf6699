//! The export: a whole history in one file, which can be read in place but never added to.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::{Feed, Head, Item, RecordVisitor, Store};
use crate::commit::MAX_RECORD_BYTES;
use crate::durable::read_at_most;
use crate::error::At;
use crate::{Commit, Damage, Error, Hash, Result};

const MAGIC: &[u8; 16] = b"vested export 1\n";
/// The magic, then the head's number and hash.
const HEADER_BYTES: u64 = 16 + 8 + 32;
/// A commit's hash, then its record's length.
const FRAME_BYTES: u64 = 32 + 4;

pub(crate) fn write(head: Head, feed: &mut Feed<'_>, out: &mut dyn Write) -> Result<()> {
    let mut put = |parts: &[&[u8]]| {
        let written = parts.iter().try_for_each(|part| out.write_all(part));
        written.map_err(|error| Error::Storage(format!("cannot write the export: {error}")))
    };
    put(&[MAGIC, &head.number.to_le_bytes(), head.hash.as_bytes()])?;
    feed(&mut |item| match item {
        Item::Record { commit, bytes } => {
            put(&[commit.hash.as_bytes(), &(bytes.len() as u32).to_le_bytes(), bytes])
        }
        Item::Block { bytes, .. } => put(&[bytes]),
    })
}

/// Refuses if `path` holds an export with any commit that `commits` lack.
pub(crate) fn require_contained(path: &Path, commits: &[Commit]) -> Result<()> {
    if !path.is_file() {
        return Ok(());
    }
    let refuse = |what: String| {
        Err(Error::Refused(format!(
            "{} {what}; write to another file, or give --force to replace it",
            path.display()
        )))
    };
    let start = match read_at_most(path, HEADER_BYTES + FRAME_BYTES) {
        Ok(start) => start,
        Err(error) => return refuse(format!("cannot be read to see what it holds ({error})")),
    };
    let Some((header, frame)) = start.split_at_checked(HEADER_BYTES as usize) else {
        return Ok(());
    };
    let ours = commits.len() as u64 - 1;
    let identity = frame.first_chunk().map(|hash| Hash::from(*hash));
    match parse_header(header) {
        None if !is_export(header) => Ok(()),
        None => refuse("holds an export that is damaged, or from a newer version".into()),
        Some(head) if head.number <= ours && commits[head.number as usize].hash() == head.hash => {
            Ok(())
        }
        Some(_) if identity != Some(commits[0].hash()) => {
            refuse("holds an export of another ledger".into())
        }
        Some(Head { number, .. }) if number > ours => refuse(format!(
            "holds a longer history: it ends at commit {number}, and this one at commit {ours}"
        )),
        Some(Head { number, .. }) => {
            refuse(format!("holds a history that differs from this one by commit {number}"))
        }
    }
}

/// A few wrong bytes are damage to an export; more make it some other kind of file.
fn is_export(header: &[u8]) -> bool {
    let wrong = MAGIC.iter().zip(header).filter(|(wanted, found)| wanted != found).count();
    wrong <= header.len().min(MAGIC.len()) / 4
}

#[derive(Clone, Copy)]
struct Span {
    start: u64,
    length: u64,
}

/// Where one commit lies in the file.
struct Placed {
    hash: Hash,
    record: Span,
    blocks: Vec<Span>,
}

pub(crate) struct ExportStore {
    path: PathBuf,
    file: Mutex<File>,
    size: u64,
    /// As far as the file can be followed.
    commits: Vec<Placed>,
    head: std::result::Result<(Head, Option<Damage>), Damage>,
}

impl ExportStore {
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).at(path)?;
        let size = file.metadata().at(path)?.len();
        let head = Err(Damage::new(0, "the export's header is cut short or altered"));
        let mut store =
            Self { path: path.into(), file: Mutex::new(file), size, commits: Vec::new(), head };
        let header = store.read(Span { start: 0, length: size.min(HEADER_BYTES) })?;
        let header = header.unwrap_or_default();
        if !is_export(&header) {
            let path = path.display();
            return Err(Error::Refused(format!("{path} is neither a ledger nor an export of one")));
        }
        if let Some(head) = parse_header(&header) {
            let beyond = store.place_commits(head.number)?;
            store.head = Ok((head, beyond));
        }
        Ok(store)
    }

    /// Finds each commit from the lengths in the one before. A bad record is placed too, and is
    /// the last: the chain says what is wrong with it.
    fn place_commits(&mut self, last: u64) -> Result<Option<Damage>> {
        let mut next = HEADER_BYTES;
        let mut take = |length: u64| {
            next += length;
            Span { start: next - length, length }
        };
        for number in 0..=last {
            let frame = self.read(take(FRAME_BYTES))?;
            let Some((hash, length)) = frame.as_deref().and_then(parse_frame) else {
                return Ok(None);
            };
            let record = take(length);
            let Some(bytes) = self.read(record)? else { return Ok(None) };
            let Ok(commit) = Commit::parse(number, hash, &bytes) else {
                self.commits.push(Placed { hash, record, blocks: Vec::new() });
                return Ok(None);
            };
            let blocks = commit.content().blocks.iter().map(|it| take(it.length.into())).collect();
            self.commits.push(Placed { hash, record, blocks });
            if take(0).start > self.size {
                self.commits.pop();
                return Ok(None);
            }
        }
        let stray = self.size - take(0).start;
        let reason = format!("{stray} bytes follow the export's last commit");
        Ok((stray > 0).then(|| Damage::new(last + 1, reason)))
    }

    fn file(&self) -> MutexGuard<'_, File> {
        self.file.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `None` if the file ends first.
    fn read(&self, span: Span) -> Result<Option<Vec<u8>>> {
        if span.start + span.length > self.size {
            return Ok(None);
        }
        let mut bytes = vec![0; span.length as usize];
        let mut file = self.file();
        match file.seek(SeekFrom::Start(span.start)).and_then(|_| file.read_exact(&mut bytes)) {
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Ok(None),
            other => other.map(|()| Some(bytes)).at(&self.path),
        }
    }
}

fn parse_header(header: &[u8]) -> Option<Head> {
    let (number, hash) = header.strip_prefix(MAGIC)?.split_first_chunk()?;
    Some(Head {
        number: u64::from_le_bytes(*number),
        hash: <[u8; 32]>::try_from(hash).ok()?.into(),
    })
}

fn parse_frame(frame: &[u8]) -> Option<(Hash, u64)> {
    let (hash, length) = frame.split_first_chunk()?;
    let length = u32::from_le_bytes(length.try_into().ok()?);
    (length as usize <= MAX_RECORD_BYTES).then(|| (Hash::from(*hash), length.into()))
}

impl Store for ExportStore {
    fn head(&self) -> Result<(Head, Option<Damage>)> {
        Ok(self.head.clone()?)
    }

    fn records(&self, first: u64, last: u64, visit: &mut RecordVisitor<'_>) -> Result<()> {
        for (_, placed) in (first..=last).zip(self.commits.iter().skip(first as usize)) {
            let Some(record) = self.read(placed.record)? else { break };
            visit(placed.hash, &record)?;
        }
        Ok(())
    }

    fn block(&self, commit: u64, position: u32) -> Result<Option<Vec<u8>>> {
        let span =
            self.commits.get(commit as usize).and_then(|it| it.blocks.get(position as usize));
        span.map_or(Ok(None), |&span| self.read(span))
    }

    fn append(&mut self, _: Option<Head>, _: Head, _: &mut Feed<'_>) -> Result<()> {
        self.require_appendable()
    }

    fn require_appendable(&self) -> Result<()> {
        Err(Error::Refused(format!(
            "{} is an export, which is never changed; `vested restore` makes a ledger of it",
            self.path.display()
        )))
    }
}
