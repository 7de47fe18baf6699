//! The figures that a close records, and whether they still replay.

use rust_decimal::Decimal;

use crate::census::Census;
use crate::error::{Error, Result};
use crate::money::counted;
use crate::valuation::{Break, Valuation, YearEnds};

/// A recorded figure that the history no longer gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Drift {
    /// The closed year.
    pub fiscal_year: i32,
    /// The figure's id.
    pub figure: String,
    /// What the close recorded.
    pub recorded: Option<Decimal>,
    /// What the history gives now.
    pub replayed: Option<Decimal>,
}

impl Drift {
    /// Now less then.
    pub fn difference(&self) -> Option<Decimal> {
        self.replayed?.checked_sub(self.recorded?)
    }
}

/// The figures of a year that is fit to close, as ids and decimal strings.
pub(crate) fn to_report(census: Census<'_>, year: i32) -> Result<Vec<(String, String)>> {
    let refuse = |why: String| Error::refused(format!("fiscal {year} cannot be closed: {why}"));
    let date = census.fund.calendar().end(year);
    let valuation = valued(Valuation::of(census, date, None))?.map_err(refuse)?;
    if !valuation.breaks.is_empty() {
        let breaks: Vec<&str> = valuation.breaks.iter().map(|found| &*found.message).collect();
        let breaks = breaks.join("; ");
        return Err(refuse(format!("{breaks}. `vested check` lists the breaks to mend")));
    }
    let figures = valuation.listed().into_iter();
    Ok(figures.filter_map(|fig| Some((valuation.id(fig), valuation.graph.exact(fig)?))).collect())
}

/// A valuation, or why there is none. Damage and failures to read stay errors.
pub(super) fn valued<T>(result: Result<T>) -> Result<Result<T, String>> {
    match result {
        Err(Error::Refused(reason)) => Ok(Err(reason)),
        other => other.map(Ok),
    }
}

/// The figures that have moved since their year was closed, and a break for each such year.
/// Figures that the close did not record are passed over: a later release may add some.
pub(crate) fn drift(census: Census<'_>) -> Result<(Vec<Drift>, Vec<Break>)> {
    let (mut drifts, mut breaks) = (Vec::new(), Vec::new());
    let fund = census.fund;
    let Some(&last) = fund.closed.keys().next_back() else { return Ok((drifts, breaks)) };
    let mut year_ends = YearEnds::through(census, fund.calendar().end(last));
    for (&fiscal_year, closing) in &fund.closed {
        let (date, commit) = (fund.calendar().end(fiscal_year), closing.id.commit);
        let fault = match valued(year_ends.at(date))? {
            Err(reason) => format!("no longer replays: {reason}"),
            Ok(valuation) => {
                let moved = closing.value.iter().filter_map(|(id, recorded)| {
                    let replayed = valuation.find(id).and_then(|fig| valuation.graph.exact(fig));
                    let replayed = replayed.and_then(|text| text.parse().ok());
                    let recorded = recorded.parse().ok();
                    (recorded != replayed).then(|| Drift {
                        fiscal_year,
                        figure: id.clone(),
                        recorded,
                        replayed,
                    })
                });
                let before = drifts.len();
                drifts.extend(moved);
                match drifts.len() - before {
                    0 => continue,
                    moved => format!(
                        "no longer replays to {} that it recorded",
                        counted(moved, "figure")
                    ),
                }
            }
        };
        let message = format!(
            "fiscal {fiscal_year}, closed by commit {commit}, {fault}; `vested diff --from {commit} --as-of {date}` \
             shows why. Correct that, or reopen the year and close it again"
        );
        breaks.push(Break { date, message, difference: None });
    }
    Ok((drifts, breaks))
}
