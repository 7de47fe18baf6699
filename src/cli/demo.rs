//! `vested demo`, which follows the script in `fixtures/demo.toml`.

use std::path::{Path, PathBuf};

use super::options::Location;
use super::output::{Destination, say};
use super::status::Status;
use crate::api::{self, Valued};
use crate::render::commands::verify;
use crate::{Result, render};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Where to put the ledgers and the files they are built from
    #[arg(value_name = "DIR", default_value = "vested-demo")]
    directory: PathBuf,
}

/// Writes the page and the workbook beside the ledger, and says where. A workbook invites changes,
/// so neither replaces a file that is already there.
fn write_reports(valued: &Valued, ledger: &Path) -> Result<String> {
    let [page, workbook] = ["html", "xlsx"].map(|extension| ledger.with_extension(extension));
    if !page.exists() {
        Destination { file: Some(page.clone()) }
            .write(|out| render::valuation_html(out, valued))?;
    }
    if !workbook.exists() {
        Destination { file: Some(workbook.clone()) }
            .write(|out| Ok(render::valuation_xlsx(out, valued)?))?;
    }
    Ok(format!(
        "\nThe report for the board is {}; open it in a browser.\nThe workbook for the auditor is {}.",
        page.display(),
        workbook.display()
    ))
}

pub(super) fn run(location: &Location, Args { directory }: Args) -> Result<Status> {
    let demo = api::demo(&directory, &location.options())?;
    let written = write_reports(&demo.shown.1, &demo.shown.0)?;
    Destination::default().write(|out| Ok(render::valuation_text(out, &demo.brief)?))?;
    let verified = |(path, extent): &(PathBuf, _)| {
        format!("{}: Verified {}.", path.display(), verify::extent(extent))
    };
    let mut closing: Vec<String> = demo.ledgers.iter().map(verified).collect();
    closing.push(written);
    let shown = directory.display().to_string();
    let quoted = if shown.contains(' ') { format!("\"{shown}\"") } else { shown };
    closing
        .push("\nTry next (in a checkout, `cargo run --release --` stands for `vested`):".into());
    closing
        .extend(demo.next.iter().map(|command| format!("  {}", command.replace("{dir}", &quoted))));
    say(&format!("\n{}", closing.join("\n")))?;
    Ok(Status::Clean)
}
