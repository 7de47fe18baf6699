//! The monthly pack as tables.

use rust_decimal::Decimal;

use super::parties;
use crate::api::MonthlyPack;
use crate::event::Nature;
use crate::render::{Datum, Report, Table};
use crate::review::{Balance, Changes, TrialBalance};

pub(crate) fn report(pack: &MonthlyPack) -> Report {
    let Changes { from, to, .. } = pack.whole;
    let mut facts = vec![
        ("plan", pack.fund_name.as_str().into()),
        ("from", from.to_string().into()),
        ("to", to.to_string().into()),
        ("notes", pack.notes.clone().into()),
    ];
    facts.extend(pack.revision.facts());
    let opening = vec![
        pack.fund_name.clone(),
        format!(
            "{} to {}, as known at commit {}, head {}.",
            from.long(),
            to.long(),
            pack.revision.commit,
            pack.revision.head
        ),
    ];
    let mut closing = vec!["Net position is market value without the appropriation receivable. Credit balances are in parentheses.".into()];
    closing.extend(pack.notes.iter().cloned());
    let tables =
        vec![changes(pack), trial_balance(&pack.trial_balance), parties::dues(&pack.employers)];
    Report { facts, opening, closing, tables }
}

fn changes(pack: &MonthlyPack) -> Table {
    let months = pack.months.iter().map(|it| format!("{}-{:02}", it.from.year(), it.from.month()));
    let mut table = Table::new("changes", "Changes in net position", &["item"]);
    table.columns.extend(months.chain(["total".into()]));
    let mut line = |label: &str, is_always_shown: bool, amount: &dyn Fn(&Changes) -> Decimal| {
        let amounts = || pack.months.iter().chain([&pack.whole]).map(amount);
        if is_always_shown || amounts().any(|amount| !amount.is_zero()) {
            table.rows.push(
                [Datum::text(label)].into_iter().chain(amounts().map(Datum::money)).collect(),
            );
        }
    };
    line("Opening net position", true, &|it| it.opening);
    for nature in [Nature::Inflow, Nature::Outflow] {
        for (at, (kind, _)) in
            pack.whole.flows.iter().enumerate().filter(|(_, it)| it.0.nature() == nature)
        {
            line(kind.label(), false, &|it| it.flows[at].1);
        }
        match nature {
            Nature::Inflow => line("Total additions", true, &|it| it.additions),
            _ => line("Total deductions", true, &|it| it.deductions),
        }
    }
    line("Net increase (decrease)", true, &|it| it.net_increase);
    line("Brought forward, not itemized", false, &|it| it.not_itemized);
    line("Closing net position", true, &|it| it.closing);
    table
}

fn trial_balance(accounts: &TrialBalance) -> Table {
    let row = |name: &str, it: &Balance| {
        let amounts = [it.opening, it.debits, it.credits, it.closing()].map(Datum::money);
        [Datum::text(name)].into_iter().chain(amounts).collect()
    };
    Table::new(
        "trial_balance",
        "Trial balance",
        &["account", "opening", "debits", "credits", "closing"],
    )
    .with(accounts.0.iter().map(|(name, balance)| row(name, balance)))
    .with([row("Total", &accounts.total())])
}
