//! Histories found in the volumes themselves, by their hashes alone, whatever `HEAD` says.

use std::collections::{HashMap, HashSet};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use super::cache::OpenVolumes;
use super::listing::{Listing, Named};
use super::manifest::{Manifest, Series};
use super::series;
use super::volume::{self, CHUNK_BYTES, Fault, Key, Seal};
use crate::durable::parent_of;
use crate::store::{Feed, Head, RecordVisitor, Store};
use crate::{Commit, Damage, Error, Hash, Result};

/// Where a volume's last key cannot be read, this many missing commits in a row are its end.
const MOST_MISSING: usize = 64;

struct Member {
    named: Named,
    seal: Seal,
    keys: RangeInclusive<Key>,
}

/// A commit whose record matches its hash.
pub(super) struct FoundCommit {
    pub commit: Commit,
    record: Vec<u8>,
}

/// Volumes that may overlap, disagree or be damaged.
pub(super) struct Pool {
    root: PathBuf,
    members: Vec<Member>,
    open: OpenVolumes,
}

impl Pool {
    /// Those that `listed` seals come first. One that cannot be made sense of is left out.
    pub fn of(
        root: &Path,
        volumes: impl IntoIterator<Item = Named>,
        listed: Option<&Manifest>,
    ) -> Result<Self> {
        let listed = listed.into_iter().flat_map(Manifest::volumes);
        let seals: HashMap<_, _> = listed.map(|it| (it.name(), it.seal)).collect();
        let mut pool = Self { root: root.into(), members: Vec::new(), open: Default::default() };
        for named in volumes {
            let (name, sealed) = (&named.name, seals.get(&named.name));
            let own = pool.unless_damaged(name, volume::own_seal(&root.join(name)))?;
            // Another copy's volume of the same name may have been put in a listed one's place.
            for seal in sealed.copied().into_iter().chain(own.filter(|own| Some(own) != sealed)) {
                let keys = pool.open.get(root, name, &seal).map(|(reader, _)| reader.keys());
                if let Some(keys) = pool.unless_damaged(name, keys)? {
                    pool.members.push(Member { named: named.clone(), seal, keys });
                }
            }
        }
        pool.members.sort_by_key(|it| seals.get(&it.named.name) != Some(&it.seal));
        Ok(pool)
    }

    fn unless_damaged<T>(&self, name: &str, read: Result<T, Fault>) -> Result<Option<T>> {
        match read {
            Ok(value) => Ok(Some(value)),
            Err(Fault::Damaged(_)) => Ok(None),
            Err(Fault::Io(error)) => {
                Err(Error::Storage(format!("{}: {error}", self.root.join(name).display())))
            }
        }
    }

    /// The first whole value that `accept` takes, of those that go on from `start` in `member`.
    fn finish_value<T>(
        &self,
        member: &Member,
        (commit, position): (u64, u32),
        start: &[u8],
        accept: &impl Fn(Vec<u8>) -> Option<T>,
    ) -> Result<Option<T>> {
        let (name, mut value) = (&member.named.name, start.to_vec());
        for place in (start.len() / CHUNK_BYTES) as u16..u16::MAX {
            let key = series::key(commit, position, place);
            if !member.keys.contains(&key) {
                // A value that outgrows a volume goes on at the start of the next.
                let goes_on = |it: &&Member| {
                    it.named.series == member.named.series && *it.keys.start() == key
                };
                let rest = |next| self.finish_value(next, (commit, position), &value, accept);
                return first_found(self.members.iter().filter(goes_on).map(rest));
            }
            let chunk = self.open.get(&self.root, name, &member.seal).and_then(|it| it.0.get(&key));
            let Some(chunk) = self.unless_damaged(name, chunk)?.flatten() else { break };
            value.extend(&*chunk);
            if chunk.len() != CHUNK_BYTES {
                return Ok(accept(value));
            }
        }
        Ok(None)
    }

    /// Each distinct commit, in order of number.
    pub fn commits(&self) -> Result<Vec<FoundCommit>> {
        let (mut found, mut seen) = (Vec::new(), HashSet::new());
        for member in self.members.iter().filter(|it| it.named.series == Series::Records) {
            let (first, last) = (member.keys.start(), member.keys.end());
            let mut missing = 0;
            for number in series::commit_of(first)..=series::commit_of(last) {
                let parse = |value: Vec<u8>| {
                    let (hash, record) = value.split_first_chunk()?;
                    let commit = Commit::parse(number, Hash::from(*hash), record).ok()?;
                    Some(FoundCommit { commit, record: record.into() })
                };
                let starts_here = member.keys.contains(&series::key(number, 0, 0));
                let read = starts_here.then(|| self.finish_value(member, (number, 0), &[], &parse));
                match read.transpose()?.flatten() {
                    Some(it) => {
                        missing = 0;
                        found.extend(seen.insert(it.commit.hash()).then_some(it));
                    }
                    None if missing == MOST_MISSING => break,
                    None => missing += 1,
                }
            }
        }
        found.sort_by_key(|it| it.commit.number());
        Ok(found)
    }

