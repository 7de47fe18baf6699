//! All paths, a year at a time. Only what the next year needs is kept of each.

use rayon::prelude::*;

use super::model::{FIGURES, MARKS};
use super::percentiles::{PERCENTILES, Percentiles, percentiles};
use super::returns::Returns;
use crate::error::{Error, Result};
use crate::figure::compile::{LANES, Lanes, Output, Program};
use crate::money::counted;
use crate::progress::Observer;

const MAX_BYTES: usize = 2 << 30;

pub(super) struct Outcome {
    pub count: usize,
    /// For each year, those of each of [`FIGURES`].
    pub years: Vec<Vec<Percentiles>>,
    /// How many paths have each mark at the end.
    pub marked: [f64; MARKS],
}

/// Every path's registers, a block of paths after another.
struct Registers {
    lanes: Vec<Lanes>,
    per_block: usize,
    count: usize,
}

impl Registers {
    fn column(&self, register: usize) -> impl Iterator<Item = &[f64]> {
        let blocks = self.lanes.chunks(self.per_block).zip((0..self.count).step_by(LANES));
        blocks.map(move |(block, first)| &block[register][..LANES.min(self.count - first)])
    }

    fn percentiles(&self, outputs: &[Output]) -> Vec<Percentiles> {
        let mut registers: Vec<usize> = outputs.iter().filter_map(|it| it.register).collect();
        registers.sort_unstable();
        registers.dedup();
        let found: Vec<Percentiles> =
            registers.par_iter().map(|&at| percentiles(self.column(at), self.count)).collect();
        let of_output = |output: &Output| {
            let place = registers.iter().position(|&at| Some(at) == output.register);
            let mut values = place.map_or([0.0; PERCENTILES.len()], |place| found[place]);
            if output.scale < 0.0 {
                values.reverse();
            }
            values.map(|value| output.of(value))
        };
        outputs.iter().map(of_output).collect()
    }

    fn sum(&self, output: Output) -> f64 {
        match output.register {
            Some(at) => self.column(at).flatten().map(|&value| output.of(value)).sum(),
            None => output.offset * self.count as f64,
        }
    }
}

pub(super) fn simulate(
    program: &Program,
    returns: &Returns<'_>,
    years: usize,
    observer: &Observer,
) -> Result<Outcome> {
    let (count, per_block) = (returns.count(), program.registers().max(1));
    let most = MAX_BYTES / (per_block * size_of::<f64>());
    if count > most {
        return Err(Error::refused(format!(
            "this plan keeps {per_block} amounts for each path, so at most {most} paths fit in the 2 GiB allowed; give fewer"
        )));
    }
    let lanes = vec![[0.0; LANES]; count.div_ceil(LANES) * per_block];
    let mut registers = Registers { lanes, per_block, count };
    let mut outcome = Outcome { count, years: Vec::new(), marked: [0.0; MARKS] };
    let mut progress =
        observer.start(format!("Simulating {}", counted(count, "path")), years as u64);
    for year in 0..years {
        let blocks = registers.lanes.par_chunks_mut(per_block).enumerate();
        blocks.for_each(|(block, lanes)| program.run(year, &returns.of(year, block), lanes));
        let (figures, marks) = program.outputs(year).split_at(FIGURES.len());
        outcome.years.push(registers.percentiles(figures));
        if year + 1 == years {
            outcome.marked = std::array::from_fn(|mark| registers.sum(marks[mark]));
        }
        progress.advance(1);
    }
    Ok(outcome)
}
