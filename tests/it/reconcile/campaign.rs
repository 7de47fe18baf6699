//! Twelve months on two accounts. Honest books reconcile every month with nothing matched by hand,
//! and each planted fault is reported in the month in which it can first be known.
//!
//! `VESTED_YEARS=1000 cargo test --release --test it reconcile::campaign -- --nocapture` runs it in full.

use std::collections::HashMap;

use tempfile::TempDir;
use vested::api::{
    AppendRequest, EventId, ReconcileRequest, Reconciled, ReconciliationsRequest, ReverseRequest,
};
use vested::{Decimal, Ledger};

use super::simulation::{
    ACCOUNTS, CHECKING, Dice, Line, Year, date, last_day, month_of, statement,
};
use crate::office::PLAN;

const WINDOW: u32 = 5;

/// The bank's year with one thing wrong.
struct Fault {
    name: &'static str,
    lines: Vec<Line>,
    account: usize,
    /// The first month whose statement may differ, and the one in which the fault can be known.
    months: (usize, usize),
    cents: i64,
}

fn plant(year: &Year, dice: &mut Dice) -> [Fault; 4] {
    let mut pick = |from: &[Line], fits: &dyn Fn(&Line) -> bool| {
        let fitting: Vec<_> =
            from.iter().filter(|line| month_of(line.day) < 11 && fits(line)).collect();
        fitting[dice.below(fitting.len())].clone()
    };
    let payment = pick(&[&year.lines[..], &year.voided].concat(), &|line| line.cents < 0);
    let [altered, beside] = [(); 2].map(|()| pick(&year.lines, &|_| true));
    let lost = pick(&year.lines, &|line| line.received.is_some());
    let fault = |name, gone: Option<&Line>, added: Option<Line>| {
        let mut lines = year.lines.clone();
        if let Some(gone) = gone {
            lines.remove(lines.iter().position(|line| line == gone).unwrap());
        }
        let Line { account, day, cents, .. } = *added.as_ref().or(gone).unwrap();
        lines.extend(added);
        Fault { name, lines, account, months: (month_of(day), month_of(day)), cents }
    };
    // A check may be presented again months later; any other payment is repeated on its own day.
    let delay = if payment.check.is_some() { dice.days(150) } else { 0 };
    let again = Line { day: (payment.day + delay).min(364), ..payment };
    let change = [1, -1, 900, -10_000, altered.cents * 9][dice.below(5)];
    let cents = dice.cents() * [1, -1][dice.below(2)];
    let unrecorded = Line { cents, description: "MISC", check: None, received: None, ..beside };
    // A deposit made in the month's last days may honestly be in transit at its end.
    let (received, month) = lost.received.map(|day| (day, month_of(day))).unwrap();
    let known = month + usize::from(last_day(month) - received < WINDOW);
    [
        fault("paid twice", None, Some(again)),
        fault(
            "altered",
            Some(&altered),
            Some(Line { cents: altered.cents + change, ..altered.clone() }),
        ),
        fault("missing from the books", None, Some(unrecorded)),
        Fault { months: (month, known), ..fault("never arrived", Some(&lost), None) },
    ]
}

struct Books {
    folder: TempDir,
    ledger: Ledger,
    ids: HashMap<usize, EventId>,
    /// For each account, the commit of each month recorded so far.
    recorded: [Vec<u64>; 2],
}

