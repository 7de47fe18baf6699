//! A checkpoint: a ledger's identity, length and head, kept where its writers cannot reach.

use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::durable::{Publish, write_whole};
use crate::error::At;
use crate::key::read_small_text;
use crate::{Error, Hash, Ledger, PublicKey, Result, SecretKey};

const FORMAT: &str = "vested checkpoint 1";

/// What a history was at one moment. Every honest later state of it passes [`Checkpoint::check`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Checkpoint {
    ledger: Hash,
    commit: u64,
    head: Hash,
    signed: Option<(PublicKey, [u8; 64])>,
}

/// How a ledger, or the checkpoint itself, fails the check.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Mismatch {
    /// A key was given, and the checkpoint has no signature.
    #[error("the checkpoint is not signed, though a public key was given")]
    Unsigned,
    /// The signature is not the given key's.
    #[error("the checkpoint was signed with another key than the one given")]
    OtherSigner,
    /// The signature does not fit the checkpoint.
    #[error("the checkpoint's signature does not match it: it was altered after signing")]
    BadSignature,
    /// Commit 0 differs.
    #[error("this is another ledger than the one that the checkpoint was taken of")]
    OtherLedger,
    /// The checkpoint's commit is not there.
    #[error("the history was cut short: it ends at commit {found}, the checkpoint at {expected}")]
    CutShort {
        /// The ledger's newest commit.
        found: u64,
        /// The checkpoint's.
        expected: u64,
    },
    /// The checkpoint's commit has another hash.
    #[error("the history was rewritten: at or before commit {0} it differs from the checkpoint")]
    Rewritten(u64),
}

#[derive(Serialize, Deserialize)]
struct Stored {
    format: String,
    ledger: String,
    commit: u64,
    head: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    public_key: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    signature: Option<String>,
}

impl Checkpoint {
    /// The ledger as it stands, signed if there is a key.
    pub fn of(ledger: &Ledger, key: Option<&SecretKey>) -> Self {
        let (identity, head) = (ledger.commits()[0].hash(), ledger.head());
        let plain =
            Self { ledger: identity, commit: head.number(), head: head.hash(), signed: None };
        Self { signed: key.map(|key| (key.public_key(), key.sign(&plain.message()))), ..plain }
    }

    /// The newest commit that it vouches for.
    pub fn commit(&self) -> u64 {
        self.commit
    }

    /// The key that it says it was signed with. Anyone can sign, so this alone proves nothing.
    pub fn signer(&self) -> Option<PublicKey> {
        self.signed.map(|(key, _)| key)
    }

    fn message(&self) -> Vec<u8> {
        format!("{FORMAT}\n{}\n{}\n{}\n", self.ledger, self.commit, self.head).into_bytes()
    }

    /// Whether `ledger` is this history or a continuation of it, and `trusted` signed to that.
    pub fn check(
        &self,
        ledger: &Ledger,
        trusted: Option<&PublicKey>,
    ) -> std::result::Result<(), Mismatch> {
        match (&self.signed, trusted) {
            (None, Some(_)) => return Err(Mismatch::Unsigned),
            (Some((key, _)), Some(trusted)) if key != trusted => return Err(Mismatch::OtherSigner),
            (Some((key, signature)), _) if !key.signed(&self.message(), signature) => {
                return Err(Mismatch::BadSignature);
            }
            _ => {}
        }
        if ledger.commits()[0].hash() != self.ledger {
            return Err(Mismatch::OtherLedger);
        }
        match usize::try_from(self.commit).ok().and_then(|number| ledger.commits().get(number)) {
            None => {
                Err(Mismatch::CutShort { found: ledger.head().number(), expected: self.commit })
            }
            Some(commit) if commit.hash() != self.head => Err(Mismatch::Rewritten(self.commit)),
            Some(_) => Ok(()),
        }
    }

    /// Reads a file that [`Checkpoint::write`] wrote.
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&read_small_text(path)?).ok_or_else(|| {
            Error::Refused(format!(
                "{} is not a checkpoint, or is damaged; `vested checkpoint` writes one",
                path.display()
            ))
        })
    }

    fn parse(text: &str) -> Option<Self> {
        let stored = serde_json::from_str::<Stored>(text).ok().filter(|it| it.format == FORMAT)?;
        let signed = match (stored.public_key, stored.signature) {
            (Some(key), Some(signature)) => {
                Some((PublicKey::parse(&key)?, hex::FromHex::from_hex(signature).ok()?))
            }
            (None, None) => None,
            _ => return None,
        };
        let (ledger, head) = (stored.ledger.parse().ok()?, stored.head.parse().ok()?);
        Some(Self { ledger, commit: stored.commit, head, signed })
    }

    /// Writes it to a file, durably. On any failure the file is left as it was.
    pub fn write(&self, path: &Path) -> Result<()> {
        write_whole(path, Publish::Replacing, |out| writeln!(out, "{self}").at(path))?.or_fail()
    }
}

/// The JSON that its file holds.
impl fmt::Display for Checkpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let stored = Stored {
            format: FORMAT.into(),
            ledger: self.ledger.to_string(),
            commit: self.commit,
            head: self.head.to_string(),
            public_key: self.signed.map(|(key, _)| key.to_string()),
            signature: self.signed.map(|(_, signature)| hex::encode(signature)),
        };
        f.write_str(&serde_json::to_string_pretty(&stored).map_err(|_| fmt::Error)?)
    }
}
