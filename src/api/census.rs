//! Tabulating the membership, and following one member.

use super::Ledger;
use crate::calendar::Date;
use crate::census::{Census, CensusStatistics, Episode};
use crate::error::{Error, Result};
use crate::event::{Labels, Years};
use crate::replay::{Fund, Headcounts};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum CensusTable {
    Membership,
    Sex,
    Actives,
    Retirees,
    AtRetirement,
    Movements,
    Missing,
    Age,
    Service,
    AgeService,
}

pub(crate) struct CensusRequest {
    /// By default the date of the latest census.
    pub as_of: Option<Date>,
    /// The date to compare with; by default the year-end before.
    pub from: Option<Date>,
    /// All of them, if there is none.
    pub tables: Vec<CensusTable>,
    pub is_by_nearest_birthday: bool,
    pub known_at: Option<String>,
}

pub(crate) struct CensusReport {
    pub fund: Fund,
    pub dates: (Date, Date),
    pub now: Headcounts,
    pub previous: Option<Headcounts>,
    /// Unless only tables that come from the indexes were asked for.
    pub statistics: Option<CensusStatistics>,
    /// What a reader must be told, if the census is an estimate.
    pub caveat: Option<String>,
}

impl CensusRequest {
    pub fn wants(&self, table: CensusTable) -> bool {
        self.tables.is_empty() || self.tables.contains(&table)
    }

    pub fn run(&self, ledger: &Ledger) -> Result<CensusReport> {
        let fund = ledger.replay(self.known_at.as_deref())?;
        let calendar = fund.calendar();
        let latest = fund.census_date(Date::MAX).ok_or_else(|| {
            Error::refused(
                "the ledger holds no census; append a file with date, status and annual_amount",
            )
        })?;
        let to = match self.as_of {
            Some(date) => calendar.close_of(date),
            // As of a year's first day would leave out that day's changes.
            None if calendar.close_of(latest) != latest => latest.plus_days(1),
            None => latest,
        };
        let from = self
            .from
            .map_or_else(|| calendar.end(calendar.year_of(to) - 1), |date| calendar.close_of(date));
        if from > to {
            return Err(Error::refused(format!(
                "--from {from} is after {to}; give an earlier date"
            )));
        }
        let now = fund.headcounts(to).ok_or_else(|| {
            Error::refused(format!("the ledger holds no census by {to}; the latest is of {latest}"))
        })?;
        let is_indexed =
            |table: &CensusTable| [CensusTable::Membership, CensusTable::Sex].contains(table);
        let whole_age = if self.is_by_nearest_birthday { Years::nearest } else { Years::completed };
        let statistics = (self.tables.is_empty() || !self.tables.iter().all(is_indexed))
            .then(|| Census::new(&fund, &ledger.history).statistics((from, to), whole_age))
            .transpose()?;
        Ok(CensusReport {
            dates: (from, to),
            now,
            previous: fund.headcounts(from),
            statistics,
            caveat: fund.basis_at(to)?.census.notice(),
            fund,
        })
    }
}

pub(crate) struct MemberHistory {
    pub fund: Fund,
    pub id: String,
    pub episodes: Vec<Episode>,
    pub labels: Labels,
}

pub(crate) fn member_history(
    ledger: &Ledger,
    id: &str,
    request: &CensusRequest,
) -> Result<MemberHistory> {
    let fund = ledger.replay(request.known_at.as_deref())?;
    let (episodes, labels) =
        Census::new(&fund, &ledger.history).life_of(id, request.as_of.unwrap_or(Date::MAX))?;
    Ok(MemberHistory { fund, id: id.into(), episodes, labels })
}
