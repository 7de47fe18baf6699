//! An [`Expr`] as a spreadsheet's formula.

use rust_decimal::Decimal;

use super::places::{Place, Places, Tab};
use crate::figure::{Expr, Fig, FigureGraph, Unit};

/// A longer part of a formula moves to a cell of its own. No form has more than three parts, so a
/// formula stays well within Excel's 8,192 characters.
const LONGEST_PART: usize = 2000;
/// The significant digits that a spreadsheet's binary floats always hold.
const FLOAT_DIGITS: u32 = 15;
/// The decimals that they get right in a rate, a ratio or a count.
const RATE_PLACES: u32 = 8;
/// This many cells in a column are summed as a range.
const SHORTEST_RANGE: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Sum,
    Product,
    Atom,
}

/// A piece of a formula that was too long for one cell. It goes below the workings.
pub(super) struct Part {
    pub of: Fig,
    pub formula: String,
    pub value: Option<Decimal>,
}

pub(super) struct Formulas<'a> {
    graph: &'a FigureGraph,
    places: &'a Places,
    /// The decimals that floats get right in this fund's largest amounts. Rounding to these first
    /// makes an exact half of 0.4999999999, and an exact zero of 0.0000000001.
    sure_places: u32,
    pub parts: Vec<Part>,
}

impl<'a> Formulas<'a> {
    pub fn new(graph: &'a FigureGraph, places: &'a Places) -> Self {
        let amounts = graph.iter().filter(|(_, figure)| figure.unit == Unit::Money);
        let largest = amounts.filter_map(|(fig, _)| Some(graph.value(fig)?.abs())).max();
        let digits = largest.unwrap_or_default().trunc().to_string().len() as u32;
        let sure_places = FLOAT_DIGITS.saturating_sub(digits).clamp(2, 8);
        Self { graph, places, sure_places, parts: Vec::new() }
    }

    /// The formula of `fig`, for a cell on `tab`.
    pub fn write(&mut self, fig: Fig, expr: &Expr, tab: Tab) -> String {
        self.form(expr, (fig, tab)).0
    }

    /// An operand, in brackets if it binds more loosely than its place `needs`.
    fn operand(&mut self, expr: &Expr, at: (Fig, Tab), needs: Binding) -> String {
        let before = self.parts.len();
        let (text, binding) = self.form(expr, at);
        if text.len() > LONGEST_PART {
            self.parts.truncate(before);
            return self.set_apart(expr, at);
        }
        if binding < needs { format!("({text})") } else { text }
    }

    fn set_apart(&mut self, expr: &Expr, (of, tab): (Fig, Tab)) -> String {
        let formula = self.write(of, expr, Tab::Workings);
        let place = Place::on(Tab::Workings, self.places.workings.len() + self.parts.len(), 0);
        self.parts.push(Part { of, formula, value: expr.value(self.graph).ok() });
        self.places.reference(place, tab)
    }

    fn form(&mut self, expr: &Expr, at: (Fig, Tab)) -> (String, Binding) {
        let mut infix = |[a, b]: &[Expr; 2], sign, right| {
            let (a, b) = (self.operand(a, at, Binding::Product), self.operand(b, at, right));
            (format!("{a}{sign}{b}"), Binding::Product)
        };
        let call = match expr {
            Expr::Number(number) => {
                let binding = if number.is_sign_negative() { Binding::Sum } else { Binding::Atom };
                return (number.normalize().to_string(), binding);
            }
            Expr::Sum(terms) => return self.sum(terms, at),
            Expr::Product(parts) => return infix(parts, '*', Binding::Product),
            Expr::Quotient(parts) => return infix(parts, '/', Binding::Atom),
            // Only a branch that is not taken can use a figure that has no value.
            Expr::Figure(fig) => (self.places.nearest(*fig, at.1))
                .map_or_else(|| "NA()".into(), |place| self.places.reference(place, at.1)),
            Expr::NoValue(_) => "NA()".into(),
            Expr::Power(parts) => format!("POWER({})", self.arguments(&**parts, at)),
            Expr::Max(parts) => format!("MAX({})", self.arguments(&**parts, at)),
            Expr::Min(parts) => format!("MIN({})", self.arguments(&**parts, at)),
            Expr::Ln(value) => format!("LN({})", self.operand(value, at, Binding::Sum)),
            Expr::Round(value) => {
                let sure = self.sure_places_of(value);
                format!("ROUND(ROUND({},{sure}),0)", self.operand(value, at, Binding::Sum))
            }
            Expr::IfPositive(parts) => {
                let sure = self.sure_places_of(&parts[0]);
                let test = self.operand(&parts[0], at, Binding::Sum);
                format!("IF(ROUND({test},{sure})>0,{})", self.arguments(&parts[1..], at))
            }
            // Unlike the closed form, PV holds at zero interest.
            Expr::AnnuityDue(parts) => format!("PV({},-1,0,1)", self.arguments(&**parts, at)),
        };
        (call, Binding::Atom)
    }

