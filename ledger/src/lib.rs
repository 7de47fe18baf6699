//! An append-only BLAKE3 chain of commits over opaque blocks.
//!
//! A [`Commit`] names its parent and its blocks by hash, so the head hash vouches for every byte
//! before it, and every read checks what it reads. A ledger lives in a directory (sled), in
//! PostgreSQL, or, for reading only, in an export. This crate knows nothing of pensions.

mod access;
mod chain;
mod checkpoint;
mod clock;
mod commit;
mod durable;
mod error;
mod hash;
mod key;
mod location;
mod options;
mod panics;
mod store;
mod temporary;

pub use chain::{Ledger, Salvage};
pub use checkpoint::{Checkpoint, Mismatch};
pub use commit::{BlockRef, Commit, Draft, MAX_BLOCK_BYTES, Source};
pub use durable::WholeFile;
pub use error::{Damage, Error, Result};
pub use hash::Hash;
pub use key::{PublicKey, SecretKey};
pub use location::display_location;
pub use options::Options;
pub use panics::panic_is_handled;
