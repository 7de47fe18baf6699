//! A reconciliation's two proofs: from balance to balance, and from the bank to the books.

use crate::event::Subtotal;
use crate::money::dollars;
use crate::reconcile::Reconciliation;
use crate::render::{Datum, Table};

/// The steps that every proof shows, even if they are empty.
const USUAL_STEPS: usize = 6;

struct Proof(Table);

impl Proof {
    fn new(id: &str, title: &str) -> Self {
        Self(Table::new(id, title, &["item", "count", "amount"]))
    }

    fn balance(&mut self, item: &str, cents: Option<i128>) {
        let row = |cents| vec![Datum::text(item), Datum::Blank, Datum::money(dollars(cents))];
        self.0.rows.extend(cents.map(row));
    }

    fn step(&mut self, item: &str, total: Subtotal, sign: i128) {
        let amount = Datum::money(dollars(sign * total.cents));
        self.0.rows.push(vec![Datum::text(item), Datum::integer(total.count), amount]);
    }

    fn steps_if_any(&mut self, steps: &[(&str, Subtotal, i128)]) {
        for &(item, total, sign) in steps.iter().filter(|step| step.1.count > 0) {
            self.step(item, total, sign);
        }
    }
}

pub(super) fn opening_to_closing(reconciliation: &Reconciliation) -> Table {
    let mut proof = Proof::new("proof", "From the opening balance to the closing balance");
    let (summary, steps) = (&reconciliation.summary, reconciliation.steps());
    proof.balance("Opening balance", summary.opening);
    steps[..USUAL_STEPS].iter().for_each(|&(item, total, sign)| proof.step(item, total, sign));
    proof.steps_if_any(&steps[USUAL_STEPS..]);
    if summary.opening.is_none() {
        proof.balance("Movement on the statement", Some(reconciliation.movement()));
    }
    proof.balance("Closing balance, as proved", reconciliation.proved_closing());
    proof.balance("Closing balance on the statement", summary.closing);
    proof.balance("Difference", reconciliation.difference());
    proof.0
}

/// Empty unless the bank gives a closing balance.
pub(super) fn bank_to_books(reconciliation: &Reconciliation) -> Table {
    let title = format!("From the bank to the books at {}", reconciliation.period.end());
    let (mut proof, sums) = (Proof::new("bank_to_books", &title), &reconciliation.summary.proof);
    let Some((bank, books)) = reconciliation.summary.closing.zip(sums.books_closing()) else {
        return proof.0;
    };
    proof.balance("Balance per bank", Some(bank));
    proof.step("Add: deposits in transit", reconciliation.books_total(|it| it.total.cents > 0), 1);
    let payments = reconciliation.books_total(|it| it.total.cents <= 0);
    proof.step("Less: outstanding checks and payments", payments, 1);
    proof.steps_if_any(&[
        ("Cleared, and dated later in the books", sums.ahead_to_date, -1),
        ("On the statement only", reconciliation.statement_total(), -1),
        ("Lines excluded by hand, to date", sums.excluded_lines_to_date, -1),
        ("Events excluded by hand, to date", sums.excluded_events_to_date, 1),
    ]);
    proof.balance("Adjusted balance per bank", Some(bank + sums.books_less_bank));
    proof.balance("Balance per books, brought forward", sums.books_opening);
    proof.step("Add: receipts", sums.money_in, 1);
    proof.step("Less: payments", sums.money_out, 1);
    proof.steps_if_any(&[
        ("Recorded since, for an earlier period", sums.recorded_late, 1),
        ("Outstanding when the record began, and now settled", sums.cleared_earlier, 1),
    ]);
    proof.balance("Balance per books", Some(books));
    proof.balance("Difference", Some(bank + sums.books_less_bank - books));
    proof.0
}
