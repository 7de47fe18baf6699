//! How to open a ledger.

use std::time::Duration;

/// How to open a ledger. Start from `Options::default()`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// How long to wait for another writer. Readers wait for no one.
    pub wait: Duration,
    /// Told, in a sentence, of anything that makes the caller wait or that it should know.
    pub notify: fn(&str),
}

impl Default for Options {
    fn default() -> Self {
        Self { wait: Duration::from_secs(60), notify: |_| () }
    }
}
