//! Recording users' files.

use super::deduplicate::deduplicate;
use super::replace::Replacing;
use super::{CommitInfo, Outcome, Policy, commit_onto, stage_files};
use crate::error::{Problem, Problems, Result};
use crate::history::History;
use crate::import::{EventReader, Input};
use crate::money::Cents;

#[derive(Clone, Default)]
pub(crate) struct AppendOptions {
    pub read: EventReader,
    pub policy: Policy,
    /// The recorded files that the new ones are the next versions of.
    pub replaces: Vec<String>,
    /// What the files' amounts, as written, must add up to.
    pub control_total: Option<Cents>,
}

/// Records what is new in `inputs` as one commit, or reports every fault and records nothing.
pub(crate) fn append(
    history: &mut History,
    inputs: &[Input],
    options: &AppendOptions,
    info: &CommitInfo,
) -> Result<Outcome> {
    let mut found = Problems::default();
    let fund = history.replay(history.head())?;
    let staged = stage_files(&fund, inputs, &options.read, &mut found)?;
    found.check()?;
    if let Some(expected) = options.control_total {
        let names: Vec<&str> = inputs.iter().map(|input| input.name.as_str()).collect();
        staged
            .origins
            .written
            .check(expected)
            .map_err(|fault| Problem::in_file(&names.join(", "), fault))?;
    }
    let (policy, mut difference) = (options.policy, None);
    let outcome = commit_onto(history, fund, info, |history, fund, problems| {
        problems.clone_from(&found);
        if options.replaces.is_empty() {
            return deduplicate(history, fund, &staged, policy, problems);
        }
        let replacing = Replacing { names: &options.replaces, reason: &info.message, policy };
        let (stage, found) = replacing.stage(history, fund, &staged, problems)?;
        difference = Some(found);
        Ok(stage)
    })?;
    Ok(Outcome { difference, ..outcome })
}
