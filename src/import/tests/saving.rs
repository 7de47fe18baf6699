//! The same rows give the same events, however the file was saved.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{read, read_with, stating};
use crate::calendar::Date;
use crate::event::{Entry, Kind};
use crate::import::Input;
use crate::money;

const CLEAN: &str = "date,event,amount,memo\n2010-06-30,expense,1234.50,Café Müller – €5\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_encoding_gives_the_clean_files_events() {
    let expected = ["2010-06-30 expense 1,234.50, memo \"Café Müller – €5\""];
    let marked = format!("\u{feff}{CLEAN}");
    let forms = [
        CLEAN.as_bytes().to_vec(),
        marked.clone().into_bytes(),
        utf16(&marked.replace(',', "\t").replace('\n', "\r\n"), u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(CLEAN).0.into_owned(),
        CLEAN.replace('é', "e\u{301}").replace(" M", "\u{a0}M").into_bytes(),
        format!("sep=~\r{}\u{1a}", CLEAN.replace(',', "~").replace('\n', "\r")).into_bytes(),
    ];
    for form in forms {
        assert_eq!(read(&form).clean().entries, expected, "{form:?}");
        if !form.starts_with(b"sep") {
            assert_eq!(read([form.as_slice(), &form].concat()).clean().entries, expected.repeat(2));
        }
    }
}

#[test]
fn another_code_page_is_never_guessed() {
    let text = "date,event,amount,memo\n2010-06-30,expense,1,Пенсия\n";
    let bytes = encoding_rs::WINDOWS_1251.encode(text).0;
    read(&bytes).refuses(&["f:2:", "--encoding"]);
    for form in [&bytes, text.as_bytes()] {
        assert_eq!(
            read_with(form, &stating("encoding", "cp1251")).clean().entries,
            read(text).entries
        );
    }
    read([CLEAN.as_bytes(), b"2010-06-30,expense,1,caf\xe9\n"].concat())
        .refuses(&["f:3:", "another encoding"]);
}

#[test]
fn whole_text_loses_its_marks_and_windows_line_ends() {
    let input =
        Input::from_bytes("f", &utf16("\u{feff}[plan]\r\nname\u{a0}= 'é'\r\n", u16::to_le_bytes));
    assert_eq!(input.text().unwrap(), "[plan]\nname = 'é'\n");
}

#[test]
fn a_file_saved_again_while_it_is_read_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, CLEAN).unwrap();
    let input = Input::open(file.path(), &Default::default()).unwrap();
    assert_eq!(input.hash.as_bytes(), blake3::hash(CLEAN.as_bytes()).as_bytes());
    std::fs::write(&file, CLEAN.repeat(2)).unwrap();
    let read = crate::import::events::read_entries(
        &input,
        &Default::default(),
        &mut Default::default(),
        &mut |_| Ok(()),
    );
    assert!(read.unwrap_err().to_string().contains("changed while it was being read"));
}

fn spell_amount(cents: i64, style: u8) -> String {
    let grouped = money::grouped(money::dollars(cents), 2);
    match style {
        0 => money::plain(money::dollars(cents)),
        1 => format!("$ {grouped} "),
        2 => grouped.replace(',', " ").replace('.', ","),
        _ => grouped.replace('.', ";").replace(',', ".").replace(';', ","),
    }
}

fn spell_date(date: Date, style: u8) -> String {
    match style {
        0 => date.to_string(),
        1 => date.long(),
        2 => format!("{}/{}/{}", date.month(), date.day(), date.year()),
        _ => format!("{:02}.{:02}.{}", date.day(), date.month(), date.year()),
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default() })]

    /// The file is written by the `csv` crate, and padded so that its rows straddle a chunk's end.
    #[test]
    fn any_rows_come_back_with_their_lines(
        rows in prop::collection::vec((0..40_000, -1_000_000_000..1_000_000_000i64, "([a-zé€][a-zé\",;|\t\n ]{0,9}[a-z\"])?"), 1..12),
        separator in prop::sample::select(b",;\t|".to_vec()),
        line_end in prop::sample::select(vec!["\n", "\r\n", "\r"]),
        (date_style, amount_style, quotes_all, padding) in (0..4u8, 0..4u8, any::<bool>(), 0..300usize),
    ) {
        let quoting = if quotes_all { csv::QuoteStyle::Always } else { csv::QuoteStyle::Necessary };
        let title = "x".repeat(crate::import::input::CHUNK_BYTES - padding) + "\n";
        let mut writer = csv::WriterBuilder::new().delimiter(separator).quote_style(quoting).from_writer(title.into_bytes());
        writer.write_record(["memo", "date", "event", "amount"]).unwrap();
        let (mut expected, mut lines, mut line) = (Vec::new(), Vec::new(), 3);
        // The last row's date settles the order.
        for (days, cents, memo) in rows.into_iter().chain([(30, 1, String::new())]) {
            let date = Date::clamped(1950, 1, 1).plus_days(days);
            writer.write_record([&memo, &spell_date(date, date_style), "refund", &spell_amount(cents, amount_style)]).unwrap();
            expected.push(Entry { memo: &memo, ..Entry::new(date, Kind::Refund, cents) }.to_string());
            lines.push(line);
            line += 1 + memo.matches('\n').count() as u32;
        }
        let text = String::from_utf8(writer.into_inner().unwrap()).unwrap();
        let outcome = read(text.replace('\n', line_end)).clean();
        prop_assert_eq!((outcome.entries, outcome.lines), (expected, lines));
    }
}
