//! Questions asked of a whole history: does it add up, and does it match what was published?

mod causes;
mod check;
mod closed;
mod diff;
mod evidence;
mod explain;
mod journal;
mod listing;
mod own_difference;
mod parties;
mod payments;
mod personal;
mod position;
mod suspects;
mod tie_out;
mod trial_balance;
mod unproved;

pub(crate) use causes::{Causes, UnlistedEvents};
pub(crate) use check::{Findings, check};
pub use check::{YearCheck, YearStatus};
pub use closed::Drift;
pub(crate) use closed::{drift, to_report};
pub(crate) use diff::{Moved, Movement, diff};
pub use evidence::EventSource;
pub(crate) use explain::{Shown, Step, derivation, explain, operands};
pub(crate) use journal::{Adjustment, adjustments};
pub use listing::ListedEvent;
pub use parties::{EmployerDue, Party, PartyTotal};
pub(crate) use parties::{employer_dues, party_totals};
pub(crate) use payments::suspect_payments;
pub(crate) use personal::{personal_amounts, reasons_for_cuts};
pub(crate) use position::{Changes, reservations};
pub use suspects::SuspectRow;
pub(crate) use suspects::suspect_rows;
pub use tie_out::Verdict;
pub(crate) use tie_out::tie_out;
pub(crate) use trial_balance::{
    BROUGHT_FORWARD, Balance, TrialBalance, asset_account, flow_account,
};
pub(crate) use unproved::unproved_cash;
