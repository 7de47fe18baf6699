//! The rules that keep a stated value or a total from counting twice.

use std::collections::BTreeMap;

use super::change::Change;
use crate::event::is_within;
use crate::money::{amount, dollars};
use crate::replay::{PostedTotal, Sum};

impl Change<'_> {
    pub(super) fn states_each_value_once(&mut self) {
        let (after, calendar) = (self.after, self.after.calendar());
        let place = |posted: &PostedTotal| posted.place(calendar);
        let mut files: BTreeMap<_, Vec<&PostedTotal>> = BTreeMap::new();
        for posted in self
            .new_totals
            .iter()
            .filter(|posted| posted.total.key.kind.is_stated() && !posted.is_reversal())
        {
            files.entry((place(posted), posted.total.source)).or_default().push(posted);
        }
        for ((at, source), totals) in files {
            let is_earlier = |posted: &&PostedTotal| {
                posted.commit <= self.before.commit
                    || posted.is_reversal()
                    || posted.total.source < source
            };
            let earlier = by_category(
                after
                    .totals(at.0, at.1, at.1)
                    .filter(|posted| place(posted) == at)
                    .filter(is_earlier),
            );
            let own = by_category(totals.iter().copied());
            let is_undone = |posted: &&PostedTotal| {
                posted.commit > self.before.commit && posted.is_reversal() && place(posted) == at
            };
            let undone = by_category(after.totals(at.0, at.1, at.1).filter(is_undone));
            for posted in totals {
                let above = std::iter::once("")
                    .chain(posted.slug.match_indices('.').map(|(end, _)| &posted.slug[..end]));
                let other = above
                    .filter_map(|slug| earlier.get(slug))
                    .chain(within(&earlier, &posted.slug))
                    .next();
                // A file may state a value in several rows, and any of them may be corrected.
                let is_replacement = undone.get(posted.slug.as_str()).is_some_and(|(sum, _)| {
                    own.get(posted.slug.as_str()).is_some_and(|(new, _)| new.count + sum.count <= 0)
                }) && other
                    .is_some_and(|(_, other)| other.commit <= self.before.commit);
                if let Some((_, other)) = other.filter(|_| !is_replacement) {
                    self.refuse_total(posted, self.stated_twice(posted, other));
                }
                if let Some((_, other)) = own
                    .get(posted.slug.as_str())
                    .filter(|(_, other)| other.total.key.date != posted.total.key.date)
                {
                    self.refuse_total(posted, self.stated_twice(posted, other));
                }
                let parts: Vec<_> = within(&own, &posted.slug).skip(1).collect();
                if !parts.is_empty()
                    && posted.total.cents != 0
                    && parts.iter().map(|(sum, _)| sum.cents).sum::<i128>() == posted.total.cents
                {
                    let message = format!(
                        "{} is the sum of the levels below it and would count twice; remove this row",
                        stated(posted)
                    );
                    self.refuse_total(posted, message);
                }
            }
        }
    }

    fn stated_twice(&self, posted: &PostedTotal, other: &PostedTotal) -> String {
        let place = match self.after.source_name(other.commit, other.total.source) {
            "" => format!("the correction in commit {}", other.commit),
            file => format!("{file}:{}", other.total.rows.0),
        };
        let remedy = if other.commit > self.before.commit {
            "keep one of the two".into()
        } else {
            format!(
                "to correct that, run `vested reverse {} --replace FILE --reason TEXT`",
                other.first_event()
            )
        };
        format!(
            "{} would add to {} at {}, which {place} states; {remedy}",
            stated(posted),
            stated(other),
            other.total.key.date
        )
    }

    /// A row whose category only says "total" sums others, whether or not it sums them rightly.
    pub(super) fn counts_no_total_as_a_row(&mut self) {
        let (after, calendar) = (self.after, self.after.calendar());
        for total in after.all_totals().filter(|posted| !posted.is_reversal()) {
            let Some(level) =
                level_totalled(&total.slug).filter(|_| !after.is_reversed(total.first_event()))
            else {
                continue;
            };
            let (kind, date, _) = total.place(calendar);
            let is_new = |posted: &PostedTotal| posted.commit > self.before.commit;
            let is_summed = |posted: &&PostedTotal| {
                posted.slug != total.slug && is_within(&posted.slug, level) && !posted.is_reversal()
            };
            let part = if kind.is_stated() {
                let parts = after
                    .totals(kind, date, date)
                    .filter(|posted| posted.place(calendar) == total.place(calendar));
                parts.filter(is_summed).find(|part| {
                    (is_new(part) || is_new(total)) && !after.is_reversed(part.first_event())
                })
            } else {
                let beside = self.new_totals.iter().copied().filter(|_| is_new(total));
                beside.filter(is_summed).find(|part| {
                    (part.total.key.kind, part.total.source) == (kind, total.total.source)
                })
            };
            if let Some(part) = part {
                let message = format!(
                    "{} reads as a total, and would be added to {}; leave the total out, or give it another category if it is none",
                    stated(total),
                    stated(part)
                );
                self.refuse_total(if is_new(total) { total } else { part }, message);
            }
        }
    }
}

/// The level above a category such as `total`, `cash:subtotal` or `total_assets`.
fn level_totalled(slug: &str) -> Option<&str> {
    const NAMES: [&str; 9] = [
        "sub",
        "grand",
        "assets",
        "payables",
        "accrued",
        "liability",
        "liabilities",
        "normal",
        "cost",
    ];
    let (level, last) = slug.rsplit_once('.').unwrap_or(("", slug));
    let is_total = |word: &str| matches!(word, "total" | "totals" | "subtotal");
    (last.split('_').any(is_total)
        && last.split('_').all(|word| is_total(word) || NAMES.contains(&word)))
    .then_some(level)
}

/// What stands under each category, net of reversals, with the last total that stated it.
fn by_category<'a>(
    totals: impl Iterator<Item = &'a PostedTotal>,
) -> BTreeMap<&'a str, (Sum, &'a PostedTotal)> {
    let mut categories = BTreeMap::new();
    for posted in totals {
        let (sum, last) =
            categories.entry(posted.slug.as_str()).or_insert((Sum::default(), posted));
        sum.add(posted);
        if !posted.is_reversal() {
            *last = posted;
        }
    }
    categories.retain(|_, (sum, _)| sum.is_recorded());
    categories
}

/// The category itself, if it is there, and then those below it.
fn within<'a, T>(
    categories: &'a BTreeMap<&'a str, T>,
    slug: &'a str,
) -> impl Iterator<Item = &'a T> {
    let alike = categories.range(slug..).take_while(move |(other, _)| other.starts_with(slug));
    alike.filter(move |(other, _)| is_within(other, slug)).map(|(_, value)| value)
}

pub(super) fn stated(posted: &PostedTotal) -> String {
    let key = &posted.total.key;
    let category =
        if key.category.is_empty() { String::new() } else { format!(" {:?}", key.category) };
    format!("{}{category} of {}", key.kind, amount(dollars(posted.total.cents)))
}
