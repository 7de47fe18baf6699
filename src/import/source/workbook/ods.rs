//! OpenDocument sheets. The workbook library lays these out in full, so that one stray cell can
//! cost gigabytes; this reads only the cells that hold something.

use std::io::BufRead;

use quick_xml::Reader;
use quick_xml::escape::{resolve_predefined_entity, unescape};
use quick_xml::events::{BytesStart, Event};

use super::excel::NO_RESULT;
use super::sheet::{Shown, number_text};
use super::unpacking::{MAX_RUN_BYTES, Unpacking, Unread};
use crate::import::source::Form;

const MAX_DEPTH: usize = 100;
const MAX_SPACES: u32 = 1000;

#[derive(Default)]
struct OdsCell {
    repeats: u32,
    value_type: String,
    value: Option<String>,
    has_formula: bool,
    /// As the sheet displays it.
    text: String,
}

#[derive(Default)]
struct Sheets {
    hidden_styles: Vec<String>,
    style: String,
    is_wanted: bool,
    row: u32,
    row_repeats: u32,
    column: u32,
    /// The row's filled cells: first column, how many alike, and what they hold.
    filled: Vec<(u32, u32, Form, String)>,
    row_bytes: usize,
    cell: OdsCell,
    is_in_paragraph: bool,
}

pub(super) fn read(content: impl BufRead, out: &mut Unpacking) -> Result<(), Unread> {
    let mut xml = Reader::from_reader(content);
    xml.config_mut().expand_empty_elements = true;
    let (mut buffer, mut sheets) = (Vec::new(), Sheets::default());
    // Comments and drawings have paragraphs too, which are no part of the cell.
    let (mut depth, mut skipped_from) = (0, None);
    loop {
        buffer.clear();
        match xml.read_event_into(&mut buffer)? {
            Event::Start(tag) => {
                depth += 1;
                let name = tag.name().0;
                if depth > MAX_DEPTH {
                    return Err(Unread::too_large("is nested more than 100 deep"));
                } else if name == "office:annotation" || name.starts_with("draw:") {
                    skipped_from.get_or_insert(depth);
                } else if skipped_from.is_none() {
                    sheets.open(&tag, out)?;
                }
            }
            Event::End(tag) => {
                if skipped_from.is_none() {
                    sheets.close(tag.name().0, out)?;
                }
                skipped_from = skipped_from.filter(|&from| from < depth);
                depth = depth.saturating_sub(1);
            }
            Event::Eof if depth == 0 => return Ok(()),
            Event::Eof => return Err(Unread::Damaged("it is cut short".into())),
            _ if skipped_from.is_some() || !sheets.is_in_paragraph => {}
            Event::Text(text) => sheets.cell.text.push_str(&text.xml10_content()),
            Event::CData(text) => sheets.cell.text.push_str(&text.xml10_content()),
            Event::GeneralRef(entity) => match entity.resolve_char_ref()? {
                Some(c) => sheets.cell.text.push(c),
                None => sheets.cell.text.push_str(resolve_predefined_entity(&entity).unwrap_or("")),
            },
            _ => {}
        }
        if sheets.row_bytes + sheets.cell.text.len() > MAX_RUN_BYTES {
            return Err(Unread::too_large("has a row of more than 4 MB"));
        }
    }
}

fn attribute(tag: &BytesStart, name: &str) -> Result<Option<String>, Unread> {
    let Some(found) = tag.try_get_attribute(name)? else { return Ok(None) };
    Ok(Some(unescape(&found.value)?.into_owned()))
}

fn count(tag: &BytesStart, name: &str) -> Result<u32, Unread> {
    Ok(attribute(tag, name)?.map_or(Ok(1), |count| count.parse())?)
}

