//! Any event in the one shape in which they are listed.

use rust_decimal::Decimal;

use crate::calendar::Date;
use crate::event::{BankEvent, BankSpan, EventId, IdSet, Record};
use crate::history::{Event, Found};
use crate::money::{self, dollars};
use crate::plan::setting;
use crate::replay::Fund;

/// An event of any type. A text that it does not have is empty.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ListedEvent {
    /// Its commit and its place there.
    pub id: EventId,
    /// A plan and a reversal have none.
    pub date: Option<Date>,
    /// Its type, such as `benefit_payment` or `basis`.
    pub event: &'static str,
    /// Positive in the event's own direction.
    pub amount: Option<Decimal>,
    /// Its category, or a member's status.
    pub category: String,
    /// As its file stated it.
    pub fiscal_year: Option<i32>,
    /// The member's id.
    pub member: String,
    /// Its ref.
    pub reference: String,
    /// The bank account that it went into or out of.
    pub account: String,
    /// The account that a transfer went into.
    pub to_account: String,
    /// The employer that it is of.
    pub employer: String,
    /// The file that it was read from.
    pub file: String,
    /// Its line there.
    pub row: Option<u32>,
    /// The event that it undoes.
    pub reverses: Option<EventId>,
    /// Whether a later event undoes it.
    pub is_reversed: bool,
    /// Its memo; for an event that is not money, its other details.
    pub memo: String,
}

impl ListedEvent {
    pub(crate) fn of(fund: &Fund, found: &Found<'_>) -> Self {
        let bare = |date, event| Self {
            id: found.id,
            date,
            event,
            amount: None,
            category: String::new(),
            fiscal_year: None,
            member: String::new(),
            reference: String::new(),
            account: String::new(),
            to_account: String::new(),
            employer: String::new(),
            file: found.source.into(),
            row: Some(found.row).filter(|row| *row > 0),
            reverses: None,
            is_reversed: fund.is_reversed(found.id),
            memo: String::new(),
        };
        let mut listed = match found.event {
            Event::Money { entry, reverses } => Self {
                amount: Some(dollars(entry.cents)),
                category: entry.category.into(),
                fiscal_year: entry.fiscal_year,
                member: entry.member.into(),
                reference: entry.reference.into(),
                account: entry.account.into(),
                to_account: entry.to_account.into(),
                employer: entry.employer.into(),
                reverses,
                memo: entry.memo.into(),
                ..bare(Some(entry.date), entry.kind.name())
            },
            Event::Census(event, labels) => {
                let columns =
                    event.member.columns(fund.calendar().close_of(event.date), labels).into_iter();
                let details =
                    columns.filter(|(name, _)| !["status", "annual_amount"].contains(name));
                let reason = (!event.reason.is_empty()).then(|| ("reason", event.reason.into()));
                let details = details.chain(reason).map(|(name, value)| format!("{name} {value}"));
                Self {
                    amount: event.member.stated_amount().map(dollars),
                    category: labels.status_name(&event.member).into(),
                    member: event.id.into(),
                    memo: details.collect::<Vec<_>>().join("; "),
                    ..bare(Some(event.date), event.action.name())
                }
            }
            Event::Bank(event, span) => {
                let line = if let BankEvent::Line(line) = event { Some(line) } else { None };
                Self {
                    amount: line.map(|line| dollars(line.cents)),
                    reference: line.map(|line| line.reference.clone()).unwrap_or_default(),
                    row: line
                        .filter(|it| it.origin.is_none())
                        .and_then(|it| it.line.try_into().ok()),
                    account: span.account.clone(),
                    // A reconciliation stands or falls whole.
                    is_reversed: fund.is_reversed(EventId { number: 1, ..found.id }),
                    memo: describe_bank(found.id, event, span),
                    ..bare(Some(event.date(span)), span.part.name())
                }
            }
            Event::Record(record) => {
                Self { memo: describe(record), ..bare(record.date(fund.calendar()), record.name()) }
            }
        };
        // When a correction's commit is reversed, its own reversals stand.
        listed.is_reversed &= listed.reverses.is_none()
            && !matches!(found.event, Event::Record(Record::Reversal { .. }));
        listed
    }
}

fn describe_bank(id: EventId, event: BankEvent<'_>, span: &BankSpan) -> String {
    match event {
        BankEvent::Summary(summary) => {
            let balances = [("opening", summary.opening), ("closing", summary.closing)];
            let balances = balances.into_iter().filter_map(|(end, cents)| {
                Some(format!("; {end} balance {}", money::amount(dollars(cents?))))
            });
            format!("{} to {}{}", span.period.0, span.period.1, balances.collect::<String>())
        }
        BankEvent::Line(line) => match line.origin {
            Some(origin) => format!("{origin} again: {}", line.description),
            None => line.description.clone(),
        },
        BankEvent::Match(found) => {
            let line = |&at: &u32| EventId { number: u64::from(at) + 2, ..id };
            let sides = [&found.lines.iter().map(line).collect(), &found.events];
            let sides = sides.into_iter().filter(|ids| !ids.is_empty()).map(IdSet::to_string);
            let dash = if found.reason.is_empty() { "" } else { " - " };
            let sides = sides.collect::<Vec<_>>().join(" with ");
            format!("{}: {sides}{dash}{}", found.how.name(), found.reason)
        }
    }
}

fn describe(record: &Record) -> String {
    match record {
        Record::Plan(plan) => format!("{}; the year ends {}", plan.name, plan.calendar),
        Record::Basis(change) => {
            let shown = |(key, json): &(String, String)| {
                format!(
                    "{key} = {}",
                    setting::brief(&serde_json::from_str(json).unwrap_or_default())
                )
            };
            change.settings.iter().map(shown).collect::<Vec<_>>().join("; ")
        }
        Record::Reversal { commit: Some(commit), reason, .. } => {
            format!("of commit {commit}: {reason}")
        }
        Record::Reversal { events, reason, .. } | Record::Accept { events, reason } => {
            format!(
                "of {}: {reason}",
                events.iter().map(EventId::to_string).collect::<Vec<_>>().join(", ")
            )
        }
        Record::Close { fiscal_year, figures } => {
            format!("fiscal {fiscal_year}, with {} figures", figures.len())
        }
        Record::Reopen { fiscal_year, reason } => format!("fiscal {fiscal_year}: {reason}"),
    }
}
