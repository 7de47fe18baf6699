//! `vested census`

use super::options::{KnownAt, Location, date, one_of};
use super::output::{Output, warn};
use super::status::Status;
use crate::api::{self, CensusRequest, CensusTable};
use crate::render::Format;
use crate::render::commands::census;
use crate::{Date, Result};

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
        value_parser = one_of(TABLES), value_name = "NAME",
        value_delimiter = ','
    )]
    tables: Vec<CensusTable>,
    /// Show one member's history instead
    #[arg(long, value_name = "ID", conflicts_with_all = ["from", "tables", "band", "age_bands", "service_bands"])]
    member: Option<String>,
    /// The width of a band of age or service [default: 5 in text, otherwise 1]
    #[arg(long, value_name = "YEARS", value_parser = clap::value_parser!(i32).range(1..=100))]
    band: Option<i32>,
    /// The ages at which bands start, such as 28,33,38; the first and last bands are open
    #[arg(long, value_name = "AGES", value_delimiter = ',', value_parser = clap::value_parser!(i32).range(0..=130))]
    age_bands: Vec<i32>,
    /// The same, in years of service
    #[arg(long, value_name = "YEARS", value_delimiter = ',', value_parser = clap::value_parser!(i32).range(0..=130))]
    service_bands: Vec<i32>,
    /// The birthday at which ages are taken
    #[arg(long, value_enum, default_value_t)]
    age: Birthday,
    #[command(flatten)]
    known_at: KnownAt,
    #[command(flatten)]
    output: Output,
}

const TABLES: &[(CensusTable, &str, &str)] = &[
    (
        CensusTable::Membership,
        "membership",
        "Numbers and annual amounts by status, beside the previous year's",
    ),
    (CensusTable::Sex, "sex", "The same by sex"),
    (
        CensusTable::Actives,
        "actives",
        "Contributing and vested members, with average pay, age and service",
    ),
    (CensusTable::Retirees, "retirees", "Average age and benefit of all retirees and of new ones"),
    (CensusTable::AtRetirement, "at-retirement", "Their average age and benefit when they retired"),
    (CensusTable::Movements, "movements", "The reconciliation from status to status"),
    (CensusTable::Missing, "missing", "Members absent from a snapshot with no reason given"),
    (CensusTable::Age, "age", "Each status by age and sex"),
    (CensusTable::Service, "service", "Active members by service and sex"),
    (CensusTable::AgeService, "age-service", "Active members by age and service"),
];

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    let Args { as_of, from, tables, member, band, age_bands, service_bands, age, known_at, output } =
        args;
    let banding = census::Banding::new(band, age_bands, service_bands);
    let is_by_nearest_birthday = matches!(age, Birthday::Nearest);
    let (ledger, request) = (
        location.open()?,
        CensusRequest { as_of, from, tables, is_by_nearest_birthday, known_at: known_at.point },
    );
    output.report(&match member {
        Some(id) => census::member(&api::member_history(&ledger, &id, &request)?, output.format),
        None => {
            let report = request.run(&ledger)?;
            // A CSV has no place for it.
            if let (Some(caveat), Format::Csv) = (&report.caveat, output.format) {
                warn(&format!("note: {caveat}"));
            }
            census::tables(&report, &request, &banding, output.format)
        }
    })?;
    Ok(Status::Clean)
}
