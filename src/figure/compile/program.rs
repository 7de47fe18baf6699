//! Steps in stages, on as few registers as they need.

use super::steps::{Lanes, Operand, Operation, Step};

/// A figure after its stage: `scale` times a register, plus `offset`. Figures that differ only so
/// share a register, and the order of its paths need be found only once.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Output {
    /// `None` if it is `offset` on every path.
    pub register: Option<usize>,
    pub scale: f64,
    pub offset: f64,
}

impl Output {
    /// The figure, where its register holds `value`.
    pub fn of(self, value: f64) -> f64 {
        self.scale * value + self.offset
    }

    pub fn in_lane(self, registers: &[Lanes], lane: usize) -> f64 {
        self.of(self.register.map_or(0.0, |at| registers[at][lane]))
    }
}

struct Stage {
    steps: Vec<Step>,
    outputs: Vec<Output>,
}

pub(crate) struct Program {
    stages: Vec<Stage>,
    registers: usize,
}

impl Program {
    /// How many values it keeps for each path.
    pub fn registers(&self) -> usize {
        self.registers
    }

    /// Runs one stage on the registers that the stage before left.
    pub fn run(&self, stage: usize, input: &Lanes, registers: &mut [Lanes]) {
        self.stages[stage].steps.iter().for_each(|step| step.run(registers, input));
    }

    /// They hold until the next stage is run.
    pub fn outputs(&self, stage: usize) -> &[Output] {
        &self.stages[stage].outputs
    }
}

/// Steps that each write the register of their own position.
pub(super) struct Draft {
    pub steps: Vec<Step>,
    /// The position of each stage's first step, which is its input.
    pub starts: Vec<usize>,
    pub outputs: Vec<Vec<Operand>>,
}

fn registers_read(step: &Step) -> impl Iterator<Item = usize> + use<> {
    step.operands.into_iter().filter_map(|operand| match operand {
        Operand::Register(at) => Some(at),
        Operand::Number(_) => None,
    })
}

impl Draft {
    /// Takes any last additions and multiplications by numbers out of the steps.
    fn output(&self, mut value: Operand) -> Output {
        use Operand::{Number, Register};
        let (mut scale, mut offset) = (1.0, 0.0);
        loop {
            let at = match value {
                Register(at) => at,
                Number(number) => {
                    return Output { register: None, scale: 0.0, offset: offset + scale * number };
                }
            };
            let Step { operation, operands: [a, b, _], .. } = self.steps[at];
            let (inner, times, plus) = match (operation, a, b) {
                (Operation::Add, Number(n), x) | (Operation::Add, x, Number(n)) => (x, 1.0, n),
                (Operation::Subtract, Number(n), x) => (x, -1.0, n),
                (Operation::Multiply, Number(n), x) | (Operation::Multiply, x, Number(n)) => {
                    (x, n, 0.0)
                }
                _ => return Output { register: Some(at), scale, offset },
            };
            (value, scale, offset) = (inner, scale * times, offset + scale * plus);
        }
    }

    pub fn finish(self) -> Program {
        let ends: Vec<usize> =
            self.starts.iter().skip(1).copied().chain([self.steps.len()]).collect();
        let outputs = |values: &Vec<Operand>| values.iter().map(|&it| self.output(it)).collect();
        let outputs: Vec<Vec<Output>> = self.outputs.iter().map(outputs).collect();

        // The position after which nothing reads each step's result; `None` if nothing ever does.
        let mut last_read = vec![None; self.steps.len()];
        for (outputs, &end) in outputs.iter().zip(&ends) {
            outputs.iter().filter_map(|it| it.register).for_each(|at| last_read[at] = Some(end));
        }
        for step in self.steps.iter().rev() {
            if last_read[step.target].is_some() {
                registers_read(step)
                    .for_each(|at| last_read[at] = last_read[at].max(Some(step.target)));
            }
        }

        let mut program = Program { stages: Vec::new(), registers: 0 };
        let (mut places, mut free) = (vec![0; self.steps.len()], Vec::new());
        let mut freed_after = vec![Vec::new(); self.steps.len() + 1];
        for ((start, end), mut outputs) in self.starts.into_iter().zip(ends).zip(outputs) {
            let mut steps = Vec::new();
            for at in start..end {
                if let Some(last) = last_read[at] {
                    places[at] = free.pop().unwrap_or(program.registers);
                    program.registers = program.registers.max(places[at] + 1);
                    freed_after[last].push(places[at]);
                    let operands = self.steps[at].operands.map(|operand| match operand {
                        Operand::Register(at) => Operand::Register(places[at]),
                        number => number,
                    });
                    steps.push(Step { operands, target: places[at], ..self.steps[at] });
                }
                free.append(&mut freed_after[at]);
            }
            outputs.iter_mut().for_each(|it| it.register = it.register.map(|at| places[at]));
            program.stages.push(Stage { steps, outputs });
        }
        program
    }
}
