//! A commit in the making. Its blocks wait, packed, in a temporary file, so memory stays flat.

use std::collections::BTreeSet;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex, mpsc};

use tempfile::SpooledTempFile;
use vested_ledger::{BlockRef, Hash, Source};

use super::decisions::Decisions;
use crate::census::Blocks;
use crate::error::{Doubt, Error, Result};
use crate::event::codec::{self, Malformed};
use crate::event::{
    Batch, BlockInfo, CensusBatch, Content, Entry, Headcount, Index, Labels, Note, Record,
    SourcedRecord, Tally, Total,
};
use crate::history::{BlockAt, History};
use crate::import::WrittenTotals;
use crate::replay::Fund;

const KEPT_IN_MEMORY: usize = 16 << 20;

/// A commit's index is read by every command, so its totals are bounded.
const MAX_TOTALS: usize = 250_000;

#[derive(Clone, Copy)]
struct Spooled {
    name: BlockRef,
    offset: u64,
    length: usize,
}

/// A batch made ready for a stage, which any thread can do.
pub(crate) struct PackedBatch {
    bytes: Vec<u8>,
    info: BlockInfo,
    totals: Vec<Total>,
    is_in_format_1: bool,
}

impl PackedBatch {
    pub fn of(batch: &Batch, source: Option<u32>) -> Result<Self> {
        Ok(Self {
            bytes: batch.encode()?,
            info: BlockInfo::of_batch(batch, source),
            totals: Total::of(batch, source),
            is_in_format_1: batch.is_in_format_1(),
        })
    }
}

/// What reading the sources showed, beyond their rows.
#[derive(Clone, Default)]
pub(super) struct Origins {
    pub workbooks: BTreeSet<u32>,
    /// If there is one, it is the last source.
    pub mapping: Option<Hash>,
    /// Each with its source.
    pub doubts: Vec<(u32, Doubt)>,
    pub written: WrittenTotals,
}

/// Cloning shares the spool, which is only ever added to.
#[derive(Clone)]
pub(crate) struct Stage {
    spool: Arc<Mutex<SpooledTempFile>>,
    sources: Vec<Source>,
    /// By source: how many of its events the ledger already holds.
    skipped: Vec<u64>,
    blocks: Vec<Spooled>,
    tally: Tally,
    /// The first version of the format that has all that it holds.
    version: u8,
    /// The rows of census files as read, until they are deduplicated into events.
    pub(super) census: Option<Box<Stage>>,
    pub(super) origins: Origins,
    pub(super) decisions: Decisions,
}

impl Default for Stage {
    fn default() -> Self {
        let spool = Arc::new(Mutex::new(tempfile::spooled_tempfile(KEPT_IN_MEMORY)));
        Self {
            spool,
            sources: Vec::new(),
            skipped: Vec::new(),
            blocks: Vec::new(),
            tally: Tally::default(),
            version: 1,
            census: None,
            origins: Origins::default(),
            decisions: Decisions::default(),
        }
    }
}

impl Stage {
    pub fn of_record(record: Record) -> Result<Self> {
        let mut stage = Self::default();
        stage.push_records(None, &[SourcedRecord { row: 0, record }])?;
        Ok(stage)
    }

    /// A stage with the same sources and no blocks.
    pub fn emptied(&self) -> Self {
        Self {
            sources: self.sources.clone(),
            origins: self.origins.clone(),
            skipped: self.skipped.clone(),
            ..Self::default()
        }
    }

    /// These blocks, which come from no file, and then `rest` with its sources.
    pub fn followed_by(self, rest: &Self) -> Result<Self> {
        let decisions = rest.decisions.clone().after(self.index().events());
        let mut whole = Self {
            sources: rest.sources.clone(),
            decisions,
            skipped: rest.skipped.clone(),
            ..self
        };
        whole.require_version(rest.version);
        // Its totals number their events from its first block, so they all go with that one.
        let mut totals = rest.index().totals.clone();
        for (position, info) in rest.index().blocks.iter().enumerate() {
            whole.push(&rest.bytes(position)?, info.clone(), std::mem::take(&mut totals))?;
        }
        Ok(whole)
    }

