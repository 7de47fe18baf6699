//! The events under an input of a valuation: each one where they are few, and totals where many.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry as Slot;

use rust_decimal::Decimal;

use crate::calendar::Date;
use crate::error::Result;
use crate::event::{Batch, EventId, Selection, TotalKey};
use crate::history::{BlockAt, History};
use crate::money::dollars;
use crate::replay::{Fund, PostedTotal};

/// More of one file's events than this are given as their total.
const MOST_LISTED: u64 = 12;
/// Files past this many are given as one total.
const MOST_FILES: usize = 30;
/// Once this many events have been unpacked in search of a few, the rest are given as totals.
const MOST_READ: usize = 500_000;

/// One event, or the total of several.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct EventSource {
    /// The id of a single event.
    pub id: Option<EventId>,
    /// How many events.
    pub count: u64,
    /// Their sum, if they are money.
    pub amount: Option<Decimal>,
    /// `None` for a total over many commits, and for what a what-if lays over the ledger.
    pub commit: Option<u64>,
    /// The file that they were read from; empty if there is none.
    pub file: String,
    /// The rows of the first and the last; 0 if there is none.
    pub rows: (u32, u32),
    /// The earliest and the latest of their dates.
    pub dates: Option<(Date, Date)>,
    pub(crate) member: String,
    pub(crate) reference: String,
    pub(crate) memo: String,
    /// Its part in a correction or a what-if.
    pub(crate) remark: String,
}

pub(super) struct Evidence<'a> {
    history: &'a History,
    fund: &'a Fund,
    /// By commit and position.
    unpacked: BTreeMap<(u64, usize), Batch>,
    read: usize,
}

fn events_in(totals: &[&PostedTotal]) -> u64 {
    totals.iter().map(|posted| posted.total.count.unsigned_abs()).sum()
}

fn dates_of(totals: &[&PostedTotal]) -> (Date, Date) {
    let dates = totals.iter().map(|posted| posted.total.key.date);
    dates.fold((Date::MAX, Date::MIN), |(first, last), date| (first.min(date), last.max(date)))
}

pub(super) const WHAT_IF: &str = "what-if, not recorded";

fn total_of(totals: &[&PostedTotal]) -> EventSource {
    let amount = Some(dollars(totals.iter().map(|posted| posted.total.cents).sum::<i128>()));
    EventSource {
        count: events_in(totals),
        amount,
        dates: Some(dates_of(totals)),
        ..EventSource::default()
    }
}

impl<'a> Evidence<'a> {
    pub fn new(history: &'a History, fund: &'a Fund) -> Self {
        Self { history, fund, unpacked: BTreeMap::new(), read: 0 }
    }

    /// In the order recorded. They add up to the selection.
    pub fn under(&mut self, selection: &Selection) -> Result<Vec<EventSource>> {
        let mut files: BTreeMap<_, Vec<&PostedTotal>> = BTreeMap::new();
        for posted in self.fund.select(selection) {
            files
                .entry((posted.commit, !posted.is_reversal(), posted.total.source))
                .or_default()
                .push(posted);
        }
        let (mut files, mut sources) = (files.into_values(), Vec::new());
        for totals in files.by_ref().take(MOST_FILES) {
            let is_listed =
                totals[0].commit <= self.fund.commit && events_in(&totals) <= MOST_LISTED;
            match if is_listed { self.locate(&totals)? } else { None } {
                Some(places) => {
                    sources.extend(places.iter().map(|(block, at)| self.event(block, *at)))
                }
                None => sources.push(self.file_total(&totals)),
            }
        }
        let rest: Vec<&PostedTotal> = files.flatten().collect();
        if !rest.is_empty() {
            sources.push(EventSource { remark: "in later files".into(), ..total_of(&rest) });
        }
        Ok(sources)
    }

