//! Tables that name persons.

use super::amount;
use crate::census::{Episode, Flag};
use crate::event::{Labels, Member};
use crate::render::{Datum, Table};
use crate::replay::Fund;

/// One member's history. Each line's details are what is new in it.
pub(crate) fn life_table(id: &str, episodes: &[Episode], labels: &Labels, fund: &Fund) -> Table {
    let columns = ["date", "change", "status", "annual_amount", "event", "source", "details"];
    let mut table = Table::new("history", format!("Member {id}"), &columns);
    for Episode { date, what, before, after, origin } in episodes {
        let columns = |member: &Option<Member>| {
            member.map(|member| member.columns(*date, labels)).unwrap_or_default()
        };
        let known = columns(before);
        let news = columns(after).into_iter().filter(|column| {
            !["status", "annual_amount"].contains(&column.0) && !known.contains(column)
        });
        let details: Vec<String> = news.map(|(name, value)| format!("{name} {value}")).collect();
        table.rows.push(vec![
            Datum::text(date),
            Datum::text(what),
            after.map(|member| Datum::text(labels.status_name(&member))).into(),
            after.map(|member| amount(member.annual_amount.into())).into(),
            Datum::text(origin.id),
            Datum::text(origin.place(fund)),
            Datum::Text(details.join("; ")),
        ]);
    }
    table
}

pub(crate) fn payments_table(flags: &[Flag]) -> Table {
    let columns = ["member", "flag", "first_date", "last_date", "payments", "amount", "message"];
    let row = |flag: &Flag| {
        let texts = [
            flag.member.clone(),
            flag.doubt.name().into(),
            flag.dates.0.to_string(),
            flag.dates.1.to_string(),
        ];
        let rest = [Datum::integer(flag.payments), amount(flag.cents), Datum::text(&flag.message)];
        texts.map(Datum::Text).into_iter().chain(rest).collect()
    };
    Table {
        rows: flags.iter().map(row).collect(),
        ..Table::new("payments", "Payments that the census does not bear out", &columns)
    }
}
