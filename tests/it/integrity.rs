//! `verify`, `checkpoint`, `keygen`, `export` and `restore`.

mod mishaps;

use std::fs;

use vested_ledger::{Ledger, Options};

use crate::office::{OPENING, Office, PLAN, assert_figures, fixture};

/// Commits 1 to 3, and their export in `backup`.
fn office() -> Office {
    let office = Office::with(PLAN, OPENING);
    office.append_rows("a.csv", "2020-09-30,benefit_payment,,100").exits(0);
    office.append_rows("b.csv", "2020-10-31,benefit_payment,,20").exits(0);
    office.run(&["export", "-o", "backup"]).exits(0).says("commits 0 to 3");
    office
}

fn report(office: &Office, ledger: &str) -> String {
    office.run(&["-L", ledger, "value", "--as-of", "2021-06-30", "--format", "json"]).exits(0).out
}

#[test]
fn an_export_reports_and_restores_as_the_ledger_does_but_takes_no_commit() {
    let office = office();
    let bytes = fs::read(office.path("backup")).unwrap();
    office.run(&["-L", "copy", "restore", "backup"]).exits(0);
    assert_eq!(report(&office, "backup"), report(&office, "fund.ledger"));
    assert_eq!(report(&office, "copy"), report(&office, "fund.ledger"));
    assert_eq!(
        office.command(&["-L", "copy", "export", "-o", "-"]).output().unwrap().stdout,
        bytes
    );

    office.run(&["restore", "backup"]).exits(2).says("already exists");
    office.run(&["-L", "backup", "append", "a.csv"]).exits(2).says("is an export");
    office.run(&["-L", "backup", "init"]).exits(2).says("already exists");
    office.run(&["-L", "new", "restore", "a.csv"]).exits(2).says("nor an export");
    assert_eq!(fs::read(office.path("backup")).unwrap(), bytes);
    assert!(!office.path("new").exists());
}

#[test]
fn no_output_replaces_the_ledger_or_the_key() {
    let office = office();
    office.run(&["keygen", "-o", "key"]).exits(0);
    for arguments in [
        &["export", "-o", "fund.ledger/HEAD"][..],
        &["log", "-o", "./fund.ledger/../fund.ledger/log.txt"],
        &["-L", "backup", "export", "-o", "backup"],
        &["value", "--as-of", "2021-06-30", "-o", "backup", "-L", "backup"],
    ] {
        office.run(arguments).exits(2).says("is the ledger, or is inside it");
    }
    office.run(&["checkpoint", "--key", "key", "-o", "key"]).exits(2).says("this command reads");
    office.run(&["keygen", "-o", "key"]).exits(2).says("holds a private key");
    office.run(&["checkpoint", "--key", "key"]).exits(0).says("signature");
    office.run(&["-L", "backup", "verify"]).exits(0);
}

#[test]
fn damage_is_named_and_the_intact_part_is_exported_only_when_asked() {
    let office = office();
    let mut bytes = fs::read(office.path("backup")).unwrap();
    *bytes.last_mut().unwrap() ^= 1;
    office.write("bad", bytes);

    let found = office.run(&["-L", "bad", "verify", "--format", "json"]).exits(1).json();
    assert_eq!((&found["first_bad_commit"], &found["commit"]), (&3.into(), &2.into()));
    for arguments in [["export", "-o", "out"], ["checkpoint", "-o", "out"]] {
        office.run(&[&["-L", "bad"], &arguments[..]].concat()).exits(1).says("damaged at commit 3");
    }
    office.run(&["-L", "out", "restore", "bad"]).exits(1).says("damaged at commit 3");
    assert!(!office.path("out").exists());

    office.run(&["-L", "bad", "export", "--intact", "-o", "part"]).exits(1).says("commits 0 to 2");
    office.run(&["-L", "mended", "restore", "part"]).exits(0);
    office.run(&["-L", "mended", "append", "b.csv"]).exits(0).says("as commit 3");
}

#[test]
fn totals_that_are_hashed_correctly_but_are_not_the_events_are_damage() {
    let office = office();
    let mut ledger = Ledger::open(&office.path("fund.ledger"), &Options::default()).unwrap();
    let (payment, other) = (ledger.commits()[2].clone(), ledger.commits()[3].clone());
    let (mut forged, block) = (payment.content().clone(), ledger.block(&payment, 0).unwrap());
    forged.index = other.content().index.clone();
    ledger.append(forged, |_| Ok(block.clone())).unwrap();

    office.run(&["verify"]).exits(1).says("damaged at commit 4").says("through commit 3");
    office.run(&["export", "--intact", "-o", "part"]).exits(1);
    assert_eq!(fs::read(office.path("part")).unwrap(), fs::read(office.path("backup")).unwrap());
}

