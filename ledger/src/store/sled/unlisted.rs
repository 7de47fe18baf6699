//! What can be told of a volume that `HEAD` does not list, and done with it, without opening it.

use std::fs;
use std::path::Path;

use super::listing::{Listing, Named, SET_ASIDE, is_litter};
use crate::durable::names_in;
use crate::error::At;
use crate::store::Head;
use crate::temporary::is_of_sled;
use crate::{Damage, Result};

/// A writer works on the commit after the head, so a crash explains no volume of a later one.
pub(super) fn beyond_a_crash(directory: &Path, listing: &Listing, head: Head) -> Option<Damage> {
    let next = head.number.saturating_add(1);
    // Someone's own folder can have a name like records-2024-10.
    let is_volume = |it: &Named| {
        names_in(&directory.join(&it.name)).is_ok_and(|files| files.iter().any(|it| is_of_sled(it)))
    };
    let later = listing.volumes().filter(|it| it.head > next && !it.is_set_aside());
    let furthest = later.filter(is_volume).map(|it| it.head).max()?;
    let reason = format!(
        "HEAD ends at commit {}, but the folder holds volumes up to commit {furthest}, as when an \
         older backup is copied over a ledger or a sync tool has not finished. To get those \
         commits back, run `vested export --intact -o FILE`, then `vested -L NEW restore FILE`",
        head.number
    );
    Some(Damage::new(next, reason))
}

/// Renames it within the ledger's directory, which needs no right to the volume itself.
pub(super) fn set_aside(directory: &Path, name: &str) -> Result<String> {
    let mut aside = format!("{name}{SET_ASIDE}");
    for turn in 2.. {
        if directory.join(&aside).symlink_metadata().is_err() {
            break;
        }
        aside = format!("{name}{SET_ASIDE}-{turn}");
    }
    let path = directory.join(name);
    fs::rename(&path, directory.join(&aside)).at(&path)?;
    Ok(aside)
}

/// Removes a volume whose contents the history holds. A failure only leaves it for the next writer.
pub(super) fn discard(directory: &Path, name: &str) {
    let path = directory.join(name);
    // A sync tool keeps the loser of a conflict beside the winner, as `db (conflicted copy)`.
    let is_rival = |file: &String| !is_of_sled(file) && !is_litter(file);
    if names_in(&path).is_ok_and(|files| files.iter().any(is_rival)) {
        let _ = set_aside(directory, name);
    } else {
        // The data first: what a crash leaves of the rest is then plainly of no use.
        let _ = fs::remove_file(path.join("db"));
        let _ = fs::remove_dir_all(path);
    }
}
