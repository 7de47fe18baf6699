//! The membership's tables, or one member's history.

use crate::api::{CensusReport, CensusRequest, CensusTable, MemberHistory, Revision};
pub(crate) use crate::render::census::Banding;
use crate::render::census::{CensusTables, fitted, life_table};
use crate::render::{Format, Report, Table, grid};

const WIDTH: usize = 80;

fn as_shown(tables: Vec<Table>, format: Format) -> Vec<Table> {
    if format == Format::Text { tables.into_iter().flat_map(fitted).collect() } else { tables }
}

pub(crate) fn member(history: &MemberHistory, format: Format) -> Report {
    let MemberHistory { fund, id, episodes, labels } = history;
    let mut facts = Vec::from(Revision::of(fund).facts());
    facts.push(("member", id.as_str().into()));
    let tables = as_shown(vec![life_table(id, episodes, labels, fund)], format);
    Report { facts, tables, ..Report::default() }
}

pub(crate) fn tables(
    census: &CensusReport,
    request: &CensusRequest,
    banding: &Banding,
    format: Format,
) -> Report {
    let CensusReport { fund, dates: (from, to), now, previous, statistics, caveat } = census;
    let (wants, labels) = (|table| request.wants(table), fund.recorded_labels());
    let layout = CensusTables { format, labels: &labels, dates: census.dates, banding };
    let mut tables = Vec::new();
    tables
        .extend(wants(CensusTable::Membership).then(|| layout.membership(now, previous.as_ref())));
    tables.extend(wants(CensusTable::Sex).then(|| layout.by_sex(now)));
    if let Some(statistics) = statistics {
        let layout = CensusTables { labels: &statistics.labels, ..layout };
        tables.extend(wants(CensusTable::Actives).then(|| layout.actives(statistics)));
        tables.extend(wants(CensusTable::Retirees).then(|| layout.retirees(statistics)));
        let mut at_retirement =
            wants(CensusTable::AtRetirement).then(|| layout.at_retirement(statistics));
        // Programs find it last, so that the tables before it keep their places.
        tables.extend(at_retirement.take_if(|_| format == Format::Text));
        let has_movements =
            previous.is_some() || format != Format::Text || !request.tables.is_empty();
        if wants(CensusTable::Movements) && has_movements {
            tables.push(layout.movements(statistics));
        }
        tables.extend(wants(CensusTable::Missing).then(|| layout.missing(statistics)));
        if wants(CensusTable::Age) {
            tables.extend(layout.by_age(statistics));
        }
        if wants(CensusTable::Service) {
            tables.extend(layout.by_service(statistics));
        }
        tables.extend(wants(CensusTable::AgeService).then(|| layout.age_and_service(statistics)));
        tables.extend(at_retirement);
    }
    if caveat.is_some() {
        tables
            .iter_mut()
            .filter(|_| format == Format::Text)
            .for_each(|it| it.title += " (estimated)");
    }
    let tables = as_shown(tables, format);

    let mut report =
        Report { facts: Revision::of(fund).facts().into(), tables, ..Report::default() };
    let dates = [("as_of", to), ("from", from), ("census_date", &now.census_date)];
    report.facts.extend(dates.map(|(key, date)| (key, date.to_string().into())));
    report.facts.push(("estimated", caveat.as_deref().into()));
    report.opening.extend(fund.plan().map(|plan| plan.name.clone()));
    report.opening.push(format!("Census as of {}, as known at commit {}", to.long(), fund.commit));
    if now.census_date != *to {
        report.opening.push(format!(
            "It was last brought up to date on {}; only ages and service have moved since.",
            now.census_date
        ));
    }
    report.opening.extend(caveat.clone());
    report.opening = report.opening.iter().flat_map(|line| grid::wrap(line, WIDTH)).collect();
    if report.tables.iter().all(|table| table.rows.is_empty()) {
        report.closing.push("There is nothing to list.".into());
    }
    report
}
