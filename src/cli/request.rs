//! Which valuation is wanted: the options of every command that makes one.

use std::path::PathBuf;

use super::options::{KnownAt, date, one_of};
use super::reading::EventReading;
use super::wildcards;
use crate::Date;
use crate::api::{LiabilitySource, ValueRequest};

#[derive(clap::Args)]
pub(super) struct Request {
    /// The valuation date; a fiscal year's first day means the close of the day before [default: the latest year-end that can be valued]
    #[arg(long, value_name = "DATE", value_parser = date)]
    as_of: Option<Date>,
    #[command(flatten)]
    known_at: KnownAt,
    /// Whose liability to use [default: certified where one is recorded, otherwise computed]
    #[arg(long, value_parser = one_of(SOURCES), value_name = "SOURCE")]
    liability: Option<LiabilitySource>,
    /// Lay this plan, event or census file over the ledger without recording it; may be repeated
    #[arg(long, value_name = "FILE")]
    with: Vec<PathBuf>,
    #[command(flatten)]
    reading: EventReading,
}

const SOURCES: &[(LiabilitySource, &str, &str)] = &[
    (LiabilitySource::Certified, "certified", "The actuary's recorded results"),
    (LiabilitySource::Computed, "computed", "The census, valued on the basis"),
];

impl From<Request> for ValueRequest {
    fn from(Request { as_of, known_at, liability, with, reading }: Request) -> Self {
        Self {
            known_at: known_at.point,
            liability,
            what_if: wildcards::expanded(with),
            reading: reading.into(),
            as_of,
            ..Self::latest()
        }
    }
}
