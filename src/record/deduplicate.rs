//! Leaving out of a stage what the ledger already holds.

use std::borrow::Cow;

use super::duplicates::Duplicates;
use super::{Stage, census, suspects};
use crate::error::{Problem, Problems, Result};
use crate::event::{BasisChange, Batch, Content, Record, SourcedRecord};
use crate::history::{BlockAt, History};
use crate::plan::setting::brief;
use crate::replay::Fund;

/// What is new in `staged`. Events that `fund` counts as reversed no longer hold their refs, and
/// those of a commit that it counts as reversed may be recorded again.
pub(crate) fn deduplicate(
    history: &History,
    fund: &Fund,
    staged: &Stage,
    allow_duplicates: bool,
    problems: &mut Problems,
) -> Result<Stage> {
    let mut deduplicated =
        deduplicate_all_but_census(history, fund, staged, allow_duplicates, problems)?;
    if !allow_duplicates {
        suspects::warn(fund, &deduplicated, problems);
    }
    deduplicated.census = None;
    if let Some(rows) = &staged.census {
        census::deduplicate_rows(history, fund, rows, &mut deduplicated, problems)?;
    }
    Ok(deduplicated)
}

fn deduplicate_all_but_census(
    history: &History,
    fund: &Fund,
    staged: &Stage,
    allow_duplicates: bool,
    problems: &mut Problems,
) -> Result<Stage> {
    let mut duplicates = Duplicates::new(history, fund, staged);
    if !allow_duplicates {
        duplicates.find_repeats()?;
        duplicates.find_edits(problems)?;
    }
    let blocks: Vec<BlockAt<'_>> = BlockAt::all_of(fund.commit + 1, staged.index()).collect();
    let mut known = Cow::Borrowed(fund);
    let mut new_records = Vec::new();
    let mut is_all_new = !duplicates.any();
    for block in blocks.iter().filter(|block| block.info.content == Content::Records) {
        let mut kept = Vec::new();
        for (position, row) in staged.records(block.position)?.into_iter().enumerate() {
            let stays_reversed = !allow_duplicates
                && matches!(&row.record, Record::Basis(change) if known.has_reversed_basis(change));
            if !stays_reversed
                && is_new(&known, &row, staged.source_name(block.info.source), problems)
            {
                known.to_mut().apply_record(
                    block.event_id(position),
                    block.info.source,
                    row.clone(),
                );
                kept.push(row);
            }
        }
        is_all_new &= kept.len() == block.info.events as usize;
        new_records.push(kept);
    }
    if is_all_new {
        return Ok(staged.clone());
    }

    let mut deduplicated = staged.emptied();
    let mut new_records = new_records.into_iter();
    for block in &blocks {
        let (source, events) = (block.info.source, block.info.events as usize);
        let kept = match block.info.content {
            Content::Records => {
                let rows = new_records.next().unwrap_or_default();
                deduplicated.push_records(source, &rows).map(|()| rows.len())?
            }
            // Census rows wait apart, in `Stage::census`.
            Content::Census(_) | Content::Headcounts | Content::Notes | Content::Bank(_) => {
                continue;
            }
            Content::Entries(_) => {
                let batch = new_entries(staged, block, &duplicates)?;
                deduplicated.push_batch(source, &batch).map(|()| batch.len())?
            }
        };
        deduplicated.count_skipped(source, events - kept);
    }
    Ok(deduplicated)
}

fn new_entries(staged: &Stage, block: &BlockAt<'_>, duplicates: &Duplicates<'_>) -> Result<Batch> {
    let new: Vec<usize> = (0..block.info.events as usize)
        .filter(|&row| !duplicates.is_repeat(block.position, row))
        .collect();
    if new.is_empty() {
        return Ok(Batch::default());
    }
    let whole = staged.batch(block.position)?;
    if new.len() == whole.len() {
        return Ok(whole);
    }
    let mut batch = Batch::default();
    new.into_iter().for_each(|row| batch.push(&whole.get(row)));
    Ok(batch)
}

fn is_new(fund: &Fund, row: &SourcedRecord, file: &str, problems: &mut Problems) -> bool {
    match &row.record {
        Record::Plan(plan) => fund.plan() != Some(plan),
        Record::Basis(change) => {
            let (added, edits) = compare_basis(fund, change);
            edits.into_iter().for_each(|edit| problems.push(Problem::at(file, row.row, edit)));
            if let Some(warning) = dropped_keys(fund, change, file) {
                problems.warn(Problem::at(file, row.row, warning));
            }
            added
        }
        _ => true,
    }
}

/// A key deleted from a file stays in force, which its author may not expect.
fn dropped_keys(fund: &Fund, change: &BasisChange, file: &str) -> Option<String> {
    let mut earlier = fund.bases();
    earlier.retain(|basis| {
        basis.id.commit <= fund.commit
            && basis.value.effective == change.effective
            && fund.source_name(basis.id.commit, basis.source) == file
    });
    let last = earlier.iter().rfind(|basis| {
        change.settings.iter().any(|setting| basis.value.settings.contains(setting))
    })?;
    let keys = last.value.settings.iter().map(|(key, _)| key.as_str());
    let dropped: Vec<&str> =
        keys.filter(|key| change.settings.iter().all(|(kept, _)| kept != key)).collect();
    (!dropped.is_empty()).then(|| {
        format!(
            "event {0} also sets {1}, which this leaves out but does not remove; to remove it, run `vested reverse {0} \
             --replace FILE --reason TEXT`",
            last.id,
            dropped.join(", ")
        )
    })
}

/// Whether a basis sets any key anew at its date, and each key there that it would overwrite.
fn compare_basis(fund: &Fund, change: &BasisChange) -> (bool, Vec<String>) {
    let close = |date| fund.calendar().close_of(date);
    let mut same_day = fund.bases();
    same_day.retain(|basis| close(basis.value.effective) == close(change.effective));
    let shown = |json: &str| brief(&serde_json::from_str(json).unwrap_or_default());
    let (mut added, mut edits) = (false, Vec::new());
    for (key, value) in &change.settings {
        let mut stated = same_day
            .iter()
            .flat_map(|basis| basis.value.settings.iter().map(|setting| (basis.id, setting)));
        match stated.rfind(|(_, (known, _))| known == key) {
            None => added = true,
            Some((_, (_, known))) if known == value => (),
            Some((id, _)) if id.commit > fund.commit => edits.push(format!(
                "{key} is set twice from {}, to different values; keep one of them",
                change.effective
            )),
            Some((id, (_, known))) => edits.push(format!(
                "{key} is {}, but event {id} already sets it to {} from {}; to correct that, run `vested reverse \
                 {id} --replace FILE --reason TEXT`, or to change it from a later valuation, add a [[basis]] with that date",
                shown(value),
                shown(known),
                change.effective
            )),
        }
    }
    (added, edits)
}
