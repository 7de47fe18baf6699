//! Series over years or ages, as upright bars and lines.

use rust_decimal::Decimal;

use super::scale::Scale;
use super::{Chart, Key, Meaning, Point, Shape, Tone};
use crate::figure::Unit;

const HEIGHT: f64 = 190.0;
/// The part of a label's width that its bars take, and the most of the plot that one bar may.
const BARS_SHARE: f64 = 0.72;
const WIDEST_BAR: f64 = 12.0;
/// The least widths of a plot, in pixels, for which the style sheet shows each set of labels.
const LABEL_SETS: [(&str, usize); 3] = [("x narrow", 240), ("x medium", 380), ("x wide", 600)];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mark {
    /// Beside the other bars.
    Bar,
    /// On top of the stacked series before it. Its values are not negative.
    Stacked,
    Line,
    /// One edge of a shaded range, which is two of these in a row with one name and tone.
    Edge,
}

pub(crate) struct Series {
    pub name: String,
    pub mark: Mark,
    pub tone: Tone,
    /// One for each label. A line is not drawn across a gap.
    pub points: Vec<Option<Point>>,
}

pub(crate) struct Columns<'a> {
    pub title: &'a str,
    pub unit: Unit,
    /// What the values count, in lower case: `dollars`, `members`.
    pub counted: &'a str,
    /// What the labels are: `Fiscal year`.
    pub across: &'a str,
    pub labels: Vec<String>,
    pub series: Vec<Series>,
    /// The first label whose values are expected, not recorded. From there on the plot is shaded.
    pub expected_from: Option<usize>,
    /// A level to rule across, such as full funding.
    pub level: Option<Decimal>,
}

impl Columns<'_> {
    /// `None` if every value is missing or zero. Labels without values are dropped from both ends.
    pub fn draw(mut self) -> Option<Chart> {
        self.series.retain(|series| series.points.iter().any(Option::is_some));
        let filled = |&at: &usize| self.series.iter().any(|series| series.point(at).is_some());
        let all = 0..self.labels.len();
        let (first, last) = (all.clone().find(filled)?, all.rev().find(filled)?);
        let stacks = (first..=last).map(|at| self.stack_below(self.series.len(), at));
        let points = self.series.iter().flat_map(|series| series.points.iter().flatten());
        points.clone().find(|point| !point.value.is_zero())?;
        let values = points.map(|point| point.value).chain(stacks).chain(self.level);
        let plot = Plot { scale: Scale::covering(values, self.unit), chart: &self, first, last };

        let mut shapes = plot.frame();
        let is_line = |series: &Series| series.mark == Mark::Line;
        let edges: Vec<_> = self.series.iter().filter(|series| series.mark == Mark::Edge).collect();
        shapes.extend(edges.as_chunks().0.iter().filter_map(|&[low, high]| plot.range(low, high)));
        let is_bar = |series: &Series| matches!(series.mark, Mark::Bar | Mark::Stacked);
        let bars = (0..self.series.len()).filter(|&position| is_bar(&self.series[position]));
        shapes.extend(bars.flat_map(|position| plot.bars(position)));
        // The first line is drawn last, on top.
        let lines = self.series.iter().rev().filter(|series| is_line(series));
        shapes.extend(lines.flat_map(|series| plot.line(series)));
        let key = |series: &Series| Key {
            name: series.name.clone(),
            tone: series.tone,
            is_line: is_line(series),
        };
        let mut legend: Vec<_> = self.series.iter().map(key).collect();
        legend.dedup_by(|a, b| a.name == b.name);
        Some(Chart {
            title: self.title.into(),
            above: plot.scale.title(self.counted),
            below: self.across.into(),
            legend,
            layout: "columns",
            height: HEIGHT + 22.0,
            shapes,
        })
    }

    /// The height of the stack under the series at `position`.
    fn stack_below(&self, position: usize, at: usize) -> Decimal {
        let stacked = self.series[..position].iter().filter(|series| series.mark == Mark::Stacked);
        let values = stacked.filter_map(|series| series.point(at)).map(|point| point.value);
        values.fold(Decimal::ZERO, Decimal::saturating_add)
    }
}

impl Series {
    fn point(&self, at: usize) -> Option<Point> {
        *self.points.get(at)?
    }
}

struct Plot<'a> {
    chart: &'a Columns<'a>,
    scale: Scale,
    first: usize,
    last: usize,
}

