//! Formulas to steps.

use foldhash::HashMap;
use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use super::program::{Draft, Program};
use super::steps::{Operand, Operation, Step};
use crate::figure::{Absent, Derivation, Expr, Fig, FigureGraph};

/// One stage's input, and what is read after it. Its outputs come before the next stage's input.
pub(crate) struct Ports {
    pub input: Fig,
    pub outputs: Vec<Fig>,
}

const UNUSED: Operand = Operand::Number(0.0);

pub(crate) fn compile(graph: &FigureGraph, stages: &[Ports]) -> Program {
    let needed = needed(graph, stages);
    let mut lowering = Lowering {
        graph,
        steps: Vec::new(),
        known: HashMap::default(),
        varying: HashMap::default(),
    };
    let mut inputs = stages.iter().map(|stage| stage.input).peekable();
    let mut starts = Vec::new();
    for (fig, figure) in graph.iter() {
        let value = match &figure.derivation {
            _ if inputs.next_if_eq(&fig).is_some() => {
                starts.push(lowering.steps.len());
                lowering.push(Operation::Input, [UNUSED; 3])
            }
            Derivation::Formula(expr) if needed[fig.0 as usize] && lowering.varies(expr) => {
                lowering.lower(expr)
            }
            _ => continue,
        };
        lowering.varying.insert(fig, value);
    }
    let outputs = |stage: &Ports| stage.outputs.iter().map(|&fig| lowering.figure(fig)).collect();
    let outputs = stages.iter().map(outputs).collect();
    Draft { steps: lowering.steps, starts, outputs }.finish()
}

/// For each figure, whether an output rests on it.
fn needed(graph: &FigureGraph, stages: &[Ports]) -> Vec<bool> {
    let mut needed = vec![false; graph.iter().count() + 1];
    let mut pending: Vec<Fig> = stages.iter().flat_map(|stage| &stage.outputs).copied().collect();
    while let Some(fig) = pending.pop() {
        if !std::mem::replace(&mut needed[fig.0 as usize], true)
            && let Derivation::Formula(expr) = &graph[fig].derivation
        {
            pending.extend(expr.operands());
        }
    }
    needed
}

fn number(value: Result<Decimal, Absent>) -> Operand {
    Operand::Number(value.ok().and_then(|value| value.to_f64()).unwrap_or(f64::NAN))
}

struct Lowering<'a> {
    graph: &'a FigureGraph,
    /// Each writes the register of its own position.
    steps: Vec<Step>,
    /// The steps by what they work out, so that none is made twice.
    known: HashMap<(Operation, [(bool, u64); 3]), Operand>,
    varying: HashMap<Fig, Operand>,
}

impl Lowering<'_> {
    fn varies(&self, expr: &Expr) -> bool {
        expr.operands().iter().any(|fig| self.varying.contains_key(fig))
    }

    fn figure(&self, fig: Fig) -> Operand {
        self.varying.get(&fig).copied().unwrap_or_else(|| number(self.graph[fig].value.clone()))
    }

    fn push(&mut self, operation: Operation, operands: [Operand; 3]) -> Operand {
        let target = self.steps.len();
        self.steps.push(Step { operation, operands, target });
        Operand::Register(target)
    }

    fn emit(&mut self, operation: Operation, operands: [Operand; 3]) -> Operand {
        let key = operands.map(|operand| match operand {
            Operand::Number(number) => (false, number.to_bits()),
            Operand::Register(at) => (true, at as u64),
        });
        if let Some(&known) = self.known.get(&(operation, key)) {
            return known;
        }
        let made = self.push(operation, operands);
        self.known.insert((operation, key), made);
        made
    }

    fn apply(&mut self, operation: Operation, parts: &[Expr]) -> Operand {
        let mut operands = [UNUSED; 3];
        for (operand, part) in operands.iter_mut().zip(parts) {
            *operand = self.lower(part);
        }
        match (operation, operands) {
            (Operation::Multiply | Operation::Divide, [value, Operand::Number(1.0), _]) => value,
            // Division is several times slower.
            (Operation::Divide, [value, Operand::Number(divisor), _]) if divisor != 0.0 => {
                self.emit(Operation::Multiply, [value, Operand::Number(1.0 / divisor), UNUSED])
            }
            _ => self.emit(operation, operands),
        }
    }

    fn lower(&mut self, expr: &Expr) -> Operand {
        if !self.varies(expr) {
            return number(expr.value(self.graph));
        }
        match expr {
            Expr::Figure(fig) => self.figure(*fig),
            Expr::Sum(terms) => self.sum(terms),
            Expr::Product(parts) => self.apply(Operation::Multiply, &**parts),
            Expr::Quotient(parts) => self.apply(Operation::Divide, &**parts),
            Expr::Power(parts) => self.apply(Operation::Power, &**parts),
            Expr::Max(parts) => self.apply(Operation::Max, &**parts),
            Expr::Min(parts) => self.apply(Operation::Min, &**parts),
            Expr::AnnuityDue(parts) => self.apply(Operation::AnnuityDue, &**parts),
            Expr::Round(value) => self.apply(Operation::Round, std::slice::from_ref(value)),
            Expr::Ln(value) => self.apply(Operation::Ln, std::slice::from_ref(value)),
            Expr::IfPositive(parts) => match self.lower(&parts[0]) {
                Operand::Number(test) if test > 0.0 => self.lower(&parts[1]),
                Operand::Number(test) if test <= 0.0 => self.lower(&parts[2]),
                _ => self.apply(Operation::IfPositive, &**parts),
            },
            Expr::Number(_) | Expr::NoValue(_) => number(expr.value(self.graph)),
        }
    }

    /// The terms that do not vary are added up once, exactly.
    fn sum(&mut self, terms: &[(bool, Expr)]) -> Operand {
        let (varying, fixed): (Vec<_>, Vec<_>) =
            terms.iter().partition(|(_, term)| self.varies(term));
        let mut sum = number(Expr::Sum(fixed.into_iter().cloned().collect()).value(self.graph));
        for (subtracted, term) in varying {
            let term = self.lower(term);
            sum = match subtracted {
                false if sum == Operand::Number(0.0) => term,
                false => self.emit(Operation::Add, [sum, term, UNUSED]),
                true => self.emit(Operation::Subtract, [sum, term, UNUSED]),
            };
        }
        sum
    }
}
