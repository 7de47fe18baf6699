//! A plan's own formulas, as figures like any other.

use rust_decimal::Decimal;

use super::categories::readable;
use super::exhibits::ExhibitBuilder;
use super::ids::{Id, Scope, of_key};
use super::keys::set_by;
use super::sheet::Sheet;
use crate::event::{Kind, is_within};
use crate::figure::{
    Absent, Cell, Derivation, Exhibit, Expr, Fig, Figure, FigureGraph, FigureId, Names, REPLACED,
    Style, Unit, parse,
};
use crate::plan::{Formulas, Key, Reference};

const EXHIBIT: &str = "formulas";

impl Sheet<'_> {
    /// A line that we would leave out is there, as zero, for a plan's formula to replace.
    pub fn has_formula(&self, id: Id) -> bool {
        self.basis.formulas.replacing(id.name()).is_some()
    }

    /// Adds `ours` as `built_in.ID`, and under its own id the plan's formula `text`.
    pub fn replace(&mut self, ours: Figure, text: &str, row: &str) -> Fig {
        let id = Scope::BuiltIn.of(FigureId::spelled(ours.id.clone())).to_string();
        let label = format!("{}, by the built-in rule", ours.label);
        let built_in = self.graph.add(Figure { id, label, ..ours.clone() });
        let formula = self.read_formula(text, built_in, row);
        let formula = if ours.unit == Unit::Money { self.as_amount(formula) } else { formula };
        // Where neither has a value, ours says what the ledger lacks.
        let value =
            formula.value(self.graph).map_err(|own| ours.value.clone().err().unwrap_or(own));
        let fig =
            self.graph.add(Figure { value, derivation: Derivation::Formula(formula), ..ours });
        self.graph.mark_replaced(fig);
        fig
    }

    fn read_formula(&mut self, text: &str, built_in: Fig, row: &str) -> Expr {
        // `append` has read it already, so only a ledger written by other means can fail here.
        parse(text, &mut Operands { sheet: self, built_in, row })
            .unwrap_or(Expr::NoValue("the plan's formula cannot be read"))
    }

    /// Rounded if it multiplies or divides, as our own lines are.
    fn as_amount(&self, formula: Expr) -> Expr {
        if keeps_cents(&formula) { formula } else { self.round(formula) }
    }

    /// A new figure, which is defined when it is first needed.
    fn own_figure(&mut self, id: &str, text: &str) -> Fig {
        let name = FigureId::spelled(id.to_owned());
        if self.get(&name) != Fig::NONE {
            return self.get(&name);
        }
        if self.under_way.iter().any(|waiting| waiting == id) {
            return Fig::NONE;
        }
        self.under_way.push(id.into());
        let formula = self.read_formula(text, Fig::NONE, "");
        self.under_way.pop();
        let label = self.basis.formulas.label(id).map_or_else(|| readable(id), String::from);
        match unit_of(id, &formula, self.graph) {
            Unit::Money => self.money(name, label, self.as_amount(formula)),
            unit => self.define(name, label, unit, formula),
        }
    }
}

/// The new figures that no replaced one has needed. `is_reported` for the year of the report.
pub(super) fn derive(sheet: &mut Sheet<'_>, is_reported: bool) {
    let basis = sheet.basis;
    for (id, text) in basis.formulas.iter().filter(|(id, _)| Formulas::is_own(id)) {
        sheet.own_figure(id, text);
    }
    if !is_reported || basis.formulas.is_empty() {
        return;
    }
    let replaced = replaced_in(sheet.graph, sheet.year);
    let used = |(_, id): &(Fig, String)| basis.formulas.replacing(id).map(|(given, ..)| given);
    let used: foldhash::HashSet<&str> = replaced.iter().filter_map(used).collect();
    let targets = basis.formulas.iter().map(|(id, _)| id).filter(|id| !Formulas::is_own(id));
    let (used, idle): (Vec<_>, Vec<_>) = targets.partition(|id| used.contains(id));
    for (id, _) in basis.formulas.iter().filter(|_| !sheet.is_interim()).collect::<Vec<_>>() {
        let name = FigureId::spelled(id.to_owned());
        let has_ours = Formulas::is_own(id)
            || sheet.value(sheet.get(Scope::BuiltIn.of(name.clone()))).is_some();
        if let Err(absent) = sheet.graph[sheet.get(&name)].value.clone()
            && has_ours
        {
            sheet.notice(format!("The plan's formula for {id} has no value: {}.", absent.reason));
        }
    }
    if !used.is_empty() {
        let named = |&id: &&str| {
            let label = &sheet.graph[sheet.get(FigureId::spelled(id.to_owned()))].label;
            label.strip_suffix(REPLACED).map_or(id.into(), |label| format!("{label} ({id})"))
        };
        let names: Vec<String> = used.iter().map(named).collect();
        sheet.notice(format!("The plan's own formulas replace: {}.", names.join("; ")));
    }
    if !idle.is_empty() && !sheet.is_interim() {
        sheet.notice(format!(
            "The plan has a formula for {}, which this valuation does not work out, so that formula has no effect.",
            idle.join(", ")
        ));
    }
}

