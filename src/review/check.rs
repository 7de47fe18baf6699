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
pub(crate) struct Reconciled {
    pub fiscal_year: i32,
    pub date: Date,
    pub status: &'static str,
    /// Market value without the receivable, by the flows and by the statement.
    pub replayed: Option<Decimal>,
    pub statement: Option<Decimal>,
}

#[derive(Default)]
pub(crate) struct Checked {
    pub rows: Vec<Reconciled>,
    pub breaks: Vec<Break>,
}

pub(crate) fn check(fund: &Fund) -> Result<Checked> {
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
    let (Some(&first), Some(&last)) = (valued.first(), valued.last()) else { return Ok(checked) };
    fund.require_plan()?;
    let (first, last) = (calendar.year_of(first), calendar.year_of(last));
    let years = DerivedYears::derive(fund, calendar.end(last))?;
    for year in first..=last {
        for &date in statements.range(calendar.start(year)..calendar.end(year)) {
            checked.add(&DerivedYears::derive(fund, date)?, year, date);
        }
        checked.add(&years, year, calendar.end(year));
    }
    Ok(checked)
}

impl Checked {
    fn add(&mut self, years: &DerivedYears, fiscal_year: i32, date: Date) {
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
            () if !breaks.is_empty() => "break",
            () if refusal.is_some() => "cannot be valued",
            () if replayed.is_some() && statement.is_some() => "ties",
            () if years.is_brought_forward(fiscal_year) => "brought forward",
            () if statement.is_some() => "no opening value",
            () => "no statement",
        };
        self.rows.push(Reconciled { fiscal_year, date, status, replayed, statement });
    }
}
