//! Formulas over figures, built with ordinary operators.

use std::ops::{Add, Div, Mul, Neg, Sub};

use rust_decimal::Decimal;

use super::Fig;

#[derive(Clone, Debug)]
pub(crate) enum Expr {
    Number(Decimal),
    Figure(Fig),
    /// Terms, each with whether it is subtracted.
    Sum(Vec<(bool, Expr)>),
    Product(Box<[Expr; 2]>),
    Quotient(Box<[Expr; 2]>),
    Power(Box<[Expr; 2]>),
    Max(Box<[Expr; 2]>),
    Min(Box<[Expr; 2]>),
    /// To whole dollars, half away from zero.
    Round(Box<Expr>),
    /// A test, the value if it is above zero, and the value otherwise.
    IfPositive(Box<[Expr; 3]>),
    /// The present value of 1 at the start of each year: rate of interest, years.
    AnnuityDue(Box<[Expr; 2]>),
    /// The natural logarithm.
    Ln(Box<Expr>),
    /// The branch of a choice that has no value, with the reason.
    NoValue(&'static str),
}

impl Expr {
    pub fn sum<T: Into<Expr>>(terms: impl IntoIterator<Item = T>) -> Self {
        terms.into_iter().fold(Self::Sum(Vec::new()), |sum, term| sum + term)
    }

    pub fn round(value: impl Into<Expr>) -> Self {
        Self::Round(Box::new(value.into()))
    }

    /// To the nearest multiple of `step`, half away from zero.
    pub fn round_to(value: impl Into<Expr>, step: Decimal) -> Self {
        Self::round(value.into() / step) * step
    }

    /// The value and the step, if [`Self::round_to`] made it.
    pub fn as_rounded(&self) -> Option<(&Self, Decimal)> {
        let Self::Product(parts) = self else { return None };
        let [Self::Round(steps), Self::Number(step)] = &**parts else { return None };
        let Self::Quotient(parts) = &**steps else { return None };
        matches!(parts[1], Self::Number(same) if same == *step).then(|| (&parts[0], *step))
    }

    pub fn max(a: impl Into<Expr>, b: impl Into<Expr>) -> Self {
        Self::Max(Box::new([a.into(), b.into()]))
    }

    pub fn min(a: impl Into<Expr>, b: impl Into<Expr>) -> Self {
        Self::Min(Box::new([a.into(), b.into()]))
    }

    pub fn not_below_zero(value: impl Into<Expr>) -> Self {
        Self::max(0, value)
    }

    pub fn power(base: impl Into<Expr>, exponent: impl Into<Expr>) -> Self {
        Self::Power(Box::new([base.into(), exponent.into()]))
    }

    pub fn one_plus(rate: impl Into<Expr>) -> Self {
        Self::from(1) + rate
    }

    pub fn if_positive(
        test: impl Into<Expr>,
        then: impl Into<Expr>,
        otherwise: impl Into<Expr>,
    ) -> Self {
        Self::IfPositive(Box::new([test.into(), then.into(), otherwise.into()]))
    }

    pub fn annuity_due(rate: impl Into<Expr>, years: impl Into<Expr>) -> Self {
        Self::AnnuityDue(Box::new([rate.into(), years.into()]))
    }

    pub fn ln(value: impl Into<Expr>) -> Self {
        Self::Ln(Box::new(value.into()))
    }

    /// The figures that it uses, in order, each once.
    pub fn operands(&self) -> Vec<Fig> {
        let mut seen = foldhash::HashSet::default();
        let mut operands = Vec::new();
        let mut pending = vec![self];
        while let Some(expr) = pending.pop() {
            match expr {
                Self::Number(_) | Self::NoValue(_) => (),
                Self::Figure(fig) => operands.extend(seen.insert(*fig).then_some(*fig)),
                Self::Sum(terms) => pending.extend(terms.iter().rev().map(|(_, term)| term)),
                Self::Round(value) | Self::Ln(value) => pending.push(value),
                Self::IfPositive(parts) => pending.extend(parts.iter().rev()),
                Self::Product(parts)
                | Self::Quotient(parts)
                | Self::Power(parts)
                | Self::Max(parts)
                | Self::Min(parts)
                | Self::AnnuityDue(parts) => pending.extend(parts.iter().rev()),
            }
        }
        operands
    }
}

impl From<Fig> for Expr {
    fn from(fig: Fig) -> Self {
        Self::Figure(fig)
    }
}

impl From<Decimal> for Expr {
    fn from(number: Decimal) -> Self {
        Self::Number(number)
    }
}

impl From<i32> for Expr {
    fn from(number: i32) -> Self {
        Self::Number(number.into())
    }
}

/// Sums stay flat, and an empty one drops out, so that formulas read as people would write them.
fn join(left: Expr, subtracted: bool, right: Expr) -> Expr {
    let mut terms = match left {
        Expr::Sum(terms) => terms,
        other => vec![(false, other)],
    };
    match right {
        Expr::Sum(more) => {
            terms.extend(more.into_iter().map(|(minus, term)| (minus != subtracted, term)))
        }
        other => terms.push((subtracted, other)),
    }
    Expr::Sum(terms)
}

macro_rules! operators {
    ($($left:ty),*) => {$(
        impl<T: Into<Expr>> Add<T> for $left {
            type Output = Expr;
            fn add(self, right: T) -> Expr { join(self.into(), false, right.into()) }
        }
        impl<T: Into<Expr>> Sub<T> for $left {
            type Output = Expr;
            fn sub(self, right: T) -> Expr { join(self.into(), true, right.into()) }
        }
        impl<T: Into<Expr>> Mul<T> for $left {
            type Output = Expr;
            fn mul(self, right: T) -> Expr { Expr::Product(Box::new([self.into(), right.into()])) }
        }
        impl<T: Into<Expr>> Div<T> for $left {
            type Output = Expr;
            fn div(self, right: T) -> Expr { Expr::Quotient(Box::new([self.into(), right.into()])) }
        }
        impl Neg for $left {
            type Output = Expr;
            fn neg(self) -> Expr { join(Expr::Sum(Vec::new()), true, self.into()) }
        }
    )*};
}

operators!(Expr, Fig);
