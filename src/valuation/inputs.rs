//! The recorded amounts, as the figures on which all others stand. An event is under exactly one,
//! so a change to an input reaches everything that depends on it.

use std::collections::BTreeMap;

use crate::calendar::Date;
use crate::event::{Kind, Nature, Selection};
use crate::figure::{Derivation, Fig, Figure, FigureGraph, Unit};
use crate::money;
use crate::replay::{Fund, PostedTotal, Sum};

const ID_PREFIX: &str = "recorded.";

pub(super) fn is_input(figure: &Figure) -> bool {
    figure.id.starts_with(ID_PREFIX) || figure.id.split('.').take(2).any(|part| part == "computed")
}

/// One year's flows, or one day's stated values, of one kind, category and fiscal year.
pub(super) struct Input {
    pub fig: Fig,
    pub selection: Selection,
    /// The category as it was first written.
    pub category: String,
    /// The date of all its events, if they share one.
    pub only_date: Option<Date>,
    /// Each event's cents times the days from its date to the selection's end.
    pub cent_days: i128,
}

pub(super) struct Inputs {
    /// By kind and the fiscal year of their dates; then in the order first recorded.
    years: BTreeMap<(Kind, i32), Vec<Input>>,
}

impl Inputs {
    pub fn gather(fund: &Fund, through: Date, graph: &mut FigureGraph) -> Self {
        let calendar = fund.calendar();
        let mut years: BTreeMap<(Kind, i32), Vec<Input>> = BTreeMap::new();
        for &kind in Kind::ALL.iter().filter(|kind| kind.nature() != Nature::Internal) {
            let mut groups: BTreeMap<(Date, Date, &str, i32), Vec<&PostedTotal>> = BTreeMap::new();
            // A statement of the next day may stand in for a year-end's.
            let reach = through.plus_days((kind.nature() == Nature::Statement).into());
            for posted in fund.totals(kind, Date::MIN, reach) {
                let key = &posted.total.key;
                let date = calendar.effective(kind, key.date);
                let year = calendar.year_of(date);
                let (from, to) = if kind.is_stated() {
                    (date, date)
                } else {
                    (calendar.start(year), calendar.end(year).min(through))
                };
                let fiscal_year = calendar.year_for(kind, key.date, key.fiscal_year);
                groups.entry((from, to, &posted.slug, fiscal_year)).or_default().push(posted);
            }
            let mut groups: Vec<_> = groups.into_iter().collect();
            groups.sort_by_cached_key(|(_, totals)| {
                totals.iter().map(|posted| posted.first_event()).min()
            });
            for ((from, to, category, fiscal_year), totals) in groups {
                let selection =
                    Selection { kind, from, to, category: category.into(), fiscal_year };
                let year = calendar.year_of(to);
                if let Some(input) =
                    define(graph, selection, year, calendar.end(year).min(through), &totals)
                {
                    years.entry((kind, year)).or_default().push(input);
                }
            }
        }
        Self { years }
    }

    /// Takes a figure in place of events of a projected year, all of them on `date`.
    pub fn supply(&mut self, year: i32, fig: Fig, selection: Selection, date: Date) {
        let category = selection.category.clone();
        let input = Input { fig, selection, category, only_date: Some(date), cent_days: 0 };
        self.years.entry((input.selection.kind, year)).or_default().push(input);
    }

    pub fn first_year(&self) -> Option<i32> {
        self.years.keys().map(|(_, year)| *year).min()
    }

    /// Those dated in a fiscal year.
    pub fn dated_in(&self, kind: Kind, year: i32) -> &[Input] {
        self.years.get(&(kind, year)).map_or(&[], Vec::as_slice)
    }

    /// Those dated in any fiscal year up to `year`.
    pub fn dated_through(&self, kind: Kind, year: i32) -> impl Iterator<Item = &Input> {
        self.years.range((kind, i32::MIN)..=(kind, year)).flat_map(|(_, inputs)| inputs)
    }
}

/// `None` if every event in `totals` has been reversed.
fn define(
    graph: &mut FigureGraph,
    selection: Selection,
    year: i32,
    close: Date,
    totals: &[&PostedTotal],
) -> Option<Input> {
    let mut sum = Sum::default();
    totals.iter().for_each(|posted| sum.add(posted));
    let date_of = |posted: &PostedTotal| posted.total.key.date;
    let cent_days = totals
        .iter()
        .map(|posted| posted.total.cents * i128::from(selection.to.days_since(date_of(posted))))
        .sum();
    if !sum.is_recorded() && (cent_days == 0 || !selection.kind.is_flow()) {
        return None;
    }
    let first = totals.iter().min_by_key(|posted| posted.first_event())?;
    let category = first.total.key.category.clone();
    let (mut id, mut label) =
        (format!("{ID_PREFIX}{}", selection.kind), selection.kind.label().to_owned());
    if !selection.category.is_empty() {
        id += &format!(".{}", selection.category);
        label += &format!(": {category}");
    }
    if selection.fiscal_year != year {
        id += &format!(".for_{}", selection.fiscal_year);
        label += &format!(", for fiscal {}", selection.fiscal_year);
    }
    if selection.to != close {
        id += &format!(".on_{}", selection.to.to_string().replace('-', "_"));
        label += &format!(", at {}", selection.to);
    }
    let (value, derivation) =
        (Ok(money::dollars(sum.cents)), Derivation::Events(selection.clone()));
    let fig = graph.add(Figure { year, id, label, unit: Unit::Money, value, derivation });
    let only_date =
        Some(date_of(first)).filter(|&date| totals.iter().all(|posted| date_of(posted) == date));
    Some(Input { fig, selection, category, only_date, cent_days })
}
