//! A row as a whole, for readers that must tell data from what a system prints around it.

use super::Row;
use crate::error::Problem;
use crate::money::Cents;

impl<'r> Row<'r> {
    /// A column's amount if it has one that can be read. Nothing is reported.
    #[inline]
    pub fn written(&self, column: usize) -> Option<Cents> {
        self.table.amounts[column]
    }

    /// Every cell that holds something, declared or not, with its column's name.
    pub fn cells(&self) -> impl Iterator<Item = (&'r str, &'r str)> + use<'r> {
        let names = &self.table.layout.names;
        self.record.filled().map(|(at, cell)| (names.get(at).map_or("", String::as_str), cell))
    }

    /// A bit for each of the first 64 cells that holds something.
    pub fn filled_cells(&self) -> u64 {
        self.record.filled().take_while(|(at, _)| *at < 64).fold(0, |bits, (at, _)| bits | 1 << at)
    }

    #[cold]
    pub fn warn(&self, message: String) {
        self.problems.borrow_mut().warn(Problem::at(&self.table.input.name, self.line(), message));
    }

    /// Reports a row that very likely should not be an event, though it can be read as one.
    #[cold]
    pub fn doubt(&self, line: u64, message: String, refuses: bool) {
        self.problems
            .borrow_mut()
            .doubt(Problem::at(&self.table.input.name, line, message), refuses);
    }
}
