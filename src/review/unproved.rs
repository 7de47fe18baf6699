//! Whether recorded reconciliations prove the cash of some days.

use std::collections::BTreeMap;

use super::parties::{Party, party_totals};
use crate::calendar::Date;
use crate::error::Result;
use crate::event::{Kind, slug};
use crate::history::{Filter, History};
use crate::replay::Fund;

/// A statement may end on the last working day before a weekend and a holiday.
const DAYS_WITHOUT_BANKING: i32 = 3;

/// A sentence for each account that has moved money from `from` to `to`, or was reconciled in that
/// time, and is not reconciled through `to`.
pub(crate) fn unproved_cash(
    history: &History,
    fund: &Fund,
    from: Date,
    to: Date,
) -> Result<Vec<String>> {
    let mut last = BTreeMap::new();
    for recorded in history.reconciliations(fund) {
        last.insert(slug(&recorded.span.account), recorded);
    }
    let events = Kind::flows().chain([Kind::Transfer]).map(|kind| kind.name().into()).collect();
    let filter = Filter { from: Some(from), to: Some(to), events, ..Filter::default() };
    let used =
        party_totals(history, fund, &filter, Party::Account)?.into_iter().map(|total| total.name);
    let mut accounts: BTreeMap<String, String> = used.map(|name| (slug(&name), name)).collect();
    let is_apart = last.keys().any(|account| !account.is_empty());
    if is_apart {
        // Beside named accounts, what names none is taken to be no cash, such as an unrealized gain.
        let active = last.iter().filter(|(_, recorded)| recorded.span.period.1 >= from);
        accounts.extend(active.map(|(key, recorded)| (key.clone(), recorded.span.account.clone())));
        accounts.remove("");
    } else if !accounts.is_empty() {
        accounts = BTreeMap::from([Default::default()]);
    }
    let mut sentences = Vec::new();
    for (key, name) in accounts {
        let reaching = [last.get(&key), last.get("")].into_iter().flatten();
        let fault = match reaching.max_by_key(|recorded| recorded.span.period.1) {
            None => "no statement is recorded".into(),
            Some(it) if to.days_since(it.span.period.1) > DAYS_WITHOUT_BANKING => {
                format!("the recorded statements end on {}", it.span.period.1)
            }
            Some(it) => match history.bank_summary(it.commit)? {
                summary if summary.closing.is_none() => {
                    "the last recorded statement has no balance".into()
                }
                summary if summary.since > to => {
                    format!("the recorded statements start on {}", summary.since)
                }
                _ if has_changed_since(history, fund, it.commit, &key, &filter)? => {
                    format!("flows have been recorded since commit {} reconciled it", it.commit)
                }
                _ => continue,
            },
        };
        let whose = if name.is_empty() { "cash".into() } else { format!("the cash in {name:?}") };
        sentences.push(format!(
            "{whose} is not proved through {to}: {fault}; see `vested reconcile --record`"
        ));
    }
    Ok(sentences)
}

/// Whether a later commit has a flow of the account among those that `filter` takes.
fn has_changed_since(
    history: &History,
    fund: &Fund,
    commit: u64,
    account: &str,
    filter: &Filter,
) -> Result<bool> {
    let (account, mut has_changed) = (Some(account.to_owned()).filter(|it| !it.is_empty()), false);
    for later in commit + 1..=fund.commit {
        let filter = Filter { commit: Some(later), account: account.clone(), ..filter.clone() };
        history.scan(later, &filter, |_| {
            has_changed = true;
            Ok(())
        })?;
    }
    Ok(has_changed)
}
