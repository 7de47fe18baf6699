//! The working sheet on which one year's figures are defined.

use rust_decimal::Decimal;

use super::computed::Computed;
use super::inputs::{Input, Inputs};
use crate::calendar::{Calendar, Date};
use crate::event::Kind;
use crate::figure::{Absent, Derivation, Expr, Fig, Figure, FigureGraph, FigureId, Unit};
use crate::plan::Basis;
use crate::replay::Fund;
use crate::valuation::ids::{Id, Scope};

/// What a year has to say beside its figures.
#[derive(Default)]
pub(super) struct Remarks {
    /// Each with the id of the exhibit that shows it.
    pub notes: Vec<(&'static str, String)>,
    /// What a reader must know before any figure.
    pub notices: Vec<String>,
    pub breaks: Vec<Break>,
    /// Those of them that later valuations rest on, each with the last year that does.
    pub lasting: Vec<(Break, i32)>,
    /// Whether deferred gains are stated, which ends a break in earlier ones.
    pub restates_deferrals: bool,
    /// Whether a statement or a brought-forward value says what market value is.
    pub market_is_anchored: bool,
}

pub(super) struct Sheet<'a> {
    pub graph: &'a mut FigureGraph,
    pub inputs: &'a Inputs,
    pub fund: &'a Fund,
    pub calendar: Calendar,
    pub year: i32,
    /// The year's end, or an interim date in it.
    pub date: Date,
    pub basis: &'a Basis,
    /// The basis of the previous valuation.
    pub opening_basis: &'a Basis,
    /// The valuation of the census, in a year whose liability is computed.
    pub computed: Option<&'a Computed>,
    /// Why the year's census could not be valued, if that was tried.
    pub census_fault: Option<&'a str>,
    pub remarks: Remarks,
    /// The plan's own figures that are waiting for their operands.
    pub under_way: Vec<String>,
    /// Of each figure that is defined or got.
    scope: Scope,
}

impl<'a> Sheet<'a> {
    pub fn new(
        graph: &'a mut FigureGraph,
        inputs: &'a Inputs,
        fund: &'a Fund,
        date: Date,
        basis: &'a Basis,
        opening_basis: &'a Basis,
    ) -> Self {
        let (calendar, remarks) = (fund.calendar(), Remarks::default());
        let year = calendar.year_of(date);
        Self {
            graph,
            inputs,
            fund,
            calendar,
            year,
            date,
            basis,
            opening_basis,
            computed: None,
            census_fault: None,
            remarks,
            under_way: Vec::new(),
            scope: Scope::Own,
        }
    }

    pub fn is_interim(&self) -> bool {
        self.date != self.calendar.end(self.year)
    }

    pub fn is_projected(&self) -> bool {
        self.fund.projected_after.is_some_and(|recorded| self.date > recorded)
    }

    pub fn opening_date(&self) -> Date {
        self.calendar.end(self.year - 1)
    }

