//! One pass over an export, a rule to each row.

use super::rule_index::RuleIndex;
use super::watch::Watch;
use super::{Mapping, Scratch, Theirs};
use crate::error::{Problem, Problems, Result};
use crate::event::Entry;
use crate::import::events::is_sound;
use crate::import::spelling::quoted;
use crate::import::written::WrittenTotals;
use crate::import::{Input, ReadOptions, Row, Table};
use crate::money;
use crate::plan::Denomination;

impl Mapping {
    pub(in crate::import) fn read(
        &self,
        input: &Input,
        options: &ReadOptions,
        problems: &mut Problems,
        each: &mut dyn FnMut(&Entry<'_>) -> Result<()>,
    ) -> Result<WrittenTotals> {
        // Another system's export is seldom in the unit of the actuary's reports.
        if self.options.amounts_in.is_none()
            && options.amounts_in.unwrap_or_default() != Denomination::Dollars
        {
            let message = "the plan's amounts are not in dollars, so the mapping must say what the export's are in; \
                           add amounts_in = \"dollars\", \"thousands\" or \"millions\" under [file]";
            return Err(Problem::in_file(&self.name, message).into());
        }
        let declared = self.declared();
        let mut table = Table::open_foreign(input, options, &declared, problems)?;
        let (mut scratch, mut ignored) = (Scratch::default(), vec![0u64; self.rules.len()]);
        let (mut watch, mut rules) = (Watch::new(self), RuleIndex::of(&self.rules));
        watch.check_titles(table.titles(), &input.name, problems);
        while let Some(row) = table.next_row(problems)? {
            let position = rules.find(&row);
            if watch.skips(&row, position.map(|position| &self.rules[position])) {
                table.leave_out_of_totals();
                continue;
            }
            let Some(position) = position else {
                row.problem(self.uncovered(&row));
                continue;
            };
            let entries = &self.rules[position].entries;
            ignored[position] += u64::from(entries.is_empty());
            for values in entries {
                if values
                    .amount
                    .is_some_and(|own| entries.len() > 1 && self.has_nothing(&row, own, values))
                {
                    continue;
                }
                match self.entry(&row, values, &mut scratch).filter(|entry| is_sound(entry, &row)) {
                    Some(entry) => {
                        watch.note(&row, &entry, self.columns.date.is_none());
                        each(&entry)?;
                    }
                    None => break,
                }
            }
        }
        for (rule, count) in self.rules.iter().zip(ignored).filter(|(_, count)| *count > 0) {
            let rows = money::counted(count, "row");
            let message = format!("ignored {rows} by the rule at {}:{}", self.name, rule.line);
            problems.warn(Problem::in_file(&input.name, message));
        }
        Ok(watch.finish(&input.name, problems))
    }

    fn uncovered(&self, row: &Row<'_>) -> String {
        let is_tested = |column: &Theirs| {
            self.rules.iter().any(|rule| rule.when.iter().any(|(tested, _)| tested == column))
        };
        let describe =
            |column: Theirs| format!("{} {}", self.theirs[column].0, quoted(row.text(column)));
        let cells: Vec<_> = (0..self.theirs.len()).filter(is_tested).map(describe).collect();
        format!(
            "no rule covers {}; add a [[rule]] to {} that gives it an event, or has ignore = true",
            cells.join(", "),
            self.name
        )
    }
}
