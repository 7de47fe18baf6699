//! The grouped rows of a snapshot: those given twice, and those recorded already.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::intake::{Intake, Staged};
use crate::error::{Problem, Result};
use crate::event::{CensusBatch, Form, Labels, Member, Sex};
use crate::money;
use crate::replay::Snapshot;

fn tally<'a>(batches: impl Iterator<Item = &'a CensusBatch>) -> HashMap<Member, u32> {
    let mut tally = HashMap::default();
    batches
        .flat_map(CensusBatch::iter)
        .for_each(|cell| *tally.entry(cell.member).or_default() += 1);
    tally
}

/// Takes one of `cell` from the tally, if it has one.
fn take(tally: &mut HashMap<Member, u32>, cell: &Member) -> bool {
    tally.get_mut(cell).filter(|left| **left > 0).map(|left| *left -= 1).is_some()
}

/// The batch to which the file's next row goes.
fn last_lot(totals: &mut Vec<(usize, CensusBatch)>, file: usize, form: Form) -> &mut CensusBatch {
    if totals.last().is_none_or(|(last, batch)| *last != file || batch.is_full()) {
        totals.push((file, CensusBatch::new(form)));
    }
    let last = totals.len() - 1;
    &mut totals[last].1
}

impl<'a> Intake<'a> {
    /// Drops a file that repeats another, and refuses files that count the same people twice.
    pub(super) fn sort_out_cells(
        &mut self,
        staged: &mut Staged,
        labels: &mut Labels,
    ) -> Result<()> {
        let mut listed_statuses = BTreeMap::new();
        for &(file, position) in staged.persons.iter().filter(|_| !staged.cells.is_empty()) {
            let persons = self.rows.census_batch(position, labels)?;
            listed_statuses.extend(persons.iter().map(|person| (person.member.status, file)));
        }
        let mut earlier = Vec::new();
        let mut counted: BTreeMap<(u8, Option<Sex>), usize> = BTreeMap::new();
        let mut repeats = Vec::new();
        for totals in staged.cells.chunk_by(|a, b| a.0 == b.0) {
            let (file, batches) = (totals[0].0, || totals.iter().map(|(_, batch)| batch));
            let cells = tally(batches());
            if earlier.contains(&cells) {
                self.skip(file, batches().map(CensusBatch::len).sum());
                repeats.push(file);
                continue;
            }
            earlier.push(cells);
            for cell in batches().flat_map(CensusBatch::iter) {
                let Member { status, sex, .. } = cell.member;
                let name = labels.status_name(&cell.member);
                let mut others = counted.range((status, None)..=(status, Some(Sex::Female)));
                let other = others.find(|((_, other_sex), other)| {
                    **other != file && (*other_sex == sex || other_sex.and(sex).is_none())
                });
                if let Some(&lister) = listed_statuses.get(&status) {
                    let message = format!(
                        "member is empty, but {} lists {name} members by id; fill it in",
                        self.name(lister)
                    );
                    self.problems.push(Problem::at(self.name(file), cell.row, message));
                } else if let Some((_, &other)) = other {
                    let message = format!(
                        "{} gives a different count of {name} members for {}; append only the right file",
                        self.name(other),
                        cell.date
                    );
                    self.problems.push(Problem::at(self.name(file), cell.row, message));
                    break;
                }
                counted.insert((status, sex), file);
            }
        }
        staged.cells.retain(|(file, _)| !repeats.contains(file));
        Ok(())
    }

    /// How the cells differ from those recorded for their date, if they do. New rows are taken
    /// only in place of rows that were reversed.
    pub(super) fn match_cells(
        &mut self,
        staged: &Staged,
        recorded: &Snapshot<'a>,
        labels: &mut Labels,
    ) -> Result<Option<String>> {
        let (census, form) = (self.census, Form::Cells(recorded.id.date));
        let (mut standing, mut reversed) = (HashMap::default(), HashMap::default());
        let (mut places, mut commits) = (0, Vec::new());
        let blocks = census
            .fund
            .census
            .blocks
            .iter()
            .filter(|block| block.span.form == form && block.commit >= recorded.id.commit);
        for block in blocks.filter(|block| !census.fund.reversed_commits.contains(&block.commit)) {
            commits.push(block.commit);
            for (position, cell) in census.unpack(block)?.numbered_by(labels)?.iter().enumerate() {
                let is_reversed = census.fund.is_reversed(block.event_id(position));
                *if is_reversed { &mut reversed } else { &mut standing }
                    .entry(cell.member)
                    .or_default() += 1;
                // A row of a later commit has filled the place of a reversed one.
                places += i64::from(is_reversed) - i64::from(block.commit > recorded.id.commit);
            }
        }
        let mut new = Vec::new();
        for (file, batch) in &staged.cells {
            for cell in batch.iter() {
                if take(&mut standing, &cell.member) || take(&mut reversed, &cell.member) {
                    self.skip(*file, 1);
                } else {
                    last_lot(&mut new, *file, form).push(&cell);
                }
            }
        }
        let Some((file, first)) = new.first() else {
            let lacking: u32 = standing.values().sum();
            let files = || {
                staged
                    .cells
                    .iter()
                    .map(|batch_of| batch_of.0)
                    .chain(staged.persons.iter().map(|batch_of| batch_of.0))
            };
            let is_same =
                lacking == 0 || commits.iter().any(|&commit| self.are_sources(commit, files()));
            return Ok((!is_same)
                .then(|| format!("it has {} more", money::counted(lacking, "grouped row"))));
        };
        if new.iter().map(|(_, batch)| batch.len() as i64).sum::<i64>() > places {
            return Ok(Some(format!("{}:{} is not in it", self.name(*file), first.get(0).row)));
        }
        if !self.is_closed(*file, None, census.fund.calendar().close_of(recorded.id.date)) {
            for (file, batch) in &new {
                self.emit(batch, labels, *file)?;
            }
        }
        Ok(None)
    }
}
