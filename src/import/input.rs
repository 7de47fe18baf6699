//! A user's file: its name, its hash, and its bytes, which can be read any number of times.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::SystemTime;

use encoding_rs::Encoding;
use vested_ledger::Hash;

use super::source::Workbook;
use crate::error::{Error, Problem, Result};
use crate::progress::Observer;

/// The name of the file `-`.
pub(crate) const STANDARD_INPUT: &str = "standard input";
const HEAD_BYTES: u64 = 4096;
pub(super) const CHUNK_BYTES: usize = 128 << 10;
/// Enough to share among the cores.
const HASHED_AT_ONCE: u64 = 2 << 20;

#[derive(Clone)]
pub(crate) struct Input {
    /// Without its directories.
    pub name: String,
    /// Plain BLAKE3 of the bytes, as `b3sum` prints it.
    pub hash: Hash,
    pub(super) observer: Observer,
    /// Whether the files that it names are sought only beside it, whatever folders it gives.
    pub is_confined: bool,
    directory: PathBuf,
    content: Arc<Content>,
}

pub(super) struct Content {
    storage: Storage,
    pub length: u64,
    pub is_ascii: bool,
    /// Enough to tell what sort of file it is.
    pub head: Vec<u8>,
    pub encoding: OnceLock<Result<&'static Encoding, Problem>>,
    /// The sheets last unpacked, and the choice of sheet they were unpacked for.
    pub workbook: Mutex<Option<(Option<String>, Arc<Workbook>)>>,
}

enum Storage {
    #[cfg(any(test, fuzzing))]
    Memory(Vec<u8>),
    File {
        file: Mutex<File>,
        modified: Option<SystemTime>,
    },
}

impl Input {
    /// `-` is standard input. It and pipes are copied to a temporary file, to be read again.
    pub fn open(path: &Path, observer: &Observer) -> Result<Self> {
        let is_stdin = path == Path::new("-");
        let name = match path.file_name() {
            _ if is_stdin => STANDARD_INPUT.into(),
            Some(name) => name.to_string_lossy().into_owned(),
            None => path.display().to_string(),
        };
        let file = if is_stdin { spool(io::stdin().lock()) } else { seekable(path) };
        let directory = path.parent().unwrap_or(Path::new("")).to_owned();
        file.and_then(|file| Self::from_file(name, directory, file, observer)).map_err(|error| {
            let reason = match error.kind() {
                io::ErrorKind::NotFound | io::ErrorKind::InvalidFilename => {
                    "there is no such file; check the path".into()
                }
                _ if !is_stdin && path.is_dir() => "this is a folder; name the files in it".into(),
                _ => format!("cannot be read: {error}"),
            };
            Problem::in_file(&path.display().to_string(), reason).into()
        })
    }

    fn from_file(
        name: String,
        directory: PathBuf,
        mut file: File,
        observer: &Observer,
    ) -> io::Result<Self> {
        let metadata = file.metadata()?;
        let mut progress = observer.start(format!("Hashing {name}"), metadata.len());
        let (mut hasher, mut is_ascii, mut head) = (blake3::Hasher::new(), true, Vec::new());
        file.rewind()?;
        (&file).take(HEAD_BYTES).read_to_end(&mut head)?;
        file.rewind()?;
        let (mut chunk, mut next) = (Vec::new(), Vec::new());
        loop {
            next.clear();
            let read = || (&file).take(HASHED_AT_ONCE).read_to_end(&mut next);
            let (read, _) = rayon::join(read, || hasher.update_rayon(&chunk));
            if read? == 0 {
                break;
            }
            std::mem::swap(&mut chunk, &mut next);
            is_ascii &= chunk.is_ascii();
            progress.advance(chunk.len() as u64);
        }
        let storage = Storage::File { file: Mutex::new(file), modified: metadata.modified().ok() };
        let content = Content::new(storage, hasher.count(), is_ascii, head);
        Ok(Self {
            name,
            hash: (*hasher.finalize().as_bytes()).into(),
            observer: observer.clone(),
            is_confined: false,
            directory,
            content,
        })
    }

    #[cfg(any(test, fuzzing))]
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Self {
        let head = bytes[..bytes.len().min(HEAD_BYTES as usize)].to_vec();
        let storage = Storage::Memory(bytes.to_vec());
        Self {
            name: name.into(),
            hash: (*blake3::hash(bytes).as_bytes()).into(),
            observer: Observer::default(),
            is_confined: false,
            directory: PathBuf::new(),
            content: Content::new(storage, bytes.len() as u64, bytes.is_ascii(), head),
        }
    }

    /// A path that this file names, which is relative to its own directory.
    pub fn sibling(&self, relative: &str) -> PathBuf {
        let path = PathBuf::from(relative.replace('\\', "/"));
        let name = Path::new(path.file_name().unwrap_or_default());
        self.directory.join(if self.is_confined { name } else { &path })
    }

    pub(super) fn content(&self) -> &Content {
        &self.content
    }

    pub(super) fn reader(&self) -> Bytes {
        Bytes { content: Arc::clone(&self.content), position: 0 }
    }

    pub(super) fn fault(&self, message: impl Into<String>) -> Error {
        Problem::in_file(&self.name, message).into()
    }

    /// Refuses a file that was saved again after it was hashed: the hash would not be of these rows.
    pub(super) fn check_unchanged(&self) -> Result<()> {
        let is_unchanged = match &self.content.storage {
            #[cfg(any(test, fuzzing))]
            Storage::Memory(_) => true,
            Storage::File { file, modified } => {
                let now = file.lock().unwrap_or_else(PoisonError::into_inner).metadata()?;
                now.len() == self.content.length && now.modified().ok() == *modified
            }
        };
        if is_unchanged {
            return Ok(());
        }
        Err(self.fault("changed while it was being read; let it finish saving, and try again"))
    }
}

impl Content {
    fn new(storage: Storage, length: u64, is_ascii: bool, head: Vec<u8>) -> Arc<Self> {
        let (encoding, workbook) = Default::default();
        Arc::new(Self { storage, length, is_ascii, head, encoding, workbook })
    }
}

fn seekable(path: &Path) -> io::Result<File> {
    let file = File::open(path)?;
    if file.metadata()?.is_file() { Ok(file) } else { spool(file) }
}

fn spool(mut stream: impl Read) -> io::Result<File> {
    let mut file = tempfile::tempfile()?;
    io::copy(&mut stream, &mut file)?;
    Ok(file)
}

/// A reader with a position of its own, so that a survey can run ahead of the main pass.
pub(super) struct Bytes {
    content: Arc<Content>,
    position: u64,
}

impl Bytes {
    pub fn position(&self) -> u64 {
        self.position
    }
}

impl Read for Bytes {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = match &self.content.storage {
            #[cfg(any(test, fuzzing))]
            Storage::Memory(bytes) => {
                let start = usize::try_from(self.position).unwrap_or(usize::MAX);
                bytes.get(start..).unwrap_or_default().read(buffer)?
            }
            Storage::File { file, .. } => {
                let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
                file.seek(SeekFrom::Start(self.position))?;
                file.read(buffer)?
            }
        };
        self.position += read as u64;
        Ok(read)
    }
}

impl Seek for Bytes {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.content.length.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