impl Sheets {
    fn open(&mut self, tag: &BytesStart, out: &mut Unpacking) -> Result<(), Unread> {
        match tag.name().0 {
            "style:style" => self.style = attribute(tag, "style:name")?.unwrap_or_default(),
            "style:table-properties"
                if attribute(tag, "table:display")?.as_deref() == Some("false") =>
            {
                self.hidden_styles.push(std::mem::take(&mut self.style));
            }
            "table:table" => {
                let style = attribute(tag, "table:style-name")?;
                let is_visible = !style.is_some_and(|style| self.hidden_styles.contains(&style));
                let name = attribute(tag, "table:name")?.unwrap_or_default();
                (self.is_wanted, self.row) = (out.begin(&name, is_visible), 0);
            }
            "table:table-row" => {
                (self.row_repeats, self.column) = (count(tag, "table:number-rows-repeated")?, 0);
            }
            "table:table-cell" | "table:covered-table-cell" => self.cell = OdsCell::of(tag)?,
            "text:p" => {
                self.is_in_paragraph = true;
                self.cell.text.push('\n');
            }
            "text:line-break" => self.cell.text.push('\n'),
            "text:tab" => self.cell.text.push('\t'),
            "text:s" => {
                self.cell.text.extend((0..count(tag, "text:c")?.min(MAX_SPACES)).map(|_| ' '))
            }
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, name: &str, out: &mut Unpacking) -> Result<(), Unread> {
        match name {
            "text:p" => self.is_in_paragraph = false,
            "table:table-cell" | "table:covered-table-cell" => {
                let cell = std::mem::take(&mut self.cell);
                let (form, text) = cell.content()?;
                if self.is_wanted && !text.is_empty() && cell.repeats > 0 {
                    self.row_bytes += text.len() + size_of::<OdsCell>();
                    self.filled.push((self.column, cell.repeats, form, text));
                }
                self.column = self.column.saturating_add(cell.repeats);
            }
            "table:table-row" => {
                let next_row = self.row.saturating_add(self.row_repeats);
                let cells: u64 = self.filled.iter().map(|filled| u64::from(filled.1)).sum();
                out.check_room(cells.saturating_mul(self.row_repeats.into()))?;
                for row in (self.row..next_row).take_while(|_| !self.filled.is_empty()) {
                    for (first, repeats, form, text) in &self.filled {
                        for offset in 0..*repeats {
                            out.put((row, first.saturating_add(offset)), *form, text)?;
                        }
                    }
                }
                self.filled.clear();
                (self.row, self.row_bytes) = (next_row, 0);
            }
            _ => {}
        }
        Ok(())
    }
}

impl OdsCell {
    fn of(tag: &BytesStart) -> Result<Self, Unread> {
        let mut cell = Self { repeats: 1, ..Self::default() };
        for found in tag.attributes() {
            let found = found?;
            match found.key.0 {
                "table:number-columns-repeated" => cell.repeats = found.value.parse()?,
                "office:value-type" => cell.value_type = found.value.into_owned(),
                "office:value" | "office:date-value" | "office:string-value" => {
                    cell.value = Some(unescape(&found.value)?.into_owned());
                }
                "table:formula" => cell.has_formula = true,
                _ => {}
            }
        }
        Ok(cell)
    }

    fn content(&self) -> Result<(Form, String), Unread> {
        let text = self.text.trim();
        Ok(match (self.value_type.as_str(), self.value.as_deref()) {
            ("float" | "currency" | "percentage", Some(value)) => {
                let value: f64 = value.trim().parse()?;
                (Form::Number, number_text(value, self.shown(value)))
            }
            ("date", Some(value)) => (Form::Date, value.split('T').take(1).collect()),
            (_, Some(value)) if !value.is_empty() => (Form::Text, value.into()),
            ("", _) if self.has_formula && self.text.is_empty() => (Form::Text, NO_RESULT.into()),
            _ => (Form::Text, text.into()),
        })
    }

    /// The displayed text tells the format, where it is the number itself with more zeros.
    fn shown(&self, value: f64) -> Shown {
        let is_percent = self.value_type == "percentage";
        let text = self.text.trim().trim_end_matches(['%', ' ', '\u{a0}']).replace(',', ".");
        let value = if is_percent { value * 100.0 } else { value };
        let is_same = text.parse::<f64>().is_ok_and(|shown| (shown - value).abs() < 1e-9);
        match text.split_once('.').filter(|_| is_same) {
            Some((_, fraction)) => Shown { digits: 0, decimals: fraction.len() as u32, is_percent },
            None => Shown { digits: if is_same { text.len() } else { 0 }, decimals: 0, is_percent },
        }
    }
}
