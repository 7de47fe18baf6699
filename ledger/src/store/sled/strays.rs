//! Volumes that `HEAD` does not list. A crash leaves them, but so does a backup that is copied over
//! the ledger or a sync tool, so none is deleted unless the history holds all that is in it.

use super::SledStore;
use super::listing::{Listing, Named, SET_ASIDE};
use super::lock::Lock;
use super::manifest::{Found, HEAD, Manifest, NEXT, SPARE, Series};
use super::pool::{FoundCommit, Pool};
use super::series;
use super::unlisted::{discard, set_aside};
use super::volume::{self, Reader};
use crate::durable::names_in;
use crate::store::Head;
use crate::{Damage, Result};

impl SledStore {
    fn how_to_read(&self, volume: &str) -> String {
        let path = self.directory.join(volume);
        format!("`vested -L \"{}\" log` lists that history, and `export` saves it", path.display())
    }

    /// Warns of the one commit past the head, which a crash explains as well as a backup does.
    pub(super) fn mention_next_commit(&self, listing: &Listing, head: Head) {
        let next = head.number.saturating_add(1);
        let is_next = |it: Named| it.series == Series::Records && it.head == next && it.is_exact;
        let still_ends_there = || self.load().is_ok_and(|now| now.manifest.head == head);
        if listing.volumes().any(is_next) && !Lock::is_held(&self.directory) && still_ends_there() {
            (self.options.notify)(&format!(
                "warning: {} holds a commit {next} that HEAD does not list, so it is left out. If \
                 a command was interrupted, run it again. If that commit was reported as recorded, \
                 an older backup has been copied over the ledger: `vested export --intact -o FILE` \
                 saves the history with it",
                self.directory.display()
            ));
        }
    }

    pub(super) fn mention_set_aside(&self, listing: &Listing) {
        let aside =
            listing.volumes().filter(|it| it.series == Series::Records && it.is_set_aside());
        for volume in aside {
            (self.options.notify)(&format!(
                "warning: a commit {} that is not in this history was set aside. {}. Delete the \
                 folders named *{SET_ASIDE}* once nothing in them is wanted",
                volume.head,
                self.how_to_read(&volume.name)
            ));
        }
    }

    /// Whether the listed history is known to have another commit of this number.
    fn differs_at(&self, commit: Head) -> Result<bool> {
        let value = self.value(Series::Records, commit.number, 0)?;
        Ok(value.is_some_and(|value| !value.starts_with(commit.hash.as_bytes())))
    }

    /// Fails if the directory shows a commit that was made on another copy of the ledger.
    pub(super) fn require_one_history(&self, listing: &Listing, listed: &Manifest) -> Result<()> {
        let head = listed.head;
        let damage = |reason| Err(Damage::new(head.number.saturating_add(1), reason).into());
        for stray in listing.strays(listed).into_iter().filter(|it| it.series == Series::Records) {
            // One that cannot be read shows nothing, and is never deleted.
            let found =
                Pool::of(&self.directory, [stray.clone()], None).and_then(|it| it.commits());
            let Some(FoundCommit { commit, .. }) = found.unwrap_or_default().pop() else {
                continue;
            };
            let is_foreign = match commit.number().checked_sub(head.number) {
                Some(1) => commit.parent() != head.hash,
                _ => self.differs_at(commit.as_head())?,
            };
            if is_foreign {
                return damage(format!(
                    "the folder also holds a commit {} of another history, as when two copies of a \
                     ledger are both appended to and one is copied over the other. {}. To go on with \
                     this one, add {SET_ASIDE} to the name {}, and append again what it lacks",
                    commit.number(),
                    self.how_to_read(&stray.name),
                    stray.name
                ));
            }
        }
        let is_copy = |it: &&String| it.starts_with(HEAD) && ![HEAD, SPARE, NEXT].contains(&&***it);
        for name in listing.0.iter().filter(is_copy) {
            if let Ok(Found::Sound(other)) = Manifest::read(&self.directory.join(name))
                && (other.head.number > head.number || self.differs_at(other.head)?)
            {
                return damage(format!(
                    "\"{name}\" names a commit {} that this history lacks, as when a sync tool \
                     finds that two computers both appended. Save a copy of the folder, move that \
                     file out of it, and append the other computer's files again",
                    other.head.number
                ));
            }
        }
        Ok(())
    }

    /// Whether the listed history holds every byte that `stray` does.
    fn repeats_the_history(&self, stray: &Named) -> bool {
        let path = self.directory.join(&stray.name);
        if names_in(&path).is_ok_and(|files| !files.iter().any(|file| file == "db")) {
            return true;
        }
        let entries =
            volume::own_seal(&path).and_then(|seal| Reader::open(&path, &seal)?.entries());
        let is_held = |(key, bytes): &volume::Entry| {
            let mut held = Vec::new();
            let found = self.chunk(stray.series, series::commit_of(key), key, &mut held);
            matches!(found, Ok(Some(_))) && held == *bytes
        };
        entries.is_ok_and(|entries| !entries.is_empty() && entries.iter().all(is_held))
    }

    /// Makes way for the next commit. The caller holds the lock, and `listed` is durable.
    pub(super) fn clear_strays(&self, listing: &Listing, listed: &Manifest) -> Result<()> {
        self.require_one_history(listing, listed)?;
        let mut kept = Vec::new();
        for stray in listing.strays(listed) {
            let is_past = stray.head <= listed.head.number;
            if is_past && self.repeats_the_history(&stray) {
                if stray.is_exact {
                    discard(&self.directory, &stray.name);
                }
            } else {
                kept.push(set_aside(&self.directory, &stray.name)?);
            }
        }
        if !kept.is_empty() {
            (self.options.notify)(&format!(
                "warning: volumes in {} that HEAD did not list were given names that end in \
                 {SET_ASIDE}. Nothing was deleted",
                self.directory.display()
            ));
            self.mention_set_aside(&Listing(kept));
        }
        Ok(())
    }
}
