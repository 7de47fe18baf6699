//! The census files of one append, and the commit that they are going into.

use crate::calendar::Date;
use crate::census::Census;
use crate::error::{Problem, Problems, Result};
use crate::event::{CensusBatch, Labels};
use crate::history::History;
use crate::record::Stage;
use crate::record::rules::closed_fault;

/// The census files of one append, on their way into its commit.
pub(super) struct Intake<'a> {
    /// As it stands with the commit's plan and reversals.
    pub census: Census<'a>,
    pub history: &'a History,
    pub rows: &'a Stage,
    pub stage: &'a mut Stage,
    pub problems: &'a mut Problems,
}

impl Intake<'_> {
    /// Whether each of `files` is one that `commit` was made from.
    pub fn are_sources(&self, commit: u64, mut files: impl Iterator<Item = usize>) -> bool {
        let sources = &self.history.commit(commit).content().sources;
        files
            .all(|file| sources.iter().any(|source| source.hash == self.stage.sources()[file].hash))
    }

    pub fn name(&self, file: usize) -> &str {
        self.stage.source_name(Some(file as u32))
    }

    pub fn emit(&mut self, batch: &CensusBatch, labels: &Labels, file: usize) -> Result<()> {
        self.stage.push_census(Some(file as u32), batch, labels)
    }

    pub fn skip(&mut self, file: usize, rows: usize) {
        self.stage.count_skipped(Some(file as u32), rows);
    }

    pub fn refuse(&mut self, file: usize, message: String) {
        self.problems.push(Problem::in_file(self.name(file), message));
    }

    /// Refuses what is dated in a closed year.
    pub fn is_closed(&mut self, file: usize, row: Option<u32>, date: Date) -> bool {
        let Some(message) = closed_fault(self.census.fund, date) else { return false };
        self.problems.push(Problem {
            line: row.map(u64::from),
            ..Problem::in_file(self.name(file), message)
        });
        true
    }
}

/// The rows that the files give for one date, each group with its file's place among the sources.
#[derive(Default)]
pub(super) struct Staged {
    pub cells: Vec<(usize, CensusBatch)>,
    /// The positions of their blocks: ten years of a large fund may come in one append.
    pub persons: Vec<(usize, usize)>,
}

impl Staged {
    pub fn first_file(&self) -> usize {
        let files = self
            .cells
            .iter()
            .map(|batch_of| batch_of.0)
            .chain(self.persons.iter().map(|batch_of| batch_of.0));
        files.min().unwrap_or_default()
    }
}
