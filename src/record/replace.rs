//! Recording a file as the next version of a recorded one.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;

use super::compare::{Comparison, Superseded};
use super::deduplicate::leave_out_repeats;
use super::difference::Difference;
use super::reversal::{Replacement, Reversal};
use super::stage::Stage;
use super::suspects::Policy;
use super::versions::Versions;
use crate::error::{Error, Problem, Problems, Result, suggestion};
use crate::event::{CensusBatch, CensusEvent, Content, EventId, FileId, Form, Labels};
use crate::history::{BlockAt, History, Target};
use crate::money::counted;
use crate::replay::Fund;

/// The files that are to be replaced, as the user named them, and why.
pub(super) struct Replacing<'a> {
    pub names: &'a [String],
    pub reason: &'a str,
    pub policy: Policy,
}

impl Replacing<'_> {
    /// One commit that reverses what the new versions lack, and adds what they bring.
    pub fn stage(
        &self,
        history: &History,
        fund: &Fund,
        staged: &Stage,
        problems: &mut Problems,
    ) -> Result<(Stage, Difference)> {
        let (versions, mut superseded) =
            (Versions::read(history, fund.commit)?, Superseded::default());
        for name in self.names {
            let (file, name) = find_file(history, fund, &versions, name)?;
            superseded.files.push((file, successor(staged, name)?));
        }
        let mut comparison = Comparison::of(history, fund, staged, &versions, &superseded)?;
        let (mut undone, mut difference) =
            (std::mem::take(&mut comparison.undone), std::mem::take(&mut comparison.difference));
        let is_part =
            difference.removed > difference.unchanged + difference.changed + difference.added;
        let is_unrelated = difference.unchanged + difference.changed == 0 && difference.removed > 0;
        let money = undone.len();
        for &(file, source) in &superseded.files {
            let is_own = |block: &BlockAt<'_>| versions.file_of(block) == Some(file);
            let blocks: Vec<BlockAt<'_>> = history.blocks(fund.commit).filter(is_own).collect();
            let old = OldVersion { history, fund, blocks: &blocks };
            old.require_same_sort(staged, source)?;
            difference.unchanged += old.undo_records(staged, source, &mut undone)?
                + old.undo_census(staged, source, &mut undone)?;
        }
        difference.removed += (undone.len() - money) as u64;
        let name = staged.source_name(superseded.files.first().map(|it| it.1));
        if is_unrelated {
            let message = format!(
                "has no row in common with {}, all of whose rows it reverses; check that it is the right file",
                self.names.join(", ")
            );
            problems.warn(Problem::in_file(name, message));
        } else if is_part || comparison.removed_outside > 0 {
            let beyond = match comparison.removed_outside {
                0 => String::new(),
                rows => format!(", {rows} of them dated outside its own days"),
            };
            let message = format!(
                "lacks {} of {}{beyond}, and they are reversed; if it was meant to correct only a part, append the whole file with --replaces",
                counted(difference.removed, "row"),
                self.names.join(", ")
            );
            problems.warn(Problem::in_file(name, message));
        }
        let reason = if self.reason.trim().is_empty() {
            format!("Replaced by {name}")
        } else {
            self.reason.into()
        };
        let reversal = Reversal {
            target: Target { commit: None, events: undone },
            reason: &reason,
            date: None,
            replacement: Replacement::Nothing,
        };
        let undoing = if reversal.target.events.is_empty() {
            Stage::default()
        } else {
            reversal.undoing(history, fund)?
        };
        let is_replaced = |file| superseded.files.iter().any(|it| it.0 == versions.latest(file));
        let mut new = leave_out_repeats(
            history,
            &undoing.laid_over(fund)?,
            staged,
            comparison,
            self.policy,
            Some(&is_replaced),
            problems,
        )?;
        let others = new.index().blocks.iter().filter(|block| {
            block.span().is_none() && superseded.files.iter().any(|it| Some(it.1) == block.source)
        });
        difference.added += others.map(|block| u64::from(block.events)).sum::<u64>();
        new.decisions.replaced = superseded.files;
        Ok((undoing.followed_by(&new)?, difference))
    }
}

/// The last version of the one recorded file that `given` names: `jan.csv`, or `jan.csv@7` for commit 7's.
fn find_file<'a>(
    history: &History,
    fund: &Fund,
    versions: &Versions,
    given: &'a str,
) -> Result<(FileId, &'a str)> {
    let given = given.rsplit(['/', '\\']).next().unwrap_or(given);
    let (name, commit) = match given
        .rsplit_once('@')
        .and_then(|(name, commit)| Some((name, commit.parse().ok()?)))
    {
        Some((name, commit)) => (name, Some(commit)),
        None => (given, None::<u64>),
    };
    let name_of = |file: &FileId| fund.source_name(file.commit, Some(file.source));
    let files: BTreeSet<FileId> = history
        .blocks(fund.commit)
        .filter_map(|block| block.file())
        .chain(versions.replacements())
        .collect();
    let named = files
        .iter()
        .filter(|file| name_of(file) == name && commit.is_none_or(|it| it == file.commit));
    let mut choices: BTreeMap<FileId, (u64, u64)> =
        named.map(|file| (versions.latest(*file), (file.commit, 0))).collect();
    for block in history.blocks(fund.commit) {
        if let Some((_, standing)) =
            versions.file_of(&block).and_then(|file| choices.get_mut(&file))
        {
            *standing += standing_in(fund, &block).count() as u64;
        }
    }
    if choices.values().any(|choice| choice.1 > 0) {
        choices.retain(|_, choice| choice.1 > 0);
    }
    let describe = |(file, (commit, standing)): (&FileId, &(u64, u64))| {
        let totals = history
            .index(file.commit)
            .totals
            .iter()
            .filter(|total| total.source == Some(file.source));
        let dates: BTreeSet<_> = totals.map(|total| total.key.date).collect();
        let days =
            dates.first().zip(dates.last()).map(|(first, last)| format!(", {first} to {last}"));
        format!(
            "\n    {name}@{commit}: {}{}",
            counted(*standing, "event"),
            days.unwrap_or_default()
        )
    };
    match choices.first_key_value() {
        Some((file, _)) if choices.len() == 1 => Ok((*file, name)),
        Some(_) => Err(Error::refused(format!(
            "{} recorded files are named {name}; give one of these to --replaces:{}",
            choices.len(),
            choices.iter().map(describe).collect::<String>()
        ))),
        None => Err(Error::refused(format!(
            "no event was recorded from a file named {given:?}{}; `vested log` lists the files of each commit",
            suggestion(name, files.iter().map(name_of).filter(|it| *it != name))
        ))),
    }
}

