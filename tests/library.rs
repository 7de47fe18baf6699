//! The library as a host program meets it. It has a process of its own, for the panic hook's sake.

use std::panic;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use vested::api::{
    AppendRequest, OpenOptions, ProjectRequest, ReconcileRequest, ReverseRequest, Sponsor,
    ValueRequest,
};
use vested::{Decimal, Error, Ledger};

const FILES: [&str; 3] = [
    "fixtures/sprs/plan.toml",
    "fixtures/sprs/fy2006-2010-summary.csv",
    "fixtures/sprs/fy2011.csv",
];

#[test]
fn the_hosts_panic_hook_is_left_in_place() {
    type Hook = dyn Fn(&panic::PanicHookInfo<'_>) + Send + Sync;
    static PANICS: AtomicUsize = AtomicUsize::new(0);
    let (usual, folder) = (panic::take_hook(), tempfile::tempdir().unwrap());
    let own: Box<Hook> = Box::new(move |info| {
        PANICS.fetch_add(1, Ordering::Relaxed);
        usual(info);
    });
    let address = (&raw const *own).addr();
    panic::set_hook(own);

    let mut ledger = Ledger::create(folder.path().join("fund")).unwrap();
    ledger.append(FILES, "").unwrap();
    ledger.verify().unwrap();

    let found = panic::take_hook();
    assert_eq!((&raw const *found).addr(), address);
    assert_eq!(PANICS.load(Ordering::Relaxed), 0);
}

#[test]
fn every_task_that_starts_is_finished() {
    let (folder, seen) = (tempfile::tempdir().unwrap(), Arc::new(Mutex::new(Vec::new())));
    let log = Arc::clone(&seen);
    let options = OpenOptions::new()
        .on_progress(move |at| log.lock().unwrap().push((at.task.to_owned(), at.is_finished)));
    let mut ledger = options.create(folder.path().join("fund"), "clerk").unwrap();
    AppendRequest::new(FILES).run(&mut ledger).unwrap();
    ledger.verify().unwrap();

    let seen = seen.lock().unwrap();
    for task in ["Hashing fy2011.csv", "Reading fy2011.csv", "Recording", "Verifying"] {
        let reports: Vec<bool> = seen.iter().filter(|it| it.0 == task).map(|it| it.1).collect();
        assert_eq!((reports.first(), reports.last()), (Some(&false), Some(&true)), "{task}");
    }
}

#[test]
fn a_request_is_held_to_the_command_lines_limits() {
    let folder = tempfile::tempdir().unwrap();
    let mut ledger = Ledger::create(folder.path().join("fund")).unwrap();
    ledger.append(FILES, "").unwrap();
    let project = || {
        ProjectRequest::new(ValueRequest::new("2011-07-01".parse().unwrap()))
            .benefit_growth(Decimal::ZERO)
    };
    let reverse = |reason| ReverseRequest::of_events(["E1.9".parse().unwrap()], reason);
    let refusals = [
        (project().returns([7.into()]).run(&ledger).err(), "7.5% is 0.075"),
        (project().sponsor(Sponsor::Share(1.into(), 0.into())).run(&ledger).err(), "from 0 to 1"),
        (ReconcileRequest::new("bank.csv").window(400).run(&ledger).err(), "at most 366"),
        (reverse(" ").run(&mut ledger).err(), "say why"),
        (reverse("A slip").amount(Decimal::new(1, 3)).run(&mut ledger).err(), "whole cents"),
    ];
    for (error, reason) in refusals {
        assert!(matches!(&error, Some(Error::Refused(text)) if text.contains(reason)), "{error:?}");
    }
    assert_eq!(ledger.head(), 1);
}
