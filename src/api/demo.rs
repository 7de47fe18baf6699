//! The demonstration, which follows the script in `fixtures/demo.toml`.

use std::fs;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::{AppendRequest, Extent, Ledger, OpenOptions, ValueRequest, Valued};
use crate::error::{Error, Result};
use crate::history::History;

const SCRIPT: &str = include_str!("../../fixtures/demo.toml");
const FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/demo_files.rs"));
const AUTHOR: &str = "vested demo";

#[derive(Deserialize)]
struct Script {
    show: Show,
    next: Vec<String>,
    fund: Vec<DemoFund>,
}

#[derive(Deserialize)]
struct Show {
    fund: String,
    as_of: String,
    exhibits: Vec<String>,
}

#[derive(Deserialize)]
struct DemoFund {
    name: String,
    commits: Vec<Vec<String>>,
}

pub(crate) struct Demo {
    /// Each ledger, verified.
    pub ledgers: Vec<(PathBuf, Extent)>,
    /// The ledger to show, and its whole valuation.
    pub shown: (PathBuf, Valued),
    /// That valuation with only the exhibits to print.
    pub brief: crate::valuation::Valuation,
    /// Commands to try next, in which `{dir}` is the demo's directory.
    pub next: Vec<String>,
}

/// Builds the ledgers in `directory`, with the files that they come from beside them.
pub(crate) fn demo(directory: &Path, options: &OpenOptions) -> Result<Demo> {
    let script: Script =
        toml::from_str(SCRIPT).map_err(|error| Error::refused(error.to_string()))?;
    // The ledgers are built from a private copy, because users may have edited theirs.
    let pristine = tempfile::tempdir()?;
    copy_files(pristine.path())?;
    copy_files(&directory.join("files")).map_err(|error| {
        Error::refused(format!("cannot write in {}: {error}", directory.display()))
    })?;
    let mut ledgers = Vec::new();
    for fund in &script.fund {
        let path = directory.join(&fund.name);
        let ledger = build(options, &path, fund, pristine.path())?;
        ledgers.push((path, Extent::of(&ledger.history, ledger.verify()?)));
    }
    let path = directory.join(&script.show.fund);
    let request =
        ValueRequest { with_statistics: true, ..ValueRequest::new(script.show.as_of.parse()?) };
    let valued = request.run(&options.open(&path)?)?;
    let mut brief = valued.valuation.clone();
    brief.pick_exhibits(&script.show.exhibits)?;
    Ok(Demo { ledgers, shown: (path, valued), brief, next: script.next })
}

/// Makes the commits that the ledger lacks, so a second run keeps what the user has done since.
fn build(options: &OpenOptions, path: &Path, fund: &DemoFund, files: &Path) -> Result<Ledger> {
    let mut ledger = match vested_ledger::Ledger::open(path, &options.access.store) {
        Err(vested_ledger::Error::NotFound(_)) => options.create(path, AUTHOR)?,
        opened => Ledger { history: History::of(opened?, &options.access)? },
    };
    if ledger.history.commit(0).content().author != AUTHOR {
        return Err(Error::refused(format!(
            "{} is a ledger that the demo did not make; give another directory",
            path.display()
        )));
    }
    for names in fund.commits.iter().skip(ledger.head() as usize) {
        let request = AppendRequest::new(names.iter().map(|name| files.join(name)));
        request.author(AUTHOR).message("From the published reports").run(&mut ledger)?;
    }
    Ok(ledger)
}

/// Leaves alone any file that is already there.
fn copy_files(directory: &Path) -> std::io::Result<()> {
    for (name, bytes) in FILES {
        let path = directory.join(name);
        if !path.exists() {
            path.parent().map_or(Ok(()), fs::create_dir_all)?;
            fs::write(path, bytes)?;
        }
    }
    Ok(())
}
