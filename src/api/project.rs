//! Looking ahead from a valuation.

use std::path::{Path, PathBuf};

use rust_decimal::Decimal;

use super::builder::setters;
use super::{Ledger, Reading, ValueRequest, Valued, parse};
use crate::census::Census;
use crate::error::{Error, Problem, Problems, Result};
use crate::import::{Input, ReadOptions, read_entrants, read_return_paths, read_streams};
use crate::valuation::forecast::{Benefits, Distribution, Draw, Paths, Study};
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
    pub(crate) years: Option<u16>,
    pub(crate) returns: Vec<Decimal>,
    pub(crate) sponsor: Sponsor,
    pub(crate) expenses: Option<u32>,
    pub(crate) payroll_growth: Option<Decimal>,
    pub(crate) benefit_growth: Option<Decimal>,
    pub(crate) entrants: Option<PathBuf>,
    pub(crate) streams: Option<PathBuf>,
    pub(crate) stress: bool,
    pub(crate) paths: Option<u32>,
    pub(crate) volatility: Option<Decimal>,
    pub(crate) seed: Option<u64>,
    pub(crate) mean: Option<Decimal>,
    pub(crate) distribution: Option<Distribution>,
    pub(crate) return_paths: Option<PathBuf>,
}

const USUAL_PATHS: u32 = 10_000;
const USUAL_SEED: u64 = 1;

impl ProjectRequest {
    /// Thirty years from a year-end valuation, with all going as assumed.
    pub fn new(start: ValueRequest) -> Self {
        Self {
            start,
            last_year: None,
            years: None,
            returns: Vec::new(),
            sponsor: Sponsor::Full,
            expenses: None,
            payroll_growth: None,
            benefit_growth: None,
            entrants: None,
            streams: None,
            stress: false,
            paths: None,
            volatility: None,
            seed: None,
            mean: None,
            distribution: None,
            return_paths: None,
        }
    }

    setters! { request;
        /// How many years to project.
        fn years(count: u16) => (request.years, request.last_year) = (Some(count), None);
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
        /// A table of the age, sex, pay and tier of new entrants. The default is the census's recent hires.
        fn entrants(file: impl AsRef<Path>) => request.entrants = Some(file.as_ref().into());
        /// A table of each year's liability, normal cost, benefits and payroll, in place of the census.
        fn streams(file: impl AsRef<Path>) => request.streams = Some(file.as_ref().into());
        /// Whether to add the stress test, whose figures are like `stress.low_held.2030.unfunded`.
        fn stress(is_wanted: bool) => request.stress = is_wanted;
        /// Simulates returns with this standard deviation. The figures are like `simulation.2030.unfunded.p50`.
        fn volatility(deviation: Decimal) => request.volatility = Some(deviation);
        /// How many paths to simulate. The default is 10,000.
        fn paths(count: u32) => request.paths = Some(count);
        /// The same seed gives the same paths. The default is 1.
        fn seed(seed: u64) => request.seed = Some(seed);
        /// The arithmetic mean of simulated returns. Without it, their median is the assumed rate.
        fn mean(rate: Decimal) => request.mean = Some(rate);
        /// How simulated returns are spread. The default is lognormal.
        fn distribution(shape: Distribution) => request.distribution = Some(shape);
        /// Simulates the returns in this file, which has a path to a row.
        fn return_paths(file: impl AsRef<Path>) => request.return_paths = Some(file.as_ref().into());
    }