    /// Says that it holds something which earlier versions of the format lack.
    pub fn require_version(&mut self, version: u8) {
        self.version = self.version.max(version);
    }

    pub fn encoded_index(&self) -> io::Result<Vec<u8>> {
        self.index().encode(self.version)
    }

    pub fn add_source(&mut self, name: &str, hash: Hash) -> u32 {
        self.sources.push(Source { name: name.into(), hash });
        self.skipped.push(0);
        self.sources.len() as u32 - 1
    }

    pub fn count_skipped(&mut self, source: Option<u32>, events: usize) {
        if let Some(skipped) = source.and_then(|source| self.skipped.get_mut(source as usize)) {
            *skipped += events as u64;
        }
    }

    pub fn push(&mut self, bytes: &[u8], info: BlockInfo, totals: Vec<Total>) -> Result<()> {
        let name = BlockRef::of(bytes)?;
        let mut spool = self.spool.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let offset = spool.seek(SeekFrom::End(0))?;
        spool.write_all(bytes)?;
        self.blocks.push(Spooled { name, offset, length: bytes.len() });
        self.tally.add(info, totals);
        if self.tally.index().totals.len() > MAX_TOTALS {
            return Err(Error::refused(format!(
                "one commit may hold {MAX_TOTALS} different pairs of date and category; put what names a \
                 person or a payment in member, ref or memo instead of category, or append fewer years at once"
            )));
        }
        Ok(())
    }

    pub fn push_records(&mut self, source: Option<u32>, rows: &[SourcedRecord]) -> Result<()> {
        if rows.is_empty() {
            return Ok(());
        }
        if rows.iter().any(|row| matches!(row.record, Record::Accept { .. })) {
            self.require_version(2);
        }
        self.push(&codec::pack(&rows)?, BlockInfo::of_records(rows, source), Vec::new())
    }

    pub fn push_batch(&mut self, source: Option<u32>, batch: &Batch) -> Result<()> {
        self.push_packed(PackedBatch::of(batch, source)?)
    }

    pub fn push_packed(&mut self, packed: PackedBatch) -> Result<()> {
        if packed.info.events == 0 {
            return Ok(());
        }
        self.require_version(if packed.is_in_format_1 { 1 } else { 2 });
        self.push(&packed.bytes, packed.info, packed.totals)
    }

    pub fn push_census(
        &mut self,
        source: Option<u32>,
        batch: &CensusBatch,
        labels: &Labels,
    ) -> Result<()> {
        if batch.len() == 0 {
            return Ok(());
        }
        self.require_version(if batch.needs_format_2() { 2 } else { 1 });
        self.push(&batch.encode(labels)?, BlockInfo::of_census(batch, source), Vec::new())
    }

    pub fn push_headcounts(&mut self, headcounts: Vec<Headcount>) -> Result<()> {
        const PER_BLOCK: usize = 8192;
        for block in headcounts.chunks(PER_BLOCK) {
            self.push(&codec::pack(&block)?, BlockInfo::of_headcounts(), Vec::new())?;
        }
        self.tally.add_headcounts(headcounts);
        Ok(())
    }

    /// Writes out its decisions, now that no event will be put before those that they name.
    pub(super) fn seal(&mut self, reason: &str) -> Result<()> {
        const PER_BLOCK: usize = 8192;
        let decisions = self.decisions.clone();
        if !decisions.accepted.is_empty() {
            let reason =
                if reason.trim().is_empty() { "Accepted as it was appended" } else { reason };
            let record =
                Record::Accept { events: decisions.accepted.clone(), reason: reason.into() };
            self.push_records(None, &[SourcedRecord { row: 0, record }])?;
        }
        let mut notes = decisions.notes().peekable();
        while notes.peek().is_some() {
            let block: Vec<Note> = notes.by_ref().take(PER_BLOCK).collect();
            self.require_version(2);
            self.push(&codec::pack(&block)?, BlockInfo::of_notes(), Vec::new())?;
        }
        Ok(())
    }