    /// The basis change that set an assumption.
    pub fn basis(&self, id: EventId) -> Option<EventSource> {
        let basis = self.fund.bases().into_iter().find(|basis| basis.id == id)?;
        let is_recorded = id.commit <= self.fund.commit;
        Some(EventSource {
            id: is_recorded.then_some(id),
            count: 1,
            commit: is_recorded.then_some(id.commit),
            file: self.fund.source_name(id.commit, basis.source).into(),
            rows: (basis.row, basis.row),
            dates: Some((basis.value.effective, basis.value.effective)),
            remark: if is_recorded { "" } else { WHAT_IF }.into(),
            ..EventSource::default()
        })
    }

    fn event(&self, block: &BlockAt<'_>, position: usize) -> EventSource {
        let batch = &self.unpacked[&(block.commit, block.position)];
        let (id, entry) = (block.event_id(position), batch.get(position));
        let remark = match batch.reverses(position) {
            Some(original) => format!("reverses {original}"),
            None if self.fund.is_reversed(id) => "reversed".into(),
            None => String::new(),
        };
        EventSource {
            id: Some(id),
            count: 1,
            amount: Some(dollars(entry.cents)),
            commit: Some(id.commit),
            file: self.history.source_name(block).into(),
            rows: (entry.row, entry.row),
            dates: Some((entry.date, entry.date)),
            member: entry.member.into(),
            reference: entry.reference.into(),
            memo: entry.memo.into(),
            remark,
        }
    }

    /// `totals` are of one commit and source.
    fn file_total(&self, totals: &[&PostedTotal]) -> EventSource {
        let PostedTotal { commit, total, .. } = totals[0];
        let rows = totals.iter().map(|posted| posted.total.rows);
        let remark = match () {
            () if *commit > self.fund.commit => WHAT_IF,
            () if totals[0].is_reversal() => "reversals",
            () if self.fund.reversed_commits.contains(commit) => "reversed",
            () => "",
        };
        EventSource {
            commit: Some(*commit).filter(|commit| *commit <= self.fund.commit),
            file: self.fund.source_name(*commit, total.source).into(),
            rows: rows.fold(total.rows, |all, rows| (all.0.min(rows.0), all.1.max(rows.1))),
            remark: remark.into(),
            ..total_of(totals)
        }
    }

    /// Where the totals' events are, unless finding them would mean reading too much.
    fn locate(&mut self, totals: &[&PostedTotal]) -> Result<Option<Vec<(BlockAt<'a>, usize)>>> {
        let mut places = Vec::new();
        for &posted in totals {
            let TotalKey { kind, date, fiscal_year, category } = &posted.total.key;
            let may_hold = |block: &BlockAt<'_>| {
                block.info.source == posted.total.source
                    && block.info.span().is_some_and(|span| {
                        span.is_reversal == posted.is_reversal()
                            && span.kinds & kind.bit() != 0
                            && span.touches(*date, *date)
                    })
            };
            let wanted = places.len() + posted.total.count.unsigned_abs() as usize;
            let blocks = BlockAt::all_of(posted.commit, self.history.index(posted.commit));
            for block in
                blocks.skip_while(|block| !block.holds(posted.first_event())).filter(may_hold)
            {
                let Some(batch) = self.batch(&block)? else { return Ok(None) };
                let first = posted.total.first_event.saturating_sub(block.offset + 1) as usize;
                let matching = (first..batch.len()).filter(|&position| {
                    let entry = batch.get(position);
                    (entry.kind, entry.date, entry.fiscal_year) == (*kind, *date, *fiscal_year)
                        && entry.category == category
                });
                places
                    .extend(matching.take(wanted - places.len()).map(|position| (block, position)));
                if places.len() == wanted {
                    break;
                }
            }
        }
        places.sort_by_key(|(block, position)| block.event_id(*position));
        Ok(Some(places))
    }

    fn batch(&mut self, block: &BlockAt<'_>) -> Result<Option<&Batch>> {
        Ok(match self.unpacked.entry((block.commit, block.position)) {
            Slot::Occupied(known) => Some(known.into_mut()),
            Slot::Vacant(_) if self.read >= MOST_READ => None,
            Slot::Vacant(slot) => {
                self.read += block.info.events as usize;
                Some(slot.insert(self.history.batch(block)?))
            }
        })
    }
}
