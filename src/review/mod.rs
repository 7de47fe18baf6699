//! Questions asked of a whole history: does it add up, and does it match what was published?

mod check;
mod closed;
mod diff;
mod evidence;
mod explain;
mod journal;
mod payments;
mod tie_out;

pub(crate) use check::check;
pub(crate) use closed::{Drift, drift, to_report};
pub(crate) use diff::{Moved, Movement, diff};
pub(crate) use evidence::Source;
pub(crate) use explain::{Shown, Step, explain, operands};
pub(crate) use journal::{Adjustment, adjustments};
pub(crate) use payments::suspect_payments;
pub(crate) use tie_out::{Verdict, tie_out};

use crate::calendar::Date;
use crate::error::Result;
use crate::replay::Fund;
use crate::valuation::Valuation;

/// Makes a fund's valuation at a date.
type Valuer<'a> = &'a dyn Fn(&Fund, Date) -> Result<Valuation>;
