//! What backups, sync tools and git do to a ledger's directory.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use proptest::prelude::*;
use vested_ledger::{Error, Ledger, Options};

use crate::support::*;

/// As a file manager's "replace" does: nothing is removed.
fn copy_over(from: &Path, to: &Path) {
    for (path, bytes) in files(from) {
        let copy = to.join(path.strip_prefix(from).unwrap());
        fs::create_dir_all(copy.parent().unwrap()).unwrap();
        fs::write(copy, bytes).unwrap();
    }
}

fn back_up(place: &Place) -> PathBuf {
    copy_over(&place.location, &place.file("backup"));
    place.file("backup")
}

/// The export of the longest intact history, and why the ledger is not sound.
fn recovered(location: &Path) -> (Vec<u8>, Option<String>) {
    let found = Ledger::recover(location, &Options::default()).unwrap();
    (exported(&found.intact.unwrap()), found.damage.map(|it| it.reason))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 10,
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    #[test]
    fn an_older_backup_copied_over_the_ledger_loses_nothing(
        sizes in prop::collection::vec(prop_oneof![0..300usize, 40_000..200_000usize], 1..6),
        earlier in 0..3u64,
    ) {
        let place = Place::directory();
        let mut ledger = place.filled(earlier);
        let backup = back_up(&place);
        for &size in &sizes {
            append(&mut ledger, &[noise(size as u64, size)]).unwrap();
        }
        let whole = exported(&ledger);
        copy_over(&backup, &place.location);

        let (history, damage) = recovered(&place.location);
        prop_assert!(history == whole);
        prop_assert_eq!(damage.is_some(), sizes.len() > 1);
        prop_assert_eq!(place.open().is_err(), sizes.len() > 1);
    }
}

#[test]
fn a_writer_that_was_already_open_does_not_build_on_a_backup() {
    let place = Place::directory();
    let mut ledger = place.filled(1);
    let (backup, mut stale) = (back_up(&place), place.open().unwrap());
    append(&mut ledger, &blocks_of(2)).unwrap();
    append(&mut ledger, &blocks_of(3)).unwrap();
    copy_over(&backup, &place.location);
    let before = files(&place.location);
    assert!(matches!(append(&mut stale, &[]), Err(Error::Damaged(_))));
    assert!(files(&place.location) == before);
}

#[test]
fn a_commit_just_past_the_head_is_set_aside_and_can_still_be_read() {
    let place = Place::directory();
    place.filled(1);
    let backup = back_up(&place);
    let mut lost = Vec::new();
    for seed in [2, 3] {
        let mut ledger = place.open().unwrap();
        append(&mut ledger, &blocks_of(seed)).unwrap();
        lost.push(exported(&ledger));
        copy_over(&backup, &place.location);
    }
    let mut ledger = place.open().unwrap();
    append(&mut ledger, &blocks_of(4)).unwrap();
    append(&mut ledger, &blocks_of(5)).unwrap();

    assert_eq!(recovered(&place.location), (exported(&ledger), None));
    for (name, history) in ["records-2-0.set-aside", "records-2-0.set-aside-2"].iter().zip(lost) {
        let mut aside = open(&place.location.join(name)).unwrap();
        assert_eq!(exported(&aside), history);
        assert!(refusal(append(&mut aside, &[])).contains("can only be read"));
    }
}

#[test]
fn heads_that_arrive_before_their_volumes_or_never_leave_all_that_is_there() {
    let place = Place::directory();
    let mut ledger = place.filled(1);
    // Each of these goes on in a second volume.
    let blocks = [noise(1, 4_500_000)];
    let mut large = draft(&blocks);
    large.index = noise(2, 4_500_000);
    ledger.append(large, |_| Ok(blocks[0].clone())).unwrap();
    append(&mut ledger, &blocks_of(3)).unwrap();
    let (backup, arrived) = (back_up(&place), exported(&ledger));
    append(&mut ledger, &blocks_of(4)).unwrap();

    let has_all_that_arrived = || {
        let (history, damage) = recovered(&backup);
        assert!(history == arrived && damage.is_some());
    };
    for name in ["HEAD", "HEAD.spare"] {
        fs::copy(place.location.join(name), backup.join(name)).unwrap();
        has_all_that_arrived();
    }
    copy_over(&place.location.join("records-4-0"), &backup.join("records-4-0"));
    has_all_that_arrived();
    ["HEAD", "HEAD.spare"].iter().for_each(|name| fs::remove_file(backup.join(name)).unwrap());
    has_all_that_arrived();
}

