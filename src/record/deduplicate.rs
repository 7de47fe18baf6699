//! Leaving out of a stage what the ledger already holds.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::compare::{Comparison, Superseded};
use super::suspects::{Policy, Review};
use super::versions::Versions;
use super::{Stage, census};
use crate::error::{Problem, Problems, Result};
use crate::event::{BasisChange, Batch, Content, FileId, Record, SourcedRecord};
use crate::history::{BlockAt, History};
use crate::plan::setting::contrasted;
use crate::replay::{Fund, Traced};

/// What is new in `staged`, where nothing is being reversed or replaced.
pub(super) fn deduplicate(
    history: &History,
    fund: &Fund,
    staged: &Stage,
    policy: Policy,
    problems: &mut Problems,
) -> Result<Stage> {
    let comparison = compare(
        history,
        fund,
        staged,
        &Superseded { accepts_suspects: policy == Policy::Accept, ..Superseded::default() },
        policy,
    )?;
    leave_out_repeats(history, fund, staged, comparison, policy, None, problems)
}

pub(super) fn compare(
    history: &History,
    fund: &Fund,
    staged: &Stage,
    superseded: &Superseded,
    policy: Policy,
) -> Result<Comparison> {
    if policy == Policy::AllowDuplicates {
        return Ok(Comparison::default());
    }
    Comparison::of(history, fund, staged, &Versions::read(history, fund.commit)?, superseded)
}

/// What is new in `staged`, with its suspects judged. `fund` is as the commit's reversals leave it.
/// `is_replaced` is there if the user has named the files that these replace.
pub(super) fn leave_out_repeats(
    history: &History,
    fund: &Fund,
    staged: &Stage,
    comparison: Comparison,
    policy: Policy,
    is_replaced: Option<&dyn Fn(FileId) -> bool>,
    problems: &mut Problems,
) -> Result<Stage> {
    let Comparison { repeats, mut findings, .. } = comparison;
    let may_revive = policy == Policy::AllowDuplicates || is_replaced.is_some();
    let (mut new, numbers) = without_repeats(fund, staged, &repeats, may_revive, problems)?;
    findings.suspects.iter_mut().for_each(|suspect| suspect.renumber(|number| numbers.of(number)));
    new.census = None;
    if let Some(rows) = &staged.census {
        census::deduplicate_rows(history, fund, rows, &mut new, problems)?;
    }
    if policy == Policy::AllowDuplicates {
        new.origins.doubts.iter().for_each(|(_, doubt)| problems.warn(doubt.problem.clone()));
    } else {
        let is_replaced = is_replaced.unwrap_or(&|_| false);
        Review { history, fund, new: &new, is_replaced, findings: &mut findings }.run()?;
    }
    findings.settle(policy, &mut new, problems);
    Ok(new)
}

/// By the number before a block's first event: the same once repeats are left out, and the places
/// of the rows that are kept, unless all are.
#[derive(Default)]
struct Numbers(BTreeMap<u64, (u64, Option<Vec<u32>>)>);

impl Numbers {
    fn of(&self, number: u64) -> u64 {
        match self.0.range(..number).next_back() {
            Some((old, (new, Some(kept)))) => {
                new + kept.partition_point(|&row| u64::from(row) < number - old) as u64
            }
            Some((old, (new, None))) => new + number - old,
            None => number,
        }
    }
}

fn without_repeats(
    fund: &Fund,
    staged: &Stage,
    repeats: &BTreeMap<usize, Vec<u32>>,
    may_revive: bool,
    problems: &mut Problems,
) -> Result<(Stage, Numbers)> {
    let blocks: Vec<BlockAt<'_>> = BlockAt::all_of(fund.commit + 1, staged.index()).collect();
    let mut known = Cow::Borrowed(fund);
    let mut new_records = Vec::new();
    let mut is_all_new = repeats.is_empty();
    for block in blocks.iter().filter(|block| block.info.content == Content::Records) {
        let mut kept = Vec::new();
        for (position, row) in staged.records(block.position)?.into_iter().enumerate() {
            let stays_reversed = !may_revive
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
        return Ok((staged.clone(), Numbers::default()));
    }

    let mut deduplicated = staged.emptied();
    let mut new_records = new_records.into_iter();
    let (mut numbers, mut before) = (Numbers::default(), 0);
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
                let kept = repeats.get(&block.position).cloned();
                let batch = new_entries(staged, block, kept.as_deref())?;
                numbers.0.insert(block.offset, (before, kept));
                deduplicated.push_batch(source, &batch).map(|()| batch.len())?
            }
        };
        deduplicated.count_skipped(source, events - kept);
        before += kept as u64;
    }
    Ok((deduplicated, numbers))
}

fn new_entries(staged: &Stage, block: &BlockAt<'_>, kept: Option<&[u32]>) -> Result<Batch> {
    let Some(kept) = kept else { return staged.batch(block.position) };
    let mut batch = Batch::default();
    if !kept.is_empty() {
        let whole = staged.batch(block.position)?;
        kept.iter().for_each(|&row| batch.push(&whole.get(row as usize)));
    }
    Ok(batch)
}

fn is_new(fund: &Fund, row: &SourcedRecord, file: &str, problems: &mut Problems) -> bool {
    match &row.record {
        Record::Plan(plan) => fund.plan() != Some(plan),
        Record::Basis(change) => {
            let close = fund.calendar().close_of(change.effective);
            let same_day = fund.bases_closing(close..=close);
            let (added, edits) = compare_basis(fund, change, &same_day);
            edits.into_iter().for_each(|edit| problems.push(Problem::at(file, row.row, edit)));
            if let Some(warning) = dropped_keys(fund, change, same_day, file) {
                problems.warn(Problem::at(file, row.row, warning));
            }
            added
        }
        _ => true,
    }
}

/// A key deleted from a file stays in force, which its author may not expect.
fn dropped_keys(
    fund: &Fund,
    change: &BasisChange,
    mut earlier: Vec<&Traced<BasisChange>>,
    file: &str,
) -> Option<String> {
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
fn compare_basis(
    fund: &Fund,
    change: &BasisChange,
    same_day: &[&Traced<BasisChange>],
) -> (bool, Vec<String>) {
    let read = |json: &str| serde_json::from_str(json).unwrap_or_default();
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
            Some((id, (_, known))) => {
                let [value, known] = contrasted([&read(value), &read(known)]);
                edits.push(format!(
                "{key} is {value}, but event {id} already sets it to {known} from {}; to correct that, run `vested reverse \
                 {id} --replace FILE --reason TEXT`, or to change it from a later valuation, add a [[basis]] with that date",
                change.effective
            ))
            }
        }
    }
    (added, edits)
}
