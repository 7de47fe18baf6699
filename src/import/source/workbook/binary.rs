//! What the workbook library leaves out of XLS and XLSB files: each number's format, and which
//! numbers are a formula's saved result. The record numbers are those of MS-XLS and MS-XLSB.

use std::io::{BufRead, BufReader, Read, Seek};

use foldhash::HashMap;
use quick_xml::events::Event;
use zip::ZipArchive;

use super::number_format::NumberFormat;
use super::unpacking::{MAX_RUN_BYTES, Position, Unpacking, Unread};

pub(super) const MAX_XLS_BYTES: u64 = 128 << 20;

/// How far the results that are saved with a workbook's formulas can be believed.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Results {
    #[default]
    Calculated,
    /// The program that wrote it asks for it to be calculated, and left 0 or nothing meanwhile.
    Awaited,
    /// It was saved with calculation turned off, after a change.
    Stale,
}

#[derive(Clone, Copy)]
pub(super) struct Mark {
    at: Position,
    pub style: u32,
    pub is_formula: bool,
}

/// The cells of one sheet that have a formula, or a format that matters.
#[derive(Default)]
pub(super) struct Marks {
    cells: Vec<Mark>,
    pub results: Results,
}

impl Marks {
    pub fn at(&self, at: Position) -> Option<Mark> {
        self.cells.binary_search_by_key(&at, |mark| mark.at).ok().map(|found| self.cells[found])
    }

    fn add(&mut self, mark: Mark, styles: &Styles, out: &Unpacking) -> Result<(), Unread> {
        if mark.is_formula || styles.matter.get(mark.style as usize) == Some(&true) {
            self.cells.push(mark);
        }
        out.check_room(self.cells.len() as u64)
    }

    fn sorted(mut self) -> Self {
        self.cells.sort_by_key(|mark| mark.at);
        self
    }
}

#[derive(Default)]
pub(super) struct Styles {
    formats: HashMap<u16, NumberFormat>,
    /// Each style's format, and whether it adds anything.
    ids: Vec<u16>,
    matter: Vec<bool>,
}

impl Styles {
    pub fn format(&self, style: u32) -> Option<&NumberFormat> {
        self.formats.get(self.ids.get(style as usize)?)
    }

    fn settle(&mut self) {
        let matters = |&id: &u16| {
            let format = self.formats.entry(id).or_insert_with(|| NumberFormat::built_in(id));
            *format != NumberFormat::default()
        };
        self.matter = self.ids.iter().map(matters).collect();
    }
}

/// A little-endian field, or 0 past the record's end.
fn field<const BYTES: usize>(record: &[u8], at: usize) -> u32 {
    let bytes = record.get(at..at + BYTES).unwrap_or_default();
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | u32::from(byte))
}

fn utf16(bytes: &[u8], units: usize) -> String {
    let units = bytes.chunks_exact(2).take(units).map(|unit| field::<2>(unit, 0) as u16);
    char::decode_utf16(units).flatten().collect()
}

pub(super) struct XlsRecords {
    stream: Vec<u8>,
    /// Where each sheet's records start, in the workbook's order.
    starts: Vec<usize>,
    /// A spreadsheet names the engine that last calculated it. Other programs do not.
    has_engine: bool,
    pub styles: Styles,
}

fn xls_records(mut stream: &[u8]) -> impl Iterator<Item = (u32, &[u8])> {
    const BEGIN: u32 = 0x0809;
    const END: u32 = 0x000A;
    let mut depth = 0;
    std::iter::from_fn(move || {
        loop {
            let (kind, length) = (field::<2>(stream, 0), field::<2>(stream, 2) as usize);
            let (record, rest) = stream.get(4..)?.split_at_checked(length)?;
            stream = rest;
            // A chart's records lie within its sheet's.
            depth += i32::from(kind == BEGIN) - i32::from(kind == END);
            if depth <= 1 {
                return Some((kind, record)).filter(|_| depth == 1);
            }
        }
    })
}

