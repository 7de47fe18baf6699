//! Where a fund stands, and what a year-end still needs.

use std::path::Path;

use super::{Checked, Ledger, OpenOptions, ReconciliationsRequest, Revision, YearStatus};
use crate::calendar::Date;
use crate::error::Result;
use crate::event::{Kind, Nature};
use crate::history::History;
use crate::replay::Fund;

/// What every screen says of a fund.
pub(crate) struct Outline {
    pub name: String,
    /// Whether any money is recorded.
    pub has_money: bool,
    fund: Fund,
}

/// What is recorded for one fiscal year.
pub(crate) struct YearEnd {
    pub fiscal_year: i32,
    pub start: Date,
    pub end: Date,
    pub has_opening_value: bool,
    pub flows: i64,
    /// The day that every account with a statement in the year is reconciled through.
    pub reconciled_through: Option<Date>,
    pub has_statement: bool,
    /// Certified, or a census to compute it from.
    pub has_liability: bool,
    pub status: Option<YearStatus>,
    pub closed_by: Option<u64>,
}

impl OpenOptions {
    /// `None` if nothing is there yet.
    pub(crate) fn open_if_present(&self, location: &Path) -> Result<Option<Ledger>> {
        match vested_ledger::Ledger::open(location, &self.access.store) {
            Err(vested_ledger::Error::NotFound(_)) => Ok(None),
            opened => Ok(Some(Ledger { history: History::of(opened?, &self.access)? })),
        }
    }
}

impl Ledger {
    pub(crate) fn revision(&self) -> Revision {
        Revision::at_head(self.history.ledger())
    }

    /// `None` if it holds no plan.
    pub(crate) fn outline(&self) -> Result<Option<Outline>> {
        let fund = self.replay(None)?;
        let Some(name) = fund.plan().map(|plan| plan.name.clone()) else { return Ok(None) };
        let has_money = fund.all_totals().next().is_some();
        Ok(Some(Outline { name, has_money, fund }))
    }
}

impl Outline {
    /// The last year with a statement, until it is closed; otherwise the one that money is moving in.
    pub fn year_in_hand(&self, checked: &Checked) -> i32 {
        let calendar = self.fund.calendar();
        let year_ends = || checked.years.iter().filter(|year| calendar.is_year_end(year.date));
        let stated = year_ends().rfind(|year| year.statement.is_some());
        match (stated.filter(|year| year.closed_by.is_none()), year_ends().next_back()) {
            (Some(year), _) if year.status != YearStatus::BroughtForward => year.fiscal_year,
            (_, Some(last)) => {
                let is_settled =
                    last.closed_by.is_some() || last.status == YearStatus::BroughtForward;
                last.fiscal_year + i32::from(is_settled)
            }
            _ => {
                let first = self.fund.bases().into_iter().map(|basis| basis.value.effective).min();
                first.map_or(2000, |day| calendar.year_of(day.plus_days(1)))
            }
        }
    }

    pub fn year_end(
        &self,
        ledger: &Ledger,
        checked: &Checked,
        fiscal_year: i32,
    ) -> Result<YearEnd> {
        let (fund, calendar) = (&self.fund, self.fund.calendar());
        let (start, end) = (calendar.start(fiscal_year), calendar.end(fiscal_year));
        let mut through = std::collections::BTreeMap::new();
        for recorded in ReconciliationsRequest::new().run(ledger)? {
            if !recorded.is_reversed && recorded.to >= start && recorded.from <= end {
                through.insert(recorded.account, recorded.to);
            }
        }
        let at = |day| checked.years.iter().find(|year| year.date == day);
        let is_stated = |kind, day| fund.sum(kind, day, day).is_recorded();
        let opening = start.plus_days(-1);
        Ok(YearEnd {
            fiscal_year,
            start,
            end,
            has_opening_value: is_stated(Kind::BroughtForward, opening)
                || at(opening).is_some_and(|year| year.statement.or(year.replayed).is_some()),
            flows: Kind::flows()
                .flat_map(|kind| fund.totals(kind, start, end))
                .map(|it| it.total.count)
                .sum(),
            reconciled_through: through.into_values().min(),
            has_statement: at(end).is_some_and(|year| year.statement.is_some()),
            has_liability: is_stated(Kind::Liability, end)
                || fund.census_date(end).is_some_and(|day| day >= start),
            status: at(end).map(|year| year.status),
            closed_by: fund.closed.get(&fiscal_year).map(|closing| closing.id.commit),
        })
    }
}

/// The name and the label of each kind of money, and whether it is a flow.
pub(crate) fn kinds() -> impl Iterator<Item = (&'static str, &'static str, bool)> {
    let is_flow = |kind: &Kind| matches!(kind.nature(), Nature::Inflow | Nature::Outflow);
    Kind::ALL.iter().map(move |kind| (kind.name(), kind.label(), is_flow(kind)))
}
