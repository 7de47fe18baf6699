//! Compiled formulas against the same formulas in exact decimals.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use super::{LANES, Ports, compile};
use crate::figure::{Derivation, Expr, Fig, Figure, FigureGraph, Unit};

fn define(graph: &mut FigureGraph, formula: Expr) -> Fig {
    let (id, label, value) =
        (graph.iter().count().to_string(), String::new(), formula.value(graph));
    let derivation = Derivation::Formula(formula);
    graph.add(Figure { year: 0, id, label, unit: Unit::Factor, value, derivation })
}

/// A form, and which of the figures so far are its operands.
type Choice = (u8, [usize; 3]);

/// Each stage adds its input and a figure of each choice. Values are kept to quarters, which floats
/// hold exactly, so no choice or rounding can differ by a hair.
fn build(inputs: &[i64], stages: &[Vec<Choice>]) -> (FigureGraph, Vec<Ports>) {
    let mut graph = FigureGraph::default();
    let mut figs = [0, 1, 3].map(|number| define(&mut graph, number.into())).to_vec();
    let mut ports = Vec::new();
    for (&input, choices) in inputs.iter().zip(stages) {
        let input = define(&mut graph, Decimal::new(input * 25, 2).into());
        figs.push(input);
        let mut outputs = Vec::new();
        for (form, picks) in choices {
            let [a, b, c] = picks.map(|pick| figs[figs.len() - 1 - pick % figs.len()]);
            let small = |fig: Fig| Expr::min(Expr::max(fig, -4), 4);
            let formula = match form {
                0 => a + b - c,
                1 => Expr::from(5) - a,
                2 => small(a) * Expr::round(small(b)),
                3 => Expr::round(a / 2),
                4 => Expr::if_positive(a, b, c),
                5 => Expr::if_positive(a, b, Expr::NoValue("none")),
                6 => Expr::max(a, b),
                7 => Expr::min(a, b),
                // These are not exact, so nothing is built on them.
                8 => a / b,
                9 => Expr::ln(a),
                10 => Expr::power(Expr::max(small(a), 1), small(b)),
                _ => Expr::annuity_due(small(a) / 100, Expr::min(Expr::max(b, 0), 50)),
            };
            outputs.push(define(&mut graph, formula));
            figs.extend(outputs.last().filter(|_| *form < 8));
        }
        // Some figures serve only later ones, or none.
        ports.push(Ports { input, outputs: outputs.into_iter().step_by(2).collect() });
    }
    (graph, ports)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(88), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_compiled_graph_gives_what_the_graph_would_on_other_inputs(
        stages in prop::collection::vec(prop::collection::vec((0..12u8, [0..9usize, 0..9usize, 0..30usize]), 1..10), 3),
        inputs in [-40..40i64, -40..40i64, -40..40i64],
    ) {
        let (graph, ports) = build(&[1, 2, 3], &stages);
        let program = compile(&graph, &ports);
        let (exact, _) = build(&inputs, &stages);
        let mut registers = vec![[0.0; LANES]; program.registers()];
        for (stage, input) in inputs.into_iter().enumerate() {
            program.run(stage, &[input as f64 / 4.0; LANES], &mut registers);
            for (output, &fig) in program.outputs(stage).iter().zip(&ports[stage].outputs) {
                let got = output.in_lane(&registers, LANES - 1);
                match exact.value(fig).and_then(|value| value.to_f64()) {
                    Some(right) => prop_assert!((got - right).abs() <= 1e-7 * right.abs().max(1.0), "{got} for {right}"),
                    None => prop_assert!(got.is_nan(), "{got} for no value"),
                }
            }
        }
    }
}

#[test]
fn registers_do_not_grow_with_the_number_of_stages() {
    let registers = |count: usize| {
        let (graph, ports) = build(&vec![1; count], &vec![vec![(0, [0, 1, 2])]; count]);
        compile(&graph, &ports).registers()
    };
    assert_eq!(registers(40), registers(5));
}
