//! Comparing published figures with the replay.

use std::path::{Path, PathBuf};

use rust_decimal::Decimal;

use super::builder::{known_at_setter, paths, setters};
use super::{Ledger, Reading, Revision};
use crate::calendar::Date;
use crate::census::Census;
use crate::error::{Problem, Problems, Result};
use crate::import::{Published, read_published};
use crate::record;
use crate::review::{self, Verdict};

/// Compares a list of published figures with the replay.
///
/// ```
/// # fn main() -> vested::Result<()> {
/// # let folder = tempfile::tempdir()?;
/// # let mut ledger = vested::Ledger::create(folder.path().join("fund.ledger"))?;
/// # ledger.append(["fixtures/texas-trs/plan.toml", "fixtures/texas-trs/fy2014-2024.csv"], "")?;
/// use vested::api::TieOutRequest;
///
/// let tied = TieOutRequest::new("fixtures/texas-trs/published.csv").run(&ledger)?;
/// assert!(tied.is_clean());
/// assert_eq!(tied.figures.len(), 65);
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct TieOutRequest {
    pub(crate) file: PathBuf,
    pub(crate) known_at: Option<String>,
    pub(crate) what_if: Vec<PathBuf>,
    pub(crate) reading: Reading,
}

/// What a [`TieOutRequest`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TiedOut {
    /// The commit that was replayed.
    pub revision: Revision,
    /// The files that were laid over it.
    pub(crate) what_if: Vec<String>,
    /// In the file's order.
    pub figures: Vec<Comparison>,
    /// What the user should look at in the file.
    pub warnings: Vec<Problem>,
}

/// One published figure, against the replay.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// Its line in the file.
    pub line: u64,
    /// The date of its valuation.
    pub as_of: Date,
    /// Its id.
    pub figure: String,
    /// With as many decimals as were printed, and in the unit that it was printed in.
    pub printed: Decimal,
    /// What the replay gives.
    pub verdict: Verdict,
    /// What the file says that it should have been, where print is known to be wrong.
    pub(crate) recomputed: Option<Decimal>,
    /// Whether the plan's own formula gives it, in place of ours.
    pub(crate) is_replaced: bool,
}

impl TieOutRequest {
    /// The file has the columns `as_of`, `figure` and `printed`.
    pub fn new(file: impl AsRef<Path>) -> Self {
        Self {
            file: file.as_ref().into(),
            known_at: None,
            what_if: Vec::new(),
            reading: Reading::new(),
        }
    }

    known_at_setter!();

    setters! { request;
        /// Lays these plan, event or census files over the ledger without recording them, to try a convention.
        fn what_if(files: impl IntoIterator<Item = impl AsRef<Path>>) => request.what_if = paths(files);
        /// How to read the files.
        fn reading(reading: Reading) => request.reading = reading;
    }

    /// Values the fund at each date in the file, and compares.
    pub fn run(&self, ledger: &Ledger) -> Result<TiedOut> {
        let (recorded, history) = (ledger.replay(self.known_at.as_deref())?, &ledger.history);
        recorded.require_plan()?;
        let (mut problems, mut laid) = (Problems::default(), None);
        if !self.what_if.is_empty() {
            let (inputs, reader) =
                (ledger.inputs(&self.what_if)?, self.reading.event_reader(ledger)?);
            let (fund, blocks, warnings) = record::what_if(history, &recorded, &inputs, &reader)?;
            (problems.warnings, laid) = (warnings, Some((fund, blocks)));
        }
        let census = match &laid {
            Some((fund, blocks)) => Census::new(fund, blocks),
            None => Census::new(&recorded, history),
        };
        let options = self.reading.options(census.fund)?;
        let published = read_published(&ledger.input(&self.file)?, &options, &mut problems)?;
        let verdicts = review::tie_out(&published, census)?;
        let compared = |(
            Published { line, as_of, figure, printed, recomputed, .. },
            (verdict, is_replaced),
        )| {
            Comparison { line, as_of, figure, printed, verdict, recomputed, is_replaced }
        };
        let figures = published.into_iter().zip(verdicts).map(compared).collect();
        let what_if = self.what_if.iter().map(|file| file.display().to_string()).collect();
        Ok(TiedOut {
            revision: Revision::of(&recorded),
            what_if,
            figures,
            warnings: problems.warnings,
        })
    }
}

impl TiedOut {
    /// Whether every figure equals print.
    pub fn is_clean(&self) -> bool {
        self.figures.iter().all(|figure| matches!(figure.verdict, Verdict::Equal(_)))
    }
}

impl Comparison {
    /// The replay's value, at the precision of the printed one.
    pub fn replayed(&self) -> Option<Decimal> {
        match self.verdict {
            Verdict::Equal(value) | Verdict::Differs(value) => Some(value),
            Verdict::Missing(_) => None,
        }
    }

    /// That less the printed one.
    pub fn difference(&self) -> Option<Decimal> {
        self.replayed()?.checked_sub(self.printed)
    }
}
