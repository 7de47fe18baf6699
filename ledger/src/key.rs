//! Ed25519 keys, kept in the PEM files that other tools read too.

use std::fmt;
use std::path::Path;

use ed25519_dalek::pkcs8::spki::der::pem::LineEnding;
use ed25519_dalek::pkcs8::{
    DecodePrivateKey, DecodePublicKey, EncodePrivateKey, EncodePublicKey, KeypairBytes,
};
use ed25519_dalek::{Signature, Signer, SigningKey, VerifyingKey};

use crate::durable::{Publish, read_at_most, write_whole};
use crate::error::At;
use crate::{Error, Result};

/// Keys and checkpoints are a few hundred bytes.
const MAX_FILE_BYTES: u64 = 64 << 10;

pub(crate) fn read_small_text(path: &Path) -> Result<String> {
    let bytes = read_at_most(path, MAX_FILE_BYTES)
        .map_err(|error| Error::Refused(format!("cannot read {}: {error}", path.display())))?;
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&Vec::from_iter(bytes.as_chunks().0.iter().copied().map(unit)))
    };
    // Notepad and PowerShell's `>` save UTF-16. These files start with an ASCII character.
    let text = match bytes[..] {
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(&bytes).into_owned(),
    };
    Ok(text.trim_start_matches('\u{feff}').trim().into())
}

fn failure(error: impl fmt::Display) -> Error {
    Error::Storage(format!("cannot make a key: {error}"))
}

/// Signs checkpoints.
pub struct SecretKey(SigningKey);

impl SecretKey {
    /// A new key from the operating system's random numbers.
    pub fn generate() -> Result<Self> {
        let mut seed = [0; 32];
        getrandom::fill(&mut seed).map_err(failure)?;
        Ok(Self(SigningKey::from_bytes(&seed)))
    }

    /// Reads a PKCS #8 PEM file.
    pub fn read(path: &Path) -> Result<Self> {
        SigningKey::from_pkcs8_pem(&read_small_text(path)?).map(Self).map_err(|_| {
            Error::Refused(format!(
                "{} is not an unencrypted Ed25519 private key; `vested keygen` makes one",
                path.display()
            ))
        })
    }

    /// Writes a new file that only its owner can read. It never replaces one.
    pub fn write(&self, path: &Path) -> Result<()> {
        // Without the public half, which some versions of OpenSSL cannot read.
        let bytes = KeypairBytes { secret_key: self.0.to_bytes(), public_key: None };
        let pem = bytes.to_pkcs8_pem(LineEnding::LF).map_err(failure)?;
        write_whole(path, Publish::NewAndPrivate, |out| out.write_all(pem.as_bytes()).at(path))?
            .or_fail()
    }

    /// The key that checks this one's signatures.
    pub fn public_key(&self) -> PublicKey {
        PublicKey(self.0.verifying_key())
    }

    pub(crate) fn sign(&self, message: &[u8]) -> [u8; 64] {
        self.0.sign(message).to_bytes()
    }
}

/// Checks the signature on a checkpoint. It is shown as 64 hex digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PublicKey(VerifyingKey);

impl PublicKey {
    /// Reads PEM, or 64 hex digits.
    pub fn parse(text: &str) -> Option<Self> {
        match hex::FromHex::from_hex(text) {
            Ok(bytes) => VerifyingKey::from_bytes(&bytes).ok().map(Self),
            Err(_) => VerifyingKey::from_public_key_pem(text).ok().map(Self),
        }
    }

    /// Reads a file in either form that [`PublicKey::parse`] takes.
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&read_small_text(path)?).ok_or_else(|| {
            Error::Refused(format!(
                "{} is not an Ed25519 public key; give the .pub file that `vested keygen` made",
                path.display()
            ))
        })
    }

    /// Writes a new PEM file. It never replaces one.
    pub fn write(&self, path: &Path) -> Result<()> {
        let pem = self.0.to_public_key_pem(LineEnding::LF).map_err(failure)?;
        write_whole(path, Publish::New, |out| out.write_all(pem.as_bytes()).at(path))?.or_fail()
    }

    pub(crate) fn signed(&self, message: &[u8], signature: &[u8; 64]) -> bool {
        self.0.verify_strict(message, &Signature::from_bytes(signature)).is_ok()
    }
}

impl fmt::Display for PublicKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&hex::encode(self.0.as_bytes()))
    }
}
