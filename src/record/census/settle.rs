//! The last step of any commit that touches the census: the history must stay possible, and the
//! head counts in the indexes must follow it.

use crate::census::{Census, Origin, Standing, Timeline};
use crate::error::{Problem, Problems, Result};
use crate::history::History;
use crate::money;
use crate::record::Stage;
use crate::record::rules::closed_fault;
use crate::replay::{CensusBlock, Fund};

/// Walks the history as it would stand with `stage`, reports whatever is impossible in it, and adds
/// to the stage what its commit changes in the head counts.
pub(crate) fn settle(
    history: &History,
    before: &Fund,
    stage: &mut Stage,
    problems: &mut Problems,
) -> Result<()> {
    let is_only_money = stage.index().blocks.iter().all(|block| block.span().is_some());
    if is_only_money || !problems.is_empty() {
        return Ok(());
    }
    let after = stage.laid_over(before)?;
    let blocks = stage.over(history, before);
    let census = Census::new(&after, &blocks);
    let is_undone = undoes_any(census, before, problems)?;
    if !is_undone && after.census.blocks.len() == before.census.blocks.len() {
        return Ok(());
    }
    let (mut timeline, headcounts) = census.audit()?;
    for fault in timeline.take_faults() {
        let id = fault.origin.id;
        let message = if id.commit > before.commit {
            fault.message
        } else {
            format!(
                "this would make event {id} impossible, unless that is reversed too: {}",
                fault.message
            )
        };
        problems.push(problem(&after, fault.origin, message));
    }
    for fault in std::mem::take(&mut timeline.overridden) {
        problems.warn(problem(&after, fault.origin, fault.message));
    }
    missing_warning(&timeline, &after).into_iter().for_each(|warning| problems.warn(warning));
    drop(timeline);
    stage.push_headcounts(headcounts)
}

/// Whether the commit reverses any census event. Refuses those of a closed year.
fn undoes_any(census: Census<'_>, before: &Fund, problems: &mut Problems) -> Result<bool> {
    let (after, calendar) = (census.fund, before.calendar());
    let reversed = |fund: &Fund, block: &CensusBlock| fund.reversed_in(block);
    let undone = after.census.blocks.iter().filter(|block| {
        block.commit <= before.commit && reversed(after, block) > reversed(before, block)
    });
    let undone: Vec<_> = undone.collect();
    for &block in undone.iter().filter(|_| !before.closed.is_empty()) {
        let batch = census.unpack(block)?.numbered_by(&mut after.census_labels())?;
        let closed = batch.iter().enumerate().find_map(|(position, event)| {
            let origin = Origin::of(block, position, event.row);
            let date =
                batch.form.snapshot_date().map_or(event.date, |date| calendar.close_of(date));
            closed_fault(before, date)
                .filter(|_| after.is_reversed(origin.id) && !before.is_reversed(origin.id))
                .zip(Some(origin))
        });
        if let Some((fault, origin)) = closed {
            problems.push(problem(after, origin, fault));
            break;
        }
    }
    Ok(!undone.is_empty())
}

fn missing_warning(timeline: &Timeline<'_>, fund: &Fund) -> Option<Problem> {
    const NAMED: usize = 5;
    let missing = (0..timeline.standings.len())
        .filter(|&person| timeline.standings[person] == Standing::Missing);
    let missing = missing.filter_map(|person| {
        Some((person, timeline.exit(person).filter(|exit| exit.event.commit > fund.commit)?))
    });
    let missing: Vec<_> = missing.collect();
    let event = missing.first()?.1.event;
    let ids: Vec<_> = missing
        .iter()
        .take(NAMED)
        .map(|(person, _)| format!("{:?}", timeline.names.ids.get(*person)))
        .collect();
    let block = fund.census.blocks.iter().find(|block| block.holds(event))?;
    let message = format!(
        "{} missing with no reason given ({}{}): no longer counted, and not assumed dead. `vested census --table missing` lists them, and a change file can say who died or left",
        money::counted(missing.len(), "member"),
        ids.join(", "),
        if missing.len() > NAMED { ", ..." } else { "" }
    );
    Some(Problem::in_file(fund.source_name(event.commit, block.source), message))
}

fn problem(fund: &Fund, origin: Origin, message: String) -> Problem {
    let line = (origin.row > 0).then_some(origin.row.into());
    Problem { line, ..Problem::in_file(fund.source_name(origin.id.commit, origin.source), message) }
}
