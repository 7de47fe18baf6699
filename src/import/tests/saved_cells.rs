//! Formulas, merged cells, ids and dates, in each format that a workbook is saved in.

use std::io::{Cursor, Write};

use rust_xlsxwriter::{Format, Formula, Worksheet};

use super::read;
use super::workbooks::{edited, format, ods, saved, zipped};

const HEADER: [&str; 4] = ["date", "event", "amount", "member"];
/// June 30, 2024.
const DAY: f64 = 45_473.0;

/// Refunds of 100 and 200.
fn refunds() -> Worksheet {
    let mut sheet = Worksheet::new();
    sheet.write_row(0, 0, HEADER).unwrap();
    for row in [1, 2] {
        sheet.write_row(row, 0, ["2024-06-30", "refund"]).unwrap();
        sheet.write(row, 2, 100 * row).unwrap();
    }
    sheet
}

#[test]
fn a_zero_that_waits_for_its_formula_is_refused() {
    let with = |column, result: &str| {
        let mut sheet = refunds();
        sheet.write(2, column, Formula::new("=50*4").set_result(result)).unwrap();
        saved([sheet])
    };
    read(with(2, "0")).refuses(&["f:3:", "amount is a formula with no saved result"]);
    read(with(3, "0")).refuses(&["f:3:", "member is a formula"]);
    assert_eq!(read(with(2, "200")).clean().cents, [10_000, 20_000]);
    assert_eq!(read(with(9, "0")).clean().cents, [10_000, 20_000], "a column that is not read");

    let asking = "fullCalcOnLoad=\"1\"";
    let saved_again = edited(&with(2, "0"), asking, "");
    let doubted = read(&saved_again).clean();
    assert_eq!(doubted.cents, [10_000, 0]);
    assert!(doubted.warnings[0].starts_with("f:3: amount is a formula that gives 0"));
    let calculated = edited(&saved_again, "<v>100</v>", "<f>10*10</f><v>100</v>");
    assert_eq!(read(calculated).clean().warnings, [""; 0]);
    let stale = edited(&with(2, "200"), asking, "calcMode=\"manual\" calcCompleted=\"0\"");
    read(stale).refuses(&["f:3:", "recalculate"]);

    let mut memo = refunds();
    memo.write(0, 4, "memo").unwrap().write(1, 4, Formula::new("=A1")).unwrap();
    read(saved([memo])).refuses(&["f:2:", "memo is a formula"]);
}

#[test]
fn a_merged_cell_fills_its_rows_unless_it_is_money() {
    let merged = |first: (u32, u16), last: (u32, u16), value: f64| {
        let mut sheet = refunds();
        sheet.merge_range(first.0, first.1, last.0, last.1, "", &Format::new()).unwrap();
        sheet.write(first.0, first.1, value).unwrap();
        sheet.write_row(3, 0, ["2024-06-30", "refund", "3"]).unwrap();
        read(saved([sheet]))
    };
    assert_eq!(
        merged((1, 3), (2, 3), 7.0).clean().entries,
        [
            "2024-06-30 refund 100, member \"7\"",
            "2024-06-30 refund 200, member \"7\"",
            "2024-06-30 refund 3"
        ]
    );
    merged((1, 2), (2, 2), 100.0).refuses(&["f:3:", "amount is merged"]);
    assert_eq!(merged((1, 2), (1, 3), 100.0).clean().entries[0], "2024-06-30 refund 100");
}

#[test]
fn a_row_that_is_two_rows_tall_is_one_row() {
    let mut sheet = Worksheet::new();
    sheet.merge_range(0, 0, 0, 3, "Refunds", &Format::new()).unwrap();
    for (row, cells) in [(1, HEADER), (3, ["2024-06-30", "refund", "5", "A"])] {
        for (column, cell) in (0..).zip(cells) {
            sheet.merge_range(row, column, row + 1, column, cell, &Format::new()).unwrap();
        }
    }
    assert_eq!(read(saved([sheet])).clean().entries, ["2024-06-30 refund 5, member \"A\""]);
}

#[test]
fn a_format_adds_to_an_id_and_not_to_an_amount() {
    let mut sheet = refunds();
    sheet.write_with_format(1, 2, 100, &format("0\" net\"")).unwrap();
    sheet.write_with_format(1, 3, 12_345_678, &format("000\\-00\\-0000")).unwrap();
    sheet.write_with_format(2, 3, 1234, &format("#,##0")).unwrap();
    assert_eq!(
        read(saved([sheet])).clean().entries,
        ["2024-06-30 refund 100, member \"012-34-5678\"", "2024-06-30 refund 200, member \"1234\""]
    );
}

