//! Working a formula out, in exact decimals.

use rust_decimal::{Decimal, MathematicalOps};

use super::{Absent, Expr, FigureGraph, Unit};
use crate::money;

impl Expr {
    /// The power of dollars in it: 1 for an amount, and 0 for one amount divided by another.
    pub fn dollars_in(&self, graph: &FigureGraph) -> i32 {
        let of = |part: &Self| part.dollars_in(graph);
        match self {
            Self::Figure(fig) => (graph[*fig].unit == Unit::Money).into(),
            Self::Sum(terms) => terms.iter().map(|(_, term)| of(term)).max().unwrap_or(0),
            Self::Max(parts) | Self::Min(parts) => of(&parts[0]).max(of(&parts[1])),
            Self::IfPositive(parts) => of(&parts[1]).max(of(&parts[2])),
            Self::Product(parts) => of(&parts[0]) + of(&parts[1]),
            Self::Quotient(parts) => of(&parts[0]) - of(&parts[1]),
            Self::Round(value) => of(value),
            _ => 0,
        }
    }

    pub fn value(&self, graph: &FigureGraph) -> Result<Decimal, Absent> {
        let pair = |[a, b]: &[Expr; 2]| Ok::<_, Absent>((a.value(graph)?, b.value(graph)?));
        let value = match self {
            Self::Number(number) => Some(*number),
            Self::NoValue(reason) => return Err(Absent::because(*reason)),
            Self::Figure(fig) => Some(graph[*fig].value.clone()?),
            Self::Sum(terms) => {
                let mut sum = Some(Decimal::ZERO);
                for (subtracted, term) in terms {
                    let term = term.value(graph)?;
                    sum =
                        sum.and_then(|sum| sum.checked_add(if *subtracted { -term } else { term }));
                }
                sum
            }
            Self::Product(parts) => pair(parts).map(|(a, b)| a.checked_mul(b))?,
            Self::Quotient(parts) => match pair(parts)? {
                (_, divisor) if divisor.is_zero() => {
                    return Err(Absent::because("it would divide by zero"));
                }
                (dividend, divisor) => dividend.checked_div(divisor),
            },
            Self::Power(parts) => match pair(parts)? {
                (base, exponent) if base < Decimal::ZERO && !exponent.is_integer() => {
                    return Err(Absent::because("it would take a root of a negative number"));
                }
                (base, exponent) => power(base, exponent),
            },
            Self::Max(parts) => pair(parts).map(|(a, b)| Some(a.max(b)))?,
            Self::Min(parts) => pair(parts).map(|(a, b)| Some(a.min(b)))?,
            Self::Round(value) => Some(money::round(value.value(graph)?, 0)),
            Self::IfPositive(parts) => {
                let [test, then, otherwise] = &**parts;
                Some(
                    if test.value(graph)? > Decimal::ZERO { then } else { otherwise }
                        .value(graph)?,
                )
            }
            Self::AnnuityDue(parts) => pair(parts).map(|(rate, years)| annuity_due(rate, years))?,
            Self::Ln(value) => value.value(graph)?.checked_ln(),
        };
        // Decimals have a negative zero, which no reader should meet.
        let value = value.map(|value| if value.is_zero() { Decimal::ZERO } else { value });
        value.ok_or_else(|| Absent::because("it is too large to work out"))
    }
}

fn power(base: Decimal, exponent: Decimal) -> Option<Decimal> {
    if exponent.is_integer() {
        base.checked_powi(exponent.try_into().ok()?)
    } else if base.is_zero() {
        exponent.is_sign_positive().then_some(Decimal::ZERO)
    } else if exponent == Decimal::new(5, 1) {
        base.sqrt()
    } else {
        base.checked_ln()?.checked_mul(exponent)?.checked_exp()
    }
}

/// Summed term by term, because the closed form loses its digits at rates near zero.
fn annuity_due(rate: Decimal, years: Decimal) -> Option<Decimal> {
    let discount = Decimal::ONE.checked_div(rate.checked_add(Decimal::ONE)?)?;
    let (mut sum, mut payment) = (Decimal::ZERO, Decimal::ONE);
    for _ in 0..u16::try_from(years.trunc()).ok()? {
        sum = sum.checked_add(payment)?;
        payment = payment.checked_mul(discount)?;
    }
    let part = years.fract();
    if part.is_zero() || rate.is_zero() {
        return sum.checked_add(payment.checked_mul(part)?);
    }
    let last = (Decimal::ONE - power(discount, part)?).checked_div(Decimal::ONE - discount)?;
    sum.checked_add(payment.checked_mul(last)?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::figure::Fig;

    fn value(expr: Expr, places: u32) -> String {
        money::fixed(expr.value(&FigureGraph::default()).unwrap(), places)
    }

    #[test]
    fn amortization_holds_at_and_near_zero_interest() {
        for rate in [Decimal::ZERO, Decimal::new(1, 12)] {
            assert_eq!(value(Expr::from(100_000) / Expr::annuity_due(rate, 480), 4), "208.3333");
        }
    }

    #[test]
    fn a_part_year_follows_the_closed_form() {
        // (1 - 1.21^-2.5) / (0.21 / 1.21), with 1.21^2.5 = 1.61051
        let annuity = Expr::annuity_due(Decimal::new(21, 2), Decimal::new(25, 1));
        assert_eq!(value(annuity, 7), "2.1842152");
    }

    #[test]
    fn what_cannot_be_worked_out_is_absent_and_never_a_panic() {
        let graph = FigureGraph::default();
        assert!((Expr::from(1) / 0).value(&graph).is_err());
        assert!((Expr::from(Decimal::MAX) * 2).value(&graph).is_err());
        assert!((Fig::NONE + 1).value(&graph).is_err());
    }
}
