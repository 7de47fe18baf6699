//! A fund's state to figures and exhibits. It knows no output format. `docs/methods.md` gives the rules.
//!
//! Each year's figures are derived on a `Sheet`, oldest year first, so that every opening value is a
//! formula over the year before. Then an `ExhibitBuilder` lays the last year's out.

mod accounting;
mod assets;
mod categories;
mod computed;
mod exhibits;
pub(crate) mod forecast;
mod formulas;
mod funding;
mod inputs;
mod interest;
mod keys;
mod overview;
mod privacy;
#[cfg(test)]
mod properties;
mod report;
mod sheet;
mod unused;
mod what_if;
mod year_ends;
mod years;

pub use computed::LiabilitySource;
pub(crate) use computed::comparison::COMPUTED_NOTICE;
pub(crate) use forecast::Scenario;
pub use forecast::Sponsor;
pub(crate) use privacy::{FEWEST_PEOPLE, Owners, Personal};
pub use report::Valuation;
pub use sheet::Break;
pub(crate) use year_ends::YearEnds;
pub(crate) use years::DerivedYears;

pub(crate) use crate::plan::ids;