impl XlsRecords {
    pub fn open(file: impl Read + Seek) -> Result<Self, Unread> {
        let (mut compound, mut stream) = (cfb::CompoundFile::open(file)?, Vec::new());
        let name = if compound.is_stream("Workbook") { "Workbook" } else { "Book" };
        compound.open_stream(name)?.take(MAX_XLS_BYTES).read_to_end(&mut stream)?;
        let (mut styles, mut starts, mut has_engine) = (Styles::default(), Vec::new(), false);
        let is_excel_97 = field::<2>(&stream, 4) >= 0x0600;
        for (kind, record) in xls_records(&stream) {
            match kind {
                0x0085 => starts.push(field::<4>(record, 0) as usize),
                0x00E0 => styles.ids.push(field::<2>(record, 2) as u16),
                0x01C1 => has_engine = field::<4>(record, 4) != 0,
                0x041E => {
                    let text = record.get(if is_excel_97 { 5 } else { 3 }..).unwrap_or_default();
                    let code = match is_excel_97 && field::<1>(record, 4) & 1 == 1 {
                        true => utf16(text, field::<2>(record, 2) as usize),
                        false => text.iter().map(|&byte| char::from(byte)).collect(),
                    };
                    styles.formats.insert(field::<2>(record, 0) as u16, NumberFormat::parse(&code));
                }
                _ => {}
            }
        }
        styles.settle();
        Ok(Self { stream, starts, has_engine, styles })
    }

    pub fn marks(&self, sheet: usize, out: &Unpacking) -> Result<Marks, Unread> {
        const FORMULA: u32 = 0x0006;
        const UNCALCULATED: u32 = 0x005E;
        const RUN_OF_NUMBERS: u32 = 0x00BD;
        /// A number, a short number, and two kinds of text.
        const CONSTANTS: [u32; 4] = [0x0203, 0x027E, 0x00FD, 0x0204];
        let stream = self.starts.get(sheet).and_then(|&start| self.stream.get(start..));
        let (mut marks, mut is_calculated) = (Marks::default(), self.has_engine);
        for (kind, record) in xls_records(stream.unwrap_or_default()) {
            let (row, column) = (field::<2>(record, 0), field::<2>(record, 2));
            let cells = match kind {
                RUN_OF_NUMBERS => record.len().saturating_sub(6) / 6,
                _ => usize::from(kind == FORMULA || CONSTANTS.contains(&kind)),
            };
            for cell in 0..cells {
                let (at, style) = ((row, column + cell as u32), field::<2>(record, 4 + 6 * cell));
                marks.add(Mark { at, style, is_formula: kind == FORMULA }, &self.styles, out)?;
            }
            match (kind, record.get(6..14)) {
                (UNCALCULATED, _) => marks.results = Results::Stale,
                // Zero, and empty text.
                (FORMULA, Some([0, 0, 0, 0, 0, 0, 0, 0] | [3, .., 0xFF, 0xFF])) => {}
                (FORMULA, _) => is_calculated = true,
                _ => {}
            }
        }
        if !is_calculated && marks.results == Results::Calculated {
            marks.results = Results::Awaited;
        }
        Ok(marks.sorted())
    }
}

pub(super) struct XlsbRecords<R> {
    archive: ZipArchive<R>,
    /// Each sheet's part, by its name.
    parts: HashMap<String, String>,
    results: Results,
    pub styles: Styles,
}

fn xlsb_records(
    part: impl Read,
    mut each: impl FnMut(u32, &[u8]) -> Result<(), Unread>,
) -> Result<(), Unread> {
    let (mut part, mut record) = (BufReader::new(part), Vec::new());
    while !part.fill_buf()?.is_empty() {
        let mut number = |most_bytes: u32| -> Result<u32, Unread> {
            let (mut value, mut byte) = (0, [0x80]);
            for place in 0..most_bytes {
                if byte[0] >= 0x80 {
                    part.read_exact(&mut byte)?;
                    value |= u32::from(byte[0] & 0x7F) << (7 * place);
                }
            }
            Ok(value)
        };
        let (kind, length) = (number(2)?, number(4)? as usize);
        if length > MAX_RUN_BYTES {
            return Err(Unread::too_large("has a cell of more than 4 MB"));
        }
        record.resize(length, 0);
        part.read_exact(&mut record)?;
        each(kind, &record)?;
    }
    Ok(())
}

