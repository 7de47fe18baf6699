//! How cells look, and what every sheet has in common.

use rust_decimal::Decimal;
use rust_xlsxwriter::{Format, FormatAlign, FormatBorder, Worksheet, XlsxError};
use unicode_width::UnicodeWidthStr;

use super::places::HEAD_ROW;
use crate::figure::Unit;
use crate::render::for_terminal;

pub(super) type Written<T = ()> = Result<T, XlsxError>;

pub(super) const INK: u32 = 0x17_33_52;
pub(super) const GOLD: u32 = 0xE6_9F_00;
pub(super) const GREY: u32 = 0x5B_66_73;
const RED: u32 = 0xA3_1F_14;
const LINE_HEIGHT: f64 = 15.0;
/// Excel's limits are 32,767 characters in a cell, and a row of 409 points.
const LONGEST_TEXT: usize = 8000;
const MOST_LINES: usize = 27;

/// Users' text, which is only ever written as a string, without control characters.
pub(super) fn text(text: &str) -> String {
    for_terminal(text).chars().take(LONGEST_TEXT).collect()
}

pub(super) fn prose() -> Format {
    Format::new().set_text_wrap().set_align(FormatAlign::Top)
}

pub(super) fn quiet() -> Format {
    Format::new().set_font_color(GREY).set_align(FormatAlign::Top)
}

pub(super) fn indented(format: Format, depth: usize) -> Format {
    format.set_align(FormatAlign::Left).set_indent(depth.min(15) as u8)
}

pub(super) fn title() -> Format {
    Format::new().set_bold().set_font_size(14).set_font_color(INK)
}

pub(super) fn warning() -> Format {
    prose().set_bold().set_font_color(RED)
}

pub(super) fn head() -> Format {
    Format::new().set_bold().set_text_wrap().set_font_color(0xFF_FF_FF).set_background_color(INK)
}

pub(super) fn total(format: Format) -> Format {
    format.set_bold().set_border_top(FormatBorder::Thin)
}

/// Blue on yellow, as modelers mark what may be typed over.
pub(super) fn input(format: Format) -> Format {
    format.set_font_color(0x00_00_FF).set_background_color(0xFF_F8_DC)
}

/// Negatives in parentheses, and digits in line with theirs.
pub(super) fn number(unit: Unit, value: Decimal, money_places: u32) -> Format {
    let digits = match unit {
        Unit::Money if money_places > 0 => "#,##0.00",
        Unit::Count if !value.is_integer() => "#,##0.00",
        Unit::Money | Unit::Count => "#,##0",
        // Already multiplied by 100, as in the JSON.
        Unit::Percent => "#,##0.00\"%\"",
        Unit::Rate => "0.00##%",
        Unit::Ratio => "#,##0.0",
        Unit::Factor => "#,##0.000000",
    };
    Format::new().set_num_format(format!("{digits}_);({digits})")).set_align(FormatAlign::Top)
}

/// How many lines `text` takes in a column of `width`, allowing for breaks between words.
pub(super) fn lines(text: &str, width: usize) -> usize {
    if text.width() <= width { 1 } else { (text.width() * 11 / 10).div_ceil(width) }
}

/// Excel does not fit rows to merged cells, nor other programs to wrapped ones.
pub(super) fn fit_row(sheet: &mut Worksheet, row: u32, lines: usize) -> Written {
    if lines > 1 {
        sheet.set_row_height(row, LINE_HEIGHT * lines.min(MOST_LINES) as f64)?;
    }
    Ok(())
}

/// A sentence across the first columns, whose widths are given.
pub(super) fn paragraph(
    sheet: &mut Worksheet,
    row: u32,
    widths: &[usize],
    (words, format): (&str, &Format),
) -> Written {
    sheet.merge_range(row, 0, row, widths.len() as u16 - 1, &text(words), format)?;
    fit_row(sheet, row, lines(words, widths.iter().sum()))
}

pub(super) fn blank_sheet(name: &str, widths: &[usize]) -> Written<Worksheet> {
    let mut sheet = Worksheet::new();
    sheet.set_name(name)?.set_screen_gridlines(false).set_print_fit_to_pages(1, 0);
    sheet.set_footer("&L&A&RPage &P of &N");
    for (column, &width) in (0..).zip(widths) {
        sheet.set_column_width(column, width as f64)?;
    }
    Ok(sheet)
}

/// Column heads that stay in view, on screen and on paper. `is_number` says which align right.
pub(super) fn heads(
    sheet: &mut Worksheet,
    heads: &[&str],
    widths: &[usize],
    is_number: impl Fn(u16) -> bool,
) -> Written {
    for (column, words) in (0..).zip(heads) {
        let side = if is_number(column) { FormatAlign::Right } else { FormatAlign::Left };
        sheet.write_string_with_format(HEAD_ROW, column, text(words), &head().set_align(side))?;
    }
    // Bold letters are wider.
    let tallest = heads.iter().zip(widths).map(|(words, width)| lines(words, width - 1)).max();
    fit_row(sheet, HEAD_ROW, tallest.unwrap_or(1))?;
    sheet.set_freeze_panes(HEAD_ROW + 1, 0)?.set_repeat_rows(HEAD_ROW, HEAD_ROW)?;
    Ok(())
}
