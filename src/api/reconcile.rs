//! Matching a bank's statement against the books.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rust_decimal::Decimal;

use super::builder::{known_at_setter, setters};
use super::recorded::commit_info;
use super::{Ledger, Reading, Reconciled, Recorded, Revision, parse};
use crate::calendar::Date;
use crate::error::{Error, Problem, Problems, Result};
use crate::event::{keyword, slug};
use crate::history::History;
use crate::import::{Input, ReadOptions, Statement, read_statements};
use crate::reconcile::{self, Decisions, Options};
use crate::record;
use crate::replay::Fund;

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
    pub(crate) account: Option<String>,
    pub(crate) bank_account: Option<String>,
    pub(crate) matches: Option<PathBuf>,
    pub(crate) author: Option<String>,
    pub(crate) message: Option<String>,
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
            account: None,
            bank_account: None,
            matches: None,
            author: None,
            message: None,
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
        /// Only the events that name this account, and transfers into and out of it.
        fn account(name: impl Into<String>) => request.account = Some(name.into());
        /// Which of the file's accounts to read, by the bank's number for it or the end of that.
        fn bank_account(number: impl Into<String>) => request.bank_account = Some(number.into());
        /// A table of lines and events to match, exclude or carry by hand, each with a reason.
        fn matches(file: impl AsRef<Path>) => request.matches = Some(file.as_ref().into());
        /// Who is recording this. The default is `VESTED_AUTHOR`, or else the login name.
        fn author(name: impl Into<String>) => request.author = Some(name.into());
        /// A note for the log, if it is recorded.
        fn message(text: impl Into<String>) => request.message = Some(text.into());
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
        /// Whether to accept uncleared checks, and other events recorded near the period's end.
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
        if self.account.as_deref().is_some_and(|name| slug(name).is_empty()) {
            return Err(Error::refused(
                "the account has no name; give the one that its events bear",
            ));
        }
        let selectors = |flows: &[String]| -> Result<_> {
            flows.iter().map(|flow| flow.parse().map_err(Error::Refused)).collect()
        };
        Ok(Options {
            window: window.into(),
            account: self.account.as_deref().unwrap_or_default().trim().into(),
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

    fn read(&self, ledger: &Ledger, fund: &Fund) -> Result<Files> {
        let (input, mut problems) = (ledger.input(&self.statement)?, Problems::default());
        let (reading, mapping) = self.reading.for_statements(ledger, fund)?;
        let statements = read_statements(&input, &reading, mapping.as_ref(), &mut problems)?;
        let statement = self.choose(statements, &input.name)?;
        let (mut inputs, mut decisions) = (vec![input], None);
        if let Some(file) = &self.matches {
            let input = ledger.input(file)?;
            decisions = Some(Decisions::read(&input, &ReadOptions::default(), &mut problems)?);
            inputs.push(input);
        }
        Ok(Files { inputs, statement, decisions, warnings: problems.warnings })
    }

    /// One account's statements, as one. An account may be named by the end of its number.
    fn choose(&self, mut statements: Vec<Statement>, file: &str) -> Result<Statement> {
        let name = |statement: &Statement| statement.account.clone().unwrap_or_default();
        let known = BTreeSet::from_iter(statements.iter().map(name));
        if let Some(wanted) = self.bank_account.as_deref().map(keyword) {
            let is_whole = known.iter().any(|known| keyword(known) == wanted);
            statements.retain(|statement| match keyword(&name(statement)) {
                own if is_whole => own == wanted,
                own => own.ends_with(&wanted),
            });
        }
        <[_; 1]>::try_from(Statement::join(statements, file)?).map(|[one]| one).map_err(|_| {
            let message = match Vec::from_iter(known).join(", ") {
                none if none.is_empty() => {
                    "does not say which account it is of; leave out --bank-account".into()
                }
                known => {
                    format!("is of these bank accounts: {known}; choose one with --bank-account")
                }
            };
            Problem::in_file(file, message).into()
        })
    }

    /// Matches the two, from where the account's last recorded statement left off. It writes nothing.
    pub fn run(&self, ledger: &Ledger) -> Result<Reconciled> {
        let (options, fund) = (self.options()?, ledger.replay(self.known_at.as_deref())?);
        self.read(ledger, &fund)?.reconcile(&ledger.history, &fund, &options)
    }

    /// Matches the two and, if nothing is unexplained, commits the statement and its matches.
    ///
    /// ```
    /// # fn main() -> vested::Result<()> {
    /// # let folder = tempfile::tempdir()?;
    /// # let mut ledger = vested::Ledger::create(folder.path().join("fund.ledger"))?;
    /// # let [books, july] = ["books.csv", "july.csv"].map(|name| folder.path().join(name));
    /// # std::fs::write(&books, "date,event,amount,ref\n2024-07-10,refund,800,1001\n")?;
    /// # std::fs::write(&july, "date,amount,ref,balance\n2024-07-15,-800,1001,4200\n")?;
    /// # ledger.append(["fixtures/sprs/plan.toml".into(), books], "")?;
    /// use vested::api::{ReconcileRequest, ReconciliationsRequest};
    ///
    /// let reconciled = ReconcileRequest::new(&july).record(&mut ledger)?;
    /// assert_eq!(reconciled.recorded.and_then(|recorded| recorded.commit), Some(2));
    /// assert_eq!(ReconciliationsRequest::new().run(&ledger)?[0].closing, Some(4200.into()));
    /// # Ok(())
    /// # }
    /// ```
    pub fn record(&self, ledger: &mut Ledger) -> Result<Reconciled> {
        if self.known_at.is_some() {
            return Err(Error::refused(
                "a reconciliation is recorded against the books as they are now; leave out --known-at",
            ));
        }
        let (options, files) = (self.options()?, self.read(ledger, &ledger.replay(None)?)?);
        let message =
            self.message.clone().unwrap_or_else(|| format!("Reconcile {}", files.inputs[0].name));
        let (info, mut last) = (commit_info(&self.author, &message, false), None);
        let outcome = record::commit(&mut ledger.history, &info, |history, fund, _| {
            last.insert(files.reconcile(history, fund, &options)?)
                .reconciliation
                .stage(&files.inputs)
        })?;
        let reconciled = last.ok_or_else(|| Error::refused("the statement was not matched"))?;
        Ok(Reconciled { recorded: Some(Recorded::of(outcome, ledger, &info)), ..reconciled })
    }
}

/// What a request's files say.
struct Files {
    /// The statement's first.
    inputs: Vec<Input>,
    statement: Statement,
    decisions: Option<Decisions>,
    warnings: Vec<Problem>,
}

impl Files {
    fn reconcile(&self, history: &History, fund: &Fund, options: &Options) -> Result<Reconciled> {
        let matching = || {
            reconcile::reconcile(history, fund, &self.statement, options, self.decisions.as_ref())
        };
        Ok(Reconciled {
            reconciliation: history.observer().during("Matching", matching)?,
            revision: Revision::of(fund),
            warnings: self.warnings.clone(),
            recorded: None,
            name: self.inputs[0].name.clone(),
            signature: None,
        })
    }
}
