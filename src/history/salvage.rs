//! Finding the first bad commit of a history, and keeping what comes before it.

use std::path::Path;

use vested_ledger::{Damage, Ledger};

use super::{Access, History};
use crate::error::{Error, Result};

/// A history of which every byte and total has been checked.
pub(crate) struct Examined {
    /// All of it, or what comes before the damage, with its number of events.
    pub intact: Option<(History, u64)>,
    pub damage: Option<Damage>,
}

impl History {
    /// Like `open` and then `verify`, but damage is a result and not an error.
    pub fn examine(location: &Path, access: &Access) -> Result<Examined> {
        let (mut opened, mut damage) = (Self::open(location, access), None);
        // The first fault met need not be the earliest. Each round looks only before the last one.
        loop {
            let met = match opened.and_then(|history| Ok((history.verify()?, history))) {
                Ok((events, history)) => {
                    return Ok(Examined { intact: Some((history, events)), damage });
                }
                Err(Error::Damaged { commit, reason }) => Damage::new(commit, reason),
                Err(other) => return Err(other),
            };
            let salvage = Ledger::salvage(location, &access.store)?;
            let first = salvage.damage.filter(|found| found.commit < met.commit).unwrap_or(met);
            let before = salvage.intact.and_then(|ledger| ledger.before(first.commit));
            damage = Some(first);
            match before {
                Some(ledger) => opened = Self::of(ledger, access),
                None => return Ok(Examined { intact: None, damage }),
            }
        }
    }
}