fn replaced_in(graph: &FigureGraph, year: i32) -> Vec<(Fig, String)> {
    let ours = graph.under(year, FigureId::spelled("built_in")).into_iter();
    ours.map(|(ours, id)| (ours, id.to_owned())).collect()
}

struct Operands<'s, 'a> {
    sheet: &'s mut Sheet<'a>,
    built_in: Fig,
    /// What a star stands for.
    row: &'s str,
}

impl Names for Operands<'_, '_> {
    fn resolve(&mut self, name: &str) -> Expr {
        let name = name.replace('*', self.row);
        match Reference::of(&name, self.sheet.year) {
            (_, Reference::BuiltIn) => self.built_in.into(),
            (year, Reference::Year) => year.into(),
            (year, Reference::Key(key)) => self.key(year, key).into(),
            (year, Reference::Figure(id)) => self.figure(year, id),
        }
    }

    fn is_known(&self, expr: &Expr) -> bool {
        expr.operands().into_iter().all(|fig| self.sheet.value(fig).is_some())
    }
}

impl Operands<'_, '_> {
    /// This year's is the scope's own, if it has one.
    fn find(&self, year: i32, id: &FigureId) -> Fig {
        let scoped = if year == self.sheet.year { self.sheet.get(id) } else { Fig::NONE };
        if scoped == Fig::NONE { self.sheet.graph.find(year, id) } else { scoped }
    }

    fn figure(&mut self, year: i32, id: &str) -> Expr {
        let sheet = &mut *self.sheet;
        if let Some(text) = sheet.basis.formulas.own(id).filter(|_| year == sheet.year) {
            return sheet.own_figure(id, text).into();
        }
        let stated = id.strip_prefix("stated.");
        let spelled = stated.map_or(id.to_owned(), |_| format!("recorded.disclosure.{id}"));
        let fig = self.find(year, &FigureId::spelled(spelled));
        if fig != Fig::NONE {
            return fig.into();
        }
        if self.is_idle_flow(year, id) {
            return 0.into();
        }
        let date = self.sheet.calendar.end(year);
        self.missing(
            year,
            id,
            match stated {
                Some(name) => format!(
                    "a formula uses {id}; append a disclosure row with category stated:{name} dated {date}"
                ),
                None => format!("a formula uses {id}, which fiscal {year} does not have by then"),
            },
        )
        .into()
    }

    /// Whether it is a flow of which a year with its flows recorded had none. A category must be one
    /// that some year has, so that a slip is not taken for zero.
    fn is_idle_flow(&self, year: i32, id: &str) -> bool {
        let (inputs, now) = (self.sheet.inputs, self.sheet.year);
        let Some(flow) = id.strip_prefix("flow.") else { return false };
        let (kind, category) = flow.split_once('.').unwrap_or((flow, ""));
        let is_known = |kind| {
            let mut recorded = inputs.dated_through(kind, now);
            category.is_empty()
                || recorded.any(|input| is_within(&input.selection.category, category))
        };
        Kind::named(kind).is_some_and(is_known)
            && Kind::flows().any(|kind| !inputs.dated_in(kind, year).is_empty())
            && self.sheet.graph.find(year, Id::MarketAdditions) != Fig::NONE
    }

