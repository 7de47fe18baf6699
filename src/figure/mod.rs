//! A figure is a value with its derivation. Each formula is written once, as an [`Expr`]; the
//! number, its caption, `explain` and the workbook's formula are all read from it.

pub(crate) mod compile;
mod evaluate;
mod exhibit;
mod expr;
mod formula;
mod graph;
mod handle;
mod id;
mod parse;
#[cfg(test)]
mod parse_tests;
mod unit;

pub(crate) use exhibit::{Cell, Exhibit, Line, Style, work_each_figure_once};
pub(crate) use expr::Expr;
pub(crate) use graph::{Absent, Derivation, Figure, FigureGraph, REPLACED};
pub(crate) use handle::Fig;
pub(crate) use id::FigureId;
pub(crate) use parse::{Names, NamesUsed, parse};
pub(crate) use unit::Unit;
