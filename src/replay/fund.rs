//! A fund as it was known at one commit.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::sync::OnceLock;

use vested_ledger::{Hash, Source};

use super::PostedTotal;
use super::census_index::CensusIndex;
use crate::calendar::{Calendar, Date};
use crate::error::{Error, Result};
use crate::event::{BasisChange, EventId, Index, Kind, Plan, Record, SourcedRecord, slug};
use crate::plan::Basis;

pub(super) type ByCategory = BTreeMap<(Kind, String), Vec<(Date, usize)>>;

/// Something recorded, and where it came from.
#[derive(Clone, Debug)]
pub(crate) struct Traced<T> {
    pub id: EventId,
    pub source: Option<u32>,
    pub row: u32,
    pub value: T,
}

/// By the slug of each employer's name: the name as first written, and the cents.
pub(crate) type PaidByEmployer = BTreeMap<String, (String, i128)>;

/// A fund as it was known at one commit, over all dates.
#[derive(Clone)]
pub(crate) struct Fund {
    pub commit: u64,
    pub head: Hash,
    /// Closed fiscal years, with the figures reported for each.
    pub closed: BTreeMap<i32, Traced<Vec<(String, String)>>>,
    pub reversed_commits: BTreeSet<u64>,
    pub reversed_events: BTreeSet<EventId>,
    pub census: CensusIndex,
    /// In a projection: the last day of recorded history.
    pub projected_after: Option<Date>,
    /// The commit and position of each block that holds employer contributions.
    pub contribution_blocks: Vec<(u64, usize)>,
    /// Those contributions by fiscal year, once the blocks have been read for a plan that shares by them.
    pub paid_by_employer: Option<BTreeMap<i32, PaidByEmployer>>,
    plans: Vec<Traced<Plan>>,
    /// By effective date.
    bases: BTreeMap<Date, Vec<Traced<BasisChange>>>,
    acceptances: Vec<Traced<Vec<EventId>>>,
    pub(super) totals: BTreeMap<(Kind, Date), Vec<PostedTotal>>,
    /// By kind, category and date, the places in `totals`. Made when first needed, and dropped when they change.
    pub(super) by_category: OnceLock<ByCategory>,
    sources: BTreeMap<u64, Vec<String>>,
}

impl Fund {
    pub fn known_at(commit: u64, head: Hash) -> Self {
        Self {
            commit,
            head,
            closed: BTreeMap::new(),
            reversed_commits: BTreeSet::new(),
            reversed_events: BTreeSet::new(),
            census: CensusIndex::default(),
            projected_after: None,
            contribution_blocks: Vec::new(),
            paid_by_employer: None,
            plans: Vec::new(),
            bases: BTreeMap::new(),
            acceptances: Vec::new(),
            totals: BTreeMap::new(),
            by_category: OnceLock::new(),
            sources: BTreeMap::new(),
        }
    }

    pub fn apply_index(&mut self, commit: u64, sources: &[Source], index: &Index) {
        self.sources.insert(commit, sources.iter().map(|source| source.name.clone()).collect());
        self.census.apply(commit, index);
        self.by_category.take();
        for (position, block) in index.blocks.iter().enumerate() {
            if block.span().is_some_and(|span| span.kinds & Kind::EmployerContribution.bit() != 0) {
                self.contribution_blocks.push((commit, position));
            }
        }
        for total in &index.totals {
            let key = &total.key;
            let posted = PostedTotal { commit, slug: slug(&key.category), total: total.clone() };
            self.totals.entry((key.kind, key.date)).or_default().push(posted);
        }
    }

    pub fn apply_record(
        &mut self,
        id: EventId,
        source: Option<u32>,
        SourcedRecord { row, record }: SourcedRecord,
    ) {
        match record {
            Record::Plan(value) => self.plans.push(Traced { id, source, row, value }),
            Record::Basis(value) => self.bases.entry(value.effective).or_default().push(Traced {
                id,
                source,
                row,
                value,
            }),
            Record::Reversal { commit, events, .. } => {
                self.reversed_commits.extend(commit);
                self.reversed_events.extend(events);
            }
            Record::Close { fiscal_year, figures } => {
                self.closed.insert(fiscal_year, Traced { id, source, row, value: figures });
            }
            Record::Reopen { fiscal_year, .. } => drop(self.closed.remove(&fiscal_year)),
            Record::Accept { events, .. } => {
                self.acceptances.push(Traced { id, source, row, value: events })
            }
        }
    }

