//! Charts, as shapes for the template to write as SVG.
//!
//! Distances across are percentages and distances down are pixels, so a chart fills any width, on a
//! phone or on paper, while its lettering keeps one size.

mod columns;
mod rows;
mod scale;

pub(crate) use columns::{Columns, Mark, Series};
pub(super) use rows::{Bar, rows};
use rust_decimal::Decimal;
pub(super) use scale::in_words;
use serde::Serialize;

use crate::figure::{Fig, FigureGraph};

/// A value to draw. With a figure, a click on it shows how it is worked out.
#[derive(Clone, Copy)]
pub(crate) struct Point {
    pub value: Decimal,
    pub fig: Option<Fig>,
}

impl Point {
    /// `None` if the figure has no value.
    pub fn of(graph: &FigureGraph, fig: Fig) -> Option<Self> {
        Some(Self { value: graph.value(fig)?, fig: Some(fig) })
    }
}

/// They differ in lightness as well as hue, so they stay apart in gray and to every eye.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Tone {
    Dark,
    Gold,
    Pale,
    /// For a range within a pale one.
    Middling,
}

#[derive(Serialize)]
pub(crate) struct Chart {
    title: String,
    /// The titles of the axes: one above the plot, if it needs it, and one below.
    above: String,
    below: String,
    legend: Vec<Key>,
    /// `columns` leaves room at the left for the ticks.
    layout: &'static str,
    height: f64,
    shapes: Vec<Shape>,
}

#[derive(Serialize)]
struct Key {
    name: String,
    tone: Tone,
    is_line: bool,
}

/// What a mark stands for.
#[derive(Serialize)]
struct Meaning {
    tone: Tone,
    tip: String,
    fig: Option<Fig>,
}

#[derive(Serialize)]
#[serde(tag = "form", rename_all = "lowercase")]
enum Shape {
    Bar { x: f64, y: f64, width: f64, height: f64, meaning: Meaning },
    Dot { x: f64, y: f64, meaning: Meaning },
    Area { corners: String, height: f64, meaning: Meaning },
    Band { x: f64, y: f64, width: f64, height: f64 },
    Line { from: (f64, f64), to: (f64, f64), class: &'static str, tone: Option<Tone> },
    Text { x: f64, y: f64, class: &'static str, text: String },
}

impl Shape {
    fn rule(from: (f64, f64), to: (f64, f64), class: &'static str) -> Self {
        Self::Line { from, to, class, tone: None }
    }

    fn grid(tick: Decimal, from: (f64, f64), to: (f64, f64)) -> Self {
        Self::rule(from, to, if tick.is_zero() { "zero" } else { "grid" })
    }
}

impl Chart {
    pub(super) fn figs(&self) -> impl Iterator<Item = Fig> {
        self.shapes.iter().filter_map(|shape| match shape {
            Shape::Bar { meaning, .. } | Shape::Dot { meaning, .. } => meaning.fig,
            _ => None,
        })
    }
}
