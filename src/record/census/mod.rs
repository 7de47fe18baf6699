//! Census files to the events that are new in them.

mod cells;
mod changes;
mod intake;
mod persons;
mod settle;

use std::collections::BTreeMap;

use intake::{Intake, Staged};
pub(super) use settle::settle;

use super::Stage;
use crate::calendar::Date;
use crate::census::{Census, Names};
use crate::error::{Problem, Problems, Result};
use crate::event::{Action, CensusBatch, Content, Form};
use crate::history::History;
use crate::import::{CensusRow, Input, ReadOptions, read_census};
use crate::replay::{Fund, Snapshot};

/// In one file. Each costs a pass over the whole membership.
const MAX_SNAPSHOTS: usize = 2_000;

/// Stages every row of a census file on `rows`, a snapshot's persons as if all were new. `fund`
/// has the plan that says which statuses there are.
pub(super) fn stage_rows(
    rows: &mut Stage,
    source: Option<u32>,
    input: &Input,
    fund: &Fund,
    options: &ReadOptions,
    problems: &mut Problems,
) -> Result<()> {
    let mut labels = fund.census_labels();
    let mut open: BTreeMap<(Date, bool), CensusBatch> = BTreeMap::new();
    read_census(input, options, fund.calendar(), &mut labels, problems, &mut |row, labels| {
        let (key, form, event) = match row {
            CensusRow::Listed(date, event) if event.action == Action::Cell => {
                ((date, true), Form::Cells(date), event)
            }
            CensusRow::Listed(date, event) => ((date, false), Form::Differences(date), event),
            CensusRow::Change(event) => ((Date::MIN, false), Form::Changes, event),
        };
        let batch = open.entry(key).or_insert_with(|| CensusBatch::new(form));
        batch.push(&event);
        if batch.is_full() {
            rows.push_census(source, &std::mem::replace(batch, CensusBatch::new(form)), labels)?;
        }
        if open.len() > MAX_SNAPSHOTS {
            let message = format!(
                "holds more than {MAX_SNAPSHOTS} dates; `date` is the day of the snapshot, the same for all its rows"
            );
            return Err(Problem::in_file(&input.name, message).into());
        }
        Ok(())
    })?;
    open.values().try_for_each(|batch| rows.push_census(source, batch, &labels))
}

/// Adds to `stage` the events that are new in `rows`.
pub(super) fn deduplicate_rows(
    history: &History,
    fund: &Fund,
    rows: &Stage,
    stage: &mut Stage,
    problems: &mut Problems,
) -> Result<()> {
    let fund = stage.laid_over(fund)?;
    let census = Census::new(&fund, history);
    Intake { census, history, rows, stage, problems }.run()
}

impl<'a> Intake<'a> {
    fn run(mut self) -> Result<()> {
        let mut names = self.census.names();
        let (mut snapshots, mut changes) =
            (BTreeMap::<Date, Staged>::new(), changes::Batches::new());
        for (position, block) in self.rows.index().blocks.iter().enumerate() {
            let Content::Census(span) = &block.content else { continue };
            let file = block.source.unwrap_or_default() as usize;
            let mut batch_of =
                || self.rows.census_batch(position, &mut names.labels).map(|batch| (file, batch));
            match span.form {
                Form::Changes => changes.push(batch_of()?),
                Form::Cells(date) => snapshots.entry(date).or_default().cells.push(batch_of()?),
                Form::Snapshot { date, .. } | Form::Differences(date) => {
                    snapshots.entry(date).or_default().persons.push((file, position))
                }
            }
        }
        self.record_changes(changes, &mut names.labels)?;
        let (standing, calendar) = (self.census.fund.snapshots(), self.census.fund.calendar());
        let (mut latest, mut previous) = (None, None);
        for (date, staged) in snapshots {
            let close = calendar.close_of(date);
            let recorded =
                standing.iter().find(|snapshot| calendar.close_of(snapshot.id.date) == close);
            if let Some(twin) = previous.replace(date).filter(|&twin| twin == close) {
                let message = format!(
                    "snapshots are dated both {twin} and {date}, which are the same close; use one of the two dates"
                );
                self.refuse(staged.first_file(), message);
            } else {
                self.record_snapshot(date, staged, recorded, &mut names, &mut latest)?;
            }
        }
        Ok(())
    }

    fn record_snapshot(
        &mut self,
        date: Date,
        mut staged: Staged,
        recorded: Option<&Snapshot<'a>>,
        names: &mut Names,
        latest: &mut persons::Latest,
    ) -> Result<()> {
        let file = staged.first_file();
        self.sort_out_cells(&mut staged, &mut names.labels)?;
        let Some(recorded) = recorded else {
            if !self.is_closed(file, None, self.census.fund.calendar().close_of(date)) {
                for (file, batch) in &staged.cells {
                    self.emit(batch, &names.labels, *file)?;
                }
                self.record_persons(date, &staged.persons, names, latest)?;
            }
            return Ok(());
        };
        let difference = match self.match_cells(&staged, recorded, &mut names.labels)? {
            None => self.match_persons(&staged.persons, recorded, names, latest)?,
            found => found,
        };
        if let Some(difference) = difference {
            let commit = recorded.id.commit;
            let remedy = match recorded.roll {
                Some(start) => format!(
                    "append a change file with `corrected` rows, or replace the snapshot with a correction: `vested reverse {} --replace FILE --reason TEXT`",
                    start.event_id(0)
                ),
                None => format!(
                    "replace it with a correction: `vested reverse --commit {commit} --replace FILE --reason TEXT`"
                ),
            };
            self.refuse(file, format!(
                "commit {commit} holds a different census for {} ({difference}); {remedy}. A census in several files is appended all at once",
                recorded.id.date
            ));
        }
        Ok(())
    }
}
