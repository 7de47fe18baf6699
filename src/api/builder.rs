//! The methods by which requests are refined.

use std::path::{Path, PathBuf};

/// Each method takes the request and one argument, does what follows the arrow, and gives it back.
macro_rules! setters {
    ($request:ident; $($(#[$doc:meta])* fn $name:ident($argument:ident: $type:ty) => $effect:expr;)+) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $name(mut self, $argument: $type) -> Self {
            let $request = &mut self;
            $effect;
            self
        }
    )+};
}
pub(super) use setters;

/// The method of every request that reads.
macro_rules! known_at_setter {
    () => {
        $crate::api::builder::setters! { request;
            /// Uses only what was recorded by a commit, named by its number or the start of its
            /// hash, or by a time in UTC.
            fn known_at(point: impl ToString) => request.known_at = Some(point.to_string());
        }
    };
}
pub(super) use known_at_setter;

/// The methods of every request that writes.
macro_rules! commit_setters {
    () => {
        $crate::api::builder::setters! { request;
            /// Who is recording this. The default is `VESTED_AUTHOR`, or else the login name.
            fn author(name: impl Into<String>) => request.author = Some(name.into());
            /// Whether to check everything and say what would be recorded, but record nothing.
            fn dry_run(is_dry: bool) => request.dry_run = is_dry;
        }
    };
}
pub(super) use commit_setters;

pub(super) fn paths(files: impl IntoIterator<Item = impl AsRef<Path>>) -> Vec<PathBuf> {
    files.into_iter().map(|file| file.as_ref().into()).collect()
}
