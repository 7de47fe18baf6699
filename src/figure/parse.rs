//! A formula as a plan file writes it, read into an [`Expr`].

use rust_decimal::Decimal;

use super::{Expr, Fig};
use crate::error::suggestion;

const MAX_CHARACTERS: usize = 2000;
/// With the next two, this keeps a formula within a spreadsheet's limits, and its walk on the stack.
const MAX_NESTING: usize = 16;
const MAX_ARGUMENTS: usize = 8;
/// `abs` and `=` use their operands twice, and count them so.
const MAX_OPERANDS: usize = 200;
const MAX_PLACES: i32 = 12;

const FUNCTIONS: [(&str, &str); 9] = [
    ("min", "min(a, b)"),
    ("max", "max(a, b)"),
    ("if", "if(a > b, then, otherwise)"),
    ("round", "round(a, places)"),
    ("abs", "abs(a)"),
    ("sqrt", "sqrt(a)"),
    ("ln", "ln(a)"),
    ("annuity", "annuity(rate, years)"),
    ("otherwise", "otherwise(a, b)"),
];

/// What the names in a formula stand for.
pub(crate) trait Names {
    fn resolve(&mut self, name: &str) -> Expr;

    /// Whether every figure that `expr` uses has a value.
    fn is_known(&self, expr: &Expr) -> bool;
}

type Parsed<T = Expr> = Result<T, String>;

/// A fault says where in `text` it is, and what to write.
pub(crate) fn parse(text: &str, names: &mut dyn Names) -> Parsed {
    if text.chars().nth(MAX_CHARACTERS).is_some() {
        return Err(too_much(&format!("is longer than {MAX_CHARACTERS} characters")));
    }
    let mut parser = Parser { rest: text, names, nesting: 0, operands: 0 };
    let expr = parser.sum()?;
    match parser.rest.trim_start() {
        "" => Ok(expr),
        _ => Err(parser.expected("an operator such as + or *")),
    }
}

fn too_much(what: &str) -> String {
    format!("the formula {what}; give a part of it a name of its own")
}

struct Parser<'a> {
    rest: &'a str,
    names: &'a mut dyn Names,
    nesting: usize,
    operands: usize,
}

impl<'a> Parser<'a> {
    /// Passes over one of `spellings`, if it comes next.
    fn takes(&mut self, spellings: &[&str]) -> bool {
        self.rest = self.rest.trim_start();
        let after = spellings.iter().find_map(|spelling| self.rest.strip_prefix(spelling));
        after.map(|after| self.rest = after).is_some()
    }

    fn require(&mut self, sign: &str) -> Parsed<()> {
        if self.takes(&[sign]) { Ok(()) } else { Err(self.expected(&format!("{sign:?}"))) }
    }

    fn expected(&self, what: &str) -> String {
        match self.rest.trim_start().chars().take(20).collect::<String>() {
            next if next.is_empty() => format!("the formula ends where it needs {what}"),
            next => format!("the formula needs {what} before {next:?}"),
        }
    }

    fn count(&mut self, operands: usize) -> Parsed<()> {
        self.operands += operands;
        match self.operands > MAX_OPERANDS {
            true => Err(too_much(&format!("has more than {MAX_OPERANDS} operands"))),
            false => Ok(()),
        }
    }

    fn sum(&mut self) -> Parsed {
        const MINUS: &[&str] = &["-", "−"];
        if self.nesting > MAX_NESTING {
            return Err(too_much(&format!("is nested more than {MAX_NESTING} deep")));
        }
        self.nesting += 1;
        let mut sum = self.product()?;
        loop {
            sum = match () {
                () if self.takes(&["+"]) => sum + self.product()?,
                () if self.takes(MINUS) => sum - self.product()?,
                () => break,
            };
        }
        self.nesting -= 1;
        Ok(sum)
    }

    fn product(&mut self) -> Parsed {
        let mut product = self.power()?;
        loop {
            product = match () {
                () if self.takes(&["*", "×"]) => product * self.power()?,
                () if self.takes(&["/", "÷"]) => product / self.power()?,
                () => return Ok(product),
            };
        }
    }

    /// Spreadsheets and textbooks read `-a^b` and `a^b^c` differently, so both need brackets.
    fn power(&mut self) -> Parsed {
        let (is_negated, base) = self.signed()?;
        if !self.takes(&["^"]) {
            return Ok(base);
        }
        let (_, exponent) = self.signed()?;
        if is_negated || self.takes(&["^"]) {
            return Err("a power can be read two ways here; add brackets, as in -(a ^ b)".into());
        }
        Ok(Expr::power(base, exponent))
    }

    fn signed(&mut self) -> Parsed<(bool, Expr)> {
        let is_negated = self.takes(&["-", "−"]);
        Ok(match (is_negated, self.atom()?) {
            (false, atom) => (false, atom),
            (true, Expr::Number(number)) => (true, (Decimal::ZERO - number).into()),
            (true, atom) => (true, -atom),
        })
    }

    fn atom(&mut self) -> Parsed {
        self.count(1)?;
        if self.takes(&["("]) {
            let inner = self.sum()?;
            return self.require(")").map(|()| inner);
        }
        match self.rest.chars().next() {
            Some('0'..='9' | '.') => self.number(),
            Some(first) if first.is_alphabetic() => {
                let name = self.word().to_lowercase();
                if self.takes(&["("]) { self.call(&name) } else { Ok(self.names.resolve(&name)) }
            }
            _ => Err(self.expected("a number or a figure's id")),
        }
    }