#[test]
fn a_mirror_that_never_deletes_is_sound_and_sheds_only_what_it_holds_twice() {
    let place = Place::directory();
    let mut ledger = place.create();
    for number in 1..=3 {
        back_up(&place);
        append(&mut ledger, &blocks_of(number)).unwrap();
    }
    let mirror = back_up(&place);
    assert_eq!(recovered(&mirror), (exported(&ledger), None));

    fs::write(mirror.join("blocks-3-0/db (conflicted copy)"), "another computer's").unwrap();
    append(&mut open(&mirror).unwrap(), &blocks_of(4)).unwrap();
    let names = fs::read_dir(&mirror).unwrap().map(|it| it.unwrap().file_name());
    let kept = ["HEAD", "HEAD.spare", "LOCK", "blocks-3-0.set-aside", "blocks-4-0", "records-4-0"];
    assert_eq!(BTreeSet::from_iter(names), BTreeSet::from(kept.map(Into::into)));
}

#[test]
fn two_copies_that_were_both_appended_to_are_reported_and_both_kept() {
    for (here, there) in [(1, 2), (2, 1)] {
        let place = Place::directory();
        let mut ledger = place.filled(1);
        let laptop = back_up(&place);
        let mut other = open(&laptop).unwrap();
        (0..here).for_each(|turn| _ = append(&mut ledger, &blocks_of(10 + turn)).unwrap());
        (0..there).for_each(|turn| _ = append(&mut other, &blocks_of(20 + turn)).unwrap());
        let history = exported(&ledger);
        copy_over(&laptop, &place.location);

        let volume = place.location.join(format!("records-{}-0", 1 + here));
        assert!(recovered(&place.location).1.unwrap().contains(volume.to_str().unwrap()));
        assert!(matches!(append(&mut place.open().unwrap(), &[]), Err(Error::Damaged(_))));
        let aside = volume.with_added_extension("set-aside");
        fs::rename(&volume, &aside).unwrap();
        append(&mut place.open().unwrap(), &blocks_of(30)).unwrap();
        assert_eq!(exported(&open(&aside).unwrap()), history);
    }
}

#[test]
fn a_sync_tool_s_second_head_is_reported_only_if_it_names_another_commit() {
    let place = Place::directory();
    let mut ledger = place.filled(1);
    let (laptop, copy) = (back_up(&place), place.location.join("HEAD (conflicted copy)"));
    append(&mut ledger, &blocks_of(2)).unwrap();
    fs::copy(laptop.join("HEAD"), &copy).unwrap();
    ledger.require_nothing_stray().unwrap();
    append(&mut open(&laptop).unwrap(), &blocks_of(3)).unwrap();
    fs::copy(laptop.join("HEAD"), &copy).unwrap();
    assert!(recovered(&place.location).1.unwrap().contains("conflicted copy"));
}

#[test]
fn converted_line_ends_and_litter_do_no_harm() {
    let place = Place::directory();
    let litter = |folder: &Path| {
        fs::create_dir_all(folder.join("@eaDir")).unwrap();
        for name in [".DS_Store", "._HEAD", "._db", "Thumbs.db", "Desktop.ini"] {
            fs::write(folder.join(name), [0]).unwrap();
        }
    };
    litter(&place.location);
    let mut ledger = place.filled(1);
    let scans = place.location.join("records-2024-10");
    fs::create_dir(&scans).unwrap();
    fs::write(scans.join("minutes.pdf"), [0]).unwrap();
    let conversions: [fn(String) -> String; 4] = [
        |text| text.replace('\n', "\r\n"),
        |text| text.replace('\n', "\r"),
        |text| format!("\u{feff}{text}\n"),
        |text| text.trim_end().into(),
    ];
    for (number, convert) in (1..).zip(conversions) {
        litter(&place.location.join(format!("records-{number}-0")));
        for head in ["HEAD", "HEAD.spare"].map(|name| place.location.join(name)) {
            fs::write(&head, convert(fs::read_to_string(&head).unwrap())).unwrap();
        }
        assert_eq!(recovered(&place.location), (exported(&ledger), None));
        append(&mut ledger, &blocks_of(number + 1)).unwrap();
    }
    assert!(files(&place.location).keys().any(|path| path.ends_with("minutes.pdf")));
}
