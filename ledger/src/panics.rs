//! Panics of the storage engine, which are caught and reported as errors.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

thread_local!(static IS_CATCHING: Cell<bool> = const { Cell::new(false) });

/// Whether a panic on this thread, now, will be caught and reported as an ordinary error.
///
/// This crate never sets a panic hook. A program's own hook can ask this, to keep quiet about those.
pub fn panic_is_handled() -> bool {
    IS_CATCHING.get()
}

/// `None` if `call` panics.
pub(crate) fn caught<T>(call: impl FnOnce() -> T) -> Option<T> {
    let outer = IS_CATCHING.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(call));
    IS_CATCHING.set(outer);
    outcome.ok()
}
