//! `vested demo`, which follows the script in `fixtures/demo.toml`.

use std::fs;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::Status;
use super::append::open_all;
use super::options::Location;
use super::output::{Destination, say};
use super::verify::verified;
use crate::census::Census;
use crate::error::{Error, Result};
use crate::history::History;
use crate::record::{self, AppendOptions, CommitInfo};
use crate::render;
use crate::valuation::Valuation;

const SCRIPT: &str = include_str!("../../fixtures/demo.toml");
const FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/demo_files.rs"));
const AUTHOR: &str = "vested demo";

#[derive(clap::Args)]
pub(super) struct Args {
    /// Where to put the ledgers and the files they are built from
    #[arg(value_name = "DIR", default_value = "vested-demo")]
    directory: PathBuf,
}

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

pub(super) fn run(location: &Location, Args { directory }: Args) -> Result<Status> {
    let script: Script =
        toml::from_str(SCRIPT).map_err(|error| Error::refused(error.to_string()))?;
    // The ledgers are built from a private copy, because users may have edited theirs.
    let pristine = tempfile::tempdir()?;
    copy_files(pristine.path())?;
    copy_files(&directory.join("files")).map_err(|error| {
        Error::refused(format!("cannot write in {}: {error}", directory.display()))
    })?;
    let (mut closing, mut written) = (Vec::new(), String::new());
    for fund in &script.fund {
        let path = directory.join(&fund.name);
        let history = build(location, &path, fund, pristine.path())?;
        if fund.name == script.show.fund {
            let replayed = history.replay(history.head())?;
            let census = Census::new(&replayed, &history);
            let mut valuation = Valuation::of(census, script.show.as_of.parse()?, None)?;
            written = write_reports(&valuation, census, &path)?;
            valuation.pick_exhibits(&script.show.exhibits)?;
            Destination::default().write(|out| Ok(render::valuation_text(out, &valuation)?))?;
        }
        closing.push(format!("{}: {}", path.display(), verified(&history)?));
    }
    closing.push(written);
    let shown = directory.display().to_string();
    let quoted = if shown.contains(' ') { format!("\"{shown}\"") } else { shown };
    closing
        .push("\nTry next (in a checkout, `cargo run --release --` stands for `vested`):".into());
    closing.extend(
        script.next.iter().map(|command| format!("  {}", command.replace("{dir}", &quoted))),
    );
    say(&format!("\n{}", closing.join("\n")))?;
    Ok(Status::Clean)
}

/// Writes the page and the workbook beside the ledger, and says where. A workbook invites changes,
/// so neither replaces a file that is already there.
fn write_reports(valuation: &Valuation, census: Census<'_>, ledger: &Path) -> Result<String> {
    let [page, workbook] = ["html", "xlsx"].map(|extension| ledger.with_extension(extension));
    if !page.exists() {
        Destination { file: Some(page.clone()) }
            .write(|out| render::valuation_html(out, valuation, census, true))?;
    }
    if !workbook.exists() {
        Destination { file: Some(workbook.clone()) }
            .write(|out| Ok(render::valuation_xlsx(out, valuation, census.fund)?))?;
    }
    Ok(format!(
        "\nThe report for the board is {}; open it in a browser.\nThe workbook for the auditor is {}.",
        page.display(),
        workbook.display()
    ))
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

/// Makes the commits that the ledger lacks, so a second run keeps what the user has done since.
fn build(location: &Location, path: &Path, fund: &DemoFund, files: &Path) -> Result<History> {
    let options = location.options();
    let mut history = match vested_ledger::Ledger::open(path, &options) {
        Err(vested_ledger::Error::NotFound(_)) => History::create(path, AUTHOR, &options)?,
        opened => History::of(opened?)?,
    };
    if history.commit(0).content().author != AUTHOR {
        return Err(Error::refused(format!(
            "{} is a ledger that the demo did not make; give another directory",
            path.display()
        )));
    }
    for names in fund.commits.iter().skip(history.head() as usize) {
        let inputs = open_all(&names.iter().map(|name| files.join(name)).collect::<Vec<_>>())?;
        let info = CommitInfo {
            author: AUTHOR.into(),
            message: "From the published reports".into(),
            dry_run: false,
        };
        record::append(&mut history, &inputs, &AppendOptions::default(), &info)?;
    }
    Ok(history)
}
