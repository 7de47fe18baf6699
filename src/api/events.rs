//! Listing events.

use rust_decimal::Decimal;

use super::builder::{known_at_setter, setters};
use super::{Ledger, Revision, parse};
use crate::calendar::Date;
use crate::error::{Error, Result};
use crate::event::{EventId, Kind, slug};
use crate::history::Filter;
use crate::replay::Fund;
use crate::review::{self, Adjustment, EmployerDue, ListedEvent, Party, PartyTotal};

/// Lists events, in the order recorded. Every condition that is set must hold.
///
/// ```
/// # fn main() -> vested::Result<()> {
/// # let folder = tempfile::tempdir()?;
/// # let mut ledger = vested::Ledger::create(folder.path().join("fund.ledger"))?;
/// # ledger.append(["fixtures/sprs/plan.toml", "fixtures/sprs/fy2006-2010-summary.csv"], "")?;
/// # ledger.append(["fixtures/sprs/fy2011.csv"], "")?;
/// use vested::api::EventsRequest;
///
/// let mut cuts = Vec::new();
/// let request = EventsRequest::new().types(["appropriation_reduction"]).fiscal_year(2011);
/// request.run(&ledger)?.for_each(|event| Ok(cuts.extend(event.amount)))?;
/// assert_eq!(cuts, [103_745_281.into()]);
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug, Default)]
pub struct EventsRequest {
    pub(crate) from: Option<Date>,
    pub(crate) to: Option<Date>,
    pub(crate) types: Vec<String>,
    pub(crate) category: Option<String>,
    pub(crate) no_subcategories: bool,
    pub(crate) fiscal_year: Option<i32>,
    pub(crate) member: Option<String>,
    pub(crate) reference: Option<String>,
    pub(crate) account: Option<String>,
    pub(crate) employer: Option<String>,
    pub(crate) commit: Option<String>,
    pub(crate) id: Option<EventId>,
    pub(crate) known_at: Option<String>,
}

/// The events that an [`EventsRequest`] asks for. They are read as they are visited.
pub struct EventListing<'a> {
    ledger: &'a Ledger,
    fund: Fund,
    filter: Filter,
}

impl EventsRequest {
    /// Of every event.
    pub fn new() -> Self {
        Self::default()
    }

    known_at_setter!();

    setters! { request;
        /// Dated on or after this day.
        fn from(date: Date) => request.from = Some(date);
        /// Dated on or before this day.
        fn to(date: Date) => request.to = Some(date);
        /// Of these types, such as `benefit_payment`.
        fn types(names: impl IntoIterator<Item = impl Into<String>>)
            => request.types = names.into_iter().map(Into::into).collect();
        /// In this category or a level below it.
        fn category(name: impl Into<String>) => request.category = Some(name.into());
        /// For this fiscal year.
        fn fiscal_year(year: i32) => request.fiscal_year = Some(year);
        /// Of this member.
        fn member(id: impl Into<String>) => request.member = Some(id.into());
        /// With this ref.
        fn reference(text: impl Into<String>) => request.reference = Some(text.into());
        /// Into or out of this bank account.
        fn account(name: impl Into<String>) => request.account = Some(name.into());
        /// Of this employer.
        fn employer(name: impl Into<String>) => request.employer = Some(name.into());
        /// Recorded by this commit.
        fn commit(commit: impl ToString) => request.commit = Some(commit.to_string());
    }

    /// Checks the request; [`EventListing::for_each`] then reads the events.
    pub fn run<'a>(&self, ledger: &'a Ledger) -> Result<EventListing<'a>> {
        let fund = ledger.replay(self.known_at.as_deref())?;
        let commit = self.commit.as_deref().map(|commit| ledger.history.resolve(Some(commit)));
        let filter = Filter {
            from: self.from,
            to: self.to,
            events: self.types.iter().map(|name| parse::event_name(name)).collect::<Result<_>>()?,
            category: self.category.as_deref().map(slug),
            no_subcategories: self.no_subcategories,
            fiscal_year: self.fiscal_year,
            member: self.member.clone(),
            reference: self.reference.clone(),
            account: self.account.as_deref().map(slug),
            employer: self.employer.as_deref().map(slug),
            commit: commit.transpose()?,
            id: self.id,
            after: None,
            calendar: fund.calendar(),
        };
        Ok(EventListing { ledger, fund, filter })
    }
}

impl EventListing<'_> {
    /// The commit that the events are known at.
    pub fn revision(&self) -> Revision {
        Revision::of(&self.fund)
    }

    /// Visits each event, and stops at the first error.
    pub fn for_each(&self, visit: impl FnMut(ListedEvent) -> Result<()>) -> Result<()> {
        self.scan(&self.filter, visit)
    }

    /// The money among the events, added up by type for each account or employer.
    pub fn totals(&self, by: Party) -> Result<Vec<PartyTotal>> {
        review::party_totals(&self.ledger.history, &self.fund, &self.filter, by)
    }

    /// What each employer was to pay, against what it paid. Of the request's conditions, only the
    /// last date, the fiscal year and the employer count.
    pub fn employer_dues(&self) -> Result<Vec<EmployerDue>> {
        review::employer_dues(&self.ledger.history, &self.fund, &self.filter)
    }

    /// The first `most` that were recorded after an event. No block before it is read.
    pub(crate) fn page(&self, after: Option<EventId>, most: usize) -> Result<Vec<ListedEvent>> {
        let mut page = Vec::new();
        let scanned = self.scan(&Filter { after, ..self.filter.clone() }, |event| {
            page.push(event);
            // Only an error stops a scan.
            if page.len() < most { Ok(()) } else { Err(Error::refused("the page is full")) }
        });
        if page.len() < most { scanned.map(|()| page) } else { Ok(page) }
    }

    fn scan(
        &self,
        filter: &Filter,
        mut visit: impl FnMut(ListedEvent) -> Result<()>,
    ) -> Result<()> {
        let fund = &self.fund;
        self.ledger.history.scan(fund.commit, filter, |found| visit(ListedEvent::of(fund, found)))
    }

    /// Only those that move money.
    pub(crate) fn for_each_flow(&self, visit: impl FnMut(ListedEvent) -> Result<()>) -> Result<()> {
        let mut flows = self.filter.clone();
        if flows.events.is_empty() {
            flows.events =
                Kind::flows().chain([Kind::Transfer]).map(|kind| kind.name().into()).collect();
        }
        self.scan(&flows, visit)
    }

    /// What a journal needs beside the flows to total to market value; `None` if some are left out.
    pub(crate) fn adjustments(&self) -> Result<Option<Vec<(Date, Adjustment, Decimal)>>> {
        let Filter { to, calendar, .. } = self.filter;
        let is_whole = self.filter == Filter { to, calendar, ..Filter::default() };
        is_whole.then(|| review::adjustments(&self.fund, to)).transpose()
    }
}
