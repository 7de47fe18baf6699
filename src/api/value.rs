//! Valuing a fund at a date.

use std::path::{Path, PathBuf};

use rust_decimal::Decimal;

use super::builder::{known_at_setter, paths, setters};
use super::{Ledger, Reading};
use crate::calendar::Date;
use crate::census::{Census, CensusStatistics};
use crate::error::{Problem, Result};
use crate::event::Years;
use crate::figure::Fig;
use crate::replay::Fund;
use crate::valuation::{LiabilitySource, Personal, Valuation};
use crate::{record, review};

/// Replays the history and values the fund at a date.
///
/// ```
/// # fn main() -> vested::Result<()> {
/// # let folder = tempfile::tempdir()?;
/// # let mut ledger = vested::Ledger::create(folder.path().join("fund.ledger"))?;
/// # let files = ["plan.toml", "fy2006-2010-summary.csv", "fy2011.csv"];
/// # ledger.append(files.map(|file| format!("fixtures/sprs/{file}")), "")?;
/// use vested::api::ValueRequest;
///
/// let valued = ValueRequest::new("2011-07-01".parse()?).known_at(1).run(&ledger)?;
/// assert_eq!(valued.valuation.figure("funding.contribution"), Some(89_535_903.into()));
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct ValueRequest {
    /// `None` for the latest year-end.
    pub(crate) as_of: Option<Date>,
    pub(crate) known_at: Option<String>,
    pub(crate) liability: Option<LiabilitySource>,
    pub(crate) what_if: Vec<PathBuf>,
    pub(crate) reading: Reading,
    pub(crate) exhibits: Vec<String>,
    pub(crate) member: Option<String>,
    /// Whether to read what a page for the board needs too: the census's tables, and whose amounts are whose.
    pub(crate) with_statistics: bool,
}

/// A valuation or a projection.
#[non_exhaustive]
pub struct Valued {
    /// Its figures.
    pub valuation: Valuation,
    /// What the user should look at in the what-if files.
    pub warnings: Vec<Problem>,
    /// With any what-if files over it.
    pub(crate) fund: Fund,
    /// Whether it has every exhibit.
    pub(crate) is_whole: bool,
    /// Of the year that ends with it.
    pub(crate) statistics: Option<CensusStatistics>,
    /// Empty unless the request is for a page.
    pub(crate) personal: Personal,
}

impl ValueRequest {
    /// A fiscal year's first day means the close of the day before.
    pub fn new(as_of: Date) -> Self {
        Self { as_of: Some(as_of), ..Self::latest() }
    }

    /// At the latest year-end that the ledger has reached and that can be valued.
    pub fn latest() -> Self {
        let (what_if, reading, exhibits) = Default::default();
        Self {
            as_of: None,
            known_at: None,
            liability: None,
            what_if,
            reading,
            exhibits,
            member: None,
            with_statistics: false,
        }
    }

    known_at_setter!();

    setters! { request;
        /// Whose liability to use. The default is the certified one where one is recorded.
        fn liability(source: LiabilitySource) => request.liability = Some(source);
        /// Lays these plan, event or census files over the ledger without recording them.
        fn what_if(files: impl IntoIterator<Item = impl AsRef<Path>>) => request.what_if = paths(files);
        /// How to read those files.
        fn reading(reading: Reading) => request.reading = reading;
        /// Shows one member's working, as the figures `member.*`, in place of the usual exhibits. The
        /// liability is then the computed one. A grouped row is named like `census.csv:12`.
        fn member(id: impl Into<String>) => request.member = Some(id.into());
    }

    /// Values the fund. A break does not refuse it: see [`Valuation::breaks`].
    pub fn run(&self, ledger: &Ledger) -> Result<Valued> {
        let source = self.liability.or(self.member.as_ref().map(|_| LiabilitySource::Computed));
        self.evaluate(ledger, |census, date| Valuation::of(census, date, source))
    }

