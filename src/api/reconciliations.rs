//! The reconciliations that a ledger has recorded.

use rust_decimal::Decimal;

use super::builder::{known_at_setter, setters};
use super::reconciled::Signature;
use super::{Ledger, Reconciled, Revision};
use crate::calendar::{Date, Time};
use crate::error::{Error, Result};
use crate::event::slug;
use crate::money::dollars;
use crate::reconcile::Reconciliation;

/// Lists recorded reconciliations, or gives one again. [`super::ReconcileRequest::record`] has an example.
#[derive(Clone, Debug, Default)]
pub struct ReconciliationsRequest {
    pub(crate) account: Option<String>,
    pub(crate) itemize: bool,
    pub(crate) known_at: Option<String>,
}

/// A recorded reconciliation, in brief.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ListedReconciliation {
    /// The commit that holds it.
    pub commit: u64,
    /// Empty if it is of all the fund's flows.
    pub account: String,
    /// The period's first day.
    pub from: Date,
    /// The period's last day.
    pub to: Date,
    /// The bank's opening balance.
    pub opening: Option<Decimal>,
    /// The bank's closing balance.
    pub closing: Option<Decimal>,
    /// The closing balance by the books.
    pub books: Option<Decimal>,
    /// How many events it carries forward.
    pub outstanding: u64,
    /// The statement's file.
    pub statement: String,
    /// Who recorded it.
    pub author: String,
    /// Whether a later commit undoes it.
    pub is_reversed: bool,
}

impl ReconciliationsRequest {
    /// Of every account.
    pub fn new() -> Self {
        Self::default()
    }

    known_at_setter!();

    setters! { request;
        /// Lists only this account's.
        fn account(name: impl Into<String>) => request.account = Some(name.into());
        /// Whether to give each event of a large outstanding batch.
        fn itemize(is_itemized: bool) => request.itemize = is_itemized;
    }

    /// In the order recorded, with those that are reversed.
    pub fn run(&self, ledger: &Ledger) -> Result<Vec<ListedReconciliation>> {
        let (history, fund) = (&ledger.history, ledger.replay(self.known_at.as_deref())?);
        let all = (0..=fund.commit).filter_map(|commit| history.reconciliation_at(commit));
        let is_wanted = |name| self.account.as_deref().is_none_or(|it| slug(it) == slug(name));
        all.filter(|found| is_wanted(&found.span.account))
            .map(|found| {
                let summary = history.bank_summary(found.commit)?;
                Ok(ListedReconciliation {
                    commit: found.commit,
                    account: found.span.account.clone(),
                    from: found.span.period.0,
                    to: found.span.period.1,
                    opening: summary.opening.map(dollars),
                    closing: summary.closing.map(dollars),
                    books: summary.proof.books_closing().map(dollars),
                    outstanding: summary.open.iter().map(|(_, ids)| ids.len()).sum(),
                    statement: fund.source_name(found.commit, Some(0)).into(),
                    author: history.commit(found.commit).content().author.clone(),
                    is_reversed: fund.is_reversed(found.id()),
                })
            })
            .collect()
    }

    /// The one that a commit holds, named by its number or the start of its hash, as it was recorded.
    pub fn show(&self, ledger: &Ledger, commit: impl ToString) -> Result<Reconciled> {
        let (history, fund) = (&ledger.history, ledger.replay(self.known_at.as_deref())?);
        let commit = history.resolve(Some(&commit.to_string()))?;
        if commit > fund.commit {
            return Err(Error::refused(format!(
                "commit {commit} was not known at commit {}",
                fund.commit
            )));
        }
        let (recorded, found) = (history.commit(commit), history.reconciliation_at(commit));
        let reconciliation = Reconciliation::recorded(history, commit, self.itemize)?;
        let (author, time) = (&recorded.content().author, Time(recorded.content().time));
        let is_reversed = found.is_some_and(|found| fund.is_reversed(found.id()));
        Ok(Reconciled {
            revision: Revision { commit, head: recorded.hash().to_string() },
            warnings: Vec::new(),
            recorded: None,
            name: fund.source_name(commit, Some(0)).into(),
            signature: Some(Signature { author: author.clone(), time, is_reversed }),
            reconciliation,
        })
    }
}
