//! Rows that are new by their content, but may count money twice: what is said of them, and
//! whether they are refused, recorded under watch, or accepted.

mod bare_ids;
mod closing_entries;
mod restatements;
mod sums;

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::decisions::Suspect;
use super::stage::Stage;
use crate::error::{Problem, Problems, Result};
use crate::event::{Entry, EventId, FileId};
use crate::history::{BlockAt, History};
use crate::money::counted;
use crate::replay::Fund;

/// As many of one file's suspects as are named in warnings. `check` lists them all.
pub(super) const ROWS_NAMED: usize = 100;

/// What to do with a suspect row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Policy {
    /// Refuse it if it is very likely recorded already; otherwise record it, and name it.
    #[default]
    Judge,
    /// Record it, and that decision.
    Accept,
    /// Only name it: nothing is being recorded.
    Warn,
    /// Compare nothing: every row is new.
    AllowDuplicates,
}

/// Why one row, beside another, is suspect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cause {
    NewVersion,
    SameRef,
    AmongChanges,
    TakenOut,
    ReadDifferently,
    SimilarRow,
    EqualRow,
    SecondTime,
    MovedBack,
}

impl Cause {
    pub fn refuses(self) -> bool {
        !matches!(self, Self::SimilarRow | Self::EqualRow | Self::SecondTime | Self::MovedBack)
    }

    pub fn reason(self) -> &'static str {
        match self {
            Self::NewVersion => "is very likely an earlier row, changed",
            Self::SameRef => {
                "has a ref that is already recorded in this fiscal year with other content"
            }
            Self::AmongChanges => "is new, and may stand for one of the rows that this file lacks",
            Self::TakenOut => "was taken out when a later version of its file was recorded",
            Self::ReadDifferently => "was not read so when this very file was recorded",
            Self::SimilarRow => "is much like an earlier row, and may be the same money",
            Self::SecondTime => "is in this file once more than the ledger holds it",
            Self::MovedBack => {
                "starts a file that was recorded before, byte for byte, under later dates"
            }
            Self::EqualRow => "equals a row of another file, which seems to be about other money",
        }
    }
}

#[derive(Default)]
pub(super) struct Findings {
    /// What is said of the suspects that refuse a file,
    pub refusals: Vec<Problem>,
    /// of those that do not,
    pub named: Vec<Problem>,
    /// and of rows that are not recorded.
    pub remarks: Vec<Problem>,
    pub suspects: Vec<Suspect>,
}

/// The rows about to be recorded, beside the fund as their commit's reversals leave it.
pub(super) struct Review<'a> {
    pub history: &'a History,
    pub fund: &'a Fund,
    pub new: &'a Stage,
    /// Whether a recorded file is one that the new rows are a version of.
    pub is_replaced: &'a dyn Fn(FileId) -> bool,
    pub findings: &'a mut Findings,
}

/// A row about to be recorded.
#[derive(Clone, Copy)]
struct NewRow {
    id: EventId,
    source: Option<u32>,
    line: u32,
}

impl<'a> Review<'a> {
    /// Looks for what no comparison of one row with another shows.
    pub fn run(mut self) -> Result<()> {
        self.find_restatements();
        self.find_sums()?;
        self.find_closing_entries()?;
        self.find_bare_ids()?;
        self.place_doubts()
    }

    fn commit(&self) -> u64 {
        self.fund.commit + 1
    }

    fn new_blocks(&self) -> impl Iterator<Item = BlockAt<'a>> + use<'a> {
        BlockAt::all_of(self.commit(), self.new.index()).filter(|block| block.info.span().is_some())
    }

    fn each_new_row(
        &self,
        block: &BlockAt<'_>,
        mut visit: impl FnMut(NewRow, &Entry<'_>),
    ) -> Result<()> {
        for (at, entry) in self.new.batch(block.position)?.iter().enumerate() {
            visit(
                NewRow { id: block.event_id(at), source: block.info.source, line: entry.row },
                &entry,
            );
        }
        Ok(())
    }

    /// `jan.csv:2`, with its event if it is recorded.
    fn place(&self, id: EventId, source: Option<u32>, line: u32) -> String {
        match self.fund.source_name(id.commit, source) {
            _ if id.commit == self.commit() => format!("{}:{line}", self.new.source_name(source)),
            "" => format!("event {id}"),
            name => format!("event {id} ({name}:{line})"),
        }
    }

    fn name(&mut self, row: NewRow, like: Option<EventId>, reason: String) {
        self.add(row, like, reason, false);
    }

    fn add(&mut self, row: NewRow, like: Option<EventId>, reason: String, refuses: bool) {
        let list = if refuses { &mut self.findings.refusals } else { &mut self.findings.named };
        list.push(Problem::at(self.new.source_name(row.source), row.line, &reason));
        self.findings.suspects.push(Suspect {
            event: row.id,
            like,
            reason: Cow::Owned(reason),
            refuses,
        });
    }

    /// What was doubted as a file was read matters only for rows that the ledger does not hold.
    fn place_doubts(&mut self) -> Result<()> {
        let mut doubts: BTreeMap<_, _> = self
            .new
            .origins
            .doubts
            .iter()
            .map(|(source, doubt)| ((Some(*source), doubt.problem.line), doubt))
            .collect();
        let mut found = Vec::new();
        for block in self.new_blocks() {
            if doubts.keys().any(|(source, _)| *source == block.info.source) {
                self.each_new_row(&block, |row, _| {
                    found.extend(
                        doubts
                            .remove(&(row.source, Some(row.line.into())))
                            .map(|doubt| (row, doubt)),
                    )
                })?;
            }
        }
        for (row, doubt) in found {
            let remedy = if doubt.refuses {
                "; if the row is right as it is, add `--accept-suspects`"
            } else {
                ""
            };
            self.add(row, None, format!("{}{remedy}", doubt.problem.message), doubt.refuses);
        }
        Ok(())
    }
}

impl Findings {
    /// Reports what was found, and notes on `stage` what its commit is to say of it.
    pub fn settle(mut self, policy: Policy, stage: &mut Stage, problems: &mut Problems) {
        self.remarks.into_iter().for_each(|remark| problems.warn(remark));
        let named = self.suspects.iter().filter(|suspect| !suspect.refuses).count();
        self.suspects.sort_by_key(|suspect| suspect.event);
        self.suspects.dedup_by_key(|suspect| suspect.event);
        if policy == Policy::Accept {
            stage.decisions.accepted = self.suspects.iter().map(|suspect| suspect.event).collect();
            return;
        }
        for refusal in self.refusals {
            match policy {
                Policy::Judge => problems.push(refusal),
                // What is said of a whole file is how to record it.
                _ if refusal.line.is_some() => problems.warn(refusal),
                _ => (),
            }
        }
        if let Some(last) = self.named.last().filter(|_| named > self.named.len()) {
            let more = counted(named - self.named.len(), "more row");
            self.named.push(Problem::in_file(
                &last.file,
                format!("{more} may be the same money as earlier rows"),
            ));
        }
        self.named.into_iter().for_each(|warning| problems.warn(warning));
        stage.decisions.suspects = self.suspects;
    }
}
