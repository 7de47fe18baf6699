//! A fund's money, as totals that remember where they came from.

use super::fund::ByCategory;
use super::{Fund, PostedTotal, Sum};
use crate::calendar::Date;
use crate::event::{Kind, Selection, is_within};

impl Fund {
    /// The totals of a kind that count on the days `from` to `to`, by date.
    pub fn totals(&self, kind: Kind, from: Date, to: Date) -> impl Iterator<Item = &PostedTotal> {
        let calendar = self.calendar();
        self.totals
            .range((kind, from)..=(kind, to.plus_days(1).max(from)))
            .filter(move |((_, date), _)| (from..=to).contains(&calendar.effective(kind, *date)))
            .flat_map(|(_, totals)| totals)
    }

    /// Every total, by kind and then date.
    pub fn all_totals(&self) -> impl Iterator<Item = &PostedTotal> {
        self.totals.values().flatten()
    }

    /// Drops the recorded values that `newer` states again, at its level or one above or below.
    pub fn supersede(&mut self, newer: &PostedTotal) {
        let (calendar, commit) = (self.calendar(), self.commit);
        self.by_category.take();
        let place = newer.place(calendar);
        let (kind, date, _) = place;
        for (_, totals) in self.totals.range_mut((kind, date)..=(kind, date.plus_days(1))) {
            totals.retain(|posted| {
                let overlaps =
                    is_within(&posted.slug, &newer.slug) || is_within(&newer.slug, &posted.slug);
                !(posted.commit <= commit && overlaps && posted.place(calendar) == place)
            });
        }
    }

    pub fn sum(&self, kind: Kind, from: Date, to: Date) -> Sum {
        let mut sum = Sum::default();
        self.totals(kind, from, to).for_each(|posted| sum.add(posted));
        sum
    }

    fn by_category(&self) -> &ByCategory {
        self.by_category.get_or_init(|| {
            let mut places = ByCategory::new();
            for (&(kind, date), totals) in &self.totals {
                for (place, posted) in totals.iter().enumerate() {
                    places.entry((kind, posted.slug.clone())).or_default().push((date, place));
                }
            }
            places
        })
    }

    /// Those at `places` that count on the selection's days.
    fn within<'a>(
        &'a self,
        places: &'a [(Date, usize)],
        selection: &Selection,
    ) -> impl Iterator<Item = &'a PostedTotal> + use<'a> {
        let (calendar, &Selection { kind, from, to, .. }) = (self.calendar(), selection);
        let near = places[places.partition_point(|place| place.0 < from)..]
            .iter()
            .take_while(move |place| place.0 <= to.plus_days(1));
        near.filter(move |place| (from..=to).contains(&calendar.effective(kind, place.0)))
            .map(move |&(date, place)| &self.totals[&(kind, date)][place])
    }

    pub fn select<'a>(&'a self, selection: &'a Selection) -> impl Iterator<Item = &'a PostedTotal> {
        let calendar = self.calendar();
        let places = self.by_category().get(&(selection.kind, selection.category.clone()));
        self.within(places.map_or(&[], Vec::as_slice), selection).filter(move |posted| {
            let key = &posted.total.key;
            calendar.year_for(key.kind, key.date, key.fiscal_year) == selection.fiscal_year
        })
    }

    /// The options with which `vested events` lists exactly the selection's recorded events.
    pub fn listing_options(&self, selection: &Selection) -> String {
        let Selection { kind, category, fiscal_year, .. } = selection;
        let dates = || self.select(selection).map(|posted| posted.total.key.date);
        let (from, to) =
            (dates().min().unwrap_or(selection.from), dates().max().unwrap_or(selection.to));
        let mut options =
            format!("--type {kind} --from {from} --to {to} --fiscal-year {fiscal_year}");
        if !category.is_empty() {
            options += &format!(" --category {}", category.replace('.', ":"));
        }
        let alike = self
            .by_category()
            .range((*kind, category.clone())..)
            .take_while(|((own, slug), _)| own == kind && slug.starts_with(category.as_str()));
        let mut below =
            alike.filter(|((_, slug), _)| slug != category && is_within(slug, category));
        if below.any(|(_, places)| self.within(places, selection).next().is_some()) {
            options += " --no-subcategories";
        }
        options + &format!(" --known-at {}", self.commit)
    }
}
