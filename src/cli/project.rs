//! `vested project`

use rust_decimal::Decimal;

use super::Status;
use super::options::Location;
use super::request::Request;
use super::value::Presentation;
use crate::error::Result;
use crate::plan::setting::{self, Read};
use crate::valuation::{Scenario, Sponsor, Valuation};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    request: Request,
    /// The last fiscal year to project
    #[arg(long, value_name = "YEAR", conflicts_with = "years")]
    to: Option<u16>,
    /// How many years to project
    #[arg(long, value_name = "COUNT", default_value_t = 30)]
    years: u16,
    /// Returns year by year, the last continuing, such as -10%,4%,7% [default: the assumed rate]
    #[arg(long, value_name = "RATES", value_delimiter = ',', allow_hyphen_values = true, value_parser = yearly_return)]
    returns: Vec<Decimal>,
    /// What the sponsor pays: full, minimum, or a share such as 2/7 or 40%
    #[arg(long, value_name = "full|minimum|SHARE", default_value = "full", value_parser = sponsor)]
    sponsor: Sponsor,
    /// Expenses each year [default: last year's]
    #[arg(long, value_name = "AMOUNT", value_parser = whole_dollars)]
    expenses: Option<u32>,
    /// Hire new entrants, so that payroll grows at this rate [default: no new entrants]
    #[arg(long, value_name = "RATE", allow_hyphen_values = true, value_parser = growth)]
    payroll_growth: Option<Decimal>,
    /// Grow last year's benefits at this rate, instead of deriving them from the census
    #[arg(long, value_name = "RATE", allow_hyphen_values = true, value_parser = growth)]
    benefit_growth: Option<Decimal>,
    #[command(flatten)]
    presentation: Presentation,
}

fn yearly_return(text: &str) -> Read<Decimal> {
    setting::share(&text.into(), -90, 90)
}

fn whole_dollars(text: &str) -> Read<u32> {
    let digits = text.trim().trim_start_matches('$').trim_end_matches(".00");
    let is_grouped = digits.split(',').skip(1).all(|group| group.len() == 3);
    digits
        .replace(',', "")
        .parse()
        .ok()
        .filter(|_| is_grouped)
        .ok_or_else(|| "write whole dollars, such as 250000".into())
}

fn growth(text: &str) -> Read<Decimal> {
    setting::share(&text.into(), -50, 25)
}

fn sponsor(text: &str) -> Read<Sponsor> {
    let named =
        setting::choice(&text.into(), &[("full", Sponsor::Full), ("minimum", Sponsor::Minimum)]);
    let stated = named.or_else(|_| setting::fraction(&text.into()).map(Sponsor::Share));
    stated.map_err(|_| "write full, minimum, or a share from 0 to 1 such as 2/7 or 40%".into())
}

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    let Args { request, returns, sponsor, payroll_growth, benefit_growth, .. } = args;
    let history = location.open()?;
    let subject = request.subject(&history)?;
    let calendar = subject.census().fund.calendar();
    let first = calendar.year_of(calendar.close_of(request.as_of));
    let last_year = args.to.map_or(first + i32::from(args.years), i32::from);
    let scenario = Scenario {
        last_year,
        returns,
        sponsor,
        expenses: args.expenses.map(Into::into),
        payroll_growth,
        benefit_growth,
    };
    let projection = subject.evaluate(|census| {
        Valuation::projection(census, request.as_of, request.liability, &scenario)
    })?;
    args.presentation.show(projection, &subject)
}
