//! `vested project`

use std::path::PathBuf;

use super::options::{Location, one_of};
use super::request::Request;
use super::status::Status;
use super::value::Presentation;
use crate::api::{Distribution, ProjectRequest, Sponsor, parse};
use crate::{Decimal, Result};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    request: Request,
    /// The last fiscal year to project
    #[arg(long, value_name = "YEAR", conflicts_with = "years")]
    to: Option<u16>,
    /// How many years to project [default: 30]
    #[arg(long, value_name = "COUNT")]
    years: Option<u16>,
    /// Returns year by year, the last continuing, such as -10%,4%,7% [default: the assumed rate]
    #[arg(long, value_name = "RATES", value_delimiter = ',', allow_hyphen_values = true, value_parser = parse::yearly_return)]
    returns: Vec<Decimal>,
    /// What the sponsor pays: full, minimum, a share such as 2/7 or 40%, or baseline, which is the dollars that it would pay if all went as assumed
    #[arg(long, value_name = "full|minimum|baseline|SHARE", default_value = "full", value_parser = parse::sponsor)]
    sponsor: Sponsor,
    /// Expenses each year [default: last year's]
    #[arg(long, value_name = "AMOUNT", value_parser = parse::whole_dollars)]
    expenses: Option<u32>,
    /// Hire new entrants, so that payroll grows at this rate [default: no new entrants]
    #[arg(long, value_name = "RATE", allow_hyphen_values = true, value_parser = parse::growth)]
    payroll_growth: Option<Decimal>,
    /// Grow last year's benefits at this rate, instead of deriving them from the census
    #[arg(long, value_name = "RATE", allow_hyphen_values = true, value_parser = parse::growth)]
    benefit_growth: Option<Decimal>,
    /// Who is hired: a table of age, sex, pay, tier and count [default: the census's recent hires]
    #[arg(long, value_name = "FILE")]
    entrants: Option<PathBuf>,
    /// In place of a census: a table of each year's liability, normal_cost, benefits and payroll
    #[arg(long, value_name = "FILE")]
    streams: Option<PathBuf>,
    /// Add a stress test: low returns and a shock, each under the funding policy and with contributions held
    #[arg(long)]
    stress: bool,
    /// Simulate returns with this standard deviation, such as 12%
    #[arg(long, value_name = "RATE", value_parser = parse::volatility)]
    volatility: Option<Decimal>,
    /// How many paths to simulate, up to 2,000,000 [default: 10,000]
    #[arg(long, value_name = "COUNT", value_parser = parse::path_count)]
    paths: Option<u32>,
    /// The same seed gives the same paths [default: 1]
    #[arg(long, value_name = "NUMBER")]
    seed: Option<u64>,
    /// The arithmetic mean of simulated returns [default: their median is the assumed rate]
    #[arg(long, value_name = "RATE", allow_hyphen_values = true, value_parser = parse::yearly_return)]
    mean: Option<Decimal>,
    /// How simulated returns are spread [default: lognormal]
    #[arg(long, value_name = "SHAPE", value_parser = one_of(DISTRIBUTIONS))]
    distribution: Option<Distribution>,
    /// Simulate the returns in this file: a path to a row, and a year to a column
    #[arg(long, value_name = "FILE")]
    return_paths: Option<PathBuf>,
    #[command(flatten)]
    presentation: Presentation,
}

const DISTRIBUTIONS: &[(Distribution, &str, &str)] = &[
    (Distribution::Lognormal, "lognormal", "One plus the return has a normal logarithm"),
    (Distribution::Normal, "normal", "The return itself is normal"),
];

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    let request = ProjectRequest {
        start: args.presentation.request(args.request)?,
        last_year: args.to.map(Into::into),
        years: args.years,
        returns: args.returns,
        sponsor: args.sponsor,
        expenses: args.expenses,
        payroll_growth: args.payroll_growth,
        benefit_growth: args.benefit_growth,
        entrants: args.entrants,
        streams: args.streams,
        stress: args.stress,
        paths: args.paths,
        volatility: args.volatility,
        seed: args.seed,
        mean: args.mean,
        distribution: args.distribution,
        return_paths: args.return_paths,
    };
    args.presentation.show(&request.run(&location.open()?)?)
}