    /// Runs `derive` in `scope`, to repeat a calculation on other inputs.
    pub fn scoped<T>(&mut self, scope: Scope, derive: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scope, scope);
        let derived = derive(self);
        self.scope = outer;
        derived
    }

    pub fn scope(&self) -> Scope {
        self.scope
    }

    /// This year's figure; [`Fig::NONE`] if it has none.
    pub fn get(&self, id: impl Into<FigureId>) -> Fig {
        self.graph.find(self.year, self.scope.of(id))
    }

    /// This year's, whatever the scope.
    pub fn shared(&self, id: impl Into<FigureId>) -> Fig {
        self.graph.find(self.year, id)
    }

    /// Last year's.
    pub fn last(&self, id: impl Into<FigureId>) -> Fig {
        self.graph.find(self.year - 1, id)
    }

    pub fn value(&self, fig: Fig) -> Option<Decimal> {
        self.graph.value(fig)
    }

    pub fn is_positive(&self, fig: Fig) -> bool {
        self.value(fig).is_some_and(|value| value > Decimal::ZERO)
    }

    /// A figure whose value is given, not worked out from others.
    pub fn leaf(
        &mut self,
        id: impl Into<FigureId>,
        label: impl Into<String>,
        unit: Unit,
        value: Result<Decimal, Absent>,
        derivation: Derivation,
    ) -> Fig {
        let (own_id, basis) = (id.into(), self.basis);
        let id = self.scope.of(&own_id).to_string();
        let figure = Figure { year: self.year, id, label: label.into(), unit, value, derivation };
        match basis.formulas.replacing(own_id.as_str()) {
            Some((_, text, row)) => self.replace(figure, text, row),
            None => self.graph.add(figure),
        }
    }

    /// A value that is taken as it is, whatever formula the plan has for working it out.
    pub fn as_given(
        &mut self,
        id: impl Into<FigureId>,
        label: impl Into<String>,
        unit: Unit,
        given: impl Into<Expr>,
    ) -> Fig {
        let (given, id) = (given.into(), self.scope.of(id).to_string());
        let (value, derivation) = (given.value(self.graph), Derivation::Formula(given));
        self.graph.add(Figure { year: self.year, id, label: label.into(), unit, value, derivation })
    }

    pub fn define(
        &mut self,
        id: impl Into<FigureId>,
        label: impl Into<String>,
        unit: Unit,
        formula: impl Into<Expr>,
    ) -> Fig {
        let formula = formula.into();
        self.leaf(id, label, unit, formula.value(self.graph), Derivation::Formula(formula))
    }

    /// A sum or difference of amounts, which keeps its cents.
    pub fn money(
        &mut self,
        id: impl Into<FigureId>,
        label: impl Into<String>,
        formula: impl Into<Expr>,
    ) -> Fig {
        self.define(id, label, Unit::Money, formula)
    }

    /// What computed amounts are rounded to, in dollars.
    pub fn rounding(&self) -> Decimal {
        self.basis.interest.rounding.step()
    }

    pub fn round(&self, amount: impl Into<Expr>) -> Expr {
        match self.rounding() {
            step if step == Decimal::ONE => Expr::round(amount),
            step => Expr::round_to(amount, step),
        }
    }

    /// A computed amount, rounded before later lines use it.
    pub fn rounded(
        &mut self,
        id: impl Into<FigureId>,
        label: impl Into<String>,
        formula: impl Into<Expr>,
    ) -> Fig {
        self.money(id, label, self.round(formula))
    }

    pub fn percent(
        &mut self,
        id: impl Into<FigureId>,
        label: impl Into<String>,
        part: impl Into<Expr>,
        whole: impl Into<Expr>,
    ) -> Fig {
        self.define(id, label, Unit::Percent, part.into() / whole * 100)
    }

    /// Another figure under this id and label; nothing if there is no such figure.
    pub fn alias(&mut self, id: impl Into<FigureId>, label: impl Into<String>, fig: Fig) -> Fig {
        if fig == Fig::NONE { fig } else { self.define(id, label, self.graph[fig].unit, fig) }
    }

    /// An amount that should be there but cannot be derived.
    pub fn absent(
        &mut self,
        id: impl Into<FigureId>,
        label: impl Into<String>,
        absent: Absent,
    ) -> Fig {
        let derivation = Derivation::Described(absent.reason.to_string());
        self.leaf(id, label, Unit::Money, Err(absent), derivation)
    }

    pub fn note(&mut self, exhibit: &'static str, text: impl Into<String>) {
        let note = (exhibit, text.into());
        if !self.remarks.notes.contains(&note) {
            self.remarks.notes.push(note);
        }
    }

    pub fn notice(&mut self, text: impl Into<String>) {
        self.remarks.notices.push(text.into());
    }

    /// A break that the valuations of the next `years` rest on, and show too.
    pub fn report_lasting_break(&mut self, message: String, years: i32) {
        let found = Break { date: self.date, message, difference: None };
        self.remarks.lasting.push((found.clone(), self.year + years));
        self.remarks.breaks.push(found);
    }

    pub fn report_break(&mut self, message: String, difference: Option<Decimal>) {
        self.remarks.breaks.push(Break { date: self.date, message, difference });
    }

    /// The rate in force now.
    pub fn rate(&self) -> Fig {
        self.graph.find(self.year, Id::BasisInterest)
    }

    /// The rate in force at the previous valuation, at which this year is expected to earn.
    pub fn opening_rate(&self) -> Fig {
        self.last(Id::BasisInterest)
    }

    /// A year's amount, in proportion to the part of the year gone.
    pub fn pro_rata(&self, amount: impl Into<Expr>) -> Expr {
        if self.is_interim() { amount.into() * self.get(Id::InterimElapsed) } else { amount.into() }
    }

    /// The year's flows of a kind, to date.
    pub fn flows(&self, kind: Kind) -> &'a [Input] {
        self.inputs.dated_in(kind, self.year)
    }

    /// The values of a kind that are stated at `date`.
    pub fn stated_on(&self, kind: Kind, date: Date) -> Vec<&'a Input> {
        let inputs = self.inputs.dated_in(kind, self.calendar.year_of(date));
        inputs.iter().filter(|input| input.selection.to == date).collect()
    }

    pub fn stated(&self, kind: Kind) -> Vec<&'a Input> {
        self.stated_on(kind, self.date)
    }

    /// The sum of what is stated now under exactly this category, if anything is.
    pub fn stated_as(&self, kind: Kind, category: &str) -> Option<Expr> {
        some_total(
            self.stated(kind).into_iter().filter(|input| input.selection.category == category),
        )
    }

    /// Everything of a kind that is for a fiscal year and dated by now.
    pub fn for_year(&self, kind: Kind, fiscal_year: i32) -> Vec<&'a Input> {
        let inputs = self.inputs.dated_through(kind, self.year);
        inputs.filter(|input| input.selection.fiscal_year == fiscal_year).collect()
    }
}

pub(super) fn total<'a>(inputs: impl IntoIterator<Item = &'a Input>) -> Expr {
    Expr::sum(inputs.into_iter().map(|input| input.fig))
}

/// `None` if there is nothing to add up.
pub(super) fn some_total<'a>(inputs: impl IntoIterator<Item = &'a Input>) -> Option<Expr> {
    let mut inputs = inputs.into_iter().peekable();
    inputs.peek().is_some().then(|| total(inputs))
}

/// For a value that a later date restates: the sum of those of the latest date.
pub(super) fn latest(inputs: Vec<&Input>) -> Option<Expr> {
    let date = inputs.iter().map(|input| input.selection.to).max()?;
    some_total(inputs.into_iter().filter(|input| input.selection.to == date))
}

/// Something that does not add up, or that would give a wrong dollar in silence.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Break {
    /// The valuation date at which it arises.
    pub date: Date,
    /// What is wrong, and what to do.
    pub message: String,
    /// Where the statement and the flows disagree: the statement less the flows.
    pub difference: Option<Decimal>,
}
