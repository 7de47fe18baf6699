//! Matching a bank's statement against the books.

use std::path::{Path, PathBuf};

use rust_decimal::Decimal;

use super::builder::{known_at_setter, setters};
use super::{Ledger, Reading, Revision, parse};
use crate::calendar::Date;
use crate::error::{Error, Problem, Problems, Result};
use crate::event::EventId;
use crate::import::read_statement;
use crate::money::dollars;
use crate::reconcile::{self, Options, Reconciliation};

/// Matches a bank's or a custodian's statement against the recorded cash flows.
///
/// ```
/// # fn main() -> vested::Result<()> {
/// # let folder = tempfile::tempdir()?;
/// # let mut ledger = vested::Ledger::create(folder.path().join("fund.ledger"))?;
/// # ledger.append(["fixtures/sprs/plan.toml"], "")?;
/// use vested::api::{AppendRequest, Reading, ReconcileRequest};
///
/// let reading = Reading::new().mapping("fixtures/mapping/general-ledger.toml");
/// AppendRequest::new(["fixtures/mapping/general-ledger.csv"]).reading(reading).run(&mut ledger)?;
///
/// let request = ReconcileRequest::new("fixtures/mapping/bank-statement.csv");
/// let reconciled = request.except(["benefit_payment"]).run(&ledger)?;
/// assert!(!reconciled.is_clean());
/// assert!(reconciled.statement_only().any(|line| line.description == "ACH PENSION PAYROLL"));
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct ReconcileRequest {
    pub(crate) statement: PathBuf,
    pub(crate) window: u16,
    pub(crate) from: Option<Date>,
    pub(crate) to: Option<Date>,
    pub(crate) opening: Option<Decimal>,
    pub(crate) closing: Option<Decimal>,
    pub(crate) only: Vec<String>,
    pub(crate) except: Vec<String>,
    pub(crate) allow_outstanding: bool,
    pub(crate) itemize: bool,
    pub(crate) known_at: Option<String>,
    pub(crate) reading: Reading,
}

/// What a [`ReconcileRequest`] found.
#[non_exhaustive]
pub struct Reconciled {
    /// The commit that the statement was matched against.
    pub revision: Revision,
    /// What the user should look at in the statement.
    pub warnings: Vec<Problem>,
    /// The statement's file.
    pub(crate) name: String,
    pub(crate) reconciliation: Reconciliation,
}

/// A line of the statement. Money in is positive.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StatementItem<'a> {
    /// Its line in the file.
    pub line: u64,
    /// The bank's date.
    pub date: Date,
    /// Its amount.
    pub amount: Decimal,
    /// A check's number, or another reference.
    pub reference: &'a str,
    /// The bank's words.
    pub description: &'a str,
}

/// A recorded flow, or a large batch of them. Money in is positive.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BookItem {
    /// The event, or the batch's first.
    pub id: EventId,
    /// Its date in the books.
    pub date: Date,
    /// How many events it stands for.
    pub count: u64,
    /// Their sum.
    pub amount: Decimal,
    /// Whether it may yet appear on a later statement.
    pub is_outstanding: bool,
}

fn texts(items: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    items.into_iter().map(Into::into).collect()
}

impl ReconcileRequest {
    pub(crate) const USUAL_WINDOW: u16 = 5;
    pub(crate) const WIDEST_WINDOW: u16 = 366;

    /// The period and the balances come from the statement, unless they are given.
    pub fn new(statement: impl AsRef<Path>) -> Self {
        Self {
            statement: statement.as_ref().into(),
            window: Self::USUAL_WINDOW,
            from: None,
            to: None,
            opening: None,
            closing: None,
            only: Vec::new(),
            except: Vec::new(),
            allow_outstanding: false,
            itemize: false,
            known_at: None,
            reading: Reading::new(),
        }
    }

    known_at_setter!();

    setters! { request;
        /// How many days apart the bank's date and the books' may be: 5, or up to 366.
        fn window(days: u16) => request.window = days;
        /// The first day of the period.
        fn from(date: Date) => request.from = Some(date);
        /// The last day of the period.
        fn to(date: Date) => request.to = Some(date);
        /// The opening balance.
        fn opening(amount: Decimal) => request.opening = Some(amount);
        /// The closing balance.
        fn closing(amount: Decimal) => request.closing = Some(amount);
        /// Only these flows pass through the account: each an event, or `event:category`.
        fn only(flows: impl IntoIterator<Item = impl Into<String>>) => request.only = texts(flows);
        /// These flows do not pass through the account.
        fn except(flows: impl IntoIterator<Item = impl Into<String>>) => request.except = texts(flows);
        /// Whether to accept events that were recorded near the period's end and have not yet cleared.
        fn allow_outstanding(is_allowed: bool) => request.allow_outstanding = is_allowed;
        /// Whether to give each event of a large unmatched batch.
        fn itemize(is_itemized: bool) => request.itemize = is_itemized;
        /// How to read the statement.
        fn reading(reading: Reading) => request.reading = reading;
    }

    fn options(&self) -> Result<Options> {
        let Self { window, from, to, allow_outstanding, itemize, .. } = *self;
        if window > Self::WIDEST_WINDOW {
            return Err(Error::refused(format!(
                "the window is at most {} days",
                Self::WIDEST_WINDOW
            )));
        }
        let selectors = |flows: &[String]| -> Result<_> {
            flows.iter().map(|flow| flow.parse().map_err(Error::Refused)).collect()
        };
        Ok(Options {
            window: window.into(),
            from,
            to,
            opening: self.opening.map(parse::cents).transpose()?,
            closing: self.closing.map(parse::cents).transpose()?,
            only: selectors(&self.only)?,
            except: selectors(&self.except)?,
            allow_outstanding,
            itemize,
        })
    }

    /// Matches the two. It writes nothing.
    pub fn run(&self, ledger: &Ledger) -> Result<Reconciled> {
        let (history, options) = (&ledger.history, self.options()?);
        let fund = ledger.replay(self.known_at.as_deref())?;
        let (input, mut problems) = (ledger.input(&self.statement)?, Problems::default());
        let statement = read_statement(&input, &self.reading.options(&fund)?, &mut problems)?;
        let matching = || reconcile::reconcile(history, &fund, statement, options);
        let reconciliation = history.observer().during("Matching", matching)?;
        Ok(Reconciled {
            revision: Revision::of(&fund),
            warnings: problems.warnings,
            name: input.name,
            reconciliation,
        })
    }
}

impl Reconciled {
    /// Whether nothing is unexplained.
    pub fn is_clean(&self) -> bool {
        self.reconciliation.is_clean()
    }

    /// The stated closing balance less the proved one, if both balances are known.
    pub fn difference(&self) -> Option<Decimal> {
        self.reconciliation.difference().map(dollars)
    }

    /// The lines that match nothing in the books.
    pub fn statement_only(&self) -> impl Iterator<Item = StatementItem<'_>> {
        self.reconciliation.statement_only().map(|line| &line.stated).map(|line| StatementItem {
            line: line.line,
            date: line.date,
            amount: dollars(line.cents),
            reference: &line.reference,
            description: &line.description,
        })
    }

    /// What is recorded in the period, and not on the statement.
    pub fn books_only(&self) -> impl Iterator<Item = BookItem> {
        self.reconciliation.unmatched.iter().map(|entry| BookItem {
            id: entry.id,
            date: entry.date,
            count: entry.tally.count,
            amount: dollars(entry.tally.cents),
            is_outstanding: self.reconciliation.is_outstanding(entry),
        })
    }
}