    fn check_values(&self) -> Result<()> {
        let refuse = |what: &str, fault: String| Error::refused(format!("{what}: {fault}"));
        for rate in self.returns.iter().chain(&self.mean) {
            parse::yearly_return(&rate.to_string()).map_err(|fault| refuse("a return", fault))?;
        }
        for rate in self.payroll_growth.iter().chain(&self.benefit_growth) {
            parse::growth(&rate.to_string()).map_err(|fault| refuse("a rate of growth", fault))?;
        }
        if let Some(rate) = self.volatility {
            parse::volatility(&rate.to_string())
                .map_err(|fault| refuse("the volatility", fault))?;
        }
        if let Some(count) = self.paths {
            parse::path_count(&count.to_string()).map_err(|fault| refuse("the paths", fault))?;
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

    /// No option may be left without effect by another.
    fn check_combination(&self) -> Result<()> {
        let streams = ("--streams", self.streams.is_some());
        let entrants = ("--entrants", self.entrants.is_some());
        let trend = ("--benefit-growth", self.benefit_growth.is_some());
        let (stress, returns) =
            (("--stress", self.stress), ("--returns", !self.returns.is_empty()));
        let given = ("--return-paths", self.return_paths.is_some());
        let drawing = [
            ("--volatility", self.volatility.is_some()),
            ("--paths", self.paths.is_some()),
            ("--seed", self.seed.is_some()),
            ("--mean", self.mean.is_some()),
            ("--distribution", self.distribution.is_some()),
        ];
        let mut conflicts = vec![
            (streams, trend),
            (streams, entrants),
            (streams, ("--payroll-growth", self.payroll_growth.is_some())),
            (trend, entrants),
            (stress, returns),
            (stress, ("--sponsor baseline", self.sponsor == Sponsor::Baseline)),
            (stress, given),
            (given, returns),
        ];
        conflicts.extend(drawing.iter().flat_map(|&option| [(stress, option), (given, option)]));
        if let Some(((one, _), (other, _))) = conflicts.iter().find(|(a, b)| a.1 && b.1) {
            return Err(Error::refused(format!(
                "{one} cannot be used with {other}; leave one out"
            )));
        }
        match drawing.iter().find(|(_, is_given)| *is_given) {
            Some((option, _)) if self.volatility.is_none() => Err(Error::refused(format!(
                "{option} needs --volatility, the standard deviation of a year's return, such as 12%"
            ))),
            _ => Ok(()),
        }
    }

    /// Reads one of the request's files, if it is given.
    fn read<T>(
        &self,
        (ledger, warnings): (&Ledger, &mut Vec<Problem>),
        file: Option<&Path>,
        read: impl Fn(&Input, &ReadOptions, &mut Problems) -> Result<T>,
    ) -> Result<Option<T>> {
        let Some(file) = file else { return Ok(None) };
        // A mapping is for the what-if's events.
        let reading = Reading { mapping: None, ..self.start.reading.clone() };
        let options = reading.options(&ledger.replay(self.start.known_at.as_deref())?)?;
        let mut problems = Problems::default();
        let contents = read(&ledger.input(file)?, &options, &mut problems)?;
        warnings.append(&mut problems.warnings);
        Ok(Some(contents))
    }

    fn scenario(&self, ledger: &Ledger, warnings: &mut Vec<Problem>) -> Result<Scenario> {
        let entrants = self.read((ledger, warnings), self.entrants.as_deref(), read_entrants)?;
        let streams = self.read((ledger, warnings), self.streams.as_deref(), read_streams)?;
        let given =
            self.read((ledger, warnings), self.return_paths.as_deref(), read_return_paths)?;
        let drawn = self.volatility.map(|volatility| Draw {
            count: self.paths.unwrap_or(USUAL_PATHS) as usize,
            seed: self.seed.unwrap_or(USUAL_SEED),
            distribution: self.distribution.unwrap_or_default(),
            volatility,
            mean: self.mean,
        });
        let paths = given.map(Paths::Given).or(drawn.map(Paths::Drawn));
        let benefits = streams.map(Benefits::Streams).or(self.benefit_growth.map(Benefits::Trend));
        Ok(Scenario {
            last_year: self.last_year,
            years: self.years,
            returns: self.returns.clone(),
            sponsor: self.sponsor,
            expenses: self.expenses.map(Into::into),
            payroll_growth: self.payroll_growth,
            benefits: benefits.unwrap_or(Benefits::Census(entrants)),
            study: paths.map(Study::Simulation).or(self.stress.then_some(Study::Stress)),
            observer: ledger.history.observer().clone(),
        })
    }

    /// Projects the fund, until the last year or until the money runs out.
    pub fn run(&self, ledger: &Ledger) -> Result<Valued> {
        self.check_values().and_then(|()| self.check_combination())?;
        let liability = self.start.liability;
        let mut warnings = Vec::new();
        let scenario = self.scenario(ledger, &mut warnings)?;
        let project =
            |census: Census<'_>, as_of| Valuation::projection(census, as_of, liability, &scenario);
        let mut valued = self.start.evaluate(ledger, project)?;
        valued.warnings.extend(warnings);
        Ok(valued)
    }
}
