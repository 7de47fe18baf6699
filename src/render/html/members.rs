//! The census in the report: its chart by age, and its tables.

use std::collections::BTreeMap;

use super::chart::{Chart, Columns, Mark, Point, Series, Tone};
use super::table::Grid;
use crate::api::Valued;
use crate::census::CensusStatistics;
use crate::event::Status;
use crate::figure::Unit;
use crate::money;
use crate::render::Format;
use crate::render::census::CensusTables;
use crate::valuation::ids::{EMPLOYED, IN_PAYMENT};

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
    pub fn of(Valued { valuation, fund, statistics, .. }: &Valued) -> Option<Self> {
        let (statistics, dates) = (statistics.as_ref()?, valuation.year_so_far());
        let now = fund.headcounts(dates.1)?;
        let layout = CensusTables {
            format: Format::Text,
            labels: &statistics.labels,
            dates,
            band: Some(BAND),
        };
        let mut tables =
            vec![layout.by_sex(&now), layout.actives(statistics), layout.retirees(statistics)];
        if valuation.counts_members(valuation.year - 1) {
            tables.extend(layout.movements(statistics));
        }
        tables.extend(layout.distribution(statistics, "age", |_| true, |class| class.age));
        tables.extend(
            layout.distribution(statistics, "service", Status::is_employed, |class| class.service),
        );
        tables.push(layout.age_and_service(statistics));
        Some(Self {
            by_age: by_age(statistics),
            tables: tables.iter().map(Grid::of_table).collect(),
        })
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