/// Text after its length, and where the next field starts.
fn wide_text(record: &[u8], at: usize) -> (String, usize) {
    let units = (field::<4>(record, at) as usize).min(record.len());
    (utf16(record.get(at + 4..).unwrap_or_default(), units), at + 4 + 2 * units)
}

impl<R: Read + Seek> XlsbRecords<R> {
    pub fn open(mut archive: ZipArchive<R>) -> Result<Self, Unread> {
        const SHEET: u32 = 156;
        const CALCULATION: u32 = 157;
        const FORMAT: u32 = 44;
        const STYLE: u32 = 47;
        const CELL_STYLES: u32 = 617;
        let targets = relationships(archive.by_name("xl/_rels/workbook.bin.rels")?)?;
        let (mut parts, mut results) = (HashMap::default(), Results::Calculated);
        xlsb_records(archive.by_name("xl/workbook.bin")?, |kind, record| {
            if kind == SHEET {
                let (id, name_at) = wide_text(record, 8);
                parts.extend(targets.get(&id).map(|it| (wide_text(record, name_at).0, it.clone())));
            } else if kind == CALCULATION {
                let (is_manual, flags) = (field::<4>(record, 4) == 0, field::<1>(record, 24));
                results = Results::of(flags & 1 != 0, is_manual, flags & 0x10 != 0);
            }
            Ok(())
        })?;
        let mut styles = Styles::default();
        if let Ok(part) = archive.by_name("xl/styles.bin") {
            xlsb_records(part, |kind, record| {
                match kind {
                    FORMAT => {
                        let format = NumberFormat::parse(&wide_text(record, 2).0);
                        styles.formats.insert(field::<2>(record, 0) as u16, format);
                    }
                    // Those before it are the named styles, which no cell refers to.
                    CELL_STYLES => styles.ids.clear(),
                    STYLE => styles.ids.push(field::<2>(record, 2) as u16),
                    _ => {}
                }
                Ok(())
            })?;
        }
        styles.settle();
        Ok(Self { archive, parts, results, styles })
    }

    pub fn marks(&mut self, sheet: &str, out: &Unpacking) -> Result<Marks, Unread> {
        let part = self.parts.get(sheet).ok_or(Unread::Damaged("a sheet is missing".into()))?;
        let mut marks = Marks { results: self.results, ..Marks::default() };
        let (mut row, mut next_column) = (0, 0);
        xlsb_records(self.archive.by_name(part)?, |kind, record| {
            let (column, style) = match kind {
                0 => {
                    (row, next_column) = (field::<4>(record, 0), 0);
                    return Ok(());
                }
                1..=11 => (field::<4>(record, 0), field::<3>(record, 4)),
                // The short forms leave out their column.
                12..=18 => (next_column, field::<3>(record, 0)),
                _ => return Ok(()),
            };
            next_column = column.saturating_add(1);
            let mark = Mark { at: (row, column), style, is_formula: (8..=11).contains(&kind) };
            marks.add(mark, &self.styles, out)
        })?;
        Ok(marks.sorted())
    }
}

impl Results {
    pub fn of(is_awaited: bool, is_manual: bool, is_unfinished: bool) -> Self {
        match (is_awaited, is_manual && is_unfinished) {
            (_, true) => Self::Stale,
            (true, false) => Self::Awaited,
            (false, false) => Self::Calculated,
        }
    }
}

/// The parts that a workbook refers to, by id.
fn relationships(part: impl Read) -> Result<HashMap<String, String>, Unread> {
    let mut xml = quick_xml::Reader::from_reader(BufReader::new(part));
    let (mut buffer, mut targets) = (Vec::new(), HashMap::default());
    loop {
        buffer.clear();
        match xml.read_event_into(&mut buffer)? {
            Event::Start(tag) | Event::Empty(tag) => {
                let [id, target] = [tag.try_get_attribute("Id")?, tag.try_get_attribute("Target")?];
                if let Some((id, target)) = id.zip(target) {
                    let from_root = target.value.strip_prefix('/').map(String::from);
                    let path = from_root.unwrap_or_else(|| format!("xl/{}", target.value));
                    targets.insert(id.value.into_owned(), path);
                }
            }
            Event::Eof => return Ok(targets),
            _ => {}
        }
    }
}
