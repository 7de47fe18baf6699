//! One fund's valuations at many year-ends, which share the years before them.

use super::accounting::by_employer;
use super::computed::Computations;
use super::years::Fork;
use super::{DerivedYears, Valuation};
use crate::calendar::{Date, YEARS};
use crate::census::{Census, Walk};
use crate::error::Result;
use crate::replay::Fund;

/// Gives what [`Valuation::of`] does. Asked in order of date, it derives each year twice in all:
/// as the year of a report, and as one that later years stand on.
pub(crate) struct YearEnds<'a> {
    walk: Walk<'a>,
    last: Date,
    /// A valuation of the census stands on those of earlier years, and a certified one on none. So
    /// there is a trunk for each: by whether the census is valued.
    trunks: [Option<Trunk>; 2],
    latest: Option<Valuation>,
}

struct Trunk {
    by_employer: Option<Fund>,
    years: DerivedYears,
    /// Where the latest valuation left it. That one has its graph, unless it was refused.
    fork: Option<Fork>,
}

impl<'a> YearEnds<'a> {
    /// `last` is the latest date that will be asked for.
    pub fn through(census: Census<'a>, last: Date) -> Self {
        let calendar = census.fund.calendar();
        let last = calendar.end(calendar.year_of(calendar.close_of(last)));
        Self { walk: Walk::through(census, last), last, trunks: [None, None], latest: None }
    }

    pub fn at(&mut self, date: Date) -> Result<&Valuation> {
        let mut latest = self.latest.take();
        for trunk in self.trunks.iter_mut().flatten() {
            if let Some(fork) = trunk.fork.take() {
                latest.take().into_iter().for_each(|latest| trunk.years.graph = latest.graph);
                trunk.years.return_to(fork);
            }
        }
        let date = Valuation::close_to_value(self.walk.census.fund, date)?;
        let valuation = match self.on_a_trunk(date)? {
            Some(valuation) => valuation,
            None => Valuation::of(self.walk.census, date, None)?,
        };
        Ok(self.latest.insert(valuation))
    }

    /// `None` if the valuation at `date` cannot share the years before it.
    fn on_a_trunk(&mut self, date: Date) -> Result<Option<Valuation>> {
        let (census, fund) = (self.walk.census, self.walk.census.fund);
        let year = fund.calendar().year_of(date);
        if date > self.last || !fund.calendar().is_year_end(date) {
            return Ok(None);
        }
        let first = self.trunks[1].as_ref().map_or(*YEARS.start(), |it| it.years.next_year());
        let computations = Computations::since(first, &mut self.walk, date, None)?;
        // When a year's own census cannot be valued, that of the year before is not valued either.
        if computations.fault(year).is_some() {
            return Ok(None);
        }
        let trunk = match &mut self.trunks[usize::from(!computations.is_empty())] {
            Some(trunk) => trunk,
            none => none.insert(Trunk {
                by_employer: by_employer::with_totals(census, self.last)?,
                years: DerivedYears::begin(fund, self.last)?,
                fork: None,
            }),
        };
        if !trunk.years.can_report(year) {
            return Ok(None);
        }
        let with_employers = trunk.by_employer.as_ref().unwrap_or(fund);
        trunk.years.derive_before(with_employers, date, &computations)?;
        trunk.fork = Some(trunk.years.fork());
        trunk.years.derive_next(with_employers, date, &computations, true)?;
        Valuation::laid_out(fund, date, &mut trunk.years, &computations).map(Some)
    }
}

#[cfg(test)]
mod tests {
    use std::path::{Path, PathBuf};

    use super::*;
    use crate::Ledger;
    use crate::history::{Access, History};

    fn all_of(valuation: Result<&Valuation, String>) -> Result<Vec<String>, String> {
        let valuation = valuation?;
        let figures = valuation.listed().into_iter().map(|fig| {
            let figure = &valuation.graph[fig];
            format!("{} {} {:?}", valuation.id(fig), figure.label, figure.value)
        });
        let breaks = valuation.breaks.iter().map(|found| found.message.clone());
        Ok(figures.chain(breaks).chain(valuation.notices.clone()).collect())
    }