    /// More than the fund's amounts have, for a rate or for a count of thousands.
    fn sure_places_of(&self, expr: &Expr) -> u32 {
        match expr {
            _ if expr.dollars_in(self.graph) <= 0 => self.sure_places.max(RATE_PLACES),
            Expr::Quotient(parts) => match parts[1] {
                Expr::Number(step) if step == Decimal::ONE_THOUSAND => self.sure_places + 3,
                Expr::Number(step) if step == Decimal::from(1_000_000) => self.sure_places + 6,
                _ => self.sure_places,
            },
            _ => self.sure_places,
        }
    }

    fn arguments(&mut self, parts: &[Expr], at: (Fig, Tab)) -> String {
        let parts: Vec<_> = parts.iter().map(|part| self.operand(part, at, Binding::Sum)).collect();
        parts.join(",")
    }

    fn sum(&mut self, terms: &[(bool, Expr)], at: (Fig, Tab)) -> (String, Binding) {
        match terms {
            [] => return ("0".into(), Binding::Atom),
            [(false, only)] => return self.form(only, at),
            _ => (),
        }
        let (before, mut text, mut rest) = (self.parts.len(), String::new(), terms);
        while let [(minus, term), ..] = rest {
            if text.len() > LONGEST_PART {
                self.parts.truncate(before);
                return (self.subtotals(terms, at), Binding::Sum);
            }
            if *minus || !text.is_empty() {
                text.push(if *minus { '-' } else { '+' });
            }
            let (written, taken) = match self.range(rest, at.1) {
                Some(range) => range,
                None => (self.operand(term, at, Binding::Product), 1),
            };
            text.push_str(&written);
            rest = &rest[taken..];
        }
        (text, Binding::Sum)
    }

    /// A sum too long for one cell, as the sum of a few others.
    fn subtotals(&mut self, terms: &[(bool, Expr)], at: (Fig, Tab)) -> String {
        const SUBTOTALS: usize = 16;
        let shares = terms.chunks(terms.len().div_ceil(SUBTOTALS));
        let cells = shares.map(|share| self.set_apart(&Expr::Sum(share.to_vec()), at));
        cells.collect::<Vec<_>>().join("+")
    }

    /// The leading terms as one range, and how many they are, if they are added and lie in a column.
    fn range(&self, terms: &[(bool, Expr)], tab: Tab) -> Option<(String, usize)> {
        let mut places = terms.iter().map_while(|term| match term {
            (false, Expr::Figure(fig)) => self.places.nearest(*fig, tab),
            _ => None,
        });
        let first = places.next()?;
        let below =
            places.zip(first.row + 1..).take_while(|&(at, row)| at == Place { row, ..first });
        let (last, _) = below.last()?;
        let taken = (last.row - first.row + 1) as usize;
        let range = format!("SUM({}:{})", self.places.reference(first, tab), last.cell());
        (taken >= SHORTEST_RANGE).then_some((range, taken))
    }
}
