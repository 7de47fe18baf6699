//! What happens to a ledger's folder and its copies in an office.

use std::fs::{self, File};
use std::path::Path;

use super::{office, report};
use crate::office::{Office, assert_figures};

fn copy_over(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        match entry.file_type().unwrap().is_dir() {
            true => copy_over(&entry.path(), &to.join(entry.file_name())),
            false => drop(fs::copy(entry.path(), to.join(entry.file_name())).unwrap()),
        }
    }
}

/// Pays each amount in a commit after the third, and then copies the folder as it was over it.
fn rolled_back(payments: &[&str]) -> Office {
    let office = office();
    copy_over(&office.path("fund.ledger"), &office.path("last week"));
    for amount in payments {
        office.append_rows("c.csv", &format!("2020-11-30,benefit_payment,,{amount}")).exits(0);
    }
    copy_over(&office.path("last week"), &office.path("fund.ledger"));
    office
}

#[track_caller]
fn assert_market_value(office: &Office, ledger: &str, value: &str) {
    let valuation = serde_json::from_str(&report(office, ledger)).unwrap();
    assert_figures(&valuation, &[("market.value", value)]);
}

#[test]
fn a_backup_copied_over_the_ledger_stops_every_command_until_its_commits_are_saved() {
    let office = rolled_back(&["3", "4"]);
    office.run(&["verify"]).exits(1).says("older backup").says("through commit 5");
    office.run(&["value", "--as-of", "2021-06-30"]).exits(1).says("export --intact");
    office.run(&["append", "c.csv"]).exits(1).says("export --intact");
    office.run(&["export", "--intact", "-o", "saved"]).exits(1).says("commits 0 to 5");
    office.run(&["-L", "mended", "restore", "saved"]).exits(0);
    // 1,000,000 less 100, 20, 3 and 4.
    assert_market_value(&office, "mended", "999873");
}

#[test]
fn one_commit_past_the_head_is_never_passed_over_in_silence() {
    let office = rolled_back(&["3"]);
    office.run(&["verify"]).exits(0).says("commit 4 that HEAD does not list");
    office.run(&["export", "--intact", "-o", "saved"]).exits(0).says("commits 0 to 4");
    let aside = "fund.ledger/records-4-0.set-aside";
    office.append_rows("d.csv", "2020-11-30,benefit_payment,,50").exits(0).says(".set-aside");
    office.run(&["verify"]).exits(0).says("records-4-0.set-aside");
    assert_market_value(&office, aside, "999877");
    assert_market_value(&office, "fund.ledger", "999830");
}

#[test]
fn an_export_replaces_a_longer_history_or_another_ledger_s_only_by_force() {
    let office = office();
    office.run(&["-L", "older", "restore", "backup"]).exits(0);
    office.run(&["-L", "other", "init"]).exits(0);
    office.append_rows("c.csv", "2020-11-30,benefit_payment,,3").exits(0);
    office.run(&["export", "-o", "backup"]).exits(0);
    office.run(&["-L", "older", "export", "-o", "backup"]).exits(2).says("a longer history");
    office.run(&["-L", "other", "export", "--intact", "-o", "backup"]).exits(2).says("--force");
    office.run(&["-L", "backup", "verify"]).exits(0).says("through commit 4");
    office.run(&["-L", "older", "export", "--force", "-o", "backup"]).exits(0);
    office.run(&["-L", "backup", "verify"]).exits(0).says("through commit 3");
}

#[test]
fn temporary_copies_are_cleared_once_their_maker_is_gone_and_nothing_else_is() {
    let office = office();
    let gone = [".vested-killed.partial", "tmp/vested-killed/db", "tmp/vested-killed/in-use"];
    let kept = [
        ".vested-active.partial",
        "tmp/vested-active/in-use",
        "tmp/vested-active/db",
        "tmp/vested-backup/db",
        "tmp/vested-backup/in-use",
        "tmp/vested-backup/payroll.csv",
    ];
    for name in gone.iter().chain(&kept) {
        fs::create_dir_all(office.path(name).parent().unwrap()).unwrap();
        office.write(name, "pay");
    }
    let locks = [kept[0], kept[1]].map(|name| File::open(office.path(name)).unwrap());
    locks.iter().for_each(|file| file.lock().unwrap());
    let mut command = office.command(&["log", "-o", "log.txt"]);
    let scratch = ["TMPDIR", "TMP"].map(|name| (name, office.path("tmp")));
    assert!(command.envs(scratch).status().unwrap().success());
    assert!(!gone.iter().any(|name| office.path(name).exists()));
    assert!(kept.iter().all(|name| office.path(name).exists()));
}

#[test]
fn a_commit_dated_in_the_future_neither_dates_nor_hides_the_next() {
    let office = office();
    let mut ledger =
        vested_ledger::Ledger::open(&office.path("fund.ledger"), &Default::default()).unwrap();
    let paid = ledger.commits()[3].clone();
    let (mut again, block) = (paid.content().clone(), ledger.block(&paid, 0).unwrap());
    // The start of 2100.
    again.time = 4_102_444_800_000_000;
    ledger.append(again, |_| Ok(block.clone())).unwrap();

    office.append_rows("c.csv", "2020-11-30,benefit_payment,,3").exits(0).says("clock is wrong");
    let log = office.run(&["log", "--known-at", "2099-01-01", "--format", "csv"]).exits(0).out;
    assert_eq!((log.lines().count(), log.matches(",2100-01-01T").count()), (7, 1), "{log}");
}

#[cfg(unix)]
#[test]
fn new_ledgers_and_exports_are_closed_to_others_and_a_replaced_file_keeps_its_mode() {
    use std::os::unix::fs::PermissionsExt;
    let office = office();
    let mode = |name: &str| office.path(name).metadata().unwrap().permissions().mode() & 0o777;
    let names = ["", "/HEAD", "/LOCK", "/blocks-3-0", "/blocks-3-0/db"];
    assert_eq!(
        names.map(|it| mode(&format!("fund.ledger{it}"))),
        [0o770, 0o660, 0o660, 0o770, 0o660]
    );
    assert_eq!(mode("backup") & 0o007, 0);

    for wanted in [0o600, 0o666] {
        for (command, file) in [("export", "backup"), ("events", "a.csv"), ("checkpoint", "b.csv")]
        {
            fs::set_permissions(office.path(file), fs::Permissions::from_mode(wanted)).unwrap();
            office.run(&[command, "-o", file]).exits(0);
            assert_eq!(mode(file), wanted, "{command}");
        }
    }
}
