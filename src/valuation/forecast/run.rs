//! One run of a projection: the fund's graph, with the years projected so far.

use rust_decimal::Decimal;

use super::members::{End, Members};
use super::scenario::Sponsor;
use super::start::ROUNDING;
use crate::error::{Error, Result};
use crate::figure::{Derivation, Expr, Fig, Figure, FigureId, Unit};
use crate::plan::Basis;
use crate::replay::Fund;
use crate::valuation::DerivedYears;
use crate::valuation::computed::Computations;
use crate::valuation::ids::{Id, Projected};

pub(super) const LOW_RATIO_PCT: i32 = 40;

/// What all the runs of a projection have in common.
pub(super) struct Setting {
    /// Without its money after the start.
    pub fund: Fund,
    pub computations: Computations,
    pub first: i32,
    /// At each year-end, from the first.
    pub bases: Vec<Basis>,
    pub members: Members,
    pub expenses: Decimal,
    /// The starting year's figures for the stated amounts that the plan's formulas need each year.
    pub held_amounts: Vec<FigureId>,
}

/// What investments earn in a year.
#[derive(Clone, Copy, Debug)]
pub(super) enum Return {
    Assumed,
    /// The assumed rate, less this.
    Below(Decimal),
    Given(Decimal),
}

/// What the sponsor paid in one year of a run, and appropriated for the next.
#[derive(Clone, Copy)]
pub(super) struct Payments {
    pub paid: Decimal,
    pub promised: Option<Decimal>,
}

/// How one run differs from another.
#[derive(Clone, Copy)]
pub(super) struct Course<'a> {
    /// Year by year, the last one continuing.
    pub returns: &'a [Return],
    pub sponsor: Sponsor,
    /// Another run's, which this one keeps to whatever is due.
    pub held: Option<&'a [Payments]>,
    /// Whether it goes on once the money has run out, with no assets.
    pub runs_on: bool,
}

impl Course<'_> {
    pub const AS_ASSUMED: Self =
        Self { returns: &[], sponsor: Sponsor::Full, held: None, runs_on: true };
}

/// A year's figures. That of the start has only its position.
pub(super) struct Year {
    pub earned: Fig,
    /// The appropriation for the year after, if the run makes one.
    pub promised: Fig,
    /// 1 once the money has run out, and 0 until then.
    pub is_out: Fig,
    /// 1 once the fund has been at or below [`LOW_RATIO_PCT`] funded on market value.
    pub is_low: Fig,
    pub columns: Vec<(Projected, Fig)>,
}

impl Year {
    pub fn get(&self, column: Projected) -> Fig {
        self.columns.iter().find(|(known, _)| *known == column).map_or(Fig::NONE, |(_, fig)| *fig)
    }
}

pub(super) struct Run<'a> {
    pub setting: &'a Setting,
    pub course: Course<'a>,
    pub derived: DerivedYears,
    /// From that of the start.
    pub years: Vec<Year>,
    /// Fiscal years for which nothing says what the sponsor is to pay.
    pub unset: Vec<i32>,
}

impl Run<'_> {
    /// The last fiscal year valued.
    pub fn year(&self) -> i32 {
        self.setting.first + self.years.len() as i32 - 1
    }

    pub fn last(&self) -> &Year {
        &self.years[self.years.len() - 1]
    }

    pub fn find(&self, year: i32, id: impl Into<FigureId>) -> Fig {
        self.derived.graph.find(year, id)
    }

    pub fn value(&self, fig: Fig) -> Option<Decimal> {
        self.derived.graph.value(fig)
    }

    pub fn figure(&self, year: i32, id: impl Into<FigureId>) -> Option<Decimal> {
        self.value(self.find(year, id))
    }

    /// A figure of the projection's own, in a year's graph.
    pub fn define(
        &mut self,
        year: i32,
        (name, label): (&str, &str),
        unit: Unit,
        formula: impl Into<Expr>,
    ) -> Fig {
        let (graph, formula) = (&mut self.derived.graph, formula.into());
        let (id, value) = (format!("projected.{name}"), formula.value(graph));
        let derivation = Derivation::Formula(formula);
        graph.add(Figure { year, id, label: label.into(), unit, value, derivation })
    }

    /// Above zero if a year ends with no money.
    pub fn shortfall(&self, year: i32) -> Expr {
        -self.find(year, Id::MarketPreliminary) - ROUNDING
    }

    /// The first fiscal year that ends with no money.
    pub fn depletion_year(&self) -> Option<i32> {
        let at =
            self.years.iter().position(|year| self.value(year.is_out) == Some(Decimal::ONE))?;
        let is_outrun =
            self.setting.members.end == Some(End::Outrun) && at == self.setting.members.years.len();
        (!is_outrun).then_some(self.setting.first + at as i32)
    }

    /// Whether there is another year to project.
    pub fn goes_on(&self) -> Result<bool> {
        let members = &self.setting.members;
        match &members.end {
            _ if !self.course.runs_on && self.value(self.last().is_out) == Some(Decimal::ONE) => {
                Ok(false)
            }
            _ if self.years.len() <= members.years.len() => Ok(true),
            Some(End::Refused(reason)) => Err(Error::refused(reason.clone())),
            _ => Ok(false),
        }
    }

    pub fn payments(&self) -> Vec<Payments> {
        let payments = |year: &Year| Payments {
            paid: self.value(year.get(Projected::Paid)).unwrap_or_default(),
            promised: self.value(year.promised),
        };
        self.years[1..].iter().map(payments).collect()
    }
}