    /// A star between two dots is part of it.
    fn word(&mut self) -> &'a str {
        let text = self.rest;
        let ends_it = |&(at, c): &(usize, char)| match c {
            '*' => !(text[..at].ends_with('.') && text[at + 1..].starts_with('.')),
            c => !(c.is_alphanumeric() || c == '_' || c == '.'),
        };
        let end = text.char_indices().find(ends_it).map_or(text.len(), |(at, _)| at);
        self.rest = &text[end..];
        &text[..end]
    }

    fn number(&mut self) -> Parsed {
        let word = self.word();
        let group = self.rest.strip_prefix(',').unwrap_or_default();
        if group.bytes().take_while(u8::is_ascii_digit).count() == 3 {
            return Err(format!(
                "write {word},{} without the comma, or put a space after it",
                &group[..3]
            ));
        }
        let number = Decimal::from_str_exact(&word.replace('_', ""))
            .map_err(|_| format!("{word:?} is not a number; write it like 1250.5 or 7.25%"))?;
        Ok(if self.takes(&["%"]) { number / Decimal::ONE_HUNDRED } else { number }.into())
    }

    fn call(&mut self, name: &str) -> Parsed {
        let Some((_, form)) = FUNCTIONS.iter().find(|(known, _)| *known == name) else {
            let known = FUNCTIONS.map(|(known, _)| known);
            let hint = suggestion(name, known);
            return Err(format!("{name:?} is no function{hint}; use one of {}", known.join(", ")));
        };
        if name == "if" {
            return self.choice();
        }
        let before = self.operands;
        let mut arguments = vec![self.sum()?];
        while self.takes(&[","]) {
            arguments.push(self.sum()?);
        }
        self.require(")")?;
        if arguments.len() > MAX_ARGUMENTS {
            return Err(too_much(&format!("gives {name} more than {MAX_ARGUMENTS} values")));
        }
        let first = arguments.remove(0);
        Ok(match (name, &arguments[..]) {
            ("min", [_, ..]) => arguments.into_iter().fold(first, Expr::min),
            ("max", [_, ..]) => arguments.into_iter().fold(first, Expr::max),
            ("round", []) => Expr::round_to(first, Decimal::ONE),
            ("round", [places]) => Expr::round_to(first, step(places)?),
            ("abs", []) => {
                self.count(self.operands - before)?;
                Expr::max(first.clone(), -first)
            }
            ("sqrt", []) => Expr::power(first, Decimal::new(5, 1)),
            ("ln", []) => Expr::ln(first),
            ("annuity", [years]) => Expr::annuity_due(first, years.clone()),
            ("otherwise", [_]) if self.names.is_known(&first) => first,
            ("otherwise", [other]) => other.clone(),
            _ => return Err(format!("{name} has the wrong number of values; write {form}")),
        })
    }

    fn choice(&mut self) -> Parsed {
        let (before, start) = (self.operands, self.rest);
        let left = self.sum()?;
        let left_text = start[..start.len() - self.rest.len()].trim();
        let signs = [">=", "<=", "<>", ">", "<", "="];
        let Some(sign) = signs.into_iter().find(|sign| self.takes(&[sign])) else {
            return Err(self.expected("a comparison such as > or <="));
        };
        let start = self.rest;
        let right = self.sum()?;
        let sides = [left_text, start[..start.len() - self.rest.len()].trim()];
        if let Some(percent) =
            sides.iter().find(|side| side.ends_with('%') && !side.contains(char::is_alphabetic))
            && let Some(id) =
                sides.iter().find(|side| side.ends_with("_pct") && !side.contains([' ', '*', '/']))
        {
            return Err(format!(
                "{id} is a number of percent, and {percent} is a fraction; leave out the % sign"
            ));
        }
        let test = match sign {
            ">" | "<=" => left - right,
            "<" | ">=" => right - left,
            _ => {
                self.count(self.operands - before)?;
                Expr::max(left.clone() - right.clone(), right - left)
            }
        };
        let mut branch = || self.require(",").and_then(|()| self.sum());
        let (then, otherwise) = (branch()?, branch()?);
        self.require(")")?;
        Ok(match sign {
            ">" | "<" | "<>" => Expr::if_positive(test, then, otherwise),
            _ => Expr::if_positive(test, otherwise, then),
        })
    }
}

/// What a value is rounded to: 0.01 for 2 places, and 1,000 for −3.
fn step(places: &Expr) -> Parsed<Decimal> {
    match places {
        Expr::Number(places) if places.is_integer() => i32::try_from(*places).ok(),
        _ => None,
    }
    .filter(|places| (-MAX_PLACES..=MAX_PLACES).contains(places))
    .map(|places| match places {
        0.. => Decimal::new(1, places.unsigned_abs()),
        _ => 10i64.pow(places.unsigned_abs()).into(),
    })
    .ok_or_else(|| format!("round takes a whole number of places, -{MAX_PLACES} to {MAX_PLACES}"))
}

/// The names that a formula uses, in order.
#[derive(Default)]
pub(crate) struct NamesUsed(pub Vec<String>);

impl Names for NamesUsed {
    fn resolve(&mut self, name: &str) -> Expr {
        self.0.push(name.into());
        Fig::NONE.into()
    }

    fn is_known(&self, _: &Expr) -> bool {
        true
    }
}
