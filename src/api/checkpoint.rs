//! Taking a checkpoint, and making the keys that sign one.

use std::path::{Path, PathBuf};

use vested_ledger::{Checkpoint, SecretKey};

use super::Ledger;
use crate::error::Result;

/// The checkpoint of the head, signed with the private key in `key`, and written to `file`.
pub(crate) fn checkpoint(
    ledger: &Ledger,
    key: Option<&Path>,
    file: Option<&Path>,
) -> Result<String> {
    let key = key.map(SecretKey::read).transpose()?;
    // No one should vouch for a history that does not verify.
    ledger.verify()?;
    let checkpoint = Checkpoint::of(ledger.history.ledger(), key.as_ref());
    file.map(|file| checkpoint.write(file)).transpose()?;
    Ok(checkpoint.to_string())
}

pub(crate) fn is_signed_checkpoint(file: &Path) -> bool {
    file.is_file() && Checkpoint::read(file).is_ok_and(|it| it.signer().is_some())
}

/// Writes a new private key to `file`. Gives the public key's file, and that key in hex.
pub(crate) fn generate_keys(file: &Path) -> Result<(PathBuf, String)> {
    let (key, public_file) = (SecretKey::generate()?, file.with_added_extension("pub"));
    key.write(file)?;
    key.public_key().write(&public_file).inspect_err(|_| {
        // Half a pair is of no use, and would be in the way of another try.
        let _ = std::fs::remove_file(file);
    })?;
    Ok((public_file, key.public_key().to_string()))
}
