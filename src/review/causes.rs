//! The commits between two points of a history, and their events.

use std::collections::BTreeMap;

use super::ListedEvent;
use crate::calendar::Date;
use crate::error::Result;
use crate::event::{Content, Kind, Record};
use crate::history::{Event, Filter, History};
use crate::replay::Fund;

/// A commit with more events than this is given by its totals, and so is any past `MOST_IN_ALL`.
const MOST_IN_A_COMMIT: u64 = 40;
const MOST_IN_ALL: usize = 200;

#[derive(Default)]
pub(crate) struct Causes {
    pub events: Vec<ListedEvent>,
    pub totals: Vec<UnlistedEvents>,
    /// Whether any does more than close or reopen a year.
    pub any: bool,
}

/// One file's events of one kind, where they are too many to list.
pub(crate) struct UnlistedEvents {
    pub commit: u64,
    pub file: Option<String>,
    /// `None` for the census.
    pub kind: Option<Kind>,
    pub count: u64,
    pub cents: i128,
    pub dates: (Date, Date),
}

impl Causes {
    /// Those after commit `from` that can reach `fund`'s valuation at `as_of`, or any of its valuations.
    pub fn since(from: u64, history: &History, fund: &Fund, as_of: Option<Date>) -> Result<Self> {
        let (mut causes, calendar) = (Self::default(), fund.calendar());
        let last_day = as_of.map_or(Date::MAX, |date| calendar.close_of(date));
        for commit in from + 1..=fund.commit {
            let mut filter = Filter { commit: Some(commit), ..Filter::default() };
            if history.index(commit).events() > MOST_IN_A_COMMIT
                || causes.events.len() >= MOST_IN_ALL
            {
                filter.events = Record::NAMES.map(String::from).into();
                let totals = totals(history, fund, commit, last_day);
                causes.any |= !totals.is_empty();
                causes.totals.extend(totals);
            }
            history.scan(commit, &filter, |found| {
                let (date, is_lock) = match found.event {
                    Event::Money { entry, .. } => {
                        (Some(calendar.effective(entry.kind, entry.date)), false)
                    }
                    Event::Census(event, _) => (Some(calendar.close_of(event.date)), false),
                    Event::Bank(..) => return Ok(()),
                    Event::Record(Record::Close { .. } | Record::Reopen { .. }) => (None, true),
                    Event::Record(record) => {
                        (record.date(calendar).map(|date| calendar.close_of(date)), false)
                    }
                };
                if date.is_none_or(|date| date <= last_day) {
                    // A reversal has no date of its own: with a date to compare at, what it undid decides.
                    causes.any |= !is_lock && (date.is_some() || as_of.is_none());
                    causes.events.push(ListedEvent::of(fund, found));
                }
                Ok(())
            })?;
        }
        Ok(causes)
    }
}

/// From the commit's index alone, however many its events.
fn totals(history: &History, fund: &Fund, commit: u64, last_day: Date) -> Vec<UnlistedEvents> {
    let (index, calendar) = (history.index(commit), fund.calendar());
    let mut groups = BTreeMap::new();
    let mut add = |source: Option<u32>, kind, count: u64, cents: i128, dates: (Date, Date)| {
        let group = groups.entry((source, kind)).or_insert_with(|| {
            let file = source.map(|_| fund.source_name(commit, source).into());
            UnlistedEvents { commit, file, kind, count: 0, cents: 0, dates }
        });
        (group.count, group.cents) = (group.count + count, group.cents + cents);
        group.dates = (group.dates.0.min(dates.0), group.dates.1.max(dates.1));
    };
    for total in &index.totals {
        let (kind, date) = (total.key.kind, total.key.date);
        if calendar.effective(kind, date) <= last_day {
            add(total.source, Some(kind), total.count.unsigned_abs(), total.cents, (date, date));
        }
    }
    for block in &index.blocks {
        if let Content::Census(span) = &block.content
            && calendar.close_of(span.dates.0) <= last_day
        {
            add(block.source, None, block.events.into(), 0, span.dates);
        }
    }
    groups.into_values().collect()
}
