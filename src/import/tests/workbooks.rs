//! Workbooks, and the limits on them.

use std::io::{Cursor, Write};

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, Worksheet};
use zip::write::SimpleFileOptions;

use super::{read, read_with};
use crate::import::{Input, ReadOptions, read_published};

pub(super) fn format(code: &str) -> Format {
    Format::new().set_num_format(code)
}

fn sheet(name: &str, amount: f64) -> Worksheet {
    let mut sheet = Worksheet::new();
    sheet.set_name(name).unwrap().write(0, 0, "A title").unwrap();
    sheet.write_row(2, 1, ["Date", "Event", "Amount", "Member"]).unwrap();
    let date = ExcelDateTime::from_ymd(2006, 6, 30).unwrap();
    sheet.write_with_format(3, 1, &date, &format("m/d/yy")).unwrap().write(3, 2, "refund").unwrap();
    sheet.write_with_format(3, 3, amount, &format("#,##0")).unwrap();
    sheet.write_with_format(3, 4, 123, &format("00000")).unwrap();
    sheet
}

pub(super) fn saved(sheets: impl IntoIterator<Item = Worksheet>) -> Vec<u8> {
    let mut workbook = Workbook::new();
    sheets.into_iter().for_each(|sheet| workbook.push_worksheet(sheet));
    workbook.save_to_buffer().unwrap()
}

pub(super) fn zipped<'a>(parts: impl IntoIterator<Item = (&'a str, &'a [u8])>) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in parts {
        let stored =
            SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
        archive.start_file(name, stored).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// The workbook with one piece of its XML replaced.
pub(super) fn edited(workbook: &[u8], old: &str, new: &str) -> Vec<u8> {
    let mut archive = zip::ZipArchive::new(Cursor::new(workbook)).unwrap();
    let part = |position| {
        let part = archive.by_index(position).unwrap();
        (part.name().unwrap().to_string(), std::io::read_to_string(part).unwrap().replace(old, new))
    };
    let parts: Vec<_> =
        (0..zip::ZipArchive::new(Cursor::new(workbook)).unwrap().len()).map(part).collect();
    zipped(parts.iter().map(|(name, text)| (name.as_str(), text.as_bytes())))
}

const REFUND: &str = "2006-06-30 refund 7, member \"00123\"";

#[test]
fn cells_are_read_by_value_and_noise_is_not_a_fraction() {
    let outcome = read(saved([sheet("A", 7.000_000_000_000_001)])).clean();
    assert_eq!((outcome.entries, outcome.lines), (vec![REFUND.to_owned()], vec![4]));
    assert_eq!(read(saved([sheet("A", 1234.56 - 1234.5)])).clean().cents, [6]);
    assert_eq!(read(saved([sheet("A", 123_457e6)])).clean().cents, [12_345_700_000_000]);
    read(saved([sheet("A", 7.005)])).refuses(&["f:4:", "\"7.005\"", "fraction of a cent"]);
}

#[test]
fn the_1904_date_system_is_honoured() {
    let flagged = edited(&saved([sheet("A", 7.0)]), "<workbookPr ", "<workbookPr date1904=\"1\" ");
    // Its days are numbered 1,462 lower.
    assert_eq!(read(edited(&flagged, "<v>38898</v>", "<v>37436</v>")).clean().entries, [REFUND]);
}

#[test]
fn dates_that_a_spreadsheet_half_converted_are_refused() {
    let mut mixed = sheet("A", 7.0);
    mixed.write_row(4, 1, ["13/04/2006", "refund", "1"]).unwrap();
    let sound = saved([mixed]);
    assert_eq!(read(&sound).clean().entries[1], "2006-04-13 refund 1");
    // March 4, which was 03/04/2006 in a file that has the day first.
    let swapped = edited(&sound, "<v>38898</v>", "<v>38780</v>");
    read(&swapped).refuses(&["f:5:", "swapped", "line 4"]);
    read_with(&swapped, &super::stating("date_order", "dmy")).clean();
}

#[test]
fn a_stray_cell_in_the_last_row_and_column_costs_nothing() {
    let mut strayed = sheet("A", 7.0);
    strayed.write(1_048_575, 16_383, "x").unwrap();
    let outcome = read(saved([strayed])).clean();
    assert_eq!(outcome.entries, [REFUND]);
    assert!(outcome.warnings[0].starts_with("f:1048576: ignored \"x\""));
}

#[test]
fn a_sheet_is_chosen_by_its_header_or_by_the_user() {
    let mut notes = Worksheet::new();
    notes.set_name("Notes").unwrap().write(0, 0, "Read me").unwrap();
    let outcome = read(saved([notes, sheet("Data", 7.0), Worksheet::new()])).clean();
    assert_eq!(outcome.warnings, ["f: read sheet \"Data\", and not \"Notes\""]);

    let two = saved([sheet("June", 1.0), sheet("July", 2.0)]);
    read(&two).refuses(&["\"June\", \"July\"", "--sheet"]);
    let choosing = |name: &str| {
        read_with(&two, &ReadOptions { sheet: Some(name.into()), ..Default::default() })
    };
    assert_eq!([choosing("july").cents, choosing("1").cents], [[200], [100]]);
    choosing("Jully").refuses(&["no sheet \"Jully\""]);
}

