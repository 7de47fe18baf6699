//! The census in the report: its chart by age, and its tables.

use std::collections::BTreeMap;

use super::chart::{Chart, Columns, Mark, Point, Series, Tone};
use super::table::Grid;
use super::withheld;
use crate::api::Valued;
use crate::census::CensusStatistics;
use crate::event::Status;
use crate::figure::Unit;
use crate::money;
use crate::render::census::{Banding, CensusTables};
use crate::render::{Format, Table};
use crate::valuation::ids::{EMPLOYED, Headcount, IN_PAYMENT, Table as _};
use crate::valuation::{FEWEST_PEOPLE, Valuation};

const BAND: i32 = 5;

pub(super) struct Group {
    pub name: &'static str,
    pub tone: Tone,
    /// Its row among the head counts.
    pub row: &'static str,
    takes: fn(Status) -> bool,
}

pub(super) const GROUPS: [Group; 3] = [
    Group { name: "Active", tone: Tone::Dark, row: EMPLOYED, takes: Status::is_employed },
    Group {
        name: "Deferred",
        tone: Tone::Gold,
        row: Status::Deferred.name(),
        takes: |status| status == Status::Deferred,
    },
    Group { name: "In payment", tone: Tone::Pale, row: IN_PAYMENT, takes: Status::is_in_payment },
];

#[derive(Default)]
pub(super) struct Members {
    pub by_age: Option<Chart>,
    pub tables: Vec<Grid>,
}

impl Members {
    /// `None` unless the valuation reports a membership.
    pub fn of(Valued { fund, statistics, .. }: &Valued, valuation: &Valuation) -> Option<Self> {
        let (statistics, dates) = (statistics.as_ref()?, valuation.year_so_far());
        let now = fund.headcounts(dates.1)?;
        let layout = CensusTables {
            format: Format::Text,
            labels: &statistics.labels,
            dates,
            banding: &Banding::new(Some(BAND), Vec::new(), Vec::new()),
        };
        let mut tables = vec![
            layout.by_sex(&now),
            layout.actives(statistics),
            layout.retirees(statistics),
            layout.at_retirement(statistics),
        ];
        if valuation.counts_members(valuation.year - 1) {
            tables.push(layout.movements(statistics));
        }
        tables.extend(layout.by_age(statistics));
        tables.extend(layout.by_service(statistics));
        tables.push(layout.age_and_service(statistics));
        if fund.basis_at(dates.1).is_ok_and(|basis| basis.census.estimated.is_some()) {
            tables.iter_mut().for_each(|table| table.title += " (estimated)");
        }
        let privacy = Privacy::of(statistics, valuation);
        Some(Self {
            by_age: by_age(statistics),
            tables: tables.into_iter().map(|table| privacy.grid(table)).collect(),
        })
    }
}

/// How finely the census's amounts can be shown.
struct Privacy {
    /// Whether the valuation withholds some status's amount.
    has_withheld_status: bool,
    /// Whether some band of age and service holds one or two people of a status and sex.
    has_few: bool,
}

impl Privacy {
    fn of(statistics: &CensusStatistics, valuation: &Valuation) -> Self {
        let mut cells = BTreeMap::<_, i64>::new();
        for (class, heads) in &statistics.classes {
            let [age, service] =
                [class.age, class.service].map(|years| years.map(|it| it.div_euclid(BAND)));
            *cells.entry((class.status, class.sex, age, service)).or_default() += heads.count;
        }
        // All retirees less the new ones are a group too.
        let earlier = statistics.new.iter().filter_map(|(status, new)| {
            Some(statistics.all.get(status)?.heads.count - new.heads.count)
        });
        let graph = &valuation.graph;
        Self {
            has_withheld_status: Headcount::AnnualAmount
                .rows(graph, valuation.year)
                .any(|(_, fig)| graph.is_withheld(fig)),
            has_few: cells.into_values().chain(earlier).any(|it| (1..FEWEST_PEOPLE).contains(&it)),
        }
    }

    fn grid(&self, mut table: Table) -> Grid {
        let has_few = table.rows.iter().flatten().any(withheld::is_few);
        let is_reduced = match table.id.as_str() {
            _ if self.has_withheld_status => withheld::drop_amounts(&mut table),
            "by_age" => withheld::cover_bands(&mut table),
            "by_sex" if !has_few => false,
            // Two ways of cutting the same people can differ by one of them.
            _ => (self.has_few || has_few) && withheld::drop_amounts(&mut table),
        };
        Grid {
            notes: Vec::from_iter(is_reduced.then(|| withheld::NOTE.into())),
            ..Grid::of_table(&table)
        }
    }
}

fn by_age(statistics: &CensusStatistics) -> Option<Chart> {
    let (mut counts, mut unknown) = (BTreeMap::<(i32, usize), i64>::new(), 0);
    for (class, heads) in &statistics.classes {
        let (_, status) = statistics.labels.statuses().get(usize::from(class.status))?;
        match class.age.zip(GROUPS.iter().position(|group| (group.takes)(*status))) {
            Some((age, group)) => {
                *counts.entry((age.div_euclid(BAND), group)).or_default() += heads.count
            }
            None => unknown += heads.count,
        }
    }
    let bands = counts.keys().next()?.0..=counts.keys().next_back()?.0;
    let series = GROUPS.iter().enumerate().map(|(position, group)| {
        let point =
            |band| Some(Point { value: (*counts.get(&(band, position))?).into(), fig: None });
        let points = bands.clone().map(point).collect();
        Series { name: group.name.into(), mark: Mark::Stacked, tone: group.tone, points }
    });
    let mut across = format!("Age, in bands of {BAND} years from the age shown");
    if unknown > 0 {
        across += &format!("; leaves out {} of unknown age", money::counted(unknown, "member"));
    }
    Columns {
        title: "Membership by age",
        unit: Unit::Count,
        counted: "members",
        across: &across,
        series: series.collect(),
        labels: bands.map(|band| (band * BAND).to_string()).collect(),
        expected_from: None,
        level: None,
    }
    .draw()
}
