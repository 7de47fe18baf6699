//! A run's graph, compiled with its returns as inputs, and shown to be the same model.

use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use crate::error::{Error, Result};
use crate::figure::compile::{LANES, Ports, Program, compile};
use crate::figure::{Derivation, Fig, Figure, FigureGraph, FigureId, Unit};
use crate::valuation::forecast::run::{Course, Return, Run, Setting, Year};
use crate::valuation::forecast::start::found_under;
use crate::valuation::ids::{Id, Projected};

/// The figures whose percentiles are given. A year's outputs are these, and then its [`MARKS`].
pub(super) const FIGURES: [Projected; 7] = [
    Projected::MarketValue,
    Projected::ActuarialValue,
    Projected::Unfunded,
    Projected::RatioPct,
    Projected::MarketRatioPct,
    Projected::Contribution,
    Projected::ContributionPct,
];

/// Each 1 or 0: whether the funded ratio has yet been low, and whether the money has yet run out.
pub(super) const MARKS: usize = 2;

/// No formula gives them, so they cannot be worked out again for other returns.
const SOLVED: [Id; 3] =
    [Id::DepletionYear, Id::DepletionSingleRate, Id::Gasb67MoneyWeightedReturnPct];

pub(super) struct Model<'a> {
    pub run: Run<'a>,
    pub program: Program,
    stages: Vec<Ports>,
}

impl<'a> Model<'a> {
    pub fn of(setting: &'a Setting, course: Course<'a>) -> Result<Self> {
        let course = Course { runs_on: true, ..course };
        let run = setting.run(course)?;
        let stages: Vec<_> = run.years[1..].iter().map(ports).collect();
        refuse_solved(&run, &stages)?;
        let model = Self { program: compile(&run.derived.graph, &stages), run, stages };
        model.check(course)?;
        Ok(model)
    }

    pub fn years(&self) -> usize {
        self.stages.len()
    }

    pub fn central_returns(&self) -> Vec<f64> {
        let rate = |stage: &Ports| self.run.value(stage.input).and_then(|rate| rate.to_f64());
        self.stages.iter().map(|stage| rate(stage).unwrap_or_default()).collect()
    }

    /// A rule that chose by the value of assets outside its formula would be compiled with one
    /// choice for all paths. So one rough path is also projected exactly, and must agree.
    fn check(&self, course: Course<'_>) -> Result<()> {
        const ROUGH_PCT: [i64; 7] = [-25, 4, 35, 30, -15, -5, 28];
        let rates: Vec<_> = ROUGH_PCT.iter().cycle().take(self.years()).copied().collect();
        let returns: Vec<_> = rates.iter().map(|&it| Return::Given(Decimal::new(it, 2))).collect();
        let exact = self.run.setting.run(Course { returns: &returns, ..course })?;
        let float = |fig| exact.value(fig).and_then(|value| value.to_f64());
        let (mut registers, mut size) = (vec![[0.0; LANES]; self.program.registers()], 0.0_f64);
        for (stage, (rate, year)) in rates.iter().zip(&exact.years[1..]).enumerate() {
            self.program.run(stage, &[*rate as f64 / 100.0; LANES], &mut registers);
            let amounts =
                [Projected::Liability, Projected::MarketValue].map(|it| float(year.get(it)));
            size = amounts.into_iter().flatten().fold(size, f64::max);
            let step = self.run.setting.bases[stage + 1].interest.rounding.step().to_f64();
            let step = step.unwrap_or_default().max(10.0);
            for (output, column) in self.program.outputs(stage).iter().zip(FIGURES) {
                let fig = year.get(column);
                let Some(right) =
                    float(fig).filter(|_| exact.derived.graph[fig].unit == Unit::Money)
                else {
                    continue;
                };
                // A step rounded the other way earns interest, but stays far below this.
                let is_close =
                    (output.in_lane(&registers, 0) - right).abs() <= 1e-5 * size + 100.0 * step;
                if !is_close {
                    return Err(
                        self.blame(&exact.derived.graph, self.run.years[stage + 1].get(column))
                    );
                }
            }
        }
        Ok(())
    }

    /// Names the figure under `output` that is not a formula and yet moves with the returns.
    fn blame(&self, other: &FigureGraph, output: Fig) -> Error {
        let graph = &self.run.derived.graph;
        let moves = |figure: &Figure| {
            let twin = other.find(figure.year, FigureId::spelled(figure.id.clone()));
            matches!(figure.derivation, Derivation::Described(_))
                && other[twin].value != figure.value
        };
        refusal(&graph[found_under(graph, [output], moves).pop_first().unwrap_or(output)])
    }
}

fn ports(year: &Year) -> Ports {
    let figures = FIGURES.map(|column| year.get(column)).into_iter();
    Ports { input: year.earned, outputs: figures.chain([year.is_low, year.is_out]).collect() }
}

fn refuse_solved(run: &Run<'_>, stages: &[Ports]) -> Result<()> {
    let (graph, outputs) = (&run.derived.graph, stages.iter().flat_map(|it| &it.outputs).copied());
    let is_solved = |figure: &Figure| {
        figure.year > run.setting.first
            && matches!(figure.derivation, Derivation::Described(_))
            && SOLVED.iter().any(|id| id.name() == figure.id)
    };
    found_under(graph, outputs, is_solved)
        .pop_first()
        .map_or(Ok(()), |fig| Err(refusal(&graph[fig])))
}

fn refusal(figure: &Figure) -> Error {
    Error::refused(format!(
        "cannot simulate this plan: its funding rests on {} ({}) of fiscal {}, which moves with the returns but is \
         not one formula for all of them; project single paths with --returns, or use --stress",
        figure.id, figure.label, figure.year
    ))
}