    /// How many of the valuations were not refused.
    fn compare(files: Vec<PathBuf>, years: impl Iterator<Item = i32>) -> usize {
        let scratch = tempfile::tempdir().unwrap();
        let location = scratch.path().join("ledger");
        Ledger::create(&location).unwrap().append(&files, "").unwrap();
        let history = History::open(&location, &Access::default()).unwrap();
        let fund = history.replay(history.head()).unwrap();
        let (census, calendar) = (Census::new(&fund, &history), fund.calendar());
        let mut year_ends = YearEnds::through(census, calendar.end(2026));
        let is_valued = |date| {
            let alone = Valuation::of(census, date, None);
            let alone = all_of(alone.as_ref().map_err(ToString::to_string));
            let shared = all_of(year_ends.at(date).map_err(|error| error.to_string()));
            assert_eq!(shared, alone, "{} at {date}", files[0].display());
            usize::from(alone.is_ok())
        };
        years.map(|year| calendar.end(year)).map(is_valued).sum()
    }

    #[test]
    fn each_is_the_valuation_made_by_itself() {
        let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures");
        let plans = std::fs::read_dir(fixtures.join("plans")).unwrap().map(|it| it.unwrap().path());
        let mut compared = 0;
        for folder in plans.chain(["cpfpf", "sprs", "texas-trs"].map(|name| fixtures.join(name))) {
            let is_read =
                |name: &str| ["plan.toml", "events", "fy"].iter().any(|it| name.starts_with(it));
            let files = std::fs::read_dir(&folder).unwrap().map(|it| it.unwrap());
            let files = files.filter(|it| is_read(it.file_name().to_str().unwrap()));
            // The last two are out of order.
            compared +=
                compare(files.map(|it| it.path()).collect(), (2000..=2026).chain([2016; 2]));
        }
        assert!(compared > 50, "{compared}");
    }

    #[test]
    fn so_is_one_of_the_census_among_certified_years_and_changes_of_basis() {
        let rates: String = (60..99).map(|age| format!("{age} = 0.05, ")).collect();
        let (mut events, mut census) = (
            "date,event,category,amount\n2010-06-30,brought_forward,market_value,900000\n"
                .to_owned(),
            "date,member,status,sex,birth_date,annual_amount\n".to_owned(),
        );
        for year in 2010..=2020 {
            events += &format!("{}-01-01,benefit_payment,,{}\n", year + 1, year * 11);
            if [2013, 2016, 2017].contains(&year) {
                events += &format!("{year}-06-30,liability,,{}\n", year * 700);
            }
            for member in year..year + 4 {
                census += &format!("{year}-06-30,M{member},service,F,1945-03-01,{}\n", member * 9);
            }
        }
        for standard in ["gasb-25-27", "gasb-67"] {
            let plan = format!(
                "[plan]\nname = 'Made up'\nfiscal_year_end = '06-30'\n[[basis]]\neffective = 2010-06-30\n\
                 interest = 0.07\nassets.method = 'market'\namortization.years = 15\n\
                 amortization.period = 'layered'\naccounting.standard = '{standard}'\n\
                 mortality.default.unisex = {{ rates = {{ {rates} 99 = 1 }} }}\n\
                 [[basis]]\neffective = 2012-06-30\nallowance.default.increase = 0.02\n\
                 [[basis]]\neffective = 2015-06-30\ninterest = 0.06\n"
            );
            let scratch = tempfile::tempdir().unwrap();
            let write = |(name, text): (&str, &String)| {
                std::fs::write(scratch.path().join(name), text).unwrap();
                scratch.path().join(name)
            };
            let files = [("plan.toml", &plan), ("e.csv", &events), ("c.csv", &census)].map(write);
            assert_eq!(compare(files.to_vec(), (2010..=2021).chain([2014])), 13);
            assert_eq!(compare(files.into(), [2011, 2015, 2020].into_iter()), 3);
        }
    }
}
