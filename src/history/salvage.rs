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
        let checked = Self::open(location, access).and_then(|history| {
            history.ledger().require_nothing_stray()?;
            history.counted()
        });
        match checked {
            Ok(whole) => Ok(Examined { intact: Some(whole), damage: None }),
            Err(Error::Damaged { .. }) => Self::longest_intact(location, access),
            Err(other) => Err(other),
        }
    }

    /// The longest history in the store that passes every check, even if it goes past the head.
    pub fn longest_intact(location: &Path, access: &Access) -> Result<Examined> {
        let (mut damage, mut end) = (None::<Damage>, u64::MAX);
        // The first fault met need not be the earliest. Each round looks only before the last one.
        loop {
            let recovered = Ledger::recover(location, &access.store)?;
            damage = damage.or(recovered.damage);
            let Some(ledger) = recovered.intact.and_then(|ledger| ledger.before(end)) else {
                return Ok(Examined { intact: None, damage });
            };
            match Self::of(ledger, access).and_then(Self::counted) {
                Ok(whole) => return Ok(Examined { intact: Some(whole), damage }),
                Err(Error::Damaged { commit, reason }) => {
                    end = commit.min(end - 1);
                    damage = Some(Damage::new(commit, reason));
                }
                Err(other) => return Err(other),
            }
        }
    }

    fn counted(self) -> Result<(Self, u64)> {
        let events = self.verify()?;
        Ok((self, events))
    }
}