#[test]
fn a_date_is_the_day_that_excel_shows() {
    for (seconds_short, code, day) in [
        (0.001, "yyyy-mm-dd", "2024-07-01"),
        (0.4, "m/d/yy h:mm", "2024-07-01"),
        (0.6, "yyyy-mm-dd", "2024-06-30"),
        (0.003, "yyyy-mm-dd hh:mm:ss.000", "2024-06-30"),
    ] {
        let mut sheet = refunds();
        sheet.write_with_format(1, 0, DAY + 1.0 - seconds_short / 86_400.0, &format(code)).unwrap();
        assert_eq!(read(saved([sheet])).clean().entries[0], format!("{day} refund 100"), "{code}");
    }
}

fn ods_cell(attributes: &str, text: Option<&str>) -> String {
    let paragraph = text.map(|text| format!("<text:p>{text}</text:p>")).unwrap_or_default();
    format!("<table:table-cell {attributes}>{paragraph}</table:table-cell>")
}

/// A refund whose other cells are these.
fn ods_row(date: Option<String>, rest: &str) -> String {
    let date = date.unwrap_or_else(|| ods_cell("", Some("2024-06-30")));
    format!("<table:table-row>{date}{}{rest}</table:table-row>", ods_cell("", Some("refund")))
}

#[test]
fn an_open_document_formula_gives_its_result_or_is_refused() {
    let zero = r#"table:formula="of:=[.A1]" office:value-type="float" office:value="0""#;
    let with = |attributes, text| read(ods(&ods_row(None, &ods_cell(attributes, text))));
    for error in ["#DIV/0!", "Err:522", "#WERT!"] {
        with(zero, Some(error)).refuses(&[error, "spreadsheet error"]);
    }
    with(zero, None).refuses(&["no saved result"]);
    with(r#"table:formula="of:=1" office:value-type="float""#, Some("0")).refuses(&["no saved"]);
    for shown in ["0.00", "-", ""] {
        assert_eq!(with(zero, Some(shown)).clean().cents, [0]);
    }
}

#[test]
fn an_open_document_sheet_is_read_as_it_is_shown() {
    let number = |value: u32, more: &str, text| {
        ods_cell(
            &format!("office:value-type=\"float\" office:value=\"{value}\" {more}"),
            Some(text),
        )
    };
    let late = |text| {
        let value = r#"office:value-type="date" office:date-value="2024-06-06T23:59:59.999""#;
        Some(ods_cell(value, Some(text)))
    };
    let tall = "table:number-rows-spanned=\"2\"";
    let rows = [
        ods_row(late("06/07/24"), &(number(1000, "", "1,000") + &number(123, tall, "P00123"))),
        ods_row(late("06/06/24"), &(number(2, "", "2 net") + "<table:covered-table-cell/>")),
        ods_row(None, &(number(3, "", "3") + &number(1234, "", "1,234"))),
    ];
    assert_eq!(
        read(ods(&rows.concat())).clean().entries,
        [
            "2024-06-07 refund 1,000, member \"P00123\"",
            "2024-06-06 refund 2, member \"P00123\"",
            "2024-06-30 refund 3, member \"1234\""
        ]
    );
    let rows = [ods_row(None, &number(5, tall, "5")), ods_row(None, "<table:covered-table-cell/>")];
    read(ods(&rows.concat())).refuses(&["f:3:", "amount is merged"]);
}

fn halves(values: &[u16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn words(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

/// Two refunds: of 100 to member 123 as `P00123`, merged down, and of a formula's saved result.
fn xls(result: f64, is_calculated: bool) -> Vec<u8> {
    let record = |kind: u16, parts: &[&[u8]]| {
        [halves(&[kind, parts.concat().len() as u16]), parts.concat()].concat()
    };
    let text = |text: &str| [&halves(&[text.len() as u16]), &[0][..], text.as_bytes()].concat();
    let begin = |kind| record(0x0809, &[&halves(&[0x0600, kind, 0, 0, 0, 0, 0, 0])]);
    let globals = |sheet_start: usize| {
        [
            begin(5),
            record(0x041E, &[&halves(&[164]), &text("\"P\"00000")]),
            record(0x00E0, &[&[0; 20]]),
            record(0x00E0, &[&halves(&[0, 164]), &[0; 16]]),
            record(0x0085, &[&words(&[sheet_start as u32]), &[0, 0, 1, 0, b'A']]),
            record(0x01C1, &[&words(&[0x01C1, u32::from(is_calculated)])]),
            record(0x000A, &[]),
        ]
        .concat()
    };
    let mut stream = [globals(globals(0).len()), begin(0x10)].concat();
    for (row, cells) in
        (0..).zip([&HEADER[..], &["2024-06-30", "refund"], &["2024-06-30", "refund"]])
    {
        for (column, cell) in (0..).zip(cells) {
            stream.extend(record(0x0204, &[&halves(&[row, column, 0]), &text(cell)]));
        }
    }
    let [hundred, id] = [100, 123].map(|whole| words(&[whole << 2 | 2]));
    stream.extend(record(
        0x00BD,
        &[&halves(&[1, 2, 0]), &hundred, &halves(&[1]), &id, &halves(&[3])],
    ));
    let formula = [0, 0, 0, 0, 0, 0, 3, 0, 0x1E, 200, 0];
    stream.extend(record(0x0006, &[&halves(&[2, 2, 0]), &result.to_le_bytes(), &formula]));
    stream.extend([record(0x00E5, &[&halves(&[1, 1, 2, 3, 3])]), record(0x000A, &[])].concat());
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    file.create_stream("Workbook").unwrap().write_all(&stream).unwrap();
    file.into_inner().into_inner()
}

/// The same.
fn xlsb(result: f64, is_calculated: bool) -> Vec<u8> {
    let record = |kind: u16, parts: &[&[u8]]| {
        let kind = match kind {
            0..0x80 => vec![kind as u8],
            _ => vec![kind as u8 | 0x80, (kind >> 7) as u8],
        };
        [kind, vec![parts.concat().len() as u8], parts.concat()].concat()
    };
    let text = |text: &str| {
        [words(&[text.len() as u32]), halves(&text.encode_utf16().collect::<Vec<_>>())].concat()
    };
    let workbook = [
        record(131, &[]),
        record(156, &[&words(&[0, 1]), &text("rId1"), &text("A")]),
        record(144, &[]),
        record(157, &[&words(&[0, 1, 100, 0, 0, 1]), &halves(&[0x6A | u16::from(!is_calculated)])]),
        record(132, &[]),
    ];
    let style = |format| record(47, &[&halves(&[0, format]), &[0; 12]]);
    let styles = [
        record(615, &[&words(&[1])]),
        record(44, &[&halves(&[164]), &text("\"P\"00000")]),
        record(626, &[&words(&[1])]),
        style(0),
        record(617, &[&words(&[2])]),
        style(0),
        style(164),
        record(618, &[]),
    ];
    let mut sheet = vec![record(129, &[]), record(148, &[&words(&[0, 2, 0, 3])]), record(145, &[])];
    for (row, cells) in
        (0..).zip([&HEADER[..], &["2024-06-30", "refund"], &["2024-06-30", "refund"]])
    {
        sheet.push(record(0, &[&words(&[row]), &[0; 13]]));
        sheet
            .extend((0..).zip(cells).map(|(at, cell)| record(6, &[&words(&[at, 0]), &text(cell)])));
        if row == 1 {
            sheet.push(record(5, &[&words(&[2, 0]), &100f64.to_le_bytes()]));
            sheet.push(record(16, &[&words(&[1]), &123f64.to_le_bytes()]));
        }
    }
    let formula = [0, 0, 3, 0, 0, 0, 0x1E, 200, 0, 0, 0, 0, 0];
    sheet.push(record(9, &[&words(&[2, 0]), &result.to_le_bytes(), &formula]));
    sheet.extend([record(146, &[]), record(177, &[&words(&[1])])]);
    sheet.extend([record(176, &[&words(&[1, 2, 3, 3])]), record(178, &[]), record(130, &[])]);
    let kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet";
    let parts = format!(
        r#"<Relationships><Relationship Id="rId1" Type="{kind}" Target="worksheets/sheet1.bin"/></Relationships>"#
    );
    zipped([
        ("xl/workbook.bin", &workbook.concat()[..]),
        ("xl/_rels/workbook.bin.rels", parts.as_bytes()),
        ("xl/styles.bin", &styles.concat()),
        ("xl/worksheets/sheet1.bin", &sheet.concat()),
    ])
}

#[test]
fn binary_workbooks_show_their_formats_merges_and_waiting_formulas() {
    for workbook in [xls, xlsb] {
        assert_eq!(
            read(workbook(200.0, false)).clean().entries,
            [
                "2024-06-30 refund 100, member \"P00123\"",
                "2024-06-30 refund 200, member \"P00123\""
            ]
        );
        read(workbook(0.0, false)).refuses(&["f:3:", "amount is a formula with no saved result"]);
        assert_eq!(read(workbook(0.0, true)).clean().cents, [10_000, 0]);
    }
}
