//! An error, as a person is told of it.

use crate::error::Error;
use crate::money::counted;

pub(crate) fn refusal(error: &Error) -> String {
    match error {
        Error::Input { problems, unlisted } => {
            let faults = counted(problems.len() as u64 + unlisted, "fault");
            format!("{error}\nerror: {faults} found; nothing was written")
        }
        Error::Damaged { .. } => format!(
            "error: {error}\nNo figure is given from a damaged history; `vested verify` says what is intact."
        ),
        _ => format!("error: {error}"),
    }
}
