//! Who may read and write what is made here. On Windows all of it takes its folder's access list.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::Path;

/// The group and the permissions that a new file or directory is given, whatever the umask.
#[derive(Clone, Copy)]
#[cfg_attr(not(unix), allow(dead_code))]
pub(crate) struct Access {
    mode: u32,
    owner: u32,
    group: u32,
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt, chown, fchown};

    use super::*;

    const SET_GROUP: u32 = 0o2000;
    const GROUP: u32 = 0o070;
    const OTHERS: u32 = 0o007;

    impl Access {
        /// For what takes the place of `old`.
        pub fn replacing(old: &Metadata) -> Self {
            Self { mode: old.mode() & 0o777, owner: old.uid(), group: old.gid() }
        }

        /// For what goes in `directory`: whoever can use that can use this.
        pub fn within(directory: &Path) -> io::Result<Self> {
            let found = fs::metadata(directory)?;
            let mode = found.mode() & (SET_GROUP | 0o777) | 0o700;
            Ok(Self { mode, owner: found.uid(), group: found.gid() })
        }

        /// For a file beside such directories.
        pub fn of_file(self) -> Self {
            Self { mode: self.mode & 0o666, ..self }
        }

        /// Some shares have no modes or owners, so neither is insisted on.
        pub fn give(self, file: &File) {
            // Only root can give a file away.
            let has_group = fchown(file, Some(self.owner), Some(self.group))
                .or_else(|_| fchown(file, None, Some(self.group)))
                .is_ok();
            // Another group may not gain what was meant for this one.
            let as_others = self.mode & !GROUP | (self.mode & OTHERS) << 3;
            let mode = if has_group { self.mode } else { as_others };
            let _ = file.set_permissions(fs::Permissions::from_mode(mode));
        }

        pub fn create_directory(self, path: &Path) -> io::Result<()> {
            fs::DirBuilder::new().mode(0o700).create(path)?;
            self.give(&File::open(path)?);
            Ok(())
        }
    }

    /// Closes a new ledger's directory to others, and says whether it now is. One that was made
    /// for the ledger is opened to its group; one that was there keeps what its group had.
    pub(crate) fn close_to_others(
        directory: &Path,
        parent: &Path,
        is_new: bool,
    ) -> io::Result<bool> {
        let parent = fs::metadata(parent)?;
        if is_new && parent.mode() & GROUP == GROUP {
            // A folder that a group shares is how its members say that the ledger is theirs.
            let _ = chown(directory, None, Some(parent.gid()));
        }
        let old = fs::metadata(directory)?.mode() & 0o7777;
        let mode = if is_new { SET_GROUP | 0o770 } else { old & !OTHERS };
        let set = |mode| fs::set_permissions(directory, fs::Permissions::from_mode(mode));
        let _ = set(mode).or_else(|_| set(mode & !SET_GROUP));
        Ok(fs::metadata(directory)?.mode() & OTHERS == 0)
    }
}
#[cfg(unix)]
pub(crate) use unix::close_to_others;

#[cfg(not(unix))]
impl Access {
    const INHERITED: Self = Self { mode: 0, owner: 0, group: 0 };

    pub fn replacing(_: &Metadata) -> Self {
        Self::INHERITED
    }

    pub fn within(_: &Path) -> io::Result<Self> {
        Ok(Self::INHERITED)
    }

    pub fn of_file(self) -> Self {
        self
    }

    pub fn give(self, _: &File) {}

    pub fn create_directory(self, path: &Path) -> io::Result<()> {
        fs::create_dir(path)
    }
}

#[cfg(not(unix))]
pub(crate) fn close_to_others(_: &Path, _: &Path, _: bool) -> io::Result<bool> {
    Ok(true)
}