#[test]
fn an_unsigned_checkpoint_does_not_destroy_a_signed_one() {
    let office = office();
    office.run(&["keygen", "-o", "key"]).exits(0);
    office.run(&["checkpoint", "--key", "key", "-o", "point"]).exits(0);
    office.run(&["checkpoint", "-o", "point"]).exits(0).says("is kept as point.previous-1");
    office.run(&["verify", "--checkpoint", "point.previous-1", "--public-key", "key.pub"]).exits(0);
}

#[test]
fn a_signed_checkpoint_catches_a_cut_a_rewrite_and_a_swap() {
    let office = office();
    office.append_rows("c.csv", "2020-11-30,benefit_payment,,3").exits(0);
    office.run(&["keygen", "-o", "key"]).exits(0);
    office.run(&["keygen", "-o", "other"]).exits(0);
    office.run(&["checkpoint", "--key", "key", "-o", "signed"]).exits(0);
    office.append_rows("d.csv", "2020-11-30,benefit_payment,,4").exits(0);
    let verify = |ledger, key| {
        office.run(&["-L", ledger, "verify", "--checkpoint", "signed", "--public-key", key])
    };

    verify("fund.ledger", "key.pub").exits(0).says("matches the checkpoint of commit 4, signed by");
    verify("fund.ledger", "other.pub").exits(1).says("signed with another key");
    office.run(&["verify", "--checkpoint", "signed"]).exits(0).says("was not checked");
    office.run(&["verify", "--checkpoint", "a.csv"]).exits(2).says("is not a checkpoint");
    verify("backup", "key.pub").exits(1).says("cut short");
    office.run(&["-L", "forged", "restore", "backup"]).exits(0);
    office.run(&["-L", "forged", "append", "d.csv"]).exits(0);
    verify("forged", "key.pub").exits(1).says("rewritten");
    office.run(&["-L", "swapped", "init"]).exits(0);
    verify("swapped", "key.pub").exits(1).says("another ledger");
}

#[test]
fn a_writer_says_that_it_is_waiting_and_gives_up_when_told() {
    let office = office();
    office.write_rows("c.csv", "2020-11-30,benefit_payment,,3");
    let lock = fs::File::create(office.path("fund.ledger/LOCK")).unwrap();
    lock.lock().unwrap();
    office.run(&["append", "c.csv", "--wait", "1"]).exits(2).says("waiting").says("raise --wait");
    office.run(&["verify", "--wait", "0"]).exits(0);
}

#[test]
fn a_database_url_in_the_wrong_place_is_repeated_without_its_password() {
    let office = office();
    let url = "postgres://ann:hunter2@db/books";
    for command in ["log", "append", "restore"] {
        let run = office.run(&[command, url]).exits(2).says("ann@db");
        assert!(!run.err.contains("hunter2"), "{run:?}");
    }
}

#[test]
fn the_manual_s_examples_run() {
    crate::manual::run_page("docs/integrity.md");
}

#[test]
fn a_stored_ledger_of_the_second_format_opens_with_every_kind_of_event() {
    let office = Office::bare();
    let export = fixture("format-2/fund.export");
    for ledger in [&fixture("format-2/fund.ledger"), &export] {
        let run = |words: &str| {
            office
                .run(&["-L", ledger].into_iter().chain(words.split(' ')).collect::<Vec<_>>())
                .exits(0)
        };
        run("verify").says("through commit 12");
        // 1,000,000 brought forward and 135,030.25 paid in, less 3,130; a 1 was replaced and a 400 reversed.
        let valuation = run("value --as-of 2021-06-30 --format json").json();
        assert_figures(
            &valuation,
            &[("market.value", "1131900.25"), ("liability.total", "1690000")],
        );
        run("reconcile --show 8").says("Balance per bank");
        let events = run("events --format json").json();
        let events = events["events"].as_array().unwrap();
        let kinds: std::collections::BTreeSet<_> =
            events.iter().map(|it| it["event"].as_str()).collect();
        // 30 of money, 6 records, 3 of a reconciliation and 12 of the census.
        assert_eq!(kinds.len(), 51, "{kinds:?}");
        run("export -o again");
        assert_eq!(fs::read(office.path("again")).unwrap(), fs::read(&export).unwrap());
    }
}

/// These files are never made again: every later release must read them.
#[test]
fn a_stored_ledger_of_the_first_format_still_opens() {
    let office = Office::bare();
    let export = fixture("format-1/fund.export");
    for ledger in [&fixture("format-1/fund.ledger"), &export] {
        office.run(&["-L", ledger, "verify"]).exits(0).says("through commit 6");
        let valuation = serde_json::from_str(&report(&office, ledger)).unwrap();
        // 1,000,000 brought forward and 5,000.25 paid in, less 100; the 20 was reversed.
        assert_figures(&valuation, &[("market.value", "1004900.25")]);
        office.run(&["-L", ledger, "events", "--member", "00123"]).exits(0).says("September");
        office.run(&["-L", ledger, "export", "-o", "again"]).exits(0);
        assert_eq!(fs::read(office.path("again")).unwrap(), fs::read(&export).unwrap());
    }
}
