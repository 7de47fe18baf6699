//! Users' files onto a stage, repeats and all.

use super::{Stage, census};
use crate::error::{Error, Problems, Result};
use crate::event::Record;
use crate::import::{
    EventReader, FileKind, Input, WrittenTotals, classify, is_workbook, read_plan,
};
use crate::replay::Fund;

/// Stages every row of `inputs`. Plan files go first, since they say how the others are read.
pub(crate) fn stage_files(
    fund: &Fund,
    inputs: &[Input],
    reader: &EventReader,
    problems: &mut Problems,
) -> Result<Stage> {
    let mut stage = Stage::default();
    let mut settings = fund.plan().map(|plan| plan.settings.clone()).unwrap_or_default();
    let (mut tables, mut ages) = (Vec::new(), Vec::new());
    for input in inputs {
        let source = Some(stage.add_source(&input.name, input.hash));
        stage.origins.workbooks.extend(source.filter(|_| is_workbook(input)));
        match problems.absorb(classify(input, reader))? {
            Some(FileKind::Plan) => {
                let read = read_plan(input, problems);
                let file = problems.absorb(read)?.unwrap_or_default();
                ages.extend(file.ages);
                for row in &file.records {
                    if let Record::Plan(plan) = &row.record {
                        settings.clone_from(&plan.settings);
                    }
                }
                stage.push_records(source, &file.records)?;
            }
            Some(kind) => tables.push((input, source, kind)),
            None => (),
        }
    }
    if !ages.is_empty() {
        let planned = stage.laid_over(fund)?;
        for (date, rule, warning) in ages {
            // A basis that cannot be read is refused later, with the reason.
            let assumptions =
                planned.basis_at(date).ok().and_then(|basis| basis.assumptions().ok());
            if assumptions.is_some_and(|it| it.conventions.age != rule) {
                problems.warn(warning);
            }
        }
    }
    if let Some(mapping) = &reader.mapping {
        stage.add_source(&mapping.name, mapping.hash);
        stage.origins.mapping = Some(mapping.hash);
    }
    let reader = match reader.options.with_plan_settings(&settings) {
        Ok(options) => EventReader { options, ..reader.clone() },
        Err(fault) => return problems.check().and(Err(Error::refused(fault))),
    };
    for (input, source, kind) in tables {
        let read = match kind {
            FileKind::Census => {
                let planned = stage.laid_over(fund)?;
                census::stage_rows(
                    stage.census.get_or_insert_default(),
                    source,
                    input,
                    &planned,
                    &reader.options,
                    problems,
                )
            }
            _ => {
                let mut written = WrittenTotals::default();
                let read = stage.push_entries(source, |sink| {
                    reader.read(input, problems, sink).map(|totals| written = totals)
                });
                stage.origins.written.add(&written);
                stage
                    .origins
                    .doubts
                    .extend(problems.doubts.drain(..).filter_map(|doubt| source.zip(Some(doubt))));
                read
            }
        };
        problems.absorb(read)?;
    }
    Ok(stage)
}
