//! What is to be undone, and what takes its place.

use super::stage::{PackedBatch, Stage};
use super::suspects::Policy;
use crate::calendar::Calendar;
use crate::calendar::Date;
use crate::error::{Error, Result};
use crate::event::{Batch, Entry, EventId, Record, SourcedRecord};
use crate::history::History;
use crate::history::Target;
use crate::import::EventReader;
use crate::import::Input;
use crate::money::Cents;
use crate::replay::Fund;

pub(crate) enum Replacement<'a> {
    Nothing,
    /// The one reversed event again, with this amount.
    Amount(Cents),
    /// Whatever is new in these files.
    Files(&'a [Input], &'a EventReader, Policy),
}

pub(crate) struct Reversal<'a> {
    pub target: Target,
    pub reason: &'a str,
    /// When it takes effect, if not on each original's own date.
    pub date: Option<Date>,
    pub replacement: Replacement<'a>,
}

impl Reversal<'_> {
    /// The record, and the opposite of each money event that it names.
    pub(super) fn undoing(&self, history: &History, fund: &Fund) -> Result<Stage> {
        let mut stage = Stage::default();
        let record = Record::Reversal {
            commit: self.target.commit,
            events: self.target.events.iter().copied().collect(),
            reason: self.reason.into(),
        };
        stage.push_records(None, &[SourcedRecord { row: 0, record }])?;
        let mirror = |originals: &[(EventId, Entry<'_>)]| {
            let mut batch = Batch::default();
            for (id, original) in originals {
                let dated = self.dated(fund.calendar(), *id, original)?;
                batch.push_reversal(*id, &dated, dated.date);
            }
            PackedBatch::of(&batch, None)
        };
        history.each_undone(fund, &self.target, mirror, |packed| stage.push_packed(packed))?;
        Ok(stage)
    }

    /// The event on the reversal's date, still for the fiscal year that it was for.
    pub(super) fn dated<'e>(
        &self,
        calendar: Calendar,
        id: EventId,
        entry: &Entry<'e>,
    ) -> Result<Entry<'e>> {
        let Some(date) = self.date.filter(|date| *date != entry.date) else { return Ok(*entry) };
        if entry.kind.is_stated() {
            return Err(undatable(id, entry.kind.name()));
        }
        if date < entry.date {
            return Err(Error::refused(format!(
                "--date {date} is before {id}, which is dated {}; give that day or a later one",
                entry.date
            )));
        }
        let fiscal_year = Some(calendar.year_for(entry.kind, entry.date, entry.fiscal_year));
        Ok(Entry { date, fiscal_year, ..*entry })
    }
}

pub(super) fn undatable(id: EventId, what: &str) -> Error {
    Error::refused(format!(
        "--date is for flows and appropriations, and {id} ({what}) can only be undone on its own date; leave --date \
         out, and reopen the year first if it is closed"
    ))
}