    pub fn is_reversed(&self, id: EventId) -> bool {
        self.reversed_commits.contains(&id.commit) || self.reversed_events.contains(&id)
    }

    /// The suspect rows that someone has said are right.
    pub fn accepted(&self) -> BTreeSet<EventId> {
        let standing = self.acceptances.iter().filter(|it| !self.is_reversed(it.id));
        standing.flat_map(|it| it.value.iter().copied()).collect()
    }

    /// The name of a commit's source file; empty if there is none.
    pub fn source_name(&self, commit: u64, source: Option<u32>) -> &str {
        let name = source.and_then(|source| self.sources.get(&commit)?.get(source as usize));
        name.map_or("", String::as_str)
    }

    /// Every `[plan]` that stands, oldest first.
    pub fn plans(&self) -> impl Iterator<Item = &Traced<Plan>> {
        self.plans.iter().filter(|plan| !self.is_reversed(plan.id))
    }

    pub fn plan(&self) -> Option<&Plan> {
        self.plans().last().map(|plan| &plan.value)
    }

    pub fn require_plan(&self) -> Result<&Plan> {
        self.plan().ok_or_else(|| {
            Error::refused(
                "the ledger has no plan or basis; append a plan file with a [plan] that gives name and \
                 fiscal_year_end, and a [[basis]] that gives effective and interest",
            )
        })
    }

    /// The plan's calendar; June 30 until there is a plan.
    pub fn calendar(&self) -> Calendar {
        self.plan().map(|plan| plan.calendar).unwrap_or_default()
    }

    /// The basis changes that stand, in the order in which they apply.
    pub fn bases(&self) -> Vec<&Traced<BasisChange>> {
        self.bases_closing(Date::MIN..=Date::MAX)
    }

    /// Those of [`Self::bases`] that first apply to a valuation at one of `closes`.
    pub fn bases_closing(&self, closes: RangeInclusive<Date>) -> Vec<&Traced<BasisChange>> {
        let calendar = self.calendar();
        let days = self.bases.range(closes.start()..);
        let days = days.take_while(|(day, _)| calendar.close_of(**day) <= *closes.end());
        let days = days.filter(|(day, _)| calendar.close_of(**day) >= *closes.start());
        let all = days.flat_map(|(_, bases)| bases);
        let mut bases: Vec<_> = all.filter(|basis| !self.is_reversed(basis.id)).collect();
        bases.sort_by_key(|basis| (calendar.close_of(basis.value.effective), basis.id));
        bases
    }

    /// The fund without its money after `date`, ready for projected events in its place.
    pub fn projected_from(&self, date: Date) -> Self {
        let (mut fund, calendar) = (self.clone(), self.calendar());
        fund.totals.retain(|&(kind, dated), _| calendar.effective(kind, dated) <= date);
        Self { projected_after: Some(date), by_category: OnceLock::new(), ..fund }
    }

    pub fn forget_bases(&mut self) {
        self.bases.clear();
    }

    /// Whether this very basis was recorded and then reversed on its own: a re-import does not revive it.
    pub fn has_reversed_basis(&self, change: &BasisChange) -> bool {
        self.bases.get(&change.effective).into_iter().flatten().any(|basis| {
            basis.value == *change
                && self.reversed_events.contains(&basis.id)
                && !self.reversed_commits.contains(&basis.id.commit)
        })
    }

    /// The assumptions and methods of a valuation at `date`.
    pub fn basis_at(&self, date: Date) -> Result<Basis> {
        let mut basis = Basis::default();
        self.apply_bases(&self.bases_closing(Date::MIN..=date), &mut basis).map(|()| basis)
    }

    pub fn apply_bases(&self, changes: &[&Traced<BasisChange>], basis: &mut Basis) -> Result<()> {
        let calendar = self.calendar();
        changes.iter().try_for_each(|Traced { id, value, .. }| {
            let applied = basis.apply(*id, calendar.close_of(value.effective), &value.settings);
            applied.map_err(|fault| Error::refused(format!("the basis in event {id}: {fault}")))
        })
    }
}
