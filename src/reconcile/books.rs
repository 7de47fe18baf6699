//! The recorded cash flows that a statement may show.

use std::hash::BuildHasher;
use std::ops::RangeInclusive;

use foldhash::HashMap;

use super::matching::{Flow, Movement};
use super::options::{Options, REFERENCE_REACH_DAYS, Selector};
use super::tally::Tally;
use crate::calendar::Date;
use crate::error::Result;
use crate::event::{Entry, EventId, Kind, Nature};
use crate::history::{Event, Filter, Found, History};
use crate::import::StatementLine;
use crate::money::Cents;
use crate::replay::Fund;

/// More unmatched entries than this under one date, event and category are listed as one.
const LARGEST_LISTED_BATCH: u64 = 100;

/// Enough of an entry to point to it.
#[derive(Clone, Copy)]
pub(crate) struct Known {
    pub id: EventId,
    pub date: Date,
    pub cents: Cents,
}

/// An entry, or a large batch of them from `id` on, that the statement does not show.
pub(crate) struct Unmatched {
    pub id: EventId,
    pub date: Date,
    pub kind: Kind,
    pub tally: Tally,
    pub category: String,
    /// Member, reference and memo.
    pub texts: [String; 3],
}

pub(super) struct Books {
    /// In the order recorded.
    pub flows: Vec<Flow>,
    ids: Vec<EventId>,
    /// The period, and the window on either side.
    pub near: RangeInclusive<Date>,
    period: RangeInclusive<Date>,
    references: HashMap<String, u32>,
}

/// Visits the money events between two dates that are neither reversed nor reversals.
pub(super) fn standing(
    history: &History,
    fund: &Fund,
    kinds: impl Iterator<Item = Kind>,
    dates: &RangeInclusive<Date>,
    mut visit: impl FnMut(&Found<'_>, &Entry<'_>),
) -> Result<()> {
    let events = kinds.map(|kind| kind.name().into()).collect();
    let filter =
        Filter { from: Some(*dates.start()), to: Some(*dates.end()), events, ..Filter::default() };
    history.scan(fund.commit, &filter, |found| {
        if let Event::Money { entry, reverses: None } = &found.event
            && !fund.is_reversed(found.id)
        {
            visit(found, entry);
        }
        Ok(())
    })
}

/// Banks pad a cheque's number with zeros, and change its case and punctuation.
fn plain_reference(reference: &str, plain: &mut String) {
    let letters = reference.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase);
    plain.clear();
    plain.extend(letters.skip_while(|&c| c == '0'));
}

impl Books {
    pub fn read(
        history: &History,
        fund: &Fund,
        lines: &[StatementLine],
        period: &RangeInclusive<Date>,
        options: &Options,
    ) -> Result<Self> {
        let (mut references, mut plain) = (HashMap::default(), String::new());
        for (number, line) in (1..).zip(lines) {
            plain_reference(&line.reference, &mut plain);
            if !plain.is_empty() {
                references.entry(plain.clone()).or_insert(number);
            }
        }
        let around = |before: i32| {
            period.start().plus_days(-before)..=period.end().plus_days(options.window)
        };
        let near = around(options.window);
        let reach = if references.is_empty() {
            near.clone()
        } else {
            around(REFERENCE_REACH_DAYS.max(options.window))
        };
        let (mut flows, mut ids) = (Vec::new(), Vec::new());
        let hasher = foldhash::quality::FixedState::default();
        standing(history, fund, Kind::flows(), &reach, |found, entry| {
            plain_reference(entry.reference, &mut plain);
            let reference = references.get(&plain).copied().unwrap_or(0);
            let is_any =
                |selectors: &[Selector]| selectors.iter().any(|selector| selector.takes(entry));
            if entry.cents == 0
                || (reference == 0 && !near.contains(&entry.date))
                || !(options.only.is_empty() || is_any(&options.only))
                || is_any(&options.except)
            {
                return;
            }
            let cents =
                if entry.kind.nature() == Nature::Inflow { entry.cents } else { -entry.cents };
            ids.push(found.id);
            flows.push(Flow {
                movement: Movement { date: entry.date, cents, reference },
                kind: entry.kind,
                category: hasher.hash_one(entry.category),
                memo: hasher.hash_one(entry.memo),
                file: hasher.hash_one((found.id.commit, found.source)),
                own_reference: hasher.hash_one(&plain),
            });
        })?;
        Ok(Self { flows, ids, near, period: period.clone(), references })
    }

    /// The number that stands for one of the statement's references; 0 for none.
    pub fn reference(&self, reference: &str) -> u32 {
        let mut plain = String::new();
        plain_reference(reference, &mut plain);
        self.references.get(&plain).copied().unwrap_or(0)
    }

    pub fn known(&self, position: usize) -> Known {
        let Movement { date, cents, .. } = self.flows[position].movement;
        Known { id: self.ids[position], date, cents }
    }

    /// Reads the flows at `positions` again for their texts, which are not kept for the many that match.
    pub fn describe(
        &self,
        history: &History,
        fund: &Fund,
        positions: &[usize],
        itemize: bool,
    ) -> Result<Vec<Unmatched>> {
        let heading = |at: usize| {
            (self.flows[at].movement.date, self.flows[at].kind, self.flows[at].category)
        };
        let mut batches = HashMap::<_, Tally>::default();
        for &at in positions {
            batches.entry(heading(at)).or_default().add(self.flows[at].movement.cents);
        }
        let (mut wanted, mut listed) = (positions.iter().peekable(), Vec::new());
        if positions.is_empty() {
            return Ok(listed);
        }
        standing(history, fund, Kind::flows(), &self.period, |found, entry| {
            let Some(&at) = wanted.next_if(|&&at| self.ids[at] == found.id) else { return };
            let Some(&batch) = batches.get(&heading(at)) else { return };
            let (tally, texts) = if batch.count > LARGEST_LISTED_BATCH && !itemize {
                batches.remove(&heading(at));
                (batch, Default::default())
            } else {
                let tally = Tally { count: 1, cents: self.flows[at].movement.cents.into() };
                (tally, [entry.member, entry.reference, entry.memo].map(String::from))
            };
            let Entry { date, kind, category, .. } = *entry;
            listed.push(Unmatched {
                id: found.id,
                date,
                kind,
                tally,
                category: category.into(),
                texts,
            });
        })?;
        listed.sort_by_key(|entry| (entry.date, entry.id));
        Ok(listed)
    }
}
