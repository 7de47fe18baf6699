//! The books in double entry: each bank account, and each category of income and of expense.

use std::collections::BTreeMap;

use foldhash::HashMap;
use rust_decimal::Decimal;

use super::position::{Changes, brought_forward};
use crate::calendar::Date;
use crate::error::Result;
use crate::event::{Entry, Kind, Nature, slug};
use crate::history::History;
use crate::money::dollars;
use crate::replay::Fund;

const FUND: &str = "assets:fund";
const NET_POSITION: &str = "equity:net_position";
pub(crate) const BROUGHT_FORWARD: &str = "equity:brought_forward";

fn under(parent: &str, name: &str) -> String {
    format!("{parent}:{}", slug(name).replace('.', ":")).trim_end_matches(':').into()
}

/// Where the money of a bank account is kept, or the money that names none.
pub(crate) fn asset_account(name: &str) -> String {
    under(FUND, name)
}

/// The other side of a flow.
pub(crate) fn flow_account(kind: Kind, category: &str) -> String {
    let side = if kind.nature() == Nature::Inflow { "income" } else { "expenses" };
    under(&format!("{side}:{kind}"), category)
}

/// A balance is positive if it is a debit.
#[derive(Clone, Copy, Default)]
pub(crate) struct Balance {
    pub opening: Decimal,
    pub debits: Decimal,
    pub credits: Decimal,
}

impl Balance {
    pub fn closing(&self) -> Decimal {
        self.opening + self.debits - self.credits
    }

    fn post(&mut self, amount: Decimal) {
        *if amount.is_sign_positive() { &mut self.debits } else { &mut self.credits } +=
            amount.abs();
    }
}

/// By name.
pub(crate) struct TrialBalance(pub BTreeMap<String, Balance>);

/// One bank account's sums, in cents.
#[derive(Clone, Copy, Default)]
struct Cash {
    opening: i128,
    debits: i128,
    credits: i128,
    /// Rolled from the last market value that is brought forward.
    closing: i128,
}

/// What an entry adds to each account that it names.
fn legs<'a>(entry: &Entry<'a>) -> [Option<(&'a str, i128)>; 2] {
    let cents = i128::from(entry.cents);
    match entry.kind.nature() {
        Nature::Inflow => [Some((entry.account, cents)), None],
        Nature::Outflow => [Some((entry.account, -cents)), None],
        Nature::Internal => [Some((entry.account, -cents)), Some((entry.to_account, cents))],
        _ if entry.kind == Kind::BroughtForward && slug(entry.category) == "market_value" => {
            [Some((entry.account, cents)), None]
        }
        _ => [None, None],
    }
}

/// Read from the events, since the indexes do not know accounts.
fn cash(history: &History, fund: &Fund, from: Date, to: Date) -> Result<HashMap<String, Cash>> {
    let [opened, restated] =
        [from.plus_days(-1), to].map(|by| brought_forward(fund, by).map_or(Date::MIN, |it| it.0));
    let mut blocks: Vec<_> = history.blocks(fund.commit).collect();
    blocks.retain(|block| {
        block.info.span().is_some_and(|span| span.touches(opened, to.plus_days(1)))
    });
    let (calendar, mut accounts) = (fund.calendar(), HashMap::<String, Cash>::default());
    history.each_entry(&blocks, |_, _, entry, _| {
        let (date, is_value) =
            (calendar.effective(entry.kind, entry.date), entry.kind == Kind::BroughtForward);
        let counts =
            |since, through| if is_value { date == since } else { since < date && date <= through };
        for (name, cents) in legs(entry).into_iter().flatten() {
            let cash = match accounts.get_mut(name) {
                Some(cash) => cash,
                None => accounts.entry(name.into()).or_default(),
            };
            cash.opening += if counts(opened, from.plus_days(-1)) { cents } else { 0 };
            cash.closing += if counts(restated, to) { cents } else { 0 };
            if !is_value && (from..=to).contains(&date) {
                // A reversal comes off the side that its original went on.
                let is_debit = (cents > 0) == (entry.cents > 0);
                *if is_debit { &mut cash.debits } else { &mut cash.credits } +=
                    i128::from(entry.cents);
            }
        }
    })?;
    Ok(accounts)
}

impl TrialBalance {
    /// The assets come from the events and the rest from the indexes, so its balancing proves them alike.
    pub fn of(history: &History, fund: &Fund, changes: &Changes) -> Result<Self> {
        let mut accounts = BTreeMap::<String, Balance>::new();
        let mut closing = BTreeMap::<String, Decimal>::new();
        for (name, cash) in cash(history, fund, changes.from, changes.to)? {
            let balance = accounts.entry(asset_account(&name)).or_default();
            balance.opening += dollars(cash.opening);
            balance.debits += dollars(cash.debits);
            balance.credits += dollars(cash.credits);
            *closing.entry(asset_account(&name)).or_default() += dollars(cash.closing);
        }
        for (balance, restated) in accounts.values_mut().zip(closing.into_values()) {
            balance.post(restated - balance.closing());
        }
        accounts.entry(NET_POSITION.into()).or_default().opening = -changes.opening;
        accounts.entry(BROUGHT_FORWARD.into()).or_default().post(-changes.not_itemized);
        for kind in Kind::flows() {
            for posted in fund.totals(kind, changes.from, changes.to) {
                let balance =
                    accounts.entry(flow_account(kind, &posted.total.key.category)).or_default();
                let side = if kind.nature() == Nature::Inflow {
                    &mut balance.credits
                } else {
                    &mut balance.debits
                };
                *side += dollars(posted.total.cents);
            }
        }
        accounts
            .retain(|_, it| [it.opening, it.debits, it.credits].iter().any(|sum| !sum.is_zero()));
        Ok(Self(accounts))
    }

    pub fn total(&self) -> Balance {
        self.0.values().fold(Balance::default(), |sum, it| Balance {
            opening: sum.opening + it.opening,
            debits: sum.debits + it.debits,
            credits: sum.credits + it.credits,
        })
    }
}
