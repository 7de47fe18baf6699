//! The parsers, as the targets in `fuzz/` call them. Each panics only if it finds a fault.

use std::io::{Seek, Write};

use vested_ledger::{Ledger, Options};

use crate::calendar::Date;
use crate::error::Problems;
use crate::event::{
    BankBlock, Batch, CensusBatch, EventId, Headcount, Index, Note, SourcedRecord, Total, codec,
};
use crate::figure::{Expr, FigureGraph, Names, parse};
use crate::import::spelling::date::{self, LAST_SHORT_YEAR, Written};
use crate::import::spelling::number::{self, Numeral};
use crate::import::{self, Input, ReadOptions};
use crate::money;
use crate::plan::{Basis, DateOrder, DecimalMark};

/// The quick path agrees with the general one, and what we print of an amount reads back as it.
pub fn amount(bytes: &[u8]) {
    let Ok(text) = str::from_utf8(bytes) else { return };
    let read = |text: &str, mark| number::cents(Numeral::parse(text)?.with(mark)?).ok();
    for mark in [DecimalMark::Point, DecimalMark::Comma] {
        let general = read(text, mark);
        if let Some(quick) = number::plain_cents(text, Some(mark)) {
            assert_eq!(Some(quick), general);
        }
        if let Some(cents) = general {
            assert_eq!(read(&money::amount(money::dollars(cents)), DecimalMark::Point), general);
        }
    }
}

/// The same of dates.
pub fn date(bytes: &[u8]) {
    let Ok(text) = str::from_utf8(bytes) else { return };
    let read = |text: &str| Written::parse(text, LAST_SHORT_YEAR);
    if let Some(quick) = date::iso(text) {
        assert_eq!(read(text), Some(Written::Certain(quick)));
    }
    for order in [DateOrder::Mdy, DateOrder::Dmy, DateOrder::Ymd] {
        if let Some(date) = read(text).and_then(|written| written.with(order)) {
            assert_eq!(read(&date.long()), Some(Written::Certain(date)));
        }
    }
    date::fiscal_year(text);
}

/// A whole event file: rows come in order.
pub fn table(bytes: &[u8]) {
    let input = Input::from_bytes("fuzz", bytes);
    let mut last = 0;
    _ = import::classify(&input, &import::EventReader::default());
    _ = import::EventReader::default().read(&input, &mut Problems::default(), &mut |entry| {
        assert!(std::mem::replace(&mut last, entry.row) < entry.row);
        Ok(())
    });
}

/// A statement in any format: its lines have numbers of their own, and joining loses none.
pub fn statement(bytes: &[u8]) {
    // Searching for a header that is not there would take nearly all of the time.
    if !bytes.starts_with(b"Date,") && !import::is_bank_file(&String::from_utf8_lossy(bytes)) {
        return;
    }
    let (input, options) = (Input::from_bytes("fuzz", bytes), ReadOptions::default());
    let Ok(read) = import::read_statements(&input, &options, None, &mut Problems::default()) else {
        return;
    };
    let numbers = |all: &[import::Statement]| {
        let mut numbers: Vec<_> = all.iter().flat_map(|it| &it.lines).map(|it| it.line).collect();
        numbers.sort_unstable();
        numbers
    };
    let before = numbers(&read);
    assert!(!read.is_empty() && before.is_sorted_by(|a, b| a < b));
    if let Ok(joined) = import::Statement::join(read, "fuzz") {
        assert_eq!(numbers(&joined), before);
    }
}

/// With and without a choice of part.
pub fn xtbml(bytes: &[u8]) {
    for part in [None, Some(2)] {
        _ = import::xtbml::parse(bytes, part);
    }
}

/// As stored, and inside sound compression, which mutation alone would seldom get through.
pub fn block(bytes: &[u8]) {
    let compress = |bytes: &[u8]| zstd::bulk::compress(bytes, 1).expect("memory is writable");
    let packed = compress(bytes);
    _ = Index::decode(bytes);
    _ = codec::unpack::<Index>(&packed);
    _ = codec::unpack::<Vec<SourcedRecord>>(&packed);
    _ = codec::unpack::<Vec<Note>>(&packed);
    _ = codec::unpack::<BankBlock>(&packed);
    _ = codec::unpack::<Vec<Headcount>>(&packed);
    let parts: Vec<Vec<u8>> = bytes.split(|&byte| byte == b'|').take(32).map(compress).collect();
    let laid_out = |parts: &[Vec<u8>]| -> Vec<u8> {
        parts.iter().flat_map(|part| codec::encode(part).expect("memory is writable")).collect()
    };
    // A census batch has three columns and then a list of more.
    let (named, listed) = parts.split_at(parts.len().min(3));
    let census = [laid_out(named), vec![listed.len() as u8], laid_out(listed)].concat();
    for stored in [bytes, &laid_out(&parts), &census] {
        if let Ok((batch, labels)) = CensusBatch::decode(stored) {
            CensusBatch::decode(&batch.encode(&labels).expect("it was read"))
                .expect("it was written");
        }
        if let Ok(batch) = Batch::decode(stored) {
            Total::of(&batch, None);
            let again =
                Batch::decode(&batch.encode().expect("it was read")).expect("it was written");
            assert!(batch.iter().eq(again.iter()));
            batch.iter().for_each(|entry| _ = entry.to_string());
        }
    }
}

/// As given, and as the one record of an export whose hashes are sound.
pub fn export(bytes: &[u8]) {
    thread_local! {
        static FILE: tempfile::NamedTempFile = tempfile::NamedTempFile::new().expect("a scratch file");
    }
    let hash = blake3::derive_key("vested ledger 1 commit", bytes);
    let length = (bytes.len() as u32).to_le_bytes();
    let sealed = [b"vested export 1\n".as_slice(), &[0; 8], &hash, &hash, &length, bytes].concat();
    for export in [bytes, &sealed] {
        FILE.with(|named| {
            let mut file = named.as_file();
            let written = file.rewind().and_then(|()| file.write_all(export));
            written.and_then(|()| file.set_len(export.len() as u64)).expect("a scratch file");
            let salvage = Ledger::salvage(named.path(), &Options::default()).ok();
            if let Some(ledger) = salvage.filter(|it| it.damage.is_none()).and_then(|it| it.intact)
            {
                let mut again = Vec::new();
                ledger.export(&mut again).expect("it has no damage");
                assert_eq!(again, export);
            }
        });
    }
}

/// Lines of `ID = FORMULA`, checked as a basis; and each formula worked out and written.
pub fn formula(bytes: &[u8]) {
    struct Lengths;
    impl Names for Lengths {
        fn resolve(&mut self, name: &str) -> Expr {
            Expr::from(name.len() as i32)
        }
        fn is_known(&self, _: &Expr) -> bool {
            false
        }
    }
    let Ok(text) = str::from_utf8(bytes) else { return };
    let mut basis = Basis::default();
    for (id, formula) in text.lines().filter_map(|line| line.split_once('=')) {
        let setting = (format!("formula.{}", id.trim()), serde_json::json!(formula).to_string());
        let applied = basis.apply(EventId { commit: 1, number: 1 }, Date::MIN, &[setting]);
        let parsed = parse(formula, &mut Lengths);
        assert!(parsed.is_ok() || applied.is_err());
        if let Ok(expr) = parsed {
            _ = expr.value(&FigureGraph::default());
            assert!(!expr.written(&|_| String::new()).is_empty());
        }
    }
    basis.faults(&Default::default());
}
