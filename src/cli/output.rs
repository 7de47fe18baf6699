//! Where results go: standard output or a file. Everything else goes to standard error.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

use super::status::Status;
use crate::api::{Recorded, WholeFile};
use crate::render::{Format, Report, lines_for_terminal};
use crate::{Error, Problem, Result, Valuation};

pub(super) fn warn(message: &str) {
    // There is nowhere left to report a failure to write here.
    let _ = writeln!(io::stderr(), "{}", lines_for_terminal(message));
}

pub(super) fn caution(warnings: &[Problem]) {
    warnings.iter().for_each(|warning| warn(&format!("warning: {warning}")));
}

pub(super) fn report_breaks(valuation: &Valuation) -> Status {
    valuation.breaks().for_each(|message| warn(&format!("break: {message}")));
    Status::finding_if(valuation.breaks().next().is_some())
}

/// One message to standard output.
pub(super) fn say(message: &str) -> Result<()> {
    Destination::default().write(|out| Ok(writeln!(out, "{}", lines_for_terminal(message))?))
}

/// Says that something was written. It is by now, so a failure to say so must not read as a refusal.
pub(super) fn confirm(message: &str) {
    if say(message).is_err() {
        warn(message);
    }
}

#[derive(clap::Args, Default)]
pub(super) struct Destination {
    /// Write to this file instead of standard output
    #[arg(id = "output", short = 'o', long = "output", value_name = "FILE")]
    pub file: Option<PathBuf>,
}

impl Destination {
    fn path(&self) -> Option<&Path> {
        self.file.as_deref().filter(|path| *path != Path::new("-"))
    }

    pub fn is_terminal(&self) -> bool {
        self.path().is_none() && io::stdout().is_terminal()
    }

    fn extension(&self) -> Option<String> {
        Some(self.path()?.extension()?.to_str()?.to_ascii_lowercase())
    }

    pub fn is_named_as_a_page(&self) -> bool {
        self.extension().is_some_and(|it| it == "html")
    }

    /// For a report that is written as text, which a file's name does not change.
    pub fn warn_if_named_for(&self, formats: &[&str]) {
        if let Some((path, format)) = self.path().zip(self.extension())
            && formats.contains(&format.as_str())
        {
            let path = path.display();
            warn(&format!("warning: {path} will hold plain text; add --format {format}"));
        }
    }

    /// A file appears whole or not at all. A reader that stops early is no failure.
    pub fn write(&self, produce: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        match self.path() {
            None => match buffered(io::stdout().lock(), produce) {
                Err(Error::Io(error)) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
                other => other,
            },
            Some(path) => write_file(path, produce).map_err(|error| match error {
                Error::Io(error) => {
                    Error::refused(format!("cannot write {}: {error}", path.display()))
                }
                other => other,
            }),
        }
    }
}

/// Copies a file that is about to be replaced, and that no command could make again.
pub(super) fn keep_previous(path: &Path, what: &str) -> Result<()> {
    let name = |number: u32| path.with_added_extension(format!("previous-{number}"));
    let kept = (1..).map(name).find(|name| fs::symlink_metadata(name).is_err()).unwrap_or_default();
    let (from, to) = (path.display(), kept.display());
    fs::copy(path, &kept)
        .map_err(|error| Error::refused(format!("cannot keep {from} as {to}: {error}")))?;
    warn(&format!("warning: {from} held {what}, which is kept as {to}"));
    Ok(())
}

fn buffered(out: impl Write, produce: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    produce(&mut out)?;
    Ok(out.flush()?)
}

fn write_file(path: &Path, produce: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    // Renaming would replace a device, a pipe or a link instead of writing to it.
    if fs::symlink_metadata(path).is_ok_and(|found| !found.is_file()) {
        return buffered(File::create(path)?, produce);
    }
    let file = WholeFile::create(path)?;
    buffered(file.as_file(), produce)?;
    Ok(file.finish()?)
}

impl clap::ValueEnum for Format {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Text, Self::Json, Self::Csv]
    }

    fn to_possible_value(&self) -> Option<clap::builder::PossibleValue> {
        Some(
            match self {
                Self::Text => "text",
                Self::Json => "json",
                Self::Csv => "csv",
            }
            .into(),
        )
    }
}

#[derive(clap::Args)]
pub(super) struct Output {
    /// The form of the report
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub format: Format,
    #[command(flatten)]
    pub destination: Destination,
}

impl Output {
    /// Says what a commit holds. It is recorded by now, so a failure to say so must not read as a refusal.
    pub fn announce(&self, recorded: &Recorded, report: &Report) -> Result<Status> {
        caution(&recorded.warnings);
        match (self.report(report), recorded.commit) {
            (Err(error), Some(commit)) => warn(&format!(
                "warning: commit {commit} is recorded, but its summary was not written: {error}"
            )),
            (written, _) => written?,
        }
        Ok(Status::Clean)
    }

    pub fn report(&self, report: &Report) -> Result<()> {
        if self.format == Format::Text {
            self.destination.warn_if_named_for(&["json", "csv"]);
        }
        self.destination.write(|out| Ok(report.write(out, self.format)?))
    }
}