#[test]
fn a_formula_gives_its_saved_result_or_is_refused() {
    let workbook = saved([sheet("A", 7.0)]);
    assert_eq!(read(edited(&workbook, "<v>7</v>", "<f>3+4</f><v>7</v>")).clean().cents, [700]);
    read(edited(&workbook, "<v>123</v>", "<f>1+2</f><v></v>"))
        .refuses(&["member", "no saved result"]);
}

#[test]
fn a_published_figure_keeps_the_decimals_that_its_cell_shows() {
    let mut sheet = Worksheet::new();
    sheet.write_row(0, 0, ["as_of", "figure", "printed"]).unwrap();
    for (row, value, code) in [(1, 9.8, "0.00"), (2, 0.098, "0.00%")] {
        sheet.write_row(row, 0, ["2011-07-01", "rate_pct"]).unwrap();
        sheet.write_with_format(row, 2, value, &format(code)).unwrap();
    }
    let figures = read_published(
        &Input::from_bytes("f", &saved([sheet])),
        &ReadOptions::default(),
        &mut Default::default(),
    )
    .unwrap();
    assert_eq!(
        figures.iter().map(|figure| figure.printed.to_string()).collect::<Vec<_>>(),
        ["9.80"; 2]
    );
}

pub(super) fn ods(rows: &str) -> Vec<u8> {
    let header = ["date", "event", "amount", "member"]
        .map(|name| format!("<table:table-cell><text:p>{name}</text:p></table:table-cell>"));
    let content = format!(
        "<office:document-content><table:table table:name=\"A\"><table:table-row>{}</table:table-row>{rows}</table:table></office:document-content>",
        header.concat()
    );
    zipped([("content.xml", content.as_bytes())])
}

#[test]
fn an_open_document_sheet_repeats_rows_and_keeps_comments_out() {
    let rows = r#"<table:table-row table:number-rows-repeated="2">
        <table:table-cell office:value-type="date" office:date-value="2006-06-30T00:00:00"/>
        <table:table-cell><office:annotation><text:p>a comment</text:p></office:annotation><text:p>re<text:span>fund</text:span></text:p></table:table-cell>
        <table:table-cell office:value-type="currency" office:value="7"><text:p>7,00 $</text:p></table:table-cell>
        <table:table-cell office:value-type="float" office:value="123"><text:p>00123</text:p></table:table-cell>
        </table:table-row>
        <table:table-row table:number-rows-repeated="1048000"><table:table-cell table:number-columns-repeated="16384"/></table:table-row>
        <table:table-row><table:table-cell table:number-columns-repeated="16383"/><table:table-cell><text:p>x</text:p></table:table-cell></table:table-row>"#;
    let outcome = read(ods(rows)).clean();
    assert_eq!((outcome.entries, outcome.lines), (vec![REFUND.to_owned(); 2], vec![2, 3]));
}

#[test]
fn what_is_too_large_or_no_workbook_is_refused() {
    read(ods(&"<a>".repeat(200))).refuses(&["nested more than 100 deep"]);
    read(ods(&"x".repeat(5 << 20))).refuses(&["more than 4 MB"]);
    let flood = r#"<table:table-row table:number-rows-repeated="1000000"><table:table-cell table:number-columns-repeated="16000"><text:p>x</text:p></table:table-cell></table:table-row>"#;
    read(ods(flood)).refuses(&["more than 256 MB of cells"]);
    let mut claimed = ods("");
    let directory = claimed.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    claimed[directory + 24..][..4].copy_from_slice(&(2u32 << 30).to_le_bytes());
    read(claimed).refuses(&["unpacks to more than 1 GB"]);
    read(zipped([("a.csv", b"x".as_slice())])).refuses(&["ZIP archive"]);
    read(&saved([sheet("A", 7.0)])[..500]).refuses(&["cannot be read as a workbook"]);
    read(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1 and no more")
        .refuses(&["cannot be read as a workbook"]);
}

/// The workbooks are the CSV file as LibreOffice saves it.
#[test]
fn xls_and_ods_hold_the_same_rows_as_the_text_they_were_saved_from() {
    let clean = read(include_bytes!("../../../fixtures/cpfpf/fy2010.csv")).clean();
    let xls = read(include_bytes!("../../../fixtures/workbooks/fy2010.xls"));
    let ods = read(include_bytes!("../../../fixtures/workbooks/fy2010.ods"));
    for saved in [xls.clean(), ods.clean()] {
        assert_eq!((&saved.entries, &saved.lines), (&clean.entries, &clean.lines));
    }
}
