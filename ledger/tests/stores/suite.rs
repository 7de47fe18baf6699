//! What every store must do.

use std::collections::BTreeSet;

use vested_ledger::{Draft, Error, Ledger, Options};

use crate::support::*;

macro_rules! on_each_store {
    ($($test:ident,)*) => {
        mod on_sled {
            $(#[test] fn $test() { super::$test(&super::Place::directory()) })*
        }
        mod on_postgres {
            $(#[test] fn $test() { super::Place::postgres().iter().for_each(super::$test) })*
        }
    };
}

on_each_store! {
    blocks_and_records_of_any_size_come_back,
    a_ledger_is_made_once_and_only_when_asked,
    a_failed_append_leaves_nothing,
    a_stale_writer_loses_and_then_succeeds,
    racing_writers_lose_nothing_and_double_nothing,
    a_reader_keeps_its_commit_while_others_write,
    an_export_restores_to_the_same_bytes,
    a_failed_restore_leaves_no_ledger,
    a_wrong_clock_dates_only_its_own_commit,
    a_writer_waits_no_longer_than_asked_and_a_reader_not_at_all,
}

fn blocks_and_records_of_any_size_come_back(place: &Place) {
    let sizes = [0, 1, 61_439, 61_440, 61_441, 122_880, 5_000_000];
    let blocks = sizes.map(|size| noise(size as u64, size));
    let mut ledger = place.create();
    let mut first = draft(&blocks);
    first.index = noise(7, 200_000);
    first.message = "'); DROP TABLE vested_commits; --\0".into();
    ledger.append(first.clone(), |position| Ok(blocks[position].clone())).unwrap();
    let many: Vec<_> = (0..700).map(|seed| noise(seed, 20)).collect();
    append(&mut ledger, &[]).unwrap();
    append(&mut ledger, &many).unwrap();

    let reopened = place.open().unwrap();
    assert_eq!(reopened.commits()[1].content(), &first);
    assert!(contents(&reopened) == [vec![], blocks.to_vec(), vec![], many]);
}

fn a_ledger_is_made_once_and_only_when_asked(place: &Place) {
    assert!(matches!(place.open(), Err(Error::NotFound(_))));
    assert_eq!(std::fs::read_dir(place.scratch.path()).unwrap().count(), 0);
    let first = place.create();
    let again = Ledger::create(&place.location, Draft::default(), &Options::default());
    assert!(refusal(again).ends_with("already exists"));
    assert_eq!(place.open().unwrap().commits(), first.commits());
}

fn a_failed_append_leaves_nothing(place: &Place) {
    let mut ledger = place.filled(1);
    let blocks = [noise(1, 5_000_000), noise(2, 10)];
    let wrong_second_block = ledger.append(draft(&blocks), |_| Ok(blocks[0].clone()));
    assert!(matches!(wrong_second_block, Err(Error::Storage(_))));
    assert_eq!(place.open().unwrap().head().number(), 1);

    append(&mut ledger, &blocks_of(2)).unwrap();
    assert_eq!(contents(&place.open().unwrap())[1..], [blocks_of(1), blocks_of(2)]);
}

fn a_stale_writer_loses_and_then_succeeds(place: &Place) {
    let mut winner = place.create();
    let mut loser = place.open().unwrap();
    append(&mut winner, &blocks_of(1)).unwrap();
    assert!(matches!(append(&mut loser, &blocks_of(2)), Err(Error::HeadMoved)));
    loser.refresh().unwrap();
    append(&mut loser, &blocks_of(2)).unwrap();
    assert_eq!(contents(&place.open().unwrap())[1..], [blocks_of(1), blocks_of(2)]);
}

fn racing_writers_lose_nothing_and_double_nothing(place: &Place) {
    place.create();
    std::thread::scope(|scope| {
        for writer in 0..8 {
            scope.spawn(move || {
                let mut ledger = place.open().unwrap();
                for turn in 0..3 {
                    while let Err(error) = append(&mut ledger, &[vec![writer, turn]]) {
                        assert!(matches!(error, Error::HeadMoved), "{error}");
                        ledger.refresh().unwrap();
                    }
                }
            });
        }
    });
    let written = contents(&place.open().unwrap()).concat();
    assert_eq!((written.len(), BTreeSet::from_iter(&written).len()), (24, 24));
}

fn a_reader_keeps_its_commit_while_others_write(place: &Place) {
    let mut writer = place.filled(2);
    let reader = place.open().unwrap();
    append(&mut writer, &blocks_of(3)).unwrap();
    assert_eq!(contents(&reader)[1..], [blocks_of(1), blocks_of(2)]);
}

fn an_export_restores_to_the_same_bytes(place: &Place) {
    let origin = Place::directory();
    let (original, file) = (origin.filled(3), place.file("backup"));
    original.export_to(&file).unwrap();
    let backup = open(&file).unwrap();
    backup.copy_to(&place.location, &Options::default()).unwrap();

    let mut restored = place.open().unwrap();
    assert_eq!(restored.commits(), original.commits());
    assert_eq!(exported(&restored), std::fs::read(&file).unwrap());
    assert!(refusal(backup.copy_to(&place.location, &Options::default())).ends_with("exists"));
    append(&mut restored, &blocks_of(4)).unwrap();
}

fn a_failed_restore_leaves_no_ledger(place: &Place) {
    let origin = Place::directory();
    let mut bytes = exported(&origin.filled(2));
    *bytes.last_mut().unwrap() ^= 1;
    std::fs::write(origin.file("backup"), bytes).unwrap();

    let outcome =
        open(&origin.file("backup")).unwrap().copy_to(&place.location, &Options::default());
    assert!(matches!(outcome, Err(Error::Damaged(damage)) if damage.commit == 2));
    assert!(matches!(place.open(), Err(Error::NotFound(_))));
    assert_eq!(std::fs::read_dir(place.scratch.path()).unwrap().count(), 0);
}

fn a_wrong_clock_dates_only_its_own_commit(place: &Place) {
    const DAY: i64 = 86_400_000_000;
    let mut ledger = place.create();
    for time in [10 * DAY, 900_000 * DAY, 12 * DAY, 12 * DAY - 5, 14 * DAY] {
        let mut draft = Draft::default();
        draft.time = time;
        ledger.append(draft, |_| unreachable!()).unwrap();
    }
    let ledger = place.open().unwrap();
    let days = ledger.commits().iter().map(|it| it.content().time / DAY);
    assert_eq!(Vec::from_iter(days), [0, 10, 900_000, 12, 12, 14]);
    let known = [9, 11, 13, 14].map(|day| ledger.known_at(day * DAY).unwrap().number());
    assert_eq!(known, [0, 1, 4, 5]);
}

fn a_writer_waits_no_longer_than_asked_and_a_reader_not_at_all(place: &Place) {
    let mut slow = place.create();
    let mut options = Options::default();
    options.wait = std::time::Duration::from_millis(20);
    let blocks = blocks_of(1);
    slow.append(draft(&blocks), |position| {
        let mut other = Ledger::open(&place.location, &options).unwrap();
        assert_eq!(other.head().number(), 0);
        assert!(refusal(append(&mut other, &[])).contains("another command is still writing"));
        Ok(blocks[position].clone())
    })
    .unwrap();
}
