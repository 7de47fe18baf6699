//! The chain: commits checked against the head, and blocks checked against the commits.

use std::io::Write;
use std::path::Path;

use crate::durable::{self, Publish, Written};
use crate::store::{Head, Item, Sink, Store, export};
use crate::{Commit, Damage, Draft, Error, Hash, Options, Result, clock, location};

/// An open ledger, as it stood at one head.
pub struct Ledger {
    store: Box<dyn Store>,
    /// Never empty: commit 0 is always there.
    commits: Vec<Commit>,
    notify: fn(&str),
}

/// What is left of a history once every byte of it has been checked.
#[non_exhaustive]
pub struct Salvage {
    /// The commits before the first bad one, if there are any.
    pub intact: Option<Ledger>,
    /// The first bad commit, if there is one.
    pub damage: Option<Damage>,
}

impl Ledger {
    /// Makes a ledger whose commit 0 has the time, author and message of `first`.
    pub fn create(location: &Path, first: Draft, options: &Options) -> Result<Self> {
        let mut nonce = [0; 32];
        getrandom::fill(&mut nonce).map_err(|error| Error::Storage(error.to_string()))?;
        let Draft { time, author, message, .. } = first;
        let content = Draft { time, author, message, ..Draft::default() };
        let (commit, record) = Commit::seal(0, Hash::from(nonce), content)?;
        let mut store = location::create(location, options)?;
        let item = Item::Record { commit: commit.as_head(), bytes: &record };
        store.append(None, commit.as_head(), &mut |sink| sink(item))?;
        Ok(Self { store, commits: vec![commit], notify: options.notify })
    }

    /// Until it is refreshed it has no commit.
    fn unread(store: Box<dyn Store>, options: &Options) -> Self {
        Self { store, commits: Vec::new(), notify: options.notify }
    }

    /// Opens the ledger in a directory, in an export or at a `postgres://` URL, and checks every
    /// commit record against the head.
    pub fn open(location: &Path, options: &Options) -> Result<Self> {
        let mut ledger = Self::unread(location::open(location, options)?, options);
        ledger.refresh()?;
        Ok(ledger)
    }

    /// Opens a ledger that may be damaged, checks every record and block, and keeps what is intact.
    pub fn salvage(location: &Path, options: &Options) -> Result<Salvage> {
        let mut ledger = Self::unread(location::open(location, options)?, options);
        let mut damage = damage_in(ledger.refresh())?;
        let bad = |damage: &Option<Damage>| damage.as_ref().map_or(u64::MAX, |it| it.commit);
        let Some(ledger) = ledger.before(bad(&damage)) else {
            return Ok(Salvage { intact: None, damage });
        };
        damage = damage_in(ledger.feed(&mut |_| Ok(())))?.or(damage);
        Ok(Salvage { intact: ledger.before(bad(&damage)), damage })
    }

    /// Like [`Ledger::salvage`], but it keeps the longest intact history that a directory's volumes
    /// hold, even where its `HEAD` file is behind them, ahead of them or lost. That history can
    /// only be read. Any damage is laid at the commit after it.
    pub fn recover(location: &Path, options: &Options) -> Result<Salvage> {
        let Salvage { intact, mut damage } = Self::salvage(location, options)?;
        let store = location::open(location, options)?;
        if damage.is_none() {
            damage = damage_in(store.require_nothing_stray())?;
        }
        let Some(longest) = store.longest_history(damage.is_some())? else {
            return Ok(Salvage { intact, damage });
        };
        let mut longest = Self::unread(longest, options);
        longest.refresh()?;
        if intact.as_ref().is_some_and(|it| it.commits.len() >= longest.commits.len()) {
            return Ok(Salvage { intact, damage });
        }
        let damage = damage.map(|it| Damage::new(longest.commits.len() as u64, it.reason));
        Ok(Salvage { intact: Some(longest), damage })
    }

    /// Fails if its directory also holds commits of another history, as when two copies of a ledger
    /// were both appended to and then mixed. Opening does not look for those; an append does.
    pub fn require_nothing_stray(&self) -> Result<()> {
        self.store.require_nothing_stray()
    }

    /// Returns once the head is as safe as an append makes it. A writer that finds its work already
    /// done asks this, since whoever did it may have been cut off before that was so.
    pub fn require_durable(&self) -> Result<()> {
        self.store.require_durable(self.head().as_head())
    }

    /// The last commit that was made by `time`, in microseconds since 1970 UTC. One whose time is
    /// out of order with the rest counts only from the next one that is in order.
    pub fn known_at(&self, time: i64) -> Option<&Commit> {
        let times: Vec<_> = self.commits.iter().map(|commit| commit.content().time).collect();
        clock::last_known(&times, time, clock::now()).map(|number| &self.commits[number])
    }

    /// The same ledger, seen only as far as the commit before `commit`. Nothing stored changes.
    pub fn before(mut self, commit: u64) -> Option<Self> {
        self.commits.truncate(usize::try_from(commit).unwrap_or(usize::MAX));
        (!self.commits.is_empty()).then_some(self)
    }

    /// Refuses if it is an export, so that a writer can find out before it does any work.
    pub fn require_appendable(&self) -> Result<()> {
        self.store.require_appendable()
    }