impl Books {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let ledger = Ledger::create(folder.path().join("fund.ledger")).unwrap();
        let mut books = Self { folder, ledger, ids: HashMap::new(), recorded: Default::default() };
        books.append("plan.toml", PLAN);
        books
    }

    fn append(&mut self, name: &str, text: &str) {
        std::fs::write(self.folder.path().join(name), text).unwrap();
        // A void's row has the ref of a check that is recorded already.
        let request = AppendRequest::new([self.folder.path().join(name)]).allow_duplicates(true);
        request.run(&mut self.ledger).unwrap();
    }

    fn keep(&mut self, year: &Year, month: usize) {
        self.append(&format!("month{month}.csv"), &year.event_file(month));
        for (number, row) in (1..).zip(year.rows_of(month)) {
            self.ids.insert(row, format!("E{}.{number}", self.ledger.head()).parse().unwrap());
        }
        for reversal in year.reversals.iter().filter(|it| month_of(it.day) == month) {
            let request = ReverseRequest::of_events([self.ids[&reversal.row]], "Void or returned");
            let request = if reversal.is_dated {
                request.date(date(reversal.day).parse().unwrap())
            } else {
                request
            };
            request.run(&mut self.ledger).unwrap();
        }
    }

    /// Of the account's next month. It is recorded only if it reconciles.
    fn reconcile(&mut self, lines: &[Line], account: usize) -> Reconciled {
        let file = self.folder.path().join("bank.csv");
        std::fs::write(&file, statement(lines, account, self.recorded[account].len())).unwrap();
        let request =
            ReconcileRequest::new(file).account(ACCOUNTS[account]).allow_outstanding(true);
        let reconciled = request.record(&mut self.ledger).unwrap();
        self.recorded[account].extend(reconciled.recorded.as_ref().unwrap().commit);
        reconciled
    }

    fn rewind(&mut self, account: usize, month: usize) {
        for commit in self.recorded[account].split_off(month).into_iter().rev() {
            ReverseRequest::of_commit(commit, "Try another").run(&mut self.ledger).unwrap();
        }
    }

    /// Whether the months before the fault can be known reconcile, and that month lists its amount.
    fn finds(&mut self, year: &Year, fault: &Fault) -> bool {
        let (first, known) = fault.months;
        self.rewind(fault.account, first);
        let was_quiet =
            (first..known).all(|_| self.reconcile(&fault.lines, fault.account).is_clean());
        let found = self.reconcile(&fault.lines, fault.account);
        let size = Decimal::new(fault.cents.abs(), 2);
        let is_listed = found.statement_only().any(|line| line.amount.abs() == size)
            || found.books_only().any(|entry| !entry.is_outstanding && entry.amount.abs() == size);
        self.rewind(fault.account, first);
        (first..known).for_each(|_| drop(self.reconcile(&year.lines, fault.account)));
        was_quiet && !found.is_clean() && is_listed
    }
}

/// What went wrong in the year, if anything.
fn run(seed: u64) -> Result<(), String> {
    let mut dice = Dice(seed);
    let year = Year::draw(&mut dice);
    let (faults, mut books) = (plant(&year, &mut dice), Books::new());
    for month in 0..12 {
        books.keep(&year, month);
        for fault in faults.iter().filter(|fault| fault.months.1 == month) {
            if !books.finds(&year, fault) {
                return Err(format!(
                    "seed {seed}, month {month}: {} cents {} is not reported",
                    fault.cents, fault.name
                ));
            }
        }
        for account in [CHECKING, 1 - CHECKING] {
            let found = books.reconcile(&year.lines, account);
            if !found.is_clean() {
                let (lines, events) = (
                    Vec::from_iter(found.statement_only()),
                    Vec::from_iter(found.books_only().filter(|it| !it.is_outstanding)),
                );
                return Err(format!(
                    "seed {seed}, month {month}: honest books leave {lines:?} and {events:?}"
                ));
            }
        }
    }
    for listed in ReconciliationsRequest::new().run(&books.ledger).unwrap() {
        let account = ACCOUNTS.iter().position(|name| *name == listed.account).unwrap();
        // A month that was recorded again may know of the next month's undated reversals; the last cannot.
        if books.recorded[account].last() == Some(&listed.commit)
            && listed.books != Some(Decimal::new(year.book_balance(account, 11), 2))
        {
            return Err(format!("seed {seed}: the books' balance is not {:?}", listed.books));
        }
    }
    Ok(())
}

#[test]
fn honest_years_reconcile_and_planted_faults_are_found_in_their_month() {
    let number = |name, usual| std::env::var(name).map_or(usual, |text| text.parse().unwrap());
    let (first, years) = (number("VESTED_FIRST_SEED", 0), number("VESTED_YEARS", 4));
    let failures: Vec<String> = (first..first + years).filter_map(|seed| run(seed).err()).collect();
    println!(
        "{} of {years} years: all 24 statements reconcile, and all 4 faults are found",
        years - failures.len() as u64
    );
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
