//! Which accounts a fund has, and whether one may be reconciled apart from the others.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use crate::calendar::Date;
use crate::error::{Error, Result, suggestion};
use crate::event::slug;
use crate::history::History;
use crate::replay::Fund;

/// Refuses a name that no event bears, which is most likely mistyped.
pub(super) fn require_known(history: &History, fund: &Fund, account: &str) -> Result<()> {
    let blocks: Vec<_> =
        history.blocks(fund.commit).filter(|it| it.info.span().is_some()).collect();
    let mut names = BTreeMap::<String, String>::new();
    history.each_entry(&blocks, |_, _, entry, _| {
        for name in [entry.account, entry.to_account] {
            if !name.is_empty() && !names.contains_key(name) {
                names.insert(name.into(), slug(name));
            }
        }
    })?;
    if names.values().any(|known| *known == slug(account)) {
        return Ok(());
    }
    let known = || names.keys().map(String::as_str);
    let remedy = match known().take(30).collect::<Vec<_>>().join(", ") {
        none if none.is_empty() => {
            "none names any. Leave out --account, or say with --only which flows are its own".into()
        }
        some => format!("the accounts are {some}"),
    };
    Err(Error::refused(format!(
        "no event names the account {account:?}{}; {remedy}",
        suggestion(account, known())
    )))
}

/// A flow is both its account's and the whole fund's, and must not clear as each.
pub(super) fn clash(
    history: &History,
    fund: &Fund,
    account: &str,
    period: &RangeInclusive<Date>,
) -> Option<String> {
    let other = history.reconciliations(fund).into_iter().rev().find(|other| {
        let (start, end) = other.span.period;
        // Once accounts are kept apart they stay so; before that the fund may have had only one.
        let clashes =
            if account.is_empty() { start <= *period.end() } else { *period.start() < end };
        other.span.account.is_empty() != account.is_empty() && clashes
    })?;
    Some(match account {
        "" => format!(
            "commit {} reconciles the account {:?} by itself; say with --account which one this statement is of",
            other.commit, other.span.account
        ),
        _ => format!(
            "commit {} reconciles all of the fund's flows through {}, as one account; leave out --account, or \
             reverse that commit",
            other.commit, other.span.period.1
        ),
    })
}
