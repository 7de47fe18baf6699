//! Undoing events with new ones, and recording what replaces them in the same commit.

use std::collections::BTreeSet;

use super::stage::PackedBatch;
use super::{
    CommitInfo, Outcome, Replacement, Reversal, Stage, commit, deduplicate, reversible, stage_files,
};
use crate::calendar::Calendar;
use crate::error::{Error, Problem, Problems, Result};
use crate::event::{Batch, Entry, EventId, Record, SourcedRecord};
use crate::history::{History, Target};
use crate::money::{Cents, counted};
use crate::replay::Fund;

/// Records a reversal and its replacement as one commit. Also returns how many events it undoes.
pub(crate) fn reverse(
    history: &mut History,
    reversal: &Reversal<'_>,
    info: &CommitInfo,
) -> Result<(Outcome, u64)> {
    let mut found = Problems::default();
    let mut files = match reversal.replacement {
        Replacement::Files(inputs, options) => {
            let fund = history.replay(history.head())?;
            Some((stage_files(&fund, inputs, &options.read, &mut found)?, options.allow_duplicates))
        }
        _ => None,
    };
    found.check()?;
    let mut undone = 0;
    let outcome = commit(history, info, |history, fund, problems| {
        problems.clone_from(&found);
        undone = reversible::count(history, fund, reversal, problems)?;
        let mut stage = reversal.undoing(history, fund)?;
        if let Replacement::Amount(cents) = reversal.replacement {
            stage.push_batch(None, &reversal.with_amount(history, fund, cents)?)?;
        }
        let Some((staged, allow_duplicates)) = &mut files else { return Ok(stage) };
        staged.released_refs = reversal.refs(history, fund)?;
        let reversed = stage.laid_over(fund)?;
        let mut new = deduplicate(history, &reversed, staged, *allow_duplicates, problems)?;
        // More new rows than were undone: others under those refs may have been edited too.
        if new.index().events() > undone && !staged.released_refs.is_empty() {
            staged.released_refs.clear();
            problems.clone_from(&found);
            new = deduplicate(history, &reversed, staged, *allow_duplicates, problems)?;
        }
        problems.check()?;
        reversal.vet_replacement(&new, undone, problems)?;
        stage.followed_by(&new)
    })?;
    Ok((outcome, undone))
}

impl Reversal<'_> {
    /// The record, and the opposite of each money event that it names.
    fn undoing(&self, history: &History, fund: &Fund) -> Result<Stage> {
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
    fn dated<'e>(&self, calendar: Calendar, id: EventId, entry: &Entry<'e>) -> Result<Entry<'e>> {
        let Some(date) = self.date.filter(|date| *date != entry.date) else { return Ok(*entry) };
        if entry.kind.is_stated() {
            return Err(reversible::undatable(id, entry.kind.name()));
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

    fn with_amount(&self, history: &History, fund: &Fund, cents: Cents) -> Result<Batch> {
        let amend = |originals: &[(EventId, Entry<'_>)]| {
            let mut batch = Batch::default();
            for (id, original) in originals {
                if original.cents == cents {
                    return Err(Error::refused(format!(
                        "{id} has that amount already: {original}"
                    )));
                }
                batch.push(&Entry { cents, row: 0, ..self.dated(fund.calendar(), *id, original)? });
            }
            Ok(batch)
        };
        let mut amended = Batch::default();
        if self.target.events.len() == 1 {
            history.each_undone(fund, &self.target, amend, |batch| {
                amended = batch;
                Ok(())
            })?;
        }
        if amended.is_empty() {
            return Err(Error::refused(
                "--amount corrects one money event; for anything else, give --replace FILE",
            ));
        }
        Ok(amended)
    }

    /// The refs of the single events undone. Other rows of the same batch may hold them too.
    fn refs(&self, history: &History, fund: &Fund) -> Result<BTreeSet<String>> {
        let singles = Target { commit: None, events: self.target.events.clone() };
        let mut refs = BTreeSet::new();
        let of = |originals: &[(EventId, Entry<'_>)]| {
            Ok(originals.iter().map(|(_, entry)| entry.reference.to_owned()).collect::<Vec<_>>())
        };
        history.each_undone(fund, &singles, of, |more| {
            refs.extend(more);
            Ok(())
        })?;
        Ok(refs)
    }

    fn vet_replacement(&self, new: &Stage, undone: u64, problems: &mut Problems) -> Result<()> {
        let (files, added) = (new.files(), new.index().events());
        let name = files.first().map_or("", |file| &file.0);
        if added == 0 {
            return Err(Error::refused(format!(
                "{name} replaces nothing: the ledger holds all its rows, or has reversed them. Correct the row and save \
                 the file; to reverse with no replacement, leave out --replace; to record a row equal to one of those, \
                 put it in a file of its own and add --allow-duplicates"
            )));
        }
        let mut warn = |message: String| problems.warn(Problem::in_file(name, message));
        if self.target.commit.is_none() && added != undone && files.iter().any(|file| file.2 > 0) {
            warn(format!(
                "this adds {} in place of {undone}; if other rows were edited or deleted too, the events recorded for \
                 them still stand, and must be reversed as well",
                counted(added, "event")
            ));
        }
        let first = new.index().totals.iter().map(|total| total.key.date).min();
        if let Some((first, date)) = first.zip(self.date).filter(|(first, date)| first < date) {
            warn(format!(
                "the replacement counts from {first} and the reversal from {date}, so between those days both the old \
                 amount and the new one count"
            ));
        }
        Ok(())
    }
}