    fn block(&self, commit: &Commit, position: usize) -> Result<Option<Vec<u8>>> {
        let Some(wanted) = commit.content().blocks.get(position) else { return Ok(None) };
        let (place, accept) =
            ((commit.number(), position as u32), |it: Vec<u8>| wanted.names(&it).then_some(it));
        let key = series::key(place.0, place.1, 0);
        let holds = |it: &&Member| it.named.series == Series::Blocks && it.keys.contains(&key);
        let read = |member| self.finish_value(member, place, &[], &accept);
        first_found(self.members.iter().filter(holds).map(read))
    }

    fn has_every_block(&self, commit: &Commit) -> Result<bool> {
        for position in 0..commit.content().blocks.len() {
            if self.block(commit, position)?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The longest history that has all its records and blocks. Of equals, the one that is listed.
    pub fn longest(self) -> Result<Option<Branch>> {
        let (mut intact, mut last) = (HashMap::new(), None::<Head>);
        for found in self.commits()? {
            let commit = &found.commit;
            let follows = commit.number() == 0 || intact.contains_key(&commit.parent());
            if follows && self.has_every_block(commit)? {
                last = last.filter(|it| it.number == commit.number()).or(Some(commit.as_head()));
                intact.insert(commit.hash(), found);
            }
        }
        last.map(|last| Branch::ending_at(last, intact, self)).transpose()
    }
}

fn first_found<T>(mut tries: impl Iterator<Item = Result<Option<T>>>) -> Result<Option<T>> {
    tries.find_map(Result::transpose).transpose()
}

/// One history among the volumes. It is only read.
pub(crate) struct Branch {
    pool: Pool,
    /// Never empty.
    commits: Vec<FoundCommit>,
}

impl Branch {
    /// The history that ends in the volume at `path`; `None` if that is not a volume of records.
    pub fn of_volume(path: &Path) -> Result<Option<Self>> {
        let named = path.file_name().and_then(|name| Named::parse(name.to_str()?));
        let is_volume = |it: &Named| it.series == Series::Records && path.join("db").is_file();
        let Some(named) = named.filter(is_volume) else { return Ok(None) };
        let root = parent_of(path);
        let last = Pool::of(root, [named], None)?.commits()?.pop().map(|it| it.commit.as_head());
        let last = last.ok_or_else(|| {
            Error::Refused(format!("{} holds no commit that can be read", path.display()))
        })?;
        let pool = Pool::of(root, Listing::of(root).volumes(), None)?;
        let all = pool.commits()?.into_iter().map(|it| (it.commit.hash(), it)).collect();
        Self::ending_at(last, all, pool).map(Some)
    }

    fn ending_at(last: Head, mut all: HashMap<Hash, FoundCommit>, pool: Pool) -> Result<Self> {
        let (mut commits, mut wanted) = (Vec::new(), last.hash);
        for number in (0..=last.number).rev() {
            let found = all.remove(&wanted);
            let found = found.ok_or_else(|| Damage::new(number, "no volume holds it"))?;
            wanted = found.commit.parent();
            commits.push(found);
        }
        commits.reverse();
        Ok(Self { pool, commits })
    }
}

impl Store for Branch {
    fn head(&self) -> Result<(Head, Option<Damage>)> {
        Ok((self.commits[self.commits.len() - 1].commit.as_head(), None))
    }

    fn records(&self, first: u64, last: u64, visit: &mut RecordVisitor<'_>) -> Result<()> {
        let wanted = |it: &&FoundCommit| (first..=last).contains(&it.commit.number());
        self.commits.iter().filter(wanted).try_for_each(|it| visit(it.commit.hash(), &it.record))
    }

    fn block(&self, commit: u64, position: u32) -> Result<Option<Vec<u8>>> {
        let found = self.commits.get(commit as usize);
        found.map_or(Ok(None), |it| self.pool.block(&it.commit, position as usize))
    }

    fn append(&mut self, _: Option<Head>, _: Head, _: &mut Feed<'_>) -> Result<()> {
        self.require_appendable()
    }

    fn require_appendable(&self) -> Result<()> {
        Err(Error::Refused(format!(
            "this history was pieced together from the volumes in {}, and can only be read; \
             `vested export` and `vested restore` make a ledger of it",
            self.pool.root.display()
        )))
    }
}
