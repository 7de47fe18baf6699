//! A formula written out for people.

use rust_decimal::Decimal;

use super::{Expr, Fig, FigureGraph};

/// A longer sum shows only its ends.
const LONGEST_SUM: usize = 8;

/// How tightly a form binds, which decides where brackets go.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Sum,
    Product,
    Atom,
}

impl Expr {
    /// `(1) + (2) × 8.25%`, with each figure as `name` writes it. Rounding to dollars is not shown.
    pub fn written(&self, name: &dyn Fn(Fig) -> String) -> String {
        self.write(name).0
    }

    /// The part of it that did the work: the branch taken, and no term of zero that `keep` does not want.
    pub fn as_applied(&self, graph: &FigureGraph, keep: &dyn Fn(Fig) -> bool) -> Self {
        let apply = |expr: &Self| expr.as_applied(graph, keep);
        let both = |parts: &[Self; 2]| Box::new(parts.each_ref().map(apply));
        match self.as_rounded() {
            // Rounding to thousands goes without saying, as that to dollars does.
            Some((value, step)) if step > Decimal::ONE => return apply(value),
            Some((value, step)) => return Self::round_to(apply(value), step),
            None => (),
        }
        match self {
            Self::Number(_) | Self::Figure(_) | Self::NoValue(_) => self.clone(),
            Self::Sum(terms) => {
                let is_idle = |term: &Self| {
                    term.value(graph) == Ok(Decimal::ZERO) && !term.operands().into_iter().any(keep)
                };
                Self::Sum(
                    terms
                        .iter()
                        .filter(|(_, term)| !is_idle(term))
                        .map(|(minus, term)| (*minus, apply(term)))
                        .collect(),
                )
            }
            Self::IfPositive(parts) => {
                let [test, then, otherwise] = &**parts;
                apply(if test.value(graph).is_ok_and(|test| test > Decimal::ZERO) {
                    then
                } else {
                    otherwise
                })
            }
            Self::Round(value) => apply(value),
            Self::Ln(value) => Self::Ln(Box::new(apply(value))),
            Self::Product(parts) => Self::Product(both(parts)),
            Self::Quotient(parts) => Self::Quotient(both(parts)),
            Self::Power(parts) => Self::Power(both(parts)),
            Self::Max(parts) => Self::Max(both(parts)),
            Self::Min(parts) => Self::Min(both(parts)),
            Self::AnnuityDue(parts) => Self::AnnuityDue(both(parts)),
        }
    }

    /// Whether it is one number or figure, with nothing to show of how it is worked out.
    pub fn is_trivial(&self) -> bool {
        match self {
            Self::Number(_) | Self::Figure(_) => true,
            Self::Sum(terms) => {
                terms.len() <= 1 && terms.iter().all(|(minus, term)| !minus && term.is_trivial())
            }
            _ => false,
        }
    }

    fn operand(&self, name: &dyn Fn(Fig) -> String, needs: Binding) -> String {
        let (text, binding) = self.write(name);
        if binding < needs { format!("[{text}]") } else { text }
    }

    fn write(&self, name: &dyn Fn(Fig) -> String) -> (String, Binding) {
        let infix = |[a, b]: &[Expr; 2], left, sign, right| {
            (format!("{}{sign}{}", a.operand(name, left), b.operand(name, right)), Binding::Product)
        };
        let call = |function: &str, parts: &[Expr]| {
            let parts: Vec<_> = parts.iter().map(|part| part.written(name)).collect();
            (format!("{function}[{}]", parts.join(", ")), Binding::Atom)
        };
        if let Some((value, step)) = self.as_rounded() {
            return (format!("nearest {step} to [{}]", value.written(name)), Binding::Sum);
        }
        match self {
            Self::Number(number) => (number.normalize().to_string(), Binding::Atom),
            Self::Figure(fig) => (name(*fig), Binding::Atom),
            Self::NoValue(_) => ("n/a".into(), Binding::Atom),
            Self::Sum(terms) => match terms.as_slice() {
                [] => ("0".into(), Binding::Atom),
                [(false, only)] => only.write(name),
                terms => (write_sum(terms, name), Binding::Sum),
            },
            Self::Product(parts) => infix(parts, Binding::Product, " × ", Binding::Product),
            Self::Quotient(parts) => infix(parts, Binding::Product, " ÷ ", Binding::Atom),
            Self::Power(parts) => infix(parts, Binding::Atom, "^", Binding::Atom),
            Self::Max(parts) => call("max", &**parts),
            Self::Min(parts) => call("min", &**parts),
            Self::Ln(value) => call("ln", std::slice::from_ref(value)),
            Self::Round(value) => value.write(name),
            Self::IfPositive(parts) => {
                let [test, then, otherwise] = parts.each_ref().map(|part| part.written(name));
                (format!("{then} if {test} > 0, else {otherwise}"), Binding::Sum)
            }
            Self::AnnuityDue(parts) => {
                let [rate, years] = parts.each_ref().map(|part| part.written(name));
                (format!("annuity_due[{rate}, {years}]"), Binding::Atom)
            }
        }
    }
}

fn write_sum(terms: &[(bool, Expr)], name: &dyn Fn(Fig) -> String) -> String {
    let abridged = terms.len() > LONGEST_SUM && terms.iter().all(|(minus, _)| !minus);
    let mut text = String::new();
    for (position, (minus, term)) in terms.iter().enumerate() {
        if abridged && (2..terms.len() - 1).contains(&position) {
            text.push_str(if position == 2 { " + …" } else { "" });
            continue;
        }
        text.push_str(match (position, minus) {
            (0, false) => "",
            (0, true) => "−",
            (_, false) => " + ",
            (_, true) => " − ",
        });
        text.push_str(&term.operand(name, Binding::Product));
    }
    text
}
