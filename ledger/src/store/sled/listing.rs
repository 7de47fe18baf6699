//! What the names in a ledger's directory say, before any file is opened.

use std::collections::HashSet;
use std::path::Path;

use super::lock::LOCK;
use super::manifest::{self, Manifest, NEXT, Series};
use crate::durable::names_in;

/// There until the first `HEAD` is: it tells a crashed `init` from a ledger that lost its head.
pub(super) const UNFINISHED: &str = "UNFINISHED";
pub(super) const SET_ASIDE: &str = ".set-aside";

/// A directory that is named as a volume, perhaps with more after that.
#[derive(Clone)]
pub(super) struct Named {
    pub name: String,
    pub series: Series,
    /// The commit that it was written on the way to.
    pub head: u64,
    /// Whether a writer could have given it this name, and not a sync tool or a person.
    pub is_exact: bool,
}

impl Named {
    pub fn parse(name: &str) -> Option<Self> {
        let after = name.match_indices('-').nth(1)?.0 + 1;
        let end = after + name[after..].bytes().take_while(u8::is_ascii_digit).count();
        let (series, id) = manifest::parse_name(&name[..end])?;
        let is_exact = manifest::name(series, id) == name;
        Some(Self { name: name.into(), series, head: id.0, is_exact })
    }

    pub fn is_set_aside(&self) -> bool {
        self.name.contains(SET_ASIDE)
    }
}

/// What file managers, git and sync tools leave in any folder that they meet.
pub(super) fn is_litter(name: &str) -> bool {
    let known = ["Thumbs.db", "ehthumbs.db", "desktop.ini", "Icon\r", "@eaDir", "lost+found"];
    name.starts_with('.') || known.iter().any(|it| it.eq_ignore_ascii_case(name))
}

pub(super) struct Listing(pub Vec<String>);

impl Listing {
    /// Empty if it cannot be read: reading `HEAD` then says why.
    pub fn of(directory: &Path) -> Self {
        let mut names = names_in(directory).unwrap_or_default();
        names.sort();
        Self(names)
    }

    pub fn volumes(&self) -> impl Iterator<Item = Named> {
        self.0.iter().filter_map(|name| Named::parse(name))
    }

    /// The volumes that `manifest` does not list, and that have not been set aside.
    pub fn strays(&self, manifest: &Manifest) -> Vec<Named> {
        let listed: HashSet<_> = manifest.volumes().map(|volume| volume.name()).collect();
        self.volumes().filter(|it| !it.is_set_aside() && !listed.contains(&it.name)).collect()
    }

    fn is_marked(&self) -> bool {
        self.0.iter().any(|name| name == UNFINISHED)
    }

    /// Whether a directory with no `HEAD` never held a ledger.
    pub fn is_unfinished(&self) -> bool {
        self.is_marked() || self.volumes().next().is_none()
    }

    /// Whether it is empty, or holds only the remains of an unfinished creation.
    pub fn is_vacant(&self) -> bool {
        let remains = |name: &str| {
            name == UNFINISHED || name == NEXT || Named::parse(name).is_some_and(|it| it.is_exact)
        };
        let is_marked = self.is_marked();
        self.0.iter().all(|name| name == LOCK || is_litter(name) || is_marked && remains(name))
    }
}
