//! A fund before and after a commit, and where to lay a fault.

use crate::error::{Problem, Problems};
use crate::replay::{Fund, PostedTotal, Traced};

pub(super) struct Change<'a> {
    pub before: &'a Fund,
    pub after: &'a Fund,
    pub new_totals: Vec<&'a PostedTotal>,
    pub problems: &'a mut Problems,
}

impl Change<'_> {
    pub fn problem(&self, source: Option<u32>, row: u32, message: String) -> Problem {
        match self.after.source_name(self.before.commit + 1, source) {
            "" => Problem::in_file("the reversal", message),
            file => Problem::at(file, row, message),
        }
    }

    pub fn refuse_total(&mut self, posted: &PostedTotal, message: String) {
        self.problems.push(self.problem(posted.total.source, posted.total.rows.0, message));
    }

    pub fn refuse_record<T>(&mut self, record: &Traced<T>, message: String) {
        let source = record.source.filter(|_| self.is_new(record));
        self.problems.push(self.problem(source, record.row, message));
    }

    pub fn is_new<T>(&self, record: &Traced<T>) -> bool {
        record.id.commit > self.before.commit
    }
}