    /// Catches up with commits that other writers have made since it was opened.
    pub fn refresh(&mut self) -> Result<()> {
        let (head, damage_beyond) = self.store.head()?;
        let commits = &mut self.commits;
        self.store.records(commits.len() as u64, head.number, &mut |hash, record| {
            let number = commits.len() as u64;
            let commit = Commit::parse(number, hash, record)?;
            if commits.last().is_some_and(|parent| parent.hash() != commit.parent()) {
                let reason = "it is not the commit that the next one names as its parent";
                return Err(Damage::new(number - 1, reason).into());
            }
            commits.push(commit);
            Ok(())
        })?;
        let found = commits.len() as u64;
        let damage = if found <= head.number {
            Some(Damage::new(found, "it is missing"))
        } else if found - 1 > head.number {
            Some(Damage::new(head.number + 1, "it was there a moment ago, and is now missing"))
        } else if self.head().as_head() != head {
            Some(Damage::new(head.number, "it is not the commit that the head names"))
        } else {
            damage_beyond
        };
        damage.map_or(Ok(()), |damage| Err(damage.into()))
    }

    /// Every commit, oldest first; a commit's number is its position.
    pub fn commits(&self) -> &[Commit] {
        &self.commits
    }

    /// The newest commit.
    pub fn head(&self) -> &Commit {
        &self.commits[self.commits.len() - 1]
    }

    /// The block at `position` in `commit`, checked against its hash.
    pub fn block(&self, commit: &Commit, position: usize) -> Result<Vec<u8>> {
        let damage = |what| Damage::new(commit.number(), format!("block {position} {what}"));
        let named = commit.content().blocks.get(position).ok_or_else(|| damage("is not named"))?;
        match self.store.block(commit.number(), position as u32)? {
            Some(bytes) if named.names(&bytes) => Ok(bytes),
            Some(_) => Err(damage("does not match its hash").into()),
            None => Err(damage("is missing").into()),
        }
    }

    /// Adds one commit, all or nothing; it is on disk when this returns. `read_block` supplies
    /// the bytes of each of the draft's blocks by position, so they need not all be in memory;
    /// it may be asked for a block more than once.
    pub fn append(
        &mut self,
        mut draft: Draft,
        mut read_block: impl FnMut(usize) -> std::io::Result<Vec<u8>>,
    ) -> Result<&Commit> {
        let from = self.head().as_head();
        let parent_time = self.head().content().time;
        let runs_back = draft.time < parent_time.saturating_sub(clock::SKEW);
        if !runs_back {
            draft.time = draft.time.max(parent_time);
        }
        let (commit, record) = Commit::seal(from.number + 1, from.hash, draft)?;
        self.store.append(Some(from), commit.as_head(), &mut |sink| {
            feed_commit(&commit, &record, sink, |position| {
                let bytes = read_block(position)?;
                if commit.content().blocks[position].names(&bytes) {
                    return Ok(bytes);
                }
                Err(Error::Storage(format!("block {position} changed before it was stored")))
            })
        })?;
        if runs_back {
            (self.notify)(&format!(
                "warning: commit {} is dated before commit {}, so this computer's clock is wrong \
                 or that one's was. Both keep their times; `vested log` shows them",
                commit.number(),
                from.number
            ));
        }
        self.commits.push(commit);
        Ok(self.head())
    }

    /// Makes a new ledger at `location` with this history and the same hashes, all or nothing.
    /// Called on an export, it restores it.
    pub fn copy_to(&self, location: &Path, options: &Options) -> Result<Self> {
        let mut store = location::create(location, options)?;
        store.append(None, self.head().as_head(), &mut |sink| self.feed(sink))?;
        Ok(Self { store, commits: self.commits.clone(), notify: options.notify })
    }

    /// Writes the whole history as an export, checking every byte on the way.
    pub fn export(&self, out: &mut dyn Write) -> Result<()> {
        export::write(self.head().as_head(), &mut |sink| self.feed(sink), out)
    }

    /// Writes an export to a file, durably. On any failure the file is left as it was.
    pub fn export_to(&self, path: &Path) -> Result<()> {
        let publish = Publish::ReplacingAndClosedToOthers;
        if let Written::Unsynced(why) = durable::write_whole(path, publish, |out| self.export(out))?
        {
            (self.notify)(&format!("warning: {why}"));
        }
        Ok(())
    }

    /// Refuses if `path` holds an export with a commit that this history lacks: a longer history,
    /// one that went another way, or another ledger's.
    pub fn require_supersedes(&self, path: &Path) -> Result<()> {
        export::require_contained(path, &self.commits)
    }

    fn feed(&self, sink: &mut Sink<'_>) -> Result<()> {
        let last = self.head();
        let mut commits = self.commits.iter();
        self.store.records(0, last.number(), &mut |_, record| match commits.next() {
            Some(commit) if commit.hash() == Hash::of_commit(record) => {
                feed_commit(commit, record, sink, |position| self.block(commit, position))
            }
            other => Err(changed(other.unwrap_or(last).as_head())),
        })?;
        commits.next().map_or(Ok(()), |unseen| Err(changed(unseen.as_head())))
    }
}

fn feed_commit(
    commit: &Commit,
    record: &[u8],
    sink: &mut Sink<'_>,
    mut block: impl FnMut(usize) -> Result<Vec<u8>>,
) -> Result<()> {
    sink(Item::Record { commit: commit.as_head(), bytes: record })?;
    (0..commit.content().blocks.len()).try_for_each(|position| {
        let bytes = &block(position)?;
        sink(Item::Block { commit: commit.number(), position: position as u32, bytes })
    })
}

fn changed(commit: Head) -> Error {
    Damage::new(commit.number, "its record changed while it was being read").into()
}

/// Sets damage apart from every other kind of failure.
fn damage_in(outcome: Result<()>) -> Result<Option<Damage>> {
    match outcome {
        Ok(()) => Ok(None),
        Err(Error::Damaged(damage)) => Ok(Some(damage)),
        Err(other) => Err(other),
    }
}
