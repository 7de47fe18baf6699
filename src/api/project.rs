//! Looking ahead from a valuation.

use rust_decimal::Decimal;

use super::builder::setters;
use super::{Ledger, ValueRequest, Valued, parse};
use crate::error::{Error, Result};
use crate::valuation::{Scenario, Sponsor, Valuation};

/// Projects assets, liability and contribution, year by year. The figures are like
/// `projection.2020.unfunded`.
///
/// ```
/// # fn main() -> vested::Result<()> {
/// # let folder = tempfile::tempdir()?;
/// # let mut ledger = vested::Ledger::create(folder.path().join("fund.ledger"))?;
/// # let files = ["plan.toml", "fy2006-2010-summary.csv", "fy2011.csv"];
/// # ledger.append(files.map(|file| format!("fixtures/sprs/{file}")), "")?;
/// use vested::Decimal;
/// use vested::api::{ProjectRequest, Sponsor, ValueRequest};
///
/// let projected = ProjectRequest::new(ValueRequest::new("2011-07-01".parse()?))
///     .years(3)
///     .benefit_growth(Decimal::new(5, 2))
///     .sponsor(Sponsor::Share(2.into(), 7.into()))
///     .run(&ledger)?;
/// // Two sevenths of the 89,535,903 that is due.
/// assert_eq!(projected.valuation.figure("projection.2013.paid"), Some(25_581_687.into()));
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct ProjectRequest {
    pub(crate) start: ValueRequest,
    pub(crate) last_year: Option<i32>,
    pub(crate) years: u16,
    pub(crate) returns: Vec<Decimal>,
    pub(crate) sponsor: Sponsor,
    pub(crate) expenses: Option<u32>,
    pub(crate) payroll_growth: Option<Decimal>,
    pub(crate) benefit_growth: Option<Decimal>,
}

impl ProjectRequest {
    pub(crate) const USUAL_YEARS: u16 = 30;

    /// Thirty years from a year-end valuation, with all going as assumed.
    pub fn new(start: ValueRequest) -> Self {
        Self {
            start,
            last_year: None,
            years: Self::USUAL_YEARS,
            returns: Vec::new(),
            sponsor: Sponsor::Full,
            expenses: None,
            payroll_growth: None,
            benefit_growth: None,
        }
    }

    setters! { request;
        /// How many years to project.
        fn years(count: u16) => (request.years, request.last_year) = (count, None);
        /// The last fiscal year to project.
        fn last_year(fiscal_year: i32) => request.last_year = Some(fiscal_year);
        /// Returns year by year, as fractions; the last continues.
        fn returns(rates: impl IntoIterator<Item = Decimal>) => request.returns = rates.into_iter().collect();
        /// What the sponsor pays of each contribution that is not yet appropriated.
        fn sponsor(sponsor: Sponsor) => request.sponsor = sponsor;
        /// Each year's expenses, in dollars. The default is last year's.
        fn expenses(dollars: u32) => request.expenses = Some(dollars);
        /// Hires new entrants, so that payroll grows at this rate.
        fn payroll_growth(rate: Decimal) => request.payroll_growth = Some(rate);
        /// Grows last year's benefits at this rate, instead of deriving them from the census.
        fn benefit_growth(rate: Decimal) => request.benefit_growth = Some(rate);
    }

    fn check(&self) -> Result<()> {
        let refuse = |what: &str, fault: String| Error::refused(format!("{what}: {fault}"));
        for rate in &self.returns {
            parse::yearly_return(&rate.to_string()).map_err(|fault| refuse("a return", fault))?;
        }
        for rate in self.payroll_growth.iter().chain(&self.benefit_growth) {
            parse::growth(&rate.to_string()).map_err(|fault| refuse("a rate of growth", fault))?;
        }
        match self.sponsor {
            Sponsor::Share(above, below)
                if below.is_zero() || !(Decimal::ZERO..=below).contains(&above) =>
            {
                Err(refuse("the sponsor's share", "give one from 0 to 1".into()))
            }
            _ => Ok(()),
        }
    }

    /// Projects the fund, until the last year or until the money runs out.
    pub fn run(&self, ledger: &Ledger) -> Result<Valued> {
        self.check()?;
        let ValueRequest { as_of, liability, .. } = self.start;
        self.start.evaluate(ledger, |census| {
            let calendar = census.fund.calendar();
            let first = calendar.year_of(calendar.close_of(as_of));
            let scenario = Scenario {
                last_year: self.last_year.unwrap_or(first + i32::from(self.years)),
                returns: self.returns.clone(),
                sponsor: self.sponsor,
                expenses: self.expenses.map(Into::into),
                payroll_growth: self.payroll_growth,
                benefit_growth: self.benefit_growth,
            };
            Valuation::projection(census, as_of, liability, &scenario)
        })
    }
}
