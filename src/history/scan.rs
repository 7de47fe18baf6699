//! Finding single events, reading only the blocks that may hold them.

use rayon::prelude::*;

use super::{BlockAt, History};
use crate::calendar::{Calendar, Date};
use crate::error::Result;
use crate::event::{
    Action, BankBlock, BankEvent, BankSpan, Batch, CensusBatch, CensusEvent, CensusSpan, Content,
    Entry, EntrySpan, EventId, Form, Kind, Labels, Record, SourcedRecord, StoredBatch, is_within,
    slug,
};

/// Blocks unpacked at once: enough to keep the cores busy, few enough to keep memory flat.
pub(super) const WINDOW: usize = 32;

/// Which events to find. Every condition that is set must hold.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Filter {
    pub from: Option<Date>,
    pub to: Option<Date>,
    /// Names of kinds or of other events, such as `basis`; empty for all.
    pub events: Vec<String>,
    /// A category's slug; the levels below it match too.
    pub category: Option<String>,
    /// Leaves out the levels below `category`; without one, every event that has a category.
    pub no_subcategories: bool,
    pub fiscal_year: Option<i32>,
    pub member: Option<String>,
    pub reference: Option<String>,
    /// Slugs. A transfer is in both of its accounts.
    pub account: Option<String>,
    pub employer: Option<String>,
    pub commit: Option<u64>,
    pub id: Option<EventId>,
    /// Only the events recorded after this one.
    pub after: Option<EventId>,
    /// Settles the fiscal year of events that state none.
    pub calendar: Calendar,
}

#[derive(Clone, Copy)]
pub(crate) enum Event<'a> {
    Money {
        entry: Entry<'a>,
        reverses: Option<EventId>,
    },
    Record(&'a Record),
    /// With the labels that its record is numbered by.
    Census(CensusEvent<'a>, &'a Labels),
    Bank(BankEvent<'a>, &'a BankSpan),
}

/// An event and where it came from.
#[derive(Clone, Copy)]
pub(crate) struct Found<'a> {
    pub id: EventId,
    pub source: &'a str,
    /// 0 if it came from no file.
    pub row: u32,
    pub event: Event<'a>,
}

enum Unpacked {
    Nothing,
    /// A batch and the positions in it that match.
    Entries(Box<Batch>, Vec<usize>),
    Records(Vec<SourcedRecord>),
    Census(Box<(CensusBatch, Labels)>),
    Bank(BankBlock),
}

impl Filter {
    fn dates(&self) -> (Date, Date) {
        (self.from.unwrap_or(Date::MIN), self.to.unwrap_or(Date::MAX))
    }

    fn takes_name(&self, name: &str) -> bool {
        self.events.is_empty() || self.events.iter().any(|wanted| wanted == name)
    }

    fn takes_date(&self, date: Date) -> bool {
        let (from, to) = self.dates();
        (from..=to).contains(&date)
    }

    fn takes_span(&self, span: &EntrySpan) -> bool {
        let inside = |wanted: &Option<String>, bounds: &Option<(String, String)>| {
            let holds =
                |wanted| bounds.as_ref().is_some_and(|(low, high)| (low..=high).contains(&wanted));
            wanted.as_ref().is_none_or(holds)
        };
        let (from, to) = self.dates();
        span.touches(from, to)
            && inside(&self.member, &span.members)
            && inside(&self.reference, &span.references)
            && Kind::ALL
                .iter()
                .any(|kind| span.kinds & kind.bit() != 0 && self.takes_name(kind.name()))
    }

    fn takes_census_span(&self, span: &CensusSpan) -> bool {
        let (from, to) = self.dates();
        span.dates.0 <= to
            && from <= span.dates.1
            && self.category.is_none()
            && self.reference.is_none()
            && !self.names_a_party()
            && self.member.as_deref().is_none_or(|id| span.may_hold(id))
            && Action::ALL.iter().any(|action| self.takes_name(action.name()))
    }

    fn takes_census(&self, event: &CensusEvent<'_>, form: Form) -> bool {
        let year = || {
            self.calendar.year_of(
                form.snapshot_date().map_or(event.date, |date| self.calendar.close_of(date)),
            )
        };
        self.member.as_deref().is_none_or(|id| id == event.id)
            && self.takes_date(event.date)
            && self.takes_name(event.action.name())
            && self.fiscal_year.is_none_or(|wanted| wanted == year())
    }

    fn names_a_party(&self) -> bool {
        self.account.is_some() || self.employer.is_some()
    }

    fn takes_bank_span(&self, span: &BankSpan) -> bool {
        self.takes_name(span.part.name())
            && self.account.as_ref().is_none_or(|account| *account == slug(&span.account))
            && self.employer.is_none()
            && self.category.is_none()
            && self.member.is_none()
            && self.fiscal_year.is_none()
    }

    fn takes_bank(&self, event: BankEvent<'_>, span: &BankSpan) -> bool {
        let has = |wanted: &str| matches!(event, BankEvent::Line(line) if line.reference == wanted);
        self.takes_date(event.date(span)) && self.reference.as_deref().is_none_or(has)
    }

    fn may_match(&self, block: &BlockAt<'_>) -> bool {
        self.commit.is_none_or(|commit| commit == block.commit)
            && self.id.is_none_or(|id| block.holds(id))
            && self.after.is_none_or(|id| block.holds(id) || block.event_id(0) > id)
            && match &block.info.content {
                Content::Entries(span) => self.takes_span(span),
                Content::Census(span) => self.takes_census_span(span),
                Content::Bank(span) => self.takes_bank_span(span),
                Content::Headcounts | Content::Notes => false,
                Content::Records => {
                    self.category.is_none()
                        && self.member.is_none()
                        && self.reference.is_none()
                        && self.fiscal_year.is_none()
                        && !self.names_a_party()
                }
            }
    }

