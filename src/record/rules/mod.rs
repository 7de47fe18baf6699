//! What a commit may not do to a fund. Each rule looks at the fund as it would be afterward.

mod change;
mod doubling;

use std::collections::{BTreeMap, BTreeSet};

use self::change::Change;
use self::doubling::stated;
use crate::calendar::Date;
use crate::error::Problems;
use crate::event::{Kind, Nature};
use crate::money::{amount, dollars};
use crate::plan::Basis;
use crate::replay::Fund;

/// Each is a line of a report.
const MAX_CATEGORIES: usize = 10_000;

pub(super) fn check(before: &Fund, after: &Fund, problems: &mut Problems) {
    let new_totals = after.all_totals().filter(|posted| posted.commit > before.commit).collect();
    let mut change = Change { before, after, new_totals, problems };
    change.keeps_the_year_end();
    change.keeps_bases_sensible();
    change.leaves_closed_years_alone();
    change.states_each_value_once();
    change.counts_no_total_as_a_row();
    change.brings_forward_at_year_ends();
    change.cuts_no_more_than_was_appropriated();
    change.keeps_categories_few();
}

impl Change<'_> {
    fn keeps_the_year_end(&mut self) {
        let year_end = |fund: &Fund| fund.plans().next().map(|plan| plan.value.calendar);
        if let Some(year) = self.before.closed.keys().next()
            && year_end(self.after) != year_end(self.before)
        {
            let message = format!(
                "this takes away the year-end on which fiscal {year} was closed; reopen every closed year first"
            );
            self.problems.push(self.problem(None, 0, message));
        }
        let plans: Vec<_> = self.after.plans().collect();
        let [first, .., last] = plans[..] else { return };
        if first.value.calendar != last.value.calendar {
            let message = format!(
                "fiscal_year_end is \"{}\", but event {} sets it to \"{}\"; a ledger keeps one year-end. If that one \
                 was a mistake, run `vested reverse {1} --replace FILE --reason TEXT`",
                last.value.calendar, first.id, first.value.calendar
            );
            self.refuse_record(last, message);
        } else if self.is_new(last) && !self.is_new(first) && first.value.name != last.value.name {
            let message = format!(
                "this renames the fund from {:?} to {:?}",
                first.value.name, last.value.name
            );
            self.problems.warn(self.problem(last.source, last.row, message));
        }
    }

    fn keeps_bases_sensible(&mut self) {
        let (calendar, bases) = (self.after.calendar(), self.after.bases());
        if bases.iter().map(|basis| basis.id).eq(self.before.bases().iter().map(|basis| basis.id)) {
            return;
        }
        let (mut basis, labels) = (Basis::default(), self.after.census_labels());
        let (mut said, mut latest_new) = (BTreeSet::new(), None);
        for day in bases.chunk_by(|a, b| {
            calendar.close_of(a.value.effective) == calendar.close_of(b.value.effective)
        }) {
            let last = day[day.len() - 1];
            let date = calendar.close_of(last.value.effective);
            // The fault may be a new basis's doing at the date of an old one.
            let mut new = day.iter().copied().filter(|it| self.is_new(it));
            let blamed = new.clone().rfind(|it| it.value.effective <= last.value.effective);
            let blamed = blamed.or(latest_new).unwrap_or(last);
            latest_new = new.next_back().or(latest_new);
            if let Err(error) = self.after.apply_bases(day, &mut basis) {
                return self.refuse_record(blamed, format!("from {date}, {error}"));
            }
            for fault in basis.faults(&labels).into_iter().filter(|it| said.insert(it.clone())) {
                self.refuse_record(blamed, format!("from {date}, {fault}"));
            }
        }
    }

    fn leaves_closed_years_alone(&mut self) {
        let calendar = self.after.calendar();
        for posted in self.new_totals.clone() {
            let key = &posted.total.key;
            // A statement of a year's first day stands in for a close that has none.
            let close = calendar.close_of(key.date);
            let stands_in = key.kind.nature() == Nature::Statement
                && !self.before.sum(Kind::StatementAsset, close, close).is_recorded();
            let date = if stands_in { close } else { calendar.effective(key.kind, key.date) };
            if let Some(fault) = closed_fault(self.before, date) {
                self.refuse_total(posted, fault);
            }
        }
        let (before, after) = (self.before, self.after);
        let added = after.bases().into_iter().filter(|basis| basis.id.commit > before.commit);
        for basis in
            added.chain(before.bases().into_iter().filter(|basis| after.is_reversed(basis.id)))
        {
            if let Some(fault) = closed_fault(self.before, calendar.close_of(basis.value.effective))
            {
                self.refuse_record(basis, fault);
            }
        }
    }

    /// Anywhere else, no valuation would ever read them.
    fn brings_forward_at_year_ends(&mut self) {
        let Some(calendar) = self.after.plan().map(|plan| plan.calendar) else { return };
        for posted in self.new_totals.clone() {
            let key = &posted.total.key;
            let is_balance = match key.kind {
                Kind::BroughtForward => posted.slug != "net_pension_obligation",
                kind => kind.is_read_at_year_ends(),
            };
            if !is_balance || posted.is_reversal() {
                continue;
            }
            if let Some(fault) = calendar.year_fault(key.kind, key.date, key.fiscal_year) {
                self.refuse_total(posted, format!("{} {fault}", stated(posted)));
            }
            if !calendar.is_year_end(calendar.close_of(key.date)) {
                let year_end = calendar.end(calendar.year_of(key.date) - 1);
                let message = format!(
                    "{} is dated {}, which is not a year-end; give the value at one, such as {year_end}",
                    stated(posted),
                    key.date
                );
                self.refuse_total(posted, message);
            }
        }
    }

    fn cuts_no_more_than_was_appropriated(&mut self) {
        let mut years = BTreeMap::new();
        for &posted in self.new_totals.iter().filter(|posted| {
            matches!(posted.total.key.kind, Kind::Appropriation | Kind::AppropriationReduction)
        }) {
            years.insert(posted.total.key.fiscal_year.unwrap_or_default(), posted);
        }
        for (year, posted) in years {
            let [appropriated, cut] =
                [Kind::Appropriation, Kind::AppropriationReduction].map(|kind| {
                    let totals = self
                        .after
                        .totals(kind, Date::MIN, Date::MAX)
                        .filter(|posted| posted.total.key.fiscal_year == Some(year));
                    dollars(totals.map(|posted| posted.total.cents).sum::<i128>())
                });
            if cut > appropriated {
                let message = format!(
                    "the reductions for fiscal {year} come to {}, more than its appropriation of {}; add the appropriation \
                     row with fiscal_year {year}, or give the reduction as the amount by which it was cut",
                    amount(cut),
                    amount(appropriated)
                );
                self.refuse_total(posted, message);
            }
        }
    }

    fn keeps_categories_few(&mut self) {
        let categories: foldhash::HashSet<&str> =
            self.after.all_totals().map(|posted| posted.slug.as_str()).collect();
        if let Some(posted) =
            self.new_totals.last().copied().filter(|_| categories.len() > MAX_CATEGORIES)
        {
            let message = format!(
                "this makes {} categories, and a ledger may hold {MAX_CATEGORIES}; put what names a person or a payment in member, ref or memo",
                categories.len()
            );
            self.refuse_total(posted, message);
        }
    }
}

/// Why nothing may be dated `date`, if its year is closed.
pub(super) fn closed_fault(fund: &Fund, date: Date) -> Option<String> {
    let year = fund.calendar().year_of(date);
    let closing = fund.closed.get(&year)?;
    Some(format!(
        "{date} is in fiscal {year}, which commit {} closed; date it in an open year, or run `vested reopen {year} --reason TEXT` first",
        closing.id.commit
    ))
}
