//! Finds a row's rule without trying them all, for a chart of thousands of accounts.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::pattern::Pattern;
use super::{Rule, Theirs};
use crate::import::Row;

pub(super) struct RuleIndex<'a> {
    rules: &'a [Rule],
    /// By a column and a whole cell in lower case, the rules that ask for it.
    by_cell: BTreeMap<Theirs, HashMap<&'a str, Vec<usize>>>,
    /// Those with a star or a range for every column.
    others: Vec<usize>,
    cell: String,
}

impl<'a> RuleIndex<'a> {
    pub fn of(rules: &'a [Rule]) -> Self {
        let (by_cell, others, cell) = Default::default();
        let mut index = Self { rules, by_cell, others, cell };
        for (position, rule) in rules.iter().enumerate() {
            let whole_cells = rule.when.iter().filter_map(|(column, patterns)| {
                let cells: Option<Vec<_>> = patterns.iter().map(Pattern::whole_cell).collect();
                Some((*column, cells?))
            });
            let rivals = |(column, cells): &(Theirs, Vec<&str>)| {
                let known = cells.iter().filter_map(|cell| index.by_cell.get(column)?.get(cell));
                known.map(Vec::len).sum::<usize>()
            };
            let Some((column, cells)) = whole_cells.min_by_key(rivals) else {
                index.others.push(position);
                continue;
            };
            for cell in cells {
                index.by_cell.entry(column).or_default().entry(cell).or_default().push(position);
            }
        }
        index
    }

    /// The position of the first rule that covers a row.
    pub fn find(&mut self, row: &Row<'_>) -> Option<usize> {
        let mut first = None;
        let mut try_each = |positions: &[usize]| {
            let mut earlier =
                positions.iter().take_while(|&&it| first.is_none_or(|first| it < first));
            first = earlier.find(|&&it| self.rules[it].covers(row)).copied().or(first);
        };
        for (&column, by_cell) in &self.by_cell {
            let cell = row.text(column);
            if cell.is_ascii() {
                cell.clone_into(&mut self.cell);
                self.cell.make_ascii_lowercase();
            } else {
                self.cell = cell.to_lowercase();
            }
            by_cell.get(self.cell.as_str()).into_iter().for_each(|it| try_each(it));
        }
        try_each(&self.others);
        first
    }
}
