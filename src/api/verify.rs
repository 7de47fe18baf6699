//! Checking every stored byte against the hash chain.

use std::path::{Path, PathBuf};

use vested_ledger::{Checkpoint, Mismatch, PublicKey};

use super::builder::setters;
use super::{Ledger, OpenOptions, Revision};
use crate::error::{Error, Result};
use crate::history::History;

/// Checks every stored byte and total. Damage is a result, so it takes a location: a damaged
/// ledger may not open.
///
/// ```
/// # fn main() -> vested::Result<()> {
/// use vested::api::{OpenOptions, VerifyRequest};
///
/// let verified = VerifyRequest::new().run("fixtures/format-1/fund.export", &OpenOptions::new())?;
/// assert!(verified.is_sound());
/// assert_eq!(verified.intact.map(|intact| intact.revision.commit), Some(6));
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug, Default)]
pub struct VerifyRequest {
    pub(crate) checkpoint: Option<PathBuf>,
    pub(crate) public_key: Option<String>,
}

/// What a [`VerifyRequest`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verified {
    /// The whole history, or the part before the damage; `None` if no commit is intact.
    pub intact: Option<Extent>,
    /// The first bad commit.
    pub damage: Option<Damage>,
    /// How it compares with the checkpoint, if one was given and could be compared.
    pub checkpoint: Option<CheckpointComparison>,
}

/// How far a history goes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Extent {
    /// Its last commit.
    pub revision: Revision,
    /// How many events it holds.
    pub events: u64,
}

/// The first place where a stored history fails its checks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Damage {
    /// The first bad commit; all before it are intact.
    pub commit: u64,
    /// What is wrong with it.
    pub reason: String,
}

/// A history, against a checkpoint taken of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CheckpointComparison {
    /// The commit that the checkpoint is of.
    pub commit: u64,
    /// Why the history does not continue it; `None` if it does.
    pub mismatch: Option<String>,
    /// Whether the checkpoint has a signature.
    pub is_signed: bool,
    /// The key that it had to be signed with, in hex, if one was given.
    pub required_signer: Option<String>,
}

impl Extent {
    pub(super) fn of(history: &History, events: u64) -> Self {
        Self { revision: Revision::at_head(history.ledger()), events }
    }
}

impl Damage {
    pub(super) fn of(damage: vested_ledger::Damage) -> Self {
        Self { commit: damage.commit, reason: damage.reason }
    }
}

impl std::fmt::Display for Damage {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        Error::damaged(self.commit, &self.reason).fmt(f)
    }
}

impl VerifyRequest {
    /// Of the chain alone.
    pub fn new() -> Self {
        Self::default()
    }

    setters! { request;
        /// Also checks that the history continues the checkpoint in this file.
        fn checkpoint(file: impl AsRef<Path>) => request.checkpoint = Some(file.as_ref().into());
        /// The key that must have signed the checkpoint: a `.pub` file, or 64 hex digits.
        fn public_key(key: impl Into<String>) => request.public_key = Some(key.into());
    }

    /// Reads the whole history.
    pub fn run(&self, location: impl AsRef<Path>, options: &OpenOptions) -> Result<Verified> {
        if self.public_key.is_some() && self.checkpoint.is_none() {
            return Err(Error::refused("a public key checks a checkpoint; give one"));
        }
        let checkpoint = self.checkpoint.as_deref().map(Checkpoint::read).transpose()?;
        let read_key =
            |key: &str| PublicKey::parse(key).map_or_else(|| PublicKey::read(Path::new(key)), Ok);
        let key = self.public_key.as_deref().map(read_key).transpose()?;
        let found = History::examine(location.as_ref(), &options.access)?;
        let compared =
            checkpoint.zip(found.intact.as_ref()).and_then(|(checkpoint, (history, _))| {
                let mismatch = match checkpoint.check(history.ledger(), key.as_ref()) {
                    // The damage is why it is short, and is reported in its own right.
                    Err(Mismatch::CutShort { .. }) if found.damage.is_some() => return None,
                    outcome => outcome.err().map(|mismatch| mismatch.to_string()),
                };
                Some(CheckpointComparison {
                    commit: checkpoint.commit(),
                    mismatch,
                    is_signed: checkpoint.signer().is_some(),
                    required_signer: key.map(|key| key.to_string()),
                })
            });
        Ok(Verified {
            intact: found.intact.map(|(history, events)| Extent::of(&history, events)),
            damage: found.damage.map(Damage::of),
            checkpoint: compared,
        })
    }
}

impl Verified {
    /// Whether nothing is damaged, and the history continues any checkpoint.
    pub fn is_sound(&self) -> bool {
        self.damage.is_none() && self.checkpoint.as_ref().is_none_or(|it| it.mismatch.is_none())
    }
}

impl Ledger {
    /// Checks every stored byte and total, and returns the number of events.
    pub fn verify(&self) -> Result<u64> {
        self.history.ledger().require_nothing_stray()?;
        self.history.verify()
    }
}
