//! The membership's tables, or one member's history.

use crate::api::{CensusReport, CensusRequest, CensusTable, MemberHistory, Revision};
use crate::event::Status;
use crate::render::census::{CensusTables, life_table};
use crate::render::{Format, Report};

pub(crate) fn member(history: &MemberHistory) -> Report {
    let MemberHistory { fund, id, episodes, labels } = history;
    let mut facts = Vec::from(Revision::of(fund).facts());
    facts.push(("member", id.as_str().into()));
    Report { facts, tables: vec![life_table(id, episodes, labels, fund)], ..Report::default() }
}

/// `band` is the width of a band of age or service.
pub(crate) fn tables(
    census: &CensusReport,
    request: &CensusRequest,
    band: Option<i32>,
    format: Format,
) -> Report {
    let CensusReport { fund, dates: (from, to), now, previous, statistics } = census;
    let (wants, labels) = (|table| request.wants(table), fund.recorded_labels());
    let layout = CensusTables { format, labels: &labels, dates: census.dates, band };
    let mut tables = Vec::new();
    tables
        .extend(wants(CensusTable::Membership).then(|| layout.membership(now, previous.as_ref())));
    tables.extend(wants(CensusTable::Sex).then(|| layout.by_sex(now)));
    if let Some(statistics) = statistics {
        let layout = CensusTables { labels: &statistics.labels, ..layout };
        tables.extend(wants(CensusTable::Actives).then(|| layout.actives(statistics)));
        tables.extend(wants(CensusTable::Retirees).then(|| layout.retirees(statistics)));
        let has_movements =
            previous.is_some() || format != Format::Text || !request.tables.is_empty();
        if wants(CensusTable::Movements) && has_movements {
            tables.extend(layout.movements(statistics));
        }
        tables.extend(wants(CensusTable::Missing).then(|| layout.missing(statistics)));
        if wants(CensusTable::Age) {
            tables.extend(layout.distribution(statistics, "age", |_| true, |class| class.age));
        }
        if wants(CensusTable::Service) {
            tables.extend(layout.distribution(
                statistics,
                "service",
                Status::is_employed,
                |class| class.service,
            ));
        }
        tables.extend(wants(CensusTable::AgeService).then(|| layout.age_and_service(statistics)));
    }

    let mut report =
        Report { facts: Revision::of(fund).facts().into(), tables, ..Report::default() };
    let dates = [("as_of", to), ("from", from), ("census_date", &now.census_date)];
    report.facts.extend(dates.map(|(key, date)| (key, date.to_string().into())));
    report.opening.extend(fund.plan().map(|plan| plan.name.clone()));
    report.opening.push(format!("Census as of {}, as known at commit {}", to.long(), fund.commit));
    if now.census_date != *to {
        report.opening.push(format!(
            "It was last brought up to date on {}; only ages and service have moved since.",
            now.census_date
        ));
    }
    if report.tables.iter().all(|table| table.rows.is_empty()) {
        report.closing.push("There is nothing to list.".into());
    }
    report
}