    fn missing(&mut self, year: i32, id: &str, reason: String) -> Fig {
        let (id, label) = (format!("missing.{id}"), id.to_owned());
        match self.sheet.graph.find(year, FigureId::spelled(id.clone())) {
            Fig::NONE => self.sheet.graph.add(Figure {
                year,
                id,
                label,
                unit: Unit::Money,
                value: Err(Absent::because(reason.clone())),
                derivation: Derivation::Described(reason),
            }),
            known => known,
        }
    }

    /// The figure that holds a key already, if there is one, so that a workbook has one cell for it.
    fn key(&mut self, year: i32, key: &'static Key) -> Fig {
        let id = of_key(key);
        let known = self.find(year, &id);
        if known != Fig::NONE {
            return known;
        }
        let sheet = &mut *self.sheet;
        let holds_it = |(fig, _): &(Fig, &str)| matches!(&sheet.graph[*fig].derivation, Derivation::Assumption { key: held, .. } if held == key.name);
        if let Some((fig, _)) =
            sheet.graph.under(year, FigureId::spelled("basis")).into_iter().find(holds_it)
        {
            return fig;
        }
        if year == sheet.year {
            return sheet.key(key);
        }
        let date = sheet.calendar.end(year);
        let basis = sheet.fund.basis_at(date).unwrap_or_default();
        let Some(number) = basis.number(key) else {
            let reason =
                format!("the basis at {date} does not set {}; add it to the plan file", key.name);
            return self.missing(year, id.as_str(), reason);
        };
        sheet.graph.add(Figure {
            year,
            id: id.to_string(),
            label: key.label.into(),
            unit: key.value_type.unit,
            value: Ok(number),
            derivation: set_by(&basis, key),
        })
    }
}

/// Whether it only adds, subtracts and chooses, or rounds as it means to.
fn keeps_cents(formula: &Expr) -> bool {
    match formula {
        _ if formula.as_rounded().is_some() => true,
        Expr::Number(_) | Expr::Figure(_) | Expr::NoValue(_) => true,
        Expr::Sum(terms) => terms.iter().all(|(_, term)| keeps_cents(term)),
        Expr::Max(parts) | Expr::Min(parts) => parts.iter().all(keeps_cents),
        Expr::IfPositive(parts) => parts[1..].iter().all(keeps_cents),
        _ => false,
    }
}

fn unit_of(id: &str, formula: &Expr, graph: &FigureGraph) -> Unit {
    match (id.rsplit('_').next().unwrap_or(id), formula) {
        ("pct", _) => Unit::Percent,
        ("rate", _) => Unit::Rate,
        ("factor" | "ratio", _) => Unit::Factor,
        ("years" | "count", _) => Unit::Count,
        ("amount", _) => Unit::Money,
        _ if formula.dollars_in(graph) == 1 => Unit::Money,
        (_, Expr::Number(number)) if Decimal::is_integer(number) => Unit::Count,
        _ => Unit::Factor,
    }
}

pub(super) fn exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let (graph, formulas) = (exhibits.graph, &exhibits.basis.formulas);
    let mut layout =
        exhibits.table(EXHIBIT, "The plan's own formulas", ["By its formula", "Built in"]);
    for (id, _) in formulas.iter().filter(|(id, _)| Formulas::is_own(id)) {
        let fig = exhibits.get(FigureId::spelled(id.to_owned()));
        layout.row(&graph[fig].label, Style::Plain, vec![fig.into(), Cell::Blank]);
    }
    for (ours, id) in replaced_in(graph, exhibits.year) {
        if Scope::PriorBasis.without(&id).is_none() {
            let fig = exhibits.get(FigureId::spelled(id));
            let ours = if graph.value(ours).is_some() { ours.into() } else { Cell::Blank };
            layout.row(&graph[fig].label, Style::Plain, vec![fig.into(), ours]);
        }
    }
    for (id, text) in formulas.iter() {
        layout.note(format!("{id} = {}", text.split_whitespace().collect::<Vec<_>>().join(" ")));
    }
    layout.finish()
}
