//! One fund's valuations at many year-ends, which share the years before them.

use super::accounting::by_employer;
use super::computed::Computations;
use super::years::Fork;
use super::{DerivedYears, Valuation};
use crate::calendar::Date;
use crate::census::Census;
use crate::error::Result;
use crate::replay::Fund;

/// Gives what [`Valuation::of`] does. Asked in order of date, it derives each year twice in all:
/// as the year of a report, and as one that later years stand on.
pub(crate) struct YearEnds<'a> {
    census: Census<'a>,
    last: Date,
    trunk: Option<Trunk>,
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
        Self { census, last, trunk: None, latest: None }
    }

    pub fn at(&mut self, date: Date) -> Result<&Valuation> {
        let latest = self.latest.take();
        if let Some(trunk) = &mut self.trunk
            && let Some(fork) = trunk.fork.take()
        {
            latest.into_iter().for_each(|latest| trunk.years.graph = latest.graph);
            trunk.years.return_to(fork);
        }
        let valuation = self.value(date)?;
        Ok(self.latest.insert(valuation))
    }

    fn value(&mut self, date: Date) -> Result<Valuation> {
        let (census, fund) = (self.census, self.census.fund);
        let date = Valuation::close_to_value(fund, date)?;
        let (calendar, computations) = (fund.calendar(), Computations::of(census, date, None)?);
        // Which years' censuses are valued depends on the date, so such a valuation shares nothing.
        if date > self.last || !calendar.is_year_end(date) || !computations.is_empty() {
            return Valuation::standing_on(census, date, &computations);
        }
        let trunk = match &mut self.trunk {
            Some(trunk) => trunk,
            none => none.insert(Trunk {
                by_employer: by_employer::with_totals(census, self.last)?,
                years: DerivedYears::begin(fund, self.last)?,
                fork: None,
            }),
        };
        if !trunk.years.can_report(calendar.year_of(date)) {
            return Valuation::standing_on(census, date, &computations);
        }
        let with_employers = trunk.by_employer.as_ref().unwrap_or(fund);
        trunk.years.derive_before(with_employers, date, &computations)?;
        trunk.fork = Some(trunk.years.fork());
        trunk.years.derive_next(with_employers, date, &computations, true)?;
        Valuation::laid_out(fund, date, &mut trunk.years, &computations)
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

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
            let scratch = tempfile::tempdir().unwrap();
            let location = scratch.path().join("ledger");
            Ledger::create(&location).unwrap().append(files.map(|it| it.path()), "").unwrap();
            let history = History::open(&location, &Access::default()).unwrap();
            let fund = history.replay(history.head()).unwrap();
            let (census, calendar) = (Census::new(&fund, &history), fund.calendar());
            let mut year_ends = YearEnds::through(census, calendar.end(2026));
            // The last two are out of order.
            for date in (2000..=2026).chain([2016, 2016]).map(|year| calendar.end(year)) {
                let alone = Valuation::of(census, date, None);
                let alone = all_of(alone.as_ref().map_err(ToString::to_string));
                let shared = all_of(year_ends.at(date).map_err(|error| error.to_string()));
                assert_eq!(shared, alone, "{} at {date}", folder.display());
                compared += usize::from(alone.is_ok());
            }
        }
        assert!(compared > 50, "{compared}");
    }
}
