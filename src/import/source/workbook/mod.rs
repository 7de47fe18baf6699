//! XLSX, XLSB, XLS and ODS workbooks, unpacked into sparse sheets of text.

mod binary;
mod excel;
mod number_format;
mod ods;
mod sheet;
mod unpacking;

use std::io::{self, BufReader, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, PoisonError};

use binary::MAX_XLS_BYTES;
use excel::Features;
pub(in crate::import) use sheet::{SheetRows, Workbook};
use unpacking::{MAX_RUN_BYTES, Unpacking, Unread};
use zip::ZipArchive;

use crate::error::Result;
use crate::import::Input;
use crate::import::input::Bytes;

/// A full sheet of a million rows by ten columns unpacks to about half of this.
const MAX_UNPACKED_BYTES: u64 = 1 << 30;
/// For a part that is held whole, such as the table of shared strings.
const MAX_PART_BYTES: u64 = 128 << 20;
const MAX_PARTS: usize = 10_000;

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1";

pub(crate) fn is_workbook(input: &Input) -> bool {
    [ZIP, COMPOUND_FILE].iter().any(|magic| input.content().head.starts_with(magic))
}

impl Workbook {
    /// Unpacked once, however often the file is looked at.
    pub(super) fn of(input: &Input, choice: Option<&str>) -> Result<Arc<Self>> {
        let mut kept = input.content().workbook.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, workbook)) = kept.as_ref().filter(|(kept, _)| kept.as_deref() == choice) {
            return Ok(Arc::clone(workbook));
        }
        // The workbook library indexes into what it reads, and a damaged file can trip it.
        let unpacked = catch_unwind(AssertUnwindSafe(|| Self::unpack(input, choice)))
            .unwrap_or_else(|_| Err(Unread::Damaged("its structure is broken".into())));
        let workbook = Arc::new(unpacked.map_err(|unread| match unread {
            Unread::Refused(message) => input.fault(message),
            Unread::Damaged(reason) => input.fault(format!(
                "cannot be read as a workbook ({}); open it and save it again, without a password",
                reason.chars().take(200).collect::<String>().escape_debug()
            )),
        })?);
        *kept = Some((choice.map(String::from), Arc::clone(&workbook)));
        Ok(workbook)
    }

    fn unpack(input: &Input, choice: Option<&str>) -> Result<Self, Unread> {
        let mut unpacking = Unpacking {
            observer: &input.observer,
            choice,
            names: Vec::new(),
            sheets: Vec::new(),
            bytes: 0,
        };
        let reader = || BufReader::new(input.reader());
        if input.content().head.starts_with(COMPOUND_FILE) {
            if input.content().length > MAX_XLS_BYTES {
                return Err(Unread::too_large("is an XLS file of more than 128 MB"));
            }
            excel::read_xls(reader, &mut unpacking)?;
            return unpacking.finish();
        }
        let mut archive = ZipArchive::new(reader())?;
        let features = inspect(&mut archive)?;
        if archive.index_for_name("content.xml").is_some() {
            ods::read(BufReader::new(archive.by_name("content.xml")?), &mut unpacking)?;
        } else if archive.index_for_name("xl/workbook.bin").is_some() {
            excel::read_xlsb(reader(), archive, &mut unpacking)?;
        } else if archive.index_for_name("[Content_Types].xml").is_some() {
            excel::read_xlsx(reader(), archive, features, &mut unpacking)?;
        } else {
            let message =
                "is a ZIP archive, not a workbook; unpack it, or export the sheet as XLSX or CSV";
            return Err(Unread::Refused(message.into()));
        }
        unpacking.finish()
    }

    pub(super) fn len(&self) -> usize {
        self.sheets.len()
    }

    pub(super) fn name(&self, position: usize) -> &str {
        &self.sheets[position].name
    }
}

/// Holds every part to the limits before any is parsed.
fn inspect(archive: &mut ZipArchive<BufReader<Bytes>>) -> Result<Features, Unread> {
    if archive.len() > MAX_PARTS {
        return Err(Unread::too_large("has more than 10,000 parts"));
    }
    let mut total = 0u64;
    for position in 0..archive.len() {
        total = total.saturating_add(archive.by_index_raw(position)?.size());
    }
    if total > MAX_UNPACKED_BYTES {
        return Err(Unread::too_large("unpacks to more than 1 GB"));
    }
    let mut features = Features::default();
    for position in 0..archive.len() {
        let part = archive.by_index(position)?;
        let (name, size) = (part.name()?.to_lowercase(), part.size());
        let is_streamed = name.contains("worksheets/") || name == "content.xml";
        let is_xml = name.ends_with(".xml") || name.ends_with(".rels");
        if size > MAX_PART_BYTES && !is_streamed {
            return Err(Unread::too_large("has more than 128 MB of shared text or styles"));
        }
        // The stated size is only a claim.
        let mut part = part.take(size + 1);
        if is_xml {
            let mut elsewhere = Features::default();
            scan_xml(&mut part, if is_streamed { &mut features } else { &mut elsewhere })?;
        } else {
            io::copy(&mut part, &mut io::sink())?;
        }
        if part.limit() == 0 {
            return Err(Unread::Damaged("a part is larger than it says".into()));
        }
    }
    Ok(features)
}

/// Refuses a stretch that a parser would have to hold whole, and notes what tags go by.
fn scan_xml(part: &mut impl Read, features: &mut Features) -> Result<(), Unread> {
    const KEPT: usize = "mergeCell".len() - 1;
    let (mut chunk, mut run) = (Vec::new(), 0);
    while part.take(1 << 16).read_to_end(&mut chunk)? > 0 {
        run = memchr::memrchr(b'<', &chunk).map_or(run + chunk.len(), |at| chunk.len() - at);
        if run > MAX_RUN_BYTES {
            return Err(Unread::too_large("has a cell of more than 4 MB"));
        }
        let has = |tag: &str| memchr::memmem::find(&chunk, tag.as_bytes()).is_some();
        // Some programs give every tag a prefix.
        features.has_formulas = features.has_formulas || has("</f>") || has(":f>");
        features.has_merges = features.has_merges || has("mergeCell");
        chunk.drain(..chunk.len().saturating_sub(KEPT));
    }
    Ok(())
}
