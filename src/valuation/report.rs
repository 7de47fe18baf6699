//! A valuation: the figures at one date, and the exhibits that show them.

use std::collections::{BTreeMap, BTreeSet};

use vested_ledger::Hash;

use super::accounting::{self, arc, npo, schedules};
use super::assets::{classes, deferrals, market, smoothing, statement};
use super::computed::{self, Computations, LiabilitySource};
use super::exhibits::ExhibitBuilder;
use super::funding::{
    appropriations, contribution, contribution_rate, experience, layer_schedule, layers, liability,
    ratios, risk,
};
use super::inputs::{self};
use super::overview::{amendments, key_results, membership, methods, trends};
use super::sheet::Break;
use super::{DerivedYears, formulas};
use crate::calendar::{Calendar, Date};
use crate::census::Census;
use crate::error::{Error, Result, suggestion};
use crate::event::{Kind, slug};
use crate::figure::{Exhibit, Fig, FigureGraph, FigureId, work_each_figure_once};
use crate::replay::Fund;
use crate::valuation::ids::{Headcount, Id, TOTAL, Table};

/// Every exhibit, in the order of the report. One with no lines is left out.
const EXHIBITS: &[fn(&ExhibitBuilder<'_>) -> Exhibit] = &[
    key_results::summary,
    key_results::balance_sheet,
    amendments::exhibit,
    membership::exhibit,
    trends::exhibit,
    statement::exhibit,
    classes::exhibit,
    market::exhibit,
    smoothing::exhibit,
    deferrals::exhibit,
    liability::exhibit,
    liability::normal_cost_exhibit,
    computed::comparison::exhibit,
    computed::comparison::prior_basis_exhibit,
    computed::figures::values_exhibit,
    computed::figures::payments_exhibit,
    contribution::exhibit,
    layers::exhibit,
    layer_schedule::exhibit,
    contribution_rate::exhibit,
    contribution::minimum_exhibit,
    appropriations::exhibit,
    experience::exhibit,
    computed::sources::exhibit,
    computed::sources::deaths_exhibit,
    ratios::exhibit,
    ratios::abo_exhibit,
    risk::obligation_exhibit,
    risk::maturity_exhibit,
    accounting::position::exhibit,
    accounting::columns::exhibit,
    accounting::changes::exhibit,
    accounting::changes::earlier_exhibit,
    accounting::measure::sensitivity_exhibit,
    accounting::depletion::rate_exhibit,
    accounting::depletion::exhibit,
    accounting::returns::exhibit,
    accounting::expense::exhibit,
    accounting::expense::balances_exhibit,
    accounting::expense::schedule_exhibit,
    accounting::employers::exhibit,
    accounting::employers::deferrals_exhibit,
    arc::exhibit,
    npo::exhibit,
    schedules::progress_exhibit,
    schedules::required_exhibit,
    schedules::history_exhibit,
    schedules::determined_exhibit,
    formulas::exhibit,
    methods::exhibit,
];

/// A fund's valuation at one date, as known at one commit.
#[derive(Clone, Debug)]
pub struct Valuation {
    pub(crate) plan: String,
    pub(crate) calendar: Calendar,
    pub(crate) as_of: Date,
    /// The fiscal year that ends at `as_of`, or that it falls in.
    pub(crate) year: i32,
    pub(crate) commit: u64,
    pub(crate) head: Hash,
    /// Files laid over the ledger without being recorded.
    pub(crate) what_if: Vec<String>,
    /// The last fiscal year, if its exhibits are a projection's.
    pub(crate) projected_to: Option<i32>,
    pub(crate) graph: FigureGraph,
    pub(crate) exhibits: Vec<Exhibit>,
    /// Those that bear on this valuation.
    pub(crate) breaks: Vec<Break>,
    /// What a reader must know before any figure.
    pub(crate) notices: Vec<String>,
    /// By fiscal year, as the reductions' memos give them.
    pub(crate) reasons_for_cuts: BTreeMap<i32, Vec<String>>,
    /// Through this fiscal year, a determined contribution is too rough to hold the employer to.
    pub(crate) rough_through: Option<i32>,
}

impl Valuation {
    /// With no `source`, the liability is the certified one where one is recorded.
    pub(crate) fn of(
        census: Census<'_>,
        as_of: Date,
        source: Option<LiabilitySource>,
    ) -> Result<Self> {
        let as_of = Self::close_to_value(census.fund, as_of)?;
        let computations = Computations::of(census, as_of, source)?;
        let by_employer = accounting::by_employer::with_totals(census, as_of)?;
        let fund = by_employer.as_ref().unwrap_or(census.fund);
        let mut years = DerivedYears::with_computed(fund, as_of, &computations)?;
        Self::laid_out(census.fund, as_of, &mut years, &computations)
    }

    /// The close that `as_of` stands for, if there is a plan and a rate to value it by.
    pub(super) fn close_to_value(fund: &Fund, as_of: Date) -> Result<Date> {
        let as_of = fund.require_plan()?.calendar.close_of(as_of);
        match fund.basis_at(as_of)?.interest.rate {
            Some(_) => Ok(as_of),
            None => Err(Error::refused(crate::plan::no_interest(as_of))),
        }
    }

    /// Takes the graph of `years`, unless it refuses.
    pub(super) fn laid_out(
        fund: &Fund,
        as_of: Date,
        years: &mut DerivedYears,
        computations: &Computations,
    ) -> Result<Self> {
        let (plan, basis) = (fund.require_plan()?, fund.basis_at(as_of)?);
        let (calendar, year) = (plan.calendar, plan.calendar.year_of(as_of));
        // A ledger of people alone still has a liability to report.
        let has_money =
            || Kind::ALL.iter().any(|&kind| fund.sum(kind, Date::MIN, as_of).is_recorded());
        if let Some(reason) =
            years.refusal(year).filter(|_| computations.get(year).is_none() || has_money())
        {
            return Err(Error::refused(format!("cannot value at {as_of}: {reason}")));
        }
        let exhibits = ExhibitBuilder {
            fund,
            graph: &years.graph,
            remarks: &years.remarks,
            basis: &basis,
            calendar,
            year,
            date: as_of,
        };
        let mut exhibits: Vec<Exhibit> = EXHIBITS
            .iter()
            .map(|lay_out| lay_out(&exhibits))
            .filter(|exhibit| !exhibit.lines.is_empty())
            .collect();
        work_each_figure_once(&mut exhibits, &years.graph);
        Ok(Self {
            plan: plan.name.clone(),
            calendar,
            as_of,
            year,
            commit: fund.commit,
            head: fund.head,
            what_if: Vec::new(),
            projected_to: None,
            exhibits,
            breaks: years.breaks_bearing_on(year),
            reasons_for_cuts: BTreeMap::new(),
            rough_through: schedules::last_year_before_bases(fund, as_of),
            notices: interim_notices(fund, as_of)
                .into_iter()
                .chain(
                    computations
                        .get(year)
                        .and_then(|_| computed::comparison::notice(&years.graph, year)),
                )
                .chain(computations.notice(year, as_of))
                .chain(years.remarks.get(&year).into_iter().flat_map(|it| it.notices.clone()))
                .collect(),
            graph: std::mem::take(&mut years.graph),
        })
    }

    /// Keeps why appropriations were cut, and says so under their exhibit.
    pub(crate) fn explain_cuts(&mut self, reasons: BTreeMap<i32, Vec<String>>) {
        if let Some(exhibit) = self.exhibits.iter_mut().find(|it| it.id == appropriations::EXHIBIT)
        {
            let notes = reasons.iter().map(|(year, memos)| {
                format!("The cut for fiscal {year}: {}.", memos.join("; ").trim_end_matches('.'))
            });
            exhibit.notes.splice(0..0, notes);
        }
        self.reasons_for_cuts = reasons;
    }

    /// The last year-end that the ledger has reached, and that can be valued.
    pub(crate) fn latest_year_end(
        census: Census<'_>,
        source: Option<LiabilitySource>,
    ) -> Result<Date> {
        const LAST_MONTH: i32 = 30;
        let (fund, calendar) = (census.fund, census.fund.require_plan()?.calendar);
        let keys = fund
            .all_totals()
            .filter(|it| !it.is_reversal() && !fund.is_reversed(it.first_event()))
            .map(|it| &it.total.key);
        // A year's flows are all there once they reach its last month.
        let reached = keys
            .filter(|key| key.kind.is_flow() || key.kind.is_stated())
            .map(|key| key.date.plus_days(if key.kind.is_flow() { LAST_MONTH } else { 0 }));
        let days: BTreeSet<Date> =
            reached.chain(fund.snapshots().iter().map(|it| it.id.date)).collect();
        let years: BTreeSet<i32> =
            days.iter().map(|day| calendar.year_of(day.plus_days(1)) - 1).collect();
        let mut first_refusal = None;
        for date in years.into_iter().rev().map(|year| calendar.end(year)) {
            match Self::of(census, date, source) {
                Ok(_) => return Ok(date),
                Err(Error::Refused(reason)) => _ = first_refusal.get_or_insert(reason),
                Err(other) => return Err(other),
            }
        }
        Err(Error::refused(first_refusal.unwrap_or_else(|| {
            "the ledger reaches no year-end yet; append its opening balances, or give --as-of"
                .into()
        })))
    }

    pub(crate) fn is_interim(&self) -> bool {
        !self.calendar.is_year_end(self.as_of)
    }

    /// From the last year-end to its own date.
    pub(crate) fn year_so_far(&self) -> (Date, Date) {
        (self.calendar.end(self.year - 1), self.as_of)
    }

    /// Whether it reports a membership for `year`.
    pub(crate) fn counts_members(&self, year: i32) -> bool {
        self.graph.value(self.graph.find(year, Headcount::Count.at(TOTAL))).is_some()
    }

    /// The fiscal year whose contribution is set at the end of `year`, if it has ended.
    pub(crate) fn contribution_year(&self, year: i32) -> Option<i32> {
        self.graph.value(self.graph.find(year, Id::FundingForYear))?.try_into().ok()
    }

    /// `Valuation as of July 1, 2010`, as the reports date the close of June 30.
    pub(crate) fn title(&self) -> String {
        if self.is_interim() {
            return format!("Interim valuation as of {}", self.as_of.long());
        }
        let (opening, close) = (self.as_of.plus_days(1).long(), self.as_of.long());
        if let Some(last) = self.projected_to {
            return format!("Projection to fiscal {last}, from the valuation as of {opening}");
        }
        format!("Actuarial valuation as of {opening} (the close of {close})")
    }

    /// A figure's id: bare for this year, `previous.` for last year, and like `fy2008.` before that.
    pub(crate) fn id(&self, fig: Fig) -> String {
        let figure = &self.graph[fig];
        match self.year - figure.year {
            0 => figure.id.clone(),
            1 => format!("previous.{}", figure.id),
            _ => format!("fy{}.{}", figure.year, figure.id),
        }
    }

    /// The figure that an id names, with or without a value.
    pub(crate) fn find(&self, id: &str) -> Option<Fig> {
        let (year, id) = match id.trim().split_once('.') {
            Some(("previous", rest)) => (self.year - 1, rest),
            Some((first, rest)) => {
                let year = first.strip_prefix("fy").and_then(|year| year.parse().ok());
                year.map_or((self.year, id), |year| (year, rest))
            }
            None => (self.year, id),
        };
        let spellings = [id.to_owned(), slug(&id.replace('.', ":"))];
        spellings
            .into_iter()
            .map(|id| self.graph.find(year, FigureId::spelled(id)))
            .find(|&fig| fig != Fig::NONE)
    }

    /// [`Self::find`], or an error that suggests the nearest id.
    pub(crate) fn require(&self, id: &str) -> Result<Fig> {
        self.find(id).ok_or_else(|| {
            let ids: Vec<String> = self.listed().into_iter().map(|fig| self.id(fig)).collect();
            Error::refused(format!(
                "the valuation at {} has no figure {id:?}{}; `vested value --format csv` lists the ids",
                self.as_of,
                suggestion(id, ids.iter().map(String::as_str))
            ))
        })
    }

    /// The figures that it reports: this year's, and other years' that an exhibit shows.
    pub(crate) fn listed(&self) -> BTreeSet<Fig> {
        let own = self.graph.of_year(self.year).filter(|(_, figure)| !inputs::is_input(figure));
        own.map(|(fig, _)| fig).chain(self.exhibits.iter().flat_map(Exhibit::figs)).collect()
    }

    /// Keeps only the exhibits named; all of them if none is.
    pub(crate) fn pick_exhibits(&mut self, ids: &[String]) -> Result<()> {
        let known: Vec<&str> = self.exhibits.iter().map(|exhibit| exhibit.id).collect();
        if let Some(unknown) = ids.iter().find(|id| !known.contains(&id.as_str())) {
            return Err(Error::refused(format!(
                "this valuation has no exhibit {unknown:?}{}; it has {}",
                suggestion(unknown, known.iter().copied()),
                known.join(", ")
            )));
        }
        self.exhibits.retain(|exhibit| ids.is_empty() || ids.iter().any(|id| id == exhibit.id));
        Ok(())
    }
}

fn interim_notices(fund: &Fund, date: Date) -> Vec<String> {
    let calendar = fund.calendar();
    if calendar.is_year_end(date) {
        return Vec::new();
    }
    let year = calendar.year_of(date);
    let start = calendar.start(year);
    let mut notices = vec![format!(
        "This is an interim valuation, {} of {} days into fiscal {year}. It sets no contribution.",
        date.days_since(start) + 1,
        calendar.days_in(year)
    )];
    if !Kind::flows().any(|kind| fund.sum(kind, start, date).is_recorded()) {
        notices.push(format!(
            "The flows of fiscal {year} are not yet recorded up to {date}, so the figures allow for no \
             contribution, payment or investment return since {}.",
            start.plus_days(-1)
        ));
    }
    notices
}
