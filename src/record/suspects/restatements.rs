//! Stated values and appropriations that may be recorded ones, given again.

use std::collections::BTreeSet;

use super::{NewRow, Review};
use crate::calendar::Date;
use crate::error::Problem;
use crate::event::{EventId, FileId, Kind, Nature, is_within, slug};
use crate::money::{amount, counted, dollars};
use crate::replay::PostedTotal;

/// The groups that the manual divides a liability into. Two files may each give some of them.
const USUAL_GROUPS: [&str; 4] = ["active", "in_payment", "deferred", "inactive"];

fn group(posted: &PostedTotal) -> &str {
    posted.slug.split('.').next().unwrap_or_default()
}

/// Whether a category must be one of a fixed few, so that another label is another value.
fn has_fixed_labels(posted: &PostedTotal) -> bool {
    match posted.total.key.kind {
        Kind::Disclosure => !is_within(&posted.slug, "abo"),
        Kind::BroughtForward
        | Kind::PensionLiabilityChange
        | Kind::ProjectedCashFlow
        | Kind::DeferredOutflow
        | Kind::DeferredInflow => true,
        _ => false,
    }
}

impl Review<'_> {
    pub(super) fn find_restatements(&mut self) {
        let (commit, fund, calendar) = (self.commit(), self.fund, self.fund.calendar());
        let totals = self
            .new
            .index()
            .totals
            .iter()
            .filter(|it| it.key.kind.is_stated() || it.key.kind.nature() == Nature::Promise);
        let new: Vec<PostedTotal> = totals
            .map(|total| PostedTotal {
                commit,
                slug: slug(&total.key.category),
                total: total.clone(),
            })
            .collect();
        let mut judged = BTreeSet::new();
        for posted in &new {
            let (key, source) = (&posted.total.key, posted.total.source);
            let row = NewRow { id: posted.first_event(), source, line: posted.total.rows.0 };
            let stated = format!("{} of {}", key.kind, amount(dollars(posted.total.cents)));
            if key.kind == Kind::BroughtForward && posted.total.count > 1 {
                let message = format!(
                    "{stated} on {} is the sum of {} rows of {:?}; check that they are parts of one value",
                    key.date, posted.total.count, key.category
                );
                self.findings.remarks.push(Problem::at(
                    self.new.source_name(source),
                    row.line,
                    message,
                ));
            }
            let place = posted.place(calendar);
            let is_promise = !key.kind.is_stated();
            if !is_promise && (has_fixed_labels(posted) || !judged.insert((place, source))) {
                continue;
            }
            // The sponsor's promises for a year may be dated anywhere.
            let (from, to) = if is_promise { (Date::MIN, Date::MAX) } else { (place.1, place.1) };
            let is_here = |other: &&PostedTotal| {
                other.total.key.kind == key.kind
                    && if is_promise {
                        other.total.key.fiscal_year == key.fiscal_year
                    } else {
                        other.place(calendar) == place
                    }
            };
            let stands = |other: &&PostedTotal| {
                let is_replaced = other.total.source.is_some_and(|source| {
                    (self.is_replaced)(FileId { commit: other.commit, source })
                });
                !other.is_reversal() && !fund.is_reversed(other.first_event()) && !is_replaced
            };
            let recorded = || fund.totals(key.kind, from, to).filter(is_here);
            let staged = new.iter().take_while(|other| other.total.source < source).filter(is_here);
            let mut others: Vec<&PostedTotal> = recorded().filter(stands).chain(staged).collect();
            if is_promise {
                others.retain(|other| {
                    other.slug == posted.slug
                        && other.total.cents != 0
                        && 4 * (other.total.cents - posted.total.cents).abs()
                            <= other.total.cents.abs()
                });
            } else if recorded().any(|other| other.commit == commit) {
                // This commit reverses a value here, so the user knows of them.
                continue;
            }
            let Some(first) = others.first() else { continue };
            let (like, at): (EventId, _) = (
                first.first_event(),
                self.place(first.first_event(), first.total.source, first.total.rows.0),
            );
            if is_promise {
                self.name(
                    row,
                    Some(like),
                    format!("{stated} is much the same as that of {at} for the same year, and is added to it"),
                );
                continue;
            }
            let own: Vec<&PostedTotal> =
                new.iter().filter(|other| other.total.source == source).filter(is_here).collect();
            let groups = |totals: &[&'_ PostedTotal]| {
                totals.iter().map(|it| group(it).to_owned()).collect::<BTreeSet<_>>()
            };
            let (old_groups, new_groups) = (groups(&others), groups(&own));
            if old_groups.is_disjoint(&new_groups)
                && old_groups.union(&new_groups).all(|it| USUAL_GROUPS.contains(&it.as_str()))
            {
                continue;
            }
            let sum = |totals: &[&PostedTotal]| {
                amount(dollars(totals.iter().map(|it| it.total.cents).sum::<i128>()))
            };
            self.name(row, Some(like), format!(
                "{} of {} at {}, in {}, is added to the {} stated under other labels from {at} on; if it revises that, reverse one of the two",
                key.kind, sum(&own), place.1, counted(own.len(), "line"), sum(&others)
            ));
        }
    }
}
