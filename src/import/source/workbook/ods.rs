//! OpenDocument sheets. The workbook library lays these out in full, so that one stray cell can
//! cost gigabytes; this reads only the cells that hold something.

use std::io::BufRead;

use quick_xml::Reader;
use quick_xml::escape::{resolve_predefined_entity, unescape};
use quick_xml::events::{BytesStart, Event};

use super::excel::last_minute;
use super::number_format::{CURRENCY_SIGNS, Shown, number_text};
use super::unpacking::{MAX_RUN_BYTES, Unpacking, Unread};
use crate::calendar::Date;
use crate::import::source::{Form, NO_RESULT};

const MAX_DEPTH: usize = 100;
const MAX_SPACES: u32 = 1000;

#[derive(Default)]
struct OdsCell {
    repeats: u32,
    value_type: String,
    value: Option<String>,
    has_formula: bool,
    is_error: bool,
    /// How many more rows and columns it is merged over.
    spans: (u32, u32),
    /// As the sheet displays it.
    text: String,
}

/// Filled cells of a row that are alike.
struct Run {
    first: u32,
    repeats: u32,
    spans: (u32, u32),
    form: Form,
    text: String,
    id: Option<String>,
}

#[derive(Default)]
struct Sheets {
    hidden_styles: Vec<String>,
    style: String,
    is_wanted: bool,
    row: u32,
    row_repeats: u32,
    column: u32,
    filled: Vec<Run>,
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
                    self.row_bytes += text.len() + cell.text.len() + size_of::<Run>();
                    let (OdsCell { repeats, spans, .. }, id) = (&cell, cell.formatted_id(&text));
                    let (first, repeats, spans) = (self.column, *repeats, *spans);
                    self.filled.push(Run { first, repeats, spans, form, text, id });
                }
                if self.is_wanted && cell.has_formula {
                    out.note_result((self.row, self.column), cell.is_zero())?;
                }
                self.column = self.column.saturating_add(cell.repeats);
            }
            "table:table-row" => {
                let next_row = self.row.saturating_add(self.row_repeats);
                let cells: u64 = self.filled.iter().map(|run| u64::from(run.repeats)).sum();
                out.check_room(cells.saturating_mul(self.row_repeats.into()))?;
                for row in (self.row..next_row).take_while(|_| !self.filled.is_empty()) {
                    self.filled.iter().try_for_each(|run| run.put(row, out))?;
                }
                self.filled.clear();
                (self.row, self.row_bytes) = (next_row, 0);
            }
            _ => {}
        }
        Ok(())
    }
}

impl Run {
    fn put(&self, row: u32, out: &mut Unpacking) -> Result<(), Unread> {
        for column in (0..self.repeats).map(|offset| self.first.saturating_add(offset)) {
            out.put_id((row, column), self.form, &self.text, self.id.as_deref())?;
            if self.spans != (0, 0) {
                let last = (row.saturating_add(self.spans.0), column.saturating_add(self.spans.1));
                out.merge((row, column), last)?;
            }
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
                "table:number-rows-spanned" => {
                    cell.spans.0 = found.value.parse::<u32>()?.saturating_sub(1)
                }
                "table:number-columns-spanned" => {
                    cell.spans.1 = found.value.parse::<u32>()?.saturating_sub(1)
                }
                "calcext:value-type" => cell.is_error = found.value == "error",
                "table:formula" => cell.has_formula = true,
                _ => {}
            }
        }
        Ok(cell)
    }

    fn content(&self) -> Result<(Form, String), Unread> {
        let text = self.text.trim();
        if self.has_formula && !self.is_calculated() {
            return Ok((Form::Error, NO_RESULT.into()));
        }
        if self.shows_an_error() {
            return Ok((Form::Error, if text.is_empty() { "#VALUE!" } else { text }.into()));
        }
        Ok(match (self.value_type.as_str(), self.value.as_deref()) {
            ("float" | "currency" | "percentage", Some(value)) => {
                let value: f64 = value.trim().parse()?;
                (Form::Number, number_text(value, self.shown(value)))
            }
            ("date", Some(value)) => (Form::Date, self.day_shown(value)),
            (_, Some(value)) if !value.is_empty() => (Form::Text, value.into()),
            _ => (Form::Text, text.into()),
        })
    }

    fn is_number(&self) -> bool {
        matches!(self.value_type.as_str(), "float" | "currency" | "percentage")
    }

    fn is_zero(&self) -> bool {
        self.is_number() && self.value.as_ref().is_none_or(|value| value.trim().parse() == Ok(0.0))
    }

    /// A spreadsheet saves a paragraph with every result, even with one that shows as nothing.
    fn is_calculated(&self) -> bool {
        let has_value = self.value.as_ref().is_some_and(|value| !value.is_empty());
        match self.text.is_empty() {
            true => self.is_error || self.value_type == "string" || (has_value && !self.is_zero()),
            false => has_value || !self.is_number() || self.shows_an_error(),
        }
    }

    /// Some programs store an error as 0, and only its text shows what it is.
    fn shows_an_error(&self) -> bool {
        let text = self.text.trim();
        let is_named = text.strip_prefix('#').is_some_and(|it| it.starts_with(char::is_alphabetic));
        let is_numbered = ["Err:", "Fehler:", "Erreur :"].iter().any(|it| text.starts_with(it));
        self.is_error || ((is_named || is_numbered) && (self.has_formula || self.is_zero()))
    }

    /// Programs differ on which day a time just short of midnight shows as, so the text decides.
    fn day_shown(&self, value: &str) -> String {
        let Some((day, _)) = last_minute(value).filter(|(_, seconds)| *seconds >= 59.5) else {
            return value.split('T').take(1).collect();
        };
        let likeness = |date: Date| {
            let numbers = self.text.split(|c: char| !c.is_ascii_digit());
            let mut numbers: Vec<u32> = numbers.filter_map(|it| it.parse().ok()).collect();
            let mut take =
                |part| numbers.iter().position(|&it| it == part).map(|at| numbers.remove(at));
            [take(date.day()), take(date.month())].iter().flatten().count()
        };
        let next = day.plus_days(1);
        if self.text.is_empty() || likeness(next) > likeness(day) { next } else { day }.to_string()
    }

    /// The displayed text, where it is the value with more than a quantity's trimmings.
    fn formatted_id(&self, value: &str) -> Option<String> {
        let text = self.text.trim();
        let is_id = match self.value_type.as_str() {
            "float" if value.bytes().all(|byte| byte.is_ascii_digit()) => {
                let digits: String = text.chars().filter(char::is_ascii_digit).collect();
                let is_trimming =
                    |c: char| c.is_ascii_digit() || c.is_whitespace() || ".,'".contains(c);
                digits.contains(value)
                    && (text.starts_with('0') && value != "0" || !text.chars().all(is_trimming))
                    && !text.contains(CURRENCY_SIGNS)
                    && !text.contains("E+")
            }
            "string" => text.contains(value),
            _ => false,
        };
        (is_id && text != value).then(|| text.into())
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
