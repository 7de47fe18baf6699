//! Safeguards on the arguments of every command.

use std::any::TypeId;
use std::ffi::OsString;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

use clap::{ArgMatches, Command};

use crate::{Error, Result, api};

/// The process's arguments. A database URL anywhere but after `-L` is a slip that an error would
/// repeat, so it loses its password first.
pub(super) fn without_stray_passwords() -> Vec<OsString> {
    let mut names_ledger = false;
    let clean = |argument: OsString| {
        let text = argument.to_string_lossy();
        let is_url = text.starts_with("postgres://") || text.starts_with("postgresql://");
        let expected = std::mem::replace(&mut names_ledger, text == "-L" || text == "--ledger");
        if is_url && !expected { api::display_location(argument.as_ref()).into() } else { argument }
    };
    std::env::args_os().map(clean).collect()
}

/// Refuses an `-o` that would overwrite the ledger, another of the command's files, a key or a backup.
pub(super) fn keep_output_apart(
    command: &Command,
    given: &ArgMatches,
    ledger: &Path,
) -> Result<()> {
    let paths = |is_output: bool| {
        let arguments = command.get_arguments().filter(move |argument| {
            (argument.get_short() == Some('o')) == is_output
                && argument.get_value_parser().type_id() == TypeId::of::<PathBuf>()
        });
        arguments.filter_map(|it| given.get_raw(it.get_id().as_str())).flatten().map(Path::new)
    };
    for file in paths(true).filter(|file| *file != Path::new("-")) {
        let what = match () {
            () if is_within(file, ledger) => "is the ledger, or is inside it",
            () if !file.is_file() => continue,
            () if paths(false).any(|input| input.is_file() && is_within(file, input)) => {
                "is a file that this command reads"
            }
            () if starts_with(file, b"-----BEGIN PRIVATE KEY") => "holds a private key",
            () if command.get_name() != "export" && starts_with(file, b"vested export") => {
                "holds an export of a ledger"
            }
            () => continue,
        };
        return Err(Error::refused(format!("-o {} {what}; write somewhere else", file.display())));
    }
    let inner =
        given.subcommand().and_then(|(name, given)| Some((command.find_subcommand(name)?, given)));
    inner.map_or(Ok(()), |(command, given)| keep_output_apart(command, given, ledger))
}

fn starts_with(file: &Path, mark: &[u8]) -> bool {
    let mut start = vec![0; mark.len()];
    fs::File::open(file).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == mark
}

/// Whether `file`, which need not exist yet, is `place` or lies under it, by whatever links.
pub(super) fn is_within(file: &Path, place: &Path) -> bool {
    let nearest = std::path::absolute(file)
        .ok()
        .and_then(|file| file.ancestors().find_map(|it| fs::canonicalize(it).ok()));
    nearest.zip(fs::canonicalize(place).ok()).is_some_and(|(file, place)| file.starts_with(place))
}
