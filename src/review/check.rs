//! Reconciling every year of a fund.

use std::collections::BTreeSet;

use rust_decimal::Decimal;

use crate::calendar::Date;
use crate::error::Result;
use crate::event::{Kind, Nature};
use crate::replay::Fund;
use crate::valuation::ids::Id;
use crate::valuation::{Break, DerivedYears};

/// One year-end, or one statement between year-ends.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct YearCheck {
    /// The fiscal year that it ends or falls in.
    pub fiscal_year: i32,
    /// Its date.
    pub date: Date,
    /// How it came out.
    pub status: YearStatus,
    /// Market value without the receivable, by the flows.
    pub replayed: Option<Decimal>,
    /// The same by the statement of net assets.
    pub statement: Option<Decimal>,
    /// The commit that closed the year, if it is closed.
    pub closed_by: Option<u64>,
}

impl YearCheck {
    /// The statement less the flows.
    pub fn difference(&self) -> Option<Decimal> {
        self.statement?.checked_sub(self.replayed?)
    }
}

/// How a year came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum YearStatus {
    /// The flows arrive at the statement.
    Ties,
    /// Something does not add up.
    Break,
    /// It, or a year before it, is a gap or has no basis.
    CannotBeValued,
    /// Its closing value is stated, not rolled.
    BroughtForward,
    /// It has a statement, but nothing to roll from.
    NoOpeningValue,
    /// It has flows, but nothing to prove them by.
    NoStatement,
}

impl YearStatus {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Ties => "ties",
            Self::Break => "break",
            Self::CannotBeValued => "cannot be valued",
            Self::BroughtForward => "brought forward",
            Self::NoOpeningValue => "no opening value",
            Self::NoStatement => "no statement",
        }
    }
}

#[derive(Default)]
struct Checked {
    rows: Vec<YearCheck>,
    breaks: Vec<Break>,
}

pub(crate) fn check(fund: &Fund) -> Result<(Vec<YearCheck>, Vec<Break>)> {
    let mut checked = Checked::default();
    let calendar = fund.calendar();
    let dates = |natures: &[Nature]| -> BTreeSet<Date> {
        let keys = fund.all_totals().map(|posted| &posted.total.key);
        let keys = keys.filter(|key| natures.contains(&key.kind.nature()));
        let dates: BTreeSet<(Date, Kind)> =
            keys.map(|key| (calendar.effective(key.kind, key.date), key.kind)).collect();
        dates
            .into_iter()
            .filter(|&(date, kind)| fund.sum(kind, date, date).is_recorded())
            .map(|(date, _)| date)
            .collect()
    };
    let statements: BTreeSet<Date> =
        dates(&[Nature::Statement]).into_iter().map(|date| calendar.close_of(date)).collect();
    let mut valued = dates(&[Nature::Inflow, Nature::Outflow]);
    valued.extend(&statements);
    for kind in [Kind::BroughtForward, Kind::Liability] {
        let dates = fund
            .totals(kind, Date::MIN, Date::MAX)
            .map(|posted| calendar.close_of(posted.total.key.date));
        valued.extend(dates.filter(|&date| fund.sum(kind, date, date).is_recorded()));
    }
    let (Some(&first), Some(&last)) = (valued.first(), valued.last()) else {
        return Ok(Default::default());
    };
    fund.require_plan()?;
    let (first, last) = (calendar.year_of(first), calendar.year_of(last));
    let years = DerivedYears::derive(fund, calendar.end(last))?;
    for year in first..=last {
        for &date in statements.range(calendar.start(year)..calendar.end(year)) {
            checked.add(fund, &DerivedYears::derive(fund, date)?, year, date);
        }
        checked.add(fund, &years, year, calendar.end(year));
    }
    Ok((checked.rows, checked.breaks))
}

impl Checked {
    fn add(&mut self, fund: &Fund, years: &DerivedYears, fiscal_year: i32, date: Date) {
        let value = |id| years.graph.value(years.graph.find(fiscal_year, id));
        let breaks = years.breaks(fiscal_year);
        self.breaks.extend_from_slice(breaks);
        let refusal = years.refusal(fiscal_year);
        // One gap keeps every later year from being valued; it is one finding.
        if let Some(reason) =
            refusal.filter(|reason| self.breaks.iter().all(|found| found.message != *reason))
        {
            self.breaks.push(Break { date, message: reason.into(), difference: None });
        }
        let (replayed, statement) = (value(Id::MarketPreliminary), value(Id::StatementNet));
        let status = match () {
            () if !breaks.is_empty() => YearStatus::Break,
            () if refusal.is_some() => YearStatus::CannotBeValued,
            () if replayed.is_some() && statement.is_some() => YearStatus::Ties,
            () if years.is_brought_forward(fiscal_year) => YearStatus::BroughtForward,
            () if statement.is_some() => YearStatus::NoOpeningValue,
            () => YearStatus::NoStatement,
        };
        let closed_by = fund.closed.get(&fiscal_year).map(|closing| closing.id.commit);
        self.rows.push(YearCheck { fiscal_year, date, status, replayed, statement, closed_by });
    }
}
