//! Files laid over a fund without being recorded.

use super::deduplicate::deduplicate;
use super::{Overlay, Policy, census, rules, stage_files};
use crate::error::{Problem, Problems, Result};
use crate::history::History;
use crate::import::{EventReader, Input};
use crate::replay::Fund;

/// The fund as it would be with `inputs`, its blocks, and any warnings. Where an append would refuse to
/// restate a value or a key of the basis, a what-if replaces it; and no year is closed to it.
pub(crate) fn what_if<'a>(
    history: &'a History,
    fund: &Fund,
    inputs: &[Input],
    reader: &EventReader,
) -> Result<(Fund, Overlay<'a>, Vec<Problem>)> {
    let mut problems = Problems::default();
    let staged = stage_files(fund, inputs, reader, &mut problems)?;
    problems.check()?;
    let mut open = fund.clone();
    open.closed.clear();
    let mut without_bases = open.clone();
    without_bases.forget_bases();
    let mut stage = deduplicate(history, &without_bases, &staged, Policy::Warn, &mut problems)?;
    census::settle(history, &open, &mut stage, &mut problems)?;
    let mut laid = stage.laid_over(&open)?;
    let restated: Vec<_> = laid
        .all_totals()
        .filter(|posted| posted.commit > fund.commit && posted.total.key.kind.is_stated())
        .cloned()
        .collect();
    restated.iter().for_each(|posted| laid.supersede(posted));
    rules::check(&open, &laid, &mut problems);
    problems.check()?;
    Ok((laid, stage.over(history, fund), problems.warnings))
}
