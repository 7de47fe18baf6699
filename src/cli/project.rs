//! `vested project`

use super::options::Location;
use super::request::Request;
use super::status::Status;
use super::value::Presentation;
use crate::api::{ProjectRequest, Sponsor, parse};
use crate::{Decimal, Result};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    request: Request,
    /// The last fiscal year to project
    #[arg(long, value_name = "YEAR", conflicts_with = "years")]
    to: Option<u16>,
    /// How many years to project
    #[arg(long, value_name = "COUNT", default_value_t = ProjectRequest::USUAL_YEARS)]
    years: u16,
    /// Returns year by year, the last continuing, such as -10%,4%,7% [default: the assumed rate]
    #[arg(long, value_name = "RATES", value_delimiter = ',', allow_hyphen_values = true, value_parser = parse::yearly_return)]
    returns: Vec<Decimal>,
    /// What the sponsor pays: full, minimum, or a share such as 2/7 or 40%
    #[arg(long, value_name = "full|minimum|SHARE", default_value = "full", value_parser = parse::sponsor)]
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
    #[command(flatten)]
    presentation: Presentation,
}

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    let Args { to, years, returns, sponsor, expenses, payroll_growth, benefit_growth, .. } = args;
    let (start, last_year) = (args.presentation.request(args.request)?, to.map(Into::into));
    let request = ProjectRequest {
        start,
        last_year,
        years,
        returns,
        sponsor,
        expenses,
        payroll_growth,
        benefit_growth,
    };
    args.presentation.show(&request.run(&location.open()?)?)
}
