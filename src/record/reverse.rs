//! Undoing events with new ones, and recording what replaces them in the same commit.

use std::collections::BTreeMap;

use super::compare::Superseded;
use super::deduplicate::{compare, leave_out_repeats};
use super::versions::Versions;
use super::{CommitInfo, Outcome, Replacement, Reversal, Stage, commit, reversible, stage_files};
use crate::error::{Error, Problem, Problems, Result};
use crate::event::{Batch, Entry, EventId, FileId};
use crate::history::History;
use crate::import::ReadOptions;
use crate::money::{Cents, amount, counted, dollars};
use crate::plan::Denomination;
use crate::replay::Fund;

/// Records a reversal and its replacement as one commit. Also returns how many events it undoes.
pub(crate) fn reverse(
    history: &mut History,
    reversal: &Reversal<'_>,
    info: &CommitInfo,
) -> Result<(Outcome, u64)> {
    let mut found = Problems::default();
    let files = match reversal.replacement {
        Replacement::Files(inputs, reader, policy) => {
            let fund = history.replay(history.head())?;
            Some((stage_files(&fund, inputs, reader, &mut found)?, policy))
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
            warn_of_the_unit(fund, cents, problems);
        }
        let Some((staged, policy)) = &files else { return Ok(stage) };
        let superseded = Superseded { target: reversal.target.clone(), ..Superseded::default() };
        let comparison = compare(history, fund, staged, &superseded, *policy)?;
        let replaced =
            reversal.files_replaced(history, fund, staged, &comparison.versions, problems)?;
        let mut new = leave_out_repeats(
            history,
            &stage.laid_over(fund)?,
            staged,
            comparison,
            *policy,
            None,
            problems,
        )?;
        new.decisions.replaced = replaced;
        problems.check()?;
        reversal.vet_replacement(&new, undone, problems)?;
        stage.followed_by(&new)
    })?;
    Ok((outcome, undone))
}

/// Someone whose files are in thousands may type the new amount that way too.
fn warn_of_the_unit(fund: &Fund, cents: Cents, problems: &mut Problems) {
    let options =
        fund.plan().and_then(|it| ReadOptions::default().with_plan_settings(&it.settings).ok());
    if options.and_then(|it| it.amounts_in).is_some_and(|unit| unit != Denomination::Dollars) {
        let message = format!(
            "the plan's amounts_in applies only to files, so the new amount is {} dollars; if that is wrong, \
             reverse this commit and give the amount in full",
            amount(dollars(cents))
        );
        problems.warn(Problem::in_file("--amount", message));
    }
}

impl Reversal<'_> {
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

    /// The files of a reversed commit that have a next version in `staged`. Each other one is named.
    fn files_replaced(
        &self,
        history: &History,
        fund: &Fund,
        staged: &Stage,
        alike: &[(FileId, u32)],
        problems: &mut Problems,
    ) -> Result<Vec<(FileId, u32)>> {
        let mut files = BTreeMap::<FileId, usize>::new();
        for block in
            self.target.blocks(history, fund).iter().filter(|_| self.target.commit.is_some())
        {
            let standing = self.target.standing_in(fund, block).count();
            block
                .file()
                .filter(|_| standing > 0)
                .into_iter()
                .for_each(|file| *files.entry(file).or_default() += standing);
        }
        let (versions, mut replaced) = (Versions::read(history, fund.commit)?, Vec::new());
        let is_one_for_one = files.len() == 1
            && staged.sources().len() == 1 + usize::from(staged.origins.mapping.is_some());
        for (file, events) in files {
            let name = fund.source_name(file.commit, Some(file.source));
            let namesake =
                staged.sources().iter().position(|source| source.name == name).map(|it| it as u32);
            let version = alike.iter().find(|it| it.0 == versions.latest(file)).map(|it| it.1);
            match namesake.or(version).or(is_one_for_one.then_some(0)) {
                Some(source) => replaced.push((file, source)),
                None => problems.warn(Problem::in_file(name, format!(
                    "is in commit {} too, so its {} reversed with it, and no replacement seems to be a version of it. If it was right, append it \
                    again. `vested append NEW --replaces OLD` replaces one file and leaves the others",
                    file.commit, counted(events, "event") + if events == 1 { " is" } else { " are" }
                ))),
            }
        }
        Ok(replaced)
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