impl Plot<'_> {
    fn pitch(&self) -> f64 {
        100.0 / (self.last - self.first + 1) as f64
    }

    fn x(&self, at: usize) -> f64 {
        ((at - self.first) as f64 + 0.5) * self.pitch()
    }

    fn y(&self, value: Decimal) -> f64 {
        HEIGHT * (1.0 - self.scale.share(value))
    }

    fn meaning(&self, series: &Series, at: usize, point: Point) -> Meaning {
        let value = self.chart.unit.shown(point.value);
        let tip = format!("{}, {}: {value}", series.name, self.chart.labels[at]);
        Meaning { tone: series.tone, tip, fig: point.fig }
    }

    fn frame(&self) -> Vec<Shape> {
        let mut shapes = Vec::new();
        if let Some(from) = self.chart.expected_from.filter(|&from| from <= self.last) {
            let x = self.x(from.max(self.first)) - self.pitch() / 2.0;
            shapes.push(Shape::Band { x, y: 0.0, width: 100.0 - x, height: HEIGHT });
            shapes.push(Shape::Text { x: 100.0, y: -6.0, class: "end", text: "Expected".into() });
        }
        for &tick in &self.scale.ticks {
            let y = self.y(tick);
            shapes.push(Shape::grid(tick, (0.0, y), (100.0, y)));
            shapes.push(Shape::Text { x: 0.0, y, class: "y", text: self.scale.label(tick) });
        }
        if let Some(y) = self.chart.level.map(|level| self.y(level)) {
            shapes.push(Shape::rule((0.0, y), (100.0, y), "level"));
        }
        let labels = &self.chart.labels[self.first..=self.last];
        let widest = labels.iter().map(|label| label.chars().count() * 7 + 4).max().unwrap_or(1);
        for (class, room) in LABEL_SETS {
            let shown =
                (self.first..=self.last).rev().step_by((labels.len() * widest).div_ceil(room));
            shapes.extend(shown.map(|at| {
                let text = self.chart.labels[at].clone();
                Shape::Text { x: self.x(at), y: HEIGHT + 17.0, class, text }
            }));
        }
        shapes
    }

    fn bars(&self, position: usize) -> Vec<Shape> {
        let (all, series) = (&self.chart.series, &self.chart.series[position]);
        let apart = |series: &[Series]| series.iter().filter(|s| s.mark == Mark::Bar).count();
        let slots = (apart(all) + usize::from(all.iter().any(|s| s.mark == Mark::Stacked))) as f64;
        let is_stacked = series.mark == Mark::Stacked;
        let slot = apart(if is_stacked { all } else { &all[..position] }) as f64;
        let width = (self.pitch() * BARS_SHARE / slots).min(WIDEST_BAR);
        let bar = |at| {
            let point = series.point(at)?;
            let base =
                if is_stacked { self.chart.stack_below(position, at) } else { Decimal::ZERO };
            let (from, to) = (self.y(base), self.y(base.saturating_add(point.value)));
            let (x, meaning) =
                (self.x(at) + width * (slot - slots / 2.0), self.meaning(series, at, point));
            Some(Shape::Bar { x, y: from.min(to), width, height: (to - from).abs(), meaning })
        };
        (self.first..=self.last).filter_map(bar).collect()
    }

    fn range(&self, low: &Series, high: &Series) -> Option<Shape> {
        let corner = |series: &Series, at| {
            Some(format!("{:.2},{:.1}", self.x(at), self.y(series.point(at)?.value)))
        };
        let along = (self.first..=self.last).filter_map(|at| corner(low, at));
        let back = (self.first..=self.last).rev().filter_map(|at| corner(high, at));
        let corners: Vec<_> = along.chain(back).collect();
        let meaning = Meaning { tone: low.tone, tip: low.name.clone(), fig: None };
        (corners.len() > 2).then(|| Shape::Area {
            corners: corners.join(" "),
            height: HEIGHT,
            meaning,
        })
    }

    fn line(&self, series: &Series) -> Vec<Shape> {
        /// More dots than this would hide the line.
        const MOST_DOTS: usize = 16;
        let place = |at| Some((self.x(at), self.y(series.point(at)?.value)));
        let stretch = |at| {
            let (from, to) = (place(at)?, place(at + 1)?);
            Some(Shape::Line { from, to, class: "series", tone: Some(series.tone) })
        };
        let every = (self.last - self.first + 1).div_ceil(MOST_DOTS);
        let dot = |at: usize| {
            let ((x, y), point) = (place(at)?, series.point(at)?);
            let is_end = at == self.first || place(at - 1).and(place(at + 1)).is_none();
            let is_shown = is_end || (self.last - at).is_multiple_of(every);
            is_shown.then(|| Shape::Dot { x, y, meaning: self.meaning(series, at, point) })
        };
        let stretches = (self.first..self.last).filter_map(stretch);
        stretches.chain((self.first..=self.last).filter_map(dot)).collect()
    }
}