    /// What `value` makes of the fund; for a what-if, beside what it makes of the recorded one.
    pub(super) fn evaluate(
        &self,
        ledger: &Ledger,
        value: impl Fn(Census<'_>, Date) -> Result<Valuation>,
    ) -> Result<Valued> {
        let (history, recorded) = (&ledger.history, ledger.replay(self.known_at.as_deref())?);
        let (inputs, as_recorded) =
            (ledger.inputs(&self.what_if)?, Census::new(&recorded, history));
        let is_whole = self.exhibits.is_empty() && self.member.is_none();
        let finish = |mut valuation: Valuation, census: Census<'_>| -> Result<_> {
            self.member.iter().try_for_each(|id| valuation.show_member(census, id))?;
            valuation.explain_cuts(review::reasons_for_cuts(history, census.fund, &valuation)?);
            valuation.pick_exhibits(&self.exhibits)?;
            let is_wanted = self.with_statistics && is_whole && valuation.projected_to.is_none();
            let statistics = (is_wanted && valuation.counts_members(valuation.year))
                .then(|| census.statistics(valuation.year_so_far(), Years::completed));
            let personal = self
                .with_statistics
                .then(|| review::personal_amounts(history, census.fund, &valuation));
            Ok((valuation, statistics.transpose()?, personal.transpose()?.unwrap_or_default()))
        };
        let date = |census: Census<'_>| {
            self.as_of.map_or_else(|| Valuation::latest_year_end(census, self.liability), Ok)
        };
        if inputs.is_empty() {
            let (valuation, statistics, personal) =
                finish(value(as_recorded, date(as_recorded)?)?, as_recorded)?;
            return Ok(Valued {
                valuation,
                warnings: Vec::new(),
                fund: recorded,
                is_whole,
                statistics,
                personal,
            });
        }
        let reader = self.reading.event_reader(ledger)?;
        let (fund, blocks, warnings) = record::what_if(history, &recorded, &inputs, &reader)?;
        let (laid, files) =
            (Census::new(&fund, &blocks), inputs.into_iter().map(|input| input.name));
        let date = date(laid)?;
        let (valuation, statistics, personal) = finish(
            Valuation::what_if(as_recorded, laid, files.collect(), |census| value(census, date))?,
            laid,
        )?;
        Ok(Valued { valuation, warnings, fund, is_whole, statistics, personal })
    }
}

impl Valued {
    /// The valuation without the amounts that belong to one or two people.
    pub(crate) fn for_the_board(&self) -> Valuation {
        self.valuation.without_personal_amounts(&self.fund, &self.personal)
    }
}

impl Ledger {
    /// The valuation at a date, from all that the ledger holds.
    pub fn value(&self, as_of: Date) -> Result<Valuation> {
        Ok(ValueRequest::new(as_of).run(self)?.valuation)
    }

    /// The valuation at a date, as it was known at a commit.
    pub fn value_known_at(&self, as_of: Date, commit: u64) -> Result<Valuation> {
        Ok(ValueRequest::new(as_of).known_at(commit).run(self)?.valuation)
    }
}

impl Valuation {
    /// A figure by its id, such as `funding.contribution`, as the JSON gives it; `None` if it
    /// cannot be derived.
    pub fn figure(&self, id: &str) -> Option<Decimal> {
        self.reported(self.find(id)?)
    }

    pub(super) fn reported(&self, fig: Fig) -> Option<Decimal> {
        self.graph.exact(fig)?.parse().ok()
    }

    /// Every figure that has a value, with its id.
    pub fn figures(&self) -> impl Iterator<Item = (String, Decimal)> {
        self.listed().into_iter().filter_map(|fig| Some((self.id(fig), self.reported(fig)?)))
    }

    /// What does not add up. Figures are not to be relied on while there is any.
    pub fn breaks(&self) -> impl Iterator<Item = &str> {
        self.breaks.iter().map(|found| found.message.as_str())
    }
}