/// The staged source that is the next version of the file `name`.
fn successor(staged: &Stage, name: &str) -> Result<u32> {
    let inputs =
        &staged.sources()[..staged.sources().len() - usize::from(staged.origins.mapping.is_some())];
    let position = if inputs.len() == 1 {
        Some(0)
    } else {
        inputs.iter().position(|source| source.name == name)
    };
    position.map(|it| it as u32).ok_or_else(|| {
        Error::refused(format!(
            "it is not clear which of these files replaces {name}; append that one by itself"
        ))
    })
}

fn standing_in(fund: &Fund, block: &BlockAt<'_>) -> impl Iterator<Item = (usize, EventId)> {
    (0..block.info.events as usize)
        .map(|at| (at, block.event_id(at)))
        .filter(|(_, id)| !fund.is_reversed(*id))
}

/// What a replaced file holds besides money. Each method adds to `undone`, and says how many events stay.
struct OldVersion<'a> {
    history: &'a History,
    fund: &'a Fund,
    blocks: &'a [BlockAt<'a>],
}

impl OldVersion<'_> {
    /// A slip in a name must not put a payroll in the plan's place.
    fn require_same_sort(&self, staged: &Stage, source: u32) -> Result<()> {
        let sort = |content: &Content| match content {
            Content::Records => "a plan file",
            Content::Census(_) => "a census",
            _ => "an event file",
        };
        let new = staged
            .index()
            .blocks
            .iter()
            .chain(staged.census.iter().flat_map(|rows| &rows.index().blocks))
            .find(|block| block.source == Some(source));
        match self
            .blocks
            .first()
            .zip(new)
            .filter(|(old, new)| sort(&old.info.content) != sort(&new.content))
        {
            Some((old, new)) => Err(Error::refused(format!(
                "{} is {}, and cannot replace {}, which is {}; check the name given to --replaces",
                staged.source_name(Some(source)),
                sort(&new.content),
                self.history.source_name(old),
                sort(&old.info.content)
            ))),
            None => Ok(()),
        }
    }

    fn undo_records(
        &self,
        staged: &Stage,
        source: u32,
        undone: &mut BTreeSet<EventId>,
    ) -> Result<u64> {
        let (mut new, mut kept) = (Vec::new(), 0);
        for (position, block) in staged.index().blocks.iter().enumerate() {
            if block.content == Content::Records && block.source == Some(source) {
                new.extend(staged.records(position)?.into_iter().map(|row| row.record));
            }
        }
        for block in self.blocks.iter().filter(|block| block.info.content == Content::Records) {
            let rows = self.history.records(block)?;
            for (at, id) in standing_in(self.fund, block) {
                if rows.get(at).is_some_and(|row| new.contains(&row.record)) {
                    kept += 1;
                } else {
                    undone.insert(id);
                }
            }
        }
        Ok(kept)
    }

    /// A snapshot is one whole, and is recorded anew. Changes are compared one by one.
    fn undo_census(
        &self,
        staged: &Stage,
        source: u32,
        undone: &mut BTreeSet<EventId>,
    ) -> Result<u64> {
        let is_changes = |content: &Content| matches!(content, Content::Census(span) if span.form == Form::Changes);
        let (mut labels, mut batches) = (self.fund.census_labels(), Vec::<CensusBatch>::new());
        if let Some(rows) = &staged.census {
            for (position, block) in rows.index().blocks.iter().enumerate() {
                if is_changes(&block.content) && block.source == Some(source) {
                    batches.push(rows.census_batch(position, &mut labels)?);
                }
            }
        }
        let mut old = Vec::new();
        for block in
            self.blocks.iter().filter(|block| matches!(block.info.content, Content::Census(_)))
        {
            if is_changes(&block.info.content) {
                let (mut batch, own): (CensusBatch, Labels) = self.history.census_batch(block)?;
                batch.relabel(&own, &mut labels).map_err(|fault| block.malformed(fault))?;
                old.push((block, batch));
            } else {
                undone.extend(standing_in(self.fund, block).map(|(_, id)| id));
            }
        }
        let (mut new, mut kept): (HashMap<CensusEvent<'_>, u32>, u64) = Default::default();
        batches
            .iter()
            .flat_map(CensusBatch::iter)
            .for_each(|event| *new.entry(CensusEvent { row: 0, ..event }).or_default() += 1);
        for (block, batch) in &old {
            for (at, id) in standing_in(self.fund, block) {
                match new
                    .get_mut(&CensusEvent { row: 0, ..batch.get(at) })
                    .filter(|left| **left > 0)
                {
                    Some(left) => (*left, kept) = (*left - 1, kept + 1),
                    None => _ = undone.insert(id),
                }
            }
        }
        Ok(kept)
    }
}