    fn takes_entry(&self, entry: &Entry<'_>) -> bool {
        self.member.as_deref().is_none_or(|member| member == entry.member)
            && self.reference.as_deref().is_none_or(|reference| reference == entry.reference)
            && self.takes_date(entry.date)
            && self.takes_name(entry.kind.name())
            && self.employer.as_ref().is_none_or(|wanted| *wanted == slug(entry.employer))
            && self.account.as_ref().is_none_or(|wanted| {
                *wanted == slug(entry.account)
                    || (entry.kind == Kind::Transfer && *wanted == slug(entry.to_account))
            })
            && self.fiscal_year.is_none_or(|year| {
                year == self.calendar.year_for(entry.kind, entry.date, entry.fiscal_year)
            })
            && self.category.as_deref().is_none_or(|outer| is_within(&slug(entry.category), outer))
            && (!self.no_subcategories
                || slug(entry.category) == self.category.as_deref().unwrap_or(""))
    }

    fn takes_record(&self, record: &Record) -> bool {
        let undated = self.from.is_none() && self.to.is_none();
        self.takes_name(record.name())
            && record.date(self.calendar).map_or(undated, |date| self.takes_date(date))
    }
}

impl History {
    /// Visits, in the order recorded, the events of commits 0 to `through` that `filter` takes.
    pub fn scan(
        &self,
        through: u64,
        filter: &Filter,
        mut visit: impl FnMut(&Found<'_>) -> Result<()>,
    ) -> Result<()> {
        let blocks: Vec<BlockAt<'_>> =
            self.blocks(through).filter(|block| filter.may_match(block)).collect();
        // Few blocks hold any one member, and in a wider window each core has its own stored volume.
        let width = if filter.member.is_some() { 4 * WINDOW } else { WINDOW };
        for window in blocks.chunks(width) {
            let unpacked: Vec<Result<Unpacked>> =
                window.par_iter().map(|block| self.unpack(block, filter)).collect();
            for (block, unpacked) in window.iter().zip(unpacked) {
                let source = self.source_name(block);
                let mut emit = |position, row, event: Event<'_>| {
                    let id = block.event_id(position);
                    let wanted =
                        filter.id.is_none_or(|wanted| wanted == id) && Some(id) > filter.after;
                    if wanted { visit(&Found { id, source, row, event }) } else { Ok(()) }
                };
                match unpacked? {
                    Unpacked::Nothing => (),
                    Unpacked::Bank(read) => {
                        let span = read.span();
                        for (position, event) in read.events().into_iter().enumerate() {
                            if filter.takes_bank(event, &span) {
                                emit(position, 0, Event::Bank(event, &span))?;
                            }
                        }
                    }
                    Unpacked::Census(read) => {
                        let (batch, labels) = &*read;
                        for (position, event) in batch.iter().enumerate() {
                            if filter.takes_census(&event, batch.form) {
                                emit(position, event.row, Event::Census(event, labels))?;
                            }
                        }
                    }
                    Unpacked::Entries(batch, positions) => {
                        for position in positions {
                            let (entry, reverses) = (batch.get(position), batch.reverses(position));
                            emit(position, entry.row, Event::Money { entry, reverses })?;
                        }
                    }
                    Unpacked::Records(rows) => {
                        for (position, SourcedRecord { row, record }) in rows.iter().enumerate() {
                            if filter.takes_record(record) {
                                emit(position, *row, Event::Record(record))?;
                            }
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// Visits the money events of some blocks in order, each with the event that it reverses.
    pub fn each_entry(
        &self,
        blocks: &[BlockAt<'_>],
        mut visit: impl FnMut(&BlockAt<'_>, EventId, &Entry<'_>, Option<EventId>),
    ) -> Result<()> {
        for window in blocks.chunks(WINDOW) {
            let batches: Vec<_> = window.par_iter().map(|block| self.batch(block)).collect();
            for (block, batch) in window.iter().zip(batches) {
                let batch = batch?;
                for position in 0..batch.len() {
                    let (id, reverses) = (block.event_id(position), batch.reverses(position));
                    visit(block, id, &batch.get(position), reverses);
                }
            }
        }
        Ok(())
    }

    fn unpack(&self, block: &BlockAt<'_>, filter: &Filter) -> Result<Unpacked> {
        match block.info.content {
            Content::Records => self.records(block).map(Unpacked::Records),
            Content::Entries(_) => self.unpack_entries(block, filter),
            Content::Census(_) => self.census_batch(block).map(Box::new).map(Unpacked::Census),
            Content::Bank(_) => self.bank_block(block).map(Unpacked::Bank),
            Content::Headcounts | Content::Notes => Ok(Unpacked::Nothing),
        }
    }

    fn unpack_entries(&self, block: &BlockAt<'_>, filter: &Filter) -> Result<Unpacked> {
        let malformed = |fault| block.malformed(fault);
        let stored = StoredBatch::read(&self.bytes(block)?).map_err(malformed)?;
        let may_match = match (&filter.member, &filter.reference) {
            (Some(member), _) => stored.may_have_member(member),
            (_, Some(reference)) => stored.may_have_reference(reference),
            _ => Ok(true),
        };
        if !may_match.map_err(malformed)? {
            return Ok(Unpacked::Nothing);
        }
        let batch = stored.unpack().map_err(malformed)?;
        let positions =
            (0..batch.len()).filter(|&position| filter.takes_entry(&batch.get(position))).collect();
        Ok(Unpacked::Entries(Box::new(batch), positions))
    }
}
