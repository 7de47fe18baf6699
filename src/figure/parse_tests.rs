use proptest::prelude::*;
use rust_decimal::Decimal;

use super::{Expr, FigureGraph, Names, NamesUsed, parse};
use crate::money;

/// `a` is 3 and `b` is 8; no other name has a value.
struct Letters;

impl Names for Letters {
    fn resolve(&mut self, name: &str) -> Expr {
        match name {
            "a" => 3.into(),
            "b" => 8.into(),
            _ => Expr::NoValue("unknown"),
        }
    }

    fn is_known(&self, expr: &Expr) -> bool {
        expr.value(&FigureGraph::default()).is_ok()
    }
}

fn value(text: &str) -> Decimal {
    money::round(parse(text, &mut Letters).unwrap().value(&FigureGraph::default()).unwrap(), 6)
}

#[test]
fn formulas_give_what_arithmetic_gives() {
    let cases = [
        ("1 + a * b - 4 / 2", "23"),
        ("b - (a - 1) - -2", "8"),
        ("b / 2 / 2", "2"),
        ("2 * a ^ 2", "18"),
        ("b ^ (1/3) + 2 ^ -1", "2.5"),
        ("1_000 × 7.5% − A", "72"),
        ("min(b, a, 5) + max(a, b)", "11"),
        ("round(2.5) + round(-0.125, 2) + round(1500, -3)", "2002.87"),
        ("if(a > 3, 1, 0) + if(a >= 3, 2, 0) + if(a < b, 4, 0) + if(b <= a, 8, 0)", "6"),
        ("if(a = 3, 1, 0) + if(a <> 3, 2, 0) + if(a = b, 4, 0) + if(b <> a, 8, 0)", "9"),
        ("abs(a - b) + sqrt(16) + ln(1)", "9"),
        ("annuity(100%, a)", "1.75"),
        ("otherwise(c, b) + otherwise(a, b)", "11"),
        ("if(a > 0, a, 1 / 0)", "3"),
    ];
    for (text, expected) in cases {
        assert_eq!(value(text), expected.parse().unwrap(), "{text}");
    }
}

#[test]
fn what_could_be_misread_is_refused_with_the_remedy() {
    let (deep, doubling) = ("(".repeat(900), "abs(".repeat(12) + "a" + &")".repeat(12));
    let cases = [
        ("", "ends where it needs a number"),
        ("a b", "needs an operator such as + or * before \"b\""),
        ("max(a, 1,000)", "write 1,000 without the comma"),
        ("-a ^ 2", "add brackets"),
        ("a ^ 2 ^ 3", "add brackets"),
        ("2a", "\"2a\" is not a number"),
        ("if(a, 1, 2)", "a comparison"),
        ("mux(a, b)", "did you mean \"max\""),
        ("min(a)", "write min(a, b)"),
        ("round(a, b + 1)", "whole number of places"),
        (&deep, "nested more than 16"),
        (&doubling, "more than 200 operands"),
        (&"a*".repeat(1001), "longer than 2000"),
    ];
    for (text, fault) in cases {
        let found = parse(text, &mut Letters).unwrap_err();
        assert!(found.contains(fault), "{text}: {found}");
    }
}

#[test]
fn a_star_is_part_of_an_id_only_between_dots() {
    let mut names = NamesUsed::default();
    parse("layer.*.balance*previous.deferral.2020.years", &mut names).unwrap();
    assert_eq!(names.0, ["layer.*.balance", "previous.deferral.2020.years"]);
}

/// A formula, with its value by integer arithmetic.
fn formulas() -> impl Strategy<Value = (String, i128)> {
    (0..9i128).prop_map(|n| (n.to_string(), n)).prop_recursive(4, 16, 2, |inner| {
        (inner.clone(), inner, 0..6).prop_map(|((a, x), (b, y), operator)| match operator {
            0 => (format!("{a} + {b}"), x + y),
            1 => (format!("{a} - ({b})"), x - y),
            2 => (format!("({a}) * -({b})"), -x * y),
            3 => (format!("min({a}, {b})"), x.min(y)),
            4 => (format!("max({a}, {b})"), x.max(y)),
            _ => (format!("if({a} >= {b}, 1, 2)"), if x >= y { 1 } else { 2 }),
        })
    })
}

const WORDS: [&str; 24] = [
    "a", "b", "1", "0", ".5", "%", "+", "-", "*", "/", "^", "(", ")", ", ", ",000", "if(", ">",
    "=", "round(", "min(", ".*.", "é", "−", " ",
];

const EXTREMES: [&str; 10] = [
    "0",
    "1",
    "(-1)",
    "0.5",
    "(-0.5)",
    "65535.5",
    "9223372036854775807",
    "79228162514264337593543950335",
    "(-79228162514264337593543950335)",
    "0.0000000000000000000000000001",
];

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(16),
        cases: 2000,
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn no_run_of_words_and_signs_panics(words in prop::collection::vec(prop::sample::select(&WORDS[..]), 0..12)) {
        if let Ok(formula) = parse(&words.concat(), &mut Letters) {
            _ = formula.value(&FigureGraph::default());
            prop_assert!(!formula.written(&|_| String::new()).is_empty());
        }
    }

    #[test]
    fn no_extreme_number_panics(
        form in prop::sample::select(&["X^Y", "X*Y", "X/Y", "X-Y", "annuity(X, Y)", "ln(X)+sqrt(Y)", "round(X, 12)*round(Y, -12)"][..]),
        x in prop::sample::select(&EXTREMES[..]),
        y in prop::sample::select(&EXTREMES[..]),
    ) {
        let text = form.replace('X', x).replace('Y', y);
        _ = parse(&text, &mut Letters).unwrap().value(&FigureGraph::default());
    }

    #[test]
    fn any_formula_agrees_with_integer_arithmetic((text, expected) in formulas()) {
        prop_assert_eq!(value(&text), Decimal::from(expected));
    }
}
