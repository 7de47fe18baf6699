//! The rows of separated text, one by one. A long file is split on another thread meanwhile.

use std::sync::mpsc::{self, Receiver};
use std::thread::{self, JoinHandle};

use encoding_rs::Encoding;

use super::Record;
use super::splitter::{SplitRow, SplitRows, Splitter};
use crate::error::{Error, Result};
use crate::import::Input;

/// A reader that stops sooner, as a search for the header does, starts no thread.
const BYTES_BEFORE_A_THREAD: u64 = 1 << 20;
const CHUNKS_AHEAD: usize = 8;

pub(in crate::import) struct Delimited {
    length: u64,
    splitter: Option<Splitter>,
    ahead: Option<(Receiver<SplitRows>, JoinHandle<()>)>,
    chunk: SplitRows,
    next: usize,
    row: SplitRow,
}

impl Delimited {
    pub fn new(input: &Input, encoding: &'static Encoding, separator: u8) -> Self {
        Self {
            length: input.content().length,
            splitter: Some(Splitter::new(input, encoding, separator)),
            ahead: None,
            chunk: SplitRows::default(),
            next: 0,
            row: SplitRow::default(),
        }
    }

    #[inline(always)]
    pub fn record(&self) -> Record<'_> {
        self.chunk.record(&self.row)
    }

    pub fn progress(&self) -> (u64, u64) {
        (self.chunk.bytes_read, self.length)
    }

    #[inline(always)]
    pub fn advance(&mut self) -> Result<bool> {
        if self.next == self.chunk.rows.len() && !self.take_chunk()? {
            return Ok(false);
        }
        self.row = self.chunk.rows[self.next];
        self.next += 1;
        Ok(true)
    }

    /// False if no row is left.
    #[cold]
    fn take_chunk(&mut self) -> Result<bool> {
        while self.next == self.chunk.rows.len() {
            if self.chunk.is_last {
                return self.chunk.fault.take().map_or(Ok(false), Err);
            }
            let is_long = self.chunk.bytes_read >= BYTES_BEFORE_A_THREAD;
            if let Some(splitter) = self.splitter.take_if(|_| is_long) {
                self.ahead = Some(split_ahead(splitter)?);
            }
            let chunk = match &mut self.splitter {
                Some(splitter) => Some(splitter.next_chunk()),
                None => self.ahead.as_ref().and_then(|(chunks, _)| chunks.recv().ok()),
            };
            self.chunk = chunk.ok_or_else(|| Error::refused("reading the file stopped early"))?;
            (self.next, self.row) = Default::default();
        }
        Ok(true)
    }
}

fn split_ahead(mut splitter: Splitter) -> Result<(Receiver<SplitRows>, JoinHandle<()>)> {
    let (sender, receiver) = mpsc::sync_channel(CHUNKS_AHEAD);
    let thread = thread::Builder::new().spawn(move || {
        loop {
            let chunk = splitter.next_chunk();
            let is_last = chunk.is_last;
            if sender.send(chunk).is_err() || is_last {
                break;
            }
        }
    })?;
    Ok((receiver, thread))
}

impl Drop for Delimited {
    /// The thread holds the file open, and Windows will not remove an open file.
    fn drop(&mut self) {
        if let Some((chunks, thread)) = self.ahead.take() {
            drop(chunks);
            drop(thread.join());
        }
    }
}