    /// Stages the entries that `produce` hands over, packing them on a second thread meanwhile.
    pub fn push_entries(
        &mut self,
        source: Option<u32>,
        produce: impl FnOnce(&mut dyn FnMut(&Entry<'_>) -> Result<()>) -> Result<()>,
    ) -> Result<()> {
        let (sender, receiver) = mpsc::sync_channel::<Batch>(4);
        let stopped = || Error::refused("packing the events stopped early");
        std::thread::scope(|scope| {
            let packer = scope.spawn(|| {
                receiver.into_iter().try_for_each(|batch| self.push_batch(source, &batch))
            });
            let mut batch = Batch::default();
            let produced = produce(&mut |entry| {
                batch.push(entry);
                if batch.is_full() {
                    sender.send(batch.take()).map_err(|_| stopped())
                } else {
                    Ok(())
                }
            });
            let sent = sender.send(batch).map_err(|_| stopped());
            drop(sender);
            // The packer's error is the cause of any failure to send to it.
            packer.join().map_err(|_| stopped())?.and(produced).and(sent)
        })
    }

    pub fn sources(&self) -> &[Source] {
        &self.sources
    }

    pub fn source_name(&self, source: Option<u32>) -> &str {
        source
            .and_then(|source| self.sources.get(source as usize))
            .map_or("", |source| &source.name)
    }

    /// Each source's name, with its new and its skipped events.
    pub fn files(&self) -> Vec<(String, u64, u64)> {
        let mut files: Vec<_> = self
            .sources
            .iter()
            .zip(&self.skipped)
            .map(|(source, skipped)| (source.name.clone(), 0, *skipped))
            .collect();
        for block in &self.index().blocks {
            if let Some(file) = block.source.and_then(|source| files.get_mut(source as usize)) {
                file.1 += u64::from(block.events);
            }
        }
        files
    }

    pub fn index(&self) -> &Index {
        self.tally.index()
    }

    pub fn block_ref(&self, position: usize) -> BlockRef {
        self.blocks[position].name
    }

    pub fn block_refs(&self) -> Vec<BlockRef> {
        self.blocks.iter().map(|block| block.name).collect()
    }

    pub fn bytes(&self, position: usize) -> io::Result<Vec<u8>> {
        let Spooled { offset, length, .. } = self.blocks[position];
        let mut bytes = vec![0; length];
        let mut spool = self.spool.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        spool.seek(SeekFrom::Start(offset))?;
        spool.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    pub fn batch(&self, position: usize) -> Result<Batch> {
        Batch::decode(&self.bytes(position)?).map_err(spoiled)
    }

    /// Its records are numbered by `labels`.
    pub fn census_batch(&self, position: usize, labels: &mut Labels) -> Result<CensusBatch> {
        let (mut batch, own) = CensusBatch::decode(&self.bytes(position)?).map_err(spoiled)?;
        batch.relabel(&own, labels).map_err(spoiled)?;
        Ok(batch)
    }

    /// The blocks of `history` up to `fund`'s commit, with this as the next.
    pub fn over<'a>(&self, history: &'a History, fund: &Fund) -> Overlay<'a> {
        Overlay { history, stage: self.clone(), commit: fund.commit + 1 }
    }

    pub fn records(&self, position: usize) -> Result<Vec<SourcedRecord>> {
        codec::unpack(&self.bytes(position)?).map_err(spoiled)
    }

    /// The fund as it would be with this as its next commit. Its commit and head stay as they were.
    pub fn laid_over(&self, fund: &Fund) -> Result<Fund> {
        let (mut fund, commit) = (fund.clone(), fund.commit + 1);
        fund.apply_index(commit, &self.sources, self.index());
        for block in BlockAt::all_of(commit, self.index())
            .filter(|block| block.info.content == Content::Records)
        {
            for (position, row) in self.records(block.position)?.into_iter().enumerate() {
                fund.apply_record(block.event_id(position), block.info.source, row);
            }
        }
        Ok(fund)
    }
}

pub(crate) struct Overlay<'a> {
    history: &'a History,
    stage: Stage,
    commit: u64,
}

impl Blocks for Overlay<'_> {
    fn block(&self, commit: u64, position: usize) -> Result<Vec<u8>> {
        if commit == self.commit {
            Ok(self.stage.bytes(position)?)
        } else {
            self.history.block(commit, position)
        }
    }
}

fn spoiled(_: Malformed) -> Error {
    Error::refused(
        "the temporary file that holds the events cannot be read back; check the disk and try again",
    )
}
