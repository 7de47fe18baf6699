//! An export, read in place.

use std::fs;

use crate::support::*;

/// An export of three commits, and where each ends, by the layout in `docs/format.md`.
fn sample(place: &Place) -> (vested_ledger::Ledger, Vec<u8>, Vec<usize>) {
    let mut ledger = place.create();
    let mut ends = vec![exported(&ledger).len()];
    for number in 1..=2 {
        append(&mut ledger, &blocks_of(number)).unwrap();
        ends.push(exported(&ledger).len());
    }
    let bytes = exported(&ledger);
    (ledger, bytes, ends)
}

#[test]
fn every_flipped_byte_and_every_cut_is_laid_at_its_commit() {
    let place = Place::directory();
    let ((original, bytes, ends), file) = (sample(&place), place.file("backup"));
    for at in 0..bytes.len() {
        let owner = ends.partition_point(|&end| end <= at) as u64;
        fs::write(&file, &bytes[..at]).unwrap();
        assert_eq!(first_bad(&file, &original), Some(owner), "cut at {at}");

        let mut flipped = bytes.clone();
        flipped[at] ^= 1 << (at % 8);
        fs::write(&file, flipped).unwrap();
        let bad = first_bad(&file, &original);
        // The header names the head, so harm to it shows at the far end.
        let in_header = at < 56 && bad.is_some();
        assert!(in_header || bad == Some(owner), "flip at {at} gave {bad:?}");
    }
    fs::write(&file, [&bytes[..], b"\n"].concat()).unwrap();
    assert_eq!(first_bad(&file, &original), Some(3));
}

#[test]
fn it_is_read_but_never_added_to() {
    let place = Place::directory();
    let ((original, bytes, _), file) = (sample(&place), place.file("backup"));
    fs::write(&file, &bytes).unwrap();
    let mut backup = open(&file).unwrap();
    assert_eq!(contents(&backup), contents(&original));
    assert!(refusal(append(&mut backup, &[])).contains("is an export"));
    assert_eq!(fs::read(&file).unwrap(), bytes);

    fs::write(&file, "date,event,amount\n").unwrap();
    assert!(refusal(open(&file)).contains("neither a ledger nor an export"));
}

#[test]
fn only_a_history_that_holds_all_of_an_export_supersedes_it() {
    let place = Place::directory();
    let ((mut ledger, bytes, _), file) = (sample(&place), place.file("backup"));
    ledger.require_supersedes(&file).unwrap();
    fs::write(&file, &bytes).unwrap();
    ledger.require_supersedes(&file).unwrap();

    let shorter = place.open().unwrap().before(2).unwrap();
    assert!(refusal(shorter.require_supersedes(&file)).contains("a longer history"));
    let mut forked = shorter.copy_to(&place.file("fork"), &Default::default()).unwrap();
    for _ in 0..2 {
        append(&mut forked, &blocks_of(9)).unwrap();
        assert!(refusal(forked.require_supersedes(&file)).contains("differs"));
    }
    let other = Place::directory();
    assert!(refusal(other.filled(3).require_supersedes(&file)).contains("another ledger"));

    append(&mut ledger, &blocks_of(3)).unwrap();
    ledger.require_supersedes(&file).unwrap();
    fs::write(&file, "date,event,amount\n".repeat(9)).unwrap();
    ledger.require_supersedes(&file).unwrap();
}

#[test]
fn a_failed_export_leaves_the_old_file() {
    let place = Place::directory();
    let (_, mut bytes, _) = sample(&place);
    *bytes.last_mut().unwrap() ^= 1;
    fs::write(place.file("damaged"), bytes).unwrap();
    fs::write(place.file("backup"), "last week's").unwrap();
    let before = files(place.scratch.path());
    assert!(open(&place.file("damaged")).unwrap().export_to(&place.file("backup")).is_err());
    assert!(files(place.scratch.path()) == before);
}
