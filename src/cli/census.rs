//! `vested census`

use super::Status;
use super::options::{KnownAt, Location, date};
use super::output::Output;
use crate::calendar::Date;
use crate::census::Census;
use crate::error::{Error, Result};
use crate::event::{self, Years};
use crate::render::{CensusTables, Format, Report, life_table};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Name {
    /// Numbers and annual amounts by status, beside the previous year's
    Membership,
    /// The same by sex
    Sex,
    /// Contributing and vested members, with average pay, age and service
    Actives,
    /// Average age and benefit of all retirees and of new ones
    Retirees,
    /// The reconciliation from status to status
    Movements,
    /// Members absent from a snapshot with no reason given
    Missing,
    /// Each status by age and sex
    Age,
    /// Active members by service and sex
    Service,
    /// Active members by age and service
    AgeService,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Birthday {
    #[default]
    Last,
    Nearest,
}

#[derive(clap::Args)]
pub(super) struct Args {
    /// The date of the membership [default: that of the latest census]
    #[arg(long, value_name = "DATE", value_parser = date)]
    as_of: Option<Date>,
    /// The date to compare with [default: the year-end before]
    #[arg(long, value_name = "DATE", value_parser = date)]
    from: Option<Date>,
    /// Show only these tables
    #[arg(
        long = "table",
        visible_alias = "tables",
        value_enum,
        value_name = "NAME",
        value_delimiter = ','
    )]
    tables: Vec<Name>,
    /// Show one member's history instead
    #[arg(long, value_name = "ID", conflicts_with_all = ["from", "tables", "band"])]
    member: Option<String>,
    /// The width of a band of age or service [default: 5 in text, otherwise 1]
    #[arg(long, value_name = "YEARS", value_parser = clap::value_parser!(i32).range(1..=100))]
    band: Option<i32>,
    /// The birthday at which ages are taken
    #[arg(long, value_enum, default_value_t)]
    age: Birthday,
    #[command(flatten)]
    known_at: KnownAt,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    let history = location.open()?;
    let fund = args.known_at.replay(&history)?;
    let census = Census::new(&fund, &history);
    let mut report = Report::default();
    report.facts.extend([("commit", fund.commit.into()), ("head", fund.head.to_string().into())]);
    match &args.member {
        Some(id) => {
            let (episodes, labels) = census.life_of(id, args.as_of.unwrap_or(Date::MAX))?;
            report.facts.push(("member", id.as_str().into()));
            report.tables.push(life_table(id, &episodes, &labels, &census));
        }
        None => tabulate(&census, &args, &mut report)?,
    }
    args.output.report(&report)?;
    Ok(Status::Clean)
}

fn tabulate(census: &Census<'_>, args: &Args, report: &mut Report) -> Result<()> {
    let (fund, calendar) = (census.fund, census.fund.calendar());
    let none = || {
        Error::refused(
            "the ledger holds no census; append a file with date, status and annual_amount",
        )
    };
    let latest = fund.census_date(Date::MAX).ok_or_else(none)?;
    let to = match args.as_of {
        Some(date) => calendar.close_of(date),
        // As of a year's first day would leave out that day's changes.
        None if calendar.close_of(latest) != latest => latest.plus_days(1),
        None => latest,
    };
    let from = args
        .from
        .map_or_else(|| calendar.end(calendar.year_of(to) - 1), |date| calendar.close_of(date));
    if from > to {
        return Err(Error::refused(format!("--from {from} is after {to}; give an earlier date")));
    }
    let too_early =
        || Error::refused(format!("the ledger holds no census by {to}; the latest is of {latest}"));
    let (now, previous) = (fund.headcounts(to).ok_or_else(too_early)?, fund.headcounts(from));
    let format = args.output.format;
    let wants = |name| args.tables.is_empty() || args.tables.contains(&name);
    let labels = fund.recorded_labels();
    let layout = CensusTables { format, labels: &labels, dates: (from, to), band: args.band };
    report
        .tables
        .extend(wants(Name::Membership).then(|| layout.membership(&now, previous.as_ref())));
    report.tables.extend(wants(Name::Sex).then(|| layout.by_sex(&now)));
    // Those two come from the indexes alone.
    if args.tables.is_empty()
        || args.tables.iter().any(|name| ![Name::Membership, Name::Sex].contains(name))
    {
        let whole_age = match args.age {
            Birthday::Last => Years::completed,
            Birthday::Nearest => Years::nearest,
        };
        let statistics = census.statistics((from, to), whole_age)?;
        let (layout, tables) =
            (CensusTables { labels: &statistics.labels, ..layout }, &mut report.tables);
        tables.extend(wants(Name::Actives).then(|| layout.actives(&statistics)));
        tables.extend(wants(Name::Retirees).then(|| layout.retirees(&statistics)));
        let has_movements = previous.is_some() || format != Format::Text || !args.tables.is_empty();
        if wants(Name::Movements) && has_movements {
            tables.extend(layout.movements(&statistics));
        }
        tables.extend(wants(Name::Missing).then(|| layout.missing(&statistics)));
        if wants(Name::Age) {
            tables.extend(layout.distribution(&statistics, "age", |_| true, |class| class.age));
        }
        if wants(Name::Service) {
            tables.extend(layout.distribution(
                &statistics,
                "service",
                event::Status::is_employed,
                |class| class.service,
            ));
        }
        tables.extend(wants(Name::AgeService).then(|| layout.age_and_service(&statistics)));
    }
    report.facts.extend(
        [("as_of", to), ("from", from), ("census_date", now.census_date)]
            .map(|(key, date)| (key, date.to_string().into())),
    );
    report.opening.extend(fund.plan().map(|plan| plan.name.clone()));
    report.opening.push(format!("Census as of {}, as known at commit {}", to.long(), fund.commit));
    if now.census_date != to {
        report.opening.push(format!(
            "It was last brought up to date on {}; only ages and service have moved since.",
            now.census_date
        ));
    }
    if report.tables.iter().all(|table| table.rows.is_empty()) {
        report.closing.push("There is nothing to list.".into());
    }
    Ok(())
}
