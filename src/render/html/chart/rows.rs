//! Amounts as bars lying under their names: shares of a whole, or the steps of a waterfall.

use rust_decimal::Decimal;
use unicode_width::UnicodeWidthChar;

use super::scale::Scale;
use super::{Chart, Key, Meaning, Shape, Tone};
use crate::figure::{Fig, Unit};

const PITCH: f64 = 33.0;
const BAR_TOP: f64 = 16.0;
const BAR_HEIGHT: f64 = 11.0;
/// The letters that fit on a line, for each width of plot that the style sheet tells apart.
const LETTERS: [(&str, usize); 3] = [("name narrow", 52), ("name medium", 60), ("name wide", 94)];

pub(in crate::render::html) struct Bar {
    pub name: String,
    /// Written at the right of the name.
    pub amount: String,
    /// Where the bar starts and ends, in dollars.
    pub span: (Decimal, Decimal),
    pub tone: Tone,
    pub fig: Option<Fig>,
}

/// `legend` names the tones that need it.
pub(in crate::render::html) fn rows(title: &str, rows: &[Bar], legend: &[(Tone, &str)]) -> Chart {
    let scale = Scale::covering(rows.iter().flat_map(|row| [row.span.0, row.span.1]), Unit::Money);
    let (x, bottom) = (|value| 100.0 * scale.share(value), PITCH * rows.len() as f64);
    let mut shapes = Vec::new();
    for (position, row) in rows.iter().enumerate() {
        let (top, (from, to)) = (PITCH * position as f64, (x(row.span.0), x(row.span.1)));
        let y = top + BAR_TOP;
        shapes.push(Shape::Band { x: 0.0, y, width: 100.0, height: BAR_HEIGHT });
        // The grid stops short of the names, so that no line crosses a word.
        let grid = |&tick| Shape::grid(tick, (x(tick), y), (x(tick), y + BAR_HEIGHT));
        shapes.extend(scale.ticks.iter().map(grid));
        for (class, letters) in LETTERS {
            let text = shortened(&row.name, letters.saturating_sub(row.amount.chars().count() + 2));
            shapes.push(Shape::Text { x: 0.0, y: top + 12.0, class, text });
        }
        let text = row.amount.clone();
        shapes.push(Shape::Text { x: 100.0, y: top + 12.0, class: "amount end", text });
        let tip = format!("{}: {}", row.name, row.amount);
        let meaning = Meaning { tone: row.tone, tip, fig: row.fig };
        // A small amount is still a visible sliver.
        let width = if row.span.0 == row.span.1 { 0.0 } else { (to - from).abs().max(0.25) };
        let x = from.min(to).min(100.0 - width);
        shapes.push(Shape::Bar { x, y, width, height: BAR_HEIGHT, meaning });
    }
    shapes.push(Shape::rule((0.0, bottom), (100.0, bottom), "zero"));
    for (position, &tick) in scale.ticks.iter().enumerate() {
        let class = match position {
            0 => "",
            last if last == scale.ticks.len() - 1 => "end",
            _ => "x",
        };
        shapes.push(Shape::rule((x(tick), bottom), (x(tick), bottom + 4.0), "zero"));
        shapes.push(Shape::Text { x: x(tick), y: bottom + 17.0, class, text: scale.label(tick) });
    }
    let used = legend.iter().filter(|(tone, _)| rows.iter().any(|row| row.tone == *tone));
    Chart {
        title: title.into(),
        above: String::new(),
        below: scale.title("dollars"),
        legend: used.map(|&(tone, name)| Key { name: name.into(), tone, is_line: false }).collect(),
        layout: "rows",
        height: bottom + 22.0,
        shapes,
    }
}

/// Capitals, and the letters of scripts that are twice as wide, use up more of the room.
fn shortened(name: &str, letters: usize) -> String {
    let thirds = |c: char| match c {
        'W' | 'M' | '@' => 6,
        'w' | 'm' => 5,
        ' ' | 'i' | 'l' | 't' | 'f' | 'r' | ',' => 2,
        c if c.is_uppercase() => 4,
        c => 3 * c.width().unwrap_or(1),
    };
    let mut used = 0;
    let cut = name.char_indices().find(|&(_, c)| {
        used += thirds(c);
        used > 3 * letters
    });
    cut.map_or_else(|| name.into(), |(at, _)| format!("{}…", name[..at].trim_end()))
}
