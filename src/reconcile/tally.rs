//! Counting and adding at once.

/// A number of things and their net amount.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub count: u64,
    pub cents: i128,
}

impl Tally {
    pub fn add(&mut self, cents: impl Into<i128>) {
        self.count += 1;
        self.cents += cents.into();
    }
}
